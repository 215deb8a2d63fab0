//! Selects the tests that best exercise a C assignment's canonical solution.

pub mod error;

pub mod export;
pub mod instrument;

pub mod optimise;
pub mod suite;

pub use error::{Error, Result};
