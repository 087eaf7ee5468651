//! Dates whose day and month a spreadsheet has swapped.
//!
//! Given `04/01/2021` in the order that it does not expect, it makes a date of each that it can, which are
//! those up to the 12th, and leaves the others as text.

use super::Table;
use super::dates::{are_distinct, is_in_sequence, is_regular};
use crate::data::read::cell::Pattern;
use crate::data::read::problem::{Problem, Remarks, Result};
use crate::data::read::request::Setting;
use crate::data::{Date, Frequency};

impl Table<'_> {
    pub(super) fn settle_swaps(
        &self,
        slots: &[u32],
        dates: &mut Vec<Date>,
        remarks: &mut Remarks,
    ) -> Result<()> {
        let mut is_mixed = false;
        let mut swap = |(&slot, date): (&u32, &Date)| {
            let day = matches!(date.frequency, Frequency::Daily | Frequency::Intraday)
                .then(|| date.first_day())?;
            let swapped = Date::day(day.year().into(), day.day().into(), day.month().into());
            if self.date_text(slot).as_bytes().get(4) != Some(&b'-') {
                is_mixed = true;
                return swapped.is_none().then_some(*date);
            }
            let time =
                date.ordinal - date.first_in(Frequency::Daily).first_in(date.frequency).ordinal;
            Some(swapped?.first_in(date.frequency).shifted(time))
        };
        let Some(swapped) = slots.iter().zip(&*dates).map(&mut swap).collect::<Option<Vec<_>>>()
        else {
            return Ok(());
        };
        let Some(at) = (0..dates.len()).find(|&index| dates[index] != swapped[index]) else {
            return Ok(());
        };
        let (place, stored, meant) = (self.date_place(slots[at]), dates[at], swapped[at]);
        let (is_ordered, would_be) = (is_in_sequence(dates), is_in_sequence(&swapped));
        let sign = "its column has dates up to the 12th and text for the other days, as when a spreadsheet has swapped day and month";
        let may_be_meant = || format!("{place}: {stored} may be meant as {meant}; {sign}");
        match (is_mixed, is_ordered, would_be) {
            (true, false, true) => {
                remarks.warnings.push(format!(
                    "{place}: {stored} is read as {meant}, and so are others like it; {sign}"
                ));
                *dates = swapped;
            }
            (true, true, true) => remarks.warnings.push(may_be_meant()),
            // Several series are told apart first.
            (true, false, false) if are_distinct(dates) => {
                return Err(Problem::new(may_be_meant())
                    .hint("import the original file again, with its dates as text"));
            }
            (false, _, true)
                if dates.len() > 3
                    && (!is_ordered || (is_regular(&swapped) && !is_regular(dates))) =>
            {
                let mark = self.date_text(slots[at]).chars().nth(10);
                let time = mark.map(|mark| format!("{mark}%T")).unwrap_or_default();
                let formats =
                    ["%Y-%d-%m", "%Y-%m-%d"].map(|day| Pattern::new(&format!("{day}{time}")));
                let message = format!(
                    "{place}: {stored} may be {meant} with day and month swapped, as the dates would then run evenly"
                );
                remarks.doubts.push(
                    Problem::new(message).choose(
                        "say which",
                        formats.into_iter().flatten().map(Setting::DateFormat),
                    ),
                );
            }
            _ => {}
        }
        Ok(())
    }
}
