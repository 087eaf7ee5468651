//! Puts braces around the arguments in a formula.
//!
//! Without them TeX takes one token, so that `x^\sqrt{2}` is an error, and `\sqrt{{ n }}` with
//! n = 100 would put only the 1 under the root.

use std::iter::Peekable;
use std::vec::IntoIter;

use super::commands;
use super::math::Atom;

const DEEPEST: usize = 24;

pub(super) fn braced(atoms: Vec<Atom>) -> Result<Vec<Atom>, String> {
    let mut reader = Reader { atoms: atoms.into_iter().peekable(), out: Vec::new() };
    while reader.atoms.peek().is_some() {
        reader.item(0)?;
    }
    Ok(reader.out)
}

struct Reader {
    atoms: Peekable<IntoIter<Atom>>,
    out: Vec<Atom>,
}

impl Reader {
    /// Copies an atom with its arguments, or a group.
    fn item(&mut self, depth: usize) -> Result<(), String> {
        if depth > DEEPEST {
            return Err(format!("braces are nested more than {DEEPEST} deep"));
        }
        let atom = self.atoms.next().ok_or("a bracket is not closed")?;
        let (name, count) = match &atom {
            Atom::Char('}') => return Err("a `}` closes nothing".to_owned()),
            Atom::Char('{') => {
                self.out.push(atom);
                return self.until('}', depth + 1);
            }
            Atom::Char(sign @ ('^' | '_')) => (sign.to_string(), 1),
            Atom::Command(name) => (format!("\\{name}"), commands::arguments(name)),
            _ => (String::new(), 0),
        };
        self.out.push(atom);
        if ["\\sqrt", "\\xleftarrow", "\\xrightarrow"].contains(&name.as_str()) {
            while self.take(' ') {}
            if self.take('[') {
                self.optional_argument(depth)?;
            }
        }
        (0..count).try_for_each(|_| self.argument(&name, depth))?;
        if name == "^" && self.take('\'') {
            return Err("a prime cannot follow a superscript; put it first".to_owned());
        }
        Ok(())
    }

    fn argument(&mut self, of: &str, depth: usize) -> Result<(), String> {
        while self.take(' ') {}
        match self.atoms.peek() {
            None | Some(Atom::Char('^' | '_' | '&' | '}' | '\'')) => {
                Err(format!("`{of}` lacks an argument"))
            }
            Some(Atom::Command(name)) if commands::leans_on_another(name) => {
                Err(format!("`\\{name}` cannot be the argument of `{of}`"))
            }
            Some(Atom::Char(c)) if c.is_ascii_alphanumeric() || *c == '{' => self.item(depth),
            Some(_) => {
                self.out.push(Atom::Char('{'));
                self.item(depth + 1)?;
                self.out.push(Atom::Char('}'));
                Ok(())
            }
        }
    }

    /// Copies what follows a `[`, up to its `]`. Anything but one letter or digit gets braces, without
    /// which the parser would take only its first symbol as the index of a root.
    fn optional_argument(&mut self, depth: usize) -> Result<(), String> {
        let start = self.out.len();
        self.until(']', depth + 1)?;
        if !matches!(self.out[start..], [Atom::Char(c), _] if c.is_alphanumeric()) {
            self.out.insert(self.out.len() - 1, Atom::Char('}'));
            self.out.insert(start, Atom::Char('{'));
        }
        Ok(())
    }

    fn until(&mut self, close: char, depth: usize) -> Result<(), String> {
        while !self.take(close) {
            self.item(depth)?;
        }
        Ok(())
    }

    /// Copies this character, if it comes next.
    fn take(&mut self, c: char) -> bool {
        let atom = self.atoms.next_if(|atom| matches!(atom, Atom::Char(own) if *own == c));
        atom.map(|atom| self.out.push(atom)).is_some()
    }
}
