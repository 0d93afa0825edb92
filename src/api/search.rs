//! Finds certificates.

use std::io::Read;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::{Options, Report, Table, on_deep_stack, read_all, verify};
use crate::budget::Clock;
use crate::explain::{Outcome, Verdict};
use crate::read::certificate::Side;
use crate::solve::{Completed, Failure, Goal, Session, complete};

/// What [`solve`] looks for, and for how long.
#[derive(Clone, Debug)]
pub struct Search {
    goal: Goal,
    time: Duration,
    stop: Option<Arc<AtomicBool>>,
}

impl Search {
    /// A search that ends within about this time, and sooner if nothing is left to gain.
    pub fn new(time: Duration) -> Search {
        Search { goal: Goal::default(), time, stop: None }
    }

    /// Searches the Q-graphs of up to so many nodes.
    #[must_use]
    pub fn nodes(mut self, most: usize) -> Search {
        self.goal.nodes = Some(most.clamp(1, crate::limits::SEARCHED_NODES));
        self
    }

    /// Finds a lower bound too.
    #[must_use]
    pub fn lower(mut self) -> Search {
        self.goal.lower = true;
        self
    }

    /// Takes the draft for a certificate that a search has written, and goes on from it. No bound gets worse.
    #[must_use]
    pub fn continuing(mut self) -> Search {
        self.goal.continues = true;
        self
    }

    /// Seeds the local search among graphs.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Search {
        self.goal.seed = seed;
        self
    }

    /// Takes a table as it is given, and finds the rest around it.
    #[must_use]
    pub fn table(mut self, table: Table) -> Search {
        self.goal.tables.push(table.0);
        self
    }

    /// Ends early, with the best so far, once the flag is set.
    #[must_use]
    pub fn until(self, stop: Arc<AtomicBool>) -> Search {
        Search { stop: Some(stop), ..self }
    }
}

/// Completes a draft, as `bellcert solve` does. `progress` is told the best so far, in words.
///
/// It gives the text of a certificate only if that passes. The report is that of the text, or says why there is
/// none. Parameters are fixed with [`Options::set`].
///
/// ```
/// let search = bellcert::Search::new(std::time::Duration::from_secs(20));
/// let draft = "use trapdoor\ngraph markov(1)".as_bytes();
/// let (certificate, report) = bellcert::solve("draft", draft, &search, &bellcert::Options::new(), |_| {});
/// assert!(certificate.unwrap().contains("rho = log2(3/2)") && report.verdict() == bellcert::Verdict::Pass);
/// ```
pub fn solve(
    name: &str,
    draft: impl Read,
    search: &Search,
    options: &Options,
    progress: impl Fn(&str) + Sync,
) -> (Option<String>, Report) {
    let candidate = match propose(name, draft, search, options, &progress) {
        Ok(candidate) => candidate,
        Err(report) => return (None, *report),
    };
    progress("verifying");
    let report = candidate.verify();
    ((report.verdict() == Verdict::Pass).then_some(candidate.completed.text), report)
}

/// The result of a search. It proves nothing until it is verified.
#[derive(Clone, Debug)]
pub struct Candidate {
    name: String,
    completed: Completed,
    options: Options,
}

impl Candidate {
    /// The draft, with what it lacked.
    pub fn text(&self) -> &str {
        &self.completed.text
    }

    /// The report on the text, under the options of the search.
    pub fn verify(&self) -> Report {
        let mut report = verify(&self.name, self.text().as_bytes(), &self.options);
        report.tables.clone_from(&self.completed.tables);
        let own = std::mem::take(&mut report.warnings);
        report = report.warned(&self.completed.set_aside);
        report.warnings.extend(own);
        report.warnings.sort_by_key(|warning| warning.place.as_ref().map(|place| place.line));
        report
    }
}

/// [`solve`] without its last verification, for a caller who wants to keep the result whatever the verdict.
///
/// # Errors
/// The report that says why nothing was found.
pub fn propose(
    name: &str,
    draft: impl Read,
    search: &Search,
    options: &Options,
    progress: impl Fn(&str) + Sync,
) -> Result<Candidate, Box<Report>> {
    let (mut options, mut clock) = (options.clone(), Clock::new(search.time));
    let settings = std::mem::take(&mut options.additions.settings);
    clock.stop = search.stop.clone();
    let check = |text: &str| {
        let plain = Options { abandoned: options.abandoned.clone(), ..Options::new() };
        verify(name, text.as_bytes(), &plain.timeout(search.time.max(Duration::from_secs(2)))).outcome
    };
    let reading = || options.clone().timeout(options.timeout.saturating_add(Duration::from_secs(1))).clock();
    // The two bounds are sought at once, and each keeps its half of the news.
    let halves = Mutex::new([None, None]);
    let progress = |side: Side, news: String| {
        let Ok(mut halves) = halves.lock() else { return };
        halves[usize::from(side == Side::Upper)] = Some(news);
        progress(&halves.iter().flatten().map(String::as_str).collect::<Vec<_>>().join("; "));
    };
    let session = Session {
        name,
        goal: &search.goal,
        strict: options.strict,
        reading: &reading,
        clock,
        progress: &progress,
        check: &check,
    };
    Err(Box::new(match read_all(draft).and_then(|bytes| on_deep_stack(|| complete(&bytes, &settings, &session))) {
        Ok(Ok(completed)) => return Ok(Candidate { name: name.to_owned(), completed, options }),
        Ok(Err(Failure::Draft(outcome))) => Report::new(name, *outcome),
        Ok(Err(Failure::Warned(warnings))) => {
            Report::new(name, Outcome::Checked(Box::default())).warned(&warnings).strict()
        }
        Ok(Err(Failure::Search(why))) => Report::new(name, Outcome::Error(*why)),
        Err(why) => Report::unreadable(name, &why),
    }))
}
