//! Diagnostics, formatting, and the server's conduct when messages are odd.

use lsp_server::ErrorCode;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::{Value as Json, json};

use crate::client::{CURSOR, Client, range};

const AT_CURSOR: [&str; 4] = ["completion", "hover", "definition", "signatureHelp"];

#[test]
fn diagnostics_follow_the_text_and_count_utf16_units() {
    let mut client = Client::new();
    client.open("s.pipe", "seed = 1\r\na = [\"😀é\", adff(1)]\r\nb = (");
    let found = client.diagnostics("s.pipe");
    assert_eq!(found.iter().map(|one| &one["severity"]).collect::<Vec<_>>(), [2, 1, 1]);
    assert_eq!(found[1]["range"], range(1, 12, 16));
    assert_eq!(
        found[1]["message"],
        "there is no step or function `adff`\nhelp: did you mean `adf`?"
    );

    let document = json!({"uri": client.uri("s.pipe"), "version": 2});
    let change = |text| json!({"textDocument": document, "contentChanges": [{"text": text}]});
    client.notify("textDocument/didChange", change("a = 1"));
    assert!(client.diagnostics("s.pipe").is_empty());
    client.notify("textDocument/didChange", change("a = b"));
    assert_eq!(client.diagnostics("s.pipe").len(), 1);
    client.notify("textDocument/didClose", json!({"textDocument": document}));
    assert!(client.diagnostics("s.pipe").is_empty());
}

#[test]
fn a_mistake_in_an_import_shows_where_it_comes_in() {
    let mut client = Client::new();
    client.folder.write("good.pipe", "fn f(x) = adf(x)").write("outer.pipe", "import \"bad.pipe\"");
    client.folder.write("bad.pipe", "\nb = nothing");
    client.open("s.pipe", "import \"good.pipe\"\nimport \"outer.pipe\"\na = f(1)");
    let found = client.diagnostics("s.pipe");
    let ranges: Vec<&Json> = found.iter().map(|one| &one["range"]).collect();
    assert_eq!(ranges, [&range(2, 4, 5), &range(1, 7, 19)]);
    assert_eq!(found[1]["message"], "in bad.pipe: `nothing` is not defined");
    let origin = json!({"uri": client.uri("bad.pipe"), "range": range(1, 4, 11)});
    assert_eq!(found[1]["relatedInformation"][0]["location"], origin);

    client.open("bad.pipe", "b = 1");
    assert_eq!(client.diagnostics("s.pipe").len(), 1);
}

#[test]
fn formatting_is_that_of_fmt() {
    let mut client = Client::new();
    let messy = "a=1+2 # 😀\ng = for k in [1,2] {\nb=k\n}";
    client.folder.write("copy.pipe", messy).fracpipe(&["fmt", "copy.pipe"]).expect(0);
    let neat = client.folder.read("copy.pipe");
    let whole = json!({"start": {"line": 0, "character": 0}, "end": {"line": 3, "character": 1}});
    let mut edits = |text: &str| client.ask("formatting", &format!("{CURSOR}{text}"));
    assert_eq!(edits(messy), json!([{"range": whole, "newText": neat}]));
    assert_eq!(edits(&neat), json!([]));
    assert_eq!(edits("a=(1"), json!([]));
}

#[test]
fn requests_are_served_between_initialize_and_shutdown() {
    let mut client = Client::uninitialised();
    let code = |client: &mut Client, method| client.request(method, json!({})).unwrap_err().code;
    assert_eq!(code(&mut client, "textDocument/hover"), ErrorCode::ServerNotInitialized as i32);
    let offered = client.request("initialize", json!({})).unwrap();
    assert_eq!(offered["capabilities"]["hoverProvider"], true);
    assert_eq!(code(&mut client, "textDocument/rename"), ErrorCode::MethodNotFound as i32);
    assert_eq!(code(&mut client, "textDocument/hover"), ErrorCode::InvalidParams as i32);
    assert_eq!(client.request("shutdown", Json::Null).unwrap(), Json::Null);
    assert_eq!(code(&mut client, "textDocument/hover"), ErrorCode::InvalidRequest as i32);
    client.notify("exit", Json::Null);
    assert_eq!(client.finish(), Some(0));
}

