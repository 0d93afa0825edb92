(** * Formulas, and ways to compute with real numbers

    The checkers are written once, for any arithmetic. Intervals.v and Exact.v give some. *)

From Bellcert Require Export Sums.

Inductive formula :=
| Int (z : Z)
| Root (j : nat)
| Plus (a b : formula)
| Neg (a : formula)
| Times (a b : formula)
| Inv (a : formula)
| Pow (a : formula) (n : nat)
| Power (a b : formula)
| Sqrt (a : formula)
| Log2 (a : formula)
| Ln (a : formula)
| Exp (a : formula).

Definition Minus a b := Plus a (Neg b).
Definition Over a b := Times a (Inv b).
Definition Fraction (q : Q) := Over (Int (Qnum q)) (Int (Zpos (Qden q))).
Definition Entropy p := Minus (Neg (Times p (Log2 p))) (Times (Minus (Int 1) p) (Log2 (Minus (Int 1) p))).

(** [roots j] is the value of the certificate's root number j. *)
Fixpoint value (roots : nat -> R) (e : formula) : R :=
  match e with
  | Int z => IZR z
  | Root j => roots j
  | Plus a b => value roots a + value roots b
  | Neg a => - value roots a
  | Times a b => value roots a * value roots b
  | Inv a => / value roots a
  | Pow a n => value roots a ^ n
  | Power a b => Rpower (value roots a) (value roots b)
  | Sqrt a => sqrt (value roots a)
  | Log2 a => log2 (value roots a)
  | Ln a => ln (value roots a)
  | Exp a => exp (value roots a)
  end.

(** A number is what is known of a real. Of [unknown], nothing is. *)
Record arithmetic := {
  number :> Type;
  integer : Z -> number;
  root : nat -> number;
  ln_two : number;
  unknown : number;
  add : number -> number -> number;
  negate : number -> number;
  mul : number -> number -> number;
  inv : number -> number;
  log_two : number -> number;
  exp_two : number -> number;
  is_positive : number -> bool;
  is_nonnegative : number -> bool
}.
Arguments add {_}. Arguments negate {_}. Arguments mul {_}. Arguments inv {_}.
Arguments log_two {_}. Arguments exp_two {_}. Arguments is_positive {_}. Arguments is_nonnegative {_}.

Record model (A : arithmetic) (roots : nat -> R) := {
  means :> A -> R -> Prop;
  integer_means z : means (integer A z) (IZR z);
  root_means j : means (root A j) (roots j);
  ln_two_means : means (ln_two A) (ln 2);
  unknown_means x : means (unknown A) x;
  add_means a b x y : means a x -> means b y -> means (add a b) (x + y);
  negate_means a x : means a x -> means (negate a) (- x);
  mul_means a b x y : means a x -> means b y -> means (mul a b) (x * y);
  inv_means a x : means a x -> means (inv a) (/ x);
  log_two_means a x : means a x -> means (log_two a) (log2 x);
  exp_two_means a x : means a x -> means (exp_two a) (Rpower 2 x);
  positive_means a x : means a x -> is_positive a = true -> 0 < x;
  nonnegative_means a x : means a x -> is_nonnegative a = true -> 0 <= x
}.
Arguments positive_means {A roots} m {a x}.
Arguments nonnegative_means {A roots} m {a x}.

(** The ends between which a root lies, if they are known. *)
Definition brackets := nat -> option (Q * Q).

Definition within (ends : brackets) (roots : nat -> R) : Prop :=
  forall j lower upper, ends j = Some (lower, upper) -> Q2R lower <= roots j <= Q2R upper.

(** Intervals at a given precision. A certificate names its engine, and rests on no other. *)
Record engine := {
  enclose : positive -> brackets -> arithmetic;
  enclose_model bits ends roots : within ends roots -> model (enclose bits ends) roots
}.

Create HintDb means.
#[export] Hint Resolve integer_means root_means ln_two_means unknown_means add_means negate_means mul_means
  inv_means log_two_means exp_two_means : means.

Definition rational (A : arithmetic) (q : Q) : A := mul (integer A (Qnum q)) (inv (integer A (Zpos (Qden q)))).

Definition at_most {A : arithmetic} (a b : A) : bool := is_nonnegative (add b (negate a)).

Definition is_nonzero {A : arithmetic} (a : A) : bool := is_positive a || is_positive (negate a).

Definition total {A : arithmetic} {T} (l : list T) (f : T -> A) : A :=
  fold_right (fun t rest => add (f t) rest) (integer A 0) l.

Fixpoint evaluate (A : arithmetic) (e : formula) : A :=
  match e with
  | Int z => integer A z
  | Root j => root A j
  | Plus a b => add (evaluate A a) (evaluate A b)
  | Neg a => negate (evaluate A a)
  | Times a b => mul (evaluate A a) (evaluate A b)
  | Inv a => inv (evaluate A a)
  | Pow a n => Nat.iter n (mul (evaluate A a)) (integer A 1)
  | Power a b => exp_two (mul (evaluate A b) (log_two (evaluate A a)))
  | Sqrt a =>
      let a := evaluate A a in
      if is_positive a then exp_two (mul (inv (integer A 2)) (log_two a)) else unknown A
  | Log2 a => log_two (evaluate A a)
  | Ln a => mul (log_two (evaluate A a)) (ln_two A)
  | Exp a => exp_two (mul (evaluate A a) (inv (ln_two A)))
  end.

Lemma Rpower_by_two x y : Rpower x y = Rpower 2 (y * log2 x).
Proof. unfold Rpower, log2. f_equal. pose proof ln2_pos. field. lra. Qed.

Section Model.
  Context {A : arithmetic} {roots : nat -> R} (M : model A roots).

  Lemma rational_means q : M (rational A q) (Q2R q).
  Proof. unfold rational, Q2R. auto with means. Qed.

  Lemma evaluate_means e : M (evaluate A e) (value roots e).
  Proof.
    pose proof ln2_pos. induction e as [| | | | | | a IH n | | a IH | | a IH | a IH]; simpl; auto with means.
    - induction n; simpl; auto with means.
    - rewrite Rpower_by_two. auto with means.
    - destruct is_positive eqn:E; [| apply unknown_means].
      rewrite <- Rpower_sqrt, Rpower_by_two by apply (positive_means M IH E). auto with means.
    - replace (ln (value roots a)) with (log2 (value roots a) * ln 2) by (unfold log2; field; lra).
      auto with means.
    - replace (exp (value roots a)) with (Rpower 2 (value roots a * / ln 2)); [auto with means |].
      unfold Rpower. f_equal. field. lra.
  Qed.

  Lemma positive_value e : is_positive (evaluate A e) = true -> 0 < value roots e.
  Proof using M. apply (positive_means M), evaluate_means. Qed.

  Lemma nonzero_means a x : M a x -> is_nonzero a = true -> x <> 0.
  Proof.
    intros H [E | E]%orb_prop;
      [apply (positive_means M H) in E | apply negate_means in H; apply (positive_means M H) in E]; lra.
  Qed.

  Lemma total_means {T} (l : list T) f g : (forall t, In t l -> M (f t) (g t)) -> M (total l f) (sum l g).
  Proof. induction l; simpl; auto 6 with means. Qed.

  (** ** Upper bounds *)

  Definition above (a : A) (x : R) : Prop := exists z, M a z /\ x <= z.

  Lemma means_above a x : M a x -> above a x.
  Proof. exists x. split; [easy | lra]. Qed.

  Lemma unknown_above x : above (unknown A) x.
  Proof. apply means_above, unknown_means. Qed.

  Lemma above_le a x y : above a y -> x <= y -> above a x.
  Proof. intros (z & ? & ?) ?. exists z. split; [easy | lra]. Qed.

  Lemma add_above a b x y : above a x -> above b y -> above (add a b) (x + y).
  Proof. intros (u & ? & ?) (v & ? & ?). exists (u + v). split; [auto with means | lra]. Qed.

  Lemma mul_above a b x y : M a x -> 0 <= x -> above b y -> above (mul a b) (x * y).
  Proof. intros ? ? (v & ? & ?). exists (x * v). split; [auto with means | nra]. Qed.

  Lemma total_above {T} (l : list T) f g : (forall t, In t l -> above (f t) (g t)) -> above (total l f) (sum l g).
  Proof. induction l; simpl; auto 6 using add_above, means_above with means. Qed.

  Lemma at_most_above a b x y : at_most a b = true -> above a x -> M b y -> x <= y.
  Proof.
    intros E (z & Ha & ?) Hb. enough (0 <= y + - z) by lra. revert E. apply (nonnegative_means M). auto with means.
  Qed.
End Model.

#[export] Hint Resolve rational_means evaluate_means : means.
