(** * From a Bellman inequality to a bound on information

    Think of a gambler who knows the message, and bets on each output at the odds of a test
    distribution. Some such gambler multiplies his wealth by P(outputs | message) / P(outputs), so
    I(M; Y^n) is at most the mean growth of the logarithm of a wealth. That growth is a sum of gains,
    one for each use, and a bounded potential h makes the sum telescope. *)

From Bellcert Require Export Process.

(** The weight of the next output, given the past. A row may sum to less than 1. *)
Definition is_test (k : N) (test : list N -> N -> R) : Prop :=
  forall past, (forall y, 0 <= test past y) /\ sum (letters k) (test past) <= 1.

(** A positive supermartingale under the test. *)
Definition is_wealth (k : N) (test : list N -> N -> R) (G : list N -> R) : Prop :=
  forall past, 0 < G past /\ sum (letters k) (fun y => test past y * G (y :: past)) <= G past.

(** The mean growth of log2 G under the input x. Divergence.v bounds it by a divergence. *)
Definition gain (W : channel) (G : list N -> R) (x : N) : observable :=
  fun past => advance W x (fun after _ => log2 (G after) - log2 (G past)) past.

(** A potential is charged for the gain of [lag] uses later, and may look [ahead] at the inputs. *)
Definition is_potential (W : channel) (send : list N -> N) (start : N) (n lag ahead : nat)
    (G : list N -> R) (r c : R) (h : observable) : Prop :=
  (forall past s, - c <= h past s <= c) /\
  forall past s, (length past + lag + ahead < n)%nat -> 0 < joint W send start past s ->
    Nat.iter lag (step W send) (fun past => gain W G (send past) past) past s + step W send h past s
      <= r + h past s.

(** The potential says nothing of the first [lag] uses, nor of the last [ahead]. *)
Definition is_idle (n lag ahead time : nat) : bool := (time <? lag)%nat || (n <=? time + ahead)%nat.

Lemma is_idle_spec n lag ahead time : reflect (time < lag \/ n <= time + ahead)%nat (is_idle n lag ahead time).
Proof. apply iff_reflect. unfold is_idle. now rewrite orb_true_iff, Nat.ltb_lt, Nat.leb_le. Qed.

