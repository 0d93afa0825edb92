//! What a draft gives, as plain numbers, and what it leaves to be found.

use std::collections::HashSet;

use super::earlier::Earlier;
use super::settings::{Settings, commented};
use super::{Failure, Found, Goal};
use crate::budget::Clock;
use crate::explain::stopped;
use crate::inspect::with_constants;
use crate::kernel::machine::{Moves, near, near_all, near_probability};
use crate::kernel::signs::{Cases, Region};
use crate::limits::COORDINATES;
use crate::meaning::dp::FiniteProgram;
use crate::meaning::eval::{Evaluator, FiniteDynamics, belief_at};
use crate::meaning::model::{self, Channel, Model, channel_is_indecomposable};
use crate::number::{Case, Real};
use crate::read::certificate::{Additions, Alphabet, Axes, Certificate, Outline, Side, bounds_sought, read};
use crate::read::syntax::tree::{AlphabetName, Bellman, Dp, Statement, StatementKind, TableName};
use crate::read::syntax::{Source, parse_file};
use crate::read::warnings::Warning;
use crate::search;
use crate::stop::{Result, Span, Stop};

#[derive(Clone, PartialEq)]
pub enum Graph {
    Markov(usize),
    /// The next node, by node and then output.
    Listed(Vec<usize>),
}

pub struct Draft {
    /// As the author wrote it, with an assumption for each `--set`.
    pub text: String,
    /// The claims at other values than those, which are comments in the text.
    pub set_aside: Vec<Warning>,
    /// The same without its claims, its source and its encoder; and then without its program and h too.
    pub upper: String,
    pub model: String,
    pub outline: Outline,
    pub graph: Option<Graph>,
    pub dp: Option<Dp>,
    pub source_order: Option<usize>,
    pub depth: Option<usize>,
    /// The least delay of the feedback capacities that are claimed to be at most some value.
    pub delay: Option<usize>,
    /// The side of each bound on a capacity that it claims.
    pub claimed: Vec<Side>,
    pub wants_upper: bool,
    /// From a source.
    pub wants_lower: bool,
    pub wants_encoder: bool,
    /// For an encoder from a file.
    pub wants_encoder_claim: bool,
    pub encoder_memory: Option<usize>,
    pub given: Given,
    pub earlier: Earlier,
}

/// The numbers that a draft gives.
pub struct Given {
    pub channel: Channel,
    pub kernel: Moves,
    /// Whether the rate of a source bounds the capacity.
    pub takes_a_source: bool,
    pub edges: Vec<usize>,
    /// The labels and definitions, which cannot name anything that is added.
    pub names: HashSet<String>,
    /// The labels of each input, output, node and channel state, between commas.
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    pub nodes: Vec<String>,
    pub states: Vec<String>,
    pub test: Option<Vec<f64>>,
    pub source: Option<Vec<f64>>,
    pub next_modes: Option<Vec<usize>>,
    pub encoder: Option<Vec<f64>>,
    pub rho: Option<f64>,
    /// Of a finite program.
    pub h: Option<Vec<f64>>,
    /// For each pair of node and channel state, whether `domain` keeps it.
    pub domain: Option<Vec<bool>>,
    pub warnings: Vec<Warning>,
}

/// The search for a source looks at so many outputs, unless the draft gives another number.
pub const SEARCH_DEPTH: usize = 64;
/// On a larger graph, the rate of an encoder takes too long to prove.
const ENCODER_NODES: usize = 1 << 12;
const MAY_LACK: [&str; 6] = ["test", "rho", "h", "source", "encoder", "depth"];
const UPPER_PARTS: [&str; 10] = ["find", "graph", "nodes", "dp", "bellman", "test", "rho", "h", "policy", "domain"];

/// Runs `work` on the model of an incomplete text, whose parameters must each have one value.
pub fn with_model<T>(
    source: &mut Source,
    file: Span,
    mut work: impl FnMut(Evaluator, Model) -> Result<T>,
) -> Result<T> {
    at_point(source, file, |evaluator| work(evaluator, model::build(evaluator)?))?.map_err(|NoValue(parameter)| {
        Stop::invalid(parameter, "the values given lie outside the parameters' intervals, or break an assumption")
    })
}

/// No value of the parameters meets the assumptions. It has the place of the first.
pub struct NoValue(Span);

