//! The baseline for filters: logos with a Pratt loop by hand. Its actions cost nothing.

use logos::{Lexer, Logos};

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(skip r"[ \t]+")]
enum Token {
    #[token("and")]
    And,
    #[token("<")]
    Less,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Times,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[regex("[0-9]+")]
    Number,
    #[regex("[a-z_]+")]
    Name,
    End,
    Invalid,
}

struct Parser<'src> {
    lexer: Lexer<'src, Token>,
    token: Token,
}

impl Parser<'_> {
    #[inline]
    fn advance(&mut self) {
        self.token = self.lexer.next().map_or(Token::End, |token| token.unwrap_or(Token::Invalid));
    }

    fn expr(&mut self, binding: u8) -> Option<u64> {
        let mut value = match self.token {
            Token::Number => self.lexer.slice().len() as u64,
            Token::Name => 7 * self.lexer.slice().len() as u64,
            Token::Open => {
                self.advance();
                self.expr(0).filter(|_| self.token == Token::Close)?
            }
            _ => return None,
        };
        self.advance();
        loop {
            let operator = self.token;
            let power = match operator {
                Token::And => 1,
                Token::Less => 2,
                Token::Plus | Token::Minus => 3,
                Token::Times => 4,
                _ => 0,
            };
            if power <= binding {
                return Some(value);
            }
            self.advance();
            let right = self.expr(power)?;
            value = match operator {
                Token::And => value & right,
                Token::Less => u64::from(value < right),
                Token::Plus => value.wrapping_add(right),
                Token::Minus => value.wrapping_sub(right),
                _ => value.wrapping_mul(right),
            };
        }
    }
}

pub fn parse(text: &str) -> Option<u64> {
    let mut parser = Parser { lexer: Token::lexer(text), token: Token::End };
    parser.advance();
    parser.expr(0).filter(|_| parser.token == Token::End)
}
