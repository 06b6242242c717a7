//! Text that another thread produces, as a stream.
//!
//! A sheet's cells borrow their workbook, so they cannot be kept in a struct and read on demand.

use std::io::{self, Cursor, Read};
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread;

use crate::error::Error;

pub(super) struct Pipe {
    blocks: Receiver<Result<String, Error>>,
    current: Cursor<String>,
}

impl Pipe {
    /// `produce` hands blocks to its argument, and stops when that returns false because the
    /// reader was dropped.
    pub(super) fn new(
        produce: impl FnOnce(&mut dyn FnMut(String) -> bool) -> Result<(), Error> + Send + 'static,
    ) -> io::Result<Self> {
        let (sender, blocks) = sync_channel(4);
        thread::Builder::new().spawn(move || {
            if let Err(error) = produce(&mut |block| sender.send(Ok(block)).is_ok()) {
                // Sending fails only if the reader was dropped.
                let _ = sender.send(Err(error));
            }
        })?;
        Ok(Self {
            blocks,
            current: Cursor::default(),
        })
    }
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.current.position() == self.current.get_ref().len() as u64 {
            let Ok(block) = self.blocks.recv() else {
                return Ok(0);
            };
            self.current = Cursor::new(block.map_err(io::Error::other)?);
        }
        self.current.read(buffer)
    }
}
