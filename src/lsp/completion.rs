//! Completion: of steps, arguments, options, names, fields, a grid's axes and columns, and files.

use std::fs;
use std::ops::Range;

use serde_json::{Value as Json, json};

use super::callee::Callee;
use super::cursor::{Cursor, Open, Place};
use super::probe;
use super::protocol::{Lines, markdown};
use super::workspace::{Document, Workspace};
use crate::check::{Analysis, Ty};
use crate::syntax::{KEYWORDS, STATEMENT_WORDS};
use crate::value::Type;

const VALUE_WORDS: [&str; 6] = ["if", "not", "for", "simulate", "true", "false"];
const MOST_FILES: usize = 1000;

/// The protocol's numbers for them.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Function = 3,
    Field = 5,
    Name = 6,
    Argument = 10,
    Keyword = 14,
    File = 17,
    Folder = 19,
    Choice = 20,
}

struct Item {
    label: String,
    kind: Kind,
    detail: String,
    doc: String,
}

impl Item {
    fn new(label: impl Into<String>, kind: Kind) -> Self {
        Self { label: label.into(), kind, detail: String::new(), doc: String::new() }
    }
}

/// The likeliest come first, and the editor narrows them down by what has been typed.
pub(super) fn complete(workspace: &Workspace, document: &Document, offset: usize) -> Option<Json> {
    let asked = Asked { workspace, document, cursor: Cursor::at(&document.text, offset) };
    let word = asked.cursor.word.clone();
    let (start, items) = match asked.cursor.place {
        Place::Free => return None,
        Place::Text(contents) => asked.in_text(contents..offset)?,
        Place::Statement => (word.start, keywords(STATEMENT_WORDS.iter().copied())),
        Place::Operator => {
            let starts = |word: &&str| STATEMENT_WORDS.contains(word) || VALUE_WORDS.contains(word);
            let mut words: Vec<&str> = KEYWORDS.into_iter().filter(|word| !starts(word)).collect();
            words.extend(matches!(asked.cursor.open.last(), Some(Open::Axes)).then_some("for"));
            (word.start, keywords(words))
        }
        Place::Field => {
            let dot = document.text[..word.start].rfind('.')?;
            (word.start, fields(&probe::type_before(workspace, document, dot..word.end)?))
        }
        Place::Callee => (word.start, callees(&workspace.analyse(document, &document.text))),
        Place::Argument | Place::Value => (word.start, asked.values()),
    };
    let range = Lines::new(&document.text).range(start..offset);
    let has_colon = document.text[word.end..].starts_with(':');
    let convert = |(rank, item): (usize, Item)| {
        let colon = if item.kind == Kind::Argument && !has_colon { ": " } else { "" };
        let mut converted = json!({
            "label": item.label,
            "kind": item.kind as u8,
            "sortText": format!("{rank:05}"),
            "filterText": item.label.trim_matches('"'),
            "textEdit": {"range": range, "newText": format!("{}{colon}", item.label)},
        });
        if !item.detail.is_empty() {
            converted["detail"] = item.detail.into();
        }
        if !item.doc.is_empty() {
            converted["documentation"] = markdown(&item.doc);
        }
        converted
    };
    Some(items.into_iter().enumerate().map(convert).collect())
}

struct Asked<'a> {
    workspace: &'a Workspace,
    document: &'a Document,
    cursor: Cursor<'a>,
}

