//! Data, stored peer values and a plain regression for the slow twins.

use fracpipe::stats::{AdfOptions, ErrorModel, LagOrder, Trend};
use nalgebra::{DMatrix, DVector};
use proptest::test_runner::{Config, RngSeed};
use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};
use serde_json::Value;

/// Changes of units that must leave every statistic alone, as a factor and a shift.
pub(crate) const UNITS: [(f64, f64); 3] = [(1e-6, 0.0), (1e9, 0.0), (1.0, 1e6)];

pub(crate) fn in_units(values: &[f64], (factor, shift): (f64, f64)) -> Vec<f64> {
    values.iter().map(|value| value * factor + shift).collect()
}

/// The options with these fields changed.
macro_rules! with {
    ($options:expr $(, $field:ident: $value:expr)* $(,)?) => {{
        let mut options = $options;
        $(options.$field = $value;)*
        options
    }};
}
pub(crate) use with;

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..Config::default() }
}

pub(crate) fn noise(n: usize, seed: u64) -> Vec<f64> {
    let generator = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
    StandardNormal.sample_iter(generator).take(n).collect()
}

pub(crate) fn walk(n: usize, seed: u64) -> Vec<f64> {
    let mut values = noise(n, seed);
    (1..n).for_each(|t| values[t] += values[t - 1]);
    values
}

