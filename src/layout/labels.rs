//! The labels that tables and figures print for names and values.
//!
//! A script can give labels with `labels: {name: label}`, which [`Labels`] holds. Any other label
//! is made from the spelling of the name: `rho` becomes ρ, and `slope_change` becomes "Slope
//! change".
//!
//! A label is `RichText`. `RichText::plain` takes text literally, while `markup` and `parse` read
//! it as Markdown with `$math$`. Any value also has a bare text, `value.label()`. For a series that
//! is its column heading, whereas `series.name()` also shows its transforms, as in "Δlog gdp".

use std::cell::Cell;

use crate::document::RichText;
use crate::suggest;
use crate::text::{Segment, Text};
use crate::value::{StepError, StepResult, Value};

/// The names that are printed as Greek letters.
const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho \
                     sigma tau phi chi psi omega";

/// The words that are printed in capitals.
const CAPITALS: &str = "adf aic ar arch arfima arma bic cpi cusum df elw garch gdp gls gph hc2 hc3 hq \
                        har kpss ks lm lr lwz ma mae mse ols pp rmse rss sd se uk vix za";

/// The labels that a script gave, in place of those made from names.
#[derive(Default)]
pub(crate) struct Labels {
    given: Vec<GivenLabel>,
}

struct GivenLabel {
    name: String,
    label: RichText,
    /// Whether the label has been looked up. One that never is may have a misspelt name.
    is_used: Cell<bool>,
}

impl Labels {
    pub(crate) fn new(given: impl IntoIterator<Item = (String, RichText)>) -> Self {
        let unused = |(name, label)| GivenLabel { name, label, is_used: Cell::new(false) };
        Self { given: given.into_iter().map(unused).collect() }
    }

    /// The label that the script gave for `name`, if any. This marks the label as used.
    pub(crate) fn given(&self, name: &str) -> Option<RichText> {
        let given = self.given.iter().find(|given| given.name == name)?;
        given.is_used.set(true);
        Some(given.label.clone())
    }

    /// The label of a variable of a loop, or of a path such as `test.p_value`, whose last part is
    /// used.
    pub(crate) fn name(&self, name: &str) -> RichText {
        self.given(name).unwrap_or_else(|| of_name(name.rsplit('.').next().unwrap_or(name)))
    }

    /// The label of a value, as in the head of a row or in a legend.
    pub(crate) fn value(&self, value: &Value) -> StepResult<RichText> {
        let given = match value {
            _ if self.given.is_empty() => None,
            Value::Series(series) => {
                self.given(&series.name().text().as_str()).or_else(|| self.given(&key(value)))
            }
            _ => self.given(&key(value)),
        };
        given.map_or_else(|| of_value(value), Ok)
    }

    /// The label of a regression's term (regressor). A deterministic term, such as "constant",
    /// takes a capital. "step" and "ramp" are shifts in level and in slope.
    pub(super) fn term(&self, term: &Value) -> StepResult<RichText> {
        const DETERMINISTIC_TERMS: [&str; 4] = ["constant", "trend", "step", "ramp"];
        let name = term.label().to_string();
        if self.given(&name).is_none()
            && DETERMINISTIC_TERMS.iter().any(|word| name.split([' ', ',']).next() == Some(word))
        {
            return Ok(RichText::plain(&(name[..1].to_uppercase() + &name[1..])));
        }
        self.value(term)
    }

    /// Refuses an unused label whose name looks like a misspelling of one of the `names` that are
    /// shown. Other unused labels are allowed, since one set of labels may serve several tables.
    pub(crate) fn check(&self, names: Vec<&str>) -> StepResult<()> {
        // The distance counts letters that are inserted, deleted, changed or swapped.
        const MOST_EDITS: usize = 2;
        let names = names.into_iter();
        let is_labelled = |name: &str| self.given.iter().any(|given| given.name == name);
        for GivenLabel { name, is_used, .. } in &self.given {
            let similar = names.clone().filter(|shown| {
                !is_labelled(shown) && strsim::osa_distance(shown, name) <= MOST_EDITS
            });
            if !is_used.get()
                && !names.clone().any(|shown| shown == name)
                && let Some(near) = suggest::nearest(name, similar)
            {
                return Err(StepError::new(format!("nothing here is called `{name}`"))
                    .hint(format!("did you mean `{near}`?"))
                    .at("labels"));
            }
        }
        Ok(())
    }
}

/// The key under which a script gives a value's label: text as it is, and a number as a script
/// writes it.
fn key(value: &Value) -> String {
    match value {
        Value::Text(_) | Value::Series(_) | Value::Date(_) | Value::Map(_) => {
            value.label().to_string()
        }
        other => other.as_code(),
    }
}

