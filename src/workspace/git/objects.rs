//! Object contents through one `git cat-file --batch` that lives as long as the command.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Stdio};
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::Git;
use crate::workspace::source::{cause, check_size};

/// Neighbouring commits share most files, so this many bytes of recent blobs are kept, twice over.
const KEPT_BYTES: usize = 16 << 20;

#[derive(Default)]
pub struct Objects {
    pipe: Mutex<Option<Pipe>>,
    recent: Mutex<Recent>,
}

/// When `newer` is full it becomes `older`. A blob that is asked for again moves back.
#[derive(Default)]
struct Recent {
    newer: FxHashMap<String, Vec<u8>>,
    older: FxHashMap<String, Vec<u8>>,
    bytes: usize,
}

impl Recent {
    fn get(&mut self, id: &str) -> Option<Vec<u8>> {
        if let Some(bytes) = self.older.remove(id) {
            self.put(id, bytes);
        }
        self.newer.get(id).cloned()
    }

    fn put(&mut self, id: &str, bytes: Vec<u8>) {
        if self.bytes + bytes.len() > KEPT_BYTES {
            (self.older, self.bytes) = (std::mem::take(&mut self.newer), 0);
        }
        self.bytes += bytes.len();
        self.newer.insert(id.to_owned(), bytes);
    }
}

struct Pipe {
    child: Child,
    requests: ChildStdin,
    answers: BufReader<ChildStdout>,
}

/// An object's content, or why it is withheld; `None` when git has no such object.
type Answer = Option<Result<Vec<u8>, String>>;

impl Objects {
    pub fn read(&self, git: &Git, id: &str) -> Result<Vec<u8>, String> {
        let recent = || self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(bytes) = recent().get(id) {
            return Ok(bytes);
        }
        let answer = self.ask(git, id).map_err(|error| format!("cannot read from git: {}", cause(&error)))?;
        let bytes = answer.unwrap_or_else(|| Err(super::MISSING_OBJECT.to_owned()))?;
        recent().put(id, bytes.clone());
        Ok(bytes)
    }

    fn ask(&self, git: &Git, name: &str) -> io::Result<Answer> {
        let mut slot = self.pipe.lock().unwrap_or_else(PoisonError::into_inner);
        // A pipe that failed is out of step, so only one that answered goes back.
        let mut pipe = slot.take().map_or_else(|| Pipe::start(git), Ok)?;
        let answer = pipe.ask(name)?;
        *slot = Some(pipe);
        Ok(answer)
    }
}

impl Pipe {
    fn start(git: &Git) -> io::Result<Self> {
        let mut command = git.command(&["cat-file", "--batch"]).map_err(io::Error::other)?;
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let (requests, answers) =
            child.stdin.take().zip(child.stdout.take()).ok_or(io::ErrorKind::BrokenPipe)?;
        Ok(Self { child, requests, answers: BufReader::with_capacity(1 << 16, answers) })
    }

    fn ask(&mut self, name: &str) -> io::Result<Answer> {
        self.requests.write_all(format!("{name}\n").as_bytes())?;
        let mut header = String::new();
        if self.answers.read_line(&mut header)? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        let Some(size) = header.trim_end().rsplit(' ').next().and_then(|size| size.parse::<u64>().ok())
        else {
            return Ok(None);
        };
        // A line end follows the content.
        if let Err(reason) = check_size(size) {
            io::copy(&mut self.answers.by_ref().take(size + 1), &mut io::sink())?;
            return Ok(Some(Err(reason)));
        }
        let mut bytes = vec![0; size as usize + 1];
        self.answers.read_exact(&mut bytes)?;
        bytes.pop();
        Ok(Some(Ok(bytes)))
    }
}

impl Drop for Pipe {
    fn drop(&mut self) {
        // It only reads, so nothing is lost; an error means that it has ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
