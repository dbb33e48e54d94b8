//! The parameters of the error model: costs in bits (negative log probabilities), weights and search bounds.
//!
//! The costs hold for any language: closing tokens are omitted more often than opening ones, and a typo is likelier
//! than an unrelated token. `MISSING_…`, `EXTRA_…` and `WRONG_…` are mostly the base costs of an insertion, a
//! deletion and a substitution. The other names are mostly conditions, whose cost is added to a base cost.
//! `OPEN` and `CLOSE` stand for opening and closing delimiters.

/// Returns `cost` if `condition` holds, otherwise 0.
pub fn cost_if(condition: bool, cost: f32) -> f32 {
    if condition { cost } else { 0.0 }
}

// Insertion of a separator.

pub const MISSING_SEPARATOR: f32 = 4.0;
/// A separator that may end a list, in the middle of a line.
pub const MISSING_TERMINATOR_IN_LINE: f32 = 6.5;
pub const MISSING_SEPARATOR_AT_LINE_END: f32 = 2.0;
/// The separator requires another item where a terminator is valid too, and the next line is not indented.
pub const SEPARATOR_CONTINUES_LINE: f32 = 4.5;
/// The separator is between a closing delimiter and an opening one or a more indented line.
pub const SEPARATOR_BEFORE_BLOCK: f32 = 2.5;
/// The separator ends a line of one token.
pub const SEPARATOR_AFTER_SINGLE_TOKEN: f32 = 4.5;
pub const SEPARATOR_AFTER_KEYWORD: f32 = -1.5;
/// The separator terminates a statement that has not begun.
pub const EMPTY_STATEMENT: f32 = 3.0;
pub const SEPARATOR_BEFORE_CLOSE: f32 = 1.5;

// Insertion of a closing delimiter.

pub const MISSING_CLOSE: f32 = 5.0;
pub const MISSING_CLOSE_AT_LINE_END: f32 = 4.0;
/// On a line of its own, where the indentation of a block ends.
pub const MISSING_CLOSE_OF_BLOCK: f32 = 1.0;
/// At the end of a line of an indented block that continues.
pub const MISSING_CLOSE_IN_BLOCK_AT_LINE_END: f32 = 7.0;
/// Inside a line of an indented block.
pub const MISSING_CLOSE_IN_BLOCK: f32 = 7.0;
/// After a statement of a block that is not indented.
pub const MISSING_CLOSE_OF_UNINDENTED_BLOCK: f32 = 5.0;
pub const CLOSE_AT_BLANK_LINE: f32 = -2.5;
pub const CLOSE_AT_END_OF_INPUT: f32 = -1.5;
pub const CLOSE_BEFORE_OPERATOR: f32 = 0.5;
pub const CLOSE_BEFORE_BLOCK: f32 = 0.5;
pub const CLOSE_AFTER_SEPARATOR: f32 = 0.5;
/// Before a line that is indented less.
pub const CLOSE_BEFORE_DEDENT: f32 = -2.5;
pub const CLOSE_NEXT_TO_CLOSE: f32 = -0.5;

// Insertion of an opening delimiter.

pub const MISSING_OPEN: f32 = 6.0;
pub const OPEN_AFTER_OPERATOR: f32 = 0.5;
pub const OPEN_AT_LINE_END: f32 = 1.0;
pub const OPEN_BEFORE_INDENT: f32 = -2.5;
/// The delimiters would enclose one token.
pub const SINGLE_TOKEN_IN_DELIMITERS: f32 = 1.0;

// Other insertions.

pub const MISSING_LAYOUT: f32 = 5.0;
/// A token without a fixed text, such as an identifier.
pub const MISSING_TEXT: f32 = 7.5;
/// A token with which no rule begins, such as `then` or `=`.
pub const MISSING_NON_INITIAL: f32 = 7.0;
pub const MISSING_OPERATOR: f32 = 11.0;
pub const OPERATOR_AT_LINE_END: f32 = 1.5;
pub const MISSING_KEYWORD: f32 = 7.5;
/// Such as the `if` of `else if`.
pub const KEYWORD_AFTER_KEYWORD: f32 = -5.5;
/// A literal in the position of an arbitrary operand, such as `true`.
pub const LITERAL_AS_OPERAND: f32 = 4.0;
pub const MISSING_PUNCTUATION: f32 = 8.0;
/// The line ends directly after an opening delimiter or inside an expression, so it is probably incomplete.
pub const TRUNCATED_LINE: f32 = 6.0;
/// The edit leaves nothing between two separators, or between two delimiters.
pub const EMPTY_ITEM: f32 = 4.0;
/// A separator or non-initial token is inserted at the start of a line.
pub const INSERTED_AT_LINE_START: f32 = 5.0;
/// A token is inserted after the gap that follows the previous token.
pub const INSERTED_AFTER_GAP: f32 = 2.5;

