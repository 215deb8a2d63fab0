//! Which suites are allowed, and the checks of a request.

use super::{Budget, Objective, Options, Scorer};
use crate::{Error, Result};

/// Forgives the rounding of a sum of costs.
const COST_SLACK: f64 = 1.0 + 1e-12;

/// An allowed suite has the forced tests and some candidates, within the size and the budget.
#[derive(Clone)]
pub(super) struct Rules<'a> {
    pub forced: Vec<u32>,
    pub candidates: Vec<u32>,
    pub size: usize,
    pub budget: Option<&'a Budget>,
}

impl<'a> Rules<'a> {
    /// The rules of a request, or why no suite can meet it.
    pub fn new(objective: &Objective, options: &'a Options) -> Result<Self> {
        check_terms(objective)?;
        check_numbers(objective.tests(), options)?;
        let mut forced = options.include.clone();
        forced.sort_unstable();
        forced.dedup();
        let pool: Vec<u32> = (0..objective.tests() as u32).collect();
        let usable = without(&pool, &options.exclude);
        let rules = Self {
            candidates: without(&usable, &forced),
            forced,
            size: if options.minimize {
                usable.len()
            } else {
                options.n
            },
            budget: options.budget.as_ref(),
        };
        rules.check_possible(usable.len())?;
        Ok(rules)
    }

    fn check_possible(&self, usable: usize) -> Result<()> {
        let (n, included) = (self.size, self.forced.len());
        let spent = self.spent(&self.forced);
        let total = self.budget.map_or(f64::INFINITY, |budget| budget.total);
        let (cause, remedy) = if usable == 0 {
            (
                "no test is left to select".into(),
                "add tests to the pool, or exclude fewer".into(),
            )
        } else if n == 0 || n > usable {
            (
                format!("cannot select {n} tests from {usable} usable ones"),
                format!("choose n from 1 to {usable}"),
            )
        } else if included > n {
            (
                format!("{included} tests are included, but n is {n}"),
                "raise n, or include fewer tests".into(),
            )
        } else if !self.affords(spent) {
            (
                format!("the included tests cost {spent}, over the budget of {total}"),
                "raise the budget, or include fewer tests".into(),
            )
        } else if !self
            .pool()
            .iter()
            .any(|&test| self.affords(self.cost(test)))
        {
            (
                format!("every test costs more than the budget of {total}"),
                "raise the budget".into(),
            )
        } else {
            return Ok(());
        };
        Err(Error::Usage { cause, remedy })
    }

    /// The forced tests and the candidates, in order.
    pub fn pool(&self) -> Vec<u32> {
        let mut pool = [&self.forced[..], &self.candidates].concat();
        pool.sort_unstable();
        pool
    }

    /// How many candidates a suite can hold.
    pub fn places(&self) -> usize {
        (self.size - self.forced.len()).min(self.candidates.len())
    }

    /// The same rules with `tests` forced too.
    pub fn forcing(&self, tests: &[u32]) -> Self {
        Self {
            forced: [&self.forced[..], &without(tests, &self.forced)].concat(),
            candidates: without(&self.candidates, tests),
            ..*self
        }
    }

    /// The same rules without the candidates among `tests`.
    pub fn dropping(&self, tests: &[u32]) -> Self {
        Self {
            forced: self.forced.clone(),
            candidates: without(&self.candidates, tests),
            ..*self
        }
    }

    pub fn cost(&self, test: u32) -> f64 {
        self.budget
            .map_or(0.0, |budget| budget.costs[test as usize])
    }

    /// The share of the budget that `test` takes.
    pub fn share(&self, test: u32) -> f64 {
        self.cost(test) / self.total()
    }

    /// The share of the budget that the forced tests leave.
    pub fn spare_share(&self) -> f64 {
        (COST_SLACK - self.spent(&self.forced) / self.total()).max(0.0)
    }

    pub fn spent(&self, tests: &[u32]) -> f64 {
        tests.iter().map(|&test| self.cost(test)).sum()
    }

    pub fn affords(&self, cost: f64) -> bool {
        cost <= self.total() * COST_SLACK
    }

    /// Whether `tests` respect the size and the budget.
    pub fn allows(&self, tests: &[u32]) -> bool {
        tests.len() <= self.size && self.affords(self.spent(tests))
    }

    /// Adds to `suite` each of `wanted` that is new to it and still fits.
    pub fn pad(&self, suite: &mut Vec<u32>, wanted: &[u32]) {
        let mut spent = self.spent(suite);
        for test in without(wanted, suite) {
            if suite.len() < self.size && self.affords(spent + self.cost(test)) {
                spent += self.cost(test);
                suite.push(test);
            }
        }
    }

    /// Never zero, so that shares are defined.
    fn total(&self) -> f64 {
        self.budget
            .map_or(f64::INFINITY, |budget| budget.total + 1e-100)
    }
}

/// `tests` in their order, less those in `unwanted`.
pub(super) fn without(tests: &[u32], unwanted: &[u32]) -> Vec<u32> {
    let mut unwanted = unwanted.to_vec();
    unwanted.sort_unstable();
    let wanted = |test: &u32| unwanted.binary_search(test).is_err();
    tests.iter().copied().filter(wanted).collect()
}

fn is_amount(value: f64) -> bool {
    value.is_finite() && value >= 0.0
}

fn check_terms(objective: &Objective) -> Result<()> {
    for term in objective.terms() {
        let (fault, remedy) = match &term.scorer {
            _ if !is_amount(term.weight) => {
                ("a negative or infinite weight", "use a weight of 0 or more")
            }
            _ if !(0.0..1.0).contains(&term.depth) => (
                "a depth out of range",
                "use a depth of at least 0 and below 1",
            ),
            Scorer::BlackBox(_) if term.depth > 0.0 => {
                ("a depth, but describes no goals", "remove its depth")
            }
            Scorer::Goals(goals) if goals.tests() != objective.tests() => (
                "goals for another pool",
                "describe each test of the pool once",
            ),
            Scorer::Goals(goals)
                if !goals
                    .iter()
                    .all(|(weight, _)| is_amount(weight * term.weight)) =>
            {
                (
                    "a goal with a negative or infinite weight",
                    "give each goal a weight of 0 or more",
                )
            }
            _ => continue,
        };
        return Err(Error::usage(
            format!("measure `{}` has {fault}", term.name),
            remedy,
        ));
    }
    Ok(())
}

fn check_numbers(tests: usize, options: &Options) -> Result<()> {
    let mut named = options.include.iter().chain(&options.exclude);
    if let Some(test) = named.find(|&&test| test as usize >= tests) {
        let cause = format!("there is no test {test} in a pool of {tests}");
        return Err(Error::usage(
            cause,
            "include and exclude only tests of the pool",
        ));
    }
    if let Some(test) = options
        .include
        .iter()
        .find(|test| options.exclude.contains(test))
    {
        let cause = format!("test {test} is both included and excluded");
        return Err(Error::usage(cause, "remove it from one of the two lists"));
    }
    let valid = |Budget { costs, total }: &Budget| {
        costs.len() == tests && costs.iter().chain([total]).all(|&cost| is_amount(cost))
    };
    if !options.budget.as_ref().is_none_or(valid) {
        let remedy = "give a total and one cost per test, each finite and 0 or more";
        return Err(Error::usage("the budget is not valid", remedy));
    }
    Ok(())
}
