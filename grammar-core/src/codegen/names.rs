//! Allocates distinct identifiers for tokens, token sets, rules and actions, as close as possible to the
//! names in the grammar.

use super::types::Scope;
use super::{CodegenInput, to_literal};
use crate::grammar::{Grammar, ProductionId, RuleId, RuleKind, Symbol, SymbolRef, Token, TokenId};
use crate::syntax::collect_identifiers;
use crate::util::BitSet;
use crate::util::ident::{Namespace, spell_literal, to_snake_case};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

/// The generated identifiers. Constants for sets and rules are allocated on first use.
pub struct Names {
    tokens: Vec<Ident>,
    rules: Vec<Ident>,
    /// The short and the long name of each alternative of a named rule.
    alternatives: BTreeMap<ProductionId, [String; 2]>,
    actions: BTreeMap<ProductionId, Ident>,
    recoveries: BTreeMap<RuleId, Ident>,
    /// The number of 64-bit words in a token set.
    set_word_count: usize,
    /// The first named rule that has each FIRST set.
    rules_by_first_set: BTreeMap<BitSet, RuleId>,
    /// The constant for each set, and the rule after which it is named.
    sets: RefCell<BTreeMap<(BitSet, Option<RuleId>), Ident>>,
    rule_constants: RefCell<BTreeMap<RuleId, Ident>>,
    constants: RefCell<Namespace>,
    methods: RefCell<Namespace>,
}

/// The constants that the generated modules define or import. The first two name the tokens `END` and
/// `INVALID`.
const RESERVED_CONSTANTS: [&str; 16] = [
    "END_OF_INPUT",
    "INVALID_TEXT",
    "DEFINITION",
    "SYMBOLS",
    "HOOKS",
    "ACTION",
    "GOTO",
    "PARSER",
    "SKIP",
    "PATTERN",
    "UNFINISHED",
    "NO_MATCH",
    "RESCAN_LIMIT",
    "INLINE_VALUE_COUNT",
    "BYTE_SETS",
    "SHORT_KEYWORDS",
];

/// Returns the uppercase words for the constant of `token`.
fn format_token_name(token: &Token) -> String {
    let name = spell_literal(token.name.as_ref().or(token.literal.as_ref()).map_or("", String::as_str));
    // An uppercase letter distinguishes the constant from every local variable.
    if name.contains(char::is_uppercase) { name } else { format!("TOKEN {name}") }
}

/// Returns a name in snake case for the value of `symbol`.
pub fn format_symbol_name(grammar: &Grammar, symbol: Symbol) -> String {
    let Symbol::Rule(rule) = symbol else {
        return symbol
            .token()
            .map(|token| to_snake_case(&format_token_name(&grammar[token])))
            .unwrap_or_default();
    };
    match &grammar[rule].kind {
        RuleKind::Named => to_snake_case(&grammar.bnf.names[rule.0]),
        RuleKind::Optional(item) => format_symbol_name(grammar, item.symbol),
        RuleKind::Repeat(repeat) => format_symbol_name(grammar, repeat.item.symbol) + "_list",
        RuleKind::ListTail(list) => format_symbol_name(grammar, Symbol::Rule(*list)),
        RuleKind::Group => {
            let alternatives = grammar
                .bnf
                .alternatives(rule)
                .filter_map(|production| select_main_symbol(grammar, &production.rhs));
            let names: Vec<String> =
                alternatives.take(3).map(|symbol| format_symbol_name(grammar, symbol)).collect();
            match &names[..] {
                [] => "empty".into(),
                [only] => only.clone(),
                [first, second] if first == second => first.clone(),
                [first, second] if !first.contains("_or_") && !second.contains("_or_") => {
                    format!("{first}_or_{second}")
                }
                [first, ..] => format!("{}_or_other", first.split("_or_").next().unwrap_or(first)),
            }
        }
    }
}

/// Returns the symbol of `rhs` after which a group is named: the first that is neither a literal nor a
/// choice of tokens, or else the first.
fn select_main_symbol(grammar: &Grammar, rhs: &[SymbolRef]) -> Option<Symbol> {
    let is_operand = |symbol_ref: &&SymbolRef| match symbol_ref.symbol {
        Symbol::Token(token) => grammar[token].literal.is_none(),
        Symbol::Rule(rule) => grammar.is_named(rule) || grammar.single_tokens(symbol_ref.symbol).is_none(),
    };
    rhs.iter().find(is_operand).or(rhs.first()).map(|symbol_ref| symbol_ref.symbol)
}