Section Telescope.
  Context {W : channel} (HW : is_channel W) {start : N} (Hstart : (start < states W)%N).
  Context {send : list N -> N} {n : nat} (Hobeys : obeys W send start n).
  Context {lag ahead : nat} {G : list N -> R} {r c : R} {h : observable}.
  Hypothesis Hh : is_potential W send start n lag ahead G r c h.
  Hypothesis Hidle : forall past y, (length past < n)%nat -> is_idle n lag ahead (length past) = true ->
    (y < outputs W)%N -> log2 (G (y :: past)) <= log2 (G past).
  Local Notation mean := (mean W send start).
  Let growth k := mean k (fun past _ => log2 (G past)).
  Let gains : observable := fun past => gain W G (send past) past.

  Lemma growth_S k : (k < n)%nat -> growth (S k) = growth k + mean k gains.
  Proof using HW Hstart Hobeys.
    intros Hk. unfold growth. rewrite (mean_S HW Hobeys), <- mean_plus.
    apply (mean_ext HW Hobeys). intros past s <- H. unfold gains, gain, step, advance.
    rewrite <- (Rmult_1_l (log2 (G past))) at 1. rewrite <- (possible_total HW Hstart Hobeys past s Hk H).
    rewrite sum_scale, <- sum_plus. apply sum_ext. intros. lra.
  Qed.

  Lemma idle_gain k : (k < n)%nat -> is_idle n lag ahead k = true -> mean k gains <= 0.
  Proof using HW Hstart Hobeys Hidle.
    intros Hk Hi. apply (mean_at_most HW Hstart Hobeys); [lia |].
    intros past s <- Hs%(possible_state HW Hstart Hobeys).
    rewrite <- (sum_zero (moves W (send past) s) (fun _ => 0)) by easy. apply sum_le.
    intros m (? & Hy & _)%(valid_move HW (proj1 Hobeys past) Hs). specialize (Hidle past _ Hk Hi Hy). nra.
  Qed.

  Lemma busy_gain k : (k + lag + ahead < n)%nat -> mean (lag + k) gains + mean (S k) h <= r + mean k h.
  Proof using HW Hstart Hobeys Hh.
    intros Hk. rewrite (mean_later HW Hobeys), (mean_S HW Hobeys).
    rewrite <- (mean_const HW Hstart Hobeys k r), <- !mean_plus by lia.
    apply (mean_le HW Hobeys). intros past s <-. now apply Hh.
  Qed.

  Lemma growth_so_far k : (k <= n)%nat ->
    let busy := (Nat.min k (n - ahead) - lag)%nat in growth k + mean busy h <= growth 0 + mean 0 h + INR busy * r.
  Proof using All.
    cbv zeta. induction k as [| k IH]; intros Hk; [simpl; lra |].
    specialize (IH ltac:(lia)). rewrite growth_S by lia.
    pose proof (idle_gain k Hk) as Hgain. destruct (is_idle_spec n lag ahead k).
    - replace (Nat.min (S k) _ - lag)%nat with (Nat.min k (n - ahead) - lag)%nat by lia.
      specialize (Hgain eq_refl). lra.
    - replace (Nat.min k _ - lag)%nat with (k - lag)%nat in IH by lia.
      replace (Nat.min (S k) _ - lag)%nat with (S (k - lag)) by lia.
      pose proof (busy_gain (k - lag) ltac:(lia)) as Hbusy.
      replace (lag + (k - lag))%nat with k in Hbusy by lia. rewrite S_INR. lra.
  Qed.

  Lemma growth_bound :
    mean n (fun past _ => log2 (G past)) <= log2 (G []) + INR n * r + (INR (lag + ahead) * Rabs r + 2 * c).
  Proof using All.
    pose proof (growth_so_far n (le_n n)) as H. cbv zeta in H. unfold growth in H.
    rewrite !(mean_0 Hstart) in H. set (busy := (Nat.min n (n - ahead) - lag)%nat) in H.
    assert (- c <= mean busy h) by (apply (mean_at_least HW Hstart Hobeys); [lia | apply Hh]).
    assert (INR busy <= INR n) by (apply le_INR; lia).
    assert (INR n <= INR busy + INR (lag + ahead)) by (rewrite <- plus_INR; apply le_INR; lia).
    pose proof (proj1 Hh [] start). unfold Rabs. destruct (Rcase_abs r); nra.
  Qed.
End Telescope.

(** ** The gambler

    He ends with 1 + [prize]. In an idle use he is given what he needs not to lose, whatever the
    output. That multiplies his first wealth by a constant. *)
