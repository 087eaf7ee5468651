//! The fast numerical routines under all the methods equal their definitions. They are internal
//! items of the statistics crate. A *lane* is one of the eight numbers of a SIMD vector.

use fracpipe_stats::numeric::lanes::*;
use fracpipe_stats::numeric::{
    Complex, FftScratch, Filter, LaneFourier, LowOrdinates, dot, exponentials, real_fft, rotations,
    turn,
};

use crate::support::normals;

/// Compares with the direct sums. The lengths cover every radix, and series that end inside a
/// vector.
#[test]
fn a_filter_equals_its_sums_as_written() {
    for n in [1, 7, 64, 65, 150, 256, 300, 511, 570, 1024, 1500, 4099] {
        let (weights, data) = (normals(n, 2 * n as u64), normals(n, 2 * n as u64 + 1));
        let at = |t: usize| (0..=t).map(|j| weights[j] * data[t - j]).sum::<f64>();
        let (filter, wanted) = (Filter::new(&weights), Vec::from_iter((0..n).map(at)));
        let rounding = 2e-15 * n as f64;
        for (found, wanted) in filter.apply(&data).iter().zip(&wanted) {
            assert!((found - wanted).abs() < rounding, "n = {n}");
        }
        let gap = filter.quadratic_form(&data) - dot(&data, &wanted);
        assert!(gap.abs() < rounding * (n as f64).sqrt(), "n = {n}");
    }
}

#[test]
fn both_algorithms_for_low_ordinates_give_the_sums_as_written() {
    for (n, count) in [(11, 5), (13, 6), (64, 32), (149, 25), (499, 96), (499, 249), (500, 57)] {
        let data = normals(n, n as u64);
        let found = LowOrdinates::new(n, count).of(data.clone());
        assert_eq!(found.len(), count);
        for (j, found) in (1..).zip(found) {
            let wanted: Complex = (0..n).map(|t| data[t] * turn(j * t % n, n).conj()).sum();
            assert!((found - wanted).norm_sqr() < 1e-28 * n as f64, "n = {n}, j = {j}");
        }
    }
}

#[test]
fn exponentials_and_rotations_have_the_bits_of_libm() {
    for step in -20_000..20_000 {
        let shares: Lanes = std::array::from_fn(|lane| f64::from(8 * step + lane as i32) / 16e4);
        let powers = shares.map(|x| 700.0 * x.powi(5));
        let angles = shares.map(|x| std::f64::consts::FRAC_PI_4 * x.powi(3));
        let (found, turns) = vectorised!(|simd| {
            let found = exponentials(simd, load(simd, &powers)).to_array();
            (found, rotations(simd, load(simd, &angles)).stored())
        });
        assert_eq!(found, powers.map(libm::exp));
        assert_eq!(turns, [angles.map(libm::cos), angles.map(libm::sin)]);
    }
}

#[test]
fn a_transform_of_eight_series_equals_that_of_each_and_comes_back() {
    for n in (2..=66).chain([90, 128, 150, 250, 256, 499, 500, 512, 1920]) {
        let (plan, workspace) = (LaneFourier::new(n), &mut FftScratch::default());
        let numbers = normals(LANES * (n + 2), n as u64);
        let terms: &[Lanes] = numbers.as_chunks().0;
        let mut data: Vec<ComplexLanes> = terms.as_chunks().0.to_vec();
        let mut found = vec![None; n / 2 + 1];
        vectorised!(|simd| plan.forward(simd, &mut data, workspace, |j, ordinates| {
            assert!(found[j].replace(ordinates).is_none(), "n = {n}");
        }));
        vectorised!(|simd| plan.inverse(simd, &mut data, workspace, |j| found[j].unwrap()));
        for lane in 0..LANES {
            let series: Vec<f64> = terms[..n].iter().map(|term| term[lane]).collect();
            for (wanted, ordinates) in real_fft(&series).iter().zip(&found).skip(1) {
                let [re, im] = ordinates.unwrap();
                let gap = Complex::new(re[lane], im[lane]) - wanted;
                assert!(gap.norm_sqr() < 1e-28 * n as f64, "n = {n}");
            }
            let mean = series.iter().sum::<f64>() / n as f64;
            for (back, term) in data.as_flattened().iter().zip(&series) {
                assert!((back[lane] / n as f64 + mean - term).abs() < 1e-14, "n = {n}");
            }
        }
    }
}
