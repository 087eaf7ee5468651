//! The language server, which `fracpipe lsp` starts: it gives an editor diagnostics, completion,
//! hover text, definitions, signature help and formatting for `.pipe` scripts.
//!
//! This file has the main loop, which speaks the Language Server Protocol on standard input and
//! output, and passes each request to its handler. The server never runs a script. What it knows of
//! a *step* (a built-in function of the language) comes from the step's declaration. What it knows
//! of a script comes from the *checker*, which resolves names and types, and is run afresh for each
//! request.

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
use protocol::LineIndex;
use workspace::{OpenScript, Workspace};

/// Serves one editor until it disconnects. Returns false if the editor sent `exit` without first
/// asking for `shutdown`, for which the protocol wants a failing exit code.
pub(crate) fn serve() -> Result<bool, String> {
    let mut input = BufReader::with_capacity(1 << 20, io::stdin().lock());
    let mut server = Server::default();
    let broken = |error: io::Error| format!("the connection to the editor broke: {error}");
    loop {
        let mut replies = Vec::new();
        match protocol::read(&mut input) {
            Ok(None) => return Ok(true),
            Ok(Some(Message::Notification(notification))) if notification.method == "exit" => {
                return Ok(server.state == ServerState::ShutDown);
            }
            Ok(Some(Message::Notification(notification))) => {
                replies.extend(server.handle_notification(&notification))
            }
            Ok(Some(Message::Request(request))) => replies.push(server.respond(request).into()),
            Ok(Some(Message::Response(_))) => {}
            Err(error) if error.kind() == ErrorKind::InvalidData => {
                let _ = writeln!(io::stderr(), "skipped a message that is not valid JSON-RPC");
            }
            Err(error) => return Err(broken(error)),
        }
        // More input in the buffer may change a script again, so checking waits until it is read.
        if input.buffer().is_empty() {
            replies.extend(server.fresh_diagnostics());
        }
        replies.iter().try_for_each(|reply| reply.write(&mut io::stdout())).map_err(broken)?;
    }
}

/// Where the server stands in the protocol's life cycle.
#[derive(Clone, Copy, Default, PartialEq)]
enum ServerState {
    /// The server is waiting for `initialize`.
    #[default]
    Starting,
    Serving,
    /// The server has received `shutdown`, and is waiting for `exit`.
    ShutDown,
}

#[derive(Default)]
struct Server {
    state: ServerState,
    workspace: Workspace,
    /// Whether a file has changed since diagnostics were last sent.
    is_stale: bool,
}

/// The result of a request, or the protocol's error code with a message.
type Answer = Result<Json, (ErrorCode, &'static str)>;

impl Server {
    /// Answers a request. A panic becomes an error response, so that the server keeps running.
    fn respond(&mut self, Request { id, method, params }: Request) -> Response {
        let fault = (ErrorCode::InternalError, "fracpipe met a fault of its own; please report it");
        match catch_unwind(AssertUnwindSafe(|| self.answer(&method, &params))).unwrap_or(Err(fault))
        {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message.to_owned()),
        }
    }

    fn answer(&mut self, method: &str, params: &Json) -> Answer {
        // A request about a position in a script chooses its handler here, which is called below.
        // Every other request is answered at once.
        let handler = match (self.state, method) {
            (ServerState::Starting, "initialize") => {
                self.state = ServerState::Serving;
                return Ok(initialize_result());
            }
            (ServerState::Starting, _) => {
                return Err((ErrorCode::ServerNotInitialized, "`initialize` must come first"));
            }
            (ServerState::ShutDown, _) => {
                return Err((ErrorCode::InvalidRequest, "the server has shut down"));
            }
            (_, "shutdown") => {
                self.state = ServerState::ShutDown;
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
        let offset = LineIndex::new(&document.text)
            .offset(&params["position"])
            .ok_or((ErrorCode::InvalidParams, "a position needs a line and a character"))?;
        Ok(handler(&self.workspace, document, offset).unwrap_or_default())
    }

    /// The open script that a request names.
    fn document(&self, params: &Json) -> Result<&OpenScript, (ErrorCode, &'static str)> {
        let uri = params["textDocument"]["uri"].as_str();
        uri.and_then(|uri| self.workspace.get(uri))
            .ok_or((ErrorCode::InvalidParams, "that document is not open"))
    }

    /// Takes note of a script being opened, changed, saved or closed. For a closed one, it returns
    /// the message that clears its diagnostics. A notification cannot be answered with an error, so
    /// a malformed one is ignored.
    fn handle_notification(
        &mut self,
        Notification { method, params }: &Notification,
    ) -> Option<Message> {
        if self.state != ServerState::Serving {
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

    /// If any file has changed, checks every open script again, since any may import that file.
    /// Returns a message with the diagnostics of each.
    fn fresh_diagnostics(&mut self) -> Vec<Message> {
        if !std::mem::take(&mut self.is_stale) {
            return Vec::new();
        }
        let check = |document: &OpenScript| {
            let found = catch_unwind(AssertUnwindSafe(|| {
                diagnostics::for_document(&self.workspace, document)
            }));
            Some(publish(&document.uri, document.version, found.ok()?))
        };
        self.workspace.documents().filter_map(check).collect()
    }
}

/// The answer to `initialize`, which says what the server can do.
fn initialize_result() -> Json {
    /// The protocol's code for sending the whole text of a script at each change.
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

/// The notification that replaces the diagnostics of one script.
fn publish(uri: &str, version: Option<i64>, diagnostics: Vec<Json>) -> Message {
    let mut params = json!({"uri": uri, "diagnostics": diagnostics});
    if let Some(version) = version {
        params["version"] = version.into();
    }
    Notification { method: "textDocument/publishDiagnostics".to_owned(), params }.into()
}

/// The edits that format a script: one that replaces the whole text, or none if the script is
/// formatted already or has a syntax error.
fn formatting(OpenScript { text, .. }: &OpenScript) -> Json {
    match syntax::format(text) {
        Ok(formatted) if formatted != *text => {
            json!([{"range": LineIndex::new(text).range(0..text.len()), "newText": formatted}])
        }
        _ => json!([]),
    }
}
