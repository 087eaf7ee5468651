//! Puts a table's observations in order, and gives them a calendar.

use std::collections::BTreeMap;

use super::Table;
use crate::data::date::SECONDS_PER_DAY;
use crate::data::read::cell::{Numerals, is_missing};
use crate::data::read::problem::{Problem, Remarks, Result};
use crate::data::read::request::{Request, Setting};
use crate::data::spacing::{longest_step, median_step};
use crate::data::{Calendar, Date, Frequency};
use crate::suggest::listing;

/// The observations of a table, earliest first.
pub(crate) struct Timeline {
    pub(crate) calendar: Calendar,
    pub(crate) slots: Vec<u32>,
}

impl Table<'_> {
    pub(crate) fn timeline(
        &mut self,
        request: &Request,
        remarks: &mut Remarks,
    ) -> Result<Timeline> {
        if request.origin.is_some() && !matches!(self.numerals(), Numerals::Count(_)) {
            let message = format!(
                "`origin` is for dates that are counts, and none were found in {}",
                self.sheet.source
            );
            return Err(Problem::new(message).hint("name their column with `date:`").at("origin"));
        }
        if request.written_at_offset.is_some() && !self.is_dated() {
            let message = format!(
                "`written_at_offset` is for time stamps, and none were found in {}",
                self.sheet.source
            );
            return Err(Problem::new(message)
                .hint("name their column with `date:`, and their spelling with `date_format:`")
                .at("written_at_offset"));
        }
        let mut slots = self.slots();
        let (mut frequency, mut ordinals) = (Frequency::Undated, Vec::new());
        if self.is_dated() {
            let mut dates = self.dates(&slots, request, remarks)?;
            let is_mixed = self.keep_one_frequency(&mut slots, &mut dates, request)?;
            self.settle_fiscal_years(&slots, &mut dates, request, remarks)?;
            frequency = dates[0].frequency;
            ordinals = dates.into_iter().map(|date| date.ordinal).collect();
            ordinals.shrink_to_fit();
            self.settle_rows(&slots, remarks)?;
            self.sort(&mut slots, &mut ordinals, frequency, remarks);
            self.require_distinct(&slots, &ordinals, frequency)?;
            if frequency != Frequency::Undated {
                let stated = request.frequency.filter(|_| !is_mixed);
                self.drop_padding(&mut slots, &mut ordinals, frequency, request);
                frequency = self.convert(&slots, &mut ordinals, frequency, stated, remarks)?;
            }
        }
        self.warn_of_splice(remarks);

        let source = &self.sheet.source;
        let calendar = if ordinals.is_empty() {
            Calendar::UNDATED
        } else {
            Calendar::from_ordinals(frequency, ordinals)
        };
        let calendar = match (frequency, request.start, request.frequency) {
            (Frequency::Undated, Some(start), _) => match calendar {
                Calendar::Regular(_) if start.shifted(slots.len() as i64).position() < 10_000.0 => {
                    Calendar::Regular(start)
                }
                Calendar::Regular(_) => {
                    return Err(Problem::new(format!(
                        "the rows of {source} would run past the year 9999"
                    ))
                    .at("start"));
                }
                Calendar::Listed(..) => {
                    return Err(Problem::new(format!(
                        "the observation numbers in {source} have gaps"
                    ))
                    .at("start"));
                }
            },
            (Frequency::Undated, None, None) => {
                remarks.notes.push(format!("{source} has no dates, so its observations go by number; `date:` names a column of dates, and `start:` supplies them"));
                calendar
            }
            (Frequency::Undated, None, Some(stated)) if stated != Frequency::Undated => {
                return Err(Problem::new(format!(
                    "{source} has no dates to make it {}",
                    stated.name()
                ))
                .hint("give the date of its first row, as in `start: @1970-01`")
                .at("frequency"));
            }
            (_, Some(_), _) => {
                return Err(Problem::new(format!("`start` is for a file without dates, but {source} has them"))
                    .hint("`window` keeps part of a series, and `frequency: \"undated\"` sets the file's dates aside")
                    .at("start"));
            }
            _ => calendar,
        };
        Ok(Timeline { calendar, slots })
    }

    /// Leaves dates of one frequency, and says whether the file has others.
    fn keep_one_frequency(
        &self,
        slots: &mut Vec<u32>,
        dates: &mut Vec<Date>,
        request: &Request,
    ) -> Result<bool> {
        if dates.iter().all(|date| date.frequency == dates[0].frequency) {
            return Ok(false);
        }
        // Some programs leave out the time at midnight.
        if dates.iter().any(|date| date.frequency == Frequency::Intraday) {
            let days = dates.iter_mut().filter(|date| date.frequency == Frequency::Daily);
            days.for_each(|date| *date = date.first_in(Frequency::Intraday));
        }
        let mut found: BTreeMap<Frequency, (u32, usize)> = BTreeMap::new();
        dates
            .iter()
            .zip(&*slots)
            .for_each(|(date, &slot)| found.entry(date.frequency).or_insert((slot, 0)).1 += 1);
        if found.len() == 1 {
            return Ok(false);
        }
        let Some(wanted) = request.frequency.filter(|wanted| found.contains_key(wanted)) else {
            let described = found.iter().map(|(frequency, &(slot, count))| {
                format!("{count} {} from {}", frequency.name(), self.short_place(slot))
            });
            return Err(Problem::new(format!(
                "{} has dates of several frequencies: {}",
                self.sheet.source,
                listing(described, "and")
            ))
            .choose("pick one", found.keys().rev().copied().map(Setting::Frequency))
            .at("frequency"));
        };
        let mut kept = dates.iter().map(|date| date.frequency == wanted);
        slots.retain(|_| kept.next() == Some(true));
        dates.retain(|date| date.frequency == wanted);
        Ok(true)
    }

    fn sort(
        &self,
        slots: &mut Vec<u32>,
        ordinals: &mut Vec<i64>,
        frequency: Frequency,
        remarks: &mut Remarks,
    ) {
        if ordinals.is_sorted() {
            return;
        } else if ordinals.is_sorted_by(|a, b| a > b) {
            ordinals.reverse();
            return slots.reverse();
        }
        let rises = ordinals[0] <= ordinals[ordinals.len() - 1];
        let at =
            ordinals.windows(2).position(|pair| (pair[0] < pair[1]) != rises).unwrap_or_default();
        // The latest year first, with its periods in their order, is as plain as the latest date first.
        let year =
            |ordinal: &i64| Date::new(frequency, *ordinal).first_in(Frequency::Annual).ordinal;
        let is_by_years = frequency.per_year() > 1
            && self.year_label(slots[0]).is_some()
            && ordinals.is_sorted_by_key(|ordinal| (-year(ordinal), *ordinal));
        if !is_by_years {
            remarks.warnings.push(format!(
                "the dates in {} are out of order, first at {}, and were sorted",
                self.sheet.source,
                self.short_place(slots[at + 1])
            ));
        }
        let mut pairs: Vec<(i64, u32)> =
            ordinals.iter().copied().zip(slots.iter().copied()).collect();
        pairs.sort_unstable();
        (*ordinals, *slots) = pairs.into_iter().unzip();
    }

    fn require_distinct(
        &self,
        slots: &[u32],
        ordinals: &[i64],
        frequency: Frequency,
    ) -> Result<()> {
        let repeats: Vec<usize> =
            (1..slots.len()).filter(|&index| ordinals[index] == ordinals[index - 1]).collect();
        let Some(&at) = repeats.first() else { return Ok(()) };
        let rows =
            |index: usize| Some((self.row_of(slots[index - 1])?, self.row_of(slots[index])?));
        let pairs: Vec<(u32, u32)> = repeats.iter().filter_map(|&index| rows(index)).collect();
        // A date or two that repeat are slips, whatever else differs between their rows.
        let is_slip = pairs.len() <= 2 && slots.len() > 2 * pairs.len() + 2;
        if !is_slip
            && pairs
                .iter()
                .all(|&(a, b)| self.frame.body.block_of(a) != self.frame.body.block_of(b))
            && !pairs.is_empty()
        {
            return Err(self.several_blocks());
        } else if !is_slip && let Some(problem) = self.several_series(&pairs) {
            return Err(problem);
        }
        let date = Date::new(frequency, ordinals[at]);
        let problem = Problem::new(format!(
            "{}: the date {date} is also in {}",
            self.date_place(slots[at]),
            self.short_place(slots[at - 1])
        ));
        Err(match pairs.first() {
            Some(&(_, row)) => problem.hint(format!(
                "leave one out, as with `ignore_rows: {}`, or pick one series of several with `where:`",
                self.sheet.row_number(row as usize)
            )),
            None => problem,
        })
    }

    /// Beside monthly series, a quarterly one has two empty cells in each quarter. Leaves the third.
    fn drop_padding(
        &self,
        slots: &mut Vec<u32>,
        ordinals: &mut Vec<i64>,
        own: Frequency,
        request: &Request,
    ) {
        let stated = request.frequency.filter(|&stated| stated < own && self.only_lane().is_none());
        let lane =
            |pick| self.header.find(self.sheet, pick, &Vec::from_iter(self.other_columns())).ok();
        let Some((stated, lane)) = stated.zip(request.column.as_ref().and_then(lane)) else {
            return;
        };
        let period = |&(ordinal, _): &(i64, u32)| Date::new(own, ordinal).first_in(stated);
        let is_present =
            |&&(_, slot): &&(i64, u32)| !is_missing(self.sheet.cell(slot as usize, lane));
        let rows: Vec<(i64, u32)> = ordinals.iter().copied().zip(slots.iter().copied()).collect();
        let kept = rows.chunk_by(|a, b| period(a) == period(b)).flat_map(|rows| {
            let present = rows.iter().filter(is_present);
            present.clone().chain(present.clone().next().is_none().then_some(&rows[0]))
        });
        (*ordinals, *slots) = kept.copied().unzip();
    }

    /// Turns distinct dates into periods of the stated frequency, or of the one that they suggest.
    fn convert(
        &self,
        slots: &[u32],
        ordinals: &mut [i64],
        own: Frequency,
        stated: Option<Frequency>,
        remarks: &mut Remarks,
    ) -> Result<Frequency> {
        let source = &self.sheet.source;
        let frequency = stated.unwrap_or_else(|| inferred_frequency(own, ordinals));
        if frequency > own && frequency.is_regular() {
            return Err(Problem::new(format!(
                "the dates in {source} are {}, not {}",
                own.name(),
                frequency.name()
            ))
            .at("frequency"));
        }
        if frequency != own {
            ordinals.iter_mut().for_each(|ordinal| {
                *ordinal = Date::new(own, *ordinal).first_in(frequency).ordinal
            });
        }
        let date = |index: usize| Date::new(frequency, ordinals[index]);
        if let Some(at) = (1..slots.len()).find(|&index| ordinals[index] == ordinals[index - 1]) {
            let places = format!(
                "{} and {} both fall in {}",
                self.short_place(slots[at - 1]),
                self.short_place(slots[at]),
                date(at)
            );
            return Err(match stated {
                Some(_) => Problem::new(format!("{source} is not {}: {places}", frequency.name()))
                    .hint(format!("load it as it is, and then use `aggregate(frequency: \"{}\")`", frequency.name()))
                    .at("frequency"),
                None => Problem::new(format!("{source} looks {}, but {places}", frequency.name()))
                    .remedies([Setting::Frequency(Frequency::Daily)])
                    .hint("leave one out with `ignore_rows:`, or keep the days as they are with `frequency: \"daily\"`"),
            });
        }
        if frequency == Frequency::Daily && stated.is_none() {
            let longest = longest_step(ordinals);
            if let Some(at) =
                (1..slots.len()).find(|&index| ordinals[index] - ordinals[index - 1] > longest)
            {
                remarks.gap = Some(format!(
                    "{}: the dates jump from {} to {}; `frequency: \"daily\"` accepts any spacing",
                    self.date_place(slots[at]),
                    date(at - 1),
                    date(at)
                ));
            }
        }
        Ok(frequency)
    }
}

