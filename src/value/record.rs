//! Results: values with named fields, declared once with [`record!`].
//!
//! Tables, figures and `diff` know no particular result. They go by these field names:
//! `statistic`, `p_value` and `n` for a test; `estimate`, `std_error`, `lower`, `upper` and `level`
//! for an estimate or interval; `terms`, `coefficients`, `std_errors` and `p_values` for a
//! regression; `count`, `positions`, `dates` and `fractions` for breaks; `fitted` and `residuals`
//! for a fit; `process` for a series of some criterion over candidate dates; and `name` for a title.

use std::sync::Arc;

use serde::{Deserialize, Serialize, Serializer};

use super::{Grid, Type, Value};
use crate::caution::Cautions;
use crate::data::{DataSet, Date, Series};
use crate::document::{Figure, Table};
use crate::text::Text;

/// What all results of one sort share.
#[derive(Debug)]
pub(crate) struct Kind {
    /// Unique, and used in the cache.
    pub(crate) id: &'static str,
    /// For messages: "a break fit".
    pub(crate) noun: &'static str,
    /// For captions and column heads, as markup: "Lobato–Robinson test".
    pub(crate) title: &'static str,
    pub(crate) fields: &'static [Field],
}

#[derive(Debug)]
pub(crate) struct Field {
    pub(crate) name: &'static str,
    pub(crate) ty: Type,
    pub(crate) doc: &'static str,
    /// The field's label, as markup, in the result's own table. A field without one is not shown there.
    pub(crate) label: Option<&'static str>,
}

/// Some of the fields of a kind, with a bit for the place of each.
#[derive(Clone, Copy, PartialEq, Serialize)]
pub(crate) struct FieldSet(u64);

impl FieldSet {
    pub(crate) const ALL: Self = Self(u64::MAX);

    /// All of them if a name is not the kind's, as in a script with a mistake.
    pub(crate) fn of<'a>(kind: &Kind, names: impl IntoIterator<Item = &'a str>) -> Self {
        let bit = |name| {
            let place = kind.fields.iter().position(|field| field.name == name);
            place.map_or(u64::MAX, |place| 1 << (place % 64))
        };
        Self(names.into_iter().map(bit).fold(0, |all, bit| all | bit))
    }

    pub(crate) fn has(self, place: usize) -> bool {
        self.0 >> (place % 64) & 1 == 1
    }

    pub(crate) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// A result: one value for each field of its kind.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Record {
    #[serde(serialize_with = "write_kind")]
    pub(crate) kind: &'static Kind,
    pub(crate) values: Vec<Value>,
    /// The warnings of the call that made it, which a script reads as `.warnings`.
    pub(crate) cautions: Cautions,
    /// For a regression, what each of its `terms` stands for.
    pub(crate) regressors: Vec<Term>,
}

/// The field that every result has.
pub(crate) static WARNINGS: Field = Field {
    name: "warnings",
    ty: Type::List(&Type::Text),
    doc: " The names of the warnings of the call that gave this result, accepted or not.",
    label: None,
};

/// What tables need to name a coefficient, and to match it with another model's.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Term {
    /// Such as "ΔGS10, lag 1".
    pub(crate) name: Text,
    /// Such as ", regime 2".
    pub(crate) suffix: Text,
    /// The regressor, unless the script or the step gave the term its name.
    pub(crate) series: Option<Series>,
    /// The regressor on the dates of the fit, unless it is a deterministic term.
    pub(crate) column: Option<Series>,
    /// The regime that it belongs to, from 0, if the model has several.
    pub(crate) regime: Option<usize>,
    /// The degrees of freedom of its t ratio, unless that is taken as normal.
    pub(crate) freedom: Option<f64>,
}

impl Term {
    pub(crate) fn named(name: Text) -> Self {
        Self { name, suffix: Text::EMPTY, series: None, column: None, regime: None, freedom: None }
    }
}

/// A result with what its terms stand for.
pub(crate) struct WithTerms<R>(pub(crate) R, pub(crate) Vec<Term>);

impl<R> WithTerms<R> {
    /// For least squares on `n` observations, whose t ratios have those less the terms as degrees of freedom.
    pub(crate) fn of_least_squares(result: R, mut terms: Vec<Term>, n: usize) -> Self {
        let freedom = Some((n - terms.len()) as f64);
        terms.iter_mut().for_each(|term| term.freedom = freedom);
        Self(result, terms)
    }
}

impl<R: IntoValue> IntoValue for WithTerms<R> {
    const TYPE: Type = R::TYPE;
    fn into_value(self) -> Value {
        self.into_fields(FieldSet::ALL)
    }

    fn into_fields(self, read: FieldSet) -> Value {
        let mut value = self.0.into_fields(read);
        if let Value::Record(record) = &mut value {
            Arc::make_mut(record).regressors = self.1;
        }
        value
    }
}

fn write_kind<S: Serializer>(kind: &&Kind, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(kind.id)
}

