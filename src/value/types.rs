//! The types that declarations give to parameters, results and fields.

use super::Kind;
use crate::suggest::listing;

/// A declared type.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Type {
    Any,
    Number,
    Bool,
    Text,
    Date,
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
    Record(&'static Kind),
    /// The result of any step.
    AnyRecord,
    /// A result with `residuals`.
    Fit,
    OneOf(&'static [Type]),
    /// Parameter: text that names a file, relative to the script that wrote it.
    Path,
    /// Parameter: text that names a column of the grid given first, such as `"test.p_value"`.
    Column,
    /// Parameter: a simulated binding whose draws the step reads, so the simulation keeps them.
    Draws,
    /// A result with a `statistic` or an `estimate`.
    Finding,
    /// Parameter: a function, by its name or written in place, or a step.
    Function(&'static Signature),
    /// Parameter: all the remaining unnamed arguments.
    Rest(&'static Type),
    /// Result: whatever the first argument is.
    LikeFirst,
    /// Result: whatever arithmetic on all the arguments would give.
    ItemByItem,
    /// Result: by the argument in this place, or by what it gives if it is a function. Each case is
    /// a type of that, and the type of the result.
    Follows(usize, &'static [(Type, Type)]),
}

/// What a step asks of a function that it is given.
#[derive(Debug)]
pub(crate) struct Signature {
    /// Messages call the arguments by these names, which are also part of the keys of streams.
    pub(crate) params: &'static [(&'static str, Type)],
    pub(crate) gives: Type,
    /// What to say if it gives something else, where taking a number from that would be a mistake.
    pub(crate) advice: Option<&'static str>,
    pub(crate) draws: FunctionDraws,
    /// Whether data that do not come through its argument would let it see the future.
    pub(crate) without_other_data: bool,
}

/// What a random draw means within a function that a step applies many times.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FunctionDraws {
    /// Each argument should get draws of its own, as each value of an axis should.
    PerArgument,
    /// Every argument gets the same draws, on purpose.
    Common,
    /// The function may not draw. The text says what to do instead.
    Refused(&'static str),
}

impl Signature {
    /// "fn(previous, now) = …".
    pub(crate) fn example(&self) -> String {
        let names: Vec<&str> = self.params.iter().map(|param| param.0).collect();
        format!("fn({}) = …", names.join(", "))
    }
}

impl Type {
    /// The type in the user's words.
    pub(crate) fn describe(&self) -> String {
        listing(self.alternatives(), "or")
    }

    fn alternatives(&self) -> Vec<String> {
        let noun = match self {
            Self::OneOf(types) => return types.iter().flat_map(Self::alternatives).collect(),
            Self::Choice(words) => return words.iter().map(|word| format!("\"{word}\"")).collect(),
            Self::Rest(item) => return item.alternatives(),
            Self::Follows(_, cases) => {
                return cases.iter().flat_map(|case| case.1.alternatives()).collect();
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
            Self::Finding => "an estimate or a test",
            Self::ItemByItem => "a series or a list if an argument is one, or else a number",
            Self::LikeFirst => "the same kind of value as the first argument",
        };
        vec![noun.to_owned()]
    }
}
