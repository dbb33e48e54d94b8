//! The LL(1) parse table, and the table-driven predictive parser that traces it.

use super::TraceState;
use grammar_core::analysis::{GrammarSets, ll1};
use grammar_core::diagnostics::SpanId;
use grammar_core::grammar::{END, Grammar, ProductionId, ProductionOrigin, RuleId, Symbol, SymbolRef};
use grammar_core::ll::{Block, BlockEnd, DescentPlan, Step};
use grammar_core::util::BitSet;
use std::collections::BTreeSet;

/// A cell of the LL(1) table.
pub enum Entry {
    /// The productions to predict. More than one is a conflict.
    Predict(Vec<ProductionId>),
    /// An error on a token in the FOLLOW set of the rule.
    Sync,
    /// Any other error.
    Blank,
}

/// The LL(1) table of a grammar, stored as the director set of each production.
pub struct Table<'a> {
    grammar: &'a Grammar,
    sets: &'a GrammarSets,
    director_sets: Vec<Vec<BitSet>>,
}

impl<'a> Table<'a> {
    pub fn new(grammar: &'a Grammar, sets: &'a GrammarSets) -> Self {
        let director_sets =
            grammar.bnf.rule_ids().map(|rule| ll1::compute_director_sets(grammar, sets, rule)).collect();
        Self { grammar, sets, director_sets }
    }

    /// Returns the cell for `rule` and the lookahead `token`.
    pub fn entry(&self, rule: RuleId, token: usize) -> Entry {
        let alternatives = self.grammar.bnf.rules[rule.0].iter().zip(&self.director_sets[rule.0]);
        let productions: Vec<ProductionId> = alternatives
            .filter(|(_, director_set)| director_set.contains(token))
            .map(|(&id, _)| id)
            .collect();
        if !productions.is_empty() {
            Entry::Predict(productions)
        } else if self.sets.follow[rule.0].contains(token) {
            Entry::Sync
        } else {
            Entry::Blank
        }
    }

    /// Adds the FIRST set of `symbol` to `tokens`, and returns whether `symbol` is nullable.
    fn add_first(&self, symbol: Symbol, tokens: &mut BitSet) -> bool {
        self.sets.add_first(&[SymbolRef::new(symbol, SpanId::default())], tokens)
    }
}

/// The symbols that a descent plan expands in place, as it does inline rules. The generated parser makes no
/// decision for such a symbol alone, but one for the whole rest of the rule that contains it.
#[derive(Default)]
struct Expansions {
    /// Each as the rule that is planned, a production that its plan contains, and an index in that production.
    symbols: BTreeSet<(RuleId, ProductionId, usize)>,
}

impl Expansions {
    fn new(plan: &DescentPlan) -> Self {
        let mut expansions = Self::default();
        for (&owner, rule_plan) in plan {
            expansions.visit_block(owner, &rule_plan.body);
        }
        expansions
    }

    fn visit_block(&mut self, owner: RuleId, block: &Block) {
        for (step, _) in &block.steps {
            if let Step::Build(origin) = step {
                self.visit_origin(owner, origin);
            }
        }
        match &block.end {
            BlockEnd::Done => {}
            BlockEnd::Choice(choice) => choice.arms.iter().for_each(|(_, arm)| self.visit_block(owner, arm)),
            BlockEnd::TailCall { derivation: origin, .. } => self.visit_origin(owner, origin),
        }
    }

    fn visit_origin(&mut self, owner: RuleId, origin: &ProductionOrigin) {
        let ProductionOrigin::Alternative(production, children) = origin else { return };
        for (index, child) in children.iter().enumerate().filter(|(_, child)| child.alternative().is_some()) {
            self.symbols.insert((owner, *production, index));
            self.visit_origin(owner, child);
        }
    }
}

