//! Expressions: one function for each level of precedence, loosest first.

use super::Literal;
use super::lexer::Token;
use super::parser::Parser;
use super::tree::{Arm, Expr, ExprKind, Name, Operator, Relation};
use crate::stop::{Result, Span, Stop};

const RELATIONS: [(&str, Relation); 7] = [
    ("<", Relation::Less),
    ("<=", Relation::AtMost),
    ("==", Relation::Equal),
    ("=", Relation::Equal),
    ("!=", Relation::Unequal),
    (">=", Relation::AtLeast),
    (">", Relation::Greater),
];

type Level<'a> = fn(&mut Parser<'a>) -> Result<Expr>;

impl<'a> Parser<'a> {
    pub fn expression(&mut self) -> Result<Expr> {
        // Most items of a list are a number alone, for which no level has anything to do.
        if matches!(self.peek(), Token::Number(_)) && matches!(self.look(1).0, Token::Symbol("," | "]")) {
            return self.nested(Self::primary);
        }
        self.nested(|parser| parser.connective("or", Self::conjunction, ExprKind::Or))
    }

    fn conjunction(&mut self) -> Result<Expr> {
        self.connective("and", Self::negation, ExprKind::And)
    }

    fn negation(&mut self) -> Result<Expr> {
        let start = self.here();
        if self.eat_symbol("not") {
            let operand = self.nested(Self::negation)?;
            return Ok(self.node(start, ExprKind::Not(Box::new(operand))));
        }
        self.chain(&RELATIONS, Self::arithmetic, ExprKind::Compare)
    }

    /// An expression with no comparison or connective outside brackets.
    pub fn arithmetic(&mut self) -> Result<Expr> {
        self.chain(&[("xor", Operator::Xor)], Self::sum, ExprKind::Chain)
    }

    fn sum(&mut self) -> Result<Expr> {
        self.chain(&[("+", Operator::Add), ("-", Operator::Subtract)], Self::product, ExprKind::Chain)
    }

    fn product(&mut self) -> Result<Expr> {
        let operators = [("*", Operator::Multiply), ("/", Operator::Divide), ("mod", Operator::Modulo)];
        self.chain(&operators, Self::signed, ExprKind::Chain)
    }

    fn signed(&mut self) -> Result<Expr> {
        let start = self.here();
        if self.eat_symbol("-") {
            let operand = self.nested(Self::signed)?;
            return Ok(self.node(start, ExprKind::Negate(Box::new(operand))));
        }
        if self.eat_symbol("+") {
            return self.nested(Self::signed);
        }
        let base = self.primary()?;
        if !self.eat_symbol("^") {
            return Ok(base);
        }
        let exponent = self.nested(Self::signed)?;
        Ok(self.node(start, ExprKind::Power(Box::new(base), Box::new(exponent))))
    }

    pub fn primary(&mut self) -> Result<Expr> {
        let (token, start) = self.look(0);
        let kind = match token {
            Token::Name(name) if let Some(&table) = self.tables.iter().find(|table| table.keyword() == name) => {
                let head = self.head(table)?;
                self.heads.push(head);
                return Ok(self.node(start, ExprKind::Name(super::name_of_head(self.heads.len() - 1))));
            }
            Token::Name(_) => return self.reference(),
            Token::Number(text) => ExprKind::Number(Literal::read(text).map_err(|stop| stop.at(start))?),
            Token::Symbol("?") => ExprKind::Name("?".into()),
            Token::Symbol("(") => {
                self.advance();
                let inner = self.expression()?;
                if self.eat_symbol(",") {
                    let parts = [inner].into_iter().chain(self.separated(Self::expression)?).collect();
                    self.close(start, ")", "`,` or `)`")?;
                    return Ok(self.node(start, ExprKind::Tuple(parts)));
                }
                self.close(start, ")", "an operator or `)`")?;
                return Ok(self.node(start, inner.kind));
            }
            Token::Symbol("[") => {
                self.advance();
                let items = self.list("]", Self::expression)?;
                return Ok(self.node(start, ExprKind::Brackets(items)));
            }
            Token::Symbol("cases") => return self.cases(),
            _ => return Err(self.unexpected("an expression")),
        };
        self.advance();
        Ok(self.node(start, kind))
    }

