//! The instructions of the machine.
//!
//! A *register* is an array of a fixed length, which one instruction writes and later ones read.
//! Each run has its own copy, unless the register is a constant. Instructions are kept in *lists*.
//! The first list is the program, and the others are run by a branch, a loop or a call.

use smallvec::SmallVec;

use crate::Itemwise;
use crate::itemwise::Formula;

/// A stretch of a register.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Operand {
    pub(crate) register: u32,
    /// The index of the first number: in the register, or in memory once the machine is made.
    pub(crate) offset: u32,
    pub(crate) length: u32,
    /// The distance in memory from one lane to the next, which is 0 for a constant.
    pub(crate) stride: u32,
}

impl Operand {
    /// How many numbers the operand has.
    pub fn length(self) -> usize {
        self.length as usize
    }

    /// The index in the machine's memory of the operand's first number in a lane.
    #[inline(always)]
    pub(crate) fn start(self, lane: usize) -> usize {
        self.offset as usize + lane * self.stride as usize
    }

    /// The `length` numbers of this operand from the index `start` on.
    pub fn part(self, start: usize, length: usize) -> Self {
        assert!(start + length <= self.length(), "a part lies within the whole");
        Self { offset: self.offset + start as u32, length: length as u32, ..self }
    }
}

/// Identifies a list of instructions. The default is the first list.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct List(pub(crate) usize);

/// A function `(inputs, seed, results)` of up to two arrays and the seed of its random draws. It
/// reports a failure by a result that is not finite.
pub type Kernel = Box<dyn Fn([&[f64]; 2], u64, &mut [f64]) + Send>;

/// What an instruction does with its inputs.
pub(crate) enum Operation {
    Itemwise(Formula),
    /// Estimates the rounding error of a function's result. The inputs are two operands, the error
    /// of each, and that result. A negative error stands for an exact number.
    RoundingError(Itemwise),
    Sum,
    /// The sum of the products of two inputs, with the same bits as multiplying and then summing.
    Dot,
    /// Copies the inputs, one after another.
    Join,
    /// Takes the item of the first input whose position, counted from 1, is the second input.
    Pick,
    /// Runs a kernel. One that draws random numbers has the key of its stream.
    Kernel(Kernel, Option<u64>),
    /// Asks the host to perform its action with this number.
    Host(usize),
    /// Runs the first list in the lanes where the input is true, and the second in the others.
    Branch([List; 2]),
    /// Runs a list in the lanes where it has not yet run since its parent started.
    Once(List),
    /// Runs a list for each item of the first input. The other inputs are the starting value, the
    /// two registers in which the list finds the previous result and the item, and its result.
    Recursion(List),
}

pub(crate) struct Instruction {
    pub(crate) operation: Operation,
    pub(crate) inputs: SmallVec<[Operand; 3]>,
    /// A whole register, which is empty if the instruction gives no numbers.
    pub(crate) result: Operand,
}

/// A list of instructions.
#[derive(Default)]
pub(crate) struct Instructions {
    pub(crate) instructions: Vec<Instruction>,
    /// The list whose results so far are sure to be there when this one runs.
    pub(crate) parent: List,
    /// True if an [`Operation::Once`] runs this list.
    pub(crate) is_run_once: bool,
    /// The lists with this parent that are run by [`Operation::Once`].
    pub(crate) run_once: Vec<List>,
}