/// Runs `work` on the constants of such a text.
pub fn at_point<T>(
    source: &mut Source,
    file: Span,
    work: impl FnMut(Evaluator) -> Result<T>,
) -> Result<std::result::Result<T, NoValue>> {
    at_point_lacking(source, file, &MAY_LACK, work)
}

/// The same, for a text that may lack these statements.
pub fn at_point_lacking<T>(
    source: &mut Source,
    file: Span,
    may_lack: &'static [&'static str],
    mut work: impl FnMut(Evaluator) -> Result<T>,
) -> Result<std::result::Result<T, NoValue>> {
    let case = Case::new(source.clock().into());
    let certificate: &Certificate = &match read(source, file, &Additions { may_lack, ..Additions::default() }, &case) {
        Err(Stop::Refuted(why)) => return Ok(Err(NoValue(why.span.unwrap_or(file)))),
        other => other?,
    };
    let (mut parts, mut found) = (Cases::new(Region::new(&search::prover(1 << 11))), None);
    while let Some(branch) = parts.next_branch()? {
        let is_second = found.is_some();
        let on_point = |evaluator: Evaluator| {
            let named =
                certificate.definitions.iter().enumerate().filter(|(_, definition)| definition.body().is_none());
            for (index, definition) in named {
                if is_second || !evaluator.constants.real(index)?.is_fixed() {
                    return Err(Stop::invalid(definition.name.span, "`solve` needs one value for each parameter")
                        .help(format!(
                            "write `--set {0}=VALUE`, or `--sweep {0}=FROM:TO:COUNT`",
                            definition.name.text
                        )));
                }
            }
            work(evaluator)
        };
        found = with_constants(certificate, &branch, &branch.case(&case), on_point)?.or(found);
    }
    let first = certificate.definitions.iter().find(|definition| definition.body().is_none());
    Ok(found.ok_or(NoValue(first.map_or(certificate.end, |parameter| parameter.name.span))))
}

fn asks_for_equation(outline: &Outline) -> bool {
    outline.has("policy") || (outline.has("bellman") && outline.bellman == Bellman::Equation)
}

impl Draft {
    pub fn read(name: &str, bytes: &[u8], settings: &[String], goal: &Goal, clock: Clock) -> Found<Draft> {
        let mut source = Source::within(clock);
        Draft::from(&mut source, name, bytes, settings, goal)
            .map_err(|stop| Failure::Draft(stopped(stop, &source).into()))
    }

    pub fn has(&self, statement: &str) -> bool {
        self.outline.has(statement)
    }

    /// Whether it has all of an upper bound.
    pub fn is_solved(&self) -> bool {
        self.has("test") && self.has("rho") && (self.has("h") || self.has("find"))
    }

    pub fn asks_for_equation(&self) -> bool {
        asks_for_equation(&self.outline)
    }

