//! The data for a report's pictures, in machine numbers. They illustrate, and prove nothing.

use std::rc::Rc;

use rug::Rational;

use super::posterior::{self, Profile};
use super::slice::{self, Slice};
use super::tables::{self, Grid};
use super::{with_constants, with_program};
use crate::explain::{Counterexample, Findings};
use crate::kernel::signs::{Branch, Cases, Prover, Region, Sample};
use crate::meaning::eval::{Evaluator, Frame, variable};
use crate::meaning::model::Model;
use crate::number::{Atom, Case, Extended, Range, Real};
use crate::read::certificate::{Certificate, Meaning, read_constant};
use crate::read::syntax::tree::{Dp, TableName};
use crate::search::{self, region::Sampling};
use crate::stop::{Result, Stop};
use crate::text::abridge;

/// A larger graph is summed up, not drawn.
const MOST_NODES: usize = 16;
const MOST_OUTPUTS: usize = 8;
/// Of each table of the channel.
const MOST_ENTRIES: usize = 1 << 10;
const CURVE_POINTS: u32 = 64;
/// The effort for each picture. It counts steps, so that a report is the same on every machine.
const STEPS: usize = 20_000_000;
const BOXES: usize = 1 << 9;

#[derive(Clone, Debug, Default)]
pub struct Figures {
    /// The values of the free parameters at which they are drawn.
    pub at: Vec<(String, String)>,
    /// The tables of the channel, in which the parameters stay free.
    pub channel: Vec<Grid>,
    pub graph: Option<GraphFigure>,
    pub slice: Option<Slice>,
    /// In its place, for `dp posterior`.
    pub profile: Option<Profile>,
    pub rho: Option<Curve>,
}

#[derive(Clone, Debug)]
pub struct GraphFigure {
    pub nodes: Vec<String>,
    pub outputs: Vec<String>,
    /// By node, then output: the next node, and the test probability.
    pub edges: Vec<Vec<(usize, String)>>,
}

/// rho against a parameter. A value that the file does not admit has none.
#[derive(Clone, Debug)]
pub struct Curve {
    pub parameter: String,
    pub points: Vec<(f64, Option<f64>)>,
    /// The parameter's value in the other pictures.
    pub mark: f64,
}

pub fn roughly(value: &Real) -> Option<f64> {
    Some(Extended::real(value, 128).doubles().0).filter(|value| value.is_finite())
}

/// All that can be shown of a file that is no certificate yet.
pub fn channel_alone(certificate: &Certificate, case: &Case) -> Figures {
    let laws = tables::of_channel(certificate);
    let is_small = laws.iter().all(|law| certificate.tables[&law.table].axes.size() <= MOST_ENTRIES);
    let listed = is_small.then(|| tables::list(certificate, &laws, &case.with_steps(STEPS)).ok()).flatten();
    Figures { channel: listed.unwrap_or_default().1, ..Figures::default() }
}

/// A picture that cannot be computed is left out.
pub fn illustrate(certificate: &Certificate, findings: &Findings, case: &Case) -> Figures {
    let examples = || findings.checks.iter().filter_map(|check| check.counterexample.as_ref());
    let example = examples().find(|example| example.state.is_some()).or(examples().next());
    let (prover, channel) = (search::prover(BOXES), channel_alone(certificate, case));
    let Ok(point) = choose_point(certificate, example, &prover, &case.with_steps(STEPS)) else {
        return channel;
    };
    let at = point.iter().map(|(name, value)| (Real::from(name.clone()).to_string(), abridge(&value.to_string(), 40)));
    let pictures = at_point(certificate, &prover, point.clone(), &case.with_steps(STEPS), |evaluator| {
        with_program(evaluator, |evaluator, model| {
            Ok(match certificate.shape.dp {
                Dp::Posterior => (None, None, posterior::profile(evaluator, model, example).ok()),
                _ => (graph(certificate, model), slice::through(evaluator, example).ok(), None),
            })
        })
    });
    let (graph, slice, profile) = pictures.unwrap_or_default();
    let rho = rho_curve(certificate, &prover, &point, &case.with_steps(STEPS));
    Figures { at: at.collect(), graph, slice, profile, rho, ..channel }
}

fn at_point<T>(
    certificate: &Certificate,
    prover: &Rc<Prover>,
    point: Sample,
    case: &Case,
    work: impl FnOnce(Evaluator) -> Result<T>,
) -> Option<T> {
    let branch = Branch::new(Region::at(prover, point));
    with_constants(certificate, &branch, &branch.case(case), work).ok()?
}

