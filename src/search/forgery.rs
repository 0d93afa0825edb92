//! Ways in which a search might try to make a proof. None may compile: `tests/suite/boundary.rs` builds the library
//! with `--cfg forgery`, and expects the error that each line names.

use std::rc::Rc;

use crate::kernel::signs::{Branch, Empty, Problem, Region};
use crate::kernel::theorems::{Goal, InCase, Pass, Scope, Theorems};
use crate::kernel::{Answer, Lemma, Proof};

fn forge(region: Rc<Region>, branch: &Branch, theorems: &Theorems, mut proof: Proof<InCase>, lemma: Lemma) {
    let _ = Proof::new(()); // E0624
    let _ = Lemma::PROVED; // E0624
    let _ = Lemma::when(true); // E0624
    let _: Answer<Goal> = Answer::proved(Goal::Bound); // E0624
    let _ = lemma.hence(Goal::Bound); // E0624
    let _ = proof.statement; // E0616
    let _ = &mut proof.goal; // E0616
    let _: Empty = region.empty(); // E0624
    let _ = region.emptiness.take(); // E0616
    let _ = branch.enter(region); // E0624
    let _ = branch.set_aside.take(); // E0616
    let _ = theorems.everywhere.borrow_mut().insert((Scope::File, Goal::Bound)); // E0616
    let _ = |mut problem: Problem| problem.value = 0.into(); // E0616
    let _ = |problem: Problem, lemma| problem.solved_by(lemma); // E0624
    let _ = |region: Rc<Region>| region.prover().roots.take(); // E0616
    let _ = Pass(Vec::new()); // E0423
}
