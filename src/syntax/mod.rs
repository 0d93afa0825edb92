//! From bytes to a tree with spans. Knows nothing of mathematics.
//!
//! `grammar/bell.ebnf` states what the parser accepts, and `grammar_test` holds the two together.

mod clause;
mod expression;
#[cfg(test)]
mod grammar_test;
mod lexer;
mod literal;
mod parser;
mod source;
mod statement;
pub mod tree;

pub use literal::Literal;
pub use source::{Place, Source};

use crate::stop::{Result, Span};
use lexer::Token;
use parser::Parser;

/// The statements in one part of a source.
pub fn parse_file(source: &Source, part: Span) -> Result<Vec<tree::Statement>> {
    Parser::new(source, part).file()
}

/// The text of a `--claim`, with or without the keyword.
pub fn parse_claim(source: &Source, part: Span) -> Result<tree::Statement> {
    let mut parser = Parser::new(source, part);
    parser.eat(Token::Name("claim"));
    let kind = parser.claim()?;
    parser.end_of_text()?;
    Ok(tree::Statement { kind, span: part })
}

/// The text of a `--set`.
pub fn parse_setting(source: &Source, part: Span) -> Result<(tree::Name, tree::Expr)> {
    let mut parser = Parser::new(source, part);
    let setting = parser.setting()?;
    parser.end_of_text()?;
    Ok(setting)
}

pub fn parse_expression(source: &Source, part: Span) -> Result<tree::Expr> {
    let mut parser = Parser::new(source, part);
    let expression = parser.expression()?;
    parser.end_of_text()?;
    Ok(expression)
}
