//! Each shortcut against the slow definition.
#![allow(clippy::disallowed_types)]

use proptest::prelude::*;
use rug::{Float, Rational};

use super::{Residual, exact_signs};
use super::{UNIT, log2, refine, residuals};
use crate::kernel::signs::{Branch, Region};
use crate::kernel::theorems::Setting;
use crate::meaning::dp::FiniteProgram;
use crate::meaning::eval::{Dynamics, Evaluator, FiniteDynamics};
use crate::meaning::model::{self, Numbers};
use crate::number::{Case, Real};
use crate::read::certificate::{Additions, read};
use crate::read::syntax::Source;
use crate::read::syntax::tree::TableName;
use crate::search::prover;
use crate::testing::seeded;

proptest! {
    #![proptest_config(seeded(20_000))]

    #[test]
    fn the_logarithm_keeps_to_its_bound(x in prop_oneof![0.5..2.0, (-1e-9..1e-9).prop_map(|x: f64| 1.0 + x), prop::num::f64::POSITIVE | prop::num::f64::NORMAL]) {
        let exact = Float::with_val(200, x).log2();
        prop_assert!((exact.clone() - log2(x)).abs() <= (exact.abs() + 1) * 24.0 * UNIT);
    }
}

#[test]
fn the_logarithm_has_no_value_out_of_its_range() {
    assert!([-1.0, 1e-310, f64::INFINITY, f64::NAN].into_iter().all(|x| log2(x).is_nan()));
    assert_eq!([0.0, 1.0, 0.25].map(log2), [f64::NEG_INFINITY, 0.0, -2.0]);
}

/// Certificates with zeros, tiny and irrational numbers, hidden states and constraints.
fn certificates() -> impl Strategy<Value = String> {
    let weights =
        prop::sample::select(vec!["0", "1", "1", "2", "3", "0.37", "1e-25", "737967996928/2^40", "sqrt(2)", "1e-400"]);
    let heights = prop::sample::select(vec![
        "0",
        "0.1",
        "-1/3",
        "1 - 0.25",
        "log2(3)",
        "1e9",
        "1e-200",
        "1e40",
        "0.30000000000000004441",
    ]);
    let (weights, heights) = (prop::collection::vec(weights, 97), prop::collection::vec(heights, 31));
    (weights, heights, 2..4usize, 2..4usize, 0..3usize, 0..3usize, 0..3u8, any::<bool>()).prop_map(
        |(weights, heights, inputs, outputs, order, extra, kind, feedback)| {
            let (order, extra) = if inputs + outputs > 4 { (order.min(1), extra.min(1)) } else { (order, extra) };
            let mut weights = weights.into_iter().cycle();
            let mut rows = |count: usize, width: usize| {
                let row = |row: usize| (0..width).map(|at| if at == row % width { "1" } else { weights.next().unwrap() }).collect::<Vec<_>>().join(", ");
                format!("[{}]", (0..count).map(row).map(|row| format!("normalize([{row}])")).collect::<Vec<_>>().join(", "))
            };
            let labels = |count: usize| (0..count).map(|label| label.to_string()).collect::<Vec<_>>().join(", ");
            let (channel, test) = (rows(2 * inputs, outputs), rows(outputs.pow(order as u32), outputs));
            let state = match kind {
                0 => "next_state(x, y, s) = (x + y + s) mod 2".into(),
                1 => "next_state(x, _, _) = x mod 2\nallowed(x | s) = x + s != 2".into(),
                _ => format!("transition = {}", rows(2 * inputs, 2)),
            };
            let (dp, size) = match feedback {
                true => (format!("feedback({})", extra + 1), outputs.pow(order as u32) * 2 * inputs.pow(extra as u32)),
                false => (format!("window({})", order + extra), 2 * inputs.pow((order + extra) as u32)),
            };
            let h = heights.into_iter().cycle().take(size).collect::<Vec<_>>().join(", ");
            let (inputs, outputs) = (labels(inputs), labels(outputs));
            format!("inputs {{{inputs}}}\noutputs {{{outputs}}}\nstates {{0, 1}}\nchannel = {channel}\n{state}\ngraph markov({order})\ntest = {test}\ndp {dp}\nrho = 2/3\nh = [{h}]")
        },
    )
}