Section Gambler.
  Context (k : N) (test : list N -> N -> R) (Htest : is_test k test) (n lag ahead : nat).

  Definition odds past y := test past y + if is_idle n lag ahead (length past) then 1 else 0.

  Fixpoint worth (prize : list N -> R) (uses : nat) (past : list N) : R :=
    match uses with
    | O => prize past
    | S uses => sum (letters k) (fun y => odds past y * worth prize uses (y :: past))
    end.

  Definition wealth prize past := 1 + if (length past <=? n)%nat then worth prize (n - length past) past else 0.

  Lemma odds_nonneg past y : 0 <= test past y <= odds past y.
  Proof using Htest. pose proof (proj1 (Htest past) y). unfold odds. destruct is_idle; lra. Qed.

  Section Prize.
    Context {prize : list N -> R} (Hprize : forall past, 0 <= prize past).

    Lemma worth_nonneg uses past : 0 <= worth prize uses past.
    Proof using Htest Hprize.
      revert past. induction uses as [| uses IH]; intros past; [apply Hprize |].
      apply sum_nonneg. intros y _. pose proof (odds_nonneg past y). apply Rmult_le_pos; [lra | apply IH].
    Qed.

    Lemma wealth_ge_1 past : 1 <= wealth prize past.
    Proof using Htest Hprize.
      unfold wealth. pose proof (worth_nonneg (n - length past) past). destruct (_ <=? _)%nat; lra.
    Qed.

    Lemma wealth_step past : (length past < n)%nat ->
      wealth prize past = 1 + sum (letters k) (fun y => odds past y * (wealth prize (y :: past) - 1)).
    Proof using.
      intros H. unfold wealth. cbn [length]. rewrite (leb_correct (length past)), (leb_correct (S _)) by lia.
      replace (n - length past)%nat with (S (n - S (length past))) by lia.
      cbn [worth]. f_equal. apply sum_ext. intros. lra.
    Qed.

    Lemma wealth_is_fair : is_wealth k test (wealth prize).
    Proof using Htest Hprize.
      intros past. pose proof (wealth_ge_1 past). pose proof (proj2 (Htest past)). split; [lra |].
      destruct (le_lt_dec n (length past)) as [Hlate | Hearly].
      - rewrite (sum_ext _ _ (test past)); [lra |].
        intros y _. unfold wealth. cbn [length]. rewrite leb_correct_conv by lia. lra.
      - rewrite (wealth_step past Hearly). eapply Rle_trans; [| apply Rplus_le_compat_r; eassumption].
        rewrite <- sum_plus. apply sum_le. intros y _.
        pose proof (odds_nonneg past y). pose proof (wealth_ge_1 (y :: past)). nra.
    Qed.

    Lemma wealth_idle past y : (length past < n)%nat -> is_idle n lag ahead (length past) = true ->
      (y < k)%N -> log2 (wealth prize (y :: past)) <= log2 (wealth prize past).
    Proof using Htest Hprize.
      intros Hn Hidle Hy%in_letters. pose proof (wealth_ge_1 (y :: past)). apply log2_le; [lra |].
      rewrite (wealth_step past Hn). eapply Rle_trans; [| apply Rplus_le_compat_l, term_le_sum, Hy].
      - unfold odds. rewrite Hidle. pose proof (odds_nonneg past y). nra.
      - intros z _. pose proof (odds_nonneg past z). pose proof (wealth_ge_1 (z :: past)). nra.
    Qed.
  End Prize.

  Definition gift := 1 + INR (length (letters k)).

  Lemma mean_worth {M} (messages : list M) p (prize : M -> list N -> R) :
    (forall past, sum messages (fun m => p m * prize m past) <= 1) ->
    forall uses past, (uses + length past = n)%nat ->
      sum messages (fun m => p m * worth (prize m) uses past) <= gift ^ (lag - length past + Nat.min uses ahead).
  Proof using Htest.
    assert (Hgift : 1 <= gift) by (pose proof (pos_INR (length (letters k))); unfold gift; lra).
    intros Hprize. induction uses as [| uses IH]; intros past Hn.
    - eapply Rle_trans; [apply Hprize | now apply pow_R1_Rle].
    - set (later := (lag - S (length past) + Nat.min uses ahead)%nat).
      apply Rle_trans with (sum (letters k) (odds past) * gift ^ later).
      + cbn [worth]. erewrite sum_ext by (intros; apply scale_sum).
        rewrite sum_swap, sum_scale. apply sum_le. intros y _.
        eapply Rle_trans; [| apply Rmult_le_compat_l, (IH (y :: past)); [| simpl; lia]].
        * rewrite scale_sum. apply sum_le. intros. lra.
        * pose proof (odds_nonneg past y). lra.
      + unfold odds. rewrite sum_plus, sum_const.
        pose proof (proj2 (Htest past)).
        pose proof (pow_R1_Rle gift later Hgift). destruct (is_idle_spec n lag ahead (length past)).
        * apply Rle_trans with (gift ^ S later); [| apply Rle_pow; [easy | lia]].
          simpl. apply Rmult_le_compat_r; [lra | unfold gift; lra].
        * apply Rle_trans with (gift ^ later); [nra | apply Rle_pow; [easy | lia]].
  Qed.
End Gambler.