    fn from(source: &mut Source, name: &str, bytes: &[u8], settings: &[String], goal: &Goal) -> Result<Draft> {
        let file = source.add_bytes(name, bytes)?;
        let statements = parse_file(source, file, true)?;
        let settings = Settings::read(source, &statements, settings)?;
        let text = format!("{}\n{}", source.text(file).trim_end(), settings.assumptions());
        let outline = Outline::new(&statements)?;
        let (mut order, mut dp, mut source_order, mut depth, mut encoder_memory) = (None, None, None, None, None);
        for statement in &statements {
            match statement.kind {
                StatementKind::MarkovGraph(given) => order = Some(given),
                StatementKind::Dp(given) => dp = Some(given),
                StatementKind::MarkovSource(given) => source_order = Some(given),
                StatementKind::Depth(given) => depth = Some(given),
                StatementKind::EncoderMemory(given) => encoder_memory = Some(given),
                StatementKind::InfiniteDepth => depth = Some(SEARCH_DEPTH),
                _ => {}
            }
            let has_graph = matches!(statement.kind, StatementKind::MarkovGraph(_) | StatementKind::Dp(Dp::Window(_)))
                || outline.first("nodes") == Some(statement.span);
            if has_graph && goal.nodes.is_some() {
                return Err(Stop::invalid(
                    statement.span,
                    "this fixes the kind of graph, so `--nodes` has nothing to search",
                ));
            }
        }
        if let (Some(Dp::Posterior), Some(span)) = (dp, outline.first("dp")) {
            return Err(Stop::invalid(span, "`solve` does not search in `dp posterior`")
                .help("leave out the program, and write `claim feedback_capacity >= 0`: `solve` then grows a graph"));
        }
        if let (Some(Dp::Hidden(_)), Some(span)) = (dp, outline.first("dp"))
            && ((outline.has("h") && !goal.supplies("h")) || outline.has("find") || asks_for_equation(&outline))
            && !(outline.has("test") && (outline.has("h") || outline.has("find")) && outline.has("rho"))
        {
            return Err(Stop::invalid(span, "for `dp hidden`, `solve` finds h and rho together, for the inequality")
                .help("leave out `h`, `find h`, `policy` and `bellman equation`"));
        }
        let without = |tables: &[TableName], others: fn(&StatementKind) -> bool| {
            let mut rest = text.clone();
            for Statement { kind, span } in statements.iter().rev() {
                let is_table = matches!(kind, StatementKind::Clause { heads, .. } if tables.contains(&heads[0].table));
                let is_apart = matches!(
                    kind,
                    StatementKind::Claim { .. }
                        | StatementKind::MarkovSource(_)
                        | StatementKind::Alphabet(AlphabetName::Modes, _)
                        | StatementKind::EncoderMemory(_)
                        | StatementKind::Depth(_)
                        | StatementKind::InfiniteDepth
                );
                if is_table || is_apart || others(kind) {
                    // Its line breaks stay, so that other lines keep their numbers.
                    let breaks: String = source.text(*span).matches('\n').collect();
                    rest.replace_range(span.start - file.start..span.end - file.start, &breaks);
                }
            }
            rest
        };
        let upper = without(&[TableName::Source, TableName::NextMode, TableName::Encoder], |_| false);
        let model = without(
            &[TableName::Source, TableName::NextMode, TableName::Encoder, TableName::H, TableName::Policy],
            |kind| {
                matches!(
                    kind,
                    StatementKind::Dp(_) | StatementKind::Domain(_) | StatementKind::Bellman(_) | StatementKind::FindH
                )
            },
        );
        let has = |names: &[&str]| names.iter().any(|name| outline.has(name));

        // Stand-ins let the rest be read. Whatever speaks of the graph needs the author's own.
        let mut stand_ins = String::new();
        for (is_needed, line) in [
            (!has(&["graph", "nodes", "test", "h", "policy", "domain"]), "graph markov(0)\n"),
            (
                dp.is_none() && !has(&["h", "policy"]) && (outline.has("allowed") || !outline.has("domain")),
                "dp feedback\n",
            ),
            (!outline.has_source() && depth.is_some() && !has(&["encoder", "encoder memory"]), "source markov(0)\n"),
        ] {
            stand_ins += if is_needed { line } else { "" };
        }
        let probe = source.add(name, &format!("{text}{stand_ins}"));
        let end = Span { start: file.end, end: file.end };
        let given = with_model(source, probe, Given::new).map_err(|stop| {
            stop.moved(|span| if span.start >= probe.start + text.len() && span.end <= probe.end { end } else { span })
        })?;
        let graph = order.map(Graph::Markov).or(outline.has("nodes").then(|| Graph::Listed(given.edges.clone())));
        let aside = settings.claims_elsewhere(source, &statements, &format!("{upper}{stand_ins}"));
        let is_checked = |statement: &&Statement| !aside.iter().any(|aside| aside.statement == statement.span);
        let sought = statements.iter().filter(is_checked).flat_map(|statement| match &statement.kind {
            StatementKind::Claim { condition, .. } => bounds_sought(condition),
            _ => Vec::new(),
        });
        // An encoder answers for what it can, unless the author has begun a source.
        let window = if let Some(Dp::Window(length)) = dp { Some(Graph::Markov(length)) } else { None };
        let nodes = graph.as_ref().or(window.as_ref()).map_or(1, |graph| graph.nodes(given.kernel.outputs));
        let has_rate = nodes <= ENCODER_NODES && (!given.kernel.is_unifilar || given.channel.is_connected());
        let can_encode = has_rate && !outline.has_source();
        let is_encoders = |bound: &_| *bound == (Side::Lower, Some(1)) && (can_encode || outline.has("encoder"));
        let (encoded, sought): (Vec<_>, Vec<_>) = sought.partition(is_encoders);
        let wants_encoder = !outline.has("encoder") && (!encoded.is_empty() || outline.has("encoder memory"));
        let claims = |side| sought.iter().any(|bound| bound.0 == side);
        let delay = sought.iter().filter(|(side, _)| *side == Side::Upper).filter_map(|(_, delay)| *delay).min();
        // Beside a table from a file, an encoder gets an upper bound on the same capacity.
        let has_encoder = goal.supplies("encoder") || (goal.supplies("test") && wants_encoder);
        let is_about_feedback = has_encoder && !claims(Side::Upper) && !has(&["h", "policy", "domain"]);
        let delay = delay.or(is_about_feedback.then_some(1));
        let has_upper = has(&UPPER_PARTS) || goal.nodes.is_some();
        let has_lower = outline.has_source() || (outline.has("depth") && !outline.has("encoder") && !wants_encoder);
        let wants_upper = has_upper || !has_lower || claims(Side::Upper);
        let wants_lower =
            has_lower || goal.lower || claims(Side::Lower) || (!has_upper && !wants_encoder && given.takes_a_source);
        Ok(Draft {
            text: commented(&text, file, &aside),
            set_aside: aside.into_iter().map(|aside| aside.warning).collect(),
            upper,
            model,
            outline,
            graph,
            dp,
            source_order,
            depth,
            delay,
            claimed: sought.into_iter().map(|(side, _)| side).collect(),
            wants_upper,
            wants_lower,
            wants_encoder,
            wants_encoder_claim: goal.supplies("encoder") && encoded.is_empty() && has_rate,
            encoder_memory,
            given,
            earlier: Earlier::default(),
        })
    }
}

