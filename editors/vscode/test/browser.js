// Uses the packed extension in code-server, which is VS Code in a browser. scripts/test-vscode runs it.
// @ts-check
const assert = require("node:assert/strict");
const { execFileSync, spawn } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { chromium } = require("playwright-core");

const [codeServer, vsix, stt, browserPath] = process.argv.slice(2);
const top = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "stt-vscode-")));
// An empty gallery and these flags keep the editor off the network.
const env = { ...process.env, HOME: top, XDG_CONFIG_HOME: top, XDG_DATA_HOME: top, EXTENSIONS_GALLERY: "{}" };
const FLAGS = ["--auth=none", "--bind-addr=127.0.0.1:0", "--disable-telemetry", "--disable-update-check"];

/**
 * @param {string} name
 * @param {string} text
 * @returns {void}
 */
function write(name, text) {
  fs.mkdirSync(path.dirname(path.join(top, name)), { recursive: true });
  fs.writeFileSync(path.join(top, name), text);
}

/**
 * @param {import("playwright-core").Page} page
 * @returns {Promise<void>}
 */
async function use(page) {
  const problem = (/** @type {string} */ text) => page.locator(".markers-panel .monaco-list-row", { hasText: text });
  const choose = async (/** @type {string} */ title) => {
    await page.keyboard.press("F1");
    await page.keyboard.type(title);
    await page.locator(".quick-input-list .monaco-list-row", { hasText: title }).first().click();
  };

  await page.getByText("stt.path is absent/stt, which is no program").first().waitFor();
  await page.getByRole("button", { name: "How to Install" }).click();
  await page.getByRole("tab", { name: /Preview README.md/i }).waitFor();
  console.log("ok: a missing stt is named, with the way to get it");

  await choose("stt: Restart the Server");
  await page.getByRole("button", { name: "Set the Path" }).click();
  await page.getByRole("textbox", { name: "stt.path", exact: true }).last().fill(stt);
  await choose("View: Focus Problems");
  await problem("lists:revrse/1").waitFor();
  await problem("Enum.revrse/1").waitFor();
  console.log("ok: the new setting starts the server, which checks an Erlang and an Elixir folder");

  await problem("lists:revrse/1").first().dblclick();
  await page.locator(".squiggly-error").waitFor();
  await choose("Quick Fix...");
  await page.getByText("Replace revrse with reverse").waitFor();
  await page.keyboard.press("Enter");
  await problem("lists:revrse/1").waitFor({ state: "detached" });
  assert.match(fs.readFileSync(path.join(top, "one [a]/src/m.erl"), "utf8"), /revrse/);
  console.log("ok: a quick fix mends the unsaved text");

  await page.keyboard.press("Home");
  await choose("Show or Focus Hover");
  await page.locator(".monaco-hover", { hasText: "m:f(list())" }).waitFor();
  console.log("ok: a hover shows the success type");

  await page.keyboard.press("Escape");
  await page.keyboard.press("Control+End");
  await page.keyboard.type("g() -> Unbound.");
  await problem("a part of this file is not checked").waitFor();
  console.log("ok: text that does not compile says so");

  write("one [a]/src/n.erl", "-module(n).\n-export([f/0]).\nf() -> hd([]).\n");
  await problem("call to hd/1").waitFor();
  fs.rmSync(path.join(top, "one [a]/src/n.erl"));
  await problem("call to hd/1").waitFor({ state: "detached" });
  console.log("ok: a file that comes and goes on the disk is seen");
}

/** @returns {Promise<void>} */
async function main() {
  write("one [a]/rebar.config", "");
  write("one [a]/src/m.erl", "-module(m).\n-export([f/1]).\nf(L) -> lists:revrse(L).\n");
  write("two/mix.exs", 'defmodule P do\nuse Mix.Project\ndef project, do: [app: :two, version: "1.0.0"]\nend\n');
  write("two/lib/two.ex", "defmodule Two do\n  def f(l), do: Enum.revrse(l)\nend\n");
  write("both.code-workspace", JSON.stringify({ folders: [{ path: "one [a]" }, { path: "two" }] }));
  const settings = { "workbench.startupEditor": "none", "files.autoSave": "off", "stt.path": "absent/stt" };
  write("code-server/User/settings.json", JSON.stringify(settings));
  execFileSync("mix", ["compile"], { cwd: path.join(top, "two"), stdio: "pipe" });
  execFileSync(process.execPath, [codeServer, "--install-extension", vsix], { env });

  // In a group of its own, so that its helpers end with it.
  const server = spawn(process.execPath, [codeServer, ...FLAGS, "--disable-workspace-trust"], { env, detached: true });
  const ended = once(server, "exit");
  try {
    const address = await new Promise((resolve, reject) => {
      server.stdout.on("data", (text) => String(text).match(/http:\/\/127\S+/)?.forEach(resolve));
      ended.then(() => reject(new Error("code-server has ended")));
    });
    const browser = await chromium.launch({ executablePath: browserPath, args: ["--disable-quic"] });
    const page = await browser.newPage({ viewport: { width: 1400, height: 900 } });
    try {
      page.setDefaultTimeout(40_000);
      await page.route((url) => url.hostname !== "127.0.0.1", (route) => route.abort());
      await page.goto(`${address}?workspace=${top}/both.code-workspace`);
      await use(page);
    } finally {
      await page.screenshot({ path: path.join(path.dirname(vsix), "vscode.png") }).finally(() => browser.close());
    }
  } finally {
    if (server.pid && server.exitCode === null) process.kill(-server.pid, "SIGKILL");
    await ended;
  }
}

main().finally(() => fs.rmSync(top, { recursive: true, force: true, maxRetries: 5 }));
