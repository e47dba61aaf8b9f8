//! Writes a term as source text, and notes in each subterm where it has been put.

use std::collections::BTreeSet;

use super::term::{Binder, Dialect, Form, Name, Place, Point, Primitive, Term, Type};

pub struct Layout {
    pub text: String,
    /// The lines on which a conditional of several lines ends, and another term follows it.
    pub lines_after_branches: BTreeSet<usize>,
}

pub fn lay_out(program: &mut Term, dialect: Dialect) -> Layout {
    name_functions(program, None, &mut 0);
    let mut writer = Writer {
        dialect,
        layout: Layout {
            text: String::new(),
            lines_after_branches: BTreeSet::new(),
        },
        point: (1, 1),
        branches_end: None,
    };
    if dialect == Dialect::Grift {
        writer.grift_top_level(program, &mut Vec::new());
    } else {
        writer.top_level(program);
    }
    writer.layout
}

/// A function has the name of its definition, or else its number. A curried one is one function.
fn name_functions(term: &mut Term, given: Option<String>, count: &mut u32) {
    let names = term.bound_names();
    let mut given_to_parts: Vec<Option<String>> = vec![None; term.parts.len()];
    match term.form {
        Form::Function(_) => {
            *count += 1;
            term.function_name = given.unwrap_or_else(|| format!("fun{count}"));
            given_to_parts[0] = Some(term.function_name.clone());
        }
        Form::Cast(_) => given_to_parts[0] = given,
        Form::Let(_) | Form::LetRec(_) => {
            for (given, name) in given_to_parts.iter_mut().zip(names) {
                *given = Some(name.to_owned());
            }
        }
        _ => {}
    }
    for (part, given) in term.parts.iter_mut().zip(given_to_parts) {
        name_functions(part, given, count);
    }
}

fn grad_type(ty: &Type) -> String {
    match ty {
        Type::Pair(first, second) => format!("({} * {})", grad_type(first), grad_type(second)),
        Type::Ref(content) => format!("(Ref {})", grad_type(content)),
        Type::Function(parameters, result) => {
            format!("({} -> {})", grad_type(&parameters[0]), grad_type(result))
        }
        base => format!("{base:?}"),
    }
}

fn grift_type(ty: &Type) -> String {
    match ty {
        Type::Pair(first, second) => {
            format!("(Tuple {} {})", grift_type(first), grift_type(second))
        }
        Type::Ref(content) => format!("(Ref {})", grift_type(content)),
        Type::Vector(element) => format!("(Vect {})", grift_type(element)),
        Type::Function(parameters, result) => {
            let parameters: Vec<String> = parameters.iter().map(grift_type).collect();
            format!("({} -> {})", parameters.join(" "), grift_type(result))
        }
        base => format!("{base:?}"),
    }
}

/// The text of a term that binds nothing, with `_` for each part.
fn template(term: &Term, dialect: Dialect) -> String {
    let either = |grad: &str, grift: &str| match dialect {
        Dialect::Grift => grift.to_owned(),
        _ => grad.to_owned(),
    };
    match &term.form {
        Form::Int(value) => value.to_string(),
        Form::Bool(true) => either("true", "#t"),
        Form::Bool(false) => either("false", "#f"),
        Form::String(text) => format!("{text:?}"),
        Form::Variable(name) => (*name).to_owned(),
        Form::Call => either(
            "_ _",
            &format!("({})", vec!["_"; term.parts.len()].join(" ")),
        ),
        Form::If => either("if _ then _ else _", "(if _ _ _)"),
        Form::Sequence => either("_; _", "(begin _ _)"),
        Form::Cast(ty) if dialect == Dialect::Grift => {
            format!("(ann (ann _ Dyn) {})", grift_type(ty))
        }
        Form::Cast(ty) => format!("_ as ? as {}", grad_type(ty)),
        Form::Primitive(primitive) => match primitive {
            Primitive::Add => either("_ + _", "(+ _ _)"),
            Primitive::Subtract => either("_ - _", "(- _ _)"),
            Primitive::Modulo => either("_ mod _", "(%% _ _)"),
            Primitive::Less => either("_ < _", "(< _ _)"),
            Primitive::Concatenate => "_ ^ _".to_owned(),
            Primitive::Print => either("print _", "(print-int _)"),
            Primitive::Pair => either("(_, _)", "(tuple _ _)"),
            Primitive::First => either("fst _", "(tuple-proj _ 0)"),
            Primitive::Second => either("snd _", "(tuple-proj _ 1)"),
            Primitive::MakeRef => either("ref _", "(box _)"),
            Primitive::Read => either("!_", "(unbox _)"),
            Primitive::Write => either("_ := _", "(box-set! _ _)"),
            Primitive::MakeVector => "(vector 2 _)".to_owned(),
            Primitive::ReadElement(index) => format!("(vector-ref _ {index})"),
            Primitive::WriteElement(index) => format!("(vector-set! _ {index} _)"),
        },
        Form::Function(_) | Form::Let(_) | Form::LetRec(_) | Form::Repeat { .. } => {
            unreachable!("it binds names")
        }
    }
}

