//! Charts of a grid: one quantity against another, with a line for each group and a panel for each more.

use super::overlay;
use super::plot::{MOST_LINES, MOST_PANELS, too_many_panels};
use crate::document::number::fixed;
use crate::document::thin::thin_line;
use crate::document::{Chart, Figure, Layer, Look, Point, Rich, Scale, Shape};
use crate::layout::factor::{self, Factor, ranked};
use crate::layout::interval_label;
use crate::layout::labels::Labels;
use crate::steps::prelude::*;
use crate::value::{Record, is_generic_estimate_name};

/// A line with more points than this has no markers.
const MOST_MARKERS: usize = 25;

/// Which columns of the grid play which part.
pub(super) struct Mapping {
    pub(super) x: Option<String>,
    pub(super) y: Option<Vec<String>>,
    pub(super) by: Option<Vec<String>>,
    pub(super) panels: Vec<String>,
}

/// The rows of the grid in groups, with a label for each group.
struct Groups {
    labels: Vec<Rich>,
    of_row: Vec<usize>,
}

impl Groups {
    fn new(
        grid: &Grid,
        names: &[String],
        labels: &Labels,
        argument: &'static str,
    ) -> StepResult<Self> {
        let factor =
            |name: &String| Factor::new(grid, name, labels).map_err(|error| error.at(argument));
        let factors = names.iter().map(factor).collect::<StepResult<Vec<_>>>()?;
        let keys: Vec<Vec<usize>> = (0..grid.rows)
            .map(|row| factors.iter().map(|factor| factor.codes[row]).collect())
            .collect();
        let (distinct, of_row) = ranked(&keys);
        let label = |key: &[usize]| {
            let phrases: Vec<Rich> =
                factors.iter().zip(key).map(|(factor, &code)| factor.phrase(code)).collect();
            Rich::join(&phrases, ", ")
        };
        Ok(Self { labels: distinct.into_iter().map(label).collect(), of_row })
    }
}

/// A column to draw.
struct Quantity<'a> {
    path: &'a str,
    label: Rich,
    values: Vec<Value>,
}

pub(super) fn figure(grid: &Grid, mapping: &Mapping, labels: &Labels) -> StepResult<Figure> {
    if grid.rows == 0 {
        return Err("the grid has no rows to draw".to_owned().into());
    }
    let only =
        if let [only] = grid.bindings.as_slice() { Some(vec![only.name.clone()]) } else { None };
    let paths = mapping.y.clone().or(only).filter(|paths| !paths.is_empty()).ok_or_else(|| {
        StepError::new("`y` must say which column of the grid to draw")
            .hint("as in `plot(x: \"m\", y: \"estimate\")`")
            .at("y")
    })?;
    let quantities = paths
        .iter()
        .map(|path| Quantity::new(grid, path, labels))
        .collect::<StepResult<Vec<_>>>()?;

    // If `x` is not an axis, then some axis runs along it unnamed, and none can be assumed to be free.
    let x_is_axis = mapping.x.as_ref().is_none_or(|x| grid.axes.iter().any(|axis| axis.name == *x));
    let is_free = |name: &String| {
        x_is_axis && mapping.x.as_ref() != Some(name) && !mapping.panels.contains(name)
    };
    let free = grid.axes.iter().filter(|axis| is_free(&axis.name) && factor::varies(&axis.values));
    let by = mapping.by.clone().unwrap_or_else(|| free.map(|axis| axis.name.clone()).collect());
    let (lines, panels) = (
        Groups::new(grid, &by, labels, "by")?,
        Groups::new(grid, &mapping.panels, labels, "panels")?,
    );
    if panels.labels.len() > MOST_PANELS {
        return Err(too_many_panels(panels.labels.len()).at("panels"));
    }
    let count = lines.labels.len() * quantities.len();
    if count > MOST_LINES {
        let message = format!("a chart can have at most {MOST_LINES} lines, not {count}");
        return Err(StepError::new(message).hint(
            "name an axis in `x` or `panels`, or show a part of the grid, as in `grid[n: 256]`",
        ));
    }
    let plan = Plan { grid, quantities, lines, panels };
    let figure = match &mapping.x {
        Some(x) => plan.against(x, labels)?,
        None => plan.over_time()?,
    };
    labels.check(grid.columns().map(|column| column.name.as_str()).collect())?;
    Ok(figure)
}

