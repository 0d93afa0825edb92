//! The rules for ties, each used well and then with one side condition broken. Every twin's region has a point, so
//! a proof of it would be false.

use std::collections::BTreeMap;
use std::rc::Rc;

use rug::Rational;

use super::{Bounds, Branch, Empty, Problem, Region, Side, Slide};
use crate::kernel::Answer;
use crate::kernel::theorems::Setting;
use crate::meaning::eval::variable;
use crate::number::{Atom, Case, Range, Real, Signs};
use crate::read::certificate::{Additions, read};
use crate::read::syntax::Source;
use crate::search::prover;
use crate::stop::Result;

/// The parameters x and y, and some numbers in them.
struct Scene {
    whole: Rc<Region>,
    x: Atom,
    numbers: Vec<Real>,
    case: Case,
}

fn scene(range: &str, expressions: &[&str]) -> Scene {
    let lets: String = expressions.iter().enumerate().map(|(number, it)| format!("let v{number} = {it}\n")).collect();
    let text = format!(
        "param x in {range}\nparam y in (0, 1)\n{lets}use trapdoor\nsource markov(0)\nsource = [1/2, 1/2]\ndepth 1"
    );
    let (mut source, case, branch) = (Source::default(), Case::unlimited(), Branch::new(Region::new(&prover(200))));
    let file = source.add("", &text);
    let certificate = read(&mut source, file, &Additions::default(), &case).unwrap();
    let Ok(Setting::Admitted(constants, None)) = Setting::new(&certificate, &[], &branch, &branch.case(&case)) else {
        panic!("{text}")
    };
    let numbers = (0..expressions.len()).map(|number| constants.real(2 + number).unwrap()).collect();
    Scene { whole: branch.region(), x: variable(&certificate, 0), numbers, case }
}

impl Scene {
    /// That the first number has one of these signs, where the next so many are positive.
    fn problem(&self, signs: Signs, facts: usize) -> Problem {
        let mut region = Rc::clone(&self.whole);
        for fact in &self.numbers[1..=facts] {
            region = region.with(fact, Signs::POSITIVE, &self.case).unwrap().unwrap();
        }
        Problem { origin: region.identity.clone(), region, value: self.numbers[0].clone(), signs }
    }

    fn up_to(&self, to: Rational, furthest: i32) -> Slide {
        let (variable, furthest) = (self.x.clone(), furthest.into());
        Slide { variable, to: to.into(), is_upward: true, furthest, carried: Vec::new(), is_strict: false }
    }

    fn is_solved(&self, problem: Result<Option<Problem>>) -> bool {
        problem.ok().flatten().is_some_and(|problem| is_proved(problem.as_it_stands(&self.case)))
    }
}

fn is_proved(answer: Result<Answer<Empty>>) -> bool {
    answer.is_ok_and(|answer| answer.is_proved())
}

fn slides(range: &str, value: &str, to: (i32, i32), furthest: i32) -> bool {
    let scene = scene(range, &[value]);
    is_proved(scene.problem(Signs::POSITIVE, 0).by_slide(&scene.up_to(to.into(), furthest), &scene.case))
}

#[test]
fn a_slide_needs_its_slope_and_its_end() {
    assert!(slides("(0, 1)", "ln(x) - x + 1", (1, 1), 1));
    assert!(!slides("(0, 1)", "ln(x) - x + 1 + 1e-30", (1, 1), 1));
    assert!(!slides("(0, 1)", "x*(1 - x) - 1/5", (1, 1), 1));
    // Only a limit is left at the end.
    assert!(slides("(1/2, 1)", "(1 - x)*(ln(1 - x) - 1)", (1, 1), 1));
    assert!(!slides("(1/2, 1)", "(1 - x)*(ln(1 - x) - 1) + 1e-30", (1, 1), 1));
}

#[test]
fn a_slide_goes_forward_within_its_room_and_past_no_pole() {
    assert!(slides("(0, 1/2)", "x^3 - 1/2", (1, 2), 1) && !slides("(0, 1)", "x^3 - 1/2", (1, 2), 1));
    assert!(!slides("(0, 1)", "3*x^2/2 - x^3 - 1/4", (2, 1), 1));
    assert!(!slides("(0, 1/2)", "2^(1/(3/4 - x)) - 4", (1, 1), 1));
}

