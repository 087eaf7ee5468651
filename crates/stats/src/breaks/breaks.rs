//! Dates the breaks in the mean or the linear trend of a series by least squares, and fits the
//! broken trend. A break's *position* is the number of observations before it.
//!
//! The dates minimise the residual sum of squares (RSS) of a *dating regression* (or *design*): the
//! series on its broken trend, in levels, in quasi-differences y_t − ρ·y_{t−1}, or with a lag of
//! the series. The hybrid, equation 8 of Harvey and Leybourne (2014), tries several ρ and keeps the
//! best. The *candidates* are the positions that the options `trim` and `spacing` allow. The
//! criteria that choose the number of breaks count p parameters for n observations: the
//! coefficients and, as Iacone, Nielsen and Taylor (2022) do, the dates.

use super::dating::{BreakSearch, Dating, DatingRegression, TrendFit, fit_trend, tie_tolerance};
use crate::caution::Caution;
use crate::numeric::*;
use crate::{Change, Error, Result, Warning, options};

/// The regression whose residual sum of squares the dates minimise.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum DatingMethod {
    /// The series on its trend.
    Levels,
    /// The first differences of the series on those of its trend.
    Differences,
    /// The series on its trend, both transformed to y_t − ρ·y_{t−1}, for this ρ in (−1, 1]. The
    /// first observation stays as it is.
    QuasiDifferences(f64),
    /// The best quasi-difference among these values of ρ, such as [`DatingMethod::HYBRID_GRID`].
    Hybrid(Vec<f64>),
    /// The series on its own lag, its trend, and a dummy for the first period after each break.
    Dynamic,
}

impl DatingMethod {
    /// The values of ρ that Harvey and Leybourne (2014) recommend for the hybrid.
    pub const HYBRID_GRID: &[f64] = &[0.0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 0.975, 1.0];
}

/// How many breaks there are.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum BreakCount {
    /// This number of breaks, at dates to be estimated.
    Exactly(usize),
    /// One break at each of these known positions.
    At(Vec<usize>),
    /// The number up to `max` that minimises n·ln(RSS/n) + p·ln n.
    Bic,
    /// The number up to `max` that minimises n·ln(RSS/n) + 2p·ln ln n.
    Hq,
}

options! {
    /// The options of [`breaks`].
    BreaksOptions {
        /// What changes at a break: the mean of a series without a trend, or the level, the slope
        /// or both of a linear trend.
        change: Change = Change::Mean,
        /// How many breaks there are.
        count: BreakCount = BreakCount::Exactly(1),
        /// The most breaks that a criterion may choose.
        max: usize = 5,
        /// The regression that dates the breaks.
        method: DatingMethod = DatingMethod::Levels,
        /// The share of the sample at each end that has no break, or a count.
        trim: f64 = 0.15,
        /// The least distance between breaks, as a share of the sample or a count.
        spacing: f64 = 0.10,
    }
}

/// The most values of ρ that the hybrid may try.
const MAX_GRID: usize = 1000;
/// The most observations times designs for which a [`BreaksPlan`] keeps its searches' precomputed
/// tables from one series to the next. Beyond it they would take too much memory.
const MOST_KEPT: usize = 1 << 20;

/// A broken trend, fitted by least squares in levels whichever method dated it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BreakFit {
    /// The number of observations up to each break.
    pub positions: Vec<usize>,
    /// The constant, the slope if there is a trend, and then each break's change in level and in
    /// slope, as far as the model has them.
    pub coefficients: Vec<f64>,
    /// The broken trend.
    pub fitted: Vec<f64>,
    /// The data less the trend; exact zeros if the fit is exact.
    pub residuals: Vec<f64>,
    /// The sum of the squared residuals.
    pub rss: f64,
    /// The ρ of the quasi-difference that dated the breaks; `None` if they were known, or the
    /// method was dynamic.
    pub rho: Option<f64>,
    /// The information criterion for 0, 1, 2, … breaks; empty unless one chose their number.
    pub criteria: Vec<f64>,
    /// For one estimated break, the dating regression's sum of squares at each candidate position.
    pub process: Vec<f64>,
    /// The position to which the first element of `process` belongs.
    pub first_candidate: usize,
    /// Whether the positions are known to be the best of all.
    pub exhaustive: bool,
    /// Reasons to doubt the result.
    pub warnings: Vec<Warning>,
}

