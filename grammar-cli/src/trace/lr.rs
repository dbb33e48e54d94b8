//! Records the steps of the runtime's LR recognizer, and builds their tree.
//!
//! Panic mode pops to a state with a GOTO after which the lookahead is valid, and skips tokens while there is none.

use super::TraceState;
use grammar_core::diagnostics::format_list;
use grammar_core::grammar::{Bnf, END, ProductionId, ProductionOrigin, RuleId, Symbol, TokenId};
use grammar_core::lr::{Action, LrTable, StateId};
use grammar_core::parser_spec::ParserSpec;
use grammar_core::util::BitSet;
use synchset::__private::{ParseStep, Stepper, StopReason};

/// Mirrors the recognizer's stack, with a tree node for each symbol.
struct Driver<'a, 'b> {
    trace_state: &'a mut TraceState<'b>,
    bnf: &'a Bnf,
    table: &'a LrTable,
    /// The number under which `table` prints each state.
    state_numbers: &'a [usize],
    /// The frames above the initial state: a symbol, its node, and the state that it leads to.
    stack: Vec<(Symbol, usize, u16)>,
    /// The number of live GLR stacks at the last token of lookahead after a conflict.
    live_stacks: u16,
}

/// Parses the tokens of `trace_state`. For a trace, `stepper` must use tables without default reductions.
pub fn parse(
    trace_state: &mut TraceState<'_>,
    mut stepper: Stepper,
    spec: &ParserSpec<'_>,
    state_numbers: &[usize],
) {
    if trace_state.trace.is_some() {
        stepper.enable_glr_trace();
    }
    let mut driver = Driver {
        trace_state,
        bnf: &spec.lr.augmented.bnf,
        table: spec.table,
        state_numbers,
        stack: Vec::new(),
        live_stacks: 0,
    };
    while driver.push_lookahead(&mut stepper) {}
    driver.trace_state.forest.roots = driver.stack.iter().map(|frame| frame.1).collect();
}

impl Driver<'_, '_> {
    /// Pushes the lookahead, with panic-mode recovery. Returns false when the parse has ended.
    fn push_lookahead(&mut self, stepper: &mut Stepper) -> bool {
        let count = self.bnf.token_count;
        let mut accepts = |kind: usize| stepper.accepts_token(kind as u16);
        let kind = self.trace_state.resolve_lookahead_kind(&mut accepts);
        if !accepts(kind) && !self.trace_state.is_muted {
            self.trace_state
                .report_error(&BitSet::from_members(count, (0..count).filter(|&kind| accepts(kind))));
        }
        loop {
            let rest = &self.trace_state.tokens[self.trace_state.token_index..];
            let peek = &mut |distance: usize, _: &mut dyn FnMut(u16) -> bool| {
                rest.get(distance).map_or(0, |token| token.kind)
            };
            match stepper.push_token(kind as u16, peek, |step| self.apply_step(step)) {
                Ok(()) => return true,
                Err(StopReason::Accepted | StopReason::StepLimitExceeded(..)) => {}
                Err(StopReason::Rejected) => match stepper.recover(kind as u16) {
                    Some((popped, rule, state)) => {
                        let rule = RuleId(rule.into());
                        let naming = self.trace_state.naming;
                        self.record_step(|_| format!("error: pop {popped}, push {}", naming.rules[rule.0]));
                        self.reduce_frames(popped, rule, state, None);
                        continue;
                    }
                    None if kind == END.0 => self.record_step(|_| "error: stop".into()),
                    None => {
                        self.record_step(|_| "error: scan".into());
                        self.trace_state.token_index += 1;
                        return true;
                    }
                },
            }
            return false;
        }
    }

    /// Records `step`, and applies it to the mirrored stack.
    fn apply_step(&mut self, step: ParseStep) {
        match step {
            ParseStep::Accept => self.record_step(|_| "accept".into()),
            ParseStep::GlrLookahead { distance, live_stacks, dead_stacks } => {
                if distance == 0 {
                    self.record_step(Self::format_split);
                }
                if dead_stacks > 0 || distance > 0 && live_stacks != self.live_stacks {
                    self.record_step(|driver| {
                        driver.format_glr_lookahead(distance as usize, live_stacks, dead_stacks)
                    });
                }
                self.live_stacks = live_stacks;
            }
            ParseStep::Shift { kind, state } => {
                self.record_step(|driver| format!("shift {}", driver.state_numbers[usize::from(state)]));
                self.stack.push((
                    Symbol::Token(TokenId(kind.into())),
                    self.trace_state.consume_token(kind.into()),
                    state,
                ));
            }
            ParseStep::Reduce { production, state } => {
                let id = ProductionId(production.into());
                let naming = self.trace_state.naming;
                self.record_step(|_| {
                    format!("reduce {}: {}", naming.production_numbers[id.0], naming.format_production(id))
                });
                self.trace_state.derivation.push(naming.production_numbers[id.0] as u32);
                let production = &self.bnf[id];
                self.reduce_frames(production.rhs.len(), production.rule, state, Some(&production.origin));
            }
        }
    }

