//! Draws time series, statistical results and dates over one another on a common time axis, for the
//! script function `plot`.
//!
//! A *result* (`Record`) is a value with named fields. Each field declares what it is by a
//! `FieldRole`, such as `Fitted` for fitted values, and those roles decide what is drawn:
//!
//! - A *fit* (fitted model) adds its fitted values and the dates of its structural breaks.
//! - A forecast adds its path and its *fan*: nested bands for intervals of several levels.
//! - An estimate or test that was repeated over moving windows of the sample adds its path.
//! - A test in a chart without series adds its *process*: its statistic at each candidate date.
//!
//! A chart is a list of *layers*, each with a shape, a label for the legend (empty for no entry)
//! and a `LayerRole`, called `look` here, which is its drawing style. `Series(i)` is the i-th style
//! of line, `Curve(i)` a thicker one, and `Break(i)` the style of the i-th set of break dates.
//! `Backdrop` is grey, and `Guide` is for reference lines. A date's `position` is its x coordinate.

use super::fan;
use super::plot::MOST_LINES;
use crate::data::Frequency;
use crate::document::thin::thin_line;
use crate::document::{Chart, ChartLayer, Figure, LayerRole, LayerShape, RichText, Scale};
use crate::layout::{BREAK_DATE_NOTE, interval_label, title};
use crate::steps::prelude::*;
use crate::value::{Record, SUMMARY};

const WINDOW_NOTE: &str = "Each window is dated by its last observation.";
/// The most points of a band, and the most dots on a line. More are thinned out.
const MOST_BOUNDS: usize = 800;

/// A figure with one chart of these values, each with its label if it has one. The values may be
/// series, dates and results, but not the `SUMMARY` of a simulated variable's draws.
pub(super) fn figure(contents: &[(Option<RichText>, Value)]) -> StepResult<Figure> {
    let (mut series, mut results, mut dates) = (Vec::new(), Vec::new(), Vec::new());
    for (label, value) in contents {
        match value {
            Value::Series(item) => series.push((label.clone(), item.clone())),
            Value::Record(record) if !record.is(&SUMMARY) => {
                results.push((label.as_ref(), &**record))
            }
            Value::Date(date) => dates.push(*date),
            other => return Err(cannot_draw(other)),
        }
    }
    if series.len() + results.len() > MOST_LINES {
        return Err(format!(
            "a chart can have at most {MOST_LINES} lines, not {}",
            series.len() + results.len()
        )
        .into());
    }
    // Given no series, the chart shows the data behind the first fit or forecast.
    let has_curve = |record: &Record| {
        record.series_of(FieldRole::Fitted).or(record.series_of(FieldRole::Forecast)).is_some()
    };
    let fits = results.iter().filter(|(_, record)| has_curve(record)).count();
    if series.is_empty() {
        series.extend(results.iter().find_map(|(_, record)| observed(record)));
    }

    let mut overlay = Overlay::default();
    // A single series is named by the vertical axis and not the legend. Behind a fit or a forecast
    // it is grey, and the legend calls it "Observed".
    let is_only_series = series.len() == 1;
    for (index, (label, item)) in series.iter().enumerate() {
        let label =
            label.clone().unwrap_or_else(|| RichText::plain(&format!("Series {}", index + 1)));
        let (label, look) = match (is_only_series, fits) {
            (false, _) => (label, LayerRole::Series(index)),
            (true, 0) => (RichText::default(), LayerRole::Series(0)),
            (true, _) => (RichText::plain("Observed"), LayerRole::Backdrop),
        };
        overlay.line(label, look, item)?;
    }
    if let [(Some(label), _)] = series.as_slice() {
        overlay.chart.y_label = label.clone();
    }
    overlay.caption = RichText::listing(
        &series.iter().filter_map(|(label, _)| label.clone()).collect::<Vec<_>>(),
    );
    // Several series use up the first line styles. A single one leaves them all to the results.
    overlay.curves = if is_only_series { 0 } else { series.len() };
    for (label, record) in &results {
        overlay.result(
            *label,
            record,
            series.is_empty(),
            fits > 1 || (series.is_empty() && results.len() > 1),
        )?;
    }
    overlay.dates(RichText::default(), LayerRole::Break(overlay.breaks.len()), dates)?;
    overlay.finish()
}

/// The error for a value that has no place on the chart, with a hint for its type. A grid is the
/// table that a `for` or `simulate` loop gives.
fn cannot_draw(value: &Value) -> StepError {
    let hint = match value {
        Value::Grid(_) => "give one grid on its own",
        Value::Number(_) => {
            "`series` makes a series of numbers, and `horizontal:` draws a line at one"
        }
        Value::Record(record) if record.is(&SUMMARY) => "`histogram` draws its draws",
        _ => "it draws series, fits, dates, tests that have a `process`, grids and figures",
    };
    StepError::new(format!("`plot` cannot draw {} here", value.describe())).hint(hint)
}