impl Record {
    pub(crate) fn new(kind: &'static Kind, values: Vec<Value>) -> Self {
        Self { kind, values, cautions: Cautions::default(), regressors: Vec::new() }
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Value> {
        self.fields().find(|(field, _)| field.name == name).map(|(_, value)| value)
    }

    pub(crate) fn number(&self, name: &str) -> Option<f64> {
        self.get(name)?.as_number()
    }

    pub(crate) fn series(&self, name: &str) -> Option<&Series> {
        match self.get(name)? {
            Value::Series(series) => Some(series),
            _ => None,
        }
    }

    pub(crate) fn fields(&self) -> impl Iterator<Item = (&'static Field, &Value)> {
        self.kind.fields.iter().zip(&self.values)
    }

    /// What captions and heads call it: its own `name`, if it has one.
    pub(crate) fn title(&self) -> Text {
        match self.get("name") {
            Some(Value::Text(name)) => name.clone(),
            _ => Text::Static(self.kind.title),
        }
    }

    /// Whether the two come from one method.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        self.is(other.kind) && self.title() == other.title()
    }

    /// The estimate or the statistic, if it is a series of one for each window.
    pub(crate) fn over_windows(&self) -> Option<&Series> {
        self.series("statistic").or(self.series("estimate"))
    }

    pub(crate) fn is(&self, kind: &'static Kind) -> bool {
        std::ptr::eq(self.kind, kind)
    }
}

/// Values under their names.
pub(crate) struct Entries(pub(crate) Vec<(Text, Value)>);

/// A Rust type that a step can return or a field can hold.
pub(crate) trait IntoValue: Sized {
    const TYPE: Type;
    fn into_value(self) -> Value;

    /// The same, where a result may leave out the fields that are not `read`.
    fn into_fields(self, _read: FieldSet) -> Value {
        self.into_value()
    }

    /// What stands in a field that nothing reads. Whatever holds a number that is not finite stays, so
    /// that the call fails whichever fields are read.
    #[inline]
    fn into_unread(self) -> Value {
        if matches!(Self::TYPE, Type::Text | Type::Bool | Type::Date | Type::Series) {
            return Value::Nothing;
        }
        match self.into_value() {
            Value::Number(number) if number.is_finite() => Value::Nothing,
            other => other,
        }
    }
}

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
    f64: Number, |number| Value::Number(number);
    usize: Number, |count| Value::Number(count as f64);
    bool: Bool, |flag| Value::Bool(flag);
    Entries: Map, |entries| Value::Map(Arc::new(entries.0));
    Text: Text, |text| Value::Text(text);
    &'static str: Text, |text| Value::Text(Text::Static(text));
    Date: Date, |date| Value::Date(date);
    Series: Series, |series| Value::Series(series);
    DataSet: DataSet, |data| Value::DataSet(Arc::new(data));
    Grid: Grid, |grid| Value::Grid(Arc::new(grid));
    Table: Table, |table| Value::Table(Arc::new(table));
    Figure: Figure, |figure| Value::Figure(Arc::new(figure));
}

impl<T: IntoValue> IntoValue for Vec<T> {
    const TYPE: Type = Type::List(&T::TYPE);
    fn into_value(self) -> Value {
        Value::list(self.into_iter().map(T::into_value))
    }

    fn into_unread(self) -> Value {
        let mut items = self.into_iter().map(T::into_unread);
        items
            .find(|item| !matches!(item, Value::Nothing) && !item.is_finite())
            .unwrap_or(Value::Nothing)
    }
}

impl<T: IntoValue> IntoValue for Option<T> {
    const TYPE: Type = T::TYPE;
    fn into_value(self) -> Value {
        self.map_or(Value::Nothing, T::into_value)
    }
}

/// Declares a kind of result: a struct to fill in, and a static [`Kind`] that describes it.
///
/// Each field's doc comment is its entry in the manual, and `=> "label"` shows it in the result's own table.
macro_rules! record {
    (
        $kind:ident: $name:ident($noun:literal, $title:literal) {
            $($(#[doc = $doc:literal])+ $field:ident: $ty:ty $(=> $label:literal)?),* $(,)?
        }
    ) => {
        pub(crate) struct $name {
            $($(#[doc = $doc])+ pub(crate) $field: $ty,)*
        }

        pub(crate) static $kind: $crate::value::Kind = $crate::value::Kind {
            id: concat!(module_path!(), "::", stringify!($name)),
            noun: $noun,
            title: $title,
            fields: &[$($crate::value::Field {
                name: stringify!($field),
                ty: <$ty as $crate::value::IntoValue>::TYPE,
                doc: concat!($($doc),+),
                label: [$(Some($label),)? None][0],
            }),*],
        };

        impl $crate::value::IntoValue for $name {
            const TYPE: $crate::value::Type = $crate::value::Type::Record(&$kind);
            fn into_value(self) -> $crate::value::Value {
                self.into_fields($crate::value::FieldSet::ALL)
            }

            fn into_fields(self, read: $crate::value::FieldSet) -> $crate::value::Value {
                let mut places = 0..;
                let values = vec![$(match places.next().is_some_and(|place| read.has(place)) {
                    true => $crate::value::IntoValue::into_value(self.$field),
                    false => $crate::value::IntoValue::into_unread(self.$field),
                }),*];
                $crate::value::Value::Record(std::sync::Arc::new($crate::value::Record::new(&$kind, values)))
            }
        }
    };
}
pub(crate) use record;
