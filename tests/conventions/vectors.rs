//! The vectorised arithmetic on slices equals plain loops, at every length of the part that does
//! not fill a vector. These are internal items of the statistics crate.

use fracpipe::stats::arfima;
use fracpipe_stats::numeric::*;
use fracpipe_stats::tools::least_squares::polynomial_residuals;

use crate::support::normals;

/// Small whole numbers, whose sums are exact in any order.
fn whole_numbers(n: usize, seed: u64) -> Vec<f64> {
    normals(n + 1, seed)[..n].iter().map(|value| (100.0 * value).round()).collect()
}

#[test]
fn sums_and_updates_take_each_value_once() {
    for n in 0..100 {
        let (a, b) = (whole_numbers(n, 1), whole_numbers(n + 3, 2));
        let total = |term: &dyn Fn(usize) -> f64| (0..n).map(term).sum::<f64>();
        assert_eq!(sum(&a), total(&|t| a[t]));
        assert_eq!(sum_of_squares(&a), total(&|t| a[t] * a[t]));
        assert_eq!([dot(&a, &b), dot(&b, &a)], [total(&|t| a[t] * b[t]); 2]);
        let time = |t: usize| t as f64 - (n as f64 - 1.0) / 2.0;
        assert_eq!(time_moments(&a), (sum(&a), total(&|t| time(t) * a[t])));
        assert_eq!(differences(&a), Vec::from_iter(a.windows(2).map(|pair| pair[1] - pair[0])));

        let (mut scaled, mut running) = (a.clone(), a.clone());
        add_scaled(&mut scaled, 3.0, &b);
        cumulate(&mut running);
        assert_eq!(scaled, Vec::from_iter((0..n).map(|t| a[t] + 3.0 * b[t])));
        assert_eq!(running, Vec::from_iter((0..n).map(|t| a[..=t].iter().sum::<f64>())));
    }
}

#[test]
fn an_inner_product_has_the_bits_of_the_sum_of_the_products() {
    for n in 1..100 {
        let (a, b) = (normals(n, 1), normals(n, 2));
        let products = Vec::from_iter(a.iter().zip(&b).map(|(a, b)| a * b));
        assert_eq!(dot(&a, &b), sum(&products));
        assert_eq!(dot(&a, &a), sum_of_squares(&a));
    }
}

/// The noise is in pairs that cancel, and is symmetric in time, so it is exactly the residuals.
#[test]
fn a_mean_or_a_line_is_removed_to_the_rounding_error_of_the_residuals() {
    for (pairs, degree) in [1, 2, 3, 9, 128, 25_000].into_iter().flat_map(|n| [(n, 0), (n, 1)]) {
        let half = Vec::from_iter(whole_numbers(pairs, 3).iter().flat_map(|&x| [x, -x]));
        let noise = Vec::from_iter(half.iter().chain(half.iter().rev()).copied());
        let size = (sum_of_squares(&noise) / noise.len() as f64).sqrt();
        for (level, slope) in [(0.0, 0.0), (3.0, 0.0), (77.0, 1.0), (1e15, 0.0), (-1e12, 12_345.0)]
        {
            for scale in [-600, 0, 600].map(|power| libm::scalbn(1.0, power)) {
                let at = |t: usize| scale * (noise[t] + level + slope * (degree * t) as f64);
                let found = polynomial_residuals(&Vec::from_iter((0..noise.len()).map(at)), degree);
                for (found, wanted) in found.iter().zip(&noise) {
                    let gap = (found / scale - wanted).abs();
                    assert!(gap < 16.0 * f64::EPSILON * size, "{pairs}, {degree}, {level}: {gap}");
                }
            }
        }
    }
}

/// The two million draws include thousands of points outside a core, and some in the tail.
#[test]
fn normal_numbers_never_change() {
    let (mut hash, mut options) = (0_u64, fracpipe::stats::ArfimaOptions::default());
    for n in [1, 7, 8, 9, 511, 512, 513, 5000, 100_003] {
        for seed in 0..500_000 / (n + 100) {
            options.seed = seed as u64;
            for value in arfima(n, &options).unwrap() {
                hash = (hash ^ value.to_bits()).wrapping_mul(0x100_0000_01b3).rotate_left(7);
            }
        }
    }
    assert_eq!(hash, 0x8b6f_ecd2_ee04_4ef9);
}
