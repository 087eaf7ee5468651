//! Sums of floats without rounding error, so that the order of the terms cannot change a bit.
//!
//! A simulation adds up its draws this way, which is why its result is the same on any number of
//! threads or machines. A sum is held as several floats whose bits do not overlap, and whose exact
//! total is the sum (Shewchuk 1997, "Adaptive precision floating-point arithmetic and fast robust
//! geometric predicates").

use serde::{Deserialize, Serialize};

/// A bound on the number of parts of a sum. Finite floats need at most about 40.
const MOST_PARTS: usize = 64;

/// A real number, held exactly as the sum of non-zero floats in order of increasing magnitude.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct ExactSum(Vec<f64>);

/// Knuth's two-sum: gives `a + b` as rounded, and the rounding error, which is itself a float.
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let b_part = sum - a;
    (sum, (a - (sum - b_part)) + (b - b_part))
}

impl ExactSum {
    /// Adds a term, by carrying it up through the parts and keeping each rounding error.
    pub(super) fn add(&mut self, term: f64) {
        if term == 0.0 {
            return;
        }
        let mut carry = term;
        self.0.retain_mut(|part| {
            (carry, *part) = two_sum(carry, *part);
            *part != 0.0
        });
        self.0.extend((carry != 0.0).then_some(carry));
    }

    /// Adds `a · b` exactly: the rounded product, and then its rounding error.
    pub(super) fn add_product(&mut self, a: f64, b: f64) {
        let product = a * b;
        self.add(product);
        self.add(a.mul_add(b, -product));
    }

    pub(super) fn of(number: f64) -> Self {
        Self(Vec::from_iter((number != 0.0).then_some(number)))
    }

    /// The exact product of two sums.
    pub(super) fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        for &a in &self.0 {
            other.0.iter().for_each(|&b| product.add_product(a, b));
        }
        product
    }

    /// Adds another sum to this one.
    pub(super) fn merge(&mut self, other: &Self) {
        other.0.iter().for_each(|&part| self.add(part));
    }

    /// The nearest float, with ties to even.
    pub(super) fn rounded(&self) -> f64 {
        let mut parts = self.0.iter().rev();
        let mut total = 0.0;
        while let Some(&part) = parts.next() {
            let (sum, lost) = two_sum(total, part);
            total = sum;
            if lost != 0.0 {
                // `lost` is the first rounding error. If it is exactly half the gap between `total`
                // and the next float, the addition broke a tie. A smaller part of the same sign
                // then puts the true sum beyond the half, so that the next float is nearer.
                let is_tie = (total + 2.0 * lost) - total == 2.0 * lost;
                let is_beyond_half =
                    parts.next().is_some_and(|below| (*below < 0.0) == (lost < 0.0));
                return if is_tie && is_beyond_half { total + 2.0 * lost } else { total };
            }
        }
        total
    }

    /// Rewrites the parts in a form that depends only on their total, and not on the order in which
    /// terms were added: the nearest float, then the float nearest to the remainder, and so on.
    pub(super) fn normalise(&mut self) {
        let mut parts = Vec::new();
        while !self.0.is_empty() && parts.len() < MOST_PARTS {
            parts.push(self.rounded());
            self.add(-self.rounded());
        }
        parts.reverse();
        self.0 = parts;
    }
}

#[cfg(test)]
mod tests {
    use super::ExactSum;

    fn sum(terms: impl IntoIterator<Item = f64>) -> ExactSum {
        let mut sum = ExactSum::default();
        terms.into_iter().for_each(|term| sum.add(term));
        sum.normalise();
        sum
    }

    #[test]
    fn equals_integer_arithmetic_in_any_order() {
        let mut key = 1;
        for _ in 0..500 {
            // `join` is a hash, which serves as a random generator. Each term has at most 53
            // significant bits, so it is exact as a float, and is scaled by up to 2^59.
            let mut next = || {
                key = crate::stream_key::join(key, 0);
                i128::from(key as i64 >> (11 + key % 50)) << ((key >> 8) % 60)
            };
            let terms: Vec<i128> = (0..12).map(|_| next()).collect();
            let forward = sum(terms.iter().map(|&term| term as f64));
            assert_eq!(forward.rounded(), terms.iter().sum::<i128>() as f64);
            assert_eq!(forward.0, sum(terms.iter().rev().map(|&term| term as f64)).0);
        }
    }

    #[test]
    fn a_tie_is_broken_by_what_lies_below() {
        assert_eq!(sum([1e16, 1.0, 1e-16]).rounded(), 1e16 + 2.0);
        assert_eq!(sum([1e16, 1.0, -1e-16]).rounded(), 1e16);
    }
}
