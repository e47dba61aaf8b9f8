//! The collector against plain reachability, on random object graphs with sharing and cycles.

mod histories;

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigInt;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::runtime::{CastId, Event, Heap, Journal, RoutineId, Tag, TestId, Value};
use crate::syntax::Literal;

const MAX_FIELDS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Int,
    Big,
    String,
    Tuple,
    Closure,
    Ref,
    Vector,
    Cell,
}

/// A pointer to a node, with a cast on it.
#[derive(Clone, Copy, Debug)]
struct Edge {
    node: usize,
    cast: u32,
}

impl Edge {
    /// The pointer as a value, given the bare value of each node.
    fn value(self, nodes: &[Value]) -> Value {
        nodes[self.node].with_cast(CastId(self.cast), self.cast * 7)
    }
}

#[derive(Clone, Debug)]
struct Node {
    kind: Kind,
    fields: Vec<Edge>,
}

impl Node {
    fn is_mutable(&self) -> bool {
        matches!(self.kind, Kind::Ref | Kind::Vector | Kind::Cell)
    }

    fn size_in_cells(&self) -> usize {
        self.fields.len() + usize::from(self.is_mutable())
    }

    /// Makes the object of the node at `index`. A mutable one is left unset, without `fields`.
    fn allocate(
        &self,
        index: usize,
        fields: impl Iterator<Item = Value>,
        heap: &mut Heap,
    ) -> Value {
        let length = self.fields.len();
        match self.kind {
            Kind::Int | Kind::Big | Kind::String => heap.literal(&self.literal(index).unwrap()),
            Kind::Tuple => heap.tuple(fields),
            Kind::Closure => heap.closure(RoutineId(length as u32), fields),
            Kind::Ref => heap.mutable(Tag::Ref, length, Value::UNSET).unwrap(),
            Kind::Vector => heap.mutable(Tag::Vector, length, Value::UNSET).unwrap(),
            Kind::Cell => heap.mutable(Tag::Cell, length, Value::UNSET).unwrap(),
        }
    }

    /// The constant of the node at `index`, if it is one. No two nodes have the same.
    fn literal(&self, index: usize) -> Option<Literal> {
        match self.kind {
            Kind::Int => Some(Literal::int(index as i64)),
            Kind::Big => Some(Literal::int((BigInt::from(1) << 70) + index)),
            Kind::String => Some(Literal::String(format!("text {index}").into())),
            _ => None,
        }
    }
}

/// The reference model of a heap. An immutable node points only to earlier nodes, and a mutable
/// one to any.
#[derive(Clone, Debug)]
struct Graph {
    nodes: Vec<Node>,
    roots: Vec<Edge>,
}

impl Graph {
    fn reachable(&self) -> BTreeSet<usize> {
        self.reachable_from(self.roots.clone())
    }

    fn reachable_from(&self, mut pending: Vec<Edge>) -> BTreeSet<usize> {
        let mut reached = BTreeSet::new();
        while let Some(edge) = pending.pop() {
            if reached.insert(edge.node) {
                pending.extend(&self.nodes[edge.node].fields);
            }
        }
        reached
    }

    /// A heap with every node in it, and the value of each node.
    fn allocate(&self) -> (Heap, Vec<Value>) {
        let mut heap = empty_heap();
        let mut values = Vec::new();
        for (index, node) in self.nodes.iter().enumerate() {
            let fields = node.fields.iter().map(|edge| edge.value(&values));
            let value = node.allocate(index, fields, &mut heap);
            values.push(value);
        }

        for (node, &value) in self.nodes.iter().zip(&values) {
            if node.is_mutable() {
                for (address, edge) in heap.contents(value).zip(&node.fields) {
                    heap.write(address, edge.value(&values));
                }
            }
        }
        (heap, values)
    }

    fn root_values(&self, values: &[Value]) -> Vec<Value> {
        self.roots.iter().map(|edge| edge.value(values)).collect()
    }

    /// Walks `heap` from `roots` beside the graph, asserts that they agree, and gives the value of
    /// each node that was reached. `original` has the nodes' values before any collection.
    fn match_heap(
        &self,
        heap: &Heap,
        roots: &[Value],
        original: &[Value],
    ) -> BTreeMap<usize, Value> {
        let mut found = BTreeMap::new();
        let mut pending: Vec<_> = self.roots.iter().zip(roots).collect();
        while let Some((edge, &value)) = pending.pop() {
            assert_eq!(
                value.head,
                edge.value(original).head,
                "the tag and the cast"
            );
            if let Some(earlier) = found.insert(edge.node, value.bare()) {
                assert_eq!(earlier, value.bare(), "a shared object has one copy");
                continue;
            }

            let node = &self.nodes[edge.node];
            assert_eq!(heap.constant(value), node.literal(edge.node));
            assert_eq!(heap.parts(value).len(), node.fields.len());
            pending.extend(node.fields.iter().zip(heap.parts(value)));
        }
        found
    }
}

fn kinds() -> impl Strategy<Value = Kind> {
    proptest::sample::select(vec![
        Kind::Int,
        Kind::Big,
        Kind::String,
        Kind::Tuple,
        Kind::Closure,
        Kind::Ref,
        Kind::Vector,
        Kind::Cell,
    ])
}

