//! Parses the right-hand sides of parser rules and lexer rules.

use super::Parser;
use crate::formats::SemanticKind;
use crate::formats::antlr::ast::{
    Alternative, AntlrResult, Element, ElementKind, Message, Quantifier, is_token_name,
};
use crate::formats::antlr::characters::{self, CharacterSet};
use grammar_core::diagnostics::limits::MAX_NESTING_DEPTH;

impl Parser<'_> {
    /// Parses one or more alternatives, separated by `|`.
    pub(super) fn parse_alternatives(&mut self) -> AntlrResult<Vec<Alternative>> {
        let mut alternatives = vec![self.parse_alternative()?];
        while self.scanner.eat("|") {
            alternatives.push(self.parse_alternative()?);
        }
        Ok(alternatives)
    }

    fn parse_alternative(&mut self) -> AntlrResult<Alternative> {
        let start = self.scanner.offset;
        let is_right_associative = self.parse_element_options()?;
        let mut elements = Vec::new();
        while self.scanner.rest().starts_with(|first: char| first.is_alphabetic() || "{'[(~.".contains(first))
        {
            if self.scanner.at("{") {
                self.skip_action()?;
            } else {
                elements.push(self.parse_element()?);
            }
        }
        let mut alternative = Alternative {
            is_right_associative,
            ..Alternative::new(elements, self.scanner.origin_from(start))
        };
        if self.depth == 0 && !self.is_in_lexer_rule && self.scanner.eat("#") {
            alternative.label = Some(self.scanner.expect_name("the name of the alternative")?.text);
        }
        Ok(alternative)
    }

    /// Skips an action `{ … }` or a predicate `{ … }?`.
    fn skip_action(&mut self) -> AntlrResult<()> {
        let start = self.scanner.offset;
        self.scanner.skip_code(b'{', b'}')?;
        if self.scanner.eat("?") {
            self.report_warning(start, "this predicate is skipped, and counts as true");
        } else {
            self.report_warning(start, "this action is skipped");
        }
        self.parse_element_options()?;
        Ok(())
    }

    /// Parses optional `<name=value, …>`. Returns true if it has `assoc=right`, which ANTLR honours only at
    /// the start of an alternative.
    fn parse_element_options(&mut self) -> AntlrResult<bool> {
        let mut is_right_associative = false;
        if self.scanner.eat("<") {
            while !self.scanner.eat(">") {
                let name = self.scanner.expect_name("an option or `>`")?;
                if self.scanner.eat("=") {
                    let value = self.parse_option_value()?;
                    is_right_associative |= name.text == "assoc" && value.text == "right";
                }
                self.scanner.eat(",");
            }
        }
        Ok(is_right_associative)
    }

    /// Parses an optional `label=` or `label+=`.
    pub(super) fn parse_label(&mut self) -> AntlrResult<Option<String>> {
        let Some(operator) = ["=", "+="].into_iter().find(|operator| self.scanner.at_word_before(operator))
        else {
            return Ok(None);
        };
        let label = self.scanner.expect_name("a label")?;
        self.scanner.expect(operator)?;
        Ok(Some(label.text))
    }

    /// Parses an atom with an optional label and quantifier. The label is stored on the atom.
    fn parse_element(&mut self) -> AntlrResult<Element> {
        let label = self.parse_label()?;
        let start = self.scanner.offset;
        let atom = Element { label, ..self.parse_atom()? };
        let quantifiers = [Quantifier::Optional, Quantifier::ZeroOrMore, Quantifier::OneOrMore];
        let Some(quantifier) =
            quantifiers.into_iter().find(|quantifier| self.scanner.eat(quantifier.as_str()))
        else {
            return Ok(atom);
        };
        let kind = ElementKind::Repeat { item: atom.into(), quantifier, is_lazy: self.scanner.eat("?") };
        Ok(Element::new(kind, self.scanner.origin_from(start)))
    }

    /// Parses a group, complement, literal, range, character set, wildcard or reference.
    fn parse_atom(&mut self) -> AntlrResult<Element> {
        let start = self.scanner.offset;
        let kind = if self.scanner.at("(") || self.scanner.at("~") {
            self.depth += 1;
            if self.depth > MAX_NESTING_DEPTH {
                return Err(self.error_from(start, format!("groups nest more than {MAX_NESTING_DEPTH} deep")));
            }
            let kind = if self.scanner.at("~") { self.parse_complement()? } else { self.parse_group()? };
            self.depth -= 1;
            kind
        } else if self.scanner.at("'") {
            self.parse_literal_or_range()?
        } else if self.scanner.at("[") {
            let content = self.scanner.scan_delimited()?;
            if !self.is_in_lexer_rule {
                return Err(self.error_from(start, "a character set is valid only in a lexer rule"));
            }
            ElementKind::Set(CharacterSet::parse(content).map_err(|text| self.error_from(start, text))?)
        } else if self.scanner.eat(".") {
            ElementKind::Wildcard
        } else {
            self.parse_reference()?
        };
        let origin = self.scanner.origin_from(start);
        self.parse_element_options()?;
        Ok(Element::new(kind, origin))
    }

    /// Parses `EOF`, or the name of a rule with optional arguments.
    fn parse_reference(&mut self) -> AntlrResult<ElementKind> {
        let name = self.scanner.expect_name("a literal, a name or a group")?;
        if name.text == "EOF" {
            self.add_semantic_token(SemanticKind::Keyword, &name, None);
            return Ok(ElementKind::Eof);
        }
        self.add_semantic_token(SemanticKind::Symbol, &name, None);
        if !self.is_in_lexer_rule && !is_token_name(&name.text) && self.scanner.at("[") {
            self.scanner.skip_code(b'[', b']')?;
            self.report_warning(name.origin.start, format!("the arguments of `{}` are skipped", name.text));
        }
        Ok(ElementKind::Name(name.text))
    }

    fn parse_group(&mut self) -> AntlrResult<ElementKind> {
        self.scanner.expect("(")?;
        if self.scanner.peek_word() == "options" && self.scanner.at_word_before("{") {
            self.parse_options()?;
        }
        self.scanner.eat(":");
        let alternatives = self.parse_alternatives()?;
        if !self.scanner.eat(")") {
            return Err(self.scanner.error_expected("`|` or `)`"));
        }
        Ok(ElementKind::Group(alternatives))
    }

    /// Parses a literal, and returns its code points.
    fn parse_literal(&mut self) -> AntlrResult<Vec<u32>> {
        let start = self.scanner.offset;
        if !self.scanner.at("'") {
            return Err(self.scanner.error_expected("a literal"));
        }
        characters::unescape_literal(self.scanner.scan_delimited()?)
            .map_err(|text| self.error_from(start, text))
    }

    /// Parses `'text'` or `'a'..'z'`.
    fn parse_literal_or_range(&mut self) -> AntlrResult<ElementKind> {
        let start = self.scanner.offset;
        let code_points = self.parse_literal()?;
        if self.scanner.eat("..") {
            let upper_bound = self.parse_literal()?;
            if !self.is_in_lexer_rule {
                return Err(self.error_from(start, "a range is valid only in a lexer rule"));
            }
            let (&[first], &[last]) = (&code_points[..], &upper_bound[..]) else {
                return Err(self.error_from(start, "each bound of a range must be one character"));
            };
            let mut set = CharacterSet::default();
            set.add_range(first, last).map_err(|text| self.error_from(start, text))?;
            return Ok(ElementKind::Set(set));
        }
        match code_points.into_iter().map(char::from_u32).collect() {
            Some(text) => Ok(ElementKind::Literal { text, ignores_case: false }),
            // No input contains an unpaired surrogate, so the literal is the empty set.
            None if self.is_in_lexer_rule => Ok(ElementKind::Set(CharacterSet::default())),
            None => {
                Err(self.error_from(start, "this literal has an unpaired surrogate, which no input contains"))
            }
        }
    }

    /// Parses `~atom`.
    fn parse_complement(&mut self) -> AntlrResult<ElementKind> {
        self.scanner.expect("~")?;
        let operand = self.parse_atom()?;
        let members = operand.choice_members();
        if self.is_in_lexer_rule { complement_characters(members) } else { complement_tokens(members) }
    }
}

fn complement_characters(members: Vec<&Element>) -> AntlrResult<ElementKind> {
    let mut set = CharacterSet::default();
    for member in members {
        match &member.kind {
            ElementKind::Set(other) if !other.is_negated => set.add_set(other),
            ElementKind::Literal { text, .. } if let Ok(character) = text.parse() => set.add_char(character),
            _ => return Err(Message::new(member.origin, "`~` takes single characters and sets")),
        }
    }
    set.is_negated = true;
    Ok(ElementKind::Set(set))
}

/// Returns the element for any token except `members`. `EOF` is dropped from them, since a wildcard never
/// matches it.
fn complement_tokens(members: Vec<&Element>) -> AntlrResult<ElementKind> {
    let mut tokens = Vec::new();
    for member in members {
        match &member.kind {
            ElementKind::Eof => {}
            ElementKind::Literal { .. } => tokens.push(member.clone()),
            ElementKind::Name(name) if is_token_name(name) => tokens.push(member.clone()),
            _ => return Err(Message::new(member.origin, "`~` takes single tokens")),
        }
    }
    Ok(if tokens.is_empty() { ElementKind::Wildcard } else { ElementKind::Not(tokens) })
}
