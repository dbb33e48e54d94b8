//! Builds example sentences, and runs the LR table on them, so that a lint reports only a confirmed loss.

use crate::analysis::ShortestSentences;
use crate::grammar::{Bnf, END, Grammar, Pattern, ProductionId, RuleId, SymbolRef, TokenId};
use crate::lr::{LrTable, StateId};
use crate::parser_spec::ParserSpec;
use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

/// The number of parser actions that one `Recognizer` performs at most.
const MAX_STEPS: usize = 50_000;
/// The limit on the tokens by which a sentence represents one symbol.
const MAX_SYMBOL_TOKENS: usize = 32;

/// The state of the parser and the lexer between two tokens.
#[derive(Clone)]
pub struct Configuration {
    /// The GLR stacks. Never empty.
    stacks: BTreeSet<Vec<StateId>>,
    /// The stack of lexer modes. Never empty.
    modes: Vec<usize>,
}

impl Configuration {
    /// Returns the index of the active lexer mode.
    pub fn mode(&self) -> usize {
        self.modes[self.modes.len() - 1]
    }
}

/// A short sentence around one occurrence of a symbol.
pub struct Sentence {
    pub prefix: Vec<TokenId>,
    /// The configuration after `prefix`.
    pub configuration: Configuration,
    /// The tokens after the occurrence.
    pub suffix: Vec<TokenId>,
}

/// A GLR recognizer with a step limit.
pub struct Recognizer<'a> {
    grammar: &'a Grammar,
    /// The productions of the augmented grammar.
    bnf: &'a Bnf,
    table: &'a LrTable,
    shortest: ShortestSentences<'a>,
    /// The occurrence through which a breadth-first search first reaches each rule. `None` for a start rule.
    parents: BTreeMap<RuleId, Option<(ProductionId, usize)>>,
    step_count: Cell<usize>,
}

impl<'a> Recognizer<'a> {
    /// Creates a recognizer for the table of `spec`.
    pub fn new(grammar: &'a Grammar, spec: &'a ParserSpec<'a>) -> Self {
        let bnf = &spec.lr.augmented.bnf;
        Self {
            grammar,
            bnf,
            table: spec.table,
            shortest: ShortestSentences::new(bnf),
            parents: bnf.find_parents(&bnf.start_rules),
            step_count: Cell::new(0),
        }
    }

    /// Returns true if the step limit is reached. Every token then counts as rejected.
    pub fn is_exhausted(&self) -> bool {
        self.step_count.get() > MAX_STEPS
    }

    /// Builds a sentence around the symbol at `index` in `production`, if the parser accepts its prefix.
    pub fn build_sentence(&self, production: ProductionId, index: usize) -> Option<Sentence> {
        let derive = |symbols: &[SymbolRef]| -> Vec<TokenId> {
            symbols.iter().flat_map(|item| self.shortest.sentence(item.symbol, MAX_SYMBOL_TOKENS)).collect()
        };
        let mut prefix = VecDeque::new();
        let mut suffix = Vec::new();
        let mut rule = self.bnf[production].rule;
        let mut occurrence = Some((production, index));
        while !self.is_exhausted()
            && let Some((production, index)) = occurrence
        {
            self.step_count.update(|count| count + 1);
            let rhs = &self.bnf[production].rhs;
            for token in derive(&rhs[..index]).into_iter().rev() {
                prefix.push_front(token);
            }
            suffix.extend(derive(&rhs[index + 1..]));
            rule = self.bnf[production].rule;
            occurrence = *self.parents.get(&rule)?;
        }
        let start_index = self.bnf.start_rules.iter().position(|&start| start == rule)?;
        let mut configuration = Configuration {
            stacks: BTreeSet::from([vec![StateId(start_index)]]),
            modes: vec![self.grammar[self.grammar.bnf.start_rules[start_index]].start_mode],
        };
        for &token in &prefix {
            configuration = self.shift_token(&configuration, token)?;
        }
        Some(Sentence { prefix: prefix.into(), configuration, suffix })
    }

    /// Returns true if the parser accepts `token` in `configuration`.
    pub fn accepts_token(&self, configuration: &Configuration, token: TokenId) -> bool {
        !self.advance_stacks(configuration, token).is_empty()
    }

    /// Returns the configuration after `token`, or `None` if the parser rejects it.
    pub fn shift_token(&self, configuration: &Configuration, token: TokenId) -> Option<Configuration> {
        let stacks = self.advance_stacks(configuration, token);
        if stacks.is_empty() {
            return None;
        }
        let mut modes = configuration.modes.clone();
        let is_active = |pattern: &&Pattern| pattern.token == token && pattern.mode == configuration.mode();
        if let Some(pattern) = self.grammar.patterns.iter().find(is_active) {
            pattern.apply_mode_changes(&mut modes);
        }
        Some(Configuration { stacks, modes })
    }

    /// Returns the stacks after all reductions on `token` and its shift, or for `END` those that accept.
    fn advance_stacks(&self, configuration: &Configuration, token: TokenId) -> BTreeSet<Vec<StateId>> {
        let automaton = &self.table.automaton;
        let mut worklist: Vec<Vec<StateId>> = configuration.stacks.iter().cloned().collect();
        let mut advanced = BTreeSet::new();
        while !self.is_exhausted()
            && let Some(stack) = worklist.pop()
        {
            self.step_count.update(|count| count + 1 + stack.len() / 64);
            let state = stack[stack.len() - 1];
            let row = &self.table[state];
            if row.shifts.contains(token.0)
                && let Some(target) = automaton[state].target(token.0)
            {
                advanced.insert([&stack[..], &[target]].concat());
            }
            let reductions = automaton[state].reductions.iter().zip(&row.lookaheads);
            for (&id, _) in reductions.filter(|(_, lookahead)| lookahead.contains(token.0)) {
                let production = &self.bnf[id];
                let base = &stack[..stack.len() - production.rhs.len()];
                match automaton[base[base.len() - 1]].target(self.bnf.token_count + production.rule.0) {
                    Some(target) => worklist.push([base, &[target]].concat()),
                    // Only an augmented start rule has no goto.
                    None => advanced.extend((token == END).then(|| stack.clone())),
                }
            }
        }
        advanced
    }
}
