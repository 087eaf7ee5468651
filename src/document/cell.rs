//! A cell of a table, whose numbers are not yet rounded.

use serde_json::Value as Json;

use super::markup::{Rich, Token};
use super::number::{Number, rounded};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Cell {
    pub(crate) content: Content,
    /// The p-value that earns the cell its stars.
    pub(crate) p_value: Option<f64>,
    pub(crate) beside: Vec<Extra>,
    pub(crate) beneath: Vec<Extra>,
    pub(crate) bold: bool,
    pub(crate) superscripts: Vec<Rich>,
    /// The columns that it stands under, if more than its own. The other cells there are blank.
    pub(crate) span: usize,
}

/// A second figure in a cell, such as a standard error.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Extra {
    pub(crate) label: Rich,
    pub(crate) content: Content,
    pub(crate) brackets: Brackets,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Brackets {
    Round,
    Square,
    /// The content is an interval, which brings its own.
    Own,
}

/// Numbers and text, one after another.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Content(pub(crate) Vec<Piece>);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Piece {
    Number(Number),
    Text(Rich),
}

impl Cell {
    /// A cell as it was typed. What looks like a number lines up like one.
    pub(crate) fn typed(text: &Rich) -> Self {
        let plain = text.to_plain();
        let is_number = matches!(text.tokens(), [Token::Text(_)])
            && plain.bytes().all(|byte| byte.is_ascii_digit() || b"-.".contains(&byte))
            && plain.parse::<f64>().is_ok();
        let text = if is_number { Rich::number(plain) } else { text.clone() };
        Self { content: Content::text(text), ..Self::default() }
    }

    /// The cell with enough digits that none of its numbers reads as zero.
    pub(crate) fn visible(mut self, house_digits: usize) -> Self {
        self.numbers().for_each(|number| *number = number.visible(house_digits));
        self
    }

    /// Its numbers, with those beside and beneath it.
    pub(crate) fn numbers(&mut self) -> impl Iterator<Item = &mut Number> {
        let extras =
            self.beside.iter_mut().chain(&mut self.beneath).map(|extra| &mut extra.content);
        let pieces = extras.chain([&mut self.content]).flat_map(|content| &mut content.0);
        pieces.filter_map(|piece| if let Piece::Number(own) = piece { Some(own) } else { None })
    }

    pub(crate) fn extras(&self) -> impl Iterator<Item = &Extra> {
        self.beside.iter().chain(&self.beneath)
    }
}

impl Content {
    pub(crate) fn text(text: Rich) -> Self {
        Self(if text.is_empty() { Vec::new() } else { vec![Piece::Text(text)] })
    }

    pub(crate) fn is_blank(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn write(&self, house_digits: usize) -> Rich {
        self.0.iter().fold(Rich::default(), |all, piece| match piece {
            Piece::Number(number) => all.then(&Rich::number(number.write(house_digits))),
            Piece::Text(text) => all.then(text),
        })
    }

    /// The content as data: a number unrounded, or else text.
    pub(crate) fn flat(&self) -> Json {
        match self.0.as_slice() {
            [] => Json::Null,
            [Piece::Number(Number { value, .. })] if value.fract() == 0.0 && value.abs() < 1e15 => {
                (*value as i64).into()
            }
            [Piece::Number(number)] => rounded(number.value).into(),
            _ => self.write(6).to_plain().into(),
        }
    }

    pub(crate) fn push_text(&mut self, text: &str) {
        self.0.push(Piece::Text(Rich::plain(text)));
    }
}
