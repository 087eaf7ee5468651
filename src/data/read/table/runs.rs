//! Tells bare numbers that are dates from those that are values, by how they run.

use super::date_columns::{DateColumns, Part};
use crate::data::read::cell::{Convention, Numerals, parse_date};
use crate::data::read::sheet::Sheet;
use crate::data::{Date, Frequency};

/// A year and its quarter or month, and perhaps a day, that open each row of a file without names.
pub(super) fn without_header(sheet: &Sheet, head: &[usize]) -> Option<DateColumns> {
    let repeats = head.windows(2).filter(|pair| sheet.cell(pair[0], 0) == sheet.cell(pair[1], 0));
    if 2 * repeats.count() < head.len() || !head.iter().all(|&row| sheet.holds_number(row, 0)) {
        return None;
    }
    let part = DateColumns::plain(0).and(1, Part::QuarterOrMonth);
    let dates = [part.clone(), part.and(2, Part::Day)].into_iter().find(|dates| {
        sheet.width(head[0]) > dates.columns.len()
            && is_run(head.iter().map(|&row| dates.text(sheet, row)))
    })?;
    Some(DateColumns { is_guessed: true, ..dates })
}

pub(super) fn counts_up<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let numbers: Option<Vec<f64>> = cells.map(|cell| cell.parse().ok()).collect();
    numbers.is_some_and(|numbers| {
        numbers.len() > 1 && numbers.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
    })
}

/// Whether bare numbers run as dates do: most of them a short, equal step from the one before.
pub(super) fn is_run(cells: impl Iterator<Item = impl AsRef<str>>) -> bool {
    let stamps = cells.map(|cell| parse_date(cell.as_ref(), &Convention::default()));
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
        .filter(|pair| pair[1].map(|d| d.ordinal) < pair[0].map(|d| d.ordinal))
        .count();
    let rises = dates.windows(2).filter(is_step).count() - falls;
    steps > 0 && 3 * rises.max(falls) >= 2 * steps
}

/// Whether cells that are meant as dates are of the short forms, and not as `usual` reads them.
///
/// A slip or two does not make them so, unless the script `is_hinted` to expect them.
pub(super) fn are_short_forms(cells: &[&str], usual: Numerals, is_hinted: bool) -> bool {
    let read = |convention: Convention| -> Vec<Date> {
        cells.iter().filter_map(|cell| Some(parse_date(cell, &convention)?.date)).collect()
    };
    let steps = |dates: &[Date]| -> Vec<i64> {
        let steps = dates.windows(2).map(|pair| (pair[1].ordinal - pair[0].ordinal).abs());
        steps.filter(|&step| step > 0).collect()
    };
    let own = Convention::all(usual).map(read).max_by_key(Vec::len).unwrap_or_default();
    let fails = if is_hinted { own.len() < cells.len() } else { 4 * own.len() < 3 * cells.len() };
    if !fails && usual != Numerals::Serials {
        return false;
    }
    let parts =
        |own| [Frequency::Monthly, Frequency::Quarterly].map(|part| Convention { part, ..own });
    Convention::all(Numerals::Short).flat_map(parts).map(read).any(|dates| {
        let (short, Some(first)) = (steps(&dates), dates.first()) else { return false };
        let is_daily = first.frequency == Frequency::Daily;
        if !fails {
            // `yymmdd` jumps at the end of each month, if it is taken for a count of days.
            let longest = |steps: &[i64]| steps.iter().copied().max().unwrap_or(0);
            return dates.len() == cells.len() && 2 * longest(&short) < longest(&steps(&own));
        }
        let even = short.iter().filter(|&&step| if is_daily { step <= 366 } else { step == 1 });
        dates.len() > own.len().max(1)
            && 10 * dates.len() >= 9 * cells.len()
            && 3 * even.count() >= 2 * short.len().max(1)
    })
}
