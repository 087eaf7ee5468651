//! What `export` writes, `load` reads back unchanged, and no spreadsheet finds a formula in it.

use std::collections::BTreeSet;

use jiff::ToSpan;
use jiff::civil::date;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use serde_json::{Value as Json, json};

use crate::common::Folder;
use crate::paste_inspected;

const FREQUENCIES: [&str; 6] = ["annual", "quarterly", "monthly", "daily", "intraday", "undated"];

/// A name is one to three of these.
const NAME_PARTS: [&str; 36] = [
    "y",
    "y",
    "y (2)",
    "value",
    "date",
    "Date",
    "observation",
    "year",
    "month",
    "time",
    "Q1",
    "Jan",
    "2001",
    "1.5",
    "-1",
    "2020-01",
    "NA",
    "#",
    "=2+2",
    "+x",
    "-x",
    "@a",
    "'",
    "\"",
    ",",
    ";",
    "\t",
    "\n",
    "\r\n",
    " ",
    "  ",
    "|",
    "Δé日",
    "{",
    "\\",
    "exported_by_fracpipe",
];

/// The dates of a file, of which each series has some.
#[derive(Clone, Debug)]
struct Dates {
    frequency: &'static str,
    first_year: i16,
    /// The length of a step: this many periods, or months for days and time stamps if it is negative.
    unit: i64,
}

impl Dates {
    fn after(&self, steps: i64) -> String {
        let (year, periods) = (i64::from(self.first_year), steps * self.unit.abs());
        let start = date(self.first_year, 1, 1).at(0, 0, 0, 0);
        let moment = |span| start + if self.unit < 0 { periods.months() } else { span };
        match self.frequency {
            "annual" | "undated" => (year + periods).to_string(),
            "quarterly" => format!("{}Q{}", year + periods / 4, periods % 4 + 1),
            "monthly" => format!("{}-{:02}", year + periods / 12, periods % 12 + 1),
            "daily" => moment(periods.days()).date().to_string(),
            _ => moment(periods.hours()).to_string(),
        }
    }
}

/// A series: its name, and its values after so many steps, with `None` for a missing one.
type Column = (String, Vec<(i64, Option<f64>)>);

fn dates() -> impl Strategy<Value = Dates> {
    let units = select(&[1, 1, 1, 1, 3, 7, 12, 24, -1, -3, -6, -12]);
    (select(&FREQUENCIES), select(&[1, 2, 47, 622, 1500, 1999, 2020, 9000]), units)
        .prop_map(|(frequency, first_year, unit)| Dates { frequency, first_year, unit })
}

fn column() -> impl Strategy<Value = Column> {
    let name = prop_oneof![
        "[a-e]",
        prop::collection::vec(select(&NAME_PARTS), 1..4).prop_map(|parts| parts.concat())
    ];
    let value = prop_oneof![
        20 => (-1e3..1e3_f64).prop_map(Some),
        2 => any::<f64>().prop_filter("finite", |value| value.is_finite()).prop_map(Some),
        2 => select(&[0.0, -0.0, -999.0, 1.234, 2001.0, 5e-324, f64::MAX]).prop_map(Some),
        1 => Just(None),
    ];
    let step = prop_oneof![15 => Just(1_i64), 1 => 2..5_i64];
    let observations = prop_oneof![
        prop::collection::vec((step.clone(), value.clone()), 1..3),
        prop::collection::vec((step, value), 3..14)
    ];
    let placed = observations.prop_map(|observations| {
        let place = |place: &mut i64, (step, value)| {
            *place += step;
            Some((*place, value))
        };
        observations.into_iter().scan(-1, place).collect()
    });
    (name, placed)
}

/// A marked file, which is the only kind that can bring any series into a script.
fn source_file(dates: &Dates, columns: &[Column]) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let first = if dates.frequency == "undated" { "observation" } else { "date" };
    let names = columns.iter().map(|(name, _)| name.as_str());
    writer.write_record([first].into_iter().chain(names).chain(["exported_by_fracpipe"])).unwrap();
    let places = columns.iter().flat_map(|(_, values)| values.iter().map(|&(place, _)| place));
    for place in places.collect::<BTreeSet<_>>() {
        let cells =
            columns.iter().map(|(_, values)| match values.iter().find(|at| at.0 == place) {
                Some((_, Some(value))) => format!("{value:e}"),
                Some((_, None)) => "NA".to_owned(),
                None => String::new(),
            });
        let line = [dates.after(place)].into_iter().chain(cells).chain([String::new()]);
        writer.write_record(line).unwrap();
    }
    writer.into_inner().unwrap()
}

