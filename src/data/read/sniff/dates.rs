//! Guesses how the dates of a table in a data file are written, by trying each possibility on all
//! of them.
//!
//! One date may leave much unsaid: the order of day and month in `01/02/24`, its century, or
//! whether `1970:1` is a quarter or a month. A [`DateConvention`] settles these, and its
//! [`Numerals`] say what a bare number counts. The entry point is [`find`]. The `request` holds the
//! arguments of the script's call of `load`, by which the user can state any of these choices.
//!
//! The *position* of an observation is its row, or its column if the dates run across. Positions
//! come in the file's order. The *ordinal* of a date is its count of periods (years, quarters,
//! months, days or seconds) from a fixed origin, and `first_in` converts a date to another such
//! frequency.

use std::collections::HashSet;

use super::swapped::settle_swaps;
use super::timeline::inferred_frequency;
use super::zones::{ClockGuess, OffsetRun, settle_zone};
use crate::data::read::cell::{
    DateConvention, Numerals, SPREADSHEET_ORIGIN, is_date, iso_date, parse_date,
};
use crate::data::read::problem::{ReadProblem, ReadRemarks, Result, excerpt};
use crate::data::read::request::{LoadArgument, LoadRequest};
use crate::data::read::spec::{DateLayout, DateRow, SheetTable};
use crate::data::{Date, Frequency};
use crate::suggest::listing;

/// The dates of a table, with the guesses under which they were parsed.
pub(super) struct DateGuess {
    /// One date for each position, after any swap and any change of time zone.
    pub(super) dates: Vec<Date>,
    pub(super) convention: DateConvention,
    /// Whether a spreadsheet had swapped the day and the month of some dates, which were swapped
    /// back.
    pub(super) swaps_iso_dates: bool,
    /// The time zone of the dates, if known, and any conversion that was applied to reach it.
    pub(super) clock: ClockGuess,
}

/// The dates of a table under one convention, and which parts of the convention they depended on.
#[derive(Default)]
struct ParsedDates {
    convention: DateConvention,
    dates: Vec<Date>,
    /// Whether any date depended on the order of day and month.
    needs_order: bool,
    /// The index of the first date such as `1970:1`, which may be a quarter or a month.
    part_at: Option<usize>,
    /// Bit `k` is set if the number `k + 1` follows the year in such a date.
    parts: u16,
    /// Bit `k` is set if the two-digit year `k` occurs.
    short_years: u128,
    /// The offsets from UTC that the dates are written with, one entry for each run of equal
    /// offsets.
    offsets: Vec<OffsetRun>,
}

/// What a bare number counts in the dates of the table. `Calendar` is the default, which reads
/// `1970`, `197001` and `19700131`.
pub(super) fn numerals(table: &SheetTable) -> Numerals {
    match &table.layout {
        // The table has years one way, and months or quarters (`seasons`) the other.
        _ if table.seasons.is_some() => Numerals::Calendar,
        DateLayout::Down { dates, .. } => dates.numerals,
        // A row of dates without a stated format has one alternative: years such as `1970/71`.
        DateLayout::Across(DateRow { row, columns, pattern: None, .. }) => {
            let cells = columns.iter().map(|&column| table.sheet.cell(*row, column));
            let numerals = Numerals::of(cells, false);
            if numerals == Numerals::SplitYears { numerals } else { Numerals::Calendar }
        }
        _ => Numerals::Calendar,
    }
}

