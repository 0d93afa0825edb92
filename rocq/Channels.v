(** * Checks of a channel, in fractions

    `dp hidden` and `dp input_driven` are programs for a stand-in: a channel each of whose states
    is a law of the true state, and whose outputs have the same law for every encoder. *)

From Bellcert Require Export Process.

Definition add_up {T} (l : list T) (f : T -> Q) : Q := fold_right (fun t rest => f t + rest)%Q 0%Q l.

Lemma add_up_sum {T} (l : list T) f : Q2R (add_up l f) = sum l (fun t => Q2R (f t)).
Proof. induction l as [| t l IH]; simpl; [| rewrite Q2R_plus, IH]; lra. Qed.

Lemma equal_fractions a b : Qeq_bool a b = true -> Q2R a = Q2R b.
Proof. intros. now apply Qeq_eqR, Qeq_bool_eq. Qed.

Definition is_allowed (W : channel) (x s : N) : bool := match moves W x s with [] => false | _ => true end.

Lemma allowed_iff W x s : is_allowed W x s = true <-> allows W x s.
Proof. unfold is_allowed, allows. now destruct moves. Qed.

Definition check_channel (W : channel) : bool :=
  all_below (states W) (fun s =>
    existsb (fun x => is_allowed W x s) (letters (inputs W)) &&
    all_below (inputs W) (fun x =>
      implb (is_allowed W x s) (Qeq_bool (add_up (moves W x s) chance) 1) &&
      forallb (fun m => negb (Qle_bool (chance m) 0) && (output m <? outputs W)%N && (next m <? states W)%N)
        (moves W x s))).

Theorem channel_sound W : check_channel W = true -> is_channel W.
Proof.
  intros H s Hs. destruct (andb_prop _ _ (all_below_at _ _ _ H Hs)) as [(x & ? & ?)%existsb_exists Hall].
  split; [exists x; now rewrite <- in_letters, <- allowed_iff |]. intros u Hu Hallowed%allowed_iff.
  destruct (andb_prop _ _ (all_below_at _ _ _ Hall Hu)) as [Hsum Hmoves]. rewrite Hallowed in Hsum. split.
  - apply equal_fractions in Hsum. rewrite add_up_sum in Hsum. unfold probability. lra.
  - rewrite forallb_forall in Hmoves. intros m [[Hm ?%N.ltb_lt]%andb_prop ?%N.ltb_lt]%Hmoves%andb_prop.
    split; [| easy]. replace 0 with (Q2R 0) by lra.
    apply Qlt_Rlt, Qnot_le_lt. intros E%Qle_bool_iff. now rewrite E in Hm.
Qed.

(** The stand-in V has the states of W first. Its state i means that the state of W has the law [belief i]. *)
Definition check_stand_in (W V : channel) (belief : N -> N -> Q) : bool :=
  let all := letters (states W) in
  check_channel V && (inputs V =? inputs W)%N && (outputs V =? outputs W)%N && (states W <=? states V)%N &&
  all_below (states W) (fun s => all_below (states W) (fun t => Qeq_bool (belief s t) (if (s =? t)%N then 1 else 0))) &&
  all_below (states V) (fun i =>
    Qeq_bool (add_up all (belief i)) 1 &&
    all_below (inputs W) (fun x => is_allowed V x i && all_below (outputs W) (fun y => all_below (states W) (fun t =>
      Qeq_bool
        (add_up all (fun s => belief i s *
           add_up (moves W x s) (fun m => if (output m =? y)%N && (next m =? t)%N then chance m else 0))%Q)
        (add_up (moves V x i) (fun m => if (output m =? y)%N then chance m * belief (next m) t else 0)%Q))))).

