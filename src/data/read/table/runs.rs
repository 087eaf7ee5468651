//! Tells bare numbers that are dates from those that are values, by how they run.

use super::date_columns::DateColumns;
use crate::data::read::cell::{Convention, parse_date};
use crate::data::read::sheet::Sheet;
use crate::data::{Date, Frequency};

/// A year and its quarter or month, and perhaps a day, that open each row of a file without names.
pub(super) fn without_header(sheet: &Sheet, head: &[usize]) -> Option<DateColumns> {
    let repeats = head.windows(2).filter(|pair| sheet.cell(pair[0], 0) == sheet.cell(pair[1], 0));
    if 2 * repeats.count() < head.len() || !head.iter().all(|&row| sheet.holds_number(row, 0)) {
        return None;
    }
    let joined = [vec![0, 1], vec![0, 1, 2]].map(|columns| DateColumns::joined(columns, None));
    let dates = joined.into_iter().find(|dates| {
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
