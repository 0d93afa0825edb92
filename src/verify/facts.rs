//! What a report says back about the certificate. No verdict depends on it.

use super::{ChannelFacts, Context, Findings, GraphFacts, ProgramFacts, Quantity};
use crate::certificate::{Alphabet, GraphKind, Node};
use crate::model::{Model, channel_is_indecomposable, is_jointly_indecomposable};
use crate::syntax::Source;
use crate::syntax::tree::{Bellman, Dp, TableName};
use crate::text::{count, one_line};

/// The test of indecomposability can take exponential time, and a mere fact is not worth a wait.
const PROPERTY_STEPS: usize = 1_000_000;

pub fn describe(context: Context, model: Option<&Model>, source: &Source) -> Findings {
    let (certificate, shape) = (context.certificate, &context.certificate.shape);
    let effort = || context.budget.with_steps(PROPERTY_STEPS);
    let labels = |alphabet: &Alphabet| alphabet.labels.iter().map(ToString::to_string).collect();
    let channel = ChannelFacts {
        builtin: certificate.builtin.as_deref().map(one_line),
        inputs: labels(&shape.inputs),
        outputs: labels(&shape.outputs),
        states: shape.states.as_deref().map_or(Vec::new(), labels),
        constrained: certificate.tables.contains_key(&TableName::Allowed),
        unifilar: model.map(|model| model.channel.is_unifilar()),
        input_driven: model.and_then(|model| model.channel.is_input_driven(&effort()).ok()),
        connected: model.map(|model| model.channel.is_connected()),
        indecomposable: model.and_then(|model| channel_is_indecomposable(&model.channel, &effort()).ok()),
    };
    let graph = shape.graph.as_ref().map(|kind| GraphFacts {
        markov_order: if let GraphKind::Markov(order) = kind { Some(*order) } else { None },
        nodes: shape.node_axes().size(),
        connected: model.map(|model| model.graph.is_connected()),
        test_positive: model.map(|model| model.graph.test_is_positive()),
        jointly_indecomposable: model.and_then(|model| is_jointly_indecomposable(model, &effort()).ok()),
    });
    let conditions =
        certificate.domain.iter().flat_map(|domain| if let Node::And(parts) = &domain.node { &parts[..] } else { &[] });
    let program = shape.graph.as_ref().map(|_| ProgramFacts {
        dp: shape.dp.to_string(),
        equation: certificate.bellman == Bellman::Equation,
        domain: conditions.map(|condition| one_line(source.text(condition.span))).collect(),
        states: match shape.dp {
            Dp::Belief => format!("the simplex of {}", count(shape.dp_axes().size(), "coordinate")),
            Dp::InputDriven => "a product of two simplices".into(),
            _ if channel.constrained => {
                format!("those of {} that `allowed` permits", count(shape.dp_axes().size(), "state"))
            }
            _ => count(shape.dp_axes().size(), "state"),
        },
    });
    Findings {
        title: certificate.title.clone(),
        cites: certificate.cites.clone(),
        parameters: context.parameters.to_vec(),
        channel: Some(channel),
        graph,
        program,
        rho: context.rho().and_then(|rho| Quantity::new(&rho, context.budget)).ok(),
        ..Findings::default()
    }
}