    /// Returns the actions of the conflict in the current state, as a trace entry.
    fn format_split(&self) -> String {
        let state = StateId(self.stack.last().map_or(0, |frame| usize::from(frame.2)));
        let naming = self.trace_state.naming;
        let token = TokenId(self.trace_state.lookahead().kind.into());
        let name = self.trace_state.grammar[token]
            .fallback_token
            .filter(|_| self.trace_state.grammar[token].has_both_interpretations);
        let format_action = |(kind, action): (TokenId, Action)| {
            let action = match action {
                Action::Shift(next) => format!("shift {}", self.state_numbers[next.0]),
                Action::Reduce(production) => format!("reduce {}", naming.production_numbers[production.0]),
                Action::Error => return None,
            };
            Some(if kind == token { action } else { format!("{action} as {}", naming.tokens[kind.0]) })
        };
        let actions = |kind| self.table.actions(state, kind).into_iter().map(move |action| (kind, action));
        let entries = [token].into_iter().chain(name).flat_map(actions).filter_map(format_action);
        format!("split: {}", format_list(entries, "or"))
    }

    /// Returns the trace entry for the GLR stacks that the token `distance` ahead rejects and keeps.
    fn format_glr_lookahead(&self, distance: usize, live_stacks: u16, dead_stacks: u16) -> String {
        let token = &self.trace_state.naming.tokens[self
            .trace_state
            .tokens
            .get(self.trace_state.token_index + distance)
            .map_or(0, |token| token.kind.into())];
        let dead = match dead_stacks {
            0 => String::new(),
            1 => "1 stack dies, ".into(),
            _ => format!("{dead_stacks} stacks die, "),
        };
        format!("look {distance} ahead, at {token}: {dead}{live_stacks} left")
    }

    /// Appends a row to the trace, if one is requested.
    fn record_step(&mut self, step: impl FnOnce(&Self) -> String) {
        if self.trace_state.trace.is_some() {
            let step = step(self);
            let naming = self.trace_state.naming;
            let format_frame = |&(symbol, _, state): &(Symbol, usize, u16)| {
                format!("{} {}", naming.symbol_name(symbol), self.state_numbers[usize::from(state)])
            };
            self.trace_state
                .record_step(["$ 0".into()].into_iter().chain(self.stack.iter().map(format_frame)), || step);
        }
    }

    /// Replaces the top `count` frames by one for `rule`, whose node has theirs as children.
    fn reduce_frames(&mut self, count: usize, rule: RuleId, state: u16, origin: Option<&ProductionOrigin>) {
        let node = self.trace_state.forest.add_rule(rule);
        let mut children = self.stack.drain(self.stack.len() - count..).map(|frame| frame.1);
        if let Some(ProductionOrigin::Alternative(_, operands)) = origin {
            operands
                .iter()
                .for_each(|operand| attach_children(self.trace_state, node, operand, &mut children));
        }
        children.for_each(|child| self.trace_state.forest.attach(Some(node), child));
        self.stack.push((Symbol::Rule(rule), node, state));
    }
}

type Nodes<'a> = &'a mut dyn Iterator<Item = usize>;

/// Attaches the children that `origin` covers to `parent`. An inlined rule gets a node of its own.
fn attach_children(
    trace_state: &mut TraceState<'_>,
    parent: usize,
    origin: &ProductionOrigin,
    children: Nodes<'_>,
) {
    let ProductionOrigin::Alternative(production, operands) = origin else {
        let covered = children.take(origin.symbol_count());
        return covered.for_each(|child| trace_state.forest.attach(Some(parent), child));
    };
    let node = trace_state.forest.add_rule(trace_state.grammar.bnf[*production].rule);
    trace_state.forest.attach(Some(parent), node);
    operands.iter().for_each(|operand| attach_children(trace_state, node, operand, children));
}
