//! Builds a tree by interpreting the LR tables: for the command, for external lexers, and for any input
//! with errors.

use super::TreeBuilder;
use crate::lexer::{Origin, Token, TokenPredicate};
use crate::lr::{ParseStep, Stepper, StopReason};
use crate::parser::TreeSink;
use crate::recovery::{self, ParseInput, Recovery, StopCondition, panic_mode};
use crate::span::content_start;
use crate::tables::{END, LrTables};
use crate::tree::{ElementClass, Tree};
use crate::{Error, Errors, Span};
use alloc::{vec, vec::Vec};

/// `Ok` while the parser can take more tokens.
type ParseStatus<'a> = Result<(), StopReason<'a>>;

/// Finds the syntax errors of an input, and the tokens to parse.
type Recover = for<'a> fn(&'a ParseInput<'a>, StopCondition<'a>) -> Recovery;
/// Parses the tokens that a `Recover` has returned.
type ParseTokens = for<'a> fn(&mut TreeParser<'a, true>, &[Token]) -> ParseStatus<'a>;

impl ParseInput<'_> {
    /// Returns the tree of the text, with any syntax errors repaired.
    pub fn build_tree(&self) -> Tree {
        let mut parser = TreeParser::<true>::new(self, None);
        if parser.try_parse_directly() {
            parser.builder.finish(self, Vec::new(), true)
        } else {
            self.build_repaired_tree(None)
        }
    }

    /// Returns whether the grammar's own lexer and its tables accept the text.
    pub fn is_valid(&self) -> bool {
        match self.definition.lr.glr {
            None => TreeParser::<false>::new(self, None).try_parse_directly(),
            Some(_) => self.clone().with_max_errors(1).build_tree_in_panic_mode(None).errors.is_empty(),
        }
    }

    /// Returns the errors of `build_tree`, if possible without building a tree.
    pub fn collect_errors(&self) -> Errors {
        let is_valid = TreeParser::<false>::new(self, None).try_parse_directly();
        if is_valid { Errors::default() } else { self.build_repaired_tree(None).errors }
    }

    /// Builds the tree from the repaired tokens. `depth_error` is the `TooDeep` error with which a generated
    /// parser has stopped, if any.
    pub(super) fn build_repaired_tree(&self, depth_error: Option<Error>) -> Tree {
        self.build_tree_with_errors(depth_error, recovery::recover, |parser, tokens| {
            parser.parse_repaired(tokens)
        })
    }

    /// Does the same as `build_repaired_tree` by panic mode, for `#[recovery(panic)]`.
    pub(super) fn build_tree_in_panic_mode(&self, depth_error: Option<Error>) -> Tree {
        self.build_tree_with_errors(depth_error, panic_mode::recover_until, |parser, tokens| {
            parser.parse_in_panic_mode(tokens)
        })
    }

    fn build_tree_with_errors(
        &self,
        depth_error: Option<Error>,
        recover: Recover,
        parse: ParseTokens,
    ) -> Tree {
        if let Some(error) = self.check_size() {
            let mut empty = self.clone();
            empty.text = "";
            return TreeBuilder::default().finish(&empty, vec![error], false);
        }
        let create_parser = || TreeParser::<true>::new(self, depth_error.as_ref().map(Error::span));
        let is_too_deep = |tokens: &[Token]| {
            let mut parser = create_parser();
            parse(&mut parser, tokens).is_err() && parser.too_deep_at.is_some()
        };
        let Recovery { tokens, mut errors, .. } = recover(self, StopCondition::new(&is_too_deep));
        let mut parser = create_parser();
        let status = parse(&mut parser, &tokens);
        if let Some(span) = parser.too_deep_at {
            self.report_too_deep(&mut errors, span);
        }
        if let Some(rule_and_offset) = parser.step_limit_exceeded_at {
            self.report_step_limit(&mut errors, rule_and_offset);
        }
        parser.builder.finish(self, errors, status == Err(StopReason::Accepted))
    }
}

/// The data that a `TreeParser` keeps for each frame of the LR stack.
#[derive(Clone, Copy, Default)]
struct TreeFrame {
    checkpoint: usize,
    depth: usize,
}

/// Replaces the top `count` of `frames` by one for `state`, and returns its nesting depth.
#[inline(always)]
fn replace_frames(
    frames: &mut Vec<TreeFrame>,
    tables: &LrTables<'_>,
    count: usize,
    state: u16,
    checkpoint: usize,
) -> usize {
    frames.truncate(frames.len() - count);
    let depth =
        tables.nesting_depth(state, |distance| Some(frames.get(frames.len().checked_sub(distance)?)?.depth));
    frames.push(TreeFrame { checkpoint, depth });
    depth
}

