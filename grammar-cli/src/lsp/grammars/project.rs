//! Finds the files of a project: a root grammar file, followed by all files that it includes.
//!
//! An open document takes precedence over the file on disk. Each file is cached until it changes.

use super::file::{FileRef, GrammarFile};
use crate::formats::{FileEncoding, Format};
use crate::lsp::document::{Document, Documents, canonicalize};
use crate::lsp::file_cache::{FileCache, POLL_INTERVAL};
use gen_lsp_types::Uri;
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Instant;

/// The number of directory entries after which the search for an including file lists no more directories.
const MAX_SEARCHED_ENTRIES: usize = 5_000;

/// The workspace's directories, and the caches of its files.
#[derive(Default)]
pub struct Workspace {
    pub root_directories: Vec<PathBuf>,
    /// The encoding of the grammar files on disk.
    encoding: FileEncoding,
    /// The open documents, each with the text that was parsed.
    open_files: RefCell<BTreeMap<Uri, (String, FileRef)>>,
    /// The project files that were read from disk.
    disk_files: RefCell<FileCache<Result<FileRef, String>>>,
    /// The directories that the search has listed.
    directories: RefCell<FileCache<Vec<DirectoryEntry>>>,
    /// The grammars in each file that the search has read. Empty if the file has no `include`.
    searched_files: RefCell<FileCache<Vec<FileRef>>>,
    last_search_poll: Option<Instant>,
}

#[derive(Clone)]
struct DirectoryEntry {
    path: Rc<Path>,
    is_directory: bool,
}

impl Workspace {
    /// Creates a workspace without directories, whose grammar files have `encoding`.
    pub fn new(encoding: FileEncoding) -> Self {
        Self { encoding, ..Self::default() }
    }

    /// Evicts closed documents and changed project files. Returns true if a project file has changed on disk.
    pub fn poll_project_files(&mut self, documents: &Documents) -> bool {
        self.open_files.get_mut().retain(|uri, _| documents.contains_key(uri));
        self.disk_files.get_mut().evict_changed()
    }

    /// Evicts the searched directories and files that have changed. Returns true if there were any.
    pub fn poll_searched_files(&mut self) -> bool {
        self.last_search_poll = Some(Instant::now());
        self.directories.get_mut().evict_changed() | self.searched_files.get_mut().evict_changed()
    }

    /// Returns true if `poll_searched_files` is due. It reads too much metadata to run at every keystroke.
    pub fn is_search_poll_due(&self) -> bool {
        self.last_search_poll.is_none_or(|instant| instant.elapsed() >= POLL_INTERVAL)
    }
}

/// Loads grammar files from the open documents, or else from disk.
pub struct FileLoader<'a> {
    pub documents: &'a Documents,
    pub workspace: &'a Workspace,
}

fn read_from_disk(path: &Path, encoding: FileEncoding) -> Result<(Uri, String), String> {
    let uri = Uri::from_file_path(path).map_err(|()| "the path cannot be converted to a URI")?;
    Ok((uri, encoding.read_file(path)?))
}

/// Returns the sorted entries of `directory`, except hidden ones and `target`.
fn list_directory(directory: &Path) -> Vec<DirectoryEntry> {
    let is_searched = |name: &str| !name.starts_with('.') && name != "target";
    let paths: BTreeSet<PathBuf> = (directory.read_dir().into_iter().flatten().flatten())
        .filter(|entry| entry.file_name().to_str().is_some_and(is_searched))
        .map(|entry| entry.path())
        .collect();
    paths.into_iter().map(|path| DirectoryEntry { is_directory: path.is_dir(), path: path.into() }).collect()
}

/// Returns the grammars in the grammar file or Rust file at `path`, or none if it cannot contain an `include`.
fn read_possible_roots(path: &Path, encoding: FileEncoding) -> Vec<FileRef> {
    let path = canonicalize(path);
    let format = Format::from_path(&path);
    // A Rust file is always UTF-8.
    let encoding = if format.is_some() { encoding } else { FileEncoding::default() };
    match read_from_disk(&path, encoding) {
        Ok((uri, text)) if text.contains("include") => match format {
            Some(_) => vec![Rc::new(GrammarFile::new(path, uri, &text))],
            None => GrammarFile::parse_macros(&path, &uri, &text),
        },
        _ => Vec::new(),
    }
}

