//! The named layouts of the screen. The console keeps the choice, so that a tour can make it and a
//! picture can be exported with it where there is no screen.

use serde::Deserialize;
use strum::{EnumString, IntoStaticStr, VariantArray, VariantNames};

use crate::debugger::{DebugError, UnknownName};

#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Deserialize,
    EnumString,
    IntoStaticStr,
    VariantArray,
    VariantNames,
)]
#[strum(serialize_all = "lowercase")]
pub enum Preset {
    /// Every pane of the machine.
    #[default]
    Default,
    /// Few panes, for a projector.
    Lecture,
    /// The program and its variables, without the machine.
    Source,
    /// The machine's state and the rule, as a paper has them.
    Rules,
    /// The dump and the chart of its depth.
    Space,
}

impl Preset {
    pub fn named(name: &str) -> Result<Preset, DebugError> {
        let names = <Preset as VariantNames>::VARIANTS.iter().copied();
        name.parse()
            .map_err(|_| UnknownName::new("layout", name, names).into())
    }

    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn all() -> &'static [Preset] {
        <Preset as VariantArray>::VARIANTS
    }
}
