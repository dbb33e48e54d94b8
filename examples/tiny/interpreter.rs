//! Runs a TINY program. Variables start at 0, and a comparison evaluates to 1 or 0.

use crate::syntax::{Expr, Statement};
use std::collections::{HashMap, VecDeque};

#[derive(Default)]
pub struct Interpreter<'src> {
    variables: HashMap<&'src str, i64>,
    pending_words: VecDeque<String>,
}

impl<'src> Interpreter<'src> {
    /// Executes `statements`. Fails on overflow, division by zero or invalid input.
    pub fn run(&mut self, statements: &[Statement<'src>]) -> Result<(), String> {
        for statement in statements {
            match statement {
                Statement::If(test, then_branch, else_branch) => {
                    self.run(if self.evaluate(test)? != 0 { then_branch } else { else_branch })?
                }
                Statement::Repeat(body, test) => loop {
                    self.run(body)?;
                    if self.evaluate(test)? != 0 {
                        break;
                    }
                },
                Statement::Assign(name, value) => drop(self.variables.insert(name, self.evaluate(value)?)),
                Statement::Read(name) => {
                    let number = self.read_number()?;
                    self.variables.insert(name, number);
                }
                Statement::Write(value) => println!("{}", self.evaluate(value)?),
            }
        }
        Ok(())
    }

    /// Reads the next integer from standard input.
    fn read_number(&mut self) -> Result<i64, String> {
        loop {
            if let Some(word) = self.pending_words.pop_front() {
                return word.parse().map_err(|_| format!("`read` found `{word}`, which is not a number"));
            }
            let line = std::io::stdin().lines().next().ok_or("`read` found no more input")?;
            self.pending_words
                .extend(line.map_err(|error| error.to_string())?.split_whitespace().map(String::from));
        }
    }

    fn evaluate(&self, expr: &Expr<'_>) -> Result<i64, String> {
        match expr {
            Expr::Number(number) => Ok(*number),
            Expr::Variable(name) => Ok(self.variables.get(name).copied().unwrap_or(0)),
            Expr::Chain(first, rest) => {
                rest.iter().try_fold(self.evaluate(first)?, |a, (operator, operand)| {
                    let b = self.evaluate(operand)?;
                    let result = match *operator {
                        "+" => a.checked_add(b),
                        "-" => a.checked_sub(b),
                        "*" => a.checked_mul(b),
                        "/" => a.checked_div(b),
                        "<" => Some(i64::from(a < b)),
                        _ => Some(i64::from(a == b)),
                    };
                    result.ok_or_else(|| format!("{a} {operator} {b} has no 64-bit result"))
                })
            }
            Expr::Invalid => Err("the program has a syntax error".into()),
        }
    }
}
