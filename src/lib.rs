//! Proves or refutes Bellman certificates, which bound the capacity of channels with memory.
//!
//! ```
//! use bellcert::{Options, Verdict};
//!
//! let certificate = "
//!     use trapdoor
//!     graph markov(1)
//!     test = [[2/3, 1/3], [1/3, 2/3]]
//!     rho = log2(3/2)
//!     h(z) = max(z[0,1], z[1,0])
//! ";
//! let check = |claim| bellcert::verify("trapdoor", certificate.as_bytes(), &Options::new().claim(claim));
//! assert_eq!(check("capacity <= 0.585").verdict(), Verdict::Pass);
//! assert_eq!(check("capacity <= 0.5849").verdict(), Verdict::Fail);
//! ```
#![warn(missing_docs)]

// The wheel's `bellcert` command is the binary's own code, which knows the library by this name.
#[cfg(feature = "python")]
extern crate self as bellcert;

mod api;
mod budget;
#[cfg(feature = "python")]
mod cli;
mod explain;
mod export;
mod inspect;
mod kernel;
mod limits;
mod meaning;
mod number;
mod paper;
#[cfg(feature = "python")]
mod python;
mod read;
mod report;
mod search;
mod solve;
mod stop;
mod tables;
#[cfg(test)]
mod testing;
mod text;
mod verify;

pub use api::*;
pub use explain::Verdict;
