// Starts `fracpipe lsp` for .pipe files.
const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = async (context) => {
  const command = workspace.getConfiguration("fracpipe").get("path");
  const scripts = workspace.createFileSystemWatcher("**/*.pipe");
  context.subscriptions.push(scripts);
  client = new LanguageClient(
    "fracpipe",
    { command, args: ["lsp"] },
    {
      documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "fracpipe" })),
      synchronize: { fileEvents: scripts },
    },
  );
  await client.start();
};

exports.deactivate = () => (client?.isRunning() ? client.stop() : undefined);
