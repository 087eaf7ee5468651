//! The apostrophes that keep a spreadsheet from running text in a CSV file as a formula. They are
//! added when fracpipe writes such a file, and removed from the names of columns when it reads one.
//!
//! A cell that starts with a sign such as `=` is run as a formula, unless an apostrophe comes
//! first. The start of the text is not the only place at risk. Text is quoted to protect its
//! commas, but a spreadsheet that splits the lines at semicolons or tabs does not honour those
//! quotes. It also starts a cell after each semicolon, tab and line end in the text.

const APOSTROPHE: char = '\'';
/// The characters with which a formula can start, and their full-width forms.
const SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// Each character of the text, and whether a cell that holds a formula could start at it.
///
/// The formula's sign may follow white space and quotes, which a spreadsheet strips. Apostrophes
/// before a sign are skipped too. So `'=a` is escaped as `''=a`, and unescaping restores it
/// exactly.
fn formula_starts(text: &str) -> Vec<(char, bool)> {
    let mut characters: Vec<(char, bool)> = text.chars().map(|c| (c, false)).collect();
    // The scan runs backwards. `sign` is the first character from `index` on that is not skipped,
    // if that is one of `SIGNS`, and `is_spaced` says whether a space was skipped on the way to it.
    let (mut sign, mut is_spaced) = (None, false);
    for index in (0..characters.len()).rev() {
        let (character, _) = characters[index];
        match character {
            ' ' => is_spaced = true,
            padding if padding.is_whitespace() || matches!(padding, '"' | APOSTROPHE) => {}
            other => (sign, is_spaced) = (SIGNS.contains(&other).then_some(other), false),
        }
        let starts_cell =
            index == 0 || matches!(characters[index - 1], (';' | '\t' | '\n' | '\r', _));
        // A minus after a space needs no apostrophe within the text, since a cell that opens with a
        // space is not run. That keeps a label such as `[-1; -0.5]` unchanged.
        let is_in_list = index > 0 && is_spaced && sign == Some('-');
        characters[index] = (character, starts_cell && sign.is_some() && !is_in_list);
    }
    characters
}

/// The text with an apostrophe at each place where a formula could start. A number needs none.
pub(crate) fn escape_formulas(text: &str) -> String {
    if text.parse::<f64>().is_ok_and(f64::is_finite) {
        return text.to_owned();
    }
    let mut escaped = String::with_capacity(text.len());
    for (character, starts_formula) in formula_starts(text) {
        escaped.extend(starts_formula.then_some(APOSTROPHE));
        escaped.push(character);
    }
    escaped
}

/// The text without the apostrophes that [`escape_formulas`] adds.
pub(crate) fn unescape_formulas(text: &str) -> String {
    if !text.contains(APOSTROPHE) {
        return text.to_owned();
    }
    let characters = formula_starts(text).into_iter();
    characters.filter(|&marked| marked != (APOSTROPHE, true)).map(|(c, _)| c).collect()
}
