//! Parses one `.g4` file by recursive descent, up to its first error.
//!
//! This file has the header, the options and the rules; `elements` has the right-hand sides.

mod elements;

use super::ast::{
    AntlrResult, Comments, Grammar, GrammarKind, LexerCommands, Message, ModeChange, Name, Rule, RuleKind,
    is_token_name,
};
use super::scanner::{Comment, Scanner};
use crate::formats::{SemanticKind, SemanticToken};
use std::ops::Range;

/// ANTLR's name for the initial lexer mode.
pub const DEFAULT_MODE: &str = "DEFAULT_MODE";

/// The options that affect only the code that ANTLR generates.
const TARGET_OPTIONS: [&str; 5] =
    ["language", "TokenLabelType", "contextSuperClass", "accessLevel", "exportMacro"];

/// A lexer command that sets the type of the token. Of several, the last one counts.
enum TypeCommand {
    Skip,
    More,
    Type(Name),
}

/// The commands of a lexer rule that have been parsed so far.
#[derive(Default)]
struct CommandState {
    type_command: Option<TypeCommand>,
    /// Whether the last `channel` names one that the parser does not read.
    is_off_channel: bool,
    mode_changes: Vec<ModeChange>,
}

struct Parser<'text> {
    scanner: Scanner<'text>,
    grammar: Grammar,
    /// The index of the current lexer mode.
    mode: usize,
    is_in_lexer_rule: bool,
    /// The number of enclosing groups and `~` operators.
    depth: usize,
}

/// Parses `text`, which is the file with the index `file`.
pub fn parse_file(text: &str, file: usize) -> AntlrResult<Grammar> {
    let mut parser = Parser::new(text, file);
    parser.parse_grammar()?;
    Ok(parser.grammar)
}

/// Returns the semantic tokens of `text` up to its first error, unsorted.
pub fn collect_semantic_tokens(text: &str) -> Vec<SemanticToken> {
    let mut parser = Parser::new(text, 0);
    _ = parser.parse_grammar();
    parser.scanner.semantic_tokens
}

/// Adds `comment` to `comments`. It remains a trailing comment only if it has one line.
fn add_comment(comments: &mut Comments, comment: Comment) {
    if comment.is_trailing && comment.lines.len() == 1 {
        comments.trailing.extend(comment.lines);
    } else {
        comments.leading.extend(comment.lines);
    }
}

impl<'text> Parser<'text> {
    fn new(text: &'text str, file: usize) -> Self {
        let grammar = Grammar { modes: vec![DEFAULT_MODE.into()], ..Grammar::default() };
        Self { scanner: Scanner::new(text, file), grammar, mode: 0, is_in_lexer_rule: false, depth: 0 }
    }

    fn add_semantic_token(&mut self, kind: SemanticKind, name: &Name, item_span: Option<Range<usize>>) {
        let token = SemanticToken::new(kind, &name.text, name.origin.start..name.origin.end);
        self.scanner.semantic_tokens.push(SemanticToken { item_span, ..token });
    }

    /// Removes and returns the lines of the skipped comments, with an empty string for each run of blank
    /// lines.
    fn take_comment_lines(&mut self) -> Vec<String> {
        let mut lines = Vec::new();
        for comment in self.scanner.comments.drain(..) {
            if comment.follows_blank_line {
                lines.push(String::new());
            }
            lines.extend(comment.lines);
        }
        if self.scanner.follows_blank_line() {
            lines.push(String::new());
        }
        lines
    }

    /// Records a warning about the tokens from the offset `start` on.
    fn report_warning(&mut self, start: usize, text: impl Into<String>) {
        self.grammar.warnings.push(Message::new(self.scanner.origin_from(start), text));
    }

    /// Returns an error about the tokens from the offset `start` on.
    fn error_from(&self, start: usize, text: impl Into<String>) -> Message {
        Message::new(self.scanner.origin_from(start), text)
    }

    fn parse_grammar(&mut self) -> AntlrResult<()> {
        self.grammar.header_comments = self.take_comment_lines();
        self.parse_header()?;
        while !self.scanner.rest().is_empty() {
            self.parse_item()?;
        }
        self.grammar.footer_comments = self.take_comment_lines();
        Ok(())
    }

