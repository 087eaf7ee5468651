//! `minimise` finds known minima at every scale and distance from a bound, and says when it has none.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::common::{Folder, assert_errors, assert_warnings};

/// Functions of `r`, the distance from a bound over that of the minimum, which are least at `r` = 1.
const SHAPES: [&str; 8] = [
    "(r - 1)^2",
    "abs(r - 1)",
    "log(r) + 1 / r",
    "r - log(r)",
    "log(r)^2",
    "sqrt(abs(r - 1))",
    "-r * exp(-r)",
    "-exp(-log(r)^2)",
];

#[derive(Debug, Clone)]
struct Problem {
    shape: usize,
    /// The bound that the distances are from, as a multiple of the width of the interval.
    bound: f64,
    is_upper: bool,
    width_decades: i32,
    /// The distance of the minimum from the bound, as a share of the width.
    share: f64,
    height_decades: i32,
}

impl Problem {
    fn width(&self) -> f64 {
        libm::exp10(self.width_decades.into())
    }

    fn call(&self) -> String {
        let (bound, distance) = (self.bound * self.width(), self.share * self.width());
        let (from, to, sign) = match self.is_upper {
            true => (bound - self.width(), bound, -1),
            false => (bound, bound + self.width(), 1),
        };
        format!(
            "minimise(fn(x) {{\nr = {sign} * (x - {bound:e}) / {distance:e}\n1e{} * ({})\n}}, from: {from:e}, to: {to:e}).at",
            self.height_decades, SHAPES[self.shape]
        )
    }

    /// How far `found` lies from the minimum, as a share of that one's distance from the bound.
    fn error(&self, found: f64) -> f64 {
        ((found - self.bound * self.width()).abs() / (self.share * self.width()) - 1.0).abs()
    }
}

fn problem() -> impl Strategy<Value = Problem> {
    let bound = prop::sample::select(vec![0.0, 0.0, 1.0, -0.3, -30.0]);
    (0..SHAPES.len(), bound, any::<bool>(), -20..=20, 0.0..1.0, -30..=30).prop_map(
        |(shape, bound, is_upper, width_decades, nearness, height_decades)| {
            // Only beside zero do numbers lie densely enough for the smallest distances.
            let decades = if bound == 0.0 { 15.0 } else { 8.0 };
            let share = 0.95 * libm::exp10(-decades * nearness);
            Problem { shape, bound, is_upper, width_decades, share, height_decades }
        },
    )
}

proptest! {
    #![proptest_config(Config { cases: 20, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn it_finds_the_minimum_at_any_scale(problems in prop::collection::vec(problem(), 50)) {
        let script: String = problems.iter().enumerate().map(|(i, problem)| format!("at_{i} = {}\n", problem.call())).collect();
        let folder = Folder::new();
        let ran = folder.write("s.pipe", script).fracpipe(&["values", "s.pipe", "--strict"]).expect(0);
        let found: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
        for (i, problem) in problems.iter().enumerate() {
            let at = found["values"][format!("at_{i}")].as_f64().unwrap();
            prop_assert!(problem.error(at) < 1e-5, "{} is {at:e}", problem.call());
        }
    }
}

#[test]
fn it_finds_minima_that_are_tiny_narrow_or_one_of_several() {
    let folder = Folder::new();
    folder.write(
        "s.pipe",
        r#"growth = diff(log(sample_data("CPIAUCSL")))
        variance = mean((growth - mean(growth))^2)
        expect minimise(fn(v) = log(v) + variance / v, from: 0, to: 200).at / variance == 1 within 1e-6
        expect minimise(fn(v) = log(v) + 1e-40 / v, from: 0, to: 1).at / 1e-40 == 1 within 1e-6
        expect minimise(fn(x) = abs(x - 3e-12), from: -200, to: 300).at / 3e-12 == 1 within 1e-6
        expect minimise(fn(x) = -exp(-(x / 1e-6 + 1)^2), from: -200, to: 300).at == -1e-6 within 1e-12
        expect minimise(fn(x) = abs(x - 1e6 - 1e-3), from: 0, to: 3e6).value == 0 within 1e-9
        expect minimise(fn(x) = (log(x) - 2)^2, from: 1e-6, to: 1e99).at == exp(2) within 1e-6
        expect minimise(fn(x) = 1 + x^2, from: -1, to: 2).at == 0 within 1e-7
        expect minimise(fn(x) = min((x - 1)^2, 100 * (x - 7.1)^2 - 1), from: 0, to: 10).at == 7.1 within 1e-7

        grid = for a in [3, 1, 2] { v = a }
        expect minimise(fn(i) = grid[i].v, over: 1..3).at == 2
        expect minimise(fn(lags) = lags^2, over: 0..4).at == 0"#,
    );
    folder.fracpipe(&["run", "s.pipe", "--strict"]).expect(0);
}

#[test]
fn a_search_that_ends_on_a_bound_or_finds_no_slope_says_so() {
    assert_warnings(
        "",
        &[
            ("minimise(fn(x) = x, from: 0, to: 1)", "on the bound `from`"),
            ("minimise(fn(x) = x^2, from: 0, to: 1e-9)", "on the bound `from`"),
            ("minimise(fn(x) = 1e9 - x, from: -5, to: 0)", "on the bound `to`"),
            ("minimise(fn(x) = (x + 0.1)^2 - 0.1^2, from: 0, to: 1)", "on the bound `from`"),
            ("minimise(fn(x) = exp(-x), from: 1, to: 5000)", "on the bound `to`"),
            ("minimise(fn(x) = 3, from: -1, to: 1)", "one value at every point"),
            ("minimise(fn(x) = -x, over: sequence(0, 1, by: 0.25))", "at the last candidate"),
            ("minimise(fn(x) = x, over: 5..9)", "at the first candidate"),
        ],
    );
    assert_errors("", &[("minimise(fn(x) = log(x), from: -1, to: 1)", "needs a number above 0")]);
}
