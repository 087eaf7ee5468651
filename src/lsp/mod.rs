//! The language server. What it knows of a step comes from the step's declaration, and what it
//! knows of a script from the checker, which it runs afresh for each request.

mod callee;
mod completion;
mod cursor;
mod diagnostics;
mod lookup;
mod probe;
mod protocol;
mod workspace;

use std::io::{self, BufReader, ErrorKind, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value as Json, json};

use crate::syntax;
use protocol::Lines;
use workspace::{Document, Workspace};

/// Serves one editor on standard input and output, until it leaves. Says whether it left in order.
pub(crate) fn serve() -> Result<bool, String> {
    let mut input = BufReader::with_capacity(1 << 20, io::stdin().lock());
    let mut server = Server::default();
    let broken = |error: io::Error| format!("the connection to the editor broke: {error}");
    loop {
        let mut replies = Vec::new();
        match protocol::read(&mut input) {
            Ok(None) => return Ok(true),
            Ok(Some(Message::Notification(note))) if note.method == "exit" => {
                return Ok(server.stage == Stage::ShutDown);
            }
            Ok(Some(Message::Notification(note))) => replies.extend(server.notice(&note)),
            Ok(Some(Message::Request(request))) => replies.push(server.respond(request).into()),
            Ok(Some(Message::Response(_))) => {}
            Err(error) if error.kind() == ErrorKind::InvalidData => {
                let _ = writeln!(io::stderr(), "skipped a message that is not valid JSON-RPC");
            }
            Err(error) => return Err(broken(error)),
        }
        // While changes are queued, checking the text before them would only hold them up.
        if input.buffer().is_empty() {
            replies.extend(server.fresh_diagnostics());
        }
        replies.iter().try_for_each(|reply| reply.write(&mut io::stdout())).map_err(broken)?;
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    #[default]
    Starting,
    Serving,
    ShutDown,
}

#[derive(Default)]
struct Server {
    stage: Stage,
    workspace: Workspace,
    /// Whether a file has changed since diagnostics were last sent.
    is_stale: bool,
}

type Answer = Result<Json, (ErrorCode, &'static str)>;

impl Server {
    fn respond(&mut self, Request { id, method, params }: Request) -> Response {
        let fault = (ErrorCode::InternalError, "fracpipe met a fault of its own; please report it");
        match catch_unwind(AssertUnwindSafe(|| self.answer(&method, &params))).unwrap_or(Err(fault))
        {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message.to_owned()),
        }
    }

    fn answer(&mut self, method: &str, params: &Json) -> Answer {
        let at_cursor = match (self.stage, method) {
            (Stage::Starting, "initialize") => {
                self.stage = Stage::Serving;
                return Ok(introduction());
            }
            (Stage::Starting, _) => {
                return Err((ErrorCode::ServerNotInitialized, "`initialize` must come first"));
            }
            (Stage::ShutDown, _) => {
                return Err((ErrorCode::InvalidRequest, "the server has shut down"));
            }
            (_, "shutdown") => {
                self.stage = Stage::ShutDown;
                return Ok(Json::Null);
            }
            (_, "textDocument/formatting") => return self.document(params).map(formatting),
            (_, "textDocument/completion") => completion::complete,
            (_, "textDocument/hover") => lookup::hover,
            (_, "textDocument/definition") => lookup::definition,
            (_, "textDocument/signatureHelp") => lookup::signature,
            _ => return Err((ErrorCode::MethodNotFound, "the server does not offer this")),
        };
        let document = self.document(params)?;
        let offset = Lines::new(&document.text)
            .offset(&params["position"])
            .ok_or((ErrorCode::InvalidParams, "a position needs a line and a character"))?;
        Ok(at_cursor(&self.workspace, document, offset).unwrap_or_default())
    }

    fn document(&self, params: &Json) -> Result<&Document, (ErrorCode, &'static str)> {
        let uri = params["textDocument"]["uri"].as_str();
        uri.and_then(|uri| self.workspace.get(uri))
            .ok_or((ErrorCode::InvalidParams, "that document is not open"))
    }

    /// A notification has no answer, so one that makes no sense is ignored.
    fn notice(&mut self, Notification { method, params }: &Notification) -> Option<Message> {
        if self.stage != Stage::Serving {
            return None;
        }
        let document = &params["textDocument"];
        let (uri, version) = (document["uri"].as_str(), document["version"].as_i64());
        match method.as_str() {
            "textDocument/didOpen" => self.workspace.set(uri?, document["text"].as_str()?, version),
            "textDocument/didChange" => {
                let whole = &params["contentChanges"].as_array()?.last()?["text"];
                self.workspace.set(uri?, whole.as_str()?, version);
            }
            "textDocument/didClose" => self.workspace.close(uri?),
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {}
            _ => return None,
        }
        self.is_stale = true;
        uri.filter(|_| method == "textDocument/didClose").map(|uri| publish(uri, None, Vec::new()))
    }

    /// For every open script, since any may import the one that changed.
    fn fresh_diagnostics(&mut self) -> Vec<Message> {
        if !std::mem::take(&mut self.is_stale) {
            return Vec::new();
        }
        let check = |document: &Document| {
            let found =
                catch_unwind(AssertUnwindSafe(|| diagnostics::of(&self.workspace, document)));
            Some(publish(&document.uri, document.version, found.ok()?))
        };
        self.workspace.documents().filter_map(check).collect()
    }
}

fn introduction() -> Json {
    const WHOLE_TEXT: u8 = 1;
    json!({
        "serverInfo": {"name": "fracpipe", "version": env!("CARGO_PKG_VERSION")},
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": {"openClose": true, "change": WHOLE_TEXT, "save": true},
            "completionProvider": {"triggerCharacters": [".", "\"", "/"]},
            "signatureHelpProvider": {"triggerCharacters": ["(", ","]},
            "hoverProvider": true,
            "definitionProvider": true,
            "documentFormattingProvider": true,
        },
    })
}

fn publish(uri: &str, version: Option<i64>, diagnostics: Vec<Json>) -> Message {
    let mut params = json!({"uri": uri, "diagnostics": diagnostics});
    if let Some(version) = version {
        params["version"] = version.into();
    }
    Notification { method: "textDocument/publishDiagnostics".to_owned(), params }.into()
}

/// A script with a syntax error is left as it is.
fn formatting(Document { text, .. }: &Document) -> Json {
    match syntax::format(text) {
        Ok(formatted) if formatted != *text => {
            json!([{"range": Lines::new(text).range(0..text.len()), "newText": formatted}])
        }
        _ => json!([]),
    }
}
