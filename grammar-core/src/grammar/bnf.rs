//! BNF productions, each of which records how it was derived from the alternatives in the source.

use super::{Precedence, ProductionId, RuleId, TokenId};
use crate::diagnostics::SpanId;
use crate::util::{BitSet, graph};
use std::collections::{BTreeMap, VecDeque};
use std::ops::Index;

/// A terminal or a nonterminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Symbol {
    Token(TokenId),
    Rule(RuleId),
}

impl Symbol {
    /// Returns the rule, or `None` for a token.
    pub fn rule(self) -> Option<RuleId> {
        if let Self::Rule(rule) = self { Some(rule) } else { None }
    }

    /// Returns the token, or `None` for a rule.
    pub fn token(self) -> Option<TokenId> {
        if let Self::Token(token) = self { Some(token) } else { None }
    }
}

/// One occurrence of a symbol in a right-hand side.
#[derive(Clone, Copy, Debug)]
pub struct SymbolRef {
    pub symbol: Symbol,
    pub span: SpanId,
    /// The span of its binding, or else `span`. A fix inserts an attribute before it.
    pub head_span: SpanId,
    pub is_greedy: bool,
    /// Whether the alternative's action or default value takes the value of this symbol.
    pub is_value_used: bool,
    /// Whether the value is wrapped in `Spanned`, as `@` requests.
    pub is_spanned: bool,
    /// Whether the value is the token's text, even if the token has a payload.
    pub is_text: bool,
    /// In a rule whose value is a list: whether the value is a list of its items, and not one item.
    pub is_spliced: bool,
}

impl SymbolRef {
    /// Creates an occurrence without attributes, whose value is unused.
    pub fn new(symbol: Symbol, span: SpanId) -> Self {
        Self {
            symbol,
            span,
            head_span: span,
            is_greedy: false,
            is_value_used: false,
            is_spanned: false,
            is_text: false,
            is_spliced: false,
        }
    }
}

/// A tree that maps the symbols of a production, into which rules may have been inlined, back to the
/// source alternatives. It determines how the production's value is computed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ProductionOrigin {
    /// One symbol of the right-hand side.
    Symbol,
    /// A production of `Grammar::bnf`, with a child for each of its symbols.
    Alternative(ProductionId, Vec<ProductionOrigin>),
    /// The complete value of a repeat, from the given number of symbols: 0 for an empty list, 1 for its
    /// items, or 2 for its items and a trailing separator.
    List(RuleId, usize),
    /// The items of a repeat, from the given number of symbols: the first item alone, or the earlier
    /// items, the separator if there is one, and the next item.
    Items(RuleId, usize),
}

impl ProductionOrigin {
    /// Returns the number of right-hand side symbols that this tree covers.
    pub fn symbol_count(&self) -> usize {
        match self {
            Self::Symbol => 1,
            Self::Alternative(_, children) => children.iter().map(Self::symbol_count).sum(),
            Self::List(_, count) | Self::Items(_, count) => *count,
        }
    }

    /// Returns the source alternative at the root of this tree, if the root is one.
    pub fn alternative(&self) -> Option<ProductionId> {
        if let Self::Alternative(id, _) = self { Some(*id) } else { None }
    }

    /// Replaces the leaf that covers the symbol at `index` with `replacement`.
    pub fn replace_symbol(&mut self, mut index: usize, replacement: &Self) {
        let Self::Alternative(_, children) = self else {
            *self = replacement.clone();
            return;
        };
        for child in children {
            let symbol_count = child.symbol_count();
            if index < symbol_count {
                child.replace_symbol(index, replacement);
                return;
            }
            index -= symbol_count;
        }
    }
}

/// `rule = rhs`
#[derive(Clone, Debug)]
pub struct Production {
    pub rule: RuleId,
    pub rhs: Vec<SymbolRef>,
    pub span: SpanId,
    /// The explicit precedence, from `#[prec]`.
    pub precedence: Option<Precedence>,
    pub origin: ProductionOrigin,
}

impl Production {
    /// Returns the symbols of the right-hand side.
    pub fn symbols(&self) -> impl DoubleEndedIterator<Item = Symbol> + ExactSizeIterator + Clone {
        self.rhs.iter().map(|symbol_ref| symbol_ref.symbol)
    }

    /// Returns the nonterminals of the right-hand side, each after its index.
    pub fn rhs_rules(&self) -> impl Iterator<Item = (usize, RuleId)> {
        self.symbols().enumerate().filter_map(|(index, symbol)| Some((index, symbol.rule()?)))
    }

    /// Returns true if the first symbol is the production's own rule.
    pub fn is_left_recursive(&self) -> bool {
        self.rhs.first().is_some_and(|first| first.symbol == Symbol::Rule(self.rule))
    }

