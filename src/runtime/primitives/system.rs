//! The program's one door to the operating system. No other primitive names a file, so whatever is
//! refused here is refused altogether.

use std::env;
use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::PathBuf;
use std::process::Command;

#[derive(Default)]
pub struct System {
    pub arguments: Vec<Vec<u8>>,
    pub interactive: bool,
    pub sandbox: bool,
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
        let path = self.path(name)?;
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

    pub fn is_folder(&self, name: &[u8]) -> io::Result<bool> {
        Ok(self.path(name)?.metadata()?.is_dir())
    }

    pub fn is_regular_file(&self, name: &[u8]) -> io::Result<bool> {
        Ok(self.path(name)?.metadata()?.is_file())
    }

    pub fn remove_file(&self, name: &[u8]) -> io::Result<()> {
        fs::remove_file(self.path(name)?)
    }

    pub fn rename(&self, old: &[u8], new: &[u8]) -> io::Result<()> {
        fs::rename(self.path(old)?, self.path(new)?)
    }

    pub fn make_folder(&self, name: &[u8], mode: u32) -> io::Result<()> {
        let mut builder = fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, mode);
        builder.create(self.path(name)?)
    }

    pub fn remove_folder(&self, name: &[u8]) -> io::Result<()> {
        fs::remove_dir(self.path(name)?)
    }

    pub fn list_folder(&self, name: &[u8]) -> io::Result<Vec<Vec<u8>>> {
        fs::read_dir(self.path(name)?)?
            .map(|entry| Ok(entry?.file_name().into_encoded_bytes()))
            .collect()
    }

    pub fn enter_folder(&self, name: &[u8]) -> io::Result<()> {
        env::set_current_dir(self.path(name)?)
    }

    pub fn current_folder(&self) -> io::Result<Vec<u8>> {
        self.admit()?;
        Ok(env::current_dir()?.into_os_string().into_encoded_bytes())
    }

    pub fn variable(&self, name: &[u8]) -> Option<Vec<u8>> {
        Some(env::var_os(self.path(name).ok()?)?.into_encoded_bytes())
    }

    /// Runs a line of the shell, and gives its status.
    pub fn command(&self, line: &[u8]) -> io::Result<i32> {
        let (shell, flag) = if cfg!(windows) { ("cmd", "/C") } else { ("/bin/sh", "-c") };
        Ok(Command::new(shell).arg(flag).arg(self.path(line)?).status()?.code().unwrap_or(255))
    }

    /// The processor time that has been used, in seconds.
    pub fn time(&self) -> f64 {
        cpu_time::ProcessTime::try_now().map_or(0.0, |time| time.as_duration().as_secs_f64())
    }

    fn admit(&self) -> io::Result<()> {
        if self.sandbox { Err(io::Error::other("Denied by the sandbox")) } else { Ok(()) }
    }

    /// Every name passes through here, and so past the sandbox.
    fn path(&self, name: &[u8]) -> io::Result<PathBuf> {
        self.admit()?;
        if name.contains(&0) {
            return Err(io::Error::other("No such file or directory"));
        }
        #[cfg(unix)]
        return Ok(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name).into());
        #[cfg(not(unix))]
        return Ok(String::from_utf8_lossy(name).into_owned().into());
    }
}

/// The text that C's `strerror` gives, which is what `Sys_error` carries.
pub fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}
