//! Checks a call of a *step* (a built-in function) against the step's declaration, and compiles it
//! to a node for the interpreter.
//!
//! The checker runs before any data are read. `calls.rs` matches the written arguments to the
//! parameters, and then calls [`Checker::step_call`]. That checks each argument, fills in the
//! defaults, works out the result's type, and *folds* (evaluates at once) a call that is constant.
//! It also records what the call *varies with*: which *axes* (loop variables of `for` and
//! `simulate`), and the *replications* (repeated runs) of how many enclosing simulations. The
//! interpreter uses that to decide how often to run the call, and to seed it.
//!
//! A `Type` is what a step declares, and a `Ty` is what the checker infers. A *grid* is the table
//! that a loop gives, a `Record` is the result of a test or an estimator, and a `Summary` holds the
//! mean and other statistics of a simulated variable.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use super::blocks::ClosedBlock;
use super::calls::GivenArgument;
use super::checker::{BlockKind, Checked, Checker};
use super::program::{NestedBlock, Op, StepCall, Varies};
use super::timing::Timing;
use super::types::Ty;
use crate::caution::Cautions;
use crate::data::DataSource;
use crate::diagnostic::{Diagnostic, Span};
use crate::steps::{
    self, Call, Effect, FunctionLogging, Host, PER, Param, PathArg, ProgressCounter,
    SequentialFunction, Step, StepImplementation,
};
use crate::syntax::{self, Expr};
use crate::value::{FieldSet, StepError, StepResult, Type, Value};
use crate::{stream_key, suggest};

/// The default of every parameter of every step, parsed, by its source text. Their places in the
/// code have the file index `usize::MAX`, since they lie in no script.
static DEFAULTS: LazyLock<HashMap<&str, Expr>> = LazyLock::new(|| {
    let written = steps::all().flat_map(|step| step.params).filter_map(|param| param.default);
    written.filter_map(|text| Some((text, syntax::parse_value(text, usize::MAX)?))).collect()
});

/// A `Host` gives a running step access to files and to the script's functions. This one is for a
/// step that the checker runs itself. Such a step has [`Effect::Constant`], which says that it only
/// makes a small value from its arguments, and so never needs either.
struct NoHost;

impl Host for NoHost {
    fn read(&self, _: PathArg<'_>) -> StepResult<Arc<DataSource>> {
        Err(StepError::new("no file can be read here"))
    }

    fn apply(&self, _: Vec<Value>) -> StepResult<Vec<Value>> {
        Err(StepError::new("no function can be applied here"))
    }

    fn sequential_function(&self, _: FunctionLogging, _: usize) -> SequentialFunction<'_> {
        Box::new(|_| Err(StepError::new("no function can be applied here")))
    }

    fn recursion(&self, _: &[f64], _: f64) -> Option<Vec<f64>> {
        None
    }

    fn count_progress(&self, _: &'static str, _: u64) -> ProgressCounter {
        Box::new(drop)
    }
}

/// Whether `test` holds for a type, or for one of its item types or alternatives.
pub(super) fn mentions(ty: &Type, test: fn(&Type) -> bool) -> bool {
    test(ty)
        || match ty {
            Type::List(item) | Type::Rest(item) => mentions(item, test),
            Type::OneOf(types) => types.iter().any(|ty| mentions(ty, test)),
            _ => false,
        }
}

