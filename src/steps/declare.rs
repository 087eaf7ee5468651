//! How a *step* (a built-in function of the script language) is declared: the [`step!`] macro and
//! what it builds.
//!
//! One declaration gives the step's signature, defaults, documentation, citations and example, as a
//! static [`Step`]. The *checker* (which examines a script before it runs), the interpreter, `help`
//! and the language server all work from that. A running step gets its arguments as dynamically
//! typed `Value`s, and a `Call`, from which it takes its random seed and in which it leaves
//! warnings.
//!
//! A simulation calls a step once in each *replication* (one draw of the simulated data), perhaps
//! millions of times. So a step can be *staged*: prepared once for its options, and then applied to
//! each sample.

use super::{Call, StepResult};
use crate::bibliography::Reference;
use crate::value::{Field, FieldRole, IntoValue, Type, Value};

/// The name of the argument `per`, which every step that draws random numbers has. Different values
/// of it give independent draws.
pub(crate) const PER: &str = "per";

/// A built-in function.
#[derive(Debug)]
pub(crate) struct Step {
    pub(crate) name: &'static str,
    /// Markdown, with one leading space on each line. The first paragraph is the summary.
    pub(crate) doc: &'static str,
    pub(crate) params: &'static [Param],
    pub(crate) returns: Type,
    pub(crate) effects: &'static [Effect],
    /// The keys in the bibliography of the works that the step cites. The saved parts of a split
    /// simulation identify a work by its index here, so add new ones at the end.
    pub(crate) cites: &'static [&'static str],
    /// A whole script, which runs anywhere and is run as a test.
    pub(crate) example: &'static str,
    pub(crate) run: StepImplementation,
}

