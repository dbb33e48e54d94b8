//! Enumerates the parse trees of a grammar by trying every split, in the order of `#[ordered]`. Ignores
//! precedence and `#[greedy]`, and requires a grammar in which no rule derives itself.

use crate::random_grammar::{RandomGrammar, Term};
use std::collections::BTreeMap;
use std::ops::Range;

/// The maximum number of trees that are kept for one token range.
const MAX_TREES: usize = 400;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tree {
    /// The choices in pre-order, each as its rank (the lowest wins) and its rule.
    pub choices: Vec<(usize, usize)>,
    /// Each node as its rule and token range, in post-order.
    pub nodes: Vec<(usize, usize, usize)>,
    pub text: String,
}

impl Tree {
    fn choice(chosen: usize, rule: usize) -> Self {
        Self { choices: vec![(chosen, rule)], ..Self::default() }
    }

    fn concatenate(&self, next: &Self) -> Self {
        Self {
            choices: [&self.choices[..], &next.choices].concat(),
            nodes: [&self.nodes[..], &next.nodes].concat(),
            text: format!("{}{}", self.text, next.text),
        }
    }

    /// Returns the rule of the first choice that differs between `self` and `other`.
    pub fn find_diverging_rule(&self, other: &Self) -> Option<usize> {
        self.choices.iter().zip(&other.choices).find(|(left, right)| left != right).map(|(left, _)| left.1)
    }
}

/// Returns the trees of `tokens`. The first is the one that `#[ordered]` selects.
pub fn enumerate_trees(random_grammar: &RandomGrammar, tokens: &[char]) -> Vec<Tree> {
    Forest::new(random_grammar, Some(tokens)).derive_rule(0, 0..tokens.len())
}

/// Returns those results of `list_sentences` that have several trees.
pub fn find_ambiguities(
    random_grammar: &RandomGrammar,
    start: usize,
    max_length: usize,
) -> impl Iterator<Item = Vec<Tree>> {
    list_sentences(random_grammar, start, max_length).filter(|trees| trees.len() > 1)
}

/// Returns the trees of each sentence of the rule `start`, shortest first, up to `max_length`
/// tokens. Stops after the first length at which `MAX_TREES` is exceeded.
pub fn list_sentences(
    random_grammar: &RandomGrammar,
    start: usize,
    max_length: usize,
) -> impl Iterator<Item = Vec<Tree>> {
    let mut forest = Forest::new(random_grammar, None);
    let by_length = (0..=max_length)
        .map_while(move |length| (!forest.is_truncated).then(|| forest.derive_rule(start, 0..length)));
    by_length.flat_map(|trees| {
        let mut sentences = BTreeMap::<String, Vec<Tree>>::new();
        trees.into_iter().for_each(|tree| sentences.entry(tree.text.clone()).or_default().push(tree));
        sentences.into_values()
    })
}

/// A grammar element (see `memoize`), and the start and end of a token range.
type MemoKey = ((*const Term, usize), usize, usize);

struct Forest<'a> {
    random_grammar: &'a RandomGrammar,
    /// The input, or `None` to enumerate the trees of all inputs.
    input: Option<&'a [char]>,
    nullable: Vec<bool>,
    memo: BTreeMap<MemoKey, Vec<Tree>>,
    is_truncated: bool,
}

impl<'a> Forest<'a> {
    fn new(random_grammar: &'a RandomGrammar, input: Option<&'a [char]>) -> Self {
        let nullable = vec![false; random_grammar.rules.len()];
        let mut forest = Self { random_grammar, input, nullable, memo: BTreeMap::new(), is_truncated: false };
        for _ in &random_grammar.rules {
            let is_nullable = |rule: &Vec<Vec<Term>>| rule.iter().any(|terms| forest.is_nullable(terms));
            forest.nullable = random_grammar.rules.iter().map(is_nullable).collect();
        }
        forest
    }

