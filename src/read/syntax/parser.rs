//! The parser's cursor, and its messages for a token that does not fit.

use std::collections::VecDeque;

use super::lexer::{Lexer, Token, breaks_line};
use super::statement::is_keyword;
use super::tree::{Expr, ExprKind, Head, Label, Name, TableName};
use super::{Source, habits, packed};
use crate::limits::{NESTING, ORDER};
use crate::stop::{Result, Span, Stop};
use crate::text::{abridge, quote};

pub struct Parser<'a> {
    source: &'a Source,
    lexer: Lexer<'a>,
    ahead: VecDeque<(Token<'a>, Span)>,
    previous: (Token<'a>, Span),
    nesting: usize,
    /// The tables that an expression may name, which only a question has; and the heads that name them.
    pub tables: &'a [TableName],
    pub heads: Vec<Head>,
}

impl<'a> Parser<'a> {
    pub fn new(source: &'a Source, part: Span) -> Parser<'a> {
        let previous = (Token::Newline, Span { start: part.start, end: part.start });
        let lexer = Lexer::new(source.text(part), part).paced(source.pace());
        Parser { source, lexer, ahead: VecDeque::new(), previous, nesting: 0, tables: &[], heads: Vec::new() }
    }

    /// A whole table that is the rest of its statement. If there is none, nothing is taken.
    pub fn packed(&mut self, of_rows: bool) -> Option<Expr> {
        let rest = Span { start: self.here().start, end: self.lexer.end() };
        let (packed, end) = packed::read(self.source, rest, of_rows)?;
        let (span, rest) = (Span { end, ..rest }, Span { start: end, ..rest });
        let mut lexer = Lexer::after("]", self.source.text(rest), rest).paced(self.source.pace());
        let next = Some(lexer.next_token()).filter(|(token, _)| matches!(token, Token::Newline | Token::End))?;
        (self.lexer, self.ahead, self.previous) =
            (lexer, [next].into(), (Token::Symbol("]"), Span { start: end - 1, end }));
        Some(Expr { kind: ExprKind::Packed(Box::new(packed)), span })
    }

    /// The expression that starts `rest`, inside square brackets; and where the next token starts.
    pub fn item_of_list(source: &'a Source, rest: Span) -> Option<(Expr, usize)> {
        let mut parser = Parser {
            lexer: Lexer::after("[", source.text(rest), rest).paced(source.pace()),
            nesting: ORDER + 2,
            ..Parser::new(source, rest)
        };
        Some((parser.expression().ok()?, parser.here().start))
    }

    /// The rest of the part, from this offset.
    pub fn text_from(&self, start: usize) -> &'a str {
        self.source.text(Span { start, end: self.lexer.end() })
    }

    #[inline]
    pub fn look(&mut self, distance: usize) -> (Token<'a>, Span) {
        while self.ahead.len() <= distance {
            self.ahead.push_back(self.lexer.next_token());
        }
        self.ahead[distance]
    }

    pub fn peek(&mut self) -> Token<'a> {
        self.look(0).0
    }

    /// The span of the next token.
    pub fn here(&mut self) -> Span {
        self.look(0).1
    }

    /// From `start` to the last token taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.previous.1)
    }

    pub fn advance(&mut self) -> Span {
        self.previous = self.look(0);
        self.ahead.pop_front();
        self.previous.1
    }

    #[inline]
    pub fn eat(&mut self, token: Token) -> bool {
        let found = match (self.peek(), token) {
            // Most are told apart by a byte.
            (Token::Symbol(next), Token::Symbol(wanted)) => next.bytes().eq(wanted.bytes()),
            (next, _) => next == token,
        };
        if found {
            self.advance();
        }
        found
    }

    pub fn eat_symbol(&mut self, symbol: &'static str) -> bool {
        self.eat(Token::Symbol(symbol))
    }

    pub fn expect(&mut self, symbol: &'static str) -> Result<Span> {
        if self.peek() == Token::Symbol(symbol) { Ok(self.advance()) } else { Err(self.unexpected(&quote(symbol))) }
    }

    /// Takes the bracket that closes the one at `opening`.
    pub fn close(&mut self, opening: Span, closing: &'static str, expected: &str) -> Result<()> {
        if self.eat_symbol(closing) {
            return Ok(());
        }
        // A missing bracket shows only at the next statement, which is not where the fault is.
        let (token, span) = self.look(0);
        let new_line = self.source.text(self.previous.1.to(span)).contains('\n');
        if token == Token::End || (new_line && matches!(token, Token::Name(word) if is_keyword(word))) {
            let message = format!("this {} is never closed", quote(self.source.text(opening)));
            return Err(Stop::invalid(opening, message).help(format!("add the missing `{closing}`")));
        }
        Err(self.unexpected(expected))
    }

    /// Whether the text at `span` opens a line with the first word of a statement.
    pub fn starts_with_keyword(&self, span: Span) -> bool {
        let word = self.source.text(span).split(|c: char| !c.is_alphanumeric() && c != '_').next();
        word.is_some_and(is_keyword) && self.source.place(span).is_some_and(|place| place.column == 1)
    }

    /// Items between commas, after an opening bracket and up to `closing`.
    pub fn list<T>(&mut self, closing: &'static str, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.rest_of_list(self.previous.1, Vec::new(), closing, item)
    }

    /// The same, where `items` and their commas have been taken.
    pub fn rest_of_list<T>(
        &mut self,
        opening: Span,
        mut items: Vec<T>,
        closing: &'static str,
        item: impl Fn(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        while ![Token::Symbol(closing), Token::End].contains(&self.peek()) {
            items.push(item(self)?);
            if !self.eat_symbol(",") {
                self.eat(Token::Newline);
                break;
            }
        }
        self.close(opening, closing, &format!("`,` or `{closing}`"))?;
        Ok(items)
    }

    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.nesting > NESTING {
            return Err(Stop::invalid(
                self.here(),
                format!("the expression is past the limit of {NESTING} levels of nesting"),
            )
            .help("name its parts with `let`"));
        }
        self.nesting += 1;
        let result = parse(self);
        self.nesting -= 1;
        result
    }

    pub fn name(&mut self) -> Result<Name> {
        match self.peek() {
            Token::Name(text) => Ok(Name { text: text.to_owned(), span: self.advance() }),
            _ => Err(self.unexpected("a name")),
        }
    }

    pub fn text(&mut self) -> Result<String> {
        let Token::Text(text) = self.peek() else { return Err(self.unexpected("text in quotation marks")) };
        self.advance();
        Ok(text.to_owned())
    }

    /// A whole number written in digits.
    pub fn integer<T: std::str::FromStr>(&mut self) -> Result<T> {
        match self.peek() {
            Token::Number(digits) if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                let span = self.advance();
                digits.parse().map_err(|_| Stop::invalid(span, "this integer is past the limit of 63 bits"))
            }
            _ => Err(self.unexpected("a whole number")),
        }
    }

    pub fn label(&mut self) -> Result<(Label, Span)> {
        let start = self.here();
        let label = match self.peek() {
            Token::Name(symbol) | Token::Symbol(symbol @ "?") => {
                self.advance();
                Label::Symbol(symbol.into())
            }
            Token::Symbol(sign @ ("-" | "+")) => {
                self.advance();
                Label::Integer(self.integer::<i64>()? * if sign == "-" { -1 } else { 1 })
            }
            Token::Number(_) => Label::Integer(self.integer()?),
            _ => return Err(self.unexpected("a label: an integer, `?` or a name")),
        };
        Ok((label, self.since(start)))
    }

    pub fn end_of_text(&mut self) -> Result<()> {
        self.eat(Token::Newline);
        if self.peek() == Token::End { Ok(()) } else { Err(self.unexpected("nothing more")) }
    }

    pub fn unexpected(&mut self, expected: &str) -> Stop {
        let (token, mut span) = self.look(0);
        let habit = habits::operator(self.source.text(Span { start: 0, end: span.start }), self.text_from(span.start));
        let found = match token {
            Token::Late => return Stop::OutOfBudget,
            Token::Stray(character) => return habit.into_iter().fold(stray(character, span), Stop::help),
            Token::Newline | Token::End => {
                span = Span { start: self.previous.1.end, end: self.previous.1.end };
                if token == Token::End { "the end of the text".into() } else { "the end of the line".into() }
            }
            _ => quote(self.source.text(span)),
        };
        let error = Stop::invalid(span, format!("expected {expected}, found {found}"));
        match habit.map(String::from).or_else(|| self.likely_cause(expected)) {
            Some(help) => error.help(help),
            None => error,
        }
    }

    fn likely_cause(&mut self, expected: &str) -> Option<String> {
        let ((token, span), (following, following_span)) = (self.look(0), self.look(1));
        let (before, this) = (abridge(self.source.text(self.previous.1), 30), abridge(self.source.text(span), 30));
        let same_line = !self.source.text(self.previous.1.to(span)).contains('\n');
        Some(match (self.previous.0, token, following) {
            (Token::Number(_), Token::Symbol(","), Token::Number(decimals)) if span.end == following_span.start => {
                format!("decimals take a point: write `{before}.{}`", abridge(decimals, 30))
            }
            (Token::Number(_), Token::Number(_), _) => "put an operator or a comma between two numbers".into(),
            (Token::Symbol("="), Token::Symbol("{"), _) => {
                format!("a list goes in square brackets; {}", habits::CHOICE)
            }
            (_, Token::Symbol("if" | "?") | Token::Name("then"), _) => habits::CHOICE.into(),
            (_, Token::Symbol(word @ ("xor" | "mod" | "and" | "or")), Token::Symbol("(")) if same_line => {
                format!("`{word}` stands between its operands: write `a {word} b`")
            }
            (Token::Name(module @ ("math" | "np" | "numpy" | "sympy" | "Math")), Token::Symbol("."), _) => {
                format!("leave out `{module}.`")
            }
            (Token::Name("lambda"), Token::Name(_), Token::Symbol(":" | ",")) => {
                "write a function as `let f(a) = ...`".into()
            }
            (_, Token::Name(word), _) if is_reserved_in_lower_case(word) => format!("write `{}`", word.to_lowercase()),
            (_, Token::Name("for" | "forall" | "where"), _) => {
                "a claim covers all values of a `param`; narrow them with `assume`, or fix one with `at`".into()
            }
            (_, Token::Name("else"), _) => "the last arm is written `VALUE otherwise`".into(),
            (Token::Name(word), _, _) if is_keyword(word) => return None,
            (
                Token::Number(_) | Token::Name(_) | Token::Symbol(")" | "]"),
                Token::Name(_) | Token::Symbol("(" | "["),
                _,
            ) if same_line => {
                format!("a product needs its sign: write `{before}*{this}`")
            }
            (Token::Newline, Token::Symbol("+" | "-" | "*" | "/" | "=" | "and" | "or"), _) => {
                format!("to continue a statement, put the `{this}` at the end of the line before")
            }
            (_, Token::Symbol(")" | "]" | "}"), _) if !matches!(self.previous.0, Token::Symbol(symbol) if !")]}".contains(symbol)) =>
            {
                format!("no open bracket matches this `{this}`")
            }
            (_, Token::Symbol("|"), _) => "`|` stands only in the head of a table; write `abs(...)` or `or`".into(),
            (Token::Symbol("="), Token::Symbol(order @ ("<" | ">")), _) => format!("write `{order}=`"),
            (Token::Symbol(")"), Token::Symbol(":" | "=="), _) if expected == "`=`" => "write `=`".into(),
            (Token::Symbol("^"), Token::Symbol("{"), _) => "write an exponent in round brackets: `x^(...)`".into(),
            (_, Token::Symbol(";"), _) if expected == "`,` or `]`" => {
                "write a matrix as a list of rows: `[[a, b], [c, d]]`".into()
            }
            (_, Token::Symbol(";"), Token::Newline | Token::End) => "leave out the `;`".into(),
            (_, Token::Symbol(";"), _) => "write one statement a line".into(),
            _ => return None,
        })
    }
}

