//! Two macros with which a *step* (a built-in function of the script language) makes the struct of
//! options that it passes to a method of `stats`, the statistical library.
//!
//! Those structs are `#[non_exhaustive]`, so code outside `stats` cannot write them as literals.
//! Both macros start from an existing value and assign fields, each written as `name = value`, or
//! as `name` alone for a variable of that name.
//!
//! A default is written twice: in `stats` for Rust programs, and in the step's declaration for
//! scripts. `step_options!` lets the test in `default_check.rs` verify that the two agree.

/// Makes a method's options from its defaults in `stats` and the arguments of a step, as in
/// `step_options!(AdfOptions::default(), trend, lags = args.lags)`.
///
/// If a script gives no optional argument, the result must equal the defaults. So in a test build,
/// each use of this macro records both, for the test to compare. Set a field that comes from
/// elsewhere, such as a seed, with `with_fields!`.
macro_rules! step_options {
    ($defaults:expr, $($fields:tt)+) => {{
        let defaults = $defaults;
        #[cfg(test)]
        let copy_of_defaults = defaults.clone();
        let options = with_fields!(defaults, $($fields)+);
        #[cfg(test)]
        $crate::steps::default_check::record(file!(), line!(), &copy_of_defaults, &options);
        options
    }};
}
pub(super) use step_options;

/// Gives a struct with some of its fields replaced, as in
/// `with_fields!(options.clone(), seed = 7)`. It is for values that are not a step's arguments, and
/// so are not compared with the defaults.
macro_rules! with_fields {
    // The two internal rules give a field's new value: the variable of its name, or the expression.
    (@value $field:ident) => { $field };
    (@value $field:ident = $value:expr) => { $value };
    ($base:expr $(, $field:ident $(= $value:expr)?)+ $(,)?) => {{
        let mut changed = $base;
        $(changed.$field = with_fields!(@value $field $(= $value)?);)+
        changed
    }};
}
pub(super) use with_fields;