/// Dates the breaks in a mean or a linear trend, and fits it.
///
/// The dates minimise the residual sum of squares of the regression that `options.method` names.
/// Their number is given, or chosen by an information criterion. This is no test: it finds the best
/// dates whether or not the series has a break.
///
/// # Errors
///
/// Fails if an option is out of range, the sample is too short for the breaks or too long to
/// search, or the data are not finite or are exactly a constant or the unbroken trend.
///
/// # Example
///
/// ```
/// use fracpipe::stats::{arfima, breaks};
///
/// // White noise whose mean rises by 10 after observation 60.
/// let mut y = arfima(100, &Default::default())?;
/// y[60..].iter_mut().for_each(|value| *value += 10.0);
/// let fit = breaks(&y, &Default::default())?;
/// assert_eq!(fit.positions, [60]);
/// assert!((fit.coefficients[1] - 10.0).abs() < 1.0);
/// # Ok::<(), fracpipe::stats::Error>(())
/// ```
///
/// # References
///
/// - Bai and Perron (2003), "Computation and analysis of multiple structural change models",
///   *Journal of Applied Econometrics* 18, 1–22.
/// - Harvey and Leybourne (2014), "Break date estimation for models with deterministic structural
///   change", *Oxford Bulletin of Economics and Statistics* 76, 623–642.
pub fn breaks(data: &[f64], options: &BreaksOptions) -> Result<BreakFit> {
    BreaksPlan::new(data.len(), options)?.apply(data)
}

/// How much of a [`BreakFit`] is computed. The rest is left empty.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum FitDetail {
    /// Only what the search finds: the dates, ρ, the criteria and the warnings.
    Dates,
    /// The dates, and also the residuals and their sum of squares.
    Residuals,
    /// Every field.
    All,
}

/// The part of [`breaks`] that depends only on the length and the options, for use on many series.
pub struct BreaksPlan {
    options: BreaksOptions,
    /// The positions that the user gave; empty if they are to be estimated.
    known_positions: Vec<usize>,
    /// One search for each dating regression; empty if the breaks are known.
    searches: Vec<BreakSearch>,
}

impl BreaksPlan {
    /// Checks the options, and prepares the method for series of `n` observations.
    pub fn new(n: usize, options: &BreaksOptions) -> Result<Self> {
        check_can_vary("y", n)?;
        let designs = designs(options.change, &options.method)?;
        let plan = |known_positions, searches| {
            Ok(Self { options: options.clone(), known_positions, searches })
        };
        let known_positions =
            |at: &[usize]| plan(check_positions(options.change, n, at)?, Vec::new());
        let candidates = || designs[0].candidates(n, options.trim, options.spacing);
        let (candidates, counts) = match &options.count {
            BreakCount::At(positions) => return known_positions(positions),
            BreakCount::Exactly(0) => return known_positions(&[]),
            BreakCount::Exactly(count) => (candidates()?, *count..=*count),
            BreakCount::Bic | BreakCount::Hq => {
                let candidates = candidates()?;
                // The coefficients may number at most half the observations, or a near-perfect fit
                // would always win. `capacity` is the most breaks that fit at the required spacing.
                let affordable = |count: &usize| 2 * designs[0].coefficients(*count) <= n;
                let most =
                    (1..=options.max.min(candidates.capacity())).take_while(affordable).count();
                (candidates, 0..=most.max(options.max.min(1)))
            }
        };
        let search =
            |&design: &DatingRegression| BreakSearch::new(design, n, candidates, counts.clone());
        plan(Vec::new(), designs.iter().map(search).collect::<Result<_>>()?)
    }

    /// Runs the method on data of the length that the plan was made for.
    pub fn apply(&self, data: &[f64]) -> Result<BreakFit> {
        self.apply_for(FitDetail::All, data)
    }

