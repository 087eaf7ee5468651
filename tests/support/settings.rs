//! Options and property tests, set up in a line.

use fracpipe::stats::{BreakCount, BreaksOptions, Change, DatingMethod, ErrorModel};
use proptest::test_runner::{Config, RngSeed};

pub(crate) const CHANGES: [Change; 4] = [Change::Mean, Change::Level, Change::Slope, Change::Both];

/// Options with some fields changed.
pub(crate) fn with<T>(mut options: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut options);
    options
}

/// The same, from the fields and their values.
macro_rules! with_fields {
    ($options:expr $(, $field:ident: $value:expr)* $(,)?) => {{
        let mut options = $options;
        $(options.$field = $value;)*
        options
    }};
}
pub(crate) use with_fields as with;

pub(crate) fn seeded(cases: u32, seed: u64) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(seed), failure_persistence: None, ..Config::default() }
}

pub(crate) fn newey_west(lags: usize, prewhiten: bool) -> ErrorModel {
    ErrorModel::NeweyWest { lags: Some(lags), prewhiten }
}

pub(crate) fn dating(change: Change, method: &DatingMethod, count: usize) -> BreaksOptions {
    with(BreaksOptions::default(), |options| {
        options.change = change;
        options.method = method.clone();
        options.count = BreakCount::Exactly(count);
    })
}
