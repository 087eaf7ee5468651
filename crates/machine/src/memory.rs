//! Gives each register its place in the machine's memory.
//!
//! The memory starts with the constants. After them, each register has its numbers for the first
//! lane, then for the second, and so on. The lanes of a single number are thus neighbours, and one
//! vector instruction serves eight runs. A register gives its place to a later one once it has been
//! read for the last time, which keeps the work in the processor's fastest cache.

use fracpipe_stats::numeric::lanes::LANES;

use crate::instruction::Instructions;

/// Where a register lies in memory.
#[derive(Clone, Copy, Default)]
pub(crate) struct Location {
    /// The index of the first number of the first lane.
    pub(crate) start: usize,
    /// The distance from one lane to the next, which is 0 for a constant.
    pub(crate) stride: usize,
}

impl Location {
    /// The location of a register with a copy in each lane, before it has been given a place.
    pub(crate) fn unplaced(length: usize) -> Self {
        // Each lane of a long array starts on the boundary of a vector. Lanes that lay a large
        // power of two apart would compete for one part of the cache.
        let stride = match length.next_multiple_of(LANES) {
            _ if length < LANES => length.max(1),
            padded if padded % (8 * LANES) == 0 => padded + LANES,
            padded => padded,
        };
        Self { start: 0, stride }
    }
}

/// Sets the start of each register that is not a constant, as if there were one lane and no
/// constants, and returns the size of that memory.
pub(crate) fn place(lists: &[Instructions], registers: &mut [Location]) -> usize {
    // For each register, the list that writes it, and the index there of the last instruction that
    // uses it. A register that any other list reads keeps its place for good, and has `None`.
    let mut last_uses: Vec<Option<(usize, usize)>> = vec![None; registers.len()];
    let all = || {
        let numbered = lists.iter().enumerate();
        numbered.flat_map(|(list, items)| (0..).map(move |at| (list, at)).zip(&items.instructions))
    };
    all().for_each(|(at, instruction)| last_uses[instruction.result.register as usize] = Some(at));
    let mut is_read = vec![false; registers.len()];
    for ((list, index), instruction) in all() {
        for register in instruction.inputs.iter().map(|input| input.register as usize) {
            let last_use = &mut last_uses[register];
            *last_use = last_use.filter(|(writer, _)| *writer == list).map(|_| (list, index));
            is_read[register] = true;
        }
    }

    let mut size = 0_usize;
    let mut extend = |length: usize| {
        let start = size.next_multiple_of(if length < LANES { 1 } else { LANES });
        size = start + length;
        start
    };
    for (index, register) in registers.iter_mut().enumerate() {
        if register.stride > 0 && is_read[index] && last_uses[index].is_none() {
            register.start = extend(register.stride);
        }
    }
    // The places that are free again in the current list, by the power of two that they can hold.
    let mut free: [Vec<usize>; 32] = Default::default();
    let class = |register: &Location| register.stride.next_power_of_two().ilog2() as usize;
    for (at @ (_, index), instruction) in all() {
        if index == 0 {
            free.iter_mut().for_each(Vec::clear);
        }
        let result = instruction.result.register as usize;
        if last_uses[result].is_some() {
            let class = class(&registers[result]);
            let capacity = Location::unplaced(1 << class).stride;
            registers[result].start = free[class].pop().unwrap_or_else(|| extend(capacity));
        }
        for operand in instruction.inputs.iter().chain([&instruction.result]) {
            let register = operand.register as usize;
            if last_uses[register].take_if(|last_use| *last_use == at).is_some() {
                free[class(&registers[register])].push(registers[register].start);
            }
        }
    }
    size
}
