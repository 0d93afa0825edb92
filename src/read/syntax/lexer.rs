//! Tokens, and the rule for which line breaks end a statement.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while, take_while1};
use nom::character::complete::{char, digit0, digit1, one_of, satisfy};
use nom::combinator::{not, opt};
use nom::error::Error;
use nom::multi::many0_count;
use nom::sequence::delimited;
use nom::{IResult, Parser};

use super::Pace;
use crate::stop::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    Number(&'a str),
    Name(&'a str),
    /// What stands between quotation marks.
    Text(&'a str),
    /// Punctuation or a reserved word, in its ASCII spelling.
    Symbol(&'static str),
    Newline,
    /// A character that starts no token. The parser reports it, so errors come in the file's order.
    Stray(char),
    /// Stands for all the rest once the time has run out. No rule takes it.
    Late,
    End,
}

const RESERVED: [&str; 11] = ["and", "or", "not", "xor", "mod", "if", "otherwise", "cases", "in", "at", "_"];

/// Longer spellings first.
const PUNCTUATION: [&str; 26] = [
    "..", "<=", ">=", "==", "!=", "<", ">", "=", "+", "-", "*", "/", "^", "(", ")", "[", "]", "{", "}", ",", ";", ":",
    "|", ".", "?", "\n",
];

const PASTED: [(&str, &str); 13] = [
    ("**", "^"),
    ("≤", "<="),
    ("⩽", "<="),
    ("≥", ">="),
    ("⩾", ">="),
    ("≠", "!="),
    ("−", "-"),
    ("·", "*"),
    ("⋅", "*"),
    ("∙", "*"),
    ("∗", "*"),
    ("×", "*"),
    ("∣", "|"),
];

/// Spaces without width, which web pages and joined files leave behind.
const INVISIBLE: [char; 3] = ['\u{200b}', '\u{2060}', '\u{feff}'];

/// A line that ends in one of these goes on.
const CONTINUING: [&str; 22] = [
    "<=", ">=", "==", "!=", "<", ">", "=", "+", "-", "*", "/", "^", "and", "or", "not", "xor", "mod", "if", ",", ":",
    ";", "{",
];

/// The text that `parser` consumes. nom's own `recognize` compares addresses, and in nom 8.0 cuts
/// a match short where it ends the input: `0.11` would be read as `0.`.
fn consumed<'a>(
    mut parser: impl Parser<&'a str, Error = Error<&'a str>>,
) -> impl FnMut(&'a str) -> IResult<&'a str, &'a str> {
    move |input| parser.parse(input).map(|(rest, _)| (rest, &input[..input.len() - rest.len()]))
}

/// Editors disagree on all but the first of these, so the others are refused, in comments too:
/// a reader must never see a statement that bellcert takes for a comment.
pub fn breaks_line(character: char) -> bool {
    matches!(character, '\n' | '\u{b}' | '\u{c}' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

fn blank(input: &str) -> IResult<&str, usize> {
    let space = take_while1(|c: char| (c.is_whitespace() && !breaks_line(c)) || INVISIBLE.contains(&c));
    many0_count(alt((space, consumed((char('#'), take_till(breaks_line)))))).parse(input)
}

fn number(input: &str) -> IResult<&str, Token<'_>> {
    // In `0..3` the point belongs to the range.
    let mantissa = alt((consumed((digit1, opt((char('.'), not(char('.')), digit0)))), consumed((char('.'), digit1))));
    consumed((mantissa, opt((one_of("eE"), opt(one_of("+-−")), digit1)))).map(Token::Number).parse(input)
}

fn word(input: &str) -> IResult<&str, Token<'_>> {
    let letter = |c: char| c.is_alphabetic() || c == '_';
    let tail = take_while(move |c: char| letter(c) || c.is_ascii_digit() || ('₀'..='₉').contains(&c));
    let classify = |word| match RESERVED.into_iter().find(|reserved| *reserved == word) {
        Some(reserved) => Token::Symbol(reserved),
        None if word == "ρ" => Token::Name("rho"),
        None => Token::Name(word),
    };
    consumed((satisfy(letter), tail)).map(classify).parse(input)
}

fn text(input: &str) -> IResult<&str, Token<'_>> {
    let between = |open, close| delimited(char(open), take_till(move |c| c == close || c == '\n'), char(close));
    alt((
        between('"', '"'),
        between('“', '”'),
        between('„', '“'),
        between('”', '”'),
        between('“', '"'),
        between('"', '”'),
    ))
    .map(Token::Text)
    .parse(input)
}

fn punctuation(input: &str) -> IResult<&str, Token<'_>> {
    let mut spellings = PASTED.into_iter().chain(PUNCTUATION.map(|symbol| (symbol, symbol)));
    // Most are told apart by a byte.
    let fits = |spelling: &str| input.as_bytes().first() == spelling.as_bytes().first() && input.starts_with(spelling);
    let (spelling, symbol) = spellings.find(|(spelling, _)| fits(spelling)).unwrap_or(("\n", "\n"));
    tag(spelling).map(|_| if symbol == "\n" { Token::Newline } else { Token::Symbol(symbol) }).parse(input)
}

