//! Follows data through a script, to find series whose early values depend on later observations.
//!
//! A forecast that is tested on such a series has seen its own future, and gets a warning. The
//! checker gives every expression a [`Timing`], without any data. Operators, and the *steps*
//! (built-in functions) that are declared causal, keep data *in order*: each value of the result
//! depends only on observations up to its own date. Whatever else is computed from a series, such
//! as its mean, a fitted model or a lead, *looks ahead*, and so does all that is computed from
//! that.
//!
//! The *reach* of a value is a bound on the latest observation that it may depend on: a date, a
//! count of observations, a variable of the script, or no bound. It lets the run excuse, say, the
//! mean of `window(y, to: split)` if the forecasts start after `split`. A `LookAhead` holds a reach
//! and the step that looked ahead. A *grid* is the table that a loop gives, and a `Record` is the
//! result of a test or an estimator.

use std::rc::Rc;

use super::checker::Checked;
use super::types::Ty;
use crate::data::Date;
use crate::diagnostic::Span;
use crate::steps::{Effect, LookAhead, Reach, Step};
use crate::value::{Type, Value};

/// A set of the origins that data can have, as bits: [`OBSERVED`] and [`SIMULATED`].
type Origins = u8;
const OBSERVED: Origins = 1;
const SIMULATED: Origins = 2;

/// How a value depends on data over time.
#[derive(Clone, Default)]
pub(super) struct Timing {
    /// The origins of the data that the value holds in their order of time, which is 0 if it holds
    /// none.
    in_order: Origins,
    /// How many times those data have lost their first observations, as in `window(y, from: …)`.
    /// After each cut, a count of observations means a later date than before.
    cuts: u8,
    /// If the value looks ahead: the origins of the data that it looks ahead in, and by which step
    /// and how far.
    ahead: Option<(Origins, LookAhead)>,
    /// The latest observation that the value may depend on.
    reach: Reach,
    /// For a value without data, such as a date, where the first variable that held it is defined.
    /// This shows that two arguments are the same date, even if neither is a constant.
    pub(super) name: Option<Span>,
    /// For a map, a grid or a list of maps, the timing of each field.
    fields: Option<Rc<Vec<(String, Timing)>>>,
}

impl Timing {
    /// The timing of new data, which are in order and may go on to any date.
    fn source(origin: Origins) -> Self {
        Self { in_order: origin, reach: Reach::UNBOUNDED, ..Self::default() }
    }

    /// Whether the value is data, or was computed from data.
    pub(super) fn has_data(&self) -> bool {
        self.in_order != 0 || self.ahead.is_some()
    }

    /// Whether the value is, or was computed from, data that are not simulated.
    pub(super) fn has_observed_data(&self) -> bool {
        (self.in_order | self.ahead.map_or(0, |(origins, _)| origins)) & OBSERVED != 0
    }

    /// How a series with this timing sees its own future, if it does, when a step forecasts it in a
    /// call with the arguments `args`. It does not if it holds data of one origin and looks ahead
    /// only in the other, as a simulated series does that takes its scale from observed data.
    pub(super) fn look_ahead(&self, args: &[Checked]) -> Option<LookAhead> {
        let (origins, look_ahead) = self.ahead?;
        let names = args.iter().filter_map(|arg| arg.facts.timing.name);
        // A count bounds nothing if it was taken from a later start than this series has. A bound
        // by a variable is harmless if this call is given the same variable, as the date at which
        // forecasts start, and otherwise bounds nothing.
        let reach = look_ahead.reach.after_cuts(self.cuts).in_call(names);
        (self.in_order == 0 || self.in_order & origins != 0)
            .then_some(LookAhead { reach, ..look_ahead })
    }

