//! A fingerprint of a value: a hash that two moments of a run can be compared by.
//!
//! It does not depend on addresses, on sharing or on casts. Tuples, strings and closures count by
//! their structure. A mutable object counts by its identity, and by its contents too unless it is
//! only reached through a closure, whose insides a program cannot see.

use std::hash::{DefaultHasher, Hash, Hasher};

use rustc_hash::{FxHashMap, FxHashSet};

use super::heap::Blob;
use super::{Heap, Tag, Value};

pub struct Fingerprint {
    pub hash: u64,
    /// The serial numbers of the mutable objects whose contents count.
    pub objects: Vec<u64>,
}

impl Fingerprint {
    pub fn of(root: Value, heap: &Heap) -> Fingerprint {
        let mut structures = Structures {
            heap,
            hashes: FxHashMap::default(),
        };
        let mut hasher = DefaultHasher::new();
        structures.hash(root).hash(&mut hasher);

        let mut objects = visible_objects(root, heap);
        objects.sort_by_key(|&object| heap.serial(object));
        for &object in &objects {
            for &cell in heap.parts(object) {
                structures.hash(cell).hash(&mut hasher);
            }
        }
        Fingerprint {
            hash: hasher.finish(),
            objects: objects.iter().map(|&object| heap.serial(object)).collect(),
        }
    }
}

/// The mutable objects that can be reached from `root` without going through a closure.
fn visible_objects(root: Value, heap: &Heap) -> Vec<Value> {
    let mut objects = Vec::new();
    let mut seen = FxHashSet::default();
    let mut pending = vec![root];
    while let Some(value) = pending.pop() {
        if (value.is_tuple() || value.is_mutable()) && seen.insert(identity(value)) {
            if value.is_mutable() {
                objects.push(value);
            }
            pending.extend(heap.parts(value).iter().filter(|part| !part.is_immediate()));
        }
    }
    objects
}

/// What tells one heap object from another. Those without cells can share an address.
fn identity(object: Value) -> (u8, u64) {
    (object.tag() as u8, object.bits)
}

fn has_structure(value: Value) -> bool {
    value.is_tuple() || value.is(Tag::Closure)
}

/// Hashes values down to, and not into, their mutable objects.
struct Structures<'a> {
    heap: &'a Heap,
    /// Of each tuple and closure. One that is still being hashed has 0, which is what a recursive
    /// closure finds for itself.
    hashes: FxHashMap<(u8, u64), u64>,
}

impl Structures<'_> {
    fn hash(&mut self, root: Value) -> u64 {
        enum Task {
            Open(Value),
            /// The parts have their hashes.
            Close(Value),
        }
        if !has_structure(root) {
            return self.known_hash(root);
        }
        let mut tasks = vec![Task::Open(root)];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Open(value) if self.hashes.contains_key(&identity(value)) => {}
                Task::Open(value) => {
                    self.hashes.insert(identity(value), 0);
                    tasks.push(Task::Close(value));
                    let parts = self.heap.parts(value).iter().copied();
                    tasks.extend(parts.filter(|&part| has_structure(part)).map(Task::Open));
                }
                Task::Close(value) => {
                    let mut hasher = DefaultHasher::new();
                    value
                        .is(Tag::Closure)
                        .then(|| value.routine())
                        .hash(&mut hasher);
                    for &part in self.heap.parts(value) {
                        self.known_hash(part).hash(&mut hasher);
                    }
                    self.hashes.insert(identity(value), hasher.finish());
                }
            }
        }
        self.known_hash(root)
    }

    fn known_hash(&self, value: Value) -> u64 {
        if has_structure(value) {
            return self.hashes[&identity(value)];
        }
        let mut hasher = DefaultHasher::new();
        (value.tag() as u8).hash(&mut hasher);
        if value.is_immediate() {
            value.bits.hash(&mut hasher);
        } else if value.is_mutable() {
            self.heap.serial(value).hash(&mut hasher);
        } else {
            match &self.heap.blobs[value.address()] {
                Blob::Big(number) => number.hash(&mut hasher),
                Blob::Text(text) => text.hash(&mut hasher),
            }
        }
        hasher.finish()
    }
}