impl Given {
    fn new(evaluator: Evaluator, model: Model) -> Result<Given> {
        let (certificate, shape, outputs) =
            (evaluator.certificate, &evaluator.certificate.shape, evaluator.certificate.shape.outputs.size());
        let (program, table) = (FiniteProgram::new(&model, evaluator)?, certificate.tables.get(&TableName::H));
        let h = program.as_ref().zip(table).map(|(program, table)| {
            let entry = |state| {
                if program.contains(state) { evaluator.entry(table, state).map(|value| near(&value)) } else { Ok(0.0) }
            };
            (0..program.size()).map(entry).collect::<Result<Vec<_>>>()
        });
        let keeps = |pair: usize| {
            evaluator.in_domain(&belief_at(
                &(0..model.pairs()).map(|other| Real::from(i64::from(other == pair))).collect::<Vec<_>>(),
            ))
        };
        let domain = match program {
            _ if certificate.domain.is_none() || shape.dp == Dp::InputDriven => None,
            Some(ref program) => Some(program.domain.clone()),
            None => Some((0..model.pairs()).map(keeps).collect::<Result<_>>()?),
        };
        drop(program);
        let names = |axes: Axes| (0..axes.size().min(COORDINATES)).map(|index| axes.names(index).join(",")).collect();
        let (channel, numbers) = (&model.channel, |numbers| near_all(numbers, near_probability, |it| it));
        let labels = |alphabet: &Alphabet| alphabet.labels.iter().map(ToString::to_string).collect::<Vec<_>>();
        let (nodes, states): (Vec<_>, Vec<_>) = (names(shape.node_axes()), names(shape.state_axes()));
        let defined = certificate.definitions.iter().map(|definition| definition.name.text.clone()).collect();
        let all = [&labels(&shape.inputs), &labels(&shape.outputs), &nodes, &states, &defined];
        let words = all.into_iter().flatten().flat_map(|name| name.split(['(', ')', ',', ' ']));
        let names = words.map(String::from).collect();
        Ok(Given {
            names,
            kernel: Moves::new(channel, outputs)?,
            takes_a_source: (channel.forbids_an_input() || channel_is_indecomposable(channel, evaluator.case())?)
                && (!channel.constrained || channel.is_connected()),
            rho: certificate.rho.and_then(|_| evaluator.rho().ok()).map(|rho| near(&rho)),
            next_modes: model.next_modes.clone(),
            edges: model.graph.edges().listed.unwrap_or_default().to_vec(),
            inputs: labels(&shape.inputs),
            outputs: labels(&shape.outputs),
            nodes,
            states,
            test: certificate.tables.contains_key(&TableName::Test).then(|| numbers(&model.graph.test)),
            source: model.source.as_ref().map(numbers),
            encoder: model.encoder.as_ref().map(numbers),
            h: h.transpose()?,
            domain,
            warnings: certificate.warnings.clone(),
            channel: model.channel,
        })
    }
}
