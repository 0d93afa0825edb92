(** * Polynomials over Q, and their quotients

    Terms are kept in order, so that equal polynomials cancel. Nothing rests on that: all that is
    proved of an operation is its value. *)

From Bellcert Require Export Sums.

(** The variables of a monomial, with repeats, the greatest first. *)
Definition monomial := list N.
(** The greatest monomial comes first, and no coefficient is 0. *)
Definition polynomial := list (monomial * Q).

Fixpoint order (a b : monomial) : comparison :=
  match a, b with
  | [], [] => Eq
  | [], _ => Lt
  | _, [] => Gt
  | i :: a, j :: b => match (i ?= j)%N with Eq => order a b | other => other end
  end.

Fixpoint insert (i : N) (a : monomial) : monomial :=
  match a with j :: rest => if (i <? j)%N then j :: insert i rest else i :: a | [] => [i] end.

(** [a] over [b], if that is a monomial. *)
Fixpoint divide (a b : monomial) : option monomial :=
  match a, b with
  | _, [] => Some a
  | [], _ => None
  | i :: a', j :: b' =>
      match (i ?= j)%N with Eq => divide a' b' | Gt => option_map (cons i) (divide a' b) | Lt => None end
  end.

Definition put (m : monomial) (c : Q) (p : polynomial) : polynomial := if Qeq_bool c 0 then p else (m, Qred c) :: p.

Fixpoint add_term (m : monomial) (c : Q) (p : polynomial) : polynomial :=
  match p with
  | [] => put m c []
  | (m', c') :: rest =>
      match order m m' with Gt => put m c p | Eq => put m (c + c') rest | Lt => (m', c') :: add_term m c rest end
  end.

(** c m p + q. *)
Definition add_multiple (m : monomial) (c : Q) (p q : polynomial) : polynomial :=
  fold_right (fun term => add_term (fold_right insert (fst term) m) (c * snd term)) q p.

Definition product (p q : polynomial) : polynomial :=
  fold_right (fun term => add_multiple (fst term) (snd term) q) [] p.

Definition scaled (c : Q) (p : polynomial) : polynomial := add_multiple [] c p [].

Definition is_empty {T} (l : list T) : bool := match l with [] => true | _ => false end.

(** A rule is a polynomial whose value is 0. A multiple of one cancels the first term of p, if it can. *)
Fixpoint cancel (rules : list polynomial) (p : polynomial) : option polynomial :=
  match rules, p with
  | ((lead, d) :: _) as rule :: others, (m, c) :: _ =>
      match divide m lead with Some by_ => Some (add_multiple by_ (- c / d) rule p) | None => cancel others p end
  | _, _ => None
  end.

Fixpoint reduce_for (fuel : nat) (rules : list polynomial) (p : polynomial) : polynomial :=
  match fuel, p with
  | S fuel, term :: rest =>
      match cancel rules p with
      | Some smaller => reduce_for fuel rules smaller
      | None => term :: reduce_for fuel rules rest
      end
  | _, _ => p
  end.

Definition fuel := 4096%nat.
Definition reduce := reduce_for fuel.

(** A numerator and a denominator. *)
Definition quotient := (polynomial * polynomial)%type.

Definition whole (p : polynomial) : quotient := (p, [([], 1%Q)]).
Definition constant (z : Z) : quotient := whole (put [] (inject_Z z) []).