impl<'a> Checker<'a> {
    /// Checks and compiles one call. `matched` has the written arguments for each parameter, which
    /// are several only for a `Rest` parameter, one that takes all the remaining unnamed arguments.
    /// `accepted` are the kinds of warning that the script declares harmless for this call.
    pub(super) fn step_call(
        &mut self,
        step: &'static Step,
        matched: Vec<Vec<GivenArgument<'a>>>,
        accepted: Cautions,
        span: Span,
    ) -> Checked {
        let earlier_problems = self.problems.len();
        let mut args: Vec<Checked> = Vec::new();
        // `given` has one bit for each parameter that the script gave.
        let (mut given, mut function, mut function_timing) = (0, None, Timing::default());
        for (index, (param, mut written)) in step.params.iter().zip(matched).enumerate() {
            given |= u64::from(!written.is_empty()) << index;
            let is_literal = written.iter().all(
                |argument| matches!(argument, GivenArgument::Written(expr) if super::graph::uses(expr).is_empty()),
            );
            let arg = match (param.ty, written.len()) {
                (_, 0) => self.default(param, span),
                (Type::Function(signature), _) => {
                    let returned;
                    (function, returned) =
                        self.function_argument(signature, written.remove(0), accepted).unzip();
                    let (ty, timing) = returned.map(|facts| (facts.ty, facts.timing)).unzip();
                    function_timing = timing.unwrap_or_default();
                    // The function is compiled separately, so its argument is only a placeholder.
                    Checked::constant(Value::Bool(true), ty.unwrap_or(Ty::Unknown), span)
                }
                (Type::Rest(_), _) => {
                    let whole = written
                        .iter()
                        .map(GivenArgument::span)
                        .reduce(|a, b| if a.source == b.source { a.to(b) } else { a });
                    let items =
                        written.into_iter().map(|argument| self.check_given(argument)).collect();
                    self.list(items, whole.unwrap_or(span))
                }
                _ => self.check_given(written.remove(0)),
            };
            if given >> index & 1 == 1 {
                self.check_argument(step, param, &arg, args.first(), is_literal);
            }
            args.push(arg);
        }

        // Three kinds of result type depend on the arguments. `LikeFirst` is the type of the first,
        // `ItemByItem` is what arithmetic on all of them would give, and `Follows` pairs each type
        // that the argument at `index` may have with the type of the result.
        let ty = match step.returns {
            Type::LikeFirst | Type::ItemByItem if self.problems.len() > earlier_problems => {
                Ty::Unknown
            }
            Type::ItemByItem => Ty::item_by_item(args.iter().map(Checked::ty)),
            Type::Follows(index, cases) => {
                let matching = cases.iter().filter(|(argument, _)| args[index].ty().fits(argument));
                Ty::either(matching.map(|(_, result)| Ty::declared(result)))
            }
            Type::LikeFirst => args.first().map_or(Ty::Unknown, |first| first.ty().clone()),
            ref declared => Ty::declared(declared),
        };
        // A simulation keeps its single draws only if the script uses them, which the checker sees
        // from types. A summary that is passed in may come out within the result, whose type does
        // not show it, so it is noted as lost from view.
        if !matches!(ty, Ty::Table | Ty::Figure | Ty::Number) {
            args.iter().for_each(|arg| self.untrack_summaries(arg.ty()));
        }
        let constants = args.iter().map(Checked::value).collect::<Option<Vec<_>>>();
        let value = match (&step.run, constants) {
            (StepImplementation::Direct(run), Some(values))
                if step.has(Effect::Constant) && self.problems.len() == earlier_problems =>
            {
                Some(
                    run(&mut Call::new(step, &NoHost, given, None), &values)
                        .map_err(|error| error.message),
                )
            }
            _ => None,
        };

        // A *timing* says whether a value was computed from later observations. A step that tests
        // forecasts must warn if the series in its first argument was. Such a step is known by its
        // function argument, the model, which is declared to use no other data.
        let timing = Timing::of_call(step, &args, &function_timing, &ty);
        let forecasts =
            |param: &Param| matches!(param.ty, Type::Function(f) if f.without_other_data);
        let series = args.first().filter(|_| step.params.iter().any(forecasts));
        let look_ahead = series.and_then(|series| series.facts.timing.look_ahead(&args));

        // A random call is seeded by `stream`, a hash of the names of the step and of the
        // definitions around it, and by the values of the axes in `keyed`, which its arguments vary
        // with. The argument `per`, by which a script asks for new draws, seeds it by its own value
        // instead. A random call is also new in each replication of every simulation around it.
        let is_random = step.may_draw(args.iter().map(Checked::value));
        self.draws += usize::from(is_random);
        let stream = if is_random { stream_key::of_text(&self.next_site(step.name)) } else { 0 };
        let simulations = if is_random { self.simulation_depth() } else { 0 };
        let mut varies_itself = Varies { axes: 0, simulations };
        let per = step.params.iter().position(|param| param.name == PER);
        let per = per.filter(|index| given >> index & 1 == 1);
        let others = args.iter().enumerate().filter(|(index, _)| Some(*index) != per);
        let keyed = others.fold(varies_itself, |all, (_, arg)| all.and(arg.node.varies));
        let function = function.map(|ClosedBlock { block, captures, varies }| {
            varies_itself = varies_itself.and(varies);
            args.extend(captures);
            block
        });
        // `sealed` is set within a forecasting model, whose p-values nobody reads.
        let only_forecasts = self.sealed.is_some();
        let checked = self.combine(args, varies_itself, ty, span, |mut args| {
            // After the parameters come the outer variables that a function argument uses.
            let captures = args.split_off(step.params.len());
            let function = function.map(|block| NestedBlock::new(block, captures, None, true));
            Op::Call(Box::new(StepCall {
                step,
                args,
                given,
                stream,
                stream_axes: keyed,
                per,
                accepted,
                only_forecasts,
                look_ahead,
                searched_date: Default::default(),
                // `fields_read.rs` sets these two, once the whole script is checked.
                read: FieldSet::ALL,
                is_verdict_unread: false,
                function,
            }))
        });
        let checked = checked.with_timing(timing);
        // A draw that is the same for every value of a loop variable gets a warning. A step that
        // takes data (`staged.data` counts such parameters) draws only to bootstrap, and is exempt:
        // calls that share its draws have the same data, and so rightly have the same result.
        let takes_data = matches!(&step.run, StepImplementation::Staged(staged) if staged.data > 0);
        if is_random && !takes_data && self.problems.len() == earlier_problems {
            self.warn_of_shared_draw(checked.node.varies, span, accepted);
        }
        if step.reads_files() {
            return self.file_reader(checked, step);
        }
        self.fold(checked, value)
    }

