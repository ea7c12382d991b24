//! Lists, which are trees of `nil` and `cons` like any other.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::smallvec;

use super::draft::Draft;
use super::{Grammar, Head, Production, Ty};
use crate::limits;

impl Grammar {
    pub fn cons(&mut self, head: Ty, tail: Ty) -> Ty {
        self.build(Head::Cons, &[head, tail])
    }

    /// These elements in their places; those past the limit lose their order.
    pub fn list(&mut self, elements: &[Ty], mut tail: Ty) -> Ty {
        let (placed, others) = elements.split_at(elements.len().min(limits::LIST_POSITIONS));
        if !others.is_empty() {
            let element =
                if others.len() > limits::LIST_POSITIONS { Ty::ANY } else { self.union_all(others.iter().copied()) };
            tail = self.repeat(element, tail);
        }
        placed.iter().rev().fold(tail, |tail, &element| self.cons(element, tail))
    }

    pub fn string(&mut self, text: &str) -> Ty {
        let characters: Vec<Ty> = text.chars().map(|character| self.int(character as i64)).collect();
        self.list(&characters, Ty::NIL)
    }

    /// The proper lists of any length over `element`.
    pub fn list_of(&mut self, element: Ty) -> Ty {
        self.repeat(element, Ty::NIL)
    }

    /// Any number of `element`s before `tail`.
    pub fn repeat(&mut self, element: Ty, tail: Ty) -> Ty {
        if let Some(&list) = self.lists.get(&(element, tail)) {
            return list;
        }
        let ends = self.productions(tail).to_vec();
        let cell = |list| Production { head: Head::Cons, kids: smallvec![element, list] };
        let list = self.recursive(|list| [cell(list)].into_iter().chain(ends));
        self.lists.insert((element, tail), list);
        list
    }

    /// The heads and the tails of its list cells.
    pub fn uncons(&mut self, list: Ty) -> (Ty, Ty) {
        let (mut head, mut tail) = (Ty::EMPTY, Ty::EMPTY);
        for production in self.productions(list).iter() {
            match production.head {
                Head::Any => return (Ty::ANY, Ty::ANY),
                Head::Cons => {
                    head = self.union(head, production.kids[0]);
                    tail = self.union(tail, production.kids[1]);
                }
                _ => {}
            }
        }
        (head, tail)
    }

    /// Every element of its lists, proper or not.
    pub fn elements(&mut self, list: Ty) -> Ty {
        let (elements, _) = self.spines(&[list]);
        self.union_all(elements)
    }

    /// The elements of these lists, in any order and number.
    pub(super) fn unordered(&mut self, lists: &[Ty]) -> Ty {
        let (elements, ends) = self.spines(lists);
        let (elements, ends) = (self.union_all(elements), self.choice(ends));
        if ends == Ty::ANY { ends } else { self.repeat(elements, ends) }
    }

    /// What the cells of these lists hold, and what comes after the last.
    fn spines(&self, lists: &[Ty]) -> (Vec<Ty>, Vec<Production>) {
        let (mut seen, mut pending, mut elements, mut ends) =
            (FxHashSet::default(), lists.to_vec(), Vec::new(), Vec::new());
        while let Some(list) = pending.pop() {
            for production in self.node(list).productions.iter() {
                match production.head {
                    Head::Any => return (vec![Ty::ANY], vec![production.clone()]),
                    Head::Cons => {
                        elements.push(production.kids[0]);
                        pending.extend(Some(production.kids[1]).filter(|&tail| seen.insert(tail)));
                    }
                    _ => ends.push(production.clone()),
                }
            }
        }
        (elements, ends)
    }

    /// The elements of a type whose trees are all proper lists of one length.
    pub fn fixed_list(&self, mut list: Ty) -> Option<Vec<Ty>> {
        let mut elements = Vec::new();
        while list != Ty::NIL {
            let cell = self.only(list).filter(|cell| cell.head == Head::Cons)?;
            elements.push(cell.kids[0]);
            list = cell.kids[1];
        }
        Some(elements)
    }

    /// `front ++ back`, for the proper lists of `front`.
    pub fn append(&mut self, front: Ty, back: Ty) -> Ty {
        let front = self.meet(front, Ty::LIST);
        if let Some(elements) = self.fixed_list(front) {
            return self.list(&elements, back);
        }
        if let Some(&known) = self.appended.get(&(front, back)) {
            return known;
        }
        let mut draft = Draft::default();
        let mut copies = FxHashMap::default();
        let root = draft.node_for(&mut copies, front);
        while let Some((copy, original)) = draft.next_unfilled() {
            let mut productions = Vec::new();
            for production in self.productions(original).iter() {
                if production.head == Head::Cons {
                    let tail = draft.node_for(&mut copies, production.kids[1]);
                    productions.push(Production { head: Head::Cons, kids: smallvec![production.kids[0], tail] });
                } else {
                    productions.extend(self.productions(back).iter().cloned());
                }
            }
            draft.fill(copy, productions);
        }
        let appended = self.seal(draft, root).unwrap_or(Ty::ANY);
        self.appended.insert((front, back), appended);
        appended
    }
}
