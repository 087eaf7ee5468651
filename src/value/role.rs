//! What a field of a result means, and the notes that a field can put under a table.
//!
//! A *result* is the value with named fields that a built-in function (a *step*) returns, such as a
//! test or a fitted model. Its declaration, written with `record!`, gives each field a
//! [`FieldRole`]. Tables, figures, the type checker and the interpreter find a field by its role
//! and never by its name, so they work for a new kind of result without a change. A *grid* is a
//! table of values, like the one that a script's `for` loop gives.

/// The part that a field plays in its result.
///
/// A result has at most one field with each role, unless the role's description says otherwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum FieldRole {
    /// No special meaning. This is the role of every field that declares none.
    #[default]
    Other,
    /// The text that captions and column heads use in place of the title of the result's kind.
    Title,
    /// The number of observations.
    SampleSize,
    /// The number of lags that a method used or, beside `Autocorrelations`, the lag of each.
    Lags,
    /// The bandwidth of a kernel, or the number of frequencies that a method used.
    Bandwidth,
    /// A measured number, which is shown with decimals even if it is whole. A result may have
    /// several.
    Measurement,
    /// A date that bounds a sample, and so is not the date of a break. A result may have several.
    SampleDate,

    /// The test statistic, which stands for the whole result in a table's cell or in a sentence.
    Statistic,
    /// The signed square root of a `Statistic` that is chi-squared with one degree of freedom.
    Score,
    /// The p-value from which the result gets its significance stars.
    PValue,
    /// A further p-value, such as that of a pre-test. A result may have several.
    AuxiliaryPValue,
    /// The list of critical values at 10%, 5% and 1%, in that order.
    CriticalValues,
    /// The 5% critical value of a test that is repeated over windows of the sample, as a series.
    CriticalValueByWindow,
    /// Whether the test also rejects below minus its `CriticalValueByWindow`.
    IsTwoSided,
    /// The degrees of freedom of the `Statistic`: one number for chi-squared, and two for F.
    DegreesOfFreedom,
    /// The tail or tails of a normal `Statistic` or `Score` in which the test rejects.
    Alternative,
    /// A series with the value of a criterion or a statistic at each point that a method searched,
    /// such as each candidate date of a structural break.
    Process,

    /// The point estimate, which stands for the whole result if it has no `Statistic`.
    Estimate,
    /// The standard error of the result's `Estimate`, `Mean` or `Forecast`.
    StdError,
    /// The lower bound of the confidence interval, or a list with one for each break date.
    LowerBound,
    /// The upper bound of the confidence interval, or a list with one for each break date.
    UpperBound,
    /// The nominal coverage of the confidence interval or set, such as 0.95.
    Coverage,
    /// Both bounds together. No field has this role; tables give it to the row that joins the
    /// bounds.
    Interval,
    /// The lower bound of each of the intervals whose union is a confidence set.
    PieceLowerBounds,
    /// The upper bound of each of the intervals whose union is a confidence set.
    PieceUpperBounds,
    /// A confidence set written out as text.
    SetAsText,
    /// Whether a confidence set ends within the range that was searched.
    IsSetBounded,
    /// A grid with the p-value of each parameter value that was tested to find a confidence set.
    PValueCurve,

    /// The list of the names of a model's terms.
    Terms,
    /// The list of coefficients, in the order of the `Terms`.
    Coefficients,
    /// The standard error of each of the `Coefficients`.
    CoefficientStdErrors,
    /// The p-value of each of the `Coefficients`.
    CoefficientPValues,
    /// A map from the name of each term to a `Measurement`. A result may have several.
    NumbersByTerm,
    /// The covariance matrix of the `Coefficients`.
    Covariance,
    /// The statistic of a joint test of a model's coefficients.
    JointStatistic,
    /// The p-value of the `JointStatistic`.
    JointPValue,
    /// R², adjusted or not. A result may have several.
    RSquared,
    /// The series of fitted values.
    Fitted,
    /// The series of residuals. A result that has one can be passed wherever a fit is expected.
    Residuals,

    /// The list of the dates of structural breaks. Each is the last observation of the earlier
    /// regime.
    BreakDates,
    /// The number of observations up to each of the `BreakDates`.
    BreakPositions,
    /// Each of the `BreakPositions` as a share of the sample.
    BreakFractions,

    /// The series of point forecasts.
    Forecast,
    /// The observed series that a model was fitted to, or that forecasts are compared with.
    Observed,
    /// A grid with a row for each forecast period, which the report shows as the result's table.
    Periods,

    /// The autocorrelation at each of the `Lags`.
    Autocorrelations,
    /// The frequencies of a periodogram.
    Frequencies,
    /// The periodogram at each of the `Frequencies`.
    Ordinates,

    /// The mean over the replications of a simulation, which stands for the whole result.
    Mean,
    /// The standard deviation over the replications of a simulation.
    StdDev,
    /// The skewness over the replications of a simulation.
    Skewness,
    /// The kurtosis over the replications of a simulation.
    Kurtosis,
    /// Whether the simulated value is true or false, so that its `Mean` is a share.
    IsShare,
    /// The series of the simulated values, one for each replication.
    Draws,
    /// The number of replications of a simulation that succeeded.
    Replications,
    /// The number of replications of a simulation that failed.
    FailedReplications,

    /// A map of series that are written to a CSV file, and are not shown in the report.
    ExportedSeries,
}

