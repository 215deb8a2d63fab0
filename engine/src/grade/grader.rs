//! Running every submission on every test, once.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::builder::Builder;
use super::{Answer, Fault, Judge, Seat, Submissions, Verdict};
use crate::build::{Compiler, Kit};
use crate::cache::Table;
use crate::digest::Digest;
use crate::pool::{Shard, Test};
use crate::run::sandbox::{Confinement, Sandbox};
use crate::run::{End, Job, Limits, Run, Runner, Setup};
use crate::{Result, Session};

/// A test, and what a submission must do on it.
pub(super) struct Case {
    pub test: Test,
    pub output: Digest,
    pub exit_status: i32,
    pub limits: Limits,
}

#[derive(Clone, Deserialize, Serialize)]
pub(crate) struct Mark {
    pub verdict: Verdict,
    pub fault: Option<Box<Fault>>,
}

pub(crate) struct Graded {
    pub name: String,
    pub compile_error: Option<String>,
    /// By case; nothing for one that was not run.
    pub marks: Vec<Option<Mark>>,
}

impl Graded {
    pub fn fails(&self, case: usize) -> bool {
        self.marks[case]
            .as_ref()
            .is_some_and(|mark| mark.verdict != Verdict::Accepted)
    }
}

pub(super) struct Grader<'a> {
    session: &'a Session,
    sandbox: Option<Sandbox>,
    builder: Builder,
    judge: Judge<'a>,
    /// Marks, by submission and case. A compile error is not kept, since a full disk can cause one.
    table: Table,
    programs: PathBuf,
}

/// What one job keeps between runs.
struct Desk<'a, 's> {
    runner: Runner<'a>,
    seat: Seat<'a>,
    /// The rules for the submission that it ran last.
    confined: Option<(usize, Confinement<'s>)>,
}

impl<'a> Grader<'a> {
    pub fn new(
        session: &'a Session,
        compiler: &Compiler,
        kit: &Kit,
        judge: Judge<'a>,
        secrets: &[&Path],
    ) -> Result<Self> {
        let sandbox = Sandbox::new(session, &compiler.program, secrets)?;
        let builder = Builder::new(compiler, kit)?;
        let table = session.cache()?.table(&(
            "grades",
            builder.identity,
            judge.identity,
            sandbox.is_some(),
        ))?;
        Ok(Self {
            session,
            sandbox,
            builder,
            judge,
            table,
            programs: session.folder("programs")?,
        })
    }

    /// `expected` gives the output for the case of that index.
    pub fn run(
        &self,
        submissions: &Submissions,
        cases: &[Case],
        expected: impl Fn(usize) -> Result<Vec<u8>> + Sync,
        shard: Shard,
    ) -> Result<Vec<Graded>> {
        let all = &submissions.all;
        let case_keys: Vec<_> = cases
            .iter()
            .map(|case| {
                Digest::of_value(&(case.test.digest, case.output, case.exit_status, case.limits))
            })
            .collect();
        let key = |submission: usize, case: usize| {
            Digest::of(&[all[submission].digest.0, case_keys[case].0].concat())
        };
        let mut graded = self.session.map(
            "reading the cache",
            &Vec::from_iter(all.iter().enumerate()),
            |&(index, submission)| {
                Ok(Graded {
                    name: submission.name.clone(),
                    compile_error: None,
                    marks: (0..cases.len())
                        .map(|case| self.table.get_json(key(index, case)))
                        .collect(),
                })
            },
        )?;

        // Equal submissions on equal tests run once.
        let lacks = |graded: &[Graded], (submission, case): (usize, usize)| {
            graded[submission].compile_error.is_none() && graded[submission].marks[case].is_none()
        };
        let pairs = || {
            (0..all.len())
                .flat_map(|submission| (0..cases.len()).map(move |case| (submission, case)))
        };
        let mut keys = BTreeSet::new();
        let is_own = |&(submission, case): &(usize, usize)| {
            shard.holds(key(submission, case)) && keys.insert(key(submission, case))
        };
        let mut missing: Vec<_> = pairs()
            .filter(|&pair| lacks(&graded, pair))
            .filter(is_own)
            .collect();

        let needed = Vec::from_iter(BTreeSet::from_iter(
            missing.iter().map(|&(submission, _)| submission),
        ));
        let errors = self.compile(submissions, &needed)?;
        for (graded, submission) in graded.iter_mut().zip(all) {
            graded.compile_error = errors.get(&submission.digest).cloned();
        }
        missing.retain(|&pair| lacks(&graded, pair));

        let start = || {
            Ok(Desk {
                runner: self.runner()?,
                seat: Seat::default(),
                confined: None,
            })
        };
        let marks =
            self.session
                .each("grading", &missing, start, |desk, &(submission, case)| {
                    let run = self.execute(desk, submission, &cases[case])?;
                    let mark = self.mark(&mut desk.seat, &cases[case], &run, || expected(case))?;
                    self.table.put_json(key(submission, case), &mark)?;
                    Ok((key(submission, case), mark))
                })?;
        let marks: HashMap<_, _> = marks.into_iter().collect();
        for (submission, case) in pairs() {
            let Graded {
                compile_error,
                marks: own,
                ..
            } = &mut graded[submission];
            if compile_error.is_some() {
                own[case] = Some(Mark {
                    verdict: Verdict::CompileError,
                    fault: None,
                });
            } else if own[case].is_none() {
                own[case] = marks.get(&key(submission, case)).cloned();
            }
        }
        Ok(graded)
    }

