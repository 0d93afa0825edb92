//! What boxes cannot settle: ties, and singular ends. Each way to use the kernel's rules for them is first tried on
//! points in doubles. Those that seem to work are then run, the most promising first, each with a share of the effort.

mod gibbs;
mod kind;
mod parts;
mod probe;
mod restate;
mod series;
mod slide;
mod survey;
mod targets;
mod zeros;

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use super::region::Settled;
use super::{Strategy, with_effort};
use crate::kernel::signs::{Doubt, Empty, Fact, Problem, Region, Sample};
use crate::kernel::{Answer, Proof, attempt};
use crate::number::{Case, Signs};
use crate::stop::Result;
use kind::Kind;
use survey::Survey;

/// How many rules may be at work inside one another.
const DEEPEST: usize = 14;
/// How many plans of one kind are tried.
const PLANS: usize = 4;
/// The steps that one question gets, for each box that it may visit.
const STEPS_FOR_A_BOX: usize = 1000;
/// The steps that each plan gets at first. Those that need more get ever more, by this factor.
const FIRST_STEPS: usize = 40_000;
const GROWTH: usize = 6;
/// What it costs to look at a problem, beside the steps that are counted.
const OVERHEAD: usize = 1000;
/// A larger value or region is left to boxes.
const MOST_WORDS: usize = 5000;
const MOST_VARIABLES: usize = 12;

type Attempt<'a> = dyn Fn(&Case) -> Result<Answer<Empty>> + 'a;

/// One way to try. A lower cost comes first.
struct Plan<'a> {
    cost: usize,
    run: Box<Attempt<'a>>,
}

impl<'a> Plan<'a> {
    fn new(cost: usize, run: impl Fn(&Case) -> Result<Answer<Empty>> + 'a) -> Plan<'a> {
        Plan { cost, run: Box::new(run) }
    }
}

type Found = Option<Proof<Empty>>;
type Planner = for<'a> fn(&'a Survey, &Case) -> Result<Vec<Plan<'a>>>;

/// For a problem that a rule may have refused to make.
fn as_it_stands(problem: Option<Problem>, case: &Case) -> Result<Answer<Empty>> {
    problem.map_or(Ok(Answer::Open(())), |problem| problem.as_it_stands(case))
}

/// The newest fact of a region, as the one that cannot hold.
pub struct Ties<'a> {
    strategy: &'a Strategy,
    region: &'a Rc<Region>,
    case: &'a Case,
    /// Of the fact, and of its twin.
    surveys: OnceCell<Vec<Survey>>,
    is_tried: Cell<bool>,
    ran_out: Cell<bool>,
}