    fn is_nullable(&self, terms: &[Term]) -> bool {
        terms.iter().all(|term| match term {
            Term::Token(_) => false,
            Term::Rule(rule) => self.nullable[*rule],
            Term::Group(alternatives) => alternatives.iter().any(|terms| self.is_nullable(terms)),
            Term::Optional(_) | Term::Repeat { at_least_one: false, .. } => true,
            Term::Repeat { item, .. } | Term::Greedy(item) | Term::Lazy(item) => {
                self.is_nullable(std::slice::from_ref(item))
            }
        })
    }

    fn truncate_trees(&mut self, mut trees: Vec<Tree>) -> Vec<Tree> {
        trees.sort();
        self.is_truncated |= trees.len() > MAX_TREES;
        trees.truncate(MAX_TREES);
        trees
    }

    /// Returns the concatenation of each tree of `firsts` with each of `seconds`.
    fn product(&mut self, firsts: &[Tree], seconds: &[Tree]) -> Vec<Tree> {
        let pairs = firsts.iter().flat_map(|first| seconds.iter().map(|second| first.concatenate(second)));
        self.truncate_trees(pairs.take(MAX_TREES + 1).collect())
    }

    fn derive_rule(&mut self, rule: usize, span: Range<usize>) -> Vec<Tree> {
        let unfinished = self.derive_left_recursive(rule, span);
        self.product(&unfinished, &[Tree::choice(usize::MAX, rule)])
    }

    /// Returns the trees of `rule` without the final choice to stop. A left-recursive alternative counts as
    /// one more iteration after another alternative.
    fn derive_left_recursive(&mut self, rule: usize, span: Range<usize>) -> Vec<Tree> {
        self.memoize((std::ptr::null(), rule), span.clone(), |forest| {
            forest.compute_left_recursive_trees(rule, span)
        })
    }

    fn compute_left_recursive_trees(&mut self, rule: usize, span: Range<usize>) -> Vec<Tree> {
        let mut trees = Vec::new();
        for (index, terms) in self.random_grammar.rules[rule].iter().enumerate() {
            let chosen = [Tree::choice(index, rule)];
            if !matches!(terms.first(), Some(Term::Rule(first)) if *first == rule) {
                let children = self.derive_sequence(terms, rule, span.clone());
                trees.extend(self.product(&chosen, &children));
                continue;
            }
            for middle in span.clone() {
                let before = self.derive_left_recursive(rule, span.start..middle);
                if !before.is_empty() {
                    let rest = self.derive_sequence(&terms[1..], rule, middle..span.end);
                    let rest = self.product(&chosen, &rest);
                    trees.extend(self.product(&before, &rest));
                }
            }
        }
        trees.iter_mut().for_each(|tree| tree.nodes.push((rule, span.start, span.end)));
        trees
    }

    fn derive_sequence(&mut self, terms: &[Term], owner: usize, span: Range<usize>) -> Vec<Tree> {
        if terms.is_empty() {
            return span.is_empty().then(Tree::default).into_iter().collect();
        }
        self.memoize((terms.as_ptr(), terms.len()), span.clone(), |forest| {
            forest.derive_splits(terms, owner, span)
        })
    }

    fn derive_splits(&mut self, terms: &[Term], owner: usize, span: Range<usize>) -> Vec<Tree> {
        let first = &terms[0];
        let rest = &terms[1..];
        let mut trees = Vec::new();
        for middle in span.start..=span.end {
            if middle == span.start && !self.is_nullable(&terms[..1])
                || middle == span.end && !self.is_nullable(rest)
            {
                continue;
            }
            let firsts = self.derive_term(first, false, owner, span.start..middle);
            if !firsts.is_empty() {
                let rests = self.derive_sequence(rest, owner, middle..span.end);
                trees.extend(self.product(&firsts, &rests));
            }
        }
        trees
    }

