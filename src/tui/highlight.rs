//! Syntax colours, worked out a block of lines at a time as they come into view.

use rustc_hash::FxHashMap;
use syntect::parsing::{
    ParseState, Scope, ScopeStack, SyntaxDefinition, SyntaxSet, SyntaxSetBuilder,
};

use super::theme::Role;
use crate::source::Source;
use crate::syntax::Language;

const BLOCK: usize = 64;
/// A block that is further than this from a known one starts outside any comment.
const MOST_BLOCKS_CAUGHT_UP: usize = 4;
/// The rest of a longer line stays plain.
const LONGEST_LINE: usize = 2_000;

/// Where in its line each colour starts.
pub type Colours = Vec<(usize, Option<Role>)>;

pub struct Highlighter {
    syntaxes: SyntaxSet,
    roles: Vec<(Scope, Role)>,
    /// Each block's lines, and the parser's state after them.
    blocks: FxHashMap<usize, (Vec<Colours>, (ParseState, ScopeStack))>,
}

impl Highlighter {
    pub fn new(language: Language) -> Self {
        let text = if language == Language::Grift {
            include_str!("syntaxes/grift.sublime-syntax")
        } else {
            include_str!("syntaxes/ml.sublime-syntax")
        };
        let mut builder = SyntaxSetBuilder::new();
        builder.add(
            SyntaxDefinition::load_from_str(text, false, None)
                .expect("the built-in syntaxes are valid"),
        );
        let named = [
            ("comment", Role::Comment),
            ("keyword", Role::Keyword),
            ("constant", Role::Constant),
            ("storage", Role::Type),
        ];
        let roles = named
            .into_iter()
            .filter_map(|(name, role)| Some((Scope::new(name).ok()?, role)))
            .collect();
        Highlighter {
            syntaxes: builder.build(),
            roles,
            blocks: FxHashMap::default(),
        }
    }

    /// `line` counts from 1.
    pub fn colours(&mut self, source: &Source, line: usize) -> &Colours {
        let wanted = (line - 1) / BLOCK;
        if !self.blocks.contains_key(&wanted) {
            let nearest = wanted.saturating_sub(MOST_BLOCKS_CAUGHT_UP);
            let first = (nearest..=wanted)
                .rfind(|block| *block == 0 || self.blocks.contains_key(&(block - 1)));
            (first.unwrap_or(wanted)..=wanted).for_each(|block| self.colour_block(source, block));
        }
        &self.blocks[&wanted].0[(line - 1) % BLOCK]
    }

    fn colour_block(&mut self, source: &Source, block: usize) {
        let before = block
            .checked_sub(1)
            .and_then(|before| self.blocks.get(&before))
            .map(|(_, state)| state.clone());
        let (mut parser, mut scopes) = before.unwrap_or_else(|| {
            (
                ParseState::new(&self.syntaxes.syntaxes()[0]),
                ScopeStack::new(),
            )
        });
        let colour_line = |line| {
            let text = source.slice(source.line_span(line));
            let changes = parser
                .parse_line(
                    &text[..text.floor_char_boundary(LONGEST_LINE)],
                    &self.syntaxes,
                )
                .unwrap_or_default();
            let mut role_after = |change| {
                let _ = scopes.apply(change);
                self.roles
                    .iter()
                    .find(|(scope, _)| scopes.as_slice().last() == Some(scope))
                    .map(|&(_, role)| role)
            };
            let at_start = (0, role_after(&syntect::parsing::ScopeStackOp::Noop));
            [at_start]
                .into_iter()
                .chain(changes.iter().map(|(at, change)| (*at, role_after(change))))
                .collect()
        };
        let lines = (block * BLOCK + 1..=source.line_count().min((block + 1) * BLOCK))
            .map(colour_line)
            .collect();
        self.blocks.insert(block, (lines, (parser, scopes)));
    }
}
