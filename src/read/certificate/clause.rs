//! Reading one clause into its table.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::resolve::Resolver;
use super::scope::{Kind, Needs, Scope};
use super::table::{Body, Clause, Row};
use super::{Axes, GraphKind, Shape, Table, Term};
use crate::read::syntax::Packed;
use crate::read::syntax::set::Matcher;
use crate::read::syntax::tree::{Dp, Expr, ExprKind, Head, Label, Pattern, TableName};
use crate::stop::{Result, Span, Stop};
use crate::text::{abridge, count, quote};

/// The empty table that a first clause starts.
pub fn new_table(shape: &Shape, head: &Head, value: &Expr) -> Result<Table> {
    let refusal = match head.table {
        TableName::NextState | TableName::Transition if shape.states.is_none() => Some("`states {...}`"),
        TableName::NextNode if !matches!(shape.graph, Some(GraphKind::Nodes(_))) => {
            Some("`nodes {...}`; `graph markov(k)` has its own edges")
        }
        TableName::Source if shape.source.is_none() => Some("`source markov(m)` or `modes {...}`"),
        TableName::Encoder if shape.graph.is_none() => Some("`graph markov(k)` or `nodes {...}`"),
        TableName::Test if shape.graph.is_none() && has_conditions(shape, head, value) => {
            Some("`graph markov(k)` or `nodes {...}`, to say what its conditions are")
        }
        _ => None,
    };
    if let Some(needed) = refusal {
        return Err(Stop::invalid(head.span, format!("`{}` needs {needed}", head.table.keyword())));
    }
    let mut axes = shape.table_axes(head.table);
    if head.table == TableName::Transition {
        let with_output = match &head.arguments {
            Some(arguments) => arguments.len() > 3,
            None => leaves(value) > axes.size() / shape.outputs.size(),
        };
        if !with_output {
            axes.0.remove(1);
        }
    }
    Table::new(head.table, axes, head.span)
}

fn has_conditions(shape: &Shape, head: &Head, value: &Expr) -> bool {
    head.arguments.as_ref().map_or_else(|| leaves(value) > shape.outputs.size(), |arguments| arguments.len() > 1)
}

/// Whether the lists run along the table's axes, with an item for each tuple.
pub fn fits(packed: &Packed, shape: &Shape, table: TableName) -> bool {
    let mut sizes: Vec<usize> = shape.table_axes(table).0.iter().map(|axis| axis.size()).collect();
    let width = if table.is_conditional() { sizes.pop().filter(|width| *width > 1) } else { Some(1) };
    let mut sizes = sizes.into_iter();
    let spans_axes = |length: &usize| {
        let mut products = sizes.by_ref().scan(1usize, |product, size| {
            *product = product.saturating_mul(size);
            Some(*product)
        });
        *length > 1 && products.find(|product| product >= length) == Some(*length)
    };
    width == Some(packed.width) && packed.lengths.iter().all(spans_axes) && sizes.next().is_none()
}

/// The number of entries in nested rows.
fn leaves(expr: &Expr) -> usize {
    match &expr.kind {
        ExprKind::Brackets(items) => items.iter().map(leaves).sum(),
        ExprKind::Call(name, items) if name.text == "normalize" => items.iter().map(leaves).sum(),
        _ => 1,
    }
}

/// What a head matches.
pub struct Matched {
    /// For each axis, the position of the label that it fixes there.
    pub fixed: Vec<Option<usize>>,
    /// The name and the axis of each variable.
    names: Vec<String>,
    variables: Vec<usize>,
    pub tuples: Vec<(usize, Matcher)>,
    is_row: bool,
}

