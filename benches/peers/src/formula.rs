//! The baseline for formulas: logos with a Pratt loop by hand.

use logos::{Lexer, Logos};

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(skip r"[ \t]+")]
enum Token {
    #[regex(r"[0-9]+(\.[0-9]+)?")]
    Number,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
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

    fn expr(&mut self, binding: u8) -> Option<f64> {
        let mut value = match self.token {
            Token::Number => {
                let number = self.lexer.slice().parse().ok()?;
                self.advance();
                number
            }
            Token::Minus => {
                self.advance();
                -self.expr(3)?
            }
            Token::Open => {
                self.advance();
                let inner = self.expr(0).filter(|_| self.token == Token::Close)?;
                self.advance();
                inner
            }
            _ => return None,
        };
        loop {
            let operator = self.token;
            let power = match operator {
                Token::Plus | Token::Minus => 1,
                Token::Star | Token::Slash => 2,
                _ => 0,
            };
            if power <= binding {
                return Some(value);
            }
            self.advance();
            let right = self.expr(power)?;
            value = match operator {
                Token::Plus => value + right,
                Token::Minus => value - right,
                Token::Star => value * right,
                _ => value / right,
            };
        }
    }
}

pub fn parse(text: &str) -> Option<f64> {
    let mut parser = Parser { lexer: Token::lexer(text), token: Token::End };
    parser.advance();
    parser.expr(0).filter(|_| parser.token == Token::End)
}
