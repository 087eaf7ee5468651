//! The types with which built-in functions (*steps*) declare their parameters, their results and their fields.
//!
//! The checker compares a script's arguments with these declarations before anything runs, and the manual
//! prints them. A *record* is a result with named fields, and a *grid* is the value of `for` or `simulate`.

use super::RecordKind;
use crate::suggest::listing;

/// A declared type. Most variants stand for the variant of `Value` with the same name.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Type {
    Any,
    Number,
    Bool,
    Text,
    Date,
    /// A bandwidth rule, `power(a)`.
    Power,
    Series,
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
    OneOf(&'static [Type]),
    /// For a parameter: text that names a file, relative to the script that holds the text.
    Path,
    /// For a parameter: text that names a column of the grid in the first argument, such as `"test.p_value"`.
    Column,
    /// For a parameter: a simulated variable whose every draw the step reads, so the simulation must keep them.
    Draws,
    /// A result that has a test statistic or an estimate.
    EstimateOrTest,
    /// For a parameter: a step, or a function of the script, given by its name or written in place.
    Function(&'static Signature),
    /// For a parameter: all the remaining unnamed arguments, each of this type.
    Rest(&'static Type),
    /// For a result: the type of the first argument.
    LikeFirst,
    /// For a result: the type that arithmetic on all the arguments would give.
    ItemByItem,
    /// For a result: a type that depends on the argument at this index or, if that argument is a function, on
    /// what it returns. Each pair is such a type, and the type that the result then has.
    Follows(usize, &'static [(Type, Type)]),
}

/// What a step requires of a function that it takes as an argument, as `rolling` does.
#[derive(Debug)]
pub(crate) struct Signature {
    /// The name and type of each parameter. The names appear in messages, and they also seed the function's
    /// random draws, so changing one changes results.
    pub(crate) params: &'static [(&'static str, Type)],
    /// The type that the function must return.
    pub(crate) returns: Type,
    /// The hint if it returns another type, for cases where the usual "take a number from it" would mislead.
    pub(crate) advice: Option<&'static str>,
    pub(crate) draws: FunctionDraws,
    /// Whether the function should use no data but its argument. In a backtest, other data could show it the future.
    pub(crate) without_other_data: bool,
}

/// What a random draw means within a function that a step applies many times.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FunctionDraws {
    /// Each argument should get independent draws, as each value of a loop variable should.
    PerArgument,
    /// Every argument gets the same draws, on purpose.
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