pub(crate) fn differences(values: &[f64]) -> Vec<f64> {
    values.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// A series by the name that the scripts in `peers` give it.
pub(crate) fn series(name: &str) -> Vec<f64> {
    let load = |file: &str| -> Vec<f64> {
        let path = format!("{}/pipelines/data/{file}.csv", env!("CARGO_MANIFEST_DIR"));
        let value = |line: &str| line.split_once(',').unwrap().1.parse().unwrap();
        std::fs::read_to_string(path).unwrap().lines().skip(1).map(value).collect()
    };
    let logs = |file| load(file).into_iter().map(libm::log).collect::<Vec<_>>();
    let recent = |file| load(file).rchunks(360).next().unwrap().to_vec();
    match name {
        "nile" => load("Nile"),
        "output" => logs("GDPC1"),
        "unemployment" => load("UNRATE"),
        "inflation" => in_units(&differences(&logs("CPIAUCSL")), (1200.0, 0.0)),
        "long_rate" => recent("GS10"),
        "short_rate" => recent("FEDFUNDS"),
        "slack" => recent("UNRATE"),
        _ => panic!("no series {name}"),
    }
}

pub(crate) fn slices(columns: &[Vec<f64>]) -> Vec<&[f64]> {
    columns.iter().map(Vec::as_slice).collect()
}

/// What a peer gave for some settings.
#[derive(Debug)]
pub(crate) struct Case(Value);

/// The stored cases of a method; there is at least one.
pub(crate) fn cases(method: &str) -> Vec<Case> {
    let files = [include_str!("peers/python.json"), include_str!("peers/r.json")];
    let all = files.into_iter().flat_map(|text| serde_json::from_str::<Vec<Value>>(text).unwrap());
    let found: Vec<Case> = all.filter(|case| case["method"] == method).map(Case).collect();
    assert!(!found.is_empty(), "no stored case of {method}");
    found
}

impl Case {
    pub(crate) fn text(&self, field: &str) -> &str {
        self.0[field].as_str().unwrap()
    }

    pub(crate) fn count(&self, field: &str) -> usize {
        self.0[field].as_u64().unwrap() as usize
    }

    /// A number or a list of them; a missing one is NaN.
    pub(crate) fn numbers(&self, field: &str) -> Vec<f64> {
        match &self.0[field] {
            Value::Array(items) => items.iter().map(|x| x.as_f64().unwrap_or(f64::NAN)).collect(),
            single => vec![single.as_f64().unwrap()],
        }
    }

    pub(crate) fn y(&self) -> Vec<f64> {
        series(self.text("series"))
    }

    pub(crate) fn x(&self) -> Vec<Vec<f64>> {
        self.0["x"].as_array().unwrap().iter().map(|name| series(name.as_str().unwrap())).collect()
    }

    pub(crate) fn trend(&self) -> Trend {
        match self.text("trend") {
            "none" => Trend::None,
            "constant" => Trend::Constant,
            _ => Trend::Linear,
        }
    }

    pub(crate) fn adf_options(&self) -> AdfOptions {
        let lags = match self.0["lags"].as_str() {
            Some("aic") => LagOrder::Aic,
            Some("bic") => LagOrder::Bic,
            Some(_) => LagOrder::Maic,
            None => LagOrder::Count(self.count("lags")),
        };
        with!(AdfOptions::default(), trend: self.trend(), lags: lags, max_lags: Some(12))
    }

    /// Asserts that the field is within `tolerance` of ours, relatively where it exceeds 1.
    #[track_caller]
    pub(crate) fn check(&self, field: &str, ours: &[f64], tolerance: f64) {
        assert!(close(ours, &self.numbers(field), tolerance), "{field}: {ours:?} in {}", self.0);
    }
}

fn close(ours: &[f64], theirs: &[f64], tolerance: f64) -> bool {
    ours.len() == theirs.len()
        && ours.iter().zip(theirs).all(|(a, b)| (a - b).abs() <= tolerance * b.abs().max(1.0))
}

#[track_caller]
pub(crate) fn assert_close(ours: &[f64], theirs: &[f64], tolerance: f64) {
    assert!(close(ours, theirs, tolerance), "{ours:?} against {theirs:?}");
}

pub(crate) fn newey_west(lags: usize, prewhiten: bool) -> ErrorModel {
    ErrorModel::NeweyWest { lags: Some(lags), prewhiten }
}

/// Least squares by the textbook formula.
pub(crate) struct Ols {
    pub(crate) x: DMatrix<f64>,
    pub(crate) inverse: DMatrix<f64>,
    pub(crate) coefficients: DVector<f64>,
    pub(crate) residuals: DVector<f64>,
    pub(crate) rss: f64,
}

impl Ols {
    /// Each row holds the response and then the regressors.
    pub(crate) fn new(rows: impl Iterator<Item = Vec<f64>>) -> Self {
        let rows: Vec<Vec<f64>> = rows.collect();
        let y = DVector::from_fn(rows.len(), |t, _| rows[t][0]);
        let x = DMatrix::from_fn(rows.len(), rows[0].len() - 1, |t, j| rows[t][j + 1]);
        let inverse = x.tr_mul(&x).lu().try_inverse().unwrap();
        let coefficients = &inverse * x.tr_mul(&y);
        let residuals = y - &x * &coefficients;
        Self { rss: residuals.norm_squared(), x, inverse, coefficients, residuals }
    }

    pub(crate) fn freedom(&self) -> f64 {
        (self.x.nrows() - self.x.ncols()) as f64
    }

    /// Of the first regressor.
    pub(crate) fn t_ratio(&self) -> f64 {
        self.coefficients[0] / (self.inverse[0] * self.rss / self.freedom()).sqrt()
    }

    pub(crate) fn newey_west(&self, lags: usize) -> DMatrix<f64> {
        let (n, size) = self.x.shape();
        let mut middle = DMatrix::zeros(size, size);
        for (s, t) in (0..n).flat_map(|s| (0..n).map(move |t| (s, t))) {
            if s.abs_diff(t) <= lags {
                let weight = 1.0 - s.abs_diff(t) as f64 / (lags + 1) as f64;
                let product = weight * self.residuals[s] * self.residuals[t];
                middle += self.x.row(s).transpose() * self.x.row(t) * product;
            }
        }
        &self.inverse * middle * &self.inverse * (n as f64 / self.freedom())
    }
}
