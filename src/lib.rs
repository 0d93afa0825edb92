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

mod budget;
mod certificate;
mod dp;
mod eval;
mod limits;
mod model;
mod number;
mod prove;
mod region;
mod replay;
mod report;
mod stop;
mod syntax;
#[cfg(test)]
mod testing;
mod text;
mod verify;

use std::io::Read;
use std::time::Duration;

pub use verify::Verdict;
use verify::{Note, Outcome};

/// What to add to a certificate, and how long to try.
#[derive(Clone, Debug)]
pub struct Options {
    additions: certificate::Additions,
    timeout: Duration,
}

impl Default for Options {
    fn default() -> Options {
        Options { additions: Default::default(), timeout: Duration::from_secs(60) }
    }
}

impl Options {
    /// No additions, and 60 seconds.
    pub fn new() -> Options {
        Options::default()
    }

    /// Fixes a parameter, as `--set` does: `"eps=1/2"`.
    #[must_use]
    pub fn set(mut self, setting: impl Into<String>) -> Options {
        self.additions.settings.push(setting.into());
        self
    }

    /// Adds a claim, as `--claim` does: `"capacity <= 0.585"`.
    #[must_use]
    pub fn claim(mut self, claim: impl Into<String>) -> Options {
        self.additions.claims.push(claim.into());
        self
    }

    /// The time for one certificate, after which what is left is undecided.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Options {
        Options { timeout, ..self }
    }
}

/// What was found for one certificate.
#[derive(Clone, Debug)]
pub struct Report {
    name: String,
    outcome: Outcome,
}

impl Report {
    /// An `error` for a certificate that could not be opened, to stand among the others of a run.
    pub fn unreadable(name: &str, reason: &str) -> Report {
        Report { name: name.to_owned(), outcome: Outcome::Error(Note::plain(reason)) }
    }

    /// [`Verdict::Pass`] means that every check is proved.
    pub fn verdict(&self) -> Verdict {
        self.outcome.verdict()
    }

    /// The report for a person, with terminal colours or without. Its wording may change.
    pub fn to_text(&self, colour: bool) -> String {
        report::text::render(&self.name, &self.outcome, colour)
    }
}

/// The JSON document of `bellcert verify --format json`.
pub fn to_json(reports: &[Report]) -> String {
    report::json::document(reports.iter().map(|report| (report.name.as_str(), &report.outcome)))
}

/// Reads a certificate and checks it. `name` is what the report calls it.
pub fn verify(name: &str, certificate: impl Read, options: &Options) -> Report {
    let mut bytes = Vec::new();
    if let Err(error) = certificate.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes) {
        return Report::unreadable(name, &format!("cannot read the file: {error}"));
    }
    // A thread of its own, so that the nesting limits hold whatever stack the caller has.
    let outcome = std::thread::scope(|scope| {
        let work = || verify::run(name, &bytes, &options.additions, budget::Budget::new(options.timeout));
        let thread = std::thread::Builder::new().stack_size(limits::STACK_BYTES).spawn_scoped(scope, work);
        let thread = thread.map_err(|error| format!("cannot start the verifier: {error}"))?;
        thread.join().map_err(|_| "bellcert has a bug and gave up on this file; please report it".to_owned())
    });
    Report { name: name.to_owned(), outcome: outcome.unwrap_or_else(|reason| Outcome::Error(Note::plain(reason))) }
}
