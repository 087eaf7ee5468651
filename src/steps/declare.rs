//! The declaration of a step: signature, defaults, documentation, citations and example.

use super::{Call, StepResult};
use crate::bibliography::Reference;
use crate::value::{IntoValue, Type, Value};

/// A built-in function.
#[derive(Debug)]
pub(crate) struct Step {
    pub(crate) name: &'static str,
    /// Markdown, with one leading space on each line. The first paragraph is the summary.
    pub(crate) doc: &'static str,
    pub(crate) params: &'static [Param],
    pub(crate) returns: Type,
    pub(crate) effects: &'static [Effect],
    /// Keys of the bibliography. Shard files hold one bit for each, so add new ones at the end.
    pub(crate) cites: &'static [&'static str],
    /// A whole script, which runs anywhere and is run as a test.
    pub(crate) example: &'static str,
    pub(crate) run: fn(&mut Call<'_>, &[&Value]) -> StepResult<Value>,
}

#[derive(Debug)]
pub(crate) struct Param {
    pub(crate) name: &'static str,
    pub(crate) doc: &'static str,
    pub(crate) ty: Type,
    /// As a script would write it.
    pub(crate) default: Option<&'static str>,
    /// Whether it may be left out though it has no default.
    pub(crate) optional: bool,
    /// Tries a value on its own, so that the checker can refuse a bad constant.
    pub(crate) validate: fn(&Value) -> StepResult<()>,
}

/// What the interpreter must know about a step beyond its signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    /// It calls [`Call::seed`], so it differs between replications.
    Random,
    /// It can take seconds, so its result is worth caching.
    Slow,
    /// It only makes a small value from its arguments, so the checker runs it on constants.
    Constant,
}

impl Step {
    pub(crate) fn has(&self, effect: Effect) -> bool {
        self.effects.contains(&effect)
    }

    pub(crate) fn works(&self) -> impl Iterator<Item = &'static Reference> {
        self.cites.iter().map(|key| Reference::of(key))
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

/// A Rust name without its `r#`.
pub(crate) const fn bare(name: &'static str) -> &'static str {
    match name.as_bytes() {
        [b'r', b'#', ..] => name.split_at(2).1,
        _ => name,
    }
}

/// Declares a step: a static [`Step`], and a struct of its arguments.
///
/// The step takes its name from the function `fn name(&mut Call, Args) -> StepResult<Returned>`,
/// which is written beside the declaration. Parameter types implement [`super::FromValue`], and may
/// borrow for `'a`. A default is script source; an `Option` without one may be left out.
macro_rules! step {
    (
        $(#[doc = $doc:literal])+
        $step:ident: fn $name:ident($args:ident {
            $($(#[doc = $param_doc:literal])+ $param:ident: $ty:ty $(= $default:literal)?),* $(,)?
        }) -> $returns:ty;
        $(effects: [$($effect:ident),*];)?
        $(cites: [$($cite:literal),* $(,)?];)?
        example: $example:expr;
    ) => {
        struct $args<'a> {
            $($param: $ty,)*
            _borrow: std::marker::PhantomData<&'a ()>,
        }

        pub(crate) static $step: $crate::steps::Step = {
            use $crate::steps::{Call, FromValue, Param, StepResult, bare};
            use $crate::value::{IntoValue, Value};

            #[allow(clippy::extra_unused_lifetimes, reason = "only some parameter types borrow")]
            const fn params<'a>() -> [Param; [$(stringify!($param)),*].len()] {
                [$(Param {
                    name: bare(stringify!($param)),
                    doc: concat!($($param_doc),+),
                    ty: <$ty as FromValue<'a>>::TYPE,
                    default: [$(Some($default),)? None][0],
                    optional: <$ty as FromValue<'a>>::OPTIONAL,
                    validate: {
                        #[allow(clippy::needless_lifetimes, reason = "only some parameter types borrow")]
                        fn validate<'a>(value: &'a Value) -> StepResult<()> {
                            <$ty as FromValue<'a>>::from_value(value).map(drop)
                        }
                        validate
                    },
                }),*]
            }

            fn run_step<'a>(call: &mut Call<'_>, values: &[&'a Value]) -> StepResult<Value> {
                let mut values = values.iter().copied();
                let args = $args {
                    $($param: <$ty as FromValue<'a>>::from_value(values.next().unwrap_or(&Value::Nothing))
                        .map_err(|error| error.of_parameter(bare(stringify!($param))))?,)*
                    _borrow: std::marker::PhantomData,
                };
                let result: StepResult<$returns> = $name(call, args);
                result.map(IntoValue::into_value)
            }

            $crate::steps::Step {
                name: bare(stringify!($name)),
                doc: concat!($($doc, "\n"),+),
                params: &params(),
                returns: <$returns as IntoValue>::TYPE,
                effects: &[$($($crate::steps::Effect::$effect),*)?],
                cites: &[$($($cite),*)?],
                example: $example,
                run: run_step,
            }
        };
    };
}
pub(crate) use step;
