//! Syntax colours, worked out a block of lines at a time as they come into view, and for
//! the pieces of source that a sentence quotes.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use syntect::parsing::{
    ParseState, Scope, ScopeStack, SyntaxDefinition, SyntaxSet, SyntaxSetBuilder,
};

use super::text::Text;
use super::theme::Role;
use crate::source::Source;
use crate::syntax::Language;

const LINES_PER_BLOCK: usize = 64;
/// How many earlier blocks are parsed to learn the state in which a block starts. A block that is
/// further from a known one is taken to start outside any comment.
const MAX_CATCH_UP_BLOCKS: usize = 4;
/// The rest of a longer line stays plain.
const MAX_COLOURED_LINE_BYTES: usize = 2_000;
/// The colours of so many quotations are kept.
const MAX_QUOTATIONS: usize = 1_024;

/// The role for each scope that the syntax files name.
const SCOPE_ROLES: [(&str, Role); 4] = [
    ("comment", Role::Comment),
    ("keyword", Role::Keyword),
    ("constant", Role::Constant),
    ("storage", Role::Type),
];

/// From this byte of its line on, the text has this role, or is plain.
pub struct ColourChange {
    pub offset: usize,
    pub role: Option<Role>,
}

/// What the parser carries from one line to the next.
#[derive(Clone)]
struct LineState {
    parser: ParseState,
    scopes: ScopeStack,
}

struct Block {
    /// The colours of each line.
    lines: Vec<Rc<[ColourChange]>>,
    state_after: LineState,
}

/// The colours of one source text, as far as they have been asked for.
pub struct Highlighter {
    /// Holds only the syntax of the text's language.
    syntaxes: SyntaxSet,
    scope_roles: FxHashMap<Scope, Role>,
    /// By their index, from 0.
    blocks: RefCell<FxHashMap<usize, Block>>,
    quotations: RefCell<FxHashMap<String, Text>>,
}

impl Highlighter {
    pub fn new(language: Language) -> Self {
        let definition = if language == Language::Grift {
            include_str!("syntaxes/grift.sublime-syntax")
        } else {
            include_str!("syntaxes/ml.sublime-syntax")
        };
        let syntax = SyntaxDefinition::load_from_str(definition, false, None)
            .expect("the built-in syntaxes are valid");
        let mut builder = SyntaxSetBuilder::new();
        builder.add(syntax);

        let mut scope_roles = FxHashMap::default();
        for (name, role) in SCOPE_ROLES {
            let scope = Scope::new(name).expect("the scopes' names are valid");
            scope_roles.insert(scope, role);
        }

        Highlighter {
            syntaxes: builder.build(),
            scope_roles,
            blocks: RefCell::default(),
            quotations: RefCell::default(),
        }
    }

    /// The colours of a line, in order. `line` counts from 1.
    pub fn colours(&self, source: &Source, line: usize) -> Rc<[ColourChange]> {
        let wanted = (line - 1) / LINES_PER_BLOCK;
        if !self.blocks.borrow().contains_key(&wanted) {
            let earliest = wanted.saturating_sub(MAX_CATCH_UP_BLOCKS);
            let first = (earliest..=wanted).rfind(|&block| self.knows_state_before(block));
            for block in first.unwrap_or(wanted)..=wanted {
                self.colour_block(source, block);
            }
        }
        self.blocks.borrow()[&wanted].lines[(line - 1) % LINES_PER_BLOCK].clone()
    }

    /// A sentence, with its casts coloured, and what it quotes in backticks coloured as source.
    pub fn prose(&self, sentence: &str) -> Text {
        let mut text = Text::default();
        let mut rest = sentence;
        while let Some((before, quoted, after)) = first_quotation(rest) {
            text = text
                .append(Text::with_casts(before))
                .and(Role::Faint, "`")
                .append(self.quotation(quoted))
                .and(Role::Faint, "`");
            rest = after;
        }
        text.append(Text::with_casts(rest))
    }

    fn quotation(&self, quoted: &str) -> Text {
        let mut known = self.quotations.borrow_mut();
        if known.len() == MAX_QUOTATIONS {
            known.clear();
        }
        let colour = || {
            let changes = self.colour_line(quoted, &mut self.state_before(0));
            let ends = changes.iter().skip(1).map(|change| change.offset);
            let mut text = Text::default();
            for (change, end) in changes.iter().zip(ends.chain([quoted.len()])) {
                text = text.and_roles(
                    change.role.into_iter().collect(),
                    &quoted[change.offset..end],
                );
            }
            text
        };
        known
            .entry(quoted.to_owned())
            .or_insert_with(colour)
            .clone()
    }

    fn knows_state_before(&self, block: usize) -> bool {
        block == 0 || self.blocks.borrow().contains_key(&(block - 1))
    }

    fn state_before(&self, block: usize) -> LineState {
        if block > 0
            && let Some(previous) = self.blocks.borrow().get(&(block - 1))
        {
            return previous.state_after.clone();
        }
        LineState {
            parser: ParseState::new(&self.syntaxes.syntaxes()[0]),
            scopes: ScopeStack::new(),
        }
    }

    fn colour_block(&self, source: &Source, index: usize) {
        let first_line = index * LINES_PER_BLOCK + 1;
        let last_line = source.line_count().min((index + 1) * LINES_PER_BLOCK);

        let mut state = self.state_before(index);
        let mut lines = Vec::new();
        for line in first_line..=last_line {
            let text = source.slice(source.line_span(line));
            lines.push(self.colour_line(text, &mut state).into());
        }

        let block = Block {
            lines,
            state_after: state,
        };
        self.blocks.borrow_mut().insert(index, block);
    }

    /// An error of the parser costs only colours, and is not reported.
    fn colour_line(&self, text: &str, state: &mut LineState) -> Vec<ColourChange> {
        let text = &text[..text.floor_char_boundary(MAX_COLOURED_LINE_BYTES)];
        let operations = state.parser.parse_line(text, &self.syntaxes);

        let role = self.innermost_role(&state.scopes);
        let mut changes = vec![ColourChange { offset: 0, role }];
        for (offset, operation) in operations.unwrap_or_default() {
            if state.scopes.apply(&operation).is_ok() {
                let role = self.innermost_role(&state.scopes);
                changes.push(ColourChange { offset, role });
            }
        }
        changes
    }

    fn innermost_role(&self, scopes: &ScopeStack) -> Option<Role> {
        self.scope_roles.get(scopes.as_slice().last()?).copied()
    }
}

/// What comes before the first quotation of `text`, that without its backticks, and what follows.
/// An atom such as `` `oops `` has a backtick too, but a letter comes after it.
fn first_quotation(text: &str) -> Option<(&str, &str, &str)> {
    let (before, rest) = text.split_once('`')?;
    let is_end = |&(index, _): &(usize, &str)| !rest[index + 1..].starts_with(char::is_alphabetic);
    let (end, _) = rest.match_indices('`').find(is_end)?;
    Some((before, &rest[..end], &rest[end + 1..]))
}
