//! A table of steps as a LaTeX document. It is all ASCII, and needs only the packages that every
//! installation has, so `pdflatex` takes it as it stands.

use std::fmt::Write;

use super::EXPORT_SIGNATURE;
use crate::debugger::StepTable;

/// The share of the line that the machine's components have together.
const WIDTH_OF_COMPONENTS: f64 = 0.78;
/// A column counts as having at least, and at most, this many characters.
const COLUMN_LENGTHS: (usize, usize) = (12, 70);
/// A line may break after so many characters without a space.
const MAX_UNBROKEN: usize = 12;

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[a4paper,landscape,margin=15mm]{geometry}
\usepackage{amssymb,array,longtable}
\pagestyle{empty}
\begin{document}
";

pub fn document(title: &str, table: &StepTable) -> String {
    let mut text = format!("% {EXPORT_SIGNATURE}\n{PREAMBLE}");
    let _ = writeln!(text, "\\noindent{{\\ttfamily {}}}\n", escaped(title));
    let _ = writeln!(text, "{{\\footnotesize\\ttfamily\\frenchspacing");
    let _ = writeln!(text, "\\begin{{longtable}}{{rl{}}}", column_formats(table));

    let titles = ["step", "rule"].iter().chain(&table.columns);
    let heading: Vec<String> = titles.map(|title| format!("\\textrm{{{title}}}")).collect();
    let _ = writeln!(text, "{} \\\\ \\hline\n\\endhead", heading.join(" & "));
    for row in &table.rows {
        let rule = row.rule.map_or("", |rule| rule.name);
        let mut cells = vec![row.step.to_string(), escaped(rule)];
        cells.extend(row.cells.iter().map(|cell| escaped(cell)));
        let _ = writeln!(text, "{} \\\\", cells.join(" & "));
    }
    text + "\\end{longtable}}\n\\end{document}\n"
}

/// A wrapping column for each component, as wide as its longest cell deserves.
fn column_formats(table: &StepTable) -> String {
    let length = |column: usize| {
        let lengths = table
            .rows
            .iter()
            .map(|row| row.cells[column].chars().count());
        lengths
            .max()
            .unwrap_or(0)
            .clamp(COLUMN_LENGTHS.0, COLUMN_LENGTHS.1)
    };
    let lengths: Vec<usize> = (0..table.columns.len()).map(length).collect();
    let total: usize = lengths.iter().sum();

    let mut formats = String::new();
    for length in lengths {
        let share = WIDTH_OF_COMPONENTS * length as f64 / total as f64;
        let _ = write!(
            formats,
            ">{{\\raggedright\\arraybackslash}}p{{{share:.3}\\linewidth}}"
        );
    }
    formats
}

/// `text` for a typewriter font, with nothing in it that TeX would obey.
fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    let mut unbroken = 0;
    for character in text.chars() {
        let _ = match character {
            '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' | '"' => {
                write!(escaped, "\\symbol{{{}}}", u32::from(character))
            }
            // These are the font's upright quotes, which make no ligature.
            '`' => write!(escaped, "\\symbol{{18}}"),
            '\'' => write!(escaped, "\\symbol{{13}}"),
            ' '..='~' => write!(escaped, "{character}"),
            _ => match (mathematical(character), accented(character)) {
                (Some(symbol), _) => write!(escaped, "${symbol}$"),
                (_, Some((accent, letter))) => write!(escaped, "\\{accent}{{{letter}}}"),
                _ => write!(escaped, "<U+{:04X}>", u32::from(character)),
            },
        };
        unbroken = if character == ' ' { 0 } else { unbroken + 1 };
        if unbroken == MAX_UNBROKEN {
            escaped += "\\allowbreak{}";
            unbroken = 0;
        }
    }
    escaped
}

/// The command for a symbol that castscope prints.
fn mathematical(character: char) -> Option<&'static str> {
    Some(match character {
        '⟨' => r"\langle",
        '⟩' => r"\rangle",
        '⟦' => r"[\![",
        '⟧' => r"]\!]",
        '∧' => r"\wedge",
        '∨' => r"\vee",
        '¬' => r"\neg",
        '×' => r"\times",
        '⋆' => r"\star",
        '□' => r"\square",
        '→' => r"\to",
        '⇒' => r"\Rightarrow",
        '⇐' => r"\Leftarrow",
        '∅' => r"\emptyset",
        '⊕' => r"\oplus",
        '⊓' => r"\sqcap",
        '⊥' => r"\bot",
        '∘' => r"\circ",
        '·' => r"\cdot",
        '…' => r"\ldots",
        'β' => r"\beta",
        'δ' => r"\delta",
        'ι' => r"\iota",
        'λ' => r"\lambda",
        'ℓ' => r"\ell",
        'μ' => r"\mu",
        'τ' => r"\tau",
        _ => return None,
    })
}

/// The accent's command and the letter, for the commonest letters of Latin-1.
fn accented(character: char) -> Option<(char, char)> {
    const LETTERS: &str = "aeouAEOU";
    const ACCENTED: [(char, &str); 4] = [
        ('`', "àèòùÀÈÒÙ"),
        ('\'', "áéóúÁÉÓÚ"),
        ('^', "âêôûÂÊÔÛ"),
        ('"', "äëöüÄËÖÜ"),
    ];
    ACCENTED.iter().find_map(|&(accent, all)| {
        let index = all.chars().position(|known| known == character)?;
        Some((accent, LETTERS.chars().nth(index)?))
    })
}
