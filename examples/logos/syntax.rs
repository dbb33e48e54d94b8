//! A logos lexer, and a grammar of sums that reads its tokens.

use logos::Logos;

#[derive(Logos, Debug, PartialEq)]
#[logos(error = String, skip r"\s+")]
pub enum Token {
    #[regex("[0-9]+", |lexer| lexer.slice().parse().map_err(|_| String::from("this number is too large")))]
    Number(u32),
    #[token("+")]
    Plus,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
}

synchset::grammar! {
    pub mod sum;

    lexer Token, String;
    #[label("a number")]
    token NUMBER -> u64 = Token::Number(number) => { number.into() };
    token "+" = Token::Plus;
    token "(" = Token::Open;
    token ")" = Token::Close;

    pub rule total -> u64 = terms:term+ % "+" => { terms.iter().sum() };
    rule term -> u64 = NUMBER | "(" total ")";
}

pub fn total(text: &str) -> Result<u64, synchset::Errors> {
    sum::parse_total(text, Token::lexer(text).spanned())
}