pub fn read_head(scope: &Scope, table: &Table, head: &Head) -> Result<Matched> {
    let (mut fixed, mut names, mut variables) = (vec![None; table.axes.arity()], Vec::new(), Vec::new());
    let (mut is_row, mut tuples, mut inner) = (false, Vec::new(), Vec::new());
    for (axis, (pattern, span)) in arguments(table, head)?.into_iter().enumerate() {
        let alphabet = &table.axes.0[axis];
        match pattern {
            Pattern::Wildcard => {}
            Pattern::Row if table.name.is_conditional() && axis + 1 == table.axes.arity() => is_row = true,
            Pattern::Row => {
                return Err(
                    Stop::invalid(*span, "`.` stands only for the outcome, before `|`").help("`_` matches any label")
                );
            }
            Pattern::Label(Label::Symbol(name)) if &**name != "?" && !scope.labels.contains(name) => {
                add_variable(scope, &mut names, name, *span)?;
                variables.push(axis);
            }
            Pattern::Tuple(_) => match matcher(scope, pattern, *span, &mut inner)? {
                Matcher::Label(label) => {
                    let position = alphabet.position(&label);
                    fixed[axis] = Some(position.ok_or_else(|| Stop::invalid(*span, alphabet.excludes(&label)))?);
                }
                tuple if alphabet.labels.iter().any(|label| tuple.take(label, &mut Vec::new())) => {
                    tuples.push((axis, tuple))
                }
                _ => {
                    let (keyword, labels) = (alphabet.name.keyword(), abridge(&alphabet.to_string(), 80));
                    return Err(Stop::invalid(*span, format!("this matches none of the {keyword} {labels}")));
                }
            },
            Pattern::Label(label) => {
                fixed[axis] =
                    Some(alphabet.position(label).ok_or_else(|| Stop::invalid(*span, alphabet.excludes(label)))?);
            }
        }
    }
    inner.into_iter().try_for_each(|(name, span)| add_variable(scope, &mut names, name, span))?;
    Ok(Matched { fixed, names, variables, tuples, is_row })
}

/// For a tuple or a part of one. A tuple of labels alone is a label.
fn matcher<'a>(scope: &Scope, pattern: &'a Pattern, span: Span, names: &mut Vec<(&'a str, Span)>) -> Result<Matcher> {
    Ok(match pattern {
        Pattern::Wildcard | Pattern::Row => Matcher::Any,
        Pattern::Label(Label::Symbol(name)) if &**name != "?" && !scope.labels.contains(name) => {
            names.push((name, span));
            Matcher::Variable
        }
        Pattern::Label(label) => Matcher::Label(label.clone()),
        Pattern::Tuple(parts) => {
            let parts =
                parts.iter().map(|(part, span)| matcher(scope, part, *span, names)).collect::<Result<Vec<_>>>()?;
            let label = |part: &Matcher| if let Matcher::Label(label) = part { Some(label.clone()) } else { None };
            match parts.iter().map(label).collect() {
                Some(labels) => Matcher::Label(Label::tuple(labels).map_err(|stop| stop.at(span))?),
                None => Matcher::Tuple(parts),
            }
        }
    })
}

/// The clause, and how deeply evaluating it recurses.
/// `beliefs` holds what its head calls the belief, if it has one.
pub fn read_clause(
    scope: &Scope,
    table: &Table,
    head: &Head,
    beliefs: &[String],
    value: &Expr,
) -> Result<(Clause, usize)> {
    let subject = quote(table.name.keyword());
    let allowed = if matches!(table.name, TableName::Policy | TableName::Action) { Needs::ALL } else { Needs::NOTHING };
    let Matched { fixed, names, variables, tuples, is_row } = read_head(scope, table, head)?;
    beliefs.iter().try_for_each(|belief| add_variable(scope, &mut names.clone(), belief, head.span))?;
    let resolver = Resolver::new(scope, &subject, allowed).with_locals(&names, Some(Kind::Value)).with_beliefs(beliefs);
    let mut reader = Reader { resolver, table };
    let body = match &head.arguments {
        Some(_) if is_row => Body::Row(reader.row(value, false)?),
        Some(_) => Body::Value(reader.entry(value)?),
        None => reader.whole(value)?,
    };
    Ok((Clause { fixed, variables, tuples, body, head: head.span }, reader.resolver.signature.depth))
}

/// `policy(x | b, s)` of `dp posterior` is a table in s and x. Gives its head without the belief, and the belief's name.
pub fn head_of_action(scope: &Scope, head: &Head) -> Result<(Head, Vec<String>)> {
    let wrong = || {
        let given = if scope.shape.states.is_some() { "b, s" } else { "b" };
        Stop::invalid(head.span, "in `dp posterior`, `policy` is a law of the input, given the belief and the state")
            .help(format!("write `policy(. | {given}) = [...]` or `policy(x | {given}) = ...`"))
    };
    let fits = |list: &Vec<_>| list.len() == 2 + scope.shape.state_axes().arity() && head.bar == Some(1);
    let mut arguments = head.arguments.clone().filter(fits).ok_or_else(wrong)?;
    let name = match arguments.remove(1).0 {
        Pattern::Wildcard => None,
        Pattern::Label(Label::Symbol(name)) if &*name != "?" && !scope.labels.contains(&name) => Some(name.to_string()),
        _ => return Err(wrong()),
    };
    Ok((Head { table: TableName::Action, arguments: Some(arguments), ..*head }, Vec::from_iter(name)))
}

