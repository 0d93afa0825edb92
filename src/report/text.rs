//! The report for a terminal.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use anstyle::{AnsiColor, Style};

use crate::syntax::Place;
use crate::text::{abridge, count};
use crate::verify::{
    ChannelFacts, Check, Consequences, Counterexample, Findings, GraphFacts, Note, Outcome, Piece, Quantity, RootFacts,
    ShownState, Status, Verdict,
};

pub fn render(file: &str, outcome: &Outcome, colour: bool) -> String {
    let mut page = Page { text: String::new(), colour };
    let verdict = outcome.verdict();
    let status = match verdict {
        Verdict::Pass => Status::Pass,
        Verdict::Undecided => Status::Undecided,
        Verdict::Fail | Verdict::Error => Status::Fail,
    };
    page.text += &format!("{}: {}\n", inert(file), page.paint(status, &verdict.to_string()));
    match outcome {
        Outcome::Error(error) => {
            page.line(2, &error.message);
            page.place_and_help(2, error);
        }
        Outcome::Checked(findings) => page.findings(findings),
    }
    page.text
}

/// Text from a file or its name, with nothing left that a terminal would act on.
fn inert(text: &str) -> String {
    let reorders = |c| matches!(c, '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let escape = |c: char| match c {
        '\t' => " ".to_owned(),
        _ if c.is_control() || reorders(c) => c.escape_default().to_string(),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}

struct Page {
    text: String,
    colour: bool,
}

/// Where the details of a check start.
const DETAIL: usize = 6;

impl Page {
    fn paint(&self, status: Status, text: &str) -> String {
        let style = match status {
            _ if !self.colour => Style::new(),
            Status::Pass => AnsiColor::Green.on_default().bold(),
            Status::Fail => AnsiColor::Red.on_default().bold(),
            Status::Undecided => AnsiColor::Yellow.on_default().bold(),
            Status::Skipped => Style::new().dimmed(),
        };
        format!("{style}{text}{style:#}")
    }

    fn line(&mut self, indent: usize, text: &str) {
        self.text += &format!("{:indent$}{}\n", "", inert(text));
    }

    fn fact(&mut self, name: &str, text: &str) {
        self.line(2, &format!("{name:<9} {text}"));
    }

    fn detail(&mut self, name: &str, text: &str) {
        self.line(DETAIL, &format!("{name:<13} {text}"));
    }

    fn place_and_help(&mut self, indent: usize, note: &Note) {
        if let Some(place) = &note.place {
            for line in self.snippet(place).lines() {
                self.text += &format!("{:indent$}{}\n", "", line.trim_end());
            }
        }
        if let Some(help) = &note.help {
            self.line(indent, &format!("help: {help}"));
        }
    }

    fn snippet(&self, place: &Place) -> String {
        let [before, inside, after] = place.excerpt.each_ref().map(|part| inert(part));
        let marked = before.len()..before.len() + inside.len();
        let line = Snippet::source([before, inside, after, " ".into()].concat())
            .line_start(place.line)
            .annotation(AnnotationKind::Primary.span(marked));
        let renderer = if self.colour { Renderer::styled() } else { Renderer::plain() };
        // The library would count columns in the excerpt, which may be cut.
        let gutter = place.line.to_string().len();
        let origin = format!("{:gutter$}--> {}:{}:{}", "", inert(&place.origin), place.line, place.column);
        format!("{origin}\n{}", renderer.render(&[Group::with_level(Level::ERROR).element(line)]))
    }

    fn findings(&mut self, findings: &Findings) {
        findings.title.iter().for_each(|title| self.fact("title", title));
        findings.cites.iter().for_each(|cite| self.fact("cite", cite));
        if !findings.parameters.is_empty() {
            self.fact("only at", &assignments(&findings.parameters));
        }
        if !findings.ranges.is_empty() {
            let ranges: Vec<String> =
                findings.ranges.iter().map(|(name, range)| format!("{name} in {range}")).collect();
            self.fact("for all", &abridge(&ranges.join(", "), 400));
        }
        findings.assumptions.iter().for_each(|condition| self.fact("assuming", &abridge(condition, 200)));
        for RootFacts { name, range, equation, value } in &findings.roots {
            self.fact("root", &abridge(&format!("{name} in {range}: {equation}"), 200));
            value.iter().for_each(|value| self.fact("", &root(name, value)));
        }
        findings.channel.iter().for_each(|channel| self.channel(channel));
        findings.graph.iter().for_each(|graph| self.graph(graph));
        if let Some(program) = &findings.program {
            let bellman = if program.equation { "equation" } else { "inequality" };
            self.fact("program", &format!("dp {}, bellman {bellman}, on {}", program.dp, program.states));
            program.domain.iter().for_each(|condition| self.fact("domain", &abridge(condition, 200)));
        }
        findings.rho.iter().for_each(|rho| self.fact("rho", &rho.to_string()));
        self.text.push('\n');
        let width = findings.checks.iter().map(|check| check.status.as_str().len()).max().unwrap_or(0);
        findings.checks.iter().for_each(|check| self.check(check, width));
        if let Some(consequences) = &findings.consequences {
            self.consequences(consequences, findings.rho.as_ref());
        }
    }

    fn channel(&mut self, channel: &ChannelFacts) {
        let set = |labels: &[String]| format!("{{{}}}", abridge(&labels.join(", "), 60));
        let name = channel.builtin.as_ref().map_or(String::new(), |name| format!("{}: ", abridge(name, 80)));
        let states =
            if channel.states.is_empty() { "memoryless".into() } else { format!("states {}", set(&channel.states)) };
        let constraint = if channel.constrained { ", with an input constraint" } else { "" };
        self.fact(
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
        self.fact("graph", &format!("{order}{}{test}", count(graph.nodes, "node")));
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
        self.fact("", &properties.map(word).join(", "));
    }

    fn check(&mut self, check: &Check, width: usize) {
        let status = self.paint(check.status, &format!("{:width$}", check.status.as_str()));
        let label = check.label.as_ref().map_or(String::new(), |label| format!("\"{label}\": "));
        let summary = check
            .statement
            .as_ref()
            .map_or(check.note.message.clone(), |statement| format!("{label}{}", abridge(statement, 200)));
        self.text += &format!("  {status}  {:<9} {}\n", check.name.as_str(), inert(&summary));
        if check.statement.is_some() && check.status != Status::Pass {
            self.line(DETAIL, &check.note.message);
        }
        check.counterexample.iter().for_each(|example| self.counterexample(example));
        if let Some(least @ Quantity::Finite { upper, .. }) = &check.least_rho {
            self.detail("least rho", &least.to_string());
            let is_one_point = check.counterexample.as_ref().is_some_and(|example| !example.parameters.is_empty());
            let subject = if is_one_point { "so at these values this h" } else { "so this h" };
            self.detail(
                "",
                &format!("{subject} proves rho = {} with `bellman inequality`", abridge(&upper.compact(), 60)),
            );
        }
        self.place_and_help(DETAIL, &check.note);
        if !check.missing.is_empty() {
            self.line(DETAIL, "help: it holds where the parameters also meet");
            check.missing.iter().for_each(|condition| self.line(DETAIL + 2, &format!("assume {condition}")));
        }
    }

    fn counterexample(&mut self, example: &Counterexample) {
        if !example.parameters.is_empty() {
            self.detail("parameters", &assignments(&example.parameters));
        }
        example.roots.iter().for_each(|(name, value)| self.detail("root", &root(name, value)));
        example.state.iter().for_each(|shown| self.detail("state", &state(shown)));
        example.piece.iter().for_each(|piece| self.piece(piece));
        example.action.iter().for_each(|action| self.detail("action", action));
        for (index, (probability, next)) in example.next.iter().enumerate() {
            let chance = if example.next.len() > 1 {
                format!(", with probability {}", abridge(probability, 80))
            } else {
                String::new()
            };
            self.detail(if index == 0 { "next state" } else { "" }, &format!("{}{chance}", state(next)));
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
            rows.into_iter().for_each(|(name, value)| self.detail(name, &value.to_string()));
        }
        if let Some((action, residual)) = &example.better {
            self.detail("better action", &format!("{action}, with residual {residual}"));
        }
        if let Some([left, right]) = &example.sides {
            self.detail("left side", &left.to_string());
            self.detail("right side", &right.to_string());
        }
    }

    fn piece(&mut self, piece: &Piece) {
        let region = if piece.conditions.is_empty() {
            String::new()
        } else {
            format!(" where {}", piece.conditions.join(" and "))
        };
        self.detail("  piece of h", &format!("{}{}", abridge(&piece.formula, 200), abridge(&region, 200)));
    }

    fn consequences(&mut self, consequences: &Consequences, rho: Option<&Quantity>) {
        let value = match rho {
            Some(Quantity::Finite { upper, .. }) => format!("rho <= {}", abridge(&upper.compact(), 60)),
            Some(formula @ Quantity::Formula(_)) => formula.to_string(),
            _ => "rho".into(),
        };
        let bounds =
            consequences.bounded.iter().flatten().map(|name| format!("{name} <= {value} bits per channel use"));
        let optimal = consequences.optimal.then(|| "rho is the optimal average reward of the program".to_owned());
        self.text.push('\n');
        for (index, line) in bounds.chain(optimal).enumerate() {
            self.fact(if index == 0 { "proved" } else { "" }, &line);
        }
        if let Err(obstacle) = &consequences.bounded {
            self.fact("not shown", &format!("capacity <= rho: {obstacle}"));
        }
    }
}

/// `p in [0.6096117967, 0.6096117968]`, or `p = 1/2 = 0.5`.
fn root(name: &str, value: &Quantity) -> String {
    match value {
        Quantity::Finite { exact, .. } if exact == name => value.to_string(),
        _ => format!("{name} = {value}"),
    }
}

fn assignments(pairs: &[(String, String)]) -> String {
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
