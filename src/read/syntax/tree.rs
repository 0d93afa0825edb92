//! The syntax tree. Chains of one precedence are flat lists, so a long sum is not a deep tree.

use std::cmp::Ordering;
use std::fmt;
use std::rc::Rc;

use super::set::{Generator, Set};
use super::{Literal, Packed};
use crate::limits::TUPLE_PARTS;
use crate::stop::{Result, Span, Stop};

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// A letter of an alphabet.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Label {
    Integer(i64),
    /// `?` or a name.
    Symbol(Rc<str>),
    /// Of two parts or more.
    Tuple(Rc<[Label]>),
}

impl Label {
    /// Parts are shared, so without a limit a short text could make a label too large to compare.
    pub fn tuple(parts: Vec<Label>) -> Result<Label> {
        let (tuple, mut size) = (Label::Tuple(parts.into()), 0);
        tuple.each_simple(&mut |_| size += 1);
        if size > TUPLE_PARTS {
            return Err(Stop::too_large(format!("this tuple is past the limit of {TUPLE_PARTS} parts")));
        }
        Ok(tuple)
    }

    /// Visits the integers and names that it is made of.
    pub fn each_simple(&self, visit: &mut impl FnMut(&Label)) {
        match self {
            Label::Tuple(parts) => parts.iter().for_each(|part| part.each_simple(visit)),
            simple => visit(simple),
        }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Label::Integer(value) => write!(out, "{value}"),
            Label::Symbol(name) => out.write_str(name),
            Label::Tuple(parts) => {
                write!(out, "({})", parts.iter().map(Label::to_string).collect::<Vec<_>>().join(", "))
            }
        }
    }
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Number(Literal),
    /// A name, or the label `?`.
    Name(String),
    Call(Box<Name>, Vec<Expr>),
    Index(Box<Expr>, Vec<Expr>),
    /// A row, a table or an indicator, depending on where it stands.
    Brackets(Vec<Expr>),
    /// Brackets that make up a whole table.
    Packed(Box<Packed>),
    Negate(Box<Expr>),
    /// Operators of one precedence, from left to right.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    Power(Box<Expr>, Box<Expr>),
    Compare(Box<Expr>, Vec<(Relation, Expr)>),
    Not(Box<Expr>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Cases(Vec<Arm<Expr>>),
    Tuple(Vec<Expr>),
    Generator(Box<Generator<Expr>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Xor,
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}

impl Relation {
    /// Whether it holds between two numbers that compare like this.
    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Relation::Less => order.is_lt(),
            Relation::AtMost => order.is_le(),
            Relation::Equal => order.is_eq(),
            Relation::Unequal => order.is_ne(),
            Relation::AtLeast => order.is_ge(),
            Relation::Greater => order.is_gt(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Arm<T> {
    pub value: T,
    /// `None` for `otherwise`.
    pub condition: Option<T>,
}

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum StatementKind {
    Format,
    Title(String),
    Cite(String),
    Alphabet(AlphabetName, Set<Expr>),
    Use(Name, Vec<Expr>),
    MarkovGraph(usize),
    Dp(Dp),
    Bellman(Bellman),
    Rho(Expr),
    Domain(Expr),
    Param(Vec<Name>, Range<Expr>),
    IntegerParam(Vec<Name>, Set<Expr>),
    Assume(Expr),
    Root {
        name: Name,
        range: Range<Expr>,
        left: Expr,
        right: Expr,
    },
    Let {
        name: Name,
        parameters: Vec<Name>,
        body: Expr,
    },
    /// The verifier is to find h.
    FindH,
    MarkovSource(usize),
    /// An encoder on the node and so many last inputs.
    EncoderMemory(usize),
    Depth(usize),
    InfiniteDepth,
    Claim {
        label: Option<String>,
        condition: Expr,
        at: Vec<(Name, Expr)>,
    },
    Clause {
        heads: Vec<Head>,
        value: Expr,
    },
}

impl StatementKind {
    /// The names that it gives by `let`, `param` or `root`.
    pub fn declared(&self) -> &[Name] {
        match self {
            StatementKind::Let { name, .. } | StatementKind::Root { name, .. } => std::slice::from_ref(name),
            StatementKind::Param(names, _) | StatementKind::IntegerParam(names, _) => names,
            _ => &[],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AlphabetName {
    Inputs,
    Outputs,
    States,
    Nodes,
    /// Those of a source's automaton.
    Modes,
}

impl AlphabetName {
    /// Those that name a set.
    pub const ALL: [AlphabetName; 4] =
        [AlphabetName::Inputs, AlphabetName::Outputs, AlphabetName::States, AlphabetName::Nodes];

    pub fn keyword(self) -> &'static str {
        match self {
            AlphabetName::Inputs => "inputs",
            AlphabetName::Outputs => "outputs",
            AlphabetName::States => "states",
            AlphabetName::Nodes => "nodes",
            AlphabetName::Modes => "modes",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dp {
    Belief,
    InputDriven,
    Posterior,
    Window(usize),
    /// The delay is at least 1.
    Feedback(usize),
    /// `Feedback(1)`, with the state shown so many steps late: at least 1.
    Hidden(usize),
}

impl Dp {
    pub fn is_finite(self) -> bool {
        matches!(self, Dp::Window(_) | Dp::Feedback(_) | Dp::Hidden(_))
    }
}

impl fmt::Display for Dp {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Dp::Belief => write!(out, "belief"),
            Dp::InputDriven => write!(out, "input_driven"),
            Dp::Posterior => write!(out, "posterior"),
            Dp::Window(length) => write!(out, "window({length})"),
            Dp::Feedback(delay) => write!(out, "feedback({delay})"),
            Dp::Hidden(lag) => write!(out, "hidden({lag})"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bellman {
    Equation,
    Inequality,
}

/// The interval of a `param` or a `root`.
#[derive(Debug)]
pub struct Range<T> {
    pub lower: T,
    pub upper: T,
    pub includes_lower: bool,
    pub includes_upper: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TableName {
    Channel,
    NextState,
    Transition,
    Allowed,
    NextNode,
    Test,
    NextMode,
    Source,
    Encoder,
    H,
    Policy,
    /// The policy of `dp posterior`: a law of the input, given the belief and the channel state.
    Action,
}

impl TableName {
    /// One for each keyword.
    pub const ALL: [TableName; 11] = {
        use TableName::*;
        [Channel, NextState, Transition, Allowed, NextNode, Test, NextMode, Source, Encoder, H, Policy]
    };

    pub fn keyword(self) -> &'static str {
        match self {
            TableName::Channel => "channel",
            TableName::NextState => "next_state",
            TableName::Transition => "transition",
            TableName::Allowed => "allowed",
            TableName::NextNode => "next_node",
            TableName::NextMode => "next_mode",
            TableName::Test => "test",
            TableName::Source => "source",
            TableName::Encoder => "encoder",
            TableName::H => "h",
            TableName::Policy | TableName::Action => "policy",
        }
    }

    /// Whether its entries are written `name(outcome | conditions)`.
    pub fn is_conditional(self) -> bool {
        use TableName::*;
        matches!(self, Channel | Transition | Allowed | Test | Source | Encoder | Action)
    }
}

/// The left side of a clause.
#[derive(Debug)]
pub struct Head {
    pub table: TableName,
    /// `None` for a whole table.
    pub arguments: Option<Vec<(Pattern, Span)>>,
    /// How many arguments stand before `|`, if there is one.
    pub bar: Option<usize>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    /// A name here is a variable unless an alphabet declares it.
    Label(Label),
    Wildcard,
    /// Its parts are no rows.
    Tuple(Vec<(Pattern, Span)>),
    /// `.`: every outcome, given as a row.
    Row,
}