/// The patterns of a head, in the order of the table's axes.
fn arguments<'a>(table: &Table, head: &'a Head) -> Result<Vec<&'a (Pattern, Span)>> {
    let Some(arguments) = &head.arguments else { return Ok(Vec::new()) };
    let (arity, conditional) = (table.axes.arity(), table.name.is_conditional());
    let bar_fits =
        if conditional { head.bar == Some(1) || (head.bar.is_none() && arity == 1) } else { head.bar.is_none() };
    if arguments.len() != arity || !bar_fits {
        let message = if arguments.len() == arity {
            "`|` stands after the outcome of a conditional table, and nowhere else".into()
        } else {
            format!("`{}` takes {} here, not {}", table.name.keyword(), count(arity, "argument"), arguments.len())
        };
        return Err(Stop::invalid(head.span, message).help(format!("write `{}`", table.usual_head())));
    }
    let mut arguments: Vec<_> = arguments.iter().collect();
    arguments.rotate_left(usize::from(conditional));
    Ok(arguments)
}

fn add_variable(scope: &Scope, names: &mut Vec<String>, name: &str, span: Span) -> Result<()> {
    scope.check_variable(name, span)?;
    if names.iter().any(|earlier| earlier == name) {
        return Err(Stop::invalid(span, format!("the variable {} stands twice in this head", quote(name)))
            .help("use two variables, and compare them in the value"));
    }
    names.push(name.to_owned());
    Ok(())
}

/// `h(z) = ...` or `policy(z) = ...` of a program on beliefs, and how deeply evaluating it recurses.
pub fn read_function(scope: &Scope, head: &Head, value: &Expr) -> Result<(Term, usize)> {
    let (keyword, beliefs, dp) = (head.table.keyword(), scope.shape.belief_names(), scope.shape.dp);
    let wrong = || {
        let tables = if dp == Dp::Belief { "; a table needs `dp window(m)` or `dp feedback`" } else { "" };
        Stop::invalid(head.span, format!("in `dp {dp}`, `{keyword}` is a function of the state"))
            .help(format!("write `{keyword}({}) = ...`{tables}", beliefs.join(", ")))
    };
    let arguments = head.arguments.as_ref().filter(|list| list.len() == beliefs.len() && head.bar.is_none());
    let mut names = Vec::new();
    for (pattern, span) in arguments.ok_or_else(wrong)? {
        match pattern {
            Pattern::Wildcard => names.push("_".to_owned()),
            Pattern::Label(Label::Symbol(name)) if &**name != "?" && !scope.labels.contains(name) => {
                add_variable(scope, &mut names, name, *span)?;
            }
            _ => return Err(wrong()),
        }
    }
    let subject = quote(keyword);
    let allowed = Needs { h: head.table == TableName::Policy, ..Needs::ALL };
    let mut resolver = Resolver::new(scope, &subject, allowed).with_beliefs(&names);
    Ok((resolver.value(value)?, resolver.signature.depth))
}

/// Reads the right side of a clause.
struct Reader<'a> {
    resolver: Resolver<'a>,
    table: &'a Table,
}

