//! Measures, as plugins: finding them, loading them, and helping people write them.

mod check;
mod library;
mod registry;
mod scaffold;
mod standard;
mod symbols;

pub use check::{Check, check};
pub(crate) use library::{Instance, Plugin, Source};
pub(crate) use registry::Registry;
pub use registry::{Listing, list};
pub use scaffold::scaffold;
