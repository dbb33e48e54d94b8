//! Interprets recursive-descent plans as the generated code would, for many more grammars than rustc could
//! compile.

use crate::parse_tables::{build_interpreters, load_if_valid, summarize_tree};
use crate::random_grammar::{Features, RandomGrammar};
use crate::{scale_to_run, seeded_rngs};
use grammar_core::grammar::{
    Algorithm, Associativity, Precedence, ProductionOrigin, RuleId, RuleKind, Symbol, SymbolRef, TokenId,
};
use grammar_core::ll;
use grammar_core::ll::{Block, BlockEnd, DescentPlan, Step};
use grammar_core::select::Analysis;

/// The state of a parse. Each parsing method returns `None` at a syntax error.
struct PlanInterpreter<'a> {
    analysis: &'a Analysis<'a>,
    plan: &'a DescentPlan,
    tokens: Vec<usize>,
    position: usize,
    reductions: String,
}

/// A pending tail call: the production to reduce after it, and its precedence.
type Tail<'a> = (&'a ProductionOrigin, Option<Precedence>);

impl<'a> PlanInterpreter<'a> {
    fn is_at(&self, symbol: SymbolRef) -> bool {
        self.analysis.sets.can_start_with(&[symbol], self.tokens[self.position])
    }

    fn record_reduction(&mut self, derivation: &ProductionOrigin) {
        let grammar = self.analysis.grammar;
        let rule = grammar.bnf[derivation.alternative().unwrap()].rule;
        self.reductions.extend(grammar.is_named(rule).then(|| format!("r{} ", rule.0)));
    }

    /// Runs the steps of `block`. Returns the tail call that it ends in, if any.
    fn run_block(&mut self, block: &'a Block) -> Option<Option<Tail<'a>>> {
        for (step, _) in &block.steps {
            match step {
                Step::Symbol(symbol) => self.parse_symbol(*symbol)?,
                Step::Build(derivation) => self.record_reduction(derivation),
                Step::Resume(rule) => self.parse_rule(*rule, true)?,
            }
        }
        match &block.end {
            BlockEnd::Done => Some(None),
            BlockEnd::TailCall { derivation, precedence } => Some(Some((derivation, *precedence))),
            BlockEnd::Choice(choice) => {
                let token = self.tokens[self.position];
                if !choice.continuation.nullable && !choice.continuation.first.contains(token) {
                    return None;
                }
                self.run_block(
                    &choice.arms.iter().find(|arm| arm.0.contains(token)).or(choice.arms.last())?.1,
                )
            }
        }
    }

    fn parse_symbol(&mut self, symbol: SymbolRef) -> Option<()> {
        let Symbol::Rule(rule) = symbol.symbol else { return self.is_at(symbol).then(|| self.position += 1) };
        match &self.analysis.grammar[rule].kind {
            RuleKind::Optional(item) if self.is_at(*item) => self.parse_symbol(*item)?,
            RuleKind::Optional(_) => {}
            RuleKind::Repeat(repeat) => {
                let mut has_next_item = repeat.at_least_one || self.is_at(repeat.item);
                while has_next_item {
                    self.parse_symbol(repeat.item)?;
                    has_next_item = self.is_at(SymbolRef::new(Symbol::Rule(repeat.tail), symbol.span));
                    repeat
                        .separator
                        .filter(|_| has_next_item)
                        .map_or(Some(()), |separator| self.parse_symbol(separator))?;
                    has_next_item &= !repeat.trailing || self.is_at(repeat.item);
                }
            }
            _ => self.parse_rule(rule, false)?,
        }
        Some(())
    }

    /// Parses `rule` by precedence climbing. If `is_resumed`, its first operand is already parsed.
    fn parse_rule(&mut self, rule: RuleId, is_resumed: bool) -> Option<()> {
        let plan = &self.plan[&rule];
        let mut pending = Vec::<Tail<'_>>::new();
        let mut next = (!is_resumed).then_some(&plan.body);
        loop {
            if let Some(tail) = next.map_or(Some(None), |block| self.run_block(block))? {
                pending.push(tail);
                next = Some(&plan.body);
                continue;
            }
            let token = self.tokens[self.position];
            let binding = ll::right_binding_power(pending.last().and_then(|tail| tail.1));
            let operators = plan.operator_loop.as_ref().filter(|operators| operators.tokens.contains(token));
            let precedence =
                operators.and_then(|operators| operators.precedences.get(&TokenId(token)).copied());
            if precedence.is_some_and(|precedence| {
                ll::left_binding_power(precedence) == binding
                    && precedence.associativity == Associativity::None
            }) {
                return None;
            }
            next = operators
                .filter(|_| precedence.is_none_or(|precedence| ll::left_binding_power(precedence) > binding))
                .map(|operators| &operators.block);
            if next.is_none() {
                let Some((derivation, _)) = pending.pop() else { return Some(()) };
                self.record_reduction(derivation);
            }
        }
    }
}

#[test]
fn descent_plan_reduces_like_the_lr1_table() {
    let mut plan_count = 0;
    for (case, mut rng) in seeded_rngs(4000).enumerate() {
        let random_grammar = RandomGrammar::random(
            &mut rng,
            [Features::Disambiguation, Features::Disambiguation, Features::Ebnf][case % 3],
        );
        let Some(loaded) = load_if_valid(&random_grammar) else { continue };
        let grammar = loaded.grammar.as_ref().unwrap();
        let analysis = Analysis::new(grammar);
        let Some(plan) = &analysis.build_parser(Algorithm::Descent).ok().and_then(|spec| spec.plan) else {
            continue;
        };
        let (_, interpreter) = build_interpreters(&loaded).pop().unwrap();
        for input in random_grammar.to_bnf().generate_inputs(&mut rng, 20) {
            let parse_input = interpreter.input(&input);
            let tokens =
                parse_input.collect_tokens(false).iter().map(|token| usize::from(token.kind)).collect();
            let mut plan_interpreter =
                PlanInterpreter { analysis: &analysis, plan, tokens, position: 0, reductions: String::new() };
            let is_accepted = plan_interpreter.parse_rule(RuleId(0), false).is_some()
                && plan_interpreter.position + 1 == plan_interpreter.tokens.len();
            let expected = summarize_tree(&parse_input.build_tree(), &input);
            let rules = || expected.split_whitespace().map(|node| format!("{} ", &node[..2])).collect();
            let actual = if is_accepted {
                plan_interpreter.reductions
            } else {
                format!("error at {}", plan_interpreter.position)
            };
            assert_eq!(
                actual,
                expected.split_once(',').map_or_else(rules, |(error, _)| error.to_owned()),
                "{input:?}\n{}",
                random_grammar.to_source()
            );
        }
        plan_count += 1;
    }
    assert!(plan_count > scale_to_run(500), "{plan_count}");
}