/// Passes the steps of a `Stepper` to a `TreeBuilder`, and enforces `max_depth`. Unless `BUILDS_TREE`, it
/// only recognizes the text.
struct TreeParser<'a, const BUILDS_TREE: bool> {
    input: &'a ParseInput<'a>,
    stepper: Stepper<'a>,
    frames: Vec<TreeFrame>,
    builder: TreeBuilder,
    /// The token at which a generated parser exceeded its depth limit. It replaces `max_depth`.
    known_too_deep_at: Option<Span>,
    /// The token at which this parser exceeded the depth limit.
    too_deep_at: Option<Span>,
    /// The rule and the offset at which the GLR step limit was exceeded.
    step_limit_exceeded_at: Option<(&'a str, usize)>,
}

impl<'a, const BUILDS_TREE: bool> TreeParser<'a, BUILDS_TREE> {
    fn new(input: &'a ParseInput<'a>, known_too_deep_at: Option<Span>) -> Self {
        Self {
            input,
            stepper: input.create_stepper(),
            frames: vec![TreeFrame::default()],
            builder: TreeBuilder::new(if BUILDS_TREE && !input.is_too_large() { input.text } else { "" }, 0),
            known_too_deep_at,
            too_deep_at: None,
            step_limit_exceeded_at: None,
        }
    }

    /// Parses directly from the lexer, and returns whether the text is accepted. It returns false for GLR
    /// and for external tokens, which need a token buffer.
    fn try_parse_directly(&mut self) -> bool {
        self.input.external_tokens.is_none()
            && self.input.definition.lr.glr.is_none()
            && !self.input.is_too_large()
            && self.lex_and_parse() == Err(StopReason::Accepted)
    }

