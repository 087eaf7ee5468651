//! The language server's completion: what the editor offers at the cursor in a script.
//!
//! [`EditorCursor`] says from the tokens what kind of thing may stand there. Names and their types
//! come from an [`Analysis`], the result of checking the script without running it. As the script
//! is unfinished, `probe` gets them by checking a repaired copy. The offers are keywords, names,
//! functions, argument names, the allowed words of an option, fields, and files.
//!
//! A *step* is a built-in function, and a *callee* is a step or a function of the script. A *grid*
//! is the table of results of a `for` or `simulate` loop. Its *axes* are the loop variables, by
//! which it is indexed, as in `grid[n: 100]`. Its *columns* are the axes, and then the names
//! computed in the loop. [`Type`] is the type that a step declares for a parameter, and [`Ty`] the
//! type that is inferred for a value.

use std::fs;
use std::ops::Range;

use serde_json::{Value as Json, json};

use super::callee::Callee;
use super::cursor::{CursorPlace, EditorCursor, OpenConstruct};
use super::probe;
use super::protocol::{LineIndex, markdown};
use super::workspace::{OpenScript, Workspace};
use crate::check::{Analysis, Ty};
use crate::syntax::{KEYWORDS, STATEMENT_WORDS};
use crate::value::Type;

/// The keywords that can start a value.
const VALUE_WORDS: [&str; 6] = ["if", "not", "for", "simulate", "true", "false"];
const MOST_FILES: usize = 1000;

/// The kinds of completion, with their numbers in the protocol's `CompletionItemKind`.
#[derive(Clone, Copy, PartialEq)]
enum CompletionKind {
    Function = 3,
    Field = 5,
    Name = 6,
    Argument = 10,
    Keyword = 14,
    File = 17,
    Folder = 19,
    Choice = 20,
}

/// One entry in the editor's list of completions.
struct Completion {
    /// The text that is shown and inserted.
    label: String,
    kind: CompletionKind,
    /// A short note beside the label, such as a type or a signature.
    detail: String,
    /// The documentation, in Markdown.
    doc: String,
}

impl Completion {
    fn new(label: impl Into<String>, kind: CompletionKind) -> Self {
        Self { label: label.into(), kind, detail: String::new(), doc: String::new() }
    }
}

