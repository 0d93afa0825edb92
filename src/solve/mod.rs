//! Completes a draft into a certificate. Untrusted floating point: whatever it writes goes through `verify`
//! like any other file, and nothing above imports it.
#![allow(clippy::float_arithmetic)]

mod algebraic;
mod ascent;
mod contexts;
mod draft;
mod earlier;
mod exact;
mod feedback;
mod graphs;
mod loops;
mod lower;
mod modes;
mod program;
mod settings;
mod source;
mod supplied;
mod test;
mod tracker;
mod tree;
mod upper;
mod write;

use std::borrow::Cow;
use std::sync::Arc;

use crate::budget::Clock;
use crate::explain::{Note, Outcome, reason};
use crate::read::certificate::Side;
use crate::read::warnings::Warning;
use crate::stop::Stop;
use crate::tables::{Intake, Supplied};
use draft::Draft;
use earlier::Earlier;

/// What is asked for, beyond what the draft says.
#[derive(Clone, Debug, Default)]
pub struct Goal {
    /// Search the Q-graphs of up to so many nodes.
    pub nodes: Option<usize>,
    pub lower: bool,
    pub seed: u64,
    /// Whether the draft is an earlier result, to be improved.
    pub continues: bool,
    pub tables: Vec<Arc<Supplied>>,
}

impl Goal {
    fn supplies(&self, name: &str) -> bool {
        self.tables.iter().any(|table| table.name == name)
    }
}

pub struct Session<'a> {
    pub name: &'a str,
    pub goal: &'a Goal,
    /// Whether a draft with a warning is refused.
    pub strict: bool,
    /// Starts the time for reading a draft.
    pub reading: &'a (dyn Fn() -> Clock + Sync),
    /// When the search should end.
    pub clock: Clock,
    /// Is told the best so far.
    pub progress: &'a (dyn Fn(Side, String) + Sync),
    /// The verifier.
    pub check: &'a (dyn Fn(&str) -> Outcome + Sync),
}

/// Why there is no certificate.
pub enum Failure {
    /// The draft is at fault, as the verifier would put it.
    Draft(Box<Outcome>),
    /// It has these warnings, and none is allowed.
    Warned(Vec<Warning>),
    Search(Box<Note>),
}

impl Failure {
    fn no_rho() -> Failure {
        let why = "no rho serves: the test gives probability 0 to an output that can occur";
        Failure::because(why, "make it positive, or leave `test` out")
    }

    fn stopped(stop: Stop) -> Failure {
        Failure::because(&reason(stop).message, "take a smaller graph or window, or more `--seconds`")
    }

    fn because(message: &str, help: &str) -> Failure {
        Failure::Search(Box::new(Note { help: Some(help.into()), ..Note::plain(message) }))
    }
}

type Found<T> = Result<T, Failure>;

#[derive(Clone, Debug)]
pub struct Completed {
    /// The draft's, with what it lacks added below.
    pub text: String,
    /// One for each claim that the text has as a comment, and for each doubt about a table.
    pub set_aside: Vec<Warning>,
    pub tables: Vec<Intake>,
}

/// `settings` are those of `--set`.
pub fn complete(bytes: &[u8], settings: &[String], session: &Session) -> Found<Completed> {
    let (model, earlier) = session.goal.continues.then(|| Earlier::read(bytes, session)).transpose()?.unzip();
    let bytes = model.as_ref().map_or(bytes, String::as_bytes);
    let (bytes, tables) = match session.goal.tables[..] {
        [] => (Cow::from(bytes), Vec::new()),
        _ => supplied::insert(bytes, settings, session).map(|(text, tables)| (text.into_bytes().into(), tables))?,
    };
    let mut draft = Draft::read(session.name, &bytes, settings, session.goal, (session.reading)())?;
    draft.set_aside.extend(tables.iter().filter_map(Intake::warning));
    draft.wants_lower |= earlier.as_ref().is_some_and(|earlier| earlier.lower.is_some());
    draft.earlier = earlier.unwrap_or_default();
    if session.strict && !(draft.given.warnings.is_empty() && draft.set_aside.is_empty()) {
        return Err(Failure::Warned([draft.given.warnings, draft.set_aside].concat()));
    }
    if draft.wants_lower && !draft.given.takes_a_source && !draft.has("source") {
        let why = "no lower bound follows: the channel is not indecomposable, or `allowed` traps its state";
        return Err(Failure::because(why, "ask for an upper bound alone"));
    }
    let claim = feedback::claim_of_encoder(&draft, session);
    let (upper, lower) = at_once(|| feedback::with_upper(&draft, session), || lower::complete(&draft, session));
    let (upper, lower) = (draft.earlier.or_upper(upper, &draft, session), draft.earlier.or_lower(lower));
    Ok(Completed { text: [draft.text, upper?, claim, lower?].concat(), set_aside: draft.set_aside, tables })
}

fn at_once<T: Send>(first: impl FnOnce() -> T + Send, second: impl Fn() -> T + Sync) -> (T, T) {
    // A new thread would leave the caller's pool for the global one.
    if rayon::current_thread_index().is_some() {
        return rayon::join(first, &second);
    }
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().spawn_scoped(scope, &second);
        let first = first();
        let joined = thread.map(|thread| thread.join().unwrap_or_else(|bug| std::panic::resume_unwind(bug)));
        (first, joined.unwrap_or_else(|_| second()))
    })
}