impl<'a> Quantity<'a> {
    fn new(grid: &Grid, path: &'a str, labels: &Labels) -> StepResult<Self> {
        let values = factor::column(grid, path).map_err(|error| error.at("y"))?;
        let estimate =
            values[0].as_record().and_then(|record| record.kind.field_of(FieldRole::Estimate));
        let own = estimate.and_then(|field| field.label).filter(|_| is_generic_estimate_name(path));
        let label =
            labels.given(path).or(own.map(Rich::markup)).unwrap_or_else(|| labels.name(path));
        Ok(Self { path, label, values })
    }

    /// The height in a row, and the bounds of its interval. One that is lacking is not a number.
    fn heights(&self, row: usize) -> StepResult<[f64; 3]> {
        const NONE: f64 = f64::NAN;
        match &self.values[row] {
            Value::Nothing => Ok([NONE; 3]),
            Value::Number(number) => Ok([*number, NONE, NONE]),
            Value::Bool(flag) => Ok([f64::from(u8::from(*flag)), NONE, NONE]),
            Value::Record(record)
                if record.headline().is_some() || record.has(FieldRole::PieceLowerBounds) =>
            {
                Ok([record.headline(), Some(FieldRole::LowerBound), Some(FieldRole::UpperBound)]
                    .map(|role| role.and_then(|role| record.number_of(role)).unwrap_or(NONE)))
            }
            other => Err(StepError::new(format!(
                "`{}` is {}, which has no height to draw",
                self.path,
                other.describe()
            ))
            .hint("name a number, a test or an estimate; to draw series or fits, leave `x` out")
            .at("y")),
        }
    }
}

struct Plan<'a> {
    grid: &'a Grid,
    quantities: Vec<Quantity<'a>>,
    lines: Groups,
    panels: Groups,
}

