//! Compiles the moves of a value between its two forms: numbers in the machine, and a [`Value`] in
//! a variable, as the interpreter has it.

use fracpipe_machine::Operand;

use super::compiler::{Compiler, Outcome, Refusal, Shared};
use super::program::{Action, Compiled, Place};
use crate::check::program::Node;
use crate::value::Value;

impl Compiler<'_, '_> {
    /// Puts a value's numbers in the machine, if it has only numbers and is regular.
    pub(super) fn numbers(&mut self, value: &Compiled) -> Option<Operand> {
        let (sample, (number, home)) = (&value.sample, value.origin);
        let address = match (&value.place, sample) {
            (Place::Numbers(operand), _) => return Some(*operand),
            _ if value.is_irregular => return None,
            (Place::Fixed, Value::Series(series)) => series.values().as_ptr().addr(),
            (Place::Fixed, Value::List(items)) => items.as_ptr().addr(),
            (Place::Fixed, _) => return Some(self.builder.constant(&sample.numbers()?)),
            (Place::Parts(parts), _) => {
                sample.numbers()?;
                let joined = self.once(Shared::Joined(number), home, |compiler| {
                    let parts = compiler.all_numbers(parts.iter()).ok_or(Refusal::Never)?;
                    let operand = compiler.builder.join(&parts);
                    Ok(compiler.value(Value::Nothing, Place::Numbers(operand)))
                });
                return self.numbers(&joined.ok()?);
            }
            (Place::Variable { .. }, _) => {
                return self.loaded(value).and_then(|loaded| self.numbers(&loaded));
            }
        };
        if !self.constants.contains_key(&address) {
            self.constants
                .insert(address, (sample.clone(), self.builder.constant(&sample.numbers()?)));
        }
        Some(self.constants[&address].1)
    }

    /// Copies a value from its variable to the machine.
    fn loaded(&mut self, value: &Compiled) -> Option<Compiled> {
        let (sample, (number, home)) = (&value.sample, value.origin);
        let loaded = self.once(Shared::Moved(number), home, |compiler| {
            let length = sample
                .numbers()
                .filter(|_| sample.is_like(sample, None))
                .ok_or(Refusal::Never)?
                .len();
            let is_series = sample.as_series().is_some();
            let all =
                compiler.act(Action::Load(value.clone()), &[], length + usize::from(is_series));
            let rounding = is_series.then(|| all.part(length, 1));
            Ok(Compiled {
                rounding,
                ..compiler.value(Value::Nothing, Place::Numbers(all.part(0, length)))
            })
        });
        loaded.ok()
    }

    /// Copies the field that `node` reads from a record in a variable to the machine, if it is a
    /// scalar or a list of them, and may differ between samples of one length.
    pub(super) fn loaded_field(
        &mut self,
        node: &Node,
        record: &Compiled,
        field: usize,
    ) -> Option<Compiled> {
        let (&Place::Variable { index, .. }, Value::Record(sample)) =
            (&record.place, &record.sample)
        else {
            return None;
        };
        let (kind, sample, source) = (sample.kind, &sample.values[field], node.address());
        let is_regular = !self.is_irregular(source) && (sample.is_scalar() || !record.is_irregular);
        if !is_regular
            || sample.as_series().is_some()
            || kind.fields[field].role.follows_from_length()
        {
            return None;
        }
        let length = sample.numbers()?.len();
        let expected = self.value(sample.clone(), Place::Variable { index, source });
        let numbers = self.act(Action::LoadField(expected, kind, field), &[], length);
        Some(self.value(sample.clone(), Place::Numbers(numbers)))
    }

    /// The rounding error of a value whose [numbers](Self::numbers) are in the machine. It is
    /// negative for anything but a series, which says that the value counts as exact.
    pub(super) fn rounding(&mut self, value: &Compiled) -> Operand {
        let (known, otherwise) = match (&value.place, &value.sample) {
            (Place::Fixed, Value::Series(series)) => (None, series.rounding()),
            (Place::Variable { .. }, Value::Series(_)) => {
                (self.loaded(value).and_then(|loaded| loaded.rounding), 0.0)
            }
            (_, Value::Series(_)) => (value.rounding, 0.0),
            _ => (None, -1.0),
        };
        known.unwrap_or_else(|| self.builder.constant(&[otherwise]))
    }

    /// Gives a value as the interpreter has it: fixed, or in a variable.
    pub(super) fn stored(&mut self, value: &Compiled) -> Outcome {
        if let Place::Fixed | Place::Variable { .. } = value.place {
            return Ok(value.clone());
        }
        let (number, home) = value.origin;
        self.once(Shared::Moved(number), home, |compiler| {
            let (index, mut inputs) = (compiler.new_variable(&value.sample), Vec::new());
            compiler.collect_numbers(value, &mut inputs);
            compiler.act(Action::Store(value.clone(), index), &inputs, 0);
            // No node is the source of this variable, since it is always like its sample.
            Ok(compiler.value(value.sample.clone(), Place::Variable { index, source: 0 }))
        })
    }

    /// Adds to `inputs` all that the machine holds of a value.
    fn collect_numbers(&mut self, value: &Compiled, inputs: &mut Vec<Operand>) {
        match &value.place {
            Place::Numbers(operand) => {
                inputs.push(*operand);
                inputs.extend(value.sample.as_series().map(|_| self.rounding(value)));
            }
            Place::Parts(parts) => parts.iter().for_each(|part| self.collect_numbers(part, inputs)),
            _ => {}
        }
    }
}
