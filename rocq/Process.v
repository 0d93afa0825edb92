(** * The outputs and the state as a Markov chain, for one message *)

From Bellcert Require Export Sums.

(** A function of the past and the state. *)
Definition observable := list N -> N -> R.

(** Its mean after the input x. *)
Definition advance (W : channel) (x : N) (f : observable) : observable :=
  fun past s => sum (moves W x s) (fun m => probability m * f (output m :: past) (next m)).

Section Channel.
  Context {W : channel} (HW : is_channel W).
  Context {x s : N} (Hx : (x < inputs W)%N) (Hs : (s < states W)%N).

  Lemma valid_move m :
    In m (moves W x s) -> 0 < probability m /\ (output m < outputs W)%N /\ (next m < states W)%N.
  Proof. intros Hm. apply (proj2 (HW s Hs) x Hx); [| easy]. intros E. now rewrite E in Hm. Qed.

  Lemma law_nonneg y t : 0 <= law W x s y t.
  Proof. apply sum_nonneg. intros m [? _]%valid_move. destruct (_ && _); lra. Qed.

  Lemma law_positive y t : 0 < law W x s y t <-> exists m, In m (moves W x s) /\ output m = y /\ next m = t.
  Proof.
    split.
    - intros (m & Hm & H)%positive_term. exists m.
      destruct (N.eqb_spec (output m) y), (N.eqb_spec (next m) t); simpl in H; auto; lra.
    - intros (m & Hm & <- & <-). eapply Rlt_le_trans; [| apply term_le_sum, Hm].
      + simpl. rewrite !N.eqb_refl. now apply valid_move.
      + intros other [? _]%valid_move. destruct (_ && _); lra.
  Qed.

  Lemma advance_by_law f past :
    advance W x f past s =
    sum (letters (outputs W)) (fun y => sum (letters (states W)) (fun t => law W x s y t * f (y :: past) t)).
  Proof.
    symmetry. unfold law.
    erewrite sum_ext by (intros; erewrite sum_ext by (intros; apply sum_scale); apply sum_swap).
    rewrite sum_swap. apply sum_ext. intros m (_ & Hy & Ht)%valid_move.
    rewrite <- (sum_pick _ _ (fun y => probability m * f (y :: past) (next m)) Hy).
    apply sum_ext. intros y _. destruct (output m =? y)%N; simpl; [| apply sum_zero; intros; lra].
    rewrite <- (sum_pick _ _ (fun t => probability m * f (y :: past) t) Ht).
    apply sum_ext. intros t _. destruct (next m =? t)%N; lra.
  Qed.
End Channel.

(** The forward recursion: weights on the states move through the law. *)
Lemma advance_weighted {W} (HW : is_channel W) x (weight : N -> R) f past :
  (x < inputs W)%N ->
  sum (letters (states W)) (fun s => weight s * advance W x f past s) =
  sum (letters (outputs W)) (fun y => sum (letters (states W)) (fun t =>
    sum (letters (states W)) (fun s => weight s * law W x s y t) * f (y :: past) t)).
Proof.
  intros Hx.
  erewrite sum_ext by (intros s Hs%in_letters; rewrite (advance_by_law HW Hx Hs); apply scale_sum).
  rewrite sum_swap. apply sum_ext. intros y _.
  erewrite sum_ext by (intros; apply scale_sum).
  rewrite sum_swap. apply sum_ext. intros t _.
  rewrite sum_scale. apply sum_ext. intros. lra.
Qed.

Definition step (W : channel) (send : list N -> N) (f : observable) : observable :=
  fun past => advance W (send past) f past.

(** The mean after k uses. *)
Definition mean (W : channel) (send : list N -> N) (start : N) (k : nat) (f : observable) : R :=
  sum (words (outputs W) k) (fun past =>
    sum (letters (states W)) (fun s => joint W send start past s * f past s)).

