//! Proposes the precedence lines that the operators of a rule lack, in their conventional order.

use super::Reporter;
use crate::ambiguity::{ConflictGroup, PairSelection, derives_by_unit_productions};
use crate::diagnostics::{Edit, Help, HelpKind};
use crate::grammar::{
    Algorithm, Associativity, Grammar, Precedence, Production, ProductionId, RuleId, Symbol, TokenId,
};
use crate::lr::{Conflict, LrTables, RemainingActions};
use crate::select::Analysis;
use crate::util::ident::{Namespace, to_snake_case};
use std::collections::BTreeMap;

/// The infix operators of each conventional level, from the lowest precedence. A "level" in this module
/// is an index into this array, and a "rank" is an index into the grammar's precedence lines.
const CONVENTIONAL_LEVELS: [&str; 12] = [
    "= := += -= -> => ?",
    "|| or",
    "&& and",
    "== != ~= <> < <= > >=",
    "|",
    "&",
    "<< >>",
    "",
    "+ -",
    "* / % // div mod",
    "",
    "^ **",
];
/// The level of assignments, and of long prefix forms such as lambdas.
const LOWEST: usize = 0;
/// The level of infix operators that are not listed.
const OTHER_INFIX: usize = 7;
const PREFIX: usize = 10;
const POWER: usize = 11;
const POSTFIX: usize = CONVENTIONAL_LEVELS.len();

/// What gets a precedence.
enum PrecedenceTarget {
    Token(TokenId),
    /// An alternative, by `#[prec]` with this name.
    Alternative(ProductionId, String),
}

/// Where a level goes among the grammar's precedence lines.
#[derive(Clone, Copy)]
enum LinePosition {
    /// In the line of this rank.
    Existing(usize),
    /// In a new line before the line of this rank, or at the end if there is none.
    Before(usize),
}

/// The precedences to add to a grammar.
#[derive(Default)]
struct PrecedenceProposal {
    targets_by_level: BTreeMap<usize, Vec<PrecedenceTarget>>,
}

impl PrecedenceProposal {
    /// Proposes a level for each operator production without a precedence, in `rule` and in the rules that
    /// it derives by unit productions.
    fn new(grammar: &Grammar, rule: RuleId) -> Self {
        let token_names = grammar.tokens.iter().filter_map(|token| token.name.as_ref());
        let mut names = Namespace::with_reserved(grammar.bnf.names.iter().chain(token_names));
        let starts_with_operand = |production: &Production| {
            production.rhs.first().is_some_and(|first| first.symbol == Symbol::Rule(rule))
        };
        let is_operand_form = |&member: &RuleId| {
            member == rule || !grammar[member].is_inline && derives_by_unit_productions(grammar, rule, member)
        };
        let mut productions: Vec<(ProductionId, Production)> = Vec::new();
        for &id in
            grammar.named_rules().filter(is_operand_form).flat_map(|member| &grammar.bnf.rules[member.0])
        {
            let expansions = grammar.expand_inline_rules(&grammar.bnf[id]);
            productions.extend(expansions.into_iter().map(|expansion| (id, expansion)));
        }
        // A token that is both infix and prefix gets the infix level.
        productions.sort_by_key(|(_, production)| !starts_with_operand(production));
        let mut proposal = Self::default();
        for (id, production) in productions {
            let has_left_operand = starts_with_operand(&production);
            let has_right_operand = grammar.can_end_with(&production.rhs, rule);
            if !has_left_operand && !has_right_operand || grammar.production_precedence(&production).is_some()
            {
                continue;
            }
            let operators =
                production.rhs.iter().find_map(|symbol_ref| grammar.single_tokens(symbol_ref.symbol));
            let is_single_operator =
                production.rhs.len() == 1 + usize::from(has_left_operand) + usize::from(has_right_operand);
            let choose_level = |token: Option<TokenId>| match (has_left_operand, has_right_operand) {
                (true, true) => token.map_or(POSTFIX, |token| conventional_level(grammar, token)),
                (true, false) => POSTFIX,
                _ if is_single_operator => PREFIX,
                _ => LOWEST,
            };
            // An operator in a rule of its own can only have the precedence of its token.
            let prefers_token = is_single_operator || has_left_operand && production.rule != rule;
            if let Some(tokens) = &operators
                && prefers_token
                && !tokens.iter().any(|&token| proposal.has_token(token))
            {
                for &token in tokens {
                    proposal.add_target(choose_level(Some(token)), PrecedenceTarget::Token(token));
                }
            } else if !proposal.has_alternative(id) {
                let token = operators.map(|tokens| tokens[0]);
                let stem = match token {
                    Some(token) => grammar.format_symbol(Symbol::Token(token)),
                    None => grammar.bnf.names[rule.0].clone(),
                };
                let fixity = if has_left_operand { "INFIX" } else { "PREFIX" };
                let name = names.allocate(&format!("{fixity}_{}", to_snake_case(&stem).to_uppercase()));
                proposal.add_target(choose_level(token), PrecedenceTarget::Alternative(id, name.to_string()));
            }
        }
        proposal
    }

