//! Clauses of tables: `test(0 | 0) = test(1 | 1) = 2/3`.

use super::lexer::Token;
use super::parser::Parser;
use super::tree::{Head, Pattern, StatementKind, TableName};
use crate::stop::{Result, Span, Stop};

impl Parser<'_> {
    pub fn clause(&mut self, table: TableName, pack: bool) -> Result<StatementKind> {
        let mut heads = vec![self.left_side(table)?];
        while self.at_another_head(table) {
            heads.push(self.left_side(table)?);
        }
        let may_be_long = matches!(
            table,
            TableName::Test
                | TableName::Source
                | TableName::Encoder
                | TableName::H
                | TableName::Policy
                | TableName::NextNode
                | TableName::NextMode
        );
        let is_whole = heads.len() == 1 && heads[0].arguments.is_none();
        let packed = if pack && may_be_long && is_whole { self.packed(table.is_conditional()) } else { None };
        Ok(StatementKind::Clause { heads, value: packed.map_or_else(|| self.expression(), Ok)? })
    }

    /// Whether `table(patterns) =` comes next, and not a value that starts alike.
    fn at_another_head(&mut self, table: TableName) -> bool {
        if self.peek() != Token::Name(table.keyword()) || self.look(1).0 != Token::Symbol("(") {
            return false;
        }
        let (mut distance, mut open) = (2, 1);
        while open > 0 {
            match self.look(distance).0 {
                Token::Symbol("(") => open += 1,
                Token::Symbol(")") => open -= 1,
                Token::Name(_) | Token::Number(_) | Token::Symbol("," | "|" | "." | "*" | "_" | "?" | "-" | "+") => {}
                _ => return false,
            }
            distance += 1;
        }
        self.look(distance).0 == Token::Symbol("=")
    }

    fn left_side(&mut self, table: TableName) -> Result<Head> {
        let head = self.head(table)?;
        self.expect("=").map(|_| head)
    }

    pub fn head(&mut self, table: TableName) -> Result<Head> {
        let start = self.advance();
        let (mut arguments, mut bar) = (None, None);
        if self.peek() == Token::Symbol("(") {
            let opening = self.advance();
            let mut patterns = self.patterns()?;
            if self.eat_symbol("|") {
                bar = Some(patterns.len());
                patterns.extend(self.patterns()?);
            }
            let help = match self.peek() {
                Token::Symbol("=" | "==") => Some("write the label alone, as in `channel(0 | 1, s)`"),
                Token::Symbol(";" | ":") => Some("`|` stands after the outcome, and commas between the rest"),
                Token::Symbol("+" | "-" | "xor") => {
                    Some("name the argument, and compare it in the value: `[y == 1 - x]`")
                }
                Token::Stray('\'' | '′') => Some("a name has no prime: call the next state `t`"),
                _ => None,
            };
            self.close(opening, ")", "`,` or `)` after a label, a variable or `_`")
                .map_err(|stop| help.into_iter().fold(stop, Stop::help))?;
            arguments = Some(patterns);
        } else if self.peek() == Token::Symbol("[") {
            let help = format!("the arguments of a table go in round brackets: `{}(...)`", table.keyword());
            return Err(self.unexpected("`(` or `=`").help(help));
        }
        Ok(Head { table, arguments, bar, span: self.since(start) })
    }

    fn patterns(&mut self) -> Result<Vec<(Pattern, Span)>> {
        let mut patterns = Vec::new();
        let mut more = self.peek() != Token::Symbol(")");
        while more {
            patterns.push(match self.peek() {
                // `·` is read as `*`, and is what a paper prints for the dot.
                Token::Symbol("." | "*") => (Pattern::Row, self.advance()),
                _ => self.pattern()?,
            });
            more = self.eat_symbol(",");
        }
        Ok(patterns)
    }

    fn pattern(&mut self) -> Result<(Pattern, Span)> {
        let start = self.here();
        if self.eat_symbol("_") {
            return Ok((Pattern::Wildcard, start));
        }
        if !self.eat_symbol("(") {
            return self.label().map(|(label, span)| (Pattern::Label(label), span));
        }
        let parts = self.separated(|parser| parser.nested(Self::pattern))?;
        self.close_tuple(start, parts.len())?;
        Ok((Pattern::Tuple(parts), self.since(start)))
    }
}