fn is_reserved_in_lower_case(word: &str) -> bool {
    let lower = word.to_lowercase();
    matches!(Lexer::new(&lower, Span { start: 0, end: lower.len() }).next_token().0, Token::Symbol(_))
}

fn stray(character: char, span: Span) -> Stop {
    let help = match character {
        '"' | '“' | '”' => {
            return Stop::invalid(span, "this quotation mark has no partner on its line").help("write `\"text\"`");
        }
        '&' => "write `and`",
        '!' | '¬' => "write `not`, or `!=` for \"unequal\"",
        '%' => "write `mod` for a remainder; a comment starts with `#`",
        '⊕' | '⊻' => "write `xor`",
        '∧' => "write `and`",
        '∨' => "write `or`",
        '∈' => "write `in`, as in `param p in [0, 1]`",
        '≔' | '←' => "write `=`",
        '@' => "write a function as `let f(a) = ...`",
        '√' => "write `sqrt(...)`",
        '÷' => "write `/`",
        '–' | '—' => "write `-`",
        '²' | '³' => "write a power with `^`",
        '\'' | '‘' | '’' | '`' => {
            "text goes in double quotation marks, and a name has only letters, digits and `_`"
        }
        '\\' | '$' => "LaTeX is not read here: write `log2(3/2)`, `a/b`, `rho`",
        '\0' => "save the certificate as UTF-8 text",
        _ if breaks_line(character) => "only some editors show it as a line break; write an ordinary one",
        _ => "remove it, or start a comment with `#`",
    };
    let shown = character.escape_debug();
    Stop::invalid(span, format!("unexpected character `{shown}` (U+{:04X})", u32::from(character))).help(help)
}
