//! Errors, warnings and notes about a grammar, as data. The driver renders them.

pub mod limits;
pub mod semantic_token;
pub mod source_map;

pub use source_map::{Location, SourceFile, SourceMap, SpanId};

use limits::MAX_DIAGNOSTICS;

/// The severity of a [`Diagnostic`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    /// Information on how the grammar was interpreted.
    Note,
}

/// A message about a span of the grammar, with its sub-diagnostics and fixes.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    /// Whether `#[allow(suspicious)]` suppresses this diagnostic.
    pub is_lint: bool,
    pub message: String,
    /// The primary span.
    pub span: SpanId,
    /// The secondary spans, each with its label.
    pub related: Vec<(SpanId, String)>,
    pub notes: Vec<String>,
    pub helps: Vec<Help>,
}

/// A suggestion for removing the cause of a [`Diagnostic`].
#[derive(Clone, Debug)]
pub struct Help {
    pub kind: HelpKind,
    pub message: String,
    /// The edits that apply the suggestion together. A help that has any is a fix.
    pub edits: Vec<Edit>,
}

/// What a [`Help`] suggests. It determines how the help is shown for a grammar in another format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HelpKind {
    /// A change that is possible in every format.
    General,
    /// An attribute or a declaration of the native language.
    NativeSyntax,
    /// Left factoring, or the removal of left recursion.
    Rewrite,
    /// The parser with this name.
    Parser(&'static str),
}

impl Help {
    /// Creates a help without edits.
    pub fn new(kind: HelpKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), edits: Vec::new() }
    }

    /// Adds `edits`.
    pub fn with_edits(mut self, edits: impl IntoIterator<Item = Edit>) -> Self {
        self.edits.extend(edits);
        self
    }
}

/// A change to the source text, relative to a span.
#[derive(Clone, Debug)]
pub enum Edit {
    Replace(SpanId, String),
    InsertBefore(SpanId, String),
    InsertAfter(SpanId, String),
}

impl Diagnostic {
    /// Creates an error at `span`.
    pub fn error(span: SpanId, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            is_lint: false,
            message: message.into(),
            span,
            related: Vec::new(),
            notes: Vec::new(),
            helps: Vec::new(),
        }
    }

    /// Creates a warning at `span`.
    pub fn warning(span: SpanId, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(span, message) }
    }

    /// Adds a secondary `span` with a `label`, unless it is the primary span.
    pub fn related(mut self, span: SpanId, label: impl Into<String>) -> Self {
        if span != self.span {
            self.related.push((span, label.into()));
        }
        self
    }

    /// Adds a note.
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Adds a general help without edits.
    pub fn help(self, message: impl Into<String>) -> Self {
        self.with_help(Help::new(HelpKind::General, message))
    }

    /// Adds a help in the native syntax, which `edits` apply unless there are none.
    pub fn fix(self, message: impl Into<String>, edits: impl IntoIterator<Item = Edit>) -> Self {
        self.with_help(Help::new(HelpKind::NativeSyntax, message).with_edits(edits))
    }

    /// Adds `help`.
    pub fn with_help(mut self, help: Help) -> Self {
        self.helps.push(help);
        self
    }

    /// Returns the helps that have edits.
    pub fn fixes(&self) -> impl Iterator<Item = &Help> {
        self.helps.iter().filter(|help| !help.edits.is_empty())
    }

    /// Adds a fix that replaces the primary span with the candidate most similar to the misspelt
    /// `name`, if [`find_similar_name`] finds one.
    pub fn suggest_similar<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        let Some(similar) = find_similar_name(name, candidates) else { return self };
        let edit = Edit::Replace(self.span, similar.into());
        self.with_help(Help::new(HelpKind::General, format!("did you mean `{similar}`?")).with_edits([edit]))
    }

    /// Returns the notes and then the helps, each as `("note", text)` or `("help", text)`.
    pub fn children(&self) -> impl Iterator<Item = (&str, &String)> {
        self.notes
            .iter()
            .map(|note| ("note", note))
            .chain(self.helps.iter().map(|help| ("help", &help.message)))
    }

    /// Returns true if the severity is `Error`.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// Returns true if any of `diagnostics` is an error.
pub fn has_errors(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(Diagnostic::is_error)
}

/// Keeps the first `MAX_DIAGNOSTICS` diagnostics of each severity, and replaces the others with one
/// that gives their number. A single extra diagnostic is kept, since its summary would be no shorter.
pub fn truncate_diagnostics(diagnostics: &mut Vec<Diagnostic>) {
    for (severity, plural) in
        [(Severity::Error, "errors"), (Severity::Warning, "warnings"), (Severity::Note, "notes")]
    {
        let indices: Vec<usize> =
            (0..diagnostics.len()).filter(|&index| diagnostics[index].severity == severity).collect();
        if indices.len() <= MAX_DIAGNOSTICS + 1 {
            continue;
        }
        let omitted: Vec<Diagnostic> = diagnostics
            .extract_if(indices[MAX_DIAGNOSTICS].., |diagnostic| diagnostic.severity == severity)
            .collect();
        let message = format!("{} more {plural} are not shown; this is the first", omitted.len());
        diagnostics.push(Diagnostic { severity, ..Diagnostic::error(omitted[0].span, message) });
    }
}

/// Formats `items` as `a, b or c`, where `conjunction` is `or`. Of more than eight items, it shows the
/// first six and the number of the others.
pub fn format_list(items: impl IntoIterator<Item = String>, conjunction: &str) -> String {
    let mut items: Vec<String> = items.into_iter().collect();
    if items.len() > 8 {
        let omitted_count = items.split_off(6).len();
        items.push(format!("{omitted_count} more"));
    }
    match items.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} {conjunction} {last}", others.join(", ")),
        _ => items.concat(),
    }
}

/// Returns the candidate with the smallest edit distance from `name`, if that distance is at most a
/// third of the length of `name`, rounded up. A tie goes to the candidate in the same case style.
pub fn find_similar_name<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let max_distance = name.len().div_ceil(3);
    let get_case_style =
        |word: &str| (word.starts_with(char::is_uppercase), word.contains(char::is_lowercase));
    let (distance, _, best) = candidates
        .into_iter()
        // One edit changes the length by at most 4 bytes.
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= 4 * max_distance)
        .map(|candidate| {
            let has_other_case = get_case_style(candidate) != get_case_style(name);
            (compute_edit_distance(name, candidate), has_other_case, candidate)
        })
        .min()?;
    (distance <= max_distance).then_some(best)
}

/// Computes the optimal string alignment distance (Levenshtein with transpositions) between the first
/// 64 characters of `left` and `right`, ignoring case.
fn compute_edit_distance(left: &str, right: &str) -> usize {
    let left: Vec<char> = left.to_lowercase().chars().take(64).collect();
    let right: Vec<char> = right.to_lowercase().chars().take(64).collect();
    let mut rows: Vec<Vec<usize>> = vec![(0..=right.len()).collect()];
    for i in 1..=left.len() {
        let mut row = vec![i];
        for j in 1..=right.len() {
            let substitution = rows[i - 1][j - 1] + usize::from(left[i - 1] != right[j - 1]);
            let mut distance = substitution.min(rows[i - 1][j] + 1).min(row[j - 1] + 1);
            if i > 1 && j > 1 && left[i - 1] == right[j - 2] && left[i - 2] == right[j - 1] {
                distance = distance.min(rows[i - 2][j - 2] + 1);
            }
            row.push(distance);
        }
        rows.push(row);
    }
    rows[left.len()][right.len()]
}
