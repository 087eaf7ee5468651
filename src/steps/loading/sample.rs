//! The step `sample_data`, a built-in function that gives example series without any file.
//!
//! The CSV files in `pipelines/data` are compiled into the program, and parsed at each call by the
//! same reader as a user's files. The doc comments in `step!` are the text of `fracpipe help`.

use crate::data::{self, LoadRequest, Loaded};
use crate::steps::prelude::*;

// This declares the enum, and the word by which a script names each variant.
choice!(enum BundledSeries {
    "CPIAUCSL" => AdjustedPrices,
    "CPIAUCNS" => Prices,
    "GDPC1" => Output,
    "UNRATE" => Unemployment,
    "FEDFUNDS" => FundsRate,
    "GS10" => TenYearYield,
    "Nile" => Nile,
});

step! {
    /// A public-domain series that is built into the program, for examples and practice.
    ///
    /// The US series are the 2022 vintage from FRED, and end in September 2022: consumer prices with
    /// seasonal adjustment (`"CPIAUCSL"`, from 1947) and without (`"CPIAUCNS"`, from 1913), quarterly real
    /// GDP (`"GDPC1"`, from 1947), the unemployment rate (`"UNRATE"`, from 1948), the federal funds rate
    /// (`"FEDFUNDS"`, from 1954) and the ten-year Treasury yield (`"GS10"`, from 1953). All but GDP
    /// are monthly. `"Nile"` is the river's annual flow at Aswan from 1871 to 1970.
    SAMPLE_DATA: fn sample_data(SampleDataArgs {
        /// The name of the series.
        name: BundledSeries,
    }) -> Series;
    example: r#"unemployment = sample_data("UNRATE")"#;
}

fn sample_data(_: &mut Call, args: SampleDataArgs) -> StepResult<Series> {
    macro_rules! bundled {
        ($file:literal) => {
            ($file, include_str!(concat!("../../../pipelines/data/", $file)))
        };
    }
    let (file, text) = match args.name {
        BundledSeries::AdjustedPrices => bundled!("CPIAUCSL.csv"),
        BundledSeries::Prices => bundled!("CPIAUCNS.csv"),
        BundledSeries::Output => bundled!("GDPC1.csv"),
        BundledSeries::Unemployment => bundled!("UNRATE.csv"),
        BundledSeries::FundsRate => bundled!("FEDFUNDS.csv"),
        BundledSeries::TenYearYield => bundled!("GS10.csv"),
        BundledSeries::Nile => bundled!("Nile.csv"),
    };
    let source = data::DataSource::new(text.as_bytes().to_vec());
    let (loaded, _remarks) = data::load(file, &source, &LoadRequest::default())?;
    match loaded {
        Loaded::Series(series) => Ok(series),
        Loaded::DataSet(_) => Err(format!("{file} holds more than one series").into()),
    }
}
