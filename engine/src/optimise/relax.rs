//! Finds prices whose bound approaches that of the linear relaxation.
//!
//! The method is the primal-dual hybrid gradient of Chambolle and Pock, with diagonal step sizes.
//! An iteration is two passes over the table, so it serves pools far too large for a simplex
//! solver, and it can stop at any time with a true bound.

use super::cover::Tally;
use super::dual::{Certificate, Grain};
use super::model::Goal;
use super::problem::{Problem, Suite};
use crate::Result;

/// Iterations between two looks at the bound.
const STRIDE: usize = 20;
/// The effort, in iterations and in table entries. The least number of iterations comes first.
const ITERATIONS: (usize, usize) = (100, 20_000);
const WORK: usize = 600_000_000;
/// Close enough: the relaxation could shrink the gap to the best suite by this share at most.
const PRECISION: f64 = 0.02;

/// The tightest bound that was found, and the tests that the relaxation favours.
pub(super) struct Relaxation {
    pub certificate: Certificate,
    /// The candidates by their fraction in the relaxed suite, highest first.
    pub favourites: Vec<u32>,
}

/// Tightens the bound on the goal-based terms, until it meets their score of `best`, is as good as
/// the relaxation's, or the effort or the time is spent.
pub(super) fn relax(problem: &Problem, best: &Suite, grain: Grain) -> Result<Relaxation> {
    problem.clock.check()?;
    let tally = Tally::new(&problem.model, &best.tests);
    let mut state = State::new(problem, best, &tally);
    let mut certificate = state.certificate();
    let mut attained = tally.score;
    let iterations = (WORK / problem.model.entries().max(1)).clamp(ITERATIONS.0, ITERATIONS.1);
    for iteration in 1..=iterations {
        if problem.clock.check().is_err() {
            break;
        }
        state.move_fractions();
        state.move_prices();
        if iteration % STRIDE != 0 {
            continue;
        }
        let latest = state.certificate();
        if latest.bound < certificate.bound {
            certificate = latest;
        }
        attained = attained.max(state.relaxed_score());
        // With a grain, only the last step matters, and the relaxation may sit right on one.
        let slack = PRECISION
            * grain
                .step()
                .map_or(certificate.bound - tally.score, |step| step / 10.0);
        let bound = grain.floor(certificate.bound);
        if bound <= attained + slack || !problem.beats(bound, tally.score) {
            break;
        }
    }
    let mut favourites = problem.rules.candidates.clone();
    favourites
        .sort_by(|&a, &b| state.fractions[b as usize].total_cmp(&state.fractions[a as usize]));
    Ok(Relaxation {
        certificate,
        favourites,
    })
}

/// A fractional suite and prices, which chase each other to a saddle point.
struct State<'a> {
    problem: &'a Problem<'a>,
    /// By test: how much of it is selected, the prices of its parts, and its step size.
    fractions: Vec<f64>,
    pay: Vec<f64>,
    test_steps: Vec<f64>,
    /// By part: its fractional coverings now and one iteration ago, its price, and its step size.
    supply: Vec<f64>,
    old_supply: Vec<f64>,
    prices: Vec<f64>,
    part_steps: Vec<f64>,
    /// The budget is priced like a part.
    rent: f64,
    rent_step: f64,
    old_share: f64,
    /// The price of a place in the suite.
    threshold: f64,
}

impl<'a> State<'a> {
    fn new(problem: &'a Problem<'a>, best: &Suite, tally: &Tally) -> Self {
        let Problem { model, rules, .. } = problem;
        let (tests, parts) = (model.parts_of_test.len(), model.tests_of_part.len());
        let (mut prices, mut part_steps) = (vec![0.0; parts], vec![0.0; parts]);
        let mut stiffness = vec![0.0; tests];
        for goal in &model.goals {
            for part in goal.parts.clone() {
                let (count, coverers) = (tally.count(part), &model.tests_of_part[part]);
                prices[part] = model.marginal(goal, count) / goal.parts.len() as f64;
                // A part that is covered often will have a low price, and needs only small steps.
                let scale = goal.weight / (count.max(1) as f64).powi(2);
                part_steps[part] = scale / coverers.len() as f64;
                coverers
                    .iter()
                    .for_each(|&test| stiffness[test as usize] += scale);
            }
        }
        let worth = (problem.ceiling - problem.boxes.pool_score() - model.constant).max(1e-100);
        let shares: f64 = rules
            .candidates
            .iter()
            .map(|&test| rules.share(test).min(1.0))
            .sum();
        let step =
            |test: usize| 1.0 / (stiffness[test] + worth * (1e-9 + rules.share(test as u32)));
        let mut fractions = vec![0.0; tests];
        best.tests
            .iter()
            .for_each(|&test| fractions[test as usize] = 1.0);
        let supply: Vec<f64> = (0..parts).map(|part| tally.count(part) as f64).collect();
        let mut state = Self {
            problem,
            fractions,
            pay: vec![0.0; tests],
            test_steps: (0..tests).map(step).collect(),
            old_supply: supply.clone(),
            supply,
            prices,
            part_steps,
            rent: 0.0,
            rent_step: worth / shares.max(1.0),
            old_share: 0.0,
            threshold: 0.0,
        };
        state.old_share = state.share();
        state.recompute_pay();
        state
    }

    /// Sums afresh, so that the bound inherits no rounding from the iterations.
    fn recompute_pay(&mut self) {
        for (pay, parts) in self.pay.iter_mut().zip(&self.problem.model.parts_of_test) {
            *pay = parts.iter().map(|&part| self.prices[part as usize]).sum();
        }
    }

