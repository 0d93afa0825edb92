(** * `dp window(m)`: h is a table of the state m uses ago, and of the inputs since

    The test is a context tree, with the latest output at its root. The reward is bounded in one of
    two ways. If the decoder is also told today's state, one pass for each input serves all words
    that end alike. That loses nothing on a unifilar channel. Otherwise each output word is visited. *)

From Bellcert Require Export Divergence Lookahead.

Record window := { width : nat; contexts : tree (list formula); by_passes : bool }.

(** The way through a tree for one of k outputs. *)
Definition code (k y : N) : list bool := repeat true (N.to_nat y) ++ if (N.succ y <? k)%N then [false] else [].

(** [test word t] for each word of n more letters, where t is folded from the end of the word. *)
Fixpoint all_words {T} (alphabet : list N) (prepend : N -> T -> T) (test : list N -> T -> bool) n word t : bool :=
  match n with
  | O => test word t
  | S n => forallb (fun x => all_words alphabet prepend test n (x :: word) (prepend x t)) alphabet
  end.

Lemma all_words_at {T} k (prepend : N -> T -> T) test front : is_word k front -> forall word t,
  all_words (letters k) prepend test (length front) word t = true ->
  test (front ++ word) (fold_right prepend t front) = true.
Proof.
  induction front as [| x front IH] using rev_ind; [easy |]. intros [Hfront Hx%Forall_inv]%Forall_app word t.
  rewrite last_length, fold_right_app, <- app_assoc. intros H. apply (IH Hfront), (all_below_at k _ _ H Hx).
Qed.

Section Compute.
  Context (A : arithmetic) (W : channel).
  Definition path (past : list N) : list bool := flat_map (code (outputs W)) past.

  (** [rewards s] is a context tree of the mean reward after the rest of the word. *)
  Definition pass (states : tree N) (ways : N -> N -> list (move * A)) (x : N) (rewards : N -> tree A) : N -> tree A :=
    memo states (fun s =>
      fold_right (fun way => zip add (tree_map (mul (snd way))
                                       (descend (rewards (next (fst way))) (code (outputs W) (output (fst way))))))
        (Leaf (integer A 0)) (ways x s)).

  Definition if_leaf {T} (t : tree T) (f : T -> A) : A := match t with Leaf a => f a | Fork _ _ => unknown A end.

  (** P(y, t | x, s), by x, y, t and s. *)
  Definition matrix : N -> N -> N -> N -> option A :=
    let all := keys (states W) in
    memo (keys (inputs W)) (fun x => memo (keys (outputs W)) (fun y => memo all (fun t => memo all (fun s =>
      mass_of (moves W x s) (fun m => (output m =? y)%N && (next m =? t)%N))))).

  (** [mass s] is the probability of the [recent] outputs and the state s. *)
  Definition visit (law : N -> N -> N -> N -> option A) (cost : tree (N -> A))
      : N -> list N -> list N -> (N -> option A) -> A :=
    let all := letters (states W) in
    let all_keys := keys (states W) in
    let ys := letters (outputs W) in
    let update x y mass t := let row := law x y t in mass_total all (fun s => mass_mul (mass s) (row s)) in
    fun u => fix visit word recent mass :=
      if mass_total all mass then
        match word with
        | [] => if_leaf (descend cost (path recent))
                  (divergence (outputs W) (fun y => mass_total all (update u y mass)))
        | x :: rest => total ys (fun y => visit rest (y :: recent) (memo all_keys (update x y mass)))
        end
      else integer A 0.

  Definition check_window (rate : formula) (w : window) (h : tree formula) : bool :=
    let rate := evaluate A rate in
    let h := tree_map (evaluate A) h in
    let all := keys (states W) in
    let ways := memo (keys (inputs W)) (fun x => memo all (ways W x)) in
    let cost := tree_map (costs (outputs W)) (contexts w) in
    let visited := visit (if by_passes w then fun _ _ _ _ => None else matrix) cost in
    all_below (inputs W) (fun u =>
      all_words (letters (inputs W)) (pass all ways) (fun word rewards =>
        let sent := word ++ [u] in
        all_below (states W) (fun s =>
          if is_feasible W sent s then
            let reward := if by_passes w then if_leaf (rewards s) (fun a => a)
                          else visited u word [] (fun t => if (s =? t)%N then Some (integer A 1) else None) in
            at_most (add reward (expected (ways (hd u sent) s) (fun m => entry h (place W (next m) (tl sent)))))
                    (add rate (entry h (place W s word)))
          else true))
        (width w) [] (memo all (fun s => if by_passes w then tree_map (reward W u s) cost else Leaf (unknown A)))).
End Compute.

