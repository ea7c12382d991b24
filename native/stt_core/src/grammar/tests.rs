//! The operations, held against membership of trees. `PROPTEST_CASES` asks for a longer run.

use std::collections::BTreeMap;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::limits;

const ATOMS: [&str; 4] = ["a", "b", "c", "d"];

#[derive(Clone, Debug)]
enum Tree {
    Int(i64),
    Float,
    Atom(usize),
    Closure(u32, Box<Tree>),
    Tuple(Vec<Tree>),
    Map(BTreeMap<usize, Tree>),
    Nil,
    Cons(Box<[Tree; 2]>),
    /// Its leading bytes, and its size in bits.
    Bits(Vec<u8>, u32),
}

/// A set of trees, described without the grammar.
#[derive(Clone, Debug)]
enum Set {
    Any,
    Ints(i64, i64),
    Float,
    Atom(usize),
    AnyAtom,
    AnyTuple,
    AnyFun,
    Nil,
    Bits(Vec<u8>, u32, u32),
    Closure(u32, Box<Set>),
    Tuple(Vec<Set>),
    /// Each field with whether it is optional, and what other keys may hold.
    Map(BTreeMap<usize, (bool, Set)>, Option<Box<Set>>),
    Cons(Box<[Set; 2]>),
    Either(Vec<Set>),
    List(Box<Set>),
    /// `T = Leaf | {Tag, T, ...}`, with this many children.
    Nest(usize, usize, Box<Set>),
}

fn sets() -> impl Strategy<Value = Set> {
    let atom = || 0..ATOMS.len();
    let leaf = prop_oneof![
        6 => atom().prop_map(Set::Atom),
        3 => (-2i64..4, 0i64..3).prop_map(|(low, more)| Set::Ints(low, low + more)),
        2 => Just(Set::Nil),
        2 => (vec(0u8..2, 0..3), 0u32..3, 0u32..4).prop_map(|(prefix, size, unit)| Set::Bits(prefix, size * 4, unit * 4)),
        4 => prop::sample::select(vec![Set::Any, Set::Any, Set::Float, Set::AnyAtom, Set::AnyTuple, Set::AnyFun]),
    ];
    leaf.prop_recursive(4, 40, 3, move |inner| {
        let boxed = || inner.clone().prop_map(Box::new);
        let fields = prop::collection::btree_map(0usize..3, (any::<bool>(), inner.clone()), 0..3);
        prop_oneof![
            2 => vec(inner.clone(), 0..3).prop_map(Set::Tuple),
            3 => (0usize..2, vec(inner.clone(), 1..3))
                .prop_map(|(tag, fields)| Set::Tuple([vec![Set::Atom(tag)], fields].concat())),
            2 => (fields, prop::option::of(boxed())).prop_map(|(fields, rest)| Set::Map(fields, rest)),
            2 => [inner.clone(), inner.clone()].prop_map(|cell| Set::Cons(Box::new(cell))),
            5 => vec(inner.clone(), 2..7).prop_map(Set::Either),
            2 => boxed().prop_map(Set::List),
            2 => (0usize..2, 1usize..3, boxed()).prop_map(|(tag, kids, leaf)| Set::Nest(tag, kids, leaf)),
            1 => (0u32..2, boxed()).prop_map(|(function, capture)| Set::Closure(function, capture)),
        ]
    })
}

fn closure(function: u32) -> Head {
    Head::Closure { function: FnId(function), arity: 1 }
}

