//! False twins for the side conditions that an honest search never puts to the test.

use std::cell::Cell;
use std::rc::Rc;

use rug::Rational;

use super::signs::{Bisection, Branch, Region};
use super::simplex::in_no_cell;
use super::theorems::{Lines, Majorant, Mixture, Posterior, Program, Scope, Theorems};
use crate::meaning::eval::coordinate_variables;
use crate::meaning::piecewise::{Linear, Path};
use crate::number::{Atom, Case, Range, Real, Signs};
use crate::read::certificate::{Additions, read};
use crate::read::syntax::Source;
use crate::search::{Strategy, prover};

fn fraction(numerator: i32, denominator: i32) -> Real {
    Rational::from((numerator, denominator)).into()
}

/// Whether a run that never finds a fault makes a proof, if run number n asks for these `thresholds(n)` of z[0].
fn is_proved_asking(thresholds: impl Fn(i32) -> Vec<Real>) -> bool {
    let runs = Cell::new(0);
    let answer = in_no_cell(2, &*Strategy::new(100), &Case::unlimited(), |path| {
        for threshold in thresholds(runs.replace(runs.get() + 1)) {
            path.is_positive(&Linear::coordinate(0).sub(&threshold.into())?, true)?;
        }
        Ok(false)
    });
    answer.is_ok_and(|answer| answer.is_proved())
}

#[test]
fn a_replay_must_ask_the_recorded_questions_and_all_of_them() {
    assert!(is_proved_asking(|_| vec![fraction(1, 2)]));
    assert!(!is_proved_asking(|run| vec![fraction(1, run + 2)]));
    assert!(!is_proved_asking(|run| if run % 2 == 0 { vec![fraction(1, 2)] } else { Vec::new() }));
}

/// The values of p in [0, 1] where `2^p (p - 1/8)^2 <= level`.
fn dip(level: &Real, case: &Case) -> (Atom, Rc<Region>) {
    let variable = Atom::variable(0, "p");
    let whole = Region::new(&prover(100)).with_variable(&variable, &Range::unit(), case).unwrap().unwrap();
    let p = Real::from(variable.clone());
    let (offset, power) = (p.sub(&fraction(1, 8)).unwrap(), p.exp2(&whole.case(case)).unwrap());
    let excess = offset.mul(&offset).and_then(|square| square.mul(&power)?.sub(level)).unwrap();
    (variable, whole.with(&excess, Signs::NONPOSITIVE, case).unwrap().unwrap())
}

/// It rises at the centre, and is above the level at the lower end.
#[test]
fn a_slope_at_the_centre_does_not_make_a_function_monotone() {
    let case = Case::unlimited();
    let (_, region) = dip(&fraction(1, 1000), &case);
    assert!(!Bisection::new(&region, &[0], &case).examine(0).unwrap().is_proved());
}

#[test]
fn a_box_is_cut_only_inside_and_both_halves_must_go() {
    let case = Case::unlimited();
    let (p, region) = dip(&fraction(1, 1000), &case);
    let mut boxes = Bisection::new(&region, &[0], &case);
    assert!([-1, 0, 1, 2].into_iter().all(|at| boxes.cut(0, &p, &at.into()).is_none()));
    let [lower, upper] = boxes.cut(0, &p, &Rational::from((7, 8))).unwrap();
    assert!(boxes.examine(upper).unwrap().is_proved() && !boxes.examine(lower).unwrap().is_proved());
    assert!(!boxes.conclude().is_proved());
}

/// The one residual is -p. It is not positive, which would be enough if `bound` held.
#[test]
fn attained_takes_no_other_proof_for_that_of_bound() {
    let (mut source, case) = (Source::default(), Case::unlimited());
    let text = "param p in (0, 1)\ninputs {0}\noutputs {0}\nchannel(_ | _) = 1\ngraph markov(0)\ntest(_) = 1\n\
        dp window(0)\nrho = -p\nh = [0]";
    let file = source.add("", text);
    let certificate = read(&mut source, file, &Additions::default(), &case).unwrap();
    let mut attained = None;
    let covered = Theorems::new(&certificate, prover(100)).cover(Scope::File, &case, |instance| {
        let modelled = instance.modelled()?;
        let (of_model, mut setup) = modelled.setup()?;
        setup.add_the_program()?;
        let Some(Program::Finite(finite)) = setup.program() else { unreachable!("a window is finite") };
        assert!(finite.defined()?.is_proved());
        attained = Some(finite.attained(Some(&of_model))?.is_proved());
        Ok(Vec::new())
    });
    assert!(covered.is_ok() && attained == Some(false));
}

