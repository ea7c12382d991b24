// Where the stt command is.
// @ts-check
const fs = require("node:fs");
const path = require("node:path");

/** Where rebar3 keeps a plugin. The project's own stt is the one that its CI runs. */
const IN_PROJECT = ["_build/default/plugins/stt", "_checkouts/stt"];
/** An editor that is started from a desktop often has a shorter PATH than a shell. */
const IN_HOME = ["~/.local/bin", "~/bin"];
const IN_SYSTEM = ["/usr/local/bin", "/opt/homebrew/bin"];

/**
 * @typedef {object} Surroundings
 * @property {string} setting The value of `stt.path`.
 * @property {string[]} folders The editor's folders.
 * @property {string} searchPath The value of PATH.
 * @property {string} home
 * @property {string[]} [system] The system's usual folders of programs.
 */

/**
 * @param {string} file
 * @returns {boolean}
 */
function isProgram(file) {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}

/**
 * A copy that has only been fetched has the command, and nothing for it to run.
 * @param {string} copy
 * @returns {boolean}
 */
function isBuilt(copy) {
  return ["ebin", "_build/default/lib/stt/ebin"].some((ebin) => fs.existsSync(path.join(copy, ebin, "stt_cli.beam")));
}

/**
 * The command, or else what to tell the user.
 * @param {Surroundings} surroundings
 * @returns {{command: string} | {problem: string}}
 */
function locate({ setting, folders, searchPath, home, system = IN_SYSTEM }) {
  const expanded = (/** @type {string} */ name) =>
    name.replace(/^~(?=\/)/, () => home).replace("${workspaceFolder}", () => folders[0] ?? home);
  const bins = [...searchPath.split(path.delimiter).filter(path.isAbsolute), ...IN_HOME.map(expanded), ...system];
  const installed = (/** @type {string} */ name) => bins.map((bin) => path.join(bin, name));
  if (setting !== "") {
    const named = expanded(setting);
    const inFolders = [...folders, home].map((folder) => path.resolve(folder, named));
    const command = (named.includes("/") ? inFolders : installed(named)).find(isProgram);
    return command ? { command } : { problem: `stt.path is ${setting}, which is no program. Set it to stt's bin/stt.` };
  }
  const copies = folders.flatMap((folder) => IN_PROJECT.map((copy) => path.join(folder, copy))).filter(isBuilt);
  const command = [...copies.map((copy) => path.join(copy, "bin/stt")), ...installed("stt")].find(isProgram);
  const problem =
    "stt is not installed. Run `make build` in its repository, or unpack its package, " +
    "and then link bin/stt into a folder on the PATH, or set stt.path to it.";
  return command ? { command } : { problem };
}

module.exports = { locate };
