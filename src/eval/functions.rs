//! Applies the function that a step was given.

use super::Outcome;
use super::captures::Capture;
use super::cursor::{Cursor, Scope};
use super::grid::Sheet;
use super::layout::{Axis, Layout, own_axes};
use super::store::{Scratch, Store};
use super::worker::Worker;
use crate::check::program::Block;
use crate::steps::Heed;
use crate::value::Value;

impl Cursor<'_> {
    /// To each input, as a grid over them would.
    pub(super) fn apply(
        &self,
        function: &Block,
        captures: &[Capture],
        inputs: Vec<Value>,
    ) -> Outcome<Vec<Value>> {
        let layout = Layout::over(function, inputs)?;
        self.enter(function, captures, |scope| {
            let mut columns = Sheet::new(scope, &layout).columns(|_| true, self.worker)?;
            Ok(columns[function.bindings[0].1].take().unwrap_or_default())
        })
    }

    /// To one set of arguments after another. What does not depend on them is computed once.
    pub(super) fn in_turn<'b>(
        &'b self,
        block: &'b Block,
        captures: &'b [Capture],
        heed: Heed,
    ) -> impl FnMut(&[Value]) -> Outcome + 'b {
        let outer: Vec<_> = self.fixed_axes().take(block.first_axis).collect();
        let mut axes: Vec<Axis> = block.axes.iter().map(|_| Axis::single()).collect();
        let (places, mut scratch) = (vec![0; axes.len()], Scratch::new(block.locals.len()));
        let unheard = (heed == Heed::Nothing).then(Worker::default);
        move |args| {
            axes.iter_mut().zip(args).for_each(|(axis, arg)| axis.values[0] = arg.clone());
            scratch.forget(|local| own_axes(block, block.locals[local].varies) != 0);
            let scope = &Scope {
                block,
                captures,
                outer: &outer,
                axes: &axes,
                is_repeated: true,
                ..*self.scope
            };
            let worker = unheard.as_ref().unwrap_or(self.worker);
            let cursor = Cursor { scope, places: &places, store: Store::Single(&scratch), worker };
            cursor.local(block.bindings[0].1).cloned()
        }
    }
}
