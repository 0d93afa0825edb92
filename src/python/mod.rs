//! `bellcert._core`, which the package in `python/` wraps. It is private to that package, and `_core.pyi` describes it.

mod workers;

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use pyo3::prelude::*;

use crate::api::{Options, Report, Search, Table, propose, read_all, to_html, to_json};
use crate::budget::Budget;
use crate::explain::{Run, Verdict};
use crate::number::Case;
use crate::read::certificate::read;
use crate::read::syntax::Source;
use crate::report::html::Exhibit;
use crate::tables::{Content, Supplied};

/// The exit code of a Rust program that panics.
const PANICKED: u8 = 101;

/// A certificate or a model.
#[derive(FromPyObject)]
enum Input {
    Text { text: String },
    File { path: PathBuf },
}

impl Input {
    /// Its name, and its bytes or why there are none.
    fn read(self) -> (String, Result<Vec<u8>, String>) {
        match self {
            Input::Text { text } => ("<text>".into(), Ok(text.into_bytes())),
            Input::File { path } => {
                let file = std::fs::File::open(&path).map_err(|error| format!("cannot read the file: {error}"));
                (path.to_string_lossy().into(), file.and_then(read_all))
            }
        }
    }
}

#[derive(FromPyObject)]
enum Given {
    Bytes { contents: pyo3::pybacked::PyBackedBytes },
    Listed { shape: Vec<usize>, entries: Vec<String> },
    File { path: PathBuf },
    Refused { reason: String },
}

/// Takes what it needs from Python now, and reads a file only when it is called.
fn table(name: String, given: Given) -> Box<dyn FnOnce() -> Table + Send> {
    let content = match given {
        Given::File { path } => return Box::new(move || Table::open(&name, path)),
        Given::Bytes { contents } => Content::File { bytes: contents.to_vec(), variable: None },
        Given::Listed { shape, entries } => Content::Listed { shape, entries },
        Given::Refused { reason } => Content::Refused(reason),
    };
    Box::new(move || Table(Supplied { name, origin: String::new(), content }.into()))
}

/// A report, with what it is about. Pictures cost time, so they are drawn only for a page.
#[pyclass(frozen, module = "bellcert._core")]
struct Checked(Arc<Subject>);

struct Subject {
    report: Report,
    /// Empty if the file could not be read.
    bytes: Vec<u8>,
    options: Options,
}

impl Checked {
    fn new(report: Report, bytes: Vec<u8>, options: Options) -> Checked {
        Checked(Arc::new(Subject { report, bytes, options }))
    }
}

#[pymethods]
impl Checked {
    fn verdict(&self) -> String {
        self.0.report.verdict().to_string()
    }

    fn json(&self) -> String {
        to_json(std::slice::from_ref(&self.0.report))
    }

    fn text(&self, py: Python) -> PyResult<String> {
        let subject = Arc::clone(&self.0);
        workers::run(py, move |_| subject.report.to_text(false))
    }

    fn page(&self, py: Python, is_illustrated: bool) -> PyResult<String> {
        let subject = Arc::clone(&self.0);
        workers::run(py, move |abandoned| {
            let exhibit = (is_illustrated && !subject.bytes.is_empty()).then(|| subject.exhibit(abandoned));
            to_html(&[Report { exhibit, ..subject.report.clone() }])
        })
    }
}

impl Subject {
    /// The certificate is read again, but not verified again.
    fn exhibit(&self, abandoned: Arc<AtomicBool>) -> Exhibit {
        let Subject { report: Report { name, outcome, .. }, bytes, options } = self;
        let clock = until(options.clone(), abandoned).clock();
        let (mut source, case) = (Source::within(clock.clone()), Case::new(clock.into()));
        let certificate = source.add_bytes(name, bytes).and_then(|it| read(&mut source, it, &options.additions, &case));
        let run = Run { outcome: outcome.clone(), certificate: certificate.ok() };
        Exhibit::new(name, bytes, &options.additions, &run, Budget::with_grace(&case))
    }
}

fn until(mut options: Options, abandoned: Arc<AtomicBool>) -> Options {
    options.abandoned = Some(abandoned);
    options
}

fn duration(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)
}

#[pyfunction]
fn verify(py: Python, input: Input, claims: Vec<String>, settings: Vec<String>, timeout: f64) -> PyResult<Checked> {
    let options = settings.into_iter().fold(Options::new().timeout(duration(timeout)), Options::set);
    let options = claims.into_iter().fold(options, Options::claim);
    workers::run(py, move |abandoned| match input.read() {
        (name, Ok(bytes)) => {
            Checked::new(crate::api::verify(&name, &bytes[..], &until(options.clone(), abandoned)), bytes, options)
        }
        (name, Err(why)) => Checked::new(Report::unreadable(&name, &why), Vec::new(), options),
    })
}

/// Gives the certificate only if it passes.
#[pyfunction]
fn solve(
    py: Python,
    input: Input,
    tables: Vec<(String, Given)>,
    settings: Vec<String>,
    seconds: f64,
    timeout: f64,
) -> PyResult<(Option<String>, Checked)> {
    let tables: Vec<_> = tables.into_iter().map(|(name, given)| table(name, given)).collect();
    workers::run(py, move |abandoned| {
        let search = Search::new(duration(seconds)).until(Arc::clone(&abandoned));
        let search = tables.into_iter().map(|table| table()).fold(search, Search::table);
        // What is found has its settings written in it.
        let plain = Options::new().timeout(duration(timeout));
        let options = until(settings.into_iter().fold(plain.clone(), Options::set), abandoned);
        let (name, model) = match input.read() {
            (name, Ok(model)) => (name, model),
            (name, Err(why)) => return (None, Checked::new(Report::unreadable(&name, &why), Vec::new(), plain)),
        };
        match propose(&name, &model[..], &search, &options, |_| {}) {
            Ok(candidate) => {
                let (report, text) = (candidate.verify(), candidate.text());
                ((report.verdict() == Verdict::Pass).then(|| text.to_owned()), Checked::new(report, text.into(), plain))
            }
            Err(report) => (None, Checked::new(*report, model, plain)),
        }
    })
}

/// The `bellcert` command. It takes over the process's signals, and may end it.
#[pyfunction]
fn command(py: Python, arguments: Vec<OsString>) -> u8 {
    let words = std::iter::once("bellcert".into()).chain(arguments);
    py.detach(|| std::panic::catch_unwind(|| crate::cli::run(words)).unwrap_or(PANICKED))
}

// The pools rely on the interpreter's lock.
#[pymodule(gil_used = true)]
fn _core(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("TABLE_ENTRIES", crate::limits::TABLE_ENTRIES)?;
    module.add_class::<Checked>()?;
    module.add_function(wrap_pyfunction!(verify, module)?)?;
    module.add_function(wrap_pyfunction!(solve, module)?)?;
    module.add_function(wrap_pyfunction!(command, module)?)
}