fn free_parameters(certificate: &Certificate) -> impl Iterator<Item = (usize, Atom)> {
    let definitions = certificate.definitions.iter().enumerate();
    let free = definitions.filter(|(_, definition)| matches!(definition.meaning, Meaning::Param { value: None, .. }));
    free.map(|(index, _)| (index, variable(certificate, index)))
}

/// A constant as a report prints it.
pub fn read_back(evaluator: Evaluator, text: &str) -> Result<Real> {
    evaluator.real(&read_constant(&evaluator.certificate.shape, text, &[])?, Frame::default())
}

/// The counterexample's values of the parameters; or else simple ones, away from the ends if that can be.
fn choose_point(
    certificate: &Certificate,
    example: Option<&Counterexample>,
    prover: &Rc<Prover>,
    case: &Case,
) -> Result<Sample> {
    let mut cases = Cases::new(Region::new(prover));
    while let Some(branch) = cases.next_branch()? {
        let case = &branch.case(case);
        let point = with_constants(certificate, &branch, case, |evaluator| {
            let mut samples = branch.region().samples(16, case)?;
            samples.extend(branch.region().sample(case)?);
            let is_plain = |value: &Real| {
                value.as_rational().is_some_and(|value| value.is_integer() || *value == Rational::from((1, 2)))
            };
            let sample =
                samples.into_iter().min_by_key(|sample| sample.values().filter(|value| is_plain(value)).count());
            let value = |(index, atom): (usize, Atom)| {
                let mut given = example.iter().flat_map(|example| &example.parameters);
                let given = given.find(|(name, _)| *name == certificate.definitions[index].name.text);
                let value = given.and_then(|(_, text)| read_back(evaluator, text).ok());
                Some((atom.clone(), value.or_else(|| sample.as_ref()?.get(&atom).cloned())?))
            };
            Ok(free_parameters(certificate).map(value).collect::<Option<Sample>>())
        });
        if let Ok(Some(Some(point))) = point {
            return Ok(point);
        }
    }
    Err(Stop::unknown("no value of the parameters is found"))
}

fn graph(certificate: &Certificate, model: &Model) -> Option<GraphFigure> {
    let (shape, graph) = (&certificate.shape, &model.graph);
    certificate.tables.get(&TableName::Test)?;
    ((1..=MOST_NODES).contains(&graph.nodes) && graph.outputs <= MOST_OUTPUTS).then_some(())?;
    let edge = |node, output| {
        let probability = graph.test.get(node * graph.outputs + output);
        let exact = Some(probability.to_string()).filter(|text| text.len() <= 6 && probability.as_rational().is_some());
        (
            graph.next(node, output),
            exact.unwrap_or_else(|| format!("≈{:.3}", roughly(&probability).unwrap_or(f64::NAN))),
        )
    };
    Some(GraphFigure {
        nodes: (0..graph.nodes).map(|node| shape.node_axes().names(node).join(",")).collect(),
        outputs: shape.outputs.labels.iter().map(ToString::to_string).collect(),
        edges: (0..graph.nodes).map(|node| (0..graph.outputs).map(|output| edge(node, output)).collect()).collect(),
    })
}

/// Against the first free parameter that moves it, across the values that the assumptions admit.
fn rho_curve(certificate: &Certificate, prover: &Rc<Prover>, point: &Sample, case: &Case) -> Option<Curve> {
    let rho = certificate.rho?;
    let curve = |(index, atom): (usize, Atom)| {
        let Meaning::Param { range, .. } = &certificate.definitions[index].meaning else { return None };
        let Range { ends: [lower, upper], .. } =
            at_point(certificate, prover, point.clone(), case, |evaluator| evaluator.range(range))?;
        let along = |step| {
            let value = upper
                .sub(&lower)
                .and_then(|width| lower.add(&width.mul(&Rational::from((step, CURVE_POINTS)).into())?))
                .ok()?;
            let mut moved = point.clone();
            moved.insert(atom.clone(), value.clone());
            let rho = at_point(certificate, prover, moved, case, |evaluator| evaluator.constants.real(rho));
            Some((roughly(&value)?, rho.as_ref().and_then(roughly)))
        };
        let (parameter, points) =
            (certificate.definitions[index].name.text.clone(), (0..=CURVE_POINTS).filter_map(along).collect());
        Some(Curve { parameter, points, mark: roughly(point.get(&atom)?)? })
    };
    let moves = |curve: &Curve| {
        let mut values = curve.points.iter().filter_map(|(_, rho)| *rho);
        values.next().is_some_and(|first| values.any(|other| other != first))
    };
    free_parameters(certificate).take(8).filter_map(curve).find(moves)
}
