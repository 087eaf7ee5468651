//! The types that the checker gives to expressions before the script runs.
//!
//! A script declares no types, so they are inferred, and may be unknown or one of several. The
//! checker errs towards silence: it reports a mistake only if no value of the type could be right.
//! [`Ty`] is what is known of an expression, while `Type` is what a *step* (built-in function)
//! declares for a parameter or a result. A *grid* is the table that a `for` or a `simulate` gives.
//! It has a row for each combination of its *axes* (loop variables), and a column for each axis and
//! for each *binding*, which is a line `name = …` of the loop's body.

use std::rc::Rc;

use super::program::SimulationBindingId;
use crate::suggest::listing;
use crate::value::{FieldRole, RecordKind, SERIES_FIELDS, SUMMARY, Type, Value};

/// In forming a union of types, each is compared with at most this many earlier ones, to bound the
/// time.
const MOST_COMPARISONS: usize = 64;

/// What is known about a value before the script runs.
#[derive(Clone)]
pub(crate) enum Ty {
    /// Any value at all.
    Unknown,
    Number,
    Bool,
    Text,
    Date,
    /// A rule such as `power(0.6)`, which gives a bandwidth as a power of the sample size.
    Power,
    Series,
    /// The named series of one data file.
    DataSet,
    Table,
    Figure,
    /// The result of a test or an estimator, with the declaration of its fields.
    Record(&'static RecordKind),
    /// The summary (mean, standard error and so on) of a simulation's random binding, which the id
    /// names. At run time it is a record of the kind `SUMMARY`.
    Summary(Rc<SimulationBindingId>),
    List(Rc<Ty>),
    /// Named values, with their names and types if those are known.
    Map(Option<Rc<GridShape>>),
    /// A grid, with its columns if those are known.
    Grid(Option<Rc<GridShape>>),
    /// Any one of these types, none of which is itself `Either` or `Unknown`.
    Either(Rc<Vec<Ty>>),
}

/// The columns of a grid, or the entries of a map.
#[derive(Clone, Default)]
pub(crate) struct GridShape {
    /// The name and the type of each column or entry. A grid's axes come first.
    pub(crate) columns: Vec<(String, Ty)>,
    /// For each axis, its values if they are constants.
    pub(crate) axes: Vec<Option<Value>>,
    /// The bindings of a simulation that are random but neither numbers nor true/false, and so are
    /// not in its result.
    pub(crate) dropped: Vec<String>,
}

impl Ty {
    /// The type of a value for which a step declares `ty`. A `Choice` is one of a list of words, a
    /// `Path` names a file, and a `Column` names a column of a grid.
    pub(super) fn declared(ty: &Type) -> Self {
        match ty {
            Type::Number => Self::Number,
            Type::Bool => Self::Bool,
            Type::Text | Type::Choice(_) | Type::Path | Type::Column => Self::Text,
            Type::Date => Self::Date,
            Type::Power => Self::Power,
            Type::Series => Self::Series,
            Type::DataSet => Self::DataSet,
            Type::Table => Self::Table,
            Type::Figure => Self::Figure,
            Type::Grid => Self::Grid(None),
            Type::Map => Self::Map(None),
            Type::Record(kind) => Self::Record(kind),
            Type::List(item) => Self::list(Self::declared(item)),
            Type::OneOf(types) => Self::either(types.iter().map(Self::declared)),
            _ => Self::Unknown,
        }
    }

    pub(super) fn list(item: Self) -> Self {
        Self::List(Rc::new(item))
    }

    /// The type of a value that may have any of these types. It is unknown if one of them is, or if
    /// there are none.
    pub(super) fn either(types: impl IntoIterator<Item = Self>) -> Self {
        let mut members: Vec<Self> = Vec::new();
        for ty in types {
            for member in ty.members() {
                if matches!(member, Self::Unknown) {
                    return Self::Unknown;
                }
                if !members.iter().take(MOST_COMPARISONS).any(|known| known.is_same_as(member)) {
                    members.push(member.clone());
                }
            }
        }
        match members.len() {
            0 => Self::Unknown,
            1 => members.remove(0),
            _ => Self::Either(Rc::new(members)),
        }
    }

