//! Whether a region has a point. The cheap methods come first.

use std::rc::Rc;

use super::bisect::Boxes;
use super::combine::Combiner;
use super::guess::Guesser;
use super::sample::{choice, point_at};
use super::{Sampling, Settled};
use crate::kernel::signs::{Bounds, Doubt, Empty, Fact, Region, Sample};
use crate::kernel::{Answer, attempt};
use crate::number::{Case, Real, Signs, inequality};
use crate::search::Strategy;
use crate::search::ties::Ties;
use crate::stop::{Result, Stop};
use crate::text::abridge;

/// Boxes that are tried before the slower rules.
const FIRST_BOXES: usize = 48;
const FEW_BOXES: usize = 3;
/// And before the rules for ties, where no tie is in sight.
const MORE_BOXES: usize = 256;
const MOST_BOXES: usize = 2048;

type Stage<'a> = &'a dyn Fn(&mut Boxes) -> Result<Settled>;

fn found(point: Sample) -> Answer<Empty, Doubt> {
    Answer::Open(Doubt::Point(Rc::new(point)))
}

impl Strategy {
    pub(in crate::search) fn decide(&self, region: &Rc<Region>, case: &Case) -> Result<Answer<Empty, Doubt>> {
        if let Some(point) = point_at(region, &choice(region, region.known_point()), case)? {
            return Ok(found(point));
        }
        let guesser = Guesser::new(region, case)?;
        if let Some(point) = guesser.on_grid(1)?.pop() {
            return Ok(found(point));
        }
        let (mut boxes, ties) = (Boxes::new(region, case), Ties::new(self, region, case));
        match self.by_stages(region, &guesser, &ties, &mut boxes, case) {
            Ok(Some(answer)) => return Ok(answer),
            // What a rule for ties asks is no question of the file's.
            Ok(None) if self.depth.get() > 0 => return Err(Stop::unknown("a step of a proof is open")),
            Err(stop) if self.depth.get() > 0 => return Err(stop),
            Ok(None) => {}
            Err(stop) => {
                if matches!(stop, Stop::OutOfBudget) && case.is_out_of_time() {
                    let open = left_open(region, &boxes.open_box(), &ties, true, &case.with_grace());
                    self.interrupted.replace_with(|first| first.take().or(open.ok()));
                }
                return Err(stop);
            }
        }
        let more_may_help = !boxes.is_stuck() || ties.ran_out();
        self.ran_out.set(self.ran_out.get() || more_may_help);
        Ok(Answer::Open(Doubt::Unsettled(left_open(region, &boxes.open_box(), &ties, more_may_help, case)?)))
    }

    fn by_stages(
        &self,
        region: &Rc<Region>,
        guesser: &Guesser,
        ties: &Ties,
        boxes: &mut Boxes,
        case: &Case,
    ) -> Result<Settled> {
        let empty = |rule: Result<Answer<Empty>>| Ok(attempt(rule)?.and_then(Answer::proof).map(Answer::Proved));
        let point = |point: Result<Option<Sample>>| Ok(point?.map(found));
        let is_inside = self.depth.get() > 0;
        let combiner = || Combiner::new(region, &self.binomials, case);
        let is_a_line = !is_inside && region.bounds().len() == 1;
        let stages: [Stage; 17] = [
            &|boxes| boxes.run(1),
            &|_| empty(combiner().facts()),
            &|_| point(guesser.anywhere()),
            // Inside a rule for ties, another tie is to be expected.
            &|boxes| boxes.run(if is_inside { FEW_BOXES } else { 0 }),
            &|_| ties.settle_if(is_inside && ties.are_in_sight()?),
            &|boxes| boxes.by_valley(),
            &|boxes| boxes.run(FIRST_BOXES),
            &|_| empty(combiner().products()),
            // On a line boxes are cheap, and they settle a tie of low order too.
            &|boxes| boxes.run(if is_a_line { MORE_BOXES.min(self.boxes) } else { 0 }),
            &|_| ties.settle_if(ties.are_in_sight()?),
            &|boxes| boxes.run(if ties.are_hopeless_for_boxes() { 0 } else { MORE_BOXES.min(self.boxes) }),
            &|boxes| ties.settle_if(boxes.are_closing_in() || is_inside),
            &|boxes| boxes.run(if ties.are_hopeless_for_boxes() { 0 } else { MOST_BOXES.min(self.boxes) }),
            &|_| ties.settle_if(true),
            &|boxes| boxes.run(if ties.are_hopeless_for_boxes() { 0 } else { self.boxes }),
            &|_| point(guesser.near_ends(u32::MAX)),
            &|_| point(on_an_edge(region, case)),
        ];
        stages.iter().find_map(|stage| stage(boxes).transpose()).transpose()
    }
}

/// A point where one of the last facts holds with equality. It may be irrational.
fn on_an_edge(region: &Rc<Region>, case: &Case) -> Result<Option<Sample>> {
    let is_weak = |fact: &&Fact| fact.signs != Signs::ZERO && fact.signs.meets(Signs::ZERO);
    for Fact { function, .. } in region.facts().iter().rev().take(2).filter(is_weak) {
        for zero in function.polynomial.quadratic_factors(case)?.unwrap_or_else(|| vec![function.real()]) {
            let edge = attempt(region.with(&zero, Signs::ZERO, case))?.flatten();
            if let Some(edge) = edge.filter(|edge| edge.bounds().len() < region.bounds().len())
                && let Some(point) = edge.samples(1, case)?.pop()
            {
                return Ok(Some(point));
            }
        }
    }
    Ok(None)
}

/// The last fact is what the question would have to rule out.
fn left_open(region: &Region, open: &Bounds, ties: &Ties, more_may_help: bool, case: &Case) -> Result<Stop> {
    let Some((last, earlier)) = region.facts().split_last() else { return Ok(Stop::unknown("no point is found")) };
    let written = |value: &Real, signs| inequality(value, signs, case).map(|text| abridge(&text, 400));
    let obligation = written(last.twin.as_ref().unwrap_or(&last.function.real()), !last.signs)?;
    let sides = open
        .iter()
        .filter(|(variable, _)| region.facts().iter().any(|fact| fact.function.variables.contains(variable)));
    let place: Vec<String> =
        sides.map(|(variable, side)| format!("{} in {side}", Real::from(variable.clone()))).collect();
    let mut message = format!("`{obligation}` is neither proved nor refuted for {}", abridge(&place.join(", "), 400));
    let given = earlier.iter().map(|fact| written(&fact.function.real(), fact.signs)).collect::<Result<Vec<_>>>()?;
    if !given.is_empty() {
        message += &format!(", given {}", abridge(&given.join(" and "), 400));
    }
    let time = if more_may_help { "allow more time with `--timeout`; " } else { "" };
    let (kind, advice) = ties.kind().wording();
    Ok(Stop::unknown(format!("{message}; {kind}"))
        .help(format!("{time}{advice}; or prove it in steps, state it with `assume`, or check one value with `--set`")))
}
