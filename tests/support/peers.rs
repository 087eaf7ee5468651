//! What other programs gave, as the scripts in `tests/peers` stored it.

use fracpipe::stats::{AdfOptions, LagOrder, Trend};
use serde::de::DeserializeOwned;
use serde_json::Value as Json;

use super::{bundled, in_units, with};

/// A series by the name that `cases.R` and `cases.py` give it.
pub(crate) fn peer_series(name: &str) -> Vec<f64> {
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

/// What a peer gave for some settings.
#[derive(Debug)]
pub(crate) struct Case(Json);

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
            Json::Array(items) => items.iter().map(|x| x.as_f64().unwrap_or(f64::NAN)).collect(),
            single => vec![single.as_f64().unwrap()],
        }
    }

    pub(crate) fn y(&self) -> Vec<f64> {
        peer_series(self.text("series"))
    }

    pub(crate) fn x(&self) -> Vec<Vec<f64>> {
        self.0["x"]
            .as_array()
            .unwrap()
            .iter()
            .map(|name| peer_series(name.as_str().unwrap()))
            .collect()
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

/// The stored cases of a method; there is at least one.
pub(crate) fn cases(method: &str) -> Vec<Case> {
    let files = [include_str!("../peers/cases_python.json"), include_str!("../peers/cases_r.json")];
    let all = files.into_iter().flat_map(|text| serde_json::from_str::<Vec<Json>>(text).unwrap());
    let found: Vec<Case> = all.filter(|case| case["method"] == method).map(Case).collect();
    assert!(!found.is_empty(), "no stored case of {method}");
    found
}

fn close(ours: &[f64], theirs: &[f64], tolerance: f64) -> bool {
    ours.len() == theirs.len()
        && ours.iter().zip(theirs).all(|(a, b)| (a - b).abs() <= tolerance * b.abs().max(1.0))
}

/// A part of what `dating.R` stored.
pub(crate) fn dating_peers<T: DeserializeOwned>(part: &str) -> Vec<T> {
    let mut all: Json = serde_json::from_str(include_str!("../peers/dating.json")).unwrap();
    serde_json::from_value(all[part].take()).unwrap()
}

/// Checks the lines of `values.py` and `values.R` whose quantity is `wanted`. From a series, the
/// quantity and its setting, `ours` gives our value and how far the peer's may lie from it.
#[track_caller]
pub(crate) fn assert_peer_values(
    wanted: impl Fn(&str) -> bool,
    ours: impl Fn(&[f64], &str, usize) -> (f64, f64),
) {
    for table in [include_str!("../peers/values_python.csv"), include_str!("../peers/values_r.csv")]
    {
        let rows = table.lines().skip(2).map(|line| line.split(',').collect::<Vec<_>>());
        let rows: Vec<_> = rows.filter(|row| wanted(row[1])).collect();
        assert!(!rows.is_empty());
        for row in rows {
            let [series, quantity, setting, value] = row[..] else { panic!("malformed: {row:?}") };
            // Where pyelw ends elsewhere than at the minimum downhill from its first step, we differ.
            let elsewhere = quantity.strip_suffix("_elsewhere");
            let (found, tolerance) =
                ours(&bundled(series), elsewhere.unwrap_or(quantity), setting.parse().unwrap());
            let agrees = (found - value.parse::<f64>().unwrap()).abs() <= tolerance;
            assert!(agrees != elsewhere.is_some(), "{row:?}: ours is {found}");
        }
    }
}