    fn parse_header(&mut self) -> AntlrResult<()> {
        if self.scanner.eat_keyword("lexer") {
            self.grammar.kind = GrammarKind::Lexer;
        } else if self.scanner.eat_keyword("parser") {
            self.grammar.kind = GrammarKind::Parser;
        }
        if !self.scanner.eat_keyword("grammar") {
            return Err(self.scanner.error_expected("`grammar` and its name"));
        }
        self.grammar.name = self.scanner.expect_name("the name of the grammar")?;
        self.scanner.expect(";")
    }

    /// Parses one top-level item, such as an options block, an import, a mode or a rule.
    fn parse_item(&mut self) -> AntlrResult<()> {
        let opens_block = self.scanner.at_word_before("{");
        match self.scanner.peek_word() {
            "options" if opens_block => self.grammar.ignores_case |= self.parse_options()? == Some(true),
            // The names matter only for token numbers: each used token without a rule gets a declaration, and
            // each channel is skipped.
            keyword @ ("tokens" | "channels") if opens_block => {
                self.scanner.expect(keyword)?;
                self.scanner.expect("{")?;
                while !self.scanner.eat("}") {
                    let name = self.scanner.expect_name("a name or `}`")?;
                    if keyword == "tokens" && self.grammar.kind == GrammarKind::Lexer {
                        self.grammar.declared_tokens.push(name);
                    }
                    self.scanner.eat(",");
                }
            }
            "import" => {
                while self.scanner.eat_keyword("import") || self.scanner.eat(",") {
                    self.parse_label()?;
                    self.grammar.imports.push(self.scanner.expect_name("the name of a grammar")?);
                }
                self.scanner.expect(";")?;
            }
            "mode" => {
                self.scanner.expect("mode")?;
                let name = self.scanner.expect_name("the name of the mode")?;
                self.mode = self.grammar.intern_mode(&name.text);
                self.scanner.expect(";")?;
            }
            _ if self.scanner.at("@") => self.skip_named_action()?,
            _ => self.parse_rule()?,
        }
        Ok(())
    }

    /// Parses `options { … }`, and returns the value of `caseInsensitive`.
    fn parse_options(&mut self) -> AntlrResult<Option<bool>> {
        let mut ignores_case = None;
        self.scanner.expect("options")?;
        self.scanner.expect("{")?;
        while !self.scanner.eat("}") {
            let name = self.scanner.expect_name("an option or `}`")?;
            self.scanner.expect("=")?;
            let value = self.parse_option_value()?;
            match name.text.as_str() {
                "tokenVocab" => self.grammar.token_vocabulary = Some(value),
                "caseInsensitive" => {
                    let to_error = |_| Message::new(value.origin, "`caseInsensitive` is `true` or `false`");
                    ignores_case = Some(value.text.parse().map_err(to_error)?);
                }
                "superClass" => self.report_warning(
                    name.origin.start,
                    format!("the code of the superClass `{}` is skipped", value.text),
                ),
                option if TARGET_OPTIONS.contains(&option) => {}
                option => self.report_warning(name.origin.start, format!("ANTLR 4 has no option `{option}`")),
            }
            self.scanner.expect(";")?;
        }
        Ok(ignores_case)
    }

    /// Parses a qualified name, a number, a literal, or a block of code, whose text is returned as empty.
    fn parse_option_value(&mut self) -> AntlrResult<Name> {
        let start = self.scanner.offset;
        let mut text = String::new();
        if self.scanner.at("{") {
            self.scanner.skip_code(b'{', b'}')?;
        } else if self.scanner.at("'") {
            text += self.scanner.scan_delimited()?;
        } else {
            text += &self.scanner.expect_word("a value")?.text;
            while self.scanner.eat(".") {
                text.push('.');
                text += &self.scanner.expect_word("a name")?.text;
            }
        }
        Ok(Name { text, origin: self.scanner.origin_from(start) })
    }

    /// Skips `@name { … }` or `@scope::name { … }`.
    fn skip_named_action(&mut self) -> AntlrResult<()> {
        let start = self.scanner.offset;
        self.scanner.expect("@")?;
        let mut name = self.scanner.expect_name("the name of an action")?;
        if self.scanner.eat("::") {
            name = self.scanner.expect_name("the name of an action")?;
        }
        self.report_warning(start, format!("the action `@{}` is skipped", name.text));
        self.scanner.skip_code(b'{', b'}')
    }

