//! Compiles the operations that need no general instruction: operators, indexing, fields, and the
//! steps that compute their numbers through a [`NumericForm`].
//!
//! Nothing here defines what an operation computes. The interpreter has already applied it to the
//! samples, and its result shows which numbers of the operands belong together. Each method gives
//! `None` if the operation needs a general instruction after all.

use fracpipe_machine::{Itemwise, Kernel, Operand};

use super::compiler::{Compiler, Frame};
use super::program::{Compiled, Place};
use crate::check::program::{Node, Op, StepCall};
use crate::eval::identity::fingerprint;
use crate::steps::{Effect, NumericForm, alignment_warning};
use crate::stream_key::join;
use crate::value::{Value, key_index};

impl<'a> Compiler<'_, 'a> {
    /// Compiles the operation of `node`, whose result on the samples is `sample` unless it failed.
    pub(super) fn arithmetic(
        &mut self,
        frame: &Frame<'_, 'a>,
        node: &Node,
        operands: &[Compiled],
        sample: Option<&Value>,
        form: Option<NumericForm>,
    ) -> Option<Compiled> {
        // Arithmetic may fail in a branch that the sample run does not take. Any number then serves.
        let is_number = |operand: &Compiled| operand.sample.as_number().is_some();
        let sample = match (sample, &node.op, &form) {
            (Some(sample), ..) => sample.clone(),
            (_, Op::Index(_), _)
                if is_number(&operands[1]) && operands[0].sample.numbers().is_some() =>
            {
                operands[0].sample.index(&Value::Number(1.0)).ok()?
            }
            _ if !operands.iter().all(is_number) => return None,
            (_, Op::Binary(operator, _), _) if operator.is_arithmetic() => Value::Number(1.0),
            (_, _, Some(NumericForm::Itemwise(_))) => Value::Number(1.0),
            _ => return None,
        };
        let numbers = match &node.op {
            Op::List(_) | Op::Map(_) => return Some(self.parts(sample, operands.to_vec())),
            Op::Field(_, name, _) => return self.field(&operands[0], name, sample),
            Op::Index(_) => return self.index(&operands[0], &operands[1], sample),
            Op::Call(call) => return self.call(frame, call, operands, sample, form),
            Op::Binary(operator, _) => self.itemwise(operator.function()?, operands, &sample)?,
            Op::Negate(_) => {
                let factor = self.fixed(Value::Number(-1.0));
                self.itemwise(Itemwise::Multiply, &[factor, operands[0].clone()], &sample)?
            }
            Op::Not(_) => self.itemwise(Itemwise::Not, operands, &sample)?,
            _ => return None,
        };
        Some(self.computed(sample, numbers, operands))
    }

    /// A value that is made of `parts`.
    pub(super) fn parts(&mut self, sample: Value, parts: Vec<Compiled>) -> Compiled {
        let is_fixed = parts.iter().all(Compiled::is_fixed);
        self.value(sample, if is_fixed { Place::Fixed } else { Place::Parts(parts.into()) })
    }

    /// A value whose numbers the machine computes from the `operands`.
    fn computed(&mut self, sample: Value, numbers: Operand, operands: &[Compiled]) -> Compiled {
        let moves = operands.iter().any(|operand| operand.window_offset.is_some());
        let window_offset = self.offset_in_window(&sample).filter(|_| moves);
        let value = Compiled { window_offset, ..self.value(sample, Place::Numbers(numbers)) };
        let is_shown = |operand: &Compiled| operand.sample.is_scalar() && !operand.is_fixed();
        self.has_sample_names |= value.has_label() && operands.iter().any(is_shown);
        value
    }

    pub(super) fn all_numbers<'v>(
        &mut self,
        values: impl IntoIterator<Item = &'v Compiled>,
    ) -> Option<Vec<Operand>> {
        values.into_iter().map(|value| self.numbers(value)).collect()
    }

    /// Applies a function to the items of the operands that have the dates of the `result`.
    fn itemwise(
        &mut self,
        function: Itemwise,
        operands: &[Compiled],
        result: &Value,
    ) -> Option<Operand> {
        let series =
            || operands.iter().filter_map(|operand| Some((operand, operand.sample.as_series()?)));
        let moving = series().filter(|(operand, _)| operand.window_offset.is_some()).count();
        if result.is_many() != operands.iter().any(|operand| operand.sample.is_many())
            || moving > 0 && moving < series().count()
            || result.as_series().is_some_and(|result| {
                alignment_warning(series().map(|(_, series)| series), result).is_some()
            })
        {
            return None;
        }
        let mut inputs = self.all_numbers(operands)?;
        for (input, operand) in inputs.iter_mut().zip(operands) {
            if let (Value::Series(operand), Value::Series(result)) = (&operand.sample, result)
                && operand.len() != result.len()
            {
                // With a third series, one may have taken the dates of another before it was cut.
                let has_own_dates = series().count() < 3 || !operand.is_loose();
                *input = input.part(
                    operand.indices_of(result).filter(|_| has_own_dates)?.start,
                    result.len(),
                );
            }
        }
        Some(self.builder.itemwise(function, &inputs))
    }

    fn field(&mut self, target: &Compiled, name: &str, sample: Value) -> Option<Compiled> {
        let index = match (&target.place, &target.sample) {
            (_, Value::Series(_)) => {
                let is_fixed = name == "n" || name != "label" && target.window_offset.is_none();
                let numbers = self.numbers(target)?;
                return match name {
                    "values" => Some(self.value(sample, Place::Numbers(numbers))),
                    _ => is_fixed.then(|| self.fixed(sample)),
                };
            }
            (Place::Parts(_), Value::Grid(grid))
                if grid.axes.iter().any(|axis| axis.name == name) =>
            {
                return Some(self.fixed(sample));
            }
            (Place::Parts(cells), Value::Grid(grid)) => {
                let column = grid.bindings.iter().position(|column| column.name == name);
                let first = column.filter(|_| !grid.axes.is_empty())? * grid.rows;
                return Some(self.parts(sample, cells[first..first + grid.rows].to_vec()));
            }
            (_, Value::Map(entries)) => key_index(entries.iter().map(|(key, _)| key), name)?,
            (_, Value::Record(record)) => {
                record.kind.fields.iter().position(|field| field.name == name)?
            }
            _ => return None,
        };
        if let Place::Parts(parts) = &target.place { Some(parts[index].clone()) } else { None }
    }

    fn index(&mut self, target: &Compiled, index: &Compiled, sample: Value) -> Option<Compiled> {
        let known = index.is_fixed().then_some(&index.sample);
        let at = match (known, &target.sample) {
            (Some(Value::Text(name)), _) => return self.field(target, &name.as_str(), sample),
            (Some(Value::Date(date)), Value::Series(series)) if target.window_offset.is_none() => {
                series.index_of(*date).ok()
            }
            (Some(&Value::Number(position)), Value::Series(_) | Value::List(_)) => {
                Some(position as usize - usize::from(position >= 1.0))
                    .filter(|_| target.sample.index(&index.sample).is_ok())
            }
            _ => None,
        };
        let number = match (at, &target.place) {
            (Some(at), Place::Parts(items)) => return Some(items[at].clone()),
            (Some(at), _) => self.numbers(target)?.part(at, 1),
            (None, _) => {
                let inputs =
                    index.sample.as_number().and_then(|_| self.all_numbers([target, index]))?;
                self.builder.pick(inputs[0], inputs[1])
            }
        };
        Some(self.value(sample, Place::Numbers(number)))
    }

    fn call(
        &mut self,
        frame: &Frame<'_, 'a>,
        call: &StepCall,
        operands: &[Compiled],
        sample: Value,
        form: Option<NumericForm>,
    ) -> Option<Compiled> {
        let are_fixed_from = |first: usize| operands[first..].iter().all(Compiled::is_fixed);
        let moves =
            operands.iter().any(|operand| operand.window_offset.is_some()) && !sample.is_scalar();
        if call.step.has(Effect::UsesDates) {
            let has_shape = matches!(operands[0].place, Place::Parts(_))
                || operands[0].sample.is_many() && self.numbers(&operands[0]).is_some();
            return (has_shape && are_fixed_from(1) && !moves).then(|| self.fixed(sample));
        }
        // The draws of a function differ between its windows, and only a causal step is sure to keep
        // the dates of one.
        if self.window.is_some() && call.stream != 0 || moves && !call.step.has(Effect::Causal) {
            return None;
        }
        let numbers = match form? {
            NumericForm::Itemwise(function) => self.itemwise(function, operands, &sample)?,
            NumericForm::Sum => self.numbers(&operands[0]).map(|terms| self.builder.sum(terms))?,
            NumericForm::Slice(start) if are_fixed_from(1) => {
                let length = sample.numbers()?.len();
                self.numbers(&operands[0])?.part(start, length)
            }
            NumericForm::Extreme(function) => self.extreme(function, &operands[0])?,
            NumericForm::Kernel(kernel, inputs) if are_fixed_from(inputs) => {
                if let [first, second] = &operands[..inputs]
                    && let (Value::Series(a), Value::Series(b)) = (&first.sample, &second.sample)
                    && !(a.has_dates_of(b) && first.window_offset == second.window_offset)
                {
                    return None;
                }
                let (length, options) = (sample.numbers()?.len(), &operands[inputs..]);
                let step = std::ptr::from_ref(call.step).addr() as u64;
                let identity =
                    options.iter().map(|option| fingerprint(&option.sample)).fold(step, join);
                let samples: Vec<_> = operands.iter().map(|operand| &operand.sample).collect();
                let stream = (call.stream != 0).then(|| {
                    frame.site.enter(self.run, |evaluator| evaluator.stream(call, &samples))
                });
                let inputs = self.all_numbers(&operands[..inputs])?;
                self.builder.kernel((kernel, identity), &inputs, stream, length)
            }
            NumericForm::Fields(ranges) => {
                let record = sample.as_record()?;
                let mut parts: Vec<_> =
                    record.values.iter().map(|value| self.fixed(value.clone())).collect();
                for (param, operand) in
                    call.step.params.iter().zip(operands).filter(|(_, operand)| !operand.is_fixed())
                {
                    let (_, range) = ranges.iter().find(|(name, _)| *name == param.name)?;
                    let numbers = self.numbers(operand)?;
                    self.builder.require_within(numbers, range.clone());
                    parts
                        [record.kind.fields.iter().position(|field| field.name == param.name)?] =
                        operand.clone();
                }
                return Some(self.parts(sample, parts));
            }
            _ => return None,
        };
        Some(self.computed(sample, numbers, operands))
    }

    /// The least or the greatest of all the numbers in a list of `arguments`.
    fn extreme(&mut self, function: Itemwise, arguments: &Compiled) -> Option<Operand> {
        let Place::Parts(arguments) = &arguments.place else { return None };
        let inputs = self.all_numbers(arguments.iter())?;
        let extremes = inputs.iter().map(|&input| {
            let kernel: Kernel =
                Box::new(move |[values, _], _, result| result[0] = function.extreme(values));
            match input.length() {
                1 if inputs.len() > 1 => input,
                _ => self.builder.kernel((kernel, function as u64), &[input], None, 1),
            }
        });
        extremes
            .collect::<Vec<_>>()
            .into_iter()
            .reduce(|a, b| self.builder.itemwise(function, &[a, b]))
    }
}
