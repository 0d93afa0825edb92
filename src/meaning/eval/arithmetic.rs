//! Operators and functions. Linear ones act on the pieces; the others need constant operands.

use rug::Integer;

use super::{Evaluator, Frame};
use crate::limits::PIECES;
use crate::meaning::piecewise::{Piecewise, not_linear};
use crate::number::{Real, Sum};
use crate::read::certificate::{Function, Node, Term};
use crate::read::syntax::tree::Operator;
use crate::stop::{Result, Stop};

pub(super) fn within_limit(pieces: usize) -> Result<()> {
    if pieces <= PIECES {
        Ok(())
    } else {
        Err(Stop::too_large(format!("this is past the limit of {PIECES} linear pieces")))
    }
}

impl Evaluator<'_> {
    /// The value, if it is the same on the whole cell.
    pub(super) fn constant(&self, value: &Piecewise) -> Result<Option<Real>> {
        match value.as_constant() {
            Some(constant) => Ok(Some(constant.clone())),
            None => self.path.constant_value(value),
        }
    }

    pub(super) fn fixed(&self, value: &Piecewise) -> Result<Real> {
        self.constant(value)?.ok_or_else(not_linear)
    }

    /// Like [`Self::fixed`], after splitting off the cells where the value equals one of `edges`.
    /// A function that is undefined at an edge is then found to be so, although it is curved.
    fn fixed_at_edges(&self, value: &Piecewise, edges: &[i64]) -> Result<Real> {
        if let Some(constant) = value.as_constant() {
            return Ok(constant.clone());
        }
        let linear = self.path.linear(value)?;
        for &edge in edges {
            self.path.sign(&linear.sub(&Real::from(edge).into())?)?;
        }
        self.fixed(&linear.into())
    }

    pub(super) fn chain(&self, first: &Term, rest: &[(Operator, Term)], frame: Frame) -> Result<Piecewise> {
        let mut value = self.number(first, frame)?;
        // The constants of a sum are gathered apart, so that a long sum takes linear time.
        let (mut constants, mut pieces) = (Sum::default(), value.size());
        for (operator, term) in rest {
            // A long h is mostly terms such as `0.25*z[0,1]`, which are added in place.
            if let (Operator::Add | Operator::Subtract, Node::Chain(factor, rest)) = (operator, &term.node)
                && let (Node::Number(factor), [(Operator::Multiply, other)]) = (&factor.node, &rest[..])
                && let Node::Coordinate(belief, labels) = &other.node
            {
                let (coordinates, index) =
                    self.coordinate(belief, labels, frame).map_err(|stop| stop.at(other.span))?;
                if coordinates[index].as_constant().is_none() {
                    let factor = if *operator == Operator::Add { factor.to_rational() } else { -factor.to_rational() };
                    value.linear.add_scaled(&coordinates[index], &factor.into()).map_err(|stop| stop.at(term.span))?;
                    continue;
                }
            }
            let mut operand = self.number(term, frame)?;
            if *operator == Operator::Subtract {
                operand = operand.neg();
            }
            match (operator, operand.as_constant()) {
                (Operator::Add | Operator::Subtract, Some(constant)) => constants.add(constant)?,
                (Operator::Add | Operator::Subtract, None) => {
                    pieces += operand.size() - 1;
                    within_limit(pieces)?;
                    value.add(operand)?;
                }
                (Operator::Multiply, _) => value = self.product(&value, &operand)?,
                (Operator::Divide, _) => {
                    let divisor = self.fixed_at_edges(&operand, &[0])?;
                    value = match value.as_constant() {
                        Some(dividend) => dividend.div(&divisor, self.case())?.into(),
                        None => value.scaled(&Real::from(1).div(&divisor, self.case())?, self.case())?,
                    };
                }
                (Operator::Modulo, _) => {
                    let modulus = self.fixed_at_edges(&operand, &[0])?;
                    value = self.fixed(&value)?.modulo(&modulus, self.case())?.into();
                }
                (Operator::Xor, _) => value = Real::from(self.integer(&value)? ^ self.integer(&operand)?).into(),
            }
        }
        value.add(constants.finish()?.into())?;
        Ok(value)
    }

    fn integer(&self, value: &Piecewise) -> Result<Integer> {
        self.fixed(value)?
            .to_integer(self.case())?
            .ok_or_else(|| Stop::undefined("`xor` of a number that is not an integer"))
    }

    pub(super) fn product(&self, a: &Piecewise, b: &Piecewise) -> Result<Piecewise> {
        let (a, b) = if b.as_constant().is_some() { (b, a) } else { (a, b) };
        match self.constant(a)? {
            Some(factor) => b.scaled(&factor, self.case()),
            None => a.scaled(&self.fixed(b)?, self.case()),
        }
    }

    pub(super) fn power(&self, base: Piecewise, exponent: &Term, frame: Frame) -> Result<Piecewise> {
        let (constant, exponent) = (!self.certificate.varies(exponent, frame.locals), self.real(exponent, frame)?);
        if constant && exponent == Real::from(1) {
            return Ok(base);
        }
        Ok(self.fixed_at_edges(&base, &[0])?.pow(&exponent, constant, self.case())?.into())
    }

    pub(super) fn function(&self, function: Function, argument: Piecewise) -> Result<Piecewise> {
        let case = self.case();
        let value = match function {
            Function::Abs => {
                let argument = Piecewise::from(self.path.linear(&argument)?);
                return Piecewise::maximum(vec![argument.neg(), argument], self.path);
            }
            Function::Log2 => self.fixed_at_edges(&argument, &[0])?.log2(case),
            Function::Ln => self.fixed_at_edges(&argument, &[0])?.ln(case),
            Function::Exp => self.fixed(&argument)?.exp(case),
            Function::Sqrt => self.fixed_at_edges(&argument, &[0])?.sqrt(case),
            Function::Floor => self.fixed(&argument)?.floor(case).map(Real::from),
            Function::Ceil => self.fixed(&argument)?.neg().floor(case).map(|floor| Real::from(-floor)),
            Function::Entropy => self.fixed_at_edges(&argument, &[0, 1])?.binary_entropy(case),
        };
        Ok(value?.into())
    }

    pub(super) fn maximum(&self, operands: impl Iterator<Item = Result<Piecewise>>) -> Result<Piecewise> {
        let (mut values, mut pieces) = (Vec::new(), 0);
        for operand in operands {
            let operand = operand?;
            pieces += operand.size();
            within_limit(pieces)?;
            values.push(operand);
        }
        Piecewise::maximum(values, self.path)
    }
}
