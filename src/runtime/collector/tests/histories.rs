//! Minor collections and saved heaps, on random histories of allocating, writing, collecting,
//! saving and restoring. The references are plain reachability and a plain copy.

use std::rc::Rc;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use super::{Edge, Graph, Kind, MAX_FIELDS, Node, collect, empty_heap, kinds};
use crate::runtime::generations::MIN_THRESHOLD;
use crate::runtime::pages::PAGE_CELLS;
use crate::runtime::{Event, Heap, Journal, SavedHeap, Scope, TestId, Value};

/// Each `Index` chooses a root, unless it says otherwise.
#[derive(Clone, Debug)]
enum Action {
    /// The new object becomes a root.
    Allocate(Kind, Vec<Index>),
    /// An object of this many copies of a root, so that the heap has several pages.
    AllocateWide(Kind, Index, usize),
    Write {
        /// Among the mutable roots.
        object: Index,
        element: Index,
        value: Index,
    },
    Drop(Index),
    Collect(Scope),
    Save,
    /// Among the saves.
    Restore(Index),
}

fn actions() -> impl Strategy<Value = Action> {
    let index = any::<Index>;
    let wide_kinds = prop_oneof![3 => Just(Kind::Tuple), 1 => Just(Kind::Vector)];
    prop_oneof![
        6 => (kinds(), vec(index(), 0..=MAX_FIELDS))
            .prop_map(|(kind, fields)| Action::Allocate(kind, fields)),
        2 => (wide_kinds, index(), PAGE_CELLS / 2..PAGE_CELLS * 2)
            .prop_map(|(kind, field, width)| Action::AllocateWide(kind, field, width)),
        4 => (index(), index(), index())
            .prop_map(|(object, element, value)| Action::Write { object, element, value }),
        4 => index().prop_map(Action::Drop),
        3 => Just(Action::Collect(Scope::Minor)),
        1 => Just(Action::Collect(Scope::Major)),
        3 => Just(Action::Save),
        2 => index().prop_map(Action::Restore),
    ]
}

/// All of a history's state but its heap.
#[derive(Clone)]
struct Model {
    graph: Graph,
    /// The value of each of the graph's roots.
    roots: Vec<Value>,
    /// The value of each node when it was made.
    original: Vec<Value>,
    /// The nodes before this one have been through a collection.
    first_young: usize,
    /// Those of them that it kept.
    old: Vec<usize>,
}

impl Model {
    /// With one root, so that there is always one to choose.
    fn new(heap: &mut Heap) -> Model {
        let mut model = Model {
            graph: Graph {
                nodes: Vec::new(),
                roots: Vec::new(),
            },
            roots: Vec::new(),
            original: Vec::new(),
            first_young: 0,
            old: Vec::new(),
        };
        model.allocate(Kind::Int, &[], heap);
        model
    }

    fn allocate(&mut self, kind: Kind, fields: &[Index], heap: &mut Heap) {
        let length = match kind {
            Kind::Int | Kind::Big | Kind::String => 0,
            Kind::Ref | Kind::Cell => fields.len().min(1),
            Kind::Tuple | Kind::Closure | Kind::Vector => fields.len(),
        };
        let fields = &fields[..length];
        let edges = fields.iter().map(|field| *field.get(&self.graph.roots));
        let node = Node {
            kind,
            fields: edges.collect(),
        };

        let index = self.graph.nodes.len();
        let values = fields.iter().map(|field| *field.get(&self.roots));
        let object = node.allocate(index, values.clone(), heap);
        if node.is_mutable() {
            for (address, value) in heap.contents(object).zip(values) {
                heap.write(address, value);
            }
        }

        self.graph.nodes.push(node);
        self.graph.roots.push(Edge {
            node: index,
            cast: 0,
        });
        self.roots.push(object);
        self.original.push(object);
    }

    fn write(&mut self, object: Index, element: Index, value: Index, heap: &mut Heap) {
        let is_writable =
            |&root: &usize| self.roots[root].is_mutable() && self.roots[root].length() > 0;
        let writable: Vec<usize> = (0..self.roots.len()).filter(is_writable).collect();
        if writable.is_empty() {
            return;
        }

        let root = *object.get(&writable);
        let cells = heap.contents(self.roots[root]);
        let element = element.index(cells.len());
        heap.write(cells.start + element, *value.get(&self.roots));
        let node = self.graph.roots[root].node;
        self.graph.nodes[node].fields[element] = *value.get(&self.graph.roots);
    }

    fn drop_root(&mut self, root: Index) {
        if self.roots.len() > 1 {
            let root = root.index(self.roots.len());
            self.roots.remove(root);
            self.graph.roots.remove(root);
        }
    }

