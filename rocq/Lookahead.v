(** * With a delay of d, the next d inputs are already decided *)

From Bellcert Require Export Process.

(** Whether the delay is more than m. *)
Definition later_than (m : nat) (f : feedback) : bool :=
  match f with no_feedback => true | delay d => (N.of_nat m <? d)%N end.

(** The input k uses from now, and the k inputs before it, if all outputs until then are 0. *)
Fixpoint planned (send : list N -> N) (k : nat) (past : list N) : N :=
  match k with O => send past | S k => planned send k (0%N :: past) end.

Fixpoint upcoming (send : list N -> N) (k : nat) (past : list N) : list N :=
  match k with O => [] | S k => send past :: upcoming send k (0%N :: past) end.

Lemma upcoming_snoc send k : forall past, upcoming send k past ++ [planned send k past] = upcoming send (S k) past.
Proof. induction k as [| k IH]; intros past; [easy |]. cbn [upcoming planned app]. now rewrite IH. Qed.

(** Whether the inputs are allowed in turn, along one of the ways that the channel can take. *)
Fixpoint is_feasible (W : channel) (word : list N) (s : N) : bool :=
  match word with
  | [] => true
  | x :: rest => match moves W x s with [] => false | m :: _ => is_feasible W rest (next m) end
  end.

(** The mean after a word of inputs. *)
Definition after (W : channel) (word : list N) (f : observable) : observable := fold_right (advance W) f word.

(** The place of a word in a table whose rows start at [head]. *)
Definition place (W : channel) (head : N) (word : list N) : N := fold_left (fun i x => inputs W * i + x)%N word head.

Section Delay.
  Context {m : nat} {f : feedback} (Hf : later_than m f = true) (encoder : nat -> list N -> N).
  Local Notation send := (sender f encoder).

  Lemma blind recent recent' past : length recent = length recent' -> (length recent <= m)%nat ->
    send (recent ++ past) = send (recent' ++ past).
  Proof using Hf.
    intros E Hm. unfold sender. f_equal; [induction past; rewrite !app_length; lia |].
    destruct f as [| d]; [easy |]. apply N.ltb_lt in Hf. simpl.
    now rewrite !skipn_app, E, !(skipn_all2 recent), !(skipn_all2 recent') by lia.
  Qed.

  Lemma plan_is_blind k : forall recent recent' past, length recent = length recent' -> (k + length recent <= m)%nat ->
    planned send k (recent ++ past) = planned send k (recent' ++ past) /\
    upcoming send k (recent ++ past) = upcoming send k (recent' ++ past).
  Proof using Hf.
    induction k as [| k IH]; intros recent recent' past E Hm; simpl; [auto using blind |].
    destruct (IH (0%N :: recent) (0%N :: recent') past) as [? ?]; simpl; try lia.
    split; [easy | f_equal; [apply blind; lia | easy]].
  Qed.

  Lemma planned_next k y past : (k < m)%nat -> planned send k (y :: past) = planned send k (0%N :: past).
  Proof using Hf. intros. apply (plan_is_blind k [y] [0%N]); simpl; lia. Qed.

  Lemma upcoming_next k y past : (k <= m)%nat -> upcoming send k (y :: past) = upcoming send k (0%N :: past).
  Proof using Hf.
    destruct k as [| k]; [easy |]. intros H. rewrite <- !upcoming_snoc, (planned_next k y) by lia.
    f_equal. apply (plan_is_blind k [y] [0%N]); simpl; lia.
  Qed.

  Lemma steps_as_planned W (g : N -> observable) k : (k <= m)%nat -> forall past s,
    Nat.iter k (step W send) (fun past => g (send past) past) past s =
    after W (upcoming send k past) (g (planned send k past)) past s.
  Proof using Hf.
    induction k as [| k IH]; intros Hk past s; [easy |]. apply sum_ext. intros move _. f_equal.
    cbn [planned]. rewrite <- (planned_next k (output move)), <- (upcoming_next k (output move)) by lia. apply IH. lia.
  Qed.

  Context {W : channel} {start : N} {n : nat} (Hobeys : obeys W send start n).

  Lemma planned_input k : forall past, (planned send k past < inputs W)%N.
  Proof using Hobeys. induction k; simpl; [apply Hobeys | auto]. Qed.

  Lemma upcoming_word k : forall past, In (upcoming send k past) (words (inputs W) k).
  Proof using Hobeys.
    setoid_rewrite in_words. induction k as [| k IH]; intros past; [repeat constructor |].
    destruct (IH (0%N :: past)). split; [simpl; lia | constructor; [apply Hobeys | easy]].
  Qed.

  Context (HW : is_channel W) (Hstart : (start < states W)%N).

  Lemma upcoming_feasible k : (k <= S m)%nat -> forall past s,
    (length past + k <= n)%nat -> 0 < joint W send start past s -> is_feasible W (upcoming send k past) s = true.
  Proof using All.
    induction k as [| k IH]; intros Hk past s Hn H; [easy |]. simpl.
    pose proof (proj2 Hobeys past s ltac:(lia) H) as Hallowed. unfold allows in Hallowed.
    pose proof (fun move => possible_move HW Hstart Hobeys past s move H) as Hnext.
    destruct (moves W _ s) as [| move ?]; [easy |].
    rewrite <- (upcoming_next k (output move)) by lia. apply IH; [lia | simpl; lia | apply Hnext; now left].
  Qed.
End Delay.
