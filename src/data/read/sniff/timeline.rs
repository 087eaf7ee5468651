//! The third stage of guessing how to read a data file: settles the dates of the rows, puts the
//! observations in order, and chooses their frequency.
//!
//! The *request* is the arguments of the user's call to `load`. The earlier stages gave a
//! [`Selection`], which is a table with the rows of it that the request picks. The *position* of an
//! observation is its row, or its column if the dates run across. The *ordinal* of a date is its
//! count of periods from a fixed origin. A *calendar* gives the date of each observation: it is
//! `Regular` if they are consecutive periods, and `Listed` if they have gaps.
//!
//! Frequencies compare from annual, the lowest, up to intraday, whose periods are seconds. The
//! frequency *undated* means that observations go by number. `date.first_in(frequency)` converts a
//! date to the first period of that frequency which overlaps it.

use std::collections::BTreeMap;

use super::dates::{self, DateGuess, numerals};
use super::fiscal::{settle_fiscal_years, year_label};
use super::selection::Selection;
use crate::data::date::SECONDS_PER_DAY;
use crate::data::read::cell::{Numerals, is_missing};
use crate::data::read::problem::{ReadProblem, ReadRemarks, Result};
use crate::data::read::request::{LoadArgument, LoadRequest};
use crate::data::read::spec::{DateRules, SheetTable};
use crate::data::spacing::{longest_step, median_step};
use crate::data::zone::Zone;
use crate::data::{Calendar, Date, Frequency};
use crate::suggest::listing;

/// The observations of a table, earliest first, and their dates.
pub(super) struct Timeline {
    pub(super) positions: Vec<u32>,
    /// The date of each position.
    pub(super) calendar: Calendar,
    /// The rules that give `calendar` from the cells, or `None` if the dates do not come from the
    /// cells.
    pub(super) rules: Option<DateRules>,
    /// The time zone, if the dates are time stamps in a known zone.
    pub(super) zone: Option<Zone>,
}

/// Finds the timeline of the picked rows. Also returns the selection, without any rows whose dates
/// have another frequency than the one that the request asks for.
pub(super) fn find<'a>(
    selection: Selection<'a>,
    request: &LoadRequest,
    remarks: &mut ReadRemarks,
) -> Result<(Selection<'a>, Timeline)> {
    require_applicable_arguments(&selection.table, request)?;
    let (selection, timeline) = if selection.table.is_dated() {
        from_dates(selection, request, remarks)?
    } else {
        let positions = selection.positions();
        (selection, Timeline { positions, calendar: Calendar::UNDATED, rules: None, zone: None })
    };
    // Warns if a column of text, such as countries, shows that one series follows another.
    selection.warn_of_splice(remarks);
    let timeline = with_stated_start(timeline, &selection.table.sheet.source, request, remarks)?;
    Ok((selection, timeline))
}

/// Fails if the request has an argument about dates of a kind that the table does not have.
fn require_applicable_arguments(table: &SheetTable, request: &LoadRequest) -> Result<()> {
    // `origin` is the date that 0 stands for, where the cells count periods (`Numerals::Count`).
    // `written_at_offset` is the time zone of time stamps that give none.
    if request.origin.is_some() && !matches!(numerals(table), Numerals::Count(_)) {
        let message = format!(
            "`origin` is for dates that are counts, and none were found in {}",
            table.sheet.source
        );
        return Err(ReadProblem::new(message).hint("name their column with `date:`").at("origin"));
    }
    if request.written_at_offset.is_some() && !table.is_dated() {
        let message = format!(
            "`written_at_offset` is for time stamps, and none were found in {}",
            table.sheet.source
        );
        return Err(ReadProblem::new(message)
            .hint("name their column with `date:`, and their spelling with `date_format:`")
            .at("written_at_offset"));
    }
    Ok(())
}

