//! Running submissions on tests, and judging them.

mod builder;
mod compare;
mod experiment;
mod grader;
mod grades;
mod judge;
mod submissions;

use std::path::PathBuf;
use std::time::Duration;
use std::{fmt, fs};

use serde::{Deserialize, Serialize};

use crate::build::{Compiler, Solution};
use crate::config::Cflags;
use crate::digest::Digest;
use crate::error::IoContext;
use crate::pool::{Shard, Test};
use crate::run::{End, Limits};
use crate::suite::Suite;
use crate::summaries::PlainRuns;
use crate::{Error, Result, Session};
pub use compare::{Compared, compare};
pub use experiment::Row;
use grader::{Case, Graded, Grader};
pub use grades::{Grades, SubmissionGrade};
pub use judge::Fault;
pub(crate) use judge::{Answer, Judge, Seat};
pub(crate) use submissions::Submissions;

/// How a submission did on one test.
#[derive(Clone, Copy, Debug, Deserialize, Eq, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    Accepted,
    WrongAnswer,
    RuntimeError,
    TimeLimit,
    MemoryLimit,
    OutputLimit,
    CompileError,
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(formatter)
    }
}

/// Grades each submission on a suite. `cflags` replaces the suite's flags; like those, it names
/// paths inside the suite's `solution` folder. With a shard, it runs that share, only fills the
/// cache, and returns nothing.
pub fn grade(
    session: &Session,
    suite: &Suite,
    cflags: Option<&Cflags>,
    shard: Option<Shard>,
) -> Result<Option<Grades>> {
    let config = &session.config;
    if shard.is_some() {
        Shard::need_cache(session)?;
    }
    let submissions = Submissions::find(session, submissions_folder(session)?)?;
    let terms = &suite.grading;
    let memory = config.memory_limit.unwrap_or(terms.memory_limit);
    let output = config.output_limit.unwrap_or(terms.output_limit);
    let cpu = config
        .test_timeout
        .unwrap_or(Duration::from_secs_f64(terms.time_limit));
    let limits = Limits {
        memory,
        output,
        ..Limits::for_solution(config)
    }
    .with_cpu(cpu);
    let cases = session.map("reading the suite", &suite.tests, |test| {
        Ok(Case {
            test: Test::read(test.name.clone(), test.input.clone(), test.args.clone())?,
            output: Digest::of_file(&test.expected)?,
            exit_status: test.exit_status,
            limits,
        })
    })?;

    let mut kit = suite.kit()?;
    kit.cflags = cflags.cloned().unwrap_or(kit.cflags);
    let judge = Judge::for_suite(session, suite)?;
    let grader = Grader::new(
        session,
        &Compiler::find(session)?,
        &kit,
        judge,
        &[&suite.dir, &submissions.folder],
    )?;
    let expected =
        |case: usize| fs::read(&suite.tests[case].expected).at("read", &suite.tests[case].expected);
    let graded = grader.run(
        &submissions,
        &cases,
        expected,
        shard.unwrap_or(Shard::WHOLE),
    )?;
    Ok(shard
        .is_none()
        .then(|| Grades::new(session, suite, &limits, graded)))
}

/// Grades each submission on tests of the pool. A test that the solution itself fails has no marks.
pub(crate) fn grade_pool(
    solution: &Solution,
    submissions: &Submissions,
    tests: &[&Test],
) -> Result<Vec<Graded>> {
    let session = solution.session;
    let plain = PlainRuns::open(solution)?;
    let outcomes = plain.run(tests)?;
    let case = |index: usize| {
        let (test, outcome) = (tests[index], outcomes[index]);
        let End::Exited(exit_status) = outcome.end else {
            return None;
        };
        let limits = Limits::for_submission(&session.config, outcome.seconds, outcome.memory);
        Some((
            index,
            Case {
                test: test.clone(),
                output: outcome.output,
                exit_status,
                limits,
            },
        ))
    };
    let (indices, cases): (Vec<_>, Vec<_>) = (0..tests.len()).filter_map(case).unzip();
    let kit = solution.kit()?;
    let secrets = [
        kit.root.as_path(),
        &session.config.tests,
        &submissions.folder,
    ];
    let grader = Grader::new(
        session,
        &solution.compiler,
        &kit,
        Judge::configured(session)?,
        &secrets,
    )?;
    let mut graded = grader.run(
        submissions,
        &cases,
        |case| plain.output(&cases[case].test),
        Shard::WHOLE,
    )?;
    for submission in &mut graded {
        let marks = std::mem::replace(&mut submission.marks, vec![None; tests.len()]);
        indices
            .iter()
            .zip(marks)
            .for_each(|(&index, mark)| submission.marks[index] = mark);
    }
    Ok(graded)
}

fn submissions_folder(session: &Session) -> Result<&PathBuf> {
    let remedy = "give --submissions DIR, with a .c file or a folder for each";
    session
        .config
        .submissions
        .as_ref()
        .ok_or_else(|| Error::usage("no submissions are named", remedy))
}