/// The series that a fit or a forecast was made from, with its label if it has one. For a forecast
/// these are its latest observations, and for a fit the fitted values plus the residuals.
fn observed(fit: &Record) -> Option<(Option<RichText>, Series)> {
    if let Some(past) = fan::recent_past(fit) {
        return Some((
            RichText::parse(past.name().text()).ok().filter(|label| !label.is_empty()),
            past,
        ));
    }
    let fitted = fit.series_of(FieldRole::Fitted)?;
    let series = fitted.zip_with(fit.series_of(FieldRole::Residuals)?, Itemwise::Add).ok()?;
    Some((
        RichText::parse(fitted.fitted_series_name()).ok().filter(|label| !label.is_empty()),
        series,
    ))
}

/// The dates in the result's field with this role. It is empty if the field is absent or holds no
/// dates.
fn dates_of(record: &Record, role: FieldRole) -> Vec<Date> {
    let date = |value: &Value| if let Value::Date(date) = value { Some(*date) } else { None };
    record
        .value_of(role)
        .map_or(Vec::new(), |dates| dates.items().iter().filter_map(date).collect())
}

/// A chart over time while it is being built.
#[derive(Default)]
struct Overlay {
    chart: Chart,
    caption: RichText,
    notes: Vec<RichText>,
    /// The finest frequency among the dates drawn so far. A finer one compares as greater.
    frequency: Option<Frequency>,
    /// The number of curves drawn so far, which picks the style of the next.
    curves: usize,
    /// Each distinct set of break dates drawn so far.
    breaks: Vec<Vec<Date>>,
}

impl Overlay {
    /// Notes that dates of this frequency are drawn. Dated and undated things cannot share the
    /// axis.
    fn add_frequency(&mut self, frequency: Frequency) -> StepResult<()> {
        let known = self.frequency.unwrap_or(frequency);
        if (known == Frequency::Undated) != (frequency == Frequency::Undated) {
            return Err(StepError::new(
                "one of these has dates and another has none, so they cannot share an axis",
            )
            .hint("plot each on its own, and join the figures with `plot(first, second)`"));
        }
        self.frequency = Some(known.max(frequency));
        Ok(())
    }

    /// Draws a series as a line, which is interrupted at each gap: a step between dates that is far
    /// longer than usual. A single observation is drawn as a marker.
    fn line(&mut self, label: RichText, look: LayerRole, series: &Series) -> StepResult<()> {
        self.add_frequency(series.calendar().frequency())?;
        // A NaN breaks the line, so a point with one is inserted midway through each gap. `gaps`
        // has the index of the observation after each gap, and `gap_indices` the index of each
        // inserted point among all points. `thin_line` drops points that are too close together to
        // be seen.
        let gaps = series.gaps();
        let gap_indices: Vec<usize> =
            gaps.iter().zip(0..).map(|(gap, earlier_gaps)| gap + earlier_gaps).collect();
        let points =
            thin_line(series.len() + gaps.len(), |index| match gap_indices.binary_search(&index) {
                Ok(gap) => {
                    let [before, after] =
                        [1, 0].map(|back| series.date(gaps[gap] - back).position());
                    (before.midpoint(after), f64::NAN)
                }
                Err(earlier_gaps) => (
                    series.date(index - earlier_gaps).position(),
                    series.values()[index - earlier_gaps],
                ),
            });
        let shape = if points.len() == 1 && !points[0].1.is_nan() {
            LayerShape::Markers(points)
        } else {
            LayerShape::Line(points)
        };
        self.chart.layers.push(ChartLayer::new(label, look, shape));
        Ok(())
    }

    /// Marks these dates with vertical lines.
    fn dates(&mut self, label: RichText, look: LayerRole, dates: Vec<Date>) -> StepResult<()> {
        if !dates.is_empty() {
            dates.iter().try_for_each(|date| self.add_frequency(date.frequency))?;
            self.chart.layers.push(ChartLayer::new(label, look, LayerShape::Dates(dates)));
        }
        Ok(())
    }