/// Does the work of [`find`] for a table that has dates or observation numbers.
fn from_dates<'a>(
    selection: Selection<'a>,
    request: &LoadRequest,
    remarks: &mut ReadRemarks,
) -> Result<(Selection<'a>, Timeline)> {
    let (table, mut positions) = (&selection.table, selection.positions());
    // Besides the dates, this gives how they were parsed, whether a spreadsheet had swapped day and
    // month, and what was done about time zones. These go into the `rules` below.
    let DateGuess { mut dates, convention, swaps_iso_dates, clock } =
        dates::find(table, &positions, request, remarks)?;
    let is_mixed = keep_one_frequency(table, &mut positions, &mut dates, request)?;
    // If the written years do not start in January, this moves each date into its calendar year.
    let fiscal_calendar = settle_fiscal_years(table, &positions, &mut dates, request, remarks)?;
    let mut frequency = dates[0].frequency;
    let mut ordinals: Vec<i64> = dates.into_iter().map(|date| date.ordinal).collect();
    ordinals.shrink_to_fit();

    let selection = selection.restricted_to(&positions, remarks)?;
    let table = &selection.table;
    sort(table, &mut positions, &mut ordinals, frequency, remarks);
    require_distinct(&selection, &positions, &ordinals, frequency)?;
    if frequency != Frequency::Undated {
        // Among dates of several frequencies, `frequency:` has picked the rows, and asks for no
        // conversion.
        let stated = request.frequency.filter(|_| !is_mixed);
        drop_padding(table, &mut positions, &mut ordinals, frequency, request);
        frequency = convert(table, &positions, &mut ordinals, frequency, stated, remarks)?;
    }
    let rules = DateRules {
        convention,
        swaps_iso_dates,
        clock_change: clock.change,
        fiscal_calendar,
        frequency,
    };
    let calendar = Calendar::from_ordinals(frequency, ordinals);
    Ok((selection, Timeline { positions, calendar, rules: Some(rules), zone: clock.zone }))
}

/// Dates an undated timeline from the request's `start`, or notes that it stays undated. Fails if
/// `start` or `frequency` does not suit the file, which is called `source` in messages.
fn with_stated_start(
    timeline: Timeline,
    source: &str,
    request: &LoadRequest,
    remarks: &mut ReadRemarks,
) -> Result<Timeline> {
    let count = timeline.positions.len() as i64;
    match (timeline.calendar.frequency(), request.start, request.frequency) {
        (Frequency::Undated, Some(start), _) => match timeline.calendar {
            // `Date::position` is the date as a year with a fraction.
            Calendar::Regular(_) if start.shifted(count).position() < 10_000.0 => {
                Ok(Timeline { calendar: Calendar::Regular(start), rules: None, ..timeline })
            }
            Calendar::Regular(_) => {
                Err(ReadProblem::new(format!("the rows of {source} would run past the year 9999")).at("start"))
            }
            Calendar::Listed(..) => {
                Err(ReadProblem::new(format!("the observation numbers in {source} have gaps")).at("start"))
            }
        },
        (Frequency::Undated, None, None) => {
            remarks.notes.push(format!("{source} has no dates, so its observations go by number; `date:` names a column of dates, and `start:` supplies them"));
            Ok(timeline)
        }
        (Frequency::Undated, None, Some(stated)) if stated != Frequency::Undated => {
            Err(ReadProblem::new(format!(
                "{source} has no dates to make it {}",
                stated.name()
            ))
            .hint("give the date of its first row, as in `start: @1970-01`")
            .at("frequency"))
        }
        (_, Some(_), _) => {
            Err(ReadProblem::new(format!("`start` is for a file without dates, but {source} has them"))
                .hint("`window` keeps part of a series, and `frequency: \"undated\"` sets the file's dates aside")
                .at("start"))
        }
        _ => Ok(timeline),
    }
}

