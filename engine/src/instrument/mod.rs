//! Rewrites preprocessed C: with calls of the summary API, or as a mutant schema.
//!
//! Both rewritings read a unit into typed trees ([`syntax`]) and then edit its
//! original bytes, so that whatever they do not touch stays exactly as it was.

mod edit;
mod hook;
mod inject;
mod mutate;
mod site;
mod syntax;
mod table;

pub use hook::{Hook, Hooks};
pub use inject::{Instrumented, instrument};
pub use mutate::{Mutant, Operator, Schema, mutate};
pub use site::{MAX_SITES, Site, SiteKind, Uninstrumented};
