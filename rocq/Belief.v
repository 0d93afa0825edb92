(** * `dp belief`: h is a maximum of linear pieces

    A piece is a vector on the pairs of node and state. For each piece and input, the reward plus
    the piece at the next belief lies below rho plus a mixture of pieces. Without feedback all
    inputs are known, so one mixture for each time, chosen from the last back, is a potential. *)

From Bellcert Require Export Graph.

(** [Mix w j rest] is w times piece j, plus 1 - w times the rest. *)
Inductive mixture := Piece (j : N) | Mix (w : Q) (j : N) (rest : mixture).

Record maximum := {
  count : N;
  pieces : tree (tree formula);
  mixtures : tree mixture   (* by piece, then input *)
}.

Fixpoint is_mixture (count : N) (mix : mixture) : bool :=
  match mix with
  | Piece j => (j <? count)%N
  | Mix w j rest => Qle_bool 0 w && Qle_bool w 1 && (j <? count)%N && is_mixture count rest
  end.

Fixpoint mixed {A : arithmetic} (pieces : tree (tree A)) (mix : mixture) : tree A :=
  match mix with
  | Piece j => entry pieces j
  | Mix w j rest =>
      let w := rational A w in
      let other := add (integer A 1) (negate w) in
      zip (fun a b => add (mul w a) (mul other b)) (entry pieces j) (mixed pieces rest)
  end.

Definition check_belief (A : arithmetic) (W : channel) (rate : formula) (g : graph) (h : maximum) : bool :=
  let rate := evaluate A rate in
  let vectors := tree_map (tree_map (evaluate A)) (pieces h) in
  let uppers := tree_map (mixed vectors) (mixtures h) in
  (0 <? count h)%N &&
  all_below (count h) (fun j =>
    all_below (inputs W) (fun x => is_mixture (count h) (entry (mixtures h) (j * inputs W + x)))) &&
  all_steps W g A (fun q s x reward ways =>
    all_below (count h) (fun j =>
      at_most (add reward (expected ways (fun m => entry (entry vectors j) (next_pair W g q m))))
              (add rate (entry (entry uppers (j * inputs W + x)) (pair_of W q s))))).

Section Hull.
  Context (roots : nat -> R) (h : maximum).

  Definition piece (j i : N) : R := value roots (entry (entry (pieces h) j) i).
  Definition blend (w : R) (u v : N -> R) (i : N) : R := w * u i + (1 - w) * v i.

  Inductive hull : (N -> R) -> Prop :=
  | hull_piece j : (j < count h)%N -> hull (piece j)
  | hull_blend w u v : 0 <= w <= 1 -> hull u -> hull v -> hull (blend w u v).

  Fixpoint vector (mix : mixture) : N -> R :=
    match mix with Piece j => piece j | Mix w j rest => blend (Q2R w) (piece j) (vector rest) end.

  Lemma vector_in_hull mix : is_mixture (count h) mix = true -> hull (vector mix).
  Proof.
    induction mix; cbn [is_mixture vector]; rewrite ?andb_true_iff, ?Qle_bool_iff, N.ltb_lt; [apply hull_piece |].
    intros [[[?%Qle_Rle ?%Qle_Rle] ?] ?]. apply hull_blend; [lra | |]; auto using hull_piece.
  Qed.

  Lemma mixed_means {A} (M : model A roots) mix i :
    M (entry (mixed (tree_map (tree_map (evaluate A)) (pieces h)) mix) i) (vector mix i).
  Proof.
    assert (forall j, M (entry (entry (tree_map (tree_map (evaluate A)) (pieces h)) j) i) (piece j i))
      by (intros; rewrite !entry_map; apply evaluate_means).
    induction mix; simpl; [easy |]. unfold entry at 1. rewrite lookup_zip.
    apply add_means; apply mul_means; [apply rational_means | apply H | | easy]. unfold Rminus. auto with means.
  Qed.

  Lemma hull_bounded : exists c, forall v, hull v -> forall i, - c <= v i <= c.
  Proof.
    destruct (entries_bounded (fun t i => value roots (entry t i)) (pieces h) (table_bounded _)) as [c Hc].
    exists c. induction 1 as [| w u v Hw _ Hu _ Hv]; intros i; [apply Hc |].
    specialize (Hu i). specialize (Hv i). unfold blend. split; nra.
  Qed.
