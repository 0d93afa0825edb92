(** * Interval arithmetic, from the Interval library: in machine doubles, and at any precision *)

From Interval Require Xreal Interval Sig Float_full Primitive_ops Specific_ops Specific_bigint.
From Bellcert Require Export Arithmetic.

Module Enclosures (F : Sig.FloatOps with Definition sensible_format := true).
  Module I := Float_full.FloatIntervalFull F.

  Definition fraction p (q : Q) := I.mul p (I.fromZ p (Qnum q)) (I.inv p (I.fromZ p (Zpos (Qden q)))).

  Definition intervals (bits : positive) (ends : brackets) : arithmetic :=
    let p := F.PtoP bits in
    let ln2 := I.ln p (I.fromZ p 2) in
    let log2e := I.inv p ln2 in
    {| number := I.type;
       integer := I.fromZ p;
       root j := match ends j with Some (a, b) => I.join (fraction p a) (fraction p b) | None => I.nai end;
       ln_two := ln2;
       unknown := I.nai;
       add := I.add p;
       negate := I.neg;
       mul := I.mul p;
       inv := I.inv p;
       log_two a := I.mul p (I.ln p a) log2e;
       exp_two a := I.exp p (I.mul p a ln2);
       is_positive a := match I.sign_strict a with Xreal.Xgt => true | _ => false end;
       is_nonnegative a := match I.sign_large a with Xreal.Xgt | Xreal.Xeq => true | _ => false end |}.

  Definition encloses (a : I.type) (x : R) : Prop := Interval.contains (I.convert a) (Xreal.Xreal x).

  Lemma undefined_encloses a x : Interval.contains (I.convert a) Xreal.Xnan -> encloses a x.
  Proof. unfold encloses. now destruct (I.convert a). Qed.

  Lemma nai_encloses x : encloses I.nai x.
  Proof. unfold encloses. now rewrite I.nai_correct. Qed.

  Lemma mul_encloses p a b x y : encloses a x -> encloses b y -> encloses (I.mul p a b) (x * y).
  Proof. apply (I.mul_correct p a b (Xreal.Xreal x) (Xreal.Xreal y)). Qed.

  Lemma inv_encloses p a x : encloses a x -> encloses (I.inv p a) (/ x).
  Proof.
    intros H%(I.inv_correct p). simpl in H. unfold Xreal.Xinv' in H.
    destruct Xreal.is_zero; [now apply undefined_encloses | easy].
  Qed.

  Lemma ln_encloses p a x : encloses a x -> encloses (I.ln p a) (ln x).
  Proof.
    intros H%(I.ln_correct p). simpl in H. unfold Xreal.Xln' in H.
    destruct Xreal.is_positive; [easy | now apply undefined_encloses].
  Qed.

  Lemma fraction_encloses p q : encloses (fraction p q) (Q2R q).
  Proof. apply mul_encloses, inv_encloses; apply I.fromZ_correct. Qed.

  Lemma intervals_model bits ends roots : within ends roots -> model (intervals bits ends) roots.
  Proof.
    intros Hends. set (p := F.PtoP bits).
    assert (Hln2 : encloses (I.ln p (I.fromZ p 2)) (ln 2)) by apply ln_encloses, I.fromZ_correct.
    apply (Build_model (intervals bits ends) roots encloses); cbn.
    - apply I.fromZ_correct.
    - intros j. destruct (ends j) as [[a b] |] eqn:E; [| apply nai_encloses].
      apply (Interval.contains_connected _ (Q2R a) (Q2R b)); [| | now apply Hends];
        apply I.join_correct; [left | right]; apply fraction_encloses.
    - exact Hln2.
    - apply nai_encloses.
    - intros a b x y. apply (I.add_correct p a b (Xreal.Xreal x) (Xreal.Xreal y)).
    - intros a x. apply (I.neg_correct a (Xreal.Xreal x)).
    - apply mul_encloses.
    - apply inv_encloses.
    - intros a x H. apply mul_encloses; [now apply ln_encloses | now apply inv_encloses].
    - intros a x H. now apply (I.exp_correct p _ (Xreal.Xreal (x * ln 2))), mul_encloses.
    - intros a x H. pose proof (I.sign_strict_correct a) as Hsign.
      destruct (I.sign_strict a); try discriminate. intros _. apply (Hsign _ H).
    - intros a x H. pose proof (I.sign_large_correct a) as Hsign.
      destruct (I.sign_large a); try discriminate; intros _; [injection (Hsign _ H); lra | apply (Hsign _ H)].
  Qed.
End Enclosures.

Module Doubles := Enclosures Primitive_ops.PrimitiveFloat.
Module BigFloat := Specific_ops.SpecificFloat Specific_bigint.BigIntRadix2.
Module Precise := Enclosures BigFloat.

Definition doubles : engine := Build_engine Doubles.intervals Doubles.intervals_model.
Definition precise : engine := Build_engine Precise.intervals Precise.intervals_model.
