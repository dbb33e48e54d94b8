//! Prints the native grammar language. `import`, `rewrite` and the ANTLR front end all write through it.

mod ast;
mod buffer;

pub use ast::{Alternative, Comments, Declaration, Definition, Origin, PrecedenceLine, Rule, Term, TermKind};
pub use buffer::Buffer;

const INDENT: &str = "    ";

/// When a rule gets one line for each alternative, and whether blank lines then surround it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RuleStyle {
    /// At 80 bytes or more, without blank lines. It suits the many short rules of BNF and yacc.
    Compact,
    /// At more than 90 bytes, not counting `pub`, with blank lines.
    Spaced,
}

/// Writes the items of a grammar file in order.
pub struct Printer {
    buffer: Buffer,
    style: RuleStyle,
    /// The indentation of declarations: empty, except inside a `mode` block.
    indent: &'static str,
}

impl Printer {
    /// Creates a printer with an empty buffer.
    pub fn new(style: RuleStyle) -> Self {
        Self { buffer: Buffer::default(), style, indent: "" }
    }

    /// Returns all that was written.
    pub fn finish(self) -> Buffer {
        self.buffer
    }

    /// Writes `line`, which must be in the native syntax, and a line break.
    pub fn write_line(&mut self, line: &str) {
        self.buffer.push(line);
        self.buffer.push("\n");
    }

    /// Writes a blank line, except at the start of the file or of a block, or after another blank line.
    pub fn write_blank_line(&mut self) {
        let text = &self.buffer.text;
        if !text.is_empty() && !text.ends_with("\n\n") && !text.ends_with("{\n") {
            self.buffer.push("\n");
        }
    }

    /// Writes comment lines. An empty string is a blank line.
    pub fn write_comments(&mut self, lines: &[String]) {
        self.write_indented_comments(lines, self.indent);
    }

    /// Writes the module's `attributes`, its header and a blank line. `visibility` may be empty.
    pub fn write_header(
        &mut self,
        attributes: &[&str],
        visibility: &str,
        name: &str,
        origin: Option<Origin>,
    ) {
        for attribute in attributes {
            self.write_line(attribute);
        }
        let header = format!("{visibility} mod {name};\n");
        self.buffer.with_origin(origin, |buffer| buffer.push(header.trim_start()));
        self.write_blank_line();
    }

    /// Writes a block for the lexer mode `name`, with the declarations that `write_body` writes.
    pub fn write_mode(&mut self, name: &str, write_body: impl FnOnce(&mut Self)) {
        self.write_blank_line();
        self.write_line(&format!("mode {name} {{"));
        self.indent = INDENT;
        write_body(self);
        self.indent = "";
        self.write_line("}");
    }

    /// Writes `declaration` on one line, which ends with `trailing_comments`.
    pub fn write_declaration(&mut self, declaration: &Declaration, trailing_comments: &[String]) {
        let Declaration { attributes, keyword, name, definition, origin } = declaration;
        let attributes: String = attributes.iter().flat_map(|attribute| [attribute, " "]).collect();
        let definition = match definition {
            None => String::new(),
            Some(Definition::Literal(text)) => format!(" = {text:?}"),
            Some(Definition::Regex(regex)) => format!(" = {}", format_raw_string(regex)),
            Some(Definition::Nested([opening, closing])) => format!(" = nested({opening:?}, {closing:?})"),
        };
        self.buffer.push(self.indent);
        self.buffer.with_origin(*origin, |buffer| {
            buffer.push(&format!("{attributes}{keyword} {name}{definition};"))
        });
        end_line(trailing_comments, &mut self.buffer);
    }

    /// Writes `line`.
    pub fn write_precedence_line(&mut self, line: &PrecedenceLine) {
        self.buffer.with_origin(line.origin, |buffer| {
            buffer.push(line.associativity.keyword());
            for member in &line.members {
                buffer.push_breakable_space();
                write_term(member, buffer);
            }
            buffer.push(";\n");
        });
    }

