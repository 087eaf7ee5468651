//! `sample_data`: the files in `pipelines/data`, built into the program.

use crate::data::{self, Loaded, Request};
use crate::steps::prelude::*;

choice!(enum Bundled {
    "CPIAUCSL" => AdjustedPrices,
    "CPIAUCNS" => Prices,
    "GDPC1" => Output,
    "UNRATE" => Unemployment,
    "FEDFUNDS" => FundsRate,
    "GS10" => TenYearYield,
    "Nile" => Nile,
});

step! {
    /// A public-domain series that is built into the program, for examples and first steps.
    ///
    /// The US series are the 2022 vintage from FRED, and end in September 2022: consumer prices with
    /// seasonal adjustment (`"CPIAUCSL"`, from 1947) and without (`"CPIAUCNS"`, from 1913), quarterly real
    /// GDP (`"GDPC1"`, from 1947), the unemployment rate (`"UNRATE"`, from 1948), the federal funds rate
    /// (`"FEDFUNDS"`, from 1954) and the ten-year Treasury yield (`"GS10"`, from 1953). `"Nile"` is the
    /// river's annual flow at Aswan from 1871 to 1970.
    SAMPLE_DATA: fn sample_data(SampleDataArgs {
        /// The name of the series.
        name: Bundled,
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
        Bundled::AdjustedPrices => bundled!("CPIAUCSL.csv"),
        Bundled::Prices => bundled!("CPIAUCNS.csv"),
        Bundled::Output => bundled!("GDPC1.csv"),
        Bundled::Unemployment => bundled!("UNRATE.csv"),
        Bundled::FundsRate => bundled!("FEDFUNDS.csv"),
        Bundled::TenYearYield => bundled!("GS10.csv"),
        Bundled::Nile => bundled!("Nile.csv"),
    };
    match data::load(file, &data::Source::new(text.as_bytes().to_vec()), &Request::default())?.0 {
        Loaded::Series(series) => Ok(series),
        Loaded::DataSet(_) => Err(format!("{file} holds more than one series").into()),
    }
}
