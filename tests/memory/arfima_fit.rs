//! `arfima_fit`, against other programs and its objective written out.

use fracpipe::stats::{ArfimaFitOptions, ErrorKind, Trend, arfima_fit, frac_diff};
use proptest::prelude::*;

use crate::support::*;

fn orders(case: &PeerCase) -> ArfimaFitOptions {
    with!(ArfimaFitOptions::default(), ar: case.count("ar"), ma: case.count("ma"))
}

#[test]
fn arfima_agrees_with_a_general_optimiser() {
    for case in cases("arfima_fit") {
        let fit = arfima_fit(&case.y(), &orders(&case)).unwrap();
        case.check("rss", &[fit.rss], 1e-9);
        case.check("coefficients", &fit.coefficients, 1e-5);
        case.check("std_errors", &fit.std_errors, 1e-5);
    }
}

/// fracdiff maximises the likelihood of a stationary process, which is another estimator.
#[test]
fn arfima_is_within_a_standard_error_of_fracdiff() {
    for case in cases("fracdiff") {
        let fit = arfima_fit(&case.y(), &orders(&case)).unwrap();
        for (index, theirs) in case.numbers("coefficients").into_iter().enumerate() {
            assert!((fit.coefficients[index] - theirs).abs() < fit.std_errors[index], "{case:?}");
        }
    }
}

/// The innovations for d, two AR terms, one MA term, a constant and a trend, by direct sums.
fn innovations(y: &[f64], parameters: &[f64]) -> Vec<f64> {
    let &[d, first, second, ma, constant, slope] = parameters else { panic!("six parameters") };
    let mut weights = vec![1.0];
    (1..y.len()).for_each(|j| weights.push(weights[j - 1] * (j as f64 - 1.0 - d) / j as f64));
    let deviation = |t: usize| y[t] - constant - slope * (t + 1) as f64;
    let (mut differenced, mut found) = (vec![0.0; 2], vec![0.0]);
    for t in 0..y.len() {
        differenced.push((0..=t).map(|j| weights[j] * deviation(t - j)).sum());
        let explained = first * differenced[t + 1] + second * differenced[t] + ma * found[t];
        found.push(differenced[t + 2] - explained);
    }
    found.split_off(1)
}

proptest! {
    #![proptest_config(seeded_config(8, 0))]

    #[test]
    fn arfima_minimises_the_literal_sum_of_squares(seed: u64, d in -0.3..1.4f64) {
        let mut arma: Vec<f64> = normals(301, seed).windows(2).map(|e| e[1] + 0.5 * e[0]).collect();
        (2..arma.len()).for_each(|t| arma[t] += 0.5 * arma[t - 1] - 0.5 * arma[t - 2]);
        let y = frac_diff(&arma, -d).unwrap();
        let options = with!(ArfimaFitOptions::default(), ar: 2, ma: 1, trend: Trend::Linear);
        let fit = arfima_fit(&y, &options).unwrap();
        assert_close(&fit.residuals, &innovations(&y, &fit.coefficients), 1e-8);
        for (index, side) in (0..6).flat_map(|index| [(index, -0.01), (index, 0.01)]) {
            let mut moved = fit.coefficients.clone();
            moved[index] += side * fit.std_errors[index];
            prop_assert!(innovations(&y, &moved).iter().map(|e| e * e).sum::<f64>() > fit.rss);
        }
    }

    #[test]
    fn results_do_not_depend_on_units(seed: u64) {
        let results = |y: &[f64]| {
            let fit = arfima_fit(y, &with!(ArfimaFitOptions::default(), ar: 1)).unwrap();
            [fit.coefficients[0], fit.std_errors[0]]
        };
        let y = frac_diff(&normals(200, seed), -0.3).unwrap();
        assert_free_of_units(&y, 1e-5, results);
    }
}

#[test]
fn bad_input_is_refused_by_its_cause() {
    let y = normals(200, 0);
    let plain = ArfimaFitOptions::default;
    assert_refused(arfima_fit(&y[..9], &plain()), "too few");
    assert_refused(arfima_fit(&y, &with!(plain(), ar: 37)), "at most 36");
    let integrated = frac_diff(&y, -3.0).unwrap();
    assert_refused(arfima_fit(&integrated, &plain()), "did not converge: d runs out of the range");
    let overdifferenced = differences(&differences(&differences(&y)));
    assert_eq!(
        arfima_fit(&overdifferenced, &plain()).unwrap_err().kind(),
        ErrorKind::NoConvergence
    );
}