Section Quotients.
  Variable rules : list polynomial.

  Definition variable (i : N) : quotient := whole (reduce rules [([i], 1%Q)]).
  Definition opposite (a : quotient) : quotient := (scaled (-1) (fst a), snd a).

  Definition times (a b : quotient) : quotient :=
    (reduce rules (product (fst a) (fst b)), reduce rules (product (snd a) (snd b))).

  Definition plus (a b : quotient) : quotient :=
    if is_empty (add_multiple [] (-1) (snd a) (snd b)) then (add_multiple [] 1 (fst a) (fst b), snd a)
    else (reduce rules (add_multiple [] 1 (product (fst a) (snd b)) (product (fst b) (snd a))),
          reduce rules (product (snd a) (snd b))).

  (** The new denominator starts with 1, so that a rational number has none. *)
  Definition reciprocal (a : quotient) : quotient :=
    match fst a with
    | (_, c) :: _ => if Qeq_bool (/ c) 0 then (snd a, fst a) else (scaled (/ c) (snd a), scaled (/ c) (fst a))
    | [] => (snd a, fst a)
    end.

  Definition is_zero (a : quotient) : bool := is_empty (reduce rules (fst a)).
End Quotients.

Section Values.
  Variable v : N -> R.

  Definition monomial_at (m : monomial) : R := fold_right (fun i rest => v i * rest) 1 m.
  Definition polynomial_at (p : polynomial) : R := sum p (fun term => Q2R (snd term) * monomial_at (fst term)).
  Local Notation "<< p >>" := (polynomial_at p) (p at level 60).

  Lemma at_nil : << [] >> = 0.
  Proof. reflexivity. Qed.

  Lemma at_cons m c p : << (m, c) :: p >> = Q2R c * monomial_at m + << p >>.
  Proof. reflexivity. Qed.

  Lemma order_eq a : forall b, order a b = Eq -> a = b.
  Proof.
    induction a as [| i a IH]; intros [| j b]; try easy. simpl.
    destruct (N.compare_spec i j) as [-> | |]; try easy. intros. f_equal. auto.
  Qed.

  Lemma insert_at i a : monomial_at (insert i a) = v i * monomial_at a.
  Proof. induction a as [| j a IH]; simpl; [| destruct (i <? j)%N; simpl; rewrite ?IH]; lra. Qed.

  Lemma merge_at a b : monomial_at (fold_right insert b a) = monomial_at a * monomial_at b.
  Proof. induction a as [| i a IH]; simpl; rewrite ?insert_at, ?IH; lra. Qed.

  Lemma put_at m c p : << put m c p >> = Q2R c * monomial_at m + << p >>.
  Proof.
    unfold put. destruct Qeq_bool eqn:E; [| now rewrite at_cons, (Qeq_eqR _ _ (Qred_correct c))].
    apply Qeq_bool_eq, Qeq_eqR in E. rewrite E. lra.
  Qed.

  Lemma add_term_at m c p : << add_term m c p >> = Q2R c * monomial_at m + << p >>.
  Proof.
    induction p as [| [m' c'] p IH]; [apply put_at |]. cbn [add_term].
    destruct order eqn:E; [apply order_eq in E as <- | |]; rewrite ?put_at, ?at_cons, ?IH, ?Q2R_plus; lra.
  Qed.

  Lemma add_multiple_at m c p q : << add_multiple m c p q >> = Q2R c * monomial_at m * << p >> + << q >>.
  Proof.
    unfold add_multiple. induction p as [| [m' c'] p IH]; cbn [fold_right fst snd]; [rewrite at_nil; lra |].
    rewrite add_term_at, IH, merge_at, Q2R_mult, at_cons. lra.
  Qed.

  Lemma product_at p q : << product p q >> = << p >> * << q >>.
  Proof.
    unfold product. induction p as [| [m c] p IH]; cbn [fold_right fst snd]; [rewrite at_nil; lra |].
    rewrite add_multiple_at, IH, at_cons. lra.
  Qed.

  Lemma scaled_at c p : << scaled c p >> = Q2R c * << p >>.
  Proof. unfold scaled. rewrite add_multiple_at, at_nil. simpl. lra. Qed.

  Lemma empty_at p : is_empty p = true -> << p >> = 0.
  Proof. now destruct p. Qed.

  Definition denotes (a : quotient) (x : R) : Prop := << snd a >> <> 0 /\ << fst a >> = x * << snd a >>.

  Lemma whole_denotes p x : << p >> = x -> denotes (whole p) x.
  Proof. intros <-. unfold denotes, whole. cbn [fst snd]. unfold polynomial_at at 1 4, Q2R. simpl. lra. Qed.

  Lemma constant_denotes z : denotes (constant z) (IZR z).
  Proof. apply whole_denotes. rewrite put_at, at_nil. unfold Q2R. simpl. lra. Qed.

  Lemma opposite_denotes a x : denotes a x -> denotes (opposite a) (- x).
  Proof. intros [? E]. split; [easy |]. cbn [opposite fst snd]. rewrite scaled_at, E. nra. Qed.

  Lemma reciprocal_denotes a x : denotes a x -> x <> 0 -> denotes (reciprocal a) (/ x).
  Proof.
    intros [Hd E] Hx.
    assert (Hplain : denotes (snd a, fst a) (/ x)) by (split; cbn [fst snd]; rewrite E; [nra | now field]).
    unfold reciprocal. destruct (fst a) as [| [m c] rest]; [easy |]. destruct Qeq_bool eqn:Hc; [easy |].
    assert (Q2R (/ c) <> 0) by (intros H; apply (Qeq_bool_neq _ _ Hc), eqR_Qeq; lra).
    split; cbn [fst snd]; rewrite !scaled_at, E; [auto using Rmult_integral_contrapositive_currified | now field].
  Qed.

  Lemma cancel_at rules p q : Forall (fun rule => << rule >> = 0) rules -> cancel rules p = Some q -> << q >> = << p >>.
  Proof.
    induction 1 as [| [| [lead d] rule] others Hrule _ IH]; try easy.
    destruct p as [| [m c] rest]; [easy |]. cbn [cancel]. destruct divide; [| auto].
    intros E. apply (f_equal (option_map polynomial_at)) in E. cbn [option_map] in E.
    rewrite add_multiple_at, Hrule, Rmult_0_r, Rplus_0_l in E. congruence.
  Qed.

  Context (rules : list polynomial) (Hrules : Forall (fun rule => << rule >> = 0) rules).

  Lemma reduce_at p : << reduce rules p >> = << p >>.
  Proof using Hrules.
    unfold reduce. generalize fuel as n. intros n. revert p.
    induction n as [| n IH]; intros [| [m c] rest]; try easy. cbn [reduce_for].
    destruct cancel eqn:E; [rewrite IH; now apply (cancel_at rules) | now rewrite !at_cons, IH].
  Qed.

  Local Opaque reduce.

  Lemma variable_denotes i : denotes (variable rules i) (v i).
  Proof using Hrules. apply whole_denotes. rewrite reduce_at. unfold polynomial_at, Q2R. simpl. lra. Qed.

  Lemma times_denotes a b x y : denotes a x -> denotes b y -> denotes (times rules a b) (x * y).
  Proof using Hrules.
    intros [? Ea] [? Eb]. split; cbn [times fst snd];
      rewrite !reduce_at, !product_at, ?Ea, ?Eb; [auto with real | ring].
  Qed.

  Lemma plus_denotes a b x y : denotes a x -> denotes b y -> denotes (plus rules a b) (x + y).
  Proof using Hrules.
    intros [? Ea] [? Eb]. unfold plus. destruct is_empty eqn:E; split; cbn [fst snd];
      rewrite ?reduce_at, ?add_multiple_at, ?product_at, ?Ea, ?Eb; auto with real; unfold Q2R; simpl; [| lra].
    apply empty_at in E. rewrite add_multiple_at in E. unfold Q2R in E. simpl in E.
    replace << snd b >> with << snd a >>; lra.
  Qed.

  Lemma zero_denotes a x : denotes a x -> is_zero rules a = true -> x = 0.
  Proof using Hrules. intros [? Ea] E%empty_at. rewrite reduce_at, Ea in E. now destruct (Rmult_integral _ _ E). Qed.
End Values.

(** A proof must not unfold all the fuel. *)
Global Opaque reduce.