/// The lowest frequency that rising dates of the frequency `own` stand for.
///
/// Days stand for months if they are about a month or more apart, and either keep their place in the
/// month or skip none. Time stamps stand for days if no day has two.
pub(super) fn inferred_frequency(own: Frequency, ordinals: &[i64]) -> Frequency {
    let date = |ordinal| Date::new(own, ordinal);
    // The greatest common divisor of the steps between the months of the dates.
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
    match own {
        _ if ordinals.len() < 2 => own,
        Frequency::Intraday => {
            let day = |second: &i64| second.div_euclid(SECONDS_PER_DAY);
            if ordinals.windows(2).any(|pair| day(&pair[0]) == day(&pair[1]))
                || median_step(ordinals) < SECONDS_PER_DAY / 2
            {
                return own;
            }
            inferred_frequency(Frequency::Daily, &ordinals.iter().map(day).collect::<Vec<_>>())
        }
        Frequency::Daily if median_step(ordinals) >= 26 => {
            let (divisor, mut steps) = months_apart();
            let mut days: Vec<i8> =
                ordinals.iter().map(|&ordinal| date(ordinal).first_day().day()).collect();
            days.sort_unstable();
            // All but a tenth, so that a stray date gets a message and does not make the series irregular.
            let stray = (days.len() + 5) / 10;
            let spread = days[days.len() - 1 - stray] - days[stray];
            match divisor {
                _ if spread > 7 && !steps.all(|step| step == divisor) => own,
                1 => Frequency::Monthly,
                3 => Frequency::Quarterly,
                12 => Frequency::Annual,
                _ => own,
            }
        }
        Frequency::Monthly => match months_apart().0 {
            3 => Frequency::Quarterly,
            12 => Frequency::Annual,
            _ => own,
        },
        _ => own,
    }
}