impl Reader<'_> {
    fn entry(&mut self, expr: &Expr) -> Result<Term> {
        if self.table.name != TableName::Allowed {
            return self.resolver.value(expr);
        }
        match self.resolver.infer(expr, None)? {
            (_, Kind::Belief) => self.resolver.condition(expr),
            (term, _) => Ok(term),
        }
    }

    /// `normalize` says that it stands around the whole table.
    fn row(&mut self, expr: &Expr, normalize: bool) -> Result<Row> {
        let (list, normalize) = normalized(expr).map_or((expr, normalize), |list| (list, true));
        let outcomes = &self.table.axes.0[self.table.axes.arity() - 1];
        let help = format!("a row has one entry for each of the {}, in their order", outcomes.name.keyword());
        let ExprKind::Brackets(items) = &list.kind else {
            return Err(
                Stop::invalid(list.span, "expected a row: `[a, b, ...]` or `normalize([a, b, ...])`").help(help)
            );
        };
        if items.len() != outcomes.size() {
            let message = format!("this row has {}, and needs {}", count(items.len(), "entry"), outcomes.size());
            return Err(Stop::invalid(list.span, message).help(decimal_comma(items).unwrap_or(help)));
        }
        Ok(Row { terms: items.iter().map(|item| self.entry(item)).collect::<Result<_>>()?, normalize, span: expr.span })
    }

    fn whole(&mut self, value: &Expr) -> Result<Body> {
        let table = self.table;
        let conditional = table.name.is_conditional();
        if let ExprKind::Packed(packed) = &value.kind {
            let mut others = BTreeMap::new();
            for (number, item) in &packed.others {
                let row = if conditional {
                    self.row(item, packed.normalize)?
                } else {
                    Row { terms: vec![self.entry(item)?], normalize: false, span: item.span }
                };
                others.insert(*number, row);
            }
            return Ok(Body::Packed { words: Rc::clone(&packed.words), spans: Rc::clone(&packed.spans), others });
        }
        let axes = Axes(table.axes.0[..table.axes.arity() - usize::from(conditional)].to_vec());
        let inner = normalized(value).filter(|list| conditional && nests(list, true));
        let (value, normalize, mut items) = (inner.unwrap_or(value), inner.is_some(), Vec::new());
        let is_item = |expr: &Expr| !nests(expr, conditional);
        if axes.size() == 1 && (if conditional { is_item(value) } else { !matches!(value.kind, ExprKind::Brackets(_)) })
        {
            items.push(value);
        } else {
            flatten(value, &axes, conditional, &mut items).map_err(|stop| {
                let (head, each) = (table.usual_head(), if conditional { "a row" } else { "an entry" });
                let comma = if let ExprKind::Brackets(list) = &value.kind { decimal_comma(list) } else { None };
                stop.help(comma.unwrap_or(format!(
                    "a whole table lists {each} for every case of `{head}`, first argument slowest"
                )))
            })?;
        }
        Ok(if conditional {
            Body::Rows(items.into_iter().map(|row| self.row(row, normalize)).collect::<Result<_>>()?)
        } else {
            Body::Values(items.into_iter().map(|entry| self.entry(entry)).collect::<Result<_>>()?)
        })
    }
}

/// What stands inside `normalize(…)`.
fn normalized(expr: &Expr) -> Option<&Expr> {
    match &expr.kind {
        ExprKind::Call(name, arguments) if name.text == "normalize" && arguments.len() == 1 => Some(&arguments[0]),
        _ => None,
    }
}

/// Whether this is a list of a table's rows or entries, and not itself one of them.
fn nests(expr: &Expr, of_rows: bool) -> bool {
    let ExprKind::Brackets(items) = &expr.kind else { return false };
    let is_row = |item: &Expr| match &item.kind {
        ExprKind::Brackets(inner) => !matches!(inner.as_slice(), [one] if is_condition(one)),
        ExprKind::Call(name, _) => name.text == "normalize",
        _ => false,
    };
    if of_rows { items.iter().any(is_row) } else { items.len() > 1 }
}

/// For a list that is too long: whether it has `0,5` beside commas that a space follows.
fn decimal_comma(items: &[Expr]) -> Option<String> {
    let is_tight =
        |pair: &[Expr]| pair[0].span.end + 1 == pair[1].span.start && matches!(pair[1].kind, ExprKind::Number(_));
    let is_mixed = items.windows(2).any(is_tight) && !items.windows(2).all(is_tight);
    is_mixed.then(|| "decimals take a point: write `0.5`, not `0,5`".into())
}

fn is_condition(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Compare(..) | ExprKind::Not(_) | ExprKind::And(_) | ExprKind::Or(_))
}

/// Collects one item for each tuple over `axes`, from a flat list or from lists nested along them.
fn flatten<'a>(expr: &'a Expr, axes: &Axes, of_rows: bool, items: &mut Vec<&'a Expr>) -> Result<()> {
    let wanted = count(axes.size(), if of_rows { "row" } else { "entry" });
    let ExprKind::Brackets(list) = &expr.kind else {
        return Err(Stop::invalid(expr.span, format!("expected a list of {wanted}")));
    };
    let nested = list.first().is_some_and(|first| nests(first, of_rows));
    let outer = (1..axes.arity()).find(|&split| Axes(axes.0[..split].to_vec()).size() == list.len());
    match outer {
        Some(split) if nested => {
            let inner = Axes(axes.0[split..].to_vec());
            list.iter().try_for_each(|item| flatten(item, &inner, of_rows, items))
        }
        _ if list.len() == axes.size() => {
            items.extend(list);
            Ok(())
        }
        _ => Err(Stop::invalid(expr.span, format!("expected a list of {wanted}, found {}", count(list.len(), "item")))),
    }
}
