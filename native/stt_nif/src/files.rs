//! Many files at once. Each of the BEAM's own file operations wakes a dirty scheduler, which costs ten times the
//! operation itself.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::fs::{self, Metadata};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use rustler::{Binary, Env, NewBinary};

fn as_path(bytes: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(bytes))
}

fn binary<'e>(env: Env<'e>, bytes: &[u8]) -> Binary<'e> {
    let mut binary = NewBinary::new(env, bytes.len());
    binary.copy_from_slice(bytes);
    binary.into()
}

/// None for what cannot be read, or is no regular file: a pipe would never end.
#[rustler::nif(schedule = "DirtyIo")]
fn read_files<'e>(env: Env<'e>, paths: Vec<Binary>) -> Vec<Option<Binary<'e>>> {
    let read = |path: &Path| path.is_file().then(|| fs::read(path).ok()).flatten();
    paths.iter().map(|path| Some(binary(env, &read(as_path(path))?))).collect()
}

/// Whether each is a regular file, or a link to one.
#[rustler::nif(schedule = "DirtyIo")]
fn are_files(paths: Vec<Binary>) -> Vec<bool> {
    paths.iter().map(|path| as_path(path).is_file()).collect()
}

/// When each was last written, in nanoseconds. What is not there is older than any file.
#[rustler::nif(schedule = "DirtyIo")]
fn write_times(paths: Vec<Binary>) -> Vec<i64> {
    let time = |about: Metadata| about.mtime().saturating_mul(1_000_000_000).saturating_add(about.mtime_nsec());
    paths.iter().map(|path| as_path(path).metadata().map_or(i64::MIN, time)).collect()
}

/// The name, size and time of each of a folder's entries.
#[rustler::nif(schedule = "DirtyIo")]
fn list_folder<'e>(env: Env<'e>, folder: Binary) -> Vec<(Binary<'e>, u64, i64)> {
    let entries = fs::read_dir(as_path(&folder)).into_iter().flatten().flatten();
    let described = entries.filter_map(|entry| Some((entry.file_name(), entry.metadata().ok()?)));
    described.map(|(name, about)| (binary(env, name.as_bytes()), about.size(), about.mtime())).collect()
}

/// For each group of paths, with zero bytes between them, a number that changes when one of those files changes, comes
/// or goes. None if the first is missing, or one may have changed since this time, in milliseconds.
#[rustler::nif(schedule = "DirtyIo")]
fn stamps(groups: Vec<Binary>, since: i64) -> Vec<Option<u64>> {
    let (mut folders, mut files) = (HashMap::new(), HashMap::new());
    let mut stamp = |group| {
        let mut hasher = DefaultHasher::new();
        for (index, path) in <[u8]>::split(group, |&byte| byte == 0).enumerate() {
            // Most of the places where a source or a header might turn up lie in a few folders that do not exist.
            let folder = &path[..path.iter().rposition(|&byte| byte == b'/').unwrap_or(0)];
            let is_there = folder.is_empty() || *folders.entry(folder).or_insert_with(|| as_path(folder).exists());
            let about = is_there.then(|| &*files.entry(path).or_insert_with(|| as_path(path).metadata().ok()));
            let about = about.and_then(Option::as_ref);
            if about.map_or(index == 0, |about| settled_at(about) >= since) {
                return None;
            }
            about.map(|it| (it.ino(), it.size(), it.mtime(), it.ctime(), it.ctime_nsec())).hash(&mut hasher);
        }
        Some(hasher.finish())
    };
    groups.iter().map(|group| stamp(group.as_slice())).collect()
}

/// From when a further change would give the file another time. Some file systems count in steps of two seconds, and
/// the others by the kernel's ticks.
fn settled_at(about: &Metadata) -> i64 {
    let step = if about.ctime_nsec() == 0 || about.mtime_nsec() == 0 { 2_000 } else { 50 };
    about.ctime() * 1_000 + about.ctime_nsec() / 1_000_000 + step
}
