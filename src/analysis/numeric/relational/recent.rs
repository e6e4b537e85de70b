//! The conditions of the groups that were shown last. A block changes one group or two, so the next state
//! that is shown has mostly the same.

use std::any::Any;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use crate::flow::ProcedureId;
use crate::lattice::{Congruence, Interval, Relational};
use crate::solver::Condition;

/// How many are kept of each group.
const KEPT: usize = 16;

/// `None` for a group that contradicts itself.
pub(super) type Simplified = Option<Arc<[Condition]>>;

/// All that a group's conditions depend on, beside its relation.
#[derive(PartialEq)]
pub(super) struct Question {
    /// It decides the variables' names.
    pub scope: ProcedureId,
    /// For each member, what is known of it by itself, and whether it is shown.
    pub members: Vec<(Interval, Congruence, bool)>,
}

struct Entry {
    question: Question,
    relation: Option<Arc<dyn Any + Send + Sync>>,
    conditions: Simplified,
}

impl Entry {
    fn is_about<R: Relational>(&self, relation: Option<&R>) -> bool {
        match (self.relation.as_ref().and_then(|own| own.downcast_ref::<R>()), relation) {
            (Some(own), Some(other)) => std::ptr::eq(own, other) || own == other,
            (own, other) => own.is_none() && other.is_none(),
        }
    }
}

/// By group, the latest first.
#[derive(Default)]
pub(super) struct Recent(Mutex<FxHashMap<usize, VecDeque<Entry>>>);

impl Recent {
    /// What `simplify` gives, unless that is still known.
    pub fn conditions<R: Relational>(
        &self,
        group: usize,
        question: Question,
        relation: Option<Arc<R>>,
        simplify: impl FnOnce() -> Simplified,
    ) -> Simplified {
        let answers = |entry: &&Entry| entry.question == question && entry.is_about(relation.as_deref());
        if let Some(entry) = self.groups().get(&group).and_then(|entries| entries.iter().find(answers)) {
            return entry.conditions.clone();
        }
        let conditions = simplify();
        let relation = relation.map(|relation| relation as Arc<dyn Any + Send + Sync>);
        let mut groups = self.groups();
        let entries = groups.entry(group).or_default();
        entries.truncate(KEPT - 1);
        entries.push_front(Entry { question, relation, conditions: conditions.clone() });
        conditions
    }

    fn groups(&self) -> MutexGuard<'_, FxHashMap<usize, VecDeque<Entry>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