// Deletions.

/// Characters that match no pattern.
pub const EXTRA_INVALID_TEXT: f32 = 4.0;
/// Such characters directly before a word, of which they are probably a part.
pub const EXTRA_INVALID_PREFIX: f32 = 10.5;
pub const EXTRA_DUPLICATE: f32 = 3.5;
pub const EXTRA_LAYOUT: f32 = 6.0;
pub const EXTRA_CLOSE: f32 = 9.0;
pub const EXTRA_CLOSE_BEFORE_OPERATOR: f32 = 0.5;
/// The next three are added to this.
pub const EXTRA_CLOSE_AT_LINE_START: f32 = 5.5;
/// The line is indented like the previous line.
pub const EXTRA_CLOSE_WITHOUT_DEDENT: f32 = -1.0;
pub const EXTRA_CLOSE_BEFORE_INDENT: f32 = -0.5;
pub const EXTRA_CLOSE_AFTER_BLANK_LINE: f32 = -2.5;
pub const EXTRA_OPEN: f32 = 9.5;
/// Added if the deleted or replaced token pushes a lexer mode that a later token pops.
pub const EXTRA_PAIRED_MODE_PUSH: f32 = 12.0;
pub const EXTRA_SEPARATOR: f32 = 6.0;
/// At the end of a line, as in `if (a);`.
pub const EXTRA_SEPARATOR_AFTER_CLOSE: f32 = 1.0;
/// Between a closing delimiter and an opening one or a more indented line.
pub const EXTRA_SEPARATOR_BEFORE_BLOCK: f32 = 0.0;
/// Directly before a closing delimiter or another separator.
pub const EXTRA_TRAILING_SEPARATOR: f32 = 0.5;
/// This and the next three also apply to operators.
pub const EXTRA_PUNCTUATION: f32 = 7.5;
/// Without a right operand.
pub const EXTRA_DANGLING_PUNCTUATION: f32 = 4.5;
/// Directly after other punctuation.
pub const EXTRA_ADJACENT_PUNCTUATION: f32 = 5.0;
/// At the start of a list item.
pub const EXTRA_PREFIX_PUNCTUATION: f32 = 9.5;
/// Directly after an operand, and without a right operand.
pub const EXTRA_POSTFIX_PUNCTUATION: f32 = 9.5;
pub const EXTRA_KEYWORD: f32 = 8.5;
pub const EXTRA_NON_INITIAL_KEYWORD: f32 = 10.0;
pub const EXTRA_TEXT: f32 = 9.5;
/// The deleted token is alone on its line.
pub const EXTRA_LINE: f32 = 0.5;
/// That line is also the last of its paragraph or block.
pub const EXTRA_LAST_LINE: f32 = -4.0;

// Substitutions.

pub const WRONG_SEPARATOR: f32 = 1.0;
pub const WRONG_CLOSE: f32 = 2.0;
pub const WRONG_OPEN: f32 = 8.0;
pub const WRONG_OPERATOR: f32 = 8.0;
/// A delimiter is replaced by punctuation of another class, or the reverse.
pub const WRONG_DELIMITER_CLASS: f32 = 9.5;
/// The same for a separator.
pub const WRONG_SEPARATOR_CLASS: f32 = 7.0;
pub const WRONG_PUNCTUATION: f32 = 8.5;
/// A word is replaced by a keyword.
pub const WRONG_WORD: f32 = 12.5;
/// A token is replaced by one without a fixed text.
pub const WRONG_FOR_TEXT: f32 = 14.0;
pub const WRONG_OTHER: f32 = 14.5;
pub const WRONG_INDENTATION: f32 = 3.0;
/// Added for each column by which the indentation changes.
pub const PER_COLUMN: f32 = 0.4;
pub const KEYWORD_AS_NAME: f32 = 5.0;
pub const MALFORMED_TOKEN: f32 = 8.5;
pub const TRANSPOSED_TOKENS: f32 = 4.0;
pub const EXTRA_SPACE: f32 = 2.0;

// Typos.

pub const MISSPELLED_WORD: f32 = 3.5;
/// Subtracted for each letter up to five, because a long word is not close to a keyword by chance.
pub const PER_LETTER: f32 = 1.56;
/// Any two words of up to two letters are close.
pub const MISSPELLED_SHORT_WORD: f32 = 7.5;
/// A literal, or a word that occurs again in the input, is probably intended.
pub const MISSPELLED_KNOWN_WORD: f32 = 5.0;
pub const PUNCTUATION_TRANSPOSED: f32 = 2.0;
pub const PUNCTUATION_DOUBLED: f32 = 8.0;
pub const PUNCTUATION_CHANGED: f32 = 12.5;
/// A literal contains a space.
pub const SPLIT_LITERAL: f32 = 0.0;
/// No space separates a keyword from a keyword, from a word that occurs elsewhere, or from any other word.
pub const JOINED_KEYWORD: f32 = 0.0;
pub const JOINED_KNOWN_WORD: f32 = 3.0;
pub const JOINED_WORD: f32 = 11.0;

