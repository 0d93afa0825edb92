//! One file for each output format. Knows nothing of proving: it prints what `verify` found.

pub mod json;
pub mod text;
