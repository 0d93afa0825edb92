//! What verifying one file found, as plain data for the reports.

use std::fmt;

use crate::kernel::theorems::Pass;
use crate::number::{Case, Decimal, Real};
use crate::read::syntax::{Place, Source};
use crate::stop::{Diagnostic, Result};
use crate::text::abridge;

/// The answer for a file. Over several files the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Verdict {
    /// Every check is proved.
    Pass,
    /// Nothing is refuted, but some check is neither proved nor refuted.
    Undecided,
    /// Some check is refuted, or a claim does not follow.
    Fail,
    /// The file cannot be read, is no complete certificate, or is past a limit.
    Error,
}

impl Verdict {
    /// The exit code of `bellcert verify`.
    pub fn exit_code(self) -> u8 {
        match self {
            Verdict::Pass => 0,
            Verdict::Fail => 1,
            Verdict::Error => 2,
            Verdict::Undecided => 3,
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(match self {
            Verdict::Pass => "pass",
            Verdict::Undecided => "undecided",
            Verdict::Fail => "fail",
            Verdict::Error => "error",
        })
    }
}

#[derive(Clone, Debug)]
pub enum Outcome {
    Error(Note),
    Checked(Box<Findings>),
}

impl Outcome {
    pub fn verdict(&self) -> Verdict {
        let Outcome::Checked(findings) = self else { return Verdict::Error };
        let is_whole = findings.pass.as_ref().is_some_and(Pass::is_of_whole_file);
        findings.verdict().max(if is_whole { Verdict::Pass } else { Verdict::Undecided })
    }
}

impl Findings {
    /// Of the members that they are about, which may not be the whole file.
    pub fn verdict(&self) -> Verdict {
        let verdict = |check: &Check| match check.status {
            Status::Pass => Verdict::Pass,
            Status::Fail => Verdict::Fail,
            // Only a failure skips a check; even so, what did not run never counts as proved.
            Status::Undecided | Status::Skipped => Verdict::Undecided,
        };
        let at_best = if self.pass.is_some() { Verdict::Pass } else { Verdict::Undecided };
        self.checks.iter().map(verdict).fold(at_best, Verdict::max)
    }
}

/// A message, with its place in the text.
#[derive(Clone, Debug)]
pub struct Note {
    pub message: String,
    pub place: Option<Place>,
    pub help: Option<String>,
}

impl Note {
    pub fn new(diagnostic: Diagnostic, source: &Source) -> Note {
        let Diagnostic { message, span, help } = diagnostic;
        Note { message, place: span.and_then(|span| source.place(span)), help }
    }