/// A symbol on the parse stack.
struct StackEntry {
    symbol: Symbol,
    /// The tree node that becomes its parent.
    parent: Option<usize>,
    /// If the symbol is expanded in place: the rule that contains it, and the stack height below that rule.
    expanded_in: Option<(RuleId, usize)>,
    /// The tokens that are valid while this entry is on top: the runtime's `Synch::follow` for those above it.
    expected: BitSet,
    /// The tokens that this entry or one below it awaits, and `END`: the runtime's `Synch::stop`.
    awaited: BitSet,
}

/// A move of the parser.
enum Move {
    Accept,
    Match,
    Predict(ProductionId),
    /// Error recovery: pushes the start rule on the empty stack.
    Restart,
    /// Error recovery: skips the lookahead.
    Scan,
    /// Error recovery: pops the stack down to this height.
    Pop(usize),
}

/// The predictive parser.
struct Parser<'a> {
    table: &'a Table<'a>,
    /// `Some` to recover with the synch sets of the generated parser, `None` with the table's sync cells.
    expansions: Option<Expansions>,
    stack: Vec<StackEntry>,
    /// The set of only `END`, which the empty stack expects and awaits.
    end_set: BitSet,
}

impl Parser<'_> {
    /// Returns the tokens that the stack can match next.
    fn expected(&self) -> &BitSet {
        self.stack.last().map_or(&self.end_set, |entry| &entry.expected)
    }

    /// Returns the tokens that the lowest `height` entries await.
    fn awaited_below(&self, height: usize) -> &BitSet {
        self.stack[..height].last().map_or(&self.end_set, |entry| &entry.awaited)
    }

    /// Returns true if the plan of `owner` expands the symbol at `index` of `production` in place.
    fn is_expanded(&self, owner: RuleId, production: ProductionId, index: usize) -> bool {
        self.expansions
            .as_ref()
            .is_some_and(|expansions| expansions.symbols.contains(&(owner, production, index)))
    }

    /// Adds the tokens that `symbol` awaits to `tokens`: its FIRST set and, if it is expanded in `owner`, the
    /// tokens that the symbols of its alternatives await.
    fn add_awaited(&self, symbol: Symbol, owner: Option<RuleId>, tokens: &mut BitSet) {
        self.table.add_first(symbol, tokens);
        let (Symbol::Rule(rule), Some(owner)) = (symbol, owner) else { return };
        let bnf = &self.table.grammar.bnf;
        for &production in &bnf.rules[rule.0] {
            for (index, inner) in bnf[production].symbols().enumerate() {
                self.add_awaited(inner, self.is_expanded(owner, production, index).then_some(owner), tokens);
            }
        }
    }

    /// Pushes `symbol`, and computes its sets from those of the entry below.
    fn push(&mut self, symbol: Symbol, parent: Option<usize>, expanded_in: Option<(RuleId, usize)>) {
        let mut expected = self.table.sets.empty_token_set();
        if self.table.add_first(symbol, &mut expected) {
            expected.union_with(self.expected());
        }
        let mut awaited = self.awaited_below(self.stack.len()).clone();
        self.add_awaited(symbol, expanded_in.map(|(owner, _)| owner), &mut awaited);
        self.stack.push(StackEntry { symbol, parent, expanded_in, expected, awaited });
    }

    /// Returns the move on the lookahead `token`. `may_restart` is false if the last restart was at this token.
    fn select_move(&self, token: usize, may_restart: bool) -> Move {
        let (bnf, sets) = (&self.table.grammar.bnf, self.table.sets);
        let Some(top) = self.stack.last() else {
            return if token == END.0 {
                Move::Accept
            } else if may_restart && sets.first[bnf.start_rules[0].0].contains(token) {
                Move::Restart
            } else {
                Move::Scan
            };
        };
        let uses_synch_sets = self.expansions.is_some();
        let is_sync_cell = match top.symbol {
            Symbol::Token(expected) if expected.0 == token => return Move::Match,
            Symbol::Token(_) => true,
            Symbol::Rule(rule) => match (&bnf.rules[rule.0][..], self.table.entry(rule, token)) {
                (&[only], _) if top.expanded_in.is_some() => return Move::Predict(only),
                // The generated parser predicts an empty alternative only on a token that is valid after it.
                (_, Entry::Predict(productions)) if !uses_synch_sets || top.expected.contains(token) => {
                    return Move::Predict(productions[0]);
                }
                (_, entry) => matches!(entry, Entry::Sync),
            },
        };
        let height = top.expanded_in.map_or(self.stack.len() - 1, |(_, height)| height);
        let stops = if uses_synch_sets { self.awaited_below(height).contains(token) } else { is_sync_cell };
        if stops || token == END.0 { Move::Pop(height) } else { Move::Scan }
    }

    /// Replaces the rule on top of the stack by the symbols of `production`, as children of a new tree node.
    fn predict(&mut self, production: ProductionId, state: &mut TraceState<'_>) {
        let Some(top) = self.stack.pop() else { return };
        let bnf = &self.table.grammar.bnf;
        let rule = bnf[production].rule;
        let node = state.forest.add_rule(rule);
        state.forest.attach(top.parent, node);
        let (owner, height) = top.expanded_in.unwrap_or((rule, self.stack.len()));
        for (index, symbol) in bnf[production].symbols().enumerate().rev() {
            self.push(
                symbol,
                Some(node),
                self.is_expanded(owner, production, index).then_some((owner, height)),
            );
        }
    }

    /// Adds the row for `next_move` on the lookahead `token` to the trace.
    fn record_move(&self, next_move: &Move, token: usize, state: &mut TraceState<'_>) {
        let names = state.naming;
        let symbols = self.stack.iter().map(|entry| names.symbol_name(entry.symbol).into());
        state.record_step(["$".into()].into_iter().chain(symbols), || match next_move {
            Move::Accept => "accept".into(),
            Move::Match => format!("match {}", names.tokens[token]),
            Move::Predict(id) => {
                format!("{}: {}", names.production_numbers[id.0], names.format_production(*id))
            }
            Move::Restart => "error: restart".into(),
            Move::Scan => "error: scan".into(),
            Move::Pop(_) => "error: pop".into(),
        });
    }
}

