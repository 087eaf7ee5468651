//! What the built-in function `plot` draws for a grid: one column against another, with a line for
//! each group of rows.
//!
//! A *grid* is the value of a script's `for` or `simulate` block: a table with a row for each
//! combination of its loop variables (its `axes`), and a column for each variable that the block
//! computes (its `bindings`). A *quantity* is a column to draw. Its values are numbers, or results
//! such as estimates, which also get their confidence band. The rows are grouped twice: into
//! *panels*, which are separate charts, and into the lines of each panel. Without the argument `x`,
//! the values are series, drawn over time.
//!
//! A result (`Record`) has named fields, which are found by their `FieldRole`. Its *headline* is
//! the one number that stands for it: a test's statistic, an estimate, or a simulation's mean.
//! `Labels` has the texts that the script gave to show in place of names, and makes up the rest.

use super::overlay;
use super::plot::{MOST_LINES, MOST_PANELS, too_many_panels};
use crate::document::number::fixed;
use crate::document::thin::thin_line;
use crate::document::{
    Chart, ChartLayer, ChartPoint, Figure, LayerRole, LayerShape, RichText, Scale,
};
use crate::layout::factor::{self, Factor, ranked};
use crate::layout::interval_label;
use crate::layout::labels::Labels;
use crate::steps::prelude::*;
use crate::value::{Record, is_generic_estimate_name};

/// A line with more points than this has no markers.
const MOST_MARKERS: usize = 25;

/// The arguments of `plot` that name columns of the grid. One that is `None` was left out.
pub(super) struct Mapping {
    /// The column that runs along the horizontal axis.
    pub(super) x: Option<String>,
    /// The columns to draw.
    pub(super) y: Option<Vec<String>>,
    /// The columns whose values each get a line.
    pub(super) by: Option<Vec<String>>,
    /// The columns whose values each get a panel.
    pub(super) panels: Vec<String>,
}

/// The rows of the grid in groups.
struct RowGroups {
    /// The label of each group.
    labels: Vec<RichText>,
    /// For each row of the grid, the index of its group.
    of_row: Vec<usize>,
}

impl RowGroups {
    /// Groups the rows by their values in the columns `names`. An error points at `argument`.
    fn new(
        grid: &Grid,
        names: &[String],
        labels: &Labels,
        argument: &'static str,
    ) -> StepResult<Self> {
        // A `Factor` numbers the distinct values of a column, and `codes` has each row's number.
        let factor =
            |name: &String| Factor::new(grid, name, labels).map_err(|error| error.at(argument));
        let factors = names.iter().map(factor).collect::<StepResult<Vec<_>>>()?;
        let keys: Vec<Vec<usize>> = (0..grid.rows)
            .map(|row| factors.iter().map(|factor| factor.codes[row]).collect())
            .collect();
        // The distinct keys in sorted order, and the index of each row's key among them.
        let (distinct, of_row) = ranked(&keys);
        let label = |key: &[usize]| {
            let phrases: Vec<RichText> =
                factors.iter().zip(key).map(|(factor, &code)| factor.phrase(code)).collect();
            RichText::join(&phrases, ", ")
        };
        Ok(Self { labels: distinct.into_iter().map(label).collect(), of_row })
    }
}

/// A column of the grid to draw, or a field of one, such as `test.p_value`.
struct PlottedColumn<'a> {
    path: &'a str,
    label: RichText,
    values: Vec<Value>,
}

/// One point of a line, with the bounds of its confidence interval. A number that is lacking is
/// NaN.
#[derive(Clone, Copy)]
struct BoundedPoint {
    x: f64,
    y: f64,
    lower: f64,
    upper: f64,
}

/// One line of a panel.
struct PlottedLine<'a> {
    label: RichText,
    quantity: &'a PlottedColumn<'a>,
    /// The rows of the grid that give the line's points.
    rows: Vec<usize>,
}

/// The horizontal axis of a chart.
struct HorizontalAxis {
    scale: Scale,
    /// The position on the axis of each row of the grid.
    places: Vec<f64>,
    label: RichText,
}

