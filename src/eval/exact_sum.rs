//! Sums without rounding error, so that the order of the terms cannot change a bit.
//!
//! A sum is held as non-overlapping floats of rising size (Shewchuk 1997, "Adaptive precision
//! floating-point arithmetic and fast robust geometric predicates").

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct ExactSum(Vec<f64>);

/// The rounded sum, and what rounding lost.
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let b_part = sum - a;
    (sum, (a - (sum - b_part)) + (b - b_part))
}

impl ExactSum {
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

    pub(super) fn add_product(&mut self, a: f64, b: f64) {
        let product = a * b;
        self.add(product);
        self.add(a.mul_add(b, -product));
    }

    pub(super) fn of(number: f64) -> Self {
        Self(Vec::from_iter((number != 0.0).then_some(number)))
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        for &a in &self.0 {
            other.0.iter().for_each(|&b| product.add_product(a, b));
        }
        product
    }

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
                // If `lost` is exactly half a unit, the sign of what lies below breaks the tie.
                let is_tie = (total + 2.0 * lost) - total == 2.0 * lost;
                let leans_on = parts.next().is_some_and(|below| (*below < 0.0) == (lost < 0.0));
                return if is_tie && leans_on { total + 2.0 * lost } else { total };
            }
        }
        total
    }

    /// Rewrites the parts so that they depend on the sum alone.
    pub(super) fn settle(&mut self) {
        let mut parts = Vec::new();
        while !self.0.is_empty() && parts.len() < 64 {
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
        sum.settle();
        sum
    }

    #[test]
    fn equals_integer_arithmetic_in_any_order() {
        let mut key = 1;
        for _ in 0..500 {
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