impl Plan<'_> {
    /// Each line of a panel: its label, its quantity and its rows. Lines come in the same order in every panel.
    fn lines_of(&self, panel: usize) -> Vec<(Rich, &Quantity<'_>, Vec<usize>)> {
        let mut lines = Vec::new();
        for quantity in &self.quantities {
            for (line, label) in self.lines.labels.iter().enumerate() {
                let own = Some(&quantity.label).filter(|_| self.quantities.len() > 1);
                let rows = (0..self.grid.rows).filter(|&row| {
                    (self.panels.of_row[row], self.lines.of_row[row]) == (panel, line)
                });
                lines.push((
                    Rich::join(own.into_iter().chain([label]), ", "),
                    quantity,
                    rows.collect(),
                ));
            }
        }
        lines
    }

    fn clash(&self, quantity: &Quantity<'_>, rows: (usize, usize)) -> StepError {
        let error = StepError::new(format!(
            "two different values of `{}` fall in one place",
            quantity.path
        ));
        match factor::differing_axes(self.grid, rows).first() {
            Some(factor::AxisDifference { name, first, .. }) => error.hint(format!(
                "add `{name}` to `by` or `panels`, or pick one value, as in `grid[{name}: {first}]`"
            )),
            None => error,
        }
    }

    /// Series and fits, with a chart over time for each panel.
    fn over_time(&self) -> StepResult<Figure> {
        let mut whole = Figure::default();
        for (panel, title) in self.panels.labels.iter().enumerate() {
            let mut contents: Vec<(Option<Rich>, Value)> = Vec::new();
            for (label, quantity, rows) in self.lines_of(panel) {
                let Some(value) = rows.first().map(|&row| &quantity.values[row]) else { continue };
                let is_over_time = |record: &Record| {
                    [FieldRole::Fitted, FieldRole::Process, FieldRole::BreakDates]
                        .into_iter()
                        .any(|role| record.has(role))
                        || record.over_windows().is_some()
                };
                if !value.as_record().map_or(matches!(value, Value::Series(_)), is_over_time) {
                    let message = format!("`x` must say what to draw `{}` against", quantity.path);
                    return Err(StepError::new(message).at("y"));
                }
                if let Some(&other) = rows.iter().find(|&&row| !quantity.values[row].same(value)) {
                    return Err(self.clash(quantity, (rows[0], other)));
                }
                if !contents.iter().any(|(_, known)| known.same(value)) {
                    let is_shared = !factor::varies(&quantity.values);
                    contents.push((
                        Some(if is_shared { quantity.label.clone() } else { label })
                            .filter(|label| !label.is_empty()),
                        value.clone(),
                    ));
                }
            }
            let mut figure = overlay::figure(&contents)?;
            whole
                .charts
                .extend(figure.charts.pop().map(|chart| Chart { title: title.clone(), ..chart }));
            whole.notes = if figure.notes.is_empty() { whole.notes } else { figure.notes };
        }
        whole.caption = self.what();
        Ok(whole)
    }

    fn what(&self) -> Rich {
        Rich::listing(
            &self.quantities.iter().map(|quantity| quantity.label.clone()).collect::<Vec<_>>(),
        )
    }

    fn against(&self, x: &str, labels: &Labels) -> StepResult<Figure> {
        let (x_scale, places, x_label) = self.places(x, labels).map_err(|error| error.at("x"))?;
        let y_label = if self.quantities.len() == 1 { self.what() } else { Rich::default() };
        let mut charts = Vec::new();
        for (panel, title) in self.panels.labels.iter().enumerate() {
            let lines = self.lines_of(panel);
            let mut layers = Vec::new();
            for (index, (label, quantity, rows)) in
                lines.iter().enumerate().filter(|(_, line)| !line.2.is_empty())
            {
                let mut points = self.points(quantity, rows, &places)?;
                let apart = matches!(x_scale, Scale::Categories(_)) || points.len() == 1;
                if matches!(x_scale, Scale::Categories(_)) {
                    let shift = 0.5 * ((index as f64 + 0.5) / lines.len() as f64 - 0.5);
                    points.iter_mut().for_each(|point| point.0 += shift);
                }
                let [line, bounds] = shapes(&points, apart);
                let look = Look::Curve(index);
                let interval = quantity.values[rows[0]]
                    .as_record()
                    .filter(|_| lines.len() == 1)
                    .map(interval_label);
                let bounds_label = if line.is_none() && lines.len() > 1 {
                    label.clone()
                } else {
                    interval.unwrap_or_default()
                };
                layers.extend(line.map(|shape| Layer::new(label.clone(), look, shape)));
                layers.extend(bounds.map(|shape| Layer::new(bounds_label, look, shape)));
            }
            let (x_label, y_label, x_scale) = (x_label.clone(), y_label.clone(), x_scale.clone());
            charts.push(Chart {
                title: title.clone(),
                x_label,
                y_label,
                x_scale,
                y_range: None,
                layers,
            });
        }
        let caption = self.what().then_text(" against ").then(&x_label.uncapitalised());
        Ok(Figure { caption, notes: self.notes(), charts, common_scale: true, ..Figure::default() })
    }

    /// The scale and the label of the horizontal axis, and each row's place on it.
    fn places(&self, x: &str, labels: &Labels) -> StepResult<(Scale, Vec<f64>, Rich)> {
        let values = factor::column(self.grid, x)?;
        let all = |values: &[Value], place: fn(&Value) -> Option<f64>| {
            values.iter().map(place).collect::<Option<Vec<f64>>>()
        };
        let has_rule = values.iter().any(|value| matches!(value, Value::Power(_)));
        let bandwidths = || {
            all(&self.quantities[0].values, |value| {
                value.as_record()?.number_of(FieldRole::Bandwidth)
            })
        };
        let label = labels.name(x);
        if let Some(places) =
            all(&values, Value::as_number).or_else(|| bandwidths().filter(|_| has_rule))
        {
            let are_whole = places.iter().all(|place| place.fract() == 0.0);
            return Ok((
                if are_whole { Scale::WholeNumbers } else { Scale::Numbers },
                places,
                label,
            ));
        }
        let positions =
            all(
                &values,
                |value| if let Value::Date(date) = value { Some(date.position()) } else { None },
            );
        if let (Some(places), Value::Date(first)) = (positions, &values[0]) {
            return Ok((Scale::Dates(first.frequency), places, label));
        }
        if let Some(record) = values[0].as_record() {
            let message = format!("`{x}` is {}, which has no place on an axis", record.kind.noun);
            return Err(StepError::new(message).hint(format!(
                "name one of its fields, as in \"{x}.{}\"",
                record.headline().unwrap_or(FieldRole::SampleSize).conventional_name()
            )));
        }
        let factor = Factor::new(self.grid, x, labels)?;
        Ok((
            Scale::Categories(factor.labels),
            factor.codes.iter().map(|&code| code as f64).collect(),
            label,
        ))
    }

    /// A line's places from left to right, each with its height and bounds.
    fn points(
        &self,
        quantity: &Quantity<'_>,
        rows: &[usize],
        places: &[f64],
    ) -> StepResult<Vec<(f64, [f64; 3])>> {
        let mut rows = rows.to_vec();
        rows.sort_by(|&a, &b| places[a].total_cmp(&places[b]));
        let mut points = Vec::new();
        for together in rows.chunk_by(|&a, &b| places[a] == places[b]) {
            let heights = quantity.heights(together[0])?;
            for &other in &together[1..] {
                if quantity.heights(other)?.map(f64::to_bits) != heights.map(f64::to_bits) {
                    return Err(self.clash(quantity, (together[0], other)));
                }
            }
            points.push((places[together[0]], heights));
        }
        Ok(points)
    }

    fn notes(&self) -> Vec<Rich> {
        let records = || {
            self.quantities
                .iter()
                .flat_map(|quantity| &quantity.values)
                .filter_map(Value::as_record)
        };
        let mut notes = Vec::new();
        if let Some(record) =
            records().find(|record| record.number_of(FieldRole::LowerBound).is_some())
            && self.lines.labels.len() * self.quantities.len() > 1
        {
            notes.push(
                Rich::plain("Each is drawn with its ")
                    .then(&interval_label(record).uncapitalised())
                    .then_text("."),
            );
        }
        let failed = records()
            .filter_map(|record| record.number_of(FieldRole::FailedReplications))
            .fold(0.0, f64::max);
        if failed > 0.0 {
            notes.push(Rich::plain(&format!(
                "Replications that failed are left out: at most {} at a point.",
                fixed(failed, 0)
            )));
        }
        notes
    }
}

/// The line and the band of some points, or markers and whiskers if they stand `apart`.
fn shapes(points: &[(f64, [f64; 3])], apart: bool) -> [Option<Shape>; 2] {
    let known: Vec<Point> = points
        .iter()
        .map(|(x, heights)| (*x, heights[0]))
        .filter(|point| !point.1.is_nan())
        .collect();
    let bounded = points.iter().filter(|(_, heights)| !(heights[1] + heights[2]).is_nan());
    let bounds: Vec<[f64; 3]> = bounded.map(|&(x, [_, lower, upper])| [x, lower, upper]).collect();
    let line = match known.len() {
        0 => None,
        _ if apart => Some(Shape::Markers(known)),
        1..=MOST_MARKERS => Some(Shape::MarkedLine(known)),
        count => Some(Shape::Line(thin_line(count, |index| known[index]))),
    };
    // A band would bridge a place whose interval is empty.
    let band = match bounds.len() {
        0 => None,
        count if apart || count < points.len() => Some(Shape::Whiskers(bounds)),
        _ => Some(Shape::Band(bounds)),
    };
    [line, band]
}