End Hull.

(** If each member of a set has a predecessor at every time, there are chains of every length. *)
Lemma chain {T} (P : T -> Prop) (last : T) n : P last -> forall before : nat -> T -> T -> Prop,
  (forall time v, P v -> exists u, P u /\ before time u v) ->
  exists v, (forall time, P (v time)) /\ forall time, (time < n)%nat -> before time (v time) (v (S time)).
Proof.
  intros Hlast. induction n as [| n IH]; intros before H; [now exists (fun _ => last) |].
  destruct (IH (fun time => before (S time))) as (v & Hv & Hchain); [auto |].
  destruct (H O _ (Hv O)) as (u & ? & ?). exists (fun time => match time with O => u | S time => v time end).
  split; intros [| time]; auto with arith.
Qed.

Theorem belief_sound {A roots} (M : model A roots) W rate g h :
  is_channel W -> check_belief A W rate g h = true -> capacity_at_most W no_feedback (value roots rate).
Proof.
  intros HW [[Hcount%N.ltb_lt Hmixtures]%andb_prop Hcheck]%andb_prop. destruct (hull_bounded roots h) as [c Hc].
  apply (by_potentials W _ _ c 0 0 (graph_test W g A roots) HW); [intros; apply (chances_test M) |].
  intros start n encoder G Hstart Hobeys HG. set (send := sender no_feedback encoder) in *.
  pose (on (v : N -> R) past s := v (pair_of W (node W g start past) s)).
  pose (before time u v := forall past s, length past = time -> (time < n)%nat -> 0 < joint W send start past s ->
    gain W G (send past) past s + step W send (on v) past s <= value roots rate + on u past s).
  destruct (chain (hull roots h) _ n (hull_piece roots h _ Hcount) before) as (v & Hv & Hchain).
  - intros time v. induction 1 as [j Hj | w u v Hw _ (u' & ? & Hu) _ (v' & ? & Hv)].
    + pose (x := encoder time []).
      assert (Hx : (x < inputs W)%N) by (unfold x; rewrite <- (repeat_length 0%N time); apply Hobeys).
      exists (vector roots h (entry (mixtures h) (j * inputs W + x))).
      split; [apply vector_in_hull, (all_below_at _ _ _ (all_below_at _ _ _ Hmixtures Hj) Hx) |].
      intros past s <- Hn Hjoint.
      destruct (each_step W g A M Hcheck HW Hstart Hobeys HG Hn Hjoint) as (reward & Hreward & H).
      apply (at_most_above M _ _ _ _ (all_below_at _ _ _ H Hj)).
      * apply add_above, (expected_above M HW Hx (possible_state HW Hstart Hobeys _ _ Hjoint)); [easy |].
        intros m _. apply means_above, (mixed_means roots h M (Piece j)).
      * rewrite entry_map. apply add_means; [apply evaluate_means | apply mixed_means].
    + exists (blend w u' v'). split; [now apply hull_blend |]. intros past s E Hn Hjoint.
      specialize (Hu past s E Hn Hjoint). specialize (Hv past s E Hn Hjoint).
      replace (step W send (on (blend w u v)) past s)
        with (w * step W send (on u) past s + (1 - w) * step W send (on v) past s).
      * change (on (blend w u' v') past s) with (w * on u' past s + (1 - w) * on v' past s). nra.
      * unfold step, advance. rewrite !scale_sum, <- sum_plus. apply sum_ext. intros. unfold on, blend. lra.
  - exists (fun past => on (v (length past)) past). split; [intros; apply (Hc _ (Hv _)) |].
    intros past s Hn Hjoint. apply (Hchain (length past)); easy || lia.
Qed.
