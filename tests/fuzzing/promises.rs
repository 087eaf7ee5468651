//! What must hold of any input.

use std::path::{Path, PathBuf};

use crate::check::{self, Files};
use crate::data::{
    self, Arrangement, Condition, DateOrder, Decimal, FiscalYear, Frequency, Gaps, Loaded, Pattern,
    Pick, Request, Series, Source,
};
use crate::diagnostic::Span;
use crate::syntax::{self, TokenKind};

/// A script with no other file beside it.
struct Alone<'a>(&'a str);

impl Files for Alone<'_> {
    fn script(&self, path: &Path) -> Result<String, String> {
        (path == Path::new("s.pipe")).then(|| self.0.to_owned()).ok_or("no such file".to_owned())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    fn missing(&self, _: &Path) -> Option<Vec<String>> {
        None
    }
}

/// Any script can be checked, and its messages shown. One that parses can be formatted, which keeps
/// its meaning and comments, and leaves nothing to format.
pub(super) fn script(bytes: &[u8]) -> String {
    let Ok(text) = data::decode_script(bytes) else { return String::new() };
    let analysis = check::analyse(Path::new("s.pipe"), &[], &Alone(&text));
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
    let meaning = format!("{:?}", syntax::parse(&formatted, 0));
    assert!(meaning == format!("{:?}", (tree, problems)), "formatting changed the meaning");
    assert!(comments(&formatted) == comments(&text), "formatting changed a comment");
    assert!(syntax::format(&formatted).as_ref() == Ok(&formatted), "formatting again changed more");
    answer
}

fn comments(script: &str) -> Vec<&str> {
    let comments =
        syntax::tokens(script).into_iter().filter(|token| token.kind == TokenKind::Comment);
    comments.map(|token| token.text.trim_end()).collect()
}

/// Any bytes give sound series or a message, whatever the line ends; and `inspect` prints lines
/// that a script can hold. The length of the input picks the arguments of `load`.
pub(super) fn text(bytes: &[u8]) -> String {
    let mut request = Request::default();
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
        12 => request.conditions = vec![Condition { column: None, value: "Bay".to_owned() }],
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
    let read = observations(bytes, &request);
    if let (Ok((series, _)), Ok(text)) = (&read, str::from_utf8(bytes))
        && !text.contains(|c: char| c.is_control() && c != '\n' && c != '\t')
    {
        let windows = observations(text.replace('\n', "\r\n").as_bytes(), &request);
        assert!(windows.is_ok_and(|own| own.0 == *series), "the line ends changed the data");
    }
    read.map_or_else(|message| message, |(_, remark)| remark)
}

fn inspect(bytes: &[u8]) -> String {
    let description = data::inspect("f", &Source::new(bytes.to_vec())).unwrap_or_default();
    for line in description.lines().filter(|line| line.starts_with("y = load(\"f\"")) {
        assert!(syntax::parse(line, 0).1.is_empty(), "inspect printed a line that does not parse");
    }
    description
}

/// The dates and values of each series as text, and the first remark; or the error.
fn observations(bytes: &[u8], request: &Request) -> Result<(Vec<String>, String), String> {
    let (loaded, remarks) = data::load("f", &Source::new(bytes.to_vec()), request)
        .map_err(|problem| problem.message)?;
    let series = match loaded {
        Loaded::Series(series) => vec![checked(&series)],
        Loaded::DataSet(data) => data.columns().map(|(_, series)| checked(series)).collect(),
    };
    Ok((
        series,
        remarks
            .warnings
            .into_iter()
            .chain(remarks.gap)
            .chain(remarks.notes)
            .next()
            .unwrap_or_default(),
    ))
}

fn checked(series: &Series) -> String {
    let (values, last) = (series.values(), series.len() - 1);
    assert!(values[0].is_finite() && values[last].is_finite(), "a series ends in a missing value");
    assert!(!values.iter().any(|value| value.is_infinite()), "a value is infinite");
    let rises = |index| series.date(index).ordinal < series.date(index + 1).ordinal;
    assert!((0..last).all(rises), "the dates do not rise");
    format!("{} {:?}", series.extent(), &values[..values.len().min(1000)])
}
