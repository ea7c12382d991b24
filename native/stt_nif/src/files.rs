//! Many files at once. Each of the BEAM's own file operations wakes a dirty scheduler, which costs ten times the
//! operation itself.

use std::ffi::OsStr;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;

use rustler::{Binary, Env, NewBinary};

fn binary<'e>(env: Env<'e>, bytes: &[u8]) -> Binary<'e> {
    let mut binary = NewBinary::new(env, bytes.len());
    binary.copy_from_slice(bytes);
    binary.into()
}

/// None for a file that cannot be read.
#[rustler::nif(schedule = "DirtyIo")]
fn read_files<'e>(env: Env<'e>, paths: Vec<Binary>) -> Vec<Option<Binary<'e>>> {
    paths.iter().map(|path| Some(binary(env, &fs::read(OsStr::from_bytes(path)).ok()?))).collect()
}

/// The name, size and time of each of a folder's entries.
#[rustler::nif(schedule = "DirtyIo")]
fn list_folder<'e>(env: Env<'e>, folder: Binary) -> Vec<(Binary<'e>, u64, i64)> {
    let entries = fs::read_dir(OsStr::from_bytes(&folder)).into_iter().flatten().flatten();
    let described = entries.filter_map(|entry| Some((entry.file_name(), entry.metadata().ok()?)));
    described.map(|(name, about)| (binary(env, name.as_bytes()), about.size(), about.mtime())).collect()
}

/// For each group of paths, with zero bytes between them, a number that changes when one of those files changes, comes
/// or goes. None if the first is missing, or one has changed since `settled`, a time in seconds.
#[rustler::nif(schedule = "DirtyIo")]
fn stamps(groups: Vec<Binary>, settled: i64) -> Vec<Option<u64>> {
    let stamp = |group: &Binary| {
        let mut hasher = DefaultHasher::new();
        for (index, path) in group.split(|&byte| byte == 0).enumerate() {
            let about = fs::metadata(OsStr::from_bytes(path)).ok();
            if about.as_ref().map_or(index == 0, |about| about.ctime() >= settled) {
                return None;
            }
            about.map(|it| (it.ino(), it.size(), it.mtime(), it.ctime(), it.ctime_nsec())).hash(&mut hasher);
        }
        Some(hasher.finish())
    };
    groups.iter().map(stamp).collect()
}
