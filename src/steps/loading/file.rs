//! The step `load`, the built-in function by which a script reads a data file.
//!
//! `step!` declares its arguments, and the doc comments there are the text of `fracpipe help load`.
//! The function below refuses arguments that contradict each other, gathers the rest in a
//! `Request`, and passes that with the file's bytes to `data::load`, which does the reading. The
//! result is a series, or a *data set* of named series.

use super::arguments::{
    CellText, Century, CodePage, Conditions, CountFromOne, Separator, ZoneOffset,
};
use crate::data::{
    self, Arrangement, DataSet, DateOrder, Decimal, FiscalYear, Frequency, Gaps, Loaded, Opening,
    Pattern, Pick, Problem, Request,
};
use crate::steps::prelude::*;

impl IntoValue for Loaded {
    const TYPE: Type = Type::OneOf(&[Type::Series, Type::DataSet]);
    fn into_value(self) -> Value {
        match self {
            Self::Series(series) => series.into_value(),
            Self::DataSet(data) => data.into_value(),
        }
    }
}

impl From<Problem> for StepError {
    fn from(problem: Problem) -> Self {
        Self { message: problem.message, hint: problem.hint, argument: problem.argument }
    }
}

step! {
    /// Reads a series from a text file, a workbook (xlsx, xls or ods) or a Stata file, which may be packed as .gz or .zip.
    ///
    /// If the file has several columns of numbers and none is named, the result is a data set, whose series are
    /// `data.gdp` or `data["Adj Close"]`. Titles, footers, the separator, the dates and their frequency are
    /// found without help. Where a file can be read in two ways, the error names the argument that decides.
    /// `fracpipe inspect FILE` shows what was understood, and prints the line to paste.
    LOAD: fn load(LoadArgs {
        /// The file, relative to the script.
        path: PathArg<'a>,
        /// The column of values, by name or by its place from 1. Letter case and spacing do not matter.
        column: Option<Pick>,
        /// The column of dates, or a list such as `["year", "month"]`.
        date: Option<OneOrMany<Pick>>,
        /// The sheet of a workbook, by name or by its place from 1.
        sheet: Option<Pick>,
        /// The rows of one series among several: `{country: "USA", unit: "PC"}`, or just `"USA"` or `["USA", "PC"]`.
        r#where: Option<Conditions>,
        /// The frequency, if it should not be inferred; or the one to take from a file that has several.
        frequency: Option<Frequency>,
        /// The year, quarter or month of the first row, in a file without dates.
        start: Option<Date>,
        /// The order of day, month and year in dates such as `01/02/2024`.
        date_order: Option<DateOrder>,
        /// The century of the earliest two-digit year, such as 1900.
        century: Option<Century>,
        /// The date that 0 stands for, where dates are counts: `@1970-01-01` from R, or `@1960Q1` for Stata's quarters.
        origin: Option<Date>,
        /// The decimal mark. The other one may separate thousands.
        decimal: Option<Decimal>,
        /// Further marks of a missing value, such as `-99.99` or `"x"`.
        missing: Option<OneOrMany<CellText>>,
        /// What a year, quarter or month without a row is: an error, or a missing value.
        gaps: Gaps = "\"error\"",
        /// The numbers of rows to leave out, as messages and spreadsheets count them.
        ignore_rows: Option<OneOrMany<CountFromOne>>,
        /// The mark between the cells of a text file, or `"tab"`, or `" "` for any run of spaces.
        separator: Option<Separator>,
        /// The code page of a file that is not Unicode, such as `"windows-1252"`.
        encoding: Option<CodePage>,
        /// The file within a zip archive that has several, by name or by its place from 1.
        file: Option<Pick>,
        /// Whether the series are columns or rows; or, for one series by years and months or quarters, which way the years run.
        layout: Option<Arrangement>,
        /// The number of the row that names the columns, or 0 if none does. The rows above it are left out.
        header: Option<usize>,
        /// How the dates are written, as for `strptime`: `"%d%m%y"`, or `"%Y %j"` for two columns.
        date_format: Option<Pattern>,
        /// Whether a year that does not open in January is named for the calendar year of its start or of its end.
        fiscal_year: Option<FiscalYear>,
        /// The time zone to turn time stamps into, in hours ahead of UTC. A stamp without a zone is taken as UTC, unless `written_at_offset` states one.
        utc_offset: Option<ZoneOffset>,
        /// Whether to give a data set even if there is only one series.
        data_set: bool = "false",
        /// The time zone in which time stamps without one are written, in hours ahead of UTC. They keep their clock readings.
        written_at_offset: Option<ZoneOffset>,
    }) -> Loaded;
    example: r#"france = load("oecd.csv", where: {LOCATION: "FRA"})"#;
}

