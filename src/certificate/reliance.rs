//! What a term relies on, which fixes when it can be evaluated.

use super::{Certificate, Definition, Meaning, Node, Term};

/// Definitions are counted from 1 here, and 0 stands for none.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reliance {
    /// Whether it mentions a parameter, a root or the state, directly or not.
    pub varies: bool,
    /// The last root that it needs, and the last definition.
    pub root: usize,
    pub latest: usize,
}

impl Reliance {
    pub fn and(self, other: Reliance) -> Reliance {
        let (root, latest) = (self.root.max(other.root), self.latest.max(other.latest));
        Reliance { varies: self.varies || other.varies, root, latest }
    }

    pub fn of(term: &Term, definitions: &[Definition]) -> Reliance {
        let own = match term.node {
            Node::Defined(index, _) => definitions[index].reliance,
            _ => Reliance { varies: matches!(term.node, Node::Belief(_)), ..Reliance::default() },
        };
        term.children().into_iter().fold(own, |all, child| all.and(Reliance::of(child, definitions)))
    }

    /// For the definition that follows `earlier`.
    pub fn of_next(meaning: &Meaning, earlier: &[Definition]) -> Reliance {
        let (of, latest) = (|term| Reliance::of(term, earlier), earlier.len() + 1);
        match meaning {
            Meaning::Let(body) => Reliance { latest, ..of(body) },
            Meaning::Param { range, .. } => Reliance { varies: true, latest, ..of(&range.lower).and(of(&range.upper)) },
            Meaning::Root { .. } => Reliance { varies: true, root: latest, latest },
        }
    }

    /// Sorted by this, everything comes after what it needs, and before any root that it does not need.
    pub fn turn(self) -> (usize, usize) {
        (self.root, self.latest)
    }
}

/// The value of a clause's variable, or of an argument of a `let` function.
#[derive(Clone, Debug)]
pub struct Local<Value> {
    pub value: Value,
    /// As in [`Reliance`]: an exponent is no more a constant for being passed to a function.
    pub varies: bool,
}

impl<Value> Local<Value> {
    pub fn constant(value: Value) -> Local<Value> {
        Local { value, varies: false }
    }
}

impl Certificate {
    /// Whether a term mentions a parameter, a root or the state, through its variables too.
    pub fn varies<Value>(&self, term: &Term, locals: &[Local<Value>]) -> bool {
        let own = match term.node {
            Node::Local(index) => locals[index].varies,
            Node::Defined(index, _) => self.definitions[index].reliance.varies,
            Node::Belief(_) => true,
            _ => false,
        };
        own || term.children().into_iter().any(|child| self.varies(child, locals))
    }
}
