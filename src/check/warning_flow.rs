//! Finds the parts of a script's values that are computed from the field `.warnings` of a result.
//!
//! The checks behind the warnings may change between versions of fracpipe, and so may whatever a
//! script computes from them. The command `verify`, which compares stored results with a new run,
//! uses this pass to tell such values from those that every version must reproduce.
//!
//! The pass runs over the checked program, without any data. It tells apart the entries of a map
//! and the columns of a *grid* (the result of a `for` or a `simulate`), but not the items of a list
//! or the rows of a grid. The result of a *step* (built-in function) depends as a whole on all its
//! arguments, except that `count` reads no column and `table` only those that it is told to show.

use std::collections::BTreeMap;

use super::program::{CheckedBlock, NestedBlock, Node, Op, Program, Root, StepCall};
use crate::value::{Value, WARNINGS};

/// Parts are told apart in this many levels of maps and grids. The limit bounds their number in a
/// script that nests a value in itself again and again.
const DEEPEST_NESTING: usize = 6;
/// The parameters of `table` whose values name the columns of a grid that it shows.
const COLUMN_PARAMETERS: [&str; 7] =
    ["rows", "columns", "cells", "panels", "beneath", "beside", "mark"];

/// How much of a value is computed from warnings.
#[derive(Clone, Default)]
pub(crate) enum Dependence {
    #[default]
    Independent,
    /// Each named entry or column depends on warnings as it says, and no other part does.
    Parts {
        parts: BTreeMap<String, Dependence>,
        /// True for a list or a grid, each of whose items or rows has these parts.
        has_items: bool,
    },
    Whole,
}

impl Dependence {
    /// True if any part of the value depends on warnings.
    pub(crate) fn is_dependent(&self) -> bool {
        match self {
            Self::Independent => false,
            Self::Parts { parts, .. } => parts.values().any(Self::is_dependent),
            Self::Whole => true,
        }
    }

    fn whole_if(is_dependent: bool) -> Self {
        if is_dependent { Self::Whole } else { Self::Independent }
    }

    /// The dependence of a map or a grid with these entries or columns.
    fn of_parts(parts: impl Iterator<Item = (String, Self)>, has_items: bool) -> Self {
        // A part that the script itself calls `warnings` is kept, to tell it from a result's field.
        let kept = parts
            .filter(|(name, part)| name == WARNINGS.name || !matches!(part, Self::Independent));
        let parts: BTreeMap<_, _> = kept.collect();
        match parts.is_empty() {
            true => Self::Independent,
            false => Self::Parts { parts, has_items }.cut_to(DEEPEST_NESTING),
        }
    }

    /// This dependence, with no parts told apart below `depth` levels.
    fn cut_to(self, depth: usize) -> Self {
        match self {
            Self::Parts { parts, has_items } if depth > 0 => {
                let cut = parts.into_iter().map(|(name, part)| (name, part.cut_to(depth - 1)));
                Self::Parts { parts: cut.collect(), has_items }
            }
            other => Self::whole_if(other.is_dependent()),
        }
    }

    /// The dependence of a value that may be either this one or `other`.
    fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::Independent, either) | (either, Self::Independent) => either,
            (Self::Parts { mut parts, has_items }, Self::Parts { parts: others, .. }) => {
                for (name, part) in others {
                    let joined = parts.remove(&name).unwrap_or_default().or(part);
                    parts.insert(name, joined);
                }
                Self::Parts { parts, has_items }
            }
            _ => Self::Whole,
        }
    }

    /// The dependence of a list of such values.
    fn listed(self) -> Self {
        match self {
            Self::Parts { parts, .. } => Self::Parts { parts, has_items: true },
            other => other,
        }
    }

    /// The dependence of any one item of a list, row of a grid, or entry of a map.
    fn any_item(self) -> Self {
        match self {
            Self::Parts { parts, has_items: true } => Self::Parts { parts, has_items: false },
            Self::Parts { parts, .. } => parts.into_values().fold(Self::Independent, Self::or),
            other => other,
        }
    }

    /// The dependence of the field, entry or column called `name`.
    fn field(self, name: &str) -> Self {
        match self {
            Self::Whole => Self::Whole,
            Self::Parts { mut parts, has_items } if parts.contains_key(name) => {
                let part = parts.remove(name).unwrap_or_default();
                if has_items { part.listed() } else { part }
            }
            _ => Self::whole_if(name == WARNINGS.name),
        }
    }
}

