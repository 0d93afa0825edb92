//! From the certificate's terms and numbers to formulas.
//!
//! Arithmetic stays as it is written, with each `let` and parameter put in its place. What Rocq's formulas lack,
//! such as `max`, a sum over a set or `H2(0)`, gives way to its value.

use rug::Rational;

use super::formula::{Binary, Formula, Unary};
use crate::meaning::eval::{Evaluator, Frame, Value};
use crate::number::{Real, Signs, bits};
use crate::read::certificate::{Function, Local, Meaning, Node, Term, read_constant};
use crate::read::syntax::tree::Operator;
use crate::read::syntax::{Literal, Source};
use crate::stop::{Result, Stop};

/// Operands and operators in one formula, and the greatest whole exponent.
const LONGEST: usize = 2000;
const HIGHEST_POWER: u32 = 4000;
const LONGEST_DECIMAL: usize = 250;

#[derive(Clone, Copy)]
pub struct Speller<'a> {
    pub evaluator: Evaluator<'a>,
    /// That of the terms, if they have one.
    pub source: Option<&'a Source>,
}

/// The arguments of a `let`. A label has no formula.
#[derive(Default)]
struct Arguments {
    values: Vec<Local<Value>>,
    formulas: Vec<Option<Formula>>,
}

impl Arguments {
    fn frame(&self) -> Frame<'_> {
        Frame { locals: &self.values, belief: None }
    }
}

fn short(formula: Formula) -> Result<Formula> {
    let mut size = LONGEST;
    match formula.is_within(&mut size) {
        true => Ok(formula),
        false => Err(Stop::unknown(format!("written out for Rocq, this is past the limit of {LONGEST} terms"))),
    }
}

