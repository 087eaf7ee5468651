//! Makes the series of a table: picks its columns, trims their ends, and looks for gaps.

use std::sync::Arc;

use super::Loaded;
use super::cell::is_number;
use super::limits::{MOST_FILLED, MOST_HOLES};
use super::problem::{Problem, Remarks, Result, excerpt};
use super::request::{Condition, Gaps, Request, Setting};
use super::table::{Table, Timeline};
use crate::data::dataset::Column;
use crate::data::missing::{Hole, Holes};
use crate::data::names::folded;
use crate::data::{Calendar, DataSet, Frequency, Series};
use crate::suggest::{counted, listing};
use crate::text::Text;

pub(super) struct Assembly<'a> {
    pub(super) table: &'a Table<'a>,
    pub(super) timeline: &'a Timeline,
    pub(super) request: &'a Request,
    /// The label of a series that the file does not name.
    pub(super) file_stem: &'a str,
}

impl Assembly<'_> {
    pub(super) fn loaded(&self, remarks: &mut Remarks) -> Result<Loaded> {
        let lanes = self.lanes()?;
        let source = &self.table.sheet.source;
        let named = lanes.first().filter(|_| self.request.column.is_some());
        self.table.report_strays(named.copied(), remarks);
        let mostly_marked = self.mostly_marked(&lanes);
        if let [lane] = *lanes {
            if let Some((_, problem)) = mostly_marked.first() {
                let others = mostly_marked.iter().map(|&(other, _)| self.table.column_place(other));
                remarks.warnings.push(format!(
                    "the numbers in {} are left out: {problem}; or ask for just the series that was read, with `{}`",
                    listing(others, "and"),
                    Setting::Column(self.table.header.pick(lane))
                ));
            }
            let (series, trimmed) = self.series(lane, 1, remarks)?;
            if trimmed > 0 {
                let values = counted(trimmed, "missing value");
                let (label, extent) = (excerpt(&series.label().as_str()), series.extent());
                remarks.notes.push(format!(
                    "{source}: `{label}` runs {extent}, without {values} at its ends"
                ));
            }
            return Ok(Loaded::Series(series));
        }

        let (mut columns, mut shortened, mut own) = (Vec::new(), Vec::new(), Remarks::default());
        for &lane in &lanes {
            let name = &self.table.header.names[lane];
            let series = self.series(lane, lanes.len(), &mut own).map(|(series, trimmed)| {
                shortened.extend((trimmed > 0).then(|| format!("`{}`", excerpt(name))));
                series
            });
            columns.push((lane, series));
        }
        // One bad column does not keep the others from being used.
        let mut problems = columns.iter().filter_map(|column| column.1.as_ref().err());
        if problems.clone().count() == columns.len()
            && let Some(problem) = problems.next()
        {
            return Err(problem.clone());
        }
        let failed = columns.iter().filter(|(_, series)| series.is_err()).map(|&(lane, _)| lane);
        let is_apart =
            |&lane: &usize| self.request.date.is_empty() && self.table.other_dates(lane).is_some();
        let apart: Vec<String> =
            failed.filter(is_apart).map(|lane| self.table.column_place(lane)).collect();
        if !apart.is_empty() {
            remarks.notes.push(format!(
                "{source}: the data set lacks {}, whose dates may be others; `column:` and `date:` load one such",
                listing(apart, "and")
            ));
        }
        if !shortened.is_empty() {
            remarks.notes.push(format!(
                "{source}: missing values are left off the ends of {}",
                listing(shortened, "and")
            ));
        }
        for (all, mut own) in
            [(&mut remarks.notes, own.notes), (&mut remarks.warnings, own.warnings)]
        {
            const MOST: usize = 4;
            if own.len() > MOST {
                let more = own.split_off(MOST - 1).len();
                own.push(format!("{source}: {more} more such remarks concern other columns; `column:` shows those of one"));
            }
            all.append(&mut own);
        }
        columns.extend(mostly_marked.into_iter().map(|(lane, problem)| (lane, Err(problem))));
        columns.sort_by_key(|&(lane, _)| lane);
        let header = &self.table.header;
        let column = |(lane, series): (usize, Result<Series>)| Column {
            name: header.names[lane].clone(),
            descriptions: header.descriptions(self.table.sheet, lane),
            is_text: series.is_err() && self.is_text(lane),
            series: series.map_err(|problem| problem.to_string()),
        };
        Ok(Loaded::DataSet(DataSet::new(columns.into_iter().map(column).collect())))
    }

    /// The columns of numbers that the request leaves, of which there is at least one.
    pub(super) fn lanes(&self) -> Result<Vec<usize>> {
        let Self { table, timeline: Timeline { slots, .. }, request, .. } = *self;
        let (sheet, header) = (table.sheet, &table.header);
        if let Some(lane) = table.only_lane() {
            return Ok(vec![lane]);
        }
        let numeric = || -> Vec<usize> {
            table.other_columns().filter(|&lane| table.is_numeric(lane, slots, request)).collect()
        };
        if let Some(pick) = &request.column {
            // The other columns are looked at only if none has just that name.
            let lane =
                header.find(sheet, pick, &[]).or_else(|_| header.find(sheet, pick, &numeric()))?;
            if !table.other_columns().any(|other| other == lane) {
                return Err(Problem::new(format!("{} of {} holds the dates", table.column_place(lane), sheet.source))
                    .hint("if it holds values, name the dates with `date:`, or add `frequency: \"undated\"`")
                    .at("column"));
            }
            return Ok(vec![lane]);
        }

        let mut lanes = numeric();
        let cells = |lane| table.rows.iter().map(move |&row| sheet.cell(row as usize, lane));
        // R and pandas write a first column of row numbers.
        let counts_rows = || {
            cells(0).map(|cell| cell.parse::<u64>().ok()).is_sorted_by(|a, b| a.is_some() && a < b)
        };
        if lanes.len() > 1
            && lanes[0] == 0
            && (!header.is_named[0]
                || matches!(header.names[0].as_str(), "rownames" | "Unnamed: 0" | "...1"))
            && header.is_named[lanes[1]]
            && counts_rows()
        {
            lanes.remove(0);
        }
        // The codes that pick a series, or that Stata shows as labels, are not series themselves.
        let is_value = |&lane: &usize| {
            let picks =
                |condition: &Condition| condition.column.as_ref() == Some(&header.names[lane]);
            let is_label = |&row: &u32| {
                sheet.stored_number(row as usize, lane).is_some()
                    && !is_number(sheet.cell(row as usize, lane))
            };
            !table.conditions.iter().any(picks) && !table.rows.iter().all(is_label)
        };
        if lanes.iter().any(is_value) {
            lanes.retain(is_value);
        }
        // Beside a column called `value`, others that are constant or repeat the date are only codes.
        let is_code = |lane| {
            let first = cells(lane).next();
            cells(lane).all(|cell| Some(cell) == first)
                || cells(lane).zip(&*table.rows).all(|(cell, &row)| cell == table.date_text(row))
        };
        if let Some(&value) = lanes.iter().find(|&&lane| self.is_generic(lane))
            && lanes.iter().all(|&lane| lane == value || is_code(lane))
        {
            return Ok(vec![value]);
        }
        if lanes.is_empty() {
            // Reading a column that has some numbers names the cell that is not one.
            let has_number = |&lane: &usize| {
                table.rows.iter().any(|&row| sheet.holds_number(row as usize, lane))
            };
            lanes.extend(table.other_columns().find(has_number));
        }
        if lanes.is_empty() {
            let among =
                if request.conditions.is_empty() { "" } else { " in the rows that `where` picks" };
            let problem = Problem::new(format!("{} has dates but no values{among}", sheet.source));
            return Err(if header.names.len() == 1 {
                problem.hint("if those are values, add `frequency: \"undated\"`")
            } else {
                problem
            });
        }
        Ok(lanes)
    }

    /// Whether the column's name says nothing about its series.
    fn is_generic(&self, lane: usize) -> bool {
        matches!(folded(&self.table.header.names[lane]).as_str(), "value" | "obs value")
    }

    fn label(&self, lane: usize) -> String {
        let Table { sheet, header, picked, .. } = self.table;
        let own = if self.table.is_across() {
            let first = self
                .table
                .other_columns()
                .map(|column| sheet.name(lane, column))
                .find(|name| !name.is_empty());
            first.filter(|_| picked.is_empty())
        } else if self.table.only_lane().is_some() || (self.is_generic(lane) && !picked.is_empty())
        {
            None
        } else {
            let described = sheet.labels.get(lane).filter(|label| !label.is_empty());
            let is_named = header.is_named[lane] || self.table.other_columns().nth(1).is_some();
            described.or(is_named.then(|| &header.names[lane])).cloned()
        };
        let parts: Vec<&str> = own.iter().chain(picked).map(String::as_str).collect();
        if parts.is_empty() { self.file_stem.to_owned() } else { parts.join(", ") }
    }

    /// The series in one of so many `lanes`, and how many missing values its ends had.
    fn series(&self, lane: usize, lanes: usize, remarks: &mut Remarks) -> Result<(Series, usize)> {
        let Self { table, timeline: Timeline { calendar, slots }, .. } = *self;
        let source = &table.sheet.source;
        match table.other_dates(lane) {
            Some(problem) if self.request.date.is_empty() => return Err(problem),
            // The dates that the script states are those of the column that it names, but hardly of all.
            Some(problem) if self.request.column.is_none() && lanes > 1 => remarks.warnings.push(format!(
                "{}, so `{}` may have the wrong ones; `column:` loads one series with the dates of `date:`",
                problem.message,
                excerpt(&table.header.names[lane])
            )),
            _ => {}
        }
        let mut values = table.values(lane, slots, self.request, remarks)?;
        let is_present = |value: &f64| !value.is_nan();
        let Some((first, last)) =
            values.iter().position(is_present).zip(values.iter().rposition(is_present))
        else {
            return Err(Problem::new(format!(
                "{source}: every value of `{}` is missing",
                excerpt(&self.label(lane))
            )));
        };
        let trimmed = values.len() - (last + 1 - first);
        values.truncate(last + 1);
        values.drain(..first);
        let own = if trimmed == 0 { calendar.clone() } else { calendar.slice(first..last + 1) };

        let own = match &own {
            Calendar::Listed(frequency, ordinals)
                if !matches!(frequency, Frequency::Daily | Frequency::Intraday) =>
            {
                let span = (ordinals[ordinals.len() - 1] - ordinals[0]) as usize + 1;
                if self.request.gaps == Gaps::Error
                    || span - values.len() > slots.len() + MOST_FILLED / lanes
                {
                    let at = ordinals
                        .windows(2)
                        .position(|pair| pair[1] - pair[0] > 1)
                        .unwrap_or_default();
                    return Err(self.gap(first + at + 1));
                }
                let mut filled = vec![f64::NAN; span];
                ordinals
                    .iter()
                    .zip(&values)
                    .for_each(|(ordinal, &value)| filled[(ordinal - ordinals[0]) as usize] = value);
                values = filled;
                Calendar::Regular(own.date(0))
            }
            _ => own,
        };

        let mut name: Option<(usize, Arc<str>)> = None;
        let mut room = MOST_HOLES / lanes;
        let holes = Holes::trace(&values, &own, |index| {
            room = room.checked_sub(1)?;
            let date = own.date(index);
            let at = calendar.count_before(date.ordinal, slots.len());
            let cell = (calendar.date(at) == date).then(|| {
                let (row, column) = table.value_cell(lane, slots[at]);
                name.take_if(|name| name.0 != column);
                let name = name.get_or_insert_with(|| (column, table.column_place(column).into()));
                (table.sheet.row_number(row) as u32, name.1.clone())
            });
            Some(Hole { file: source.clone(), cell })
        });
        let series = Series::with_holes(values, own, Text::plain(self.label(lane)), holes);
        Ok((table.mark_as_source(series, self.timeline), trimmed))
    }

    /// The problem with the gap before the observation at `index`.
    fn gap(&self, index: usize) -> Problem {
        let Timeline { calendar, slots } = self.timeline;
        let (before, after) = (calendar.date(index - 1), calendar.date(index));
        let dates = match after.frequency {
            Frequency::Undated => "observation numbers".to_owned(),
            frequency => format!("{} dates", frequency.name()),
        };
        let problem = Problem::new(format!(
            "{}: the {dates} jump from {before} to {after}",
            self.table.date_place(slots[index])
        ));
        if self.request.gaps == Gaps::Missing {
            return problem.hint("filling the gaps would make the series too long");
        }
        let problem = problem.remedies([Setting::MissingGaps]).hint(
            "`gaps: \"missing\"` reads the periods between as missing values, for `window` or `drop_missing` to deal with",
        );
        let Some((column, pick)) = self.table.part_as_code(self.request) else { return problem };
        let column = self.table.column_place(column);
        let hint =
            format!("if {column} holds codes and no part of the dates, pick one with `{pick}`");
        problem.and_hint(&hint).remedies([Setting::MissingGaps, pick])
    }
}