/// Runs `work` on a program in which the input is the output and the next state.
fn with_posterior<T>(h: &str, work: impl Fn(&Posterior, &Branch, &Real, &Case) -> T) -> T {
    let (mut source, case, mut result) = (Source::default(), Case::unlimited(), None);
    let text = format!(
        "inputs {{0, 1}}\noutputs {{0, 1}}\nstates {{0, 1}}\nchannel(y | x, _) = [y == x]\nnext_state(x, _, _) = x\n\
         dp posterior\nrho = 1\nh(b) = {h}"
    );
    let file = source.add("", &text);
    let certificate = read(&mut source, file, &Additions::default(), &case).unwrap();
    let covered = Theorems::new(&certificate, prover(100)).cover(Scope::File, &case, |instance| {
        let modelled = instance.modelled()?;
        let (_, mut setup) = modelled.setup()?;
        setup.add_the_program()?;
        let Some(Program::Beliefs(beliefs)) = setup.program() else { unreachable!("its state is a belief") };
        let first = coordinate_variables(&certificate).remove(0).into();
        result = Some(work(&beliefs.posterior().unwrap(), &Branch::new(instance.region()), &first, &instance.case));
        Ok(Vec::new())
    });
    assert!(covered.is_ok());
    result.unwrap()
}

fn level(height: Real) -> Lines {
    Lines { conditions: Vec::new(), heights: vec![Some(height); 2] }
}

#[test]
fn a_line_must_lie_above_h_on_its_face() {
    let is_above =
        |lines: Lines| with_posterior("H2(b[0])", |it, _, _, case| it.above_h(&lines, case).unwrap().is_proved());
    assert!(is_above(level(1.into())) && !is_above(level(fraction(999_999, 1_000_000))));
    let at_a_vertex = |height| Lines { conditions: Vec::new(), heights: vec![Some(height), None] };
    assert!(is_above(at_a_vertex(0.into())) && !is_above(at_a_vertex(fraction(-1, 1_000_000))));
    assert!(!is_above(Lines { heights: vec![Some(1.into())], ..level(1.into()) }));
}

#[test]
fn a_majorant_is_a_law_and_mixtures_of_lines_at_points_that_they_allow() {
    let foreign =
        with_posterior("0", |it, _, _, case| Rc::new(it.above_h(&level(0.into()), case).unwrap().proof().unwrap()));
    with_posterior("H2(b[0])", |posterior, branch, first, case| {
        // The height 2 b[0], for b[0] >= 1/2.
        let conditions = vec![(first.sub(&fraction(1, 2)).unwrap(), Signs::NONNEGATIVE)];
        let lines = Lines { conditions, ..level(first.add(first).unwrap()) };
        let own = Rc::new(posterior.above_h(&lines, case).unwrap().proof().unwrap());
        let ceiling = |test: Real, above: &Rc<_>, weights: &[Real], at: Real| {
            let mixture: Mixture =
                weights.iter().map(|it| (it.clone(), Rc::clone(above), vec![at.clone(); 2])).collect();
            let majorant = Majorant { test: vec![test; 2], lines: vec![mixture; 2], likely: Vec::new() };
            posterior.ceiling(&majorant, &[fraction(1, 3), fraction(2, 3)], branch, case).unwrap()
        };
        let (half, one) = (|| fraction(1, 2), [Real::from(1)]);
        assert_eq!(ceiling(half(), &own, &[half(), half()], half()), Some(2.into()));
        assert_eq!(ceiling(fraction(501, 1000), &own, &one, half()), None);
        assert_eq!(ceiling(half(), &own, &one, fraction(499, 1000)), None);
        assert_eq!(ceiling(half(), &own, &[half(), fraction(499, 1000)], half()), None);
        assert_eq!(ceiling(half(), &own, &[2.into(), (-1).into()], half()), None);
        assert_eq!(ceiling(half(), &foreign, &one, half()), None);
    });
}