impl FileLoader<'_> {
    /// Returns the parsed form of the open `document`.
    pub fn load_document(&self, document: &Document) -> FileRef {
        let mut open_files = self.workspace.open_files.borrow_mut();
        if open_files.get(&document.uri).is_none_or(|(text, _)| *text != document.text) {
            let file = Rc::new(GrammarFile::from_document(document));
            open_files.insert(document.uri.clone(), (document.text.clone(), file));
        }
        open_files[&document.uri].1.clone()
    }

    fn find_document(&self, path: &Path) -> Option<&Document> {
        self.documents.values().find(|document| document.path.as_deref() == Some(path))
    }

    /// Returns the file at `path`, or why it cannot be read.
    pub fn load_file(&self, path: &Path) -> Result<FileRef, String> {
        let path = canonicalize(path);
        if let Some(document) = self.find_document(&path) {
            return Ok(self.load_document(document));
        }
        let parse = || {
            read_from_disk(&path, self.workspace.encoding)
                .map(|(uri, text)| Rc::new(GrammarFile::new(path.clone(), uri, &text)))
        };
        self.workspace.disk_files.borrow_mut().get_or_insert_with(&path, parse).clone()
    }

    /// Returns `root`, followed by the readable files that it includes transitively, in breadth-first order.
    fn load_project(&self, root: FileRef) -> Vec<FileRef> {
        let mut project = vec![root];
        let mut index = 0;
        while let Some(file) = project.get(index).cloned() {
            for path in file.tokens.iter().filter_map(|token| file.resolve_include(token)) {
                if project.iter().all(|loaded| loaded.path != path) {
                    project.extend(self.load_file(&path));
                }
            }
            index += 1;
        }
        project
    }

    /// Returns the nearest project that includes `file`, or else the project whose root is `file`.
    pub fn find_project(&self, file: FileRef) -> Vec<FileRef> {
        if file.is_includable()
            && let Some(project) = self.find_including_projects(&file.path).next()
        {
            return project;
        }
        self.load_project(file)
    }

    /// Returns the projects that include `path`, nearest first. A root may be a `grammar!` in a Rust file.
    pub fn find_including_projects(&self, path: &Path) -> impl Iterator<Item = Vec<FileRef>> {
        let on_disk = self.list_nearby_files(path).into_iter().flat_map(|candidate| {
            let mut searched_files = self.workspace.searched_files.borrow_mut();
            searched_files
                .get_or_insert_with(&candidate, || read_possible_roots(&candidate, self.workspace.encoding))
                .clone()
        });
        let up_to_date = on_disk.map(|root| match self.find_document(&root.path) {
            Some(document) if Format::from_path(&root.path).is_some() => self.load_document(document),
            _ => root,
        });
        let open = self.documents.values().filter(|document| document.path.is_some());
        up_to_date
            .chain(open.map(|document| self.load_document(document)))
            .filter(|root| root.has_header())
            .map(|root| self.load_project(root))
            .filter(move |project| project[1..].iter().any(|file| file.path == path))
    }

    /// Lists the `.grammar` and `.rs` files breadth-first, from the directory of `path` and from its workspace root.
    /// Outside a workspace, only the directory of `path` and its parent are listed.
    fn list_nearby_files(&self, path: &Path) -> Vec<Rc<Path>> {
        let root =
            self.workspace.root_directories.iter().map(PathBuf::as_path).find(|root| path.starts_with(root));
        let mut entries: Vec<DirectoryEntry> =
            (path.parent().into_iter().chain(root.or(path.ancestors().nth(2))))
                .map(|directory| DirectoryEntry { path: directory.into(), is_directory: true })
                .collect();
        let mut directories = self.workspace.directories.borrow_mut();
        let mut index = 0;
        while index < entries.len() && entries.len() < MAX_SEARCHED_ENTRIES && (root.is_some() || index < 2) {
            if let DirectoryEntry { path, is_directory: true } = entries[index].clone() {
                entries.extend_from_slice(directories.get_or_insert_with(&path, || list_directory(&path)));
            }
            index += 1;
        }
        let can_contain_grammar = |path: &Rc<Path>| {
            path.extension().is_some_and(|extension| extension == "grammar" || extension == "rs")
        };
        entries.into_iter().map(|entry| entry.path).filter(can_contain_grammar).collect()
    }
}
