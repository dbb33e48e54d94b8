//! The baseline: logos tokens with no payload, and descent by hand that passes the token along.

use super::Json;
use logos::{Lexer, Logos};

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(skip r"[ \t\r\n]+")]
enum Token {
    #[token("null")]
    Null,
    #[token("true")]
    True,
    #[token("false")]
    False,
    #[token("[")]
    OpenArray,
    #[token("]")]
    CloseArray,
    #[token("{")]
    OpenObject,
    #[token("}")]
    CloseObject,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[regex(r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?")]
    Number,
    #[regex(r#""(?:[^"\\\x00-\x1F]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*""#)]
    String,
}
#[inline(always)]
fn next(lexer: &mut Lexer<Token>) -> Option<Token> {
    lexer.next()?.ok()
}
fn value<'a>(lexer: &mut Lexer<'a, Token>, token: Token) -> Option<Json<'a>> {
    Some(match token {
        Token::Null => Json::Null,
        Token::True => Json::Bool(true),
        Token::False => Json::Bool(false),
        Token::Number => Json::Number(lexer.slice()),
        Token::String => Json::String(lexer.slice()),
        Token::OpenArray => {
            let (mut items, mut token) = (Vec::new(), next(lexer)?);
            if token != Token::CloseArray {
                loop {
                    items.push(value(lexer, token)?);
                    match next(lexer)? {
                        Token::Comma => token = next(lexer)?,
                        Token::CloseArray => break,
                        _ => return None,
                    }
                }
            }
            Json::Array(items)
        }
        Token::OpenObject => {
            let (mut pairs, mut token) = (Vec::new(), next(lexer)?);
            if token != Token::CloseObject {
                loop {
                    let key = lexer.slice();
                    if token != Token::String || next(lexer)? != Token::Colon {
                        return None;
                    }
                    let first = next(lexer)?;
                    pairs.push((key, value(lexer, first)?));
                    match next(lexer)? {
                        Token::Comma => token = next(lexer)?,
                        Token::CloseObject => break,
                        _ => return None,
                    }
                }
            }
            Json::Object(pairs)
        }
        _ => return None,
    })
}
pub fn parse(text: &str) -> Option<Json<'_>> {
    let mut lexer = Token::lexer(text);
    let first = next(&mut lexer)?;
    let json = value(&mut lexer, first)?;
    lexer.next().is_none().then_some(json)
}
