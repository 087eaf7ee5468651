//! One fitted member of the family of short-run models: its name, its spectrum and its filters.
//!
//! With the lag operator L, the model of a series x with no mean is (1 − a_1·L − … − a_p·L^p)·x_t =
//! (1 + θ_1·L + …)·S(L)·ε_t. The ε_t are the uncorrelated *shocks*, and S is a [`SeasonalFactor`].
//! The series may also have a fixed mean for each season.

use std::f64::consts::TAU;
use std::fmt;

use fracpipe_stats::numeric::{apply_inverse, multiplied};

/// The factor S(L) of a model that acts at a long lag.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SeasonalFactor {
    None,
    /// 1/(1 − coefficient·L^lag).
    Autoregressive {
        lag: usize,
        coefficient: f64,
    },
    /// 1 + coefficient·L^lag.
    MovingAverage {
        lag: usize,
        coefficient: f64,
    },
    /// (1 + ma·L^lag)/(1 − ar·L^lag), which is a seasonal pattern that changes slowly, plus noise.
    Mixed {
        lag: usize,
        ar: f64,
        ma: f64,
    },
    /// 1 + r·L + … + (r·L)^(lag − 1), where r is `damping`. With r = 1 this is the sum of `lag`
    /// periods, as in a year-on-year change. That sum has no inverse, so r stays just below 1.
    MovingSum {
        lag: usize,
        damping: f64,
    },
}

/// The polynomial 1 + coefficient·L^lag.
#[derive(Clone, Copy)]
pub(super) struct Binomial {
    pub(super) lag: usize,
    pub(super) coefficient: f64,
}

impl Binomial {
    const ONE: Self = Self { lag: 1, coefficient: 0.0 };

    /// The squared modulus of the polynomial at a frequency λ, given the `cosine` of lag·λ.
    pub(super) fn gain(self, cosine: f64) -> f64 {
        1.0 + self.coefficient * (self.coefficient + 2.0 * cosine)
    }

    /// Returns the sum of the logarithm of the gain over the frequencies 2πj/n other than zero.
    /// Over all the m-th roots of unity z, the product of 1 + c·z is 1 − (−c)^m.
    pub(super) fn log_gain_sum(self, n: usize) -> f64 {
        let (mut repeats, mut remainder) = (n, self.lag);
        while remainder > 0 {
            (repeats, remainder) = (remainder, repeats % remainder);
        }
        let product = 1.0 - libm::pow(-self.coefficient, (n / repeats) as f64);
        2.0 * (repeats as f64 * libm::log(product) - libm::log(1.0 + self.coefficient))
    }

    /// Multiplies a series by the polynomial, taking values before the sample as zero.
    fn multiply(self, values: &mut [f64]) {
        if self.coefficient != 0.0 {
            for t in (self.lag..values.len()).rev() {
                values[t] += self.coefficient * values[t - self.lag];
            }
        }
    }

    /// Divides a series by the polynomial, taking values before the sample as zero.
    fn divide(self, values: &mut [f64]) {
        if self.coefficient != 0.0 {
            for t in self.lag..values.len() {
                values[t] -= self.coefficient * values[t - self.lag];
            }
        }
    }
}

impl SeasonalFactor {
    /// Returns the sum of the logarithm of the spectrum over the frequencies 2πj/n other than zero.
    pub(super) fn log_spectrum_sum(self, n: usize) -> f64 {
        let [numerator, denominator] = self.ratio();
        numerator.log_gain_sum(n) - denominator.log_gain_sum(n)
    }

    /// The total effect S(1) of a unit shock.
    pub(super) fn total_effect(self) -> f64 {
        let [numerator, denominator] = self.ratio();
        (1.0 + numerator.coefficient) / (1.0 + denominator.coefficient)
    }

    /// The factor as a numerator and a denominator.
    pub(super) fn ratio(self) -> [Binomial; 2] {
        match self {
            Self::None => [Binomial::ONE; 2],
            Self::Autoregressive { lag, coefficient } => {
                [Binomial::ONE, Binomial { lag, coefficient: -coefficient }]
            }
            Self::MovingAverage { lag, coefficient } => {
                [Binomial { lag, coefficient }, Binomial::ONE]
            }
            Self::Mixed { lag, ar, ma } => {
                [Binomial { lag, coefficient: ma }, Binomial { lag, coefficient: -ar }]
            }
            Self::MovingSum { lag, damping } => [
                Binomial { lag, coefficient: -libm::pow(damping, lag as f64) },
                Binomial { lag: 1, coefficient: -damping },
            ],
        }
    }
}

/// A fitted model of the short-run dynamics and the seasons of a series.
#[derive(Clone, Debug, PartialEq)]
pub struct ShortRunModel {
    /// The autoregressive coefficients a_1 to a_p.
    pub ar: Vec<f64>,
    /// The moving-average coefficients θ_1 to θ_q.
    pub ma: Vec<f64>,
    pub(crate) seasonal: SeasonalFactor,
    /// The mean of each season less the overall mean, from the season of the first observation on.
    /// It is empty if the model has no seasonal means, and as long as the series if it has long
    /// cycles.
    pub seasonal_means: Vec<f64>,
    /// The slope of a linear trend, which is 0 if the model has none. For a very persistent series
    /// this is not a real trend, but the slope from the first observation to the last.
    pub(crate) slope: f64,
}

impl ShortRunModel {
    /// The model of uncorrelated observations.
    pub const WHITE_NOISE: Self = Self {
        ar: Vec::new(),
        ma: Vec::new(),
        seasonal: SeasonalFactor::None,
        seasonal_means: Vec::new(),
        slope: 0.0,
    };

