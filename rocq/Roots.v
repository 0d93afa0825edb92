(** * The roots of a certificate exist, by the intermediate value theorem *)

From Coq Require Import Ranalysis5.
From Bellcert Require Export Arithmetic.

(** The equation is a formula that rises through 0 between the two ends. In a list of such roots the
    latest comes first, and each equation may speak of the earlier ones. *)
Record crossing := { lower : Q; upper : Q; equation : formula }.

Fixpoint ends_of (l : list crossing) : brackets := fun j =>
  match l with
  | [] => None
  | r :: earlier => if (j =? length earlier)%nat then Some (lower r, upper r) else ends_of earlier j
  end.

Fixpoint solves (l : list crossing) (roots : nat -> R) : Prop :=
  match l with
  | [] => True
  | r :: earlier =>
      Q2R (lower r) <= roots (length earlier) <= Q2R (upper r) /\ value roots (equation r) = 0 /\ solves earlier roots
  end.

(** It speaks of the first k roots alone, and each operand is inside its operation's domain. *)
Fixpoint is_smooth (A : arithmetic) (k : nat) (e : formula) : bool :=
  match e with
  | Int _ => true
  | Root j => (j <? k)%nat
  | Plus a b | Times a b => is_smooth A k a && is_smooth A k b
  | Neg a | Pow a _ | Exp a => is_smooth A k a
  | Inv a => is_smooth A k a && is_nonzero (evaluate A a)
  | Sqrt a | Log2 a | Ln a => is_smooth A k a && is_positive (evaluate A a)
  | Power a b => is_smooth A k a && is_positive (evaluate A a) && is_smooth A k b
  end.

Fixpoint check_roots (E : engine) (bits : positive) (l : list crossing) : bool :=
  match l with
  | [] => true
  | r :: earlier =>
      let between a b := enclose E bits (ends_of (Build_crossing a b (equation r) :: earlier)) in
      check_roots E bits earlier && negb (Qle_bool (upper r) (lower r))
      && is_smooth (between (lower r) (upper r)) (length l) (equation r)
      && is_positive (evaluate (between (lower r) (lower r)) (Neg (equation r)))
      && is_positive (evaluate (between (upper r) (upper r)) (equation r))
  end.

Definition update (roots : nat -> R) (k : nat) (x : R) (j : nat) : R := if (j =? k)%nat then x else roots j.

Lemma update_same roots k x : update roots k x k = x.
Proof. unfold update. now rewrite Nat.eqb_refl. Qed.

Lemma update_other roots k x j : j <> k -> update roots k x j = roots j.
Proof. unfold update. now intros ->%Nat.eqb_neq. Qed.

Lemma value_update A k roots i x e :
  (k <= i)%nat -> is_smooth A k e = true -> value (update roots i x) e = value roots e.
Proof.
  intros Hk. induction e; cbn [is_smooth value]; rewrite ?andb_true_iff, ?Nat.ltb_lt; intuition try congruence.
  apply update_other. lia.
Qed.

Lemma value_continuous {A roots k x} (M : model A (update roots k x)) count e :
  is_smooth A count e = true -> continuity_pt (fun x => value (update roots k x) e) x.
Proof.
  pose (f e x := value (update roots k x) e).
  assert (Hconst : forall c, continuity_pt (fun _ => c) x) by (intros; now apply continuity_pt_const).
  assert (Hexp : forall g, continuity_pt g x -> continuity_pt (fun x => exp (g x)) x).
  { intros g H. apply (continuity_pt_comp g exp _ H), derivable_continuous, derivable_exp. }
  assert (Hln : forall a, continuity_pt (f a) x -> is_positive (evaluate A a) = true ->
    continuity_pt (fun x => ln (f a x)) x).
  { intros a H Ha%(positive_value M). apply (continuity_pt_comp (f a) ln _ H), derivable_continuous_pt.
    eexists. now apply derivable_pt_lim_ln. }
  induction e as [| j | a IHa b IHb | a IH | a IHa b IHb | a IH | a IH n | a IHa b IHb | a IH | a IH | a IH | a IH];
    cbn [is_smooth value]; rewrite ?andb_true_iff; intuition auto.
  - unfold update. destruct (j =? k)%nat; [apply derivable_continuous, derivable_id | apply Hconst].
  - now apply (continuity_pt_plus (f a) (f b)).
  - now apply (continuity_pt_opp (f a)).
  - now apply (continuity_pt_mult (f a) (f b)).
  - apply (continuity_pt_inv (f a)); [easy | now apply (nonzero_means M _ _ (evaluate_means M a))].
  - apply (continuity_pt_comp (f a) (fun y => y ^ n)); [easy | apply derivable_continuous, derivable_pow].
  - apply Hexp, (continuity_pt_mult (f b) (fun x => ln (f a x))); auto.
  - apply (continuity_pt_comp (f a) sqrt); [easy | now apply continuity_pt_sqrt, Rlt_le, (positive_value M)].
  - apply (continuity_pt_mult (fun x => ln (f a x)) (fun _ => / ln 2)); auto.
  - now apply Hln.
Qed.

Lemma solves_within l roots : solves l roots -> within (ends_of l) roots.
Proof.
  induction l as [| r l IH]; [easy |]. intros (? & _ & ?) j a b. simpl.
  destruct (Nat.eqb_spec j (length l)) as [-> |]; [now intros [= <- <-] | now apply IH].
Qed.

Lemma solves_equations l roots : solves l roots -> forall e, In e (rev (map equation l)) -> value roots e = 0.
Proof. intros H e. rewrite <- in_rev. induction l; simpl in *; intuition congruence. Qed.

Lemma solves_update E bits l roots i x :
  check_roots E bits l = true -> (length l <= i)%nat -> solves l roots -> solves l (update roots i x).
Proof.
  induction l as [| r l IH]; [easy |]. cbn [check_roots solves length]. rewrite !andb_true_iff.
  intros [[[[? _] Hsmooth] _] _] Hi (? & ? & ?).
  rewrite update_other, (value_update _ _ _ _ _ _ Hi Hsmooth) by lia. auto with arith.
Qed.

Theorem roots_exist E bits l : check_roots E bits l = true -> {roots | solves l roots}.
Proof.
  induction l as [| r l IH]; [now exists (fun _ => 0) |]. cbn [check_roots].
  intros [[[[Hl Hends]%andb_prop Hsmooth]%andb_prop Hlow]%andb_prop Hhigh]%andb_prop.
  destruct (IH Hl) as [roots Hroots]. pose (at_ := update roots (length l)).
  assert (Hearlier : forall x, solves l (at_ x)) by (intros; now apply (solves_update E bits)).
  assert (M : forall a b x, Q2R a <= x <= Q2R b ->
    model (enclose E bits (ends_of (Build_crossing a b (equation r) :: l))) (at_ x)).
  { intros a b x Hx. apply enclose_model. intros j a' b'. simpl.
    destruct (Nat.eqb_spec j (length l)) as [-> |]; [| now apply solves_within].
    intros [= <- <-]. unfold at_. now rewrite update_same. }
  destruct (IVT_interv (fun x => value (at_ x) (equation r)) (Q2R (lower r)) (Q2R (upper r))) as (x & Hx & Hzero).
  - intros x Hx. apply (value_continuous (M _ _ x Hx) _ _ Hsmooth).
  - apply Qlt_Rlt, Qnot_le_lt. intros H%Qle_bool_iff. now rewrite H in Hends.
  - apply (positive_value (M _ _ _ (conj (Rle_refl _) (Rle_refl _)))) in Hlow. simpl in Hlow. lra.
  - apply (positive_value (M _ _ _ (conj (Rle_refl _) (Rle_refl _))) _ Hhigh).
  - exists (at_ x). split; [unfold at_; now rewrite update_same | easy].
Qed.
