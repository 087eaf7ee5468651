//! Lines in fracpipe's script language that load built-in series. A test puts one of these
//! constants before its own lines, to have data to work on.

/// Defines the monthly US series `long` (the ten-year Treasury yield), `short` (the federal funds
/// rate) and `slack` (the unemployment rate), and the annual flow of the Nile as `nile`.
pub(crate) const RATES: &str = r#"
long = sample_data("GS10") |> label("Long")
short = sample_data("FEDFUNDS") |> label("Short")
slack = sample_data("UNRATE") |> label("Slack")
nile = sample_data("Nile")
"#;

/// Defines `nile`, the annual flow of the Nile from 1871 to 1970.
pub(crate) const NILE: &str = "nile = sample_data(\"Nile\")\n";

/// Defines `prices`, the logarithm of the monthly US consumer price index.
pub(crate) const PRICES: &str = "prices = sample_data(\"CPIAUCSL\") |> log\n";
