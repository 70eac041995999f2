//! The program's one door to the operating system. No other primitive names a file, so whatever is
//! refused here is refused altogether.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::PathBuf;

#[derive(Default)]
pub struct System {
    pub arguments: Vec<Vec<u8>>,
    pub interactive: bool,
}

/// The meaning of a list of `open_flag`s.
#[derive(Clone, Copy, Default)]
pub struct Access {
    pub write: bool,
    pub append: bool,
    pub create: bool,
    pub truncate: bool,
    pub exclusive: bool,
    /// The permissions of a file that is created.
    pub mode: u32,
}

impl System {
    pub fn open(&self, name: &[u8], access: Access) -> io::Result<File> {
        let path = path(name)?;
        let writes = access.write || access.append;
        let mut options = OpenOptions::new();
        options.write(true).append(access.append).truncate(access.truncate && !access.append);
        options.create(access.create).create_new(access.create && access.exclusive);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, access.mode);
        if writes {
            let file = options.open(path)?;
            if access.truncate && access.append {
                file.set_len(0)?;
            }
            return Ok(file);
        }
        // Rust creates and truncates only what it opens for writing.
        if access.truncate || access.create && (access.exclusive || !path.exists()) {
            options.open(&path)?;
        }
        File::open(path)
    }
}

fn path(name: &[u8]) -> io::Result<PathBuf> {
    if name.contains(&0) {
        return Err(io::Error::other("No such file or directory"));
    }
    #[cfg(unix)]
    return Ok(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name).into());
    #[cfg(not(unix))]
    return Ok(String::from_utf8_lossy(name).into_owned().into());
}

/// The text that C's `strerror` gives, which is what `Sys_error` carries.
pub fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}