/// How the interpreter runs a step.
#[derive(Debug)]
pub(crate) enum StepImplementation {
    /// A function from all the arguments to the result.
    Direct(fn(&mut Call<'_>, &[&Value]) -> StepResult<Value>),
    Staged(Staged),
}

/// A step that is prepared for its options, and then applied to data.
#[derive(Debug)]
pub(crate) struct Staged {
    /// How many of the step's first parameters are data. The others are options.
    pub(crate) data: usize,
    /// Does the work that depends only on the options and the sample size. It is passed all the
    /// arguments.
    pub(crate) prepare: fn(&mut Call<'_>, &[&Value]) -> StepResult<Apply>,
}

/// A prepared step: a function from the data arguments to the result.
pub(crate) type Apply = Box<dyn Fn(&mut Call<'_>, &[&Value]) -> StepResult<Value> + Send + Sync>;

/// One parameter of a step.
#[derive(Debug)]
pub(crate) struct Param {
    pub(crate) name: &'static str,
    pub(crate) doc: &'static str,
    pub(crate) ty: Type,
    /// The default value, as a script would write it.
    pub(crate) default: Option<&'static str>,
    /// Whether the argument may be left out though it has no default.
    pub(crate) optional: bool,
    /// Checks a value without running the step, so that the checker can refuse a bad constant.
    pub(crate) validate: fn(&Value) -> StepResult<()>,
}

/// What the interpreter must know about a step beyond its signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    /// The step calls [`Call::seed`], so its result differs between replications.
    Random,
    /// The step is `Random` and `Slow`, unless its argument `inference` is known to be
    /// `"asymptotic"`, in which case it runs no bootstrap.
    Bootstraps,
    /// The step can take seconds, so its result is worth saving for the next run of the script.
    Slow,
    /// The step only makes a small value from its arguments, so the checker runs it if they are
    /// constants.
    Constant,
    /// The step's result at each date depends on no later observation of its data. Without this
    /// effect, the checker assumes the opposite, and an out-of-sample test of forecasts of a series
    /// that is computed from the result gets a warning. The next three effects refine that check.
    Causal,
    /// The step leaves out the observations after the date or the count that the parameter of this
    /// name gives.
    EndsAt(&'static str),
    /// If the parameter of this name is given, the k-th observation of the result may lie later in
    /// time than the k-th of the data, as when the step leaves out the first observations.
    StartsAt(&'static str),
    /// The step uses the dates or the length of its first argument, and none of its values.
    UsesDates,
}

impl Step {
    pub(crate) fn has(&self, effect: Effect) -> bool {
        self.effects.contains(&effect)
    }

    /// Whether a call may draw random numbers. `constants` has the value of each argument, in the
    /// order of the parameters, where that is known before the script runs.
    pub(crate) fn may_draw<'a>(&self, constants: impl Iterator<Item = Option<&'a Value>>) -> bool {
        let is_asymptotic = |(param, value): (&Param, Option<&Value>)| {
            param.name == "inference"
                && matches!(value, Some(Value::Text(text)) if text.as_str() == "asymptotic")
        };
        self.has(Effect::Random)
            || self.has(Effect::Bootstraps) && !self.params.iter().zip(constants).any(is_asymptotic)
    }

    /// The papers and books that the step cites.
    pub(crate) fn references(&self) -> impl Iterator<Item = &'static Reference> {
        self.cites.iter().map(|key| Reference::of(key))
    }

    /// Whether the step's result has a p-value.
    pub(crate) fn is_test(&self) -> bool {
        self.fields().iter().any(|field| field.role == FieldRole::PValue)
    }

    /// The fields of the step's result, or of all the kinds of result that it may give, each name
    /// once.
    pub(crate) fn fields(&self) -> Vec<&'static Field> {
        let types = match &self.returns {
            Type::OneOf(types) => types,
            // The result's type depends on an argument's, by a list of cases. The last is used.
            Type::Follows(_, [.., (_, last)]) => std::slice::from_ref(last),
            single => std::slice::from_ref(single),
        };
        let mut fields: Vec<&Field> = Vec::new();
        for field in
            types.iter().flat_map(|ty| if let Type::Record(kind) = ty { kind.fields } else { &[] })
        {
            if fields.iter().all(|known| known.name != field.name) {
                fields.push(field);
            }
        }
        fields
    }

    pub(crate) fn reads_files(&self) -> bool {
        self.params.iter().any(|param| matches!(param.ty, Type::Path))
    }
}

/// The result of a step that gives a number for a number, a series for a series, and so on.
pub(crate) struct LikeFirst(pub(crate) Value);

impl IntoValue for LikeFirst {
    const TYPE: Type = Type::LikeFirst;
    fn into_value(self) -> Value {
        self.0
    }
}

/// The result of a step that takes several numbers, series or lists item by item.
pub(crate) struct ItemByItem(pub(crate) Value);

impl IntoValue for ItemByItem {
    const TYPE: Type = Type::ItemByItem;
    fn into_value(self) -> Value {
        self.0
    }
}

/// Declares a wrapper for the result of a step whose type depends on one argument, which `$place`
/// gives by its index from 0. Each case `argument type => result type` becomes a pair in
/// [`Type::Follows`], from which the checker works out the type of a call.
macro_rules! follows {
    ($(#[doc = $doc:literal])* $name:ident($place:literal) { $($argument:expr => $result:expr),+ $(,)? }) => {
        $(#[doc = $doc])*
        pub(crate) struct $name(pub(crate) Value);

        impl IntoValue for $name {
            const TYPE: Type = Type::Follows($place, &[$(($argument, $result)),+]);
            fn into_value(self) -> Value {
                self.0
            }
        }
    };
}
pub(crate) use follows;

/// A Rust identifier without its `r#` prefix, so that a parameter can be called `where`.
pub(crate) const fn bare(name: &'static str) -> &'static str {
    match name.as_bytes() {
        [b'r', b'#', ..] => name.split_at(2).1,
        _ => name,
    }
}

/// Declares a step: a static [`Step`], and a struct of its arguments.
///
/// The step takes its name from the function `fn name(&mut Call, Args) -> StepResult<Returned>`.
/// That function is written beside the declaration or, if it is short, after the returned type as
/// `= |args| …` or `= |args, call| …`. The doc comments on the step and its parameters are its
/// entry in the manual.
///
/// Parameter types implement [`super::FromValue`], and may borrow for `'a`. A default is written as
/// script source, and an `Option` without a default may be left out.
///
/// A staged step lists its data parameters in brackets before the struct. Its function then sees
/// only the options, and returns a closure that takes the data, of the type [`prepared!`].
///
/// The rules that start with `@` are internal: `@run` builds the [`StepImplementation`],
/// `@param` one [`Param`], and `@next` converts the next argument.
/// `[$(Some(x),)? None][0]` is `Some(x)` if x was given, and otherwise `None`.
macro_rules! step {
    (
        $(#[doc = $doc:literal])+
        $step:ident: fn $name:ident(
            $([$($(#[doc = $data_doc:literal])+ $data:ident: $data_ty:ty),* $(,)?],)?
            $args:ident {
                $($(#[doc = $param_doc:literal])+ $param:ident: $ty:ty $(= $default:literal)?),* $(,)?
            }
        ) -> $returns:ty $(= |$args_pattern:pat_param $(, $call:ident)?| $body:expr)?;
        $(effects: [$($effect:ident $(($effect_of:literal))?),*];)?
        $(cites: [$($cite:literal),* $(,)?];)?
        example: $example:expr;
    ) => {
        struct $args<'a> {
            $($param: $ty,)*
            _borrow: std::marker::PhantomData<&'a ()>,
        }

        $(fn $name(_call: &mut $crate::steps::Call, $args_pattern: $args) -> $crate::steps::StepResult<$returns> {
            $(let $call = _call;)?
            $body
        })?

        pub(crate) static $step: $crate::steps::Step = {
            use $crate::steps::{FromValue, Param, StepImplementation, StepResult, bare};
            use $crate::value::{IntoValue, Value};

            #[allow(clippy::extra_unused_lifetimes, reason = "only some parameter types borrow")]
            const fn params<'a>() -> [Param; [$($(stringify!($data),)*)? $(stringify!($param)),*].len()] {
                [
                    $($(step!(@param 'a, $data, $data_ty, [$($data_doc),+], None),)*)?
                    $(step!(@param 'a, $param, $ty, [$($param_doc),+], [$(Some($default),)? None][0])),*
                ]
            }

            #[allow(unused_mut, unused_variables, reason = "some steps take no options")]
            fn arguments<'a>(mut values: impl Iterator<Item = &'a Value>) -> StepResult<$args<'a>> {
                Ok($args { $($param: step!(@next values, $param),)* _borrow: std::marker::PhantomData })
            }

            $crate::steps::Step {
                name: bare(stringify!($name)),
                doc: concat!($($doc, "\n"),+),
                params: &params(),
                returns: <$returns as IntoValue>::TYPE,
                effects: &[$($($crate::steps::Effect::$effect $(($effect_of))?),*)?],
                cites: &[$($($cite),*)?],
                example: $example,
                run: step!(@run $name, $returns $(, [$($data: $data_ty),*])?),
            }
        };
    };
    (@run $name:ident, $returns:ty) => {
        StepImplementation::Direct(|call, values| {
            let result: $returns = $name(call, arguments(values.iter().copied())?)?;
            // This makes a `Value` of the result, skipping the fields that the script never reads.
            Ok(result.into_fields(call.read))
        })
    };
    (@run $name:ident, $returns:ty, [$($data:ident: $ty:ty),*]) => {{
        #[allow(unused_mut, unused_variables, reason = "some steps take no data")]
        #[allow(clippy::needless_lifetimes, reason = "only some parameter types borrow")]
        fn prepare<'a>(
            call: &mut $crate::steps::Call<'_>,
            values: &[&'a Value],
        ) -> StepResult<$crate::steps::Apply> {
            let mut values = values.iter().copied();
            // The data arguments come first. Here they are only validated and passed over.
            $(let _: $ty = step!(@next values, $data);)*
            let apply = $name(call, arguments(values)?)?;
            Ok(Box::new(move |call, values| {
                let mut values = values.iter().copied();
                let result: $returns = apply(call, $(step!(@next values, $data)),*)?;
                Ok(result.into_fields(call.read))
            }))
        }
        StepImplementation::Staged($crate::steps::Staged { data: <[&str]>::len(&[$(stringify!($data)),*]), prepare })
    }};
    (@next $values:ident, $param:ident) => {
        FromValue::from_value($values.next().unwrap_or(&Value::Nothing))
            .map_err(|error| error.of_parameter(bare(stringify!($param))))?
    };
    (@param $a:lifetime, $param:ident, $ty:ty, [$($doc:literal),+], $default:expr) => {
        Param {
            name: bare(stringify!($param)),
            doc: concat!($($doc),+),
            ty: <$ty as FromValue<$a>>::TYPE,
            default: $default,
            optional: <$ty as FromValue<$a>>::OPTIONAL,
            validate: {
                #[allow(clippy::needless_lifetimes, reason = "only some parameter types borrow")]
                fn validate<$a>(value: &$a Value) -> StepResult<()> {
                    <$ty as FromValue<$a>>::from_value(value).map(drop)
                }
                validate
            },
        }
    };
}
pub(crate) use step;

/// The return type of a staged step's function: a closure from these types of data to the step's
/// result.
macro_rules! prepared {
    ($($data:ty),* => $returns:ty) => {
        $crate::steps::StepResult<
            impl Fn(&mut $crate::steps::Call<'_>, $($data),*) -> $crate::steps::StepResult<$returns> + use<>
        >
    };
}
pub(crate) use prepared;