    /// Dates and fits the breaks of `data`, computing only as much as `detail` asks for.
    pub fn apply_for(&self, detail: FitDetail, data: &[f64]) -> Result<BreakFit> {
        let change = self.options.change;
        // `total` is the sum of squares of the data. Constant data are an error, and so are data
        // that lie exactly on the trend without a break.
        let total = varying_squares("y", data)?;
        let mut detrended = data.to_vec();
        let detrended_squares = remove_line(&mut detrended, change != Change::Mean);
        if data.len() > 2 {
            check_residual_squares(detrended_squares, total, change.unbroken())?;
        }
        let fitted_at = |positions: Vec<usize>| {
            // The warnings about several breaks depend on the fit.
            let is_fitted = detail > FitDetail::Dates || positions.len() > 1;
            let fit = is_fitted.then(|| fit_trend(data.to_vec(), total, change, &positions));
            let whole = fit.as_ref().filter(|_| detail == FitDetail::All);
            BreakFit {
                positions,
                coefficients: whole.map(TrendFit::coefficients).unwrap_or_default(),
                fitted: whole.map(TrendFit::fitted).unwrap_or_default(),
                rss: fit.as_ref().map_or(0.0, |fit| fit.rss),
                residuals: fit.map(|fit| fit.residuals).unwrap_or_default(),
                rho: None,
                criteria: Vec::new(),
                process: Vec::new(),
                first_candidate: 0,
                exhaustive: true,
                warnings: Vec::new(),
            }
        };
        let Some(&BreakSearch { candidates, .. }) = self.searches.first() else {
            return Ok(fitted_at(self.known_positions.clone()));
        };

        // `best` has one entry for each number of breaks searched for. Without a criterion, there
        // is only one such number.
        let mut best = self.best_of_designs(&detrended, detrended_squares, detail)?;
        let criteria = criteria(&best, &detrended, &self.options);
        let lowest = (0..criteria.len()).min_by(|&a, &b| criteria[a].total_cmp(&criteria[b]));
        let DesignAndDating { design, dating } = best.swap_remove(lowest.unwrap_or(0));
        let not_exhaustive = dating.warning();
        let mut result = fitted_at(dating.positions);
        if detail == FitDetail::All {
            result.process = dating.process;
            // Rounding can make the RSS of an exact fit negative, so each is raised to zero.
            update(&mut result.process, [], |rss, []| if rss > 0.0 { rss } else { 0.0 });
        }
        result.rho = (!design.dynamic).then_some(design.rho);
        result.first_candidate = candidates.first;
        result.exhaustive = dating.exhaustive;
        result.criteria = criteria;
        result.warnings = warnings(&result, candidates, detrended_squares);
        result.warnings.extend(not_exhaustive);
        Ok(result)
    }

    /// For each number of breaks, finds the design with the least RSS and its breaks. `data` are
    /// free of the unbroken trend, and `total` is their sum of squares.
    fn best_of_designs(
        &self,
        data: &[f64],
        total: f64,
        detail: FitDetail,
    ) -> Result<Vec<DesignAndDating>> {
        // A search keeps the tables that it computes on its first run. Running a clone in its place
        // frees them when the clone is dropped.
        let is_large = self.searches.len() * data.len() > MOST_KEPT;
        let run = |search: &BreakSearch| {
            if is_large { search.clone().run(data, total) } else { search.run(data, total) }
        };
        let first = &self.searches[0];
        let mut best: Vec<_> = run(first)?
            .into_iter()
            .map(|dating| DesignAndDating { design: first.design, dating })
            .collect();
        // Sums of squares within `margin` of each other are tied, and then the earlier dates win.
        let margin = if self.searches.len() > 1 { tie_tolerance(first.design, data) } else { 0.0 };
        for search in &self.searches[1..] {
            for (DesignAndDating { design: best_design, dating: best }, other) in
                best.iter_mut().zip(run(search)?)
            {
                if detail == FitDetail::All {
                    // The reported RSS at each position is the least over the designs.
                    let lower = |least, [rss]: [f64; 1]| if rss < least { rss } else { least };
                    update(&mut best.process, [&other.process], lower);
                }
                best.exhaustive &= other.exhaustive;
                let tied = other.rss <= best.rss + margin && other.positions < best.positions;
                if tied || other.rss < best.rss - margin {
                    (*best_design, best.rss, best.positions) =
                        (search.design, other.rss, other.positions);
                }
            }
        }
        Ok(best)
    }
}

/// The best breaks of one number, and the dating regression that found them.
struct DesignAndDating {
    design: DatingRegression,
    /// The positions, their RSS, whether the search was exhaustive and, for one break, the RSS at
    /// every candidate (`process`).
    dating: Dating,
}

/// The dating regressions that `method` tries: one for each ρ, or the dynamic one.
fn designs(change: Change, method: &DatingMethod) -> Result<Vec<DatingRegression>> {
    let levels = DatingRegression::levels(change);
    let grid = match method {
        DatingMethod::Levels => &[0.0],
        DatingMethod::Differences => &[1.0],
        DatingMethod::QuasiDifferences(rho) => std::slice::from_ref(rho),
        DatingMethod::Hybrid(grid) => grid.as_slice(),
        DatingMethod::Dynamic => return Ok(vec![DatingRegression { dynamic: true, ..levels }]),
    };
    if !(1..=MAX_GRID).contains(&grid.len()) {
        return Err(Error::invalid("rho", format!("`rho` must have 1 to {MAX_GRID} values")));
    }
    let design = |&rho: &f64| {
        if rho > -1.0 && rho <= 1.0 {
            return Ok(DatingRegression { rho, ..levels });
        }
        Err(Error::invalid("rho", format!("`rho` must be above -1 and at most 1, not {rho}")))
    };
    grid.iter().map(design).collect()
}

