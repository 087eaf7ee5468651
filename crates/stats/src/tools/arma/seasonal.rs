//! The ARMA terms of an ARFIMA model, which may have seasonal factors.
//!
//! With s seasons and the lag operator L, the autoregressive (AR) polynomial is φ(L)·Φ(L^s) and the
//! moving-average (MA) one is θ(L)·Θ(L^s), as in Box and Jenkins' multiplicative model. The AR
//! factors have the form 1 − φ_1·L − …, and the MA factors 1 + θ_1·L + …. A model's vector of
//! parameters holds d, then φ, θ, Φ and Θ, and then the coefficients of the trend.

use crate::numeric::{negated, product};

/// The orders of the four factors, and the number of seasons.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ArmaTerms {
    /// The order of φ.
    pub ar: usize,
    /// The order of θ.
    pub ma: usize,
    /// The order of Φ.
    pub seasonal_ar: usize,
    /// The order of Θ.
    pub seasonal_ma: usize,
    /// The number of seasons s, which matters only if Φ or Θ has a term.
    pub period: usize,
}

/// One of the four factors, written as 1 − c_1·L^k − c_2·L^(2k) − ….
pub(crate) struct Factor {
    /// The c_j. For an MA factor, they are the negated parameters.
    pub(crate) coefficients: Vec<f64>,
    /// The distance k between its lags: 1, or the number of seasons.
    pub(crate) spacing: usize,
}

impl Factor {
    /// The coefficient of every lag, with zeros between the seasonal ones.
    pub(crate) fn by_lag(&self) -> Vec<f64> {
        let mut by_lag = vec![0.0; self.coefficients.len() * self.spacing];
        for (&coefficient, power) in self.coefficients.iter().zip(1..) {
            by_lag[power * self.spacing - 1] = coefficient;
        }
        by_lag
    }
}

impl ArmaTerms {
    /// The number of ARMA coefficients.
    pub(crate) fn count(self) -> usize {
        self.ar + self.ma + self.seasonal_ar + self.seasonal_ma
    }

    /// The factors φ, θ, Φ and Θ in a vector of parameters.
    pub(crate) fn factors(self, parameters: &[f64]) -> [Factor; 4] {
        let (ar, rest) = parameters[1..].split_at(self.ar);
        let (ma, rest) = rest.split_at(self.ma);
        let (seasonal_ar, rest) = rest.split_at(self.seasonal_ar);
        [
            Factor { coefficients: ar.to_vec(), spacing: 1 },
            Factor { coefficients: negated(ma), spacing: 1 },
            Factor { coefficients: seasonal_ar.to_vec(), spacing: self.period },
            Factor { coefficients: negated(&rest[..self.seasonal_ma]), spacing: self.period },
        ]
    }

    /// The AR and the MA coefficients of the ordinary ARMA model that the factors multiply out to.
    pub(crate) fn multiplied_out(self, parameters: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let [ar, ma, seasonal_ar, seasonal_ma] = self.factors(parameters);
        (
            product(&ar.coefficients, &seasonal_ar.by_lag()),
            negated(&product(&ma.coefficients, &seasonal_ma.by_lag())),
        )
    }

    /// The coefficients of the trend in a vector of parameters.
    pub fn trend(self, parameters: &[f64]) -> &[f64] {
        &parameters[1 + self.count()..]
    }
}
