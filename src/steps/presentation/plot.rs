//! The built-in function `plot`, which makes a figure.
//!
//! This file reads the arguments, passes them on by type to the code that draws, and then applies
//! the script's choice of captions, axes and guide lines. A figure has one or more charts, its
//! *panels*.
//!
//! - A *grid* goes to `curves.rs`. It is the table that a `for` or `simulate` loop gives, with a
//!   column for each loop variable (*axis* of the grid) and for each variable computed in the loop.
//! - A *result* (`Record`) is a value with named fields, such as a test or a *fit* (fitted model).
//!   Autocorrelations, periodograms and confidence sets go to `dependence.rs`.
//! - Series, dates and other results go to `overlay.rs`, which draws them over time.
//! - Figures become the panels of one figure.
//!
//! `step!` declares the function and its arguments, and the doc comments in it are the manual's
//! text. `Rest` takes all the remaining unnamed arguments, and `.at` names the argument that an
//! error points at.

use super::arguments::{Limits, Names, Width, items, names, placement, refuse_without_grid};
use super::curves::{self, Mapping};
use super::summary::labelled;
use super::{clock, dependence, overlay};
use crate::data::Frequency;
use crate::document::{
    Chart, ChartLayer, Figure, Float, LayerRole, LayerShape, Placement, RichText, Scale,
};
use crate::layout::labels::Labels;
use crate::steps::loading::warn_of_omissions;
use crate::steps::prelude::*;

/// The most panels of a figure. More cannot be read on a page.
pub(super) const MOST_PANELS: usize = 30;
/// The most lines of a chart. More cannot be told apart.
pub(super) const MOST_LINES: usize = 24;

/// An argument that is a position on the horizontal axis: a number or a date.
pub(super) struct AxisPosition<'a>(&'a Value);

impl<'a> FromValue<'a> for AxisPosition<'a> {
    const TYPE: Type = Type::OneOf(&[Type::Number, Type::Date]);
    fn from_value(value: &'a Value) -> StepResult<Self> {
        matches!(value, Value::Number(_) | Value::Date(_))
            .then_some(Self(value))
            .ok_or_else(|| Self::mismatch(value))
    }
}

step! {
    /// A figure of series, of results, of a grid, or of other figures as panels.
    ///
    /// Series and results are drawn over one another, each according to its kind:
    ///
    /// - A fitted model adds its fitted values and its break dates.
    /// - A date is a vertical line, and a confidence interval for a date is a shaded band.
    /// - A forecast is a fan chart.
    /// - A test on its own draws its field `process`, the series behind its statistic.
    /// - A result of `rolling`, a statistic over moving windows, has its interval or critical
    ///   value.
    /// - Autocorrelations have the confidence band for white noise.
    /// - A periodogram has logarithmic scales. If an estimate of the order of integration d from
    ///   the step `memory` is passed after it, the slope that this d implies is added.
    ///
    /// For a grid, which is the result of a `for` or `simulate` block, `x` and `y` name the columns
    /// to plot against each other. A result with a confidence interval gets a band. Without `x`,
    /// `y` must name columns that hold series or fitted models, and these are drawn against time.
    PLOT: fn plot(PlotArgs {
        /// Series, results and dates, or `{label: series, …}`; or a grid; or figures. Without a
        /// grid, `x`, `y`, `by` and `panels` are errors.
        contents: Rest<&'a Value>,
        /// The column of the grid that runs along the horizontal axis.
        x: Option<ColumnName<'a>>,
        /// The columns of the grid to draw, or their fields as in `"test.p_value"`. It may be left
        /// out if the grid has only one binding.
        y: Names<'a>,
        /// The grid's variables whose values each get a line. The default is the loop variables
        /// that no other argument uses, or none if `x` is not a loop variable.
        by: Names<'a>,
        /// The grid's variables whose values each get a panel.
        panels: Names<'a>,
        /// The number of panels in a row, from 1 to 4; by default chosen to suit them. It is an
        /// error if there are no panels.
        across: Option<usize>,
        /// Whether all panels have the same vertical axis. By default they do only for a grid that
        /// is plotted with `x`.
        common_scale: Option<bool>,
        /// A height, or a list of heights, at which to draw a line across, such as a test's nominal
        /// size.
        horizontal: Option<OneOrMany<f64>>,
        /// A number or a date, or a list of them, at which to draw an upright line. It must be a
        /// date if the horizontal axis has dates, and otherwise a number.
        vertical: Option<OneOrMany<AxisPosition<'a>>>,
        /// The ends of the vertical axis, such as `[0, 1]`.
        y_range: Option<Limits>,
        /// The label of the horizontal axis.
        x_label: Option<RichText>,
        /// The label of the vertical axis.
        y_label: Option<RichText>,
        /// Text to print in place of a name or a value, as `{name: label, …}`. A name that does not
        /// occur is ignored.
        labels: Labels,
        /// The caption, in Markdown, with LaTeX mathematics between dollar signs. If this figure
        /// becomes a panel of another, it is the panel's title.
        caption: Option<RichText>,
        /// A note to go under the figure, or a list of them.
        notes: Option<OneOrMany<RichText>>,
        /// The width to lay it out for, in centimetres. Left out, the house style decides.
        width: Option<Width>,
        /// The placement in a LaTeX manuscript: in one column (`"column"`), across two (`"wide"`),
        /// sideways on a page of its own (`"landscape"`), or without a float or a caption, as for a
        /// slide (`"none"`). The default is `"column"`, or `"wide"` if the house style has columns
        /// and it does not fit in one.
        float: Option<Float>,
    }) -> Figure;
    example: r#"nile = sample_data("Nile")
regimes = plot(nile, breaks(nile), caption: "The Nile and its regime means")

estimates = for m in 10..40 { estimate = nile |> memory(bandwidth: m) }
by_bandwidth = estimates |> plot(x: "m", y: "estimate", horizontal: 0.5)"#;
}

