(** * Finite sums, alphabets and logarithms *)

From Coq Require Export Arith NArith ZArith QArith Qreals Reals List Bool Lia Lra.
From Bellcert Require Export Capacity.
Export ListNotations.
Global Open Scope R_scope.

Section Sums.
  Context {T : Type}.
  Implicit Types (l : list T) (f g : T -> R).

  Lemma sum_le l f g : (forall a, In a l -> f a <= g a) -> sum l f <= sum l g.
  Proof. induction l; simpl; intros H; [lra | apply Rplus_le_compat; auto]. Qed.

  Lemma sum_ext l f g : (forall a, In a l -> f a = g a) -> sum l f = sum l g.
  Proof. induction l; simpl; intros H; [| f_equal]; auto. Qed.

  Lemma sum_const l c : sum l (fun _ => c) = INR (length l) * c.
  Proof. induction l as [| a l IH]; cbn [sum length]; [simpl | rewrite S_INR, IH]; lra. Qed.

  Lemma sum_zero l f : (forall a, In a l -> f a = 0) -> sum l f = 0.
  Proof. intros H. rewrite (sum_ext _ _ _ H), sum_const. lra. Qed.

  Lemma sum_nonneg l f : (forall a, In a l -> 0 <= f a) -> 0 <= sum l f.
  Proof. intros H. apply sum_le in H. rewrite sum_const in H. lra. Qed.

  Lemma sum_plus l f g : sum l (fun a => f a + g a) = sum l f + sum l g.
  Proof. induction l; simpl; lra. Qed.

  Lemma sum_minus l f g : sum l (fun a => f a - g a) = sum l f - sum l g.
  Proof. induction l; simpl; lra. Qed.

  Lemma scale_sum l f c : c * sum l f = sum l (fun a => c * f a).
  Proof. induction l; simpl; lra. Qed.

  Lemma sum_scale l f c : sum l f * c = sum l (fun a => f a * c).
  Proof. induction l; simpl; lra. Qed.

  Lemma sum_app l l' f : sum (l ++ l') f = sum l f + sum l' f.
  Proof. induction l; simpl; lra. Qed.

  Lemma term_le_sum l f a : (forall b, In b l -> 0 <= f b) -> In a l -> f a <= sum l f.
  Proof.
    induction l as [| b l IH]; simpl; [tauto |]. intros H [-> | Ha].
    - assert (0 <= sum l f) by auto using sum_nonneg. lra.
    - assert (f a <= sum l f) by auto. assert (0 <= f b) by auto. lra.
  Qed.

  Lemma positive_term l f : 0 < sum l f -> exists a, In a l /\ 0 < f a.
  Proof.
    induction l as [| b l IH]; simpl; intros H; [lra |].
    destruct (Rlt_dec 0 (f b)); [eauto |]. destruct IH as (a & ? & ?); [lra | eauto].
  Qed.

  Lemma sum_null l f a : (forall b, In b l -> 0 <= f b) -> sum l f = 0 -> In a l -> f a = 0.
  Proof. intros H E Ha. pose proof (term_le_sum l f a H Ha). specialize (H a Ha). lra. Qed.
End Sums.

