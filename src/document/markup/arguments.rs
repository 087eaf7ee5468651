//! Puts braces around the arguments of the commands, superscripts and subscripts in a TeX formula.
//!
//! Without braces TeX takes one token as the argument, so that `x^\sqrt{2}` is an error. And where
//! a script inserts the value of `n` by `{{ n }}`, as in `\sqrt{{ n }}` with n = 100, only the 1
//! would stand under the root. This pass runs after a formula has been split into *atoms* (single
//! characters, commands, and inserted numbers or words), and before the formula is parsed.

use std::iter::Peekable;
use std::vec::IntoIter;

use super::commands;
use super::math::Atom;

/// The deepest nesting of braces, which bounds the recursion here and in the later passes.
const MAX_DEPTH: usize = 24;

/// Returns the atoms with braces around every argument but a single ASCII letter or digit. The
/// error is a message for the script's author, for example about an unbalanced brace.
pub(super) fn braced(atoms: Vec<Atom>) -> Result<Vec<Atom>, String> {
    let mut bracer = ArgumentBracer { atoms: atoms.into_iter().peekable(), out: Vec::new() };
    while bracer.atoms.peek().is_some() {
        bracer.copy_item(0)?;
    }
    Ok(bracer.out)
}

/// Copies atoms from `atoms` to `out`, and adds the missing braces on the way.
struct ArgumentBracer {
    atoms: Peekable<IntoIter<Atom>>,
    out: Vec<Atom>,
}

impl ArgumentBracer {
    /// Copies the next atom with its arguments, or the next group in braces.
    fn copy_item(&mut self, depth: usize) -> Result<(), String> {
        if depth > MAX_DEPTH {
            return Err(format!("braces are nested more than {MAX_DEPTH} deep"));
        }
        let atom = self.atoms.next().ok_or("a bracket is not closed")?;
        // The atom's name for messages, and the number of arguments that it requires.
        let (name, count) = match &atom {
            Atom::Char('}') => return Err("a `}` closes nothing".to_owned()),
            Atom::Char('{') => {
                self.out.push(atom);
                return self.copy_through('}', depth + 1);
            }
            Atom::Char(sign @ ('^' | '_')) => (sign.to_string(), 1),
            Atom::Command(name) => (format!("\\{name}"), commands::arguments(name)),
            _ => (String::new(), 0),
        };
        self.out.push(atom);
        // These commands may have an optional argument in square brackets, as in `\sqrt[3]{x}`.
        if ["\\sqrt", "\\xleftarrow", "\\xrightarrow"].contains(&name.as_str()) {
            while self.copy_if_next(' ') {}
            if self.copy_if_next('[') {
                self.copy_optional_argument(depth)?;
            }
        }
        (0..count).try_for_each(|_| self.copy_argument(&name, depth))?;
        if name == "^" && self.copy_if_next('\'') {
            return Err("a prime cannot follow a superscript; put it first".to_owned());
        }
        Ok(())
    }

    /// Copies one argument of `command`, adding braces if it needs them.
    fn copy_argument(&mut self, command: &str, depth: usize) -> Result<(), String> {
        while self.copy_if_next(' ') {}
        match self.atoms.peek() {
            None | Some(Atom::Char('^' | '_' | '&' | '}' | '\'')) => {
                Err(format!("`{command}` lacks an argument"))
            }
            // A command such as `\left` or `\limits` means nothing without the symbol beside it.
            Some(Atom::Command(name)) if commands::needs_neighbour(name) => {
                Err(format!("`\\{name}` cannot be the argument of `{command}`"))
            }
            Some(Atom::Char(c)) if c.is_ascii_alphanumeric() || *c == '{' => self.copy_item(depth),
            Some(_) => {
                self.out.push(Atom::Char('{'));
                self.copy_item(depth + 1)?;
                self.out.push(Atom::Char('}'));
                Ok(())
            }
        }
    }

    /// Copies what follows a `[`, up to its `]`. Anything but one letter or digit gets braces,
    /// without which the parser of formulas would take only the first symbol as a root's index.
    fn copy_optional_argument(&mut self, depth: usize) -> Result<(), String> {
        let start = self.out.len();
        self.copy_through(']', depth + 1)?;
        if !matches!(self.out[start..], [Atom::Char(c), _] if c.is_alphanumeric()) {
            self.out.insert(self.out.len() - 1, Atom::Char('}'));
            self.out.insert(start, Atom::Char('{'));
        }
        Ok(())
    }

    /// Copies everything up to and including the bracket `close`.
    fn copy_through(&mut self, close: char, depth: usize) -> Result<(), String> {
        while !self.copy_if_next(close) {
            self.copy_item(depth)?;
        }
        Ok(())
    }

    /// Copies the character `c` if it comes next, and returns whether it did.
    fn copy_if_next(&mut self, c: char) -> bool {
        let atom = self.atoms.next_if(|atom| matches!(atom, Atom::Char(next) if *next == c));
        atom.map(|atom| self.out.push(atom)).is_some()
    }
}