impl Set {
    fn ty(&self, grammar: &mut Grammar) -> Ty {
        let mut all = |sets: &[Set]| sets.iter().map(|set| set.ty(grammar)).collect::<Tys>();
        let (head, kids) = match self {
            Set::Any => return Ty::ANY,
            Set::Atom(atom) => return grammar.atom(ATOMS[*atom]),
            Set::Ints(low, high) => (Head::Int(Range { low: *low, high: *high }), Tys::new()),
            Set::Float => return Ty::FLOAT,
            Set::AnyAtom => return Ty::ATOM,
            Set::AnyTuple => return Ty::TUPLE,
            Set::AnyFun => return Ty::FUN,
            Set::Nil => return Ty::NIL,
            Set::Bits(prefix, size, unit) => {
                (Head::Bits(grammar.bits(prefix, prefix.len() as u64 * 8 + u64::from(*size), *unit)), Tys::new())
            }
            Set::Closure(function, capture) => (closure(*function), Tys::from_elem(capture.ty(grammar), 1)),
            Set::Tuple(parts) => (Head::Tuple { arity: parts.len() as u32, tag: None }, all(parts)),
            Set::Cons(cell) => (Head::Cons, all(&cell[..])),
            Set::Either(sets) => {
                let types = all(sets);
                return grammar.union_all(types);
            }
            Set::List(element) => {
                let element = element.ty(grammar);
                return grammar.list_of(element);
            }
            Set::Map(fields, rest) => {
                let field = |(&key, (is_optional, value)): (&usize, &(bool, Set))| {
                    let value = value.ty(grammar);
                    (grammar.atom(ATOMS[key]), if *is_optional { grammar.union(value, Ty::ABSENT) } else { value })
                };
                let fields = fields.iter().map(field).collect();
                let rest = rest.as_ref().map_or(Ty::EMPTY, |rest| rest.ty(grammar));
                return grammar.map(fields, rest);
            }
            Set::Nest(tag, count, leaf) => {
                let (leaf, first) = (leaf.ty(grammar), grammar.atom(ATOMS[*tag]));
                let head = Head::Tuple { arity: *count as u32 + 1, tag: grammar.as_atom(first) };
                let leaves = grammar.productions(leaf).to_vec();
                let kids = |own| [first].into_iter().chain(vec![own; *count]).collect();
                return grammar.recursive(|own| [Production { head, kids: kids(own) }].into_iter().chain(leaves));
            }
        };
        grammar.build(head, &kids)
    }

    /// One of its trees; `pick(n)` chooses among `n` ways.
    fn tree(&self, pick: &mut dyn FnMut(usize) -> usize, depth: u32) -> Tree {
        let mut inner = |set: &Set| set.tree(pick, depth + 1);
        match self {
            Set::Atom(atom) => Tree::Atom(*atom),
            Set::Float => Tree::Float,
            Set::Nil => Tree::Nil,
            Set::Closure(function, capture) => Tree::Closure(*function, Box::new(inner(capture))),
            Set::Tuple(parts) => Tree::Tuple(parts.iter().map(inner).collect()),
            Set::Cons(cell) => Tree::Cons(Box::new(cell.each_ref().map(inner))),
            Set::AnyFun => Tree::Closure(0, Box::new(inner(&Set::Any))),
            Set::Any => [Set::AnyAtom, Set::Ints(-3, 5), Set::Nil, Set::AnyTuple][pick(4)].tree(pick, depth + 1),
            Set::AnyAtom => Tree::Atom(pick(ATOMS.len())),
            Set::AnyTuple => Tree::Tuple((0..pick(4)).map(|_| Set::Any.tree(pick, depth + 1)).collect()),
            Set::Ints(low, high) => Tree::Int(low + pick((high - low + 1) as usize) as i64),
            Set::Bits(prefix, size, unit) => {
                let size = prefix.len() as u32 * 8 + size + unit * pick(4) as u32;
                let more = (prefix.len()..size as usize / 8).map(|_| pick(2) as u8);
                Tree::Bits(prefix.iter().copied().chain(more).collect(), size)
            }
            Set::Either(sets) => sets[pick(sets.len())].tree(pick, depth),
            Set::List(element) => {
                (0..pick(4)).fold(Tree::Nil, |tail, _| Tree::Cons(Box::new([element.tree(pick, depth + 1), tail])))
            }
            Set::Nest(_, _, leaf) if depth > 5 || pick(2) == 0 => leaf.tree(pick, depth + 1),
            Set::Nest(tag, count, _) => Tree::Tuple(
                [Tree::Atom(*tag)].into_iter().chain((0..*count).map(|_| self.tree(pick, depth + 1))).collect(),
            ),
            Set::Map(fields, rest) => {
                let entry = |key| {
                    let (is_optional, set) = match fields.get(&key) {
                        Some((is_optional, set)) => (*is_optional, set),
                        None => (true, rest.as_deref()?),
                    };
                    (!is_optional || pick(2) == 0).then(|| (key, set.tree(pick, depth + 1)))
                };
                Tree::Map((0..ATOMS.len()).filter_map(entry).collect())
            }
        }
    }

    fn trees(&self, mut seed: u64) -> Vec<Tree> {
        let mut pick = |ways: usize| {
            seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            (seed >> 33) as usize % ways
        };
        (0..24).map(|_| self.tree(&mut pick, 0)).collect()
    }
}