    /// Draws a result. `has_no_series` says that the chart has no series, so that a test's process
    /// may be drawn. `is_among_several` says that other results have curves too, so that default
    /// labels are numbered.
    fn result(
        &mut self,
        label: Option<&RichText>,
        record: &Record,
        has_no_series: bool,
        is_among_several: bool,
    ) -> StepResult<()> {
        let label_or = |default_label: &str| match label {
            Some(label) => label.clone(),
            None if is_among_several => {
                RichText::plain(&format!("{default_label} ({})", self.curves + 1))
            }
            None => RichText::plain(default_label),
        };
        // `over_windows` gives the statistic or estimate if it is a series, with one value for each
        // window.
        if let Some(path) = record.over_windows() {
            let default_label = label_or(if record.series_of(FieldRole::Statistic).is_some() {
                "Statistic"
            } else {
                "Estimate"
            });
            return self.windows(default_label, record, path, has_no_series && !is_among_several);
        }
        if let Some(path) = record.series_of(FieldRole::Forecast) {
            let look = LayerRole::Curve(self.curves);
            let is_fan = self.curves == 0 && !is_among_several;
            self.line(label_or("Forecast"), look, path)?;
            // A first and only forecast gets a fan. Among other curves it gets one band in its own
            // style.
            self.chart
                .layers
                .extend(fan::bands(record, (!is_fan).then_some(look)).unwrap_or_default());
            self.curves += 1;
            return Ok(());
        }
        let dates = dates_of(record, FieldRole::BreakDates);
        let mut dates_label =
            RichText::plain(if dates.len() == 1 { "Break date" } else { "Break dates" });
        // If this result draws one of several curves, its break dates take that curve's style and
        // need no entry in the legend. It has drawn a curve if `self.curves` exceeds
        // `curves_before`.
        let like_curve = Some(LayerRole::Series(self.curves)).filter(|_| is_among_several);
        let curves_before = self.curves;
        if let Some(fitted) = record.series_of(FieldRole::Fitted) {
            self.line(label_or("Fitted"), LayerRole::Curve(self.curves), fitted)?;
            self.curves += 1;
        } else if let Some(process) = record.series_of(FieldRole::Process).filter(|_| has_no_series)
        {
            self.line(
                if is_among_several { label_or("Process") } else { RichText::default() },
                LayerRole::Curve(self.curves),
                process,
            )?;
            self.curves += 1;
            self.caption = title(record);
            self.chart.y_label = RichText::parse(process.label())?;
            self.chart.layers.extend(critical_lines(record, process));
            // The result may have its own label for its dates, which the legend then uses.
            let field = record.kind.field_of(FieldRole::BreakDates);
            dates_label = field.and_then(|field| field.label).map_or(dates_label, RichText::markup);
        } else if !record.has(FieldRole::BreakDates) {
            return Err(StepError::new(format!("`plot` cannot draw {}", record.kind.noun)).hint(
                "a result needs fitted values, dates or, on its own, a `process`; try `table`",
            ));
        } else if let Some(label) = label {
            dates_label = label.clone();
        }

        // A fit and the confidence interval for its break dates have the same dates, which are
        // drawn only once. `known` is the index of this set of dates if it is already drawn.
        let known = self.breaks.iter().position(|known| *known == dates);
        let (dates_label, look) = match like_curve.filter(|_| self.curves > curves_before) {
            Some(look) => (RichText::default(), look),
            None => (dates_label, LayerRole::Break(known.unwrap_or(self.breaks.len()))),
        };
        if known.is_none() && !dates.is_empty() {
            self.breaks.push(dates.clone());
            self.dates(dates_label, look, dates)?;
        }
        // Each confidence interval for a break date is a shaded stretch of the time axis.
        let bounds = dates_of(record, FieldRole::LowerBound)
            .into_iter()
            .zip(dates_of(record, FieldRole::UpperBound));
        let spans: Vec<_> = bounds.map(|(from, to)| (from.position(), to.position())).collect();
        if !spans.is_empty() {
            let label = label
                .filter(|_| !record.has(FieldRole::Fitted))
                .cloned()
                .unwrap_or_else(|| interval_label(record));
            self.chart.layers.push(ChartLayer::new(label, look, LayerShape::Spans(spans)));
        }
        Ok(())
    }