Section Chain.
  Context {W : channel} (HW : is_channel W) {start : N} (Hstart : (start < states W)%N).
  Context {send : list N -> N} {n : nat} (Hobeys : obeys W send start n).
  Local Notation joint := (joint W send start).
  Local Notation mean := (mean W send start).
  Let Hsend := proj1 Hobeys.

  Lemma joint_nonneg past s : 0 <= joint past s.
  Proof using HW Hobeys.
    revert s. induction past as [| y past IH]; intros t; simpl; [destruct (_ =? _)%N; lra |].
    apply sum_nonneg. intros s Hs%in_letters. apply Rmult_le_pos; [apply IH | now apply law_nonneg].
  Qed.

  (** What holds at the start, and is kept by every move, holds almost surely. *)
  Lemma invariant (P : list N -> N -> Prop) :
    P [] start ->
    (forall past s m, (s < states W)%N -> P past s -> In m (moves W (send past) s) ->
       P (output m :: past) (next m)) ->
    forall past s, 0 < joint past s -> P past s.
  Proof using HW Hobeys.
    intros Hfirst Hkept. induction past as [| y past IH]; intros t; simpl.
    - destruct (N.eqb_spec start t) as [<- |]; [easy | lra].
    - intros (s & Hs%in_letters & H)%positive_term.
      pose proof (joint_nonneg past s). pose proof (law_nonneg HW (Hsend past) Hs y t).
      destruct (proj1 (law_positive HW (Hsend past) Hs y t)) as (m & Hm & <- & <-); [nra |].
      apply (Hkept past s); [| apply IH; nra |]; easy.
  Qed.

  Lemma possible_state past s : 0 < joint past s -> (s < states W)%N.
  Proof using HW Hstart Hobeys.
    apply (invariant (fun _ s => (s < states W)%N)); [easy |].
    intros before t m Ht _. apply (valid_move HW (Hsend before) Ht).
  Qed.

  Lemma possible_move past s m :
    0 < joint past s -> In m (moves W (send past) s) -> 0 < joint (output m :: past) (next m).
  Proof using HW Hstart Hobeys.
    intros H Hm. pose proof (possible_state _ _ H) as Hs. simpl.
    eapply Rlt_le_trans; [| apply (term_le_sum _ _ s), in_letters, Hs].
    - apply Rmult_lt_0_compat; [easy |]. apply (law_positive HW (Hsend past) Hs). eauto.
    - intros t Ht%in_letters. apply Rmult_le_pos; [apply joint_nonneg | now apply law_nonneg].
  Qed.

  Lemma possible_total past s :
    (length past < n)%nat -> 0 < joint past s -> sum (moves W (send past) s) probability = 1.
  Proof using HW Hstart Hobeys. intros Hn H. apply HW; [eapply possible_state, H | apply Hsend | now apply Hobeys]. Qed.

  Lemma mean_le k f g :
    (forall past s, length past = k -> 0 < joint past s -> f past s <= g past s) -> mean k f <= mean k g.
  Proof using HW Hobeys.
    intros H. apply sum_le. intros past [Hk _]%in_words. apply sum_le. intros s _.
    destruct (joint_nonneg past s) as [Hs | <-]; [specialize (H past s Hk Hs); nra | lra].
  Qed.

  Lemma mean_ext k f g :
    (forall past s, length past = k -> 0 < joint past s -> f past s = g past s) -> mean k f = mean k g.
  Proof using HW Hobeys. intros H. apply Rle_antisym; apply mean_le; intros; rewrite H; easy || lra. Qed.

  Lemma mean_plus k f g : mean k (fun past s => f past s + g past s) = mean k f + mean k g.
  Proof using.
    unfold Process.mean. rewrite <- sum_plus. apply sum_ext. intros.
    rewrite <- sum_plus. apply sum_ext. intros. lra.
  Qed.

  Lemma mean_0 f : mean 0 f = f [] start.
  Proof using Hstart. unfold Process.mean. simpl. rewrite sum_at by easy. lra. Qed.

  Lemma mean_S k f : mean (S k) f = mean k (step W send f).
  Proof using HW Hobeys.
    unfold Process.mean. rewrite sum_words. apply sum_ext. intros past _.
    symmetry. now apply advance_weighted.
  Qed.

  Lemma mean_later j k f : mean (j + k) f = mean k (Nat.iter j (step W send) f).
  Proof using HW Hobeys.
    revert k. induction j as [| j IH]; intros k; [easy |].
    rewrite Nat.add_succ_comm, IH. apply mean_S.
  Qed.

  Lemma mean_const k c : (k <= n)%nat -> mean k (fun _ _ => c) = c.
  Proof using HW Hstart Hobeys.
    induction k as [| k IH]; intros Hk; [apply mean_0 |].
    rewrite mean_S, (mean_ext k _ (fun _ _ => c)); [apply IH; lia |].
    intros past s <- H. unfold step, advance. rewrite <- sum_scale, possible_total; [lra | lia | easy].
  Qed.

  Lemma mean_at_most k f c :
    (k <= n)%nat -> (forall past s, length past = k -> 0 < joint past s -> f past s <= c) -> mean k f <= c.
  Proof using HW Hstart Hobeys. intros Hk H. rewrite <- (mean_const k c Hk). now apply mean_le. Qed.

  Lemma mean_at_least k f c : (k <= n)%nat -> (forall past s, c <= f past s) -> c <= mean k f.
  Proof using HW Hstart Hobeys. intros Hk H. rewrite <- (mean_const k c Hk) at 1. now apply mean_le. Qed.
End Chain.
