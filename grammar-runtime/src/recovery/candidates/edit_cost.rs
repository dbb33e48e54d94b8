//! Computes the cost of inserting, deleting or replacing one token, from its neighbours and the line structure.

use super::cost::{self, cost_if};
use super::edit::{Edit, EditKind};
use crate::Span;
use crate::lexer::LexError;
use crate::recovery::simulation::lexeme::{Configuration, Gap, Lexeme};
use crate::recovery::simulation::simulator::Simulator;
use crate::span::is_word_char;
use crate::tables::token_flags::{CLOSING_DELIMITER, NON_INITIAL, OPENING_DELIMITER, OPERATOR, SEPARATOR};
use crate::tables::{END, INVALID, ParserDefinition};
use TokenClass::{Close, Keyword, Layout, Open, Operator, Other, Punctuation, Separator, Text};

/// The classes of tokens that the error model distinguishes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TokenClass {
    Layout,
    /// A token without a fixed text.
    Text,
    /// An opening delimiter that is not a keyword.
    Open,
    /// A closing delimiter.
    Close,
    Separator,
    Operator,
    Keyword,
    /// Any other literal.
    Punctuation,
    /// The start or the end of the input, or an invalid token.
    Other,
}

/// Returns the class of the token `kind`, from the flags that the grammar gives it.
pub(crate) fn classify_token(definition: &ParserDefinition, kind: u16) -> TokenClass {
    let info = definition.token(kind);
    match info.literal() {
        _ if kind <= INVALID => Other,
        _ if definition.is_layout(kind) => Layout,
        None => Text,
        Some(_) if info.has_flag(SEPARATOR) => Separator,
        Some(_) if info.has_flag(OPERATOR) => Operator,
        Some(_) if info.has_flag(CLOSING_DELIMITER) => Close,
        Some(text) if text.starts_with(is_word_char) => Keyword,
        Some(_) if info.has_flag(OPENING_DELIMITER) => Open,
        Some(_) => Punctuation,
    }
}

/// A position between two tokens at which edits are tried, with two tokens of context on each side.
pub(crate) struct EditSite {
    pub config: Configuration,
    /// The current token: the first after the position.
    pub lexeme: Lexeme,
    /// The token after `lexeme`.
    pub next: Lexeme,
    /// The classes of the two tokens before the position, of `lexeme` and of `next`.
    classes: [TokenClass; 4],
}

impl EditSite {
    pub fn new(simulator: &mut Simulator<'_>, config: &Configuration) -> Self {
        let lexeme = simulator.peek_lexeme(config);
        let next = simulator.peek_lexeme_at(&lexeme.after, None);
        let kinds = [config.previous[0].kind, config.previous[1].kind, lexeme.token.kind, next.token.kind];
        Self {
            config: *config,
            lexeme,
            next,
            classes: kinds.map(|kind| classify_token(simulator.definition, kind)),
        }
    }

    /// Creates an edit that replaces `span`, which starts at `lexeme`, and keeps the gap before it.
    pub fn create_replacement(&self, to: Configuration, span: Span, kind: EditKind) -> Edit {
        Edit { gap: self.lexeme.features.gap, ..Edit::new(&self.config, to, span, kind) }
    }

    /// Returns the span from the start of `lexeme` to the end of `next`.
    pub fn pair_span(&self) -> Span {
        Span { end: self.next.token.span().end, ..self.lexeme.token.span() }
    }

    fn is_at_line_start(&self) -> bool {
        self.lexeme.features.gap == Gap::LineBreak || self.config.last_token().is_layout
    }

    /// Returns true if `lexeme` begins a line that is indented more than the previous one.
    fn is_before_indent(&self) -> bool {
        self.lexeme.features.gap == Gap::LineBreak && self.lexeme.after.indent > self.config.cursor.indent
    }

