//! Reads a file's statements, in their order, into a certificate.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

use super::claim::{parameter, read_claim};
use super::clause::{fits, head_of_action, new_table, read_clause, read_function};
use super::outline::Outline;
use super::resolve::{CLOSED, Resolver};
use super::scope::{Kind, Needs, Scope, Signature};
use super::sizes::Sizes;
use super::{Additions, Certificate, Claim, Family, GraphKind, Meaning, Member, Node, Shape, Table, Term, builtin};
use crate::budget::{Budget, Clock};
use crate::limits::DEPTH;
use crate::read::syntax::tree::{Dp, Expr, ExprKind, Head, Name, Statement, StatementKind, TableName};
use crate::read::syntax::{Literal, Source, parse_claim, parse_expression, parse_file, parse_setting};
use crate::read::warnings;
use crate::stop::{Result, Span, Stop};
use crate::text::quote;

/// Reads the certificate in the part `file` of `source`. Each integer parameter must have one value.
pub fn read(source: &mut Source, file: Span, additions: &Additions, budget: &Budget) -> Result<Certificate> {
    let mut file = File::read(source, file, additions, budget)?;
    file.member(only_member(&file)?, source, budget)
}

/// The same, as far as its alphabets, its kind of graph and its program.
pub fn read_shape(source: &mut Source, file: Span, additions: &Additions, budget: &Budget) -> Result<Shape> {
    let file = File::read(source, file, additions, budget)?;
    file.shape(&Member { family: Arc::clone(&file.family), number: only_member(&file)? }, budget)
}

fn only_member(file: &File) -> Result<usize> {
    let (family, selected) = (&file.family, file.family.selected().collect::<Vec<_>>());
    let value = |member: usize, place: usize| family.members[member].integers[place];
    let is_free = |place: &usize| selected.iter().any(|member| value(*member, *place) != value(selected[0], *place));
    if let Some(Name { text, span }) = (0..family.parameters.len()).find(is_free).map(|it| &family.parameters[it].name)
    {
        return Err(Stop::invalid(*span, format!("this command needs one value for {}", quote(text)))
            .help(format!("write `--set {text}=VALUE`")));
    }
    Ok(selected[0])
}

/// A file, parsed once for all members of its family.
pub struct File<'a> {
    statements: Vec<Statement>,
    /// Those of a built-in channel, and what follows `use`.
    channel: Vec<Statement>,
    builtin: Option<String>,
    outline: Outline,
    settings: Vec<(Name, Expr)>,
    additions: &'a Additions,
    family: Arc<Family>,
    end: Span,
}

