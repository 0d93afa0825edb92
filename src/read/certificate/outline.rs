//! Which statements a file must have, and which it may not have together.

use std::collections::HashMap;

use super::{GraphKind, Shape, builtin};
use crate::read::syntax::tree::{Bellman, Dp, Statement, StatementKind, TableName};
use crate::stop::{Result, Span, Stop};

/// Where each kind of statement first stands.
pub struct Outline {
    first: HashMap<&'static str, Span>,
    pub bellman: Bellman,
}

const ORDER_OF_SOURCE: &str = "source markov";

/// The statement's name, and whether it may repeat.
fn classify(kind: &StatementKind) -> (&'static str, bool) {
    match kind {
        StatementKind::Format => ("format", false),
        StatementKind::Title(_) => ("title", false),
        StatementKind::Cite(_) => ("cite", true),
        StatementKind::Alphabet(name, _) => (name.keyword(), false),
        StatementKind::Use(..) => ("use", false),
        StatementKind::MarkovGraph(_) => ("graph", false),
        StatementKind::Dp(_) => ("dp", false),
        StatementKind::Bellman(_) => ("bellman", false),
        StatementKind::Rho(_) => ("rho", false),
        StatementKind::FindH => ("find", false),
        StatementKind::Domain(_) => ("domain", true),
        StatementKind::Param(..) | StatementKind::IntegerParam(..) => ("param", true),
        StatementKind::Assume(_) => ("assume", true),
        StatementKind::Root { .. } => ("root", true),
        StatementKind::Let { .. } => ("let", true),
        StatementKind::MarkovSource(_) => (ORDER_OF_SOURCE, false),
        StatementKind::EncoderMemory(_) => ("encoder memory", false),
        StatementKind::Depth(_) | StatementKind::InfiniteDepth => ("depth", false),
        StatementKind::Claim { .. } => ("claim", true),
        StatementKind::Clause { heads, .. } => (heads[0].table.keyword(), true),
    }
}

impl Outline {
    pub fn new(statements: &[Statement]) -> Result<Outline> {
        let mut outline = Outline { first: HashMap::new(), bellman: Bellman::Equation };
        for Statement { kind, span } in statements {
            let (name, repeats) = classify(kind);
            if *outline.first.entry(name).or_insert(*span) != *span && !repeats {
                return Err(Stop::invalid(*span, format!("the file has a second `{name}`")).help("keep one of them"));
            }
            if let StatementKind::Bellman(bellman) = kind {
                outline.bellman = *bellman;
            }
        }
        for part in ["inputs", "outputs", "states", "channel", "next_state", "transition"] {
            outline.exclusive("use", part, "a built-in channel brings its own alphabets and laws")?;
        }
        if statements.iter().any(|it| matches!(&it.kind, StatementKind::Use(name, _) if builtin::is_constrained(name)))
        {
            outline.exclusive("use", "allowed", "this built-in channel brings its own constraint")?;
            outline.first.insert("allowed", outline.first["use"]);
        }
        outline.exclusive("next_state", "transition", "`transition` takes the place of `next_state`")?;
        outline.exclusive("graph", "nodes", "a graph is either Markov or given by `nodes` and `next_node`")?;
        outline.exclusive(ORDER_OF_SOURCE, "modes", "a source is either Markov or given by `modes` and `next_mode`")?;
        if outline.has("find") {
            let tight = (outline.bellman == Bellman::Equation).then_some("bellman");
            for part in ["h", "policy"].into_iter().chain(tight) {
                outline.exclusive("find", part, "`find h` takes the place of `h`, and proves the inequality alone")?;
            }
            outline.bellman = Bellman::Inequality;
        }
        // In `dp posterior` it is a hint for the search.
        let is_posterior = statements.iter().any(|it| matches!(it.kind, StatementKind::Dp(Dp::Posterior)));
        if outline.bellman == Bellman::Inequality && !is_posterior {
            outline.exclusive("bellman", "policy", "`bellman inequality` takes no policy")?;
        }
        Ok(outline)
    }

    pub fn has(&self, name: &str) -> bool {
        self.first.contains_key(name)
    }

    pub fn first(&self, name: &str) -> Option<Span> {
        self.first.get(name).copied()
    }

    fn exclusive(&self, one: &str, other: &str, help: &str) -> Result<()> {
        let (Some(&a), Some(&b)) = (self.first.get(one), self.first.get(other)) else { return Ok(()) };
        let later = if a.start > b.start { a } else { b };
        Err(Stop::invalid(later, format!("`{one}` and `{other}` cannot stand together here")).help(help))
    }

    /// Whether it says what a source remembers.
    pub fn has_source(&self) -> bool {
        self.has(ORDER_OF_SOURCE) || self.has("modes")
    }

