//! The library's public interface. All of it is a promise to users, so it stays small.

mod evaluation;
mod export;
mod manuscript;
mod options;
mod search;
mod sweep;
mod table;

pub use crate::report::{Report, to_github, to_github_summary, to_html, to_json, to_junit};
pub use evaluation::{Evaluation, evaluate};
pub use export::{Export, export};
pub use manuscript::paper;
pub use options::Options;
pub use search::{Candidate, Search, propose, solve};
pub use sweep::Sweep;
pub use table::Table;

use std::cell::Cell;
use std::io::Read;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::budget::Budget;
use crate::limits;
use crate::report::html::Exhibit;

pub(crate) fn read_all(file: impl Read) -> Result<Vec<u8>, String> {
    // The room for a long file is taken in one step, since to grow is to copy. What is never filled costs nothing.
    const SHORT: usize = 1 << 21;
    let (mut bytes, mut file) = (Vec::new(), file.take(limits::FILE_BYTES as u64 + 1));
    let mut read = file.by_ref().take(SHORT as u64).read_to_end(&mut bytes);
    if matches!(read, Ok(SHORT)) {
        drop(bytes.try_reserve(16 * SHORT));
        read = file.read_to_end(&mut bytes);
    }
    read.map(|_| bytes).map_err(|error| format!("cannot read the file: {error}"))
}

thread_local! {
    /// Whether this thread has a stack of `STACK_BYTES`, in a pool that its work must not leave.
    pub(crate) static IS_DEEP: Cell<bool> = const { Cell::new(false) };
}

pub(crate) const BUG: &str = "bellcert has a bug and gave up on this file; please report it";

/// On a thread of its own, so that the nesting limits hold whatever stack the caller has.
fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, String> {
    if IS_DEEP.get() {
        return catch_unwind(AssertUnwindSafe(work)).map_err(|_| BUG.to_owned());
    }
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(limits::STACK_BYTES).spawn_scoped(scope, work);
        let thread = thread.map_err(|error| format!("cannot start the verifier: {error}"))?;
        thread.join().map_err(|_| BUG.to_owned())
    })
}

/// Reads a certificate and checks it. `name` is what the report calls it.
pub fn verify(name: &str, certificate: impl Read, options: &Options) -> Report {
    let work = |bytes: Vec<u8>| {
        let budget = Budget::from(options.clock());
        let (for_page, run) = (budget.with_grace(), crate::verify::run(name, &bytes, &options.additions, budget));
        let exhibit = options.illustrated.then(|| Exhibit::new(name, &bytes, &options.additions, &run, for_page));
        let warnings = run.certificate.as_ref().map_or(&[][..], |certificate| &certificate.warnings);
        let report = Report { exhibit, ..Report::new(name, run.outcome) }.warned(warnings);
        if options.strict { report.strict() } else { report }
    };
    let report = read_all(certificate).and_then(|bytes| on_deep_stack(|| work(bytes)));
    report.unwrap_or_else(|reason| Report::unreadable(name, &reason))
}
