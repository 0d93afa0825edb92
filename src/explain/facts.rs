//! What a report says back about the certificate. No verdict depends on it.

use super::context::Context;
use super::{ChannelFacts, Findings, GraphFacts, ProgramFacts, Quantity, RootFacts, SourceFacts};
use crate::meaning::model::{Model, channel_is_indecomposable, is_jointly_indecomposable};
use crate::read::certificate::{
    Alphabet, CapacityBound, Certificate, Claim, GraphKind, Meaning, Node, Side, SourceKind, Term,
};
use crate::read::syntax::Source;
use crate::read::syntax::tree::{Bellman, Dp, Range, TableName};
use crate::text::{abridge, count, one_line};

/// The test of indecomposability can take exponential time, and a mere fact is not worth a wait.
const PROPERTY_STEPS: usize = 1_000_000;

pub fn describe(
    certificate: &Certificate,
    source: &Source,
    context: Option<Context>,
    model: Option<&Model>,
) -> Findings {
    let shape = &certificate.shape;
    // A fact is not worth splitting the case for, either.
    let effort = |context: Context| context.instance.region().case(context.case).with_steps(PROPERTY_STEPS);
    let settled = |property: fn(&Model, &_) -> crate::stop::Result<bool>| property(model?, &effort(context?)).ok();
    let labels = |alphabet: &Alphabet| alphabet.labels.iter().map(ToString::to_string).collect();
    let channel = ChannelFacts {
        builtin: certificate.builtin.as_deref().map(one_line),
        inputs: labels(&shape.inputs),
        outputs: labels(&shape.outputs),
        states: shape.states.as_deref().map_or(Vec::new(), labels),
        constrained: certificate.tables.contains_key(&TableName::Allowed),
        unifilar: model.map(|model| model.channel.is_unifilar()),
        input_driven: settled(|model, case| model.channel.is_input_driven(case)),
        connected: model.map(|model| model.channel.is_connected()),
        indecomposable: settled(|model, case| channel_is_indecomposable(&model.channel, case)),
    };
    let graph = shape.graph.as_ref().map(|kind| GraphFacts {
        markov_order: if let GraphKind::Markov(order) = kind { Some(*order) } else { None },
        nodes: shape.node_axes().size(),
        connected: model.map(|model| model.graph.is_connected()),
        test_positive: model
            .filter(|_| certificate.rho.is_some() && shape.dp != Dp::Posterior)
            .map(|model| model.graph.test_is_positive()),
        jointly_indecomposable: settled(is_jointly_indecomposable),
    });
    let conditions =
        certificate.domain.iter().flat_map(|domain| if let Node::And(parts) = &domain.node { &parts[..] } else { &[] });
    let program = certificate.rho.map(|_| ProgramFacts {
        dp: shape.dp.to_string(),
        equation: certificate.bellman == Bellman::Equation,
        domain: conditions.map(|condition| one_line(source.text(condition.span))).collect(),
        states: match shape.dp {
            Dp::Belief | Dp::Posterior => format!("the simplex of {}", count(shape.dp_axes().size(), "coordinate")),
            Dp::InputDriven => "a product of two simplices".into(),
            Dp::Hidden(_) => format!("those of {} that can occur", count(shape.dp_axes().size(), "state")),
            _ if channel.constrained => {
                format!("those of {} that `allowed` permits", count(shape.dp_axes().size(), "state"))
            }
            _ => count(shape.dp_axes().size(), "state"),
        },
    });
    let sender = |order| SourceFacts { order, modes: None, depth: certificate.depth, bound: None };
    Findings {
        title: certificate.title.clone(),
        cites: certificate.cites.clone(),
        channel: Some(channel),
        graph,
        program,
        source: shape.source.as_ref().map(|(kind, _)| match kind {
            SourceKind::Markov(order) => sender(Some(*order)),
            SourceKind::Modes(modes) => SourceFacts { modes: Some(modes.size()), ..sender(None) },
        }),
        encoder: certificate.tables.get(&TableName::Encoder).map(|_| sender(shape.encoder_memory)),
        ..numbers(certificate, source, context)
    }
}

