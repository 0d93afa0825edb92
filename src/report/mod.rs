//! One file for each output format. Knows nothing of proving: it prints what `verify` found.

pub mod github;
pub mod html;
pub mod json;
pub mod junit;
pub mod text;
mod wording;