/// Parses the tokens of `state` with `table`, and recovers from errors in panic mode.
///
/// With the `plan` of a generated parser, it scans to the synch sets that the rule functions pass down, and so
/// reports the errors of that parser. Without one it follows the textbook: a sync cell or a mismatched token
/// pops, and a blank cell scans.
pub fn parse(state: &mut TraceState<'_>, table: &Table<'_>, plan: Option<&DescentPlan>) {
    let start = Symbol::Rule(table.grammar.bnf.start_rules[0]);
    let end_set = BitSet::from_members(table.grammar.bnf.token_count, [END.0]);
    let mut parser = Parser { table, expansions: plan.map(Expansions::new), stack: Vec::new(), end_set };
    parser.push(start, None, None);
    // The valid tokens after the last match.
    let mut expected = parser.expected().clone();
    let mut restart_index: Option<usize> = None;
    loop {
        let token = state.resolve_lookahead_kind(|kind| expected.contains(kind));
        let next_move = parser.select_move(token, restart_index != Some(state.token_index));
        if matches!(next_move, Move::Restart | Move::Scan | Move::Pop(_)) {
            state.report_error(&expected);
        }
        parser.record_move(&next_move, token, state);
        match next_move {
            Move::Accept => return,
            Move::Match => {
                let leaf = state.consume_token(token);
                state.forest.attach(parser.stack.pop().and_then(|entry| entry.parent), leaf);
                expected.clone_from(parser.expected());
            }
            Move::Predict(production) => {
                state.derivation.push(state.naming.production_numbers[production.0] as u32);
                parser.predict(production, state);
            }
            Move::Restart => {
                restart_index = Some(state.token_index);
                parser.push(start, None, None);
            }
            Move::Scan => state.token_index += 1,
            Move::Pop(height) => parser.stack.truncate(height),
        }
    }
}
