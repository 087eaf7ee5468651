//! Checks a call of a step against its declaration.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use super::blocks::Closed;
use super::calls::Given;
use super::checker::{Checked, Checker, Role};
use super::program::{Nested, Op, StepCall, Varies};
use super::timing::Timing;
use super::types::Ty;
use crate::caution::Cautions;
use crate::data::Source;
use crate::diagnostic::{Diagnostic, Span};
use crate::steps::{
    self, Call, Counter, Effect, Heed, Host, InTurn, PER, Param, PathArg, Run, Step,
};
use crate::syntax::{self, Expr};
use crate::value::{FieldSet, StepError, StepResult, Type, Value};
use crate::{stream_key, suggest};

/// Every declared default, parsed. Their spans name no source.
static DEFAULTS: LazyLock<HashMap<&str, Expr>> = LazyLock::new(|| {
    let written = steps::all().flat_map(|step| step.params).filter_map(|param| param.default);
    written.filter_map(|text| Some((text, syntax::parse_value(text, usize::MAX)?))).collect()
});

/// Steps with [`Effect::Constant`] ask nothing of the world.
struct NoHost;

impl Host for NoHost {
    fn read(&self, _: PathArg<'_>) -> StepResult<Arc<Source>> {
        Err(StepError::new("no file can be read here"))
    }

    fn apply(&self, _: Vec<Value>) -> StepResult<Vec<Value>> {
        Err(StepError::new("no function can be applied here"))
    }

    fn in_turn(&self, _: Heed) -> InTurn<'_> {
        Box::new(|_| Err(StepError::new("no function can be applied here")))
    }

    fn count_progress(&self, _: &'static str, _: u64) -> Counter {
        Box::new(drop)
    }
}

/// Whether `test` holds of a type or of one within it.
fn mentions(ty: &Type, test: fn(&Type) -> bool) -> bool {
    test(ty)
        || match ty {
            Type::List(item) | Type::Rest(item) => mentions(item, test),
            Type::OneOf(types) => types.iter().any(|ty| mentions(ty, test)),
            _ => false,
        }
}

impl<'a> Checker<'a> {
    pub(super) fn step_call(
        &mut self,
        step: &'static Step,
        matched: Vec<Vec<Given<'a>>>,
        accepted: Cautions,
        span: Span,
    ) -> Checked {
        let problems = self.problems.len();
        let mut parts: Vec<Checked> = Vec::new();
        let (mut given, mut function, mut function_timing) = (0, None, Timing::default());
        for (place, (param, mut written)) in step.params.iter().zip(matched).enumerate() {
            given |= u64::from(!written.is_empty()) << place;
            let is_literal = written.iter().all(
                |one| matches!(one, Given::Written(expr) if super::graph::uses(expr).is_empty()),
            );
            let part = match (param.ty, written.len()) {
                (_, 0) => self.default(param, span),
                (Type::Function(signature), _) => {
                    let gives;
                    (function, gives) =
                        self.applied(signature, written.remove(0), accepted).unzip();
                    let (ty, timing) = gives.map(|facts| (facts.ty, facts.timing)).unzip();
                    function_timing = timing.unwrap_or_default();
                    Checked::constant(Value::Bool(true), ty.unwrap_or(Ty::Unknown), span)
                }
                (Type::Rest(_), _) => {
                    let whole = written
                        .iter()
                        .map(Given::span)
                        .reduce(|a, b| if a.source == b.source { a.to(b) } else { a });
                    let items = written.into_iter().map(|one| self.given(one)).collect();
                    self.list(items, whole.unwrap_or(span))
                }
                _ => self.given(written.remove(0)),
            };
            if given >> place & 1 == 1 {
                self.check_argument(step, param, &part, parts.first(), is_literal);
            }
            parts.push(part);
        }

        let ty = match step.returns {
            Type::LikeFirst | Type::ItemByItem if self.problems.len() > problems => Ty::Unknown,
            Type::ItemByItem => Ty::item_by_item(parts.iter().map(Checked::ty)),
            Type::Follows(place, cases) => {
                let met = cases.iter().filter(|case| parts[place].ty().fits(&case.0));
                Ty::either(met.map(|case| Ty::declared(&case.1)))
            }
            Type::LikeFirst => parts.first().map_or(Ty::Unknown, |first| first.ty().clone()),
            ref declared => Ty::declared(declared),
        };
        if !matches!(ty, Ty::Table | Ty::Figure | Ty::Number) {
            parts.iter().for_each(|part| self.lose_track(part.ty()));
        }
        let constants = parts.iter().map(Checked::value).collect::<Option<Vec<_>>>();
        let value = match (&step.run, constants) {
            (Run::Direct(run), Some(values))
                if step.has(Effect::Constant) && self.problems.len() == problems =>
            {
                Some(
                    run(&mut Call::new(step, &NoHost, given, None), &values)
                        .map_err(|error| error.message),
                )
            }
            _ => None,
        };

        let timing = Timing::of_call(step, &parts, &function_timing, &ty);
        let forecasts =
            |param: &Param| matches!(param.ty, Type::Function(f) if f.without_other_data);
        let series = parts.first().filter(|_| step.params.iter().any(forecasts));
        let look_ahead = series.and_then(|series| series.facts.timing.look_ahead(&parts));

        let is_random = step.may_draw(parts.iter().map(Checked::value));
        self.draws += usize::from(is_random);
        let stream = if is_random { stream_key::of_text(&self.next_site(step.name)) } else { 0 };
        let simulations = if is_random { self.simulation_depth() } else { 0 };
        let mut own = Varies { axes: 0, simulations };
        let per = step.params.iter().position(|param| param.name == PER);
        let per = per.filter(|place| given >> place & 1 == 1);
        let others = parts.iter().enumerate().filter(|(place, _)| Some(*place) != per);
        let keyed = others.fold(own, |all, (_, part)| all.and(part.node.varies));
        let function = function.map(|Closed { block, captures, varies }| {
            own = own.and(varies);
            parts.extend(captures);
            block
        });
        let only_forecasts = self.sealed.is_some();
        let checked = self.combine(parts, own, ty, span, |mut args| {
            let captures = args.split_off(step.params.len());
            let function = function.map(|block| Nested::new(block, captures, None, true));
            Op::Call(Box::new(StepCall {
                step,
                args,
                given,
                stream,
                keyed,
                per,
                accepted,
                only_forecasts,
                look_ahead,
                read: FieldSet::ALL,
                function,
            }))
        });
        let checked = checked.timed(timing);
        // A bootstrap that is shared has the same data, and so is rightly the same test.
        let takes_data = matches!(&step.run, Run::Staged(staged) if staged.data > 0);
        if is_random && !takes_data && self.problems.len() == problems {
            self.warn_of_shared_draw(checked.node.varies, span, accepted);
        }
        if step.reads_files() {
            return self.file_reader(checked, step);
        }
        self.fold(checked, value)
    }

