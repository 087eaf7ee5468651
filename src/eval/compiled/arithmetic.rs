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
        // Arithmetic may fail in a branch that the sample run does not take. Any number then
        // serves.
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
        match &node.op {
            Op::List(_) | Op::Map(_) => Some(self.parts(sample, operands.to_vec())),
            Op::Field(_, name, _) => self.field(node, &operands[0], name, sample),
            Op::Index(_) => self.index(node, &operands[0], &operands[1], sample),
            Op::Call(call) => self.call(frame, call, operands, sample, form),
            Op::Binary(operator, _) => self.itemwise(operator.function()?, operands, sample),
            Op::Negate(_) => {
                let factor = self.fixed(Value::Number(-1.0));
                self.itemwise(Itemwise::Multiply, &[factor, operands[0].clone()], sample)
            }
            Op::Not(_) => self.itemwise(Itemwise::Not, operands, sample),
            _ => None,
        }
    }

    /// A value that is made of `parts`.
    pub(super) fn parts(&mut self, sample: Value, parts: Vec<Compiled>) -> Compiled {
        let is_fixed = parts.iter().all(Compiled::is_fixed);
        self.value(sample, if is_fixed { Place::Fixed } else { Place::Parts(parts.into()) })
    }

    /// A value whose numbers the machine computes from the `operands`. A series has the rounding
    /// error of the first.
    pub(super) fn computed(
        &mut self,
        sample: Value,
        numbers: Operand,
        operands: &[Compiled],
    ) -> Compiled {
        let moves = operands.iter().any(|operand| operand.window_offset.is_some());
        let window_offset = self.offset_in_window(&sample).filter(|_| moves);
        let rounding = sample
            .as_series()
            .and(operands[0].sample.as_series())
            .map(|_| self.rounding(&operands[0]));
        self.note_names(operands);
        Compiled { rounding, window_offset, ..self.value(sample, Place::Numbers(numbers)) }
    }

    /// Notes whether a series that is made from these `operands` may have a varying number in its
    /// name.
    pub(super) fn note_names(&mut self, operands: &[Compiled]) {
        let is_varying_number =
            |operand: &Compiled| operand.sample.is_scalar() && !operand.is_fixed();
        self.has_varying_names |=
            operands.iter().any(Compiled::has_label) && operands.iter().any(is_varying_number);
    }

    pub(super) fn all_numbers<'v>(
        &mut self,
        values: impl IntoIterator<Item = &'v Compiled>,
    ) -> Option<Vec<Operand>> {
        values.into_iter().map(|value| self.numbers(value)).collect()
    }

    /// Applies a function to the items of the operands that have the dates of its result, `sample`.
    fn itemwise(
        &mut self,
        function: Itemwise,
        operands: &[Compiled],
        sample: Value,
    ) -> Option<Compiled> {
        let series = || operands.iter().filter_map(|operand| operand.sample.as_series());
        let moving = operands.iter().filter(|operand| operand.window_offset.is_some()).count();
        if sample.is_many() != operands.iter().any(|operand| operand.sample.is_many())
            || moving > 0 && moving < series().count()
            || sample
                .as_series()
                .is_some_and(|result| alignment_warning(series(), result).is_some())
        {
            return None;
        }
        let mut inputs = self.all_numbers(operands)?;
        for (position, (input, operand)) in inputs.iter_mut().zip(operands).enumerate() {
            if let (Value::Series(operand), Value::Series(result)) = (&operand.sample, &sample)
                && operand.len() != result.len()
            {
                // A condition must be true or false even at the dates that are dropped.
                if let (Itemwise::And | Itemwise::Or, _) | (Itemwise::Choose, 0) =
                    (function, position)
                {
                    self.builder.itemwise(Itemwise::Not, &[*input]);
                }
                // With a third series, one may have taken the dates of another before it was cut.
                let indices = operand
                    .indices_of(result)
                    .filter(|_| series().count() < 3 || !operand.is_loose());
                *input = input.part(indices?.start, result.len());
            }
        }
        Some(self.applied(function, &inputs, operands, sample))
    }

    /// Applies a function to `inputs`, which are the numbers of the `operands` or parts of them.
    fn applied(
        &mut self,
        function: Itemwise,
        inputs: &[Operand],
        operands: &[Compiled],
        sample: Value,
    ) -> Compiled {
        let numbers = self.builder.itemwise(function, inputs);
        let mut value = self.computed(sample, numbers, operands);
        if value.sample.as_series().is_some() {
            let second = inputs.len().min(2) - 1;
            let errors = [&operands[0], &operands[second.min(operands.len() - 1)]]
                .map(|operand| self.rounding(operand));
            value.rounding = Some(self.builder.rounding_error(
                function,
                [inputs[0], inputs[second]],
                errors,
                numbers,
            ));
            self.has_varying_labels |=
                self.has_varying_names && value.has_label() && function.makes_new_quantity();
        }
        value
    }

    fn field(
        &mut self,
        node: &Node,
        target: &Compiled,
        name: &str,
        sample: Value,
    ) -> Option<Compiled> {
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
        if let Place::Parts(parts) = &target.place {
            Some(parts[index].clone())
        } else {
            self.loaded_field(node, target, index)
        }
    }

    fn index(
        &mut self,
        node: &Node,
        target: &Compiled,
        index: &Compiled,
        sample: Value,
    ) -> Option<Compiled> {
        let known = index.is_fixed().then_some(&index.sample);
        let at = match (known, &target.sample) {
            (Some(Value::Text(name)), _) => {
                return self.field(node, target, &name.as_str(), sample);
            }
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
        let is_length = matches!(form, Some(NumericForm::Length));
        if is_length || call.step.has(Effect::UsesDates) && operands[0].sample.as_series().is_some()
        {
            let has_shape = matches!(operands[0].place, Place::Parts(_))
                || self.numbers(&operands[0]).is_some();
            return (has_shape && are_fixed_from(1) && !moves).then(|| self.fixed(sample));
        }
        // The draws of a function differ between its windows, and only a causal step is sure to
        // keep the dates of one.
        if self.window.is_some() && call.stream != 0 || moves && !call.step.has(Effect::Causal) {
            return None;
        }
        let numbers = match form? {
            NumericForm::Itemwise(function) => return self.itemwise(function, operands, sample),
            NumericForm::Sum => self.numbers(&operands[0]).map(|terms| self.builder.sum(terms))?,
            NumericForm::Difference(lags) if are_fixed_from(1) => {
                let (levels, length) = (self.numbers(&operands[0])?, sample.item_count());
                let inputs = [levels.part(lags, length), levels.part(0, length)];
                return Some(self.applied(Itemwise::Subtract, &inputs, &operands[..1], sample));
            }
            NumericForm::DatedSlice(_) if moves => return None,
            NumericForm::Slice(start) | NumericForm::DatedSlice(start) if are_fixed_from(1) => {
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
                    let field =
                        record.kind.fields.iter().position(|field| field.name == param.name);
                    parts[field?] = operand.clone();
                }
                return Some(self.parts(sample, parts));
            }
            _ => return None,
        };
        Some(self.computed(sample, numbers, operands))
    }

    /// The least or the greatest of all the numbers in `arguments`, a list that may hold lists.
    fn extreme(&mut self, function: Itemwise, arguments: &Compiled) -> Option<Operand> {
        let Place::Parts(parts) = &arguments.place else {
            let kernel: Kernel =
                Box::new(move |[values, _], _, result| result[0] = function.extreme(values));
            return self
                .numbers(arguments)
                .map(|all| self.builder.kernel((kernel, function as u64), &[all], None, 1));
        };
        let mut extremes = Vec::new();
        for part in parts.iter() {
            let is_single = part.sample.is_scalar() && parts.len() > 1;
            extremes.push(if is_single {
                self.numbers(part)
            } else {
                self.extreme(function, part)
            }?);
        }
        extremes.into_iter().reduce(|a, b| self.builder.itemwise(function, &[a, b]))
    }
}