impl FieldRole {
    /// The roles of a number that can stand for its whole result, in order of preference.
    pub(crate) const HEADLINES: [Self; 3] = [Self::Statistic, Self::Estimate, Self::Mean];

    /// True for a field that describes the sample or a setting, which no warning puts in doubt.
    pub(crate) fn is_beyond_doubt(self) -> bool {
        use FieldRole::*;
        let is_setting = matches!(self, Title | Lags | Bandwidth | Coverage);
        is_setting || matches!(self, SampleSize | SampleDate | DegreesOfFreedom)
    }

    /// True for a field that is the same for all samples of one length.
    pub(crate) fn follows_from_length(self) -> bool {
        matches!(self, Self::SampleSize | Self::Frequencies)
    }

    /// True for a p-value or an interval, and for what serves as one: critical values, standard
    /// errors and covariances.
    pub(crate) fn is_inference(self) -> bool {
        use FieldRole::*;
        let is_error = matches!(self, StdError | CoefficientStdErrors | Covariance);
        let is_bound = matches!(self, LowerBound | UpperBound | Interval | Periods);
        let is_set = matches!(
            self,
            PieceLowerBounds | PieceUpperBounds | SetAsText | IsSetBounded | PValueCurve
        );
        let is_critical = matches!(self, CriticalValues | CriticalValueByWindow);
        is_error || is_bound || is_set || is_critical || Meaning::of_role(self).is_p_value
    }

    /// Whether a table cell with this field reports inference or goodness of fit. Such a cell needs
    /// its result's notes, which a cell with the sample size, for example, does not.
    pub(crate) fn needs_notes(self) -> bool {
        use FieldRole::*;
        matches!(self, Statistic | Score | JointStatistic | CoefficientStdErrors | RSquared)
            || Meaning::of_role(self).is_p_value
    }
}

/// What must be known about a named value to format it for a table, or for quoting in a paper.
///
/// For a field of a result it follows from the declared role. For a value that a script named, such
/// as a column of a grid, [`Meaning::implied_by`] infers it from the name.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Meaning {
    pub(crate) role: FieldRole,
    /// Whether the number is measured and not counted or chosen, so that exactly 1 is shown as
    /// 1.000.
    pub(crate) is_measured: bool,
    /// Whether the number is a p-value, so that a tiny one is shown as a bound, such as "<0.001".
    pub(crate) is_p_value: bool,
    /// Whether the date bounds a sample. A table takes any other date for the date of a break.
    pub(crate) is_sample_date: bool,
    /// Whether the number is an R² of some kind.
    pub(crate) is_r_squared: bool,
}

impl Meaning {
    pub(crate) fn of_role(role: FieldRole) -> Self {
        use FieldRole::*;
        let is_of_test = matches!(role, Statistic | JointStatistic | PValue | CoefficientPValues);
        let is_of_estimate = matches!(role, Estimate | StdError | Interval | BreakFractions);
        let is_of_model = matches!(role, Coefficients | CoefficientStdErrors | RSquared);
        let is_descriptive = matches!(role, Mean | StdDev | Skewness | Kurtosis | Measurement);
        Self {
            role,
            is_measured: is_of_test || is_of_estimate || is_of_model || is_descriptive,
            is_p_value: matches!(role, PValue | AuxiliaryPValue | JointPValue | CoefficientPValues),
            is_sample_date: role == SampleDate,
            is_r_squared: role == RSquared,
        }
    }
}

/// A sentence under a table, which says something that changes how a result's numbers are read.
///
/// A table lists its notes in the order of this type: by topic, and then alphabetically.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ResultNote {
    pub(crate) topic: NoteTopic,
    /// The sentence, as Markdown with `$math$`.
    pub(crate) sentence: &'static str,
}

/// What a [`ResultNote`] is about. Notes stand under a table in the order of these variants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum NoteTopic {
    /// The alternative hypothesis about a parameter.
    ParameterAlternative,
    /// The alternative hypothesis in a comparison of forecasts.
    ForecastAlternative,
    /// How the parameters were estimated.
    Estimation,
    /// Where the p-value came from.
    Inference,
    /// How the standard errors were computed.
    StandardErrors,
    /// What the test allows for.
    Robustness,
    /// How R² is defined. Such a note is left out of a table that shows no R².
    GoodnessOfFit,
}