/// The figure of a grid. Without `y`, it draws the grid's only computed column.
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
        .map(|path| PlottedColumn::new(grid, path, labels))
        .collect::<StepResult<Vec<_>>>()?;

    // By default, each loop variable that varies and is in neither `x` nor `panels` makes separate
    // lines. But if `x` is a computed column, it is not known which of them it follows, so none
    // does.
    let x_is_axis = mapping.x.as_ref().is_none_or(|x| grid.axes.iter().any(|axis| axis.name == *x));
    let is_free = |name: &String| {
        x_is_axis && mapping.x.as_ref() != Some(name) && !mapping.panels.contains(name)
    };
    let free = grid.axes.iter().filter(|axis| is_free(&axis.name) && factor::varies(&axis.values));
    let by = mapping.by.clone().unwrap_or_else(|| free.map(|axis| axis.name.clone()).collect());
    let (lines, panels) = (
        RowGroups::new(grid, &by, labels, "by")?,
        RowGroups::new(grid, &mapping.panels, labels, "panels")?,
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
    let plot = GridPlot { grid, quantities, lines, panels };
    let figure = match &mapping.x {
        Some(x) => plot.against(x, labels)?,
        None => plot.over_time()?,
    };
    // This refuses an unused label whose name looks like a misspelling of a column's.
    labels.check(grid.columns().map(|column| column.name.as_str()).collect())?;
    Ok(figure)
}

impl<'a> PlottedColumn<'a> {
    /// Reads the column at `path`. Its label is the one that the script gave. Failing that, a
    /// column of estimates with a vague name ("estimate", "fit" or "d") takes the label that the
    /// result declares for its estimate, and any other column is labelled by its name.
    fn new(grid: &Grid, path: &'a str, labels: &Labels) -> StepResult<Self> {
        let values = factor::column(grid, path).map_err(|error| error.at("y"))?;
        let estimate =
            values[0].as_record().and_then(|record| record.kind.field_of(FieldRole::Estimate));
        let declared =
            estimate.and_then(|field| field.label).filter(|_| is_generic_estimate_name(path));
        let label = labels
            .given(path)
            .or(declared.map(RichText::markup))
            .unwrap_or_else(|| labels.name(path));
        Ok(Self { path, label, values })
    }

    /// The height, the lower bound and the upper bound in one row of the grid. Any that is lacking
    /// is NaN.
    fn heights(&self, row: usize) -> StepResult<[f64; 3]> {
        const NONE: f64 = f64::NAN;
        match &self.values[row] {
            Value::Nothing => Ok([NONE; 3]),
            Value::Number(number) => Ok([*number, NONE, NONE]),
            Value::Bool(flag) => Ok([f64::from(u8::from(*flag)), NONE, NONE]),
            // `PieceLowerBounds` marks a confidence set, which has bounds but no headline.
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

/// A grid whose rows have been grouped into lines and panels.
struct GridPlot<'a> {
    grid: &'a Grid,
    quantities: Vec<PlottedColumn<'a>>,
    lines: RowGroups,
    panels: RowGroups,
}

impl GridPlot<'_> {
    /// The lines of one panel, including those without rows, so that they have the same order in
    /// every panel.
    fn lines_of(&self, panel: usize) -> Vec<PlottedLine<'_>> {
        let mut lines = Vec::new();
        for quantity in &self.quantities {
            for (line, label) in self.lines.labels.iter().enumerate() {
                let quantity_label = Some(&quantity.label).filter(|_| self.quantities.len() > 1);
                let rows = (0..self.grid.rows).filter(|&row| {
                    (self.panels.of_row[row], self.lines.of_row[row]) == (panel, line)
                });
                lines.push(PlottedLine {
                    label: RichText::join(quantity_label.into_iter().chain([label]), ", "),
                    quantity,
                    rows: rows.collect(),
                });
            }
        }
        lines
    }

