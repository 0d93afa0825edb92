(** * Exact arithmetic, for ties

    A number is an interval and, where it can be, a quotient of polynomials. The variables are
    ln 2, the roots, and named logarithms and powers. The certificate lists inferences, which give
    the names and the equations between them. One that does not check is passed over. *)

From Bellcert Require Export Arithmetic.
From Bellcert Require Import Polynomials.

Definition powers := list (formula * nat).

Inductive inference :=
| NameLog (a : formula)         (* the next variable is log2 a *)
| NameExp (a : formula)         (* the next variable is 2^a *)
| Equation (j : nat)            (* the equation of a root *)
| Cancel (a b : formula)        (* from a b = 0, b = 0 *)
| LogOfTwo                      (* log2 2 = 1 *)
| LogOfExp (a : formula)        (* log2 (2^a) = a *)
| EqualLogs (l r : powers)      (* from equal products, equal sums of logarithms *)
| EqualProducts (l r : powers). (* and back *)

Definition product_of (l : powers) := fold_right (fun a => Times (Pow (fst a) (snd a))) (Int 1) l.
Definition logs_of (l : powers) := fold_right (fun a => Plus (Times (Int (Z.of_nat (snd a))) (Log2 (fst a)))) (Int 0) l.

(** If the factors are positive and the premise is 0, then the conclusion is 0. *)
Definition factors (i : inference) : powers :=
  match i with EqualLogs l r | EqualProducts l r => l ++ r | Cancel a _ => [(a, 1%nat)] | _ => [] end.

Definition premise (i : inference) : formula :=
  match i with
  | Cancel a b => Times a b
  | EqualLogs l r => Minus (product_of l) (product_of r)
  | EqualProducts l r => Minus (logs_of l) (logs_of r)
  | _ => Int 0
  end.

Definition conclusion (equations : list formula) (i : inference) : formula :=
  match i with
  | NameLog _ | NameExp _ => Int 0
  | Equation j => nth j equations (Int 0)
  | Cancel _ b => b
  | LogOfTwo => Minus (Log2 (Int 2)) (Int 1)
  | LogOfExp a => Minus (Log2 (Power (Int 2) a)) a
  | EqualLogs l r => Minus (logs_of l) (logs_of r)
  | EqualProducts l r => Minus (product_of l) (product_of r)
  end.

(** Each name is an argument, with the variable that stands for the result. *)
Record context := { rules : list polynomial; logs : list (quotient * N); exps : list (quotient * N) }.

