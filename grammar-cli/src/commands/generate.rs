//! `synchset generate`: prints random sentences that together use every production (production coverage).

use crate::checks::CheckResult;
use crate::formats::{END_MARKER, LoadedGrammar, is_error_token};
use crate::interpreter::Interpreter;
use crate::notes::report_shadowed_alternatives;
use crate::output::{CommandError, CommandResult, Output, join_strings};
use grammar_core::analysis::ShortestSentences;
use grammar_core::diagnostics::{SpanId, format_list};
use grammar_core::grammar::{Bnf, Grammar, MatchExtension, Pattern, ProductionId, RuleId, Symbol, TokenId};
use grammar_core::lexer::Lexer;
use grammar_core::select::Analysis;
use grammar_core::util::BitSet;
use serde_json::json;
use std::collections::{BTreeMap, BTreeSet};

/// The number of sentences without `--count`, unless coverage needs more.
const DEFAULT_COUNT: usize = 10;
/// The most derivations that are tried for one sentence, since precedence, `#[greedy]` and the lexer reject some.
const MAX_ATTEMPTS: usize = 40;
/// The most random expansions in one derivation. Each later rule expands to its shortest sentence.
const MAX_RANDOM_CHOICES: usize = 30;
/// The most tokens in one sentence.
const MAX_SENTENCE_LENGTH: usize = 100_000;

/// The SplitMix64 generator. It is defined here so that a seed gives the same sentences in every release.
struct Random(u64);

impl Random {
    /// Returns a number in `0..bound`.
    fn next_below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }
}

/// Derives sentences, and records the productions that they use.
struct Generator<'a> {
    grammar: &'a Grammar,
    /// The productions for whose tokens the command can generate text.
    bnf: &'a Bnf,
    shortest: ShortestSentences<'a>,
    lexer: &'a Lexer,
    interpreter: Option<Interpreter>,
    /// The result of `Bnf::find_parents`.
    parents: BTreeMap<RuleId, Option<(ProductionId, usize)>>,
    /// Example texts for each pattern.
    samples: BTreeMap<usize, Vec<String>>,
    /// The productions that the accepted sentences use.
    used: BitSet,
    random: Random,
}

