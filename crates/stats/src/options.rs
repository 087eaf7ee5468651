//! The types of the options that several statistical methods share, and the `options!` macro, with
//! which each method declares its struct of options and their defaults.

/// Declares the public struct of a method's options, and its `Default`, from fields written as
/// `name: Type = default`. The struct is `#[non_exhaustive]`, so that a release can add fields.
macro_rules! options {
    (
        $(#[doc = $doc:literal])+
        $name:ident { $($(#[doc = $field_doc:literal])+ $field:ident: $ty:ty = $default:expr,)+ }
    ) => {
        $(#[doc = $doc])+
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct $name {
            $(
                $(#[doc = $field_doc])+
                #[doc = concat!("\n\nThe default is `", stringify!($default), "`.")]
                pub $field: $ty,
            )+
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default),+ }
            }
        }
    };
}
pub(super) use options;

/// The side on which a test rejects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Alternative {
    /// The parameter differs from its null value.
    TwoSided,
    /// The parameter is below its null value.
    Less,
    /// The parameter is above its null value.
    Greater,
}

/// How many of the lowest Fourier frequencies 2πj/n a method uses to estimate or test long memory.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Bandwidth {
    /// Exactly this number of frequencies.
    Count(usize),
    /// ⌊n^a⌋ frequencies for n observations, where a is the given exponent.
    Power(f64),
    /// Chosen from the data by equation S.1 of Iacone, Nielsen and Taylor (2022).
    Auto,
}

/// The deterministic terms of a series.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Trend {
    /// No deterministic terms.
    None,
    /// A constant.
    Constant,
    /// A constant and a linear trend.
    Linear,
}

impl Trend {
    /// The number of deterministic terms.
    #[doc(hidden)]
    pub fn terms(self) -> usize {
        match self {
            Self::None => 0,
            Self::Constant => 1,
            Self::Linear => 2,
        }
    }
}

/// The order of an autoregression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ArOrder {
    /// Exactly this number of lags.
    Fixed(usize),
    /// The order with the lowest BIC, up to the method's option `max_ar`. All orders are fitted to
    /// the same observations.
    Bic,
    /// As `Bic`, but with the lowest AIC.
    Aic,
}

/// Where a p-value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Inference {
    /// The distribution that the method's theory gives.
    Asymptotic,
    /// A wild bootstrap, which gives the residuals random signs and repeats the whole test on each
    /// series so drawn.
    Bootstrap,
}

/// What changes at a break in a series' mean or trend. Each variant lists its regressors: a *step*
/// is 0 up to the break and 1 after it, and a *ramp* is 0 up to the break and then 1, 2, 3, ….
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Change {
    /// The mean of a series with no trend: a constant and a step.
    Mean,
    /// The level of a trend whose slope stays: a constant, time and a step.
    Level,
    /// The slope of a trend that stays continuous: a constant, time and a ramp.
    Slope,
    /// The level and the slope: a constant, time, a step and a ramp.
    Both,
}

impl Change {
    /// The degree of the polynomial trend when nothing breaks.
    #[doc(hidden)]
    pub fn degree(self) -> usize {
        usize::from(self != Self::Mean)
    }

    /// Describes the trend without a break, to complete the message "the series is exactly …".
    #[doc(hidden)]
    pub fn unbroken(self) -> &'static str {
        if self == Self::Mean { "constant" } else { "a linear trend" }
    }
}