/// How a term is set off from what is around it.
#[derive(Clone, Copy, PartialEq)]
enum Setting {
    /// It extends as far as it can.
    Open,
    /// It is bracketed, unless it is a single word.
    Operand,
    /// The same, and it starts its parent, so no line is broken before it.
    Leading,
}

struct Writer {
    dialect: Dialect,
    layout: Layout,
    /// Where the next character goes.
    point: Point,
    /// The line on which the last conditional of several lines ended.
    branches_end: Option<usize>,
}

impl Writer {
    fn write(&mut self, text: &str) {
        self.layout.text.push_str(text);
        self.point.1 += text.len();
    }

    fn break_line_before(&mut self, term: &Term) {
        if term.starts_line && self.point.1 > 1 {
            self.layout.text.push('\n');
            self.point = (self.point.0 + 1, 1);
        }
    }

    /// Gives the place of a term that starts here.
    fn start(&mut self) -> Place {
        let line = self.point.0;
        if self.branches_end == Some(line) {
            self.layout.lines_after_branches.insert(line);
        }
        Place {
            line,
            points: BTreeSet::from([self.point]),
            binder_lines: Vec::new(),
            suffix_line: line,
        }
    }

    fn term(&mut self, term: &mut Term, setting: Setting) {
        if setting != Setting::Leading {
            self.break_line_before(term);
        }
        term.place = self.start();
        let is_bracketed =
            self.dialect != Dialect::Grift && setting != Setting::Open && !term.parts.is_empty();
        if is_bracketed {
            self.write("(");
            term.place.points.insert(self.point);
        }
        match (&term.form, self.dialect) {
            (Form::Function(_), Dialect::Grift) => self.lambda(term),
            (Form::Let(_) | Form::LetRec(_), Dialect::Grift) => self.grift_let(term),
            (Form::Repeat { .. }, _) => self.repeat(term),
            (Form::Function(_), _) => {
                self.write("fun ");
                self.parameters_and_body(term, "-> ");
            }
            (Form::Let(_) | Form::LetRec(_), _) => {
                self.bindings(term);
                self.write(" in ");
                self.term(term.parts.last_mut().unwrap(), Setting::Open);
            }
            _ => self.fill_template(term),
        }
        if is_bracketed {
            self.write(")");
        }
        if matches!(term.form, Form::If) && self.point.0 > term.place.line {
            self.branches_end = Some(self.point.0);
        }
    }

    fn fill_template(&mut self, term: &mut Term) {
        let template = template(term, self.dialect);
        let (line, column) = self.point;
        if template.starts_with("(vector 2") {
            term.place.points.insert((line, column + "(vector ".len()));
        }
        let mut pieces = template.split('_');
        for (index, part) in term.parts.iter_mut().enumerate() {
            let before = pieces.next().unwrap();
            if index > 0 {
                self.note_index(before, &mut term.place);
            }
            self.write(before);
            if index == 0 && before.len() <= 1 && before != "!" {
                self.term(part, Setting::Leading);
                term.place.points.extend(&part.place.points);
            } else if matches!(term.form, Form::Sequence) {
                self.term(part, Setting::Open);
            } else {
                self.term(part, Setting::Operand);
            }
        }
        let ending = pieces.next().unwrap();
        if matches!(term.form, Form::Cast(_)) {
            self.note_cast_types(&mut term.place);
        }
        self.note_index(ending, &mut term.place);
        self.write(ending);
        if matches!(term.form, Form::Cast(_)) && self.dialect == Dialect::Grift {
            let (line, column) = *term.place.points.first().unwrap();
            term.place.points.insert((line, column + "(ann ".len()));
        }
    }

    /// If the `piece` of a template that comes next has the index of a vector, notes its point.
    fn note_index(&mut self, piece: &str, place: &mut Place) {
        if let Some(offset) = piece.find(['0', '1']) {
            let (line, column) = self.point;
            place.points.insert((line, column + offset));
            place.suffix_line = self.start().line;
        }
    }

    /// The cursor is after a cast's operand, and its two types come next.
    fn note_cast_types(&mut self, place: &mut Place) {
        place.suffix_line = self.start().line;
        let before_each = match self.dialect {
            Dialect::Grift => [" ", " Dyn) "],
            _ => [" as ", " as ? as "],
        };
        let (line, column) = self.point;
        place
            .points
            .extend(before_each.map(|text| (line, column + text.len())));
    }

