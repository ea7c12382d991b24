//! ETS, `persistent_term`, the process dictionary, counters and the application environment. What they hold is `?`.

use super::kinds::*;
use super::notation::written;
use super::options::{self, Items};
use super::{Applied, Builtin, computes, gives, lists};
use crate::grammar::{Grammar, Ty};

const CHUNK: Kind = written!("{[_], _} | $end_of_table");
const OBJECT_CHUNK: Kind = written!("{[tuple()], _} | $end_of_table");
const COUNTER_UPDATE: Kind = written!("integer() | tuple() | [tuple()]");

pub const MODELS: &[Builtin] = &[
    gives("get", &[], pairs),
    gives("get", &[any], any),
    gives("put", &[any, any], any),
    gives("erase", &[], pairs),
    gives("erase", &[any], any),
    gives("get_keys", &[], list),
    gives("get_keys", &[any], list),
    gives("persistent_term:get", &[], pairs),
    gives("persistent_term:get", &[any], any),
    gives("persistent_term:get", &[any, any], any),
    gives("persistent_term:put", &[any, any], ok),
    gives("persistent_term:erase", &[any], boolean),
    gives("application:set_env", &[any, any, any], ok),
    gives("application:unset_env", &[any, any], ok),
    computes("ets:new", &[atom, list], new_table),
    gives("ets:all", &[], written!("[atom() | reference()]")),
    gives("ets:whereis", &[atom], written!("reference() | undefined")),
    gives("ets:info", &[table], written!("[{atom(), _}] | undefined")),
    computes("ets:info", &[table, any], table_info),
    gives("ets:give_away", &[table, pid, any], always_true),
    gives("ets:setopts", &[table, any], always_true),
    gives("ets:safe_fixtable", &[table, boolean], always_true),
    gives("ets:insert", &[table, tuple_or_list], always_true),
    gives("ets:insert_new", &[table, tuple_or_list], boolean),
    gives("ets:update_element", &[table, any, any], boolean),
    computes("ets:update_counter", &[table, any, COUNTER_UPDATE], update_counter),
    computes("ets:update_counter", &[table, any, COUNTER_UPDATE, tuple], update_counter),
    gives("ets:lookup", &[table, any], tuples),
    gives("ets:lookup_element", &[table, any, positive], any),
    gives("ets:take", &[table, any], tuples),
    gives("ets:member", &[table, any], boolean),
    gives("ets:tab2list", &[table], tuples),
    gives("ets:first", &[table], any),
    gives("ets:last", &[table], any),
    gives("ets:next", &[table, any], any),
    gives("ets:prev", &[table, any], any),
    gives("ets:delete", &[table], always_true),
    gives("ets:delete", &[table, any], always_true),
    gives("ets:delete_object", &[table, tuple], always_true),
    gives("ets:delete_all_objects", &[table], always_true),
    gives("ets:match", &[any], CHUNK),
    gives("ets:match", &[table, any], written!("[[_]]")),
    gives("ets:match", &[table, any, positive], written!("{[[_]], _} | $end_of_table")),
    gives("ets:match_object", &[any], CHUNK),
    gives("ets:match_object", &[table, any], tuples),
    gives("ets:match_object", &[table, any, positive], OBJECT_CHUNK),
    gives("ets:match_delete", &[table, any], always_true),
    gives("ets:select", &[any], CHUNK),
    gives("ets:select", &[table, list], list),
    gives("ets:select", &[table, list, positive], CHUNK),
    gives("ets:select_reverse", &[table, list], list),
    gives("ets:select_count", &[table, list], natural),
    gives("ets:select_delete", &[table, list], natural),
    gives("ets:select_replace", &[table, list], natural),
    gives("atomics:new", &[positive, list], reference),
    gives("atomics:get", &[reference, positive], int),
    gives("atomics:put", &[reference, positive, int], ok),
    gives("atomics:add", &[reference, positive, int], ok),
    gives("atomics:add_get", &[reference, positive, int], int),
    gives("counters:get", &[pair, positive], int),
    gives("counters:put", &[pair, positive, int], ok),
    gives("counters:add", &[pair, positive, int], ok),
];

fn new_table(g: &mut Grammar, args: &[Ty]) -> Applied {
    Ok(match options::is_set(g, args[1], written!("named_table")) {
        Some(true) => args[0],
        Some(false) => Ty::REFERENCE,
        None => table(g),
    })
}

fn table_info(g: &mut Grammar, args: &[Ty]) -> Applied {
    const ITEMS: Items = &[
        ("size memory keypos", written!("non_neg_integer() | undefined")),
        ("name type protection node", atom),
        ("named_table compressed", written!("boolean() | undefined")),
        ("owner", written!("pid() | undefined")),
    ];
    Ok(options::item_result(g, ITEMS, args[1]).unwrap_or(Ty::ANY))
}

/// One update gives a number, and a list of them a list of numbers.
fn update_counter(g: &mut Grammar, args: &[Ty]) -> Applied {
    let lengths = lists::lengths(g, args[2]);
    Ok(match g.int_hull(lengths) {
        None => Ty::INT,
        Some(lengths) if g.is_subset(args[2], Ty::LIST) => lists::of_length(g, Ty::INT, lengths),
        Some(_) => Ty::ANY,
    })
}
