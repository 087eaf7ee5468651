//! Years that do not start in January, where the year stands apart from its months or quarters.

use super::Table;
use super::dates::are_distinct;
use super::layout::Layout;
use crate::data::names::folded;
use crate::data::read::cell::split_year;
use crate::data::read::problem::{Problem, Remarks, Result, excerpt};
use crate::data::read::request::{FiscalYear, Request, Setting};
use crate::data::{Date, Frequency};

impl Table<'_> {
    /// The cell that gives a slot its year, if no more than that.
    pub(super) fn year_label(&self, slot: u32) -> Option<&str> {
        let (row, column) = self.date_cell(slot);
        match &*self.layout {
            _ if self.seasons.is_some() => Some(self.sheet.cell(row, column)),
            Layout::Down { dates, .. } if dates.columns.len() > 1 => {
                Some(dates.carried(self.sheet, row, 0))
            }
            Layout::Across(dates) => dates.year(self.sheet, column),
            _ => None,
        }
    }

    /// Moves the periods of each fiscal year into the calendar years that they lie in.
    pub(super) fn settle_fiscal_years(
        &self,
        slots: &[u32],
        dates: &mut [Date],
        request: &Request,
        remarks: &mut Remarks,
    ) -> Result<()> {
        let (source, frequency) = (&self.sheet.source, dates[0].frequency);
        let per_year = frequency.per_year();
        let label = self.year_label(slots[0]).filter(|_| per_year > 1);
        let Some((label, opening)) =
            label.and_then(|label| Some((label, opening(dates, per_year)?)))
        else {
            let name = folded(&self.header.names[self.date_cell(slots[0]).1]);
            let is_fiscal = |label: &str| {
                split_year(label).is_some()
                    || label.starts_with("FY")
                    || name == "fy"
                    || name.contains("fiscal")
            };
            if request.fiscal_year.is_some() {
                let message = format!(
                    "`fiscal_year` is for years that run from one calendar year into the next, and none were found in {source}"
                );
                return Err(Problem::new(message).at("fiscal_year"));
            } else if label.is_some_and(is_fiscal) {
                remarks.warnings.push(format!(
                    "{source} counts the periods of fiscal years, so {} may be another period of the calendar",
                    dates[0]
                ));
            }
            return Ok(());
        };
        let moved = |date: Date, named: FiscalYear| {
            let is_early = date.ordinal % per_year >= opening;
            date.shifted(per_year * (i64::from(!is_early) - i64::from(named == FiscalYear::End)))
        };
        let Some(named) = request.fiscal_year.or(split_year(label).map(|_| FiscalYear::Start))
        else {
            let year = dates[0].first_in(Frequency::Annual);
            let choices = [FiscalYear::End, FiscalYear::Start];
            let [early, late] =
                choices.map(|named| moved(year.first_in(frequency).shifted(opening), named));
            return Err(Problem::new(format!(
                "the years in {source} do not start in January, so \"{}\" could start in {early} or in {late}",
                excerpt(label)
            ))
            .choose("say which of its calendar years names a fiscal year", choices.map(Setting::FiscalYear)));
        };
        dates.iter_mut().for_each(|date| *date = moved(*date, named));
        Ok(())
    }
}

/// The period, from 0, with which the years open, if within them the periods run on through New Year.
fn opening(dates: &[Date], per_year: i64) -> Option<i64> {
    let mut ordinals: Vec<i64> = dates.iter().map(|date| date.ordinal).collect();
    let follows = |a: i64, b: i64| (b - a).rem_euclid(per_year) == 1;
    if ordinals.windows(2).filter(|pair| follows(pair[1], pair[0])).count() * 2 >= ordinals.len() {
        ordinals.reverse();
    }
    let years: Vec<&[i64]> = ordinals.chunk_by(|a, b| a / per_year == b / per_year).collect();
    let wraps = |year: &&[i64]| year.windows(2).any(|pair| pair[0] - pair[1] == per_year - 1);
    let runs_on =
        |year: &&[i64]| (1..year.len()).filter(|&at| year[at] < year[at - 1]).count() <= 1;
    if !years.iter().any(wraps) || !years.iter().all(runs_on) || !are_distinct(dates) {
        return None;
    }
    let joint = years.windows(2).find(|pair| follows(pair[0][pair[0].len() - 1], pair[1][0]));
    let whole =
        joint.map(|pair| pair[1]).or(years.iter().copied().max_by_key(|year| year.len()))?;
    Some(whole[0] % per_year).filter(|&opening| opening > 0)
}
