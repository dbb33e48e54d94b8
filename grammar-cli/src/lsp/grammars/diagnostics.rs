//! Runs the checks of `synchset check` on a project, and converts their diagnostics and fixes for the protocol.

use super::file::FileRef;
use super::project::FileLoader;
use crate::checks::CheckResult;
use crate::formats::{LoadedGrammar, SymbolSplitting};
use crate::lsp::document::canonicalize;
use crate::lsp::service::{TextEdit, build_diagnostic, build_quick_fix, build_workspace_edit};
use crate::output::collapse_whitespace;
use gen_lsp_types::{self as lsp, DiagnosticSeverity};
use grammar_core::diagnostics::{Diagnostic, Edit, Severity, SourceFile, SpanId};
use grammar_core::select::Analysis;
use std::cell::RefCell;
use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;

/// An LSP diagnostic with its quick fixes.
pub struct FixableDiagnostic {
    pub diagnostic: lsp::Diagnostic,
    pub fixes: Vec<lsp::CodeAction>,
}

/// A loaded grammar, its diagnostics, and the file versions that they depend on.
pub struct CheckedGrammar {
    pub loaded: LoadedGrammar,
    diagnostics: Vec<Diagnostic>,
    root: FileRef,
    /// Each other path that loading has requested, with its file if it was readable.
    dependencies: Vec<(PathBuf, Option<FileRef>)>,
}

impl CheckedGrammar {
    /// Loads and checks the grammar of `root`. A file without a header is checked as if an empty module included it.
    pub fn new(loader: &FileLoader<'_>, root: &FileRef, symbols: Option<SymbolSplitting>) -> Self {
        let source = if !root.has_header() && root.path.is_file() {
            let name = root.path.file_name().unwrap_or_default().to_string_lossy();
            SourceFile::new(root.path.with_extension("module"), &format!("mod part; include {name:?};"))
        } else {
            SourceFile::new(&root.path, &root.document.text)
        };
        let dependencies = RefCell::new(Vec::new());
        let loaded = LoadedGrammar::load(source, root.format, symbols, &|path| {
            let file = loader.load_file(path);
            dependencies.borrow_mut().push((path.into(), file.clone().ok()));
            Ok(file?.document.text.clone())
        });
        let diagnostics = match &loaded.grammar {
            Some(grammar) => CheckResult::new(&loaded, &Analysis::new(grammar)).diagnostics,
            None => loaded.source.diagnostics.clone(),
        };
        Self { loaded, diagnostics, root: root.clone(), dependencies: dependencies.into_inner() }
    }

    /// Returns true if this is the result for `root`, and no dependency has changed.
    pub fn is_up_to_date(&self, loader: &FileLoader<'_>, root: &FileRef) -> bool {
        let is_unchanged = |(path, file): &(PathBuf, Option<FileRef>)| {
            loader.load_file(path).ok().as_ref().map(Rc::as_ptr) == file.as_ref().map(Rc::as_ptr)
        };
        Rc::ptr_eq(&self.root, root) && self.dependencies.iter().all(is_unchanged)
    }

    /// Returns the diagnostics to publish for `file`, a member of `project`.
    pub fn convert_diagnostics(&self, project: &[FileRef], file: &FileRef) -> Vec<FixableDiagnostic> {
        let converter = DiagnosticConverter { loaded: &self.loaded, project, file };
        self.diagnostics.iter().flat_map(|diagnostic| converter.convert_diagnostic(diagnostic)).collect()
    }
}

/// Converts the diagnostics of `loaded` for one `file` of `project`.
struct DiagnosticConverter<'a> {
    loaded: &'a LoadedGrammar,
    project: &'a [FileRef],
    file: &'a FileRef,
}

/// The primary or a related span of a diagnostic, resolved to a file of the project.
struct Label<'a> {
    file: &'a FileRef,
    bytes: Range<usize>,
    text: &'a str,
}

