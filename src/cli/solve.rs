//! `bellcert solve`: a search, and what becomes of its result.

use std::io::Read;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use bellcert::{Options, Report, Search, Table, Verdict};

use super::arguments::Solve;
use super::files::File;
use super::output::Output;
use super::printer::Printer;
use super::progress::Progress;
use super::target::Target;
use super::{signals, sweep};

/// The result of so long a search is kept even if it fails: one claim that it misses may be all that is wrong.
const COSTLY: Duration = Duration::from_secs(60);

pub struct Solver<'a> {
    pub arguments: &'a Solve,
    name: String,
    draft: Vec<u8>,
    tables: Vec<Table>,
    stop: Arc<AtomicBool>,
}

/// What came of one search.
pub struct Attempt {
    /// It passes if and only if the target is written.
    pub report: Report,
    /// Where a result is kept that does not pass.
    pub unverified: Option<PathBuf>,
    /// The time of the search, without the last verification.
    pub took: Duration,
}

pub fn run(arguments: &Solve, output: &mut Output) -> Verdict {
    let mut printer = Printer::new(arguments.checking.format, output);
    let outcome = match &arguments.sweep {
        Some(values) => sweep::run(arguments, values, &mut printer),
        None => once(arguments, &mut printer),
    };
    if printer.reports.is_empty() {
        drop(printer);
    } else {
        printer.finish();
    }
    outcome.unwrap_or_else(|why| output.answer(Err(why)))
}

fn once(arguments: &Solve, printer: &mut Printer) -> Result<Verdict, String> {
    let target = Target::new(arguments.output.clone(), arguments.force)?;
    let Attempt { report, unverified, .. } =
        Solver::new(arguments)?.attempt(&target, arguments.seconds, None, &printer.progress)?;
    let verdict = report.verdict();
    printer.add(report);
    if verdict != Verdict::Pass {
        let kept =
            unverified.map_or(String::new(), |path| format!("; what was found is kept, unverified, in {path:?}"));
        printer.progress.say(&format!("{:?} is not written{kept}", target.path));
    }
    Ok(verdict)
}

impl Solver<'_> {
    /// Reads the draft and the tables. From then on a signal ends the search, and not the process.
    pub fn new(arguments: &Solve) -> Result<Solver<'_>, String> {
        let (file, mut draft) = (File::named(&arguments.model), Vec::new());
        let read = file.open().take(1 << 28).read_to_end(&mut draft);
        read.map_err(|error| format!("cannot read {:?}: {error}", file.name()))?;
        let tables = arguments.table.iter().map(|(name, path)| Table::open(name, path)).collect();
        Ok(Solver { arguments, name: file.name().into(), draft, tables, stop: signals::stop_flag() })
    }

    pub fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// Searches, with one more `setting` if there is one, and writes the result if it passes.
    pub fn attempt(
        &self,
        target: &Target,
        time: Duration,
        setting: Option<&String>,
        progress: &Progress,
    ) -> Result<Attempt, String> {
        let Solve { nodes, lower, continues, seed, set, checking, .. } = self.arguments;
        let search = Search::new(time).seed(*seed).until(Arc::clone(&self.stop));
        let search = nodes.map(usize::from).into_iter().fold(search, Search::nodes);
        let search = self.tables.iter().cloned().fold(search, Search::table);
        let search = if *lower { search.lower() } else { search };
        let search = if *continues { search.continuing() } else { search };
        let options = set.iter().chain(setting).fold(checking.options(), Options::set);
        let show = |news: &str| progress.show(&setting.map_or(news.into(), |setting| format!("{setting}; {news}")));

        let start = Instant::now();
        let found = bellcert::propose(&self.name, &self.draft[..], &search, &options, show);
        let took = start.elapsed();
        let candidate = match found {
            Ok(candidate) => candidate,
            Err(report) => return Ok(Attempt { report: *report, unverified: None, took }),
        };
        // It goes to disk first, in case the process is killed while it is verified.
        let staged = target.stage(candidate.text())?;
        show("verifying");
        let report = candidate.verify();
        let (report, unverified) = match report.verdict() {
            Verdict::Pass => {
                staged.commit()?;
                (report.renamed(&target.path.to_string_lossy()), None)
            }
            Verdict::Fail if took < COSTLY && !self.is_stopped() => (report, None),
            Verdict::Fail | Verdict::Undecided | Verdict::Error => (report, Some(staged.keep())),
        };
        Ok(Attempt { report, unverified, took })
    }
}
