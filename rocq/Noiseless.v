(** * The statement is not vacuous: it is false for a noiseless bit and r = 0.99 *)

From Bellcert Require Import Sums.

Definition noiseless : channel :=
  {| inputs := 2; outputs := 2; states := 1; moves x s := [Move x 0 1] |}.

Definition same (a b : list N) : R := if list_eq_dec N.eq_dec a b then 1 else 0.

Lemma same_cons x y a b : same (x :: a) (y :: b) = same a b * if (x =? y)%N then 1 else 0.
Proof. unfold same. destruct (N.eqb_spec x y); do 2 destruct list_eq_dec; congruence || lra. Qed.

Lemma same_sym a b : same a b = same b a.
Proof. unfold same. do 2 destruct list_eq_dec; congruence. Qed.

Lemma sum_same k n word f : In word (words k n) -> sum (words k n) (fun w => same word w * f w) = f word.
Proof.
  intros [<- H]%in_words. revert f. induction H as [| x word Hx _ IH]; intros f.
  - unfold same. simpl. lra.
  - cbn [length]. rewrite sum_words, <- (IH (fun w => f (x :: w))). apply sum_ext. intros w _.
    rewrite <- (sum_at k x (fun y => same word w * f (y :: w)) Hx).
    apply sum_ext. intros y _. rewrite same_cons. lra.
Qed.

Lemma count_words n c : sum (words 2 n) (fun _ => c) = 2 ^ n * c.
Proof.
  revert c. induction n as [| n IH]; intros c; [simpl; lra |]. rewrite sum_words, IH. simpl. lra.
Qed.

(** The message is a word, and is sent letter by letter. *)
Definition spell (message : list N) (time : nat) (_ : list N) : N := N.min 1 (nth time (rev message) 0%N).

Lemma joint_spell rest : is_word 2 rest -> forall later past, length past = length rest ->
  joint noiseless (sender no_feedback (spell (later ++ rest))) 0 past 0 = same rest past.
Proof.
  induction 1 as [| x rest Hx _ IH]; intros later [| y past] [=]; [reflexivity |].
  assert (Hsent : sender no_feedback (spell (later ++ x :: rest)) past = x).
  { unfold sender, spell. rewrite rev_app_distr. simpl rev. rewrite <- app_assoc.
    replace (length past) with (length (rev rest)) by now rewrite rev_length.
    simpl app. rewrite nth_middle. lia. }
  specialize (IH (later ++ [x]) past). rewrite <- app_assoc in IH. simpl in IH.
  simpl. rewrite Hsent, IH, same_cons by easy. unfold law, probability, Q2R. simpl.
  destruct (x =? y)%N; simpl; lra.
Qed.

Lemma information_spell n :
  information (words 2 n) (fun _ => / 2 ^ n) (words 2 n)
    (fun m => likelihood noiseless (sender no_feedback (spell m)) 0) = INR n.
Proof.
  assert (Hpos : 0 < 2 ^ n) by (apply pow_lt; lra).
  assert (HP : forall m y, In m (words 2 n) -> In y (words 2 n) ->
    likelihood noiseless (sender no_feedback (spell m)) 0 y = same m y).
  { intros m y [? Hm]%in_words [? _]%in_words. rewrite <- (joint_spell m Hm [] y) by lia. apply Rplus_0_r. }
  transitivity (sum (words 2 n) (fun _ => / 2 ^ n * INR n)); [| rewrite count_words; field; lra].
  apply sum_ext. intros m Hm. rewrite <- (sum_same 2 n m (fun _ => / 2 ^ n * INR n) Hm).
  apply sum_ext. intros y Hy. rewrite HP by easy.
  rewrite (sum_ext _ _ (fun other => same y other * / 2 ^ n)) by (intros; rewrite HP, same_sym by easy; lra).
  rewrite sum_same by easy. unfold same. destruct list_eq_dec; [| lra].
  replace (1 / / 2 ^ n) with (2 ^ n) by (field; lra). rewrite log2_pow, log2_2; lra.
Qed.

Theorem noiseless_bit_carries_more : is_channel noiseless /\ ~ capacity_at_most noiseless no_feedback 0.99.
Proof.
  split.
  - intros s _. split; [now exists 0%N |]. intros x Hx _. simpl. split; [| intros m [<- | []]];
      unfold probability, Q2R; simpl; repeat split; easy || lra.
  - intros [_ [c H]]. assert (exists n, 100 * c < INR n) as [n Hn].
    { exists (Z.to_nat (up (100 * c))). rewrite INR_IZR_INZ.
      eapply Rlt_le_trans; [apply archimed | apply IZR_le; lia]. }
    assert (Hpos : 0 < 2 ^ n) by (apply pow_lt; lra).
    enough (INR n <= INR n * 0.99 + c) by lra. rewrite <- information_spell at 1. apply H.
    + reflexivity.
    + intros _. now apply Rlt_le, Rinv_0_lt_compat.
    + rewrite count_words. field. lra.
    + intros m. split; [| easy]. intros past. unfold sender, spell. simpl. lia.
Qed.
