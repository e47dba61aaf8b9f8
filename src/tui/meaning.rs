//! The Meaning panel, which says what the casts, types and symbols on a row are.

use std::fmt::Write;

use super::panel::{Item, Panel};
use crate::check::{Reason, SiteId};
use crate::console::legend::symbols_in;
use crate::console::text::legend_row;
use crate::debugger::{CastMeaning, Debugger};
use crate::machines::{Address, Operand};
use crate::runtime::CastId;
use crate::source::Span;
use crate::types::TypeId;

/// How many casts, and how many types, of one line are explained.
const MAX_PER_LINE: usize = 6;
/// How much of the source is quoted, in characters.
const MAX_EXCERPT_LENGTH: usize = 40;

/// The panel, as it is put together.
pub struct Meaning<'a> {
    debugger: &'a Debugger,
    items: Vec<Item>,
}

impl<'a> Meaning<'a> {
    pub fn new(debugger: &'a Debugger) -> Self {
        Meaning {
            debugger,
            items: Vec::new(),
        }
    }

    fn add(&mut self, text: String, span: Option<Span>) {
        self.items.push(Item {
            text,
            span,
            command: None,
        });
    }

    fn add_diagram(&mut self, diagram: Vec<String>, span: Option<Span>) {
        if !diagram.is_empty() {
            self.add(
                "  Its type is stored as these decision diagrams:".to_owned(),
                span,
            );
        }
        for line in diagram {
            self.add(format!("    {line}"), span);
        }
    }

    pub fn cast(&mut self, cast: CastId, span: Option<Span>) {
        let CastMeaning {
            text,
            checks,
            diagram,
        } = self.debugger.meaning_of_cast(cast);
        let verdict = if checks.is_empty() {
            "has nothing to check."
        } else {
            "checks:"
        };
        self.add(format!("The cast {text} {verdict}"), span);

        let program = &self.debugger.program;
        for check in checks {
            let mut line = format!("  that the value fits {}", check.expected);
            if let Some(blamed) = check.blamed {
                let party = check
                    .party
                    .map_or(String::new(), |party| format!("the {} of ", party.name()));
                let excerpt = program.source.excerpt(blamed, MAX_EXCERPT_LENGTH);
                let _ = write!(
                    line,
                    ", or else it blames {party}`{excerpt}` at {}",
                    program.position(blamed)
                );
            }
            self.add(line, check.blamed.or(span));
        }
        self.add_diagram(diagram, span);
    }

    /// The type of whatever `name` is.
    pub fn type_of(&mut self, name: &str, ty: TypeId, span: Option<Span>) {
        let text = self.debugger.describer().ty(ty);
        self.add(format!("{name} has the type `{text}`."), span);
        self.add_diagram(self.debugger.diagram_of_type(ty), span);
    }

    fn site(&mut self, site: SiteId) {
        let program = &self.debugger.program;
        let node = &program.symbols.sites[site];
        let describer = self.debugger.describer();
        let author = match node.reason {
            Reason::Inserted { .. } => "The checker casts",
            _ => "The program casts",
        };
        let excerpt = program.source.excerpt(node.span, MAX_EXCERPT_LENGTH);
        let (source, target) = (describer.ty(node.source), describer.ty(node.target));
        self.add(
            format!("{author} `{excerpt}` from `{source}` to `{target}`."),
            Some(node.span),
        );
        self.cast(
            self.debugger.timeline.machine.runtime().sites[site],
            Some(node.span),
        );
    }

    /// The casts that end on a line of the source, and the types of the variables that it binds.
    pub fn source_line(&mut self, line: usize) {
        let program = &self.debugger.program;
        let bytes = program.source.line_span(line);
        let is_on_line = |span: Span| span.end > bytes.start && span.end <= bytes.end;

        let sites = program.symbols.sites.iter();
        let sites =
            sites.filter(|(_, node)| node.reason != Reason::Annotation && is_on_line(node.span));
        for (site, _) in sites.take(MAX_PER_LINE) {
            self.site(site);
        }
        let mut variables = program.symbols.variables.items().to_vec();
        variables.retain(|variable| {
            is_on_line(variable.span)
                && program
                    .source
                    .slice(variable.span)
                    .contains(&*variable.name.text())
        });
        variables.sort_by_key(|variable| variable.span);
        variables.dedup_by_key(|variable| variable.span);
        for variable in variables.iter().take(MAX_PER_LINE) {
            if let Some(ty) = variable.ty {
                self.type_of(&format!("`{}`", variable.name), ty, Some(variable.span));
            }
        }
    }

    pub fn instruction(&mut self, address: Address) {
        let instruction = &self.debugger.program.assembly.instructions[address];
        for operand in instruction.operands.iter().take(MAX_PER_LINE) {
            match *operand {
                Operand::Site(site) => self.site(site),
                Operand::Type(ty) => self.type_of("The test", ty, Some(instruction.span)),
                _ => {}
            }
        }
    }

    /// Adds the symbols of `row`, and of all that has been said of it. `None` if there is nothing to
    /// say.
    pub fn into_panel(mut self, row: &str) -> Option<Panel> {
        let mut texts = vec![row];
        texts.extend(self.items.iter().map(|item| item.text.as_str()));
        let symbols: Vec<String> = symbols_in(&texts.join("\n")).map(legend_row).collect();
        if !symbols.is_empty() && !self.items.is_empty() {
            self.add(String::new(), None);
        }
        for symbol in symbols {
            self.add(symbol, None);
        }
        (!self.items.is_empty()).then(|| Panel::of_items("Meaning (Esc closes)", self.items))
    }
}