/// The information criterion of the dating regression for each number of breaks from 0. It is empty
/// if the options fix that number.
fn criteria(best: &[DesignAndDating], data: &[f64], options: &BreaksOptions) -> Vec<f64> {
    // Differencing or a lag uses up the first observation. The design keeps it, but spends a
    // coefficient on fitting it exactly, so both counts are lowered by one.
    let lost = usize::from(matches!(
        options.method,
        DatingMethod::Differences | DatingMethod::QuasiDifferences(1.0) | DatingMethod::Dynamic
    ));
    let n = (data.len() - lost) as f64;
    let penalty = match options.count {
        BreakCount::Bic => libm::log(n),
        BreakCount::Hq => 2.0 * libm::log(libm::log(n)),
        BreakCount::Exactly(_) | BreakCount::At(_) => return Vec::new(),
    };
    // All exact fits get the same sum of squares, so that the one with fewest breaks wins.
    let floor = 100.0 * tie_tolerance(best[0].design, data).max(f64::MIN_POSITIVE);
    let criterion = |(count, DesignAndDating { design, dating }): (usize, &DesignAndDating)| {
        let parameters = design.coefficients(count) - lost + count;
        n * libm::log(dating.rss.max(floor) / n) + parameters as f64 * penalty
    };
    best.iter().enumerate().map(criterion).collect()
}

/// Sorts the positions of known breaks, or fails if they leave a coefficient unidentified.
pub(crate) fn check_positions(
    change: Change,
    n: usize,
    known_positions: &[usize],
) -> Result<Vec<usize>> {
    let design = DatingRegression::levels(change);
    let mut positions = known_positions.to_vec();
    positions.sort_unstable();
    // A regime needs an observation for each regressor (`shapes`) that a break adds. Before
    // `earliest`, those regressors are collinear with the unbroken trend.
    let shortest = design.shapes().len();
    let mut earliest = design.earliest();
    for (index, &position) in positions.iter().enumerate() {
        if index > 0 && position == positions[index - 1] {
            return Err(Error::invalid("at", format!("two breaks lie at observation {position}")));
        }
        if position < earliest || position > n.saturating_sub(shortest) {
            let message = format!(
                "a break at observation {position} of {n} leaves a regime too short to fit"
            );
            return Err(Error::invalid("at", message));
        }
        earliest = position + shortest;
    }
    if n <= design.coefficients(positions.len()) {
        return Err(Error::too_few(format!("{n} observations are too few to fit the trend")));
    }
    Ok(positions)
}

/// Warns if a break lies at the first or the last candidate position.
pub(crate) fn edge_warning(positions: &[usize], candidates: Candidates) -> Option<Warning> {
    positions.iter().any(|&position| candidates.is_edge(position)).then(|| {
        Warning::new(
            Caution::EdgeBreak,
            "a break lies on the edge of the dates that `trim` allows: \
             the true break may lie beyond it, or there may be none",
        )
    })
}

/// The reasons to doubt estimated breaks: one is on the edge, their number is the most allowed, or
/// they leave so little of `unbroken_rss`, the RSS without breaks, that rounding error matters.
fn warnings(result: &BreakFit, candidates: Candidates, unbroken_rss: f64) -> Vec<Warning> {
    let count = result.positions.len();
    let doubts = [
        (
            count > 0 && count + 1 == result.criteria.len(),
            Caution::MostBreaks,
            "the criterion chose the most breaks allowed: there may be more, \
             or the errors may be persistent",
        ),
        (
            count > 1 && result.rss > 0.0 && result.rss < 1e-11 * unbroken_rss,
            Caution::UncertainOptimum,
            "the breaks are so large beside the noise that rounding may misplace the smaller ones",
        ),
    ];
    let others = doubts
        .into_iter()
        .filter(|&(applies, ..)| applies)
        .map(|(_, caution, message)| Warning::new(caution, message));
    edge_warning(&result.positions, candidates).into_iter().chain(others).collect()
}
