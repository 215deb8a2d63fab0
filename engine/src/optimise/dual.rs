//! Upper bounds from prices on parts (Lagrangian duality).
//!
//! Let each goal buy its coverings at its parts' prices, and pay each selected test the prices of
//! the parts that it covers. No suite scores more than the goals' profit plus the best tests' pay.
//! That holds for any prices of zero or more, so the bound is true however poorly they were found.

use super::Objective;
use super::problem::{Problem, Suite};
use super::rules::Rules;

/// The bound that some prices give, and what it says about each candidate.
#[derive(Clone)]
pub(super) struct Certificate {
    /// A bound on the score of the goal-based terms.
    pub bound: f64,
    /// Each candidate's pay less its charge for the budget, highest first.
    ranking: Vec<(f64, u32)>,
}

impl Certificate {
    /// `pay` is the sum of `prices` over each test's parts. `rent` prices the whole budget.
    pub fn new(problem: &Problem, prices: &[f64], pay: &[f64], rent: f64) -> Self {
        let Problem { model, rules, .. } = problem;
        let mut bound = model.constant + rent * rules.spare_share();
        for goal in &model.goals {
            let price: f64 = prices[goal.parts.clone()].iter().sum();
            let profits = (0..model.levels(goal, rules.size))
                .map(|level| model.marginal(goal, level) - price);
            bound += profits.take_while(|&profit| profit > 0.0).sum::<f64>();
        }
        let net = |&test: &u32| (pay[test as usize] - rent * rules.share(test), test);
        let mut ranking: Vec<_> = rules.candidates.iter().map(net).collect();
        ranking.sort_by(|a, b| b.0.total_cmp(&a.0));
        bound += rules
            .forced
            .iter()
            .map(|&test| pay[test as usize])
            .sum::<f64>();
        bound += ranking[..rules.places()]
            .iter()
            .map(|(net, _)| net.max(0.0))
            .sum::<f64>();
        Self { bound, ranking }
    }

    /// Tighter rules that still allow `best` and every better suite: a test is dropped if the bound
    /// with it is too low, and forced if the bound without it is.
    pub fn narrow<'a>(&self, problem: &Problem<'a>, grain: Grain, best: &Suite) -> Rules<'a> {
        let places = problem.rules.places();
        let net_at = |rank: usize| self.ranking.get(rank).map_or(0.0, |(net, _)| net.max(0.0));
        let (last_in, first_out) = (net_at(places.saturating_sub(1)), net_at(places));
        let hopeless =
            |penalty: f64| !problem.beats(grain.floor(self.bound - penalty.max(0.0)), best.score);
        let (mut forced, mut dropped) = (Vec::new(), Vec::new());
        for &(net, test) in &self.ranking {
            match best.tests.contains(&test) {
                true if hopeless(net - first_out) => forced.push(test),
                false if hopeless(last_in - net) => dropped.push(test),
                _ => {}
            }
        }
        problem.rules.forcing(&forced).dropping(&dropped)
    }
}

/// A step of which every score of the goal-based terms is a multiple, if there is one.
#[derive(Clone, Copy)]
pub(super) struct Grain(Option<f64>);

impl Grain {
    pub fn of(objective: &Objective) -> Self {
        if objective.goal_terms().any(|(term, _)| term.depth > 0.0) {
            return Self(None);
        }
        let weights = || {
            let terms = objective.goal_terms();
            let weights = terms
                .flat_map(|(term, goals)| goals.iter().map(|(weight, _)| weight * term.weight));
            weights.filter(|&weight| weight > 0.0)
        };
        let divides = |step: &f64| {
            let mut ratios = weights().map(|weight| weight / step);
            ratios.all(|ratio| (ratio - ratio.round()).abs() <= 1e-14 * ratio)
        };
        Self(
            weights()
                .reduce(f64::min)
                .into_iter()
                .chain([1.0])
                .find(divides),
        )
    }

    pub fn step(self) -> Option<f64> {
        self.0
    }

    /// The highest possible score that is not above `bound`, erring upwards.
    pub fn floor(self, bound: f64) -> f64 {
        self.0.map_or(bound, |step| {
            bound.min((bound / step * (1.0 + 1e-10)).floor() * step)
        })
    }
}
