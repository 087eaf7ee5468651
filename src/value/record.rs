//! Results: the values with named fields that built-in functions (*steps*) return, such as a test
//! or a fit.
//!
//! Each kind of result is declared once with [`record!`], which gives a [`RecordKind`] that lists
//! its fields. A [`Record`] is one result of some kind. The declaration says what each field means
//! (its [`FieldRole`], such as the test statistic or the p-value) and which *notes*, or explanatory
//! sentences, it puts under a table. Code that handles results of any kind finds fields by role, as
//! in [`Record::number_of`]. Lookup by name is for a script's `.field`, and for a step that reads a
//! particular kind of result from a related step. *Markup* is Markdown with `$math$`.

use serde::{Serialize, Serializer};

use super::{FieldRole, RegressionTerm, ResultNote, SUMMARY, Type, Value};
use crate::caution::Cautions;
use crate::data::Series;
use crate::text::Text;

/// The declaration that all results of one kind share, such as all KPSS tests.
#[derive(Debug)]
pub(crate) struct RecordKind {
    /// A unique name, by which a result that is saved for later runs refers to its kind.
    pub(crate) id: &'static str,
    /// What messages call such a result, as in "a break fit".
    pub(crate) noun: &'static str,
    /// What captions and column heads call such a result, as markup: "Lobato–Robinson test".
    pub(crate) title: &'static str,
    pub(crate) fields: &'static [Field],
}

impl RecordKind {
    /// The field that a script calls `name`.
    pub(crate) fn field(&self, name: &str) -> Option<&'static Field> {
        self.fields.iter().find(|field| field.name == name)
    }

    /// The first field with this role.
    pub(crate) fn field_of(&self, role: FieldRole) -> Option<&'static Field> {
        self.fields.iter().find(|field| field.role == role)
    }
}

/// The declaration of one field of a result.
#[derive(Debug)]
pub(crate) struct Field {
    pub(crate) name: &'static str,
    pub(crate) ty: Type,
    /// The field's entry in the manual, as Markdown.
    pub(crate) doc: &'static str,
    /// The field's label, as markup, in the table that shows such a result by default. A field
    /// without one is not shown there.
    pub(crate) label: Option<&'static str>,
    pub(crate) role: FieldRole,
    /// A function from the field's value to the note, if any, that a table of the result then
    /// needs.
    pub(crate) note: Option<fn(&Value) -> Option<ResultNote>>,
}

/// A set of fields of one kind of result, with bit i for the field at index i.
///
/// It says which fields a script reads within a simulation, so that a step can skip the work for
/// the others. Indices wrap at 64, which at worst makes an unread field count as read.
#[derive(Clone, Copy, PartialEq, Serialize)]
pub(crate) struct FieldSet(u64);

impl FieldSet {
    pub(crate) const ALL: Self = Self(u64::MAX);

    /// The fields with these names, or all fields if a name is unknown, as in a script with a
    /// mistake.
    pub(crate) fn of<'a>(kind: &RecordKind, names: impl IntoIterator<Item = &'a str>) -> Self {
        let bit = |name| {
            let index = kind.fields.iter().position(|field| field.name == name);
            index.map_or(u64::MAX, |index| 1 << (index % 64))
        };
        Self(names.into_iter().map(bit).fold(0, |bits, bit| bits | bit))
    }

    /// Whether the set holds the field at this index.
    pub(crate) fn has(self, index: usize) -> bool {
        self.0 >> (index % 64) & 1 == 1
    }

    /// Whether the two sets have a field in common.
    pub(crate) fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// A result: one value for each field of its kind.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Record {
    #[serde(serialize_with = "write_kind")]
    pub(crate) kind: &'static RecordKind,
    /// The value of each field, in the order of `kind.fields`.
    pub(crate) values: Vec<Value>,
    /// The warnings of the call that made the result, which a script reads as `.warnings`.
    pub(crate) cautions: Cautions,
    /// For a fitted model, what each of its terms stands for. It is empty for other results.
    pub(crate) regressors: Vec<RegressionTerm>,
}