    /// Writes `rule` with its precedence lines and comments.
    pub fn write_rule(&mut self, rule: &Rule) {
        let is_one_line = self.fits_one_line(rule);
        let has_blank_lines = !is_one_line && self.style == RuleStyle::Spaced;
        if has_blank_lines {
            self.write_blank_line();
        }
        for line in &rule.precedence_lines {
            self.write_precedence_line(line);
        }
        self.write_comments(&rule.comments.leading);
        if let Some(attribute) = rule.attribute {
            self.write_line(attribute);
        }
        if let Some(mode) = &rule.start_mode {
            self.write_line(&format!("#[mode({mode})]"));
        }
        let start = self.buffer.text.len();
        self.buffer.push(if rule.is_start { "pub rule " } else { "rule " });
        self.buffer.with_origin(rule.name_origin, |buffer| buffer.push(&rule.name));
        // The trailing comments of an alternative follow the `;` if it is the last one.
        let mut pending_comments: &[String] = &[];
        if is_one_line {
            self.buffer.push(" = ");
            write_alternatives(&rule.alternatives, &mut self.buffer);
        } else {
            for (index, alternative) in rule.alternatives.iter().enumerate() {
                end_line(pending_comments, &mut self.buffer);
                self.write_indented_comments(&alternative.comments.leading, INDENT);
                self.buffer.push(INDENT);
                self.buffer.push(if index == 0 { "= " } else { "| " });
                write_alternative(alternative, &mut self.buffer);
                pending_comments = &alternative.comments.trailing;
            }
        }
        self.buffer.push(";");
        self.buffer.record_origin(start, rule.origin);
        end_line(pending_comments.iter().chain(&rule.comments.trailing), &mut self.buffer);
        if has_blank_lines {
            self.write_blank_line();
        }
    }

    fn fits_one_line(&self, rule: &Rule) -> bool {
        let has_comments = |alternative: &Alternative| {
            !alternative.comments.leading.is_empty() || !alternative.comments.trailing.is_empty()
        };
        if rule.alternatives.iter().any(has_comments) || !rule.precedence_lines.is_empty() {
            return false;
        }
        let mut body = Buffer::default();
        write_alternatives(&rule.alternatives, &mut body);
        let width = "rule  = ;".len() + rule.name.len() + body.text.len();
        match self.style {
            RuleStyle::Compact if rule.is_start => "pub ".len() + width < 80,
            RuleStyle::Compact => width < 80,
            RuleStyle::Spaced => width <= 90,
        }
    }

    fn write_indented_comments(&mut self, lines: &[String], indent: &str) {
        for line in lines {
            if line.is_empty() {
                self.write_blank_line();
            } else {
                self.buffer.push(indent);
                self.write_line(line);
            }
        }
    }
}

/// Formats `text` as a Rust raw string with as few `#` as possible.
fn format_raw_string(text: &str) -> String {
    let mut hashes = String::new();
    while text.contains(&format!("\"{hashes}")) {
        hashes.push('#');
    }
    format!("r{hashes}\"{text}\"{hashes}")
}

fn end_line<'a>(trailing_comments: impl IntoIterator<Item = &'a String>, buffer: &mut Buffer) {
    for comment in trailing_comments {
        buffer.push(" ");
        buffer.push(comment);
    }
    buffer.push("\n");
}

fn write_alternatives(alternatives: &[Alternative], buffer: &mut Buffer) {
    for (index, alternative) in alternatives.iter().enumerate() {
        if index > 0 {
            buffer.push_breakable_space();
            buffer.push("| ");
        }
        write_alternative(alternative, buffer);
    }
}

fn write_alternative(alternative: &Alternative, buffer: &mut Buffer) {
    buffer.with_origin(alternative.origin, |buffer| {
        if let Some(precedence) = &alternative.precedence {
            buffer.push("#[prec(");
            write_term(precedence, buffer);
            buffer.push(")] ");
        }
        if alternative.terms.is_empty() {
            buffer.push("()");
        }
        for (index, term) in alternative.terms.iter().enumerate() {
            if index > 0 {
                buffer.push_breakable_space();
            }
            write_term(term, buffer);
        }
        if let Some(variant) = &alternative.variant {
            buffer.push_breakable_space();
            buffer.push(&format!("=> {variant}"));
        }
    });
}

/// Appends `term`, with its binding and attribute, to `buffer`.
fn write_term(term: &Term, buffer: &mut Buffer) {
    if let Some(binding) = &term.binding {
        buffer.push(&format!("{binding}:"));
    }
    if let Some(attribute) = term.attribute {
        buffer.push(&format!("{attribute} "));
    }
    buffer.with_origin(term.origin, |buffer| match &term.kind {
        TermKind::Verbatim(text) => buffer.push(text),
        TermKind::Group(alternatives) => {
            buffer.push("(");
            write_alternatives(alternatives, buffer);
            buffer.push(")");
        }
        TermKind::Repeat { item, operator } => {
            write_term(item, buffer);
            buffer.push(operator);
        }
        TermKind::Counted { item, min, max } => {
            write_term(item, buffer);
            buffer.push(&match max {
                Some(max) if max == min => format!("{{{min}}}"),
                Some(max) => format!("{{{min},{max}}}"),
                None => format!("{{{min},}}"),
            });
        }
        TermKind::List { item, separator } => {
            write_term(item, buffer);
            buffer.push("+ % ");
            write_term(separator, buffer);
        }
        TermKind::AnyExcept(excluded) => {
            buffer.push("(. - ");
            write_term(excluded, buffer);
            buffer.push(")");
        }
    });
}