    /// Draws `path`, the estimate or the statistic in each window, with its confidence band or else
    /// its critical values. If it has neither, dots mark where a test rejects at 5%. The band is
    /// named in the legend only if the result `is_alone` in the chart.
    fn windows(
        &mut self,
        label: RichText,
        record: &Record,
        path: &Series,
        is_alone: bool,
    ) -> StepResult<()> {
        let look = LayerRole::Curve(self.curves);
        let when_alone = |label: RichText| if is_alone { label } else { RichText::default() };
        self.line(label, look, path)?;
        self.curves += 1;
        if self.caption.is_empty() {
            self.caption = title(record);
        }
        self.notes.extend((self.notes.is_empty()).then(|| RichText::plain(WINDOW_NOTE)));
        let position = |index: usize| path.date(index).position();
        if let (Some(lower), Some(upper)) =
            (record.series_of(FieldRole::LowerBound), record.series_of(FieldRole::UpperBound))
        {
            // To keep to `MOST_BOUNDS` points, consecutive windows are merged into stretches. Each
            // gives its middle date, its lowest lower bound and its highest upper bound.
            let indices: Vec<usize> = (0..path.len()).collect();
            let bounds = indices.chunks(path.len().div_ceil(MOST_BOUNDS)).map(|stretch| {
                let extreme = |ends: &Series, pick: fn(f64, f64) -> f64| {
                    stretch.iter().map(|&index| ends.values()[index]).fold(f64::NAN, pick)
                };
                [
                    position(stretch[stretch.len() / 2]),
                    extreme(lower, f64::min),
                    extreme(upper, f64::max),
                ]
            });
            // A single window cannot make a band, and gets an error bar.
            let shape = if path.len() > 1 { LayerShape::Band } else { LayerShape::Whiskers };
            self.chart.layers.push(ChartLayer::new(
                when_alone(interval_label(record)),
                look,
                shape(bounds.collect()),
            ));
        } else if let Some(critical) = record.series_of(FieldRole::CriticalValueByWindow) {
            let is_first = self.chart.layers.iter().all(|layer| layer.role != LayerRole::Guide);
            let label = RichText::plain(if is_first { "5% critical value" } else { "" });
            self.line(label, LayerRole::Guide, critical)?;
            if matches!(record.value_of(FieldRole::IsTwoSided), Some(Value::Bool(true))) {
                self.line(
                    RichText::default(),
                    LayerRole::Guide,
                    &critical.map(Itemwise::Multiply, [Some(-1.0), None])?,
                )?;
            }
        } else if let Some(p_values) = record.series_of(FieldRole::PValue) {
            let rejects = (0..path.len()).filter(|&index| p_values.values()[index] < 0.05);
            let points: Vec<_> =
                rejects.map(|index| (position(index), path.values()[index])).collect();
            let shown: Vec<_> =
                points.iter().copied().step_by(points.len() / MOST_BOUNDS + 1).collect();
            let layer =
                ChartLayer::new(RichText::plain("Rejects at 5%"), look, LayerShape::Markers(shown));
            self.chart.layers.extend((!points.is_empty()).then_some(layer));
        }
        Ok(())
    }

    /// The finished figure. It is an error if only dates were drawn, and no line.
    fn finish(mut self) -> StepResult<Figure> {
        let has_line = self
            .chart
            .layers
            .iter()
            .any(|layer| matches!(layer.shape, LayerShape::Line(_) | LayerShape::Markers(_)));
        let (Some(frequency), true) = (self.frequency, has_line) else {
            return Err(StepError::new("there is no series to draw")
                .hint("give the series first, as in `plot(y, fit)`"));
        };
        self.chart.x_scale = Scale::Dates(frequency);
        let mut notes = self.notes;
        notes.extend((!self.breaks.is_empty()).then(|| RichText::plain(BREAK_DATE_NOTE)));
        Ok(Figure { caption: self.caption, notes, charts: vec![self.chart], ..Figure::default() })
    }
}

/// The horizontal line at a test's 5% critical value, or at plus and minus it for a two-sided test.
/// It is drawn only if the test's statistic is an extreme of the process, and not its mean, say,
/// since only then does a crossing mean a rejection.
fn critical_lines(test: &Record, process: &Series) -> Option<ChartLayer> {
    // The critical values are listed for 10%, 5% and 1%, so that for 5% has index 1.
    let (statistic, critical) = (
        test.number_of(FieldRole::Statistic)?,
        test.value_of(FieldRole::CriticalValues)?.items().get(1)?.as_number()?,
    );
    let values = process.values().iter().copied();
    let (low, high) =
        (values.clone().fold(f64::INFINITY, f64::min), values.fold(f64::NEG_INFINITY, f64::max));
    let is_statistic = |extreme: f64| (extreme - statistic).abs() <= 1e-9 * statistic.abs();
    // A test counts as two-sided if its statistic is the largest absolute value of a process that
    // goes below zero, and its critical value is positive.
    let heights = if is_statistic(high.max(-low)) && low < 0.0 && critical > 0.0 {
        vec![-critical, critical]
    } else {
        (is_statistic(high) || is_statistic(low)).then(|| vec![critical])?
    };
    Some(ChartLayer::new(
        RichText::plain("5% critical value"),
        LayerRole::Guide,
        LayerShape::Horizontal(heights),
    ))
}
