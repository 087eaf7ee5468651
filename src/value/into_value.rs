//! Converts the Rust values that built-in functions (*steps*) compute into the values of a script.
//!
//! A *result* is a value with named fields, such as a test. The macros `step!` and `record!`, which
//! declare steps and kinds of result, call [`IntoValue`] on whatever a step returns and on each
//! field of a result. The trait also gives the script's type of each Rust type, for type checking
//! and for the manual. `Value::Nothing` stands for an absent value.

use std::sync::Arc;

use super::{FieldSet, Grid, Type, Value};
use crate::data::{DataSet, Date, Series};
use crate::document::{Figure, ResultTable};
use crate::text::Text;

/// Named values in order, which a script sees as a map, `{name: value, …}`.
pub(crate) struct Entries(pub(crate) Vec<(Text, Value)>);

/// A Rust type that a step can return, or that a field of a result can hold.
pub(crate) trait IntoValue: Sized {
    /// The type that a script sees.
    const TYPE: Type;
    fn into_value(self) -> Value;

    /// Converts the value as `into_value` does, except that a result need only convert the set of
    /// fields that the script reads, `_read`. This saves allocations within a simulation.
    fn into_fields(self, _read: FieldSet) -> Value {
        self.into_value()
    }

    /// The placeholder for this value in a field that the script never reads: `Nothing` for a text,
    /// Boolean, date, series or finite number, and otherwise the converted value. A call fails if
    /// its result has a number that is not finite, so such a number is kept, and the call then
    /// fails whichever fields are read.
    #[inline]
    fn into_unread(self) -> Value {
        let is_plain = matches!(Self::TYPE, Type::Text | Type::Bool | Type::Date | Type::Series);
        if is_plain || self.is_finite_number() { Value::Nothing } else { self.into_value() }
    }

    /// True if this is a finite number, which can be told without converting it.
    #[inline]
    fn is_finite_number(&self) -> bool {
        false
    }
}

/// Implements [`IntoValue`] for types that a script sees as numbers.
macro_rules! into_number {
    ($($rust:ty),*) => {$(
        impl IntoValue for $rust {
            const TYPE: Type = Type::Number;
            #[inline]
            fn into_value(self) -> Value {
                Value::Number(self as f64)
            }

            #[inline]
            fn is_finite_number(&self) -> bool {
                (*self as f64).is_finite()
            }
        }
    )*};
}

into_number!(f64, usize);

/// Implements [`IntoValue`] for each line of the form `Rust type: script type, conversion;`.
macro_rules! into_value {
    ($($rust:ty: $ty:ident, |$this:ident| $value:expr;)*) => {$(
        impl IntoValue for $rust {
            const TYPE: Type = Type::$ty;
            fn into_value(self) -> Value {
                let $this = self;
                $value
            }
        }
    )*};
}

into_value! {
    Value: Any, |value| value;
    bool: Bool, |flag| Value::Bool(flag);
    Entries: Map, |entries| Value::Map(Arc::new(entries.0));
    Text: Text, |text| Value::Text(text);
    &'static str: Text, |text| Value::Text(Text::Static(text));
    Date: Date, |date| Value::Date(date);
    Series: Series, |series| Value::Series(series);
    DataSet: DataSet, |data| Value::DataSet(Arc::new(data));
    Grid: Grid, |grid| Value::Grid(Arc::new(grid));
    ResultTable: Table, |table| Value::Table(Arc::new(table));
    Figure: Figure, |figure| Value::Figure(Arc::new(figure));
}

impl<T: IntoValue> IntoValue for Vec<T> {
    const TYPE: Type = Type::List(&T::TYPE);
    fn into_value(self) -> Value {
        Value::list(self.into_iter().map(T::into_value))
    }

    /// The first item that holds a number that is not finite, which suffices to fail the call, or
    /// else `Nothing`.
    #[inline]
    fn into_unread(self) -> Value {
        if self.iter().all(T::is_finite_number) {
            return Value::Nothing;
        }
        let mut items = self.into_iter().map(T::into_unread);
        items.find(|item| !item.is_finite()).unwrap_or(Value::Nothing)
    }
}

impl<T: IntoValue> IntoValue for Option<T> {
    const TYPE: Type = T::TYPE;
    fn into_value(self) -> Value {
        self.map_or(Value::Nothing, T::into_value)
    }

    #[inline]
    fn into_unread(self) -> Value {
        self.map_or(Value::Nothing, T::into_unread)
    }
}
