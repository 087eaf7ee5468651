//! One cell of a table of results: its numbers, still unrounded, and what decorates them.
//!
//! The `layout` module fills cells from the results of a script. The `report` module later rounds
//! the numbers and turns p-values into significance stars. A parameter called `house_digits` is the
//! default number of decimals, from the study's settings. A [`Number`] is an unrounded value with
//! its own rule for rounding, and [`RichText`] is a line of formatted text.

use serde_json::Value as Json;

use super::markup::{RichText, RichToken};
use super::number::{Number, rounded};

/// A cell in the body of a table, such as an estimate with its standard error beneath it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct TableCell {
    /// The main number or text of the cell.
    pub(crate) content: CellContent,
    /// The p-value that decides how many significance stars the cell gets, if it is tested.
    pub(crate) p_value: Option<f64>,
    /// Secondary values printed after the content, on the same line.
    pub(crate) beside: Vec<SecondaryValue>,
    /// Secondary values printed under the content, each on a further line.
    pub(crate) beneath: Vec<SecondaryValue>,
    pub(crate) bold: bool,
    /// Raised signs after the content, which refer to notes under the table.
    pub(crate) superscripts: Vec<RichText>,
    /// The number of columns that the cell spans, where 0 and 1 both mean a single column. The
    /// other cells that it covers are blank.
    pub(crate) span: usize,
}

/// A secondary value in a cell, such as a standard error.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SecondaryValue {
    /// What the value is. It names the value's column when the table is written as data.
    pub(crate) label: RichText,
    pub(crate) content: CellContent,
    pub(crate) brackets: Brackets,
}

/// The brackets around a secondary value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Brackets {
    Round,
    Square,
    /// No brackets are added, because the content is an interval and already has them.
    Included,
}

/// What a cell says: a sequence of numbers and text, such as `[`, 0.1, `, `, 0.4 and `]`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct CellContent(pub(crate) Vec<CellPiece>);

/// One number or one stretch of text in a cell.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum CellPiece {
    Number(Number),
    Text(RichText),
}

impl TableCell {
    /// Makes a cell from the text of a Markdown table that the script's author typed. Text that is
    /// a decimal number is marked as a number, so that it lines up on its decimal point.
    pub(crate) fn typed(text: &RichText) -> Self {
        let plain = text.to_plain();
        let is_number = matches!(text.tokens(), [RichToken::Text(_)])
            && plain.bytes().all(|byte| byte.is_ascii_digit() || b"-.".contains(&byte))
            && plain.parse::<f64>().is_ok();
        let text = if is_number { RichText::number(plain) } else { text.clone() };
        Self { content: CellContent::text(text), ..Self::default() }
    }

    /// Gives the cell enough decimals that none of its nonzero numbers is printed as zero.
    pub(crate) fn visible(mut self, house_digits: usize) -> Self {
        self.numbers().for_each(|number| *number = number.visible(house_digits));
        self
    }

    /// All the numbers of the cell, including the secondary values beside and beneath it.
    pub(crate) fn numbers(&mut self) -> impl Iterator<Item = &mut Number> {
        let extras =
            self.beside.iter_mut().chain(&mut self.beneath).map(|extra| &mut extra.content);
        let pieces = extras.chain([&mut self.content]).flat_map(|content| &mut content.0);
        pieces.filter_map(|piece| match piece {
            CellPiece::Number(number) => Some(number),
            CellPiece::Text(_) => None,
        })
    }

    /// The cell's secondary values: first those beside the content, then those beneath it.
    pub(crate) fn extras(&self) -> impl Iterator<Item = &SecondaryValue> {
        self.beside.iter().chain(&self.beneath)
    }
}

impl CellContent {
    /// Content that consists of this text alone. Empty text gives blank content.
    pub(crate) fn text(text: RichText) -> Self {
        Self(if text.is_empty() { Vec::new() } else { vec![CellPiece::Text(text)] })
    }

    pub(crate) fn is_blank(&self) -> bool {
        self.0.is_empty()
    }

    /// The content as text, with each number rounded for display.
    pub(crate) fn write(&self, house_digits: usize) -> RichText {
        self.0.iter().fold(RichText::default(), |written, piece| match piece {
            CellPiece::Number(number) => {
                written.then(&RichText::number(number.write(house_digits)))
            }
            CellPiece::Text(text) => written.then(text),
        })
    }

    /// The content as data, for CSV and JSON: null if it is blank, a number (to twelve significant
    /// digits) if it is a single number, and otherwise text, in which numbers have six decimals by
    /// default.
    pub(crate) fn flat(&self) -> Json {
        match self.0.as_slice() {
            [] => Json::Null,
            [CellPiece::Number(Number { value, .. })]
                if value.fract() == 0.0 && value.abs() < 1e15 =>
            {
                (*value as i64).into()
            }
            [CellPiece::Number(number)] => rounded(number.value).into(),
            _ => self.write(6).to_plain().into(),
        }
    }

    pub(crate) fn push_text(&mut self, text: &str) {
        self.0.push(CellPiece::Text(RichText::plain(text)));
    }
}
