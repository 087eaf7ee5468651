//! The command `fracpipe inspect`: describes how a data file is read, and writes the call of `load`
//! by which a script would read it.
//!
//! It starts by loading the file without arguments. That may give an error, or succeed with a
//! *doubt*, which says that the file could be read in another way. Either may come with *remedies*,
//! which are arguments of `load` that would settle it. These are added, and the file loaded again,
//! until it loads without an error or a doubt. Each set of arguments that does so is a *reading*.

use unicode_width::UnicodeWidthStr;

use super::problem::{ReadProblem, ReadRemarks, Result, excerpt};
use super::request::{LoadArgument, LoadRequest, Pick};
use super::sniff::DataRows;
use super::source::DataSource;
use super::spec::DateLayout;
use super::{Loaded, LoadedTable, load_table};
use crate::data::Series;
use crate::data::series::shown;
use crate::suggest::{counted, listing};

/// The most arguments that the search adds to a `load`, which is more than any file needs.
const MOST_SETTINGS: usize = 16;

/// The column headings of the table in which each series is summed up.
const SUMMARY_HEADS: [&str; 7] = ["series", "n", "start", "end", "missing", "first", "last"];

/// One row of the table in which each series is summed up.
type SummaryRow = [String; SUMMARY_HEADS.len()];

/// Describes how a file is read, and ends with the `load` line to paste into a script.
///
/// Where the file holds several series, the line takes the first, and the choices are listed. Where
/// it can be read in two ways, there is a line for each.
pub(crate) fn inspect(path: &str, source: &DataSource) -> std::result::Result<String, String> {
    let mut search = ArgumentSearch { path, source, questions: Vec::new(), readings: Vec::new() };
    search.try_with(&[]).map_err(|problem| problem.to_string())?;

    let Interpretation { description, remarks, .. } = &search.readings[0];
    let mut parts = vec![description.clone()];
    let questions = search.questions.iter().map(|question| format!("choice: {question}"));
    let notes = remarks.notes.iter().map(|note| format!("note: {note}"));
    // `gap` is one more warning, of a jump in daily dates.
    let warnings =
        remarks.warnings.iter().chain(&remarks.gap).map(|warning| format!("warning: {warning}"));
    parts.push(questions.chain(notes).chain(warnings).collect::<Vec<_>>().join("\n"));
    let lines = search
        .readings
        .iter()
        .map(|reading| reading.load_line.as_str())
        .collect::<Vec<_>>()
        .join("\n");
    parts.push(match search.readings.len() {
        1 => lines,
        _ => format!("# The file does not say which of these is right; the summary above is of the first.\n{lines}"),
    });
    parts.retain(|part| !part.is_empty());
    Ok(parts.join("\n\n") + "\n")
}

/// One way of reading the file that leaves no error and no doubt.
struct Interpretation {
    /// The kind of file, the places of its names, dates and data, and a summary of its series.
    description: String,
    remarks: ReadRemarks,
    /// The line of script that reads the file in this way.
    load_line: String,
}

/// What was read from a sheet, in words.
struct TableDescription {
    text: String,
    /// The argument that picks the first series, if the table has several.
    first_column: Option<LoadArgument>,
}

/// A depth-first search for the arguments with which a file loads.
struct ArgumentSearch<'a> {
    path: &'a str,
    source: &'a DataSource,
    /// The errors and doubts that were met on the way to the first reading.
    questions: Vec<String>,
    /// The ways of reading the file that have been found.
    readings: Vec<Interpretation>,
}