/// Parses the date at each position in the way that suits them all. Fails if no way does, or
/// several do.
pub(super) fn find(
    table: &SheetTable,
    positions: &[u32],
    request: &LoadRequest,
    remarks: &mut ReadRemarks,
) -> Result<DateGuess> {
    let source = &table.sheet.source;
    let mut convention = DateConvention { numerals: numerals(table), ..DateConvention::default() };
    // `Serials` are a spreadsheet's counts of days.
    if convention.numerals == Numerals::Serials {
        require_spreadsheet_days(table, positions)?;
    }
    // Tell the user if unnamed columns were joined only because their numbers advance like dates.
    if let DateLayout::Down { dates, .. } = &table.layout
        && dates.is_guessed
    {
        let columns = listing(dates.columns.iter().map(|column| column + 1), "and");
        remarks.notes.push(format!(
            "columns {columns} of {source} are read as one date; `date:` states its columns"
        ));
    }
    if let Some(assumption) = convention.numerals.assumption() {
        remarks.notes.push(format!("the dates in {source} are read as {assumption}"));
    }
    // A workbook may count its days from 1904 instead of the usual origin in 1899.
    if convention.numerals == Numerals::Serials && table.sheet.origin != SPREADSHEET_ORIGIN {
        convention.numerals = Numerals::Count(table.sheet.origin);
    }
    // Dates such as `1970:1` are parsed as months at first, and again if they prove to be quarters.
    let mut parsed = in_best_order(table, positions, convention.numerals, request, remarks)?;
    if let Some(at) = parsed.part_at
        && counts_quarters(table, &parsed, positions[at], request)?
    {
        let quarterly = DateConvention { part: Frequency::Quarterly, ..parsed.convention };
        parsed = parse_all(table, positions, quarterly)
            .map_err(|index| table.bad_date(positions[index]))?;
    }
    if parsed.short_years.count_ones() == 100 {
        let message = format!("the two-digit years in {source} span a century or more");
        return Err(ReadProblem::new(message).hint("write them with four digits"));
    } else if parsed.short_years != 0 && request.century.is_none() {
        let first = parsed.convention.first_year;
        remarks.notes.push(format!(
            "the two-digit years in {source} are taken to start in {first}; `century:` moves them, as in `century: {}`",
            first / 100 * 100 - 100
        ));
    }
    let ParsedDates { convention, mut dates, offsets, .. } = parsed;
    // A spreadsheet that expects the other order of day and month swaps them in the dates up to the
    // 12th. `settle_swaps` detects and undoes that, and `settle_zone` converts times to one zone.
    let swaps_iso_dates =
        request.date_format.is_none() && settle_swaps(table, positions, &mut dates, remarks)?;
    let clock = settle_zone(table, positions, &mut dates, &offsets, request, remarks)?;
    Ok(DateGuess { dates, convention, swaps_iso_dates, clock })
}

/// Fails if dates that are counts of days could start from several origins. R counts days from 1970
/// and Stata from 1960, so the counts are taken for a spreadsheet's only if one of them is large.
fn require_spreadsheet_days(table: &SheetTable, positions: &[u32]) -> Result<()> {
    /// A count that lies in 1982 for a spreadsheet, but after 2040 for R and Stata.
    const LARGE: f64 = 30_000.0;
    let counts = positions
        .iter()
        .filter_map(|&position| Some((position, table.date_text(position).parse::<f64>().ok()?)));
    let Some((position, count)) =
        counts.clone().next().filter(|_| counts.clone().all(|(_, count)| count < LARGE))
    else {
        return Ok(());
    };
    let [r, stata] = [1970, 1960].map(|year| Date::year(year).first_in(Frequency::Daily));
    let origins = [table.sheet.origin, r, stata];
    let [spreadsheet, r, stata] = origins.map(|origin| origin.shifted(count as i64));
    Err(ReadProblem::new(format!(
        "{}: {count} could be {spreadsheet} from a spreadsheet, {r} from R, or {stata} from Stata or SAS",
        table.date_place(position)
    ))
    .choose("state the day that 0 stands for", origins.map(LoadArgument::Origin)))
}

/// Parses all the dates under one convention. The error is the index of the first that cannot be
/// parsed.
fn parse_all(
    table: &SheetTable,
    positions: &[u32],
    convention: DateConvention,
) -> std::result::Result<ParsedDates, usize> {
    let mut parsed = ParsedDates { convention, ..ParsedDates::default() };
    if let Some(dates) = iso_dates(table, positions) {
        return Ok(ParsedDates { dates, offsets: vec![OffsetRun::ALL_ZERO], ..parsed });
    }
    parsed.dates.reserve_exact(positions.len());
    for (index, &position) in positions.iter().enumerate() {
        let stamp = parse_date(&table.date_text(position), &convention).ok_or(index)?;
        parsed.needs_order |= stamp.used_order;
        if stamp.used_part {
            parsed.part_at.get_or_insert(index);
            parsed.parts |= 1 << stamp.date.ordinal.rem_euclid(12);
        }
        if stamp.used_century {
            parsed.short_years |=
                1 << stamp.date.first_in(Frequency::Annual).ordinal.rem_euclid(100);
        }
        if parsed.offsets.last().is_none_or(|run| run.seconds != stamp.offset) {
            parsed.offsets.push(OffsetRun { first_index: index, seconds: stamp.offset });
        }
        parsed.dates.push(stamp.date);
    }
    Ok(parsed)
}

