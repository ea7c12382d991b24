//! Regular tree grammars, hash-consed in one arena.
//!
//! A [`Ty`] is a non-terminal and stands for the finite trees that it derives. Read from the root down, the same
//! non-terminal is a state of a tree automaton and its productions are the transitions, so what comes out of a
//! function and what may go in share one representation. What `len/1` gives is `T -> {zero} | {succ, T}`.
//!
//! Every operation may give more trees than the exact answer, never fewer; only [`Grammar::is_subset`] errs the other
//! way. Every non-terminal but [`Ty::EMPTY`] is productive.

mod bits;
mod draft;
mod head;
mod least;
mod lists;
mod maps;
mod meet;
mod parts;
mod show;
#[cfg(test)]
mod tests;
mod union;
mod widen;

use std::hash::{BuildHasher, Hash};
use std::rc::Rc;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use stt_lang::syntax::Name;

pub use bits::Bits;
pub use head::{FnId, Head, Range, Sym};
pub use show::{Printer, quote_atom};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Ty(u32);

pub type Tys = SmallVec<[Ty; 4]>;

#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Production {
    pub head: Head,
    pub kids: Tys,
}

/// A small vector's own `clone` goes element by element.
impl Clone for Production {
    fn clone(&self) -> Self {
        Production { head: self.head, kids: Tys::from_slice(&self.kids) }
    }
}

impl Production {
    pub fn leaf(head: Head) -> Self {
        Production { head, kids: Tys::new() }
    }
}

struct Node {
    productions: Rc<[Production]>,
    /// Its heads' [`Head::marks`], which answer most questions at a glance.
    marks: u64,
    /// The size of the tree that it spells out, with a cycle counted once.
    weight: u32,
    on_cycle: bool,
    is_singleton: bool,
}

/// A hash of a non-terminal's productions.
#[derive(Clone, Copy, PartialEq)]
struct Digest(u32);

impl Digest {
    fn of<'p>(productions: impl IntoIterator<Item = (Head, &'p [Ty])>) -> Digest {
        let add = |sum: u64, part: u64| (sum.rotate_left(23) ^ part).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let sum = productions.into_iter().fold(0, |sum, (head, kids)| {
            kids.iter().fold(add(sum, FxBuildHasher.hash_one(head)), |sum, kid| add(sum, kid.0.into()))
        });
        Digest((sum >> 32) as u32)
    }

    /// The table reads both ends of a hash.
    fn spread(self) -> u64 {
        u64::from(self.0) << 32 | u64::from(self.0)
    }
}

/// Gives equal values one small number.
struct Interner<T> {
    values: Vec<T>,
    ids: FxHashMap<T, u32>,
}

impl<T: Clone + Eq + Hash> Interner<T> {
    fn starting_with(first: impl IntoIterator<Item = T>) -> Self {
        let values: Vec<T> = first.into_iter().collect();
        Interner { ids: values.iter().cloned().zip(0..).collect(), values }
    }

    fn intern(&mut self, value: T) -> u32 {
        *self.ids.entry(value).or_insert_with_key(|value| {
            self.values.push(value.clone());
            self.values.len() as u32 - 1
        })
    }

    fn get(&self, id: u32) -> &T {
        &self.values[id as usize]
    }
}

pub struct Grammar {
    nodes: Vec<Node>,
    /// Each with its [`Digest`], so that a search or a growth of the table seldom reads a node.
    by_productions: HashTable<(Digest, Ty)>,
    /// By symbol; [`Ty::EMPTY`] until it is made.
    atoms: Vec<Ty>,
    cycles: FxHashMap<Vec<Vec<Production>>, Ty>,
    symbols: Interner<Name>,
    prefixes: Interner<Rc<[u8]>>,
    key_sets: Interner<Rc<[Ty]>>,
    unions: FxHashMap<(Ty, Ty), Ty>,
    meets: FxHashMap<(Ty, Ty), Ty>,
    differences: FxHashMap<(Ty, Ty), Ty>,
    subsets: FxHashMap<(Ty, Ty), bool>,
    /// By element and tail.
    lists: FxHashMap<(Ty, Ty), Ty>,
    appended: FxHashMap<(Ty, Ty), Ty>,
    widened: FxHashMap<(Ty, Ty, u32), Ty>,
    well_known: FxHashMap<&'static str, Ty>,
    /// The pairs taken to be subsets while a cycle is compared.
    assumed: Vec<(Ty, Ty)>,
    union_depth: u32,
    /// The list cells that the union in progress lies behind.
    list_depth: u32,
    /// The work done so far, which budgets are counted in.
    pub steps: u64,
}