impl DiagnosticConverter<'_> {
    /// Returns the file and the bytes of `span`, or `None` if it is outside the project.
    fn resolve_span(&self, span: SpanId) -> Option<(&FileRef, Range<usize>)> {
        let source_map = &self.loaded.source.source_map;
        let (file_index, bytes) = source_map.byte_range(span);
        let path = canonicalize(&source_map.files[file_index].path);
        Some((self.project.iter().find(|file| file.path == path)?, bytes))
    }

    fn convert_edit(&self, edit: &Edit) -> Option<TextEdit<'_>> {
        let (Edit::Replace(span, text) | Edit::InsertBefore(span, text) | Edit::InsertAfter(span, text)) =
            edit;
        let (file, bytes) = self.resolve_span(*span)?;
        let bytes = match edit {
            Edit::Replace(..) => bytes,
            Edit::InsertBefore(..) => bytes.start..bytes.start,
            Edit::InsertAfter(..) => bytes.end..bytes.end,
        };
        Some((&file.document, bytes, text.replace('\n', file.line_break)))
    }

    /// Returns one LSP diagnostic for each label of `source` in `self.file`. An error that lies only in other files is
    /// reported at an `include` of the root file.
    fn convert_diagnostic(&self, source: &Diagnostic) -> Vec<FixableDiagnostic> {
        let related = source.related.iter().map(|(span, text)| (*span, text));
        let labels: Vec<Label<'_>> = ([(source.span, &source.message)].into_iter().chain(related))
            .filter_map(|(span, text)| {
                self.resolve_span(span).map(|(file, bytes)| Label { file, bytes, text })
            })
            .collect();
        let mut diagnostics: Vec<FixableDiagnostic> = (labels.iter().enumerate())
            .filter(|(_, label)| label.file.path == self.file.path)
            .map(|(index, label)| self.build_diagnostic_at(label.bytes.clone(), source, &labels, Some(index)))
            .collect();
        if diagnostics.is_empty()
            && source.is_error()
            && self.project[0].path == self.file.path
            && let Some(primary) = labels.first()
            && let Some(bytes) = self.find_include_of(primary.file)
        {
            diagnostics.push(self.build_diagnostic_at(bytes, source, &labels, None));
        }
        diagnostics
    }

    /// Returns the bytes of the `include` in `self.file` that names `included`, or else of its first `include`.
    fn find_include_of(&self, included: &FileRef) -> Option<Range<usize>> {
        let mut includes =
            self.file.tokens.iter().filter_map(|token| Some((token, self.file.resolve_include(token)?)));
        let (token, _) =
            includes.clone().find(|(_, path)| *path == included.path).or_else(|| includes.next())?;
        Some(token.span.clone())
    }

    /// Builds the LSP diagnostic at `bytes`, which are those of `labels[label_index]`, if that is given. The other
    /// labels become related information. A secondary label has the severity `Information`.
    fn build_diagnostic_at(
        &self,
        bytes: Range<usize>,
        source: &Diagnostic,
        labels: &[Label<'_>],
        label_index: Option<usize>,
    ) -> FixableDiagnostic {
        let mut message = source.message.clone();
        let severity = if let Some(secondary @ 1..) = label_index {
            message += &format!(": {}", labels[secondary].text);
            DiagnosticSeverity::Information
        } else {
            message.extend(source.children().map(|(kind, text)| format!("\n{kind}: {text}")));
            match source.severity {
                Severity::Error => DiagnosticSeverity::Error,
                Severity::Warning => DiagnosticSeverity::Warning,
                Severity::Note => DiagnosticSeverity::Information,
            }
        };
        let related = (labels.iter().enumerate())
            .filter(|&(index, _)| Some(index) != label_index)
            .map(|(_, label)| (label.file.document.to_location(label.bytes.clone()), label.text.to_owned()));
        let diagnostic = build_diagnostic(self.file.document.to_range(bytes), severity, message, related);
        let is_preferred = source.fixes().count() == 1;
        let fixes = source.fixes().filter_map(|fix| {
            let edits: Vec<TextEdit<'_>> =
                fix.edits.iter().map(|edit| self.convert_edit(edit)).collect::<Option<_>>()?;
            Some(build_quick_fix(
                collapse_whitespace(&fix.message),
                &diagnostic,
                build_workspace_edit(edits),
                is_preferred,
            ))
        });
        FixableDiagnostic { fixes: fixes.collect(), diagnostic }
    }
}
