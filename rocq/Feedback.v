(** * `dp feedback(d)`: h is a table of the node, the state and the d - 1 inputs under way *)

From Bellcert Require Export Graph Lookahead.

Definition check_feedback (A : arithmetic) (W : channel) (rate : formula)
    (g : graph) (ahead : nat) (h : tree formula) : bool :=
  let rate := evaluate A rate in
  let h := tree_map (evaluate A) h in
  let all_words := words (inputs W) ahead in
  all_steps W g A (fun q s x reward ways =>
    forallb (fun rest =>
      if is_feasible W (x :: rest) s then
        at_most (add reward (expected ways (fun m => entry h (place W (next_pair W g q m) rest))))
                (add rate (entry h (place W (pair_of W q s) (removelast (x :: rest)))))
      else true) all_words).

Theorem feedback_sound {A roots} (M : model A roots) W rate g ahead h f :
  is_channel W -> check_feedback A W rate g ahead h = true -> later_than ahead f = true ->
  capacity_at_most W f (value roots rate).
Proof.
  intros HW Hcheck Hf. destruct (table_bounded (value roots) h) as [c Hc].
  apply (by_potentials W f _ c 0 ahead (graph_test W g A roots) HW); [intros; apply (chances_test M) |].
  intros start n encoder G Hstart Hobeys HG. set (send := sender f encoder) in *.
  exists (fun past s => value roots (entry h (place W (pair_of W (node W g start past) s) (upcoming send ahead past)))).
  split; [intros; apply Hc |]. intros past s Hn Hjoint.
  destruct (each_step W g A M Hcheck HW Hstart Hobeys HG (past := past) ltac:(lia) Hjoint) as (reward & Hreward & H).
  rewrite forallb_forall in H. specialize (H _ (upcoming_word encoder Hobeys ahead (0%N :: past))). fold send in H.
  change (send past :: upcoming send ahead (0%N :: past)) with (upcoming send (S ahead) past) in H.
  rewrite (upcoming_feasible Hf encoder Hobeys HW Hstart), <- upcoming_snoc, removelast_last in H by (easy || lia).
  apply (at_most_above M _ _ _ _ H); [apply add_above; [easy |] | rewrite entry_map; auto with means].
  apply (expected_above M HW (proj1 Hobeys past) (possible_state HW Hstart Hobeys _ _ Hjoint)). intros m _.
  rewrite entry_map, (upcoming_next Hf encoder ahead (output m)) by lia. apply means_above, evaluate_means.
Qed.
