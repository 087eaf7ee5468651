//! Describes what was understood of a file, and writes the `load` line that reads it.

use unicode_width::UnicodeWidthStr;

use super::assemble::Assembly;
use super::problem::{Problem, Remarks, Result, excerpt};
use super::request::{Pick, Request, Setting};
use super::source::Source;
use super::table::layout::Layout;
use super::{Loaded, understand};
use crate::data::Series;
use crate::data::series::shown;
use crate::suggest::{counted, listing};

/// More arguments than any file needs.
const MOST_SETTINGS: usize = 16;

/// What was understood of a file, ending with the `load` line to paste.
///
/// Where the file holds several series, the line takes the first, and the choices are listed. Where it can be
/// read in two ways, there is a line for each.
pub(crate) fn inspect(path: &str, source: &Source) -> std::result::Result<String, String> {
    let mut search = Search { path, source, questions: Vec::new(), readings: Vec::new() };
    search.try_with(&[]).map_err(|problem| problem.to_string())?;

    let Reading { description, remarks: own, .. } = &search.readings[0];
    let mut parts = vec![description.clone()];
    let questions = search.questions.iter().map(|question| format!("choice: {question}"));
    let notes = own.notes.iter().map(|note| format!("note: {note}"));
    let warnings = own.warnings.iter().chain(&own.gap).map(|warning| format!("warning: {warning}"));
    parts.push(questions.chain(notes).chain(warnings).collect::<Vec<_>>().join("\n"));
    let lines =
        search.readings.iter().map(|reading| reading.line.as_str()).collect::<Vec<_>>().join("\n");
    parts.push(match search.readings.len() {
        1 => lines,
        _ => format!("# The file does not say which of these is right; the summary above is of the first.\n{lines}"),
    });
    parts.retain(|part| !part.is_empty());
    Ok(parts.join("\n\n") + "\n")
}

struct Reading {
    description: String,
    remarks: Remarks,
    line: String,
}

/// Adds the arguments that problems ask for, until the file loads.
struct Search<'a> {
    path: &'a str,
    source: &'a Source,
    /// The problems on the way to the first reading.
    questions: Vec<String>,
    readings: Vec<Reading>,
}

impl Search<'_> {
    fn try_with(&mut self, settings: &[Setting]) -> Result<()> {
        let request =
            settings.iter().fold(Request::default(), |request, setting| request.with(setting));
        let mut remarks = Remarks::default();
        let understood = self.source.open(self.path, &request).and_then(|opened| {
            let kind = &opened.borrow_dependent().description;
            if let Some(loaded) = opened.marked_export(&request) {
                let (facts, column) = describe_marked_export(&loaded);
                return Ok((format!("{}: {kind}\n{facts}", opened.borrow_owner().source), column));
            }
            understand(&opened, &request, &mut remarks, |assembly, remarks| {
                let (facts, column) = describe(assembly, remarks)?;
                Ok((format!("{}: {kind}\n{facts}", assembly.table.sheet.source), column))
            })
        });
        let problem: Problem = match (understood, remarks.doubts.pop()) {
            (Ok((description, column)), None) => {
                let line = self.line(&[settings, column.as_slice()].concat());
                self.readings.push(Reading { description, remarks, line });
                return Ok(());
            }
            (Ok(_), Some(problem)) | (Err(problem), _) => problem,
        };
        let tried = |remedy: &Setting| {
            settings.iter().any(|setting| setting.to_string() == remedy.to_string())
        };
        let is_ambiguity = match problem.remedies.first() {
            Some(remedy) if settings.len() < MOST_SETTINGS && !tried(remedy) => match remedy {
                // A column that may hold codes or a part of the dates has a remedy for each.
                Setting::Where(_) | Setting::MissingGaps => {
                    problem.remedies.len() > 1 && problem.argument.is_none()
                }
                Setting::Column(_) | Setting::Date(_) => false,
                Setting::Sheet(_) | Setting::Member(_) => false,
                Setting::Frequency(_) => problem.argument.is_none(),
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
            if let Err(own) = self.try_with(&[settings, std::slice::from_ref(remedy)].concat()) {
                failure.get_or_insert(own);
            }
            // Any sheet or file will do as an example, but the first may be one that cannot be read.
            if !is_ambiguity
                && (self.readings.len() > before
                    || !matches!(remedy, Setting::Sheet(_) | Setting::Member(_)))
            {
                break;
            }
        }
        failure.filter(|_| self.readings.len() == before).map_or(Ok(()), Err)
    }

    fn line(&self, settings: &[Setting]) -> String {
        let same_kind =
            |a: &Setting, b: &Setting| std::mem::discriminant(a) == std::mem::discriminant(b);
        let is_last = |&(index, setting): &(usize, &Setting)| {
            !settings[index + 1..].iter().any(|later| same_kind(setting, later))
        };
        let arguments =
            settings.iter().enumerate().filter(is_last).map(|(_, setting)| format!(", {setting}"));
        let quotes = if self.path.contains('"') { "\"\"\"" } else { "\"" };
        format!("y = load({quotes}{}{quotes}{})", self.path, arguments.collect::<String>())
    }
}

