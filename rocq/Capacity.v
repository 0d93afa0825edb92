(** * What a theorem of Certificate.v says

    This file holds every definition that such a theorem uses. [R] is the real numbers, [Q] the
    fractions, and [N] and [nat] are both the integers from 0. [f x y] is f(x, y), [fun x => e] is
    the function that takes x to e, and [a :: l] is the list l with a put in front. *)

From Coq Require Import NArith QArith Reals List Bool.
Import ListNotations.
Local Open Scope R_scope.

Definition log2 (x : R) : R := ln x / ln 2.
Definition H2 (p : R) : R := - (p * log2 p) - (1 - p) * log2 (1 - p).

(** The sum of f over a list. *)
Fixpoint sum {T : Type} (l : list T) (f : T -> R) : R :=
  match l with [] => 0 | a :: rest => f a + sum rest f end.

(** The list k - 1, ..., 1, 0; and all words of n such letters. *)
Definition letters (k : N) : list N := N.recursion [] cons k.
Fixpoint words (k : N) (n : nat) : list (list N) :=
  match n with
  | O => [ [] ]
  | S shorter => flat_map (fun word => map (fun y => y :: word) (letters k)) (words k shorter)
  end.

(** ** Channels

    Inputs, outputs and states are numbered from 0. [moves W x s] lists what can happen when the
    input x meets the state s: [Move y t p] is the output y and the next state t, with
    probability p. An empty list means that x is forbidden in s. *)
Record move := Move { output : N; next : N; chance : Q }.
Record channel := { inputs : N; outputs : N; states : N; moves : N -> N -> list move }.

Definition probability (m : move) : R := Q2R (chance m).
Definition allows (W : channel) (x s : N) : Prop := moves W x s <> [].

(** Each state allows some input, and the moves of each allowed input are a probability law. *)
Definition is_channel (W : channel) : Prop :=
  forall s, (s < states W)%N ->
    (exists x, (x < inputs W)%N /\ allows W x s) /\
    forall x, (x < inputs W)%N -> allows W x s ->
      sum (moves W x s) probability = 1 /\
      forall m, In m (moves W x s) ->
        0 < probability m /\ (output m < outputs W)%N /\ (next m < states W)%N.

(** P(y, t | x, s). *)
Definition law (W : channel) (x s y t : N) : R :=
  sum (moves W x s) (fun m => if (output m =? y)%N && (next m =? t)%N then probability m else 0).

(** ** Encoders

    A [past] lists the outputs so far, the latest first. With a delay of d, the input at time t may
    depend on the outputs up to time t - d: on all of the past but its latest d - 1 letters. *)
Inductive feedback := no_feedback | delay (d : N).

Definition seen (f : feedback) (past : list N) : list N :=
  match f with no_feedback => [] | delay d => skipn (N.to_nat d - 1) past end.

(** For one message, an encoder makes the next input from the time and from what it has seen. *)
Definition sender (f : feedback) (encoder : nat -> list N -> N) (past : list N) : N :=
  encoder (length past) (seen f past).

(** The probability that the outputs are [past] and the state is then t, if the channel starts in
    [start] and its inputs come from [send]. *)
Fixpoint joint (W : channel) (send : list N -> N) (start : N) (past : list N) (t : N) : R :=
  match past with
  | [] => if (start =? t)%N then 1 else 0
  | y :: before =>
      sum (letters (states W)) (fun s => joint W send start before s * law W (send before) s y t)
  end.

(** The probability of the outputs alone. *)
Definition likelihood (W : channel) (send : list N -> N) (start : N) (past : list N) : R :=
  sum (letters (states W)) (joint W send start past).

(** What is sent is an input, and in the first n uses it is almost surely an allowed one. *)
Definition obeys (W : channel) (send : list N -> N) (start : N) (n : nat) : Prop :=
  (forall past, (send past < inputs W)%N) /\
  forall past s, (length past < n)%nat -> 0 < joint W send start past s -> allows W (send past) s.

(** ** Information

    I(M; Y) in bits, if M is m with probability [p m], and Y is then y with probability [P m y].
    A term with a factor 0 is 0, because Rocq gives [ln 0] and [x / 0] some real value. *)
Definition information {M Y : Type} (ms : list M) (p : M -> R) (ys : list Y) (P : M -> Y -> R) : R :=
  sum ms (fun m => sum ys (fun y =>
    p m * P m y * log2 (P m y / sum ms (fun other => p other * P other y)))).

(** ** The statement

    W is a channel, and there is a c such that I(M; Y^n) <= n r + c for every length n, initial
    state, finite law of the message M, and encoder. [INR n] is n as a real number. *)
Definition capacity_at_most (W : channel) (f : feedback) (r : R) : Prop :=
  is_channel W /\
  exists c : R,
  forall (n : nat) (start : N) (M : Type) (messages : list M) (p : M -> R)
         (encoder : M -> nat -> list N -> N),
    (start < states W)%N ->
    (forall m, 0 <= p m) -> sum messages p = 1 ->
    (forall m, obeys W (sender f (encoder m)) start n) ->
    information messages p (words (outputs W) n) (fun m => likelihood W (sender f (encoder m)) start)
      <= INR n * r + c.

Definition capacity_below (W : channel) (f : feedback) (r : R) : Prop :=
  exists less, less < r /\ capacity_at_most W f less.
