//! A column's pages, with the sizes that they declare checked before memory is set aside.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::PathBuf;
use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::Type;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::{ColumnChunkMetaData, ParquetMetaData, ParquetMetaDataReader};
use parquet::file::reader::{ChunkReader, Length};
use parquet::file::serialized_reader::SerializedPageReader;

use crate::limits::MAX_PAGE_BYTES;

pub(super) enum Store {
    File(PathBuf),
    Memory(Bytes),
}

impl Store {
    pub(super) fn metadata(&self) -> Result<ParquetMetaData> {
        match self {
            Self::File(path) => ParquetMetaDataReader::new().parse_and_finish(&File::open(path)?),
            Self::Memory(bytes) => ParquetMetaDataReader::new().parse_and_finish(bytes),
        }
    }

    /// Each column opens the file for itself: clones of one handle would share its position.
    pub(super) fn pages(
        &self,
        chunk: &ColumnChunkMetaData,
        rows: usize,
    ) -> Result<Box<dyn PageReader>> {
        match self {
            Self::File(path) => pages(File::open(path)?, chunk, rows),
            Self::Memory(bytes) => pages(bytes.clone(), chunk, rows),
        }
    }

    /// The strings of a column's dictionary, if it has one. Each follows its length in four bytes.
    pub(super) fn dictionary(
        &self,
        chunk: &ColumnChunkMetaData,
        rows: usize,
    ) -> Option<Arc<[String]>> {
        let page = self.pages(chunk, rows).ok()?.get_next_page().ok()??;
        let (
            Page::DictionaryPage {
                buf, num_values, ..
            },
            Type::BYTE_ARRAY,
        ) = (page, chunk.column_type())
        else {
            return None;
        };
        let mut rest = &buf[..];
        let next = |_| {
            let (length, after) = rest.split_first_chunk()?;
            let (text, after) = after.split_at_checked(u32::from_le_bytes(*length) as usize)?;
            rest = after;
            String::from_utf8(text.to_vec()).ok()
        };
        (0..num_values).map(next).collect()
    }
}

fn pages(
    file: impl ChunkReader + 'static,
    chunk: &ColumnChunkMetaData,
    rows: usize,
) -> Result<Box<dyn PageReader>> {
    // Some writers give an offset of zero for a dictionary that they do not have or do not locate.
    let offset = chunk.dictionary_page_offset().filter(|&offset| offset != 0);
    let chunk = &chunk
        .clone()
        .into_builder()
        .set_dictionary_page_offset(offset)
        .build()?;
    let start = chunk
        .dictionary_page_offset()
        .unwrap_or(chunk.data_page_offset());
    let within = |size: i64| u64::try_from(size).is_ok_and(|size| size <= file.len());
    if !within(start) || !within(chunk.compressed_size()) {
        return Err(refusal("a column lies outside the file"));
    }
    let reader = SerializedPageReader::new(Arc::new(CheckedHeaders(file)), chunk, rows, None)?;
    let check = |page| match page {
        Ok(Page::DictionaryPage {
            buf, num_values, ..
        }) if num_values as usize > buf.len().max(2) => {
            Err(refusal("a dictionary has more values than bytes"))
        }
        page => page,
    };
    Ok(Pages::boxed(reader.map(check)))
}

pub(super) fn refusal(reason: &str) -> ParquetError {
    ParquetError::General(reason.to_owned())
}

/// A file whose streams each start with a page's header.
struct CheckedHeaders<R>(R);

impl<R: ChunkReader> Length for CheckedHeaders<R> {
    fn len(&self) -> u64 {
        self.0.len()
    }
}

impl<R: ChunkReader> ChunkReader for CheckedHeaders<R> {
    type T = std::io::Chain<Cursor<Vec<u8>>, R::T>;

    fn get_read(&self, start: u64) -> Result<Self::T> {
        let (mut rest, mut header) = (self.0.get_read(start)?, Vec::new());
        rest.by_ref().take(12).read_to_end(&mut header)?;
        // In Thrift's compact form: the field `type`, then the unpacked size as a zigzag varint.
        if let [0x15, _, 0x15, size @ ..] = &header[..] {
            let length = size.iter().take_while(|&&byte| byte >= 0x80).count() + 1;
            let zigzag = size
                .iter()
                .take(length)
                .rfold(0, |high, &byte| high << 7 | u64::from(byte & 0x7f));
            if zigzag / 2 > MAX_PAGE_BYTES {
                let limit = MAX_PAGE_BYTES >> 20;
                return Err(refusal(&format!(
                    "a page unpacks to more than the limit of {limit} MiB"
                )));
            }
        }
        Ok(Cursor::new(header).chain(rest))
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes> {
        self.0.get_bytes(start, length)
    }
}

/// Any sequence of pages, for a reader that takes them one after another.
pub(super) struct Pages<I>(I);

impl<I: Iterator<Item = Result<Page>> + Send + 'static> Pages<I> {
    pub(super) fn boxed(pages: I) -> Box<dyn PageReader> {
        Box::new(Self(pages))
    }
}

impl<I: Iterator<Item = Result<Page>> + Send> PageReader for Pages<I> {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        self.next().transpose()
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        Err(refusal("pages are read only in order"))
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.get_next_page().map(drop)
    }

    /// Only flat columns are read, in which every value is a record.
    fn at_record_boundary(&mut self) -> Result<bool> {
        Ok(true)
    }
}

impl<I: Iterator<Item = Result<Page>>> Iterator for Pages<I> {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()
    }
}