/// The table in words, and the column that the line should pick.
fn describe(assembly: &Assembly, remarks: &mut Remarks) -> Result<(String, Option<Setting>)> {
    let Assembly { table, timeline, .. } = *assembly;
    let (sheet, header) = (table.sheet, &table.header);
    let loaded = assembly.loaded(remarks)?;

    let number = |row: usize| sheet.row_number(row);
    let (first, last) = (table.rows[0] as usize, table.rows[table.rows.len() - 1] as usize);
    let mut facts = vec![match table.rows.len() {
        1 => format!("data: row {}", number(first)),
        count => format!(
            "data: {}, from row {} to row {}",
            counted(count, "row"),
            number(first),
            number(last)
        ),
    }];
    let frequency = timeline.calendar.frequency().name();
    let example = || {
        format!(
            "{frequency}; \"{}\" is {}",
            excerpt(&table.written_date(timeline.slots[0])),
            timeline.calendar.date(0)
        )
    };
    match (&*table.layout, header.heading.row.map(number)) {
        (Layout::Across(_), _) | (_, Some(0)) => {}
        (_, Some(row)) => facts.push(format!("names: row {row}")),
        (_, None) => facts.push("names: none".to_owned()),
    }
    facts.push(match &*table.layout {
        Layout::Down { dates, .. } => {
            let columns = dates.columns.iter().map(|&column| table.column_place(column));
            format!("dates: {}, {}", listing(columns, "and"), example())
        }
        Layout::Across(dates) => format!("dates: across row {}, {}", number(dates.row), example()),
        Layout::Undated => "dates: none".to_owned(),
    });

    let rows = summaries(&loaded);
    let mut column = None;
    if let Loaded::DataSet(data) = &loaded {
        remarks.warnings.extend(data.problems().map(str::to_owned));
        let lanes =
            data.columns().filter_map(|own| header.names.iter().position(|name| name == own.0));
        let first = lanes.into_iter().find(|&lane| table.other_dates(lane).is_none());
        column = first.map(|first| Setting::Column(header.pick(first)));
    }
    if rows[1][4] != "0" {
        remarks.notes.push(format!("no statistic takes the missing values of `{}`; add `|> drop_missing`, or keep a complete stretch with `window`", rows[1][0]));
    }
    Ok((format!("{}\n\n{}", facts.join("\n"), aligned(&rows)), column))
}

/// What [`describe`] gives, for a file that `export` has marked.
fn describe_marked_export(loaded: &Loaded) -> (String, Option<Setting>) {
    let facts = "dates: as `export` wrote them";
    let column = matches!(loaded, Loaded::DataSet(_)).then_some(Setting::Column(Pick::Number(2)));
    (format!("{facts}\n\n{}", aligned(&summaries(loaded))), column)
}

/// A row of heads, and a row for each series.
fn summaries(loaded: &Loaded) -> Vec<[String; 7]> {
    let mut rows =
        vec![["series", "n", "start", "end", "missing", "first", "last"].map(str::to_owned)];
    match loaded {
        Loaded::Series(series) => rows.push(summary(&series.label().as_str(), series)),
        Loaded::DataSet(data) => {
            rows.extend(data.columns().map(|(name, series)| summary(name, series)))
        }
    }
    rows
}

fn summary(name: &str, series: &Series) -> [String; 7] {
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

/// The rows as columns of text, the first to the left and the rest to the right.
fn aligned(rows: &[[String; 7]]) -> String {
    let widths: [usize; 7] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].width()).max().unwrap_or_default()
    });
    let line = |row: &[String; 7]| {
        let padding = |column: usize| " ".repeat(widths[column] - row[column].width());
        let rest: String =
            (1..7).map(|column| format!("  {}{}", padding(column), row[column])).collect();
        format!("{}{}{rest}", row[0], padding(0))
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}
