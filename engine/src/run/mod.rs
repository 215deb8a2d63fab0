//! Running programs, each in a scratch folder and under limits.
//!
//! A [`Runner`] talks to a small process that forks once per run: either an instrumented solution,
//! loaded just once, or the launcher, which goes on to execute any program.

mod limits;
mod protocol;
mod runner;
pub(crate) mod sandbox;
mod scratch;
mod usage;

pub(crate) use limits::{End, Limits};
pub(crate) use protocol::LONGEST_ARGS;
pub(crate) use runner::{FULL_TANK, Job, Run, Runner, Setup};