    /// The argument for a parameter that the script left out: its default, or else `Nothing`.
    fn default(&mut self, param: &Param, span: Span) -> Checked {
        let Some(expr) = param.default.and_then(|text| DEFAULTS.get(text)) else {
            return Checked::constant(Value::Nothing, Ty::Unknown, span);
        };
        // A default means the built-in step, even if the script has a function of that name.
        let script_names = (std::mem::take(&mut self.functions), std::mem::take(&mut self.scopes));
        let mut checked = self.expression(expr);
        (self.functions, self.scopes) = script_names;
        checked.node.span = span;
        checked
    }

    /// Finishes a call that reads a file. Within a simulation, the call becomes a stored value that
    /// is computed before the replications, because the simulation's results are cached under a
    /// hash that includes the file. It is an error if the call's arguments are random, or if it
    /// lies within a further loop, function argument or simulation.
    fn file_reader(&mut self, checked: Checked, step: &Step) -> Checked {
        self.frame().block.reads_files = true;
        let depth = self.simulation_depth();
        if depth == 0 {
            return checked;
        }
        let Checked { node, facts } = checked;
        if node.varies.is_random() || depth > 1 || self.frame().role != BlockKind::Simulation {
            let error = Diagnostic::error(
                node.span,
                format!("`{}` cannot read a file in every replication", step.name),
            );
            return self.fail(error.hint("read it before the simulation, and use the result here"));
        }
        Checked { node: self.hoist_to_local(node), facts }
    }

