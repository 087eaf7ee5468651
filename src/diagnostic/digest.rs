//! Groups the warnings of a run, so that the terminal and the report say each thing once.
//!
//! A *binding* is a top-level `name = value` of the script, and a *cell* is one combination of the
//! values of the loop variables around a call. The interpreter gives a warning for each call and
//! each wording. A [`WarningGroup`] joins the warnings of one kind in one binding, and a *topic*
//! joins the groups, of any bindings, that have the same kind and the same advice. Nothing is
//! dropped from `results.json`, which stores the warnings ungrouped.

use super::{WarningDetails, differ_only_in_numbers};
use crate::caution::Caution;
use crate::suggest::counted;

/// Up to this many groups, each is shown with the code that caused it. A group then takes about ten
/// lines of a terminal, so that all of them fit on a screen.
pub(crate) const FEW_GROUPS: usize = 5;

/// What the grouping needs to know of one warning.
#[derive(Clone, Copy)]
pub(crate) struct WarningText<'a> {
    /// The warning's position in the caller's list.
    pub(crate) index: usize,
    pub(crate) message: &'a str,
    pub(crate) hint: Option<&'a str>,
    pub(crate) details: &'a WarningDetails,
}

impl WarningText<'_> {
    /// True if one message can stand for both warnings. That is never so for two different faults
    /// of the data or two different errors, since each needs its own remedy.
    fn is_of_same_kind(&self, other: &Self) -> bool {
        let caution = self.details.caution;
        let is_specific = caution.is_of_data() || caution == Caution::FailedReplications;
        caution == other.details.caution && (!is_specific || self.message == other.message)
    }

    /// True if the two warnings give the same advice, apart from any numbers in it.
    pub(crate) fn has_advice_of(&self, other: &Self) -> bool {
        differ_only_in_numbers(self.hint.unwrap_or_default(), other.hint.unwrap_or_default())
    }
}

/// The warnings of one kind in one binding. There is at least one, and the first is the one with
/// the most cells, which stands for the group.
pub(crate) struct WarningGroup<'a>(pub(crate) Vec<WarningText<'a>>);

impl<'a> WarningGroup<'a> {
    /// Groups the warnings, in the order of each group's first warning.
    pub(crate) fn all(warnings: impl IntoIterator<Item = WarningText<'a>>) -> Vec<Self> {
        let mut groups = partition(warnings, |a, b| {
            a.details.binding == b.details.binding && a.is_of_same_kind(b)
        });
        for group in &mut groups {
            group.sort_by_key(|warning| std::cmp::Reverse(warning.details.count));
        }
        groups.into_iter().map(Self).collect()
    }

    /// The warning whose message and advice are shown for the group.
    pub(crate) fn first(&self) -> &WarningText<'a> {
        &self.0[0]
    }

    /// True if some warning of the group gives other advice than the first.
    pub(crate) fn has_other_advice(&self) -> bool {
        self.0.iter().any(|warning| !warning.has_advice_of(self.first()))
    }

    /// Counts and names the cells of all the warnings, as [`describe_cells`] does.
    pub(crate) fn describe_cells(&self, width: usize) -> Option<String> {
        let mut seen = std::collections::HashSet::new();
        let listed = self.0.iter().flat_map(|warning| &warning.details.cells);
        let cells: Vec<&String> = listed.filter(|cell| seen.insert(*cell)).collect();
        // A warning with very many cells lists only the first of them.
        let unlisted = |warning: &WarningText| warning.details.count - warning.details.cells.len();
        let count = cells.len() + self.0.iter().map(unlisted).sum::<usize>();
        describe_cells(&cells, count, width)
    }
}

/// Sorts groups into topics, each of one kind, and if `by_advice` is true also of one piece of
/// advice. The topics of one kind follow each other.
pub(crate) fn topics<'g, 'a>(
    groups: &'g [WarningGroup<'a>],
    by_advice: bool,
) -> Vec<Vec<&'g WarningGroup<'a>>> {
    let kinds = partition(groups, |a, b| a.first().is_of_same_kind(b.first()));
    let by_hint = |kind: Vec<&'g WarningGroup<'a>>| {
        partition(kind, |a, b| !by_advice || a.first().has_advice_of(b.first()))
    };
    kinds.into_iter().flat_map(by_hint).collect()
}

/// True if every warning of a topic, in each of its cells, has the message and advice of the first.
pub(crate) fn is_worded_alike(topic: &[&WarningGroup]) -> bool {
    let first = topic[0].first();
    topic.iter().flat_map(|group| &group.0).all(|other| {
        other.hint == first.hint
            && other.message == first.message
            && other.details.cell_messages.iter().all(|message| message == first.message)
    })
}

/// Divides items into classes of those that are `alike`, in the order of first appearance.
pub(super) fn partition<T>(
    items: impl IntoIterator<Item = T>,
    alike: impl Fn(&T, &T) -> bool,
) -> Vec<Vec<T>> {
    let mut classes: Vec<Vec<T>> = Vec::new();
    for item in items {
        match classes.iter_mut().find(|class| alike(&class[0], &item)) {
            Some(class) => class.push(item),
            None => classes.push(vec![item]),
        }
    }
    classes
}

/// Says where a warning arose, as in "in the cell [k: 0]" or "in 5 cells: [k: 0], [k: 1] and 3
/// more", or gives `None` outside a loop. It names the first of the `count` cells, and as many more
/// as fit in `width` characters. No name is ever cut.
pub(super) fn describe_cells(cells: &[&String], count: usize, width: usize) -> Option<String> {
    let (first, others) = cells.split_first()?;
    if count == 1 {
        return Some(format!("in the cell [{first}]"));
    }
    let (mut named, mut length) = (vec![format!("[{first}]")], first.chars().count());
    for cell in others {
        length += cell.chars().count() + "[], ".len();
        if length > width {
            break;
        }
        named.push(format!("[{cell}]"));
    }
    let last = match count - named.len() {
        0 => named.pop()?,
        more => format!("{more} more"),
    };
    Some(format!("in {}: {} and {last}", counted(count, "cell"), named.join(", ")))
}