/// Returns the name of `rule` in snake case. That of a synthetic rule differs from those of its symbols.
pub fn format_rule_name(grammar: &Grammar, rule: RuleId) -> String {
    let suffix = match grammar[rule].kind {
        RuleKind::Group => "_group",
        RuleKind::Optional(_) => "_option",
        RuleKind::ListTail(_) => "_items",
        RuleKind::Named | RuleKind::Repeat(_) => "",
    };
    format_symbol_name(grammar, Symbol::Rule(rule)) + suffix
}

/// Returns a short and a long name for the alternative `rhs` of `rule`. The short one has its first operator
/// or other token, the long one its first four symbols.
pub fn format_alternative_names(grammar: &Grammar, rule: &str, rhs: &[SymbolRef]) -> [String; 2] {
    let symbols: Vec<Symbol> = rhs.iter().take(4).map(|symbol_ref| symbol_ref.symbol).collect();
    if symbols.is_empty() {
        return [format!("{rule}_empty"), format!("{rule}_empty")];
    }
    let names: Vec<String> = symbols.iter().map(|&symbol| format_symbol_name(grammar, symbol)).collect();
    let token_index = symbols.iter().position(|&symbol| grammar.single_tokens(symbol).is_some()).unwrap_or(0);
    [format!("{rule}_{}", names[token_index]), format!("{rule}_{}", names.join("_"))]
}

impl Names {
    pub fn new(input: &CodegenInput<'_>, scope: &Scope<'_>) -> Self {
        let CodegenInput { grammar, code, sets, .. } = input;
        let mut constants = Namespace::default();
        let mut methods = Namespace::default();
        let reserved = RESERVED_CONSTANTS.map(|name| constants.allocate(name));
        let tokens = grammar.tokens[2..].iter().map(|token| {
            let name = format_token_name(token);
            constants.allocate_first_free(&[name.clone(), name + " TOKEN"])
        });
        let tokens = reserved.into_iter().take(2).chain(tokens).collect();
        let rules: Vec<Ident> =
            grammar.named_rules().map(|rule| methods.allocate(&grammar.bnf.names[rule.0])).collect();
        let rules_by_first_set =
            (0..rules.len()).rev().map(|index| (sets.first[index].clone(), RuleId(index))).collect();
        let mut alternatives = BTreeMap::new();
        let mut actions = BTreeMap::new();
        for (&id, alternative) in &code.alternatives {
            let production = &grammar.bnf[id];
            let rule = to_snake_case(&grammar.bnf.names[grammar.bnf[id].rule.0]);
            let [mut short, long] = format_alternative_names(grammar, &rule, &production.rhs);
            if let Some(variant) = &alternative.variant {
                short = format!("{rule}_{}", to_snake_case(variant));
            }
            actions.extend(
                alternative
                    .action
                    .as_ref()
                    .map(|_| (id, scope.allocate_item_name(&[&short, &long, &format!("{long}_action")]))),
            );
            alternatives.insert(id, [short, long]);
        }
        let recovering = grammar.named_rules().filter(|rule| code.rules[rule.0].recover.is_some());
        let recoveries = recovering
            .map(|rule| {
                (
                    rule,
                    scope.allocate_item_name(&[&format!(
                        "recover_{}",
                        to_snake_case(&grammar.bnf.names[rule.0])
                    )]),
                )
            })
            .collect();
        Self {
            tokens,
            rules,
            alternatives,
            actions,
            recoveries,
            set_word_count: grammar.bnf.token_count.div_ceil(64),
            rules_by_first_set,
            sets: RefCell::default(),
            rule_constants: RefCell::default(),
            constants: constants.into(),
            methods: methods.into(),
        }
    }

    /// Returns the constant with the number of `token`.
    pub fn token(&self, token: TokenId) -> &Ident {
        &self.tokens[token.0]
    }

    /// Returns the recursive-descent method of the named rule `rule`.
    pub fn rule(&self, rule: RuleId) -> &Ident {
        &self.rules[rule.0]
    }