    /// Returns the cost of inserting `kind`, and its indentation if it needs a line of its own.
    pub fn compute_insertion_cost(&self, simulator: &mut Simulator<'_>, kind: u16) -> (f32, Option<u16>) {
        let definition = simulator.definition;
        let [_, last, current, next] = self.classes;
        let is_line_end = self.lexeme.is_after_line_end();
        let is_operand = !self.is_at_line_start() && matches!(last, Operator | Punctuation | Open);
        let operand_cost = cost_if(is_operand, cost::LITERAL_AS_OPERAND);
        let cost = match classify_token(definition, kind) {
            Close => return self.compute_close_insertion_cost(simulator, kind),
            Layout => cost::MISSING_LAYOUT,
            Text | Other => cost::MISSING_TEXT,
            Separator => self.compute_separator_insertion_cost(simulator, kind),
            Open => {
                cost::MISSING_OPEN
                    + cost_if(last == Operator, cost::OPEN_AFTER_OPERATOR)
                    + cost_if(next == Close, cost::SINGLE_TOKEN_IN_DELIMITERS)
                    + cost_if(is_line_end, cost::OPEN_AT_LINE_END)
                    + cost_if(self.is_before_indent(), cost::OPEN_BEFORE_INDENT)
            }
            Operator => cost::MISSING_OPERATOR + cost_if(is_line_end, cost::OPERATOR_AT_LINE_END),
            class if definition.token(kind).has_flag(NON_INITIAL) => {
                let is_dangling = is_line_end && !self.is_before_indent() && !self.lexeme.features.is_layout;
                cost::MISSING_NON_INITIAL
                    + cost_if(class == Punctuation && is_dangling, cost::OPERATOR_AT_LINE_END)
            }
            Keyword => {
                cost::MISSING_KEYWORD + cost_if(last == Keyword, cost::KEYWORD_AFTER_KEYWORD) + operand_cost
            }
            Punctuation => cost::MISSING_PUNCTUATION + operand_cost,
        };
        (cost + self.compute_empty_item_cost(definition, kind, current), None)
    }

    /// Returns the cost of inserting the separator or terminator `kind` before the current lexeme.
    fn compute_separator_insertion_cost(&self, simulator: &mut Simulator<'_>, kind: u16) -> f32 {
        let definition = simulator.definition;
        let [_, last, current, _] = self.classes;
        let is_terminator = simulator.is_terminator(&self.config, kind);
        let mut operands =
            definition.insertable_tokens().filter(|&other| classify_token(definition, other) == Text);
        let is_empty_statement = is_terminator
            && operands.any(|operand| simulator.recognizer.accepts_token(self.config.stack, operand));
        let is_before_block = last == Close && (current == Open || self.is_before_indent());
        let context_cost = cost_if(is_before_block, cost::SEPARATOR_BEFORE_BLOCK)
            + cost_if(is_empty_statement, cost::EMPTY_STATEMENT);
        if !self.lexeme.is_after_line_end() {
            let base_cost =
                if is_terminator { cost::MISSING_TERMINATOR_IN_LINE } else { cost::MISSING_SEPARATOR };
            return context_cost + cost_if(current == Close, cost::SEPARATOR_BEFORE_CLOSE) + base_cost;
        }
        let mut separators =
            definition.insertable_tokens().filter(|&other| definition.token(other).has_flag(SEPARATOR));
        let continues_line = !self.is_before_indent()
            && !is_terminator
            && separators.any(|other| simulator.is_terminator(&self.config, other));
        // A keyword that takes no operand is a complete statement.
        let is_complete = last == Close || last == Keyword && !is_empty_statement;
        let is_after_single_token = self.config.last_token().gap == Gap::LineBreak && !is_complete;
        cost::MISSING_SEPARATOR_AT_LINE_END
            + context_cost
            + cost_if(continues_line, cost::SEPARATOR_CONTINUES_LINE)
            + cost_if(is_after_single_token, cost::SEPARATOR_AFTER_SINGLE_TOKEN)
            + cost_if(last == Keyword, cost::SEPARATOR_AFTER_KEYWORD)
    }