impl<'a> File<'a> {
    /// Reads the part `file` of `source`. It is refuted if no value of the integer parameters is left.
    pub fn read(source: &mut Source, file: Span, additions: &'a Additions, budget: &Budget) -> Result<File<'a>> {
        let end = source.end_of(file);
        let mut statements = parse_file(source, file, !additions.exact)?;
        if statements.is_empty() {
            return Err(Stop::invalid(end, "the file holds no statement")
                .help("a certificate names a channel, a graph, `test`, `rho` and `h`"));
        }
        let is_draft = !additions.may_lack.is_empty();
        statements.retain(|statement| !(is_draft && matches!(statement.kind, StatementKind::Claim { .. })));
        for claim in additions.claims.iter().filter(|_| !is_draft) {
            let part = source.include("--claim", &claim.text, claim.place.clone());
            statements.push(parse_claim(source, part)?);
        }
        let outline = Outline::new(&statements)?;

        let (mut channel, mut builtin) = (Vec::new(), None);
        let defines_infinite = statements.iter().flat_map(|it| it.kind.declared()).any(|name| name.text == "infinite");
        for Statement { kind, span } in &mut statements {
            if let StatementKind::Use(name, arguments) = kind {
                channel = builtin::statements(source, name, arguments, defines_infinite, *span)?;
                builtin = Some(source.text(name.span.to(*span)).to_owned());
            }
        }
        let mut settings = Vec::new();
        for text in &additions.settings {
            let part = source.add("--set", text);
            settings.push(parse_setting(source, part)?);
        }
        let family = Arc::new(Family::new(&statements, &settings, budget)?);
        Ok(File { statements, channel, builtin, outline, settings, additions, family, end })
    }

    pub fn family(&self) -> &Arc<Family> {
        &self.family
    }

    fn shape(&self, member: &Member, budget: &Budget) -> Result<Shape> {
        let mut sizes = Sizes::new(&self.statements, budget);
        sizes.fix(self.family.parameters.iter().map(|it| it.name.text.as_str()), &member.values().integers);
        for statement in &self.statements {
            if let StatementKind::Use(_, arguments) = &statement.kind {
                sizes.given = builtin::alphabets(&self.channel, arguments, &sizes, budget)?;
            }
        }
        Shape::new(self.statements.iter().chain(&self.channel), &sizes, self.end, &budget.clock())
    }

    /// The certificate with this number in the family. It has the claims that speak of it.
    pub fn member(&mut self, number: usize, source: &mut Source, budget: &Budget) -> Result<Certificate> {
        let member = Member { family: Arc::clone(&self.family), number };
        let (shape, clock) = (self.shape(&member, budget)?, budget.clock());
        let File { statements, channel, builtin, outline, settings, additions, end, .. } = self;
        let (end, is_draft) = (*end, !additions.may_lack.is_empty());
        outline.check_shape(&shape, end, additions.may_lack)?;

        for statement in statements.iter_mut() {
            // A table of an unusual form is read again, as a tree, which gives it its meaning or its error.
            if let StatementKind::Clause { heads, value } = &mut statement.kind
                && matches!(&value.kind, ExprKind::Packed(packed) if !fits(packed, &shape, heads[0].table))
            {
                *value = parse_expression(source, value.span)?;
            }
        }

        let mut reader =
            Reader { scope: Scope::with_labels(&shape, &clock)?, budget, member: &member, parts: Parts::default() };
        reader.declare(statements)?;
        statements.iter().try_for_each(|statement| reader.statement(statement, channel))?;
        outline.check_complete(&shape, end, additions.may_lack)?;
        reader.check_tables()?;
        let claims = reader.claims(statements)?;
        settings.iter().try_for_each(|(name, value)| reader.set(name, value))?;

        let query = additions
            .question
            .as_ref()
            .map(|it| it.resolve(source, &reader.scope, &reader.parts.tables))
            .transpose()?;

        let Reader { scope: Scope { definitions, .. }, parts, .. } = reader;
        let Parts { title, cites, assumptions, tables, rho, h, policy, domain, depth } = parts;
        let domain = domain.first().map(|first| first.span).map(|span| Term { node: Node::And(domain), span });
        let (bellman, finds_h) = (outline.bellman, outline.first("find"));
        let certificate = Certificate {
            title,
            cites,
            builtin: builtin.clone(),
            member,
            shape,
            definitions,
            assumptions,
            tables,
            rho,
            h,
            policy,
            domain,
            bellman,
            finds_h,
            depth,
            claims,
            query: query.unwrap_or_default(),
            shortcuts: !additions.exact,
            end,
            warnings: Vec::new(),
        };
        Ok(Certificate { warnings: warnings::find(statements, &certificate, source, is_draft)?, ..certificate })
    }
}

/// The names that a file gives by `let`, `param` and `root`; none if it cannot be parsed in time.
pub fn declared_names(bytes: &[u8], clock: &Clock) -> BTreeSet<String> {
    let mut source = Source::within(clock.clone());
    let statements = source.add_bytes("", bytes).and_then(|file| parse_file(&source, file, true)).unwrap_or_default();
    statements.iter().flat_map(|statement| statement.kind.declared()).map(|name| name.text.clone()).collect()
}

/// A number from a report, read back as any text would be. `names` are its variables.
pub fn read_constant(shape: &Shape, text: &str, names: &[String]) -> Result<Term> {
    let mut source = Source::default();
    let part = source.add("", text);
    closed_term(shape, &parse_expression(&source, part)?, names)
}

fn closed_term(shape: &Shape, expr: &Expr, names: &[String]) -> Result<Term> {
    let scope = Scope::empty(shape);
    Resolver::new(&scope, CLOSED, Needs::NOTHING).with_locals(names, Some(Kind::Value)).value(expr)
}

#[derive(Default)]
struct Parts {
    title: Option<String>,
    cites: Vec<String>,
    assumptions: Vec<Term>,
    tables: BTreeMap<TableName, Table>,
    rho: Option<usize>,
    h: Option<Term>,
    policy: Option<Term>,
    domain: Vec<Term>,
    depth: Option<usize>,
}

struct Reader<'a> {
    scope: Scope<'a>,
    budget: &'a Budget,
    member: &'a Member,
    parts: Parts,
}

