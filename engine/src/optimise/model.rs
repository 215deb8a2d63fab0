//! All goal-based terms as one table, with identical goals merged.

use std::collections::hash_map::Entry;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::clock::Clock;
use super::rules::Rules;
use super::{Goals, Objective};
use crate::Result;

/// A further covering that pays less than this share of the first is lost in rounding.
const NEGLIGIBLE: f64 = 1e-17;

/// A merged goal. Its parts are its own, and are numbered consecutively.
pub(super) struct Goal {
    pub weight: f64,
    pub parts: Range<usize>,
    /// Index into [`Model::curves`].
    curve: usize,
}

/// Scores the suites that some [`Rules`] allow. Tests keep the numbers that they have in the pool.
#[derive(Default)]
pub(super) struct Model {
    /// What the forced tests are paid for the goals that they settle, which are left out.
    pub constant: f64,
    pub goals: Vec<Goal>,
    pub goal_of_part: Vec<u32>,
    /// Sorted.
    pub tests_of_part: Vec<Vec<u32>>,
    /// Sorted.
    pub parts_of_test: Vec<Vec<u32>>,
    /// For each distinct depth, its powers.
    curves: Vec<Vec<f64>>,
}

impl Model {
    pub fn new(objective: &Objective, rules: &Rules, clock: &Clock) -> Result<Self> {
        let pool = rules.pool();
        let mut is_forced = vec![false; objective.tests()];
        for &test in &rules.forced {
            is_forced[test as usize] = true;
        }
        let mut model = Self::default();
        model.parts_of_test.resize(objective.tests(), Vec::new());
        let tables = objective
            .goal_terms()
            .map(|(_, goals)| Columns::new(goals, &pool, clock));
        let tables = tables.collect::<Result<Vec<_>>>()?;
        let mut known = FxHashMap::<_, usize>::default();
        for ((term, goals), table) in objective.goal_terms().zip(&tables) {
            let curve = model.curve_of(term.depth, pool.len());
            for (index, (weight, parts)) in goals.iter().enumerate() {
                if index % 1024 == 0 {
                    clock.check()?;
                }
                let weight = weight * term.weight;
                if weight == 0.0 || parts.iter().any(|&part| table.tests(part).is_empty()) {
                    continue;
                }
                let mut columns: Vec<_> = parts.iter().map(|&part| table.tests(part)).collect();
                if term.depth == 0.0 && !rules.forced.is_empty() {
                    columns.retain(|tests| !tests.iter().any(|&test| is_forced[test as usize]));
                }
                if columns.is_empty() {
                    model.constant += weight;
                    continue;
                }
                match known.entry((curve, hardest(columns))) {
                    Entry::Occupied(entry) => model.goals[*entry.get()].weight += weight,
                    Entry::Vacant(entry) => {
                        model.push(weight, curve, &entry.key().1);
                        entry.insert(model.goals.len() - 1);
                    }
                }
            }
        }
        Ok(model)
    }

    fn curve_of(&mut self, depth: f64, tests: usize) -> usize {
        let next = |power: &f64| Some(power * depth).filter(|&power| power > NEGLIGIBLE);
        let curve: Vec<f64> = std::iter::successors(Some(1.0), next).take(tests).collect();
        let known = self.curves.iter().position(|other| *other == curve);
        known.unwrap_or_else(|| {
            self.curves.push(curve);
            self.curves.len() - 1
        })
    }

    fn push(&mut self, weight: f64, curve: usize, columns: &[&[u32]]) {
        let first = self.tests_of_part.len();
        for (part, &tests) in (first as u32..).zip(columns) {
            for &test in tests {
                self.parts_of_test[test as usize].push(part);
            }
            self.tests_of_part.push(tests.to_vec());
            self.goal_of_part.push(self.goals.len() as u32);
        }
        let parts = first..self.tests_of_part.len();
        self.goals.push(Goal {
            weight,
            parts,
            curve,
        });
    }

    /// What `goal` pays for one more covering, when it has been covered `times` times.
    pub fn marginal(&self, goal: &Goal, times: usize) -> f64 {
        let power = self.curves[goal.curve].get(times);
        power.map_or(0.0, |power| goal.weight * power)
    }

    /// What `goal` pays in all for `times` coverings, with a straight line between whole numbers.
    pub fn paid(&self, goal: &Goal, times: f64) -> f64 {
        let powers = self.curves[goal.curve].iter().zip(0..times.ceil() as u32);
        let shares = powers.map(|(power, level)| power * (times - f64::from(level)).min(1.0));
        goal.weight * shares.sum::<f64>()
    }

    /// The most coverings of `goal` that a suite of `size` tests can be paid for.
    pub fn levels(&self, goal: &Goal, size: usize) -> usize {
        let coverers = self.tests_of_part[goal.parts.clone()].iter().map(Vec::len);
        coverers.fold(size.min(self.curves[goal.curve].len()), usize::min)
    }

    /// Whether any goal pays more than once.
    pub fn has_depth(&self) -> bool {
        self.curves.iter().any(|curve| curve.len() > 1)
    }

    /// The number of (test, part) pairs: the cost of one pass over the table.
    pub fn entries(&self) -> usize {
        self.parts_of_test.iter().map(Vec::len).sum()
    }
}

/// Whether the sorted list `large` holds all of the sorted list `small`.
pub(super) fn is_subset(small: &[u32], large: &[u32]) -> bool {
    let mut rest = large.iter();
    small.len() <= large.len()
        && small
            .iter()
            .all(|item| rest.find(|&other| other >= item) == Some(item))
}

/// Drops each part that is covered whenever another is, and orders the rest canonically.
fn hardest(mut columns: Vec<&[u32]>) -> Vec<&[u32]> {
    columns.sort_unstable_by_key(|&tests| (tests.len(), tests));
    let mut kept = 1;
    for index in 1..columns.len() {
        if !columns[..kept]
            .iter()
            .any(|harder| is_subset(harder, columns[index]))
        {
            columns[kept] = columns[index];
            kept += 1;
        }
    }
    columns.truncate(kept);
    columns
}

/// For each part of one measure, the tests that cover it.
struct Columns {
    starts: Vec<usize>,
    tests: Vec<u32>,
}

impl Columns {
    fn new(goals: &Goals, pool: &[u32], clock: &Clock) -> Result<Self> {
        let mut starts = vec![0];
        for (part, count) in goals.counts(pool).into_iter().enumerate() {
            starts.push(starts[part] + count as usize);
        }
        let mut next = starts.clone();
        let mut tests = vec![0; starts[starts.len() - 1]];
        for &test in pool {
            clock.check()?;
            for &part in goals.parts_of(test) {
                tests[next[part as usize]] = test;
                next[part as usize] += 1;
            }
        }
        Ok(Self { starts, tests })
    }

    fn tests(&self, part: u32) -> &[u32] {
        &self.tests[self.starts[part as usize]..self.starts[part as usize + 1]]
    }
}
