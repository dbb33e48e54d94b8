//! The match codes and scanning primitives of generated lexers.

/// The result of a DFA: a match code and an end offset. A code below `SKIP` is the kind of a token that
/// needs no further processing.
pub type Match = (u32, usize);

/// Added to the kind of a skipped token that needs no further processing.
pub const SKIP: u32 = 0x1_0000;
/// Added to the index of a pattern that needs the full lexer, such as one that changes the mode or
/// extends its match.
pub const PATTERN: u32 = 0x2_0000;
/// Added to the index of the only pattern that could still have matched where the DFA failed.
pub const UNFINISHED: u32 = 0x3_0000;
/// No pattern matched.
pub const NO_MATCH: u32 = 0x4_0000;
/// The generated DFA has exceeded its rescan limit, so the memoizing interpreter must match the token.
pub const RESCAN_LIMIT: u32 = 0x5_0000;

/// The state that a DFA keeps between tokens.
#[derive(Default)]
pub struct Scanner {
    /// The current lexer mode.
    pub mode: u16,
    /// The total number of bytes that were read past the end of a token.
    pub(crate) rescanned_bytes: usize,
}

impl Scanner {
    /// Calls the function `fall_back`, and counts the bytes that will be scanned again.
    #[inline]
    pub fn fall_back(&mut self, longest: Match, failure: Match) -> Match {
        let result = fall_back(longest, failure);
        self.rescanned_bytes += failure.1 - result.1;
        result
    }

    /// Returns whether more bytes have been rescanned than `text` has.
    #[inline]
    pub fn exceeds_rescan_limit(&self, text: &str) -> bool {
        self.rescanned_bytes > text.len()
    }
}

/// Builds a table in which bit `i` of entry `b` is set if `sets[i]` contains the byte `b`.
///
/// There are at most eight sets, each a list of inclusive ranges.
pub const fn build_byte_sets(sets: &[&[[u8; 2]]]) -> [u8; 256] {
    let mut masks = [0; 256];
    let mut bit = 0;
    while bit < sets.len() {
        let mut ranges = sets[bit];
        while let [[first, last], rest @ ..] = ranges {
            let mut byte = *first as usize;
            while byte <= *last as usize {
                masks[byte] |= 1 << bit;
                byte += 1;
            }
            ranges = rest;
        }
        bit += 1;
    }
    masks
}

/// Returns the `longest` match so far, or `failure` if there is none.
#[inline]
pub fn fall_back(longest: Match, failure: Match) -> Match {
    if longest.0 == NO_MATCH { failure } else { longest }
}

/// Builds a table that maps the byte of each of `pairs` to its token, which must not depend on the
/// following bytes.
///
/// `spaces` and all non-ASCII bytes, which may begin white space, map to `END`. The rest map to `INVALID`.
pub const fn build_single_byte_tokens(mut spaces: &[u8], mut pairs: &[(u8, u16)]) -> [u16; 256] {
    let mut tokens = [super::END; 256];
    let mut byte = 0;
    while byte < 0x80 {
        tokens[byte] = super::INVALID;
        byte += 1;
    }
    while let [byte, rest @ ..] = spaces {
        tokens[*byte as usize] = super::END;
        spaces = rest;
    }
    while let [(byte, token), rest @ ..] = pairs {
        tokens[*byte as usize] = *token;
        pairs = rest;
    }
    tokens
}

/// Returns the eight bytes at `offset`, if there are that many. The cast to 32 bits, which any offset
/// fits, removes an overflow check.
#[inline(always)]
pub(super) fn chunk_at(bytes: &[u8], offset: usize) -> Option<&[u8; 8]> {
    bytes.get(..offset as u32 as usize + 8)?.last_chunk()
}

/// Returns the offset after the run of bytes that have `bit` set in `classes`.
///
/// It branches once in eight bytes, because the length of a run is unpredictable.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn skip_class(bytes: &[u8], mut offset: usize, classes: &[u8; 256], bit: u8) -> usize {
    while let Some(chunk) = chunk_at(bytes, offset) {
        let mut in_class = u32::from(bit);
        let mut sum = 0;
        for &byte in chunk {
            in_class &= u32::from(classes[usize::from(byte)]);
            sum += in_class;
        }
        if in_class == 0 {
            return offset + (sum / u32::from(bit)) as usize;
        }
        offset += 8;
    }
    skip_class_bytewise(bytes, offset, classes, bit)
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn skip_class_bytewise(bytes: &[u8], mut offset: usize, classes: &[u8; 256], bit: u8) -> usize {
    while offset < bytes.len() && classes[usize::from(bytes[offset])] & bit != 0 {
        offset += 1;
    }
    offset
}

const ONES: u64 = u64::from_le_bytes([1; 8]);
const HIGH_BITS: u64 = ONES << 7;