    /// Parses a lexer or parser rule with its comments, and adds it to the grammar.
    fn parse_rule(&mut self) -> AntlrResult<()> {
        let mut comments = Comments { leading: self.take_comment_lines(), trailing: Vec::new() };
        let start = self.scanner.offset;
        let (name, kind) = self.parse_rule_name()?;
        self.is_in_lexer_rule = kind != RuleKind::Parser;
        let ignores_case = self.parse_signature(&name.text)?;
        let alternatives = self.parse_alternatives()?;
        let commands = self.parse_commands(alternatives.len())?;
        if self.scanner.at(":") {
            let help = format!("if a new rule begins here, end `{}` with `;` before its name", name.text);
            return Err(self.scanner.error_expected("`;`").with_help(help));
        }
        if !self.scanner.eat(";") {
            return Err(self.scanner.error_expected("`|` or `;`"));
        }
        let origin = self.scanner.origin_from(start);
        // A lexer rule is printed on one line, so it does not need the blank line that sets off a longer one.
        if self.is_in_lexer_rule
            && comments.leading == [""]
            && self.scanner.text[start..origin.end].contains('\n')
        {
            comments.leading.clear();
        }
        let semantic_kind = if self.is_in_lexer_rule { SemanticKind::Token } else { SemanticKind::Rule };
        self.add_semantic_token(semantic_kind, &name, Some(start..origin.end));
        let mut rule =
            Rule { name, kind, alternatives, mode: self.mode, ignores_case, commands, comments, origin };
        self.attach_comments(&mut rule);
        self.grammar.rules.push(rule);
        self.skip_exception_handlers()
    }

    /// Parses the modifiers and the name of a rule, and checks that this kind of grammar may contain it.
    fn parse_rule_name(&mut self) -> AntlrResult<(Name, RuleKind)> {
        const MODIFIERS: [&str; 4] = ["fragment", "public", "private", "protected"];
        let start = self.scanner.offset;
        let mut is_fragment = false;
        while !self.scanner.at_word_before(":")
            && let Some(modifier) = MODIFIERS.into_iter().find(|modifier| self.scanner.eat_keyword(modifier))
        {
            is_fragment |= modifier == "fragment";
        }
        let name = self.scanner.expect_name("a rule")?;
        match (is_token_name(&name.text), self.grammar.kind) {
            (true, GrammarKind::Parser) => {
                Err(self.error_from(start, "a parser grammar cannot have a lexer rule"))
            }
            (false, GrammarKind::Lexer) => {
                Err(self.error_from(start, "a lexer grammar cannot have a parser rule"))
            }
            (true, _) if name.text == "EOF" => Err(self.error_from(start, "`EOF` is the end of the input")),
            (true, _) if is_fragment => Ok((name, RuleKind::Fragment)),
            (true, _) => Ok((name, RuleKind::Token)),
            (false, _) => Ok((name, RuleKind::Parser)),
        }
    }

    /// Parses from after the name of a rule through its colon. Returns the value of `caseInsensitive`.
    fn parse_signature(&mut self, rule_name: &str) -> AntlrResult<Option<bool>> {
        let mut ignores_case = None;
        while !self.scanner.eat(":") {
            let start = self.scanner.offset;
            if self.scanner.peek_word() == "options" {
                ignores_case = self.parse_options()?;
            } else if self.scanner.at("@") {
                self.skip_named_action()?;
            } else if self.scanner.eat_keyword("throws") {
                self.parse_option_value()?;
                while self.scanner.eat(",") {
                    self.parse_option_value()?;
                }
            } else if self.scanner.eat_keyword("returns")
                || self.scanner.eat_keyword("locals")
                || self.scanner.at("[")
            {
                self.scanner.skip_code(b'[', b']')?;
                self.report_warning(start, format!("these variables of `{rule_name}` are skipped"));
            } else {
                return Err(self.scanner.error_expected("`:`"));
            }
        }
        Ok(ignores_case)
    }

    /// Skips the `catch` and `finally` clauses after a rule.
    fn skip_exception_handlers(&mut self) -> AntlrResult<()> {
        loop {
            let start = self.scanner.offset;
            if self.scanner.eat_keyword("catch") {
                self.scanner.skip_code(b'[', b']')?;
            } else if !self.scanner.eat_keyword("finally") {
                return Ok(());
            }
            self.report_warning(start, "this handler is skipped");
            self.scanner.skip_code(b'{', b'}')?;
        }
    }