    /// The timing of a value that is computed date by date from values with all these timings.
    pub(super) fn of_all<'a>(all: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut with_data = all.into_iter().filter(|timing| timing.has_data());
        let first = with_data.next().cloned().unwrap_or_default();
        with_data.fold(first, |sum, timing| sum.and(timing))
    }

    /// The timing of a value that is computed date by date from two values that both have data.
    fn and(&self, other: &Self) -> Self {
        let both = |(origins, first): (Origins, LookAhead),
                    (more, second): (Origins, LookAhead)| {
            (origins | more, LookAhead { reach: first.reach.later(second.reach), ..first })
        };
        let fields = self.fields.as_ref().zip(other.fields.as_ref()).map(|(left, right)| {
            let mut merged = Vec::clone(left);
            for (name, timing) in right.iter() {
                match merged.iter_mut().find(|(field, _)| field == name) {
                    Some((_, known)) => *known = Self::of_all([&*known, timing]),
                    None => merged.push((name.clone(), timing.clone())),
                }
            }
            Rc::new(merged)
        });
        Self {
            in_order: self.in_order | other.in_order,
            cuts: self.cuts.max(other.cuts),
            ahead: self.ahead.into_iter().chain(other.ahead).reduce(both),
            reach: self.reach.later(other.reach),
            name: None,
            fields,
        }
    }

    /// The timing of a map or a grid with these fields. Only one level of fields is told apart.
    pub(super) fn of_fields(mut fields: Vec<(String, Self)>) -> Self {
        fields.iter_mut().for_each(|(_, timing)| timing.fields = None);
        let whole = Self::of_all(fields.iter().map(|(_, timing)| timing));
        Self { fields: Some(Rc::new(fields)), ..whole }
    }

    /// The timing of the field `name` of a value of type `ty`. The fields of a series other than
    /// `values`, such as its dates, hold no data. A number in a `Record` summarises all the data
    /// behind that record.
    pub(super) fn field(&self, ty: &Ty, name: &str) -> Self {
        let is_number_of_record = || {
            let Ty::Record(kind) = ty else { return false };
            kind.fields.iter().any(|field| field.name == name && matches!(field.ty, Type::Number))
        };
        match &self.fields {
            _ if matches!(ty, Ty::Series) && name != "values" => Self::default(),
            Some(fields) => Self::of_all(
                fields.iter().filter(|(field, _)| field == name).map(|(_, timing)| timing),
            ),
            None if is_number_of_record() => self.clone().summarised(None),
            None => self.clone(),
        }
    }

    /// The timing of one observation of a series with this timing, which looks ahead as far as that
    /// observation. `index` is its position or date, if that is a constant.
    pub(super) fn observation(&self, index: Option<&Value>) -> Self {
        self.clone().up_to(index).summarised(None)
    }

    /// The timing of these data once they are cut off at `end`, which is `None` unless it is a
    /// constant.
    fn up_to(self, end: Option<&Value>) -> Self {
        Self {
            reach: end.and_then(|end| Reach::up_to(end, self.cuts)).unwrap_or(self.reach),
            ..self
        }
    }

    /// The timing of a value that is computed from all of these data at once, and so looks ahead.
    /// `step` is the step that computes it, or `None` for an index or a field.
    fn summarised(self, step: Option<&'static str>) -> Self {
        if self.in_order == 0 {
            return self;
        }
        let ahead = Some((self.in_order, LookAhead { step, reach: self.reach }));
        Self { ahead, ..Self::default() }.and(&Self { in_order: 0, cuts: 0, ..self })
    }

    /// The timing of the result of a step, which is of type `ty`. `function` is the timing of the
    /// value of the step's function argument, if it has one.
    pub(super) fn of_call(step: &Step, args: &[Checked], function: &Self, ty: &Ty) -> Self {
        let is_data = |ty: &Ty| matches!(ty, Ty::Series | Ty::DataSet);
        let gives_data = ty.members().iter().any(is_data);
        // `UsesDates` marks a step that takes only the dates of its first argument, not its values.
        let used = args.iter().skip(usize::from(step.has(Effect::UsesDates)));
        let all = Self::of_all(used.map(|arg| &arg.facts.timing).chain([function]));
        let all = Self { fields: None, ..all };
        if step.has(Effect::Random) && !matches!(ty, Ty::Record(_)) {
            // Simulated data do not look ahead in themselves, but they do if their parameters were
            // estimated from observed data. A random step that gives a record, such as a bootstrap
            // test, makes no data.
            let ahead = all
                .summarised(Some(step.name))
                .ahead
                .filter(|(origins, _)| origins & OBSERVED != 0);
            return Self {
                ahead: ahead.map(|(_, how)| (OBSERVED, how)),
                ..Self::source(SIMULATED)
            };
        }
        if !all.has_data() {
            // A step that makes data out of none, such as `load`, is a source of observed data.
            let is_source = gives_data && !step.has(Effect::UsesDates);
            return if is_source { Self::source(OBSERVED) } else { all };
        }
        if !step.has(Effect::Causal) {
            return all.summarised(Some(step.name));
        }
        // A causal step may cut its data. It declares which of its parameters sets the end
        // (`EndsAt`), which bounds the reach, and which moves the start (`StartsAt`), which counts
        // as a cut unless the argument is left out, and so is `Nothing`.
        let argument = |effect: fn(&'static str) -> Effect| {
            let mut params = step.params.iter().zip(args);
            params.find(|(param, _)| step.has(effect(param.name)))
        };
        let end =
            argument(Effect::EndsAt).and_then(|(param, arg)| match (param.ty, arg.value()?) {
                // If the parameter takes a date or a number, a number labels an observation of an
                // undated series, as a date would, and is not a count from the start.
                (Type::OneOf(_), &Value::Number(number)) => {
                    Some(Value::Date(Date::observation(number as i64)))
                }
                (_, end) => Some(end.clone()),
            });
        let is_cut = argument(Effect::StartsAt)
            .is_some_and(|(_, arg)| !matches!(arg.value(), Some(Value::Nothing)));
        let end_name = argument(Effect::EndsAt).and_then(|(_, arg)| arg.facts.timing.name);
        let reach = end_name.map_or(all.reach, Reach::up_to_name);
        Self { cuts: all.cuts.saturating_add(is_cut.into()), reach, ..all }.up_to(end.as_ref())
    }
}
