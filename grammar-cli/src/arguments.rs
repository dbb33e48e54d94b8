//! The command-line arguments. clap prints the doc comments here as the help text.

use crate::formats::{FileEncoding, SymbolSplitting};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, value_parser};
use grammar_core::grammar::Algorithm;
use std::path::PathBuf;

/// Check, inspect and try a grammar without compiling it.
///
/// Exit status: 0 success, 1 the grammar or the input has errors, 2 invalid arguments or an unreadable file.
#[derive(Parser)]
#[command(name = "synchset", version)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Print JSON
    #[arg(long, global = true)]
    pub json: bool,
    /// The encoding of each grammar file and input that has no byte-order mark [default: utf-8]
    #[arg(long, global = true, value_name = "LABEL", value_parser = FileEncoding::from_label)]
    pub encoding: Option<FileEncoding>,
    /// How the symbols of a BNF file split where they run together [default: a guess]
    #[arg(long, global = true)]
    pub symbols: Option<SymbolSplitting>,
    /// The rule that an input must match [default: the first start rule]
    #[arg(long, global = true, value_name = "RULE")]
    pub start: Option<String>,
}

/// A subcommand with its arguments.
#[derive(Subcommand)]
pub enum Command {
    /// Classify the grammar, and explain its conflicts
    Check {
        #[command(flatten)]
        grammar_args: GrammarArgs,
        /// Also find the smallest k up to K for which the grammar is LL(k)
        #[arg(short, default_value_t = 1, value_parser = value_parser!(u8).range(1..=8))]
        k: u8,
    },
    /// Print FIRST, FOLLOW and the director sets
    Sets {
        /// A .grammar, .bnf, .ebnf, .abnf, .y or .g4 file
        grammar: PathBuf,
        /// The number of lookahead tokens
        #[arg(short, default_value_t = 1, value_parser = value_parser!(u8).range(1..=8))]
        k: u8,
    },
    /// Print the LL(1) table, or the item sets with ACTION and GOTO
    Table(GrammarArgs),
    /// Parse an input, and print its tree, its derivation and its errors
    Parse {
        #[command(flatten)]
        grammar_args: GrammarArgs,
        /// A file, or - for standard input
        input: PathBuf,
        #[command(flatten)]
        options: ParseOptions,
    },
    /// Print the same language without left recursion or common prefixes
    Rewrite {
        /// A .grammar, .bnf, .ebnf, .abnf, .y or .g4 file
        grammar: PathBuf,
    },
    /// Print a .bnf, .ebnf, .abnf, .y or .g4 file as a .grammar file
    Import {
        /// A .bnf, .ebnf, .abnf, .y or .g4 file
        grammar: PathBuf,
        /// Also write #[ast], with names for the fields and variants of a .g4 file
        #[arg(long)]
        ast: bool,
    },
    /// Print the generated Rust
    Expand(GrammarArgs),
    /// Print sentences of the language that together use every alternative
    Generate {
        /// A .grammar, .bnf, .ebnf, .abnf, .y or .g4 file
        grammar: PathBuf,
        /// The number of sentences [default: ten, or as many as it takes to use every alternative]
        #[arg(long, value_parser = value_parser!(u32).range(..=1_000_000))]
        count: Option<u32>,
        /// The same seed gives the same sentences
        #[arg(long, default_value_t = 0)]
        seed: u64,
    },
    /// Write one offline HTML page with diagrams, sets, tables and conflicts
    Report {
        #[command(flatten)]
        grammar_args: GrammarArgs,
        /// The page to write
        #[arg(short, long, value_name = "FILE.html")]
        output: PathBuf,
    },
    /// Run a language server on standard input and output, for grammar files
    Lsp {
        /// Serve the documents in this grammar's language instead
        #[arg(long, value_name = "G")]
        grammar: Option<PathBuf>,
        /// Some editors add this; there is no other transport
        #[arg(long, hide = true)]
        stdio: bool,
        /// Some editors add this; the server ends with its standard input
        #[arg(long = "clientProcessId", hide = true, value_name = "ID")]
        client_process_id: Option<u64>,
    },
}

// The grammar file, and the parser to use for it.
#[derive(Args)]
pub struct GrammarArgs {
    /// A .grammar, .bnf, .ebnf, .abnf, .y or .g4 file
    pub grammar: PathBuf,
    /// Override the parser that the grammar requests
    #[arg(long, value_parser = PossibleValuesParser::new(["auto", "ll1", "descent", "slr", "lalr", "lr1", "glr"]).map(ParserChoice::from_name))]
    pub parser: Option<ParserChoice>,
}

#[derive(Args, Clone, Copy)]
pub struct ParseOptions {
    /// Print the stack, the remaining input and the move at each step
    #[arg(long)]
    pub trace: bool,
    /// Recover by plain panic mode
    #[arg(long)]
    pub panic: bool,
}

/// The value of `--parser`. `None` is `auto`.
#[derive(Clone, Copy)]
pub struct ParserChoice(pub Option<Algorithm>);

impl ParserChoice {
    fn from_name(name: String) -> Self {
        Self(Algorithm::ALL.into_iter().find(|algorithm| algorithm.name() == name))
    }
}
