//! Files that are written whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::iter::successors;
use std::panic::resume_unwind;
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};

use atomic_write_file::AtomicWriteFile;
use claimfreq_tariff::Model;

use crate::Error;

/// More links in a row than this are a circle.
const MAX_LINKS: usize = 40;
/// A long file is sent to the disk in parts of at least this size.
const SYNC_BYTES: usize = 4 << 20;

/// Saves a model as JSON, whole or not at all.
///
/// # Errors
/// If the file cannot be written.
pub fn save_model(model: &Model, path: impl AsRef<Path>) -> Result<(), Error> {
    model.require_present()?;
    let (path, json) = (path.as_ref(), model.to_json());
    write_file(path, |out| out.write_all(json.as_bytes())).map_err(|error| {
        Error::io(format!("cannot write {}: {error}", path.display())).caused_by(error)
    })
}

/// Writes a file whole or not at all: if `contents` fails or the process is stopped, a file that
/// was there stays as it was. A link is followed, and the file keeps its permissions. A
/// read-only file is refused.
///
/// A device, a pipe or an open descriptor such as `/dev/stdout` is written to, never replaced.
///
/// # Errors
/// Those of `contents` and of the file system.
pub fn write_file<T, E: From<io::Error>>(
    path: impl AsRef<Path>,
    contents: impl FnOnce(&mut dyn Write) -> Result<T, E>,
) -> Result<T, E> {
    let fill = |sink: &mut dyn Write| {
        let mut out = BufWriter::with_capacity(1 << 16, sink);
        let result = contents(&mut out)?;
        out.flush()?;
        Ok(result)
    };
    let mut path = std::path::absolute(path)?;
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    for step in successors(Some(path.clone()), follow).take(MAX_LINKS) {
        match descriptor(&step) {
            // Opened anew, these would have a position of their own and be overwritten.
            Some(1) => return fill(&mut io::stdout()),
            Some(2) => return fill(&mut io::stderr()),
            Some(_) => return fill(&mut File::options().append(true).open(step)?),
            None => path = step,
        }
    }
    if fs::metadata(&path).is_ok_and(|existing| !existing.is_file()) {
        return fill(&mut File::options().write(true).open(path)?);
    }
    check_writable(&path)?;
    // On Linux the draft has no name until it is complete, so not even a kill leaves it behind.
    let draft = AtomicWriteFile::open(path)?;
    let mut sink = EarlySync::new(draft.as_file());
    let result = fill(&mut sink)?;
    sink.wait()?;
    draft.commit()?;
    Ok(result)
}

/// A file that goes to the disk while it is being written, which leaves little to wait for at its end.
struct EarlySync<'a> {
    file: &'a File,
    unsynced_bytes: usize,
    syncing: Option<JoinHandle<io::Result<()>>>,
}

impl<'a> EarlySync<'a> {
    fn new(file: &'a File) -> Self {
        Self {
            file,
            unsynced_bytes: 0,
            syncing: None,
        }
    }

    /// The system reports a failed write only once, so no result may be dropped.
    fn wait(&mut self) -> io::Result<()> {
        let result = self.syncing.take().map_or(Ok(Ok(())), JoinHandle::join);
        result.unwrap_or_else(|panic| resume_unwind(panic))
    }
}

impl Write for EarlySync<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.unsynced_bytes += bytes.len();
        if self.unsynced_bytes > SYNC_BYTES && self.syncing.iter().all(JoinHandle::is_finished) {
            self.wait()?;
            let file = self.file.try_clone()?;
            // Without a thread, the bytes wait for the end.
            self.syncing = thread::Builder::new().spawn(move || file.sync_data()).ok();
            self.unsynced_bytes = 0;
        }
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

/// Refuses a read-only file, which a folder's permissions would allow to be replaced.
///
/// # Errors
/// If there is a regular file at `path` that is marked read-only, or that this user may not write.
pub fn check_writable(path: &Path) -> io::Result<()> {
    match fs::metadata(path) {
        Ok(file) if file.is_file() && file.permissions().readonly() => Err(io::Error::new(
            io::ErrorKind::PermissionDenied,
            "the file is read-only",
        )),
        Ok(file) if file.is_file() => File::options().append(true).open(path).map(drop),
        _ => Ok(()),
    }
}

/// The number of the open descriptor that `path` names, as `/dev/fd/3` does.
fn descriptor(path: &Path) -> Option<u32> {
    let number = path.file_name()?.to_str()?.parse().ok()?;
    let folder = path.parent()?.canonicalize().ok()?;
    (folder == Path::new("/dev/fd").canonicalize().ok()?).then_some(number)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("model.json");
        fs::write(&path, "old").unwrap();
        let written = write_file(&path, |out| -> io::Result<()> {
            out.write_all(&[0; 1 << 17])?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert_eq!(written.unwrap_err().kind(), io::ErrorKind::StorageFull);
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);

        write_file(&path, |out| out.write_all(b"new")).unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"new");
    }

    #[cfg(unix)]
    #[test]
    fn a_link_stays_a_link_and_a_descriptor_is_appended_to() {
        use std::os::fd::AsRawFd;

        let folder = tempfile::tempdir().unwrap();
        let [path, link] = ["log", "link"].map(|name| folder.path().join(name));
        std::os::unix::fs::symlink("log", &link).unwrap();
        write_file(&link, |out| out.write_all(b"one ")).unwrap();
        assert!(link.is_symlink());

        let open = File::options().append(true).open(&path).unwrap();
        let descriptor = format!("/dev/fd/{}", open.as_raw_fd());
        write_file(descriptor, |out| out.write_all(b"two")).unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"one two");
    }
}