#[test]
fn a_slide_is_strict_only_if_each_point_moves_and_gains() {
    let strictly = |range, value| {
        let scene = scene(range, &[value]);
        let slide = Slide { is_strict: true, ..scene.up_to(1.into(), 1) };
        is_proved(scene.problem(Signs::NONNEGATIVE, 0).by_slide(&slide, &scene.case))
    };
    assert!(strictly("(0, 1)", "ln(x) - x + 1") && !strictly("(0, 1]", "ln(x) - x + 1"));
    assert!(!strictly("(0, 1)", "(x - 1)*(y - 1/2)^2"));
}

#[test]
fn a_slide_carries_only_what_stays_true() {
    let carrying = |value, fact| {
        let scene = scene("(0, 1)", &[value, fact]);
        let slide = Slide { carried: vec![0], ..scene.up_to(1.into(), 1) };
        is_proved(scene.problem(Signs::POSITIVE, 1).by_slide(&slide, &scene.case))
    };
    assert!(carrying("x^3*y - 1/2", "x^2/2 - y"));
    assert!(!carrying("x^3*y - 1/2", "y - x^2"));
}

#[test]
fn a_tangent_needs_a_weight_that_is_not_negative() {
    let with = |value, weight| {
        let scene = scene("(0, 2)", &[value, weight, "log2(x)"]);
        let terms = [(scene.numbers[1].clone(), scene.numbers[2].clone())];
        scene.is_solved(scene.problem(Signs::POSITIVE, 0).with_tangents(&terms, &scene.case))
    };
    assert!(with("y*(ln(x) - x + 1)", "y"));
    assert!(!with("(y - 1e-9)*(ln(x) - x + 1)", "y - 1e-9"));
}

#[test]
fn a_divisor_and_both_sides_of_a_logarithm_are_positive() {
    let divided = |value, divisor| {
        let scene = scene("(0, 1)", &[value, divisor]);
        scene.is_solved(scene.problem(Signs::POSITIVE, 0).divided(&scene.numbers[1], &scene.case))
    };
    assert!(divided("-x", "x") && !divided("1e-9 - x", "x - 1e-9"));
    let in_logarithms = |value, side| {
        let scene = scene("(0, 1)", &[value, side]);
        scene.is_solved(scene.problem(Signs::POSITIVE, 0).in_logarithms(&scene.numbers[1], &scene.case))
    };
    assert!(in_logarithms("x^2 - x", "x") && !in_logarithms("x - x^2", "-x"));
}

#[test]
fn a_substitution_reaches_every_point_without_a_jump() {
    let substitutes = |range, value, image: &dyn Fn(&Real, &Case) -> Result<Real>, open| {
        let scene = scene(range, &[value]);
        let problem = scene.problem(Signs::NONNEGATIVE, 0);
        let t = problem.new_variable();
        let branch = Branch::new(scene.whole.with_variable(&t, &Range::unit(), &scene.case).unwrap().unwrap());
        let image = image(&t.into(), &branch.case(&scene.case)).unwrap();
        is_proved(problem.by_substitution(&scene.x, &image, &Side { ends: [0.into(), 1.into()], open }, &scene.case))
    };
    let square = |t: &Real, _: &Case| t.mul(t);
    assert!(substitutes("(0, 1)", "x - sqrt(x)", &square, [true; 2]));
    assert!(!substitutes("(0, 1]", "x - sqrt(x)", &square, [true; 2]));
    assert!(!substitutes("(0, 101/100)", "x - sqrt(x)", &square, [true; 2]));
    // It runs from -1 to 1, but through infinity.
    let pole = |t: &Real, case: &Case| Real::from(1).div(&t.add(t)?.sub(&1.into())?, case);
    assert!(!substitutes("(0, 1)", "1/2 - x^2", &pole, [false; 2]));
}

#[test]
fn a_series_keeps_its_remainder() {
    let expands = |value, order| {
        let scene = scene("(0, 1/8)", &[value]);
        let atom = scene.numbers[0].all_atoms().into_iter().find(Atom::is_curved).unwrap();
        let centre = Real::from(i64::from(!atom.is_power()));
        scene.is_solved(scene.problem(Signs::POSITIVE, 0).expanded(&atom, &centre, order, &scene.case))
    };
    assert!(expands("ln(1 + x) - x + x^2/2 - x^3/3", 3) && !expands("x - x^2/2 + x^3/3 - ln(1 + x)", 3));
    assert!(expands("1 + x + x^2/2 - exp(x)", 2) && !expands("exp(x) - 1 - x - x^2/2", 2));
    assert!(expands("exp(-x) - 1 + x - x^2/2", 2) && !expands("1 - x + x^2/2 - exp(-x)", 2));
}