fn plot(call: &mut Call, args: PlotArgs) -> StepResult<Figure> {
    // `items` and `names` turn an optional argument that is one value or a list into a vector.
    let mut vertical_dates: Vec<Value> =
        items(args.vertical).iter().map(|place| place.0.clone()).collect();
    let mut figure = if let [Value::Grid(grid)] = args.contents.0.as_slice() {
        let mapping = Mapping {
            x: args.x.map(|x| x.0.to_string()),
            y: names(args.y),
            by: names(args.by),
            panels: names(args.panels).unwrap_or_default(),
        };
        curves::figure(grid, &mapping, &args.labels)?
    } else {
        // These arguments name columns of a grid, so it is an error to give them without one.
        refuse_without_grid(call, &["x", "y", "by", "panels"])?;
        // A whole data file is drawn without its unreadable columns, which calls for a warning.
        args.contents.0.iter().for_each(|value| warn_of_omissions(call, value));
        // Lists, maps and data files are flattened into single values, each with its label if any.
        let contents = args.contents.0.iter().map(|value| labelled(value, &args.labels));
        let mut contents = contents.collect::<StepResult<Vec<_>>>()?.concat();
        // Times with different offsets from UTC are all converted to the first offset.
        let drawn = contents.iter_mut().map(|(_, value)| value).chain(&mut vertical_dates);
        clock::put_on_one_clock(call, &mut drawn.collect::<Vec<_>>())?;
        of_values(&contents)?
    };
    if figure.charts.len() > MOST_PANELS {
        return Err(too_many_panels(figure.charts.len()));
    }
    match args.across {
        Some(0 | 5..) => return Err(StepError::new("`across` must be from 1 to 4").at("across")),
        Some(_)
            if figure.charts.len() == 1
                && !call.given("panels")
                && !is_figure(args.contents.0[0]) =>
        {
            return Err(
                StepError::new("`across` arranges panels, and this figure has none").at("across")
            );
        }
        across => figure.panels_per_row = across,
    }
    figure.common_scale = args.common_scale.unwrap_or(figure.common_scale);
    let options = FigureOptions {
        horizontal: items(args.horizontal),
        vertical: vertical_dates.iter().map(AxisPosition).collect(),
        y_range: args.y_range,
        x_label: args.x_label,
        y_label: args.y_label,
        caption: args.caption,
        notes: items(args.notes),
        placement: placement(args.width, args.float),
    };
    options.apply(figure)
}

pub(super) fn too_many_panels(count: usize) -> StepError {
    StepError::new(format!("a figure can have at most {MOST_PANELS} panels, not {count}"))
}

/// Whether the value is a figure, or a list or map that holds one.
fn is_figure(value: &Value) -> bool {
    match value {
        Value::Map(entries) => entries.iter().any(|(_, value)| is_figure(value)),
        other => other.items().iter().any(|item| matches!(item, Value::Figure(_))),
    }
}

