//! Reads the dates of a table, settling what each leaves unsaid from all of them together.

use std::collections::HashSet;

use super::Table;
use super::layout::Layout;
use super::timeline::inferred_frequency;
use crate::data::read::cell::{
    Convention, Numerals, SPREADSHEET_ORIGIN, is_date, iso_date, parse_date,
};
use crate::data::read::problem::{Problem, Remarks, Result, excerpt};
use crate::data::read::request::{Request, Setting};
use crate::data::{Date, Frequency};
use crate::suggest::listing;

/// The dates under one convention.
#[derive(Default)]
struct Reading {
    dates: Vec<Date>,
    /// The index of the first date that needed the order of day and month.
    order_at: Option<usize>,
    /// The index of the first date such as `1970:1`.
    part_at: Option<usize>,
    /// One bit for each number that follows the year in such dates, from 0.
    parts: u16,
    /// One bit for each two-digit year.
    short_years: u128,
    /// The indices from which each time zone holds, with its offset.
    zones: Vec<(usize, i32)>,
}

impl Table<'_> {
    /// One date for each slot.
    pub(super) fn dates(
        &self,
        slots: &[u32],
        request: &Request,
        remarks: &mut Remarks,
    ) -> Result<Vec<Date>> {
        let source = &self.sheet.source;
        let mut convention = Convention { numerals: self.numerals(), ..Convention::default() };
        if convention.numerals == Numerals::Serials {
            self.require_spreadsheet_days(slots)?;
        }
        if let Layout::Down { dates, .. } = &*self.layout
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
        if convention.numerals == Numerals::Serials && self.sheet.origin != SPREADSHEET_ORIGIN {
            convention.numerals = Numerals::Count(self.sheet.origin);
        }
        let mut reading = self.in_best_order(slots, &mut convention, request, remarks)?;
        if let Some(at) = reading.part_at
            && self.counts_quarters(&reading, slots[at], request)?
        {
            convention.part = Frequency::Quarterly;
            reading = self.read(slots, &convention).map_err(|index| self.bad_date(slots[index]))?;
        }
        if reading.short_years.count_ones() == 100 {
            let message = format!("the two-digit years in {source} span a century or more");
            return Err(Problem::new(message).hint("write them with four digits"));
        } else if reading.short_years != 0 && request.century.is_none() {
            let first = convention.first_year;
            remarks.notes.push(format!(
                "the two-digit years in {source} are taken to start in {first}; `century:` moves them, as in `century: {}`",
                first / 100 * 100 - 100
            ));
        }
        let Reading { mut dates, zones, .. } = reading;
        if request.date_format.is_none() {
            self.settle_swaps(slots, &mut dates, remarks)?;
        }
        self.settle_zone(slots, &mut dates, &zones, request, remarks)?;
        Ok(dates)
    }

    /// R counts days from 1970 and Stata from 1960, so only a large count must be a spreadsheet's.
    fn require_spreadsheet_days(&self, slots: &[u32]) -> Result<()> {
        /// In 1982 for a spreadsheet, and after 2040 for the others.
        const LARGE: f64 = 30_000.0;
        let counts = slots
            .iter()
            .filter_map(|&slot| Some((slot, self.date_text(slot).parse::<f64>().ok()?)));
        let Some((slot, count)) =
            counts.clone().next().filter(|_| counts.clone().all(|pair| pair.1 < LARGE))
        else {
            return Ok(());
        };
        let [r, stata] = [1970, 1960].map(|year| Date::year(year).first_in(Frequency::Daily));
        let origins = [self.sheet.origin, r, stata];
        let [spreadsheet, r, stata] = origins.map(|origin| origin.shifted(count as i64));
        Err(Problem::new(format!(
            "{}: {count} could be {spreadsheet} from a spreadsheet, {r} from R, or {stata} from Stata or SAS",
            self.date_place(slot)
        ))
        .choose("state the day that 0 stands for", origins.map(Setting::Origin)))
    }

    /// All the dates, or the index of the first that cannot be read.
    fn read(&self, slots: &[u32], convention: &Convention) -> std::result::Result<Reading, usize> {
        if let Some(dates) = self.iso_dates(slots) {
            return Ok(Reading { dates, zones: vec![(0, 0)], ..Reading::default() });
        }
        let mut reading = Reading { dates: Vec::with_capacity(slots.len()), ..Reading::default() };
        for (index, &slot) in slots.iter().enumerate() {
            let stamp = parse_date(&self.date_text(slot), convention).ok_or(index)?;
            if stamp.used_order {
                reading.order_at.get_or_insert(index);
            }
            if stamp.used_part {
                reading.part_at.get_or_insert(index);
                reading.parts |= 1 << stamp.date.ordinal.rem_euclid(12);
            }
            if stamp.used_century {
                reading.short_years |=
                    1 << stamp.date.first_in(Frequency::Annual).ordinal.rem_euclid(100);
            }
            if reading.zones.last().is_none_or(|zone| zone.1 != stamp.offset) {
                reading.zones.push((index, stamp.offset));
            }
            reading.dates.push(stamp.date);
        }
        Ok(reading)
    }

    /// The dates, if each is one cell in the ISO form, which leaves nothing to settle.
    fn iso_dates(&self, slots: &[u32]) -> Option<Vec<Date>> {
        let Layout::Down { dates, .. } = &*self.layout else { return None };
        let (column, read) = (dates.columns[0], |text: &str| iso_date(text.as_bytes()));
        let is_plain = self.runs_down() && dates.pattern.is_none() && dates.parts.is_empty();
        read(self.sheet.cell(*slots.first().filter(|_| is_plain)? as usize, column))?;
        self.sheet.read_down(column, slots, read).into_iter().collect()
    }

    /// Two-digit years run on from the longest stretch of unused ones, and end from 1950 to 2049.
    fn read_in_century(
        &self,
        slots: &[u32],
        convention: &mut Convention,
        request: &Request,
    ) -> std::result::Result<Reading, usize> {
        let reading = self.read(slots, convention)?;
        let used: Vec<i64> = (0..100).filter(|year| reading.short_years >> year & 1 == 1).collect();
        let pairs = used.iter().zip(used.iter().cycle().skip(1));
        let Some((last, first)) =
            pairs.max_by_key(|&(last, next)| (next - last - 1).rem_euclid(100))
        else {
            return Ok(reading);
        };
        let last_year = 1950 + (last - 1950).rem_euclid(100);
        convention.first_year = request
            .century
            .map_or(last_year - (last - first).rem_euclid(100), |century| century + first);
        self.read(slots, convention)
    }

    /// Reads `01/02/2024` in the one order under which all the dates exist, run in sequence and are regular.
    fn in_best_order(
        &self,
        slots: &[u32],
        convention: &mut Convention,
        request: &Request,
        remarks: &mut Remarks,
    ) -> Result<Reading> {
        let all = Convention::all(convention.numerals).map(|own| own.order);
        let orders = all.filter(|&order| request.date_order.is_none_or(|stated| stated == order));
        let (mut valid, mut furthest) = (Vec::new(), 0);
        for order in orders {
            let mut own = Convention { order, ..*convention };
            match self.read_in_century(slots, &mut own, request) {
                Ok(reading) if reading.order_at.is_none() => {
                    *convention = own;
                    return Ok(reading);
                }
                Ok(reading) => valid.push((own, reading)),
                Err(index) => furthest = furthest.max(index),
            }
        }
        if valid.is_empty() {
            let problem = self.bad_date(slots[furthest]);
            if !is_date(&self.date_text(slots[furthest])) {
                return Err(problem);
            }
            let model = if request.date_order.is_some() {
                "that `date_order` states"
            } else {
                "that the other dates have"
            };
            return Err(Problem {
                message: format!("{} in the order of day and month {model}", problem.message),
                ..problem
            });
        }

        let agree = |valid: &[(Convention, Reading)]| {
            valid.len() == 1
                || valid
                    .windows(2)
                    .all(|pair| periods(&pair[0].1.dates) == periods(&pair[1].1.dates))
        };
        for (test, reason) in
            [(is_in_sequence as fn(&[Date]) -> bool, "in sequence"), (is_regular, "regular")]
        {
            if !agree(&valid) && valid.iter().any(|(_, reading)| test(&reading.dates)) {
                valid.retain(|(_, reading)| test(&reading.dates));
                if agree(&valid) {
                    let setting = Setting::DateOrder(valid[0].0.order);
                    let source = &self.sheet.source;
                    remarks.notes.push(format!("the dates in {source} are read with `{setting}`, since only then are they {reason}"));
                }
            }
        }
        if !agree(&valid) {
            let (one, other) = (&valid[0].1.dates, &valid[valid.len() - 1].1.dates);
            let at = (0..slots.len()).find(|&index| one[index] != other[index]).unwrap_or_default();
            let text = excerpt(&self.date_text(slots[at]));
            return Err(Problem::new(format!(
                "{}: \"{text}\" could be {} or {}",
                self.date_place(slots[at]),
                one[at],
                other[at]
            ))
            .choose(
                "state the order of day, month and year",
                valid.iter().map(|(own, _)| Setting::DateOrder(own.order)),
            ));
        }
        let (chosen, reading) = valid.swap_remove(0);
        *convention = chosen;
        Ok(reading)
    }

    /// Whether dates such as `1970:1`, of which `slot` is one, are quarters and not months.
    fn counts_quarters(&self, reading: &Reading, slot: u32, request: &Request) -> Result<bool> {
        let year = |date: &Date| date.first_in(Frequency::Annual);
        let text = self.date_text(slot);
        if reading.parts >= 1 << 4 {
            Ok(false)
        } else if let Some(frequency) = request.frequency {
            Ok(frequency == Frequency::Quarterly)
        } else if reading.dates.iter().any(|date| year(date) != year(&reading.dates[0])) {
            Ok(reading.parts.count_ones() > 1)
        } else if text.bytes().nth_back(1) == Some(b'0') {
            Ok(false)
        } else {
            Err(Problem::new(format!(
                "{}: \"{}\" could be a quarter or a month",
                self.date_place(slot),
                excerpt(&text)
            ))
            .choose(
                "say which",
                [Frequency::Quarterly, Frequency::Monthly].map(Setting::Frequency),
            ))
        }
    }
}

/// The dates at the frequency that they would be given.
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

pub(super) fn is_in_sequence(dates: &[Date]) -> bool {
    dates.is_sorted_by_key(|date| date.ordinal) || dates.is_sorted_by_key(|date| -date.ordinal)
}

/// Whether the days stand for months, quarters or years, of more than one year.
pub(super) fn is_regular(dates: &[Date]) -> bool {
    let periods = periods(dates);
    let year = |date: &Date| date.first_in(Frequency::Annual);
    // Dates that were written as months are regular whichever way they are read.
    !dates[0].frequency.is_regular()
        && periods[0].frequency.is_regular()
        && periods.iter().any(|date| year(date) != year(&periods[0]))
}