/// The field `.warnings`, which every result has without declaring it. A warning is *accepted* if
/// the script silences it with an `accept` statement.
pub(crate) static WARNINGS: Field = Field {
    name: "warnings",
    ty: Type::List(&Type::Text),
    doc: " The names of the warnings of the call that gave this result, accepted or not.",
    label: None,
    role: FieldRole::Other,
    note: None,
};

fn write_kind<S: Serializer>(kind: &&RecordKind, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(kind.id)
}

impl Record {
    pub(crate) fn new(kind: &'static RecordKind, values: Vec<Value>) -> Self {
        Self { kind, values, cautions: Cautions::default(), regressors: Vec::new() }
    }

    /// Whether the result is of this kind.
    pub(crate) fn is(&self, kind: &'static RecordKind) -> bool {
        std::ptr::eq(self.kind, kind)
    }

    /// Each field's declaration, with its value.
    pub(crate) fn fields(&self) -> impl Iterator<Item = (&'static Field, &Value)> {
        self.kind.fields.iter().zip(&self.values)
    }

    /// The value of the field called `name`.
    pub(crate) fn get(&self, name: &str) -> Option<&Value> {
        self.fields().find(|(field, _)| field.name == name).map(|(_, value)| value)
    }

    /// The value of the field called `name`, if it is a number.
    pub(crate) fn number(&self, name: &str) -> Option<f64> {
        self.get(name)?.as_number()
    }

    /// Whether the result declares a field with this role. The field's value may still be
    /// `Nothing`, which stands for an absent value.
    pub(crate) fn has(&self, role: FieldRole) -> bool {
        self.kind.field_of(role).is_some()
    }

    /// The value of the field with this role.
    pub(crate) fn value_of(&self, role: FieldRole) -> Option<&Value> {
        self.fields().find(|(field, _)| field.role == role).map(|(_, value)| value)
    }

    /// The value of the field with this role, if it is a number.
    pub(crate) fn number_of(&self, role: FieldRole) -> Option<f64> {
        self.value_of(role)?.as_number()
    }

    /// The value of the field with this role, if it is a series.
    pub(crate) fn series_of(&self, role: FieldRole) -> Option<&Series> {
        match self.value_of(role)? {
            Value::Series(series) => Some(series),
            _ => None,
        }
    }

    /// The residuals, if the result is a fit.
    pub(crate) fn residuals(&self) -> Option<&Series> {
        self.series_of(FieldRole::Residuals)
    }

    /// Whether the result holds series for a CSV file, and so has no table.
    pub(crate) fn is_export(&self) -> bool {
        self.has(FieldRole::ExportedSeries)
    }

    /// The role of the one number that stands for the result. It is the first of the `HEADLINES`
    /// that has a number: a test's statistic, an estimate, or the mean of a simulation. A fit of
    /// structural breaks, for example, has none.
    pub(crate) fn headline(&self) -> Option<FieldRole> {
        FieldRole::HEADLINES.into_iter().find(|&role| self.number_of(role).is_some())
    }

    /// The notes that the result's values call for, each with the field that calls for it.
    pub(crate) fn notes(&self) -> impl Iterator<Item = (ResultNote, &'static Field)> {
        self.fields().filter_map(|(field, value)| Some((field.note?(value)?, field)))
    }

    /// What captions and column heads call the result: its title field, or else the title of its
    /// kind.
    pub(crate) fn title(&self) -> Text {
        match self.value_of(FieldRole::Title) {
            Some(Value::Text(name)) => name.clone(),
            _ => Text::Static(self.kind.title),
        }
    }

    /// Whether two results come from the same method: they have the same kind and the same title.
    pub(crate) fn is_same_method(&self, other: &Self) -> bool {
        self.is(other.kind) && self.title() == other.title()
    }

