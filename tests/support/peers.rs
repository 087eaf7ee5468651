//! Reads the stored results of *peers*, which are R and Python packages that implement the same
//! methods as `fracpipe::stats`. The tests compare our results with them.
//!
//! The R and Python scripts in `tests/peers` wrote the files, so the tests need neither language.
//! `cases_*.json` have an object for each call of a method, `values_*.csv` have one number on each
//! line, and `dating.json` has break dates and ARMA fits.

use fracpipe::stats::{AdfOptions, LagOrder, Trend};
use serde::de::DeserializeOwned;
use serde_json::Value as Json;

use super::{bundled, in_units, with};

/// The real series that `cases.R` and `cases.py` call by this name.
pub(crate) fn peer_series(name: &str) -> Vec<f64> {
    // The last 30 years of a monthly series.
    let recent = |file| bundled(file).rchunks(360).next().unwrap().to_vec();
    match name {
        "nile" => bundled("Nile"),
        "output" => bundled("log_GDPC1"),
        "unemployment" => bundled("UNRATE"),
        "inflation" => in_units(&bundled("growth_CPIAUCSL"), (1200.0, 0.0)),
        "long_rate" => recent("GS10"),
        "short_rate" => recent("FEDFUNDS"),
        "slack" => recent("UNRATE"),
        _ => panic!("no series {name}"),
    }
}

/// One stored call of a peer: a JSON object whose fields hold both the settings and the results.
/// Each accessor panics if its field is absent or has another type.
#[derive(Debug)]
pub(crate) struct PeerCase(Json);

impl PeerCase {
    pub(crate) fn text(&self, field: &str) -> &str {
        self.0[field].as_str().unwrap()
    }

    /// The value of a field that holds a whole number.
    pub(crate) fn count(&self, field: &str) -> usize {
        self.0[field].as_u64().unwrap() as usize
    }

    /// The value of a field that holds a number or a list of numbers. A `null` in a list gives NaN.
    pub(crate) fn numbers(&self, field: &str) -> Vec<f64> {
        match &self.0[field] {
            Json::Array(items) => items.iter().map(|x| x.as_f64().unwrap_or(f64::NAN)).collect(),
            single => vec![single.as_f64().unwrap()],
        }
    }

    /// The series that the peer tested or modelled.
    pub(crate) fn y(&self) -> Vec<f64> {
        peer_series(self.text("series"))
    }

    /// The regressors that the peer was given.
    pub(crate) fn x(&self) -> Vec<Vec<f64>> {
        self.0["x"]
            .as_array()
            .unwrap()
            .iter()
            .map(|name| peer_series(name.as_str().unwrap()))
            .collect()
    }

    /// The deterministic terms that the peer included.
    pub(crate) fn trend(&self) -> Trend {
        match self.text("trend") {
            "none" => Trend::None,
            "constant" => Trend::Constant,
            _ => Trend::Linear,
        }
    }

    /// The options of the augmented Dickey–Fuller test that match the peer's call. The field `lags`
    /// is a number, or the name of a criterion that chooses up to 12 lags.
    pub(crate) fn adf_options(&self) -> AdfOptions {
        let lags = match self.0["lags"].as_str() {
            Some("aic") => LagOrder::Aic,
            Some("bic") => LagOrder::Bic,
            Some(_) => LagOrder::Maic,
            None => LagOrder::Count(self.count("lags")),
        };
        with!(AdfOptions::default(), trend: self.trend(), lags: lags, max_lags: Some(12))
    }

    /// Asserts that `ours` agrees with the peer's numbers in `field`. The tolerance is relative for
    /// numbers larger than 1, and absolute for the others.
    #[track_caller]
    pub(crate) fn check(&self, field: &str, ours: &[f64], tolerance: f64) {
        assert!(close(ours, &self.numbers(field), tolerance), "{field}: {ours:?} in {}", self.0);
    }
}

/// The stored calls of a method by all peers. Asserts that there is at least one.
pub(crate) fn cases(method: &str) -> Vec<PeerCase> {
    let files = [include_str!("../peers/cases_python.json"), include_str!("../peers/cases_r.json")];
    let all = files.into_iter().flat_map(|text| serde_json::from_str::<Vec<Json>>(text).unwrap());
    let found: Vec<PeerCase> = all.filter(|case| case["method"] == method).map(PeerCase).collect();
    assert!(!found.is_empty(), "no stored case of {method}");
    found
}

/// True if the lengths agree, and |ours − theirs| ≤ tolerance·max(|theirs|, 1) for each element.
fn close(ours: &[f64], theirs: &[f64], tolerance: f64) -> bool {
    ours.len() == theirs.len()
        && ours.iter().zip(theirs).all(|(a, b)| (a - b).abs() <= tolerance * b.abs().max(1.0))
}

/// Deserialises the list under the key `part` of `dating.json`, such as "breakpoints" or "arima".
pub(crate) fn dating_peers<T: DeserializeOwned>(part: &str) -> Vec<T> {
    let mut all: Json = serde_json::from_str(include_str!("../peers/dating.json")).unwrap();
    serde_json::from_value(all[part].take()).unwrap()
}

/// Compares our results with the lines of `values_*.csv` whose quantity `wanted` accepts.
///
/// A line holds the name of a series, a quantity (such as "gph", an estimator), a setting (such as
/// the bandwidth) and the peer's value. `ours(series, quantity, setting)` must return our value and
/// an absolute tolerance.
#[track_caller]
pub(crate) fn assert_peer_values(
    wanted: impl Fn(&str) -> bool,
    ours: impl Fn(&[f64], &str, usize) -> (f64, f64),
) {
    for table in [include_str!("../peers/values_python.csv"), include_str!("../peers/values_r.csv")]
    {
        // The first two lines are the peers' versions and the header.
        let rows = table.lines().skip(2).map(|line| line.split(',').collect::<Vec<_>>());
        let rows: Vec<_> = rows.filter(|row| wanted(row[1])).collect();
        assert!(!rows.is_empty());
        for row in rows {
            let [series, quantity, setting, value] = row[..] else { panic!("malformed: {row:?}") };
            // The suffix marks a two-step estimate for which the Python package pyelw did not end
            // at the minimum downhill from its first step. Ours does, so the two must differ.
            let elsewhere = quantity.strip_suffix("_elsewhere");
            let (found, tolerance) =
                ours(&bundled(series), elsewhere.unwrap_or(quantity), setting.parse().unwrap());
            let agrees = (found - value.parse::<f64>().unwrap()).abs() <= tolerance;
            assert!(agrees != elsewhere.is_some(), "{row:?}: ours is {found}");
        }
    }
}
