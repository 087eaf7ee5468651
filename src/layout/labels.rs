//! What names and values are called in tables and figures.

use std::cell::Cell;

use crate::document::Rich;
use crate::suggest;
use crate::text::{Segment, Text};
use crate::value::{StepError, StepResult, Value};

const GREEK: &str = "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho \
                     sigma tau phi chi psi omega";

const CAPITALS: &str = "adf aic ar arch arfima arma bic cpi cusum df elw garch gdp gls gph hc2 hc3 hq \
                        har kpss ks lm lr lwz ma mae mse ols pp rmse rss sd se uk vix za";

/// The labels that a script gave, in place of those made from names.
#[derive(Default)]
pub(crate) struct Labels {
    given: Vec<(String, Rich, Cell<bool>)>,
}

impl Labels {
    pub(crate) fn new(given: impl IntoIterator<Item = (String, Rich)>) -> Self {
        let unused = |(name, label)| (name, label, Cell::new(false));
        Self { given: given.into_iter().map(unused).collect() }
    }

    pub(crate) fn given(&self, name: &str) -> Option<Rich> {
        let (_, label, used) = self.given.iter().find(|(own, ..)| own == name)?;
        used.set(true);
        Some(label.clone())
    }

    /// The label of an axis, a binding or a path such as `test.p_value`.
    pub(crate) fn name(&self, name: &str) -> Rich {
        self.given(name).unwrap_or_else(|| of_name(name.rsplit('.').next().unwrap_or(name)))
    }

    /// The label of a value, as in the head of a row or in a legend.
    pub(crate) fn value(&self, value: &Value) -> StepResult<Rich> {
        let given = match value {
            _ if self.given.is_empty() => None,
            Value::Series(series) => {
                self.given(&series.name().text().as_str()).or_else(|| self.given(&key(value)))
            }
            _ => self.given(&key(value)),
        };
        given.map_or_else(|| of_value(value), Ok)
    }

    /// The label of a regression's term. Those that a step named, such as "constant", take a capital.
    pub(super) fn term(&self, term: &Value) -> StepResult<Rich> {
        const OWN: [&str; 4] = ["constant", "trend", "step", "ramp"];
        let name = term.label().to_string();
        if self.given(&name).is_none()
            && OWN.iter().any(|own| name.split([' ', ',']).next() == Some(own))
        {
            return Ok(Rich::plain(&(name[..1].to_uppercase() + &name[1..])));
        }
        self.value(term)
    }

    /// Refuses a label for something that is not there. One set of labels may serve several tables,
    /// so only a likely slip for one of the `names` is refused.
    pub(crate) fn check(&self, names: Vec<&str>) -> StepResult<()> {
        let names = names.into_iter();
        let is_labelled = |name: &str| self.given.iter().any(|(own, ..)| own == name);
        for (name, _, used) in &self.given {
            let slips = names
                .clone()
                .filter(|own| !is_labelled(own) && strsim::osa_distance(own, name) <= 2);
            if !used.get()
                && !names.clone().any(|own| own == name)
                && let Some(near) = suggest::nearest(name, slips)
            {
                return Err(StepError::new(format!("nothing here is called `{name}`"))
                    .hint(format!("did you mean `{near}`?"))
                    .at("labels"));
            }
        }
        Ok(())
    }
}

/// How `labels` names a value: text as it is, and anything else as a script writes it.
fn key(value: &Value) -> String {
    match value {
        Value::Text(_) | Value::Series(_) | Value::Date(_) | Value::Map(_) => {
            value.label().to_string()
        }
        other => other.as_code(),
    }
}

pub(crate) fn of_value(value: &Value) -> StepResult<Rich> {
    Ok(match value {
        Value::Bool(flag) => Rich::plain(if *flag { "yes" } else { "no" }),
        Value::Nothing => Rich::default(),
        Value::Text(text) => of_option(text).map_or_else(|| Rich::parse(text), Ok)?,
        Value::Series(series) if !series.label().is_empty() => Rich::parse(series.name().text())?,
        Value::List(items) if items.iter().any(|item| matches!(item, Value::Series(_))) => {
            Rich::join(&items.iter().map(of_value).collect::<StepResult<Vec<_>>>()?, "; ")
        }
        other => Rich::parse(&other.label())?,
    })
}

/// The label for a name in `{name: value}`: a bare name is made readable, and text stays as it is.
pub(crate) fn of_key(key: &Text) -> StepResult<Rich> {
    let name = key.as_str();
    let is_name = name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    Ok(if is_name { of_name(&name) } else { Rich::parse(key)? })
}

/// An option such as "two_sided" or "local_whittle" in words.
fn of_option(text: &Text) -> Option<Rich> {
    let segments = text.segments();
    let [Segment::Markup(name)] = &*segments else { return None };
    let is_word =
        |word: &str| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_lowercase());
    (name.split('_').all(is_word) || is_in_capitals(name)).then(|| Rich::plain(&in_words(name)))
}

fn is_in_capitals(word: &str) -> bool {
    CAPITALS.split(' ').any(|own| own == word)
}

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
pub(crate) fn of_name(name: &str) -> Rich {
    if let Some(symbol) = symbol(name) {
        return Rich::markup(&symbol);
    }
    let words = match name {
        "p_value" | "p_values" => return Rich::markup("$p$-value"),
        "sup_f" => return Rich::markup("sup-$F$"),
        "std_error" | "std_errors" => "standard error".to_owned(),
        "reps" => "replications".to_owned(),
        _ => in_words(name),
    };
    let mut letters = words.chars();
    let capital = letters.next().into_iter().flat_map(char::to_uppercase);
    Rich::plain(&capital.chain(letters).collect::<String>())
}

/// The math for a name that is a Latin or Greek letter, perhaps with a subscript.
fn symbol(name: &str) -> Option<String> {
    let (letter, subscript) = name.split_once('_').unwrap_or_else(|| {
        name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len())
    });
    let is_latin = |text: &str| text.len() == 1 && text.as_bytes()[0].is_ascii_alphabetic();
    let slash = if GREEK.split(' ').any(|own| own == letter) {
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