    /// Like `compute_insertion_cost`, for a closing delimiter. An indented block is closed on a line of its own,
    /// before the first line that is not indented.
    fn compute_close_insertion_cost(&self, simulator: &mut Simulator<'_>, kind: u16) -> (f32, Option<u16>) {
        let Self { config, lexeme, .. } = self;
        let [second_last, last, current, _] = self.classes;
        // The smallest indentation inside the block, or 0 outside of any.
        let block_indent = simulator.insert_token_with_indent(config, kind).map_or(0, |(_, indent)| indent);
        let is_in_block = block_indent > 0 && config.cursor.indent >= block_indent;
        let is_line_end = lexeme.is_after_line_end();
        let blank_line_cost = cost_if(lexeme.is_after_blank_line, cost::CLOSE_AT_BLANK_LINE);
        let end_cost = cost_if(lexeme.token.kind == END, cost::CLOSE_AT_END_OF_INPUT);
        if is_in_block
            && lexeme.features.gap == Gap::LineBreak
            && (lexeme.token.kind == END || lexeme.after.indent < block_indent)
        {
            return (cost::MISSING_CLOSE_OF_BLOCK + blank_line_cost + end_cost, Some(block_indent - 1));
        }
        let base_cost = if is_in_block && is_line_end {
            cost::MISSING_CLOSE_IN_BLOCK_AT_LINE_END + blank_line_cost
        } else if is_line_end && last == Separator {
            cost::MISSING_CLOSE_OF_UNINDENTED_BLOCK + blank_line_cost
        } else if is_in_block {
            cost::MISSING_CLOSE_IN_BLOCK
        } else if is_line_end {
            cost::MISSING_CLOSE_AT_LINE_END + cost_if(last == Open, cost::TRUNCATED_LINE) + end_cost
        } else {
            cost::MISSING_CLOSE
        };
        let is_dedented = lexeme.after.indent < config.cursor.indent;
        let context_cost = cost_if(!is_line_end && current == Operator, cost::CLOSE_BEFORE_OPERATOR)
            + cost_if(current == Open || self.is_before_indent(), cost::CLOSE_BEFORE_BLOCK)
            + cost_if(last == Close || current == Close, cost::CLOSE_NEXT_TO_CLOSE)
            + cost_if(last == Separator, cost::CLOSE_AFTER_SEPARATOR)
            + cost_if(is_dedented && current != Close, cost::CLOSE_BEFORE_DEDENT)
            + cost_if(second_last == Open, cost::SINGLE_TOKEN_IN_DELIMITERS);
        (base_cost + context_cost, None)
    }

    /// Returns `EMPTY_ITEM` if `kind`, before a token of the class `following`, creates an empty list item or an
    /// empty pair of delimiters.
    fn compute_empty_item_cost(
        &self,
        definition: &ParserDefinition,
        kind: u16,
        following: TokenClass,
    ) -> f32 {
        let is_item_start = matches!(self.classes[1], Separator | Open) || self.config.index() == 0;
        match classify_token(definition, kind) {
            Separator => cost_if(is_item_start || following == Separator, cost::EMPTY_ITEM),
            Open => cost_if(following == Close, cost::EMPTY_ITEM),
            _ => 0.0,
        }
    }

    /// Returns `TRUNCATED_LINE` if `lexeme` is the last token of a line that may just be incomplete.
    fn compute_truncated_line_cost(&self) -> f32 {
        let is_last =
            self.next.is_after_line_end() && self.next.token.kind != END && !self.is_at_line_start();
        cost_if(is_last && !matches!(self.classes[2], Separator | Close | Other), cost::TRUNCATED_LINE)
    }

