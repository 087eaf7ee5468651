//! Files in gzip and zip.

use std::io::{Cursor, Write};

use flate2::write::GzEncoder;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::binary::{assert_refused, fixture};
use crate::common::Folder;
use crate::{Observed, paste_inspected, run};

const PRICES: &[u8] = b"year,v\n2000,1\n2001,2\n";

pub(crate) fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut writer = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    writer.write_all(bytes).unwrap();
    writer.finish().unwrap()
}

pub(crate) fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        writer.start_file(*name, SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

#[test]
fn the_data_are_found_among_what_describes_them() {
    let other = b"year,v\n1990,7\n1991,8\n";
    for bytes in [
        gzipped(PRICES),
        [gzipped(&PRICES[..10]), gzipped(&PRICES[10..])].concat(),
        zipped(&[("prices.CSV", PRICES)]),
        zipped(&[
            ("Metadata_Country_API.csv", other),
            ("API.csv", PRICES),
            ("API_MetaData.csv", other),
        ]),
        zipped(&[
            ("README.txt", other),
            ("a/", b""),
            ("a/p.csv", PRICES),
            ("__MACOSX/a/._p.csv", other),
        ]),
        zipped(&[("terms.pdf", b"%PDF"), ("p.csv.gz", &gzipped(PRICES))]),
    ] {
        let folder = Folder::new();
        assert_eq!(
            Observed::of(folder.write("f", bytes), r#"load("f")"#).listed(),
            "2000 2001 | 1 2"
        );
        assert_eq!(paste_inspected(&folder, "f"), 1);
    }
}

#[test]
fn several_files_are_asked_about() {
    let (folder, book, panel) = (Folder::new(), fixture("book.xlsx"), fixture("panel118.dta"));
    folder.write("f", zipped(&[("all/a.csv", PRICES), ("all/b.xlsx", &book), ("c.dta", &panel)]));
    assert_refused(&folder, r#"load("f")"#, r#"`file: "all/a.csv"`, `file: "all/b.xlsx"` or"#);
    assert_refused(&folder, r#"load("f", file: "c.dat")"#, "did you mean `c.dta`?");
    assert_refused(
        &folder,
        r#"load("f", file: 2).wages"#,
        "f, file `all/b.xlsx`, sheet `Monthly`, row 5",
    );
    assert_eq!(Observed::of(&folder, r#"load("f", file: "A.csv")"#).values, [1.0, 2.0]);
    assert_eq!(Observed::of(&folder, r#"load("f", file: 3, where: "Bay")"#).values.len(), 3);
    assert_eq!(paste_inspected(&folder, "f"), 1);
    assert_refused(folder.write("f", PRICES), r#"load("f", file: 1)"#, "is for zip archives");
}

#[test]
fn a_download_that_was_cut_short_gives_no_series() {
    let rows: String = (1000..3000).map(|year| format!("{year},{}\n", year * year % 997)).collect();
    for whole in [gzipped(rows.as_bytes()), zipped(&[("a.csv", rows.as_bytes())])] {
        let mut flipped = whole.clone();
        flipped[whole.len() / 2] ^= 1;
        for bytes in [&whole[..whole.len() / 2], &whole[..whole.len() - 4], &flipped] {
            assert_refused(Folder::new().write("f", bytes), r#"load("f")"#, "damaged");
        }
    }
}

#[test]
fn a_series_without_a_name_takes_that_of_the_inner_file() {
    let folder = Folder::new();
    folder.write("cpi.csv.gz", gzipped(b"2000-01,1\n2000-02,2\n"));
    assert_eq!(Observed::of(&folder, r#"load("cpi.csv.gz")"#).label, "cpi");
}

#[test]
fn data_under_the_name_of_a_companion_are_not_passed_over_in_silence() {
    let (folder, packed, book) = (Folder::new(), gzipped(PRICES), fixture("book.xlsx"));
    for (name, bytes) in [
        ("patent_citations.csv", PRICES),
        ("notes_in_circulation.txt", b"1.5\n2.25\n1.75\n"),
        ("licences.csv.gz", &packed),
        ("licences.xlsx", &book),
    ] {
        folder.write("f", zipped(&[(name, bytes), ("counts.csv", PRICES)]));
        let said = run(&folder, r#"load("f")"#).expect(0).stderr;
        assert!(said.contains(&format!("the numbers in `{name}` are left out")), "{said}");
        assert_eq!(run(&folder, r#"load("f", file: "counts.csv")"#).expect(0).stderr, "");
        assert_eq!(paste_inspected(&folder, "f"), 1);
    }
}

#[test]
fn notes_with_some_numbers_are_no_data() {
    let readme = b"Prices, version 2\nMade in 2020 from 14 sources.\n1. Unpack it.\n2. Read it.\n";
    let members = b"Member,Name,Parent,Note\n1,All,1,a\n2,Food,1,b\n3,Rent,1,c\n4,Fruit,2,d\n";
    let folder = Folder::new();
    folder
        .write("f", zipped(&[("README", readme), ("p_metadata.csv", members), ("p.csv", PRICES)]));
    assert_eq!(run(&folder, r#"load("f")"#).expect(0).stderr, "");
}

#[test]
fn a_file_that_another_of_its_name_hides_gets_a_warning() {
    // The library writes no name twice, so the name is changed in the archive's bytes.
    let holding = |files: &[(&str, &[u8])]| {
        let mut bytes = zipped(files);
        while let Some(at) = bytes.windows(4).position(|part| part == b".dup") {
            bytes[at..at + 4].copy_from_slice(b".csv");
        }
        let folder = Folder::new();
        folder.write("f", bytes);
        folder
    };
    let folder = holding(&[("a.dup", b"year,v\n1990,7\n1991,8\n"), ("a.csv", PRICES)]);
    for call in [r#"load("f")"#, r#"load("f", file: "a.csv")"#] {
        let said = run(&folder, call).expect(0).stderr;
        assert!(said.contains("warning: f holds different files called `a.csv`"), "{said}");
        assert_eq!(Observed::stored_in(&folder).listed(), "2000 2001 | 1 2");
    }
    assert!(folder.fracpipe(&["inspect", "f"]).stdout.contains("holds different files"));
    for harmless in [
        holding(&[("a.dup", PRICES), ("a.csv", PRICES)]),
        holding(&[("readme.dup", b"Old"), ("readme.csv", b"New"), ("a.csv", PRICES)]),
    ] {
        assert_eq!(run(&harmless, r#"load("f")"#).expect(0).stderr, "");
    }
}
