//! ANTLR's Unicode properties and case mapping, where they differ from those of the `regex` crate.

use icu_properties::props::{self, BinaryProperty, EnumeratedProperty, ParseableEnumeratedProperty};
use icu_properties::{CodePointMapData, CodePointSetData, PropertyParser};
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use std::ops::RangeInclusive;

/// ANTLR's `Extended_Pictographic`, which comes from CLDR and predates Unicode's property of that name.
const EXTENDED_PICTOGRAPHIC: &str = concat!(
    r"\u{2388}\u{2605}\u{2607}-\u{260D}\u{260F}-\u{2610}\u{2612}\u{2616}-\u{2617}\u{2619}-\u{261C}",
    r"\u{261E}-\u{261F}\u{2621}\u{2624}-\u{2625}\u{2627}-\u{2629}\u{262B}-\u{262D}\u{2630}-\u{2637}",
    r"\u{263B}-\u{2647}\u{2654}-\u{265F}\u{2661}-\u{2662}\u{2664}\u{2667}\u{2669}-\u{267A}",
    r"\u{267C}-\u{267E}\u{2680}-\u{2691}\u{2695}\u{2698}\u{269A}\u{269D}-\u{269F}\u{26A2}-\u{26A9}",
    r"\u{26AC}-\u{26AF}\u{26B2}-\u{26BC}\u{26BF}-\u{26C3}\u{26C6}-\u{26C7}\u{26C9}-\u{26CD}\u{26D0}",
    r"\u{26D2}\u{26D5}-\u{26E8}\u{26EB}-\u{26EF}\u{26F6}\u{26FB}-\u{26FC}\u{26FE}-\u{2701}",
    r"\u{2703}-\u{2704}\u{270E}\u{2710}-\u{2711}\u{2765}-\u{2767}\u{1F000}-\u{1F003}\u{1F005}-\u{1F0FF}",
    r"\u{1F10D}-\u{1F10F}\u{1F12F}\u{1F16C}-\u{1F16F}\u{1F1AD}-\u{1F1E5}\u{1F203}-\u{1F20F}",
    r"\u{1F23C}-\u{1F23F}\u{1F249}-\u{1F24F}\u{1F252}-\u{1F2FF}\u{1F322}-\u{1F323}\u{1F394}-\u{1F395}",
    r"\u{1F398}\u{1F39C}-\u{1F39D}\u{1F3F1}-\u{1F3F2}\u{1F3F6}\u{1F4FE}\u{1F53E}-\u{1F548}\u{1F54F}",
    r"\u{1F568}-\u{1F56E}\u{1F571}-\u{1F572}\u{1F57B}-\u{1F586}\u{1F588}-\u{1F589}\u{1F58E}-\u{1F58F}",
    r"\u{1F591}-\u{1F594}\u{1F597}-\u{1F5A3}\u{1F5A6}-\u{1F5A7}\u{1F5A9}-\u{1F5B0}\u{1F5B3}-\u{1F5BB}",
    r"\u{1F5BD}-\u{1F5C1}\u{1F5C5}-\u{1F5D0}\u{1F5D4}-\u{1F5DB}\u{1F5DF}-\u{1F5E0}\u{1F5E2}",
    r"\u{1F5E4}-\u{1F5E7}\u{1F5E9}-\u{1F5EE}\u{1F5F0}-\u{1F5F2}\u{1F5F4}-\u{1F5F9}\u{1F6C6}-\u{1F6CA}",
    r"\u{1F6D3}-\u{1F6DF}\u{1F6E6}-\u{1F6E8}\u{1F6EA}\u{1F6ED}-\u{1F6EF}\u{1F6F1}-\u{1F6F2}",
    r"\u{1F6F7}-\u{1F6FF}\u{1F774}-\u{1F77F}\u{1F7D5}-\u{1F7FF}\u{1F80C}-\u{1F80F}\u{1F848}-\u{1F84F}",
    r"\u{1F85A}-\u{1F85F}\u{1F888}-\u{1F88F}\u{1F8AE}-\u{1F90F}\u{1F91F}\u{1F928}-\u{1F92F}",
    r"\u{1F931}-\u{1F932}\u{1F93F}\u{1F94C}-\u{1F94F}\u{1F95F}-\u{1F97F}\u{1F992}-\u{1F9BF}",
    r"\u{1F9C1}-\u{1FFFD}",
);
/// ANTLR's `EmojiRK`: the regional indicators, the keycap bases, and five signs.
const EMOJI_RK: &str = r"[\p{Regional_Indicator}*#0-9\u{A9}\u{AE}\u{2122}\u{3030}\u{303D}]";

