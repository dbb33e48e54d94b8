//! Converts a `Grammar` from a BNF or yacc file to the items that the native printer writes.

use crate::formats;
use crate::formats::printer::{
    Alternative, Declaration, Definition, PrecedenceLine, Printer, Rule, RuleStyle, Term, TermKind,
};
use crate::naming::NameAllocator;
use grammar_core::grammar::{
    Associativity, Grammar, Matcher, Production, RuleId, RuleKind, Symbol, SymbolRef, Token,
};
use grammar_core::util::BitSet;
use std::collections::BTreeMap;

/// The name of the declaration that skips whitespace.
const WHITESPACE_NAME: &str = "SPACE";

/// A grammar with the native spelling of each of its symbols.
pub struct Emitter<'a> {
    grammar: &'a Grammar,
    /// The tokens that occur in a production. The others are not declared.
    used_tokens: BitSet,
    /// By token index: an identifier or a quoted literal.
    token_names: Vec<String>,
    rule_names: Vec<String>,
    /// The associativity and members of each precedence line, by rank.
    precedence_lines: BTreeMap<usize, (Associativity, Vec<String>)>,
}

/// Returns the native spelling of `token`. A character class such as `[a-z]` is named `ANY_a_TO_z`.
fn allocate_token_name(token: &Token, allocator: &mut NameAllocator) -> String {
    match &token.name {
        Some(name) if let Some(class) = name.strip_prefix('[') => {
            allocator.allocate_identifier(&format!("ANY_{}", class.replace('^', "BUT_").replace('-', "_TO_")))
        }
        Some(name) => allocator.allocate_identifier(name),
        None => token.to_string(),
    }
}

impl<'a> Emitter<'a> {
    /// Allocates the names of the rules, tokens and precedence levels of `grammar`.
    pub fn new(grammar: &'a Grammar) -> Self {
        let symbols = grammar.bnf.productions.iter().flat_map(Production::symbols);
        let used_tokens =
            BitSet::from_members(grammar.tokens.len(), symbols.filter_map(|symbol| Some(symbol.token()?.0)));
        let mut allocator = NameAllocator::with_reserved([WHITESPACE_NAME.into()]);
        let rule_names = grammar
            .named_rules()
            .map(|rule| allocator.allocate_identifier(&grammar.bnf.names[rule.0]))
            .collect();
        let token_names: Vec<String> =
            grammar.tokens.iter().map(|token| allocate_token_name(token, &mut allocator)).collect();

        let mut precedence_lines = BTreeMap::new();
        for index in used_tokens.iter() {
            let Some(precedence) = grammar.tokens[index].precedence else { continue };
            let (_, members) =
                precedence_lines.entry(precedence.rank).or_insert((precedence.associativity, Vec::new()));
            members.push(token_names[index].clone());
        }
        // A level without a used token needs a name for `#[prec]`: that of an unused token such as `UMINUS`,
        // or a new one.
        for production in &grammar.bnf.productions {
            let Some(precedence) = production.precedence else { continue };
            precedence_lines.entry(precedence.rank).or_insert_with(|| {
                let is_on_level =
                    |token: &Token| token.precedence == Some(precedence) && token.name.is_some();
                let name = match grammar.tokens.iter().position(is_on_level) {
                    Some(index) => token_names[index].clone(),
                    None => allocator.allocate_identifier(&format!(
                        "{}_LEVEL",
                        grammar.bnf.names[production.rule.0].to_uppercase()
                    )),
                };
                (precedence.associativity, vec![name])
            });
        }
        Self { grammar, used_tokens, token_names, rule_names, precedence_lines }
    }

    /// Returns the text of the grammar, as the module `module_name`.
    pub fn emit_grammar(&self, module_name: &str) -> String {
        let mut printer = Printer::new(RuleStyle::Compact);
        let attributes: &[&str] = if self.grammar.patterns.is_empty() { &[] } else { &["#[contextual]"] };
        printer.write_header(attributes, "pub", module_name, None);
        for declaration in self.convert_tokens() {
            printer.write_declaration(&declaration, &[]);
        }
        printer.write_blank_line();
        for (associativity, names) in self.precedence_lines.values() {
            let members = names.iter().map(Term::verbatim).collect();
            printer.write_precedence_line(&PrecedenceLine {
                associativity: *associativity,
                members,
                origin: None,
            });
        }
        printer.write_blank_line();
        let bnf = &self.grammar.bnf;
        for rule in self.grammar.named_rules().filter(|rule| !bnf.rules[rule.0].is_empty()) {
            printer.write_rule(&Rule {
                is_start: bnf.start_rules.contains(&rule),
                name: self.rule_names[rule.0].clone(),
                alternatives: self.convert_alternatives(rule),
                ..Rule::default()
            });
        }
        printer.finish().text
    }

