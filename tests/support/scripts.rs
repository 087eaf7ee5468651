//! The openings of scripts.

pub(crate) const RATES: &str = r#"
long = sample_data("GS10") |> label("Long")
short = sample_data("FEDFUNDS") |> label("Short")
slack = sample_data("UNRATE") |> label("Slack")
nile = sample_data("Nile")
"#;

pub(crate) const NILE: &str = "nile = sample_data(\"Nile\")\n";

pub(crate) const PRICES: &str = "prices = sample_data(\"CPIAUCSL\") |> log\n";