impl Asked<'_> {
    fn values(&self) -> Vec<Item> {
        let (names, analysis) =
            probe::names(self.workspace, self.document, self.cursor.word.clone());
        let mut items = Vec::new();
        if self.cursor.place == Place::Argument {
            items.extend(self.argument_names(&analysis).into_iter().flatten());
        }
        let wanted = self.wanted(&analysis);
        let quoted = |word| Item::new(format!("\"{word}\""), Kind::Choice);
        items.extend(choices(&wanted).map(quoted));
        items.extend(wanted.iter().filter_map(|ty| match ty {
            Type::Function(signature) => {
                Some(Item::new(signature.example().trim_end_matches('…'), Kind::Keyword))
            }
            _ => None,
        }));
        let takes_flag = wanted.iter().any(|ty| matches!(ty, Type::Bool));
        let (first, last): (Vec<&str>, _) =
            VALUE_WORDS.iter().partition(|word| takes_flag && word.parse::<bool>().is_ok());
        items.extend(keywords(first));
        let types = analysis.index.types_by_name(&analysis.sources);
        items.extend(names.chunk_by(|a, b| a == b).map(|same| Item {
            detail: types.get(same[0].as_str()).map(|ty| ty.describe()).unwrap_or_default(),
            ..Item::new(&same[0], Kind::Name)
        }));
        items.extend(callees(&analysis).into_iter().chain(keywords(last)));
        items
    }

    /// The parameters of the call, or the axes of the grid that is being indexed.
    fn argument_names(&self, analysis: &Analysis) -> Option<Vec<Item>> {
        if let Some(Open::Index(end)) = self.cursor.open.last() {
            let Ty::Grid(Some(shape)) = self.type_ending_at(*end)? else { return None };
            let axes = shape.columns.iter().take(shape.axes.len());
            let item = |(name, ty): &(String, Ty)| Item {
                detail: ty.describe(),
                ..Item::new(name, Kind::Argument)
            };
            return Some(axes.map(item).collect());
        }
        let call = self.cursor.direct_call()?;
        let callee = Callee::find(analysis, call.callee)?;
        let items = callee.remaining(call).map(|param| Item {
            detail: param.signature.clone(),
            doc: param.doc.clone(),
            ..Item::new(&param.name, Kind::Argument)
        });
        Some(items.collect())
    }

    fn type_ending_at(&self, end: usize) -> Option<Ty> {
        probe::type_before(self.workspace, self.document, end..end)
    }

    /// The types of single value that the argument being written may have.
    fn wanted(&self, analysis: &Analysis) -> Vec<Type> {
        fn simple(ty: &Type) -> Vec<Type> {
            match ty {
                Type::List(item) | Type::Rest(item) => simple(item),
                Type::OneOf(types) => types.iter().flat_map(simple).collect(),
                other => vec![*other],
            }
        }
        let declared = self.cursor.direct_call().and_then(|call| {
            let callee = Callee::find(analysis, call.callee)?;
            Some(callee.params[callee.active(call)?].ty)
        });
        declared.iter().flat_map(simple).collect()
    }

    /// What may follow the `typed` contents of a text, and where it starts.
    fn in_text(&self, typed: Range<usize>) -> Option<(usize, Vec<Item>)> {
        let written = &self.document.text[typed.clone()];
        let wanted = self.wanted(&self.workspace.analyse(self.document, &self.document.text));
        let is_import = self.cursor.previous() == "import";
        if is_import || wanted.iter().any(|ty| matches!(ty, Type::Path)) {
            let folder = &written[..written.rfind('/').map_or(0, |slash| slash + 1)];
            return Some((typed.start + folder.len(), self.files(folder, is_import)?));
        }
        if wanted.iter().any(|ty| matches!(ty, Type::Column)) {
            let path = &written[..written.rfind('.').map_or(0, |dot| dot + 1)];
            let grid = self.type_ending_at(self.cursor.direct_call()?.first_end?)?;
            let Ty::Grid(Some(shape)) = grid else { return None };
            let column = path.split_terminator('.').try_fold(Ty::Map(Some(shape)), |ty, name| {
                Some(ty.fields()?.into_iter().find(|field| field.0 == name)?.1)
            });
            return Some((typed.start + path.len(), fields(&column?)));
        }
        Some((typed.start, choices(&wanted).map(|word| Item::new(word, Kind::Choice)).collect()))
    }

    fn files(&self, folder: &str, only_scripts: bool) -> Option<Vec<Item>> {
        let entries = fs::read_dir(self.document.path.with_file_name(".").join(folder)).ok()?;
        let item = |entry: fs::DirEntry| {
            let name =
                entry.file_name().into_string().ok().filter(|name| !name.starts_with('.'))?;
            if entry.path().is_dir() {
                return Some(Item::new(name + "/", Kind::Folder));
            }
            let fits =
                name.ends_with(".pipe") == only_scripts && entry.path() != self.document.path;
            fits.then(|| Item::new(name, Kind::File))
        };
        let mut items: Vec<Item> = entries.flatten().filter_map(item).take(MOST_FILES).collect();
        items.sort_by(|a, b| a.label.cmp(&b.label));
        Some(items)
    }
}

fn keywords<'a>(words: impl IntoIterator<Item = &'a str>) -> Vec<Item> {
    words.into_iter().map(|word| Item::new(word, Kind::Keyword)).collect()
}

fn choices(types: &[Type]) -> impl Iterator<Item = &'static str> {
    let mut words: Vec<&str> = Vec::new();
    for ty in types {
        if let Type::Choice(own) = ty
            && !words.ends_with(own)
        {
            words.extend(*own);
        }
    }
    words.into_iter()
}

fn callees(analysis: &Analysis) -> Vec<Item> {
    let item = |callee: Callee| Item {
        detail: callee.signature(),
        doc: callee.summary,
        label: callee.name,
        kind: Kind::Function,
    };
    Callee::all(analysis).into_iter().map(item).collect()
}

fn fields(ty: &Ty) -> Vec<Item> {
    let mut seen = std::collections::HashSet::new();
    let fields = ty.fields().into_iter().flatten().filter(|field| seen.insert(field.0.clone()));
    let item = |(name, ty, doc): (String, Ty, &str)| Item {
        detail: ty.describe(),
        doc: doc.trim().to_owned(),
        ..Item::new(name, Kind::Field)
    };
    fields.map(item).collect()
}