    fn lex_and_parse(&mut self) -> ParseStatus<'a> {
        let mut lexer = self.input.create_lexer();
        let mut previous_end = content_start(self.input.text);
        loop {
            let accepts = &mut |kind| self.stepper.accepts_token(kind);
            let (start, (kind, end)) = lexer.next_in_context(previous_end, accepts, |_, (kind, end)| {
                if BUILDS_TREE {
                    self.builder.push_trivia(kind, end)
                }
            });
            self.push_token(kind, Origin::Input, Span { start, end }, &[])?;
            previous_end = end;
        }
    }

    /// Parses the output of recovery. Each run of deleted tokens becomes one error node.
    fn parse_repaired(&mut self, tokens: &[Token]) -> ParseStatus<'a> {
        let first_skip = self.input.definition.first_skip;
        // Only GLR looks ahead in the tokens.
        let mut parsed_tokens: Vec<Token> = Vec::new();
        if self.input.definition.lr.glr.is_some() {
            parsed_tokens.extend(
                tokens.iter().filter(|token| token.origin != Origin::Removed && token.kind < first_skip),
            );
        }
        let mut suffixes = (0..).map(|start: usize| parsed_tokens.get(start..).unwrap_or_default());
        let mut next_suffix = || suffixes.next().unwrap_or_default();
        // Inserted tokens are parsed directly before the next token of the input.
        let mut inserted = Vec::new();
        for run in
            tokens.chunk_by(|left, right| left.origin == Origin::Removed && right.origin == Origin::Removed)
        {
            let token = run[0];
            let span = token.span();
            if matches!(token.origin, Origin::Implied | Origin::Guessed) {
                inserted.push(token);
                continue;
            }
            self.builder.push_gap(span.start);
            if token.origin == Origin::Removed {
                self.builder.push_pending(ElementClass::Error, 0, run[run.len() - 1].span().end);
            } else if token.kind >= first_skip {
                self.builder.push_trivia(token.kind, span.end);
            } else {
                for token in inserted.drain(..) {
                    self.push_token(token.kind, token.origin, span, next_suffix())?;
                }
                if self.is_known_too_deep(span) {
                    self.too_deep_at = Some(span);
                    break;
                }
                self.push_token_or_recover(token, next_suffix())?;
            }
        }
        Err(StopReason::Rejected)
    }

    fn is_known_too_deep(&self, span: Span) -> bool {
        self.known_too_deep_at.is_some_and(|limit| limit.start <= span.start)
    }

    /// Parses the output of `panic_mode::recover`.
    fn parse_in_panic_mode(&mut self, tokens: &[Token]) -> ParseStatus<'a> {
        let first_skip = self.input.definition.first_skip;
        let parsed_tokens: Vec<Token> =
            tokens.iter().filter(|token| token.kind < first_skip).copied().collect();
        let mut remaining = &parsed_tokens[..];
        for token in tokens {
            self.builder.push_gap(token.span().start);
            if token.kind >= first_skip {
                self.builder.push_trivia(token.kind, token.span().end);
            } else {
                self.push_token_in_panic_mode(remaining)?;
                remaining = &remaining[1..];
            }
        }
        Err(StopReason::Rejected)
    }

    /// Shifts the first of the `remaining` tokens, if need be after popping to a GOTO, or else skips it.
    fn push_token_in_panic_mode(&mut self, remaining: &[Token]) -> ParseStatus<'a> {
        let token = remaining[0];
        let span = token.span();
        if self.is_known_too_deep(span) {
            self.too_deep_at = Some(span);
        }
        let status = self.push_token_or_recover(token, remaining);
        if status != Err(StopReason::Rejected) || self.too_deep_at.is_some() {
            return status;
        }
        if span.start < span.end {
            self.builder.push_error(span.end, false);
        }
        if token.kind == END { status } else { Ok(()) }
    }

    /// Parses the input token `token`. If it is rejected and not `Removed`, pops to a GOTO after which it is valid.
    fn push_token_or_recover(&mut self, token: Token, remaining: &[Token]) -> ParseStatus<'a> {
        let definition = self.input.definition;
        let status = self.push_token(token.kind, Origin::Input, token.span(), remaining);
        if status != Err(StopReason::Rejected)
            || self.too_deep_at.is_some()
            || token.origin == Origin::Removed
        {
            return status;
        }
        let Some((popped, rule, state)) = self.stepper.recover(token.kind) else { return status };
        let first_popped = self.frames.get(self.frames.len() - popped);
        let checkpoint = first_popped.map_or_else(|| self.builder.checkpoint(), |frame| frame.checkpoint);
        self.builder.finish_named_node(definition, rule, checkpoint);
        replace_frames(&mut self.frames, &definition.lr, popped, state, checkpoint);
        self.push_token(token.kind, Origin::Input, token.span(), remaining)
    }

    /// Parses one token. For GLR lookahead, `remaining` has that token and all after it.
    #[inline(always)]
    fn push_token(&mut self, kind: u16, origin: Origin, span: Span, remaining: &[Token]) -> ParseStatus<'a> {
        let Self { input, frames, builder, too_deep_at, .. } = self;
        let tables = &input.definition.lr;
        let max_depth = if self.known_too_deep_at.is_some() { usize::MAX } else { input.max_depth };
        let on_step = |step| {
            let (state, length, checkpoint) = match step {
                _ if too_deep_at.is_some() => return,
                ParseStep::Accept | ParseStep::GlrLookahead { .. } => return,
                ParseStep::Shift { state, .. } => (state, 0, builder.checkpoint()),
                ParseStep::Reduce { production, state } => {
                    let (rule, length) = tables.production(production);
                    let first = frames.get(frames.len() - length);
                    let checkpoint = first.map_or(builder.checkpoint(), |frame| frame.checkpoint);
                    if BUILDS_TREE {
                        let checkpoint_at = |distance: usize| frames[frames.len() - 1 - distance].checkpoint;
                        builder.finish_inlined_nodes(tables, production, checkpoint_at);
                        builder.finish_named_node(input.definition, rule, checkpoint);
                    }
                    (state, length, checkpoint)
                }
            };
            if replace_frames(frames, tables, length, state, checkpoint) > max_depth {
                *too_deep_at = Some(span);
            } else if BUILDS_TREE && let ParseStep::Shift { kind, .. } = step {
                if origin != Origin::Input {
                    builder.push_missing(kind);
                } else if input.definition.layout.is_some() && span.start == input.text.len() {
                    builder.push_final_layout(kind);
                } else {
                    builder.push_token(kind, span.end);
                }
            }
        };
        let peek = &mut |distance: usize, _: TokenPredicate<'_>| {
            remaining.get(distance).map_or(END, |token| token.kind)
        };
        let status = self.stepper.push_token(kind, peek, on_step);
        if let Err(StopReason::StepLimitExceeded(rule, distance)) = status {
            let offset = remaining.get(distance).map_or(span, |token| token.span()).start;
            self.step_limit_exceeded_at = Some((rule, offset));
        }
        if self.too_deep_at.is_some() { Err(StopReason::Rejected) } else { status }
    }
}