/// Returns a regex class for ANTLR's `\p{name}`. It is not a valid regex if the property is unknown.
pub fn format_property(name: &str) -> String {
    let key = name.to_lowercase().replace(['_', '-'], "");
    match key.as_str() {
        "emojipresentation=emojidefault" => r"[\p{Emoji}&&\p{Emoji_Presentation}]".into(),
        "emojipresentation=textdefault" => r"[\p{Emoji}--\p{Emoji_Presentation}]".into(),
        "emojipresentation=text" => r"\P{Emoji}".into(),
        "emojirk" => EMOJI_RK.into(),
        "emojinrk" => format!(r"[\p{{Emoji}}--{EMOJI_RK}]"),
        "extendedpictographic" | "ep" => format!("[{EXTENDED_PICTOGRAPHIC}]"),
        "control" => r"\p{C}".into(),
        "alnum" => r"[\p{Alphabetic}\p{Nd}]".into(),
        "blank" => r"[\p{Zs}\t]".into(),
        "xdigit" => r"[\p{Nd}\p{Hex_Digit}]".into(),
        "graph" => format_binary_property::<props::Graph>(),
        "print" => format_binary_property::<props::Print>(),
        _ => format_enumerated_property(&key).unwrap_or_else(|| format!(r"\p{{{name}}}")),
    }
}

/// Returns the class for a `key` of the form `property=value` or `inblock`, if the `regex` crate lacks it.
fn format_enumerated_property(key: &str) -> Option<String> {
    let (property, value) = key.split_once('=').or_else(|| Some(("blk", key.strip_prefix("in")?)))?;
    match property {
        "bc" | "bidiclass" => format_property_value::<props::BidiClass>(value),
        "blk" | "block" => format_property_value::<props::Block>(value),
        "ccc" | "canonicalcombiningclass" => format_property_value::<props::CanonicalCombiningClass>(value),
        "ea" | "eastasianwidth" => format_property_value::<props::EastAsianWidth>(value),
        "hst" | "hangulsyllabletype" => format_property_value::<props::HangulSyllableType>(value),
        "insc" | "indicsyllabiccategory" => format_property_value::<props::IndicSyllabicCategory>(value),
        "jg" | "joininggroup" => format_property_value::<props::JoiningGroup>(value),
        "jt" | "joiningtype" => format_property_value::<props::JoiningType>(value),
        "lb" | "linebreak" => format_property_value::<props::LineBreak>(value),
        "nt" | "numerictype" => format_property_value::<props::NumericType>(value),
        "vo" | "verticalorientation" => format_property_value::<props::VerticalOrientation>(value),
        _ => None,
    }
}

fn format_property_value<P>(value_name: &str) -> Option<String>
where
    P: EnumeratedProperty + ParseableEnumeratedProperty,
{
    let value = PropertyParser::<P>::new().get_loose(value_name)?;
    Some(format_ranges(CodePointMapData::<P>::new().iter_ranges_for_value(value)))
}

fn format_binary_property<P: BinaryProperty>() -> String {
    format_ranges(CodePointSetData::new::<P>().iter_ranges())
}

/// Returns a regex class of the code points in `ranges`, without the surrogates.
fn format_ranges(ranges: impl Iterator<Item = RangeInclusive<u32>>) -> String {
    let mut members = String::new();
    for mut range in ranges {
        let Some(first) = range.find_map(char::from_u32) else { continue };
        members.extend(first.escape_unicode());
        if let Some(last) = range.rev().find_map(char::from_u32) {
            members.push('-');
            members.extend(last.escape_unicode());
        }
    }
    if members.is_empty() { r"[^\s\S]".into() } else { format!("[{members}]") }
}

/// Returns the lower and the upper case of `character` by the simple case mappings. Under `caseInsensitive`, ANTLR
/// matches these two.
pub fn get_cases(character: char) -> [char; 2] {
    let lower = character.to_lowercase().next().unwrap_or(character);
    let upper = character.to_uppercase().to_string().parse().unwrap_or(character);
    [lower, upper]
}

/// Returns true if Unicode's case folding, which `(?i)` uses, matches exactly the `get_cases` of `character`.
pub fn folds_to_its_cases(character: char) -> bool {
    let create_range = |member: char| ClassUnicodeRange::new(member, member);
    let mut folded = ClassUnicode::new([create_range(character)]);
    folded.case_fold_simple();
    folded.ranges() == ClassUnicode::new(get_cases(character).map(create_range)).ranges()
}