Section Exact.
  Context (B : arithmetic) (equations : list formula).

  Definition named (c : context) (names : list (quotient * N)) (a : option quotient) : option quotient :=
    match a with
    | Some a =>
        let minus_a := opposite a in
        option_map (fun name => variable (rules c) (snd name))
          (find (fun name => is_zero (rules c) (plus (rules c) (fst name) minus_a)) names)
    | None => None
    end.

  Definition both (f : quotient -> quotient -> quotient) (a b : option quotient) :=
    match a, b with Some a, Some b => Some (f a b) | _, _ => None end.

  Definition vanishes (c : context) (a : option quotient) : bool :=
    match a with Some a => is_zero (rules c) a | None => false end.

  Definition exact_in (c : context) : arithmetic :=
    {| number := B * option quotient;
       integer z := (integer B z, Some (constant z));
       root j := (root B j, if (j <? length equations)%nat then Some (variable (rules c) (N.of_nat (S j))) else None);
       ln_two := (ln_two B, Some (variable (rules c) 0));
       unknown := (unknown B, None);
       add a b := (add (fst a) (fst b), both (plus (rules c)) (snd a) (snd b));
       negate a := (negate (fst a), option_map opposite (snd a));
       mul a b := (mul (fst a) (fst b), both (times (rules c)) (snd a) (snd b));
       inv a := (inv (fst a), if is_nonzero (fst a) then option_map reciprocal (snd a) else None);
       log_two a := (log_two (fst a), named c (logs c) (snd a));
       exp_two a := (exp_two (fst a), named c (exps c) (snd a));
       is_positive a := is_positive (fst a);
       is_nonnegative a := if is_nonnegative (fst a) then true else vanishes c (snd a) |}.

  Definition form (c : context) (e : formula) : option quotient := snd (evaluate (exact_in c) e).

  Definition name (c : context) (a : formula) (i : N) := match form c a with Some a => [(a, i)] | None => [] end.

  Definition new_rule (c : context) (i : inference) : list polynomial :=
    if forallb (fun a => is_positive (evaluate B (fst a))) (factors i) && vanishes c (form c (premise i)) then
      match form c (conclusion equations i) with
      | Some a => let rule := reduce (rules c) (fst a) in if is_empty rule then [] else [rule]
      | None => []
      end
    else [].

  (** Inference number k may name the variable that comes k places after the roots. *)
  Definition infer (inferences : list inference) (c : context) (k : nat) : context :=
    let next := N.of_nat (S (length equations + k)) in
    match nth k inferences LogOfTwo with
    | NameLog a => {| rules := rules c; logs := logs c ++ name c a next; exps := exps c |}
    | NameExp a => {| rules := rules c; logs := logs c; exps := exps c ++ name c a next |}
    | i => {| rules := rules c ++ new_rule c i; logs := logs c; exps := exps c |}
    end.

  Definition context_of (inferences : list inference) : context :=
    fold_left (infer inferences) (seq 0 (length inferences)) {| rules := []; logs := []; exps := [] |}.

  Definition exact (inferences : list inference) : arithmetic := exact_in (context_of inferences).

  (** ** Soundness *)

  Context {roots : nat -> R} (M : model B roots).
  Hypothesis Hequations : forall e, In e equations -> value roots e = 0.
  Variable inferences : list inference.

  Lemma logs_of_product l : (forall a, In a l -> 0 < value roots (fst a)) ->
    0 < value roots (product_of l) /\ value roots (logs_of l) = log2 (value roots (product_of l)).
  Proof using.
    induction l as [| [a n] l IH]; intros H; simpl; [rewrite log2_1; lra |].
    destruct IH as [Hl ->]; [auto with datatypes |].
    pose proof (H _ (or_introl eq_refl)) as Ha. pose proof (pow_lt _ n Ha). simpl in *.
    rewrite log2_mult, log2_pow, INR_IZR_INZ by easy. split; nra.
  Qed.

  Lemma inference_sound i : (forall a, In a (factors i) -> 0 < value roots (fst a)) ->
    value roots (premise i) = 0 -> value roots (conclusion equations i) = 0.
  Proof using Hequations.
    pose proof ln2_pos. destruct i as [| | j | a b | | a | l r | l r]; simpl; intros Hfactors E; try easy.
    5, 6: destruct (logs_of_product l) as [Hl El], (logs_of_product r) as [Hr Er]; auto with datatypes.
    - destruct (nth_in_or_default j equations (Int 0)) as [| ->]; auto.
    - specialize (Hfactors _ (or_introl eq_refl)). destruct (Rmult_integral _ _ E); simpl in *; lra.
    - rewrite log2_2. lra.
    - unfold log2, Rpower. rewrite ln_exp. field. lra.
    - rewrite El, Er. replace (value roots (product_of l)) with (value roots (product_of r)); lra.
    - rewrite El, Er in E. rewrite (ln_inv _ _ Hl Hr); [lra |]. pose proof inv_ln2_pos. unfold log2 in E. nra.
  Qed.

  Definition valuation (i : N) : R :=
    match N.to_nat i with
    | O => ln 2
    | S j =>
        if (j <? length equations)%nat then roots j
        else match nth (j - length equations) inferences LogOfTwo with
             | NameLog a => log2 (value roots a)
             | NameExp a => Rpower 2 (value roots a)
             | _ => 0
             end
    end.

  Definition is_name (f : R -> R) (name : quotient * N) : Prop :=
    exists x, denotes valuation (fst name) x /\ valuation (snd name) = f x.

  Definition is_valid (c : context) : Prop :=
    Forall (fun rule => polynomial_at valuation rule = 0) (rules c) /\
    Forall (is_name log2) (logs c) /\ Forall (is_name (Rpower 2)) (exps c).

  Definition may_denote (a : option quotient) (x : R) : Prop :=
    match a with Some a => denotes valuation a x | None => True end.

  Section Context.
    Context (c : context) (Hc : is_valid c).
    Let Hrules := proj1 Hc.

    Lemma named_denotes f names a x : Forall (is_name f) names -> may_denote a x -> may_denote (named c names a) (f x).
    Proof using Hc.
      destruct a as [a |]; [| easy]. intros Hnames Ha. cbn [named]. destruct find eqn:E; [| easy].
      apply find_some in E as [Hin E]. destruct (proj1 (Forall_forall _ _) Hnames _ Hin) as (y & Hy & Ey).
      apply (zero_denotes valuation _ Hrules _ (y + - x)) in E; [| auto using plus_denotes, opposite_denotes].
      replace x with y by lra. rewrite <- Ey. now apply variable_denotes.
    Qed.

    Lemma vanishes_denotes a x : may_denote a x -> vanishes c a = true -> x = 0.
    Proof using Hc. destruct a; [now apply zero_denotes | easy]. Qed.

    Definition exact_in_model : model (exact_in c) roots.
    Proof using M Hc.
      apply (Build_model (exact_in c) roots (fun a x => M (fst a) x /\ may_denote (snd a) x));
        cbn [exact_in number integer root ln_two unknown add negate mul inv log_two exp_two
             is_positive is_nonnegative fst snd].
      - split; [apply integer_means | apply constant_denotes].
      - split; [apply root_means |]. destruct (_ <? _)%nat eqn:E; [| easy].
        replace (roots j) with (valuation (N.of_nat (S j))); [now apply variable_denotes |].
        unfold valuation. now rewrite Nnat.Nat2N.id, E.
      - split; [apply ln_two_means | now apply (variable_denotes valuation _ Hrules 0%N)].
      - split; [apply unknown_means | easy].
      - intros [a [|]] [b [|]] x y [] []; (split; [now apply add_means |]); try easy. now apply plus_denotes.
      - intros [a [|]] x []; (split; [now apply negate_means |]); try easy. now apply opposite_denotes.
      - intros [a [|]] [b [|]] x y [] []; (split; [now apply mul_means |]); try easy. now apply times_denotes.
      - intros [a q] x [Ha ?]. split; [now apply inv_means |]. destruct is_nonzero eqn:E, q; try easy.
        apply reciprocal_denotes; [easy | apply (nonzero_means M _ _ Ha E)].
      - intros a x []. split; [now apply log_two_means | apply named_denotes; [apply Hc | easy]].
      - intros a x []. split; [now apply exp_two_means | apply named_denotes; [apply Hc | easy]].
      - intros a x [Ha _]. apply (positive_means M Ha).
      - intros a x [Ha Hq]. pose proof (nonnegative_means M Ha). destruct is_nonnegative; [easy |].
        intros E. now rewrite (vanishes_denotes _ _ Hq E); apply Rle_refl.
    Defined.

    Lemma form_denotes e : may_denote (form c e) (value roots e).
    Proof using M Hc. exact (proj2 (evaluate_means exact_in_model e)). Qed.

    Lemma name_valid f a i : valuation i = f (value roots a) -> Forall (is_name f) (name c a i).
    Proof using M Hc.
      intros E. pose proof (form_denotes a). unfold name. destruct form; repeat constructor. now exists (value roots a).
    Qed.

    Lemma new_rule_valid i : Forall (fun rule => polynomial_at valuation rule = 0) (new_rule c i).
    Proof using M Hequations Hc.
      unfold new_rule. destruct (_ && _) eqn:E; [| easy]. apply andb_prop in E as [Hfactors Hpremise].
      pose proof (form_denotes (conclusion equations i)) as H. rewrite inference_sound in H.
      - destruct (form c (conclusion _ _)); [| easy]. cbv zeta. destruct is_empty; repeat constructor.
        rewrite reduce_at by easy. destruct H. lra.
      - rewrite forallb_forall in Hfactors. intros. now apply (positive_value M), Hfactors.
      - apply (vanishes_denotes _ _ (form_denotes _) Hpremise).
    Qed.

    Lemma infer_valid k : is_valid (infer inferences c k).
    Proof using M Hequations Hc.
      unfold infer. destruct (nth k _ _) eqn:E; repeat split; cbn [rules logs exps];
        try apply Forall_app; try split; try apply Hc; try apply new_rule_valid.
      all: apply name_valid; unfold valuation; rewrite Nnat.Nat2N.id, (proj2 (Nat.ltb_ge _ _)) by lia.
      all: now rewrite Nat.add_comm, Nat.add_sub, E.
    Qed.
  End Context.

  Lemma exact_model : model (exact inferences) roots.
  Proof using M Hequations.
    apply exact_in_model. unfold context_of. rewrite <- fold_left_rev_right.
    induction (rev _); [repeat constructor | now apply infer_valid].
  Qed.
End Exact.
