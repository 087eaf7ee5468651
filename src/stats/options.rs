//! Options that several methods share, and how a method declares its own.

/// Declares the options of a method, each with its default. The struct can gain fields in any release.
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

/// The number of Fourier frequencies that a semiparametric method uses.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Bandwidth {
    /// This many.
    Count(usize),
    /// ⌊n^a⌋ for this exponent a.
    Power(f64),
    /// Chosen from the data by equation S.1 of Iacone, Nielsen and Taylor (2022).
    Auto,
}

/// The deterministic terms of a series.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Trend {
    /// None at all.
    None,
    /// A constant.
    Constant,
    /// A constant and a linear trend.
    Linear,
}

impl Trend {
    /// The number of deterministic terms.
    pub(crate) fn terms(self) -> usize {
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
    /// This order.
    Fixed(usize),
    /// The order up to `max_ar` with the lowest BIC on a common sample.
    Bic,
    /// Likewise with the lowest AIC.
    Aic,
}

/// Where a p-value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Inference {
    /// The distribution that the method's theory gives.
    Asymptotic,
    /// A wild bootstrap that repeats the whole test on each draw.
    Bootstrap,
}

/// What changes at a break.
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
    pub(crate) fn degree(self) -> usize {
        usize::from(self != Self::Mean)
    }

    /// The trend when nothing breaks, for messages.
    pub(crate) fn unbroken(self) -> &'static str {
        if self == Self::Mean { "constant" } else { "a linear trend" }
    }
}
