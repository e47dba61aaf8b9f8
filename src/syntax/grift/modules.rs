//! Grift's `module` files. A program is the bodies of its modules end to end, each after those of
//! its imports. `exports` hides nothing.

use rustc_hash::FxHashSet;

use super::datum::Datum;
use super::reader::read;
use crate::source::{Diagnostic, File, Source, Span};
use crate::support::deep;
use crate::syntax::Parsed;

/// `(module name (imports …) (exports …) body…)`.
struct Module {
    imports: Vec<Import>,
    body: Vec<Datum>,
}

struct Import {
    /// With its extension.
    file_name: String,
    span: Span,
}

/// What a file holds.
enum Contents {
    Module(Module),
    Plain(Vec<Datum>),
}

/// The definitions and expressions of the whole program, in the order in which they run.
pub fn program_data(source: &Source) -> Parsed<Vec<Datum>> {
    let first = source.file_at(1);
    let module = match contents_of(source, first)? {
        Contents::Module(module) => module,
        Contents::Plain(data) => return Ok(data),
    };
    let mut linker = Linker {
        source,
        loaded: FxHashSet::from_iter([first.name]),
        data: Vec::new(),
    };
    linker.load(module)?;
    Ok(linker.data)
}

/// The names of the files that `text` imports, if it is a module.
pub fn imported_files(text: &str) -> Vec<String> {
    if !text.contains("imports") {
        return Vec::new();
    }
    match read(text, 0).and_then(contents) {
        Ok(Contents::Module(module)) => {
            let imports = module.imports.into_iter();
            imports.map(|import| import.file_name).collect()
        }
        _ => Vec::new(),
    }
}

struct Linker<'a> {
    source: &'a Source,
    /// The files that have been loaded, or are being.
    loaded: FxHashSet<Option<&'static str>>,
    data: Vec<Datum>,
}

impl Linker<'_> {
    fn load(&mut self, module: Module) -> Parsed<()> {
        for import in &module.imports {
            let file = self.file_of(import)?;
            if !self.loaded.insert(file.name) {
                continue;
            }
            let Contents::Module(imported) = contents_of(self.source, file)? else {
                let message = format!("`{}` is not a module", import.file_name);
                let note = "a module's file has one form, `(module name …)`";
                return Err(Diagnostic::error(message, import.span).note(note));
            };
            deep(|| self.load(imported))?;
        }
        self.data.extend(module.body);
        Ok(())
    }

    fn file_of(&self, Import { file_name, span }: &Import) -> Parsed<File> {
        self.source.file_named(file_name).ok_or_else(|| {
            let mut unreadable = self.source.unreadable_imports.iter();
            let reason = match unreadable.find(|(name, _)| name == file_name) {
                Some((_, reason)) => reason,
                None => "a program that is not read from a file reads no other",
            };
            Diagnostic::error(format!("cannot import `{file_name}`: {reason}"), *span)
        })
    }
}

fn contents_of(source: &Source, file: File) -> Parsed<Contents> {
    let span = source.span_of(file);
    contents(read(
        &source.text()[..span.end as usize],
        span.start as usize,
    )?)
}

fn contents(mut data: Vec<Datum>) -> Parsed<Contents> {
    let is_module = match &data[..] {
        [only] => {
            matches!(operands_of(only, "module"), Some([name, ..]) if name.symbol().is_some())
        }
        _ => false,
    };
    if !is_module {
        return Ok(Contents::Plain(data));
    }

    let mut body = data.remove(0).into_list().split_off(2);
    let mut imports = Vec::new();
    let mut clause_count = 0;
    for datum in &body {
        if let Some(names) = operands_of(datum, "imports") {
            for name in names {
                imports.push(import(name)?);
            }
        } else if operands_of(datum, "exports").is_none() {
            break;
        }
        clause_count += 1;
    }
    body.drain(..clause_count);
    Ok(Contents::Module(Module { imports, body }))
}

/// What follows `keyword`, if `datum` is a list that starts with it.
fn operands_of<'a>(datum: &'a Datum, keyword: &str) -> Option<&'a [Datum]> {
    let (head, operands) = datum.list()?.split_first()?;
    head.is_symbol(keyword).then_some(operands)
}

fn import(name: &Datum) -> Parsed<Import> {
    let span = name.span;
    let Some(name) = name.symbol() else {
        return Err(Diagnostic::error("expected the name of a module", span));
    };
    // On Windows, `c:name` is on another drive.
    if name.text().contains(['/', '\\']) || (cfg!(windows) && name.text().contains(':')) {
        let message = format!("the import `{name}` has a path separator");
        return Err(
            Diagnostic::error(message, span).note("a module imports only from its own directory")
        );
    }
    Ok(Import {
        file_name: format!("{name}.grift"),
        span,
    })
}