    /// Collects, and asserts that the heap keeps what it should and no more.
    fn collect(&mut self, scope: Scope, heap: &mut Heap) {
        if scope == Scope::Major {
            self.old.clear();
            self.first_young = 0;
        }
        let mut sources = self.graph.roots.clone();
        for &node in &self.old {
            sources.extend(&self.graph.nodes[node].fields);
        }
        let mut reached = self.graph.reachable_from(sources);
        self.old.extend(reached.split_off(&self.first_young));

        let roots_before = self.roots.clone();
        heap.copy_live(scope, &mut (), |collection| {
            for root in &mut self.roots {
                collection.keep(root);
            }
        });

        for (index, edge) in self.graph.roots.iter().enumerate() {
            if edge.node < self.first_young {
                assert_eq!(self.roots[index], roots_before[index], "what is old stays");
            }
        }
        self.first_young = self.graph.nodes.len();

        let kept = self.old.iter().map(|&node| &self.graph.nodes[node]);
        let is_blob = |node: &&Node| matches!(node.kind, Kind::Big | Kind::String);
        let kept_cells: usize = kept.clone().map(Node::size_in_cells).sum();
        assert_eq!(heap.cells.len(), kept_cells);
        assert_eq!(heap.blobs.len(), kept.filter(is_blob).count());
        self.graph.match_heap(heap, &self.roots, &self.original);
    }
}

struct Save {
    saved: SavedHeap,
    plain_copy: Heap,
    model: Model,
}

impl Save {
    fn restore_into(&self, heap: &mut Heap) {
        heap.restore(&self.saved);
        assert!(heap.cells == self.plain_copy.cells, "the cells differ");
        assert_eq!(heap.bytes(), self.plain_copy.bytes());
    }
}

fn play(history: Vec<Action>) {
    let mut heap = empty_heap();
    let mut model = Model::new(&mut heap);
    let mut saves: Vec<Save> = Vec::new();

    for action in history {
        match action {
            Action::Allocate(kind, fields) => model.allocate(kind, &fields, &mut heap),
            Action::AllocateWide(kind, field, width) => {
                model.allocate(kind, &vec![field; width], &mut heap);
            }
            Action::Write {
                object,
                element,
                value,
            } => model.write(object, element, value, &mut heap),
            Action::Drop(root) => model.drop_root(root),
            Action::Collect(scope) => model.collect(scope, &mut heap),
            Action::Save => saves.push(Save {
                plain_copy: heap.clone(),
                saved: heap.save(),
                model: model.clone(),
            }),
            Action::Restore(_) if saves.is_empty() => {}
            Action::Restore(index) => {
                let save = index.get(&saves);
                save.restore_into(&mut heap);
                model = save.model.clone();
            }
        }
    }

    model.collect(Scope::Major, &mut heap);
    for save in &saves {
        save.restore_into(&mut heap);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: RngSeed::Fixed(1984),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_collection_and_restore_agrees_with_the_model(history in vec(actions(), 0..60)) {
        play(history);
    }
}

/// A heap whose old generation is a list of several pages, with a minor collection due next.
fn heap_with_old_list() -> (Heap, Value) {
    let mut heap = empty_heap();
    let mut list = Value::UNIT;
    for number in 0..2 * MIN_THRESHOLD as i64 {
        list = heap.tuple([Value::int(number), list]);
        heap.tuple([Value::UNIT, Value::UNIT]);
    }
    let scope = heap.collect_as_scheduled(&mut (), |collection| collection.keep(&mut list));
    assert_eq!(scope, Scope::Major);
    (heap, list)
}

#[test]
fn old_pages_and_test_results_outlast_a_minor_collection() {
    let (mut heap, list) = heap_with_old_list();
    heap.test_cache.insert(TestId(0), list, true);
    let before = heap.save();

    let mut longer = heap.tuple([Value::UNIT, list]);
    let scope = heap.collect_as_scheduled(&mut (), |collection| collection.keep(&mut longer));
    let after = heap.save();

    assert_eq!(scope, Scope::Minor);
    assert_eq!(heap.test_cache.get(TestId(0), list), Some(true));
    assert_eq!(after.pages().len(), before.pages().len() + 1);
    for (earlier, later) in before.pages().iter().zip(after.pages()) {
        assert!(Rc::ptr_eq(earlier, later));
    }
}

#[test]
fn an_observer_that_follows_the_heap_hears_of_old_objects_too() {
    let (mut heap, mut list) = heap_with_old_list();
    let mut journal = Journal::following_heap();
    heap.collect_as_scheduled(&mut Some(&mut journal), |collection| {
        collection.keep(&mut list);
    });

    let is_move = |event: &&Event| matches!(event, Event::Relocate { .. });
    let moves = journal.events.iter().filter(is_move).count();
    assert_eq!(moves, 2 * MIN_THRESHOLD);
}

#[test]
fn old_garbage_goes_once_the_old_generation_has_doubled() {
    let (mut heap, mut list) = heap_with_old_list();
    let live_bytes = heap.bytes();

    // Each tuple survives one collection, and then dies.
    for _ in 0..200 {
        let mut tuple = heap.tuple([Value::UNIT; 1_000]);
        heap.collect_as_scheduled(&mut (), |collection| {
            collection.keep(&mut list);
            collection.keep(&mut tuple);
        });
        assert!(heap.bytes() < live_bytes * 5 / 2);
    }

    collect(&mut heap, &mut [list]);
    assert_eq!(heap.bytes(), live_bytes);
}
