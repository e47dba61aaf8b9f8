//! `erased`: nothing is checked. It is the baseline against which the cost of casts is measured.
//!
//! Casts are dropped before the program is compiled, so in a run from source none reaches this
//! system. It is the least that a [`CastSystem`] can be.

use super::interface::{Effect, Footprint, Split, sites_from};
use super::shapes::SharedShapes;
use super::{CastSystem, CheckInfo, Failure, Style, Validity};
use crate::check::{SiteId, Symbols};
use crate::runtime::{CastId, Heap, Value};

pub fn build(_: &SharedShapes) -> Box<dyn CastSystem> {
    Box::new(Erased)
}

#[derive(Clone)]
struct Erased;

/// The only cast there is, which does nothing.
const IDENTITY: CastId = CastId(1);

impl CastSystem for Erased {
    fn load(&mut self, symbols: &Symbols, first: SiteId) -> Vec<CastId> {
        vec![IDENTITY; sites_from(symbols, first).count()]
    }

    fn merge(&mut self, _: CastId, _: CastId) -> CastId {
        IDENTITY
    }

    fn apply(&mut self, _: Value, _: CastId, _: &mut Heap) -> Result<(Effect, Validity), Failure> {
        Ok((Effect::Carry(CastId::NONE), Validity::SameClass))
    }

    fn split(&mut self, _: CastId, arguments: &[Value], _: &mut Heap) -> (Split, Validity) {
        let split = Split::uniform(IDENTITY, arguments.len());
        (split, Validity::SameClass)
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

    fn footprint(&self) -> Footprint {
        Footprint::default()
    }
}
