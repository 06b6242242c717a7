//! A result as a person reads it: headings, sentences and tables.

use std::fmt;

use crate::{Table, escape};

/// Sentences wrap here whatever the terminal's width, so that output repeats exactly.
const WIDTH: usize = 100;

/// Headings, sentences and tables. It displays as text, 100 characters wide.
#[derive(Clone, Debug, Default)]
pub struct Page {
    blocks: Vec<Block>,
}

/// A part of a [`Page`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Block {
    /// The title of what follows.
    Heading(String),
    /// Sentences.
    Paragraph(String),
    /// Lines kept as they are, such as formulas to be copied.
    Lines(Vec<String>),
    /// A table.
    Table(Table),
}

impl Page {
    /// An empty page.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a heading.
    pub fn heading(&mut self, text: impl Into<String>) -> &mut Self {
        self.push(Block::Heading(text.into()))
    }

    /// Adds sentences.
    pub fn paragraph(&mut self, text: impl Into<String>) -> &mut Self {
        self.push(Block::Paragraph(text.into()))
    }

    /// Adds lines that are not wrapped.
    pub fn lines(&mut self, lines: impl IntoIterator<Item = impl Into<String>>) -> &mut Self {
        self.push(Block::Lines(lines.into_iter().map(Into::into).collect()))
    }

    /// Adds a table.
    pub fn table(&mut self, table: Table) -> &mut Self {
        self.push(Block::Table(table))
    }

    /// Adds all of another page.
    pub fn append(&mut self, other: Self) -> &mut Self {
        self.blocks.extend(other.blocks);
        self
    }

    fn push(&mut self, block: Block) -> &mut Self {
        self.blocks.push(block);
        self
    }

    /// The parts, in order.
    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }
}

/// A blank line parts the blocks, except after a heading.
impl fmt::Display for Page {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut gap = "";
        for block in &self.blocks {
            out.write_str(gap)?;
            match block {
                Block::Heading(text) | Block::Paragraph(text) => {
                    let text = escape::for_terminal(text);
                    let options = textwrap::Options::new(WIDTH)
                        .break_words(false)
                        .word_splitter(textwrap::WordSplitter::NoHyphenation);
                    writeln!(out, "{}", textwrap::fill(&text, options))?;
                }
                Block::Lines(lines) => {
                    for line in lines {
                        writeln!(out, "{}", escape::for_terminal(line))?;
                    }
                }
                Block::Table(table) => table.fmt(out)?,
            }
            gap = if matches!(block, Block::Heading(_)) {
                ""
            } else {
                "\n"
            };
        }
        Ok(())
    }
}