/// The default label of a value. It fails if the value's text is not valid markup.
pub(crate) fn of_value(value: &Value) -> StepResult<RichText> {
    Ok(match value {
        Value::Bool(flag) => RichText::plain(if *flag { "yes" } else { "no" }),
        Value::Nothing => RichText::default(),
        Value::Text(text) => of_option(text).map_or_else(|| RichText::parse(text), Ok)?,
        Value::Series(series) if !series.label().is_empty() => {
            RichText::parse(series.name().text())?
        }
        Value::List(items) if items.iter().any(|item| matches!(item, Value::Series(_))) => {
            RichText::join(&items.iter().map(of_value).collect::<StepResult<Vec<_>>>()?, "; ")
        }
        other => RichText::parse(&other.label())?,
    })
}

/// The label for a name in `{name: value}`: a bare name is made readable, and text stays as it is.
pub(crate) fn of_key(key: &Text) -> StepResult<RichText> {
    let name = key.as_str();
    let is_name = name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    Ok(if is_name { of_name(&name) } else { RichText::parse(key)? })
}

/// Text that looks like the value of an option, such as "two_sided" or "local_whittle", in words;
/// `None` for other text.
fn of_option(text: &Text) -> Option<RichText> {
    // Only text that a script wrote, in one piece, qualifies. Text from a data file is not
    // `Markup`.
    let segments = text.segments();
    let [Segment::Markup(name)] = &*segments else { return None };
    let is_word =
        |word: &str| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_lowercase());
    (name.split('_').all(is_word) || is_in_capitals(name)).then(|| RichText::plain(&in_words(name)))
}

fn is_in_capitals(word: &str) -> bool {
    CAPITALS.split(' ').any(|acronym| acronym == word)
}

/// A name with spaces for underscores, and with capitals for acronyms and people's names.
fn in_words(name: &str) -> String {
    let word = |word: &str| match word {
        "whittle" => "Whittle".to_owned(),
        "cvm" => "CvM".to_owned(),
        _ if is_in_capitals(word) => word.to_uppercase(),
        _ => word.to_owned(),
    };
    match name {
        "two_sided" | "two_step" => name.replace('_', "-"),
        "newey_west" => "Newey–West".to_owned(),
        "lobato_robinson" => "Lobato–Robinson".to_owned(),
        "phillips_perron" => "Phillips–Perron".to_owned(),
        "zivot_andrews" => "Zivot–Andrews".to_owned(),
        "ljung_box" => "Ljung–Box".to_owned(),
        "df_gls" => "DF-GLS".to_owned(),
        "andrews" => "Andrews".to_owned(),
        "white" => "White".to_owned(),
        _ => {
            name.split('_').filter(|word| !word.is_empty()).map(word).collect::<Vec<_>>().join(" ")
        }
    }
}

/// A name as a reader would write it: `d0` as d₀, `rho` as ρ, `slope_change` as "Slope change".
pub(crate) fn of_name(name: &str) -> RichText {
    if let Some(symbol) = symbol(name) {
        return RichText::markup(&symbol);
    }
    let words = match name {
        "p_value" | "p_values" => return RichText::markup("$p$-value"),
        "sup_f" => return RichText::markup("sup-$F$"),
        "std_error" | "std_errors" => "standard error".to_owned(),
        "reps" => "replications".to_owned(),
        _ => in_words(name),
    };
    let mut letters = words.chars();
    let capital = letters.next().into_iter().flat_map(char::to_uppercase);
    RichText::plain(&capital.chain(letters).collect::<String>())
}

/// The TeX formula for a name that is a Latin or Greek letter, perhaps with a subscript or `_hat`.
fn symbol(name: &str) -> Option<String> {
    let (letter, subscript) = name.split_once('_').unwrap_or_else(|| {
        name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len())
    });
    let is_latin = |text: &str| text.len() == 1 && text.as_bytes()[0].is_ascii_alphabetic();
    let slash = if GREEK.split(' ').any(|greek| greek == letter) {
        "\\"
    } else {
        is_latin(letter).then_some("")?
    };
    match subscript {
        "" => Some(format!("${slash}{letter}$")),
        "hat" => Some(format!("$\\hat{{{slash}{letter}}}$")),
        _ if is_latin(subscript) || subscript.bytes().all(|byte| byte.is_ascii_digit()) => {
            let (open, close) = if subscript.len() > 1 { ("{", "}") } else { ("", "") };
            Some(format!("${slash}{letter}_{open}{subscript}{close}$"))
        }
        _ => None,
    }
}

/// Whether the label ends in a noun that is known to form its plural by adding an "s".
pub(super) fn has_plural_in_s(label: &RichText) -> bool {
    ["error", "-value", "interval", "statistic"].iter().any(|noun| label.to_plain().ends_with(noun))
}
