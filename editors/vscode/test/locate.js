// How the extension finds stt. It needs nothing but Node.js, and is part of `make test`.
// @ts-check
const assert = require("node:assert/strict");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { test } = require("node:test");
const { locate } = require("../src/locate");

/**
 * What `locate` gives among these files, as a path below their folder. Those named stt are programs.
 * @param {string[]} files
 * @param {string} setting
 * @returns {string}
 */
function found(files, setting) {
  const top = fs.mkdtempSync(path.join(os.tmpdir(), "stt-locate-"));
  try {
    for (const file of files) {
      fs.mkdirSync(path.dirname(path.join(top, file)), { recursive: true });
      fs.writeFileSync(path.join(top, file), "", { mode: path.basename(file) === "stt" ? 0o755 : 0o644 });
    }
    const folders = [`${top}/one`, `${top}/two`];
    const result = locate({ setting, folders, searchPath: `.::${top}/bin`, home: `${top}/home`, system: [] });
    return "command" in result ? path.relative(top, result.command) : result.problem;
  } finally {
    fs.rmSync(top, { recursive: true });
  }
}

const PLUGIN = "two/_build/default/plugins/stt";

test("a project's built plugin comes before the PATH, and that before the usual folders", () => {
  const files = ["home/.local/bin/stt", "bin/stt", `${PLUGIN}/bin/stt`, `${PLUGIN}/ebin/stt_cli.beam`];
  assert.equal(found(files, ""), `${PLUGIN}/bin/stt`);
  assert.equal(found(files.slice(0, 3), ""), "bin/stt");
  assert.equal(found(files.slice(0, 1), ""), "home/.local/bin/stt");
});

test("the setting may be a name, or start at the home or a folder", () => {
  const files = ["bin/stt", "home/tools/stt", "one/own/stt"];
  assert.equal(found(files, "stt"), "bin/stt");
  assert.equal(found(files, "~/tools/stt"), "home/tools/stt");
  assert.equal(found(files, "own/stt"), "one/own/stt");
  assert.equal(found(files, "${workspaceFolder}/own/stt"), "one/own/stt");
});

test("a wrong setting is named, and nothing takes its place", () => {
  for (const setting of ["~/notes", "~/tools", "absent"]) {
    assert.ok(found(["bin/stt", "home/notes", "home/tools/stt"], setting).startsWith(`stt.path is ${setting}, which`));
  }
});

test("without stt, it says how to get it", () => assert.match(found([], ""), /not installed.*make build/));
