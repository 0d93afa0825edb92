//! Statements other than clauses.

use super::habits;
use super::lexer::Token;
use super::parser::Parser;
use super::tree::{AlphabetName, Bellman, Dp, Expr, Name, Range, Statement, StatementKind, TableName};
use crate::limits::{ORDER, REPEATS};
use crate::stop::{Result, Stop};
use crate::text::{quote, suggestion};

/// The first words of the statements that are not clauses.
const KEYWORDS: [&str; 21] = [
    "format", "title", "cite", "inputs", "outputs", "states", "nodes", "use", "graph", "dp", "bellman", "rho",
    "domain", "param", "assume", "root", "let", "depth", "claim", "modes", "find",
];

/// The statements that may repeat, and that no other limit bounds.
const COUNTED: [&str; 4] = ["claim", "assume", "domain", "cite"];

fn keywords() -> impl Iterator<Item = &'static str> {
    KEYWORDS.into_iter().chain(TableName::ALL.map(TableName::keyword))
}

pub fn is_keyword(word: &str) -> bool {
    keywords().any(|keyword| keyword == word)
}

impl Parser<'_> {
    pub fn file(&mut self, pack: bool) -> Result<Vec<Statement>> {
        let (mut statements, mut repeats) = (Vec::new(), COUNTED.map(|word| (word, 0)));
        while self.peek() != Token::End {
            let (first, start) = self.look(0);
            // Counted here, so that the rest of such a file is never read.
            if let Some((word, count)) = repeats.iter_mut().find(|(word, _)| first == Token::Name(word)) {
                *count += 1;
                if *count > REPEATS {
                    return Err(Stop::invalid(
                        start,
                        format!("the file is past the limit of {REPEATS} `{word}` statements"),
                    ));
                }
            }
            let kind = self.statement(pack)?;
            statements.push(Statement { kind, span: self.since(start) });
            if self.peek() != Token::End && !self.eat(Token::Newline) {
                return Err(self.unexpected("the end of the statement"));
            }
        }
        Ok(statements)
    }

    fn statement(&mut self, pack: bool) -> Result<StatementKind> {
        let Token::Name(word) = self.peek() else { return Err(self.unexpected("a statement")) };
        let is_order = matches!(word, "source" | "encoder") && matches!(self.look(1).0, Token::Name(_));
        if let Some(table) = TableName::ALL.into_iter().find(|table| table.keyword() == word && !is_order) {
            return self.clause(table, pack);
        }
        let span = self.advance();
        Ok(match word {
            "format" => self.format()?,
            "title" => StatementKind::Title(self.text()?),
            "cite" => StatementKind::Cite(self.text()?),
            "inputs" => self.alphabet(AlphabetName::Inputs)?,
            "outputs" => self.alphabet(AlphabetName::Outputs)?,
            "states" => self.alphabet(AlphabetName::States)?,
            "nodes" => self.alphabet(AlphabetName::Nodes)?,
            "modes" => self.alphabet(AlphabetName::Modes)?,
            "find" => self.one_of(&["h"]).map(|_| StatementKind::FindH)?,
            "use" => {
                let name = self.name()?;
                let arguments = if self.eat_symbol("(") { self.list(")", Self::expression)? } else { Vec::new() };
                StatementKind::Use(name, arguments)
            }
            "graph" => StatementKind::MarkovGraph(self.markov()?),
            "source" => StatementKind::MarkovSource(self.markov()?),
            "encoder" => StatementKind::EncoderMemory(self.one_of(&["memory"]).and_then(|_| self.order())?),
            "dp" => StatementKind::Dp(self.dp()?),
            "bellman" => StatementKind::Bellman(match self.one_of(&["equation", "inequality"])? {
                "equation" => Bellman::Equation,
                _ => Bellman::Inequality,
            }),
            "rho" => StatementKind::Rho(self.expect("=").and_then(|_| self.expression())?),
            "domain" => StatementKind::Domain(self.expression()?),
            "assume" => StatementKind::Assume(self.expression()?),
            "param" => self.parameters()?,
            "root" => self.root()?,
            "let" => self.definition()?,
            "depth" if self.eat(Token::Name("infinite")) => StatementKind::InfiniteDepth,
            "depth" => StatementKind::Depth(self.integer()?),
            "claim" => self.claim()?,
            _ => {
                let help =
                    suggestion(word, keywords()).unwrap_or_else(|| habits::statement(word, self.text_from(span.end)));
                return Err(Stop::invalid(span, format!("no statement starts with {}", quote(word))).help(help));
            }
        })
    }

    /// Refused here, before a later format's syntax can cause a misleading error.
    fn format(&mut self) -> Result<StatementKind> {
        let span = self.here();
        match self.integer::<i64>()? {
            1 => Ok(StatementKind::Format),
            other => {
                Err(Stop::invalid(span, format!("this file is in format {other}, and this bellcert reads format 1"))
                    .help("a later format needs a later bellcert"))
            }
        }
    }

    fn alphabet(&mut self, name: AlphabetName) -> Result<StatementKind> {
        if self.peek() != Token::Symbol("{") && self.at_alphabet().is_none() {
            return Err(self.unexpected("`{`").help(format!("write `{} {{0, 1}}`", name.keyword())));
        }
        Ok(StatementKind::Alphabet(name, self.set()?))
    }

    fn parameters(&mut self) -> Result<StatementKind> {
        let names = self.separated(Self::name)?;
        if self.look(1).0 != Token::Symbol("{") {
            return Ok(StatementKind::Param(names, self.range()?));
        }
        self.expect("in")?;
        Ok(StatementKind::IntegerParam(names, self.listed_set()?))
    }

    fn one_of(&mut self, words: &[&'static str]) -> Result<&'static str> {
        if let Some(word) = words.iter().find(|word| self.eat(Token::Name(word))) {
            return Ok(word);
        }
        let error = self.unexpected(&words.iter().map(|word| quote(word)).collect::<Vec<_>>().join(" or "));
        Err(match self.peek() {
            Token::Name(found) if let Some(help) = suggestion(found, words.iter().copied()) => error.help(help),
            _ => error,
        })
    }

    fn markov(&mut self) -> Result<usize> {
        self.one_of(&["markov"])?;
        self.order()
    }

    /// `(k)`.
    fn order(&mut self) -> Result<usize> {
        let opening = self.expect("(")?;
        let span = self.here();
        let order: usize = self.integer()?;
        if order > ORDER {
            return Err(Stop::invalid(span, format!("{order} is past the limit of {ORDER} for an order or a delay")));
        }
        self.close(opening, ")", "`)`")?;
        Ok(order)
    }

    fn dp(&mut self) -> Result<Dp> {
        let start = self.here();
        Ok(match self.one_of(&["belief", "input_driven", "posterior", "window", "feedback", "hidden"])? {
            "belief" => Dp::Belief,
            "input_driven" => Dp::InputDriven,
            "posterior" => Dp::Posterior,
            "window" => Dp::Window(self.order()?),
            "hidden" => match self.order()? {
                0 => Dp::Feedback(1),
                lag => Dp::Hidden(lag),
            },
            _ if self.peek() != Token::Symbol("(") => Dp::Feedback(1),
            _ => match self.order()? {
                0 => {
                    return Err(Stop::invalid(self.since(start), "a feedback delay is at least 1")
                        .help("ordinary feedback is `dp feedback`, with delay 1"));
                }
                delay => Dp::Feedback(delay),
            },
        })
    }

    pub fn separated<T>(&mut self, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat_symbol(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// `in (a, b]`.
    fn range(&mut self) -> Result<Range<Expr>> {
        self.expect("in")?;
        let opening = self.here();
        let includes_lower = self.eat_symbol("[");
        if !includes_lower && !self.eat_symbol("(") {
            return Err(self.unexpected("an interval such as `(0, 1)` or `[0, 1]`"));
        }
        let lower = self.expression()?;
        self.expect(",")?;
        let upper = self.expression()?;
        let includes_upper = self.eat_symbol("]");
        if !includes_upper {
            self.close(opening, ")", "`)` or `]`")?;
        }
        Ok(Range { lower, upper, includes_lower, includes_upper })
    }

    fn root(&mut self) -> Result<StatementKind> {
        let (name, range) = (self.name()?, self.range()?);
        self.expect(":")?;
        let left = self.arithmetic()?;
        if !self.eat_symbol("==") {
            self.expect("=")?;
        }
        Ok(StatementKind::Root { name, range, left, right: self.arithmetic()? })
    }

    fn definition(&mut self) -> Result<StatementKind> {
        let name = self.name()?;
        let parameters = if self.eat_symbol("(") { self.list(")", Self::name)? } else { Vec::new() };
        self.expect("=")?;
        Ok(StatementKind::Let { name, parameters, body: self.expression()? })
    }

    /// What follows the word `claim`.
    pub fn claim(&mut self) -> Result<StatementKind> {
        let mut label = None;
        if let Token::Text(_) = self.peek() {
            label = Some(self.text()?);
            self.expect(":")?;
        }
        let condition = self.expression()?;
        let at = if self.eat_symbol("at") { self.separated(Self::setting)? } else { Vec::new() };
        Ok(StatementKind::Claim { label, condition, at })
    }

    /// `NAME = VALUE`.
    pub fn setting(&mut self) -> Result<(Name, Expr)> {
        let name = self.name()?;
        self.expect("=")?;
        Ok((name, self.arithmetic()?))
    }
}
