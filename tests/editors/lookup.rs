//! Hover, go to definition, and signature help.

use serde_json::{Value as Json, json};

use crate::client::{Client, range};

#[test]
fn hover_on_a_step_is_its_page_of_the_reference() {
    let mut client = Client::new();
    let page = client.folder.fracpipe(&["help", "adf", "--markdown"]).expect(0).stdout;
    for script in ["a = a‸df(y)", "a = y |> ‸adf", "a = adf‸(y, "] {
        assert_eq!(client.ask("hover", script)["contents"]["value"], page.trim_end(), "{script}");
    }
}

#[test]
fn hover_explains_names_fields_and_arguments() {
    let mut client = Client::new();
    let prelude = "# The flow\n# at Aswan.\ny = sample_data(\"Nile\")\n\n# In per cent.\n\
                   fn growth(x, per_year: 12) = per_year * x\n";
    let cases = [
        ("a = (‸y) + 1", "```text\ny: a series\n```\n\nThe flow\nat Aswan."),
        ("a = y |> gro‸wth", "```text\nfn growth(x, per_year: 12)\n```\n\nIn per cent."),
        ("a = \"{{ adf(y).la‸gs }}\"", "```text\n.lags: a number\n```\n\nThe number of lags used."),
        (
            "fn f(x) {\n  # Its level.\n  m = mean(x)\n  2 * ‸m\n}",
            "```text\nm: a number\n```\n\nIts level.",
        ),
        ("a = rolling(y, fn(w) = mean(‸w), window: 9)", "```text\nw: a series\n```"),
        ("mean = 1\na = me‸an", "```text\nmean: a number\n```"),
    ];
    for (script, expected) in cases {
        let hover = client.ask("hover", &format!("{prelude}{script}"));
        assert_eq!(hover["contents"]["value"], expected);
    }
    let argument = client.ask("hover", "a = adf(y, tre‸nd: ");
    assert!(argument["contents"]["value"].as_str().unwrap().contains("stationary around"));
    assert_eq!(argument["range"], range(0, 11, 16));
    for script in ["# a‸df", "a = \"a‸df\"", "a = 1‸0", "a = un‸known"] {
        assert_eq!(client.ask("hover", script), Json::Null, "{script}");
    }
}

#[test]
fn a_definition_is_the_innermost_one() {
    let mut client = Client::new();
    let cases = [
        ("a = b‸\nb = 1", range(1, 0, 1)),
        ("k = 1\ng = for k in [1] {\n  a = ‸k\n}", range(1, 8, 9)),
        ("x = 1\nfn f(𝑦, x) = ‸x + 𝑦", range(1, 9, 10)),
        ("param n = 1\r\na = \"{{ n‸ }}\"", range(0, 6, 7)),
        ("fn f(w) = mean(w)\na = rolling(arfima(9), ‸f, window: 3)", range(0, 3, 4)),
    ];
    for (script, expected) in cases {
        let location = json!({"uri": client.uri("s.pipe"), "range": expected});
        assert_eq!(client.ask("definition", script), location, "{script}");
    }
}

#[test]
fn a_definition_is_found_in_an_import_as_saved_or_as_edited() {
    let mut client = Client::new();
    client.folder.write("a b/first.pipe", "import \"../é.pipe\"").write("é.pipe", "fn f(x) = x");
    let script = "import \"a b/first.pipe\"\na = ‸f(1)";
    let uri = client.uri("é.pipe");
    assert_eq!(client.ask("definition", script), json!({"uri": uri, "range": range(0, 3, 4)}));
    client.open("é.pipe", "\n\nfn f(x) = x");
    assert_eq!(client.ask("definition", script), json!({"uri": uri, "range": range(2, 3, 4)}));
    let file = client.ask("definition", "import \"a b/fi‸rst.pipe\"");
    assert_eq!(file["uri"], client.uri("a b/first.pipe"));
}

#[test]
fn signature_help_marks_the_argument_being_written() {
    let mut client = Client::new();
    let cases = [
        ("a = adf(‸", "y"),
        ("a = y |> adf(‸", "trend: \"constant\""),
        ("a = adf(log(y), max_lags: (1 + ‸", "max_lags:"),
        ("a = table(a, b, ‸", "contents, …"),
        ("a = table(a, stars: ‸", "stars: true"),
    ];
    for (script, expected) in cases {
        let help = client.ask("signatureHelp", script);
        let (signature, active) = (&help["signatures"][0], help["activeParameter"].as_u64());
        let ends = &signature["parameters"][active.unwrap() as usize]["label"];
        let [from, to] = [0, 1].map(|end| ends[end].as_u64().unwrap() as usize);
        let label: Vec<u16> = signature["label"].as_str().unwrap().encode_utf16().collect();
        assert_eq!(String::from_utf16_lossy(&label[from..to]), expected);
    }
    assert_eq!(client.ask("signatureHelp", "a = adf(y)‸"), Json::Null);
}