#[test]
fn each_part_needs_a_proof_of_its_own() {
    let scene = scene("(0, 1)", &["x^2 - 1/2", "1/2 - x"]);
    let (problem, condition) = (scene.problem(Signs::POSITIVE, 0), (scene.numbers[1].clone(), Signs::POSITIVE));
    let mut first = None;
    let answer = problem.by_cases(&condition, &scene.case, |part, _| {
        Ok(first.get_or_insert_with(|| part.as_it_stands(&scene.case).unwrap()).clone())
    });
    assert!(first.is_some_and(|first| first.is_proved()) && !is_proved(answer));
}

#[test]
fn a_proposed_number_is_defined_and_made_of_what_the_region_knows() {
    let (inner, outer) = (scene("(0, 1)", &["1/x", "x^3 - 1/2"]), scene("[0, 1)", &[]));
    let admits = |scene: &Scene, value: &Real| scene.whole.admits(value, &scene.case).unwrap().is_proved();
    assert!(admits(&inner, &inner.numbers[0]) && !admits(&outer, &inner.numbers[0]));
    assert!(!admits(&inner, &Atom::variable(9, "z").into()));
    let made_up = Real::root(&inner.x, &inner.numbers[1].parts().numerator, [0.into(), 1.into()], &inner.case).unwrap();
    assert!(!admits(&inner, &made_up));
    let counted = inner.whole.prover.zero(&inner.numbers[1], &inner.x, [0.into(), 1.into()], &inner.case).unwrap();
    assert!(admits(&inner, &counted));
    assert!(inner.whole.prover.zero(&inner.numbers[1], &inner.x, [0.into(), (3, 4).into()], &inner.case).is_err());
}

#[test]
fn planes_hold_a_function_on_boxes_that_reach_its_singular_ends() {
    let functions =
        ["H2(x) - x*y", "H2(x*y)*2^y - (x + y)^3", "y*x*ln(x) + ln(1 + y) + 2^(x/(1 + y))", "H2(x/2 + y/2)^2"];
    let (scene, mut random) = (scene("(0, 1)", &functions), fastrand::Rng::with_seed(12));
    for value in &scene.numbers {
        let (_, function) = scene.whole.prover.function(&value.parts().numerator);
        for _ in 0..40 {
            let mut side = || {
                let (start, length) = (random.u32(..3) * random.u32(..8), random.u32(1..=16));
                Side { ends: [start, start + length].map(|end| (end, 30).into()), open: [true; 2] }
            };
            let bounds: Bounds = function.variables.iter().map(|x| (x.clone(), side())).collect();
            let enclose =
                |of: &dyn Fn(&Side) -> Side| Vec::from_iter(bounds.values().map(|side| of(side).enclose(128)));
            let centre = enclose(&|side| Side::point(side.centre()));
            let affine = function.tape(&scene.case).unwrap().affine(&enclose(&Side::clone), &centre, 128);
            assert!(affine.rest.is_finite());
            for _ in 0..8 {
                let mut inside = |side: &Side| {
                    side.width() * [1, 999, random.u32(1..1000)][random.usize(..3)] / 1000 + &side.ends[0]
                };
                let point: BTreeMap<Atom, Side> =
                    bounds.iter().map(|(x, side)| (x.clone(), Side::point(inside(side)))).collect();
                let offsets = point.values().zip(&centre).map(|(at, centre)| at.enclose(128).add(&centre.neg()));
                let plane = affine
                    .slopes
                    .iter()
                    .zip(offsets)
                    .fold(affine.rest.clone(), |sum, (slope, it)| sum.add(&slope.mul(&it)));
                assert!(
                    plane.add(&function.value(&point, &scene.case).unwrap().neg()).signs().meets(Signs::ZERO),
                    "{value}"
                );
            }
        }
    }
}

/// The sign of `1/(x - 1/2)` splits the case in two, and so leaves out x = 1/2.
#[test]
fn a_question_from_outside_the_kernel_loses_no_point() {
    let scene = scene("(0, 1)", &["x - 1/2"]);
    let (offset, mut finds_the_pole) = (&scene.numbers[0], false);
    let (stray, mut cases) = (Real::from(1).over_nonzero(offset).unwrap(), super::Cases::new(Rc::clone(&scene.whole)));
    while let Some(branch) = cases.next_branch().unwrap() {
        let case = &branch.case(&scene.case);
        let sign = stray.is(Signs::POSITIVE, case);
        assert_eq!(sign.is_err(), offset.is(Signs::ZERO, case).unwrap());
        finds_the_pole |= sign.is_err();
    }
    assert!(finds_the_pole);
}