/// The completions at a byte offset, as the protocol's list. The likeliest come first, and the
/// editor narrows them down by what has been typed.
pub(super) fn complete(
    workspace: &Workspace,
    document: &OpenScript,
    offset: usize,
) -> Option<Json> {
    let request =
        CompletionRequest { workspace, document, cursor: EditorCursor::at(&document.text, offset) };
    let word = request.cursor.word.clone();
    // A completion replaces the bytes from `start` to the cursor.
    let (start, items) = match request.cursor.place {
        // The cursor is in a comment, a number, a date, or a name that is being defined.
        CursorPlace::Free => return None,
        // The cursor is in a string literal, whose contents start at the offset `contents`.
        CursorPlace::Text(contents) => request.in_text(contents..offset)?,
        CursorPlace::Statement => (word.start, keywords(STATEMENT_WORDS.iter().copied())),
        // After a value come the keywords that start nothing, such as `and` and `then`. In the head
        // of a loop (`Axes`), `for` may follow too.
        CursorPlace::Operator => {
            let starts = |word: &&str| STATEMENT_WORDS.contains(word) || VALUE_WORDS.contains(word);
            let mut words: Vec<&str> = KEYWORDS.into_iter().filter(|word| !starts(word)).collect();
            words.extend(
                matches!(request.cursor.open.last(), Some(OpenConstruct::Axes)).then_some("for"),
            );
            (word.start, keywords(words))
        }
        CursorPlace::Field => {
            let dot = document.text[..word.start].rfind('.')?;
            (word.start, fields(&probe::type_before(workspace, document, dot..word.end)?))
        }
        // The cursor follows the pipe operator `|>`.
        CursorPlace::Callee => (word.start, callees(&workspace.analyse(document, &document.text))),
        CursorPlace::Argument | CursorPlace::Value => (word.start, request.values()),
    };
    let range = LineIndex::new(&document.text).range(start..offset);
    let has_colon = document.text[word.end..].starts_with(':');
    // `sortText` makes the editor keep the order of `items`. An argument name gets its colon.
    let convert = |(rank, item): (usize, Completion)| {
        let colon = if item.kind == CompletionKind::Argument && !has_colon { ": " } else { "" };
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

/// The script and the position at which completion was requested.
struct CompletionRequest<'a> {
    workspace: &'a Workspace,
    document: &'a OpenScript,
    cursor: EditorCursor<'a>,
}

impl CompletionRequest<'_> {
    /// The completions where a value or an argument starts. They are, in order: argument names, the
    /// values that the parameter's type suggests, the names in scope, functions, and keywords.
    fn values(&self) -> Vec<Completion> {
        let (names, analysis) =
            probe::names(self.workspace, self.document, self.cursor.word.clone());
        let mut items = Vec::new();
        if self.cursor.place == CursorPlace::Argument {
            items.extend(self.argument_names(&analysis).into_iter().flatten());
        }
        let expected_types = self.expected_types(&analysis);
        let quoted = |word| Completion::new(format!("\"{word}\""), CompletionKind::Choice);
        items.extend(choices(&expected_types).map(quoted));
        // A parameter that takes a function is offered the start of one, such as `fn(x) = `.
        items.extend(expected_types.iter().filter_map(|ty| match ty {
            Type::Function(signature) => Some(Completion::new(
                signature.example().trim_end_matches('…'),
                CompletionKind::Keyword,
            )),
            _ => None,
        }));
        let takes_flag = expected_types.iter().any(|ty| matches!(ty, Type::Bool));
        // `true` and `false` come early only if the parameter takes them.
        let (first, last): (Vec<&str>, _) =
            VALUE_WORDS.iter().partition(|word| takes_flag && word.parse::<bool>().is_ok());
        items.extend(keywords(first));
        let types = analysis.index.types_by_name(&analysis.sources);
        // A name that occurs several times in a row in `names` is offered once.
        items.extend(names.chunk_by(|a, b| a == b).map(|repeats| Completion {
            detail: types.get(repeats[0].as_str()).map(|ty| ty.describe()).unwrap_or_default(),
            ..Completion::new(&repeats[0], CompletionKind::Name)
        }));
        items.extend(callees(&analysis).into_iter().chain(keywords(last)));
        items
    }

    /// The parameters that the call has not yet been given, or the axes of the grid that is being
    /// indexed.
    fn argument_names(&self, analysis: &Analysis) -> Option<Vec<Completion>> {
        if let Some(OpenConstruct::Index(end)) = self.cursor.open.last() {
            // `end` is where the indexed value ends, and `shape` lists the grid's columns.
            let Ty::Grid(Some(shape)) = self.type_ending_at(*end)? else { return None };
            let axes = shape.columns.iter().take(shape.axes.len());
            let item = |(name, ty): &(String, Ty)| Completion {
                detail: ty.describe(),
                ..Completion::new(name, CompletionKind::Argument)
            };
            return Some(axes.map(item).collect());
        }
        // This is the call of which the cursor is at an argument, or in a list or string that is
        // one.
        let call = self.cursor.direct_call()?;
        let callee = Callee::find(analysis, call.callee)?;
        let items = callee.remaining(call).map(|param| Completion {
            detail: param.signature.clone(),
            doc: param.doc.clone(),
            ..Completion::new(&param.name, CompletionKind::Argument)
        });
        Some(items.collect())
    }

    /// The type of the value that ends at this byte offset.
    fn type_ending_at(&self, end: usize) -> Option<Ty> {
        probe::type_before(self.workspace, self.document, end..end)
    }

    /// The types that the argument being written may have. A `List`, or a `Rest` (any number of
    /// arguments), counts as the type of its items, and a `OneOf` as each of its alternatives.
    fn expected_types(&self, analysis: &Analysis) -> Vec<Type> {
        fn element_types(ty: &Type) -> Vec<Type> {
            match ty {
                Type::List(item) | Type::Rest(item) => element_types(item),
                Type::OneOf(types) => types.iter().flat_map(element_types).collect(),
                other => vec![*other],
            }
        }
        let declared = self.cursor.direct_call().and_then(|call| {
            let callee = Callee::find(analysis, call.callee)?;
            Some(callee.params[callee.active_parameter(call)?].ty)
        });
        declared.iter().flat_map(element_types).collect()
    }

    /// The completions within a string literal whose contents so far are the bytes `typed`: files,
    /// the columns of a grid, or the words of an option. Returns them with the offset from which
    /// they replace.
    fn in_text(&self, typed: Range<usize>) -> Option<(usize, Vec<Completion>)> {
        let written = &self.document.text[typed.clone()];
        let expected_types =
            self.expected_types(&self.workspace.analyse(self.document, &self.document.text));
        let is_import = self.cursor.previous() == "import";
        // A `Path` parameter takes the name of a file.
        if is_import || expected_types.iter().any(|ty| matches!(ty, Type::Path)) {
            let folder = &written[..written.rfind('/').map_or(0, |slash| slash + 1)];
            return Some((typed.start + folder.len(), self.files(folder, is_import)?));
        }
        // A `Column` parameter names a column of the grid in the call's first argument, which ends
        // at `first_end`. The name may go on into fields, as "test.p_value" does. So one row of the
        // grid is taken as a map, and followed through the names before the last dot.
        if expected_types.iter().any(|ty| matches!(ty, Type::Column)) {
            let path = &written[..written.rfind('.').map_or(0, |dot| dot + 1)];
            let grid = self.type_ending_at(self.cursor.direct_call()?.first_end?)?;
            let Ty::Grid(Some(shape)) = grid else { return None };
            let column = path.split_terminator('.').try_fold(Ty::Map(Some(shape)), |ty, name| {
                let (_, field_type, _) =
                    ty.fields()?.into_iter().find(|(field, ..)| field == name)?;
                Some(field_type)
            });
            return Some((typed.start + path.len(), fields(&column?)));
        }
        Some((
            typed.start,
            choices(&expected_types)
                .map(|word| Completion::new(word, CompletionKind::Choice))
                .collect(),
        ))
    }

    /// The folders and files in `folder`, which is relative to the script. The files are the other
    /// scripts with `only_scripts`, and otherwise all that are not scripts.
    fn files(&self, folder: &str, only_scripts: bool) -> Option<Vec<Completion>> {
        let entries = fs::read_dir(self.document.path.with_file_name(".").join(folder)).ok()?;
        let item = |entry: fs::DirEntry| {
            let name =
                entry.file_name().into_string().ok().filter(|name| !name.starts_with('.'))?;
            if entry.path().is_dir() {
                return Some(Completion::new(name + "/", CompletionKind::Folder));
            }
            let fits =
                name.ends_with(".pipe") == only_scripts && entry.path() != self.document.path;
            fits.then(|| Completion::new(name, CompletionKind::File))
        };
        let mut items: Vec<Completion> =
            entries.flatten().filter_map(item).take(MOST_FILES).collect();
        items.sort_by(|a, b| a.label.cmp(&b.label));
        Some(items)
    }
}

