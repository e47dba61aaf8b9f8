//! Finding an annotation at fault by experiment alone, where the run does not point to it.
//!
//! Making annotations less precise never makes a program fail more: that is the gradual guarantee
//! of Siek, Vitousek, Cimini and Boyland. So if the failure goes away with a whole set of them
//! loosened to `?`, the set can be halved until one is left, and then its parts tried in turn.

use super::candidates::{Case, loosened};
use super::laboratory::Laboratory;
use super::trial::Trial;
use crate::debugger::DebugError;
use crate::syntax::{TypeExprId, TypeKind};
use crate::types::Node;

pub struct Bisection<'a, 'l> {
    pub case: Case<'a>,
    pub laboratory: &'a mut Laboratory<'l>,
    /// A run that gets this far has got past the failure.
    pub max_steps: u64,
}

impl Bisection<'_, '_> {
    /// The smallest parts of annotations that are enough to loosen. There are two where one is the
    /// name of an alias, and the other is in that alias.
    pub fn culprits(&mut self) -> Result<Vec<TypeExprId>, DebugError> {
        let syntax = self.case.syntax;
        let own_aliases = syntax.ast.aliases.iter().filter(|alias| !alias.built_in);
        let alias_bodies: Vec<TypeExprId> = own_aliases.map(|alias| alias.body).collect();

        let mut culprits = Vec::new();
        for mut group in [syntax.annotations(), alias_bodies] {
            group.retain(|&ty| self.says_something(ty));
            if let Some(whole) = self.one_among(&group)? {
                culprits.push(self.smallest_part(whole)?);
            }
        }
        Ok(culprits)
    }

    fn says_something(&self, ty: TypeExprId) -> bool {
        !matches!(self.case.syntax.ast[ty].kind, TypeKind::Leaf(Node::Dyn))
    }

    fn one_among(&mut self, mut group: &[TypeExprId]) -> Result<Option<TypeExprId>, DebugError> {
        if group.is_empty() || self.first_that_helps(&[group])?.is_none() {
            return Ok(None);
        }
        while group.len() > 1 {
            let (front, back) = group.split_at(group.len() / 2);
            match self.first_that_helps(&[front, back])? {
                Some(half) => group = half,
                None => return Ok(None),
            }
        }
        Ok(group.first().copied())
    }

    fn smallest_part(&mut self, mut ty: TypeExprId) -> Result<TypeExprId, DebugError> {
        loop {
            let all_parts = self.case.syntax.ast[ty].kind.parts().iter();
            let parts: Vec<&[TypeExprId]> = all_parts
                .filter(|&&part| self.says_something(part))
                .map(std::slice::from_ref)
                .collect();
            match self.first_that_helps(&parts)? {
                Some(&[part]) => ty = part,
                _ => return Ok(ty),
            }
        }
    }

    /// The first of `groups` with which, all loosened, the run does not fail. `None` also if the
    /// budget does not cover trying them.
    fn first_that_helps<'g>(
        &mut self,
        groups: &[&'g [TypeExprId]],
    ) -> Result<Option<&'g [TypeExprId]>, DebugError> {
        if self.laboratory.affordable(self.max_steps) < groups.len() {
            return Ok(None);
        }
        let edits_of =
            |group: &&[TypeExprId]| group.iter().map(|&ty| loosened(ty, self.case)).collect();
        let experiments: Vec<_> = groups.iter().map(edits_of).collect();
        let trials = self.laboratory.run(&experiments, self.max_steps)?;
        let helpful = trials.iter().position(Trial::has_not_failed);
        Ok(helpful.map(|index| groups[index]))
    }
}
