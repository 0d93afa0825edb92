(** * Tables, as binary trees

    A leaf stands for all that lies below it, so a tree is also a context tree. A look-up cannot
    fail, and so no table has to be checked for its size. *)

From Bellcert Require Export Sums.

Inductive tree (T : Type) := Leaf (a : T) | Fork (l r : tree T).
Arguments Leaf {T}. Arguments Fork {T}.

Fixpoint lookup {T} (t : tree T) (path : list bool) : T :=
  match t, path with
  | Leaf a, _ => a
  | Fork l _, [] => lookup l []
  | Fork l r, turn :: rest => if turn then lookup r rest else lookup l rest
  end.

Fixpoint descend {T} (t : tree T) (path : list bool) : tree T :=
  match t, path with
  | Fork l r, turn :: rest => if turn then descend r rest else descend l rest
  | _, _ => t
  end.

Fixpoint tree_map {T U} (f : T -> U) (t : tree T) : tree U :=
  match t with Leaf a => Leaf (f a) | Fork l r => Fork (tree_map f l) (tree_map f r) end.

Fixpoint zip {T} (f : T -> T -> T) (t u : tree T) : tree T :=
  match t, u with
  | Leaf a, _ => tree_map (f a) u
  | _, Leaf b => tree_map (fun a => f a b) t
  | Fork l r, Fork l' r' => Fork (zip f l l') (zip f r r')
  end.

Lemma lookup_descend {T} (t : tree T) : forall path rest, lookup (descend t path) rest = lookup t (path ++ rest).
Proof. induction t; intros [| [] path] rest; simpl; auto. Qed.

Lemma lookup_map {T U} (f : T -> U) t : forall path, lookup (tree_map f t) path = f (lookup t path).
Proof. induction t; intros [| [] path]; simpl; auto. Qed.

Lemma lookup_zip {T} (f : T -> T -> T) t : forall u path, lookup (zip f t u) path = f (lookup t path) (lookup u path).
Proof.
  induction t as [a | l IHl r IHr]; intros u path; [apply lookup_map |].
  destruct u as [b |]; [apply (lookup_map (fun a => f a b) (Fork l r)) | destruct path as [| [] path]; simpl; auto].
Qed.

(** ** Numbered entries. The path is the number in binary, from its last digit. *)

Fixpoint digits (p : positive) : list bool :=
  match p with xH => [true] | xO p => false :: digits p | xI p => true :: digits p end.

Definition entry {T} (t : tree T) (i : N) : T := lookup t (match i with N0 => [] | Npos p => digits p end).

Lemma entry_map {T U} (f : T -> U) t i : entry (tree_map f t) i = f (entry t i).
Proof. apply lookup_map. Qed.

Fixpoint deal {T} (l : list T) : list T * list T :=
  match l with [] => ([], []) | a :: rest => let (even, odd) := deal rest in (a :: odd, even) end.

Fixpoint plant {T} (depth : nat) (default : T) (l : list T) : tree T :=
  match depth, l with
  | S depth, _ :: _ :: _ => let (even, odd) := deal l in Fork (plant depth default even) (plant depth default odd)
  | _, _ => Leaf (hd default l)
  end.

(** Entry i is item i of the list. No proof needs that, as it only makes data. *)
Definition table {T} : T -> list T -> tree T := plant 64.

Definition keys (k : N) : tree N := table 0%N (rev' (letters k)).

(** f, with its values at the keys computed once. *)
Definition memo {T} (keys : tree N) (f : N -> T) : N -> T :=
  let known := tree_map (fun i => (i, f i)) keys in
  fun i => let (key, a) := entry known i in if (key =? i)%N then a else f i.

Lemma memo_eq {T} keys (f : N -> T) i : memo keys f i = f i.
Proof. unfold memo. rewrite entry_map. now destruct (N.eqb_spec (entry keys i) i) as [-> |]. Qed.

(** ** A table is bounded *)

Lemma entries_bounded {T I} (f : T -> I -> R) (t : tree T) :
  (forall a, exists c, forall i, - c <= f a i <= c) -> exists c, forall j i, - c <= f (entry t j) i <= c.
Proof.
  intros Hf. enough (exists c, forall path i, - c <= f (lookup t path) i <= c) as [c H] by (exists c; intros; apply H).
  induction t as [a | l [c Hl] r [d Hr]]; [destruct (Hf a) as [c ?]; now exists c |].
  exists (Rmax c d). pose proof (Rmax_l c d). pose proof (Rmax_r c d).
  intros [| [] path] i; simpl; [specialize (Hl [] i) | specialize (Hr path i) | specialize (Hl path i)]; lra.
Qed.

Lemma table_bounded {T} (f : T -> R) (t : tree T) : exists c, forall j, - c <= f (entry t j) <= c.
Proof.
  destruct (entries_bounded (fun a (_ : unit) => f a) t) as [c H]; [| exists c; intros; now apply H].
  intros a. exists (Rabs (f a)). intros _. unfold Rabs. destruct Rcase_abs; lra.
Qed.