/// The whole values of a script that must run without a warning.
#[track_caller]
fn whole_values(folder: &Folder, script: &str) -> Json {
    let ran = folder.write("w.pipe", script).fracpipe(&["values", "w.pipe"]).expect(0);
    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
    serde_json::from_str::<Json>(&ran.stdout).unwrap()["values"].take()
}

/// The cells that a spreadsheet would run, whichever separator it splits the lines at.
fn formulas_in(text: &str) -> Vec<String> {
    let mut cells = Vec::new();
    for separator in *b",;\t" {
        let mut builder = csv::ReaderBuilder::new();
        builder.delimiter(separator).has_headers(false).flexible(true);
        for record in builder.from_reader(text.as_bytes()).records() {
            cells.extend(record.unwrap().iter().map(str::to_owned));
        }
    }
    cells.retain(|cell| cell.starts_with(['=', '+', '-', '@']) && cell.parse::<f64>().is_err());
    cells
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 250,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_series_load_back(dates in dates(), columns in prop::collection::vec(column(), 1..4)) {
        let folder = Folder::new();
        folder.write("in.csv", source_file(&dates, &columns));
        let exported = folder.values("e = export(load(\"in.csv\"))")["e"]["exported"].take();
        let heads: Vec<&String> = exported.as_object().unwrap().keys().collect();
        prop_assert_eq!(heads.len(), columns.len());
        prop_assert_eq!(formulas_in(&folder.read("out/data/e.csv")), Vec::<String>::new());

        let by_place = (2..columns.len() + 2).map(|place| format!("load(\"out/data/e.csv\", column: {place})"));
        let by_place = by_place.collect::<Vec<_>>().join(", ");
        let found = whole_values(&folder, &format!("all = load(\"out/data/e.csv\")\neach = [{by_place}]"));
        for (index, ((name, observations), head)) in columns.iter().zip(heads).enumerate() {
            // The source file does not escape apostrophes, so it may lose one.
            let number = head.strip_prefix(name.as_str());
            prop_assert!(name.contains('\'') || number.is_some_and(|rest| rest.is_empty() || rest.starts_with(" (")));
            let in_set = if columns.len() == 1 { &found["all"] } else { &found["all"]["columns"][head] };
            for series in [in_set, &found["each"][index]] {
                prop_assert_eq!([&series["name"], &series["frequency"]], [&json!(head), &json!(dates.frequency)]);
                let items = |field: &str| series[field].as_array().unwrap().iter();
                let found_dates = items("dates").map(|date| date.to_string().replace('"', ""));
                let found_bits = items("values").map(|value| value.as_f64().map(f64::to_bits));
                let wanted = observations.iter().map(|&(place, value)| (dates.after(place), value.map(f64::to_bits)));
                prop_assert_eq!(found_dates.zip(found_bits).collect::<Vec<_>>(), wanted.collect::<Vec<_>>());
            }
        }
    }
}

#[test]
fn ordinary_series_give_a_plain_table() {
    let folder = Folder::new();
    folder.write("in.csv", "date,a,b\n2020-01,1,\n2020-02,,4\n2020-03,3,5\n");
    folder.run("e = export(load(\"in.csv\"))").expect(0);
    let plain = "date,a,b\n2020-01,1.0,\n2020-02,,4.0\n2020-03,3.0,5.0\n";
    assert_eq!(folder.read("out/data/e.csv"), plain);
}

