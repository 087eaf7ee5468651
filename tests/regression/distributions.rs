//! The chi-squared, t and F distributions behind p-values, against closed forms and far into their
//! tails. They are internal items of the statistics crate.

use std::f64::consts::PI;

use fracpipe_stats::numeric::{
    chi_squared_cdf, chi_squared_quantile, chi_squared_tail, f_quantile, f_tails, t_cdf, t_quantile,
};

/// Fails unless the numbers agree to 12 digits, however small they are.
#[track_caller]
fn assert_same(found: f64, wanted: f64) {
    assert!((found - wanted).abs() <= 1e-12 * wanted.abs(), "{found:e} is not {wanted:e}");
}

#[test]
fn tails_equal_their_closed_forms() {
    for x in [1e-200_f64, 1e-9, 0.3, 1.0, 2.9, 3.1, 12.0, 400.0] {
        assert_same(chi_squared_tail(x, 1.0), libm::erfc((x / 2.0).sqrt()));
        assert_same(chi_squared_cdf(x, 1.0, 0.0), libm::erf((x / 2.0).sqrt()));
        assert_same(chi_squared_tail(x, 4.0), (1.0 + x / 2.0) * libm::exp(-x / 2.0));
        assert_same(t_cdf(-x, 1.0), libm::atan(1.0 / x) / PI);
        for df in [0.5, 7.0, 195.0, 1e6] {
            let log_tail = -df / 2.0 * libm::log1p(2.0 * x / df);
            let [below, above] = f_tails(x, 2.0, df);
            assert_same(below, -libm::expm1(log_tail));
            assert_same(above, libm::exp(log_tail));
        }
    }
    assert_eq!([0.0, 1e300, f64::INFINITY].map(|x| chi_squared_tail(x, 3.0)), [1.0, 0.0, 0.0]);
    assert_eq!([f64::NAN, 0.0, f64::INFINITY].map(|x| f_tails(x, 3.0, 9.0)[1]), [1.0, 1.0, 0.0]);
}

/// With an even `df`, P(|t| ≤ x) is a finite sum of powers of df/(df + x²).
#[test]
fn the_t_distribution_equals_its_finite_sum() {
    for (df, x) in [4, 60, 196].into_iter().flat_map(|df| [0.2, 1.7, 1.8, 2.5].map(|x| (df, x))) {
        let (total, mut term, mut sum) = (f64::from(df) + x * x, 1.0, 0.0);
        for j in (0..df / 2).map(f64::from) {
            sum += term;
            term *= (j + 0.5) / (j + 1.0) * f64::from(df) / total;
        }
        assert_same(t_cdf(x, df.into()), 0.5 + x / total.sqrt() * sum / 2.0);
    }
}

#[test]
fn quantiles_invert_the_tails() {
    let all_df = [0.5, 1.0, 3.0, 30.0, 195.0];
    for (df, p) in all_df.into_iter().flat_map(|df| [1e-40, 1e-8, 0.05, 0.4].map(|p| (df, p))) {
        assert_same(chi_squared_cdf(chi_squared_quantile(p, df), df, 0.0), p);
        assert_same(t_cdf(t_quantile(p, df), df), p);
        if p > 1e-10 {
            assert_same(chi_squared_tail(chi_squared_quantile(1.0 - p, df), df), 1.0 - (1.0 - p));
        }
        for other in all_df {
            assert_same(f_tails(f_quantile([p, 1.0 - p], df, other), df, other)[0], p);
            assert_same(f_tails(f_quantile([1.0 - p, p], df, other), df, other)[1], p);
        }
    }
    assert_eq!(t_quantile(1e-100, 0.1), f64::NEG_INFINITY);
}