    /// Writes `(name : Type) `, or Grift's `[name : Type] `.
    fn parameter(&mut self, binder: &Binder, place: &mut Place) {
        let (line, column) = self.point;
        place.points.extend([(line, column), (line, column + 1)]);
        let Binder { name, ty } = binder;
        match self.dialect {
            Dialect::Grift => self.write(&format!("[{name} : {}] ", grift_type(ty))),
            _ => self.write(&format!("({name} : {}) ", grad_type(ty))),
        }
    }

    fn parameters_and_body(&mut self, function: &mut Term, separator: &str) {
        let Form::Function(binders) = &function.form else {
            unreachable!("only a function has parameters")
        };
        self.parameter(&binders[0], &mut function.place);
        let body = &mut function.parts[0];
        if body.is_function() && body.is_sugared {
            body.place = self.start();
            body.place.points.extend(&function.place.points);
            self.parameters_and_body(body, separator);
        } else {
            self.write(separator);
            self.term(body, Setting::Open);
        }
    }

    /// A `let`, up to its `in`.
    fn bindings(&mut self, term: &mut Term) {
        let (binders, is_recursive) = match &term.form {
            Form::Let(binders) => (binders, false),
            Form::LetRec(binders) => (binders, true),
            _ => unreachable!("only a `let` has bindings"),
        };
        self.write(if is_recursive { "let rec " } else { "let " });
        for (index, (binder, value)) in binders.iter().zip(&mut term.parts).enumerate() {
            if index > 0 {
                self.break_line_before(value);
                self.write(" and ");
            }
            let at_name = self.start();
            term.place.points.insert(self.point);
            term.place.binder_lines.push(at_name.line);
            self.write(&format!("{} ", binder.name));
            if value.is_function() && value.is_sugared && !is_recursive {
                value.place = at_name;
                self.parameters_and_body(value, "= ");
            } else {
                self.write(&format!(": {} = ", grad_type(&binder.ty)));
                self.term(value, Setting::Operand);
            }
        }
    }

    fn top_level(&mut self, term: &mut Term) {
        if !(term.is_sugared && matches!(term.form, Form::Let(_) | Form::LetRec(_))) {
            self.term(term, Setting::Open);
            return;
        }
        self.break_line_before(term);
        term.place = self.start();
        self.bindings(term);
        self.write(" ;; ");
        self.top_level(term.parts.last_mut().unwrap());
    }

    fn lambda(&mut self, term: &mut Term) {
        let Form::Function(binders) = &term.form else {
            unreachable!("only a function has parameters")
        };
        self.write("(lambda (");
        for binder in binders {
            self.parameter(binder, &mut term.place);
        }
        self.write(") ");
        self.term(&mut term.parts[0], Setting::Open);
        self.write(")");
    }

    /// Writes `name : Type value`.
    fn grift_binding(&mut self, binder: &Binder, value: &mut Term, place: &mut Place) {
        place.points.insert(self.point);
        place.binder_lines.push(self.start().line);
        self.write(&format!("{} : {} ", binder.name, grift_type(&binder.ty)));
        self.term(value, Setting::Open);
    }

    fn grift_let(&mut self, term: &mut Term) {
        let (keyword, binders) = match &term.form {
            Form::Let(binders) => ("(let (", binders),
            Form::LetRec(binders) => ("(letrec (", binders),
            _ => unreachable!("only a `let` has bindings"),
        };
        self.write(keyword);
        for (binder, value) in binders.iter().zip(&mut term.parts) {
            self.write("[");
            self.grift_binding(binder, value, &mut term.place);
            self.write("]");
        }
        self.write(") ");
        self.term(term.parts.last_mut().unwrap(), Setting::Open);
        self.write(")");
    }

    fn repeat(&mut self, term: &mut Term) {
        let Form::Repeat { index, accumulator } = &term.form else {
            unreachable!("only a loop has an index")
        };
        self.write("(repeat (");
        term.place.points.insert(self.point);
        self.write(&format!("{index} "));
        term.place.points.insert(self.point);
        self.write("0 ");
        self.term(&mut term.parts[0], Setting::Open);
        self.write(") (");
        self.grift_binding(accumulator, &mut term.parts[1], &mut term.place);
        self.write(") ");
        self.term(&mut term.parts[2], Setting::Open);
        self.write(")");
    }

    /// Grift defines each name only once, so a `let` of a name in `defined` stays a `let`.
    fn grift_top_level(&mut self, term: &mut Term, defined: &mut Vec<Name>) {
        let binder = match &term.form {
            Form::Let(binders) if term.is_sugared && binders.len() == 1 => Some(binders[0].clone()),
            _ => None,
        };
        let Some(binder) = binder.filter(|binder| !defined.contains(&binder.name)) else {
            self.term(term, Setting::Open);
            return;
        };
        defined.push(binder.name);
        self.break_line_before(term);
        term.place = self.start();
        self.write("(define ");
        self.grift_binding(&binder, &mut term.parts[0], &mut term.place);
        self.write(") ");
        self.grift_top_level(&mut term.parts[1], defined);
    }
}