pub struct Lexer<'a> {
    rest: &'a str,
    end: usize,
    /// The brackets that are open, innermost last.
    open: Vec<&'static str>,
    previous: Token<'a>,
    pace: Option<Pace<'a>>,
}

impl<'a> Lexer<'a> {
    /// `text` is the part of the source at `span`.
    pub fn new(text: &'a str, span: Span) -> Lexer<'a> {
        Lexer { rest: text, end: span.end, open: Vec::new(), previous: Token::Newline, pace: None }
    }

    /// The same, just after a bracket.
    pub fn after(bracket: &'static str, text: &'a str, span: Span) -> Lexer<'a> {
        Lexer {
            open: (bracket == "[").then_some(bracket).into_iter().collect(),
            previous: Token::Symbol(bracket),
            ..Lexer::new(text, span)
        }
    }

    pub fn paced(self, pace: Pace<'a>) -> Lexer<'a> {
        Lexer { pace: Some(pace), ..self }
    }

    pub fn end(&self) -> usize {
        self.end
    }

    pub fn next_token(&mut self) -> (Token<'a>, Span) {
        loop {
            let (token, span) = self.raw_token();
            match token {
                Token::Newline if self.line_goes_on() => continue,
                Token::Symbol(bracket @ ("(" | "[" | "{")) => self.open.push(bracket),
                Token::Symbol(")" | "]" | "}") => drop(self.open.pop()),
                _ => {}
            }
            self.previous = token;
            return (token, span);
        }
    }

    fn line_goes_on(&self) -> bool {
        matches!(self.open.last(), Some(&("(" | "[")))
            || self.previous == Token::Newline
            || matches!(self.previous, Token::Symbol(symbol) if CONTINUING.contains(&symbol))
    }

    fn raw_token(&mut self) -> (Token<'a>, Span) {
        let input = blank(self.rest).map_or(self.rest, |(rest, _)| rest);
        let (rest, token) = alt((number, word, punctuation, text)).parse(input).unwrap_or_else(|_| {
            let mut characters = input.chars();
            let token = characters.next().map_or(Token::End, Token::Stray);
            (characters.as_str(), token)
        });
        if self.previous == Token::Late
            || self.pace.as_mut().is_some_and(|pace| pace.spend(self.rest.len() - rest.len()).is_err())
        {
            return (Token::Late, Span { start: self.end, end: self.end });
        }
        self.rest = rest;
        (token, Span { start: self.end - input.len(), end: self.end - rest.len() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_token_is_whole_at_the_end_of_the_text() {
        let numbers = ["7", "12", "0.11", "1.", ".25", "1e-60", "5.85E-01"].map(|text| (text, Token::Number(text)));
        let others = [
            ("a", Token::Name("a")),
            ("eps2", Token::Name("eps2")),
            ("\"ab\"", Token::Text("ab")),
            ("# note", Token::End),
        ];
        for (text, token) in numbers.into_iter().chain(others) {
            let mut lexer = Lexer::new(text, Span { start: 0, end: text.len() });
            assert_eq!([lexer.next_token().0, lexer.next_token().0], [token, Token::End]);
        }
    }
}
