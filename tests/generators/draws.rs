//! `uniform`, `bernoulli`, `rademacher` and `resample`.

use serde_json::json;

use crate::common::{assert_errors, values};

#[test]
fn draws_have_their_distributions_and_are_independent() {
    values(
        "n = 40_000
        bound = 4 / sqrt(n)
        u = uniform(n)
        signs = rademacher(n)
        rare = bernoulli(n, p: 0.1)
        expect u > 0 and u < 1
        expect max(abs(sort(u) - time(n) / n)) < 2 / sqrt(n)
        expect mean(uniform(n, from: -3, to: 5)) == 1 within 2.4 * bound
        expect abs(signs) == 1
        expect mean(signs) == 0 within bound
        expect mean(rare) == 0.1 within 0.3 * bound
        expect [sum(bernoulli(n, p: 0)), sum(bernoulli(n, p: 1))] == [0, n]
        lags = for y in [u, signs, rare], j in [1, 2, 63, 64, 65] { r = correlation(y, lag(y, j)) }
        expect abs(lags.r) < bound",
    );
}

#[test]
fn a_resample_draws_each_value_alike_and_in_whole_blocks() {
    values(
        "y = series(1..10, start: @2001)
        s = simulate 4000 for block in [1, 4, 10] {
          drawn = resample(y, block: block)
          first = mean(drawn == 1)
          last = mean(drawn == 10)
          is_dated = drawn.dates == y.dates
          runs_on = sum(mod(diff(drawn), 10) != 1 and mod(time(diff(drawn)), block) != 0) == 0
        }
        expect abs(s.first.mean - 0.1) <= 4 * s.first.std_error + 1e-12
        expect abs(s.last.mean - 0.1) <= 4 * s.last.std_error + 1e-12
        expect s.is_dated.mean == 1 and s.runs_on.mean == 1
        expect s[block: 1].first.sd == sqrt(0.09 / 10) within 0.006

        pairs = resample([y, lag(10 * y)])
        expect pairs[2] - 10 * (pairs[1] - 1) == 0
        expect count(pairs[1]) == 9 and count(resample([4, 5, 6])) == 3",
    );
}

/// The differences of a simulated series are numbered from 2, and the draws from 1.
#[test]
fn draws_take_the_dates_of_a_series_of_their_length() {
    values(
        "r = diff(arfima(50))
        expect (r * rademacher(49)).dates == r.dates
        expect ((2 * uniform(49) - bernoulli(49, p: 0.5)) * r).dates == r.dates
        expect choose(uniform(49) < 0.5, r, 0).dates == r.dates
        u = uniform(50)
        expect (lag(u) - lead(u)).dates == 2..49
        expect count(uniform(50) * r) == 49",
    );
}

/// Published simulations rest on these.
#[test]
fn the_streams_never_change() {
    let found = values(
        "seed 1
        u = uniform(2).values
        b = bernoulli(8, p: 0.5).values
        r = tail(rademacher(68), 8).values
        s = resample(1..8, block: 3)
        inner = simulate 2 { m = simulate 2 { u = uniform(1)[1] }.u.max }.m.max
        fn f() {
          local = uniform(1)
          local[1]
        }
        local = f()",
    );
    assert_eq!(
        found,
        json!({
            "u": [0.846341754038, 0.666799197938],
            "b": [0, 1, 1, 1, 1, 0, 0, 1],
            "r": [-1, -1, 1, -1, -1, 1, 1, 1],
            "s": [3, 4, 5, 8, 1, 2, 3, 4],
            "inner": 0.852539626979,
            "local": 0.360919392912,
        })
    );
}

#[test]
fn bad_arguments_are_refused() {
    assert_errors(
        "y = sample_data(\"Nile\")\n",
        &[
            ("uniform(0)", "`n` must lie between 1"),
            ("uniform(3, from: 1)", "above `from`"),
            ("bernoulli(3, p: 1.5)", "from 0 to 1"),
            ("resample(y, block: 101)", "from 1 to the 100 values"),
            ("resample([])", "from 1 to the 0 values"),
            ("resample([y, 1])", "must be a series"),
            ("filter(y, ar: 1e9)", "explodes"),
            ("head(y, 101)", "only 100 items"),
            ("lead(y, 100)", "a lead of 100 leaves nothing"),
            ("mod(y, 0)", "divides by zero"),
            ("month(y)", "annual data have no month"),
            ("seasonals(y)", "its seasons are not known"),
            ("step(y, at: 1898)", "a date starts with `@`"),
            ("step(100, at: @1898)", "give the series itself"),
            ("pulse(y, at: @1971)", "no observation is dated 1971"),
            ("choose(y, 1, 0)", "a condition is 1 or 0"),
            ("lag(uniform(1e6), 0 * (1..200))", "hold more than"),
        ],
    );
}
