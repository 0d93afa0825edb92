//! `2^v` lies above its tangent: `2^v >= 1 + v ln(2)`, which is `ln(u) <= u - 1`. A nonnegative multiple of the gap
//! may be added to the value. With the right v the logarithms cancel, as in the proof of Gibbs' inequality.

use super::Problem;
use crate::number::{Case, Real, Signs};
use crate::stop::Result;

impl Problem {
    /// Each term is a weight and its v.
    pub fn with_tangents(&self, terms: &[(Real, Real)], case: &Case) -> Result<Option<Problem>> {
        let (mut value, inside) = (self.value.clone(), &self.region.case(case));
        for (weight, v) in terms {
            if !self.are_all(&[weight], Signs::NONNEGATIVE, case)? || !self.region.admits(v, case)?.is_proved() {
                return Ok(None);
            }
            let tangent = v.mul(&Real::ln2()?)?.add(&Real::from(1))?;
            value = value.sub(&weight.mul(&tangent)?)?.add(&weight.mul(&v.exp2(inside)?)?)?;
        }
        Ok(Some(Problem { value, ..self.clone() }))
    }
}