fn derives(grammar: &Grammar, ty: Ty, tree: &Tree) -> bool {
    let all = |kids: &[Ty], trees: &[Tree]| {
        kids.len() == trees.len() && kids.iter().zip(trees).all(|(&kid, tree)| derives(grammar, kid, tree))
    };
    grammar.productions(ty).iter().any(|production| match (production.head, tree) {
        (Head::Any, _) | (Head::Float, Tree::Float) | (Head::Nil, Tree::Nil) | (Head::AnyAtom, Tree::Atom(_)) => true,
        (Head::AnyTuple, Tree::Tuple(_)) | (Head::AnyFun(None | Some(1)), Tree::Closure(..)) => true,
        (Head::Int(range), Tree::Int(value)) => (range.low..=range.high).contains(value),
        (Head::Atom(symbol), Tree::Atom(atom)) => grammar.name(symbol) == ATOMS[*atom],
        (head, Tree::Closure(function, capture)) => {
            head == closure(*function) && derives(grammar, production.kids[0], capture)
        }
        (Head::Tuple { tag, .. }, Tree::Tuple(parts)) => {
            let has_tag = |tag| matches!(parts[0], Tree::Atom(atom) if grammar.name(tag) == ATOMS[atom]);
            all(&production.kids, parts) && tag.is_none_or(has_tag)
        }
        (Head::Cons, Tree::Cons(cell)) => all(&production.kids, &cell[..]),
        (Head::Bits(bits), Tree::Bits(bytes, size)) => {
            bits.allows_size(*size) && bytes.starts_with(&grammar.prefix(bits))
        }
        (Head::Map(_), Tree::Map(entries)) => {
            let (fields, rest) = grammar.map_parts(production);
            (0..ATOMS.len()).all(|key| {
                let held =
                    fields.iter().find(|field| derives(grammar, field.0, &Tree::Atom(key))).map_or(rest, |f| f.1);
                match entries.get(&key) {
                    Some(value) => derives(grammar, held, value),
                    None => grammar.productions(held).iter().any(|production| production.head == Head::Absent),
                }
            })
        }
        _ => false,
    })
}

fn show(grammar: &Grammar, ty: Ty) -> String {
    let mut printer = Printer::new(grammar, &[], None);
    printer.show(ty) + &printer.definitions()
}

/// Two grammars, and trees drawn from both.
struct Pair {
    grammar: Grammar,
    a: Ty,
    b: Ty,
    trees: Vec<Tree>,
}

impl Pair {
    fn new(a: &Set, b: &Set, seed: u64) -> Pair {
        let mut grammar = Grammar::default();
        let trees = [a.trees(seed), b.trees(seed)].concat();
        Pair { a: a.ty(&mut grammar), b: b.ty(&mut grammar), grammar, trees }
    }

