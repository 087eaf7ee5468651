//! The properties that the fuzzers check, which must hold for any input at all.
//!
//! [`read_script`] treats its bytes as a script in fracpipe's language, and [`text`] treats them as a data
//! file such as CSV. Each panics if a property fails. Otherwise it returns the program's message
//! about the input, by which the fuzzer tells whether the input did something new.

use std::path::{Path, PathBuf};

use crate::check::{self, ScriptFiles};
use crate::data::{
    self, Arrangement, DataSource, DateOrder, Decimal, FiscalYear, Frequency, Gaps, LoadRequest,
    Loaded, Pattern, Pick, RowCondition, Series,
};
use crate::diagnostic::Span;
use crate::syntax::{self, TokenKind};

/// A file system for the script checker that holds only this text, as the script `s.pipe`.
struct SingleScript<'a>(&'a str);

impl ScriptFiles for SingleScript<'_> {
    fn read_script(&self, path: &Path) -> Result<String, String> {
        (path == Path::new("s.pipe")).then(|| self.0.to_owned()).ok_or("no such file".to_owned())
    }

    fn canonical_path(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    fn siblings_if_missing(&self, _: &Path) -> Option<Vec<String>> {
        None
    }
}

/// Checks that any script can be analysed, and that its error messages point within it and can be
/// rendered. A script that parses must also be formattable. Formatting must keep its syntax tree and
/// its comments, and formatting twice must change nothing more. Returns the first error message.
pub(super) fn script(bytes: &[u8]) -> String {
    let Ok(text) = data::decode_script(bytes) else { return String::new() };
    let analysis = check::analyse(Path::new("s.pipe"), &[], &SingleScript(&text));
    for problem in &analysis.problems {
        let is_within = |span: &Span| text.get(span.range()).is_some();
        assert!(problem.span.iter().all(is_within), "a message points outside the script");
        problem.render(&analysis.sources, false);
    }

    let (tree, problems) = syntax::parse(&text, 0);
    let answer =
        analysis.problems.first().map(|problem| problem.message.clone()).unwrap_or_default();
    if !problems.is_empty() {
        return answer;
    }
    let Ok(formatted) = syntax::format(&text) else {
        panic!("a script that parses was not formatted")
    };
    // The `Debug` form of a tree leaves out positions in the text, so it ignores the layout.
    let meaning = format!("{:?}", syntax::parse(&formatted, 0));
    assert!(meaning == format!("{:?}", (tree, problems)), "formatting changed the meaning");
    assert!(comments(&formatted) == comments(&text), "formatting changed a comment");
    assert!(syntax::format(&formatted).as_ref() == Ok(&formatted), "formatting again changed more");
    answer
}

/// The comments of a script in order, without trailing spaces.
fn comments(script: &str) -> Vec<&str> {
    let comments =
        syntax::tokens(script).into_iter().filter(|token| token.kind == TokenKind::Comment);
    comments.map(|token| token.text.trim_end()).collect()
}

/// Checks that reading any bytes as a data file gives valid series or an error, and that Windows
/// line ends give the same series. Returns the error, or else the first warning or note.
///
/// The length of the input, modulo 24, picks an option of the reader, so that mutations try the
/// options too. Two of the remainders test the command `fracpipe inspect` instead.
pub(super) fn text(bytes: &[u8]) -> String {
    let mut request = LoadRequest::default();
    match bytes.len() % 24 {
        0 => request.gaps = Gaps::Missing,
        1 => request.opening.decimal = Some(Decimal::Comma),
        2 => request.date_order = Some(DateOrder::MonthDayYear),
        3 => request.frequency = Some(Frequency::Undated),
        4 => request.frequency = Some(Frequency::Quarterly),
        5 => request.date = vec![Pick::Number(1), Pick::Number(2)],
        6 => request.column = Some(Pick::Name("v".to_owned())),
        7 => request.opening.ignore_rows = vec![2],
        8 => request.opening.separator = Some(b' '),
        9 => request.origin = data::Date::day(1960, 1, 1),
        10 | 11 => return inspect(bytes),
        12 => request.conditions = vec![RowCondition { column: None, value: "Bay".to_owned() }],
        13 => request.layout = Some(Arrangement::Rows),
        14 => request.layout = Some(Arrangement::YearsDown),
        15 => request.layout = Some(Arrangement::YearsAcross),
        16 => request.opening.header = Some(bytes.len() / 24 % 3),
        17 => {
            request.date_format = Pattern::new(["%Y-%m", "%y%m%d", "%Y"][bytes.len() / 24 % 3]).ok()
        }
        18 => request.fiscal_year = Some(FiscalYear::End),
        19 => request.utc_offset = Some(3600),
        _ => {}
    }
    let read = read_checked(bytes, &request);
    if let (Ok(unix), Ok(text)) = (&read, str::from_utf8(bytes))
        && !text.contains(|c: char| c.is_control() && c != '\n' && c != '\t')
    {
        let windows = read_checked(text.replace('\n', "\r\n").as_bytes(), &request);
        let is_same = windows.is_ok_and(|windows| windows.series == unix.series);
        assert!(is_same, "the line ends changed the data");
    }
    read.map_or_else(|message| message, |contents| contents.first_remark)
}

/// Checks that each line of script that `fracpipe inspect` suggests for loading this file parses.
/// Returns all that the command would print.
fn inspect(bytes: &[u8]) -> String {
    let description = data::inspect("f", &DataSource::new(bytes.to_vec())).unwrap_or_default();
    for line in description.lines().filter(|line| line.starts_with("y = load(\"f\"")) {
        assert!(syntax::parse(line, 0).1.is_empty(), "inspect printed a line that does not parse");
    }
    description
}

/// What the reader made of a data file.
struct FileContents {
    /// The range of dates and the values of each series, as text that can be compared.
    series: Vec<String>,
    /// The first warning or note about the file, or an empty string if there is none.
    first_remark: String,
}

/// Reads the bytes as a data file, and checks each series in it. The error is the reader's message.
fn read_checked(bytes: &[u8], request: &LoadRequest) -> Result<FileContents, String> {
    let (loaded, remarks) = data::load("f", &DataSource::new(bytes.to_vec()), request)
        .map_err(|problem| problem.message)?;
    let series = match loaded {
        Loaded::Series(series) => vec![check_and_describe(&series)],
        Loaded::DataSet(data) => {
            data.columns().map(|(_, series)| check_and_describe(series)).collect()
        }
    };
    let mut messages = remarks.warnings.into_iter().chain(remarks.gap).chain(remarks.notes);
    Ok(FileContents { series, first_remark: messages.next().unwrap_or_default() })
}

/// Asserts that a series neither starts nor ends with a missing value (NaN), has no infinite value,
/// and has increasing dates. Returns its range of dates and its first 1000 values as text.
fn check_and_describe(series: &Series) -> String {
    let (values, last) = (series.values(), series.len() - 1);
    assert!(values[0].is_finite() && values[last].is_finite(), "a series ends in a missing value");
    assert!(!values.iter().any(|value| value.is_infinite()), "a value is infinite");
    let rises = |index| series.date(index).ordinal < series.date(index + 1).ordinal;
    assert!((0..last).all(rises), "the dates do not rise");
    format!("{} {:?}", series.describe_span(), &values[..values.len().min(1000)])
}