impl Speller<'_> {
    pub fn term(&self, term: &Term) -> Result<Formula> {
        self.spell(term, &Arguments::default())
    }

    /// A number prints as an expression in the roots, which is read back.
    pub fn real(&self, value: &Real) -> Result<Formula> {
        if let Some(value) = value.as_rational() {
            return Ok(Formula::number(value));
        }
        let (certificate, mut names, mut roots) = (self.evaluator.certificate, Vec::new(), Arguments::default());
        for (index, definition, value) in self.evaluator.constants.named(certificate) {
            if matches!(definition.meaning, Meaning::Root { .. }) {
                names.push(definition.name.text.clone());
                roots.values.push(Local { value: value.into(), varies: true });
                roots.formulas.push(Some(Formula::Root(index)));
            }
        }
        let term = read_constant(&certificate.shape, &value.to_string(), &names);
        let formula = term.and_then(|term| Speller { source: None, ..*self }.spell(&term, &roots));
        formula.map_err(|stop| stop.moved(|_| certificate.end))
    }

    fn spell(&self, term: &Term, arguments: &Arguments) -> Result<Formula> {
        self.evaluator.case().tick()?;
        let formula = match self.as_written(term, arguments)? {
            Some(formula) => formula,
            None => match self.evaluator.real(term, arguments.frame())? {
                value if self.source.is_some() || value.as_rational().is_some() => self.real(&value)?,
                _ => return Err(Stop::unknown("Rocq's formulas cannot spell this number")),
            },
        };
        short(formula).map_err(|stop| stop.at(term.span))
    }

    fn as_written(&self, term: &Term, arguments: &Arguments) -> Result<Option<Formula>> {
        let (case, spell) = (self.evaluator.case(), |term| self.spell(term, arguments));
        let value = |term| self.evaluator.real(term, arguments.frame());
        Ok(Some(match &term.node {
            Node::Number(literal) => self.literal(literal, term),
            Node::Local(index) => return Ok(arguments.formulas[*index].clone()),
            Node::Defined(index, given) => return self.defined(*index, given, arguments),
            Node::Negate(operand) => spell(operand)?.under(Unary::Neg),
            Node::Chain(first, rest) => {
                let mut formula = spell(first)?;
                for (operator, operand) in rest {
                    let operator = match operator {
                        Operator::Add => Binary::Plus,
                        Operator::Subtract => Binary::Minus,
                        Operator::Multiply => Binary::Times,
                        Operator::Divide => Binary::Over,
                        Operator::Xor | Operator::Modulo => return Ok(None),
                    };
                    formula = short(formula.with(operator, spell(operand)?)).map_err(|stop| stop.at(term.span))?;
                }
                formula
            }
            Node::Power(base, exponent) => {
                let power = value(exponent)?;
                let whole = power.as_rational().filter(|it| it.is_integer()).and_then(|it| it.numer().to_i32());
                match whole.filter(|whole| whole.unsigned_abs() <= HIGHEST_POWER) {
                    Some(whole @ 0..) => spell(base)?.pow(whole.unsigned_abs()),
                    Some(whole) => Formula::number(1).with(Binary::Over, spell(base)?.pow(whole.unsigned_abs())),
                    None if value(base)?.is(Signs::POSITIVE, case)? => {
                        spell(base)?.with(Binary::Power, spell(exponent)?)
                    }
                    None => return Ok(None),
                }
            }
            Node::Function(function, operand) => {
                let is_at = |edge: i64| value(operand)?.equals(&edge.into(), case);
                let function = match function {
                    Function::Log2 => Unary::Log2,
                    Function::Ln => Unary::Ln,
                    Function::Exp => Unary::Exp,
                    Function::Sqrt if !is_at(0)? => Unary::Sqrt,
                    Function::Entropy if !is_at(0)? && !is_at(1)? => Unary::Entropy,
                    _ => return Ok(None),
                };
                spell(operand)?.under(function)
            }
            Node::Cases(arms) => {
                for arm in arms {
                    if arm.condition.as_ref().map_or(Ok(true), |it| self.evaluator.holds(it, arguments.frame()))? {
                        return spell(&arm.value).map(Some);
                    }
                }
                return Ok(None);
            }
            _ => return Ok(None),
        }))
    }

    /// Rocq reads `0.50` and `1e-3`, but not `.5` or `5.`.
    fn literal(&self, literal: &Literal, term: &Term) -> Formula {
        let text = self.source.map_or("", |source| source.text(term.span)).trim_matches(['(', ')', ' ']);
        let text = format!(" {} ", text.to_ascii_lowercase().replace('−', "-"));
        let text = text.replace(" .", "0.").replace(". ", "").replace(".e", "e");
        let (text, value): (&str, Rational) = (text.trim(), literal.to_rational());
        let is_plain =
            text.starts_with(|c: char| c.is_ascii_digit()) && text.chars().all(|c| "0123456789.e+-".contains(c));
        // Rocq does not reduce a decimal, and hundreds of idle zeros would overflow its doubles.
        let is_lean = text.len() <= LONGEST_DECIMAL || bits(&value) as usize > 4 * LONGEST_DECIMAL;
        match is_plain && is_lean && Literal::read(text).is_ok_and(|read| read.to_rational() == value) {
            true => Formula::Decimal(value, text.into()),
            false => Formula::Fraction(value),
        }
    }

    fn defined(&self, index: usize, given: &[Term], arguments: &Arguments) -> Result<Option<Formula>> {
        let (certificate, mut inner) = (self.evaluator.certificate, Arguments::default());
        let definition = &certificate.definitions[index];
        let body = match &definition.meaning {
            Meaning::Let(body) | Meaning::Param { value: Some(body), .. } => body,
            // A root that has been found in closed form no longer prints as its name.
            Meaning::Root { .. } if self.evaluator.constants.real(index)?.to_string() == definition.name.text => {
                return Ok(Some(Formula::Root(index)));
            }
            _ => return Ok(None),
        };
        for term in given {
            let value = self.evaluator.value(term, arguments.frame())?;
            let is_number = matches!(value, Value::Number(_));
            inner.formulas.push(is_number.then(|| self.spell(term, arguments)).transpose()?);
            inner.values.push(Local { value, varies: certificate.varies(term, &arguments.values) });
        }
        self.spell(body, &inner).map(Some)
    }
}
