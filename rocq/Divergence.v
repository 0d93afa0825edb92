(** * A gain is at most a divergence from the test

    This is the log-sum inequality, for the numbers of an arithmetic. *)

From Bellcert Require Export Potentials Arithmetic Trees.

Section Compute.
  Context {A : arithmetic}.

  (** A mass is [None] where it is 0, so that 0 log 0 is never computed. *)
  Definition mass_total {T} (l : list T) (f : T -> option A) : option A :=
    fold_right (fun t rest =>
      match f t, rest with Some a, Some b => Some (add a b) | Some a, None => Some a | None, _ => rest end) None l.

  Definition mass_mul (a b : option A) : option A :=
    match a, b with Some a, Some b => Some (mul a b) | _, _ => None end.

  Definition weighted (a : option A) (f : A -> A) : A := match a with Some a => mul a (f a) | None => integer A 0 end.

  Definition mass_of (moves : list move) (counts : move -> bool) : option A :=
    mass_total moves (fun m => if counts m then Some (rational A (chance m)) else None).

  (** A row of the test lists weights, which are divided by their sum. One that is not seen to be
      positive counts as 0. So every row is valid, and none has to be checked. *)
  Definition weight (e : formula) : option A := let a := evaluate A e in if is_positive a then Some a else None.

  (** -log2 of the test's probability; [unknown] stands for infinity. *)
  Definition costs (k : N) (row : list formula) : N -> A :=
    let weights := map weight row in
    let known := match mass_total (letters k) (fun y => nth (N.to_nat y) weights None) with
                 | Some whole => map (option_map (fun a => log_two (mul whole (inv a)))) weights
                 | None => []
                 end in
    fun y => match nth (N.to_nat y) known None with Some cost => cost | None => unknown A end.

  (** The total mass times D(its law || the test). What does not depend on the test is computed first. *)
  Definition divergence (k : N) (mass : N -> option A) : (N -> A) -> A :=
    let masses := map (fun y => (y, mass y)) (letters k) in
    match mass_total masses snd with
    | Some whole =>
        let share := inv whole in
        let own := total masses (fun it => weighted (snd it) (fun a => log_two (mul a share))) in
        fun cost => add own (total masses (fun it => weighted (snd it) (fun _ => cost (fst it))))
    | None => fun _ => integer A 0
    end.

  (** The reward of one input in one state. *)
  Definition reward (W : channel) (x s : N) : (N -> A) -> A :=
    let moves := moves W x s in divergence (outputs W) (fun y => mass_of moves (fun m => (output m =? y)%N)).

  (** The moves, with their probabilities as numbers. *)
  Definition ways (W : channel) (x s : N) : list (move * A) := map (fun m => (m, rational A (chance m))) (moves W x s).

  Definition expected (ways : list (move * A)) (f : move -> A) : A := total ways (fun it => mul (snd it) (f (fst it))).
End Compute.

Lemma nth_option_map {T U} (f : T -> U) l i : nth i (map (option_map f) l) None = option_map f (nth i l None).
Proof. apply (map_nth (option_map f) l None). Qed.

Section Sound.
  Context {A : arithmetic} {roots : nat -> R} (M : model A roots).

  Definition weighs (a : option A) (x : R) : Prop := match a with Some a => M a x /\ 0 < x | None => x = 0 end.

  Lemma weighs_nonneg a x : weighs a x -> 0 <= x.
  Proof. destruct a; simpl; lra. Qed.

  Lemma mass_total_weighs {T} (l : list T) f g :
    (forall t, In t l -> weighs (f t) (g t)) -> weighs (mass_total l f) (sum l g).
  Proof.
    induction l as [| t l IH]; [easy |]. intros H. specialize (IH (fun t Ht => H t (or_intror Ht))).
    specialize (H t (or_introl eq_refl)). simpl. destruct (f t), (mass_total l f); simpl in *.
    - split; [now apply add_means | lra].
    - now rewrite IH, Rplus_0_r.
    - now rewrite H, Rplus_0_l.
    - lra.
  Qed.

  Lemma mass_mul_weighs a b x y : weighs a x -> weighs b y -> weighs (mass_mul a b) (x * y).
  Proof. destruct a, b; simpl; intros; try nra. split; [now apply mul_means | nra]. Qed.

  Lemma no_mass {T} (l : list T) f g h :
    (forall t, In t l -> weighs (f t) (g t)) -> mass_total l f = None -> sum l (fun t => g t * h t) = 0.
  Proof.
    intros H E. pose proof (mass_total_weighs l f g H) as Hsum. rewrite E in Hsum.
    apply sum_zero. intros t Ht. rewrite (sum_null l g t); eauto using weighs_nonneg. lra.
  Qed.

  (** ** The test *)

  Definition real_weight (row : list formula) (y : N) : R :=
    let e := nth (N.to_nat y) row (Int 0) in if @weight A e then value roots e else 0.

  Definition chances (k : N) (row : list formula) (y : N) : R :=
    let whole := sum (letters k) (real_weight row) in if Rlt_dec 0 whole then real_weight row y / whole else 0.

  Lemma weight_weighs row y : weighs (nth (N.to_nat y) (map weight row) None) (real_weight row y).
  Proof.
    unfold real_weight. generalize (N.to_nat y) as i.
    induction row as [| e row IH]; intros [| i]; try apply IH; try (simpl; now destruct weight).
    simpl. unfold weight. destruct is_positive eqn:E; [| easy].
    split; [apply evaluate_means | now apply (positive_value M)].
  Qed.

  Lemma chances_test k (row : list N -> list formula) : is_test k (fun past => chances k (row past)).
  Proof using M.
    intros past. unfold chances. destruct Rlt_dec as [Hwhole |]; [| rewrite sum_zero by easy; split; intros; lra].
    split; [| unfold Rdiv; rewrite <- sum_scale, Rinv_r; lra].
    intros y. apply Rmult_le_pos; [eapply weighs_nonneg, weight_weighs | now apply Rlt_le, Rinv_0_lt_compat].
  Qed.

  Lemma costs_mean k row y :
    costs k row y = unknown A \/ 0 < chances k row y /\ M (costs k row y) (log2 (/ chances k row y)).
  Proof.
    unfold costs, chances. cbv zeta.
    pose proof (mass_total_weighs (letters k) _ _ (fun y _ => weight_weighs row y)) as Hwhole.
    destruct mass_total as [whole |]; [destruct Hwhole | left; now destruct (N.to_nat y)].
    rewrite nth_option_map. pose proof (weight_weighs row y) as Hy.
    destruct nth; [destruct Hy; right | now left]. destruct Rlt_dec; [| easy].
    split; [now apply Rdiv_lt_0_compat |]. simpl.
    replace (/ (_ / _)) with (sum (letters k) (real_weight row) * / real_weight row y) by (field; lra).
    auto with means.
  Qed.

  (** ** The inequality *)

  Lemma divergence_above k mass weights row (G : list N -> R) past :
    (forall y, (y < k)%N -> weighs (mass y) (weights y)) ->
    (forall past, 0 < G past) -> sum (letters k) (fun y => chances k row y * G (y :: past)) <= G past ->
    above M (divergence k mass (costs k row))
      (sum (letters k) (fun y => weights y * (log2 (G (y :: past)) - log2 (G past)))).
  Proof.
    intros Hmass HG Hfair. unfold divergence. set (masses := map _ _).
    assert (Hmasses : forall it, In it masses -> weighs (snd it) (weights (fst it))).
    { intros it (y & <- & ?%in_letters)%in_map_iff. now apply Hmass. }
    assert (Hsum : forall f, sum masses (fun it => f (fst it)) = sum (letters k) f)
      by (intros; unfold masses; now rewrite sum_map).
    pose proof (mass_total_weighs _ _ _ Hmasses) as Hwhole. rewrite Hsum in Hwhole.
    set (T := sum (letters k) weights) in *. destruct mass_total as [whole |] eqn:E.
    2: { rewrite <- Hsum, (no_mass _ _ _ _ Hmasses E). apply means_above, integer_means. }
    destruct Hwhole as [Hwhole HT]. pose proof (HG past) as Hnow. pose proof inv_ln2_pos.
    (* [stake] sums to at most T, and the tangent to log2 is taken at [stake y / weights y]. *)
    pose (stake y := T * / G past * (chances k row y * G (y :: past))).
    assert (Hshare : 0 < T * / G past) by now apply Rdiv_lt_0_compat.
    pose (own y := weights y * log2 (weights y * / T)).
    pose (rest y := weights y * (log2 (G (y :: past)) - log2 (G past)) - own y - (stake y - weights y) * / ln 2).
    apply (above_le M _ _ (sum (letters k) own + sum (letters k) rest)).
    - rewrite <- (Hsum own), <- (Hsum rest). apply add_above; apply total_above; intros [y a] Ha%Hmasses; simpl in *.
      + apply means_above. unfold own. destruct a; [destruct Ha | rewrite Ha, Rmult_0_l]; simpl; auto 6 with means.
      + specialize (HG (y :: past)). destruct a as [a |]; [destruct Ha as [Ha Hy] |]; simpl.
        * replace (rest y) with (weights y * (rest y / weights y)) by (field; lra).
          apply mul_above; [easy | lra |].
          destruct (costs_mean k row y) as [-> | [Hchance Hcost]]; [apply unknown_above |].
          eapply above_le; [apply means_above, Hcost |].
          assert (Hstake : 0 < stake y) by (unfold stake; auto using Rmult_lt_0_compat).
          pose proof (log2_tangent _ (Rdiv_lt_0_compat _ _ Hstake Hy)) as Htangent.
          replace (rest y / weights y) with (log2 (G (y :: past)) - log2 (G past) - log2 (weights y * / T)
            - (stake y / weights y - 1) / ln 2) by (pose proof ln2_pos; unfold rest, own; field; lra).
          unfold stake at 1, Rdiv at 1 in Htangent.
          rewrite !log2_mult, !log2_inv in * by auto using Rmult_lt_0_compat, Rinv_0_lt_compat. lra.
        * eapply above_le; [apply means_above, integer_means |]. unfold rest, own. rewrite Ha.
          pose proof (proj1 (chances_test k (fun _ => row) []) y).
          enough (0 <= stake y) by nra. apply Rmult_le_pos; nra.
    - unfold rest. rewrite !sum_minus, <- sum_scale, sum_minus. fold T.
      enough (sum (letters k) stake <= T) by (change (fun y => own y) with own; nra).
      unfold stake. rewrite <- scale_sum. replace T with (T * / G past * G past) at 2 by (field; lra). nra.
  Qed.

  Context {W : channel} (HW : is_channel W) {x s : N} (Hx : (x < inputs W)%N) (Hs : (s < states W)%N).

  Lemma mass_of_weighs counts :
    weighs (mass_of (moves W x s) counts) (sum (moves W x s) (fun m => if counts m then probability m else 0)).
  Proof using HW Hx Hs.
    apply mass_total_weighs. intros m [? _]%(valid_move HW Hx Hs). destruct counts; [| easy].
    split; [apply rational_means | easy].
  Qed.

  Lemma reward_above (row : list N -> list formula) G past :
    is_wealth (outputs W) (fun past => chances (outputs W) (row past)) G ->
    above M (reward W x s (costs (outputs W) (row past))) (gain W G x past s).
  Proof using HW Hx Hs.
    intros HG. eapply above_le; [apply (divergence_above _ _ _ _ G past (fun y _ => mass_of_weighs _)); apply HG |].
    right. symmetry. erewrite sum_ext by (intros; apply sum_scale). rewrite sum_swap.
    apply sum_ext. intros m (_ & Hy & _)%(valid_move HW Hx Hs).
    rewrite <- (sum_pick _ _ (fun y => probability m * (log2 (G (y :: past)) - log2 (G past))) Hy).
    apply sum_ext. intros y _. destruct (_ =? _)%N; lra.
  Qed.

  Lemma expected_above f (g : observable) past :
    (forall m, In m (moves W x s) -> above M (f m) (g (output m :: past) (next m))) ->
    above M (expected (ways W x s) f) (advance W x g past s).
  Proof using HW Hx Hs.
    pose proof (valid_move HW Hx Hs) as Hvalid. unfold expected, ways, advance. intros H.
    induction (moves W x s) as [| m l IH]; simpl in *; [apply means_above, integer_means |].
    apply add_above; [| auto]. apply mul_above; [apply rational_means | apply Rlt_le, Hvalid |]; auto.
  Qed.
End Sound.
