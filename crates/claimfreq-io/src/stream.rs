//! Byte streams: their first bytes, gzip, and a count of what has been read.

use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use flate2::bufread::GzDecoder;

pub(crate) type Stream = Box<dyn Read + Send>;

/// The first bytes of a stream, and the stream from its start.
pub(crate) fn peek(mut stream: Stream, bytes: usize) -> io::Result<(Vec<u8>, Stream)> {
    let mut start = Vec::with_capacity(bytes);
    stream.by_ref().take(bytes as u64).read_to_end(&mut start)?;
    // A terminal would wait for a second end of input.
    let rest = if start.len() < bytes {
        Box::new(io::empty())
    } else {
        stream
    };
    Ok((start.clone(), Box::new(Cursor::new(start).chain(rest))))
}

/// The members of a gzip file, one after another. Zeros after a member are padding.
pub(crate) struct Gzip(Option<GzDecoder<BufReader<Stream>>>);

impl Gzip {
    pub(crate) fn new(stream: Stream) -> Self {
        Self(Some(GzDecoder::new(BufReader::with_capacity(
            32 << 10,
            stream,
        ))))
    }
}

impl Read for Gzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let bytes = member.read(buffer)?;
            if bytes > 0 || buffer.is_empty() {
                return Ok(bytes);
            }
            let rest = member.get_mut();
            while let zeros @ 1.. = rest
                .fill_buf()?
                .iter()
                .take_while(|&&byte| byte == 0)
                .count()
            {
                rest.consume(zeros);
            }
            let has_more = !rest.fill_buf()?.is_empty();
            self.0 = self
                .0
                .take()
                .filter(|_| has_more)
                .map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

/// How much of a stream has been read, before any unpacking or decoding.
pub(crate) struct Meter {
    done: Arc<AtomicU64>,
    size: Option<u64>,
}

impl Meter {
    pub(crate) fn attach<R>(stream: R, size: Option<u64>) -> (Counted<R>, Self) {
        let done = Arc::default();
        (
            Counted {
                stream,
                done: Arc::clone(&done),
            },
            Self { done, size },
        )
    }

    pub(crate) fn read(&self) -> (u64, Option<u64>) {
        // Parts of a workbook are read twice.
        let done = self.done.load(Ordering::Relaxed);
        (done.min(self.size.unwrap_or(done)), self.size)
    }
}

pub(crate) struct Counted<R> {
    stream: R,
    done: Arc<AtomicU64>,
}

impl<R: Seek> Seek for Counted<R> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.stream.seek(position)
    }
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let bytes = self.stream.read(buffer)?;
        self.done.fetch_add(bytes as u64, Ordering::Relaxed);
        Ok(bytes)
    }
}
