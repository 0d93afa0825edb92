(** * Short spellings for the data of a certificate

    Rocq reads machine integers much faster than other numbers. Nothing is proved of these
    functions: the checker takes whatever they give. *)

From Coq Require Export Uint63.
From Bellcert Require Export Intervals Checker.

Definition naturals (l : list int) : list N := map (fun i => Z.to_N (to_Z i)) l.
Definition integers (l : list int) : list formula := map (fun i => Int (to_Z i)) l.
Definition fractions (denominator : Z) (l : list int) : list formula :=
  map (fun a => Over a (Int denominator)) (integers l).

Definition formulas : list formula -> tree formula := table (Int 0).

(** The moves are listed by state, then input. *)
Definition listed_channel (inputs outputs states : N) (moves : list (list move)) : channel :=
  let moves := table [] moves in Build_channel inputs outputs states (fun x s => entry moves (s * inputs + x)).

Definition listed_beliefs (laws : list (list Q)) : N -> N -> Q :=
  let laws := table [] laws in fun i s => nth (N.to_nat s) (entry laws i) 0%Q.