    fn derive_term(&mut self, term: &Term, is_lazy: bool, owner: usize, span: Range<usize>) -> Vec<Tree> {
        if span.is_empty() && !self.is_nullable(std::slice::from_ref(term)) {
            return Vec::new();
        }
        let [take, stop] = [is_lazy, !is_lazy].map(|loses| Tree::choice(usize::from(loses), owner));
        match term {
            Term::Token(token) => self.derive_token(*token, span),
            Term::Rule(rule) => self.derive_rule(*rule, span),
            Term::Greedy(inner) => self.derive_term(inner, false, owner, span),
            Term::Lazy(inner) => self.derive_term(inner, true, owner, span),
            Term::Group(alternatives) => {
                let mut trees = Vec::new();
                for (index, terms) in alternatives.iter().enumerate() {
                    let children = self.derive_sequence(terms, owner, span.clone());
                    trees.extend(self.product(&[Tree::choice(index, owner)], &children));
                }
                self.truncate_trees(trees)
            }
            Term::Optional(_) | Term::Repeat { at_least_one: false, .. } if span.is_empty() => vec![stop],
            Term::Optional(item) => {
                let items = self.derive_term(item, false, owner, span);
                self.product(&[take], &items)
            }
            Term::Repeat { item, separator, at_least_one, trailing } => {
                let list = List { item, separator: *separator, trailing: *trailing, take, stop, owner };
                let items = self.derive_list(&list, span);
                if *at_least_one { items } else { self.product(&[list.take], &items) }
            }
        }
    }

    /// Returns the trees of one item followed by the choice whether to continue.
    fn derive_list(&mut self, list: &List<'_>, span: Range<usize>) -> Vec<Tree> {
        self.memoize((std::ptr::from_ref(list.item), 0), span.clone(), |forest| {
            let lasts = forest.derive_term(list.item, false, list.owner, span.clone());
            let mut trees = forest.product(&lasts, std::slice::from_ref(&list.stop));
            for middle in span.clone() {
                let firsts = forest.derive_term(list.item, false, list.owner, span.start..middle);
                if !firsts.is_empty() {
                    let rests = forest.derive_list_tail(list, middle..span.end);
                    let rests = forest.product(std::slice::from_ref(&list.take), &rests);
                    trees.extend(forest.product(&firsts, &rests));
                }
            }
            trees
        })
    }

    fn derive_list_tail(&mut self, list: &List<'_>, span: Range<usize>) -> Vec<Tree> {
        let Some(separator) = list.separator else { return self.derive_list(list, span) };
        let mut before = self.derive_token(separator, span.start..span.start + 1);
        let rest = span.start + 1..span.end;
        if list.trailing {
            before = self.product(
                &before,
                std::slice::from_ref(if rest.is_empty() { &list.stop } else { &list.take }),
            );
        }
        if list.trailing && rest.is_empty() {
            return before;
        }
        let items = self.derive_list(list, rest);
        self.product(&before, &items)
    }

    fn derive_token(&self, token: char, span: Range<usize>) -> Vec<Tree> {
        let is_match = span.len() == 1 && self.input.is_none_or(|input| input[span.start] == token);
        is_match.then(|| Tree { text: token.to_string(), ..Tree::default() }).into_iter().collect()
    }

    /// Returns the cached result of `list`. `terms` identifies a sequence by its address and length, a list
    /// item by its address and 0, or a rule by null and its index.
    fn memoize(
        &mut self,
        terms: (*const Term, usize),
        span: Range<usize>,
        list: impl FnOnce(&mut Self) -> Vec<Tree>,
    ) -> Vec<Tree> {
        let key = (terms, span.start, span.end);
        if !self.memo.contains_key(&key) {
            let trees = list(self);
            let trees = self.truncate_trees(trees);
            self.memo.insert(key, trees);
        }
        self.memo[&key].clone()
    }
}

struct List<'a> {
    item: &'a Term,
    separator: Option<char>,
    trailing: bool,
    take: Tree,
    stop: Tree,
    owner: usize,
}
