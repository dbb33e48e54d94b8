//! Describes each token for the runtime: its name, its fallback token and its flags.
//!
//! Some flags are declared in the grammar. The others are syntactic roles that are inferred from the
//! productions, and that error recovery uses to rank repairs.

use crate::analysis::{GrammarSets, delimiters};
use crate::grammar::{Bracket, Grammar, Symbol, TokenId};
use crate::lexer::Lexer;
use crate::util::{BitSet, graph};
use grammar_runtime::encoding::token_flags;

/// The index of the first token after the end of the input and invalid text.
const FIRST_DECLARED_TOKEN: usize = 2;

/// The owned data of the runtime's `TokenInfo`.
pub struct TokenInfo {
    /// The text of a literal, or else the declared name. Unused for `END`.
    pub name: String,
    pub is_literal: bool,
    /// The text of `#[label]`.
    pub label: Option<String>,
    /// For a keyword, the token that would otherwise match its text. 0 for other tokens.
    pub fallback_token: u16,
    pub flags: Vec<TokenFlag>,
}

/// A property of a token. The runtime's `token_flags` module documents each, under the variant's name in
/// upper snake case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u16)]
pub enum TokenFlag {
    Contextual = token_flags::CONTEXTUAL,
    Soft = token_flags::SOFT,
    Relexable = token_flags::RELEXABLE,
    Adjacent = token_flags::ADJACENT,
    SuspendsLayout = token_flags::SUSPENDS_LAYOUT,
    ResumesLayout = token_flags::RESUMES_LAYOUT,
    Operator = token_flags::OPERATOR,
    OpeningDelimiter = token_flags::OPENING_DELIMITER,
    ClosingDelimiter = token_flags::CLOSING_DELIMITER,
    Separator = token_flags::SEPARATOR,
    NonInitial = token_flags::NON_INITIAL,
    Forks = token_flags::FORKS,
    CharacterClass = token_flags::CHARACTER_CLASS,
}

impl TokenInfo {
    /// Returns true if the token has `flag`.
    pub fn has_flag(&self, flag: TokenFlag) -> bool {
        self.flags.contains(&flag)
    }

    /// Returns `flags` as a bit mask.
    pub fn flag_bits(&self) -> u16 {
        self.flags.iter().fold(0, |bits, &flag| bits | flag as u16)
    }
}

/// Describes all tokens of `grammar`, the skipped ones included.
pub fn describe_tokens(grammar: &Grammar, sets: &GrammarSets, lexer: &Lexer) -> Vec<TokenInfo> {
    let roles = infer_roles(grammar, sets);
    let is_relexable = lexer.compute_relexable_tokens(grammar);
    let mut infos = Vec::new();
    for (index, token) in grammar.tokens.iter().enumerate() {
        let mut flags = vec![
            (TokenFlag::Contextual, token.is_contextual),
            (TokenFlag::Soft, token.fallback_token.is_some()),
            (TokenFlag::Forks, token.has_both_interpretations),
            (TokenFlag::Relexable, is_relexable[index]),
            (TokenFlag::Adjacent, token.is_adjacent),
            (TokenFlag::CharacterClass, token.is_character_class),
            (
                TokenFlag::SuspendsLayout,
                matches!(token.bracket, Some(Bracket::Opening | Bracket::InnerOpening)),
            ),
            (
                TokenFlag::ResumesLayout,
                matches!(token.bracket, Some(Bracket::Closing | Bracket::InnerOpening)),
            ),
        ];
        if (FIRST_DECLARED_TOKEN..grammar.bnf.token_count).contains(&index) {
            flags.extend(roles.iter().map(|(role, tokens)| (*role, tokens.contains(index))));
        }
        let (name, is_literal) = grammar.runtime_token_name(index);
        let fallback_token = token.fallback_token.or_else(|| lexer.fallback_token(grammar, TokenId(index)));
        infos.push(TokenInfo {
            name: name.into(),
            is_literal,
            label: token.label.clone(),
            fallback_token: fallback_token.map_or(0, |fallback| fallback.0 as u16),
            flags: flags.into_iter().filter_map(|(flag, is_set)| is_set.then_some(flag)).collect(),
        });
    }
    infos
}