/// How many enclosures were narrow. Each must hold the exact residual.
fn check_enclosures(text: &str) -> usize {
    let (mut source, case) = (Source::default(), &Case::unlimited());
    let file = source.add("", text);
    let certificate = &read(&mut source, file, &Additions::default(), case).unwrap();
    let branch = Branch::new(Region::new(&prover(1)));
    let Ok(Setting::Admitted(constants, None)) = Setting::new(certificate, &[], &branch, case) else { panic!() };
    let evaluator = Evaluator { certificate, constants: &constants, dynamics: Dynamics::None, path: case };
    let (model, table) = (model::build(evaluator).unwrap(), &certificate.tables[&TableName::H]);
    let program = FiniteProgram::new(&model, evaluator).unwrap().unwrap();
    let (evaluator, mut h) = (Evaluator { dynamics: Dynamics::Finite(&program), ..evaluator }, Numbers::of(table));
    program.states().for_each(|state| h.give(state, evaluator.entry(table, state).unwrap()));
    let rho = constants.real(certificate.rho.unwrap()).unwrap();
    let Ok(coarse) = residuals(&model, certificate.shape.dp, &program.domain, &rho, &h, case) else { return 0 };
    let mut fine = coarse.clone();
    if let Some(funnel) = &model.funnel {
        fine.iter_mut()
            .filter(|it| it.lower != f64::INFINITY)
            .for_each(|it| (it.lower, it.upper) = (f64::NAN, f64::NAN));
        refine(&mut fine, &model, funnel, &rho, &h, case).unwrap();
    }
    let unknown =
        |it: &Residual| if it.lower == f64::INFINITY { *it } else { Residual { lower: f64::NAN, upper: f64::NAN } };
    let open: Vec<Residual> = coarse.iter().map(unknown).collect();
    let signs = exact_signs(&program, certificate.shape.dp, &rho, &h, &open, usize::MAX, case);
    assert!(signs.is_ok() || !model.channel.is_unifilar(), "{text}");
    let inputs = model.channel.inputs;
    for (pair, enclosures) in coarse.iter().zip(&fine).enumerate() {
        let (state, input) = (pair / inputs, pair % inputs);
        let is_pair = program.contains(state) && program.actions(state).contains(&input);
        assert_eq!(enclosures.0.lower == f64::INFINITY, !is_pair, "{text}");
        let Ok(exact) = evaluator.member(state).and_then(|state| evaluator.residual_at(&state, input)) else {
            continue;
        };
        if let Ok(signs) = &signs {
            let sign = exact.as_ref().map(|exact| exact.as_constant().unwrap().sign(case).unwrap());
            assert_eq!(signs[pair], sign.or(Some(std::cmp::Ordering::Less)), "{text}");
        }
        for enclosure in [enclosures.0, enclosures.1] {
            let Some(exact) = exact.as_ref().and_then(|exact| exact.as_constant()) else {
                assert!(enclosure.lower.is_nan() || enclosure.lower == f64::NEG_INFINITY, "{text}");
                continue;
            };
            let order = |end: f64| Rational::from_f64(end).map(|end| Real::from(end).compare(exact, case).unwrap());
            assert!(
                order(enclosure.lower).is_none_or(|it| it.is_le())
                    && order(enclosure.upper).is_none_or(|it| it.is_ge()),
                "{text}"
            );
            assert!(enclosure.upper != f64::NEG_INFINITY, "{text}");
        }
    }
    coarse.iter().filter(|it| it.upper - it.lower < 1e-11).count()
}

#[test]
fn enclosures_hold_the_exact_residuals() {
    let narrow = std::cell::Cell::new(0);
    let count = |text: String| {
        narrow.set(narrow.get() + check_enclosures(&text));
        Ok(())
    };
    proptest::test_runner::TestRunner::new(seeded(120)).run(&certificates(), count).unwrap();
    assert!(narrow.get() > 200, "{narrow:?}");
}
