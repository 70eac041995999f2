//! Channels: files and the console, behind buffers.
//!
//! A program sees when a buffer is flushed, as when it reads a file that it has not closed, so the
//! buffers are as large as OCaml's. Standard input has none here: the toplevel reads its phrases from
//! the same source, and must find there whatever the program has not consumed.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};

use crate::runtime::Console;

/// The table starts with standard input, output and error.
const STANDARD_CHANNELS: usize = 3;

const BUFFER_SIZE: usize = 65536;

/// A channel's number is its place here, and is never used again.
pub struct Channels(Vec<Channel>);

pub struct Channel {
    device: Device,
    /// What has been written and not flushed.
    pending: Vec<u8>,
    /// Where the next byte is read or written, as the program sees it.
    position: u64,
}

enum Device {
    Stdin,
    Stdout,
    Stderr,
    Input(BufReader<File>),
    Output(File),
    Closed,
}

impl Default for Channels {
    fn default() -> Channels {
        Channels([Device::Stdin, Device::Stdout, Device::Stderr].map(Channel::on).into())
    }
}

impl Channels {
    pub fn add(&mut self, file: File, is_output: bool) -> usize {
        let device = if is_output {
            Device::Output(file)
        } else {
            Device::Input(BufReader::with_capacity(BUFFER_SIZE, file))
        };
        self.0.push(Channel::on(device));
        self.0.len() - 1
    }

    pub fn get(&mut self, number: usize) -> &mut Channel {
        &mut self.0[number]
    }

    pub fn has_standard_outputs(&self) -> bool {
        matches!((&self.0[1].device, &self.0[2].device), (Device::Stdout, Device::Stderr))
    }

    pub fn flush_standard(&mut self, console: &mut dyn Console) {
        flush_each(&mut self.0[..STANDARD_CHANNELS], console);
    }

    pub fn flush_all(&mut self, console: &mut dyn Console) {
        flush_each(&mut self.0, console);
    }
}

/// One channel's failure must not keep the others from being flushed, and nobody asked to hear of it.
fn flush_each(channels: &mut [Channel], console: &mut dyn Console) {
    for channel in channels {
        let _ = channel.flush(console);
    }
}

impl Channel {
    fn on(device: Device) -> Channel {
        Channel { device, pending: Vec::new(), position: 0 }
    }

    pub fn write(&mut self, bytes: &[u8], console: &mut dyn Console) -> io::Result<()> {
        if matches!(self.device, Device::Closed) && !bytes.is_empty() {
            return Err(bad_descriptor());
        }
        let mut rest = bytes;
        while let Some((filling, after)) = rest.split_at_checked(BUFFER_SIZE - self.pending.len()) {
            self.pending.extend_from_slice(filling);
            self.flush(console)?;
            rest = after;
        }
        self.pending.extend_from_slice(rest);
        self.position += bytes.len() as u64;
        Ok(())
    }

    pub fn flush(&mut self, console: &mut dyn Console) -> io::Result<()> {
        let outcome = match &mut self.device {
            _ if self.pending.is_empty() => Ok(()),
            Device::Stdout => console.write_stdout(&self.pending),
            Device::Stderr => console.write_stderr(&self.pending),
            Device::Output(file) => file.write_all(&self.pending),
            Device::Stdin | Device::Input(_) | Device::Closed => Err(bad_descriptor()),
        };
        self.pending.clear();
        outcome
    }

    /// Gives 0 at the end of the input.
    pub fn read(&mut self, room: &mut [u8], console: &mut dyn Console) -> io::Result<usize> {
        let count = match &mut self.device {
            Device::Stdin => console.read_stdin(room)?,
            Device::Input(reader) => reader.read(room)?,
            Device::Stdout | Device::Stderr | Device::Output(_) | Device::Closed => {
                return Err(bad_descriptor());
            }
        };
        self.position += count as u64;
        Ok(count)
    }

    /// Adds some more of the current line, up to and including its newline. Gives 0 at the end of the input.
    pub fn read_towards_newline(
        &mut self,
        line: &mut Vec<u8>,
        console: &mut dyn Console,
    ) -> io::Result<usize> {
        if let Device::Input(reader) = &mut self.device {
            let count = reader.take(BUFFER_SIZE as u64).read_until(b'\n', line)?;
            self.position += count as u64;
            return Ok(count);
        }
        let mut byte = [0];
        let count = self.read(&mut byte, console)?;
        line.extend_from_slice(&byte[..count]);
        Ok(count)
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    pub fn seek(&mut self, position: i64, console: &mut dyn Console) -> io::Result<()> {
        self.flush(console)?;
        let target = SeekFrom::Start(position as u64);
        self.position = match &mut self.device {
            Device::Input(reader) => reader.seek(target)?,
            _ => self.file()?.seek(target)?,
        };
        Ok(())
    }

    /// The size of the file, without what is still in the buffer.
    pub fn length(&self) -> io::Result<u64> {
        Ok(self.file()?.metadata()?.len())
    }

    pub fn close(&mut self, console: &mut dyn Console) -> io::Result<()> {
        let outcome = self.flush(console);
        self.device = Device::Closed;
        self.pending = Vec::new();
        outcome
    }

    fn file(&self) -> io::Result<&File> {
        match &self.device {
            Device::Input(reader) => Ok(reader.get_ref()),
            Device::Output(file) => Ok(file),
            Device::Stdin | Device::Stdout | Device::Stderr => {
                Err(io::Error::other("Illegal seek"))
            }
            Device::Closed => Err(bad_descriptor()),
        }
    }
}

/// A file that the program never closed still gets all that was written to it.
impl Drop for Channel {
    fn drop(&mut self) {
        if let Device::Output(file) = &mut self.device {
            let _ = file.write_all(&self.pending);
        }
    }
}

fn bad_descriptor() -> io::Error {
    io::Error::other("Bad file descriptor")
}