    fn default(&mut self, param: &Param, span: Span) -> Checked {
        let Some(expr) = param.default.and_then(|text| DEFAULTS.get(text)) else {
            return Checked::constant(Value::Nothing, Ty::Unknown, span);
        };
        // A default means the built-in step, even if the script has a function of that name.
        let own = (std::mem::take(&mut self.functions), std::mem::take(&mut self.scopes));
        let mut checked = self.expression(expr);
        (self.functions, self.scopes) = own;
        checked.node.span = span;
        checked
    }

    /// A simulation's cache key holds what it reads, so that must be known before it starts.
    fn file_reader(&mut self, checked: Checked, step: &Step) -> Checked {
        self.frame().block.reads = true;
        let depth = self.simulation_depth();
        if depth == 0 {
            return checked;
        }
        let Checked { node, facts } = checked;
        if node.varies.is_random() || depth > 1 || self.frame().role != Role::Simulation {
            let error = Diagnostic::error(
                node.span,
                format!("`{}` cannot read a file in every replication", step.name),
            );
            return self.fail(error.hint("read it before the simulation, and use the result here"));
        }
        Checked { node: self.hoisted(node), facts }
    }

    fn check_argument(
        &mut self,
        step: &Step,
        param: &Param,
        part: &Checked,
        first: Option<&Checked>,
        is_literal: bool,
    ) {
        let span = part.node.span;
        if mentions(&param.ty, |ty| matches!(ty, Type::Draws)) {
            self.keep_draws(part.ty());
        }
        let candidates = match (part.value(), &part.facts.candidates) {
            _ if self.guarded && !is_literal => &[],
            (Some(value), _) => std::slice::from_ref(value),
            (None, Some(list)) => list.items(),
            (None, None) => &[],
        };
        let hint = match (part.ty(), param.ty) {
            (Ty::Number | Ty::Text, Type::Date) => {
                Some("a date starts with `@`, as in @1970-01".to_owned())
            }
            (Ty::Record(_), wanted) if part.ty().fits(&Type::Fit) && Ty::Series.fits(&wanted) => {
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
            (Ty::Record(_), Type::Number) | (Ty::Summary(_), _) => part.ty().number_hint(),
            _ => None,
        };
        if let Some(error) = candidates.iter().find_map(|value| (param.validate)(value).err()) {
            let error = error.of_parameter(param.name);
            return self
                .report(Diagnostic::error(span, error.message).maybe_hint(error.hint.or(hint)));
        }
        if !part.ty().fits(&param.ty) {
            let message = format!(
                "`{}` must be {}, not {}",
                param.name,
                param.ty.describe(),
                part.ty().describe()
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
                text.as_str()
                    .split('.')
                    .try_fold(grid.clone(), |ty, name| self.field_type(&ty, name, span));
            }
        }
    }

    fn check_file(&mut self, name: &str, source: usize, span: Span) {
        let path = self.sources[source].resolve(name);
        if let Some(siblings) = self.files.missing(&path) {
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

/// The grid that column names refer to: the first argument, or the one item of a first `Rest`.
fn grid_within(ty: &Ty) -> Option<&Ty> {
    match ty {
        Ty::Grid(Some(_)) => Some(ty),
        Ty::List(item) if matches!(**item, Ty::Grid(Some(_))) => Some(item),
        _ => None,
    }
}
