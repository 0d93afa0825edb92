//! Tables from files. They are written below the model first, and the search takes them as it would the author's own.

use std::path::Path;

use super::draft::{at_point_lacking, with_model};
use super::settings::Settings;
use super::{Failure, Found, Session, write};
use crate::budget::Budget;
use crate::explain::stopped;
use crate::meaning::dp::FiniteProgram;
use crate::meaning::eval::{Evaluator, FiniteDynamics};
use crate::read::certificate::{Additions, GraphKind, Outline, read_shape};
use crate::read::syntax::tree::{Dp, TableName};
use crate::read::syntax::{Source, parse_file};
use crate::stop::{Result, Span, Stop};
use crate::tables::{Intake, Needed, Supplied, Taken, Wanted, refusal, take};
use crate::text::{quote, suggestion};

/// Each comes after those that decide its shape, and which of its entries are needed.
const TABLES: [TableName; 8] = {
    use TableName::*;
    [NextNode, Channel, NextState, Transition, Test, Source, Encoder, H]
};
const MAY_LACK: [&str; 10] =
    ["graph", "next_node", "channel", "next_state", "test", "rho", "h", "source", "encoder", "depth"];

/// The model with the tables of the session's goal, and what became of each.
pub fn insert(bytes: &[u8], settings: &[String], session: &Session) -> Found<(String, Vec<Intake>)> {
    let mut source = Source::within((session.reading)());
    let mut inserted = || {
        let mut model = Model::read(&mut source, session.name, bytes, settings)?;
        let tables = in_order(&session.goal.tables, &model.outline)?;
        let intakes = tables.into_iter().map(|(name, table)| model.add(name, table, &mut source));
        intakes.collect::<Result<_>>().map(|intakes| (model.text, intakes))
    };
    inserted().map_err(|stop| Failure::Draft(stopped(stop, &source).into()))
}

fn in_order<'a>(tables: &'a [impl AsRef<Supplied>], outline: &Outline) -> Result<Vec<(TableName, &'a Supplied)>> {
    let (mut named, keywords) = (Vec::<(TableName, &Supplied)>::new(), TABLES.map(TableName::keyword));
    for table in tables.iter().map(AsRef::as_ref) {
        let Some(name) = TABLES.into_iter().find(|name| name.keyword() == table.name) else {
            let help = suggestion(&table.name, keywords).unwrap_or(format!("there are {}", keywords.join(", ")));
            return Err(refusal(format!("{} is not a table that can be given", quote(&table.name))).help(help));
        };
        let rivals: &[&str] = match name {
            TableName::Channel => &["channel", "use"],
            TableName::NextState | TableName::Transition => &["next_state", "transition", "use"],
            _ => &[name.keyword()],
        };
        if let Some((other, _)) = named.iter().find(|(other, _)| rivals.contains(&other.keyword())) {
            return Err(refusal(match *other == name {
                true => format!("the table `{}` is given twice", table.name),
                false => "`next_state` and `transition` are both given, and one takes the place of the other".into(),
            }));
        }
        if let Some(span) = rivals.iter().find_map(|rival| outline.first(rival)) {
            return Err(Stop::invalid(span, format!("the table `{}` is given, and the model has its own", table.name))
                .help("keep one of them"));
        }
        named.push((name, table));
    }
    named.sort_by_key(|(name, _)| TABLES.iter().position(|other| other == name));
    Ok(named)
}

struct Model<'a> {
    name: &'a str,
    /// With the tables so far.
    text: String,
    /// The same with the statements that they have brought, but without them.
    bare: String,
    assumptions: String,
    outline: Outline,
    end: Span,
}