fn graphs() -> impl Strategy<Value = Graph> {
    let edge = || (any::<Index>(), 0..3_u32);
    let nodes = vec((kinds(), vec(edge(), 0..=MAX_FIELDS)), 1..40);
    (nodes, vec(edge(), 0..5)).prop_map(|(choices, roots)| {
        let count = choices.len();
        let mut nodes = Vec::new();
        for (kind, mut fields) in choices {
            let targets = match kind {
                Kind::Int | Kind::Big | Kind::String => 0,
                Kind::Tuple | Kind::Closure => nodes.len(),
                Kind::Ref | Kind::Vector | Kind::Cell => count,
            };
            if matches!(kind, Kind::Ref | Kind::Cell) {
                fields.truncate(1);
            }
            let fields = edges_among(targets, &fields);
            nodes.push(Node { kind, fields });
        }
        let roots = edges_among(count, &roots);
        Graph { nodes, roots }
    })
}

/// An edge for each choice of a node and a cast, to one of the first `targets` nodes.
fn edges_among(targets: usize, choices: &[(Index, u32)]) -> Vec<Edge> {
    if targets == 0 {
        return Vec::new();
    }
    let edge = |&(node, cast): &(Index, u32)| Edge {
        node: node.index(targets),
        cast,
    };
    choices.iter().map(edge).collect()
}

/// A heap in which a closure of routine `n` captures `n` values.
fn empty_heap() -> Heap {
    Heap::new((0..=MAX_FIELDS as u32).collect(), usize::MAX)
}

/// Collects, and gives the events of it.
fn collect(heap: &mut Heap, roots: &mut [Value]) -> Vec<Event> {
    let mut journal = Journal::following_heap();
    heap.collect(&mut Some(&mut journal), |collection| {
        for root in roots {
            collection.keep(root);
        }
    });
    journal.events
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1970),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn contents_and_sharing_survive_and_garbage_goes(graph in graphs()) {
        let (mut heap, original) = graph.allocate();
        let mut roots = graph.root_values(&original);
        let live: Vec<_> = graph.reachable().into_iter().map(|node| &graph.nodes[node]).collect();
        let live_cells: usize = live.iter().map(|node| node.size_in_cells()).sum();
        let is_blob = |node: &&&Node| matches!(node.kind, Kind::Big | Kind::String);
        let live_blobs = live.iter().filter(is_blob).count();

        // The second collection copies into the semispace that the first one left.
        for _ in 0..2 {
            collect(&mut heap, &mut roots);
            let found = graph.match_heap(&heap, &roots, &original);
            prop_assert_eq!(found.into_keys().collect::<BTreeSet<_>>(), graph.reachable());
            prop_assert_eq!(heap.cells.len(), live_cells);
            prop_assert_eq!(heap.blobs.len(), live_blobs);
        }
    }

    #[test]
    fn a_mutable_object_keeps_its_identity(graph in graphs()) {
        let (mut heap, original) = graph.allocate();
        let mut first_elements = Vec::new();
        for (index, node) in graph.nodes.iter().enumerate() {
            if node.is_mutable() && !node.fields.is_empty() {
                let object = original[index];
                first_elements.push((index, heap.cell_id(object, heap.contents(object).start)));
            }
        }

        let mut roots = graph.root_values(&original);
        collect(&mut heap, &mut roots);
        let found = graph.match_heap(&heap, &roots, &original);

        for (index, cell) in first_elements {
            let marker = Value::int(-(index as i64));
            if let Some(&object) = found.get(&index) {
                heap.write(heap.contents(object).start, marker);
                prop_assert_eq!(find_cell(&heap, cell), Some(marker));
            } else {
                prop_assert_eq!(find_cell(&heap, cell), None);
            }
        }
    }

    #[test]
    fn each_move_is_reported_once(graph in graphs()) {
        let (mut heap, original) = graph.allocate();
        let mut roots = graph.root_values(&original);
        let mut reported = Vec::new();
        for event in collect(&mut heap, &mut roots) {
            if let Event::Relocate { from, to, length } = event {
                reported.push((from as usize, to as usize, length as usize));
            }
        }
        reported.sort_unstable();

        let mut expected = Vec::new();
        for (index, value) in graph.match_heap(&heap, &roots, &original) {
            let size = graph.nodes[index].size_in_cells();
            if size > 0 {
                expected.push((original[index].address(), value.address(), size));
            }
        }
        prop_assert_eq!(reported, expected);
    }
}

#[test]
fn a_list_of_a_million_pairs_is_copied_without_recursion() {
    const LENGTH: i64 = 1_000_000;
    let mut heap = empty_heap();
    let mut list = Value::UNIT;
    for number in (0..LENGTH).rev() {
        list = heap.tuple([Value::int(number), list]);
    }
    assert!(heap.is_due());

    heap.collect(&mut (), |collection| collection.keep(&mut list));

    assert!(!heap.is_due());
    for number in 0..LENGTH {
        assert_eq!(heap.parts(list)[0], Value::int(number));
        list = heap.parts(list)[1];
    }
    assert_eq!(list, Value::UNIT);
}

#[test]
fn a_pair_does_not_inherit_the_test_results_of_its_new_address() {
    let mut heap = empty_heap();
    let garbage = heap.tuple([Value::int(1), Value::int(2)]);
    let mut roots = [heap.tuple([Value::UNIT, Value::UNIT])];
    heap.test_cache.insert(TestId(0), garbage, true);
    assert_eq!(heap.test_cache.get(TestId(0), garbage), Some(true));

    collect(&mut heap, &mut roots);

    assert_eq!(roots[0].address(), garbage.address());
    assert_eq!(heap.test_cache.get(TestId(0), roots[0]), None);
}

/// What a cell holds, if its object is in the heap.
fn find_cell(heap: &Heap, cell: crate::runtime::CellId) -> Option<Value> {
    let serial = Value::new(Tag::Serial, cell.object);
    let object = heap.cells.iter().position(|&value| value == serial)?;
    Some(heap.cells[object + 1 + cell.index as usize])
}