/// The parameters, the assumptions, the roots and rho.
fn numbers(certificate: &Certificate, source: &Source, context: Option<Context>) -> Findings {
    let text = |term: &Term| one_line(source.text(term.span));
    let interval = |range: &Range<Term>| {
        let (left, right) =
            (if range.includes_lower { '[' } else { '(' }, if range.includes_upper { ']' } else { ')' });
        format!("{left}{}, {}{right}", text(&range.lower), text(&range.upper))
    };
    let mut findings =
        Findings { assumptions: certificate.assumptions.iter().map(text).collect(), ..Findings::default() };
    // These values are those of one case. They are dropped again if there is another.
    let fixed = context.filter(|context| !context.free);
    for (index, definition) in certificate.definitions.iter().enumerate() {
        let name = definition.name.text.clone();
        let value = |context: Option<Context>| Quantity::new(&context?.constants.real(index).ok()?, context?.case).ok();
        match &definition.meaning {
            Meaning::Let(body) if Some(index) == certificate.rho => {
                let context = if definition.reliance.varies { fixed } else { context };
                let exact = context.and_then(|context| Quantity::new(&context.rho().ok()?, context.case).ok());
                findings.rho_formula =
                    (definition.reliance.varies && certificate.has_free_parameter()).then(|| text(body));
                findings.rho = exact.or(findings.rho_formula.clone().map(Quantity::Formula));
            }
            Meaning::Let(_) => {}
            Meaning::Param { range, value: None } => findings.ranges.push((name, interval(range))),
            Meaning::Param { value: Some(term), range } => {
                // Its interval then restricts the parameters that are still free.
                if certificate.has_free_parameter()
                    && [&range.lower, &range.upper].iter().any(|end| certificate.reliance(end).varies)
                {
                    let [above, below] =
                        [range.includes_lower, range.includes_upper].map(|closed| if closed { "<=" } else { "<" });
                    findings.assumptions.push(format!(
                        "{} {above} {name} {below} {}",
                        text(&range.lower),
                        text(&range.upper)
                    ));
                }
                let exact = if let Some(Quantity::Finite { exact: Some(exact), .. }) = value(context) {
                    exact
                } else {
                    text(term)
                };
                findings.parameters.push((name, exact));
            }
            Meaning::Root { range, sides } => {
                let equation = sides.iter().map(text).collect::<Vec<_>>().join(" = ");
                findings.roots.push(RootFacts { name, range: interval(range), equation, value: value(fixed) });
            }
        }
    }
    findings
}

/// What two cases say together: a property that differs between them is not settled.
pub fn common(mut facts: Findings, other: Findings) -> Findings {
    let agree = |mine: &mut Option<bool>, theirs| *mine = mine.filter(|_| *mine == theirs);
    if let Some((mine, theirs)) = facts.channel.as_mut().zip(other.channel) {
        agree(&mut mine.unifilar, theirs.unifilar);
        agree(&mut mine.input_driven, theirs.input_driven);
        agree(&mut mine.connected, theirs.connected);
        agree(&mut mine.indecomposable, theirs.indecomposable);
    }
    if let Some((mine, theirs)) = facts.graph.as_mut().zip(other.graph) {
        agree(&mut mine.connected, theirs.connected);
        agree(&mut mine.test_positive, theirs.test_positive);
        agree(&mut mine.jointly_indecomposable, theirs.jointly_indecomposable);
    }
    facts.rho = facts.rho_formula.clone().map(Quantity::Formula).or(facts.rho.take());
    facts.roots.iter_mut().for_each(|root| root.value = None);
    facts.source.iter_mut().chain(&mut facts.encoder).for_each(|source| source.bound = None);
    facts
}

/// As a claim writes it.
pub fn capacity_name(delay: Option<usize>) -> String {
    match delay {
        None => "capacity".into(),
        Some(1) => "feedback_capacity".into(),
        Some(delay) => format!("feedback_capacity({delay})"),
    }
}

/// The bounds of a claim that the report has no other line for. It has none for a claim that `is_beyond` the
/// settings, and one for a lower bound if it `has_rate`.
pub fn bounds_of(
    claim: &Claim,
    is_beyond: bool,
    has_rate: bool,
    certificate: &Certificate,
    source: &Source,
) -> Vec<String> {
    let text = |term: &Term| abridge(&one_line(source.text(term.span)), 160);
    let value =
        |(index, term): &(usize, Term)| format!("{} = {}", certificate.definitions[*index].name.text, text(term));
    let place = claim.at.iter().map(value).collect::<Vec<_>>().join(", ");
    let place = if place.is_empty() { place } else { format!(", at {place}") };
    let line = |bound: &CapacityBound| {
        let relation = [["<=", "<"], [">=", ">"]][usize::from(bound.side == Side::Lower)][usize::from(bound.strict)];
        let relation = if bound.of_equality { "=" } else { relation };
        format!("{} {relation} {} bits per channel use{place}", capacity_name(bound.delay), text(&bound.value))
    };
    let is_wanted = |bound: &&CapacityBound| match bound.side {
        Side::Upper => bound.of_equality || is_beyond,
        Side::Lower => !bound.of_equality && (is_beyond || !has_rate),
    };
    claim.bounds.iter().filter(is_wanted).map(line).collect()
}
