(** * A test on a Q-graph: what `dp feedback` and `dp belief` share *)

From Bellcert Require Export Divergence.

Record graph := {
  nodes : N;
  edges : tree N;               (* by node, then output *)
  rows : tree (list formula);   (* by node *)
  starts : tree N;              (* by initial state *)
  live : tree bool              (* by node, then state: the pairs that may occur *)
}.

Section Graph.
  Context (W : channel) (g : graph).

  Definition pair_of (q s : N) : N := (q * states W + s)%N.
  Definition next_node (y q : N) : N := entry (edges g) (q * outputs W + y).
  Definition next_pair (q : N) (m : move) : N := pair_of (next_node (output m) q) (next m).
  Definition is_live (q s : N) : bool := (q <? nodes g)%N && entry (live g) (pair_of q s).
  Definition node (start : N) (past : list N) : N := fold_right next_node (entry (starts g) start) past.

  Context (A : arithmetic).

  (** The live pairs hold the starts and are closed, and [holds q s x reward ways] at each of them. *)
  Definition all_steps (holds : N -> N -> N -> A -> list (move * A) -> bool) : bool :=
    all_below (states W) (fun s => is_live (entry (starts g) s) s) &&
    all_below (nodes g) (fun q =>
      let cost := costs (outputs W) (entry (rows g) q) in
      all_below (states W) (fun s =>
        if is_live q s then
          all_below (inputs W) (fun x =>
            forallb (fun m => is_live (next_node (output m) q) (next m)) (moves W x s) &&
            match moves W x s with [] => true | _ => holds q s x (reward W x s cost) (ways W x s) end)
        else true)).

  Definition graph_test (roots : nat -> R) (start : N) (past : list N) : N -> R :=
    @chances A roots (outputs W) (entry (rows g) (node start past)).

  Lemma each_step {roots} (M : model A roots) {holds start send n G past s} :
    all_steps holds = true -> is_channel W -> (start < states W)%N -> obeys W send start n ->
    is_wealth (outputs W) (graph_test roots start) G -> (length past < n)%nat -> 0 < joint W send start past s ->
    exists reward, above M reward (gain W G (send past) past s) /\
      holds (node start past) s (send past) reward (ways W (send past) s) = true.
  Proof.
    intros [Hstarts Hsteps]%andb_prop HW Hstart Hobeys HG Hn Hjoint.
    pose proof (possible_state HW Hstart Hobeys _ _ Hjoint) as Hs.
    assert (Hat : forall q s x, is_live q s = true -> (s < states W)%N -> (x < inputs W)%N ->
      (forall m, In m (moves W x s) -> is_live (next_node (output m) q) (next m) = true) /\
      (allows W x s -> holds q s x (reward W x s (costs (outputs W) (entry (rows g) q))) (ways W x s) = true)).
    { intros q t x Hlive Ht Hx. destruct (andb_prop _ _ Hlive) as [Hq%N.ltb_lt _].
      pose proof (all_below_at _ _ _ (all_below_at _ _ _ Hsteps Hq) Ht) as H. cbv beta in H. rewrite Hlive in H.
      destruct (andb_prop _ _ (all_below_at _ _ _ H Hx)) as [Hclosed Hholds].
      split; [now apply forallb_forall |]. unfold allows. now destruct (moves W x t). }
    eexists.
    split; [apply (reward_above M HW (proj1 Hobeys past) Hs (fun past => entry (rows g) (node start past))), HG |].
    apply Hat; [| easy | apply Hobeys | now apply Hobeys].
    apply (invariant HW Hobeys (fun past s => is_live (node start past) s = true)); [| | easy].
    - apply (all_below_at _ _ _ Hstarts Hstart).
    - intros before t m Ht Hlive. now apply (Hat _ t _ Hlive Ht (proj1 Hobeys before)).
  Qed.
End Graph.
