//! Which globals more than one thread touches. The others need no interferences, and are most of a large program.

use super::{Aspect, Key, KeySet, ThreadId};
use crate::domain::{ObjectId, Storage};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Users {
    #[default]
    None,
    One(ThreadId),
    Several,
}

/// By site. It only ever grows, and a thread runs again where one of its globals turns out to be shared.
#[derive(Clone, Default)]
pub struct Sharing(Vec<Users>);

impl Users {
    pub fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::None, users) | (users, Self::None) => users,
            _ if self == other => self,
            _ => Self::Several,
        }
    }
}

impl Sharing {
    /// Sites from this number on count as shared from the start.
    pub fn new(sites: usize) -> Self {
        Self(vec![Users::None; sites])
    }

    pub fn is_private(&self, object: ObjectId) -> bool {
        object.storage() == Storage::Static
            && self.0.get(object.site() as usize).is_some_and(|users| *users != Users::Several)
    }

    pub fn add(&mut self, object: ObjectId, more: Users, grown: &mut KeySet) {
        if self.is_private(object) {
            let users = &mut self.0[object.site() as usize];
            *users = users.join(more);
            grown.insert_if(*users == Users::Several, Key::Of(object, Aspect::Sharing));
        }
    }
}
