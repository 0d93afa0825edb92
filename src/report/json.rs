//! The JSON report. Its fields are a public interface: add to them, and change none.

use serde_json::{Map, Value, json};

use crate::explain::{
    Check, Counterexample, Findings, MemberFacts, Note, Outcome, Piece, Quantity, RootFacts, ShownState, SourceFacts,
};
use crate::inspect::{Answer, Evaluated};
use crate::read::syntax::Place;
use crate::report::Report;
use crate::report::result::notes;
use crate::tables::Intake;

/// The document for a run over these files.
pub fn document(reports: &[Report]) -> String {
    format!("{:#}\n", json!({"format": 1, "results": reports.iter().map(result).collect::<Vec<_>>()}))
}

pub fn evaluation(file: &str, evaluated: &Evaluated) -> String {
    let answer = |Answer { expression, value, conditions }: &Answer| {
        object([
            ("expression", Some(expression.as_str().into())),
            ("value", value.as_ref().ok().map(quantity)),
            ("undefined", value.clone().err().map(Value::from)),
            ("where", Some(conditions.clone().into())),
        ])
    };
    let has_values = evaluated.fault.is_none() || !evaluated.answers.is_empty();
    let document = Value::from(object([
        ("format", Some(1.into())),
        ("file", Some(file.into())),
        ("warnings", warnings(&notes(&evaluated.warnings))),
        ("values", has_values.then(|| evaluated.answers.iter().map(answer).collect())),
        ("error", evaluated.fault.as_ref().map(|(_, error)| note(error).into())),
    ]));
    format!("{document:#}\n")
}

/// An object without the fields that have no value.
fn object<'a>(fields: impl IntoIterator<Item = (&'a str, Option<Value>)>) -> Map<String, Value> {
    fields.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).collect()
}

fn result(report: &Report) -> Value {
    let place = |place: &Place| json!({"source": place.origin, "line": place.line, "column": place.column});
    let mut fields = object([
        ("file", Some(report.name.as_str().into())),
        ("verdict", Some(report.verdict().to_string().into())),
        ("cited", (!report.cited.is_empty()).then(|| report.cited.iter().map(|it| place(&it.place)).collect())),
        ("warnings", warnings(&report.warnings)),
        ("tables", (!report.tables.is_empty()).then(|| report.tables.iter().map(table).collect())),
    ]);
    match &report.outcome {
        Outcome::Error(error) => {
            let mut error = note(error);
            // A file that cannot be opened has no place, but readers may count on the fields.
            for field in ["line", "column"] {
                error.entry(field).or_insert(Value::Null);
            }
            fields.insert("error".into(), error.into());
        }
        Outcome::Checked(checked) => fields.extend(findings(checked)),
    }
    fields.into()
}

fn table(table: &Intake) -> Value {
    let (rows, most) = table.moved.clone().unwrap_or((0, "0".into()));
    let fields = [
        ("name", Some(table.name.into())),
        ("file", (!table.origin.is_empty()).then(|| table.origin.as_str().into())),
        ("part", table.part.as_deref().map(Value::from)),
        ("shape", Some(table.shape.clone().into())),
        ("rows_moved", Some(rows.into())),
        ("moved_by", Some(most.into())),
        ("remarks", (!table.remarks.is_empty()).then(|| table.remarks.clone().into())),
    ];
    object(fields).into()
}

fn warnings(warnings: &[Note]) -> Option<Value> {
    (!warnings.is_empty()).then(|| warnings.iter().map(note).collect())
}

fn note(note: &Note) -> Map<String, Value> {
    let place = note.place.as_ref();
    object([
        ("message", Some(note.message.as_str().into())),
        ("line", place.map(|place| place.line.into())),
        ("column", place.map(|place| place.column.into())),
        ("source", place.map(|place| place.origin.as_str().into())),
        ("help", note.help.as_deref().map(Value::from)),
    ])
}

fn findings(findings: &Findings) -> Map<String, Value> {
    let channel = findings.channel.as_ref().map(|channel| {
        json!({
            "builtin": channel.builtin,
            "inputs": channel.inputs,
            "outputs": channel.outputs,
            "states": channel.states,
            "constrained": channel.constrained,
            "unifilar": channel.unifilar,
            "input_driven": channel.input_driven,
            "connected": channel.connected,
            "indecomposable": channel.indecomposable,
        })
    });
    let graph = findings.graph.as_ref().map(|graph| {
        json!({
            "markov_order": graph.markov_order,
            "nodes": graph.nodes,
            "connected": graph.connected,
            "test_positive": graph.test_positive,
            "jointly_indecomposable": graph.jointly_indecomposable,
        })
    });
    let program = findings.program.as_ref().map(|program| {
        json!({"dp": program.dp, "bellman": if program.equation { "equation" } else { "inequality" }, "domain": program.domain})
    });
    let proved = findings.consequences.as_ref().map(|proved| {
        let fields = [
            ("at_most_rho", Some(proved.bounded.clone().unwrap_or_default().into())),
            ("obstacle", proved.bounded.clone().err().map(Value::from)),
            ("rho_is_optimal", Some(proved.optimal.into())),
        ];
        object(fields).into()
    });
    object([
        ("title", findings.title.as_deref().map(Value::from)),
        ("cites", Some(findings.cites.clone().into())),
        ("params", Some(named(&findings.parameters))),
        ("ranges", (!findings.ranges.is_empty()).then(|| named(&findings.ranges))),
        ("assumptions", (!findings.assumptions.is_empty()).then(|| findings.assumptions.clone().into())),
        ("roots", (!findings.roots.is_empty()).then(|| object(findings.roots.iter().map(root)).into())),
        ("channel", channel),
        ("graph", graph),
        ("program", program),
        ("rho", findings.rho.as_ref().map(quantity)),
        ("source", findings.source.as_ref().map(|it| source(it, "markov_order", "capacity_at_least"))),
        ("encoder", findings.encoder.as_ref().map(|it| source(it, "memory", "feedback_capacity_at_least"))),
        ("checks", Some(findings.checks.iter().map(check).collect())),
        ("proved", proved),
        ("members", (!findings.members.is_empty()).then(|| findings.members.iter().map(member).collect())),
    ])
}

