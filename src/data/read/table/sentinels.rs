//! Finds a number that probably stands for a missing value.

/// Whether the number is written as such codes are, and if so whether no real value is likely to be.
fn looks_coded(value: f64) -> Option<bool> {
    const LIMITS_OF_INTEGERS: [f64; 6] =
        [-32_768.0, -32_767.0, 32_767.0, 65_535.0, -2_147_483_648.0, 2_147_483_647.0];
    // Stata keeps -99.99 in single precision.
    let [single, double] = [format!("{:e}", value.abs() as f32), format!("{:e}", value.abs())];
    let is_run = |text: &str| {
        let digits = text.split('e').next().unwrap_or_default().replace('.', "");
        let is_all = |digit| digits.chars().all(|own| own == digit);
        let is_whole = value.fract() == 0.0 && digits.len() == value.abs().to_string().len();
        (digits.len() >= 3 && value.abs() > 1.0 && ['7', '8', '9'].into_iter().any(is_all))
            || (is_all('9') && is_whole && value != 9.0)
    };
    let is_run = is_run(&single) || is_run(&double);
    (is_run
        || value.abs() >= 1e20
        || LIMITS_OF_INTEGERS.contains(&value)
        || value == 0.0
        || value == -1.0)
        .then_some(is_run && value <= -99.0)
}

/// The index of the first value that is written as a code, and lies apart from all that are not.
pub(super) fn find(values: &[f64]) -> Option<usize> {
    const MOST_CODES: usize = 4;
    let mut codes: Vec<f64> = Vec::new();
    let (low, high) = loop {
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        for &value in values {
            if (value < low || value > high) && !codes.contains(&value) {
                (low, high) = (low.min(value), high.max(value));
            }
        }
        let coded =
            [low, high].into_iter().find(|&end| end.is_finite() && looks_coded(end).is_some());
        match coded.filter(|_| codes.len() < MOST_CODES) {
            Some(code) => codes.push(code),
            None => break (low, high),
        }
    };
    let is_apart = |code: &&f64| {
        let (gap, spread) = ((low - **code).max(**code - high), high - low);
        let count = values.iter().filter(|value| value == code).count();
        match **code {
            _ if looks_coded(**code) == Some(true) && low >= -90.0 => true,
            _ if spread <= 0.0 => false,
            // These are ordinary numbers too, as at the start of a response. Only a long way from a level shows them.
            0.0 | -1.0 => {
                values[0] != **code
                    && low > spread
                    && values.len() - count >= 8
                    && 2 * count < values.len()
            }
            huge if huge.abs() >= 1e20 => gap > 1e6 * spread,
            _ => gap > spread / if count > 1 { 10.0 } else { 1.0 },
        }
    };
    let code = codes.iter().find(is_apart)?;
    values.iter().position(|value| value == code)
}
