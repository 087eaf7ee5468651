//! One text, saved in each of the ways that editors and spreadsheets do.

use crate::Observed;
use crate::common::Folder;

const TABLE: &str = "année;dépenses réelles\n2001;1,5\n2002;2,5\n";

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn unicode_forms(text: &str) -> [Vec<u8>; 7] {
    let marked = format!("\u{feff}{text}");
    [
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.trim_end().into(),
        utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        marked.into_bytes(),
    ]
}

#[test]
fn data_in_unicode() {
    for bytes in
        unicode_forms(TABLE).into_iter().chain([TABLE.replace('é', "e\u{301}").into_bytes()])
    {
        let folder = Folder::new();
        folder.write("f.csv", bytes);
        let series = Observed::of(&folder, r#"load("f.csv", column: "Dépenses réelles")"#);
        assert_eq!(series.listed(), "2001 2002 | 1.5 2.5");
    }
}

#[test]
fn data_in_a_code_page() {
    for (encoding, name) in [
        (encoding_rs::WINDOWS_1252, "dépenses réelles"),
        (encoding_rs::WINDOWS_1251, "валовой внутренний продукт"),
        (encoding_rs::SHIFT_JIS, "消費者物価指数のデータ"),
    ] {
        let folder = Folder::new();
        folder.write("f.csv", encoding.encode(&format!("year,{name}\n2001,1\n2002,2\n")).0);
        let guessed = crate::run(&folder, r#"load("f.csv")"#).expect(0);
        assert!(
            guessed.stderr.contains(&format!("was read as {}", encoding.name())),
            "{guessed:?}"
        );
        assert_eq!(Observed::stored_in(&folder).label, name);
        let stated =
            crate::run(&folder, &format!(r#"load("f.csv", encoding: "{}")"#, encoding.name()));
        assert_eq!(stated.expect(0).stderr, "");
    }
}

#[test]
fn a_name_that_is_not_found_points_to_the_guessed_code_page() {
    let folder = Folder::new();
    folder.write("f.csv", encoding_rs::MACINTOSH.encode("year,dépenses\n2001,1\n2002,2\n").0);
    assert!(folder.error(r#"y = load("f.csv", column: "dépenses")"#).contains("`encoding:`"));
    let stated = folder.values(r#"n = load("f.csv", column: "dépenses", encoding: "macintosh").n"#);
    assert_eq!(stated["n"], 2);
}

#[test]
fn a_stray_byte_is_reported_with_its_row() {
    let folder = Folder::new();
    folder.write("f.csv", [TABLE.as_bytes(), b"caf\xe9\n"].concat());
    assert!(folder.error(r#"y = load("f.csv")"#).contains("row 4 is not UTF-8 text"));
}

#[test]
fn scripts() {
    for bytes in unicode_forms("a = 1\nb = \"é\"\n") {
        let folder = Folder::new();
        folder.write("s.pipe", bytes).fracpipe(&["run", "s.pipe", "--out", "out"]).expect(0);
        assert_eq!(folder.results("out")["values"]["b"], "é");
    }
    let refused =
        Folder::new().write("s.pipe", b"a = 1\nb = \"\xe9\"\n").fracpipe(&["check", "s.pipe"]);
    assert!(refused.expect(2).stderr.contains("line 2 is not UTF-8 text; save the file as UTF-8"));
}
