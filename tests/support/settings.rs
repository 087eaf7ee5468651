//! Short ways for a test to build the options of a method in `fracpipe::stats`, and to configure
//! `proptest`.
//!
//! The library's option structs are `#[non_exhaustive]`, so a test cannot write them as struct
//! literals. It starts from the default, and changes fields by the function `with` or the macro
//! `with!`.

use fracpipe::stats::{BreakCount, BreaksOptions, Change, DatingMethod, ErrorModel};
use proptest::test_runner::{Config, RngSeed};

/// Every kind of break: in the mean of a series without a trend, or in a trend's level, slope or
/// both.
pub(crate) const CHANGES: [Change; 4] = [Change::Mean, Change::Level, Change::Slope, Change::Both];

/// Returns `options` after `change` has modified them.
pub(crate) fn with<T>(mut options: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut options);
    options
}

/// Returns the options with the named fields set, as in `with!(AdfOptions::default(), lags: lags)`.
macro_rules! with_fields {
    ($options:expr $(, $field:ident: $value:expr)* $(,)?) => {{
        let mut options = $options;
        $(options.$field = $value;)*
        options
    }};
}
pub(crate) use with_fields as with;

/// Configures a property test to run `cases` cases from a fixed seed, and to write no files.
pub(crate) fn seeded_config(cases: u32, seed: u64) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(seed), failure_persistence: None, ..Config::default() }
}

/// Newey–West standard errors with a fixed number of lags.
pub(crate) fn newey_west(lags: usize, prewhiten: bool) -> ErrorModel {
    ErrorModel::NeweyWest { lags: Some(lags), prewhiten }
}

/// The options for estimating the dates of exactly `count` breaks of the kind `change`.
pub(crate) fn dating_options(change: Change, method: &DatingMethod, count: usize) -> BreaksOptions {
    with(BreaksOptions::default(), |options| {
        options.change = change;
        options.method = method.clone();
        options.count = BreakCount::Exactly(count);
    })
}
