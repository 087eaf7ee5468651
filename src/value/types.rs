//! The types with which built-in functions (*steps*) declare their parameters, their results and
//! their fields.
//!
//! A script's arguments are checked against these declarations before anything runs, and the manual
//! prints them. A *result* or *record* is a value with named fields, such as a test. A *grid* is
//! the table of values that a `for` or `simulate` block gives.

use super::RecordKind;
use crate::suggest::listing;

/// A declared type. Most variants stand for the kind of script value with the same name.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Type {
    Any,
    Number,
    Bool,
    Text,
    Date,
    /// The rule `power(a)`, which sets a bandwidth to ⌊n^a⌋ for a sample of size n.
    Power,
    Series,
    /// The series of one data file.
    DataSet,
    Grid,
    Map,
    Table,
    Figure,
    List(&'static Type),
    /// One of these words.
    Choice(&'static [&'static str]),
    /// A result of this one kind.
    Record(&'static RecordKind),
    /// The result of any step.
    AnyRecord,
    /// A result that has residuals.
    Fit,
    /// Any of these types.
    OneOf(&'static [Type]),
    /// For a parameter: text that names a file, relative to the script that holds the text.
    Path,
    /// For a parameter: text that names a column of the grid in the first argument, such as
    /// `"test.p_value"`.
    Column,
    /// For a parameter: a variable of a `simulate` block whose value in every replication the step
    /// reads, so the simulation must keep those values and not only their summary.
    Draws,
    /// A result that has a test statistic or an estimate.
    EstimateOrTest,
    /// For a parameter: a step, or a function of the script, given by its name or written in place.
    Function(&'static Signature),
    /// For a parameter: all the remaining unnamed arguments, each of this type.
    Rest(&'static Type),
    /// For a step's return value: the type of the first argument.
    LikeFirst,
    /// For a step's return value: the type that arithmetic on all the arguments would give.
    ItemByItem,
    /// For a step's return value: a type that depends on that of the argument at this index or, if
    /// that argument is a function, on what it returns. Each pair is a type that the argument may
    /// have, and the type that the step then returns.
    Follows(usize, &'static [(Type, Type)]),
}

/// What a step requires of a function that it takes as an argument, as `rolling` takes one to apply
/// to each window of a series.
#[derive(Debug)]
pub(crate) struct Signature {
    /// The name and type of each parameter. The names appear in messages, and they also seed the
    /// function's random draws, so changing one changes results.
    pub(crate) params: &'static [(&'static str, Type)],
    /// The type that the function must return.
    pub(crate) returns: Type,
    /// A hint for the error if the function returns another type. It replaces the usual hint, which
    /// is to take a number from the returned value.
    pub(crate) advice: Option<&'static str>,
    pub(crate) draws: FunctionDraws,
    /// Whether the function should use no data but its argument. When forecasts are tested on past
    /// data, other data could show it the future.
    pub(crate) without_other_data: bool,
}

/// What a random draw means within a function that a step applies many times.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FunctionDraws {
    /// Each call should get independent draws, as each window of `rolling` should. A draw that does
    /// not depend on the function's first argument gets a warning.
    PerArgument,
    /// Every call gets the same draws, on purpose, as when a simulated criterion is minimised.
    Common,
    /// The function may not draw. The text says what to do instead.
    Refused(&'static str),
}

impl Signature {
    /// How a script would start to write such a function, for messages: "fn(previous, now) = …".
    pub(crate) fn example(&self) -> String {
        let names: Vec<&str> = self.params.iter().map(|&(name, _)| name).collect();
        format!("fn({}) = …", names.join(", "))
    }
}

impl Type {
    /// The type in the user's words.
    pub(crate) fn describe(&self) -> String {
        listing(self.alternatives(), "or")
    }

    /// A phrase for each thing that the type allows, which `describe` joins with "or".
    fn alternatives(&self) -> Vec<String> {
        let noun = match self {
            Self::OneOf(types) => return types.iter().flat_map(Self::alternatives).collect(),
            Self::Choice(words) => return words.iter().map(|word| format!("\"{word}\"")).collect(),
            Self::Rest(item) => return item.alternatives(),
            Self::Follows(_, cases) => {
                return cases.iter().flat_map(|(_, result)| result.alternatives()).collect();
            }
            Self::Function(signature) => {
                return vec![format!("a function, `{}`", signature.example())];
            }
            Self::Any => "any value",
            Self::Number => "a number",
            Self::Bool => "true or false",
            Self::Text => "text",
            Self::Date => "a date",
            Self::Power => "power(a)",
            Self::Series => "a series",
            Self::DataSet => "a data set",
            Self::Grid => "a grid",
            Self::Map => "{name: value, …}",
            Self::Table => "a table",
            Self::Figure => "a figure",
            Self::List(Self::Number) => "a list of numbers",
            Self::List(Self::Date) => "a list of dates",
            Self::List(Self::Series | Self::OneOf([Self::Series, Self::List(Self::Series)])) => {
                "a list of series"
            }
            Self::List(Self::Text) => "a list of texts",
            Self::List(_) => "a list",
            Self::Record(kind) => kind.noun,
            Self::AnyRecord => "a result",
            Self::Fit => "a fit",
            Self::Path => "a file name",
            Self::Column => "a column name",
            Self::Draws => "a simulated binding",
            Self::EstimateOrTest => "an estimate or a test",
            Self::ItemByItem => "a series or a list if an argument is one, or else a number",
            Self::LikeFirst => "the same kind of value as the first argument",
        };
        vec![noun.to_owned()]
    }
}
