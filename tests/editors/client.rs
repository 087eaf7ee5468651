//! Talks to `fracpipe lsp` as an editor does.

use std::io::{BufReader, Write};
use std::process::{Child, ChildStdout, Stdio};

use lsp_server::{Message, Notification, Request, ResponseError};
use serde_json::{Value as Json, json};

use crate::common::Folder;

/// Marks the cursor in a script.
pub(crate) const CURSOR: char = '‸';

pub(crate) struct Client {
    pub(crate) folder: Folder,
    server: Child,
    output: BufReader<ChildStdout>,
    requests: i32,
    published: Vec<Json>,
}

impl Client {
    pub(crate) fn uninitialised() -> Self {
        let folder = Folder::new();
        let mut command = folder.command(&["lsp"]);
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        Self { folder, server, output, requests: 0, published: Vec::new() }
    }

    pub(crate) fn new() -> Self {
        let mut client = Self::uninitialised();
        client.request("initialize", json!({"capabilities": {}})).unwrap();
        client.notify("initialized", json!({}));
        client
    }

    pub(crate) fn uri(&self, name: &str) -> String {
        let path = self.folder.path("").canonicalize().unwrap().join(name);
        format!("file://{}", path.display()).replace(' ', "%20").replace('é', "%C3%A9")
    }

    pub(crate) fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    fn send(&mut self, message: impl Into<Message>) {
        message.into().write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    pub(crate) fn notify(&mut self, method: &str, params: Json) {
        self.send(Notification::new(method.to_owned(), params));
    }

    pub(crate) fn request(&mut self, method: &str, params: Json) -> Result<Json, ResponseError> {
        self.requests += 1;
        self.send(Request::new(self.requests.into(), method.to_owned(), params));
        loop {
            match Message::read(&mut self.output).unwrap().expect("the server is running") {
                Message::Response(response) => {
                    assert_eq!(response.id, self.requests.into());
                    return response.response_result;
                }
                Message::Notification(note) => self.published.push(note.params),
                Message::Request(request) => panic!("{request:?}"),
            }
        }
    }

    pub(crate) fn open(&mut self, name: &str, text: &str) {
        let document = json!({"uri": self.uri(name), "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
    }

    /// Opens the script as `s.pipe`, and makes a request at its [`CURSOR`].
    #[track_caller]
    pub(crate) fn ask(&mut self, method: &str, script: &str) -> Json {
        let (before, after) = script.split_once(CURSOR).unwrap();
        self.open("s.pipe", &format!("{before}{after}"));
        let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({"line": before.matches('\n').count(), "character": character});
        let params = json!({"textDocument": {"uri": self.uri("s.pipe")}, "position": position});
        self.request(&format!("textDocument/{method}"), params).expect(script)
    }

    /// The diagnostics of a file, once the server has caught up.
    pub(crate) fn diagnostics(&mut self, name: &str) -> Vec<Json> {
        // They may follow the answer to a request that was queued, but not that to the next.
        for _ in 0..2 {
            self.request("nothing", Json::Null).unwrap_err();
        }
        let uri = self.uri(name);
        let latest = self.published.iter().rfind(|params| params["uri"] == uri).unwrap();
        latest["diagnostics"].as_array().unwrap().clone()
    }

    /// Closes the server's input, and gives its exit status.
    pub(crate) fn finish(&mut self) -> Option<i32> {
        self.server.wait().unwrap().code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.finish();
    }
}

/// A range within one line.
pub(crate) fn range(line: usize, from: usize, to: usize) -> Json {
    json!({"start": {"line": line, "character": from}, "end": {"line": line, "character": to}})
}
