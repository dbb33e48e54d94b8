//! Each function parses Lua, and returns the number of errors.

mod lexer;
#[allow(dead_code)]
mod parser;

use lexer::Token;
use logos::Logos;
use lrlex::{DefaultLexeme, DefaultLexerTypes, LRNonStreamingLexer};
use lrpar::Lexeme;

lrpar::lrpar_mod!("lua/lua.y");

pub fn with_lelwel(text: &str) -> usize {
    let mut diagnostics = Vec::new();
    std::hint::black_box(parser::Parser::new(text, &mut diagnostics).parse(&mut diagnostics));
    diagnostics.len()
}

/// Counts the outermost error nodes and the missing ones.
pub fn with_tree_sitter() -> impl FnMut(&str) -> usize {
    fn count_errors(node: tree_sitter::Node<'_>) -> usize {
        match node.is_error() || node.is_missing() {
            true => 1,
            false if node.has_error() => {
                node.children(&mut node.walk()).map(count_errors).sum::<usize>().max(1)
            }
            false => 0,
        }
    }
    let mut parser = tree_sitter::Parser::new();
    parser.set_language(&tree_sitter_lua::LANGUAGE.into()).expect("the versions match");
    move |text| count_errors(parser.parse(text, None).expect("there is no time limit").root_node())
}

/// Returns a function that counts the lexical and syntax errors that lrpar finds. It builds no tree.
pub fn with_lrpar() -> impl FnMut(&str) -> usize {
    let mut numbers = [None; 256];
    move |text| {
        let (mut lexemes, mut invalid) = (Vec::new(), 0);
        for (token, span) in Token::lexer(text).spanned() {
            match token {
                Ok(Token::Space | Token::Comment) => {}
                Ok(token) => {
                    let find = || {
                        (0..)
                            .find(|&number| {
                                lua_y::token_epp(cfgrammar::TIdx(number)) == Some(&format!("{token:?}"))
                            })
                            .unwrap_or(0)
                    };
                    lexemes.push(Ok(DefaultLexeme::new(
                        *numbers[token as usize].get_or_insert_with(find),
                        span.start,
                        span.len(),
                    )));
                }
                Err(()) => invalid += 1,
            }
        }
        let lexer = LRNonStreamingLexer::<DefaultLexerTypes<u32>>::new(
            text,
            lexemes,
            text.parse().expect("any text has lines"),
        );
        invalid + lua_y::parse(&lexer).len()
    }
}
