//! winnow on bytes, with `dispatch!` and no error context.

use super::Json;
use winnow::ascii::{digit0, digit1};
use winnow::combinator::{alt, delimited, dispatch, fail, opt, peek, separated, separated_pair};
use winnow::error::EmptyError;
use winnow::prelude::*;
use winnow::stream::AsChar;
use winnow::token::{any, one_of, take_while};

type Outcome<T> = Result<T, EmptyError>;

pub fn parse(text: &str) -> Option<Json<'_>> {
    delimited(space, |input: &mut &[u8]| value(text, input), space).parse(text.as_bytes()).ok()
}

fn space(input: &mut &[u8]) -> Outcome<()> {
    take_while(0.., (b' ', b'\t', b'\r', b'\n')).void().parse_next(input)
}

/// Returns the text that `token` consumes, without checking its UTF-8 again.
#[inline]
fn text_of<'src>(
    text: &'src str,
    input: &mut &[u8],
    token: fn(&mut &[u8]) -> Outcome<()>,
) -> Outcome<&'src str> {
    let start = text.len() - input.len();
    token(input)?;
    Ok(&text[start..text.len() - input.len()])
}

fn number(input: &mut &[u8]) -> Outcome<()> {
    let whole = alt((b'0'.void(), (one_of(b'1'..=b'9'), digit0).void()));
    (opt(b'-'), whole, opt((b'.', digit1)), opt((one_of((b'e', b'E')), opt(one_of((b'+', b'-'))), digit1)))
        .void()
        .parse_next(input)
}

fn string(input: &mut &[u8]) -> Outcome<()> {
    b'"'.parse_next(input)?;
    loop {
        take_while(0.., |byte: u8| byte >= 0x20 && byte != b'"' && byte != b'\\').parse_next(input)?;
        match any.parse_next(input)? {
            b'"' => return Ok(()),
            b'\\' => alt((one_of(b"\"\\/bfnrt").void(), (b'u', take_while(4, AsChar::is_hex_digit)).void()))
                .parse_next(input)?,
            _ => return Err(EmptyError),
        }
    }
}

fn value<'src>(text: &'src str, input: &mut &[u8]) -> Outcome<Json<'src>> {
    let inner = |input: &mut &[u8]| value(text, input);
    let quoted = |input: &mut &[u8]| text_of(text, input, string);
    let member = |input: &mut &[u8]| separated_pair(quoted, (space, b':', space), inner).parse_next(input);
    dispatch!(peek(any);
        b'n' => "null".value(Json::Null),
        b't' => "true".value(Json::Bool(true)),
        b'f' => "false".value(Json::Bool(false)),
        b'"' => quoted.map(Json::String),
        b'-' | b'0'..=b'9' => (|input: &mut &[u8]| text_of(text, input, number)).map(Json::Number),
        b'[' => delimited((b'[', space), separated(0.., inner, (space, b',', space)), (space, b']')).map(Json::Array),
        b'{' => delimited((b'{', space), separated(0.., member, (space, b',', space)), (space, b'}')).map(Json::Object),
        _ => fail,
    )
    .parse_next(input)
}
