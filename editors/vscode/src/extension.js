// Runs `stt lsp` for the window's folders.
// @ts-check
const os = require("node:os");
const vscode = require("vscode");
const { LanguageClient, RevealOutputChannelOn } = require("vscode-languageclient/node");
const { locate } = require("./locate");

/** @type {LanguageClient | undefined} */
let client;
/** Starts and stops take turns, so that two quick changes of a setting leave one server. */
let turn = Promise.resolve();

/**
 * @param {vscode.ExtensionContext} context
 * @returns {Promise<void>}
 */
function activate(context) {
  const log = vscode.window.createOutputChannel("stt");
  const restart = () => (turn = turn.then(stop).then(() => start(context, log)));
  context.subscriptions.push(
    log,
    vscode.commands.registerCommand("stt.restart", restart),
    vscode.commands.registerCommand("stt.showLog", () => log.show()),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("stt") && restart()),
  );
  return restart();
}

/**
 * @param {vscode.ExtensionContext} context
 * @param {vscode.OutputChannel} log
 * @returns {Promise<void>}
 */
async function start(context, log) {
  if (process.platform === "win32") {
    return void complain("stt does not run on Windows. Open the folder in WSL, and install stt there.", context);
  }
  const settings = vscode.workspace.getConfiguration("stt");
  const folders = (vscode.workspace.workspaceFolders ?? []).map((folder) => folder.uri.fsPath);
  const setting = String(settings.get("path") ?? "").trim();
  const found = locate({ setting, folders, searchPath: process.env.PATH ?? "", home: os.homedir() });
  if ("problem" in found) {
    return void complain(found.problem, context);
  }
  const args = ["lsp", ...[settings.get("arguments") ?? []].flat().map(String)];
  log.appendLine(`Running ${found.command} ${args.join(" ")}`);
  client = new LanguageClient("stt", "stt", { command: found.command, args }, {
    documentSelector: ["erlang", "elixir"].map((language) => ({ scheme: "file", language })),
    outputChannel: log,
    revealOutputChannelOn: RevealOutputChannelOn.Never,
  });
  try {
    await client.start();
  } catch {
    // The server has said why on its standard error, such as that an option is unknown or Erlang is missing.
    log.show(true);
  }
}

/** @returns {Promise<void>} */
async function stop() {
  const running = client;
  client = undefined;
  // A server that has died cannot be stopped.
  await running?.dispose().catch(() => undefined);
}

/**
 * @param {string} problem
 * @param {vscode.ExtensionContext} context
 * @returns {Promise<void>}
 */
async function complain(problem, context) {
  const guide = vscode.Uri.file(context.asAbsolutePath("README.md"));
  /** @type {Record<string, [string, ...unknown[]]>} */
  const choices = {
    "How to Install": ["markdown.showPreview", guide],
    "Set the Path": ["workbench.action.openSettings", "@id:stt.path"],
    "Try Again": ["stt.restart"],
  };
  const choice = await vscode.window.showErrorMessage(problem, ...Object.keys(choices));
  if (choice) await vscode.commands.executeCommand(...choices[choice]);
}

/** @returns {Promise<void>} */
function deactivate() {
  return turn.then(stop);
}

module.exports = { activate, deactivate };
