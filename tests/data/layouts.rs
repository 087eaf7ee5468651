//! However a monthly series is laid out, the reader gives it, asks, or warns; and so do the lines of `inspect`.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::common::Folder;
use crate::{Observed, run};

const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

#[derive(Clone, Debug)]
struct Design {
    first_year: usize,
    years: usize,
    /// The month, from 0, that opens a year. One after January has the year named for its end.
    opening: usize,
    has_month_names: bool,
    is_newest_first: bool,
    layout: usize,
}

impl Design {
    /// The month of the observation at `index`, counted from the year 0.
    fn ordinal(&self, index: usize) -> usize {
        12 * self.first_year - (12 - self.opening) % 12 + index
    }

    fn date(ordinal: usize) -> String {
        format!("{}-{:02}", ordinal / 12, ordinal % 12 + 1)
    }

    fn month(&self, index: usize) -> String {
        let month = self.ordinal(index) % 12;
        if self.has_month_names { MONTHS[month].to_owned() } else { (month + 1).to_string() }
    }

    fn file(&self) -> String {
        let mut years: Vec<usize> = (0..self.years).collect();
        if self.is_newest_first {
            years.reverse();
        }
        let all = || years.iter().flat_map(|year| 12 * year..12 * year + 12);
        let (label, value) = (|at: usize| self.first_year + at / 12, |at: usize| format!("{at}.5"));
        let across = |cells: &mut dyn Iterator<Item = String>| {
            cells.map(|cell| format!(",{cell}")).collect::<String>()
        };
        let once =
            |at: usize, text: String| if at.is_multiple_of(12) { text } else { String::new() };
        let date = |at: usize| Self::date(self.ordinal(at));
        let (head, rows): (String, Vec<String>) = match self.layout {
            0 => (
                format!("Year{}", across(&mut (0..12).map(|at| self.month(at)))),
                all()
                    .step_by(12)
                    .map(|at| format!("{}{}", label(at), across(&mut (at..at + 12).map(value))))
                    .collect(),
            ),
            1 => (
                format!("Month{}", across(&mut all().step_by(12).map(|at| label(at).to_string()))),
                (0..12)
                    .map(|at| self.month(at) + &across(&mut all().skip(at).step_by(12).map(value)))
                    .collect(),
            ),
            2..=4 => (
                format!("year,{},v", ["month", "mth", "k"][self.layout - 2]),
                all().map(|at| format!("{},{},{}", label(at), self.month(at), value(at))).collect(),
            ),
            5 => (
                "year,month,v".to_owned(),
                all()
                    .map(|at| {
                        format!(
                            "{},{},{}",
                            once(at, label(at).to_string()),
                            self.month(at),
                            value(at)
                        )
                    })
                    .collect(),
            ),
            _ => (
                "v,date,other,since".to_owned(),
                all()
                    .map(|at| {
                        format!(
                            "{},{},0.25,{}",
                            value(at),
                            date(at),
                            Self::date(self.ordinal(at) - 30)
                        )
                    })
                    .collect(),
            ),
        };
        format!("{head}\n{}\n", rows.join("\n"))
    }

    /// The arguments that leave nothing open.
    fn stated(&self) -> String {
        let layout = match self.layout {
            0 => r#"layout: "years_down""#,
            1 => r#"layout: "years_across""#,
            2..=5 => "date: [1, 2]",
            _ => return r#"date: "date", column: "v""#.to_owned(),
        };
        format!("{layout}{}", if self.opening > 0 { r#", fiscal_year: "end""# } else { "" })
    }

    fn is(&self, read: &Observed) -> bool {
        let indices = 0..12 * self.years;
        read.dates.iter().cloned().eq(indices.clone().map(|at| Self::date(self.ordinal(at))))
            && read.values.iter().copied().eq(indices.map(|at| at as f64 + 0.5))
    }
}

prop_compose! {
    fn designs()(
        first_year in 1850..2020_usize,
        years in 2..6_usize,
        opening in prop_oneof![Just(0), 1..12_usize],
        has_month_names: bool,
        is_newest_first: bool,
        layout in 0..7_usize,
    ) -> Design {
        Design { first_year, years, opening, has_month_names, is_newest_first, layout }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(13),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_layout_is_misread_in_silence(design in designs()) {
        let folder = Folder::new();
        folder.write("f", design.file());
        let is_right = |expression: &str| {
            let ran = run(&folder, expression);
            (ran.status == 0).then(|| design.is(&Observed::stored_in(&folder)))
        };
        prop_assert_eq!(is_right(&format!("load(\"f\", {})", design.stated())), Some(true), "{}", design.file());
        for guessed in [r#"load("f")"#, r#"load("f", frequency: "monthly")"#] {
            prop_assert_ne!(is_right(guessed), Some(false), "{}", design.file());
        }
        let inspected = folder.fracpipe(&["inspect", "f"]).stdout;
        let mut lines = inspected.lines().filter_map(|line| line.strip_prefix("y = ")).peekable();
        prop_assert!(lines.peek().is_none() || lines.any(|line| is_right(line) == Some(true)), "{}", inspected);
    }
}

#[test]
fn the_series_of_a_panel_are_the_same_loaded_together_or_alone() {
    let row =
        |at: usize| format!("c{},{},{},{}.5\n", at % 7, at % 7 + 1, 1950 + at / 7, at * at % 101);
    let folder = Folder::new();
    folder.write("f", format!("name,id,year,v\n{}", (0..350).map(row).collect::<String>()));
    let script = "g = for k in 0..6 {\n\
                  a = load(\"f\", where: \"C{{ k }}\", column: \"v\").values\n\
                  b = load(\"f\", where: {id: k + 1}, column: \"v\", ignore_rows: 351).values\n}";
    let together = folder.values(script);
    for k in 0..7 {
        let wanted: Vec<f64> = (k..350).step_by(7).map(|at| (at * at % 101) as f64 + 0.5).collect();
        assert_eq!(together["g"][k]["a"], serde_json::json!(wanted));
        assert_eq!(together["g"][k]["b"], serde_json::json!(wanted[..50 - k / 6]));
    }
}

/// A long file is read ahead on all cores, as far as its cells are plain.
#[test]
fn an_odd_cell_deep_in_a_long_file_is_read_like_any_other() {
    let file = |odd: &str| {
        let row = |t: usize| match t {
            39_000 => format!("2000-01-01 10:50:{odd}\r\n"),
            _ => format!("2000-01-01 {:02}:{:02}:{:02},{t}.5\r\n", t / 3600, t / 60 % 60, t % 60),
        };
        format!("date,y\r\n{}", (0..40_000).map(row).collect::<String>())
    };
    let (folder, script) =
        (Folder::new(), "y = load(\"y.csv\")\nlast = y[40_000]\nodd = y[39_001]");
    for cells in ["00,7.5", "00, \"7.5\" ", "00,7.5p", "00+00:00,7.5"] {
        folder.write("y.csv", file(cells)).run(script).expect(0);
        let values = &folder.results("out")["values"];
        assert_eq!([&values["last"], &values["odd"]], [39_999.5, 7.5], "{cells}");
    }
    for cells in ["00,seven", "00,inf", "61,7.5", "00,7.5%", "00,7,5"] {
        let said = folder.write("y.csv", file(cells)).error(script);
        assert!(said.contains("row 39002"), "{said}");
    }
}