    fn has_token(&self, token: TokenId) -> bool {
        let mut targets = self.targets_by_level.values().flatten();
        targets.any(|target| matches!(target, PrecedenceTarget::Token(other) if *other == token))
    }

    fn has_alternative(&self, id: ProductionId) -> bool {
        let mut targets = self.targets_by_level.values().flatten();
        targets.any(|target| matches!(target, PrecedenceTarget::Alternative(other, _) if *other == id))
    }

    fn add_target(&mut self, level: usize, target: PrecedenceTarget) {
        self.targets_by_level.entry(level).or_default().push(target);
    }

    /// Removes each proposed `#[prec]` that would change the resolution of no conflict.
    fn remove_unused_attributes(&mut self, grammar: &Grammar) {
        let is_attribute = |target: &PrecedenceTarget| matches!(target, PrecedenceTarget::Alternative(..));
        if !self.targets_by_level.values().flatten().any(is_attribute) {
            return;
        }
        let complete = self.apply_to(grammar);
        let Ok(tables) = LrTables::without_inlining(&complete) else { return };
        let list_actions = |tables: &LrTables| -> Vec<RemainingActions> {
            tables.lalr().conflicts.iter().map(Conflict::remaining_actions).collect()
        };
        let expected = list_actions(&tables);
        let is_used = |target: &PrecedenceTarget| {
            let PrecedenceTarget::Alternative(id, _) = target else { return true };
            let mut reduced = complete.clone();
            reduced.bnf.productions[id.0].precedence = None;
            !LrTables::without_inlining(&reduced).is_ok_and(|tables| list_actions(&tables) == expected)
        };
        self.targets_by_level.retain(|_, targets| {
            targets.retain(is_used);
            !targets.is_empty()
        });
    }

    /// Returns a copy of `grammar` that has the proposed precedences.
    fn apply_to(&self, grammar: &Grammar) -> Grammar {
        // Existing ranks are spread out, so that every level has a free rank before each of them.
        const STRIDE: usize = POSTFIX + 2;
        let spread_rank = |rank: usize| STRIDE * rank + STRIDE - 1;
        let mut modified = grammar.clone();
        let of_tokens = modified.tokens.iter_mut().map(|token| &mut token.precedence);
        let of_productions = modified.bnf.productions.iter_mut().map(|production| &mut production.precedence);
        for precedence in of_tokens.chain(of_productions).flatten() {
            precedence.rank = spread_rank(precedence.rank);
        }
        for (&level, targets) in &self.targets_by_level {
            let precedence = match find_position(grammar, level) {
                LinePosition::Existing(rank) => {
                    let mut precedences = modified.tokens.iter().filter_map(|token| token.precedence);
                    precedences.find(|precedence| precedence.rank == spread_rank(rank))
                }
                LinePosition::Before(rank) => Some(Precedence {
                    rank: STRIDE * rank + level,
                    associativity: conventional_associativity(level),
                }),
            };
            for target in targets {
                match target {
                    PrecedenceTarget::Token(token) => modified.tokens[token.0].precedence = precedence,
                    PrecedenceTarget::Alternative(id, _) => {
                        modified.bnf.productions[id.0].precedence = precedence
                    }
                }
            }
        }
        modified
    }