Lemma sum_swap {T U} (l : list T) (l' : list U) f :
  sum l (fun a => sum l' (f a)) = sum l' (fun b => sum l (fun a => f a b)).
Proof. induction l as [| a l IH]; simpl; [now rewrite sum_zero | now rewrite sum_plus, IH]. Qed.

Lemma sum_map {T U} (g : T -> U) l f : sum (map g l) f = sum l (fun a => f (g a)).
Proof. induction l; simpl; congruence. Qed.

Lemma sum_words k n f :
  sum (words k (S n)) f = sum (words k n) (fun word => sum (letters k) (fun y => f (y :: word))).
Proof. simpl. induction (words k n) as [| w l IH]; simpl; now rewrite ?sum_app, ?sum_map, ?IH. Qed.

(** ** Alphabets *)

Lemma letters_succ k : letters (N.succ k) = k :: letters k.
Proof. apply (N.recursion_succ eq); [reflexivity | now intros ? ? -> ? ? ->]. Qed.

Lemma in_letters k y : In y (letters k) <-> (y < k)%N.
Proof.
  induction k as [| k IH] using N.peano_ind; [simpl; lia |]. rewrite letters_succ. simpl. rewrite IH. lia.
Qed.

Definition is_word (k : N) (word : list N) : Prop := Forall (fun y => (y < k)%N) word.

Lemma in_words k n word : In word (words k n) <-> length word = n /\ is_word k word.
Proof.
  revert word. induction n as [| n IH]; intros word; simpl.
  - split; [intros [<- | []]; repeat constructor | destruct word; intros []; easy || auto].
  - rewrite in_flat_map. split.
    + intros (rest & [<- ?]%IH & (y & <- & ?%in_letters)%in_map_iff). now repeat constructor.
    + destruct word as [| y rest]; [easy |]. intros [[= Hn] H]. inversion H.
      exists rest. split; [now apply IH | now apply (in_map (fun y => y :: rest)), in_letters].
Qed.

Lemma sum_pick k i f : (i < k)%N -> sum (letters k) (fun y => if (i =? y)%N then f y else 0) = f i.
Proof.
  induction k as [| k IH] using N.peano_ind; [lia |]. intros H. rewrite letters_succ. simpl.
  destruct (N.eqb_spec i k) as [-> |]; [| rewrite IH by lia; lra].
  rewrite sum_zero; [lra |]. intros y ?%in_letters. destruct (N.eqb_spec k y); [lia | easy].
Qed.

Lemma sum_at k i f : (i < k)%N -> sum (letters k) (fun y => (if (i =? y)%N then 1 else 0) * f y) = f i.
Proof. intros H. rewrite <- (sum_pick k i f H). apply sum_ext. intros y _. destruct (i =? y)%N; lra. Qed.

Definition all_below (k : N) (test : N -> bool) : bool := forallb test (letters k).

Lemma all_below_at k test i : all_below k test = true -> (i < k)%N -> test i = true.
Proof. unfold all_below. rewrite forallb_forall, <- in_letters. auto. Qed.

(** ** Logarithms *)

Lemma ln2_pos : 0 < ln 2.
Proof. pose proof ln_lt_2. lra. Qed.

Lemma inv_ln2_pos : 0 < / ln 2.
Proof. apply Rinv_0_lt_compat, ln2_pos. Qed.

Lemma log2_1 : log2 1 = 0.
Proof. unfold log2. rewrite ln_1. lra. Qed.

Lemma log2_2 : log2 2 = 1.
Proof. apply Rinv_r. pose proof ln2_pos. lra. Qed.

Lemma log2_mult x y : 0 < x -> 0 < y -> log2 (x * y) = log2 x + log2 y.
Proof. intros. unfold log2. rewrite ln_mult; lra. Qed.

Lemma log2_inv x : 0 < x -> log2 (/ x) = - log2 x.
Proof. intros. unfold log2. rewrite ln_Rinv; lra. Qed.

Lemma log2_pow x n : 0 < x -> log2 (x ^ n) = INR n * log2 x.
Proof. intros. unfold log2. rewrite ln_pow; lra. Qed.

Lemma log2_le x y : 0 < x -> x <= y -> log2 x <= log2 y.
Proof.
  intros Hx [H | <-]; [| lra]. pose proof inv_ln2_pos. apply ln_increasing in H; [unfold log2; nra | easy].
Qed.

(** The one inequality of analysis in this library. *)
Lemma log2_tangent x : 0 < x -> log2 x <= (x - 1) / ln 2.
Proof.
  intros Hx. pose proof inv_ln2_pos. pose proof (exp_ineq1_le (ln x)) as E.
  rewrite exp_ln in E by easy. unfold log2. nra.
Qed.