/// A result of its own, without what the file's says of all members.
fn member(MemberFacts { values, findings: own }: &MemberFacts) -> Value {
    let mut fields = object([("params", Some(named(values))), ("verdict", Some(own.verdict().to_string().into()))]);
    let shared = ["title", "cites", "params", "ranges", "assumptions", "checks"];
    fields.extend(findings(own).into_iter().filter(|(name, _)| !shared.contains(&name.as_str())));
    fields.into()
}

fn source(
    SourceFacts { order, modes, depth, bound }: &SourceFacts,
    order_key: &'static str,
    bound_key: &'static str,
) -> Value {
    let fields = [
        (order_key, order.map(Value::from)),
        ("modes", modes.map(Value::from)),
        ("depth", Some(depth.map_or("infinite".into(), Value::from))),
        (bound_key, bound.as_ref().and_then(|bound| bound.as_ref().ok()).map(quantity)),
        ("obstacle", bound.clone().and_then(Result::err).map(Value::from)),
    ];
    object(fields).into()
}

fn root(root: &RootFacts) -> (&str, Option<Value>) {
    let (range, equation) = (Some(root.range.as_str().into()), Some(root.equation.as_str().into()));
    (
        &root.name,
        Some(object([("range", range), ("equation", equation), ("value", root.value.as_ref().map(quantity))]).into()),
    )
}

fn check(check: &Check) -> Value {
    let mut fields = object([
        ("name", Some(check.name.as_str().into())),
        ("verdict", Some(check.status.as_str().into())),
        ("label", check.label.as_deref().map(Value::from)),
        ("statement", check.statement.as_deref().map(Value::from)),
    ]);
    fields.extend(note(&check.note));
    fields.extend(object([
        ("counterexample", check.counterexample.as_ref().map(counterexample)),
        ("least_rho", check.least_rho.as_ref().map(quantity)),
        ("tightest", check.tightest.as_deref().map(Value::from)),
        ("assume", (!check.missing.is_empty()).then(|| check.missing.clone().into())),
    ]));
    fields.into()
}

fn counterexample(example: &Counterexample) -> Value {
    let piece = |piece: &Piece| json!({"h": piece.formula, "where": piece.conditions});
    let next = example.next.iter().map(|(probability, next)| json!({"probability": probability, "state": state(next)}));
    let terms = example.terms.as_ref().map(|terms| {
        json!({"rho": quantity(&terms.rho), "h": quantity(&terms.h), "reward": quantity(&terms.reward), "next_h": quantity(&terms.next_h)})
    });
    let roots = example.roots.iter().map(|(name, value)| (name.as_str(), Some(quantity(value))));
    let fields = [
        ("params", Some(named(&example.parameters))),
        ("roots", (!example.roots.is_empty()).then(|| object(roots).into())),
        ("state", example.state.as_ref().map(state)),
        ("action", example.action.as_deref().map(Value::from)),
        (
            "distribution",
            (!example.distribution.is_empty()).then(|| example.distribution.iter().map(|row| row.1.clone()).collect()),
        ),
        ("residual", example.terms.as_ref().map(|terms| quantity(&terms.residual))),
        ("terms", terms),
        ("piece", example.piece.as_ref().map(piece)),
        ("next", (!example.next.is_empty()).then(|| next.collect())),
        ("next_piece", example.next_piece.as_ref().map(piece)),
        ("better_action", example.better.as_ref().map(|(action, _)| action.as_str().into())),
        ("better_residual", example.better.as_ref().map(|(_, residual)| quantity(residual))),
        ("left", example.sides.as_ref().map(|[left, _]| quantity(left))),
        ("right", example.sides.as_ref().map(|[_, right]| quantity(right))),
    ];
    object(fields).into()
}

fn named(pairs: &[(String, String)]) -> Value {
    object(pairs.iter().map(|(name, value)| (name.as_str(), Some(value.as_str().into())))).into()
}

fn state(state: &ShownState) -> Value {
    match state {
        ShownState::Belief(coordinates) => named(coordinates),
        ShownState::Finite(components) => components.iter().map(|(_, label)| label.as_str()).collect(),
    }
}

fn quantity(quantity: &Quantity) -> Value {
    match quantity {
        Quantity::Finite { exact, lower, upper } => {
            let ends = [("lower", lower), ("upper", upper)].map(|(name, end)| (name, Some(end.to_string().into())));
            object([("exact", exact.as_deref().map(Value::from))].into_iter().chain(ends)).into()
        }
        Quantity::Formula(exact) => json!({"exact": exact}),
        Quantity::Infinite { .. } => json!({"lower": quantity.to_string(), "upper": quantity.to_string()}),
    }
}