#[test]
fn series_with_a_gap_give_a_marked_table_that_still_takes_arguments() {
    let folder = Folder::new();
    folder.write("in.csv", "date,a\n2020-01,1\n2020-02,\n2020-03,3\n");
    folder.run("a = load(\"in.csv\")\ne = export({gap: drop_missing(a), hole: a})").expect(0);
    let marked =
        "date,gap,hole,exported_by_fracpipe\n2020-01,1.0,1.0,\n2020-02,,NA,\n2020-03,3.0,3.0,\n";
    assert_eq!(folder.read("out/data/e.csv"), marked);
    folder.write("e.csv", marked);
    let script = r#"y = load("e.csv", column: "gap", gaps: "missing")"#;
    assert_eq!(whole_values(&folder, script)["y"]["values"], json!([1.0, null, 3.0]));
    assert!(
        folder.error(r#"m = mean(load("e.csv").hole)"#).contains("e.csv, row 3, column `hole`")
    );
    assert_eq!(paste_inspected(&folder, "e.csv"), 1);
}

#[test]
fn heads_that_repeat_are_numbered() {
    let folder = Folder::new();
    let script = "y = arfima(3)\ne = export(y, {\"value (3)\": y}, [y, y], {date: y})";
    folder.run(script).expect(0);
    let heads = "observation,value,value (3),value (2),value (4),date (2)\n";
    assert!(folder.read("out/data/e.csv").starts_with(heads));
}

#[test]
fn thousands_of_series_with_one_long_name_load_back() {
    let (folder, name) = (Folder::new(), "a long name ".repeat(12) + "1");
    let paths = format!("for i in 1..3000 {{ y = arfima(3, per: i) |> label(\"{name}\") }}.y");
    folder.run(&format!("e = export({paths})")).expect(0);
    assert!(folder.read("out/data/e.csv").contains(&format!("{name} (3000)\n")));
    let script = format!("n = load(\"out/data/e.csv\")[\"{name} (3000)\"].n");
    assert_eq!(whole_values(&folder, &script)["n"], 3);
}

#[test]
fn no_cell_of_a_table_or_an_export_starts_a_formula() {
    let folder = Folder::new();
    folder.write("in.csv", "date,\"a;=2+2\",\"b;\"\"@c\",-d\n2020-01,1,2,3\n2020-02,2,3,4\n");
    let script = r#"data = load("in.csv")
        e = export(data)
        names = summary_table(data, cells: "n")
        signs = for d in [-1], name in ["2+f(1)"] { x = 1 } |> table(rows: ["d", "name"])"#;
    folder.run(script).expect(0);
    for file in ["data/e", "tables/names", "tables/signs"] {
        let text = folder.read(&format!("out/{file}.csv"));
        assert_eq!(formulas_in(&text), Vec::<String>::new(), "{text}");
    }
    assert!(folder.read("out/data/e.csv").starts_with("date,a;'=2+2,\"b;'\"\"@c\",'-d\n"));
    // A script may also name a column as the file spells it.
    let script = r#"e = load("out/data/e.csv")
        names = [e["-d"].label, e["'-d"].label, load("out/data/e.csv", column: "'-d").label]"#;
    assert_eq!(whole_values(&folder, script)["names"], json!(["-d", "-d", "-d"]));
}

#[test]
fn a_column_that_cannot_be_read_is_not_dropped_in_silence() {
    let folder = Folder::new();
    folder.write(
        "in.csv",
        "date,gold,copper,run\n2020-01,1,2,1st\n2020-02,2,inf,2nd\n2020-03,3,4,3rd\n",
    );
    let said = folder.run("e = export(load(\"in.csv\"))").expect(0).stderr;
    let warning = "warning: the data set lacks `copper`: in.csv, row 3, column `copper`: \"inf\"";
    assert!(said.contains(warning), "{said}");
    assert_eq!(whole_values(&folder, "n = load(\"in.csv\").gold.n")["n"], 3);
}

#[test]
fn whatever_uses_a_whole_data_set_warns_of_the_columns_that_it_lacks() {
    let folder = Folder::new();
    folder.write("in.csv", "date,a,b,c\n2020-01,1,2,\n2020-02,2,inf,\n2020-03,3,4,5\n");
    for (usage, lacking) in [
        ("summary_table(data)", "`b`"),
        ("plot(data)", "`b`"),
        ("for y in data { n = y.n }", "`b`"),
        ("summary_table(window(data, to: @2020-02))", "`b` and `c`"),
    ] {
        let said = folder.run(&format!("data = load(\"in.csv\")\nx = {usage}")).expect(0).stderr;
        assert!(said.contains(&format!("warning: the data set lacks {lacking}: ")), "{said}");
    }
}

#[test]
fn a_constant_beside_a_series_called_value_is_kept() {
    for start in ["", ", start: @2020-01"] {
        let folder = Folder::new();
        let columns =
            format!("{{value: series([1, 4, 2]{start}), target: series([2, 2, 2]{start})}}");
        folder.run(&format!("e = export({columns})")).expect(0);
        let found = whole_values(&folder, "all = load(\"out/data/e.csv\")");
        assert_eq!(found["all"]["columns"]["value"]["values"], json!([1.0, 4.0, 2.0]));
        assert_eq!(found["all"]["columns"]["target"]["values"], json!([2.0, 2.0, 2.0]));
    }
}