fn keywords<'a>(words: impl IntoIterator<Item = &'a str>) -> Vec<Completion> {
    words.into_iter().map(|word| Completion::new(word, CompletionKind::Keyword)).collect()
}

/// The words that the `Choice` types among these allow, such as the names of estimation methods. A
/// list of words that repeats the list before it is skipped.
fn choices(types: &[Type]) -> impl Iterator<Item = &'static str> {
    let mut words: Vec<&str> = Vec::new();
    for ty in types {
        if let Type::Choice(allowed) = ty
            && !words.ends_with(allowed)
        {
            words.extend(*allowed);
        }
    }
    words.into_iter()
}

/// A completion for each function of the script, and each step.
fn callees(analysis: &Analysis) -> Vec<Completion> {
    let item = |callee: Callee| Completion {
        detail: callee.signature(),
        doc: callee.summary,
        label: callee.name,
        kind: CompletionKind::Function,
    };
    Callee::all(analysis).into_iter().map(item).collect()
}

/// A completion for each field of a value of this type, that is, each name that may follow a dot.
fn fields(ty: &Ty) -> Vec<Completion> {
    let mut seen = std::collections::HashSet::new();
    let fields = ty.fields().into_iter().flatten().filter(|(name, ..)| seen.insert(name.clone()));
    let item = |(name, ty, doc): (String, Ty, &str)| Completion {
        detail: ty.describe(),
        doc: doc.trim().to_owned(),
        ..Completion::new(name, CompletionKind::Field)
    };
    fields.map(item).collect()
}
