//! Detects dates whose day and month a spreadsheet has swapped, as part of guessing how a file's
//! dates are meant.
//!
//! Given `04/01/2021` in the order that it does not expect, a spreadsheet makes a wrong date of
//! each cell that it can, which are those up to the 12th, and leaves the others as text. The wrong
//! dates reach this file in the ISO form, as `2021-04-01`. The *position* of an observation is its
//! row, or its column if the dates run across. Dates are *in sequence* if they never fall, or never
//! rise.

use super::dates::{are_distinct, is_in_sequence, is_regular};
use crate::data::read::cell::Pattern;
use crate::data::read::problem::{ReadProblem, ReadRemarks, Result};
use crate::data::read::request::LoadArgument;
use crate::data::read::spec::{SheetTable, is_written_as_iso, with_day_and_month_swapped};
use crate::data::{Date, Frequency};

/// Swaps day and month back in the ISO dates, if they are mixed with dates in text and only the
/// swap puts them all in sequence. Returns whether it did. Weaker signs of a swap give an error, a
/// warning, or a *doubt*, which is a warning that offers an argument for each reading. `dates` has
/// one date for each of `positions`, in the file's order.
pub(super) fn settle_swaps(
    table: &SheetTable,
    positions: &[u32],
    dates: &mut Vec<Date>,
    remarks: &mut ReadRemarks,
) -> Result<bool> {
    let mut has_text_dates = false;
    // Gives the date as it was meant if there was a swap. Gives `None` for a date that rules a swap
    // out: an ISO date past the 12th, any other up to the 12th, or a longer period than a day.
    let mut swap = |(&position, &date): (&u32, &Date)| {
        if !matches!(date.frequency, Frequency::Daily | Frequency::Intraday) {
            return None;
        }
        let swapped = with_day_and_month_swapped(date);
        if is_written_as_iso(&table.date_text(position)) {
            return swapped;
        }
        has_text_dates = true;
        swapped.is_none().then_some(date)
    };
    let Some(swapped) = positions.iter().zip(&*dates).map(&mut swap).collect::<Option<Vec<_>>>()
    else {
        return Ok(false);
    };
    let Some(at) = (0..dates.len()).find(|&index| dates[index] != swapped[index]) else {
        return Ok(false);
    };
    let (place, stored, meant) = (table.date_place(positions[at]), dates[at], swapped[at]);
    let (is_ordered, is_ordered_if_swapped) = (is_in_sequence(dates), is_in_sequence(&swapped));
    let sign = "its column has dates up to the 12th and text for the other days, as when a spreadsheet has swapped day and month";
    let may_be_meant = || format!("{place}: {stored} may be meant as {meant}; {sign}");
    match (has_text_dates, is_ordered, is_ordered_if_swapped) {
        (true, false, true) => {
            remarks.warnings.push(format!(
                "{place}: {stored} is read as {meant}, and so are others like it; {sign}"
            ));
            *dates = swapped;
            return Ok(true);
        }
        (true, true, true) => remarks.warnings.push(may_be_meant()),
        // Neither reading is in sequence. Dates that repeat are let through: they belong to several
        // series, and the later error about those is the more useful one.
        (true, false, false) if are_distinct(dates) => {
            return Err(ReadProblem::new(may_be_meant())
                .hint("import the original file again, with its dates as text"));
        }
        // All the dates are ISO, but the swap would put them in sequence or make them regular.
        // `is_regular` means that the days stand for months, quarters or years, and span more than
        // one year.
        (false, _, true)
            if dates.len() > 3 && (!is_ordered || (is_regular(&swapped) && !is_regular(dates))) =>
        {
            // The character between the day and any time of day.
            let mark = table.date_text(positions[at]).chars().nth("2021-04-01".len());
            let time = mark.map(|mark| format!("{mark}%T")).unwrap_or_default();
            let formats = ["%Y-%d-%m", "%Y-%m-%d"].map(|day| Pattern::new(&format!("{day}{time}")));
            let message = format!(
                "{place}: {stored} may be {meant} with day and month swapped, as the dates would then run evenly"
            );
            remarks.doubts.push(
                ReadProblem::new(message).choose(
                    "say which",
                    formats.into_iter().flatten().map(LoadArgument::DateFormat),
                ),
            );
        }
        _ => {}
    }
    Ok(false)
}
