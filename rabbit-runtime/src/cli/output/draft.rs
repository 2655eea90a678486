//! One result file on its way into a folder.
//!
//! A draft is written out of sight, then gets a hidden name, and last takes the place of its
//! target. The file that it replaces is kept under another hidden name until the draft is dropped,
//! so the last step can be undone.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

/// The ends of the hidden names.
const NEW: &str = ".new.part";
const OLD: &str = ".old.part";

pub(super) struct Draft {
    pub target: PathBuf,
    new: PathBuf,
    old: PathBuf,
    state: State,
}

enum State {
    /// It has no file.
    Planned,
    /// Its file has no name, so the system removes it if the process is killed.
    Unnamed(File),
    /// Its file is at `new`.
    Hidden,
    /// Its file is the target, and there was none before.
    Added,
    /// Its file is the target, and the earlier one is at `old`.
    Replacing,
}

impl Draft {
    /// A draft of `NAME.csv`. All drafts of one run have the same `run`.
    pub fn new(folder: &Path, name: &str, run: u32) -> Self {
        Self {
            target: folder.join(format!("{name}.csv")),
            new: folder.join(format!(".{name}.{run:08x}{NEW}")),
            old: folder.join(format!(".{name}.{run:08x}{OLD}")),
            state: State::Planned,
        }
    }

    /// Whether a file has the hidden name of some draft.
    pub fn is_hidden_name(file: &str) -> bool {
        let stem = file.strip_suffix(NEW).or_else(|| file.strip_suffix(OLD));
        let Some((name, run)) = stem.and_then(|stem| stem.rsplit_once('.')) else { return false };
        name.starts_with('.') && run.len() == 8 && run.bytes().all(|it| it.is_ascii_hexdigit())
    }

    /// Makes the file, with the owner and the mode of the one that it is going to replace.
    pub fn create(&mut self, may_be_unnamed: bool) -> io::Result<File> {
        let unnamed = self.target.parent().filter(|_| may_be_unnamed).and_then(unnamed::create);
        let file = match unnamed {
            Some(file) => {
                self.state = State::Unnamed(file.try_clone()?);
                file
            }
            None => {
                let file = File::create_new(&self.new)?;
                self.state = State::Hidden;
                file
            }
        };
        if let Ok(earlier) = fs::metadata(&self.target)
            && earlier.is_file()
        {
            inherit(&file, &earlier)?;
        }
        Ok(file)
    }

    /// Gives the file its hidden name. It fails with `AlreadyExists` if another draft of the run
    /// has a name that the file system takes for the same.
    pub fn name(&mut self) -> io::Result<()> {
        if let State::Unnamed(file) = &self.state {
            unnamed::link(file, &self.new)?;
            self.state = State::Hidden;
        }
        Ok(())
    }

    /// Puts the file in its target's place. If that fails, nothing has changed.
    pub fn publish(&mut self) -> io::Result<()> {
        match fs::symlink_metadata(&self.target) {
            Ok(earlier) if earlier.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            Ok(_) => {
                self.replace()?;
                self.state = State::Replacing;
            }
            Err(_) => {
                fs::rename(&self.new, &self.target)?;
                self.state = State::Added;
            }
        }
        Ok(())
    }

    fn replace(&self) -> io::Result<()> {
        // With a second link, the target is never missing. Not every file system has links.
        let is_linked = fs::hard_link(&self.target, &self.old).is_ok();
        if !is_linked {
            fs::rename(&self.target, &self.old)?;
        }
        let replaced = fs::rename(&self.new, &self.target);
        if replaced.is_err() {
            if is_linked {
                fs::remove_file(&self.old)
            } else {
                fs::rename(&self.old, &self.target)
            }?;
        }
        replaced
    }

    /// Undoes [`Draft::publish`], if it was done.
    pub fn withdraw(&mut self) -> io::Result<()> {
        // If this fails, dropping the draft must not remove the only copy of the earlier file.
        match std::mem::replace(&mut self.state, State::Planned) {
            State::Added => fs::remove_file(&self.target),
            State::Replacing => fs::rename(&self.old, &self.target),
            unpublished => {
                self.state = unpublished;
                Ok(())
            }
        }
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        // What cannot be removed now is removed by a later run.
        let _ = match self.state {
            State::Hidden => fs::remove_file(&self.new),
            State::Replacing => fs::remove_file(&self.old),
            State::Planned | State::Unnamed(_) | State::Added => Ok(()),
        };
    }
}

fn inherit(file: &File, earlier: &fs::Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};

        // Only root may give a file away, and others only to their own groups.
        let _ = fchown(file, None, Some(earlier.gid()));
        let _ = fchown(file, Some(earlier.uid()), None);
    }
    // A file system without modes refuses to set them, but gives all files the same.
    if file.metadata()?.permissions() != earlier.permissions() {
        file.set_permissions(earlier.permissions())?;
    }
    Ok(())
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::OpenOptionsExt;
    use std::path::{Path, PathBuf};

    use nix::fcntl::{AT_FDCWD, AtFlags, OFlag};

    /// `None` if the file system has no such files, or `/proc` is not there to name them through.
    pub fn create(folder: &Path) -> Option<File> {
        let folder = Path::new(".").join(folder);
        let file = File::options().write(true).custom_flags(OFlag::O_TMPFILE.bits()).open(folder);
        file.ok().filter(|file| path_in_proc(file).exists())
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        let follow = AtFlags::AT_SYMLINK_FOLLOW;
        Ok(nix::unistd::linkat(AT_FDCWD, &path_in_proc(file), AT_FDCWD, name, follow)?)
    }

    fn path_in_proc(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub fn create(_folder: &Path) -> Option<File> {
        None
    }

    pub fn link(_file: &File, _name: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