    /// The alternatives of an `Either`, or else this type alone.
    pub(super) fn members(&self) -> &[Self] {
        match self {
            Self::Either(members) => members,
            single => std::slice::from_ref(single),
        }
    }

    /// Whether two types are certainly the same. Grids, unions and maps with unknown entries never
    /// count as the same.
    fn is_same_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Record(a), Self::Record(b)) => std::ptr::eq(*a, *b),
            (Self::Summary(a), Self::Summary(b)) => a == b,
            (Self::List(a), Self::List(b)) => a.is_same_as(b),
            (Self::Map(Some(a)), Self::Map(Some(b))) => {
                a.columns.len() == b.columns.len()
                    && a.columns.iter().zip(&b.columns).all(
                        |((a_name, a_type), (b_name, b_type))| {
                            a_name == b_name && a_type.is_same_as(b_type)
                        },
                    )
            }
            (Self::Map(_) | Self::Grid(_) | Self::Either(_), _) => false,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }

    /// Calls `visit` on this type and on all types within it, until a call gives false. Gives
    /// whether none did.
    pub(super) fn walk(&self, visit: &mut impl FnMut(&Self) -> bool) -> bool {
        visit(self)
            && match self {
                Self::List(item) => item.walk(visit),
                Self::Map(Some(shape)) | Self::Grid(Some(shape)) => {
                    shape.columns.iter().all(|(_, ty)| ty.walk(visit))
                }
                Self::Either(members) => members.iter().all(|member| member.walk(visit)),
                _ => true,
            }
    }

    /// Whether a value of this type may pass `test`: true if the type is unknown, or if one of its
    /// alternatives passes.
    pub(super) fn may(&self, test: impl Fn(&Self) -> bool) -> bool {
        self.members().iter().any(|member| matches!(member, Self::Unknown) || test(member))
    }

    /// Whether a value of this type may be accepted for a parameter of the declared type `wanted`.
    pub(super) fn fits(&self, wanted: &Type) -> bool {
        self.may(|ty| match (ty, wanted) {
            // A function argument is checked elsewhere.
            (_, Type::Any | Type::Function(_)) => true,
            (_, Type::OneOf(types)) => types.iter().any(|wanted| ty.fits(wanted)),
            // `Rest` takes all the remaining unnamed arguments, as a list.
            (Self::List(item), Type::List(wanted) | Type::Rest(wanted)) => item.fits(wanted),
            // `Fit` asks for any result that has residuals, and `EstimateOrTest` for any that has a
            // single estimate or test statistic.
            (Self::Record(kind), Type::Fit) => kind.field_of(FieldRole::Residuals).is_some(),
            (Self::Record(kind), Type::EstimateOrTest) => kind.fields.iter().any(|field| {
                matches!(field.role, FieldRole::Statistic | FieldRole::Estimate)
                    && matches!(field.ty, Type::Number)
            }),
            (Self::Record(_) | Self::Summary(_), Type::AnyRecord) => true,
            // `Draws` asks for the summary of a simulated variable, whose draws the step reads.
            (Self::Record(kind), Type::Draws) => std::ptr::eq(*kind, &SUMMARY),
            (Self::Summary(_), Type::Draws) => true,
            (Self::Summary(_), Type::Record(kind)) => std::ptr::eq(*kind, &SUMMARY),
            (Self::Map(_), Type::Map) | (Self::Grid(_), Type::Grid) => true,
            _ => ty.is_same_as(&Self::declared(wanted)),
        })
    }

    /// The type in the words of a message, such as "a series".
    pub(crate) fn describe(&self) -> String {
        let declared = match self {
            Self::Either(members) => {
                let mut nouns: Vec<String> = members.iter().map(Self::describe).collect();
                nouns.dedup();
                return listing(nouns, "or");
            }
            Self::Unknown => return "a value".to_owned(),
            Self::Power => return "a bandwidth rule".to_owned(),
            Self::Map(_) => return "a set of named values".to_owned(),
            Self::Number => Type::Number,
            Self::Bool => Type::Bool,
            Self::Text => Type::Text,
            Self::Date => Type::Date,
            Self::Series => Type::Series,
            Self::DataSet => Type::DataSet,
            Self::Table => Type::Table,
            Self::Figure => Type::Figure,
            Self::Grid(_) => Type::Grid,
            Self::Record(kind) => Type::Record(kind),
            Self::Summary(_) => Type::Draws,
            Self::List(item) => Type::List(match **item {
                Self::Number => &Type::Number,
                Self::Date => &Type::Date,
                Self::Text => &Type::Text,
                Self::Series => &Type::Series,
                _ => &Type::Any,
            }),
        };
        declared.describe()
    }

    /// The name, type and documentation of each field of a value of this type, or `None` if any
    /// name may be a field. A field of a list or a grid is the list of that field in each item or
    /// row.
    pub(crate) fn fields(&self) -> Option<Vec<(String, Self, &'static str)>> {
        // Every record has the field `.warnings`, besides those that its kind declares.
        let of_kind = |kind: &RecordKind| {
            kind.fields
                .iter()
                .chain([&crate::value::WARNINGS])
                .map(|field| (field.name.to_owned(), Self::declared(&field.ty), field.doc))
                .collect()
        };
        let of_shape = |shape: &GridShape| {
            shape.columns.iter().map(|(name, ty)| (name.clone(), ty.clone(), "")).collect()
        };
        let listed = |fields: Vec<(String, Self, &'static str)>| {
            fields.into_iter().map(|(name, ty, doc)| (name, Self::list(ty), doc)).collect()
        };
        Some(match self {
            Self::Unknown | Self::DataSet | Self::Map(None) | Self::Grid(None) => return None,
            Self::Record(kind) => of_kind(kind),
            Self::Summary(_) => of_kind(&SUMMARY),
            Self::Series => SERIES_FIELDS
                .iter()
                .map(|(name, ty)| ((*name).to_owned(), Self::declared(ty), ""))
                .collect(),
            // A grid without axes has a single row, so its fields are not lists.
            Self::Grid(Some(shape)) if !shape.axes.is_empty() => listed(of_shape(shape)),
            Self::Map(Some(shape)) | Self::Grid(Some(shape)) => of_shape(shape),
            Self::List(item) => listed(item.fields()?),
            Self::Either(members) => {
                members.iter().map(Self::fields).collect::<Option<Vec<_>>>()?.concat()
            }
            _ => Vec::new(),
        })
    }

    /// Whether the type is a series or a list.
    pub(super) fn is_many(&self) -> bool {
        matches!(self, Self::Series | Self::List(_))
    }

    /// The type of the result of a step that works item by item on arguments of these types.
    pub(super) fn item_by_item<'a>(all: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let any = |test: fn(&Self) -> bool| all.clone().any(test);
        match () {
            () if any(|ty| matches!(ty, Self::Series)) => Self::Series,
            () if any(|ty| matches!(ty, Self::Unknown | Self::Either(_))) => Self::Unknown,
            () if any(|ty| matches!(ty, Self::List(_))) => Self::list(Self::Number),
            () => Self::Number,
        }
    }

    /// A hint on how to get a number from a value of this type, for an error that asks for one.
    pub(super) fn number_hint(&self) -> Option<String> {
        match self {
            Self::Summary(_) => {
                Some("take a number from it, such as `.mean`, or its `.draws`".to_owned())
            }
            Self::Record(kind) => {
                let mut numbers =
                    kind.fields.iter().filter(|field| matches!(field.ty, Type::Number));
                let first = numbers.next()?.name;
                let other = numbers
                    .find(|field| field.role == FieldRole::PValue)
                    .map_or(String::new(), |field| format!(" or `.{}`", field.name));
                Some(format!("take a number from it, such as `.{first}`{other}"))
            }
            Self::Text => Some("to put a value into text, write \"… {{ value }} …\"".to_owned()),
            Self::Bool => Some("to count true as 1, write `if … then 1 else 0`".to_owned()),
            _ => None,
        }
    }
}
