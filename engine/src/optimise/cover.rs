//! Incremental scoring of the goal-based terms.

use std::borrow::Cow;

use super::model::{Goal, Model};

/// How often a changing suite covers each part, and its score.
#[derive(Clone)]
pub(super) struct Tally<'a> {
    model: &'a Model,
    counts: Vec<u32>,
    pub score: f64,
    /// Table entries visited: a measure of effort that is the same on every machine.
    pub work: usize,
}

impl<'a> Tally<'a> {
    pub fn new(model: &'a Model, tests: &[u32]) -> Self {
        let mut tally = Self {
            model,
            counts: vec![0; model.tests_of_part.len()],
            score: model.constant,
            work: 0,
        };
        for &test in tests {
            tally.add(test);
        }
        tally
    }

    pub fn add(&mut self, test: u32) {
        self.shift(test, 1, None);
    }

    pub fn remove(&mut self, test: u32) {
        self.shift(test, -1, None);
    }

    /// How often the suite covers `part`.
    pub fn count(&self, part: usize) -> usize {
        self.counts[part] as usize
    }

    /// How often the suite covers the least covered part of `goal`.
    pub fn times(&self, goal: &Goal) -> usize {
        goal.parts
            .clone()
            .map(|part| self.count(part))
            .min()
            .unwrap_or(0)
    }

    /// Adds (`step` 1) or removes (`step` -1) a test, and keeps `gains` up to date.
    fn shift(&mut self, test: u32, step: i32, mut gains: Option<&mut [f64]>) {
        let model = self.model;
        let mut row = &model.parts_of_test[test as usize][..];
        self.work += row.len();
        let mut change = 0.0;
        while let Some(&part) = row.first() {
            let part = part as usize;
            let goal = &model.goals[model.goal_of_part[part] as usize];
            if goal.parts.len() > 1 {
                let own = row
                    .iter()
                    .take_while(|&&part| (part as usize) < goal.parts.end);
                let (own, rest) = row.split_at(own.count());
                change += self.shift_parts(goal, own, step, gains.as_deref_mut());
                row = rest;
                continue;
            }
            let before = model.marginal(goal, self.count(part));
            self.counts[part] = self.counts[part].wrapping_add_signed(step);
            let after = model.marginal(goal, self.count(part));
            change += if step > 0 { before } else { after };
            if let Some(gains) = gains.as_deref_mut().filter(|_| before != after) {
                self.credit(&model.tests_of_part[part], after - before, gains);
            }
            row = &row[1..];
        }
        self.score += f64::from(step) * change;
    }

    /// Shifts some parts of a goal that has several. Returns the payment won or lost.
    fn shift_parts(
        &mut self,
        goal: &Goal,
        parts: &[u32],
        step: i32,
        mut gains: Option<&mut [f64]>,
    ) -> f64 {
        let before = self.times(goal);
        if let Some(gains) = gains.as_deref_mut() {
            self.offer(goal, -1.0, gains);
        }
        for &part in parts {
            let count = &mut self.counts[part as usize];
            *count = count.wrapping_add_signed(step);
        }
        if let Some(gains) = gains {
            self.offer(goal, 1.0, gains);
        }
        let after = self.times(goal);
        if before == after {
            0.0
        } else {
            self.model.marginal(goal, before.min(after))
        }
    }

    /// Credits the next payment of `goal` to the tests that cover all of its least covered parts.
    fn offer(&mut self, goal: &Goal, sign: f64, gains: &mut [f64]) {
        let (model, times) = (self.model, self.times(goal));
        let amount = sign * model.marginal(goal, times);
        if amount == 0.0 {
            return;
        }
        let lagging = goal.parts.clone().filter(|&part| self.count(part) == times);
        let mut columns = lagging.map(|part| &model.tests_of_part[part]);
        let Some(first) = columns.next() else { return };
        let mut tests = Cow::from(first);
        for column in columns {
            tests
                .to_mut()
                .retain(|test| column.binary_search(test).is_ok());
        }
        self.credit(&tests, amount, gains);
    }

    fn credit(&mut self, tests: &[u32], amount: f64, gains: &mut [f64]) {
        self.work += tests.len();
        for &test in tests {
            gains[test as usize] += amount;
        }
    }
}

/// A [`Tally`] that also knows what each test outside the suite would add.
#[derive(Clone)]
pub(super) struct Cover<'a> {
    pub tally: Tally<'a>,
    /// By test. Exact for goals of several parts too, so nothing here assumes submodularity.
    pub gains: Vec<f64>,
}

impl<'a> Cover<'a> {
    pub fn new(model: &'a Model, tests: &[u32]) -> Self {
        let mut tally = Tally::new(model, tests);
        let mut gains = vec![0.0; model.parts_of_test.len()];
        for goal in &model.goals {
            tally.offer(goal, 1.0, &mut gains);
        }
        Self { tally, gains }
    }

    pub fn add(&mut self, test: u32) {
        self.tally.shift(test, 1, Some(&mut self.gains));
    }

    pub fn remove(&mut self, test: u32) {
        self.tally.shift(test, -1, Some(&mut self.gains));
    }

    /// The score without `leaving`. Fills `gains` with what each test would add in its place.
    pub fn preview(&mut self, leaving: Option<u32>, gains: &mut Vec<f64>) -> f64 {
        gains.clone_from(&self.gains);
        let whole = self.tally.score;
        let Some(test) = leaving else { return whole };
        self.tally.shift(test, -1, Some(gains));
        for &part in &self.tally.model.parts_of_test[test as usize] {
            self.tally.counts[part as usize] += 1;
        }
        std::mem::replace(&mut self.tally.score, whole)
    }
}