    /// Moves the comments inside `rule`, and at the end of its last line, from the scanner to `rule`.
    ///
    /// In a parser rule with several alternatives, a trailing comment goes to the alternative that starts
    /// before it, and any other comment to the first alternative that ends after it.
    fn attach_comments(&mut self, rule: &mut Rule) {
        let belongs_to_rule = |comment: &&Comment| comment.start < rule.origin.end || comment.is_trailing;
        let count = self.scanner.comments.iter().take_while(belongs_to_rule).count();
        let has_alternative_lines = rule.kind == RuleKind::Parser && rule.alternatives.len() > 1;
        for comment in self.scanner.comments.drain(..count) {
            let mut alternatives = rule.alternatives.iter();
            let index = if !has_alternative_lines || comment.start >= rule.origin.end {
                None
            } else if comment.is_trailing {
                Some(
                    alternatives
                        .rposition(|alternative| alternative.origin.start <= comment.start)
                        .unwrap_or(0),
                )
            } else {
                alternatives.position(|alternative| comment.start < alternative.origin.end)
            };
            match index {
                Some(index) => add_comment(&mut rule.alternatives[index].comments, comment),
                None => add_comment(&mut rule.comments, comment),
            }
        }
    }

    /// Parses the optional `-> command, …` of a lexer rule that has `alternative_count` alternatives so far.
    fn parse_commands(&mut self, alternative_count: usize) -> AntlrResult<LexerCommands> {
        let start = self.scanner.offset;
        if !self.is_in_lexer_rule || !self.scanner.eat("->") {
            return Ok(LexerCommands::default());
        }
        let mut commands = CommandState::default();
        self.parse_command(&mut commands)?;
        while self.scanner.eat(",") {
            self.parse_command(&mut commands)?;
        }
        if alternative_count > 1 || self.scanner.at("|") {
            let error = self.error_from(start, "a rule with commands has one alternative");
            return Err(error.with_help("put its alternatives in parentheses"));
        }
        let CommandState { type_command, is_off_channel, mode_changes } = commands;
        let mut result =
            LexerCommands { is_hidden: is_off_channel, mode_changes, ..LexerCommands::default() };
        match type_command {
            Some(TypeCommand::More) if is_off_channel => {
                let error = self.error_from(start, "`channel` beside `more` is not supported");
                return Err(error.with_help("put `channel` on the rule that ends the token"));
            }
            Some(TypeCommand::More) => result.is_more = true,
            Some(TypeCommand::Skip) => result.is_hidden = true,
            Some(TypeCommand::Type(token)) => result.token_type = Some(token),
            None => {}
        }
        Ok(result)
    }

    /// Parses one lexer command, such as `skip` or `pushMode(M)`, and records it in `commands`.
    fn parse_command(&mut self, commands: &mut CommandState) -> AntlrResult<()> {
        let name = self.scanner.expect_name("a command")?;
        let mut argument = None;
        if self.scanner.eat("(") {
            argument = Some(self.scanner.expect_word("a name")?);
            self.scanner.expect(")")?;
        }
        // ANTLR also accepts the commands with a capital letter.
        match (name.text.to_lowercase().as_str(), argument) {
            ("skip", None) => commands.type_command = Some(TypeCommand::Skip),
            ("more", None) => commands.type_command = Some(TypeCommand::More),
            ("popmode", None) => commands.mode_changes.push(ModeChange::Pop),
            ("pushmode", Some(mode)) => commands.mode_changes.push(ModeChange::Push(mode)),
            ("mode", Some(mode)) => commands.mode_changes.push(ModeChange::Switch(mode)),
            ("type", Some(token)) if is_token_name(&token.text) => {
                self.add_semantic_token(SemanticKind::Symbol, &token, None);
                commands.type_command = Some(TypeCommand::Type(token));
            }
            ("type", Some(number)) if number.text.parse::<usize>().is_ok() => {
                commands.type_command = Some(TypeCommand::Type(number));
            }
            ("channel", Some(channel)) => {
                commands.is_off_channel = !matches!(&*channel.text, "0" | "DEFAULT_TOKEN_CHANNEL")
            }
            _ => {
                let help = "the commands are `skip`, `more`, `type(TOKEN)`, `channel(C)`, `mode(M)`, \
                    `pushMode(M)` and `popMode`";
                return Err(self
                    .error_from(name.origin.start, "this is not a lexer command")
                    .with_help(help));
            }
        }
        Ok(())
    }
}