    /// Returns the constant with the number of `rule`.
    pub fn intern_rule_constant(&self, grammar: &Grammar, rule: RuleId) -> Ident {
        let name = || {
            let name = format_rule_name(grammar, rule).to_uppercase();
            self.allocate_constant(&[&name, &format!("{name}_RULE")])
        };
        self.rule_constants.borrow_mut().entry(rule).or_insert_with(name).clone()
    }

    /// Allocates the first of `preferred_names` that no constant has.
    fn allocate_constant(&self, preferred_names: &[&str]) -> Ident {
        self.constants.borrow_mut().allocate_first_free(preferred_names)
    }

    /// Allocates the first of `preferred_names` that no method of `Rules` has.
    pub fn allocate_method(&self, preferred_names: &[impl AsRef<str>]) -> Ident {
        self.methods.borrow_mut().allocate_first_free(preferred_names)
    }

    /// Returns the short and the long name of the alternative `id`, if it belongs to a named rule.
    pub fn alternative(&self, id: ProductionId) -> Option<&[String; 2]> {
        self.alternatives.get(&id)
    }

    /// Returns the function for the action of the alternative `id`, which must have one.
    pub fn action(&self, id: ProductionId) -> &Ident {
        &self.actions[&id]
    }

    /// Returns the function for the `#[recover]` value of `rule`.
    pub fn recovery(&self, rule: RuleId) -> Option<&Ident> {
        self.recoveries.get(&rule)
    }

    /// Returns the constant for `set`, which is the FIRST set of the named rule `rule`.
    pub fn intern_first_set(&self, rule: RuleId, set: &BitSet) -> Ident {
        self.intern_named_set(set, Some(rule))
    }

    /// Returns the constant for `set`. It is named after a rule if it is the FIRST set of one.
    pub fn intern_set(&self, set: &BitSet) -> Ident {
        self.intern_named_set(set, self.rules_by_first_set.get(set).copied())
    }

    /// Returns the constant for `set`, named after `rule` if there is one and `set` has several tokens,
    /// and otherwise after its tokens.
    fn intern_named_set(&self, set: &BitSet, rule: Option<RuleId>) -> Ident {
        let rule = rule.filter(|_| set.len() > 1);
        let allocate = || {
            let tokens: Vec<String> =
                set.iter().take(4).map(|token| self.tokens[token].to_string()).collect();
            let name = match (rule, &tokens[..]) {
                (Some(rule), _) => format!("FIRST_{}", self.rule(rule)).to_uppercase(),
                (None, []) => "NO_TOKENS".into(),
                (None, [only]) => format!("ONLY_{only}"),
                (None, [first, second, _, _]) => format!("{first}_OR_{second}_OR_OTHERS"),
                (None, _) => tokens.join("_OR_"),
            };
            self.allocate_constant(&[&name])
        };
        self.sets.borrow_mut().entry((set.clone(), rule)).or_insert_with(allocate).clone()
    }

    /// Emits the pattern that matches the tokens of `set`.
    pub fn emit_pattern(&self, set: &BitSet) -> TokenStream {
        let tokens = set.iter().map(|token| &self.tokens[token]);
        quote!(#(#tokens)|*)
    }

    /// Emits the constants in `used_names` and those that they refer to, which it adds to `used_names`.
    pub fn emit_constants(&self, used_names: &mut BTreeSet<String>) -> TokenStream {
        let word_count = to_literal(self.set_word_count);
        let set = |((set, _), name): (&(BitSet, Option<RuleId>), &Ident)| {
            let members = set.iter().map(|token| &self.tokens[token]);
            used_names
                .contains(&name.to_string())
                .then(|| quote!(const #name: Tokens = Tokens::new(&[#(#members),*]);))
        };
        let sets: TokenStream = self.sets.borrow().iter().filter_map(set).collect();
        collect_identifiers(&sets, used_names);
        let rules = self.rule_constants.borrow();
        let numbered = self.tokens.iter().enumerate().chain(rules.iter().map(|(rule, name)| (rule.0, name)));
        let numbers =
            numbered.filter(|(_, name)| used_names.contains(&name.to_string())).map(|(index, name)| {
                let index = to_literal(index);
                quote!(pub const #name: u16 = #index;)
            });
        let tokens =
            used_names.contains("Tokens").then(|| quote!(type Tokens = runtime::TokenSet<#word_count>;));
        let synch = used_names.contains("Synch").then(|| quote!(type Synch = runtime::Synch<#word_count>;));
        quote!(#(#numbers)* #tokens #synch #sets)
    }
}
