//! What the reports for people say, as rows of a name and a text. None of it is escaped yet.

use crate::explain::{
    ChannelFacts, Check, Counterexample, Findings, GraphFacts, MemberFacts, Piece, Quantity, RootFacts, ShownState,
    Verdict,
};
use crate::inspect::Grid;
use crate::tables::Intake;
use crate::text::{abridge, count};

/// A row without a name goes on from the one before.
#[derive(Default)]
pub struct Rows(pub Vec<(&'static str, String)>);

/// What was checked, and under which assumptions.
pub fn facts(findings: &Findings) -> Rows {
    let mut rows = Rows::default();
    rows.findings(findings);
    rows
}

/// Where the tables that `solve` was given are from, and how far they moved.
pub fn tables(tables: &[Intake]) -> Rows {
    let named = |(index, line)| (if index == 0 { "table" } else { "" }, line);
    Rows(tables.iter().flat_map(|table| table.lines().into_iter().enumerate().map(named)).collect())
}

/// The values of the parameters that the checks cover.
pub fn scope(findings: &Findings) -> Rows {
    let mut rows = Rows::default();
    rows.scope(findings);
    rows
}

/// The counterexample, worked through.
pub fn details(check: &Check) -> Rows {
    let mut rows = Rows::default();
    check.counterexample.iter().for_each(|example| rows.counterexample(example));
    if let Some(least @ Quantity::Finite { upper, .. }) = &check.least_rho {
        rows.add("least rho", &least.to_string());
        let is_one_point = check.counterexample.as_ref().is_some_and(|example| !example.parameters.is_empty());
        let subject = if is_one_point { "so at these values this h" } else { "so this h" };
        rows.add("", &format!("{subject} proves rho = {} with `bellman inequality`", abridge(&upper.compact(), 60)));
    }
    rows
}

/// A claim as it is written, or what another check found.
pub fn summary(check: &Check) -> String {
    let label = check.label.as_ref().map_or(String::new(), |label| format!("\"{}\": ", abridge(label, 200)));
    check
        .statement
        .as_ref()
        .map_or(check.note.message.clone(), |statement| format!("{label}{}", abridge(statement, 200)))
}

pub const MISSING: &str = "it holds where the parameters also meet";

/// What follows from the checks.
pub fn consequences(findings: &Findings) -> Rows {
    let (mut proved, mut obstacles, mut upper) = (Vec::new(), Vec::new(), None);
    if let Some(consequences) = &findings.consequences {
        let value = match &findings.rho {
            Some(Quantity::Finite { upper: end, .. }) => {
                upper = consequences.bounded.is_ok().then(|| abridge(&end.compact(), 60));
                format!("rho <= {}", abridge(&end.compact(), 60))
            }
            Some(formula @ Quantity::Formula(_)) => formula.to_string(),
            _ => "rho".into(),
        };
        proved.extend(
            consequences.bounded.iter().flatten().map(|name| format!("{name} <= {value} bits per channel use")),
        );
        proved.extend(consequences.optimal.then(|| "rho is the optimal average reward of the program".to_owned()));
        obstacles.extend(consequences.bounded.as_ref().err().map(|obstacle| format!("capacity <= rho: {obstacle}")));
    }
    for (sender, name) in [(&findings.source, "capacity"), (&findings.encoder, "feedback_capacity")] {
        let mut bounded = findings.consequences.iter().flat_map(|it| it.bounded.iter().flatten());
        match (sender.as_ref().and_then(|sender| sender.bound.as_ref()), &upper) {
            (Some(Ok(Quantity::Finite { lower, .. })), Some(upper)) if bounded.any(|it| it == name) => {
                proved.push(format!("{} <= {name} <= {upper}", lower.compact()))
            }
            (Some(Ok(Quantity::Finite { lower, .. })), _) => {
                proved.push(format!("{name} >= {} bits per channel use", lower.compact()))
            }
            (Some(Err(obstacle)), _) => obstacles.push(format!("a lower bound: {obstacle}")),
            _ => {}
        }
    }
    proved.extend(findings.claimed_bounds.iter().cloned());
    let proved = proved.into_iter().enumerate().map(|(index, line)| (if index == 0 { "proved" } else { "" }, line));
    Rows(proved.chain(obstacles.into_iter().map(|line| ("not shown", line))).collect())
}

/// A table's headings, and then its rows, with no text longer than `longest`.
pub fn grid(grid: &Grid, longest: usize) -> Vec<Vec<String>> {
    let column =
        |label: &String| if grid.across.is_empty() { "value".into() } else { format!("{} = {label}", grid.across) };
    let headings = grid.variables.iter().cloned().chain(grid.columns.iter().map(column)).collect();
    let rows = grid.rows.iter().map(|row| {
        row.labels.iter().cloned().chain(row.cells.iter().map(|cell| cell.clone().unwrap_or("-".into()))).collect()
    });
    let abridged = |line: Vec<String>| line.iter().map(|text| abridge(text, longest)).collect();
    std::iter::once(headings).chain(rows).map(abridged).collect()
}

pub const UNNEEDED: &str =
    "A dash marks an entry that is never needed: its input is forbidden, or its output cannot occur.";

pub fn has_unneeded(grids: &[Grid]) -> bool {
    grids.iter().flat_map(|grid| &grid.rows).any(|row| row.cells.contains(&None))
}

/// Text from a file or its name, with nothing left that a terminal or a CI runner would act on.
pub fn inert(text: &str) -> String {
    let is_special = |c| matches!(c, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}');
    let escape = |c: char| match c {
        '\t' => " ".to_owned(),
        _ if c.is_control() || is_special(c) => c.escape_default().to_string(),
        _ => c.to_string(),
    };
    let text = text.chars().map(escape).collect::<String>().replace("##[", "##\\[").replace("##vso[", "##vso\\[");
    if text.trim_start().starts_with("::") { text.replacen("::", "\\::", 1) } else { text }
}

impl Rows {
    fn add(&mut self, name: &'static str, text: &str) {
        self.0.push((name, text.to_owned()));
    }

    fn scope(&mut self, findings: &Findings) {
        if !findings.parameters.is_empty() {
            self.add("only at", &assignments(&findings.parameters));
        }
        if !findings.ranges.is_empty() {
            let ranges: Vec<String> =
                findings.ranges.iter().map(|(name, range)| format!("{name} in {range}")).collect();
            self.add("for all", &abridge(&ranges.join(", "), 400));
        }
        findings.assumptions.iter().for_each(|condition| self.add("assuming", &abridge(condition, 200)));
        for RootFacts { name, range, equation, value } in &findings.roots {
            self.add("root", &abridge(&format!("{name} in {range}: {equation}"), 200));
            value.iter().for_each(|value| self.add("", &root(name, value)));
        }
    }

    fn findings(&mut self, findings: &Findings) {
        findings.title.iter().for_each(|title| self.add("title", title));
        findings.cites.iter().for_each(|cite| self.add("cite", cite));
        self.scope(findings);
        findings.channel.iter().for_each(|channel| self.channel(channel));
        findings.graph.iter().for_each(|graph| self.graph(graph));
        if let Some(program) = &findings.program {
            let bellman = if program.equation { "equation" } else { "inequality" };
            self.add("program", &format!("dp {}, bellman {bellman}, on {}", program.dp, program.states));
            program.domain.iter().for_each(|condition| self.add("domain", &abridge(condition, 200)));
        }
        findings.rho.iter().for_each(|rho| self.add("rho", &rho.to_string()));
        let depth =
            |depth: Option<usize>| depth.map_or("to infinite depth".into(), |depth| format!("to depth {depth}"));
        if let Some(source) = &findings.source {
            let markov = format!("markov({})", source.order.unwrap_or(0));
            let kind = source.modes.map_or(markov, |modes| count(modes, "mode"));
            self.add("source", &format!("{kind}, {}", depth(source.depth)));
        }
        if let Some(encoder) = &findings.encoder {
            let sees = match encoder.order {
                None => "and the state".into(),
                Some(0) => "alone".into(),
                Some(1) => "and the last input".into(),
                Some(memory) => format!("and the last {memory} inputs"),
            };
            self.add("encoder", &format!("on the node {sees}, {}", depth(encoder.depth)));
        }
        self.members(&findings.members);
    }

    /// The first few, and the first few that do not pass.
    fn members(&mut self, members: &[MemberFacts]) {
        const SHOWN: usize = 16;
        let others = members.iter().skip(SHOWN).filter(|it| it.findings.verdict() != Verdict::Pass).take(SHOWN);
        let shown: Vec<_> = members.iter().take(SHOWN).chain(others).collect();
        for (index, MemberFacts { values, findings }) in shown.iter().enumerate() {
            let mut parts = vec![findings.verdict().to_string()];
            if let Some(ChannelFacts { inputs, outputs, states, .. }) = &findings.channel {
                let sizes = [(inputs, "input"), (outputs, "output"), (states, "state")];
                let sizes = sizes.iter().filter(|it| !it.0.is_empty()).map(|(labels, noun)| count(labels.len(), noun));
                let nodes = findings.graph.iter().map(|graph| count(graph.nodes, "node"));
                parts.push(sizes.chain(nodes).collect::<Vec<_>>().join(", "));
            }
            if let Some(Quantity::Finite { upper, .. }) = &findings.rho {
                parts.push(format!("rho <= {}", abridge(&upper.compact(), 60)));
            }
            for (sender, name) in [(&findings.source, "capacity"), (&findings.encoder, "feedback_capacity")] {
                if let Some(Some(Ok(Quantity::Finite { lower, .. }))) = sender.as_ref().map(|it| &it.bound) {
                    parts.push(format!("{name} >= {}", lower.compact()));
                }
            }
            self.add(
                if index == 0 { "members" } else { "" },
                &format!("{}: {}", assignments(values), parts.join("; ")),
            );
        }
        if shown.len() < members.len() {
            self.add("", &format!("and {} more", members.len() - shown.len()));
        }
    }

    fn channel(&mut self, channel: &ChannelFacts) {
        let set = |labels: &[String]| format!("{{{}}}", abridge(&labels.join(", "), 60));
        let name = channel.builtin.as_ref().map_or(String::new(), |name| format!("{}: ", abridge(name, 80)));
        let states =
            if channel.states.is_empty() { "memoryless".into() } else { format!("states {}", set(&channel.states)) };
        let constraint = if channel.constrained { ", with an input constraint" } else { "" };
        self.add(
            "channel",
            &format!("{name}inputs {}, outputs {}, {states}{constraint}", set(&channel.inputs), set(&channel.outputs)),
        );
        if channel.unifilar.is_some() && !channel.states.is_empty() {
            self.properties([
                ("unifilar", channel.unifilar),
                ("input-driven", channel.input_driven),
                ("connected", channel.connected),
                ("indecomposable (Definition 1)", channel.indecomposable),
            ]);
        }
    }

    fn graph(&mut self, graph: &GraphFacts) {
        let order = graph.markov_order.map_or(String::new(), |order| format!("markov({order}): "));
        let test = graph.test_positive.map_or("", |positive| {
            if positive { ", test distribution positive" } else { ", test distribution with zeros" }
        });
        self.add("graph", &format!("{order}{}{test}", count(graph.nodes, "node")));
        if graph.connected.is_some() {
            self.properties([
                ("connected", graph.connected),
                ("jointly indecomposable (Definition 2)", graph.jointly_indecomposable),
            ]);
        }
    }

    fn properties<const N: usize>(&mut self, properties: [(&str, Option<bool>); N]) {
        let word = |(name, holds): (&str, Option<bool>)| match holds {
            Some(true) => name.to_owned(),
            Some(false) => format!("not {name}"),
            None => format!("not settled whether {name}"),
        };
        self.add("", &properties.map(word).join(", "));
    }

    fn counterexample(&mut self, example: &Counterexample) {
        if !example.parameters.is_empty() {
            self.add("parameters", &assignments(&example.parameters));
        }
        example.roots.iter().for_each(|(name, value)| self.add("root", &root(name, value)));
        example.state.iter().for_each(|shown| self.add("state", &state(shown)));
        example.piece.iter().for_each(|piece| self.piece(piece));
        example.action.iter().for_each(|action| self.add("action", action));
        for (index, (name, law)) in example.distribution.iter().enumerate() {
            self.add(if index == 0 { "distribution" } else { "" }, &format!("{name} = [{}]", law.join(", ")));
        }
        for (index, (probability, next)) in example.next.iter().enumerate() {
            let chance = if example.next.len() > 1 {
                format!(", with probability {}", abridge(probability, 80))
            } else {
                String::new()
            };
            self.add(if index == 0 { "next state" } else { "" }, &format!("{}{chance}", state(next)));
        }
        example.next_piece.iter().for_each(|piece| self.piece(piece));
        if let Some(terms) = &example.terms {
            let next_h = if example.next.len() > 1 { "- E h(next)" } else { "- h(next)" };
            let rows = [
                ("  rho", &terms.rho),
                ("+ h(state)", &terms.h),
                ("- reward", &terms.reward),
                (next_h, &terms.next_h),
                ("= residual", &terms.residual),
            ];
            rows.into_iter().for_each(|(name, value)| self.add(name, &value.to_string()));
        }
        if let Some((action, residual)) = &example.better {
            self.add("better action", &format!("{action}, with residual {residual}"));
        }
        if let Some([left, right]) = &example.sides {
            self.add("left side", &left.to_string());
            self.add("right side", &right.to_string());
        }
    }

    fn piece(&mut self, piece: &Piece) {
        let region = if piece.conditions.is_empty() {
            String::new()
        } else {
            format!(" where {}", piece.conditions.join(" and "))
        };
        self.add("  piece of h", &format!("{}{}", abridge(&piece.formula, 200), abridge(&region, 200)));
    }
}

/// `p in [0.6096117967, 0.6096117968]`, or `p = 1/2 = 0.5`.
fn root(name: &str, value: &Quantity) -> String {
    match value {
        Quantity::Finite { exact: Some(exact), .. } if exact == name => value.to_string(),
        _ => format!("{name} = {value}"),
    }
}

pub fn assignments(pairs: &[(String, String)]) -> String {
    pairs.iter().map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
}

fn state(state: &ShownState) -> String {
    match state {
        ShownState::Belief(coordinates) => assignments(coordinates),
        ShownState::Finite(components) if components.is_empty() => "the only one".into(),
        ShownState::Finite(components) => {
            let (names, labels): (Vec<_>, Vec<_>) = components.iter().cloned().unzip();
            format!("({}) = ({})", names.join(", "), labels.join(", "))
        }
    }
}
