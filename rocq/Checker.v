(** * The checker, its theorem, and the tactic that takes a claim from it *)

From Bellcert Require Export Exact Roots Feedback Belief Window Channels.

Inductive program :=
| Belief (g : graph) (h : maximum)
| Feedback (g : graph) (ahead : nat) (h : tree formula)
| Window (w : window) (h : tree formula).

Record certificate := {
  intervals : engine;        (* of the exact numbers, in which claims are compared *)
  bits : positive;
  crossings : list crossing;
  inferences : list inference;
  shortcut : option engine;  (* for the program, in place of the exact numbers *)
  stand_in : option (channel * (N -> N -> Q));
  rate : formula;
  solution : program
}.

Definition numbers (c : certificate) : arithmetic :=
  exact (enclose (intervals c) (bits c) (ends_of (crossings c))) (rev (map equation (crossings c))) (inferences c).

Definition program_numbers (c : certificate) : arithmetic :=
  match shortcut c with Some E => enclose E 53 (fun _ => None) | None => numbers c end.

Definition check_program (A : arithmetic) (W : channel) (rate : formula) (p : program) : bool :=
  match p with
  | Belief g h => check_belief A W rate g h
  | Feedback g ahead h => check_feedback A W rate g ahead h
  | Window w h => check_window A W rate w h
  end.

Definition holds_with (p : program) (f : feedback) : bool :=
  match p with
  | Belief _ _ => match f with no_feedback => true | delay _ => false end
  | Feedback _ ahead _ => later_than ahead f
  | Window w _ => later_than (width w) f
  end.

Definition check (W : channel) (c : certificate) : bool :=
  let A := program_numbers c in
  check_roots (intervals c) (bits c) (crossings c) && (check_channel W &&
  match stand_in c with
  | Some (V, belief) => check_stand_in W V belief && check_program A V (rate c) (solution c)
  | None => check_program A W (rate c) (solution c)
  end).

Lemma program_sound {A roots} (M : model A roots) W rate p f :
  is_channel W -> check_program A W rate p = true -> holds_with p f = true -> capacity_at_most W f (value roots rate).
Proof.
  intros HW H. destruct p; [destruct f; [intros _ | easy] | |];
    eauto using (belief_sound M), (feedback_sound M), (window_sound M).
Qed.

Section Checked.
  Context {W : channel} {c : certificate} (checked : check W c = true).

  Lemma checked_roots : {roots | solves (crossings c) roots}.
  Proof using checked. apply (roots_exist (intervals c) (bits c)). now destruct (andb_prop _ _ checked). Qed.

  Definition root_number : nat -> R := proj1_sig checked_roots.

  Lemma numbers_model : model (numbers c) root_number.
  Proof.
    pose proof (proj2_sig checked_roots).
    apply exact_model; [now apply enclose_model, solves_within | now apply solves_equations].
  Qed.

  Theorem checker_sound f : holds_with (solution c) f = true -> capacity_at_most W f (value root_number (rate c)).
  Proof.
    intros Hf. destruct (andb_prop _ _ checked) as [_ [HW%channel_sound H]%andb_prop].
    assert (M : model (program_numbers c) root_number)
      by (unfold program_numbers; destruct shortcut; [now apply enclose_model | apply numbers_model]).
    destruct (stand_in c) as [[V belief] |]; [| now apply (program_sound M _ _ (solution c))].
    apply andb_prop in H as [HV H].
    apply (stand_in_sound HV _ _ HW), (program_sound M _ _ _ _ (proj1 (stand_in_facts HV)) H Hf).
  Qed.

  Lemma claim_less a b :
    is_positive (evaluate (numbers c) (Minus b a)) = true -> value root_number a < value root_number b.
  Proof. intros H%(positive_value numbers_model). simpl in H. lra. Qed.

  Lemma claim_at_most a b :
    is_nonnegative (evaluate (numbers c) (Minus b a)) = true -> value root_number a <= value root_number b.
  Proof. intros H%(nonnegative_means numbers_model (evaluate_means _ _)). simpl in H. lra. Qed.

  Lemma claim_capacity f r :
    holds_with (solution c) f = true -> value root_number (rate c) <= r -> capacity_at_most W f r.
  Proof.
    intros [HW [constant H]]%checker_sound Hr. split; [easy |]. exists constant. intros.
    eapply Rle_trans; [now apply H |]. pose proof (pos_INR n). nra.
  Qed.

  Lemma claim_strictly f r :
    holds_with (solution c) f = true -> value root_number (rate c) < r -> capacity_below W f r.
  Proof. intros ?%checker_sound ?. now exists (value root_number (rate c)). Qed.
End Checked.

(** The formula that a real expression spells. *)
Ltac quote x :=
  let unary f a := let a := quote a in constr:(f a) in
  let binary f a b := let a := quote a in let b := quote b in constr:(f a b) in
  lazymatch x with
  | value _ ?e => e
  | root_number _ ?j => constr:(Root j)
  | IZR ?z => constr:(Int z)
  | Q2R ?q => constr:(Fraction q)
  | ?a + ?b => binary Plus a b
  | ?a - ?b => binary Minus a b
  | ?a * ?b => binary Times a b
  | ?a / ?b => binary Over a b
  | Rpower ?a ?b => binary Power a b
  | ?a ^ ?n => let a := quote a in constr:(Pow a n)
  | - ?a => unary Neg a
  | / ?a => unary Inv a
  | sqrt ?a => unary Sqrt a
  | log2 ?a => unary Log2 a
  | ln ?a => unary Ln a
  | exp ?a => unary Exp a
  | H2 ?a => unary Entropy a
  end.

(** [Qed] runs the computation, once. *)
Ltac by_computation := vm_cast_no_check (eq_refl true).

(** Proves bounds on the capacity, and comparisons of numbers. *)
Ltac conclude checked :=
  let by_ lemma a b := let a := quote a in let b := quote b in refine (lemma a b _); by_computation in
  lazymatch goal with
  | |- _ /\ _ => split; conclude checked
  | |- capacity_at_most _ _ _ => refine (claim_capacity checked _ _ _ _); [by_computation | conclude checked]
  | |- capacity_below _ _ _ => refine (claim_strictly checked _ _ _ _); [by_computation | conclude checked]
  | |- _ = _ => apply Rle_antisym; conclude checked
  | |- ?a < ?b => by_ constr:(claim_less checked) a b
  | |- ?a <= ?b => by_ constr:(claim_at_most checked) a b
  end.