/// Returns the offset after a run of bytes, by SWAR (SIMD within a register).
///
/// `find_stops` sets the high bit of the first byte of a word that ends the run, and of no earlier byte.
/// `is_in_run` tests the last bytes of the input, which do not fill a word.
#[cfg_attr(not(debug_assertions), inline(always))]
fn skip_swar(
    bytes: &[u8],
    mut offset: usize,
    find_stops: impl Fn(u64) -> u64,
    is_in_run: impl Fn(u8) -> bool,
) -> usize {
    while let Some(word) = chunk_at(bytes, offset) {
        match find_stops(u64::from_le_bytes(*word)) & HIGH_BITS {
            0 => offset += 8,
            stops => return offset + stops.trailing_zeros() as usize / 8,
        }
    }
    while offset < bytes.len() && is_in_run(bytes[offset]) {
        offset += 1;
    }
    offset
}

/// Sets the high bit of the first byte of `word` that is in none of the disjoint ASCII `ranges`.
#[cfg_attr(not(debug_assertions), inline(always))]
fn find_outside_ranges(word: u64, ranges: &[[u8; 2]]) -> u64 {
    // A byte is in a range if it is greater than or equal to an odd number of bounds.
    let at_least = |bound: u8| word.wrapping_add(ONES * u64::from(0x80 - bound));
    word | ranges.iter().fold(u64::MAX, |mask, &[first, last]| mask ^ at_least(first) ^ at_least(last + 1))
}

/// Returns the offset after the run of bytes in the ASCII range `first..=last`, such as digits.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn skip_range(bytes: &[u8], offset: usize, [first, last]: [u8; 2]) -> usize {
    let find_stops = |word| find_outside_ranges(word, &[[first, last]]);
    skip_swar(bytes, offset, find_stops, |byte| (first..=last).contains(&byte))
}

/// Returns the same as `skip_class`, for a class that consists of a few ASCII `ranges`.
///
/// Only the first eight bytes use SWAR. It is faster on a short identifier, but in a loop its constants
/// would occupy all registers.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn skip_word(bytes: &[u8], mut offset: usize, ranges: &[[u8; 2]], classes: &[u8; 256], bit: u8) -> usize {
    if let Some(word) = chunk_at(bytes, offset) {
        match find_outside_ranges(u64::from_le_bytes(*word), ranges) & HIGH_BITS {
            0 => offset += 8,
            stops => return offset + stops.trailing_zeros() as usize / 8,
        }
    }
    skip_class_bytewise(bytes, offset, classes, bit)
}

/// Returns the offset of the next byte that is below `min_byte` or among the ASCII `stops`, as at the end
/// of a string's content. Returns the length of `bytes` if there is none.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn skip_until<const N: usize>(bytes: &[u8], offset: usize, min_byte: u8, stops: &[u8; N]) -> usize {
    let find_stops = |word: u64| {
        let equal_to = |stop: u8| (word ^ (ONES * u64::from(stop))).wrapping_sub(ONES);
        let below_min = word.wrapping_sub(ONES * u64::from(min_byte));
        stops.iter().fold(below_min, |mask, &stop| mask | equal_to(stop)) & !word
    };
    skip_swar(bytes, offset, find_stops, |byte| byte >= min_byte && stops.iter().all(|&stop| stop != byte))
}

/// Returns the same as `skip_class`, for a class of white space. It skips spaces eight at a time.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn skip_spaces(bytes: &[u8], mut offset: usize, classes: &[u8; 256], bit: u8) -> usize {
    while bytes.get(offset).is_some_and(|&byte| classes[usize::from(byte)] & bit != 0) {
        offset += 1;
        while let Some(word) = chunk_at(bytes, offset) {
            let non_spaces = u64::from_le_bytes(*word) ^ u64::from_le_bytes([b' '; 8]);
            if non_spaces != 0 {
                offset += non_spaces.trailing_zeros() as usize / 8;
                break;
            }
            offset += 8;
        }
    }
    offset
}

/// Returns the length in bytes of the UTF-8 sequence that starts with the non-ASCII byte `lead`.
#[inline]
pub fn utf8_width(lead: u8) -> usize {
    lead.leading_ones() as usize
}

/// Returns the class of the non-ASCII character at `offset`, by binary search.
///
/// `table` has five bytes for each range of characters with one class: three for its first character and
/// two for the class, both big-endian.
#[cold]
pub fn non_ascii_class(text: &str, offset: usize, table: &[u8]) -> u16 {
    let character = text[offset..].chars().next().map_or(0, u32::from);
    let (ranges, _) = table.as_chunks::<5>();
    let next =
        ranges.partition_point(|range| u32::from_be_bytes([0, range[0], range[1], range[2]]) <= character);
    u16::from_be_bytes([ranges[next - 1][3], ranges[next - 1][4]])
}

/// Copies `word` to `buffer` in ASCII lower case. Returns the copy, or an empty slice if it does not fit.
#[inline]
pub fn to_ascii_lowercase<'a>(word: &[u8], buffer: &'a mut [u8]) -> &'a [u8] {
    let Some(buffer) = buffer.get_mut(..word.len()) else { return &[] };
    buffer.copy_from_slice(word);
    buffer.make_ascii_lowercase();
    buffer
}
