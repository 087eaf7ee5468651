//! Tells bare numbers that are dates from those that are values, by the steps from one to the next.
//!
//! These tests serve in guessing which column or row of a data file holds the dates. The *ordinal*
//! of a date is its count of periods from a fixed origin. [`Numerals`] says what a bare number
//! counts, such as years or a spreadsheet's days (`Serials`). A [`DateConvention`] is a full way to
//! parse a date: it adds the order of day, month and year, and whether the `part` in `1970:1` is a
//! month or a quarter. `DateConvention::all` gives one convention for each order.

use crate::data::read::cell::{DateConvention, Numerals, parse_date};
use crate::data::read::sheet::DataSheet;
use crate::data::read::spec::{DateColumns, DatePart};
use crate::data::{Date, Frequency};

/// Looks for a year, then its quarter or month, and perhaps a day, in the first columns of a file
/// without names. `head` lists the file's first rows, in at least half of which the year must
/// repeat. The result is flagged `is_guessed`, as no name supports it.
pub(super) fn leading_year_and_parts(sheet: &DataSheet, head: &[usize]) -> Option<DateColumns> {
    let repeats = head.windows(2).filter(|pair| sheet.cell(pair[0], 0) == sheet.cell(pair[1], 0));
    if 2 * repeats.count() < head.len() || !head.iter().all(|&row| sheet.holds_number(row, 0)) {
        return None;
    }
    let part = DateColumns::plain(0).and(1, DatePart::QuarterOrMonth);
    let dates = [part.clone(), part.and(2, DatePart::Day)].into_iter().find(|dates| {
        sheet.width(head[0]) > dates.columns.len()
            && runs_like_dates(head.iter().map(|&row| dates.text(sheet, row)))
    })?;
    Some(DateColumns { is_guessed: true, ..dates })
}

/// Whether there are at least two cells, and each is a number one greater than the number before.
pub(super) fn counts_up<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let numbers: Option<Vec<f64>> = cells.map(|cell| cell.parse().ok()).collect();
    numbers.is_some_and(|numbers| {
        numbers.len() > 1 && numbers.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
    })
}

/// Whether the cells run as dates do: at least two thirds of them are a short step from the one
/// before, all in the same direction. A short step is one year; 1, 3 or 12 months; or up to 366 of
/// any other period.
pub(super) fn runs_like_dates(cells: impl Iterator<Item = impl AsRef<str>>) -> bool {
    let stamps = cells.map(|cell| parse_date(cell.as_ref(), &DateConvention::default()));
    let dates: Vec<Option<Date>> = stamps.map(|stamp| Some(stamp?.date)).collect();
    let is_step = |pair: &&[Option<Date>]| match **pair {
        [Some(a), Some(b)] if a.frequency == b.frequency => {
            let step = (b.ordinal - a.ordinal).abs();
            match a.frequency {
                Frequency::Annual => step == 1,
                Frequency::Monthly => matches!(step, 1 | 3 | 12),
                _ => step <= 366,
            }
        }
        _ => false,
    };
    let steps = dates.len().saturating_sub(1);
    let falls = dates
        .windows(2)
        .filter(is_step)
        .filter(|pair| pair[1].map(|date| date.ordinal) < pair[0].map(|date| date.ordinal))
        .count();
    let rises = dates.windows(2).filter(is_step).count() - falls;
    steps > 0 && 3 * rises.max(falls) >= 2 * steps
}

/// Whether cells that are meant as dates are in a short form, such as `870102`, `47:1` or `Jan00`,
/// and not in the style `usual` that was first guessed for them.
///
/// The usual reading must fail for over a quarter of the cells, or for any cell if `is_hinted`,
/// which says that the user's script expects short forms. A short form must then fit more cells,
/// and nine in ten, and two thirds of its steps must be one period (for days, up to a year). The
/// exception is a spreadsheet's count of days, which any number fits. A short form beats it by
/// fitting every cell with a longest step that is less than half as long.
pub(super) fn are_short_forms(cells: &[&str], usual: Numerals, is_hinted: bool) -> bool {
    let read = |convention: DateConvention| -> Vec<Date> {
        cells.iter().filter_map(|cell| Some(parse_date(cell, &convention)?.date)).collect()
    };
    let steps = |dates: &[Date]| -> Vec<i64> {
        let steps = dates.windows(2).map(|pair| (pair[1].ordinal - pair[0].ordinal).abs());
        steps.filter(|&step| step > 0).collect()
    };
    let usual_dates = DateConvention::all(usual).map(read).max_by_key(Vec::len).unwrap_or_default();
    let usual_fails = if is_hinted {
        usual_dates.len() < cells.len()
    } else {
        4 * usual_dates.len() < 3 * cells.len()
    };
    if !usual_fails && usual != Numerals::Serials {
        return false;
    }
    let parts = |convention| {
        [Frequency::Monthly, Frequency::Quarterly].map(|part| DateConvention { part, ..convention })
    };
    DateConvention::all(Numerals::Short).flat_map(parts).map(read).any(|dates| {
        let (short_steps, Some(first)) = (steps(&dates), dates.first()) else { return false };
        let is_daily = first.frequency == Frequency::Daily;
        if !usual_fails {
            // `yymmdd` jumps at the end of each month, if it is taken for a count of days.
            let longest = |steps: &[i64]| steps.iter().copied().max().unwrap_or(0);
            return dates.len() == cells.len()
                && 2 * longest(&short_steps) < longest(&steps(&usual_dates));
        }
        let even =
            short_steps.iter().filter(|&&step| if is_daily { step <= 366 } else { step == 1 });
        dates.len() > usual_dates.len().max(1)
            && 10 * dates.len() >= 9 * cells.len()
            && 3 * even.count() >= 2 * short_steps.len().max(1)
    })
}
