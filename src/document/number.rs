//! Numbers to a given number of decimals.

/// The most decimals that a double can fill.
pub(crate) const MOST_DIGITS: usize = 15;

/// A number in a table. The house style settles its decimals only when it is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Number {
    pub(crate) value: f64,
    pub(crate) digits: Digits,
    /// A p-value too small to show is written as a bound, and not as zero.
    pub(crate) is_p_value: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Digits {
    Exactly(usize),
    /// Those of the house style, or this many if that is more.
    AtLeast(usize),
    Significant(usize),
}

impl Digits {
    /// Enough to show two significant digits of a number of this size.
    pub(crate) fn to_show(size: f64) -> Self {
        Self::AtLeast(if size == 0.0 || size.abs() >= 0.01 {
            0
        } else {
            (1.0 - libm::log10(size.abs()).floor()) as usize
        })
    }
}

impl Number {
    /// The number with two significant digits, if its decimals would round it to zero.
    pub(crate) fn visible(self, house_digits: usize) -> Self {
        let is_lost = !self.write(house_digits).contains(|c| matches!(c, '1'..='9'));
        if !is_lost || self.value == 0.0 {
            return self;
        }
        let digits = (1.0 - libm::log10(self.value.abs()).floor()) as usize;
        Self {
            digits: if digits > 7 { Digits::AtLeast(digits) } else { Digits::Exactly(digits) },
            ..self
        }
    }

    pub(crate) fn write(self, house_digits: usize) -> String {
        let digits = match self.digits {
            Digits::Exactly(digits) => digits,
            Digits::AtLeast(digits) if digits > 7 && self.value != 0.0 => {
                return format!("{:.2e}", self.value);
            }
            Digits::AtLeast(digits) => digits.min(7).max(house_digits),
            Digits::Significant(_) if self.is_p_value && self.value == 0.0 => house_digits,
            Digits::Significant(count) => return significant(self.value, count),
        };
        if !self.is_p_value || self.value < 0.0 {
            return fixed(self.value, digits);
        }
        let digits = digits.max(2);
        let smallest = libm::pow(10.0, -(digits as f64));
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
    let mut text = format!("{:.digits$}", past_a_tie(value, digits).abs());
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

/// The number rounded to `count` significant digits, written as by [`fixed`].
pub(crate) fn significant(value: f64, count: usize) -> String {
    // The factor takes a tie away from zero, and is too small to reach any other digit.
    let scientific =
        format!("{:.*e}", count - 1, value * if count < 12 { 1.0 + 1e-14 } else { 1.0 });
    let exponent = scientific.split_once('e').and_then(|own| own.1.parse::<i32>().ok());
    match (exponent, scientific.parse()) {
        (Some(exponent @ -6..15), Ok(value)) => {
            fixed(value, (count as i32 - 1 - exponent).max(0) as usize)
        }
        _ => scientific,
    }
}

/// The number, moved away from zero if it lies halfway between two of `digits` decimals. A rate of
/// 545 in 10,000 then reads 0.055, whichever side of the half its binary form falls on.
pub(crate) fn past_a_tie(value: f64, digits: usize) -> f64 {
    let scaled = value.abs() * libm::pow(10.0, digits as f64);
    let is_tie = scaled < 1e10 && (scaled.fract() - 0.5).abs() <= 1e-13 * scaled;
    if is_tie { value * (1.0 + 1e-12) } else { value }
}

/// The number to twelve significant digits, which hides the noise of binary arithmetic.
pub(crate) fn rounded(value: f64) -> f64 {
    format!("{value:.11e}").parse::<f64>().unwrap_or(value) + 0.0
}

/// The decimals that write the number exactly, if two or fewer do.
pub(crate) fn exact_decimals(value: f64) -> Option<usize> {
    let is_whole = |scaled: f64| (scaled - scaled.round()).abs() <= 1e-14 * scaled.abs();
    let candidates = if value.abs() < 1e6 { &[1.0, 10.0, 100.0][..] } else { &[1.0] };
    candidates.iter().position(|scale| is_whole(value * scale))
}

/// A positive number, rounded up to two significant digits.
pub(crate) fn upper_bound(value: f64) -> String {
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

/// The least of 1, 2 or 5 times a power of ten that is at least `least`.
pub(crate) fn round_step(least: f64) -> f64 {
    let power = libm::pow(10.0, libm::log10(least).floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|step| step * power)
        .find(|step| *step >= least * (1.0 - 1e-9))
        .unwrap_or(10.0 * power)
}
