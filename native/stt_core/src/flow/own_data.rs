//! A module's own data type, which its exported functions give and take back.
//!
//! ```erlang
//! -spec push(term(), stack()) -> stack().
//! -spec depth(stack()) -> integer().
//! ```
//!
//! Whatever `push/2` gives, a caller may hand to `depth/1`. A record needs none of this, since its fields are shared.

use rustc_hash::FxHashMap;

use super::build::Builder;
use super::graph::Edge;
use super::{CopyId, Node, Root};
use crate::grammar::{FnId, Ty};

/// Where a root gives or takes one of the module's data types.
#[derive(Clone, Copy)]
pub struct Handover {
    pub copy: CopyId,
    /// An argument, or an element of the result. None for the whole result.
    pub position: Option<usize>,
    /// It derives the type's values.
    pub data: Node,
}

impl Builder<'_, '_> {
    pub(super) fn link_own_data(&mut self) {
        let (program, flow) = (&self.evaluator.program, &mut self.flow);
        let (header, mut types) = (program.own_module().header(), FxHashMap::default());
        let roots: FxHashMap<_, _> = flow.roots.iter().map(|root| (flow.function(root.copy()), *root)).collect();
        let [gives, takes] = [&header.gives, &header.takes].map(|uses| {
            let handovers = uses.iter().filter_map(|it| {
                let &Root::Function(copy) = roots.get(&program.find_exported(FnId(0), &it.function, it.arity)?)? else {
                    return None;
                };
                let data = *types.entry(&it.type_name).or_insert_with(|| flow.graph.node());
                Some(Handover { copy, position: (it.position as usize).checked_sub(1), data })
            });
            handovers.collect::<Vec<_>>()
        });
        for &Handover { copy, position, data } in &gives {
            let part = |index| Edge::Part { to: data, shape: Ty::TUPLE, index: index as u32 };
            flow.graph.edge(flow.copy(copy).result, position.map_or(Edge::Copy(data), part));
        }
        for &Handover { copy, position, data } in &takes {
            if let Some(&param) = position.and_then(|at| flow.copy(copy).params.get(at)) {
                flow.graph.copy(data, param);
            }
        }
        (flow.gives, flow.takes) = (gives, takes);
    }
}
