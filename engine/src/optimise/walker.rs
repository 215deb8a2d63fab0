//! A suite that moves by swaps and remembers its last moves: the state of a tabu search.

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::cover::Cover;
use super::problem::Problem;
use super::rules::without;
use crate::Result;

/// The most steps for which a test that left may not return.
const BAN: usize = 8;
/// The most steps for which a test that entered may not leave.
const STAY: usize = 2;

/// A test enters. Another leaves, unless the suite has room.
#[derive(Clone, Copy)]
pub(super) struct Swap {
    pub leaving: Option<u32>,
    pub entering: u32,
}

/// An allowed suite on the move.
pub(super) struct Walker<'a> {
    pub problem: &'a Problem<'a>,
    pub tests: Vec<u32>,
    pub cover: Cover<'a>,
    rng: ChaCha8Rng,
    pub steps: usize,
    /// By test, the step from which it may move again.
    frozen_until: Vec<usize>,
    is_in: Vec<bool>,
    /// The candidates, shuffled to break ties.
    order: Vec<u32>,
    spent: f64,
    /// The score that the whole budget is taken to be worth. It makes a swap that saves cost
    /// attractive, which is how one dear test gives way to two cheap ones.
    price: f64,
}

impl<'a> Walker<'a> {
    pub fn new(problem: &'a Problem<'a>, tests: &[u32], mut rng: ChaCha8Rng) -> Self {
        let pool = problem.objective.tests();
        let mut is_in = vec![false; pool];
        for &test in tests {
            is_in[test as usize] = true;
        }
        let mut order = problem.rules.candidates.clone();
        order.shuffle(&mut rng);
        Self {
            problem,
            tests: tests.to_vec(),
            cover: Cover::new(&problem.model, tests),
            rng,
            steps: 0,
            frozen_until: vec![0; pool],
            is_in,
            order,
            spent: problem.rules.spent(tests),
            price: 0.0,
        }
    }

    /// Moves half way to the suite `mate`, or forces random tests in when that is near. Also draws
    /// a new price of at most `worth` for the budget.
    pub fn kick(&mut self, mate: &[u32], worth: f64) -> Result<()> {
        let rules = &self.problem.rules;
        self.price = worth * self.rng.random_range(-0.5..1.0_f64).max(0.0).powi(2);
        let mut wanted = without(mate, &self.tests);
        wanted.shuffle(&mut self.rng);
        wanted.truncate(wanted.len() / 2);
        if wanted.len() < 2 {
            let count = self.rng.random_range(1..=rules.places() / 4 + 2);
            wanted = self.entrants().into_iter().take(count).collect();
        }
        for test in wanted {
            self.problem.clock.check()?;
            if !rules.allows(&[&rules.forced[..], &[test]].concat()) {
                continue;
            }
            let mut others = without(&self.tests, &rules.forced);
            others.shuffle(&mut self.rng);
            others.sort_by_key(|other| mate.contains(other));
            self.enter(test);
            for other in others {
                if rules.allows(&self.tests) {
                    break;
                }
                self.leave(other);
            }
        }
        Ok(())
    }

    /// The tests that may enter now.
    pub fn entrants(&mut self) -> Vec<u32> {
        let (front, back) = self
            .order
            .split_at(self.rng.random_range(0..=self.order.len()));
        let may_enter = |&test: &u32| !self.is_in[test as usize] && self.may_move(test);
        back.iter()
            .chain(front)
            .copied()
            .filter(may_enter)
            .collect()
    }

    /// The tests that may leave now, in random order, after `None` if the suite has room.
    pub fn leavers(&mut self) -> Vec<Option<u32>> {
        let rules = &self.problem.rules;
        let mut free = without(&self.tests, &rules.forced);
        free.retain(|&test| self.may_move(test));
        free.shuffle(&mut self.rng);
        let room = (self.tests.len() < rules.size).then_some(None);
        room.into_iter().chain(free.into_iter().map(Some)).collect()
    }

    /// The entrant's rent, or `None` if `swap` does not fit the budget.
    pub fn charge(&self, swap: Swap) -> Option<f64> {
        let rules = &self.problem.rules;
        if rules.budget.is_none() {
            return Some(0.0);
        }
        let freed = swap.leaving.map_or(0.0, |test| rules.cost(test));
        let fits = rules.affords(self.spent - freed + rules.cost(swap.entering));
        fits.then(|| self.rent(Some(swap.entering)))
    }

    /// The price of the budget that `test` takes.
    pub fn rent(&self, test: Option<u32>) -> f64 {
        self.price * test.map_or(0.0, |test| self.problem.rules.share(test))
    }

    /// The suite less `leaving`, with `entering`.
    pub fn changed(&self, leaving: Option<u32>, entering: Option<u32>) -> Vec<u32> {
        let staying = self
            .tests
            .iter()
            .copied()
            .filter(|&test| Some(test) != leaving);
        staying.chain(entering).collect()
    }

    /// Takes one step. Without a swap, it only waits for tests to thaw.
    pub fn step(&mut self, swap: Option<Swap>) {
        self.steps += 1;
        if let Some(Swap { leaving, entering }) = swap {
            if let Some(test) = leaving {
                self.leave(test);
            }
            self.enter(entering);
        }
    }

    fn may_move(&self, test: u32) -> bool {
        self.frozen_until[test as usize] <= self.steps
    }

    fn enter(&mut self, test: u32) {
        self.tests.push(test);
        self.cover.add(test);
        self.moved(test, STAY.min(self.problem.rules.places() / 2));
    }

    fn leave(&mut self, test: u32) {
        self.tests.retain(|&other| other != test);
        self.cover.remove(test);
        let outside = self.order.len() - self.problem.rules.places();
        self.moved(test, BAN.min(outside / 2));
    }

    fn moved(&mut self, test: u32, longest_freeze: usize) {
        self.is_in[test as usize] ^= true;
        self.frozen_until[test as usize] =
            self.steps + self.rng.random_range(1..=longest_freeze.max(1));
        self.spent = self.problem.rules.spent(&self.tests);
    }
}
