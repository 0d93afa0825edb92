//! The entries of tables, as they were read.

use std::collections::HashMap;

use super::cases::{Answer, in_all_cases};
use crate::explain::Quantity;
use crate::explain::region::simplify;
use crate::kernel::signs::Branch;
use crate::meaning::eval::{Evaluator, Value};
use crate::number::{Case, Real};
use crate::read::certificate::{Axes, Certificate, Selection, Table};
use crate::read::syntax::tree::TableName;
use crate::stop::{Result, Stop};

/// No more entries of one table are listed.
const MOST_ENTRIES: usize = 1 << 14;

/// A whole table, with a column for each outcome or output.
#[derive(Clone, Debug)]
pub struct Grid {
    pub table: TableName,
    /// `channel(y | x, s)`.
    pub head: String,
    /// The variables that choose a row.
    pub variables: Vec<String>,
    /// The variable that chooses a column, and its labels.
    pub across: String,
    pub columns: Vec<String>,
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug)]
pub struct Row {
    pub labels: Vec<String>,
    /// `None` for an entry that is never needed.
    pub cells: Vec<Option<String>>,
}

/// The tables that make up the channel.
pub fn of_channel(certificate: &Certificate) -> Vec<Selection> {
    let laws = [TableName::Channel, TableName::NextState, TableName::Transition, TableName::Allowed];
    let given = laws.into_iter().filter(|table| certificate.tables.contains_key(table));
    given.map(|table| Selection { table, fixed: None }).collect()
}

/// Each entry that is selected, and a grid for each table that is asked for by its name alone.
pub fn list(certificate: &Certificate, selections: &[Selection], case: &Case) -> Result<(Vec<Answer>, Vec<Grid>)> {
    let (mut answers, mut grids) = (Vec::new(), Vec::new());
    for Selection { table, fixed } in selections {
        let table = certificate.table(*table)?;
        let indices = matching(table, fixed.as_deref().unwrap_or_default())?;
        let listed = in_all_cases(certificate, case, |evaluator, branch| {
            let mut answers = Vec::new();
            for &index in &indices {
                // One that is asked for by itself is given even so.
                if indices.len() == 1 || is_needed(evaluator, table, index)? {
                    answers.push(answer(evaluator, branch, table, index)?);
                }
            }
            Ok(answers)
        })?;
        grids.extend((fixed.is_none() && !listed.is_empty()).then(|| grid(table, &listed)));
        answers.extend(listed);
    }
    Ok((answers, grids))
}

fn matching(table: &Table, fixed: &[Option<usize>]) -> Result<Vec<usize>> {
    let mut indices = vec![0];
    for (axis, alphabet) in table.axes.0.iter().enumerate() {
        let positions = fixed.get(axis).copied().flatten().map_or(0..alphabet.size(), |at| at..at + 1);
        if indices.len() * positions.len() > MOST_ENTRIES {
            let refusal = format!("`{}` has more than {MOST_ENTRIES} entries to list", table.name.keyword());
            return Err(Stop::unknown(refusal).help(format!("ask for some, as in `{}`", table.entry_name(0))));
        }
        let extend = |&index: &usize| positions.clone().map(move |position| index * alphabet.size() + position);
        indices = indices.iter().flat_map(extend).collect();
    }
    Ok(indices)
}

/// An entry as a value: a condition is 1 or 0.
pub fn value(evaluator: Evaluator, name: TableName, index: usize) -> Result<Value> {
    let (shape, table) = (&evaluator.certificate.shape, evaluator.certificate.table(name)?);
    let labels = match name {
        TableName::Allowed => return Ok(Real::from(i64::from(evaluator.condition_entry(table, index)?)).into()),
        TableName::NextState => shape.state_axes(),
        TableName::NextNode => shape.node_axes(),
        TableName::NextMode => shape.mode_axes(),
        TableName::Policy => Axes::repeat(&shape.inputs, 1),
        _ => return evaluator.entry(table, index).map(Value::from),
    };
    let alphabet = &labels.0[0];
    Ok(Value::Label(alphabet.labels[evaluator.label_entry(table, index, alphabet)?].clone()))
}