/// If the dates have several frequencies, keeps those of the frequency that the request states, and
/// returns true. Fails if it states none of them.
fn keep_one_frequency(
    table: &SheetTable,
    positions: &mut Vec<u32>,
    dates: &mut Vec<Date>,
    request: &LoadRequest,
) -> Result<bool> {
    if dates.iter().all(|date| date.frequency == dates[0].frequency) {
        return Ok(false);
    }
    // Some programs leave out the time at midnight.
    if dates.iter().any(|date| date.frequency == Frequency::Intraday) {
        let days = dates.iter_mut().filter(|date| date.frequency == Frequency::Daily);
        days.for_each(|date| *date = date.first_in(Frequency::Intraday));
    }
    // For each frequency, the position of its first date and the number of its dates.
    let mut found: BTreeMap<Frequency, (u32, usize)> = BTreeMap::new();
    for (date, &position) in dates.iter().zip(&*positions) {
        let (_, count) = found.entry(date.frequency).or_insert((position, 0));
        *count += 1;
    }
    if found.len() == 1 {
        return Ok(false);
    }
    let Some(wanted) = request.frequency.filter(|wanted| found.contains_key(wanted)) else {
        let described = found.iter().map(|(frequency, &(position, count))| {
            format!("{count} {} from {}", frequency.name(), table.short_place(position))
        });
        return Err(ReadProblem::new(format!(
            "{} has dates of several frequencies: {}",
            table.sheet.source,
            listing(described, "and")
        ))
        .choose("pick one", found.keys().rev().copied().map(LoadArgument::Frequency))
        .at("frequency"));
    };
    let mut kept = dates.iter().map(|date| date.frequency == wanted);
    positions.retain(|_| kept.next() == Some(true));
    dates.retain(|date| date.frequency == wanted);
    Ok(true)
}

/// Sorts the positions and their ordinals by date. Warns unless the file simply has the latest date
/// first, or the latest year first.
fn sort(
    table: &SheetTable,
    positions: &mut Vec<u32>,
    ordinals: &mut Vec<i64>,
    frequency: Frequency,
    remarks: &mut ReadRemarks,
) {
    if ordinals.is_sorted() {
        return;
    } else if ordinals.is_sorted_by(|a, b| a > b) {
        ordinals.reverse();
        return positions.reverse();
    }
    let rises = ordinals[0] <= ordinals[ordinals.len() - 1];
    let at = ordinals.windows(2).position(|pair| (pair[0] < pair[1]) != rises).unwrap_or_default();
    // If the year has a cell of its own (`year_label`), a file may well list the latest year first,
    // with the months or quarters of each year rising.
    let year = |ordinal: &i64| Date::new(frequency, *ordinal).first_in(Frequency::Annual).ordinal;
    let is_by_years = frequency.per_year() > 1
        && year_label(table, positions[0]).is_some()
        && ordinals.is_sorted_by_key(|ordinal| (-year(ordinal), *ordinal));
    if !is_by_years {
        remarks.warnings.push(format!(
            "the dates in {} are out of order, first at {}, and were sorted",
            table.sheet.source,
            table.short_place(positions[at + 1])
        ));
    }
    let mut pairs: Vec<(i64, u32)> =
        ordinals.iter().copied().zip(positions.iter().copied()).collect();
    pairs.sort_unstable();
    (*ordinals, *positions) = pairs.into_iter().unzip();
}