impl ArgumentSearch<'_> {
    /// Loads the file with these arguments, and records the reading. If there is an error or a
    /// doubt, tries again with its remedies. If they are rival ways to read the same data, each is
    /// tried. If they only pick among series, sheets or files, the first serves as an example.
    fn try_with(&mut self, settings: &[LoadArgument]) -> Result<()> {
        let request =
            settings.iter().fold(LoadRequest::default(), |request, setting| request.with(setting));
        let mut remarks = ReadRemarks::default();
        let understood = self.source.open(self.path, &request).and_then(|opened| {
            // `opened` pairs the unpacked bytes (its owner) with the parsed file (its dependent).
            let kind = &opened.borrow_dependent().description;
            // A file that a script's `export` wrote with a marker column needs no guessing.
            if let Some(loaded) = opened.marked_export(&request) {
                let source = opened.borrow_owner().source.to_string();
                return Ok((format!("{source}: {kind}"), describe_marked_export(&loaded)));
            }
            let table = load_table(&opened, &request, &mut remarks)?;
            Ok((format!("{}: {kind}", table.sheet.source), describe(&table, &mut remarks)))
        });
        let problem: ReadProblem = match (understood, remarks.doubts.pop()) {
            (Ok((title, TableDescription { text, first_column })), None) => {
                let load_line = self.load_line(&[settings, first_column.as_slice()].concat());
                let description = format!("{title}\n{text}");
                self.readings.push(Interpretation { description, remarks, load_line });
                return Ok(());
            }
            (Ok(_), Some(problem)) | (Err(problem), _) => problem,
        };
        let tried = |remedy: &LoadArgument| {
            settings.iter().any(|setting| setting.to_string() == remedy.to_string())
        };
        // Without a remedy that is still untried, the problem is final. `problem.argument` is set
        // if an argument of `load` is at fault, and not an ambiguity in the file.
        let is_ambiguity = match problem.remedies.first() {
            Some(remedy) if settings.len() < MOST_SETTINGS && !tried(remedy) => match remedy {
                // These offer a choice only if a column can be read in two ways, each with a
                // remedy: as names of series, such as `MAR` for Morocco, or as the months of the
                // dates.
                LoadArgument::Where(_) | LoadArgument::MissingGaps => {
                    problem.remedies.len() > 1 && problem.argument.is_none()
                }
                LoadArgument::Column(_) | LoadArgument::Date(_) => false,
                // `Member` picks a file within an archive.
                LoadArgument::Sheet(_) | LoadArgument::Member(_) => false,
                LoadArgument::Frequency(_) => problem.argument.is_none(),
                _ => true,
            },
            _ => return Err(problem),
        };
        if self.readings.is_empty() {
            self.questions.push(problem.to_string());
        }
        let mut failure = None;
        let before = self.readings.len();
        for remedy in &problem.remedies {
            if let Err(error) = self.try_with(&[settings, std::slice::from_ref(remedy)].concat()) {
                failure.get_or_insert(error);
            }
            // Any sheet or file will do as an example, but the first may be one that cannot be
            // read.
            if !is_ambiguity
                && (self.readings.len() > before
                    || !matches!(remedy, LoadArgument::Sheet(_) | LoadArgument::Member(_)))
            {
                break;
            }
        }
        // Fail only if no remedy led to a reading.
        failure.filter(|_| self.readings.len() == before).map_or(Ok(()), Err)
    }

    /// Writes the `load` line with these arguments. Of several that set the same thing, the last
    /// holds.
    fn load_line(&self, settings: &[LoadArgument]) -> String {
        let same_kind = |a: &LoadArgument, b: &LoadArgument| {
            std::mem::discriminant(a) == std::mem::discriminant(b)
        };
        let is_last = |&(index, setting): &(usize, &LoadArgument)| {
            !settings[index + 1..].iter().any(|later| same_kind(setting, later))
        };
        let arguments =
            settings.iter().enumerate().filter(is_last).map(|(_, setting)| format!(", {setting}"));
        let quotes = if self.path.contains('"') { "\"\"\"" } else { "\"" };
        format!("y = load({quotes}{}{quotes}{})", self.path, arguments.collect::<String>())
    }
}