Section StandIn.
  Context {W V : channel} {belief : N -> N -> Q} (Hcheck : check_stand_in W V belief = true).

  Lemma stand_in_facts :
    is_channel V /\ inputs V = inputs W /\ outputs V = outputs W /\ (states W <= states V)%N /\
    (forall s t, (s < states W)%N -> (t < states W)%N -> Q2R (belief s t) = if (s =? t)%N then 1 else 0) /\
    forall i, (i < states V)%N ->
      sum (letters (states W)) (fun s => Q2R (belief i s)) = 1 /\
      forall x, (x < inputs W)%N -> allows V x i /\ forall y t, (y < outputs W)%N -> (t < states W)%N ->
        sum (letters (states W)) (fun s => Q2R (belief i s) * law W x s y t) =
        sum (letters (states V)) (fun j => law V x i y j * Q2R (belief j t)).
  Proof using Hcheck.
    unfold check_stand_in in Hcheck. rewrite !andb_true_iff, !N.eqb_eq, N.leb_le in Hcheck.
    destruct Hcheck as [[[[[HV%channel_sound Einputs] Eoutputs] ?] Hfirst] Hall]. do 4 (split; [easy |]). split.
    { intros s t Hs Ht. rewrite (equal_fractions _ _ (all_below_at _ _ _ (all_below_at _ _ _ Hfirst Hs) Ht)).
      destruct (s =? t)%N; lra. }
    intros i Hi. destruct (andb_prop _ _ (all_below_at _ _ _ Hall Hi)) as [Hsum%equal_fractions Hinputs].
    split; [rewrite <- add_up_sum, Hsum; lra |]. intros x Hx.
    destruct (andb_prop _ _ (all_below_at _ _ _ Hinputs Hx)) as [?%allowed_iff Hlaws].
    split; [easy |]. intros y t Hy Ht.
    pose proof (equal_fractions _ _ (all_below_at _ _ _ (all_below_at _ _ _ Hlaws Hy) Ht)) as E.
    rewrite !add_up_sum in E.
    etransitivity; [| etransitivity; [exact E |]].
    - apply sum_ext. intros s _. rewrite Q2R_mult, add_up_sum. f_equal.
      apply sum_ext. intros m _. destruct (_ && _); [easy | lra].
    - symmetry. unfold law. erewrite sum_ext by (intros; apply sum_scale). rewrite sum_swap.
      rewrite <- Einputs in Hx. apply sum_ext. intros m (_ & _ & Hnext)%(valid_move HV Hx Hi).
      destruct (output m =? y)%N; [| rewrite sum_zero; intros; simpl; lra].
      rewrite Q2R_mult, <- (sum_pick _ _ (fun j => Q2R (chance m) * Q2R (belief j t)) Hnext).
      apply sum_ext. intros j _. unfold probability. destruct (_ =? _)%N; simpl; lra.
  Qed.

  Lemma same_likelihood send start past :
    (forall past, (send past < inputs W)%N) -> (start < states W)%N -> is_word (outputs W) past ->
    likelihood W send start past = likelihood V send start past.
  Proof using Hcheck.
    destruct stand_in_facts as (_ & _ & _ & ? & Hfirst & Hall). intros Hsend Hstart Hpast.
    assert (E : forall t, In t (letters (states W)) ->
      joint W send start past t = sum (letters (states V)) (fun i => joint V send start past i * Q2R (belief i t))).
    { induction Hpast as [| y past Hy _ IH]; intros t Ht%in_letters; simpl; [rewrite sum_at, Hfirst; easy || lia |].
      erewrite sum_ext by (intros; rewrite IH by easy; apply sum_scale). symmetry.
      erewrite sum_ext by (intros; apply sum_scale). rewrite sum_swap, (sum_swap (letters (states W))).
      apply sum_ext. intros i Hi%in_letters. erewrite !(sum_ext _ (fun _ => _ * _ * _)) by (intros; apply Rmult_assoc).
      rewrite <- !scale_sum. f_equal. symmetry. now apply (proj2 (Hall i Hi) _ (Hsend past)). }
    unfold likelihood. rewrite (sum_ext _ _ _ E), sum_swap. apply sum_ext. intros i Hi%in_letters.
    rewrite <- scale_sum, (proj1 (Hall i Hi)). lra.
  Qed.

  Theorem stand_in_sound f r : is_channel W -> capacity_at_most V f r -> capacity_at_most W f r.
  Proof using Hcheck.
    destruct stand_in_facts as (HV & Einputs & Eoutputs & ? & _ & Hall). intros HW [_ [c Hc]].
    split; [easy |]. exists c. intros n start M messages p encoder Hstart Hp Htotal Hobeys.
    eapply Rle_trans; [right | apply (Hc n start M messages p encoder); [lia | easy | easy |]].
    - rewrite Eoutputs. apply sum_ext. intros m _. apply sum_ext. intros past [_ Hpast]%in_words.
      assert (E : forall m,
        likelihood W (sender f (encoder m)) start past = likelihood V (sender f (encoder m)) start past)
        by (intros; apply same_likelihood; [apply Hobeys | easy ..]).
      rewrite E. do 3 f_equal. apply sum_ext. intros. now rewrite E.
    - intros m. assert (Hin : obeys V (sender f (encoder m)) start 0) by (split; [rewrite Einputs; apply Hobeys | lia]).
      split; [apply Hin |]. intros past s _ Hs%(possible_state HV (start := start) ltac:(lia) Hin).
      apply (Hall s Hs), Hobeys.
  Qed.
End StandIn.