    /// Returns a copy in which the right-hand side of `inner` replaces the nonterminal at `index`. The
    /// copy takes the `#[prec]` of `inner` unless it has its own.
    pub fn inline(&self, index: usize, inner: &Self) -> Self {
        let mut outer = self.clone();
        outer.rhs.splice(index..=index, inner.rhs_for_inlining(self.rhs[index]));
        outer.origin.replace_symbol(index, &inner.origin);
        outer.precedence = outer.precedence.or(inner.precedence);
        outer
    }

    /// Returns the right-hand side as it replaces `occurrence`, whose `#[greedy]` moves to the first symbol.
    pub fn rhs_for_inlining(&self, occurrence: SymbolRef) -> Vec<SymbolRef> {
        let mut rhs = self.rhs.clone();
        if let Some(first) = rhs.first_mut() {
            first.is_greedy |= occurrence.is_greedy;
        }
        rhs
    }
}

/// A context-free grammar in Backus-Naur form.
#[derive(Clone, Default)]
pub struct Bnf {
    /// The number of tokens that are not skipped.
    pub token_count: usize,
    /// The name of each rule. A synthetic rule is named by the text of its term.
    pub names: Vec<String>,
    /// The productions of each rule, in order.
    pub rules: Vec<Vec<ProductionId>>,
    pub productions: Vec<Production>,
    pub start_rules: Vec<RuleId>,
}

impl Bnf {
    /// Appends a rule without productions.
    pub fn add_rule(&mut self, name: String) -> RuleId {
        self.names.push(name);
        self.rules.push(Vec::new());
        RuleId(self.rules.len() - 1)
    }

    /// Appends `production` as the last alternative of its rule.
    pub fn add_production(&mut self, production: Production) -> ProductionId {
        let id = ProductionId(self.productions.len());
        self.rules[production.rule.0].push(id);
        self.productions.push(production);
        id
    }

    /// Returns a grammar with the same symbols and start rules, but with `productions`.
    pub fn with_productions(&self, productions: impl IntoIterator<Item = Production>) -> Self {
        let mut bnf = Self {
            token_count: self.token_count,
            names: self.names.clone(),
            rules: vec![Vec::new(); self.rules.len()],
            productions: Vec::new(),
            start_rules: self.start_rules.clone(),
        };
        for production in productions {
            bnf.add_production(production);
        }
        bnf
    }

    /// Returns a copy with only the productions that satisfy `predicate`. They are renumbered.
    pub fn filter_productions(&self, predicate: impl FnMut(&&Production) -> bool) -> Self {
        self.with_productions(self.productions.iter().filter(predicate).cloned())
    }

    /// Returns all rules in ascending order.
    pub fn rule_ids(&self) -> impl Iterator<Item = RuleId> + use<> {
        (0..self.rules.len()).map(RuleId)
    }

    /// Returns the productions of `rule`.
    pub fn alternatives(&self, rule: RuleId) -> impl Iterator<Item = &Production> + Clone {
        self.rules[rule.0].iter().map(|&production| &self[production])
    }

    /// Returns the symbol occurrences of all productions.
    pub fn symbol_refs(&self) -> impl Iterator<Item = &SymbolRef> {
        self.productions.iter().flat_map(|production| &production.rhs)
    }

    /// Computes the dependency graph, which has an edge from a rule to each nonterminal in its productions.
    pub fn compute_dependencies(&self) -> Vec<Vec<usize>> {
        let mut edges = vec![Vec::new(); self.rules.len()];
        for production in &self.productions {
            for symbol_ref in &production.rhs {
                if let Symbol::Rule(rule) = symbol_ref.symbol {
                    edges[production.rule.0].push(rule.0);
                }
            }
        }
        edges
    }

    /// Returns, for each rule that is reachable from `roots`, the production and the symbol index by which a
    /// breadth-first search first reaches it. A root has `None`.
    pub fn find_parents(&self, roots: &[RuleId]) -> BTreeMap<RuleId, Option<(ProductionId, usize)>> {
        let mut parents: BTreeMap<_, _> = roots.iter().map(|&root| (root, None)).collect();
        let mut worklist: VecDeque<RuleId> = roots.iter().copied().collect();
        while let Some(rule) = worklist.pop_front() {
            for &id in &self.rules[rule.0] {
                for (index, inner) in self[id].rhs_rules() {
                    parents.entry(inner).or_insert_with(|| {
                        worklist.push_back(inner);
                        Some((id, index))
                    });
                }
            }
        }
        parents
    }

    /// Returns the start rules and all rules that are reachable from them.
    pub fn find_reachable_rules(&self) -> BitSet {
        graph::find_reachable(&self.compute_dependencies(), self.start_rules.iter().map(|start| start.0))
    }
}

impl Index<ProductionId> for Bnf {
    type Output = Production;

    fn index(&self, production: ProductionId) -> &Production {
        &self.productions[production.0]
    }
}