/// The figure of anything but a grid. Each value comes with its label, if it has one.
fn of_values(contents: &[(Option<RichText>, Value)]) -> StepResult<Figure> {
    if contents.iter().any(|(_, value)| is_figure(value)) {
        return of_figures(contents);
    }
    let first = contents.first().and_then(|(_, value)| value.as_record());
    // The fields of the first result say whether it needs a special chart. `Ordinates` are the
    // heights of a periodogram. A `PValueCurve` has the p-value of each parameter value that was
    // tested to find a confidence set.
    match first {
        Some(record) if record.has(FieldRole::Autocorrelations) => {
            dependence::correlogram(record, &contents[1..])
        }
        Some(record) if record.has(FieldRole::Ordinates) => {
            dependence::periodogram(record, &contents[1..])
        }
        Some(record) if record.has(FieldRole::PValueCurve) && contents.len() == 1 => {
            dependence::confidence_curve(record)
        }
        _ => overlay::figure(contents),
    }
}

/// The figures as panels of one, each titled by its label or its caption.
fn of_figures(contents: &[(Option<RichText>, Value)]) -> StepResult<Figure> {
    let mut combined = Figure::default();
    for (label, value) in contents {
        let Value::Figure(figure) = value else {
            return Err(StepError::new(format!("{} cannot stand among figures", value.describe()))
                .hint("make it a figure of its own with `plot`"));
        };
        if combined.charts.len() + figure.charts.len() > MOST_PANELS {
            return Err(too_many_panels(
                contents.len().max(combined.charts.len() + figure.charts.len()),
            ));
        }
        let titled = |chart: &Chart| Chart {
            title: RichText::join([label.as_ref().unwrap_or(&figure.caption), &chart.title], ": "),
            ..chart.clone()
        };
        combined.charts.extend(figure.charts.iter().map(titled));
        for note in &figure.notes {
            if !combined.notes.contains(note) {
                combined.notes.push(note.clone());
            }
        }
    }
    combined.caption = RichText::join(combined.charts.iter().map(|chart| &chart.title), "; ");
    Ok(combined)
}

/// The arguments that `plot` and `histogram` share, which are applied to a figure once it is drawn.
pub(super) struct FigureOptions<'a> {
    /// The heights of horizontal guide lines.
    pub(super) horizontal: Vec<f64>,
    /// The positions of vertical guide lines.
    pub(super) vertical: Vec<AxisPosition<'a>>,
    pub(super) y_range: Option<Limits>,
    pub(super) x_label: Option<RichText>,
    pub(super) y_label: Option<RichText>,
    pub(super) caption: Option<RichText>,
    pub(super) notes: Vec<RichText>,
    /// The figure's width and its place on the page.
    pub(super) placement: Placement,
}

impl FigureOptions<'_> {
    /// Adds the guide lines to every panel, and replaces the figure's own range, labels and caption
    /// by any that the script gave. The script's notes go before the figure's own.
    pub(super) fn apply(self, mut figure: Figure) -> StepResult<Figure> {
        for chart in &mut figure.charts {
            let vertical = self
                .vertical
                .iter()
                .map(|place| place.coordinate(&chart.x_scale))
                .collect::<StepResult<Vec<_>>>()?;
            let guides = [
                (!self.horizontal.is_empty())
                    .then(|| LayerShape::Horizontal(self.horizontal.clone())),
                (!vertical.is_empty()).then_some(LayerShape::Vertical(vertical)),
            ];
            chart.layers.extend(
                guides
                    .into_iter()
                    .flatten()
                    .map(|shape| ChartLayer::new(RichText::default(), LayerRole::Guide, shape)),
            );
            chart.y_range = self.y_range.map(|Limits(low, high)| (low, high)).or(chart.y_range);
            for (given, label) in
                [(&self.x_label, &mut chart.x_label), (&self.y_label, &mut chart.y_label)]
            {
                given.iter().for_each(|given| label.clone_from(given));
            }
        }
        figure.caption = self.caption.unwrap_or(figure.caption);
        figure.notes.splice(..0, self.notes);
        Ok(Figure { placement: self.placement, ..figure })
    }
}

impl AxisPosition<'_> {
    /// The position's coordinate on an axis with this scale, or an error if it is of the wrong type
    /// for it. An `Undated` date is just the number of an observation, so an axis of those takes
    /// numbers too.
    fn coordinate(&self, scale: &Scale) -> StepResult<f64> {
        let has_calendar =
            matches!(scale, Scale::Dates(frequency) if *frequency != Frequency::Undated);
        let problem = match *self.0 {
            _ if matches!(scale, Scale::Categories(_)) => {
                "the horizontal axis has words, so `vertical` has no place on it"
            }
            Value::Date(date) if has_calendar == (date.frequency != Frequency::Undated) => {
                return Ok(date.position());
            }
            Value::Number(number) if !has_calendar => return Ok(number),
            _ if has_calendar => {
                "the horizontal axis has dates, so `vertical` must be a date, such as @1982-07"
            }
            _ => "the horizontal axis has numbers, so `vertical` must be a number",
        };
        Err(StepError::new(problem).at("vertical"))
    }
}