impl<'a> Ties<'a> {
    pub fn new(strategy: &'a Strategy, region: &'a Rc<Region>, case: &'a Case) -> Ties<'a> {
        let (surveys, is_tried, ran_out) = Default::default();
        Ties { strategy, region, case, surveys, is_tried, ran_out }
    }

    fn surveys(&self) -> Result<&[Survey]> {
        if self.surveys.get().is_none() {
            _ = self.surveys.set(attempt(self.survey())?.unwrap_or_default());
        }
        Ok(self.surveys.get().map_or(&[], Vec::as_slice))
    }

    fn survey(&self) -> Result<Vec<Survey>> {
        let facts = self.region.facts();
        let Some((last, earlier)) = facts.split_last().filter(|(last, _)| !last.defines_root) else {
            return Ok(Vec::new());
        };
        let mut surveys = self.survey_of(earlier.len())?;
        // In "equality only if p = q", the tie is in an earlier fact, and the last one keeps the region off it.
        let may_be_tight = |fact: &Fact| {
            let is_longer = fact.function.polynomial.words() > last.function.polynomial.words();
            is_longer && !fact.defines_root && fact.signs.meets(Signs::ZERO)
        };
        if self.strategy.depth.get() == 0
            && surveys.iter().all(|survey| survey.spots.is_empty())
            && let Some(number) = earlier.iter().rposition(may_be_tight)
        {
            let others = self.survey_of(number)?;
            surveys.extend(others.into_iter().filter(|survey| !survey.spots.is_empty() && survey.seems_to_hold()));
        }
        Ok(surveys)
    }

    fn survey_of(&self, number: usize) -> Result<Vec<Survey>> {
        let (fact, case, mut surveys) = (&self.region.facts()[number], self.case, Vec::new());
        if fact.function.polynomial.words() > MOST_WORDS || self.region.bounds().len() > MOST_VARIABLES {
            return Ok(surveys);
        }
        for is_twin in [false, true].into_iter().take(1 + usize::from(fact.twin.is_some())) {
            // An equation is ruled out by way of the sign that its function seems to have.
            for negate in [false, true] {
                let Some(problem) = Problem::new(self.region, number, is_twin, negate, case)? else {
                    continue;
                };
                case.spend(OVERHEAD + problem.value().words().pow(2) / 100)?;
                let survey = Survey::new(problem, case)?;
                if fact.signs != Signs::ZERO || negate || survey.seems_to_hold() {
                    surveys.push(survey);
                    break;
                }
            }
        }
        Ok(surveys)
    }

    /// Whether the function seems to reach 0, or to pass it.
    pub fn are_in_sight(&self) -> Result<bool> {
        Ok(self.surveys()?.iter().any(Survey::has_a_tie))
    }

    /// Inside a rule, more boxes for a tie would only take effort from other plans.
    pub fn are_hopeless_for_boxes(&self) -> bool {
        self.strategy.depth.get() > 0 && self.surveys.get().is_some_and(|all| all.iter().any(Survey::has_a_tie))
    }

    /// Whether more effort may help.
    pub fn ran_out(&self) -> bool {
        self.ran_out.get()
    }

    pub fn kind(&self) -> Kind {
        Kind::of(self.region, self.surveys.get().and_then(|all| all.first()))
    }

    /// The work is done once at most.
    pub fn settle_if(&self, is_worthwhile: bool) -> Result<Settled> {
        let depth = self.strategy.depth.get();
        if !is_worthwhile || depth >= DEEPEST || self.is_tried.replace(true) {
            return Ok(None);
        }
        let (surveys, steps) = (self.surveys()?, self.strategy.boxes.saturating_mul(STEPS_FOR_A_BOX));
        let found = |point: Sample| Some(Answer::Open(Doubt::Point(Rc::new(point))));
        let probe = |how: fn(&Rc<Region>, &Survey, &Case) -> Result<Option<Sample>>| match surveys.first() {
            Some(survey) => Ok(with_effort(self.case, steps, |case| how(self.region, survey, case))?.flatten()),
            None => Ok(None),
        };
        if let Some(point) = probe(probe::at_peaks)? {
            return Ok(found(point));
        }
        if depth == 0
            && let Some(point) = probe(probe::at_ties)?
        {
            return Ok(found(point));
        }
        let mut starving = Vec::new();
        if let Some(proof) = self.deeper(steps / 4, |case| self.first_tries(surveys, &mut starving, case))? {
            return Ok(Some(Answer::Proved(proof)));
        }
        if depth == 0
            && let Some(point) = probe(probe::beside_ties)?
        {
            return Ok(found(point));
        }
        let proof = self.deeper(steps / 2, |case| self.further_tries(&mut starving, case))?;
        self.ran_out.set(self.ran_out.get() || !starving.is_empty());
        Ok(proof.map(Answer::Proved))
    }

    /// The outermost question gets so many steps, and those inside it have what is left.
    fn deeper(&self, steps: usize, work: impl FnOnce(&Case) -> Result<Found>) -> Result<Found> {
        let depth = self.strategy.depth.replace(self.strategy.depth.get() + 1);
        let proof = if depth == 0 { with_effort(self.case, steps, work) } else { work(self.case).map(Some) };
        self.strategy.depth.set(depth);
        self.ran_out.set(self.ran_out.get() || matches!(proof, Ok(None)));
        Ok(proof?.flatten())
    }

    fn first_tries<'b>(&self, surveys: &'b [Survey], starving: &mut Vec<Plan<'b>>, case: &Case) -> Result<Found> {
        let planners: [Planner; 8] = [
            restate::without_roots,
            gibbs::exact,
            series::at_singular_ends,
            |survey, case| Ok(slide::whole(survey, case)?.into_iter().chain(gibbs::others(survey, case)?).collect()),
            restate::without_radicals,
            slide::near_ties,
            series::at_ties,
            |survey, case| Ok(restate::others(survey)?.into_iter().chain(parts::plans(survey, case)?).collect()),
        ];
        for planner in planners {
            let mut plans = Vec::new();
            for survey in surveys.iter().filter(|survey| survey.seems_to_hold()) {
                plans.extend(attempt(planner(survey, &survey.problem.region().case(case)))?.unwrap_or_default());
            }
            plans.sort_by_key(|plan| plan.cost);
            for plan in plans.into_iter().take(PLANS) {
                if let Some(proof) = self.run(plan, FIRST_STEPS, starving, case)? {
                    return Ok(Some(proof));
                }
            }
        }
        Ok(None)
    }

    fn further_tries(&self, starving: &mut Vec<Plan>, case: &Case) -> Result<Found> {
        let mut steps = FIRST_STEPS;
        while !starving.is_empty() && steps < case.steps_left() / 2 {
            steps *= GROWTH;
            for plan in std::mem::take(starving) {
                if let Some(proof) = self.run(plan, steps, starving, case)? {
                    return Ok(Some(proof));
                }
            }
        }
        Ok(None)
    }

    /// The plan is kept if it, or one inside it, needs more steps.
    fn run<'b>(&self, plan: Plan<'b>, steps: usize, starving: &mut Vec<Plan<'b>>, case: &Case) -> Result<Found> {
        let (starved, before) = (&self.strategy.starved, self.strategy.starved.get());
        let answer = with_effort(case, steps.min(case.steps_left() / 4 * 3), |case| attempt((plan.run)(case)))?;
        starved.set(starved.get() + usize::from(answer.is_none()));
        let proof = answer.flatten().and_then(Answer::proof);
        starving.extend((starved.get() > before).then_some(plan));
        Ok(proof)
    }
}
