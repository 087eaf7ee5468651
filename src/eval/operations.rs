//! Applies an operator, an index or any other operation of a script to values that have been
//! computed. The interpreter and compiled code share this one definition of each operation.

use std::sync::Arc;

use super::EvalResult;
use super::calls::CallState;
use super::captures::Capture;
use super::evaluator::Evaluator;
use crate::caution::Cautions;
use crate::check::program::{Node, Op};
use crate::data::Series;
use crate::limits;
use crate::steps::{alignment_warning, time_zone_warning};
use crate::text::Text;
use crate::value::Value;

impl Evaluator<'_> {
    /// Applies the operation of a node to the values of its [arguments](Node::arguments), and logs
    /// its messages. Compiled code calls this too. `state` lasts as long as the caller keeps it.
    pub(super) fn operate(
        &self,
        node: &Node,
        operands: &[&Value],
        captures: &[Capture],
        state: &mut CallState,
    ) -> EvalResult {
        let within_limits = |value: Value| value.require_size_within_limits().map(|()| value);
        let owned = operands.iter().map(|&operand| operand.clone());
        let result = match &node.op {
            Op::Constant(_)
            | Op::Global(_)
            | Op::Axis(_)
            | Op::Captured(_)
            | Op::Local(_)
            | Op::If(_) => {
                unreachable!("a name or a choice is no operation")
            }
            Op::Call(call) => return self.call(call, node, operands, captures, state),
            Op::Block(nested) => return self.block(nested, node, operands, captures),
            Op::List(_) => within_limits(Value::list(owned)),
            Op::Map(entries) => {
                let keys = entries.iter().map(|(key, _)| key.clone());
                within_limits(Value::Map(Arc::new(keys.zip(owned).collect())))
            }
            Op::Text(pieces, source) => self.text(pieces, operands, *source)?,
            Op::Negate(_) => operands[0].negated(),
            Op::Not(_) => operands[0].logical_not(),
            Op::Binary(operator, _) => {
                let sides = [operands[0], operands[1]];
                operator
                    .apply(sides[0], sides[1])
                    .inspect(|result| self.check_spacing(sides, result, node))
            }
            Op::Index(_) => operands[0].index(operands[1]),
            Op::Field(_, name, field_index) => {
                // If the kind of result was known before the run, so is the field's index in it,
                // which saves a search by name.
                let field = match (operands[0], field_index) {
                    (Value::Record(record), Some((kind, field_index))) if record.is(kind) => {
                        Ok(record.values[*field_index].clone())
                    }
                    (other, _) => other.field(name),
                };
                match field {
                    Ok(Value::Nothing) => Err(format!(
                        "`{name}` does not apply to this result, given how it was computed"
                    )),
                    other => other,
                }
            }
            Op::Pick(grid, wanted) => return self.pick(grid, wanted, operands, node),
        };
        result.map_err(|message| self.fault(node.varies, node.error(message)))
    }

    /// An operator pairs the observations of two series by date. This warns if that dropped many
    /// dates of one series, as with daily and weekly data, or if their time zones leave the pairing
    /// in doubt. `Cautions::default()` says that no kind of warning is to be hidden.
    fn check_spacing(&self, sides: [&Value; 2], result: &Value, node: &Node) {
        if let ([Value::Series(left), Value::Series(right)], Value::Bool(_)) = (sides, result)
            && let Some(warning) = time_zone_warning([left, right])
        {
            self.warn(warning, node, Cautions::default());
        }
        // The operator may have been applied to lists, item by item. `items` treats any other
        // value as a list of one.
        for (index, result) in result.items().iter().enumerate() {
            let Value::Series(matched) = result else { return };
            let inputs = sides.into_iter().filter_map(|side| match side.items().get(index)? {
                Value::Series(series) => Some(series),
                _ => None,
            });
            // Adding zeros, as in `daily + 0 * weekly`, can only be meant to match the dates.
            let is_zero = |series: &Series| series.values().iter().all(|&value| value == 0.0);
            if let Some(warning) = alignment_warning(inputs.clone(), matched)
                && !{ inputs }.any(is_zero)
            {
                self.warn(warning, node, Cautions::default());
            }
        }
    }

    /// Joins the pieces of a text that has values inserted. `source` is the number of the script
    /// file that wrote it. The inner error says that the text is too long.
    fn text(
        &self,
        pieces: &[Node],
        values: &[&Value],
        source: usize,
    ) -> EvalResult<Result<Value, String>> {
        let (mut segments, mut bytes) = (Vec::new(), 0);
        for (piece, value) in pieces.iter().zip(values) {
            let text = value.in_prose().ok_or_else(|| {
                let error = piece.error(format!("{} cannot stand in a sentence", value.describe()));
                self.fault(
                    piece.varies,
                    error.hint(
                        "insert one of its fields, or give it a line of its own in the report",
                    ),
                )
            })?;
            // Each segment counts eight bytes more, so that many empty ones reach the limit too.
            bytes +=
                text.segments().iter().map(|segment| segment.as_str().len() + 8).sum::<usize>();
            if bytes > limits::TEXT_BYTES {
                return Ok(Err(format!("this text is longer than {} bytes", limits::TEXT_BYTES)));
            }
            segments.extend_from_slice(&text.segments());
        }
        Ok(Ok(Value::Text(Text::written_in(source, segments))))
    }

    /// Evaluates `grid[axis: value, …]`, which picks the rows that have those values.
    /// `values` has the wanted values, and then the grid.
    fn pick(
        &self,
        grid: &Node,
        wanted: &[(String, Node)],
        values: &[&Value],
        node: &Node,
    ) -> EvalResult {
        let axes = wanted.iter().map(|(axis, _)| axis.as_str());
        let error = match values[wanted.len()] {
            Value::Grid(grid) => {
                match grid.pick(&axes.zip(values.iter().copied()).collect::<Vec<_>>()) {
                    Ok(picked) => return Ok(picked),
                    // `index` says which of the wanted values is at fault.
                    Err((index, message)) => {
                        let (_, value) = &wanted[index];
                        value.error(message)
                    }
                }
            }
            other => grid.error(format!(
                "only a grid has axes to pick from, and this is {}",
                other.describe()
            )),
        };
        Err(self.fault(node.varies, error))
    }
}