/// The fast path for long files: returns the dates if each is one cell such as `1970-01-31` or
/// `1970-01-31 09:30:00`, which leaves nothing to guess.
fn iso_dates(table: &SheetTable, positions: &[u32]) -> Option<Vec<Date>> {
    let DateLayout::Down { dates, .. } = &table.layout else { return None };
    let (column, read) = (dates.columns[0], |text: &str| iso_date(text.as_bytes()));
    // Each observation must be a row, with no stated format and no further columns of its date.
    let is_plain = table.runs_down() && dates.pattern.is_none() && dates.parts.is_empty();
    // The first date is tried alone, to give up early.
    read(table.sheet.cell(*positions.first().filter(|_| is_plain)? as usize, column))?;
    table.sheet.read_down(column, positions, read).into_iter().collect()
}

/// Parses all the dates, and chooses the century of any two-digit years.
///
/// The two-digit years are put on a circle, on which 00 follows 99, and the data are taken to start
/// after the longest stretch that does not occur. The first year lies in the `century` that the
/// user states, or else is such that the last year lies between 1950 and 2049.
fn parse_in_best_century(
    table: &SheetTable,
    positions: &[u32],
    mut convention: DateConvention,
    request: &LoadRequest,
) -> std::result::Result<ParsedDates, usize> {
    let parsed = parse_all(table, positions, convention)?;
    let used: Vec<i64> = (0..100).filter(|year| parsed.short_years >> year & 1 == 1).collect();
    let pairs = used.iter().zip(used.iter().cycle().skip(1));
    let Some((last, first)) = pairs.max_by_key(|&(last, next)| (next - last - 1).rem_euclid(100))
    else {
        return Ok(parsed);
    };
    let last_year = 1950 + (last - 1950).rem_euclid(100);
    convention.first_year = request
        .century
        .map_or(last_year - (last - first).rem_euclid(100), |century| century + first);
    parse_all(table, positions, convention)
}

/// Parses dates such as `01/02/2024` in the one order of day, month and year under which they all
/// exist. If several orders give different dates, prefers one that puts them in sequence, and then
/// one that makes them monthly, quarterly or annual. Fails if a choice remains.
fn in_best_order(
    table: &SheetTable,
    positions: &[u32],
    numerals: Numerals,
    request: &LoadRequest,
    remarks: &mut ReadRemarks,
) -> Result<ParsedDates> {
    let is_allowed = |convention: &DateConvention| {
        request.date_order.is_none_or(|stated| stated == convention.order)
    };
    // `furthest` is the index of the date that failed under the order that got furthest.
    let (mut valid, mut furthest) = (Vec::new(), 0);
    for convention in DateConvention::all(numerals).filter(is_allowed) {
        match parse_in_best_century(table, positions, convention, request) {
            Ok(parsed) if !parsed.needs_order => return Ok(parsed),
            Ok(parsed) => valid.push(parsed),
            Err(index) => furthest = furthest.max(index),
        }
    }
    if valid.is_empty() {
        let problem = table.bad_date(positions[furthest]);
        if !is_date(&table.date_text(positions[furthest])) {
            return Err(problem);
        }
        let reason = if request.date_order.is_some() {
            "that `date_order` states"
        } else {
            "that the other dates have"
        };
        return Err(ReadProblem {
            message: format!("{} in the order of day and month {reason}", problem.message),
            ..problem
        });
    }

    // Orders agree if they give the same dates, once days are reduced to the periods they stand
    // for.
    let agree = |valid: &[ParsedDates]| {
        valid.windows(2).all(|pair| periods(&pair[0].dates) == periods(&pair[1].dates))
    };
    for (test, reason) in
        [(is_in_sequence as fn(&[Date]) -> bool, "in sequence"), (is_regular, "regular")]
    {
        if !agree(&valid) && valid.iter().any(|parsed| test(&parsed.dates)) {
            valid.retain(|parsed| test(&parsed.dates));
            if agree(&valid) {
                let setting = LoadArgument::DateOrder(valid[0].convention.order);
                let source = &table.sheet.source;
                remarks.notes.push(format!("the dates in {source} are read with `{setting}`, since only then are they {reason}"));
            }
        }
    }
    if !agree(&valid) {
        let (first_way, last_way) = (&valid[0].dates, &valid[valid.len() - 1].dates);
        let at = (0..positions.len())
            .find(|&index| first_way[index] != last_way[index])
            .unwrap_or_default();
        let text = excerpt(&table.date_text(positions[at]));
        return Err(ReadProblem::new(format!(
            "{}: \"{text}\" could be {} or {}",
            table.date_place(positions[at]),
            first_way[at],
            last_way[at]
        ))
        .choose(
            "state the order of day, month and year",
            valid.iter().map(|parsed| LoadArgument::DateOrder(parsed.convention.order)),
        ));
    }
    Ok(valid.swap_remove(0))
}

