//! The names that a file defines, and what each may refer to.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::call::is_builtin_name;
use super::{Reliance, Shape, Term};
use crate::budget::Clock;
use crate::limits::DEFINITIONS;
use crate::read::syntax::Pace;
use crate::read::syntax::tree::{Label, Name, Range};
use crate::stop::{Result, Span, Stop};
use crate::text::quote;

#[derive(Debug)]
pub struct Definition {
    pub name: Name,
    pub meaning: Meaning,
    pub reliance: Reliance,
    pub(super) signature: Signature,
}

#[derive(Debug)]
pub enum Meaning {
    /// A `let`, or `rho`.
    Let(Term),
    /// `value` is what `--set` gives it.
    Param { range: Rc<Range<Term>>, value: Option<Term> },
    /// `sides` are those of the equation.
    Root { range: Range<Term>, sides: Vec<Term> },
}

impl Definition {
    /// Whether it has one value wherever it is used.
    pub fn is_constant(&self) -> bool {
        self.signature.parameters.is_empty() && self.signature.needs == Needs::NOTHING
    }

    /// What a `let` stands for.
    pub fn body(&self) -> Option<&Term> {
        if let Meaning::Let(body) = &self.meaning { Some(body) } else { None }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    /// A number or a label.
    #[default]
    Value,
    Condition,
    Belief,
}

/// What a term refers to beyond constants. The same set says what a statement may refer to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Needs {
    pub belief: bool,
    /// `reward` or `next`.
    pub program: bool,
    pub h: bool,
}

impl Needs {
    pub const NOTHING: Needs = Needs { belief: false, program: false, h: false };
    pub const ALL: Needs = Needs { belief: true, program: true, h: true };
}

#[derive(Clone, Debug, Default)]
pub struct Signature {
    /// `None` for a parameter that the body never uses.
    pub parameters: Vec<Option<Kind>>,
    pub result: Kind,
    pub needs: Needs,
    /// How deeply evaluating it recurses.
    pub depth: usize,
}

pub struct Scope<'a> {
    pub shape: &'a Shape,
    pub definitions: Vec<Definition>,
    /// The definitions made so far, by name.
    pub names: HashMap<String, usize>,
    /// Where each name of the whole file is defined.
    pub declared: HashMap<String, Span>,
    /// The definitions that are integer parameters. In one member each is a constant, as a `let` is.
    pub integers: HashSet<usize>,
    /// The labels that are names, and the names inside tuples.
    pub labels: HashSet<Rc<str>>,
    /// How deeply evaluating `h` recurses, once it is defined.
    pub h_depth: Option<usize>,
    pub finds_h: bool,
    /// The time for resolving.
    pub clock: Clock,
}

impl<'a> Scope<'a> {
    /// A scope in which no name is defined.
    pub fn empty(shape: &'a Shape) -> Scope<'a> {
        let (names, declared) = (HashMap::new(), HashMap::new());
        Scope {
            shape,
            definitions: Vec::new(),
            names,
            declared,
            integers: HashSet::new(),
            labels: HashSet::from(["?".into()]),
            h_depth: None,
            finds_h: false,
            clock: Clock::default(),
        }
    }

    pub fn with_labels(shape: &'a Shape, clock: &Clock) -> Result<Scope<'a>> {
        let (mut labels, mut pace) = (HashSet::new(), Pace::new(clock));
        for label in shape.alphabets().flat_map(|alphabet| &alphabet.labels) {
            pace.spend(1)?;
            label.each_simple(&mut |part| {
                if let Label::Symbol(name) = part {
                    labels.insert(Rc::clone(name));
                }
            });
        }
        Ok(Scope { labels, clock: clock.clone(), ..Scope::empty(shape) })
    }

    /// Which belief a name stands for, in a program that has it.
    pub fn belief(&self, name: &str) -> Option<usize> {
        let name = match name {
            "β" => "beta",
            "γ" => "gamma",
            other => other,
        };
        self.shape.belief_names().iter().position(|belief| *belief == name)
    }

    /// Announces a name that a `let`, `param` or `root` will define.
    pub fn declare(&mut self, name: &Name) -> Result<()> {
        let problem = if is_builtin_name(&name.text) || name.text == "rho" {
            "is part of the language"
        } else if self.belief(&name.text).is_some() {
            "is the state of the program"
        } else if self.labels.contains(name.text.as_str()) {
            "is a label"
        } else if self.declared.insert(name.text.clone(), name.span).is_some() {
            "is defined twice"
        } else if self.declared.len() - usize::from(self.declared.contains_key("rho")) > DEFINITIONS {
            return Err(Stop::invalid(name.span, format!("the file is past the limit of {DEFINITIONS} definitions")));
        } else {
            return Ok(());
        };
        let help = if name.text == "rho" { "write `rho = ...`, without `let`" } else { "choose another name" };
        Err(Stop::invalid(name.span, format!("{} {problem}", quote(&name.text))).help(help))
    }

    pub fn define(&mut self, name: &Name, meaning: Meaning, signature: Signature) -> usize {
        self.names.insert(name.text.clone(), self.definitions.len());
        let reliance = Reliance::of_next(&meaning, &self.definitions);
        self.definitions.push(Definition { name: name.clone(), meaning, reliance, signature });
        self.definitions.len() - 1
    }

    /// The definition that a name at `span` refers to, if the file has one.
    pub fn lookup(&self, name: &str, span: Span) -> Result<Option<usize>> {
        let (index, declared) = (self.names.get(name).copied(), self.declared.get(name));
        // Claims are read last, and see `rho` wherever it stands.
        let later = declared.is_some_and(|declared| declared.start > span.start) && (name != "rho" || index.is_none());
        if later {
            return Err(Stop::invalid(span, format!("{} is used before it is defined", quote(name)))
                .help("move its definition above this line"));
        }
        if declared.is_some() && index.is_none() {
            return Err(Stop::invalid(span, format!("{} is used in its own definition", quote(name))));
        }
        Ok(index)
    }

    /// Refuses, as a variable of a head, a name that could be taken for a fixed value.
    pub fn check_variable(&self, name: &str, span: Span) -> Result<()> {
        if !self.declared.contains_key(name) {
            return Ok(());
        }
        Err(Stop::invalid(span, format!("{} is defined in this file, so it cannot stand in a head", quote(name)))
            .help("write a label, `_`, or a variable with a name of its own"))
    }
}
