//! Rounds numbers and writes them for readers: to a number of decimals or of significant digits, as
//! a percentage, or as a bound such as `<0.001`.
//!
//! Tables, the labels of figures and the numbers quoted in a report all use these functions. A
//! parameter called `house_digits` is the default number of decimals, which the study's settings
//! (its *house style*) give. The minus sign is an ASCII hyphen here, which each output format
//! replaces.

/// The most decimals that a double can fill.
pub(crate) const MOST_DIGITS: usize = 15;

/// A number that needs more decimals than this to show at all is written with an exponent.
const MOST_AUTOMATIC_DECIMALS: usize = 7;

/// An unrounded number in a table, with the rule for rounding it when it is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Number {
    pub(crate) value: f64,
    pub(crate) digits: Digits,
    /// True for a p-value. One that is too small to show is written as a bound, such as `<0.001`,
    /// and not as zero.
    pub(crate) is_p_value: bool,
}

/// How many digits of a number are shown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Digits {
    /// Exactly this many decimals.
    Exactly(usize),
    /// The decimals of the house style, or this many if that is more. If this many is beyond
    /// [`MOST_AUTOMATIC_DECIMALS`], a nonzero number is written with an exponent instead.
    AtLeast(usize),
    /// This many significant digits.
    Significant(usize),
}

impl Digits {
    /// The rule for a number of this size: the house style's decimals from 0.01 upwards and for
    /// zero, and otherwise at least enough decimals to show two significant digits.
    pub(crate) fn to_show(size: f64) -> Self {
        Self::AtLeast(if size == 0.0 || size.abs() >= 0.01 {
            0
        } else {
            (1.0 - libm::log10(size.abs()).floor()) as usize
        })
    }
}

impl Number {
    /// Returns the number with two significant digits if it would otherwise be printed as zero
    /// although it is not. Any other number is returned unchanged.
    pub(crate) fn visible(self, house_digits: usize) -> Self {
        let prints_as_zero = !self.write(house_digits).contains(|c| matches!(c, '1'..='9'));
        if !prints_as_zero || self.value == 0.0 {
            return self;
        }
        // The decimals that reach the second significant digit, such as 4 for 0.0012.
        let digits = (1.0 - libm::log10(self.value.abs()).floor()) as usize;
        Self {
            digits: if digits > MOST_AUTOMATIC_DECIMALS {
                Digits::AtLeast(digits)
            } else {
                Digits::Exactly(digits)
            },
            ..self
        }
    }

    /// The number as text, rounded by its rule. A p-value that is rounded to decimals gets at least
    /// two.
    pub(crate) fn write(self, house_digits: usize) -> String {
        let digits = match self.digits {
            Digits::Exactly(digits) => digits,
            Digits::AtLeast(digits) if digits > MOST_AUTOMATIC_DECIMALS && self.value != 0.0 => {
                return format!("{:.2e}", self.value);
            }
            Digits::AtLeast(digits) => digits.min(MOST_AUTOMATIC_DECIMALS).max(house_digits),
            Digits::Significant(_) if self.is_p_value && self.value == 0.0 => house_digits,
            Digits::Significant(count) => return significant(self.value, count),
        };
        if !self.is_p_value || self.value < 0.0 {
            return fixed(self.value, digits);
        }
        let digits = digits.max(2);
        let smallest = libm::pow(10.0, -(digits as f64));
        // The factor keeps a p-value that is below `smallest` only by rounding error from being
        // written as a bound.
        if self.value < smallest * (1.0 - 1e-9) {
            format!("<{}", fixed(smallest, digits))
        } else {
            fixed(self.value, digits)
        }
    }
}

/// The number rounded to `digits` decimals, with an ASCII minus unless it rounds to zero, and with
/// commas from 10,000 on. A number too large to read has an exponent: `1.50e18`.
pub(crate) fn fixed(value: f64, digits: usize) -> String {
    if value.abs() >= 1e15 {
        return format!("{value:.*e}", digits.max(2));
    }
    let mut text = format!("{:.digits$}", nudge_off_tie(value, digits).abs());
    let mut place = text.find('.').unwrap_or(text.len());
    if place > 4 {
        while place > 3 {
            place -= 3;
            text.insert(place, ',');
        }
    }
    if value < 0.0 && text.contains(|c| matches!(c, '1'..='9')) {
        text.insert(0, '-');
    }
    text
}

/// The number rounded to `count` significant digits, written as by [`fixed`]. Below 1e-6 and from
/// 1e15 on, it has an exponent.
pub(crate) fn significant(value: f64, count: usize) -> String {
    // The factor makes a number that lies halfway round away from zero. With fewer than twelve
    // digits, it is too small to change any other result.
    let scientific =
        format!("{:.*e}", count - 1, value * if count < 12 { 1.0 + 1e-14 } else { 1.0 });
    let exponent = scientific.split_once('e').and_then(|(_, power)| power.parse::<i32>().ok());
    match (exponent, scientific.parse()) {
        (Some(exponent @ -6..15), Ok(value)) => {
            fixed(value, (count as i32 - 1 - exponent).max(0) as usize)
        }
        _ => scientific,
    }
}

/// Nudges the number away from zero if it lies halfway between two numbers of `digits` decimals, so
/// that formatting rounds the tie away from zero. A rate of 545 in 10,000 then reads 0.055,
/// whichever side of the half its binary form falls on.
pub(crate) fn nudge_off_tie(value: f64, digits: usize) -> f64 {
    let scaled = value.abs() * libm::pow(10.0, digits as f64);
    let is_tie = scaled < 1e10 && (scaled.fract() - 0.5).abs() <= 1e-13 * scaled;
    if is_tie { value * (1.0 + 1e-12) } else { value }
}

/// The number to twelve significant digits, which hides the noise of binary arithmetic. Adding
/// zero turns −0 into 0.
pub(crate) fn rounded(value: f64) -> f64 {
    format!("{value:.11e}").parse::<f64>().unwrap_or(value) + 0.0
}

/// The fewest decimals that write the number exactly, or `None` if it needs more than two. From a
/// million upwards, only whole numbers count as exact.
pub(crate) fn exact_decimals(value: f64) -> Option<usize> {
    let is_whole = |scaled: f64| (scaled - scaled.round()).abs() <= 1e-14 * scaled.abs();
    let candidates = if value.abs() < 1e6 { &[1.0, 10.0, 100.0][..] } else { &[1.0] };
    candidates.iter().position(|scale| is_whole(value * scale))
}

/// A positive number, rounded up to two significant digits.
pub(crate) fn upper_bound(value: f64) -> String {
    // `unit` is the place value of the second significant digit. The 1e-9 keeps rounding error from
    // raising a number that already has only two digits.
    let exponent = libm::log10(value).floor() - 1.0;
    let unit = libm::pow(10.0, exponent);
    let bound = (value / unit - 1e-9).ceil() * unit;
    if exponent < -7.0 {
        format!("{bound:.1e}")
    } else {
        fixed(bound, (-exponent).max(0.0) as usize)
    }
}

/// A share as a percentage: "5%", "2.5%".
pub(crate) fn percent(share: f64) -> String {
    format!("{}%", rounded(100.0 * share))
}

/// The smallest number of the form 1, 2 or 5 times a power of ten that is not below `least`. Such a
/// number makes a good distance between the ticks of an axis, or width for the bins of a histogram.
pub(crate) fn round_step(least: f64) -> f64 {
    let power = libm::pow(10.0, libm::log10(least).floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|step| step * power)
        .find(|step| *step >= least * (1.0 - 1e-9))
        .unwrap_or(10.0 * power)
}