    /// Returns the cost of deleting `lexeme`.
    pub fn compute_deletion_cost(&self, simulator: &Simulator<'_>) -> f32 {
        let Self { config, lexeme, next, .. } = self;
        let [_, last, current, following] = self.classes;
        let is_next_indented = next.after.indent > lexeme.after.indent;
        let is_adjacent = lexeme.features.gap == Gap::Empty;
        let is_duplicate = config.last_token().kind == lexeme.token.kind
            && config.last_token().text_hash == lexeme.features.text_hash;
        let cost = match current {
            Other if lexeme.error.is_none() => {
                let is_prefix =
                    next.features.gap == Gap::Empty && simulator.text_of(next).starts_with(is_word_char);
                if is_prefix { cost::EXTRA_INVALID_PREFIX } else { cost::EXTRA_INVALID_TEXT }
            }
            Close if self.is_at_line_start() => {
                cost::EXTRA_CLOSE_AT_LINE_START
                    + cost_if(lexeme.after.indent == config.cursor.indent, cost::EXTRA_CLOSE_WITHOUT_DEDENT)
                    + cost_if(is_next_indented, cost::EXTRA_CLOSE_BEFORE_INDENT)
                    + cost_if(lexeme.is_after_blank_line, cost::EXTRA_CLOSE_AFTER_BLANK_LINE)
            }
            _ if is_duplicate => cost::EXTRA_DUPLICATE,
            Layout => cost::EXTRA_LAYOUT,
            Close => cost::EXTRA_CLOSE + cost_if(following == Operator, cost::EXTRA_CLOSE_BEFORE_OPERATOR),
            Separator if last == Close && (following == Open || is_next_indented) => {
                cost::EXTRA_SEPARATOR_BEFORE_BLOCK
            }
            Separator if matches!(following, Separator | Close) => cost::EXTRA_TRAILING_SEPARATOR,
            Separator if last == Close && next.is_after_line_end() => cost::EXTRA_SEPARATOR_AFTER_CLOSE,
            Separator => cost::EXTRA_SEPARATOR,
            Keyword if simulator.definition.token(lexeme.token.kind).has_flag(NON_INITIAL) => {
                cost::EXTRA_NON_INITIAL_KEYWORD
            }
            Keyword => cost::EXTRA_KEYWORD,
            Open => cost::EXTRA_OPEN,
            // As in `r.`, where the name has not been typed yet.
            Punctuation if is_adjacent && matches!((last, following), (Text | Close, Separator | Close)) => {
                cost::EXTRA_POSTFIX_PUNCTUATION
            }
            Operator | Punctuation if matches!(following, Separator | Close) => {
                cost::EXTRA_DANGLING_PUNCTUATION
            }
            Operator | Punctuation if is_adjacent && matches!(last, Operator | Punctuation) => {
                cost::EXTRA_ADJACENT_PUNCTUATION
            }
            Operator | Punctuation if last == Separator && !self.is_at_line_start() => {
                cost::EXTRA_PREFIX_PUNCTUATION
            }
            Operator | Punctuation => cost::EXTRA_PUNCTUATION,
            Text | Other => cost::EXTRA_TEXT,
        };
        let is_alone = self.is_at_line_start() && next.is_after_line_end() && current != Close;
        let is_last_line = is_alone && (next.is_after_blank_line || following == Close);
        cost + self.compute_truncated_line_cost()
            + cost_if(is_alone, cost::EXTRA_LINE)
            + cost_if(is_last_line, cost::EXTRA_LAST_LINE)
    }

    /// Classifies the replacement of `lexeme` by `kind`, and returns its cost. `typo_cost` is given if `lexeme` is
    /// a typo for `kind`. Returns `None` if `lexeme` has a lexical error and was intended as another token.
    pub fn compute_substitution_cost(
        &self,
        simulator: &Simulator<'_>,
        kind: u16,
        typo_cost: Option<f32>,
    ) -> Option<(EditKind, f32)> {
        let definition = simulator.definition;
        let lexeme = &self.lexeme;
        let text = simulator.text_of(lexeme);
        let [_, _, old_class, following] = self.classes;
        let new_class = classify_token(definition, kind);
        let is_punctuation_char = |text: &str| text.len() == 1 && !text.starts_with(is_word_char);
        let replace = |cost: f32| (EditKind::Replace, cost + self.compute_truncated_line_cost());
        let (edit_kind, cost) = match definition.token(kind).literal() {
            _ if let Some(cost) = typo_cost => (EditKind::CorrectSpelling, cost),
            _ if lexeme.error.and_then(LexError::intended_token) == Some(kind) => {
                (EditKind::AcceptMalformed, cost::MALFORMED_TOKEN)
            }
            _ if lexeme.token.kind == INVALID && text.is_empty() && new_class == Layout => {
                replace(cost::MALFORMED_TOKEN)
            }
            _ if lexeme.error.is_some() => return None,
            None if definition.token(lexeme.token.kind).fallback_token == kind => {
                (EditKind::KeywordAsName, cost::KEYWORD_AS_NAME)
            }
            Some(literal) if is_punctuation_char(literal) && is_punctuation_char(text) => {
                replace(match (old_class, new_class) {
                    (Separator, Separator) => cost::WRONG_SEPARATOR,
                    (Close, Close) => cost::WRONG_CLOSE,
                    (Open, Open) => cost::WRONG_OPEN,
                    (Operator, Operator) => cost::WRONG_OPERATOR,
                    (Open | Close, _) | (_, Open | Close) => cost::WRONG_DELIMITER_CLASS,
                    (Separator, _) | (_, Separator) => cost::WRONG_SEPARATOR_CLASS,
                    _ => cost::WRONG_PUNCTUATION,
                })
            }
            Some(literal) if literal.starts_with(is_word_char) && text.starts_with(is_word_char) => {
                replace(cost::WRONG_WORD)
            }
            Some(_) => replace(cost::WRONG_OTHER),
            None => replace(cost::WRONG_FOR_TEXT),
        };
        Some((edit_kind, cost + self.compute_empty_item_cost(definition, kind, following)))
    }
}
