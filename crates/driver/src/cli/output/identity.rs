//! The owner, group and mode that a new file takes over from the one that it replaces.

use std::fs::{File, Metadata, OpenOptions};
use std::io;
#[cfg(unix)]
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::Path;

/// Keeps other users out of a new file until it [inherits](inherit) the old one's mode.
#[cfg(unix)]
pub fn make_private(options: &mut OpenOptions) {
    options.mode(0o600);
}

/// Whether the user who made `new` may rename it over `old`. In a sticky folder, only root and
/// the owners of the file and of the folder may.
#[cfg(unix)]
pub fn may_replace(new: &File, old: &Metadata, folder: &Path) -> io::Result<bool> {
    const STICKY: u32 = 0o1000;
    let (user, folder) = (new.metadata()?.uid(), folder.metadata()?);
    Ok(folder.mode() & STICKY == 0 || [0, old.uid(), folder.uid()].contains(&user))
}

/// Gives `new` the owner and the group of `old` where that is allowed, and as much of its mode as
/// grants nothing new. This must follow the last write, which would clear the set-ID bits.
#[cfg(unix)]
pub fn inherit(new: &File, old: &Metadata) -> io::Result<()> {
    const SET_ID: u32 = 0o6000;
    const GROUP: u32 = 0o070;
    const OTHERS: u32 = 0o007;
    let set_mode = |mode| new.set_permissions(PermissionsExt::from_mode(mode));

    // A refused `fchown` is no error, and some file systems ignore one, so the file is asked.
    let _ = fchown(new, None, Some(old.gid()));
    let keeps_group = new.metadata()?.gid() == old.gid();
    let mut mode = old.mode() & !SET_ID;
    if !keeps_group {
        // The members of the new group get no more than they had as other users.
        mode &= !GROUP | ((mode & OTHERS) << 3);
    }
    set_mode(mode)?;

    let _ = fchown(new, Some(old.uid()), None);
    if old.mode() & SET_ID != 0 && keeps_group && new.metadata()?.uid() == old.uid() {
        set_mode(old.mode())?;
    }
    Ok(())
}

#[cfg(not(unix))]
pub fn make_private(_: &mut OpenOptions) {}

#[cfg(not(unix))]
pub fn may_replace(_: &File, _: &Metadata, _: &Path) -> io::Result<bool> {
    Ok(true)
}

#[cfg(not(unix))]
pub fn inherit(new: &File, old: &Metadata) -> io::Result<()> {
    new.set_permissions(old.permissions())
}