(** ** The best prize *)
Section Ratio.
  Context {M Y : Type} (messages : list M) (p : M -> R) (P : M -> Y -> R).
  Hypotheses (Hp : forall m, 0 <= p m) (HP : forall m y, 0 <= P m y).
  Let marginal y := sum messages (fun m => p m * P m y).

  Definition ratio m y := if Rlt_dec 0 (marginal y) then P m y / marginal y else 0.

  Lemma ratio_nonneg m y : 0 <= ratio m y.
  Proof using HP.
    unfold ratio. destruct Rlt_dec as [H%Rinv_0_lt_compat |]; [specialize (HP m y); nra | lra].
  Qed.

  Lemma mean_ratio y : sum messages (fun m => p m * ratio m y) <= 1.
  Proof using.
    unfold ratio. destruct Rlt_dec; [| rewrite sum_zero; intros; lra].
    rewrite <- (Rinv_r (marginal y)) by lra. unfold marginal at 2. rewrite sum_scale. apply sum_le. intros. lra.
  Qed.

  Lemma information_le ys :
    information messages p ys P <= sum messages (fun m => p m * sum ys (fun y => P m y * log2 (1 + ratio m y))).
  Proof using Hp HP.
    apply sum_le. intros m Hm. rewrite scale_sum. apply sum_le. intros y _. fold (marginal y).
    rewrite <- Rmult_assoc. destruct (Rmult_le_pos _ _ (Hp m) (HP m y)) as [Hpos | <-]; [| lra].
    assert (p m * P m y <= marginal y) by (apply (term_le_sum _ (fun m => p m * P m y)); auto using Rmult_le_pos).
    unfold ratio. destruct Rlt_dec; [| lra]. apply Rmult_le_compat_l, log2_le; try lra.
    specialize (Hp m). specialize (HP m y). apply Rdiv_lt_0_compat; nra.
  Qed.
End Ratio.

(** ** The theorem. Each program supplies the test and the potential. *)
Theorem by_potentials (W : channel) (f : feedback) (r c : R) (lag ahead : nat) (test : N -> list N -> N -> R) :
  is_channel W ->
  (forall start, is_test (outputs W) (test start)) ->
  (forall start n encoder G,
     (start < states W)%N -> obeys W (sender f encoder) start n -> is_wealth (outputs W) (test start) G ->
     exists h, is_potential W (sender f encoder) start n lag ahead G r c h) ->
  capacity_at_most W f r.
Proof.
  intros HW Htest Hpotential. split; [easy |].
  set (most := gift (outputs W) ^ (lag + ahead)). set (spread := INR (lag + ahead) * Rabs r + 2 * c).
  exists (most / ln 2 + spread). intros n start M messages p encoder Hstart Hp Htotal Hobeys.
  specialize (Htest start). set (P := fun m => likelihood W (sender f (encoder m)) start).
  assert (HP : forall m past, 0 <= P m past).
  { intros m past. apply sum_nonneg. intros. apply (joint_nonneg HW (Hobeys m)). }
  pose (first m := worth (outputs W) (test start) n lag ahead (ratio messages p P m) n []).
  eapply Rle_trans; [now apply information_le |].
  apply Rle_trans with (sum messages (fun m => p m * first m * / ln 2 + p m * (INR n * r + spread))).
  - apply sum_le. intros m _. rewrite Rmult_assoc, <- Rmult_plus_distr_l. apply Rmult_le_compat_l; [easy |].
    pose proof (ratio_nonneg messages p P HP m) as Hprize.
    pose proof (wealth_is_fair _ _ Htest n lag ahead Hprize) as Hfair.
    destruct (Hpotential start n (encoder m) _ Hstart (Hobeys m) Hfair) as [h Hh].
    pose proof (growth_bound HW Hstart (Hobeys m) Hh (wealth_idle _ _ Htest n lag ahead Hprize)) as Hgrowth.
    eapply Rle_trans; [right | eapply Rle_trans; [apply Hgrowth |]].
    + apply sum_ext. intros past [<- _]%in_words. rewrite <- sum_scale.
      unfold wealth. now rewrite Nat.leb_refl, Nat.sub_diag.
    + pose proof (log2_tangent _ (proj1 (Hfair []))) as Hfirst. unfold wealth at 2 in Hfirst.
      simpl in Hfirst. rewrite Nat.sub_0_r in Hfirst. unfold first, spread. lra.
  - rewrite sum_plus, <- !sum_scale, Htotal.
    enough (sum messages (fun m => p m * first m) <= most) by (pose proof inv_ln2_pos; nra).
    eapply Rle_trans; [apply (mean_worth _ _ Htest); [apply mean_ratio | simpl; lia] |].
    apply Rle_pow; [| simpl; lia]. unfold gift. pose proof (pos_INR (length (letters (outputs W)))). lra.
Qed.