macro_rules! fixed_types {
    ($($(#[$doc:meta])* $name:ident = [$($head:expr),*];)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Fixed { $($name,)* Count }

        impl Ty {
            $($(#[$doc])* pub const $name: Ty = Ty(Fixed::$name as u32);)*
            /// Every proper list.
            pub const LIST: Ty = Ty(Fixed::Count as u32);
            pub const MAP: Ty = Ty(Fixed::Count as u32 + 1);
            /// Every list cell, proper or not.
            pub const CONS: Ty = Ty(Fixed::Count as u32 + 2);
        }

        const FIXED_TYPES: &[&[Head]] = &[$(&[$($head),*],)*];
    };
}

fixed_types! {
    /// No value.
    EMPTY = [];
    /// `?`: every value.
    ANY = [Head::Any];
    /// What a map holds under a key that it lacks.
    ABSENT = [Head::Absent];
    /// What an unknown map holds under a key.
    ANY_OR_ABSENT = [Head::Any, Head::Absent];
    NIL = [Head::Nil];
    FALSE = [Head::Atom(Sym::FALSE)];
    TRUE = [Head::Atom(Sym::TRUE)];
    BOOL = [Head::Atom(Sym::FALSE), Head::Atom(Sym::TRUE)];
    ATOM = [Head::AnyAtom];
    INT = [Head::Int(Range::ALL)];
    NATURAL = [Head::Int(Range::from(0))];
    FLOAT = [Head::Float];
    NUMBER = [Head::Int(Range::ALL), Head::Float];
    TUPLE = [Head::AnyTuple];
    FUN = [Head::AnyFun(None)];
    PID = [Head::Pid(None)];
    PORT = [Head::Port];
    REFERENCE = [Head::Reference];
    BITSTRING = [Head::Bits(Bits::sized(0, 1))];
    BINARY = [Head::Bits(Bits::sized(0, 8))];
}

impl Default for Grammar {
    fn default() -> Self {
        let mut grammar = Grammar {
            nodes: Vec::new(),
            by_productions: HashTable::new(),
            atoms: Vec::new(),
            cycles: FxHashMap::default(),
            symbols: Interner::starting_with(["false".into(), "true".into()]),
            prefixes: Interner::starting_with([Rc::from([])]),
            key_sets: Interner::starting_with([Rc::from([])]),
            unions: FxHashMap::default(),
            meets: FxHashMap::default(),
            differences: FxHashMap::default(),
            subsets: FxHashMap::default(),
            lists: FxHashMap::default(),
            appended: FxHashMap::default(),
            widened: FxHashMap::default(),
            well_known: FxHashMap::default(),
            assumed: Vec::new(),
            union_depth: 0,
            list_depth: 0,
            steps: 0,
        };
        for heads in FIXED_TYPES {
            grammar.intern(&heads.iter().copied().map(Production::leaf).collect::<Vec<_>>());
        }
        let built =
            [grammar.list_of(Ty::ANY), grammar.map(Vec::new(), Ty::ANY_OR_ABSENT), grammar.cons(Ty::ANY, Ty::ANY)];
        debug_assert_eq!(built, [Ty::LIST, Ty::MAP, Ty::CONS]);
        grammar
    }
}

impl Grammar {
    /// Makes room for about this many non-terminals, so that the tables are not copied again and again as they grow.
    pub fn reserve(&mut self, count: usize) {
        self.nodes.reserve(count);
        self.by_productions.reserve(count, |(digest, _)| digest.spread());
        self.subsets.reserve(count);
        self.meets.reserve(count / 2);
        self.unions.reserve(count / 4);
    }

    /// Sorted by head. [`Head::Any`] stands alone, or beside [`Head::Absent`].
    pub fn productions(&self, ty: Ty) -> Rc<[Production]> {
        Rc::clone(&self.node(ty).productions)
    }

    /// The production of a non-terminal that has just one.
    pub fn only(&self, ty: Ty) -> Option<&Production> {
        match &*self.node(ty).productions {
            [production] => Some(production),
            _ => None,
        }
    }

    /// Whether it derives exactly one tree.
    pub fn is_singleton(&self, ty: Ty) -> bool {
        self.node(ty).is_singleton
    }

    pub fn is_on_cycle(&self, ty: Ty) -> bool {
        self.node(ty).on_cycle
    }

    pub fn weight(&self, ty: Ty) -> u32 {
        self.node(ty).weight
    }

    pub fn symbol(&mut self, name: &str) -> Sym {
        self.known_symbol(name).unwrap_or_else(|| Sym(self.symbols.intern(name.into())))
    }

    /// None if no code that has been read so far holds the atom.
    pub fn known_symbol(&self, name: &str) -> Option<Sym> {
        self.symbols.ids.get(name).copied().map(Sym)
    }

    pub fn name(&self, symbol: Sym) -> &Name {
        self.symbols.get(symbol.0)
    }

    /// The type of this name, built at its first use.
    pub fn well_known(&mut self, name: &'static str, build: impl FnOnce(&mut Grammar) -> Ty) -> Ty {
        if let Some(&ty) = self.well_known.get(name) {
            return ty;
        }
        let ty = build(self);
        self.well_known.insert(name, ty);
        ty
    }

    pub fn leaf(&mut self, head: Head) -> Ty {
        self.intern_one(head, &[])
    }

    pub fn atom(&mut self, name: &str) -> Ty {
        let symbol = self.symbol(name);
        let index = symbol.0 as usize;
        self.atoms.resize(self.atoms.len().max(index + 1), Ty::EMPTY);
        if self.atoms[index] == Ty::EMPTY {
            self.atoms[index] = self.leaf(Head::Atom(symbol));
        }
        self.atoms[index]
    }

    pub fn int(&mut self, value: i64) -> Ty {
        self.range(Range::exactly(value))
    }

    pub fn range(&mut self, range: Range) -> Ty {
        if range.low > range.high { Ty::EMPTY } else { self.leaf(Head::Int(range)) }
    }

    pub fn tuple(&mut self, elements: &[Ty]) -> Ty {
        self.build(Head::Tuple { arity: elements.len() as u32, tag: None }, elements)
    }

    /// `{Tag, ...}`.
    pub fn tagged(&mut self, tag: &str, fields: &[Ty]) -> Ty {
        let mut elements = Tys::from_slice(fields);
        elements.insert(0, self.atom(tag));
        self.tuple(&elements)
    }

    /// The trees with this head over these children.
    pub fn build(&mut self, head: Head, kids: &[Ty]) -> Ty {
        if kids.contains(&Ty::EMPTY) {
            return Ty::EMPTY;
        }
        self.intern_one(self.named(head, kids), kids)
    }

    /// Every tree with this head and as many children.
    pub fn any_with_head(&mut self, head: Head, count: usize) -> Ty {
        let mut kids = Tys::from_elem(Ty::ANY, count);
        if let Head::Tuple { tag: Some(tag), .. } = head {
            kids[0] = self.leaf(Head::Atom(tag));
        }
        self.build(head, &kids)
    }

    pub fn as_atom(&self, ty: Ty) -> Option<Sym> {
        match self.only(ty)?.head {
            Head::Atom(symbol) => Some(symbol),
            _ => None,
        }
    }

    pub fn as_int(&self, ty: Ty) -> Option<i64> {
        match self.only(ty)?.head {
            Head::Int(range) => range.value(),
            _ => None,
        }
    }

    /// The least range that holds all of its integers; None if it has none.
    pub fn int_hull(&self, ty: Ty) -> Option<Range> {
        let ranges = self.node(ty).productions.iter().filter_map(|production| match production.head {
            Head::Any => Some(Range::ALL),
            Head::Int(range) => Some(range),
            _ => None,
        });
        ranges.reduce(Range::hull)
    }

    /// The functions of the closures anywhere in its trees.
    pub fn closures_in(&self, ty: Ty) -> Vec<FnId> {
        if self.is_singleton(ty) {
            return Vec::new();
        }
        let (mut seen, mut pending, mut found) = (rustc_hash::FxHashSet::default(), Tys::from_elem(ty, 1), Vec::new());
        while let Some(ty) = pending.pop() {
            for production in self.node(ty).productions.iter() {
                if let Head::Closure { function, .. } = production.head {
                    found.push(function);
                }
                pending
                    .extend(production.kids.iter().copied().filter(|&kid| !self.is_singleton(kid) && seen.insert(kid)));
            }
        }
        found
    }

    /// Drops what an interrupted operation took for granted.
    pub fn forget_assumptions(&mut self) {
        self.subsets.clear();
        self.assumed.clear();
        (self.union_depth, self.list_depth) = (0, 0);
    }

    fn node(&self, ty: Ty) -> &Node {
        &self.nodes[ty.0 as usize]
    }

    /// A tuple whose first element is one atom is that atom's constructor.
    fn named(&self, head: Head, kids: &[Ty]) -> Head {
        match (head, kids) {
            (Head::Tuple { arity, tag: None }, &[first, ..]) => Head::Tuple { arity, tag: self.as_atom(first) },
            _ => head,
        }
    }

    #[inline]
    fn find(&self, digest: Digest, is_wanted: impl Fn(&[Production]) -> bool) -> Option<Ty> {
        let is_wanted = |&(own, ty): &(Digest, Ty)| own == digest && is_wanted(&self.node(ty).productions);
        self.by_productions.find(digest.spread(), is_wanted).map(|&(_, ty)| ty)
    }

    fn intern(&mut self, productions: &[Production]) -> Ty {
        let digest = digest(productions);
        self.find(digest, |own| own == productions).unwrap_or_else(|| self.add_acyclic(productions.into(), digest))
    }

    /// Makes no production unless the non-terminal is new.
    fn intern_one(&mut self, head: Head, kids: &[Ty]) -> Ty {
        let digest = Digest::of([(head, kids)]);
        let known = self.find(digest, |own| matches!(own, [own] if own.head == head && own.kids.iter().eq(kids)));
        known.unwrap_or_else(|| self.add_acyclic(Rc::new([Production { head, kids: Tys::from_slice(kids) }]), digest))
    }

    fn add_acyclic(&mut self, productions: Rc<[Production]>, digest: Digest) -> Ty {
        self.steps += 1 + productions.len() as u64 / 4;
        let kids = productions.iter().flat_map(|production| &production.kids);
        let weight = kids.fold(productions.len() as u32, |sum, &kid| sum.saturating_add(self.weight(kid)));
        let is_singleton = matches!(&*productions, [only] if self.derives_one_tree(only));
        self.add(Node { marks: marks(&productions), productions, weight, on_cycle: false, is_singleton }, digest)
    }

    fn add(&mut self, node: Node, digest: Digest) -> Ty {
        let ty = Ty(self.nodes.len() as u32);
        self.by_productions.insert_unique(digest.spread(), (digest, ty), |(digest, _)| digest.spread());
        self.nodes.push(node);
        ty
    }

    fn derives_one_tree(&self, production: &Production) -> bool {
        match production.head {
            Head::Atom(_) | Head::Nil => true,
            Head::Int(range) => range.value().is_some(),
            Head::Bits(bits) => self.exact_bytes(bits).is_some(),
            Head::Tuple { .. } | Head::Cons => production.kids.iter().all(|&kid| self.is_singleton(kid)),
            _ => false,
        }
    }
}

fn digest(productions: &[Production]) -> Digest {
    Digest::of(productions.iter().map(|production| (production.head, &production.kids[..])))
}

fn marks(productions: &[Production]) -> u64 {
    productions.iter().fold(0, |marks, production| marks | production.head.marks())
}