    /// Returns the names of the used tokens for which the source defines no pattern.
    pub fn find_placeholder_tokens(&self) -> impl Iterator<Item = String> {
        self.used_tokens
            .iter()
            .filter(|&index| self.grammar.tokens[index].name.is_some() && self.find_regex(index).is_none())
            .map(|index| self.token_names[index].clone())
    }

    fn find_regex(&self, token_index: usize) -> Option<&str> {
        match &self.grammar.patterns.iter().find(|pattern| pattern.token.0 == token_index)?.matcher {
            Matcher::Regex(regex) => Some(regex),
            Matcher::Literal(_) => None,
        }
    }

    /// Returns the declarations of whitespace and of the used named tokens.
    ///
    /// A token without a regex matches its alias, or its name if it has none or another token has that text.
    fn convert_tokens(&self) -> Vec<Declaration> {
        let create_declaration = |keyword, name: &str, definition| Declaration {
            keyword,
            name: name.into(),
            definition: Some(definition),
            ..Declaration::default()
        };
        let tokens = &self.grammar.tokens;
        let mut used_literals: Vec<&String> =
            tokens.iter().filter(|token| token.name.is_none()).flat_map(|token| &token.literal).collect();
        let mut declarations = Vec::new();
        for index in self.used_tokens.iter() {
            let Some(name) = &tokens[index].name else { continue };
            let literal =
                tokens[index].literal.as_ref().filter(|alias| !used_literals.contains(alias)).unwrap_or(name);
            used_literals.push(literal);
            let definition = match self.find_regex(index) {
                Some(regex) => Definition::Regex(regex.into()),
                None => Definition::Literal(literal.clone()),
            };
            declarations.push(create_declaration("token", &self.token_names[index], definition));
        }
        // A character class may contain whitespace, and must come first to win the tie.
        let position = if self.grammar.patterns.is_empty() { 0 } else { declarations.len() };
        let whitespace = Definition::Regex(formats::whitespace_regex(self.grammar));
        declarations.insert(position, create_declaration("skip", WHITESPACE_NAME, whitespace));
        declarations
    }

    fn convert_alternatives(&self, rule: RuleId) -> Vec<Alternative> {
        let convert_production = |production: &Production| Alternative {
            precedence: production.precedence.map(|precedence| {
                let (_, members) = &self.precedence_lines[&precedence.rank];
                Term::verbatim(&members[0])
            }),
            ..Alternative::new(
                production.rhs.iter().map(|symbol_ref| self.convert_symbol(symbol_ref)).collect(),
            )
        };
        self.grammar.bnf.alternatives(rule).map(convert_production).collect()
    }

    /// Converts a symbol. A synthetic rule becomes the group, option or repetition that it was made for.
    fn convert_symbol(&self, symbol_ref: &SymbolRef) -> Term {
        let kind = match symbol_ref.symbol {
            Symbol::Token(token) => TermKind::Verbatim(self.token_names[token.0].clone()),
            Symbol::Rule(rule) => match &self.grammar[rule].kind {
                RuleKind::Named => TermKind::Verbatim(self.rule_names[rule.0].clone()),
                RuleKind::Optional(item) => self.convert_repeat(item, "?"),
                RuleKind::Repeat(repeat) => {
                    self.convert_repeat(&repeat.item, if repeat.at_least_one { "+" } else { "*" })
                }
                RuleKind::Group | RuleKind::ListTail(_) => TermKind::Group(self.convert_alternatives(rule)),
            },
        };
        Term { attribute: symbol_ref.is_greedy.then_some("#[greedy]"), ..Term::new(kind) }
    }

    /// Applies `operator` to `item`, in parentheses if `item` has a postfix operator itself.
    fn convert_repeat(&self, item: &SymbolRef, operator: &'static str) -> TermKind {
        let mut item = self.convert_symbol(item);
        if matches!(item.kind, TermKind::Repeat { .. }) {
            item = Term::new(TermKind::Group(vec![Alternative::new(vec![item])]));
        }
        TermKind::Repeat { item: item.into(), operator }
    }
}