/// Says where the table has its data, names and dates, and sums up its series.
fn describe(loaded_table: &LoadedTable, remarks: &mut ReadRemarks) -> TableDescription {
    // `sniffed` has what was guessed about the sheet. Its `spec.positions` are the rows of the
    // observations (columns, if the dates run across), earliest first, and `calendar` has their
    // dates.
    let LoadedTable { loaded, sheet, sniffed, calendar } = loaded_table;
    let table = sniffed.spec.table(sheet);
    let header = &table.header;

    let number = |row: usize| sheet.row_number(row);
    let DataRows { first, last, count } = sniffed.data_rows;
    let mut facts = vec![match count {
        1 => format!("data: row {}", number(first)),
        _ => format!(
            "data: {}, from row {} to row {}",
            counted(count, "row"),
            number(first),
            number(last)
        ),
    }];
    let frequency = calendar.frequency().name();
    let example = || {
        format!(
            "{frequency}; \"{}\" is {}",
            excerpt(&table.written_date(sniffed.spec.positions[0])),
            calendar.date(0)
        )
    };
    // Only a Stata file has a row numbered 0, and its names are in no row that the user sees.
    match (&table.layout, header.rows.names_row.map(number)) {
        (DateLayout::Across(_), _) | (_, Some(0)) => {}
        (_, Some(row)) => facts.push(format!("names: row {row}")),
        (_, None) => facts.push("names: none".to_owned()),
    }
    facts.push(match &table.layout {
        DateLayout::Down { dates, .. } => {
            let columns = dates.columns.iter().map(|&column| table.column_place(column));
            format!("dates: {}, {}", listing(columns, "and"), example())
        }
        DateLayout::Across(dates) => {
            format!("dates: across row {}, {}", number(dates.row), example())
        }
        DateLayout::Undated => "dates: none".to_owned(),
    });

    let rows = summaries(loaded);
    let mut first_column = None;
    if let Loaded::DataSet(data) = loaded {
        // A data set is several named series. Each column that could not be read gives a warning.
        remarks.warnings.extend(data.problems().map(str::to_owned));
        // The example is the first readable column whose values do not seem to belong with a
        // different column of dates. A candidate's `line` is the index of its column.
        let candidate = |name: &str| {
            sniffed.candidates.iter().find(|candidate| header.names[candidate.line] == name)
        };
        let mut readable = data.columns().filter_map(|(name, _)| candidate(name));
        let first = readable.find(|candidate| !candidate.has_other_dates);
        first_column = first.map(|candidate| LoadArgument::Column(header.pick(candidate.line)));
    }
    // Row 0 has the headings, so this is the first series.
    let [first_name, _, _, _, missing_count, ..] = &rows[1];
    if missing_count != "0" {
        remarks.notes.push(format!("no statistic takes the missing values of `{first_name}`; add `|> drop_missing`, or keep a complete stretch with `window`"));
    }
    TableDescription { text: format!("{}\n\n{}", facts.join("\n"), aligned(&rows)), first_column }
}

/// Sums up the series of a file that fracpipe's `export` wrote and marked, about which nothing is
/// guessed.
fn describe_marked_export(loaded: &Loaded) -> TableDescription {
    let text = format!("dates: as `export` wrote them\n\n{}", aligned(&summaries(loaded)));
    // Column 1 holds the dates.
    let first_column =
        matches!(loaded, Loaded::DataSet(_)).then_some(LoadArgument::Column(Pick::Number(2)));
    TableDescription { text, first_column }
}

/// The table that sums up what was loaded: a row of headings, and then a row for each series.
fn summaries(loaded: &Loaded) -> Vec<SummaryRow> {
    let mut rows = vec![SUMMARY_HEADS.map(str::to_owned)];
    match loaded {
        Loaded::Series(series) => rows.push(summary(&series.label().as_str(), series)),
        Loaded::DataSet(data) => {
            rows.extend(data.columns().map(|(name, series)| summary(name, series)))
        }
    }
    rows
}

fn summary(name: &str, series: &Series) -> SummaryRow {
    let (values, last) = (series.values(), series.len() - 1);
    let missing = values.iter().filter(|value| value.is_nan()).count();
    [
        excerpt(name),
        series.len().to_string(),
        series.date(0).to_string(),
        series.date(last).to_string(),
        missing.to_string(),
        shown(values[0]),
        shown(values[last]),
    ]
}

/// Lays the rows out as text, with the first column aligned to the left and the others to the
/// right.
fn aligned(rows: &[SummaryRow]) -> String {
    let widths: [usize; SUMMARY_HEADS.len()] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].width()).max().unwrap_or_default()
    });
    let line = |row: &SummaryRow| {
        let padding = |column: usize| " ".repeat(widths[column] - row[column].width());
        let rest: String =
            (1..row.len()).map(|column| format!("  {}{}", padding(column), row[column])).collect();
        format!("{}{}{rest}", row[0], padding(0))
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}