fn answer(evaluator: Evaluator, branch: &Branch, table: &Table, index: usize) -> Result<Answer> {
    let (expression, case) = (table.entry_name(index), evaluator.case());
    let value = match value(evaluator, table.name, index) {
        Ok(Value::Label(label)) => Ok(Quantity::Formula(label.to_string())),
        Ok(Value::Number(ref number)) if let Some(number) = number.as_constant() => {
            let number = simplify(&branch.region(), number, case)?;
            Ok(if number.is_fixed() { Quantity::new(&number, case)? } else { Quantity::Formula(number.to_string()) })
        }
        Ok(_) => return Err(Stop::unknown("this needs a state")),
        Err(Stop::Undefined(why) | Stop::Invalid(why)) => {
            Err(why.message.trim_start_matches(&format!("in `{expression}`: ")).to_owned())
        }
        Err(stop) => return Err(stop),
    };
    Ok(Answer { expression, value, conditions: Vec::new() })
}

/// The laws need no entry for an input that is forbidden, nor for an output that cannot occur.
fn is_needed(evaluator: Evaluator, table: &Table, index: usize) -> Result<bool> {
    let (input, output, state) = match (table.name, &table.axes.positions(index)[..]) {
        (TableName::Channel, &[input, _]) => (input, None, 0),
        (TableName::Channel | TableName::Transition, &[input, state, _]) => (input, None, state),
        (TableName::NextState | TableName::Transition, &[input, output, state, ..]) => (input, Some(output), state),
        _ => return Ok(true),
    };
    let certificate = evaluator.certificate;
    let is_zero = |name, index| match value(evaluator, name, index) {
        Ok(Value::Number(number)) => Ok(number.as_constant().is_some_and(Real::is_plain_zero)),
        Err(Stop::OutOfBudget) => Err(Stop::OutOfBudget),
        _ => Ok(false),
    };
    let shape = &certificate.shape;
    let first = (input * shape.state_count() + state) * shape.outputs.size();
    let is_forbidden = certificate.tables.contains_key(&TableName::Allowed)
        && is_zero(TableName::Allowed, state * shape.inputs.size() + input)?;
    Ok(!is_forbidden && !output.map_or(Ok(false), |output| is_zero(TableName::Channel, first + output))?)
}

fn grid(table: &Table, answers: &[Answer]) -> Grid {
    let mut cells = HashMap::<&str, Vec<String>>::new();
    answers.iter().for_each(|answer| cells.entry(&answer.expression).or_default().push(cell(answer)));
    let (mut variables, mut axes) = (table.variables(), table.axes.clone());
    // `next_state` is laid out as `channel` is.
    let axis = if table.name == TableName::NextState { 1 } else { axes.arity().saturating_sub(1) };
    let (across, columns) = match axes.arity() {
        0 => (String::new(), vec![String::new()]),
        _ => (variables.remove(axis), axes.0.remove(axis).labels.iter().map(ToString::to_string).collect()),
    };
    let row = |row: usize| {
        let cell = |column: usize| {
            let mut positions = axes.positions(row);
            positions.insert(axis, column);
            Some(cells.get(table.entry_name(table.axes.index(&positions)).as_str())?.join("; "))
        };
        Row { labels: axes.names(row), cells: (0..columns.len()).map(cell).collect() }
    };
    let rows = (0..axes.size()).map(row).collect();
    Grid { table: table.name, head: table.usual_head(), variables, across, columns, rows }
}

/// Exact, as a fraction or as a decimal, whichever is shorter.
fn cell(Answer { value, conditions, .. }: &Answer) -> String {
    let value = match value {
        Ok(Quantity::Finite { exact: Some(exact), lower, upper }) => {
            Some(lower.compact()).filter(|it| lower == upper && it.len() < exact.len()).unwrap_or_else(|| exact.clone())
        }
        Ok(other) => other.to_string(),
        Err(_) => "undefined".into(),
    };
    if conditions.is_empty() { value } else { format!("{value} where {}", conditions.join(" and ")) }
}
