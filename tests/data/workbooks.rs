//! Workbooks that the tests write themselves, from rows of cells.

use crate::archives::zipped;
use crate::binary::assert_refused;
use crate::common::Folder;
use crate::{Observed, paste_inspected, run};

/// A cell that is a number, an error, a formula without a result, a date if it is `@` and a count of days, or else text.
fn cell(text: &str, place: &str) -> String {
    match text.strip_prefix('@') {
        _ if text.is_empty() => String::new(),
        Some(days) => format!(r#"<c r="{place}" s="1"><v>{days}</v></c>"#),
        None if text.starts_with('#') => format!(r#"<c r="{place}" t="e"><v>{text}</v></c>"#),
        None if text == "=\"\"" => format!(r#"<c r="{place}" t="str"><f>""</f><v></v></c>"#),
        None if let Some(formula) = text.strip_prefix('=') => {
            format!(r#"<c r="{place}"><f>{formula}</f><v/></c>"#)
        }
        None if text.parse::<f64>().is_ok() => format!(r#"<c r="{place}"><v>{text}</v></c>"#),
        None => format!(r#"<c r="{place}" t="inlineStr"><is><t>{text}</t></is></c>"#),
    }
}

/// A folder with an xlsx file `f`, whose sheets have these names and these lines of cells between commas.
/// A sheet called `Hidden` is hidden.
fn holding(sheets: &[(&str, &str)]) -> Folder {
    const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut parts, mut list, mut links) = (Vec::new(), String::new(), String::new());
    for ((name, lines), id) in sheets.iter().zip(1..) {
        let row = |(line, row): (&str, usize)| {
            let cells =
                line.split(',').zip('A'..).map(|(text, at)| cell(text, &format!("{at}{row}")));
            format!(r#"<row r="{row}">{}</row>"#, cells.collect::<String>())
        };
        let rows: String = lines.lines().zip(1..).map(row).collect();
        let sheet = format!("<worksheet><sheetData>{rows}</sheetData></worksheet>");
        parts.push((format!("xl/worksheets/{id}.xml"), sheet));
        let state = if *name == "Hidden" { "hidden" } else { "visible" };
        list += &format!(r#"<sheet name="{name}" sheetId="{id}" state="{state}" r:id="s{id}"/>"#);
        links += &format!(
            r#"<Relationship Id="s{id}" Type="{RELATIONS}/worksheet" Target="worksheets/{id}.xml"/>"#
        );
    }
    let root = format!(
        r#"<Relationship Id="w" Type="{RELATIONS}/officeDocument" Target="xl/workbook.xml"/>"#
    );
    let styles =
        r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>"#;
    let book = format!(r#"<workbook xmlns:r="{RELATIONS}"><sheets>{list}</sheets></workbook>"#);
    parts.extend([
        ("_rels/.rels".to_owned(), format!("<Relationships>{root}</Relationships>")),
        (
            "xl/_rels/workbook.xml.rels".to_owned(),
            format!("<Relationships>{links}</Relationships>"),
        ),
        ("xl/styles.xml".to_owned(), styles.to_owned()),
        ("xl/workbook.xml".to_owned(), book),
    ]);
    let files: Vec<_> = parts.iter().map(|(name, text)| (name.as_str(), text.as_bytes())).collect();
    let folder = Folder::new();
    folder.write("f", zipped(&files));
    folder
}

/// The series, which must load without a note or a warning.
#[track_caller]
fn silently(folder: &Folder, expression: &str) -> String {
    assert_eq!(run(folder, expression).expect(0).stderr, "");
    Observed::stored_in(folder).listed()
}

#[test]
fn every_error_is_a_missing_value() {
    let folder =
        holding(&[("A", "year,v\n2000,1\n2001,#SPILL!\n2002,#CALC!\n2003,#TIMEOUT!\n2004,2")]);
    assert_eq!(Observed::of(&folder, r#"load("f") |> drop_missing"#).listed(), "2000 2004 | 1 2");
}

#[test]
fn the_reserve_bank_of_australia() {
    let data = "T1 RATES\nTitle,Cash rate,Bill rate\nUnits,Per cent,Per cent\n\n\nSource,Bank,Bank\n\
        Publication date,@37623,@37623\nSeries ID,CASH,BILL\n@36556,1,2\n@36585,1.5,2.5\n@36616,2,3";
    let folder = holding(&[("Data", data), ("Notes", "T1 RATES\nThe bills run for 90 days.")]);
    for call in [r#"load("f", column: "BILL")"#, r#"load("f").bill_rate"#, r#"load("f").BILL"#] {
        assert_eq!(silently(&folder, call), "2000-01 2000-02 2000-03 | 2 2.5 3");
    }
    assert_eq!(paste_inspected(&folder, "f"), 1);
}

#[test]
fn the_australian_bureau_of_statistics() {
    let index = "Time Series Workbook\n\nData Item Description,Series ID,Series Start,Series End,No. Obs.\n\
        Sydney,A1K,@36526,@36586,3\nPerth,A2L,@36557,@36586,2";
    let data = ",Sydney,Perth\nUnit,Index,Index\nSeries Start,@36526,@36557\nSeries End,@36586,@36586\n\
        No. Obs,3,2\nSeries ID,A1K,A2L\n@36526,1,\n@36557,1.5,2.5\n@36586,2,3";
    let folder = holding(&[("Index", index), ("Data1", data), ("Inquiries", "Write to us.")]);
    let sydney = silently(&folder, r#"load("f", column: "A1K")"#);
    assert_eq!(sydney, "2000-01 2000-02 2000-03 | 1 1.5 2");
}

#[test]
fn a_sheet_of_series_is_not_passed_over_in_silence() {
    let prices = ("Prices", "year,p\n2000,1\n2001,2");
    for other in [("Draws", "x\n0.5\n1.5\n0.25"), ("Hidden", "year,x\n1990,5\n1991,6")] {
        let folder = holding(&[other, prices]);
        let said = run(&folder, r#"load("f")"#).expect(0).stderr;
        assert!(said.contains(&format!("the numbers in `{}` are left out", other.0)), "{said}");
        for call in [r#"load("f", sheet: "Prices")"#, r#"load("f", column: "p")"#] {
            assert_eq!(silently(&folder, call), "2000 2001 | 1 2");
        }
        assert_eq!(paste_inspected(&folder, "f"), 1);
    }
    let notes = ("Notes", "1,Provisional\n2,Revised\n3,Estimated\nBase year,2015");
    assert_eq!(silently(&holding(&[notes, prices]), r#"load("f")"#), "2000 2001 | 1 2");
}

#[test]
fn an_empty_row_among_undated_ones_gets_a_warning() {
    let folder = holding(&[("A", "x,y\n1.5,2\n\n3.5,4")]);
    let said = run(&folder, r#"load("f").y"#).expect(0).stderr;
    assert!(said.contains("row 3 is empty and is left out"), "{said}");
}

#[test]
fn formulas_without_saved_results_get_a_warning() {
    for (lines, place) in [
        ("year,a,f\n2000,1,=B2*2\n2001,2,=B3*2", "row 2, column `f`"),
        ("year,a\n2000,1\n2001,2\n2002,=B3*2", "row 4, column `a`"),
        ("year,a\n2000,1\n2001,2\n=A3+1,=B3*2", "row 4, column `year`"),
    ] {
        let folder = holding(&[("A", lines)]);
        let warning = format!("warning: f, {place}: the formula has no saved result");
        let said = run(&folder, r#"load("f")"#).expect(0).stderr;
        assert!(said.contains(&warning), "{said}");
        assert_eq!(Observed::stored_in(&folder).listed(), "2000 2001 | 1 2");
        assert!(folder.fracpipe(&["inspect", "f"]).stdout.contains(&warning));
    }
    let folder = holding(&[("A", "year,a,f\n2000,1,=B2*2\n2001,2,=B3*2")]);
    assert_eq!(silently(&folder, r#"load("f", column: "a")"#), "2000 2001 | 1 2");
    assert_refused(&folder, r#"load("f", column: "f")"#, "some formulas have no saved results");
}

#[test]
fn formulas_that_stand_for_no_value_get_no_warning() {
    for lines in ["year,a\n2000,1\n2001,2\nTotal,=B2+B3", "year,a,f\n2000,1,=\"\"\n2001,2,=\"\""] {
        assert_eq!(silently(&holding(&[("A", lines)]), r#"load("f")"#), "2000 2001 | 1 2");
    }
}

#[test]
fn a_sheet_of_values_that_cannot_be_read_is_not_passed_over_in_silence() {
    let prices = ("Prices", "year,p\n2000,1\n2001,2");
    for lines in [
        "date,x\n@36526,1.5 bn\n@36557,2.5 bn",
        "date,x\n@36526,15kg\n@36557,25kg",
        "name,2000-01,2000-02\nx,1.5 bn,2.5 bn",
        "x\n1.5 bn\n2.5 bn",
        "date,x\n@36526,=Prices!B2\n@36557,=Prices!B3",
    ] {
        let folder = holding(&[prices, ("More", lines)]);
        let said = run(&folder, r#"load("f")"#).expect(0).stderr;
        assert!(said.contains("the numbers in `More` are left out"), "{lines}: {said}");
        assert_eq!(silently(&folder, r#"load("f", column: "p")"#), "2000 2001 | 1 2");
    }
    for lines in [
        "code,term\nBILL,3 months\nBOND,10 years",
        "@36526,2 rows were added\n@36557,3 were revised",
    ] {
        let folder = holding(&[prices, ("Notes", lines)]);
        assert_eq!(silently(&folder, r#"load("f")"#), "2000 2001 | 1 2");
    }
}