    /// `result` must derive each tree that `is_wanted` asks for, given whether `a` and `b` derive it.
    fn expect(&self, result: Ty, is_wanted: fn(bool, bool) -> bool) -> Result<(), TestCaseError> {
        for tree in &self.trees {
            let [in_a, in_b, in_result] = [self.a, self.b, result].map(|ty| derives(&self.grammar, ty, tree));
            let texts = || [self.a, self.b, result].map(|ty| show(&self.grammar, ty));
            prop_assert!(in_result || !is_wanted(in_a, in_b), "{tree:?} is lost: {:#?}", texts());
        }
        Ok(())
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_grammar_derives_the_trees_that_it_was_built_for(set in sets(), seed: u64) {
        let mut grammar = Grammar::default();
        let ty = set.ty(&mut grammar);
        for tree in set.trees(seed) {
            prop_assert!(derives(&grammar, ty, &tree), "{tree:?} is not in {}", show(&grammar, ty));
        }
    }

    #[test]
    fn a_union_holds_both(a in sets(), b in sets(), seed: u64) {
        let mut pair = Pair::new(&a, &b, seed);
        let union = pair.grammar.union(pair.a, pair.b);
        pair.expect(union, |a, b| a || b)?;
    }

    #[test]
    fn a_meet_holds_what_they_share(a in sets(), b in sets(), shared in sets(), seed: u64) {
        let mut pair = Pair::new(&Set::Either(vec![a, shared.clone()]), &Set::Either(vec![shared, b]), seed);
        let meet = pair.grammar.meet(pair.a, pair.b);
        pair.expect(meet, |a, b| a && b)?;
    }

    #[test]
    fn a_difference_keeps_what_is_not_taken(a in sets(), b in sets(), seed: u64) {
        let mut pair = Pair::new(&Set::Either(vec![a, b.clone()]), &b, seed);
        let difference = pair.grammar.subtract(pair.a, pair.b);
        pair.expect(difference, |a, b| a && !b)?;
    }

    #[test]
    fn a_subset_has_no_tree_of_its_own(a in sets(), b in sets(), seed: u64) {
        let mut pair = Pair::new(&a, &b, seed);
        let (union, meet) = (pair.grammar.union(pair.a, pair.b), pair.grammar.meet(pair.a, pair.b));
        let types = [pair.a, pair.b, union, meet];
        for (narrow, wide) in types.into_iter().flat_map(|narrow| types.map(|wide| (narrow, wide))) {
            (pair.a, pair.b) = (narrow, wide);
            if pair.grammar.is_subset(narrow, wide) {
                pair.expect(wide, |narrow, _| narrow)?;
            }
        }
    }

    #[test]
    fn widening_holds_both(a in sets(), b in sets(), round in 0..=limits::WIDENING_ROUNDS, seed: u64) {
        let mut pair = Pair::new(&a, &b, seed);
        let widened = pair.grammar.widen(pair.a, pair.b, round);
        pair.expect(widened, |a, b| a || b)?;
    }

    #[test]
    fn widening_a_recursion_holds_each_step(start in sets(), beside in sets(), ways in vec(0..5, 1..6), seed: u64) {
        let mut pair = Pair::new(&start, &start, seed);
        let mut grown = start;
        for (round, way) in (0..).zip(ways) {
            grown = match way {
                0 => Set::Tuple(vec![Set::Atom(0), grown]),
                1 => Set::Tuple(vec![grown, beside.clone()]),
                2 => Set::Cons(Box::new([beside.clone(), grown])),
                3 => Set::Cons(Box::new([grown, Set::Nil])),
                _ => Set::Map([(0, (false, grown))].into(), None),
            };
            pair.trees.extend(grown.trees(seed));
            let (grammar, old) = (&mut pair.grammar, pair.a);
            let (beside, tag) = (beside.ty(grammar), grammar.atom(ATOMS[0]));
            pair.b = match way {
                0 => grammar.tuple(&[tag, old]),
                1 => grammar.tuple(&[old, beside]),
                2 => grammar.cons(beside, old),
                3 => grammar.cons(old, Ty::NIL),
                _ => grammar.map(vec![(tag, old)], Ty::EMPTY),
            };
            let widened = grammar.widen(old, pair.b, round);
            pair.expect(widened, |a, b| a || b)?;
            pair.a = widened;
        }
    }
}

fn numerals(grammar: &mut Grammar) -> Ty {
    let zero = grammar.tagged("zero", &[]);
    let one = grammar.tagged("succ", &[zero]);
    grammar.widen(zero, one, 0)
}

#[test]
fn widening_folds_growth_into_a_cycle() {
    let mut grammar = Grammar::default();
    let numerals = numerals(&mut grammar);
    assert_eq!(show(&grammar, numerals), "T, where T = {zero} | {succ, T}");
    let next = grammar.tagged("succ", &[numerals]);
    assert_eq!(grammar.widen(numerals, next, 1), numerals);
}

#[test]
fn a_wrong_leaf_is_seen_at_any_depth() {
    let mut grammar = Grammar::default();
    let numerals = numerals(&mut grammar);
    for (leaf, fits) in [("zero", true), ("foo", false)] {
        let leaf = grammar.tagged(leaf, &[]);
        let deep = (0..100).fold(leaf, |inner, _| grammar.tagged("succ", &[inner]));
        assert_eq!(grammar.overlaps(numerals, deep), fits);
    }
}

#[test]
fn a_union_keeps_siblings_related() {
    let mut grammar = Grammar::default();
    let [one, two] = [1, 2].map(|value| grammar.int(value));
    let [first, second, mixed] = [[one, one], [two, two], [one, two]].map(|pair| grammar.tuple(&pair));
    let union = grammar.union(first, second);
    assert!(!grammar.overlaps(union, mixed));
    assert_eq!(grammar.subtract(union, first), second);
}

#[test]
fn lists_of_different_elements_share_only_the_empty_one() {
    let mut grammar = Grammar::default();
    let [atoms, integers] = [Ty::ATOM, Ty::INT].map(|element| grammar.list_of(element));
    assert_eq!(grammar.meet(atoms, integers), Ty::NIL);
}

#[test]
fn a_cycle_without_an_end_is_empty() {
    let endless = |own| [Production { head: Head::Cons, kids: Tys::from_slice(&[Ty::ANY, own]) }];
    assert_eq!(Grammar::default().recursive(endless), Ty::EMPTY);
}

#[test]
fn widening_does_not_fold_into_a_field_of_another_alternative() {
    let field = |set| Set::Map([(0, (false, set))].into(), None);
    let old = Set::Either(vec![Set::Map([].into(), None), field(Set::Atom(0))]);
    let mut pair = Pair::new(&old, &field(old.clone()), 0);
    let widened = pair.grammar.widen(pair.a, pair.b, 0);
    assert!(pair.expect(widened, |a, b| a || b).is_ok());
}
