//! The built-in function `format`, which writes a number as text with chosen digits, for a sentence
//! or a label.
//!
//! `step!` declares its arguments, and the doc comments there are the manual's text. A *simulated
//! binding* is a random variable of a script's simulation, summarised over the runs.

use super::arguments::{Decimals, Significant};
use crate::document::number::{fixed, significant};
use crate::steps::prelude::*;
use crate::text::Segment;

step! {
    /// A number as text, with a fixed number of decimals, for a sentence or a label.
    ///
    /// For a test it writes the statistic, for an estimate its value, and for a random binding of a
    /// simulation its mean. A list is written as "a, b and c". Within text, `{{ … }}` inserts a
    /// value.
    FORMAT: fn format(FormatArgs {
        /// A number, a result, or a list of them.
        x: &'a Value,
        /// The decimals.
        digits: Decimals = "2",
        /// Whether to write a share as a percentage, so that 0.05 reads 5%.
        percent: bool = "false",
        /// Significant digits, in place of decimals.
        significant: Option<Significant>,
    }) -> Text;
    example: r#"test = sample_data("Nile") |> lobato_robinson
sentence = "The statistic is {{ format(test, digits: 1) }}.""#;
}

fn format(call: &mut Call, args: FormatArgs) -> StepResult<Text> {
    if args.significant.is_some() {
        // This fails if the script gave `digits` too.
        call.refuse(&["digits"], "beside `significant`")?;
    }
    let format_item = |value: &Value| -> StepResult<Value> {
        // A result with fields stands for its `headline`: its statistic, estimate or mean.
        let number = value
            .as_record()
            .map_or(value.as_number(), |record| record.number_of(record.headline()?));
        let number = number
            .map(|number| if args.percent { 100.0 * number } else { number })
            .ok_or_else(|| {
                StepError::new(format!(
                    "`x` must be a number, a test or an estimate, not {}",
                    value.describe()
                ))
                .at("x")
            })?;
        if !number.is_finite() {
            return Err(StepError::new("`x` is too large to write as a percentage").at("x"));
        }
        let sign = args.percent.then(|| Segment::Plain("%".to_owned()));
        let digits = args.significant.map_or_else(
            || fixed(number, args.digits.0),
            |Significant(count)| significant(number, count),
        );
        // The digits are marked as a number, so that each output format can typeset them as one.
        let segments = [Segment::Number(digits)].into_iter().chain(sign);
        Ok(Value::Text(Text::from_segments(segments.collect())))
    };
    // A single value counts as a list of one. `in_prose` joins the texts as "a, b and c".
    let texts = args.x.items().iter().map(format_item).collect::<StepResult<Vec<_>>>()?;
    Ok(Value::list(texts).in_prose().unwrap_or_default())
}