    fn has_encoder(&self) -> bool {
        self.has("encoder") || self.has("encoder memory")
    }

    /// A graph is part of one, unless an encoder needs it.
    fn has_upper_bound(&self) -> bool {
        let has_any = |parts: &[&str]| parts.iter().any(|part| self.has(part));
        has_any(&["test", "dp", "bellman", "rho", "h", "find", "policy", "domain"])
            || (!self.has_encoder() && (has_any(&["graph", "nodes"]) || !self.has_source()))
    }

    /// What must hold before any table can be laid out.
    pub fn check_shape(&self, shape: &Shape, end: Span, may_lack: &[&str]) -> Result<()> {
        if let Some(span) = self.first("find").filter(|_| !shape.dp.is_finite()) {
            return Err(Stop::invalid(span, format!("`find h` needs a finite program, and this is `dp {}`", shape.dp))
                .help("write `dp window(m)`, `dp feedback(d)` or `dp hidden(m)`"));
        }
        if let Some(span) = self.first("next_mode").filter(|_| !self.has("modes")) {
            return Err(Stop::invalid(span, "`next_mode` needs `modes {...}`"));
        }
        if shape.dp == Dp::Posterior {
            self.exclusive("dp", "test", "`dp posterior` takes no test distribution")?;
            for graph in ["graph", "nodes"].into_iter().filter(|_| !self.has_encoder()) {
                self.exclusive("dp", graph, "`dp posterior` takes no graph, unless an `encoder` needs one")?;
            }
            return Ok(());
        }
        let needs_graph = !may_lack.contains(&"graph") || ["h", "policy", "domain"].iter().any(|part| self.has(part));
        if !self.has_upper_bound() || (shape.graph.is_none() && !needs_graph) {
            return Ok(());
        }
        if shape.graph.is_none() {
            return Err(Stop::invalid(end, "the certificate has no Q-graph").help(
                "write `graph markov(k)`, or `nodes {...}` and `next_node(q, y) = ...`; \
                 without one, `bellcert eval` shows the channel and `bellcert solve` finds bounds",
            ));
        }
        if let Some(&span) = self.first.get("allowed").filter(|_| !shape.dp.is_finite()) {
            return Err(Stop::invalid(span, format!("`dp {}` takes no input constraint", shape.dp))
                .help("with `allowed`, write `dp window(m)` or `dp feedback`"));
        }
        let narrowing = ["allowed", "domain"].into_iter().find_map(|part| Some((part, self.first(part)?)));
        if let (Some((part, span)), Dp::Hidden(_)) = (narrowing, shape.dp) {
            return Err(Stop::invalid(span, format!("`dp hidden` takes no `{part}`"))
                .help("where the sender knows the state, write `dp feedback`"));
        }
        if let (Some(&span), Dp::Window(_)) = (self.first.get("domain"), shape.dp) {
            return Err(
                Stop::invalid(span, "`dp window` takes no `domain`").help("constrain the inputs with `allowed`")
            );
        }
        Ok(())
    }

    pub fn check_complete(&self, shape: &Shape, end: Span, may_lack: &[&str]) -> Result<()> {
        let (own_channel, upper, lower) = (!self.has("use"), self.has_upper_bound(), self.has_source());
        let h =
            if shape.dp.is_finite() { shape.dp_axes().variables().join(", ") } else { shape.belief_names().join(", ") };
        let required = [
            (own_channel, TableName::Channel.keyword(), "channel(y | x, s) = ...".to_owned()),
            (
                own_channel && shape.states.is_some() && !self.has("transition"),
                "next_state",
                "next_state(x, y, s) = ...".into(),
            ),
            (matches!(shape.graph, Some(GraphKind::Nodes(_))), "next_node", "next_node(q, y) = ...".into()),
            (upper && shape.dp != Dp::Posterior, "test", "test(y | q) = ...".into()),
            (upper, "rho", "rho = ...".into()),
            (upper && !self.has("find"), "h", format!("h({h}) = ...")),
            (self.has("modes"), "next_mode", "next_mode(m, x) = ...".into()),
            (lower, "source", format!("source(x | {}) = ...", if self.has("modes") { "m" } else { "x1, ..." })),
            (lower, "depth", "depth 10".into()),
            (self.has_encoder(), "encoder", "encoder(x | q, ...) = ...".into()),
            (self.has("depth") && !self.has_encoder() && !lower, ORDER_OF_SOURCE, "source markov(1)".into()),
        ];
        match required.into_iter().find(|(needed, name, _)| *needed && !self.has(name) && !may_lack.contains(name)) {
            Some((_, name, form)) => {
                Err(Stop::invalid(end, format!("the certificate has no `{name}`")).help(format!("add `{form}`")))
            }
            None => Ok(()),
        }
    }
}
