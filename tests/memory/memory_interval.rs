//! Confidence sets for d, against the tests that they invert.

use fracpipe::stats::{
    self, ArOrder, Bandwidth, InvertedTest, LmOptions, LobatoRobinsonOptions, MemoryInterval,
    MemoryIntervalOptions,
};
use proptest::prelude::*;

use crate::support::*;

const SEMIPARAMETRIC: InvertedTest = InvertedTest::LobatoRobinson(Bandwidth::Power(0.65));

fn lm(ar: usize, d0: f64) -> LmOptions {
    let mut options = LmOptions::new(d0);
    options.ar = ArOrder::Fixed(ar);
    options
}

fn invert(y: &[f64], test: InvertedTest) -> stats::Result<MemoryInterval> {
    stats::memory_interval(y, &MemoryIntervalOptions::new(test))
}

fn contains(set: &MemoryInterval, d: f64) -> bool {
    set.pieces.iter().any(|&(lower, upper)| lower <= d && d <= upper)
}

proptest! {
    #![proptest_config(seeded_config(20, 1))]

    #[test]
    fn holds_what_the_lm_test_accepts(d in 0.0..1.4, slope in 0.0..1.0, seed: u64) {
        let y = plus_trend(&fractional_noise(200, d, seed), |t| slope * (t - 90.0).max(0.0));
        let set = invert(&y, InvertedTest::Lm(lm(0, 0.0))).unwrap();
        for d0 in (0..350).map(|point| -0.48 + 0.00703 * f64::from(point)) {
            let accepted = stats::lm_test(&y, &lm(0, d0)).unwrap().p_value >= 0.05;
            prop_assert_eq!(contains(&set, d0), accepted, "at {}", d0);
        }
    }

    #[test]
    fn ends_where_the_semiparametric_test_starts_to_reject(d in -0.15..0.15, seed: u64) {
        let y = fractional_noise(2000, d, seed);
        let set = invert(&y, SEMIPARAMETRIC).unwrap();
        prop_assert!(set.bounded && set.pieces.len() == 1 && set.warnings.is_empty());
        for d0 in [set.pieces[0].0, set.pieces[0].1] {
            let options = with(LobatoRobinsonOptions::default(), |options| options.d0 = d0);
            assert_near(stats::lobato_robinson(&y, &options).unwrap().p_value, 0.05, 1e-5);
        }
    }
}

#[test]
fn finds_a_set_that_falls_between_two_points_of_the_grid() {
    let mut options = MemoryIntervalOptions::new(InvertedTest::Lm(lm(0, 0.0)));
    options.level = 0.001;
    let set = stats::memory_interval(&fractional_noise(1000, 1.0, 1), &options).unwrap();
    assert!(set.p_values.iter().all(|point| point.1 < 0.999));
    assert_eq!(set.pieces.len(), 1);
    assert_near(set.pieces[0].0, 1.0, 0.1);
}

#[test]
fn says_when_it_is_empty_cut_off_or_in_pieces() {
    let empty = invert(&fractional_noise(500, 1.0, 1), SEMIPARAMETRIC).unwrap();
    assert!(empty.pieces.is_empty() && warns(&empty.warnings, "set is empty"));

    let cut_off = invert(&fractional_noise(200, 0.45, 1), SEMIPARAMETRIC).unwrap();
    assert!(!cut_off.bounded && warns(&cut_off.warnings, "reaches an end"));
    assert_eq!(cut_off.pieces[0].1, 0.49);

    // A random walk is also an I(0) series with an autoregressive root of 1.
    let split = invert(&fractional_noise(1000, 1.0, 1), InvertedTest::Lm(lm(1, 0.0))).unwrap();
    assert!(split.pieces.len() > 1 && warns(&split.warnings, "pieces"));
    assert!(contains(&split, 0.0) && !contains(&split, 0.6) && contains(&split, 1.0));
}

#[test]
fn bad_input_is_refused_by_its_cause() {
    let y = fractional_noise(100, 0.0, 1);
    for test in [SEMIPARAMETRIC, InvertedTest::Lm(lm(0, 0.0))] {
        assert_refused(invert(&[1.0; 50], test.clone()), "constant");
        assert_refused(invert(&column(50, |t| t), test.clone()), "exactly a linear trend");
        let mut options = MemoryIntervalOptions::new(test);
        for range in [(0.3, 0.1), (0.0, 1e9), (f64::NAN, 0.2)] {
            options.range = range;
            assert_refused(stats::memory_interval(&y, &options), "`range`");
        }
    }
    let kink = column(50, |t| (t - 25.0).max(0.0));
    assert_refused(invert(&kink, InvertedTest::Lm(lm(0, 0.0))), "exactly a broken trend");
    assert_refused(invert(&y, InvertedTest::LobatoRobinson(Bandwidth::Count(60))), "n/2");
}
