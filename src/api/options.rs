//! What a caller may ask for.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::budget::Clock;
use crate::read::certificate::{AddedClaim, Additions};

/// What to add to a certificate, and how long to try.
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) additions: Additions,
    pub(super) timeout: Duration,
    pub(super) illustrated: bool,
    pub(super) strict: bool,
    /// Set once nobody waits for the result.
    pub(crate) abandoned: Option<Arc<AtomicBool>>,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            additions: Default::default(),
            timeout: crate::limits::SECONDS,
            illustrated: false,
            strict: false,
            abandoned: None,
        }
    }
}

impl Options {
    /// No additions, and 60 seconds.
    pub fn new() -> Options {
        Options::default()
    }

    /// The time for a certificate that is begun now.
    pub(crate) fn clock(&self) -> Clock {
        let mut clock = Clock::new(self.timeout);
        clock.stop = self.abandoned.clone();
        clock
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
        self.additions.claims.push(AddedClaim { text: claim.into(), place: None, places: None });
        self
    }

    /// The time for one certificate, after which what is left is undecided.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Options {
        Options { timeout, ..self }
    }

    /// Does without the shortcuts of machine arithmetic, as `--exact` does. It is much slower.
    #[must_use]
    pub fn exact(mut self) -> Options {
        self.additions.exact = true;
        self
    }

    /// Makes a file with a warning an error, as `--strict` does.
    #[must_use]
    pub fn strict(self) -> Options {
        Options { strict: true, ..self }
    }

    /// Also gathers what only [`to_html`](crate::to_html) shows: the file's SHA-256, its source, and pictures.
    #[must_use]
    pub fn illustrated(self) -> Options {
        Options { illustrated: true, ..self }
    }
}
