//! Stored null distributions, which spare a test the simulation of `simulated_null`.
//!
//! A *response surface* gives each of 15 quantiles of a statistic as a polynomial in some
//! *coordinates*: the order of integration d, the sample size, and any options that are shares of
//! the sample, such as the trimming. It was fitted to many simulations, and is used only within the
//! range of coordinates that they covered.
//!
//! The surfaces are in `quantiles/surfaces.txt`, whose format `quantiles/fit_surfaces.py`
//! describes. They model asinh(q/scale) for a quantile q. That is like a logarithm for a small
//! scale and linear for a large one, and each surface has the scale that makes its statistic most
//! nearly normal.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::quantiles::{CRITICAL, Quantiles, SCORES, keyed_rows};
use crate::TabulatedTest;
use crate::numeric::normal_cdf;

/// The surfaces are too uncertain further out in the tail to give a smaller p-value than this.
const SMALLEST_P_VALUE: f64 = 0.0001;
/// The number of Chebyshev polynomials in one coordinate that a surface may use.
const DEGREES: usize = 10;

/// The surfaces by name. Those of one name cover different ranges of the coordinates.
static SURFACES: LazyLock<HashMap<&str, Vec<Surface>>> = LazyLock::new(|| {
    let mut surfaces: HashMap<_, Vec<_>> = HashMap::new();
    for section in include_str!("../../quantiles/surfaces.txt").split("\n[").skip(1) {
        let (name, body) = section.split_once(']').expect("a surface starts with its name");
        surfaces.entry(name).or_default().push(Surface::parse(body));
    }
    surfaces
});

/// Where to look for the null distribution of a test among the stored surfaces.
#[derive(Clone, Debug)]
pub struct SurfaceKey {
    /// The test, with those of its options that are not coordinates.
    pub name: String,
    /// The sample size.
    pub n: usize,
    /// The coordinates that follow d and the sample size.
    pub shares: Vec<f64>,
}

/// The quantiles of one statistic, as functions of the coordinates.
struct Surface {
    /// The least and the greatest value of d, of the sample size, and of each share.
    ranges: Vec<[f64; 2]>,
    scale: f64,
    terms: Vec<SurfaceTerm>,
}

/// A product of Chebyshev polynomials, one in each coordinate.
struct SurfaceTerm {
    degrees: Vec<usize>,
    /// The coefficient of the product in each quantile.
    coefficients: Quantiles,
}

/// The Chebyshev polynomials at `value`, once the range from `from` to `to` is mapped to −1 to 1.
fn chebyshev(value: f64, [from, to]: [f64; 2]) -> [f64; DEGREES] {
    let x = if from == to { 0.0 } else { (2.0 * value - from - to) / (to - from) };
    let mut polynomials = [1.0; DEGREES];
    polynomials[1] = x;
    for degree in 2..DEGREES {
        polynomials[degree] = 2.0 * x * polynomials[degree - 1] - polynomials[degree - 2];
    }
    polynomials
}

fn is_within(value: f64, [least, most]: [f64; 2]) -> bool {
    least <= value && value <= most
}

impl Surface {
    fn parse(text: &str) -> Self {
        let (heading, _) = text.split_once('\n').expect("a surface has terms");
        let number = |word: &str| word.parse::<f64>().expect("a heading holds numbers");
        let heading = Vec::from_iter(heading.split_whitespace().map(number));
        let (scale, unit, ranges) = (heading[0], heading[1], heading[2..].as_chunks().0.to_vec());
        let term = |(degrees, counts): (Vec<f64>, Vec<f64>)| SurfaceTerm {
            degrees: degrees.into_iter().map(|degree| degree as usize).collect(),
            coefficients: std::array::from_fn(|index| counts[index] * unit),
        };
        Self { ranges, scale, terms: keyed_rows(text).map(term).collect() }
    }