/// Whether dates such as `1970:1` are quarters and not months. The first such date is at
/// `position`.
fn counts_quarters(
    table: &SheetTable,
    parsed: &ParsedDates,
    position: u32,
    request: &LoadRequest,
) -> Result<bool> {
    let year = |date: &Date| date.first_in(Frequency::Annual);
    let text = table.date_text(position);
    if parsed.parts >= 1 << 4 {
        // A number above 4 follows the year.
        Ok(false)
    } else if let Some(frequency) = request.frequency {
        Ok(frequency == Frequency::Quarterly)
    } else if parsed.dates.iter().any(|date| year(date) != year(&parsed.dates[0])) {
        // Several years have no number above 4. That means quarters, unless the number never
        // varies.
        Ok(parsed.parts.count_ones() > 1)
    } else if text.bytes().nth_back(1) == Some(b'0') {
        // Quarters are not written with a leading zero, as in `1970:01`.
        Ok(false)
    } else {
        Err(ReadProblem::new(format!(
            "{}: \"{}\" could be a quarter or a month",
            table.date_place(position),
            excerpt(&text)
        ))
        .choose(
            "say which",
            [Frequency::Quarterly, Frequency::Monthly].map(LoadArgument::Frequency),
        ))
    }
}

/// The dates as months, quarters or years (the *regular* frequencies), if their spacing shows that
/// they stand for such periods, as the last days of successive quarters do. Otherwise they are
/// unchanged.
fn periods(dates: &[Date]) -> Vec<Date> {
    let mut days: Vec<i64> =
        dates.iter().map(|date| date.first_in(Frequency::Daily).ordinal).collect();
    days.sort_unstable();
    days.dedup();
    match inferred_frequency(Frequency::Daily, &days) {
        frequency if frequency.is_regular() => {
            dates.iter().map(|date| date.first_in(frequency)).collect()
        }
        _ => dates.to_vec(),
    }
}

pub(super) fn are_distinct(dates: &[Date]) -> bool {
    dates.iter().collect::<HashSet<_>>().len() == dates.len()
}

/// Whether the dates never fall, or never rise.
pub(super) fn is_in_sequence(dates: &[Date]) -> bool {
    dates.is_sorted_by_key(|date| date.ordinal) || dates.is_sorted_by_key(|date| -date.ordinal)
}

/// Whether the dates are days that stand for months, quarters or years, and span more than one
/// year.
pub(super) fn is_regular(dates: &[Date]) -> bool {
    let periods = periods(dates);
    let year = |date: &Date| date.first_in(Frequency::Annual);
    // Dates that were written as months are regular in any order, so they are no evidence for one.
    !dates[0].frequency.is_regular()
        && periods[0].frequency.is_regular()
        && periods.iter().any(|date| year(date) != year(&periods[0]))
}
