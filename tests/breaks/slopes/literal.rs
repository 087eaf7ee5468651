//! The thesis' formulas as they are written: a regression for each date, and a sum for each
//! Fourier ordinate.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use fracpipe::stats::Functional;
use nalgebra::{Complex, DMatrix, DVector};

pub(crate) use crate::support::demeaned;

pub(crate) type Ordinate = Complex<f64>;

pub(crate) fn unit(angle: f64) -> Ordinate {
    Ordinate::new(libm::cos(angle), libm::sin(angle))
}

/// The ordinates 0 to n − 1, counting time from 0.
pub(crate) fn transform(data: &[f64]) -> Vec<Ordinate> {
    let n = data.len();
    let roots: Vec<Ordinate> = (0..n).map(|j| unit(-TAU * j as f64 / n as f64)).collect();
    let ordinate = |j: usize| (0..n).map(|t| data[t] * roots[j * t % n]).sum::<Ordinate>();
    (0..n).map(|j| ordinate(j) / (TAU * n as f64).sqrt()).collect()
}

pub(crate) struct Fit {
    pub(crate) position: usize,
    pub(crate) beta: DVector<f64>,
    pub(crate) delta: DVector<f64>,
    pub(crate) residuals: Vec<f64>,
    pub(crate) rss: f64,
}

pub(crate) struct Model {
    x: DMatrix<f64>,
    ordinates: Vec<Vec<Ordinate>>,
    pub(crate) candidates: RangeInclusive<usize>,
}

impl Model {
    pub(crate) fn new(x: &[Vec<f64>], center: bool, percent_cut: usize) -> Self {
        let n = x[0].len();
        let x: Vec<_> = x.iter().map(|x| if center { demeaned(x) } else { x.clone() }).collect();
        Self {
            x: DMatrix::from_fn(n, x.len(), |t, j| x[j][t]),
            ordinates: x.iter().map(|x| transform(x)).collect(),
            candidates: n * percent_cut / 100..=n * (100 - percent_cut) / 100,
        }
    }

    /// Equation 1.2, without z at position 0.
    pub(crate) fn fit(&self, y: &[f64], position: usize) -> Fit {
        let (n, p) = self.x.shape();
        let breaking = if position == 0 { 0 } else { p };
        let columns = DMatrix::from_fn(n, 1 + p + breaking, |t, j| match j {
            0 => 1.0,
            _ if j <= p => self.x[(t, j - 1)],
            _ => self.x[(t, j - 1 - p)] * f64::from(t < position),
        });
        let y = DVector::from_column_slice(y);
        let estimates = columns.tr_mul(&columns).lu().solve(&columns.tr_mul(&y)).unwrap();
        let residuals = y - columns * &estimates;
        Fit {
            position,
            beta: estimates.rows(1, p).into(),
            delta: estimates.rows(1 + p, breaking).into(),
            rss: residuals.norm_squared(),
            residuals: residuals.as_slice().to_vec(),
        }
    }

    pub(crate) fn fits(&self, y: &[f64]) -> impl Iterator<Item = Fit> {
        self.candidates.clone().map(move |position| self.fit(y, position))
    }

    /// Equation 2.3.
    pub(crate) fn best_fit(&self, y: &[f64]) -> Fit {
        self.fits(y).min_by(|a, b| a.rss.total_cmp(&b.rss)).unwrap()
    }

    /// Step 1 of section 1.3, with the change measured by how much it moves the fitted values.
    pub(crate) fn largest_change(&self, y: &[f64]) -> Fit {
        let size = |fit: &Fit| (&self.x * &fit.delta).variance();
        self.fits(y).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap()
    }

    /// Equation 1.11.
    pub(crate) fn sigma(&self) -> DMatrix<f64> {
        self.x.tr_mul(&self.x) / self.x.nrows() as f64
    }

    /// Equation 1.12.
    pub(crate) fn omega(&self, residuals: &[f64]) -> DMatrix<f64> {
        let ((n, p), errors) = (self.x.shape(), transform(residuals));
        DMatrix::from_fn(p, p, |a, b| {
            let cross = |j: usize| self.ordinates[a][j] * self.ordinates[b][j].conj();
            (1..n).map(|j| cross(j).re * errors[j].norm_sqr()).sum::<f64>() * TAU * TAU / n as f64
        })
    }

    /// The factor of proposition 2.4.
    pub(crate) fn scale(&self, fit: &Fit) -> f64 {
        let form = |matrix: DMatrix<f64>| fit.delta.dot(&(matrix * &fit.delta));
        form(self.sigma()).powi(2) / form(self.omega(&fit.residuals))
    }

    /// The norm of the process of equation 1.13.
    pub(crate) fn process(&self, y: &[f64], omega: &DMatrix<f64>, levelled: bool) -> Vec<f64> {
        let n = y.len() as f64;
        let metric = self.sigma() * omega.clone().try_inverse().unwrap() * self.sigma();
        let norm = |fit: Fit| {
            let tau = fit.position as f64 / n;
            let level = if levelled { tau * (1.0 - tau) } else { 1.0 };
            (n * level * fit.delta.dot(&(&metric * &fit.delta))).sqrt()
        };
        self.fits(y).map(norm).collect()
    }
}

pub(crate) fn measure(process: &[f64], functional: Functional, n: usize) -> f64 {
    if functional == Functional::KolmogorovSmirnov {
        process.iter().copied().fold(0.0, f64::max)
    } else {
        process.iter().map(|value| value * value).sum::<f64>() / n as f64
    }
}
