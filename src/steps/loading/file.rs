//! The step `load`, the built-in function by which a script reads a data file.
//!
//! `step!` declares its arguments, and the doc comments there are the text of `fracpipe help load`.
//! The function below refuses arguments that contradict each other: `call.refuse(names, reason)`
//! fails if the script gave any of those arguments. It gathers the rest in a `LoadRequest`, and
//! passes that with the file's bytes to `data::load`, which does the reading. The result is a
//! series, or a *data set* of named series.

use super::arguments::{
    CellText, Century, CodePage, Conditions, CountFromOne, Separator, ZoneOffset,
};
use crate::data::{
    self, Arrangement, DataSet, DateOrder, Decimal, FiscalYear, Frequency, Gaps, LoadRequest,
    Loaded, ParseOptions, Pattern, Pick, ReadProblem,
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

impl From<ReadProblem> for StepError {
    fn from(problem: ReadProblem) -> Self {
        Self { message: problem.message, hint: problem.hint, argument: problem.argument }
    }
}

step! {
    /// Reads a series from a text file, a workbook (xlsx, xls or ods) or a Stata file, which may be packed as .gz or .zip.
    ///
    /// If the file has several columns of numbers and you give no `column`, the result is a data
    /// set, which is a collection of named series. If you call that `data`, its series are
    /// `data.gdp` or `data["Adj Close"]`, for example.
    ///
    /// Titles, footers, the separator, the dates and their frequency are detected, so most files need only `path`.
    /// If a file can be read in two ways, the error says which argument to add. In a terminal,
    /// `fracpipe inspect FILE` shows how a file is read, and prints a `load` line to paste into your script.
    LOAD: fn load(LoadArgs {
        /// The path of the file, relative to the folder of the script.
        path: PathArg<'a>,
        /// The column of values, by name or by number (the first is 1). Letter case and spacing do not matter.
        column: Option<Pick>,
        /// The column of dates, or a list of columns that make up the date, such as `["year", "month"]`.
        date: Option<OneOrMany<Pick>>,
        /// The sheet of a workbook, by name or by number (the first is 1).
        sheet: Option<Pick>,
        /// Selects the rows of one series in a file that stacks several. Give columns and their values, as in `{country: "USA", unit: "PC"}`, or only the values, as in `"USA"` or `["USA", "PC"]`.
        r#where: Option<Conditions>,
        /// The frequency of the data, in place of the one that is detected. In a file with several frequencies, it selects one.
        frequency: Option<Frequency>,
        /// The year, quarter or month of the first row, in a file without dates. Without it, such a
        /// file gives undated series. It is an error if the file has dates.
        start: Option<Date>,
        /// The order of day, month and year in dates such as `01/02/2024`. It is ignored if there
        /// are no such dates.
        date_order: Option<DateOrder>,
        /// The century of the earliest year, if years have two digits: with 1900, `70` is 1970.
        /// Later years may run into the next century. It is ignored if years have four digits.
        century: Option<Century>,
        /// The date that 0 stands for, if dates are stored as counts of periods: `@1970-01-01` for R's days, or `@1960Q1` for Stata's quarters.
        origin: Option<Date>,
        /// The decimal mark. The other of the two marks may separate thousands.
        decimal: Option<Decimal>,
        /// Codes for a missing value, such as `-99.99`, `"x"` or a list of several. An empty cell
        /// and the usual marks, such as `NA`, `.` and `#N/A`, are always missing.
        missing: Option<OneOrMany<CellText>>,
        /// Whether a year, quarter or month that has no row in the file is an error or a missing value.
        gaps: Gaps = "\"error\"",
        /// The rows to leave out, by their numbers as a spreadsheet or an error message shows them.
        ignore_rows: Option<OneOrMany<CountFromOne>>,
        /// The character between the columns of a text file, such as `";"`. Write `"tab"` for a tab, and `" "` for any run of spaces.
        separator: Option<Separator>,
        /// The character encoding of a file that is not Unicode, such as `"windows-1252"`.
        encoding: Option<CodePage>,
        /// The file to read from a zip archive that has several, by name or by number (the first is 1).
        file: Option<Pick>,
        /// `"columns"` or `"rows"` if each column, or each row, is a series. `"years_down"` if one
        /// series has a row for each year and a column for each month or quarter, and
        /// `"years_across"` for the reverse. `column` is an error with those two, and `date` with
        /// `"rows"` or `"years_across"`.
        layout: Option<Arrangement>,
        /// The number of the row that names the columns, or 0 if none does. The rows above it are left out.
        header: Option<usize>,
        /// The format of the dates, in the codes of `strptime`: `"%d%m%y"` for 310170, or `"%Y %j"`
        /// for a year and a day of the year in two columns. Giving `date_order` or `origin` too is
        /// an error.
        date_format: Option<Pattern>,
        /// For fiscal years that do not start in January, whether the year in the file is the
        /// calendar year in which the fiscal year starts, or that in which it ends. The first month
        /// is found from the order of the rows, and the series gets calendar dates.
        fiscal_year: Option<FiscalYear>,
        /// Converts time stamps to this time zone, in hours ahead of UTC. A stamp without a zone is taken as UTC, unless you give `written_at_offset`.
        utc_offset: Option<ZoneOffset>,
        /// Whether to give a data set even if there is only one series.
        data_set: bool = "false",
        /// The time zone of time stamps that state none, in hours ahead of UTC. This only declares
        /// their zone; `utc_offset` converts them to another.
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
        // The regular frequencies are annual, quarterly and monthly.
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
    let request = LoadRequest {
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
        // The options that are needed to split the file into rows and cells.
        opening: ParseOptions {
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
    // Notes say what was done to the data, and warnings what looks wrong with them. A jump in daily
    // dates is a warning of its own kind (`Caution`), so that a script can silence it separately.
    remarks.notes.into_iter().for_each(|note| call.note(note));
    remarks.warnings.into_iter().for_each(|warning| call.warn(Caution::DoubtfulReading, warning));
    remarks.gap.into_iter().for_each(|warning| call.warn(Caution::Gap, warning));
    Ok(match loaded {
        Loaded::Series(series) if args.data_set => Loaded::DataSet(DataSet::of_one(series)),
        loaded => loaded,
    })
}
