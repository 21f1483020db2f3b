//! The two engines. They take closures, and know no combinator.
//!
//! [`enumerate`] visits whole choices and solves loops. [`tree`] trusts none of that: it feeds
//! real tapes to the code that runs in production.

mod bounds;
mod chain;
pub(crate) mod enumerate;
pub(crate) mod loops;
mod tally;
pub(crate) mod tree;

pub use self::bounds::Bounds;
