//! One run: what is asked, and what comes back.

use std::path::Path;
use std::time::Duration;

use super::sandbox::Confinement;
use super::{End, Limits};

/// The fuel of a run that is not a mutant's.
pub(crate) const FULL_TANK: i64 = i64::MAX;

/// One run.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    /// What the launcher executes; nothing for an instrumented server.
    pub program: Option<&'a Path>,
    /// `argv[0]`.
    pub name: &'a str,
    pub args: &'a [String],
    pub input: &'a Path,
    pub limits: &'a Limits,
    pub keep_errors: bool,
    /// Leaves the scratch folder as it is, for a run whose files the caller has put there.
    pub keep_files: bool,
    /// Turns address randomisation off, so that a faulty program fails the same way each time.
    pub fixed_addresses: bool,
    pub confinement: Option<&'a Confinement<'a>>,
    pub mutant: Option<u32>,
    pub fuel: i64,
}

impl<'a> Job<'a> {
    /// Every build of every solution gets the same `argv[0]`, since it may print it.
    pub fn new(
        program: Option<&'a Path>,
        args: &'a [String],
        input: &'a Path,
        limits: &'a Limits,
    ) -> Self {
        Self {
            program,
            name: "solution",
            args,
            input,
            limits,
            keep_errors: false,
            keep_files: false,
            fixed_addresses: false,
            confinement: None,
            mutant: None,
            fuel: FULL_TANK,
        }
    }
}

pub(crate) struct Run {
    pub end: End,
    pub cpu: Duration,
    /// Peak resident bytes.
    pub memory: u64,
    /// Empty unless the program exited.
    pub output: Vec<u8>,
    pub errors: Vec<u8>,
    /// One line per measure.
    pub summaries: Vec<u8>,
}