/// Fails if a date occurs twice among the sorted `ordinals`. The error says what seems to be the
/// cause: several tables above each other (*blocks*), several series, or a typing error (a *slip*).
fn require_distinct(
    selection: &Selection,
    positions: &[u32],
    ordinals: &[i64],
    frequency: Frequency,
) -> Result<()> {
    let (table, body) = (&selection.table, &selection.frame.body);
    let repeats: Vec<usize> =
        (1..positions.len()).filter(|&index| ordinals[index] == ordinals[index - 1]).collect();
    let Some(&at) = repeats.first() else { return Ok(()) };
    // The pairs of rows that have the same date. There are none if the dates run across.
    let rows =
        |index: usize| Some([table.row_of(positions[index - 1])?, table.row_of(positions[index])?]);
    let pairs: Vec<[u32; 2]> = repeats.iter().filter_map(|&index| rows(index)).collect();
    // A date or two that repeat are slips, whatever else differs between their rows.
    let is_slip = pairs.len() <= 2 && positions.len() > 2 * pairs.len() + 2;
    if !is_slip
        && pairs.iter().all(|&[a, b]| body.block_of(a) != body.block_of(b))
        && !pairs.is_empty()
    {
        return Err(selection.several_blocks());
    } else if !is_slip && let Some(problem) = selection.several_series(&pairs) {
        return Err(problem);
    }
    let date = Date::new(frequency, ordinals[at]);
    let problem = ReadProblem::new(format!(
        "{}: the date {date} is also in {}",
        table.date_place(positions[at]),
        table.short_place(positions[at - 1])
    ));
    Err(match pairs.first() {
        Some(&[_, row]) => problem.hint(format!(
            "leave one out, as with `ignore_rows: {}`, or pick one series of several with `where:`",
            table.sheet.row_number(row as usize)
        )),
        None => problem,
    })
}

/// Drops the empty rows of the column that the request names, if the stated frequency is lower than
/// that of the dates. Beside monthly series, for example, a quarterly one has two empty cells in
/// each quarter. A period without any value keeps its first row. This applies only if each row is
/// one observation (`runs_down`).
fn drop_padding(
    table: &SheetTable,
    positions: &mut Vec<u32>,
    ordinals: &mut Vec<i64>,
    written_frequency: Frequency,
    request: &LoadRequest,
) {
    let stated =
        request.frequency.filter(|&stated| stated < written_frequency && table.runs_down());
    let column =
        |pick| table.header.find(table.sheet, pick, &Vec::from_iter(table.other_columns())).ok();
    let Some((stated, column)) = stated.zip(request.column.as_ref().and_then(column)) else {
        return;
    };
    let period =
        |&(ordinal, _): &(i64, u32)| Date::new(written_frequency, ordinal).first_in(stated);
    let is_present =
        |&&(_, position): &&(i64, u32)| !is_missing(table.sheet.cell(position as usize, column));
    let rows: Vec<(i64, u32)> = ordinals.iter().copied().zip(positions.iter().copied()).collect();
    let kept = rows.chunk_by(|a, b| period(a) == period(b)).flat_map(|rows| {
        let present = rows.iter().filter(is_present);
        present.clone().chain(present.clone().next().is_none().then_some(&rows[0]))
    });
    (*ordinals, *positions) = kept.copied().unzip();
}

