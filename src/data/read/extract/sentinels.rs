//! Finds a *sentinel* among the values of a series that was read from a data file: a number such as
//! -999 that probably stands for a missing value. The caller only warns of it, and keeps it as a
//! number.

/// How strongly the digits of a number suggest a sentinel.
#[derive(PartialEq)]
enum Suspicion {
    /// The number is a common sentinel, such as 999, 0 or 1e20, but may well be a real value.
    Possible,
    /// The number is -99 or below, and repeats one digit as -999 does. Few real values look like
    /// that.
    Strong,
}

/// Judges a number by its digits alone. Returns `None` if sentinels are not written like that.
fn suspicion(value: f64) -> Option<Suspicion> {
    const LIMITS_OF_INTEGERS: [f64; 6] =
        [-32_768.0, -32_767.0, 32_767.0, 65_535.0, -2_147_483_648.0, 2_147_483_647.0];
    // Both precisions are tried, since Stata may store -99.99 as the nearest `f32`.
    let [single, double] = [format!("{:e}", value.abs() as f32), format!("{:e}", value.abs())];
    // True for three or more significant digits that are all 7, all 8 or all 9, as in 777 or
    // -99.99, and also for 99, -99 and -9. `is_whole` excludes trailing zeros, as in 90.
    let repeats_digit = |text: &str| {
        let digits = text.split('e').next().unwrap_or_default().replace('.', "");
        let is_all = |digit| digits.chars().all(|character| character == digit);
        let is_whole = value.fract() == 0.0 && digits.len() == value.abs().to_string().len();
        (digits.len() >= 3 && value.abs() > 1.0 && ['7', '8', '9'].into_iter().any(is_all))
            || (is_all('9') && is_whole && value != 9.0)
    };
    let repeats_digit = repeats_digit(&single) || repeats_digit(&double);
    (repeats_digit
        || value.abs() >= 1e20
        || LIMITS_OF_INTEGERS.contains(&value)
        || value == 0.0
        || value == -1.0)
        .then_some(if repeats_digit && value <= -99.0 {
            Suspicion::Strong
        } else {
            Suspicion::Possible
        })
}

/// The index of the first occurrence of a *suspect*, an extreme value that looks like a sentinel,
/// if it lies far from all the ordinary values. NaNs are passed over.
pub(super) fn find(values: &[f64]) -> Option<usize> {
    const MOST_SUSPECTS: usize = 4;
    let mut suspects: Vec<f64> = Vec::new();
    // Suspects are set aside one by one. `low` and `high` bound the ordinary values that remain.
    let (low, high) = loop {
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        for &value in values {
            if (value < low || value > high) && !suspects.contains(&value) {
                (low, high) = (low.min(value), high.max(value));
            }
        }
        let suspect_end =
            [low, high].into_iter().find(|&end| end.is_finite() && suspicion(end).is_some());
        match suspect_end.filter(|_| suspects.len() < MOST_SUSPECTS) {
            Some(suspect) => suspects.push(suspect),
            None => break (low, high),
        }
    };
    let is_apart = |suspect: &&f64| {
        // `gap` is the suspect's distance from the range of the ordinary values, of width `spread`.
        let (gap, spread) = ((low - **suspect).max(**suspect - high), high - low);
        let count = values.iter().filter(|value| value == suspect).count();
        match **suspect {
            // A strong suspect needs only that no ordinary value comes near -99.
            _ if suspicion(**suspect) == Some(Suspicion::Strong) && low >= -90.0 => true,
            _ if spread <= 0.0 => false,
            // 0 and -1 are often real values, as at the start of a series. They count only if they
            // are not first, are a minority, and have eight or more other values beside them. The
            // ordinary values must also be positive, and further from zero than their range is
            // wide.
            0.0 | -1.0 => {
                values[0] != **suspect
                    && low > spread
                    && values.len() - count >= 8
                    && 2 * count < values.len()
            }
            huge if huge.abs() >= 1e20 => gap > 1e6 * spread,
            // The gap must exceed the spread, or a tenth of it if the suspect occurs more than
            // once.
            _ => gap > spread / if count > 1 { 10.0 } else { 1.0 },
        }
    };
    let suspect = suspects.iter().find(is_apart)?;
    values.iter().position(|value| value == suspect)
}