/// Returns each syntactic role with the tokens that have it.
fn infer_roles(grammar: &Grammar, sets: &GrammarSets) -> [(TokenFlag, BitSet); 5] {
    let bnf = &grammar.bnf;
    let components = graph::compute_components(&bnf.compute_dependencies()).component_of;
    let mut opening = sets.empty_token_set();
    let mut closing = sets.empty_token_set();
    let mut separators = sets.empty_token_set();
    for production in &bnf.productions {
        let token_at = |index: usize| production.rhs[index].symbol.token();
        let pairs = delimiters::find_delimiter_pairs(grammar, production, &components);
        for (open, close) in pairs.iter().filter_map(|&(open, close)| token_at(open).zip(token_at(close))) {
            opening.insert(open.0);
            closing.insert(close.0);
        }

        // A separator is punctuation that is `,` or `;`, or separates a list, or terminates a named rule.
        let tokens = production.symbols().filter_map(Symbol::token);
        let mut candidates: Vec<TokenId> =
            tokens.filter(|&token| is_comma_or_semicolon(grammar, token)).collect();
        if let Some(separator) = grammar.repeat(production.rule).and_then(|repeat| repeat.separator) {
            candidates.extend(grammar.single_tokens(separator.symbol).unwrap_or_default());
        }
        let last_index = production.rhs.len().saturating_sub(1);
        if last_index > 0
            && !production.is_left_recursive()
            && grammar.is_named(production.rule)
            && pairs.iter().all(|&(_, close)| close != last_index)
        {
            candidates.extend(token_at(last_index));
        }
        for token in candidates.into_iter().filter(|&token| is_punctuation(grammar, token)) {
            separators.insert(token.0);
        }
    }

    let mut initial = sets.empty_token_set();
    for rule in grammar.named_rules() {
        initial.union_with(&sets.first[rule.0]);
    }
    let non_initial = BitSet::from_members(bnf.token_count, 0..bnf.token_count).difference(&initial);
    closing.intersect_with(&non_initial);
    [
        (TokenFlag::Operator, find_binary_operators(grammar, sets, &components)),
        (TokenFlag::OpeningDelimiter, opening),
        (TokenFlag::Separator, separators.difference(&closing)),
        (TokenFlag::ClosingDelimiter, closing),
        (TokenFlag::NonInitial, non_initial),
    ]
}

/// Returns the tokens `op`, other than `,` and `;`, in a production `e = e op operand` or in a repeated
/// group `(op operand)*`. `operand` must be in the same strongly connected component as the production.
fn find_binary_operators(grammar: &Grammar, sets: &GrammarSets, components: &[usize]) -> BitSet {
    let repeated_rules = grammar.bnf.rule_ids().filter_map(|rule| grammar.repeat(rule)?.item.symbol.rule());
    let repeated_groups = BitSet::from_members(
        grammar.rules.len(),
        repeated_rules.filter(|&rule| !grammar.is_named(rule)).map(|rule| rule.0),
    );
    let mut operators = sets.empty_token_set();
    for production in &grammar.bnf.productions {
        let suffix = match production.rhs.as_slice() {
            [_, rest @ ..] if production.is_left_recursive() => rest,
            rhs if repeated_groups.contains(production.rule.0) => rhs,
            _ => continue,
        };
        if let [operator, operand] = suffix
            && let Symbol::Rule(operand_rule) = operand.symbol
            && components[operand_rule.0] == components[production.rule.0]
            && let Some(tokens) = grammar.single_tokens(operator.symbol)
        {
            for token in tokens.into_iter().filter(|&token| !is_comma_or_semicolon(grammar, token)) {
                operators.insert(token.0);
            }
        }
    }
    operators
}

fn is_punctuation(grammar: &Grammar, token: TokenId) -> bool {
    grammar[token].literal.as_ref().is_some_and(|text| !text.contains(char::is_alphanumeric))
}

fn is_comma_or_semicolon(grammar: &Grammar, token: TokenId) -> bool {
    matches!(grammar[token].literal.as_deref(), Some("," | ";"))
}