    /// A name, with its arguments and its coordinates if it has them.
    fn reference(&mut self) -> Result<Expr> {
        let name = self.name()?;
        let start = name.span;
        let kind = if self.peek() == Token::Symbol("(") { self.call(name)? } else { ExprKind::Name(name.text) };
        let base = self.node(start, kind);
        if matches!(base.kind, ExprKind::Generator(_)) || !self.eat_symbol("[") {
            return Ok(base);
        }
        let coordinates = self.list("]", Self::expression)?;
        Ok(self.node(start, ExprKind::Index(Box::new(base), coordinates)))
    }

    fn call(&mut self, name: Name) -> Result<ExprKind> {
        let (opening, mut arguments) = (self.advance(), Vec::new());
        if ![Token::Symbol(")"), Token::End].contains(&self.peek()) {
            let first = self.expression()?;
            // No name can follow an expression, so `for` need not be reserved.
            if self.peek() == Token::Name("for") {
                return self.generator(&name, opening, first);
            }
            arguments.push(first);
            if !self.eat_symbol(",") {
                self.close(opening, ")", "`,` or `)`")?;
                return Ok(ExprKind::Call(Box::new(name), arguments));
            }
        }
        Ok(ExprKind::Call(Box::new(name), self.rest_of_list(opening, arguments, ")", Self::expression)?))
    }

    fn cases(&mut self) -> Result<Expr> {
        let start = self.advance();
        let opening = self.expect("{")?;
        let mut arms = Vec::new();
        loop {
            let value = self.expression()?;
            let condition = if self.eat_symbol("if") {
                Some(self.expression()?)
            } else if self.eat_symbol("otherwise") {
                None
            } else if self.starts_with_keyword(value.span) {
                return Err(Stop::invalid(opening, "this `{` is never closed").help("add the missing `}`"));
            } else {
                return Err(self.unexpected("`if CONDITION` or `otherwise`"));
            };
            let last = condition.is_none();
            arms.push(Arm { value, condition });
            let separated = self.eat_symbol(";") || self.eat(Token::Newline);
            if last || !separated || [Token::Symbol("}"), Token::End].contains(&self.peek()) {
                self.close(
                    opening,
                    "}",
                    if last { "`}` after the `otherwise` arm" } else { "`;`, a new line or `}`" },
                )?;
                return Ok(self.node(start, ExprKind::Cases(arms)));
            }
        }
    }

    fn connective(&mut self, word: &'static str, operand: Level<'a>, join: fn(Vec<Expr>) -> ExprKind) -> Result<Expr> {
        let (start, first) = (self.here(), operand(self)?);
        if self.peek() != Token::Symbol(word) {
            return Ok(first);
        }
        let mut operands = vec![first];
        while self.eat_symbol(word) {
            operands.push(operand(self)?);
        }
        Ok(self.node(start, join(operands)))
    }

    fn chain<T: Copy>(
        &mut self,
        operators: &[(&'static str, T)],
        operand: Level<'a>,
        join: fn(Box<Expr>, Vec<(T, Expr)>) -> ExprKind,
    ) -> Result<Expr> {
        let (start, first) = (self.here(), operand(self)?);
        let mut rest = Vec::new();
        while let Some(&(_, operator)) = operators.iter().find(|(symbol, _)| self.eat_symbol(symbol)) {
            rest.push((operator, operand(self)?));
        }
        Ok(if rest.is_empty() { first } else { self.node(start, join(Box::new(first), rest)) })
    }

    fn node(&self, start: Span, kind: ExprKind) -> Expr {
        Expr { kind, span: self.since(start) }
    }
}
