//! What the editor says that it can do.

use serde_json::Value;

#[derive(Default)]
pub struct Client {
    pub shows_related: bool,
    pub shows_links: bool,
    pub shows_markdown: bool,
    /// Code actions that carry their edit. Without, an action is a command, and the server then asks for the edit.
    pub takes_actions: bool,
    pub takes_preferred: bool,
    pub applies_edits: bool,
    pub watches_files: bool,
}

impl Client {
    /// Each capability is looked up alone, so that one in a form that is newer than ours does no harm.
    pub fn new(capabilities: &Value) -> Client {
        let (document, workspace) = (&capabilities["textDocument"], &capabilities["workspace"]);
        let (diagnostics, actions) = (&document["publishDiagnostics"], &document["codeAction"]);
        let shows_related = diagnostics["relatedInformation"] == true;
        let mut formats = document["hover"]["contentFormat"].as_array().into_iter().flatten();
        Client {
            shows_related,
            // Neovim hands the link to its plugins without saying so.
            shows_links: diagnostics["codeDescriptionSupport"].as_bool().unwrap_or(shows_related),
            shows_markdown: formats
                .find(|kind| *kind == "markdown" || *kind == "plaintext")
                .is_some_and(|kind| kind == "markdown"),
            takes_actions: actions["codeActionLiteralSupport"].is_object(),
            takes_preferred: actions["isPreferredSupport"] == true,
            applies_edits: workspace["applyEdit"] == true,
            watches_files: workspace["didChangeWatchedFiles"]["dynamicRegistration"] == true,
        }
    }
}
