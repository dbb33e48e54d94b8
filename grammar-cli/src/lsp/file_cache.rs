//! A cache of values that are computed from files and directories, invalidated by polling their metadata.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

/// The time between two polls of the file system while no message arrives.
pub const POLL_INTERVAL: Duration = Duration::from_millis(300);

/// The modification time and the size of a file, or `None` if it does not exist.
type Fingerprint = Option<(SystemTime, u64)>;

/// A value for each path, with the fingerprint that the path had before the value was computed.
pub struct FileCache<T>(BTreeMap<PathBuf, (Fingerprint, T)>);

fn read_fingerprint(path: &Path) -> Fingerprint {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

impl<T> Default for FileCache<T> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<T> FileCache<T> {
    /// Returns the cached value of `path`, and calls `compute` if there is none.
    pub fn get_or_insert_with(&mut self, path: &Path, compute: impl FnOnce() -> T) -> &T {
        &self.0.entry(path.into()).or_insert_with(|| (read_fingerprint(path), compute())).1
    }

    /// Removes the entries whose files have changed. Returns true if there were any.
    pub fn evict_changed(&mut self) -> bool {
        let old_len = self.0.len();
        self.0.retain(|path, (fingerprint, _)| read_fingerprint(path) == *fingerprint);
        self.0.len() < old_len
    }
}
