//! Conditions, and values that must be labels. Operands are read from the left, only as far as needed.

use super::{Evaluator, Frame, Value, as_number};
use crate::number::Real;
use crate::read::certificate::{Alphabet, Node, Term};
use crate::read::syntax::tree::{Label, Relation};
use crate::stop::{Result, Stop};

impl Evaluator<'_> {
    pub fn holds(&self, term: &Term, frame: Frame) -> Result<bool> {
        let value = self.real(term, frame)?;
        if value.sign(self.case())?.is_eq() {
            Ok(false)
        } else if value.equals(&Real::from(1), self.case())? {
            Ok(true)
        } else {
            Err(Stop::undefined("this is not a condition, nor 0 or 1").at(term.span))
        }
    }

    pub(super) fn condition(&self, node: &Node, frame: Frame) -> Result<bool> {
        match node {
            Node::Compare(first, links) => {
                let mut left = self.value(first, frame)?;
                for (relation, term) in links {
                    let right = self.value(term, frame)?;
                    if !self.compare(left, *relation, &right)? {
                        return Ok(false);
                    }
                    left = right;
                }
                Ok(true)
            }
            Node::Not(operand) => Ok(!self.holds(operand, frame)?),
            Node::And(operands) => Ok(!self.any(operands, false, frame)?),
            Node::Or(operands) => self.any(operands, true, frame),
            _ => Err(Stop::undefined("this is not a condition")),
        }
    }

    fn any(&self, conditions: &[Term], truth: bool, frame: Frame) -> Result<bool> {
        for condition in conditions {
            if self.holds(condition, frame)? == truth {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn compare(&self, left: Value, relation: Relation, right: &Value) -> Result<bool> {
        let is_symbol = |value: &Value| matches!(value, Value::Label(Label::Symbol(_) | Label::Tuple(_)));
        if matches!(relation, Relation::Equal | Relation::Unequal) && (is_symbol(&left) || is_symbol(right)) {
            let same = matches!((&left, right), (Value::Label(a), Value::Label(b)) if a == b);
            return Ok(same == (relation == Relation::Equal));
        }
        let difference = self.path.linear(&as_number(left)?.sub(&as_number(right.clone())?)?)?;
        Ok(match relation {
            Relation::Greater => self.path.is_positive(&difference, true)?,
            Relation::AtLeast => self.path.is_positive(&difference, false)?,
            Relation::AtMost => !self.path.is_positive(&difference, true)?,
            Relation::Less => !self.path.is_positive(&difference, false)?,
            Relation::Equal | Relation::Unequal => relation.holds(self.path.sign(&difference)?),
        })
    }

    /// Which label of the alphabet the term gives.
    pub fn position(&self, term: &Term, alphabet: &Alphabet, frame: Frame) -> Result<usize> {
        if let Node::Label(label) = &term.node
            && let Some(position) = alphabet.position(label)
        {
            return Ok(position);
        }
        self.label_position(self.value(term, frame)?, alphabet).map_err(|stop| stop.at(term.span))
    }

    fn label_position(&self, value: Value, alphabet: &Alphabet) -> Result<usize> {
        let excluded = |value: &dyn std::fmt::Display| Stop::undefined(alphabet.excludes(value));
        let label = match value {
            Value::Label(label) => label,
            other => {
                let number = as_number(other)?;
                let Some(number) = self.constant(&number)? else {
                    // Split by label, which leaves the cells where it gives none.
                    for (position, label) in alphabet.labels.iter().enumerate() {
                        if self.compare(Value::Number(number.clone()), Relation::Equal, &Value::Label(label.clone()))? {
                            return Ok(position);
                        }
                    }
                    return Err(excluded(&"the value"));
                };
                let integer = number.to_integer(self.case())?.and_then(|integer| integer.to_i64());
                Label::Integer(integer.ok_or_else(|| excluded(&number))?)
            }
        };
        alphabet.position(&label).ok_or_else(|| excluded(&label))
    }
}