    /// Reports an argument of the wrong type, a constant that the step would refuse, a missing
    /// file, or an unknown column. `first` is the call's first argument, and `is_literal` says that
    /// the argument uses no name.
    fn check_argument(
        &mut self,
        step: &Step,
        param: &Param,
        arg: &Checked,
        first: Option<&Checked>,
        is_literal: bool,
    ) {
        let span = arg.node.span;
        // The step reads every draw of a simulated variable, so the simulation must keep them.
        if mentions(&param.ty, |ty| matches!(ty, Type::Draws)) {
            self.keep_draws(arg.ty());
        }
        // The values that the argument is known to take: a constant, or each of the constants that
        // a loop variable runs over. Under an `if` or a `where` (`guarded`), a variable's bad value
        // may never reach the call, so only a literal is tried.
        let candidates = match (arg.value(), &arg.facts.candidates) {
            _ if self.guarded && !is_literal => &[],
            (Some(value), _) => std::slice::from_ref(value),
            (None, Some(list)) => list.items(),
            (None, None) => &[],
        };
        let hint = match (arg.ty(), param.ty) {
            (Ty::Number | Ty::Text, Type::Date) => {
                Some("a date starts with `@`, as in @1970-01".to_owned())
            }
            // A fitted model was given where a series is wanted.
            (Ty::Record(_), wanted) if arg.ty().fits(&Type::Fit) && Ty::Series.fits(&wanted) => {
                Some(
                    if step.is_test() {
                        "give the test the series itself: on residuals, its p-value would not hold"
                    } else {
                        "take its `.residuals` or `.fitted`"
                    }
                    .to_owned(),
                )
            }
            (Ty::List(_), Type::Number | Type::Draws) => {
                Some("pick one item, or try each in a grid: `for x in […] { … }`".to_owned())
            }
            (Ty::Record(_), Type::Number) | (Ty::Summary(_), _) => arg.ty().number_hint(),
            _ => None,
        };
        if let Some(error) = candidates.iter().find_map(|value| (param.validate)(value).err()) {
            let error = error.of_parameter(param.name);
            return self
                .report(Diagnostic::error(span, error.message).maybe_hint(error.hint.or(hint)));
        }
        if !arg.ty().fits(&param.ty) {
            let message = format!(
                "`{}` must be {}, not {}",
                param.name,
                param.ty.describe(),
                arg.ty().describe()
            );
            return self.report(Diagnostic::error(span, message).maybe_hint(hint));
        }
        for value in candidates.iter().flat_map(Value::items) {
            let Value::Text(text) = value else { continue };
            if matches!(param.ty, Type::Path) {
                self.check_file(&text.as_str(), text.source(), span);
            } else if mentions(&param.ty, |ty| matches!(ty, Type::Column))
                && let Some(grid) = first.and_then(|first| grid_within(first.ty()))
            {
                // The text names a column of the grid, and perhaps fields within that, as in
                // "test.p_value". `field_type` reports a part that does not exist.
                text.as_str()
                    .split('.')
                    .try_fold(grid.clone(), |ty, name| self.field_type(&ty, name, span));
            }
        }
    }

    /// Reports a file that does not exist. `source` is the index of the script that the path is
    /// relative to.
    fn check_file(&mut self, name: &str, source: usize, span: Span) {
        let path = self.sources[source].resolve(name);
        if let Some(siblings) = self.files.siblings_if_missing(&path) {
            let file = path.file_name().unwrap_or_default().to_string_lossy();
            let hint = match suggest::nearest(&file, siblings.iter().map(String::as_str)) {
                Some(nearest) => format!("did you mean `{nearest}`?"),
                None => "a path is relative to the script that names it".to_owned(),
            };
            self.report(
                Diagnostic::error(span, format!("there is no file `{}`", path.display()))
                    .hint(hint),
            );
        }
    }
}

/// The type of the grid that column names refer to, given the type of the call's first argument.
/// That is the grid itself or, for a `Rest` parameter, a list of it. Gives `None` unless the grid's
/// columns are known.
fn grid_within(ty: &Ty) -> Option<&Ty> {
    match ty {
        Ty::Grid(Some(_)) => Some(ty),
        Ty::List(item) if matches!(**item, Ty::Grid(Some(_))) => Some(item),
        _ => None,
    }
}