    fn certificate(&mut self) -> Certificate {
        self.recompute_pay();
        Certificate::new(self.problem, &self.prices, &self.pay, self.rent)
    }

    /// The share of the budget that the fractional candidates take.
    fn share(&self) -> f64 {
        let rules = &self.problem.rules;
        rules
            .candidates
            .iter()
            .map(|&test| rules.share(test) * self.fractions[test as usize])
            .sum()
    }

    /// A score that the relaxation attains. By concavity, shrinking an overspent suite to fit the
    /// budget keeps at least its proportion of the score.
    fn relaxed_score(&self) -> f64 {
        let Problem { model, rules, .. } = self.problem;
        let paid = model.goals.iter().map(|goal| {
            let times = self.supply[goal.parts.clone()]
                .iter()
                .copied()
                .fold(f64::MAX, f64::min);
            model.paid(goal, times)
        });
        model.constant + paid.sum::<f64>() * (rules.spare_share() / self.share()).min(1.0)
    }

    /// Moves towards the best-paid tests, within the number of places.
    fn move_fractions(&mut self) {
        let Problem { model, rules, .. } = self.problem;
        let wish = |&test: &u32| {
            let (step, net) = (
                self.test_steps[test as usize],
                self.pay[test as usize] - self.rent * rules.share(test),
            );
            (self.fractions[test as usize] + step * net, step)
        };
        let wishes: Vec<_> = rules.candidates.iter().map(wish).collect();
        self.threshold = threshold(&wishes, rules.places() as f64, self.threshold);
        self.old_supply.copy_from_slice(&self.supply);
        for (&test, &(wish, step)) in rules.candidates.iter().zip(&wishes) {
            let fraction = (wish - step * self.threshold).clamp(0.0, 1.0);
            let change = fraction - std::mem::replace(&mut self.fractions[test as usize], fraction);
            spread(
                &model.parts_of_test[test as usize],
                change,
                &mut self.supply,
            );
        }
    }

    /// Raises the prices of parts in short supply, and lowers the others.
    fn move_prices(&mut self) {
        let Problem { model, rules, .. } = self.problem;
        let mut lines = Vec::new();
        for goal in &model.goals {
            lines.clear();
            lines.extend(goal.parts.clone().map(|part| {
                let (step, expected) = (
                    self.part_steps[part],
                    2.0 * self.supply[part] - self.old_supply[part],
                );
                (self.prices[part] - step * expected, step)
            }));
            let demand = self.demand(goal, &lines);
            for (part, &(base, step)) in goal.parts.clone().zip(&lines) {
                let price = (base + step * demand).max(0.0);
                let change = price - std::mem::replace(&mut self.prices[part], price);
                spread(&model.tests_of_part[part], change, &mut self.pay);
            }
        }
        let share = self.share();
        let expected = 2.0 * share - std::mem::replace(&mut self.old_share, share);
        self.rent = (self.rent + self.rent_step * (expected - rules.spare_share())).max(0.0);
    }

    /// The coverings that `goal` buys when each part's price rises along its (base, slope) line.
    fn demand(&self, goal: &Goal, lines: &[(f64, f64)]) -> f64 {
        let Problem { model, rules, .. } = self.problem;
        let price = |times: f64| -> f64 {
            lines
                .iter()
                .map(|(base, slope)| (base + slope * times).max(0.0))
                .sum()
        };
        let levels = model.levels(goal, rules.size);
        let too_dear = |&level: &usize| price(level as f64 + 1.0) > model.marginal(goal, level);
        let Some(level) = (0..levels).find(too_dear) else {
            return levels as f64;
        };
        // The price is convex and piecewise linear, so Newton's method needs one step per piece.
        let mut times = level as f64 + 1.0;
        for _ in lines {
            let rising = lines
                .iter()
                .filter(|(base, slope)| base + slope * times > 0.0);
            let slope: f64 = rising.map(|(_, slope)| slope).sum();
            if slope > 0.0 {
                times -= (price(times) - model.marginal(goal, level)) / slope;
            }
        }
        times.max(level as f64)
    }
}

fn spread(indices: &[u32], change: f64, values: &mut [f64]) {
    if change != 0.0 {
        indices
            .iter()
            .for_each(|&index| values[index as usize] += change);
    }
}

/// The least price of a place at which the (wish, step) pairs fit in `places`: Newton's method
/// from `guess`, falling back on bisection.
fn threshold(wishes: &[(f64, f64)], places: f64, guess: f64) -> f64 {
    let mut low = 0.0;
    let mut high = wishes
        .iter()
        .map(|(wish, step)| wish / step)
        .fold(0.0, f64::max);
    let mut price = guess.min(high);
    for attempt in 0..100 {
        let (mut excess, mut slope) = (-places, 0.0);
        for &(wish, step) in wishes {
            let fraction = wish - step * price;
            excess += fraction.clamp(0.0, 1.0);
            slope += if 0.0 < fraction && fraction < 1.0 {
                step
            } else {
                0.0
            };
        }
        if excess.abs() < 1e-10 || (excess < 0.0 && price == 0.0) {
            return price;
        }
        *(if excess > 0.0 { &mut low } else { &mut high }) = price;
        let newton = (price + excess / slope).max(0.0);
        let inside = (low < newton || (newton == 0.0 && attempt == 0)) && newton < high;
        price = if inside { newton } else { low.midpoint(high) };
    }
    high
}