    /// Returns the fix, whose message shows all precedence lines as they would be. If the grammar has none,
    /// they are inserted before `rule`.
    fn to_fix(&self, grammar: &Grammar, rule: RuleId) -> Help {
        let existing = &grammar.precedence_lines;
        // The key is a rank and a level, so a new line sorts before the existing line of its rank.
        let mut lines: BTreeMap<(usize, usize), String> =
            existing.iter().enumerate().map(|(rank, line)| ((rank, usize::MAX), line.text.clone())).collect();
        let mut attribute_lines = String::new();
        let mut edits = Vec::new();
        for (&level, targets) in &self.targets_by_level {
            let mut names = String::new();
            for target in targets {
                match target {
                    PrecedenceTarget::Token(token) => names += &format!(" {}", grammar[*token]),
                    PrecedenceTarget::Alternative(id, name) => {
                        let production = &grammar.bnf[*id];
                        let rhs = grammar.format_rhs(&production.rhs);
                        attribute_lines += &format!("\nand write `#[prec({name})] {rhs}`");
                        edits.push(Edit::InsertBefore(production.span, format!("#[prec({name})] ")));
                        names += &format!(" {name}");
                    }
                }
            }
            let keyword = conventional_associativity(level).keyword();
            let position = find_position(grammar, level);
            edits.push(match (position, existing.last()) {
                (LinePosition::Existing(rank), _) if let Some(line) = existing.get(rank) => {
                    Edit::InsertAfter(line.last_term_span, names.clone())
                }
                (LinePosition::Before(rank), _) if let Some(line) = existing.get(rank) => {
                    Edit::InsertBefore(line.span, format!("{keyword}{names};\n"))
                }
                // The span of a line excludes its `;`.
                (_, Some(last)) => Edit::InsertAfter(last.span, format!(";\n{keyword}{names}")),
                (_, None) => Edit::InsertBefore(grammar[rule].item_span, format!("{keyword}{names};\n")),
            });
            let key = match position {
                LinePosition::Existing(rank) => (rank, usize::MAX),
                LinePosition::Before(rank) => (rank, level),
            };
            *lines.entry(key).or_insert_with(|| keyword.into()) += &names;
        }
        // The members of the last line come before the lines after it, which are inserted at the same offset.
        edits.sort_by_key(|edit| matches!(edit, Edit::InsertAfter(_, text) if text.starts_with(';')));
        let lines: String = lines.values().map(|line| format!("\n  {line};")).collect();
        let action =
            if existing.is_empty() { "add precedence lines" } else { "make the precedence lines these" };
        let mut message = format!("{action}, lowest precedence first:{lines}{attribute_lines}");
        if !existing.is_empty() {
            message += "\nthe order is a guess from the usual meaning of the operators";
        }
        Help::new(HelpKind::NativeSyntax, message).with_edits(edits)
    }
}

/// Returns the position of `level`, inferred from the conventional levels of the tokens in the existing lines.
fn find_position(grammar: &Grammar, level: usize) -> LinePosition {
    let ranks_and_levels: Vec<(usize, usize)> = grammar
        .tokens
        .iter()
        .enumerate()
        .filter_map(|(id, token)| Some((token.precedence?.rank, conventional_level(grammar, TokenId(id)))))
        .filter(|&(_, other)| other != OTHER_INFIX)
        .collect();
    if let Some(&(rank, _)) = ranks_and_levels.iter().find(|&&(_, other)| other == level) {
        return LinePosition::Existing(rank);
    }
    if level == LOWEST {
        return LinePosition::Before(0);
    }
    let higher = ranks_and_levels.iter().filter(|&&(_, other)| other > level).map(|&(rank, _)| rank).min();
    // The lines may not follow the convention. Then the new one goes above every lower level.
    let above_lower =
        ranks_and_levels.iter().filter(|&&(_, other)| other < level).map(|&(rank, _)| rank + 1).max();
    let higher = higher.map(|rank| rank.max(above_lower.unwrap_or(0)));
    let after_lower = ranks_and_levels.iter().map(|&(rank, _)| rank + 1).max().filter(|_| level < PREFIX);
    let postfix = if level < POSTFIX { find_postfix_rank(grammar) } else { None };
    let rank = higher.or(after_lower).into_iter().chain(postfix).min();
    LinePosition::Before(rank.unwrap_or(grammar.precedence_lines.len()))
}

