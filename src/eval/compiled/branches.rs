//! Compiles `if`, `and` and `or` on a condition that differs between runs.
//!
//! Each *arm* of the branch gets a list of instructions. The sample run takes one of them. The
//! other is compiled from the same samples, on which some of its operations may fail. It may also
//! be rare, so a function or a generator in it is not compiled until many runs have taken it.

use fracpipe_machine::{List, Operand};

use super::compiler::{Compiler, Outcome, Refusal};
use super::program::{Action, Compiled, Finding, Place};
use crate::check::program::Node;
use crate::value::Value;

/// A branch whose arms have been compiled.
struct Branch<'n> {
    node: &'n Node,
    condition: Operand,
    /// The arm for a true condition, and that for a false one.
    lists: [List; 2],
    /// The index of the arm that the sample run takes.
    taken: usize,
}

impl Compiler<'_, '_> {
    /// Compiles a choice at `node`. `arm` compiles the value for one outcome of the `condition`.
    pub(super) fn branch(
        &mut self,
        node: &Node,
        condition: Compiled,
        arm: &dyn Fn(&mut Self, bool) -> Outcome,
    ) -> Outcome {
        let condition = self.assumed_like(condition, &Value::Bool(false));
        let Value::Bool(holds) = condition.sample else { return Err(Refusal::NotYet) };
        if condition.is_fixed() {
            return arm(self, holds);
        }
        let condition = self.numbers(&condition).ok_or(Refusal::NotYet)?;
        let lists = [(); 2].map(|()| self.builder.new_list(self.builder.current));
        let (taken, was_untaken, mut values) = (usize::from(!holds), self.is_untaken, [None, None]);
        let outer_arms = self.rare_arms.len();
        for side in [taken, 1 - taken] {
            self.is_untaken |= side != taken;
            let finding = Finding::IsOftenTaken(node.address(), side);
            if side != taken && !self.findings.contains(&finding) {
                self.rare_arms.push(finding);
            }
            let outcome = self.within(lists[side], |compiler| arm(compiler, side == 0));
            self.rare_arms.truncate(outer_arms);
            match outcome {
                Ok(value) => values[side] = Some(value),
                Err(Refusal::NotYet) => {
                    _ = self.within(lists[side], |inner| inner.act(Action::Exit, &[], 0))
                }
                Err(Refusal::Never) => return Err(Refusal::Never),
            }
        }
        self.is_untaken = was_untaken;
        self.builder.branch(condition, lists);
        match values {
            [Some(then), Some(otherwise)] => {
                self.merged(&Branch { node, condition, lists, taken }, [then, otherwise])
            }
            [then, otherwise] => then.or(otherwise).ok_or(Refusal::NotYet),
        }
    }

    /// The value of whichever arm a run has taken.
    fn merged(&mut self, branch: &Branch, mut values: [Compiled; 2]) -> Outcome {
        let (sample, other) = (values[branch.taken].sample.clone(), 1 - branch.taken);
        values[other] = self.assumed_like(values[other].clone(), &sample);
        let [then, otherwise] = &values;
        if let (Value::Map(first), Value::Map(second)) = (&then.sample, &otherwise.sample)
            && first.iter().map(|(key, _)| key).eq(second.iter().map(|(key, _)| key))
            && let (Some(then), Some(otherwise)) = (self.entries(then), self.entries(otherwise))
        {
            let parts =
                then.into_iter().zip(otherwise).map(|pair| self.merged(branch, pair.into()));
            return parts.collect::<Outcome<_>>().map(|parts| self.parts(sample, parts));
        }
        if then.window_offset == otherwise.window_offset
            && then.sample.is_like(&otherwise.sample, None)
            && let [Some(first), Some(second)] = [0, 1].map(|side| {
                let value = &values[side];
                self.within(branch.lists[side], |inner| {
                    Some([inner.numbers(value)?, inner.rounding(value)])
                })
            })
        {
            let [numbers, rounding] = [0, 1]
                .map(|part| self.builder.choose([branch.condition, first[part], second[part]]));
            self.has_varying_names |= then.has_label();
            let (rounding, window_offset) = (Some(rounding), then.window_offset);
            return Ok(Compiled {
                rounding,
                window_offset,
                ..self.value(sample, Place::Numbers(numbers))
            });
        }
        let [then, otherwise] =
            [0, 1].map(|side| self.within(branch.lists[side], |inner| inner.stored(&values[side])));
        let (chosen, index) = self.variable(branch.node, sample, true);
        for (list, value) in branch.lists.into_iter().zip([then?, otherwise?]) {
            self.within(list, |inner| inner.act(Action::Store(value, index), &[], 0));
        }
        Ok(chosen)
    }

    /// The entries of a map, unless it is in a variable.
    fn entries(&mut self, map: &Compiled) -> Option<Vec<Compiled>> {
        match (&map.place, &map.sample) {
            (Place::Parts(parts), _) => Some(parts.to_vec()),
            (Place::Fixed, Value::Map(entries)) => {
                Some(entries.iter().map(|(_, value)| self.fixed(value.clone())).collect())
            }
            _ => None,
        }
    }

    /// A value that has no sample is taken to be like this number or truth value, as runs will
    /// check.
    fn assumed_like(&mut self, value: Compiled, guess: &Value) -> Compiled {
        let (Value::Nothing, &Place::Variable { source, .. }, true) =
            (&value.sample, &value.place, guess.is_scalar())
        else {
            return value;
        };
        let (is_irregular, origin) = (self.is_irregular(source), (self.number(), value.origin.1));
        Compiled { sample: guess.clone(), is_irregular, origin, ..value }
    }
}