    /// Fixes every coordinate but d. Gives `None` if the key lies outside the surface.
    fn at(&self, key: &SurfaceKey) -> Option<StoredNull> {
        let shares = || key.shares.iter().copied().zip(self.ranges[2..].iter().copied());
        if !is_within(key.n as f64, self.ranges[1])
            || shares().any(|(share, range)| !is_within(share, range))
        {
            return None;
        }
        // Distributions approach their limits at rates that vary with the test and with d. A few
        // powers of n^(−1/4) fit them all.
        let root = |n: f64| n.sqrt().sqrt().recip();
        let mut polynomials = vec![chebyshev(root(key.n as f64), self.ranges[1].map(root))];
        polynomials.extend(shares().map(|(share, range)| chebyshev(share, range)));
        let mut by_degree: Vec<Quantiles> = Vec::new();
        for SurfaceTerm { degrees, coefficients } in &self.terms {
            let factors = polynomials.iter().zip(&degrees[1..]);
            let weight: f64 = factors.map(|(values, &degree)| values[degree]).product();
            by_degree.resize(by_degree.len().max(degrees[0] + 1), Quantiles::default());
            add_multiple(&mut by_degree[degrees[0]], weight, coefficients);
        }
        Some(StoredNull { orders: self.ranges[0], scale: self.scale, by_degree })
    }
}

fn add_multiple(sums: &mut Quantiles, weight: f64, terms: &Quantiles) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += weight * term);
}

/// The null distribution of a test with a given sample size and options, over a range of orders d.
pub(crate) struct StoredNull {
    orders: [f64; 2],
    scale: f64,
    /// The coefficients of each Chebyshev polynomial in d.
    by_degree: Vec<Quantiles>,
}

impl StoredNull {
    /// Returns all that is stored for this key, which is one distribution for each range of d.
    pub(crate) fn find(key: &SurfaceKey) -> Vec<Self> {
        let surfaces = SURFACES.get(key.name.as_str()).into_iter().flatten();
        surfaces.filter_map(|surface| surface.at(key)).collect()
    }

    /// The test that rejects when the statistic is large, or `None` if `d` is out of range.
    pub(crate) fn test(&self, d: f64, statistic: f64) -> Option<TabulatedTest> {
        if !is_within(d, self.orders) {
            return None;
        }
        let mut quantiles = Quantiles::default();
        for (weight, coefficients) in chebyshev(d, self.orders).into_iter().zip(&self.by_degree) {
            add_multiple(&mut quantiles, weight, coefficients);
        }
        let score = normal_score(&quantiles, libm::asinh(statistic / self.scale));
        Some(TabulatedTest {
            statistic,
            p_value: normal_cdf(score).max(SMALLEST_P_VALUE),
            critical_values: CRITICAL.map(|index| self.scale * libm::sinh(quantiles[index])),
        })
    }
}

/// Returns the normal quantile of the probability of exceeding `value`. Between the quantiles it
/// follows the monotone cubic of Fritsch and Butland (1984), and beyond them a straight line.
fn normal_score(quantiles: &Quantiles, value: f64) -> f64 {
    let (scores, last) = (&*SCORES, quantiles.len() - 1);
    let width = |interval: usize| quantiles[interval + 1] - quantiles[interval];
    let secant = |interval: usize| (scores[interval + 1] - scores[interval]) / width(interval);
    // The slope at an inner quantile is a weighted harmonic mean of the secants on either side.
    let inner_slope = |index: usize| {
        let (before, after) = (width(index - 1), width(index));
        3.0 * (before + after)
            / ((before + 2.0 * after) / secant(index - 1) + (2.0 * before + after) / secant(index))
    };
    // The slope at an end continues the curvature. Up to three times the secant keeps it monotone.
    let end_slope = |interval: usize, inner: usize| {
        secant(interval) * (secant(interval) / inner_slope(inner)).min(3.0)
    };
    let slope = |index: usize| match index {
        0 => end_slope(0, 1),
        _ if index == last => end_slope(last - 1, last - 1),
        _ => inner_slope(index),
    };
    let next = quantiles.partition_point(|&quantile| quantile < value);
    let from = next.saturating_sub(1);
    let distance = value - quantiles[from];
    if next == 0 || next > last {
        return scores[from] + distance * slope(from);
    }
    let (share, secant) = (distance / width(from), secant(from));
    let bend = (slope(from) - secant) * (1.0 - share) - (slope(next) - secant) * share;
    scores[from] + distance * (secant + bend * (1.0 - share))
}