    /// For a result of the steps `rolling` and `expanding`, which repeat a method on many windows
    /// of a sample, the series of the statistic or estimate in each window.
    pub(crate) fn over_windows(&self) -> Option<&Series> {
        self.series_of(FieldRole::Statistic).or(self.series_of(FieldRole::Estimate))
    }
}

impl Value {
    /// The kinds of warning of a result, or of a list of results. Gives `None` if the value does
    /// not carry the warnings of the calls behind it, as a number or a summary of many results does
    /// not.
    pub(crate) fn cautions(&self) -> Option<Cautions> {
        let is_summary = |record: &Record| record.is(&SUMMARY) || record.over_windows().is_some();
        match self {
            Self::Record(record) => (!is_summary(record)).then_some(record.cautions),
            Self::List(items) => items.iter().try_fold(Cautions::default(), |all, item| {
                Some(item.cautions()?.iter().fold(all, Cautions::with))
            }),
            _ => None,
        }
    }
}

/// Declares a kind of result: a struct for the step to fill in, and a static [`RecordKind`] that
/// describes it.
///
/// ```text
/// record! {
///     MY_TEST: MyTest("a noun for messages", "A title for captions") {
///         /// The field's entry in the manual.
///         p_value: f64 as PValue => "$p$-value",
///         /// Where the p-value came from.
///         #[note(notes::bootstrap_p_value)]
///         inference: Inference,
///     }
/// }
/// ```
///
/// Three parts of a field are optional. `as Role` gives its [`FieldRole`], which is otherwise
/// `Other`. `=> "label"` shows it in the result's default table. `#[note(function)]` names a
/// function from its value to a [`ResultNote`], which a table prints unless it shows the field
/// itself.
///
/// The struct implements `IntoValue`, which converts it to a [`Record`]. A field that the script
/// does not read gets only a cheap placeholder, from `into_unread`.
macro_rules! record {
    (
        $kind:ident: $name:ident($noun:literal, $title:literal) {
            $(
                $(#[doc = $doc:literal])+
                $(#[note($note:path)])?
                $field:ident: $ty:ty $(as $role:ident)? $(=> $label:literal)?
            ),* $(,)?
        }
    ) => {
        pub(crate) struct $name {
            $($(#[doc = $doc])+ pub(crate) $field: $ty,)*
        }

        pub(crate) static $kind: $crate::value::RecordKind = $crate::value::RecordKind {
            id: concat!(module_path!(), "::", stringify!($name)),
            noun: $noun,
            title: $title,
            fields: &[$($crate::value::Field {
                name: stringify!($field),
                ty: <$ty as $crate::value::IntoValue>::TYPE,
                doc: concat!($($doc),+),
                // `[given, default][0]` is the given value if there is one, and otherwise the
                // default.
                label: [$(Some($label),)? None][0],
                role: [$($crate::value::FieldRole::$role,)? $crate::value::FieldRole::Other][0],
                note: [$(Some($note as fn(&$crate::value::Value) -> _),)? None][0],
            }),*],
        };

        impl $crate::value::IntoValue for $name {
            const TYPE: $crate::value::Type = $crate::value::Type::Record(&$kind);
            fn into_value(self) -> $crate::value::Value {
                self.into_fields($crate::value::FieldSet::ALL)
            }

            fn into_fields(self, read: $crate::value::FieldSet) -> $crate::value::Value {
                let mut indices = 0..;
                let values = vec![$(match indices.next().is_some_and(|index| read.has(index)) {
                    true => $crate::value::IntoValue::into_value(self.$field),
                    false => $crate::value::IntoValue::into_unread(self.$field),
                }),*];
                $crate::value::Value::Record(std::sync::Arc::new($crate::value::Record::new(&$kind, values)))
            }
        }
    };
}
pub(crate) use record;
