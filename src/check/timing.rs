//! Follows data through a script, to find series whose early values depend on later observations.
//!
//! Only operators and the steps that are declared causal keep the order of time. Whatever else is
//! computed from a series, such as its mean, a fit or a lead, looks ahead, and so does all that is
//! computed from that.

use std::rc::Rc;

use super::checker::Checked;
use super::types::Ty;
use crate::data::Date;
use crate::diagnostic::Span;
use crate::steps::{Effect, LookAhead, Reach, Step};
use crate::value::{Type, Value};

/// A set of the two origins that data can have.
type Origins = u8;
const OBSERVED: Origins = 1;
const SIMULATED: Origins = 2;

/// How a value depends on data over time.
#[derive(Clone, Default)]
pub(super) struct Timing {
    /// The origins of the data that it holds in their order of time.
    in_order: Origins,
    /// How often those data have lost their first observations.
    cuts: u8,
    /// The origins of the data that it looks ahead in, and how it does.
    ahead: Option<(Origins, LookAhead)>,
    /// The latest of all the observations that it depends on.
    reach: Reach,
    /// For a value without data, the definition of the name that it was first known by.
    pub(super) name: Option<Span>,
    /// For a map, a grid or a list of maps, the timing of each field.
    fields: Option<Rc<Vec<(String, Timing)>>>,
}

impl Timing {
    fn source(origin: Origins) -> Self {
        Self { in_order: origin, reach: Reach::UNBOUNDED, ..Self::default() }
    }

    /// Whether it is data, or was computed from data.
    pub(super) fn has_data(&self) -> bool {
        self.in_order != 0 || self.ahead.is_some()
    }

    pub(super) fn has_observed_data(&self) -> bool {
        (self.in_order | self.ahead.map_or(0, |(origins, _)| origins)) & OBSERVED != 0
    }

    /// How a series with this timing sees its own future, if it does, in a call with these `args`. A
    /// simulated series that takes its scale from observed data does not.
    pub(super) fn look_ahead(&self, args: &[Checked]) -> Option<LookAhead> {
        let (origins, look_ahead) = self.ahead?;
        let names = args.iter().filter_map(|arg| arg.facts.timing.name);
        let reach = look_ahead.reach.after_cuts(self.cuts).in_call(names);
        (self.in_order == 0 || self.in_order & origins != 0)
            .then_some(LookAhead { reach, ..look_ahead })
    }

    /// The timing of what is computed date by date from all of these.
    pub(super) fn of_all<'a>(all: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut with_data = all.into_iter().filter(|timing| timing.has_data());
        let first = with_data.next().cloned().unwrap_or_default();
        with_data.fold(first, |sum, timing| sum.and(timing))
    }

    fn and(&self, other: &Self) -> Self {
        let both = |(origins, first): (Origins, LookAhead),
                    (more, second): (Origins, LookAhead)| {
            (origins | more, LookAhead { reach: first.reach.later(second.reach), ..first })
        };
        let fields = self.fields.as_ref().zip(other.fields.as_ref()).map(|(left, right)| {
            let mut merged = Vec::clone(left);
            for (name, timing) in right.iter() {
                match merged.iter_mut().find(|field| field.0 == *name) {
                    Some(field) => field.1 = Self::of_all([&field.1, timing]),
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

    /// The timing of a map or a grid with these fields.
    pub(super) fn of_fields(mut fields: Vec<(String, Self)>) -> Self {
        fields.iter_mut().for_each(|field| field.1.fields = None);
        let whole = Self::of_all(fields.iter().map(|field| &field.1));
        Self { fields: Some(Rc::new(fields)), ..whole }
    }

    /// The timing of the field `name` of a value of type `ty`.
    pub(super) fn field(&self, ty: &Ty, name: &str) -> Self {
        match &self.fields {
            _ if matches!(ty, Ty::Series) && name != "values" => Self::default(),
            Some(fields) => Self::of_all(fields.iter().filter(|f| f.0 == name).map(|f| &f.1)),
            None if matches!(ty, Ty::Record(kind) if kind.fields.iter().any(|f| f.name == name && matches!(f.ty, Type::Number))) => {
                self.clone().summarised(None)
            }
            None => self.clone(),
        }
    }

    /// The timing of one observation of a series, at the `index` if that is a constant.
    pub(super) fn observation(&self, index: Option<&Value>) -> Self {
        self.clone().up_to(index).summarised(None)
    }

    /// The timing of these data once they are cut off at `end` if that is a constant.
    fn up_to(self, end: Option<&Value>) -> Self {
        Self {
            reach: end.and_then(|end| Reach::up_to(end, self.cuts)).unwrap_or(self.reach),
            ..self
        }
    }

    /// The timing of what `step` computes from all of these data at once.
    fn summarised(self, step: Option<&'static str>) -> Self {
        if self.in_order == 0 {
            return self;
        }
        let ahead = Some((self.in_order, LookAhead { step, reach: self.reach }));
        Self { ahead, ..Self::default() }.and(&Self { in_order: 0, cuts: 0, ..self })
    }

    /// The timing of the result of a step, which is of type `ty`. `function` is the timing of what its
    /// function argument gives.
    pub(super) fn of_call(step: &Step, args: &[Checked], function: &Self, ty: &Ty) -> Self {
        let is_data = |ty: &Ty| matches!(ty, Ty::Series | Ty::DataSet);
        let gives_data = ty.members().iter().any(is_data);
        let used = args.iter().skip(usize::from(step.has(Effect::UsesDates)));
        let all = Self::of_all(used.map(|arg| &arg.facts.timing).chain([function]));
        let all = Self { fields: None, ..all };
        if step.has(Effect::Random) && !matches!(ty, Ty::Record(_)) {
            // Draws hold no future of their own, but may hold that of the observed data behind them.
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
            let is_source = gives_data && !step.has(Effect::UsesDates);
            return if is_source { Self::source(OBSERVED) } else { all };
        }
        if !step.has(Effect::Causal) {
            return all.summarised(Some(step.name));
        }
        let argument = |effect: fn(&'static str) -> Effect| {
            let mut params = step.params.iter().zip(args);
            params.find(|(param, _)| step.has(effect(param.name)))
        };
        let end =
            argument(Effect::EndsAt).and_then(|(param, arg)| match (param.ty, arg.value()?) {
                // Where a date may stand, a number is the date of an observation, and not a count.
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