    fn runner(&self) -> Result<Runner<'a>> {
        Runner::start(
            self.session,
            Setup {
                untrusted: true,
                ..Setup::default()
            },
        )
    }

    /// The path is on the program's stack, so its length is the same for all.
    fn program(&self, submission: usize) -> PathBuf {
        self.programs.join(format!("{submission:08}"))
    }

    /// Builds these submissions, and returns the errors of those that fail.
    fn compile(
        &self,
        submissions: &Submissions,
        needed: &[usize],
    ) -> Result<HashMap<Digest, String>> {
        let errors = self.session.each(
            "compiling submissions",
            needed,
            || self.runner(),
            |runner, &index| {
                let submission = &submissions.all[index];
                let error = self.builder.build(
                    runner,
                    self.sandbox.as_ref(),
                    submission,
                    &self.program(index),
                )?;
                Ok(error.map(|error| (submission.digest, error)))
            },
        )?;
        Ok(errors.into_iter().flatten().collect())
    }

    fn execute<'s>(
        &'s self,
        desk: &mut Desk<'a, 's>,
        submission: usize,
        case: &Case,
    ) -> Result<Run> {
        let program = self.program(submission);
        if let Some(sandbox) = &self.sandbox
            && desk
                .confined
                .as_ref()
                .is_none_or(|(last, _)| *last != submission)
        {
            desk.confined = Some((
                submission,
                sandbox.confine(desk.runner.scratch(), Some(&program))?,
            ));
        }
        let confinement = desk.confined.as_ref().map(|(_, confinement)| confinement);
        let job = Job::new(
            Some(&program),
            &case.test.args,
            &case.test.input,
            &case.limits,
        );
        desk.runner.run(Job {
            fixed_addresses: true,
            confinement,
            ..job
        })
    }

    fn mark(
        &self,
        seat: &mut Seat<'a>,
        case: &Case,
        run: &Run,
        expected: impl FnOnce() -> Result<Vec<u8>>,
    ) -> Result<Mark> {
        let verdict = match run.end {
            End::Exited(exit_status) => {
                let is_same = Digest::of(&run.output) == case.output;
                let other = (!is_same).then(expected).transpose()?;
                let expected = Answer {
                    output: other.as_ref().unwrap_or(&run.output),
                    exit_status: case.exit_status,
                };
                let fault = self.judge.fault(
                    seat,
                    &case.test.input,
                    expected,
                    Answer {
                        output: &run.output,
                        exit_status,
                    },
                )?;
                let verdict = if fault.is_some() {
                    Verdict::WrongAnswer
                } else {
                    Verdict::Accepted
                };
                return Ok(Mark {
                    verdict,
                    fault: fault.map(Box::new),
                });
            }
            End::Signalled(_) => Verdict::RuntimeError,
            End::TimeLimit | End::Stalled => Verdict::TimeLimit,
            End::MemoryLimit => Verdict::MemoryLimit,
            End::OutputLimit => Verdict::OutputLimit,
        };
        Ok(Mark {
            verdict,
            fault: Some(Box::new(Fault::said(format!(
                "it {}",
                run.end.describe(&case.limits)
            )))),
        })
    }
}
