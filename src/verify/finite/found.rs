//! Why `bound` is not proved with the h that was found for `find h`.

use rug::Rational;

use super::FiniteChecks;
use crate::explain::Quantity;
use crate::kernel::machine::Residual;
use crate::number::Real;
use crate::stop::{Result, Stop};

impl FiniteChecks<'_> {
    /// If some h leaves a negative residual at every state, so does any other h at the state where it exceeds that
    /// one least. Then rho is too low.
    #[allow(clippy::float_arithmetic)]
    pub(super) fn no_h_is_found(&self) -> Result<Stop> {
        let (context, enclosures) = (self.context, self.finite.enclosures()?);
        let (shape, span) = (&context.certificate.shape, context.certificate.finds_h.unwrap_or_default());
        if let Some(pair) = enclosures.iter().position(|residual| residual.upper == f64::NEG_INFINITY) {
            let (inputs, state) = (&shape.inputs, shape.dp_axes().names(pair / shape.inputs.size()).join(", "));
            let action = &inputs.labels[pair % inputs.size()];
            let why = format!("no h serves: the reward of action {action} at the state ({state}) is infinite");
            return Ok(Stop::refuted(why).at(span).help("give each output that can occur a positive test probability"));
        }
        let least = |actions: &[Residual]| actions.iter().fold(f64::INFINITY, |least, it| least.min(it.upper));
        let states =
            enclosures.chunks(shape.inputs.size()).filter(|actions| actions.iter().any(|it| it.lower != f64::INFINITY));
        let shortfall = states.map(least).reduce(f64::max).filter(|most| *most < 0.0).and_then(Rational::from_f64);
        let Some(shortfall) = shortfall else {
            return Ok(Stop::unknown("value iteration finds no h, and does not show that there is none")
                .at(span)
                .help(if enclosures.is_empty() {
                    "leave out `--exact`, to learn whether rho is too low"
                } else {
                    "raise rho, or give `h`"
                }));
        };
        let needed = context.rho()?.sub(&Real::from(shortfall))?;
        let Quantity::Finite { lower, .. } = Quantity::new(&needed, context.case)? else {
            return Ok(Stop::refuted("no h serves: rho is too low").at(span));
        };
        let why = format!("no h serves: the program's optimal average reward is above rho, and at least {lower}");
        Ok(Stop::refuted(why).at(span).help("raise rho; `bellcert solve` finds it, if it is left out"))
    }
}