#[test]
fn exit_without_shutdown_has_status_1() {
    let mut client = Client::new();
    client.notify("exit", Json::Null);
    assert_eq!(client.finish(), Some(1));
}

#[test]
fn each_spelling_of_a_local_address_is_the_same_file() {
    for start in ["file://localhost/", "FILE://LocalHost/", "file:/"] {
        let mut client = Client::new();
        client.folder.write("a b/lib.pipe", "x = 1");
        let uri = client.uri("a%20b/s.pipe").replace("file:///", start);
        let document = json!({"uri": uri, "text": "import \"lib.pipe\"\ny = x", "version": 1});
        client.notify("textDocument/didOpen", json!({"textDocument": document}));
        let place = json!({"textDocument": {"uri": uri}, "position": {"line": 1, "character": 4}});
        let found = client.request("textDocument/definition", place).unwrap();
        assert!(found["uri"].as_str().unwrap().ends_with("/a%20b/lib.pipe"), "{start}");
    }
}

#[test]
fn odd_messages_leave_the_server_running() {
    let mut client = Client::new();
    for body in ["{", "[]", r#"{"method": "a", "params": "\ud83d"}"#, r#"{"id": 9, "result": 1}"#] {
        client.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }
    for uri in ["untitled:Untitled-1", "file:///%", "file:///%zz%ff/é%é", "file:", ""] {
        let document = json!({"uri": uri, "text": "a = \"😀\"\nb = a"});
        for params in [json!(7), json!({"textDocument": []}), json!({"textDocument": document})] {
            client.notify("textDocument/didChange", params.clone());
            client.notify("textDocument/didOpen", params);
        }
        for (line, character) in [(0, 6), (0, u64::MAX), (u64::MAX, 0), (1, 4)] {
            let position = json!({"line": line, "character": character});
            let params = json!({"textDocument": document, "position": position});
            for method in AT_CURSOR {
                client.request(&format!("textDocument/{method}"), params.clone()).unwrap();
            }
        }
    }
    client.open("long.pipe", &"a = 1\n".repeat(200_000));
    assert!(client.diagnostics("long.pipe")[0]["message"].as_str().unwrap().contains("limit"));
    assert_eq!(client.finish(), Some(0));
}

#[test]
fn an_absurd_length_ends_the_connection_with_an_error() {
    let mut client = Client::new();
    client.send_bytes(format!("Content-Length: {}\r\n\r\n", u64::MAX).as_bytes());
    assert_eq!(client.finish(), Some(2));
}

#[test]
fn every_keystroke_of_a_script_gets_an_answer() {
    let script = "fn é(x, p: 1) = p * x # ü\r\ng = simulate 9 for n in [9] where n > 1 {\n  \
        t = if true then adf(arfima(n), lags: \"bic\").n else {a: @1970-01}.a\n}\n\
        report \"T\" {\n  \"\"\"\n  😀 {{ g[n: 9].t.mean |> é }}\"\"\"\n  g |> table(rows: \"n\")\n}\n";
    let mut client = Client::new();
    for (at, _) in script.char_indices() {
        for method in AT_CURSOR {
            client.ask(method, &format!("{}{CURSOR}", &script[..at]));
            client.ask(method, &format!("{}{CURSOR}{}", &script[..at], &script[at..]));
        }
    }
}

#[test]
fn any_jumble_of_tokens_gets_an_answer() {
    let pieces = "a = |> . .. , : ( ) [ ] { } {{ }} \" \"\"\" # \n \r \\ @1 0. 😀 é adf( table( load( \
                  rows: for in simulate if then else fn report import";
    let piece = prop::sample::select(pieces.split(' ').chain([" "]).collect::<Vec<_>>());
    let jumble = prop::collection::vec(piece, 0..14).prop_map(|pieces| pieces.concat());
    let client = std::cell::RefCell::new(Client::new());
    let rng_seed = RngSeed::Fixed(0);
    let config = Config { cases: 500, rng_seed, failure_persistence: None, ..Config::default() };
    let ask_all = |(before, after): (String, String)| {
        for method in AT_CURSOR.into_iter().chain(["formatting"]) {
            client.borrow_mut().ask(method, &format!("a = {before}{CURSOR}{after}"));
        }
        Ok(())
    };
    TestRunner::new(config).run(&(jumble.clone(), jumble), ask_all).unwrap();
}