/// Turns the ordinals of distinct dates into those of the stated frequency, or of the one that
/// their spacing suggests, and returns that frequency. Fails if two dates then fall in one period.
/// Warns of a long jump in daily dates.
fn convert(
    table: &SheetTable,
    positions: &[u32],
    ordinals: &mut [i64],
    written_frequency: Frequency,
    stated: Option<Frequency>,
    remarks: &mut ReadRemarks,
) -> Result<Frequency> {
    let source = &table.sheet.source;
    let frequency = stated.unwrap_or_else(|| inferred_frequency(written_frequency, ordinals));
    // Years cannot become quarters or months, nor quarters months. `is_regular` means one of those
    // three frequencies.
    if frequency > written_frequency && frequency.is_regular() {
        return Err(ReadProblem::new(format!(
            "the dates in {source} are {}, not {}",
            written_frequency.name(),
            frequency.name()
        ))
        .at("frequency"));
    }
    if frequency != written_frequency {
        ordinals.iter_mut().for_each(|ordinal| {
            *ordinal = Date::new(written_frequency, *ordinal).first_in(frequency).ordinal
        });
    }
    let date = |index: usize| Date::new(frequency, ordinals[index]);
    if let Some(at) = (1..positions.len()).find(|&index| ordinals[index] == ordinals[index - 1]) {
        let places = format!(
            "{} and {} both fall in {}",
            table.short_place(positions[at - 1]),
            table.short_place(positions[at]),
            date(at)
        );
        return Err(match stated {
            Some(_) => ReadProblem::new(format!("{source} is not {}: {places}", frequency.name()))
                .hint(format!("load it as it is, and then use `aggregate(frequency: \"{}\")`", frequency.name()))
                .at("frequency"),
            None => ReadProblem::new(format!("{source} looks {}, but {places}", frequency.name()))
                .remedies([LoadArgument::Frequency(Frequency::Daily)])
                .hint("leave one out with `ignore_rows:`, or keep the days as they are with `frequency: \"daily\"`"),
        });
    }
    if frequency == Frequency::Daily && stated.is_none() {
        // `longest_step` is the longest step that is still normal, judged from the median step.
        let longest = longest_step(ordinals);
        if let Some(at) =
            (1..positions.len()).find(|&index| ordinals[index] - ordinals[index - 1] > longest)
        {
            remarks.gap = Some(format!(
                "{}: the dates jump from {} to {}; `frequency: \"daily\"` accepts any spacing",
                table.date_place(positions[at]),
                date(at - 1),
                date(at)
            ));
        }
    }
    Ok(frequency)
}

/// The lowest frequency that rising dates stand for, given their ordinals at `written_frequency`.
///
/// Days stand for months, quarters or years if they are about a month or more apart, and either
/// keep their place in the month to within a week, or are all equally many months apart. Months
/// stand for quarters or years likewise, by the common divisor of their steps. Time stamps stand
/// for days if no day has two, and their median step is at least half a day.
pub(super) fn inferred_frequency(written_frequency: Frequency, ordinals: &[i64]) -> Frequency {
    let date = |ordinal| Date::new(written_frequency, ordinal);
    // Gives the greatest common divisor of the steps in months between the dates, and those steps.
    let months_apart = || {
        let month = |ordinal| date(ordinal).first_in(Frequency::Monthly).ordinal;
        let steps = ordinals.windows(2).map(move |pair| month(pair[1]) - month(pair[0]));
        let divisor = steps.clone().fold(0, |mut a, mut b| {
            while b != 0 {
                (a, b) = (b, a % b);
            }
            a
        });
        (divisor, steps)
    };
    match written_frequency {
        _ if ordinals.len() < 2 => written_frequency,
        Frequency::Intraday => {
            let day = |second: &i64| second.div_euclid(SECONDS_PER_DAY);
            if ordinals.windows(2).any(|pair| day(&pair[0]) == day(&pair[1]))
                || median_step(ordinals) < SECONDS_PER_DAY / 2
            {
                return written_frequency;
            }
            inferred_frequency(Frequency::Daily, &ordinals.iter().map(day).collect::<Vec<_>>())
        }
        // A step of about a month is at least the 28 days of February, less a weekend.
        Frequency::Daily if median_step(ordinals) >= 26 => {
            let (divisor, mut steps) = months_apart();
            let mut days: Vec<i8> =
                ordinals.iter().map(|&ordinal| date(ordinal).first_day().day()).collect();
            days.sort_unstable();
            // The range of the days of the month, without a tenth at each end, so that a stray date
            // gets a message and does not make the series irregular.
            let stray = (days.len() + 5) / 10;
            let spread = days[days.len() - 1 - stray] - days[stray];
            match divisor {
                _ if spread > 7 && !steps.all(|step| step == divisor) => written_frequency,
                1 => Frequency::Monthly,
                3 => Frequency::Quarterly,
                12 => Frequency::Annual,
                _ => written_frequency,
            }
        }
        Frequency::Monthly => match months_apart() {
            (3, _) => Frequency::Quarterly,
            (12, _) => Frequency::Annual,
            _ => written_frequency,
        },
        _ => written_frequency,
    }
}
