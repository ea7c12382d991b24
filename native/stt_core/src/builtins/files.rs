//! Files. A bad name or device gives `{error, _}`, so these accept nearly anything.

use super::kinds::*;
use super::notation::written;
use super::{Builtin, gives};
use crate::Code;

const DONE: Kind = written!("ok | {error, _}");
const COUNT: Kind = written!("{ok, non_neg_integer()} | {error, _}");
/// A list or a binary, as the file was opened.
const DATA: Kind = written!("{ok, _} | eof | {error, _}");
const LISTING: Kind = written!("{ok, [_]} | {error, _}");
const INFO: Kind = written!("{ok, {file_info, _, _, _, _, _, _, _, _, _, _, _, _, _}} | {error, _}");

pub const MODELS: &[Builtin] = &[
    gives("file:read_file", &[any], written!("{ok, binary()} | {error, _}")),
    gives("file:write_file", &[any, any], DONE),
    gives("file:write_file", &[any, any, nil_or_cons], DONE).fails(Code::FunctionClause),
    gives("file:consult", &[any], LISTING),
    gives("file:open", &[any, any], written!("{ok, _} | {error, _}")),
    gives("file:close", &[any], DONE),
    gives("file:read", &[any, any], DATA),
    gives("file:read_line", &[any], DATA),
    gives("file:pread", &[any, any, any], DATA),
    gives("file:write", &[any, any], DONE),
    gives("file:pwrite", &[any, any, any], DONE),
    gives("file:position", &[any, any], COUNT),
    gives("file:truncate", &[any], DONE),
    gives("file:sync", &[any], DONE),
    gives("file:datasync", &[any], DONE),
    gives("file:copy", &[any, any], COUNT),
    gives("file:rename", &[any, any], DONE),
    gives("file:delete", &[any], DONE),
    gives("file:make_dir", &[any], DONE),
    gives("file:del_dir", &[any], DONE),
    gives("file:list_dir", &[any], LISTING),
    gives("file:get_cwd", &[], written!("{ok, _} | {error, _}")),
    gives("file:set_cwd", &[any], DONE),
    gives("file:read_file_info", &[any], INFO),
    gives("file:read_file_info", &[any, any], INFO),
    gives("file:read_link_info", &[any], INFO),
    gives("file:read_link", &[any], written!("{ok, _} | {error, _}")),
    gives("file:make_symlink", &[any, any], DONE),
    gives("file:change_mode", &[any, int], DONE).fails(Code::FunctionClause),
    gives("file:native_name_encoding", &[], written!("latin1 | utf8")),
];
