//! Tests through the public interface, in one binary so that it is linked once.

mod belief;
mod capacity;
mod cases;
mod cli;
mod curved;
mod docs;
mod errors;
mod expressions;
mod finite;
mod limits;
mod model;
mod parameters;
mod prover;
mod random;
mod roots;
mod signs;
mod support;
