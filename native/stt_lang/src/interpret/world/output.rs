//! Printing and logging, which give `ok`.

use crate::interpret::builtins::Kind;
use crate::interpret::{Interpreter, Outcome, Stop, Value};

/// The levels that a new node logs, and those that it does not.
const LOGGED: [&str; 6] = ["emergency", "alert", "critical", "error", "warning", "notice"];
const UNLOGGED: [&str; 2] = ["info", "debug"];

fn is_level(name: &str) -> bool {
    LOGGED.contains(&name) || UNLOGGED.contains(&name)
}

/// A logger's handler deals with a bad format itself, but a fun in the message would be called.
fn is_message(args: &[Value]) -> bool {
    let is_plain = |part: &Value| !matches!(part, Value::Closure(..) | Value::Fun(_));
    let is_text = |text: &Value| matches!(text, Value::Cons(_) | Value::Bytes(_));
    match args {
        [Value::Map(report)] => report.values().all(is_plain),
        [text] | [text, Value::Nil | Value::Cons(_)] => is_text(text),
        _ => false,
    }
}

/// How many arguments a format takes, if it takes any term for each.
fn terms_taken(format: &Value) -> Option<usize> {
    let (codes, Value::Nil) = format.cells() else { return None };
    let ascii = |code: &Value| if let Value::Int(code @ 0..128) = code { Some(*code as u8 as char) } else { None };
    let text = codes.iter().map(ascii).collect::<Option<String>>()?.replace("~~", "").replace("~n", "");
    let mut directives = text.split('~').skip(1).map(|rest| rest.strip_prefix('t').unwrap_or(rest));
    directives.try_fold(0, |count, rest| rest.starts_with(['p', 'w']).then_some(count + 1))
}

impl Interpreter<'_> {
    pub(super) fn output(&mut self, module: &str, name: &str, args: &[Value]) -> Option<Outcome> {
        let is_console = |device: &Value| ["standard_io", "standard_error"].iter().any(|name| device.is_atom(name));
        let printed = match (module, name, args) {
            ("io", "format" | "fwrite", [format]) => self.print(format, &Value::Nil),
            ("io", "format" | "fwrite", [format, args]) => self.print(format, args),
            ("io", "format" | "fwrite", [device, format, args]) if is_console(device) => self.print(format, args),
            ("io", "nl", []) | ("io", "write", [_]) => Ok(()),
            ("io", "printable_range", []) => return Some(Ok(Value::atom("latin1"))),
            ("logger", "allow", [Value::Atom(level), _]) if is_level(level) => {
                return Some(Ok((!UNLOGGED.contains(&level.as_str())).into()));
            }
            ("logger", level, message) if is_level(level) && is_message(message) => Ok(()),
            ("logger", "log", [Value::Atom(level), message @ ..])
            | ("logger", "macro_log", [_, Value::Atom(level), message @ ..])
                if is_level(level) && is_message(message) =>
            {
                Ok(())
            }
            ("error_logger", "error_msg" | "warning_msg" | "info_msg", message) if is_message(message) => Ok(()),
            // `io_lib` makes sure of its helpers before it blames a format.
            ("code", "ensure_modules_loaded", [modules]) => modules.cells().0.iter().try_for_each(|name| match name {
                Value::Atom(name) if ["io_lib_format", "io_lib_pretty", "string", "unicode"].contains(&&**name) => {
                    Ok(())
                }
                _ => Err(Stop::Unmodelled),
            }),
            ("io" | "logger" | "error_logger" | "code", ..) => Err(Stop::Unmodelled),
            _ => return None,
        };
        Some(printed.map(|()| Value::atom("ok")))
    }

    /// It fails just where `io_lib:format/2` does.
    fn print(&mut self, format: &Value, args: &Value) -> Result<(), Stop> {
        [format, args].into_iter().try_for_each(|list| self.inspect(list))?;
        match terms_taken(format) {
            Some(count) if Kind::List.check(args)? && args.cells().0.len() == count => Ok(()),
            Some(_) => Err(Stop::error("badarg")),
            None => self.call_exported("io_lib", "format", &[format.clone(), args.clone()]).map(drop),
        }
    }
}