    pub fn plain(message: impl Into<String>) -> Note {
        Note { message: message.into(), place: None, help: None }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Findings {
    pub title: Option<String>,
    pub cites: Vec<String>,
    /// The parameters that `--set` has fixed, with their values.
    pub parameters: Vec<(String, String)>,
    /// The others with their intervals, and the assumptions, as written.
    pub ranges: Vec<(String, String)>,
    pub assumptions: Vec<String>,
    pub roots: Vec<RootFacts>,
    pub channel: Option<ChannelFacts>,
    pub graph: Option<GraphFacts>,
    pub program: Option<ProgramFacts>,
    pub rho: Option<Quantity>,
    /// As written, if it depends on a free parameter.
    pub rho_formula: Option<String>,
    pub checks: Vec<Check>,
    /// Without this, which only the kernel can make, the verdict is not `pass`.
    pub pass: Option<Pass>,
    /// Present once the Bellman inequality is proved.
    pub consequences: Option<Consequences>,
    pub source: Option<SourceFacts>,
    pub encoder: Option<SourceFacts>,
    /// Bounds that claims have proved, and that follow from none of the three above.
    pub claimed_bounds: Vec<String>,
    /// If the integer parameters have several values. The other facts are then those that all members share.
    pub members: Vec<MemberFacts>,
}

#[derive(Clone, Debug)]
pub struct MemberFacts {
    pub values: Vec<(String, String)>,
    pub findings: Findings,
}

#[derive(Clone, Debug)]
pub struct SourceFacts {
    /// How many last inputs it sees; `None` for an encoder that sees the state.
    pub order: Option<usize>,
    /// In its place, for a source on an automaton.
    pub modes: Option<usize>,
    /// `None` if it is infinite.
    pub depth: Option<usize>,
    /// A number that the capacity is at least, or why there is none. Left out for free parameters.
    pub bound: Option<std::result::Result<Quantity, String>>,
}

#[derive(Clone, Debug)]
pub struct RootFacts {
    pub name: String,
    pub range: String,
    pub equation: String,
    /// If no parameter is free.
    pub value: Option<Quantity>,
}

/// A property that is `None` was not settled, or depends on the parameters, or the model was not built.
#[derive(Clone, Debug)]
pub struct ChannelFacts {
    pub builtin: Option<String>,
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    /// Empty for a memoryless channel.
    pub states: Vec<String>,
    pub constrained: bool,
    pub unifilar: Option<bool>,
    pub input_driven: Option<bool>,
    pub connected: Option<bool>,
    pub indecomposable: Option<bool>,
}

#[derive(Clone, Debug)]
pub struct GraphFacts {
    pub markov_order: Option<usize>,
    pub nodes: usize,
    pub connected: Option<bool>,
    pub test_positive: Option<bool>,
    pub jointly_indecomposable: Option<bool>,
}

#[derive(Clone, Debug)]
pub struct ProgramFacts {
    pub dp: String,
    pub equation: bool,
    /// Its `domain` statements, as written.
    pub domain: Vec<String>,
    /// "the simplex of 4 coordinates", "16 states".
    pub states: String,
}

#[derive(Clone, Debug)]
pub struct Consequences {
    /// The capacities that are at most rho, as a claim names them, or why there is none.
    pub bounded: std::result::Result<Vec<String>, String>,
    /// rho is the program's optimal average reward.
    pub optimal: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum CheckName {
    Model,
    Defined,
    Domain,
    Bound,
    Attained,
    Claim,
}

impl CheckName {
    /// Whether only an upper bound rests on it.
    pub fn is_of_program(self) -> bool {
        matches!(self, CheckName::Domain | CheckName::Bound | CheckName::Attained)
    }

    pub fn as_str(self) -> &'static str {
        match self {
            CheckName::Model => "model",
            CheckName::Defined => "defined",
            CheckName::Domain => "domain",
            CheckName::Bound => "bound",
            CheckName::Attained => "attained",
            CheckName::Claim => "claim",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Pass,
    Fail,
    Undecided,
    Skipped,
}

impl Status {
    pub fn as_str(self) -> &'static str {
        match self {
            Status::Pass => "pass",
            Status::Fail => "fail",
            Status::Undecided => "undecided",
            Status::Skipped => "skipped",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Check {
    pub name: CheckName,
    pub status: Status,
    pub note: Note,
    /// A claim's label, and its text.
    pub label: Option<String>,
    pub statement: Option<String>,
    pub counterexample: Option<Counterexample>,
    pub least_rho: Option<Quantity>,
    /// For `bound`: conditions on the parameters under which it would hold.
    pub missing: Vec<String>,
    /// For a decimal in a manuscript: the tightest with as many digits that is proved.
    pub tightest: Option<String>,
}

impl Check {
    pub fn new(name: CheckName, status: Status, note: Note) -> Check {
        Check {
            name,
            status,
            note,
            label: None,
            statement: None,
            counterexample: None,
            least_rho: None,
            missing: Vec::new(),
            tightest: None,
        }
    }
}

/// An exact number, with decimals below and above it.
#[derive(Clone, Debug)]
pub enum Quantity {
    Finite {
        /// `None` if it is too long to be of use, or is known only by its bounds.
        exact: Option<String>,
        lower: Decimal,
        upper: Decimal,
    },
    Infinite {
        negative: bool,
    },
    /// It depends on parameters.
    Formula(String),
}

impl Quantity {
    pub fn new(value: &Real, case: &Case) -> Result<Quantity> {
        let (lower, upper) = value.decimals(case)?;
        let exact = (!value.is_long()).then(|| value.canonical(case)).transpose()?;
        Ok(Quantity::Finite { exact: exact.map(|exact| exact.to_string()), lower, upper })
    }

    /// A number of which only these bounds are known.
    pub fn between(lower: &Real, upper: &Real, case: &Case) -> Result<Quantity> {
        Ok(Quantity::Finite {
            exact: None,
            lower: lower.decimals_to(13, case)?.0,
            upper: upper.decimals_to(13, case)?.1,
        })
    }
}

/// `1/2 = 0.5`, or `log2(3) in [1.5849625007, 1.5849625008]`. With `#`, the exact form is never cut short.
impl fmt::Display for Quantity {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Quantity::Infinite { negative } => out.write_str(if *negative { "-inf" } else { "inf" }),
            Quantity::Formula(text) => out.write_str(&abridge(text, 160)),
            Quantity::Finite { exact: None, lower, upper } => {
                write!(out, "in [{}, {}]", abridge(&lower.compact(), 60), abridge(&upper.compact(), 60))
            }
            Quantity::Finite { exact: Some(exact), lower, upper } => {
                let exact = abridge(exact, if out.alternate() { usize::MAX } else { 160 });
                match (lower.compact(), upper.compact()) {
                    (lower, upper) if lower != upper => {
                        write!(out, "{exact} in [{}, {}]", abridge(&lower, 60), abridge(&upper, 60))
                    }
                    (decimal, _) if decimal == exact || (exact.len() > 12 && decimal.len() < exact.len()) => {
                        out.write_str(&decimal)
                    }
                    (decimal, _) => write!(out, "{exact} = {}", abridge(&decimal, 60)),
                }
            }
        }
    }
}

#[derive(Clone, Debug)]
pub enum ShownState {
    /// The coordinates other than 0, by name.
    Belief(Vec<(String, String)>),
    /// Each component's variable and label.
    Finite(Vec<(String, String)>),
}

#[derive(Clone, Debug, Default)]
pub struct Counterexample {
    pub parameters: Vec<(String, String)>,
    pub roots: Vec<(String, Quantity)>,
    pub state: Option<ShownState>,
    pub action: Option<String>,
    /// In its place, for `dp posterior`: the law of the input, with its name, for each channel state.
    pub distribution: Vec<(String, Vec<String>)>,
    /// The linear function that h equals around the state, and where it does.
    pub piece: Option<Piece>,
    /// The next states, with their probabilities.
    pub next: Vec<(String, ShownState)>,
    pub next_piece: Option<Piece>,
    pub terms: Option<Terms>,
    /// For `attained`: an action with a smaller residual, and that residual.
    pub better: Option<(String, Quantity)>,
    /// For a claim: the two sides of the comparison that is false.
    pub sides: Option<[Quantity; 2]>,
}

#[derive(Clone, Debug)]
pub struct Piece {
    pub formula: String,
    pub conditions: Vec<String>,
}

/// `residual = rho + h - reward - next_h`.
#[derive(Clone, Debug)]
pub struct Terms {
    pub rho: Quantity,
    pub h: Quantity,
    pub reward: Quantity,
    pub next_h: Quantity,
    pub residual: Quantity,
}