impl Reader<'_> {
    fn declare(&mut self, statements: &[Statement]) -> Result<()> {
        for Statement { kind, span } in statements {
            kind.declared().iter().try_for_each(|name| self.scope.declare(name))?;
            if let StatementKind::Rho(_) = kind {
                self.scope.declared.insert("rho".into(), *span);
            }
        }
        Ok(())
    }

    fn constants<'s>(&'s self, subject: &'s str) -> Resolver<'s> {
        Resolver::new(&self.scope, subject, Needs::NOTHING)
    }

    fn statement(&mut self, statement: &Statement, channel: &[Statement]) -> Result<()> {
        self.budget.tick()?;
        match &statement.kind {
            StatementKind::Title(text) => self.parts.title = Some(text.clone()),
            StatementKind::Cite(text) => self.parts.cites.push(text.clone()),
            StatementKind::Depth(depth @ 1..=DEPTH) => self.parts.depth = Some(*depth),
            StatementKind::Depth(_) => {
                return Err(Stop::invalid(
                    statement.span,
                    format!("a depth is at least 1, and not past the limit of {DEPTH}"),
                ));
            }
            StatementKind::Use(_, arguments) => self.builtin(channel, arguments)?,
            StatementKind::Rho(value) => {
                let (name, body) =
                    (Name { text: "rho".into(), span: statement.span }, self.constants("`rho`").value(value)?);
                self.parts.rho = Some(self.scope.define(&name, Meaning::Let(body), Signature::default()));
            }
            StatementKind::Let { name, parameters, body } => self.abbreviation(name, parameters, body)?,
            StatementKind::Param(names, range) => {
                let range = Rc::new(self.constants("an interval").range(range)?);
                for name in names {
                    self.scope.define(
                        name,
                        Meaning::Param { range: Rc::clone(&range), value: None },
                        Signature::default(),
                    );
                }
            }
            StatementKind::IntegerParam(names, _) => {
                for name in names {
                    let value = self.member.values().integers[self.scope.integers.len()];
                    let value = Term { node: Node::Number(Literal::Word(value.into())), span: name.span };
                    let index = self.scope.define(name, Meaning::Let(value), Signature::default());
                    self.scope.integers.insert(index);
                }
            }
            StatementKind::Root { name, range, left, right } => {
                let range = self.constants("an interval").range(range)?;
                // The equation mentions the name, so it is read once the name is defined.
                let index = self.scope.define(name, Meaning::Root { range, sides: Vec::new() }, Signature::default());
                let equation = vec![self.constants("a root").value(left)?, self.constants("a root").value(right)?];
                if let Meaning::Root { sides, .. } = &mut self.scope.definitions[index].meaning {
                    *sides = equation;
                }
            }
            StatementKind::Assume(condition) => {
                let assumption = self.constants("`assume`").condition(condition)?;
                self.parts.assumptions.push(assumption);
            }
            StatementKind::Domain(condition) => {
                let condition = self.domain(condition)?;
                self.parts.domain.push(condition);
            }
            StatementKind::Clause { heads, value } => heads.iter().try_for_each(|head| self.clause(head, value))?,
            StatementKind::FindH => self.scope.finds_h = true,
            // The outline and the shape have read the others, and claims are read last.
            _ => {}
        }
        Ok(())
    }

    /// The channel's text sees its arguments, and none of the file's names.
    fn builtin(&mut self, channel: &[Statement], arguments: &[Expr]) -> Result<()> {
        let values = self.constants("a channel").terms(arguments, Kind::Value)?;
        let mut inner = Scope::empty(self.scope.shape);
        inner.definitions = std::mem::take(&mut self.scope.definitions);
        let outer = std::mem::replace(&mut self.scope, inner);
        for (name, value) in builtin::parameters(channel).zip(values) {
            self.scope.define(name, Meaning::Let(value), Signature::default());
        }
        for statement in channel.iter().filter(|statement| matches!(statement.kind, StatementKind::Clause { .. })) {
            self.statement(statement, &[])?;
        }
        self.scope.definitions = std::mem::replace(&mut self.scope, outer).definitions;
        Ok(())
    }

    fn abbreviation(&mut self, name: &Name, parameters: &[Name], body: &Expr) -> Result<()> {
        let mut names: Vec<String> = Vec::new();
        for Name { text, span } in parameters {
            self.budget.tick()?;
            if names.contains(text) || self.scope.labels.contains(text.as_str()) {
                let problem =
                    if names.contains(text) { "stands twice" } else { "is a label, so it cannot be a variable" };
                return Err(Stop::invalid(*span, format!("{} {problem}", quote(text))).help("choose another name"));
            }
            names.push(text.clone());
        }
        let mut resolver = Resolver::new(&self.scope, "`let`", Needs::ALL).with_locals(&names, None);
        let (body, result) = resolver.infer(body, None)?;
        let signature = Signature { result, ..resolver.signature };
        self.scope.define(name, Meaning::Let(body), signature);
        Ok(())
    }

    /// In `dp feedback` the variables are `q`, if nodes have names, and then `s`, if there are states.
    fn domain(&self, condition: &Expr) -> Result<Term> {
        let shape = self.scope.shape;
        if !shape.dp.is_finite() {
            return Resolver::new(&self.scope, "`domain`", Needs { h: false, ..Needs::ALL }).condition(condition);
        }
        let present = [("q", matches!(shape.graph, Some(GraphKind::Nodes(_)))), ("s", shape.states.is_some())];
        let names: Vec<String> =
            present.into_iter().filter(|(_, exists)| *exists).map(|(name, _)| name.into()).collect();
        let mut resolver = self.constants("`domain`").with_locals(&names, None);
        let term = resolver.condition(condition)?;
        for (name, kind) in names.iter().zip(resolver.signature.parameters) {
            let taken = self.scope.declared.contains_key(name) || self.scope.labels.contains(name.as_str());
            if kind.is_some_and(|kind| taken || kind != Kind::Value) {
                return Err(Stop::invalid(
                    condition.span,
                    format!("in `domain`, `{name}` is a label of the program's state"),
                )
                .help(format!("compare it with a label, and give no other thing the name `{name}`")));
            }
        }
        Ok(term)
    }

    fn clause(&mut self, head: &Head, value: &Expr) -> Result<()> {
        let shape = self.scope.shape;
        let is_action = head.table == TableName::Policy && shape.dp == Dp::Posterior;
        let action = is_action.then(|| head_of_action(&self.scope, head)).transpose()?;
        let (head, beliefs) = action.as_ref().map_or((head, &[][..]), |(head, beliefs)| (head, beliefs));
        let depth = if matches!(head.table, TableName::H | TableName::Policy) && !shape.dp.is_finite() {
            let (term, depth) = read_function(&self.scope, head, value)?;
            let slot = if head.table == TableName::H { &mut self.parts.h } else { &mut self.parts.policy };
            if slot.replace(term).is_some() {
                return Err(Stop::invalid(head.span, format!("the file has a second `{}`", head.table.keyword()))
                    .help("for a function in pieces, write `cases { VALUE if CONDITION; VALUE otherwise }`"));
            }
            depth
        } else {
            let table = match self.parts.tables.entry(head.table) {
                Entry::Occupied(table) => table.into_mut(),
                Entry::Vacant(slot) => slot.insert(new_table(shape, head, value)?),
            };
            let (clause, depth) = read_clause(&self.scope, table, head, beliefs, value)?;
            table.add(clause, self.budget)?;
            depth
        };
        if head.table == TableName::H {
            self.scope.h_depth = self.scope.h_depth.max(Some(depth));
        }
        Ok(())
    }

    /// Finds the missing entries that no value can excuse. The rest are found when tables are evaluated.
    fn check_tables(&self) -> Result<()> {
        let constrained = self.parts.tables.contains_key(&TableName::Allowed);
        let has_exclusions = |name| match name {
            TableName::Allowed
            | TableName::NextNode
            | TableName::NextMode
            | TableName::Test
            | TableName::Source
            | TableName::Encoder => false,
            TableName::Channel => constrained,
            TableName::H | TableName::Policy => {
                constrained || !self.parts.domain.is_empty() || matches!(self.scope.shape.dp, Dp::Hidden(_))
            }
            TableName::Action => !self.parts.domain.is_empty(),
            TableName::NextState | TableName::Transition => true,
        };
        self.parts
            .tables
            .values()
            .filter(|table| !has_exclusions(table.name))
            .try_for_each(|table| table.check_complete(|_| true))
    }

    fn claims(&self, statements: &[Statement]) -> Result<Vec<Claim>> {
        let claims = statements.iter().filter_map(|statement| match &statement.kind {
            StatementKind::Claim { label, condition, at } => Some((label, condition, at)),
            _ => None,
        });
        let own = claims.zip(&self.member.values().claims).filter(|(_, is_own)| **is_own);
        own.map(|((label, condition, at), _)| {
            self.budget.tick().and_then(|()| read_claim(&self.scope, label.clone(), condition, at))
        })
        .collect()
    }

    fn set(&mut self, name: &Name, value: &Expr) -> Result<()> {
        let (index, term) = (parameter(&self.scope, name)?, closed_term(self.scope.shape, value, &[])?);
        if let Meaning::Param { value, .. } = &mut self.scope.definitions[index].meaning
            && value.replace(term).is_some()
        {
            return Err(Stop::invalid(name.span, format!("{} is set twice", quote(&name.text))));
        }
        Ok(())
    }
}
