//! Shortens the lists of instructions of a finished program, without changing a bit of any result.

use crate::Itemwise::{self, *};
use crate::instruction::{Instruction, Instructions, Operation};
use crate::itemwise::Formula;

/// Drops each instruction whose result is optional and unread, and merges an operation into the
/// only one that reads its result. `is_optional` has an item for each register.
pub(crate) fn simplify(lists: &mut [Instructions], is_optional: &[bool]) {
    // The list and the index of the instruction that writes each register, and how often it is
    // read.
    let (mut writers, mut reads) = (vec![None; is_optional.len()], vec![0_u32; is_optional.len()]);
    for (list, items) in lists.iter().enumerate() {
        for (index, instruction) in items.instructions.iter().enumerate() {
            writers[instruction.result.register as usize] = Some((list, index));
            instruction.inputs.iter().for_each(|input| reads[input.register as usize] += 1);
        }
    }
    // An instruction reads only registers that were made before its own.
    for register in (0..reads.len()).rev() {
        if is_optional[register]
            && reads[register] == 0
            && let Some((list, index)) = writers[register].take()
        {
            lists[list].instructions[index]
                .inputs
                .iter()
                .for_each(|input| reads[input.register as usize] -= 1);
        }
    }
    for (list, Instructions { instructions, .. }) in lists.iter_mut().enumerate() {
        for index in 0..instructions.len() {
            let (earlier, later) = instructions.split_at_mut(index);
            for side in 0..later[0].inputs.len().min(2) {
                let register = later[0].inputs[side].register as usize;
                if let Some((_, source)) =
                    writers[register].filter(|(writer, _)| *writer == list && reads[register] == 1)
                    && absorb(&mut later[0], side, &earlier[source])
                {
                    writers[register] = None;
                    break;
                }
            }
        }
        instructions.retain(|instruction| writers[instruction.result.register as usize].is_some());
    }
}

/// Has `reader` itself compute its input on this `side`, as `source` does, and returns true if it
/// can. A number that is not finite must still reach the result, so the input cannot be a divisor.
fn absorb(reader: &mut Instruction, side: usize, source: &Instruction) -> bool {
    let basic = |instruction: &Instruction| -> Option<Itemwise> {
        let Operation::Itemwise(Formula { first, second: None }) = instruction.operation else {
            return None;
        };
        matches!(first, Add | Subtract | Multiply | Divide).then_some(first)
    };
    let Some(first) = basic(source).filter(|_| reader.inputs[side] == source.result) else {
        return false;
    };
    let (a, b) = (source.inputs[0], source.inputs[1]);
    let second = match (basic(reader), side) {
        (None, _)
            if matches!(reader.operation, Operation::Sum)
                && first == Multiply
                && a.length == b.length =>
        {
            (reader.operation, reader.inputs) = (Operation::Dot, source.inputs.clone());
            return true;
        }
        _ if reader.result.length != source.result.length => return false,
        (None, _) | (Some(Divide), 1) => return false,
        (Some(Subtract), 1) => SubtractFrom,
        (Some(second), _) => second,
    };
    reader.inputs = [a, b, reader.inputs[1 - side]].into();
    reader.operation = Operation::Itemwise(Formula { first, second: Some(second) });
    true
}