/// What a script computes from warnings.
#[derive(Default)]
pub(crate) struct WarningFlow {
    /// The dependence of each top-level value, by its name.
    pub(crate) values: BTreeMap<String, Dependence>,
    /// For the report as a whole, whether any of its lines depends on warnings.
    pub(crate) reaches_report: bool,
}

impl WarningFlow {
    pub(crate) fn of(program: &Program) -> Self {
        let mut globals = vec![Dependence::Independent; program.globals.len()];
        for &index in &program.order {
            globals[index] = of_root(&program.globals[index].value, &globals);
        }
        let mut reported = program
            .report
            .iter()
            .flat_map(|report| report.items.iter().map(|item| &item.value).chain([&report.title]));
        let reaches_report = reported.any(|root| of_root(root, &globals).is_dependent());
        let names = program.globals.iter().map(|global| global.name.clone());
        Self { values: names.zip(globals).collect(), reaches_report }
    }
}

/// The dependence of a top-level expression, given that of the top-level values that it reads.
fn of_root(root: &Root, globals: &[Dependence]) -> Dependence {
    let mut scope = Scope { globals, ..Scope::default() };
    scope.add_locals(&root.block, root.block.locals.len());
    scope.node(&root.node)
}

/// The dependence of each variable that the code of one block can read.
#[derive(Default)]
struct Scope<'a> {
    globals: &'a [Dependence],
    /// The block's loop variables.
    axes: Vec<Dependence>,
    /// The values that the block takes from the code around it.
    captures: Vec<Dependence>,
    /// The values that the block stores.
    locals: Vec<Dependence>,
    /// One bit for each loop variable in scope that depends on warnings, the outermost first.
    dependent_axes: u32,
}

