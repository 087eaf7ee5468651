//! Applies a function that a script passes to a built-in function, such as `rolling` (which applies
//! it to each window of a series) or `minimise`. This is part of the interpreter.
//!
//! The function has been made a *block*, like the body of a `for` loop, with one *axis*
//! (loop variable) for each parameter. Its *locals* are the numbered values that it computes and
//! stores. Its only *binding* (output) says which local is the function's value. Its *captures* are
//! the values that it takes from the code around it.

use std::cell::RefCell;

use super::EvalResult;
use super::captures::Capture;
use super::compiled::{CompiledFunction, FunctionUse};
use super::evaluator::{BlockScope, Evaluator};
use super::grid::GridRun;
use super::layout::{AxisValues, GridLayout, block_axes};
use super::store::{ScratchSlots, SlotStore};
use super::worker::Worker;
use crate::check::program::{NestedBlock, Varies};
use crate::steps::FunctionLogging;
use crate::value::Value;

impl Evaluator<'_> {
    /// Applies a function of one argument to each input, as a `for` over the inputs would, and so
    /// on all cores where that pays. `supplier` is what the call that gives the inputs varies with.
    pub(super) fn apply(
        &self,
        nested: &NestedBlock,
        captures: &[Capture],
        supplier: Varies,
        inputs: Vec<Value>,
    ) -> EvalResult<Vec<Value>> {
        // In a replication, the windows need no rows, unless those are to seed draws.
        if self.scope.is_repeated && supplier.is_random() && !nested.draws() {
            let fresh = CompiledFunction::new(nested, FunctionUse::Windows, inputs.len());
            let mut call = self.in_turn((fresh, None), captures, supplier, FunctionLogging::Logged);
            return inputs.chunks(1).map(&mut call).collect();
        }
        let (function, rows) = (&nested.block, Vec::from_iter(0..inputs.len()));
        let layout = GridLayout::over(function, inputs)?;
        self.enter(function, captures, |scope| {
            let grid_run = GridRun::new(&BlockScope { supplier, ..*scope }, &layout);
            // What is the same for all inputs is computed first, so that no two threads both do it.
            grid_run.columns(|local| block_axes(function, local.varies) == 0, self.worker)?;
            let start = |calls| CompiledFunction::new(nested, FunctionUse::Windows, calls);
            grid_run.map_rows((&rows, "windows"), self.worker, start, CompiledFunction::call)
        })
    }

    /// Gives a closure that applies the function to one set of arguments after another, as a search
    /// or a recursion needs. What does not depend on the arguments is computed only once. `logging`
    /// says whether the function's warnings are logged or discarded, and `supplier` is what the
    /// call that gives the arguments varies with. The function is `kept` if that can serve this
    /// call of the step, and otherwise `fresh`.
    pub(super) fn in_turn<'b, 'k>(
        &'b self,
        (mut fresh, kept): (CompiledFunction<'b>, Option<&'b RefCell<CompiledFunction<'k>>>),
        captures: &'b [Capture],
        supplier: Varies,
        logging: FunctionLogging,
    ) -> impl FnMut(&[Value]) -> EvalResult + 'b {
        let block = &fresh.function.block;
        // `outer` has the current values of the variables of the loops around the function. Each of
        // its own axes holds a single value, the current argument, and `scratch` stores its locals.
        let outer: Vec<_> = self.bound_axes().take(block.first_axis).collect();
        let mut axes: Vec<AxisValues> = block.axes.iter().map(|_| AxisValues::single()).collect();
        let (value_indices, mut scratch) =
            (vec![0; axes.len()], ScratchSlots::new(block.locals.len()));
        // A worker holds a thread's log of warnings, so a spare one swallows them.
        let discarding_worker = (logging == FunctionLogging::Silent).then(Worker::default);
        let kept = kept.filter(|kept| kept.borrow_mut().restart(captures, logging));
        move |args| {
            axes.iter_mut().zip(args).for_each(|(axis, arg)| axis.values[0] = arg.clone());
            // Forget each local that depends on a parameter: `block_axes` has a bit for each such.
            scratch.forget(|local| block_axes(block, block.locals[local].varies) != 0);
            let scope = &BlockScope {
                block,
                captures,
                outer: &outer,
                axes: &axes,
                supplier,
                // One of many short runs stays on this thread, and skips the cache on disk.
                is_repeated: true,
                ..*self.scope
            };
            let worker = discarding_worker.as_ref().unwrap_or(self.worker);
            let evaluator = Evaluator {
                scope,
                value_indices: &value_indices,
                store: SlotStore::Single(&scratch),
                worker,
            };
            match kept {
                Some(kept) => kept.borrow_mut().call(&evaluator),
                None => fresh.call(&evaluator),
            }
        }
    }
}