/// Prints `count` sentences, or as many as coverage needs. The same `seed` gives the same sentences.
pub fn run(
    loaded: &LoadedGrammar,
    count: Option<usize>,
    seed: u64,
    output: &mut Output<'_>,
) -> CommandResult {
    let grammar = &loaded.with_lexer(super::require_grammar(loaded, output)?);
    let analysis = Analysis::new(grammar);
    let checked = CheckResult::new(loaded, &analysis);
    let has_text = |token: TokenId| {
        let is_scanned =
            |pattern: &Pattern| pattern.token == token && pattern.extension == MatchExtension::Scan;
        !is_error_token(grammar, token) && !grammar.patterns.iter().any(is_scanned)
    };
    // The parser accepts the sentences of a shadowed alternative, but by an earlier one.
    let shadowed_spans: BTreeSet<SpanId> =
        report_shadowed_alternatives(&analysis).iter().map(|note| note.span).collect();
    let bnf = grammar.bnf.filter_productions(|production| {
        !shadowed_spans.contains(&production.span)
            && production.symbols().filter_map(Symbol::token).all(has_text)
    });
    let shortest = ShortestSentences::new(&bnf);
    let bnf = &bnf.filter_productions(|production| {
        shortest.sequence_length(&production.rhs).is_some_and(|length| length < MAX_SENTENCE_LENGTH)
    });
    let mut generator = Generator {
        grammar,
        bnf,
        shortest: ShortestSentences::new(bnf),
        lexer: &checked.lexer,
        interpreter: checked.build_interpreter(&analysis).ok().filter(|_| !grammar.patterns.is_empty()),
        parents: bnf.find_parents(&bnf.start_rules[..1]),
        samples: BTreeMap::new(),
        used: BitSet::new(bnf.productions.len()),
        random: Random(seed),
    };
    let mut targets: Vec<ProductionId> = (0..bnf.productions.len()).map(ProductionId).collect();
    targets.retain(|&id| generator.parents.contains_key(&bnf[id].rule));
    // The sentences that give coverage come first. One of them is repeated if a later derivation fails.
    let mut sentences = Vec::new();
    for &target in &targets {
        if !generator.used.contains(target.0) && count.is_none_or(|count| sentences.len() < count) {
            sentences.extend(generator.generate_sentence(target));
        }
    }
    targets.retain(|target| generator.used.contains(target.0));
    if targets.is_empty() && count != Some(0) {
        super::report_errors(loaded, &checked.diagnostics, output);
        output.write_stderr("error: no sentence of this grammar could be generated");
        return Err(CommandError::Reported);
    }
    output.write_fragment(format_args!("{}", if output.is_json { r#"{"sentences":["# } else { "" }));
    for index in 0..count.unwrap_or(DEFAULT_COUNT).max(sentences.len()) {
        let mut sentence = sentences.get(index).cloned().unwrap_or_else(|| {
            let target = targets[generator.random.next_below(targets.len())];
            let fallback_index = generator.random.next_below(sentences.len());
            generator.generate_sentence(target).unwrap_or_else(|| sentences[fallback_index].clone())
        });
        if loaded.yacc.end_token.is_some() {
            sentence = sentence.replace(END_MARKER, "").trim_end().into();
        }
        if output.is_json {
            let separator = if index == 0 { "" } else { "," };
            output.write_fragment(format_args!("{separator}{}", json!(sentence)));
        } else {
            output.write_line(&(crate::output::escape_for_terminal(&sentence) + "\n"));
        }
        if !output.is_open() {
            break;
        }
    }
    output.write_fragment(format_args!("{}", if output.is_json { "]}\n" } else { "" }));
    report_unused_alternatives(&generator, output);
    Ok(())
}

/// Prints a note that names each alternative of a reachable rule that no sentence of `generator` uses.
fn report_unused_alternatives(generator: &Generator<'_>, output: &mut Output<'_>) {
    let Generator { grammar, bnf, used, .. } = generator;
    let used_origins: BTreeSet<ProductionId> =
        used.iter().filter_map(|index| bnf.productions[index].origin.alternative()).collect();
    let reachable = grammar.bnf.find_reachable_rules();
    let unused: Vec<String> = reachable
        .iter()
        .flat_map(|rule| &grammar.bnf.rules[rule])
        .filter(|id| !used_origins.contains(id))
        .map(|&id| format!("`{}`", grammar.format_production(&grammar.bnf[id])))
        .collect();
    if !unused.is_empty() {
        output.write_stderr(&format!(
            "note: no sentence uses {}; an alternative may need a higher --count, a `#[scan]` function, `error` or another start rule, or be shadowed",
            format_list(unused, "or")
        ));
    }
}

impl Generator<'_> {
    /// Returns a sentence that uses `target`, and that the parser accepts, if the grammar has one.
    fn generate_sentence(&mut self, target: ProductionId) -> Option<String> {
        (0..MAX_ATTEMPTS).find_map(|attempt| {
            let mut used = self.used.clone();
            let tokens = self.derive_tokens(target, attempt, &mut used)?;
            let text = self.format_tokens(&tokens)?;
            let accepts = |interpreter: &Interpreter| interpreter.input(&text).is_valid();
            if !self.interpreter.as_ref().is_none_or(accepts) {
                return None;
            }
            self.used = used;
            Some(text)
        })
    }

    /// Returns the tokens of a leftmost derivation through `target`, and adds its productions to `used`. The first
    /// attempts prefer unused productions, and a higher `attempt` makes fewer random choices.
    fn derive_tokens(
        &mut self,
        target: ProductionId,
        attempt: usize,
        used: &mut BitSet,
    ) -> Option<Vec<TokenId>> {
        let bnf = self.bnf;
        let mut path: Vec<_> =
            std::iter::successors(Some((target, usize::MAX)), |(id, _)| self.parents[&bnf[*id].rule])
                .collect();
        let mut worklist = vec![(Symbol::Rule(bnf.start_rules[0]), true)];
        let mut tokens = Vec::new();
        let mut choices = MAX_RANDOM_CHOICES >> (attempt / 6);
        while let Some((symbol, is_on_path)) = worklist.pop() {
            let Symbol::Rule(rule) = symbol else {
                tokens.extend(symbol.token());
                continue;
            };
            let ids = &bnf.rules[rule.0];
            let unused = ids.iter().copied().find(|id| attempt < 3 && !used.contains(id.0));
            let (id, path_index) = match (path.pop_if(|_| is_on_path), unused) {
                (Some(step), _) => step,
                (None, Some(unused)) => (unused, usize::MAX),
                (None, None) if choices > 0 => {
                    choices -= 1;
                    (ids[self.random.next_below(ids.len())], usize::MAX)
                }
                (None, None) => (self.shortest.production(rule)?, usize::MAX),
            };
            used.insert(id.0);
            worklist.extend(
                bnf[id].symbols().enumerate().rev().map(|(index, symbol)| (symbol, index == path_index)),
            );
            if tokens.len() + worklist.len() >= MAX_SENTENCE_LENGTH {
                return None;
            }
        }
        Some(tokens)
    }

    /// Returns a text for `tokens`. It follows the lexer's modes, and separates tokens wherever the mode skips white
    /// space. Returns `None` if a token has no pattern in its mode.
    fn format_tokens(&mut self, tokens: &[TokenId]) -> Option<String> {
        let Self { grammar, lexer, .. } = *self;
        if grammar.patterns.is_empty() || lexer.modes.len() < grammar.modes.len() {
            return Some(join_strings(tokens.iter().map(|&token| lexer.sample_text(grammar, token)), " "));
        }
        let mut text = String::new();
        let mut mode_stack: Vec<usize> = vec![grammar[grammar.bnf.start_rules[0]].start_mode];
        let mut indent_level: usize = 0;
        let mut starts_line = true;
        for &token in tokens.iter().filter(|&&token| grammar.end_token != Some(token)) {
            if let Some(layout) = grammar.layout.filter(|_| grammar.is_layout(token)) {
                match layout.indentation {
                    Some([indent, _]) if token == indent => indent_level += 1,
                    Some([_, dedent]) if token == dedent => indent_level = indent_level.saturating_sub(1),
                    _ => {
                        text.push('\n');
                        starts_line = true;
                    }
                }
                continue;
            }
            let mode = mode_stack[mode_stack.len() - 1];
            // Only a keyword is ever read as an alias.
            let is_alias = grammar[token].alias_of.is_some();
            let keyword =
                grammar.tokens.iter().position(|keyword| is_alias && keyword.fallback_token == Some(token));
            let token = keyword.map_or(token, TokenId);
            let is_skipped = |separator: &&str| {
                let winner = lexer.modes[mode].winning_pattern(separator);
                winner.is_some_and(|pattern| grammar.is_skipped(grammar.patterns[pattern].token))
            };
            if std::mem::take(&mut starts_line) {
                text += &"  ".repeat(indent_level);
            } else if !grammar[token].is_adjacent {
                text.extend([" ", "\t", "\n"].into_iter().find(is_skipped));
            }
            let pattern =
                grammar.patterns.iter().position(|pattern| pattern.token == token && pattern.mode == mode)?;
            let samples =
                self.samples.entry(pattern).or_insert_with(|| lexer.generate_samples(grammar, pattern, 8));
            text += samples.get(self.random.next_below(samples.len().max(1)))?;
            grammar.patterns[pattern].apply_mode_changes(&mut mode_stack);
        }
        Some(text)
    }
}