impl Scope<'_> {
    /// Adds the locals of `block` until the scope has `count` of them.
    fn add_locals(&mut self, block: &CheckedBlock, count: usize) {
        for local in block.locals.iter().take(count).skip(self.locals.len()) {
            let dependence = self.node(local);
            self.locals.push(dependence);
        }
    }

    fn any_is_dependent<'n>(&self, nodes: impl IntoIterator<Item = &'n Node>) -> bool {
        nodes.into_iter().any(|node| self.node(node).is_dependent())
    }

    fn node(&self, node: &Node) -> Dependence {
        let variable =
            |all: &[Dependence], index: &usize| all.get(*index).cloned().unwrap_or_default();
        let either = |all: Dependence, node: &Node| all.or(self.node(node));
        match &node.op {
            Op::Global(index) => variable(self.globals, index),
            Op::Axis(index) => variable(&self.axes, index),
            Op::Captured(index) => variable(&self.captures, index),
            Op::Local(index) => variable(&self.locals, index),
            Op::List(items) => items.iter().fold(Dependence::Independent, either).listed(),
            Op::Map(entries) => {
                let parts =
                    entries.iter().map(|(key, value)| (key.as_str().to_string(), self.node(value)));
                Dependence::of_parts(parts, false)
            }
            Op::Field(target, name, _) => self.node(target).field(name),
            Op::Index(pair) => match &pair[1].op {
                Op::Constant(Value::Text(name)) => self.node(&pair[0]).field(&name.as_str()),
                _ if self.any_is_dependent([&pair[1]]) => Dependence::Whole,
                _ => self.node(&pair[0]).any_item(),
            },
            Op::If(parts) => {
                let chosen = Dependence::whole_if(self.any_is_dependent([&parts[0]]));
                parts[1..].iter().fold(chosen, either)
            }
            Op::Pick(grid, wanted) => {
                let keys = wanted.iter().map(|(_, key)| key);
                either(Dependence::whole_if(self.any_is_dependent(keys)), grid)
            }
            Op::Call(call) => Dependence::whole_if(self.is_call_dependent(call)),
            Op::Block(nested) => self.block(nested),
            _ => Dependence::whole_if(self.any_is_dependent(node.operands())),
        }
    }

    /// The dependence of the grid that a loop gives, or of the values of a function.
    fn block(&self, nested: &NestedBlock) -> Dependence {
        let block = &nested.block;
        let mut scope = Scope {
            globals: self.globals,
            captures: nested.captures.iter().map(|capture| self.node(capture)).collect(),
            dependent_axes: self.dependent_axes,
            ..Scope::default()
        };
        let mut columns = Vec::new();
        for (position, axis) in (block.first_axis..).zip(&block.axes) {
            // A function that is called among the values of an axis stores locals in the block.
            for part in axis.values.parts() {
                if let Op::Local(local) = part.op {
                    scope.add_locals(block, local + 1);
                }
            }
            let value = scope.node(&axis.values).any_item();
            if value.is_dependent() {
                scope.dependent_axes |= 1_u32.checked_shl(position as u32).unwrap_or(0);
            }
            columns.push((axis.name.clone(), value.clone()));
            scope.axes.push(value);
        }
        scope.add_locals(block, block.locals.len());
        // If warnings decide which rows there are, no row can be compared with a stored one.
        if scope.axes.iter().any(|axis| matches!(axis, Dependence::Whole))
            || scope.any_is_dependent(&block.filter)
        {
            return Dependence::Whole;
        }
        let reps = nested.simulation.as_ref().filter(|run| self.any_is_dependent([&run.reps]));
        for binding in &block.bindings {
            let depth = block.locals[binding.local].varies.simulations;
            let summary = Dependence::whole_if(reps.is_some_and(|run| run.depth == depth));
            columns.push((binding.name.clone(), summary.or(scope.locals[binding.local].clone())));
        }
        Dependence::of_parts(columns.into_iter(), !block.axes.is_empty())
    }

    fn is_call_dependent(&self, call: &StepCall) -> bool {
        // The values of loop variables go into the seeds of random draws.
        let has_dependent_seed =
            call.stream != 0 && call.stream_axes.axes & self.dependent_axes != 0;
        let is_argument_dependent =
            |(index, argument): (usize, &Node)| match (call.step.name, &argument.op) {
                ("count", _) => matches!(self.node(argument), Dependence::Whole),
                ("table", Op::List(contents)) if index == 0 && contents.len() == 1 => {
                    shows_dependent_column(call, self.node(&contents[0]))
                }
                _ => self.node(argument).is_dependent(),
            };
        has_dependent_seed
            || call.args.iter().enumerate().any(is_argument_dependent)
            || call.function.as_ref().is_some_and(|function| self.block(function).is_dependent())
    }
}

/// Whether a call of `table` may show a part of its one argument `contents` that depends on
/// warnings. A table that does not name its `cells` in the call itself may show every part.
fn shows_dependent_column(call: &StepCall, contents: Dependence) -> bool {
    let mut paths = Vec::new();
    let mut are_all_named = matches!(contents, Dependence::Parts { has_items: true, .. });
    for (param, argument) in call.step.params.iter().zip(&call.args) {
        if !COLUMN_PARAMETERS.contains(&param.name) {
            continue;
        }
        let count = paths.len();
        for part in argument.parts() {
            match &part.op {
                Op::Constant(value) => add_texts(value, &mut paths),
                Op::List(_) | Op::Map(_) => {}
                _ => are_all_named = false,
            }
        }
        are_all_named &= param.name != "cells" || paths.len() > count;
    }
    let is_dependent =
        |path: &String| path.split('.').fold(contents.clone(), Dependence::field).is_dependent();
    paths.iter().any(is_dependent) || !are_all_named && contents.is_dependent()
}

/// Adds each text within `value` to `texts`.
fn add_texts(value: &Value, texts: &mut Vec<String>) {
    match value {
        Value::Text(text) => texts.push(text.as_str().to_string()),
        Value::List(items) => items.iter().for_each(|item| add_texts(item, texts)),
        Value::Map(entries) => entries.iter().for_each(|(_, entry)| add_texts(entry, texts)),
        _ => {}
    }
}