impl<'a> Model<'a> {
    fn read(source: &mut Source, name: &'a str, bytes: &[u8], settings: &[String]) -> Result<Model<'a>> {
        let file = source.add_bytes(name, bytes)?;
        let statements = parse_file(source, file, true)?;
        let assumptions = Settings::read(source, &statements, settings)?.assumptions();
        let (text, outline) = (format!("{}\n", source.text(file).trim_end()), Outline::new(&statements)?);
        Ok(Model { name, bare: text.clone(), text, assumptions, outline, end: source.end_of(file) })
    }

    /// What must follow the text for it to be read. A belief is no limit on a graph while the program is open.
    fn stand_ins(&self, table: TableName) -> String {
        let has = |part| self.outline.has(part);
        let is_open = !has("dp") && !has("h") && !has("policy") && (has("allowed") || !has("domain"));
        let program = if is_open && table != TableName::H { "dp feedback\n" } else { "" };
        format!("{}{program}", self.assumptions)
    }

    fn add(&mut self, name: TableName, table: &Supplied, source: &mut Source) -> Result<Intake> {
        let probe = source.add(self.name, &format!("{}{}", self.bare, self.stand_ins(name)));
        let additions = Additions { may_lack: &MAY_LACK, ..Additions::default() };
        let own = probe.start + self.bare.trim_end().len();
        let mut shape = read_shape(source, probe, &additions, &Budget::from(source.clock()))
            .map_err(|stop| stop.moved(|span| if (own..=probe.end).contains(&span.start) { self.end } else { span }))?;
        // A window's h does not depend on the graph, and this one is the best for it.
        if let (TableName::H, Dp::Window(length), None) = (name, shape.dp, &shape.graph) {
            self.add_frame(&format!("graph markov({length})\n"));
            shape.graph = Some(GraphKind::Markov(length));
        }
        let wanted = Wanted::new(name, &shape)?;
        // Only a fault calls for the work of finding out what is never used.
        let Taken { frame, entries, width, intake } = match take(table, &wanted, source) {
            Err(Stop::Invalid(_)) if let Some(needed) = self.needed(name, source) => {
                take(table, &Wanted { needed: Some(&needed), ..wanted }, source)?
            }
            other => other?,
        };
        self.add_frame(&frame);
        self.text += &comment(&intake);
        self.text += &match name.is_conditional() || (name != TableName::H && width > 1 && entries.len() > width) {
            true => write::rows(name.keyword(), &entries, width),
            false => write::table(name.keyword(), &entries),
        };
        Ok(intake)
    }

    fn add_frame(&mut self, frame: &str) {
        if !frame.is_empty() {
            self.text.extend(["\n", frame]);
            self.bare += frame;
        }
    }

    /// `None` if every entry of this table is needed, or the model has a fault of its own.
    fn needed(&self, name: TableName, outer: &Source) -> Option<Needed> {
        use TableName::{Channel, H, NextState, Transition};
        let may_have_gaps =
            matches!(name, NextState | Transition | H) || (name == Channel && self.outline.has("allowed"));
        may_have_gaps.then_some(())?;
        let mut source = Source::within(outer.clock());
        let file = source.add(self.name, &format!("{}{}", self.text, self.stand_ins(name)));
        if name != H {
            return at_point_lacking(&mut source, file, &MAY_LACK, what_occurs).ok()?.ok();
        }
        let states = with_model(&mut source, file, |evaluator, model| {
            let program = FiniteProgram::new(&model, evaluator)?;
            Ok(program.map(|program| (0..program.size()).map(|state| program.contains(state)).collect()))
        });
        Some(Needed { states: states.ok()??, ..Needed::default() })
    }
}

/// The inputs that are allowed; and the outputs that can follow, if the channel is known by now.
fn what_occurs(evaluator: Evaluator) -> Result<Needed> {
    let (shape, tables) = (&evaluator.certificate.shape, &evaluator.certificate.tables);
    let (inputs, outputs, states) = (shape.inputs.size(), shape.outputs.size(), shape.state_count());
    if inputs.saturating_mul(outputs).saturating_mul(states) > crate::limits::TABLE_ENTRIES {
        return Err(Stop::too_large("the channel is past the limit"));
    }
    let is_allowed = |pair: usize| {
        let allowed = tables.get(&TableName::Allowed);
        allowed.map_or(Ok(true), |table| evaluator.condition_entry(table, pair % states * inputs + pair / states))
    };
    let allowed = (0..inputs * states).map(is_allowed).collect::<Result<Vec<_>>>()?;
    let occurs = |triple: usize| {
        let (pair, output) = (triple / states / outputs * states + triple % states, triple / states % outputs);
        match tables.get(&TableName::Channel).filter(|_| allowed[pair]) {
            Some(channel) => Ok(evaluator.entry(channel, pair * outputs + output)?.sign(evaluator.case())?.is_ne()),
            None => Ok(allowed[pair]),
        }
    };
    let outputs = (0..inputs * outputs * states).map(occurs).collect::<Result<_>>()?;
    Ok(Needed { inputs: allowed, outputs, states: Vec::new() })
}

/// A certificate is passed on, so it names no folder. Nothing in a file's name may end the comment.
fn comment(intake: &Intake) -> String {
    let origin = Path::new(&intake.origin).file_name().unwrap_or_default().to_string_lossy().into();
    let inert = |c: char| if "'\"\\".contains(c) { c.to_string() } else { c.escape_debug().to_string() };
    let line: String = Intake { origin, ..intake.clone() }.lines().join("; ").chars().map(inert).collect();
    format!("\n# Given: {line}.\n")
}