    /// Whether the model has neither autocorrelation nor seasonal means.
    pub fn is_white_noise(&self) -> bool {
        self.ar.is_empty()
            && self.ma.is_empty()
            && self.seasonal == SeasonalFactor::None
            && self.seasonal_means.is_empty()
    }

    /// The spectrum at the frequency 2π·`cycles`/`n`, relative to that of the shocks. It leaves out
    /// the seasonal means.
    pub fn spectrum(&self, cycles: usize, n: usize) -> f64 {
        let angle = |lag: usize| TAU * (lag * cycles % n) as f64 / n as f64;
        let gain = |binomial: Binomial| binomial.gain(libm::cos(angle(binomial.lag)));
        // The squared modulus of 1 − c_1·L − … for these coefficients c.
        let polynomial_gain = |coefficients: &[f64]| {
            let (mut real, mut imaginary) = (1.0, 0.0);
            for (coefficient, lag) in coefficients.iter().zip(1..) {
                let (sine, cosine) = libm::sincos(angle(lag));
                real -= coefficient * cosine;
                imaginary += coefficient * sine;
            }
            real * real + imaginary * imaginary
        };
        let [numerator, denominator] = self.seasonal.ratio();
        polynomial_gain(&self.negated_ma()) * gain(numerator)
            / (gain(denominator) * polynomial_gain(&self.ar))
    }

    /// The spectrum at frequency zero, relative to that of the shocks.
    pub fn long_run_variance(&self) -> f64 {
        self.spectrum(0, 1)
    }

    /// Whether the model is an ARMA model of at most these orders, with nothing seasonal.
    pub fn is_within(&self, ar: usize, ma: usize) -> bool {
        self.ar.len() <= ar
            && self.ma.len() <= ma
            && self.seasonal == SeasonalFactor::None
            && self.seasonal_means.is_empty()
    }

    /// The moving-average polynomial in the form 1 − c_1·L − …, which the filters take.
    fn negated_ma(&self) -> Vec<f64> {
        self.ma.iter().map(|coefficient| -coefficient).collect()
    }

    /// Turns shocks into a series with the model's autocorrelation, starting from zero.
    pub(crate) fn colour(&self, values: &mut [f64]) {
        let [numerator, denominator] = self.seasonal.ratio();
        if !self.ma.is_empty() {
            let filtered = multiplied(values, &self.negated_ma());
            values.copy_from_slice(&filtered);
        }
        numerator.multiply(values);
        denominator.divide(values);
        apply_inverse(&self.ar, values);
    }

    /// The inverse of [`Self::colour`].
    pub(crate) fn whiten(&self, values: &[f64]) -> Vec<f64> {
        let [numerator, denominator] = self.seasonal.ratio();
        let mut values = multiplied(values, &self.ar);
        denominator.multiply(&mut values);
        numerator.divide(&mut values);
        apply_inverse(&self.negated_ma(), &mut values);
        values
    }

    /// Returns the shocks of a series that has no mean, trend or seasonal means.
    ///
    /// Taking the values before the sample as zero would make the first shocks far too large. So
    /// those values are first forecast from the reversed series, which follows the same model. This
    /// is the back-forecasting of Box and Jenkins (1970).
    pub(crate) fn shocks(&self, values: &[f64]) -> Vec<f64> {
        let n = values.len();
        let mut extended = self.whiten(&values.iter().rev().copied().collect::<Vec<_>>());
        extended.resize(n + n.min(LONGEST_START), 0.0);
        self.colour(&mut extended);
        extended.reverse();
        self.whiten(&extended).split_off(extended.len() - n)
    }

    /// The number of periods, up to `most`, within which a shock has 99% of its effect on the
    /// variance of the series.
    pub(crate) fn reach(&self, most: usize) -> usize {
        let mut response = vec![0.0; most.min(LONGEST_START) + 1];
        response[0] = 1.0;
        self.colour(&mut response);
        let mut missing = 0.99 * response.iter().map(|weight| weight * weight).sum::<f64>();
        let reaches = |weight: &f64| {
            missing -= weight * weight;
            missing <= 0.0
        };
        response.iter().position(reaches).unwrap_or(0)
    }
}

/// The most periods before the sample that a filter is run over.
const LONGEST_START: usize = 5000;

/// Names the model, as in "ARMA(1,1) with seasonal means".
impl fmt::Display for ShortRunModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let regular = match (self.ar.len(), self.ma.len()) {
            (0, 0) => None,
            (0, ma) => Some(format!("MA({ma})")),
            (ar, 0) => Some(format!("AR({ar})")),
            (ar, ma) => Some(format!("ARMA({ar},{ma})")),
        };
        let seasonal = match self.seasonal {
            SeasonalFactor::None => None,
            SeasonalFactor::Autoregressive { lag, .. } => Some(format!("seasonal AR at lag {lag}")),
            SeasonalFactor::MovingAverage { lag, .. } => Some(format!("seasonal MA at lag {lag}")),
            SeasonalFactor::Mixed { lag, .. } => Some(format!("seasonal ARMA at lag {lag}")),
            SeasonalFactor::MovingSum { lag, .. } => Some(format!("{lag}-period moving sum")),
        };
        match (regular, seasonal) {
            (None, None) => f.write_str("white noise")?,
            (Some(only), None) | (None, Some(only)) => f.write_str(&only)?,
            (Some(regular), Some(seasonal)) => write!(f, "{regular} × {seasonal}")?,
        }
        f.write_str(if self.seasonal_means.is_empty() { "" } else { " with seasonal means" })
    }
}
