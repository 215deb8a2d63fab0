//! Running programs, each in a scratch folder and under limits.
//!
//! A [`Runner`] talks to a small process that forks once per run: either an instrumented solution,
//! loaded just once, or the launcher, which goes on to execute any program.

mod job;
mod limits;
mod protocol;
mod runner;
pub(crate) mod sandbox;
mod scratch;
mod server;
mod usage;

pub(crate) use job::{FULL_TANK, Job, Run};
pub(crate) use limits::{End, Limits};
pub(crate) use protocol::LONGEST_ARGS;
pub(crate) use runner::Runner;
pub(crate) use server::Setup;