// Quotes.

pub const MISSING_OPENING_QUOTE: f32 = 9.5;
pub const MISSING_QUOTE: f32 = 2.5;
pub const MISSING_THIRD_QUOTE: f32 = 0.0;
pub const MISSING_THIRD_OPENING_QUOTE: f32 = 3.0;
/// The line has an even number of quotes.
pub const EVEN_QUOTES: f32 = 4.0;
pub const UNBALANCED_BRACKETS_IN_STRING: f32 = 3.5;
pub const STRING_ENDS_IN_SEPARATOR: f32 = 5.0;
pub const STRING_ENDS_IN_QUOTE: f32 = 3.5;
/// The string would start with a separator or a closing bracket.
pub const STRING_STARTS_WITH_PUNCTUATION: f32 = 4.5;
pub const MULTILINE_STRING: f32 = 3.5;
/// The string would end directly before a quote.
pub const DOUBLED_QUOTE: f32 = 8.0;
/// The string would end in a space, directly before a word.
pub const QUOTE_BEFORE_WORD: f32 = 4.0;
pub const EXTRA_QUOTE: f32 = 7.0;
/// Text directly after a string belongs inside it.
pub const TEXT_OUTSIDE_STRING: f32 = 6.5;
pub const UNESCAPED_QUOTES: f32 = 8.0;

// Errors that take several tokens or edits.

pub const INCOMPLETE_LINE: f32 = 12.0;
pub const INCOMPLETE_LINE_PER_TOKEN: f32 = 0.14;
/// The whole cost of a later edit that repeats the previous edit, or deletes the matching delimiter.
pub const REPEATED_EDIT: f32 = 0.5;
/// Added to any other later edit.
pub const ADDITIONAL_EDIT: f32 = 3.0;
/// An error that no candidate repairs.
pub const UNKNOWN_ERROR: f32 = 14.5;

// Weights of the evidence.

/// Per bit of surprisal of the token sequence under the n-gram model.
pub const NGRAM_WEIGHT: f32 = 0.46;
/// Per bit of surprisal of the gaps between the tokens.
pub const GAP_WEIGHT: f32 = 0.33;
/// Per bit of unigram surprisal of a deleted token.
pub const DELETED_TOKEN_WEIGHT: f32 = 0.72;
/// For a line of `IndentViolations::mismatched`, in an input without others and in one with others.
pub const MISMATCHED_LINE: [f32; 2] = [5.0, 3.5];
/// The same for `IndentViolations::unindented`.
pub const UNINDENTED_LINE: [f32; 2] = [5.5, 0.5];
/// Per token between an edit and the error, up to the length of a line.
pub const DISTANCE: f32 = 0.03;
/// The same for a closing delimiter that is inserted within a line.
pub const CLOSE_DISTANCE: f32 = 0.17;
/// The edit starts before the rejected token.
pub const EDIT_BEFORE_ERROR: f32 = 2.0;
/// Per token that an edit turns into part of a string or comment.
pub const HIDDEN_TOKEN: f32 = 0.7;

// Bounds of the search and of the selection.

/// A second error, at a position where a competing candidate has none.
pub const SECOND_ERROR: f32 = 18.0;
/// Edits below this cost are common, and are tried first.
pub const MAX_COMMON: f32 = 6.5;
/// The maximum cost of an edit that is kept although the next token is rejected, as the first of several.
pub const MAX_PARTIAL_EDIT: f32 = 9.5;
/// The share of the total weight that a repair needs to become `Error::repair`.
pub const MIN_REPAIR_SHARE: f32 = 0.85;
/// A repair is not suggested above this cost.
pub const MAX_SUGGESTION: f32 = 20.0;
/// Nor is it suggested if it costs this much more than the best repair.
pub const SUGGESTION_MARGIN: f32 = 6.0;
/// Single edits are tried up to this much above the best cost so far. Sequences must stay below the best cost.
pub const SEARCH_MARGIN: f32 = 8.0;
/// If the best cost so far is above this, edits before the line of the error are tried too.
pub const FAR_SEARCH_THRESHOLD: f32 = 8.0;
/// Subtracted for each token that a candidate parses before it needs another edit.
pub const PROGRESS: f32 = 2.5;