Section Rewards.
  Context {A : arithmetic} {roots : nat -> R} (M : model A roots) {W : channel} (HW : is_channel W).
  Context {contexts : tree (list formula)} {G : list N -> R}.
  Hypothesis HG : is_wealth (outputs W) (fun past => @chances A roots (outputs W) (lookup contexts (path W past))) G.

  Definition covers (rewards : N -> tree A) (f : observable) : Prop :=
    forall past s, (s < states W)%N -> above M (lookup (rewards s) (path W past)) (f past s).

  Lemma passes_cover all ways' word rewards f : (forall x s, ways' x s = ways W x s) ->
    is_word (inputs W) word -> covers rewards f ->
    covers (fold_right (pass A W all ways') rewards word) (after W word f).
  Proof using HW.
    intros Hways Hword Hf. induction Hword as [| x word Hx _ IH]; [easy |]. intros past s Hs.
    cbn [fold_right after]. set (later := fold_right _ rewards word) in *. unfold pass. rewrite memo_eq, Hways.
    replace (lookup _ _) with (expected (ways W x s) (fun m => lookup (later (next m)) (path W (output m :: past)))).
    - apply (expected_above M HW Hx Hs). intros m Hm. now apply IH, (valid_move HW Hx Hs).
    - unfold expected. induction (ways W x s) as [| way l IHl]; [easy |]. cbn [fold_right].
      now rewrite lookup_zip, lookup_map, lookup_descend, <- IHl.
  Qed.

  Lemma visit_above u past word : (u < inputs W)%N -> is_word (inputs W) word -> forall recent mass weight,
    (forall s, In s (letters (states W)) -> weighs M (mass s) (weight s)) ->
    above M (visit A W (matrix A W) (tree_map (costs (outputs W)) contexts) u word recent mass)
      (sum (letters (states W)) (fun s => weight s * after W word (gain W G u) (recent ++ past) s)).
  Proof using HW HG.
    assert (Hupdate : forall x y t mass weight, (x < inputs W)%N ->
      (forall s, In s (letters (states W)) -> weighs M (mass s) (weight s)) ->
      weighs M (mass_total (letters (states W)) (fun s => mass_mul (mass s) (matrix A W x y t s)))
        (sum (letters (states W)) (fun s => weight s * law W x s y t))).
    { intros x y t mass weight Hx H. apply mass_total_weighs. intros s Hs. apply mass_mul_weighs; [auto |].
      unfold matrix. rewrite !memo_eq. now apply (mass_of_weighs M HW Hx), in_letters. }
    intros Hu. induction 1 as [| x word Hx _ IH]; intros recent mass weight Hmass; cbn [visit].
    all: destruct (mass_total _ mass) eqn:E; [| rewrite (no_mass M _ _ _ _ Hmass E); apply means_above, integer_means].
    - pose proof (lookup_descend (tree_map (@costs A (outputs W)) contexts) (path W recent) (path W past)) as Hcost.
      destruct descend as [cost |]; [| apply unknown_above]. cbn [lookup if_leaf after fold_right] in *.
      unfold path in Hcost. rewrite Hcost, <- flat_map_app, lookup_map.
      unfold gain. rewrite (advance_weighted HW) by easy.
      erewrite sum_ext by (intros; symmetry; apply sum_scale).
      apply divergence_above; [| apply HG ..]. intros y _. apply mass_total_weighs. auto.
    - cbn [after fold_right]. rewrite (advance_weighted HW) by easy. apply total_above. intros y _.
      apply (IH (y :: recent)). intros t _. rewrite memo_eq. auto.
  Qed.
End Rewards.

Theorem window_sound {A roots} (M : model A roots) W rate w h f :
  is_channel W -> check_window A W rate w h = true -> later_than (width w) f = true ->
  capacity_at_most W f (value roots rate).
Proof.
  intros HW Hcheck Hf. destruct (table_bounded (value roots) h) as [c Hc].
  apply (by_potentials W f _ c (width w) 0
           (fun _ past => @chances A roots (outputs W) (lookup (contexts w) (path W past))) HW);
    [intros; apply (chances_test M) |].
  intros start n encoder G Hstart Hobeys HG.
  exists (fun past s => value roots (entry h (place W s (upcoming (sender f encoder) (width w) past)))).
  split; [intros; apply Hc |]. intros past s Hn Hjoint. rewrite (steps_as_planned Hf) by lia.
  pose proof (possible_state HW Hstart Hobeys _ _ Hjoint) as Hs.
  pose proof (planned_input encoder Hobeys (width w) past) as Hu.
  destruct (proj1 (in_words _ _ _) (upcoming_word encoder Hobeys (width w) past)) as [Hlength Hword].
  pose proof (all_below_at _ _ _ Hcheck Hu) as H. cbv beta in H. rewrite <- Hlength in H at 1.
  apply (all_words_at _ _ _ _ Hword) in H. rewrite app_nil_r, upcoming_snoc in H.
  apply (fun H => all_below_at _ _ _ H Hs) in H. cbv beta in H.
  rewrite (upcoming_feasible Hf encoder Hobeys HW Hstart) in H by (easy || lia).
  apply (at_most_above M _ _ _ _ H); clear H; [apply add_above | rewrite entry_map; auto with means].
  - destruct (by_passes w).
    + set (rewards := fold_right _ _ _).
      assert (H : covers (W := W) M rewards (after W (upcoming (sender f encoder) (width w) past)
                                               (gain W G (planned (sender f encoder) (width w) past)))).
      { apply (passes_cover M HW); [intros; now rewrite !memo_eq | easy |]. intros before t Ht.
        rewrite memo_eq, !lookup_map.
        apply (reward_above M HW Hu Ht (fun past => lookup (contexts w) (path W past))), HG. }
      specialize (H past s Hs). destruct (rewards s); [exact H | apply unknown_above].
    + rewrite <- (sum_at _ _ (after W _ _ past) Hs). apply (visit_above M HW HG _ past _ Hu Hword []).
      intros t _. destruct (s =? t)%N; [split; [apply integer_means | lra] | easy].
  - cbn [upcoming hd tl]. rewrite !memo_eq. apply (expected_above M HW (proj1 Hobeys past) Hs). intros m _.
    rewrite entry_map, (upcoming_next Hf encoder _ (output m)) by lia. apply means_above, evaluate_means.
Qed.