/// Returns the lowest rank of a postfix operator that is above the ranks of all infix operators.
fn find_postfix_rank(grammar: &Grammar) -> Option<usize> {
    let mut max_infix_rank = None;
    let mut postfix_ranks = Vec::new();
    for production in grammar.to_inlined_bnf().productions {
        if let [first, operator, ..] = production.rhs[..]
            && let Some(operand) = first.symbol.rule()
            && derives_by_unit_productions(grammar, operand, production.rule)
            && let Some(tokens) = grammar.single_tokens(operator.symbol)
        {
            let ranks = tokens
                .iter()
                .filter_map(|&token| Some(production.precedence.or(grammar[token].precedence)?.rank));
            if grammar.can_end_with(&production.rhs, operand) {
                max_infix_rank = max_infix_rank.max(ranks.max());
            } else {
                postfix_ranks.extend(ranks);
            }
        }
    }
    postfix_ranks.into_iter().filter(|&rank| Some(rank) > max_infix_rank).min()
}

/// Returns the level of `token` as an infix operator.
fn conventional_level(grammar: &Grammar, token: TokenId) -> usize {
    let text = grammar[token].literal.as_deref().unwrap_or_default().to_lowercase();
    CONVENTIONAL_LEVELS
        .iter()
        .position(|operators| operators.split_whitespace().any(|operator| operator == text))
        .unwrap_or(OTHER_INFIX)
}

fn conventional_associativity(level: usize) -> Associativity {
    if matches!(level, LOWEST | PREFIX | POWER) { Associativity::Right } else { Associativity::Left }
}

impl Reporter<'_> {
    /// Returns the precedence lines for the operators of `rule`, if they resolve every conflict of `group`.
    pub(super) fn find_precedence_fix(&self, rule: RuleId, group: &ConflictGroup) -> Option<Help> {
        let mut proposal = PrecedenceProposal::new(self.grammar, rule);
        proposal.remove_unused_attributes(self.grammar);
        if proposal.targets_by_level.is_empty() {
            return None;
        }
        let modified = proposal.apply_to(self.grammar);
        let analysis = Analysis::new(&modified);
        let context = analysis.glr_context()?;
        let remaining = context.group_conflicts(&context.table.unresolved_conflicts(), PairSelection::First);
        let is_unresolved = remaining
            .iter()
            .any(|other| other.cause == group.cause && other.tokens.intersects(&group.tokens));
        (!is_unresolved).then(|| proposal.to_fix(self.grammar, rule))
    }

    /// Suggests `descent` with precedence lines for the operators of `rule`, which `ll1` rejects, if the
    /// grammar needs both and then builds.
    pub(super) fn suggest_descent_with_precedence(&self, rule: RuleId) -> Option<Help> {
        let proposal = PrecedenceProposal::new(self.grammar, rule);
        if self.other_parser() == Some(Algorithm::Descent) || proposal.targets_by_level.is_empty() {
            return None;
        }
        Analysis::new(&proposal.apply_to(self.grammar)).build_parser(Algorithm::Descent).ok()?;
        let message =
            format!("use `#[parser(descent)]`, and {}", proposal.to_fix(self.grammar, rule).message);
        Some(Help::new(HelpKind::NativeSyntax, message))
    }
}