    /// The error for two rows of the grid that would put different values at one place on a line.
    fn clash(&self, quantity: &PlottedColumn<'_>, rows: (usize, usize)) -> StepError {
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

    /// The figure of columns that hold series or fits, with a chart over time for each panel.
    fn over_time(&self) -> StepResult<Figure> {
        let mut combined = Figure::default();
        for (panel, title) in self.panels.labels.iter().enumerate() {
            let mut contents: Vec<(Option<RichText>, Value)> = Vec::new();
            for PlottedLine { label, quantity, rows } in self.lines_of(panel) {
                let Some(value) = rows.first().map(|&row| &quantity.values[row]) else { continue };
                // Whether a result has something dated: fitted values, a statistic at each date,
                // break dates, or estimates over moving windows.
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
                // A value that several lines share is drawn once. If it is the same in the whole
                // grid, it is labelled by its quantity and not by its group of rows.
                if !contents.iter().any(|(_, known)| known.same(value)) {
                    let is_shared = !factor::varies(&quantity.values);
                    contents.push((
                        Some(if is_shared { quantity.label.clone() } else { label })
                            .filter(|label| !label.is_empty()),
                        value.clone(),
                    ));
                }
            }
            // This draws the series and fits over each other in one chart.
            let mut figure = overlay::figure(&contents)?;
            combined
                .charts
                .extend(figure.charts.pop().map(|chart| Chart { title: title.clone(), ..chart }));
            combined.notes = if figure.notes.is_empty() { combined.notes } else { figure.notes };
        }
        combined.caption = self.quantity_names();
        Ok(combined)
    }

    /// The labels of all the quantities, as "a, b and c".
    fn quantity_names(&self) -> RichText {
        RichText::listing(
            &self.quantities.iter().map(|quantity| quantity.label.clone()).collect::<Vec<_>>(),
        )
    }

    /// The figure of the quantities against the column `x`.
    fn against(&self, x: &str, labels: &Labels) -> StepResult<Figure> {
        let HorizontalAxis { scale: x_scale, places, label: x_label } =
            self.horizontal_axis(x, labels).map_err(|error| error.at("x"))?;
        let y_label =
            if self.quantities.len() == 1 { self.quantity_names() } else { RichText::default() };
        let mut charts = Vec::new();
        for (panel, title) in self.panels.labels.iter().enumerate() {
            let lines = self.lines_of(panel);
            let mut layers = Vec::new();
            for (index, PlottedLine { label, quantity, rows }) in
                lines.iter().enumerate().filter(|(_, line)| !line.rows.is_empty())
            {
                let mut points = self.points(quantity, rows, &places)?;
                let is_unconnected = matches!(x_scale, Scale::Categories(_)) || points.len() == 1;
                if matches!(x_scale, Scale::Categories(_)) {
                    // The lines' markers stand side by side, within half the width of a category.
                    let shift = 0.5 * ((index as f64 + 0.5) / lines.len() as f64 - 0.5);
                    points.iter_mut().for_each(|point| point.x += shift);
                }
                let [line, bounds] = shapes(&points, is_unconnected);
                // The index chooses the colour, the dashes and the marker.
                let look = LayerRole::Curve(index);
                // In the legend, the band of a lone line reads like "95% interval". Among several
                // lines a band has no entry, unless it lacks a line and so must carry its label.
                let interval = quantity.values[rows[0]]
                    .as_record()
                    .filter(|_| lines.len() == 1)
                    .map(interval_label);
                let bounds_label = if line.is_none() && lines.len() > 1 {
                    label.clone()
                } else {
                    interval.unwrap_or_default()
                };
                layers.extend(line.map(|shape| ChartLayer::new(label.clone(), look, shape)));
                layers.extend(bounds.map(|shape| ChartLayer::new(bounds_label, look, shape)));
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
        let caption = self.quantity_names().then_text(" against ").then(&x_label.uncapitalised());
        // `common_scale` gives all panels the same vertical axis.
        Ok(Figure { caption, notes: self.notes(), charts, common_scale: true, ..Figure::default() })
    }

    /// The horizontal axis for the column `x`, which holds numbers, dates or categories. The column
    /// may also hold rules such as `power(0.6)`, which asks an estimator to use ⌊n^0.6⌋ frequencies
    /// (its *bandwidth*). Each row is then placed at the bandwidth of the first quantity's result.
    fn horizontal_axis(&self, x: &str, labels: &Labels) -> StepResult<HorizontalAxis> {
        let values = factor::column(self.grid, x)?;
        let places_of = |values: &[Value], place: fn(&Value) -> Option<f64>| {
            values.iter().map(place).collect::<Option<Vec<f64>>>()
        };
        let has_rule = values.iter().any(|value| matches!(value, Value::Power(_)));
        let bandwidths = || {
            places_of(&self.quantities[0].values, |value| {
                value.as_record()?.number_of(FieldRole::Bandwidth)
            })
        };
        let label = labels.name(x);
        if let Some(places) =
            places_of(&values, Value::as_number).or_else(|| bandwidths().filter(|_| has_rule))
        {
            let are_whole = places.iter().all(|place| place.fract() == 0.0);
            let scale = if are_whole { Scale::WholeNumbers } else { Scale::Numbers };
            return Ok(HorizontalAxis { scale, places, label });
        }
        let positions = places_of(&values, |value| {
            if let Value::Date(date) = value { Some(date.position()) } else { None }
        });
        if let (Some(places), Value::Date(first)) = (positions, &values[0]) {
            return Ok(HorizontalAxis { scale: Scale::Dates(first.frequency), places, label });
        }
        if let Some(record) = values[0].as_record() {
            let message = format!("`{x}` is {}, which has no place on an axis", record.kind.noun);
            return Err(StepError::new(message).hint(format!(
                "name one of its fields, as in \"{x}.{}\"",
                record.headline().unwrap_or(FieldRole::SampleSize).conventional_name()
            )));
        }
        let factor = Factor::new(self.grid, x, labels)?;
        let places = factor.codes.iter().map(|&code| code as f64).collect();
        Ok(HorizontalAxis { scale: Scale::Categories(factor.labels), places, label })
    }

    /// The points of a line, from left to right. Rows that fall at the same place must have the
    /// same value.
    fn points(
        &self,
        quantity: &PlottedColumn<'_>,
        rows: &[usize],
        places: &[f64],
    ) -> StepResult<Vec<BoundedPoint>> {
        let mut rows = rows.to_vec();
        rows.sort_by(|&a, &b| places[a].total_cmp(&places[b]));
        let mut points = Vec::new();
        for same_place in rows.chunk_by(|&a, &b| places[a] == places[b]) {
            let heights = quantity.heights(same_place[0])?;
            for &other in &same_place[1..] {
                if quantity.heights(other)?.map(f64::to_bits) != heights.map(f64::to_bits) {
                    return Err(self.clash(quantity, (same_place[0], other)));
                }
            }
            let [y, lower, upper] = heights;
            points.push(BoundedPoint { x: places[same_place[0]], y, lower, upper });
        }
        Ok(points)
    }

    /// The notes under the figure: what the bands are, and how many replications of a simulation
    /// failed.
    fn notes(&self) -> Vec<RichText> {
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
                RichText::plain("Each is drawn with its ")
                    .then(&interval_label(record).uncapitalised())
                    .then_text("."),
            );
        }
        let failed = records()
            .filter_map(|record| record.number_of(FieldRole::FailedReplications))
            .fold(0.0, f64::max);
        if failed > 0.0 {
            notes.push(RichText::plain(&format!(
                "Replications that failed are left out: at most {} at a point.",
                fixed(failed, 0)
            )));
        }
        notes
    }
}

/// The shapes of a line and of its confidence band, or markers and whiskers if the points are
/// unconnected.
fn shapes(points: &[BoundedPoint], is_unconnected: bool) -> [Option<LayerShape>; 2] {
    let with_height = points.iter().filter(|point| !point.y.is_nan());
    let known: Vec<ChartPoint> = with_height.map(|point| (point.x, point.y)).collect();
    let bounded = points.iter().filter(|point| !(point.lower + point.upper).is_nan());
    let bounds: Vec<[f64; 3]> = bounded.map(|point| [point.x, point.lower, point.upper]).collect();
    let line = match known.len() {
        0 => None,
        _ if is_unconnected => Some(LayerShape::Markers(known)),
        1..=MOST_MARKERS => Some(LayerShape::MarkedLine(known)),
        // `thin_line` drops the points of a long line that would not show at the size of a page.
        count => Some(LayerShape::Line(thin_line(count, |index| known[index]))),
    };
    // If some point has no interval, a band would wrongly bridge it, so whiskers are drawn.
    let band = match bounds.len() {
        0 => None,
        count if is_unconnected || count < points.len() => Some(LayerShape::Whiskers(bounds)),
        _ => Some(LayerShape::Band(bounds)),
    };
    [line, band]
}
