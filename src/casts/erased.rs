//! `erased`: casts are dropped before the program is compiled, so none ever reaches this system.

use super::{CastSystem, CheckInfo, Effect, Failure, SharedShapes, Split, Style, Validity};
use crate::check::{SiteId, Symbols};
use crate::runtime::{CastId, Heap, Value};

pub fn build(_: &SharedShapes) -> Box<dyn CastSystem> {
    Box::new(Erased)
}

#[derive(Clone)]
struct Erased;

/// The only cast there is, which does nothing.
const NOTHING: CastId = CastId(1);

impl CastSystem for Erased {
    fn load(&mut self, symbols: &Symbols, first: SiteId) -> Vec<CastId> {
        symbols
            .sites
            .iter()
            .filter(|&(site, _)| site >= first)
            .map(|_| NOTHING)
            .collect()
    }

    fn merge(&mut self, _: CastId, _: CastId) -> CastId {
        NOTHING
    }

    fn apply(&mut self, _: Value, _: CastId, _: &mut Heap) -> Result<(Effect, Validity), Failure> {
        Ok((Effect::Carry(CastId::NONE), Validity::SameClass))
    }

    fn split(&mut self, _: CastId, arguments: &[Value], _: &mut Heap) -> (Split, Validity) {
        (
            Split {
                arguments: vec![NOTHING; arguments.len()].into(),
                result: NOTHING,
            },
            Validity::SameClass,
        )
    }

    fn size(&mut self, _: CastId) -> usize {
        0
    }

    fn show(&mut self, _: CastId, _: Style) -> String {
        "⟨⟩".to_owned()
    }

    fn checks(&mut self, _: CastId, _: Style) -> Vec<CheckInfo> {
        Vec::new()
    }

    fn merge_rules(&mut self, _: CastId, _: CastId) -> Vec<&'static str> {
        Vec::new()
    }

    fn footprint(&self) -> (usize, usize) {
        (0, 0)
    }
}