fn load(call: &mut Call, args: LoadArgs) -> StepResult<Loaded> {
    let date = args.date.map_or(Vec::new(), |OneOrMany(columns)| columns);
    if call.given("date") && !(1..=6).contains(&date.len()) {
        return Err(StepError::new(
            "`date` takes one to six columns, each a finer part of the date",
        )
        .at("date"));
    } else if !date.is_empty() && args.frequency == Some(Frequency::Undated) {
        return Err(StepError::new("an undated series has no column of dates").at("date"));
    }
    if args.frequency == Some(Frequency::Undated) {
        call.refuse(
            &["layout", "date_format", "fiscal_year", "utc_offset", "written_at_offset"],
            "on an undated series",
        )?;
    } else if args.date_format.is_some() {
        call.refuse(&["date_order", "origin"], "beside `date_format`")?;
    }
    match args.layout {
        Some(Arrangement::Rows) => call.refuse(&["date"], "where the dates are a row")?,
        Some(Arrangement::YearsAcross) => call.refuse(&["date", "column"], "in this layout")?,
        Some(Arrangement::YearsDown) => call.refuse(&["column"], "in this layout")?,
        _ => {}
    }
    if let Some(start) = args.start {
        let stated = args
            .frequency
            .filter(|&stated| stated != Frequency::Undated)
            .unwrap_or(start.frequency);
        if !start.frequency.is_regular() {
            return Err(StepError::new(
                "`start` must be a year, a quarter or a month, such as @1970-01",
            )
            .at("start"));
        } else if stated != start.frequency {
            return Err(StepError::new(format!(
                "`start` is {}, but `frequency` is {}",
                start.frequency.name(),
                stated.name()
            ))
            .at("start"));
        }
    }
    let request = Request {
        column: args.column,
        date,
        sheet: args.sheet,
        conditions: args.r#where.map_or(Vec::new(), |Conditions(conditions)| conditions),
        frequency: args.frequency,
        start: args.start,
        date_order: args.date_order,
        century: args.century.map(|Century(first_year)| first_year),
        origin: args.origin,
        layout: args.layout,
        date_format: args.date_format,
        fiscal_year: args.fiscal_year,
        utc_offset: args.utc_offset.map(|ZoneOffset(seconds)| seconds),
        written_at_offset: args.written_at_offset.map(|ZoneOffset(seconds)| seconds),
        missing: args
            .missing
            .into_iter()
            .flat_map(|OneOrMany(marks)| marks)
            .map(|CellText(mark)| mark)
            .collect(),
        gaps: args.gaps,
        opening: Opening {
            member: args.file,
            header: args.header,
            decimal: args.decimal,
            ignore_rows: args
                .ignore_rows
                .into_iter()
                .flat_map(|OneOrMany(rows)| rows)
                .map(|CountFromOne(row)| row)
                .collect(),
            separator: args.separator.map(|Separator(byte)| byte),
            encoding: args.encoding.map(|CodePage(encoding)| encoding),
        },
    };
    let PathArg(path) = args.path;
    let (loaded, remarks) = data::load(&path.as_str(), &*call.read(args.path)?, &request)?;
    remarks.notes.into_iter().for_each(|note| call.note(note));
    remarks.warnings.into_iter().for_each(|warning| call.warn(Caution::DoubtfulReading, warning));
    remarks.gap.into_iter().for_each(|warning| call.warn(Caution::Gap, warning));
    Ok(match loaded {
        Loaded::Series(series) if args.data_set => Loaded::DataSet(DataSet::of_one(series)),
        loaded => loaded,
    })
}
