//! Recomputes the papers' tables through the crates' public APIs, and compares them with the
//! printed figures in `fixtures/papers` and with the pages in `docs/papers`.

mod dropkin;
mod examples;
mod islam_consul;
mod kupper;
mod kupper_models;
mod page;
mod sheet;
mod szymanska;
mod szymanska_portfolio;
mod szymanska_slips;
mod valecky;
mod valecky_simulated;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::ValueEnum;

use self::page::{Page, Table};
use self::sheet::{Sheet, TALLY, Tally};
use crate::workspace;

/// Recompute the papers' tables; fail if a cell or a committed page disagrees
#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The papers to check [default: all]
    papers: Vec<Paper>,

    /// Write the pages instead of comparing them
    #[arg(long)]
    write: bool,

    /// The folder that holds fixtures/papers and docs/papers [default: this repository]
    #[arg(long, value_name = "DIR")]
    root: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Paper {
    IslamConsul,
    Kupper,
    Szymanska,
    Valecky,
    Dropkin,
}

impl Paper {
    /// The stem of its files, and its authors.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::IslamConsul => ("islam-consul", "Islam & Consul"),
            Self::Kupper => ("kupper", "Kupper"),
            Self::Szymanska => ("szymanska", "Szymańska"),
            Self::Valecky => ("valecky", "Valecký"),
            Self::Dropkin => ("dropkin", "Dropkin"),
        }
    }

    fn reproduce(self, root: &Path) -> Result<(Sheet, Page)> {
        let mut sheet = match self {
            Self::Dropkin => Sheet::default(),
            _ => Sheet::read(&root.join("fixtures/papers"), self.names().0)?,
        };
        let page = match self {
            Self::IslamConsul => islam_consul::reproduce(&mut sheet),
            Self::Kupper => kupper::reproduce(&mut sheet),
            Self::Szymanska => szymanska::reproduce(&mut sheet),
            Self::Valecky => valecky::reproduce(&mut sheet),
            Self::Dropkin => dropkin::reproduce(),
        }?;
        Ok((sheet, page))
    }
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let root = args.root.as_deref().unwrap_or(workspace::root());
    let is_whole = args.papers.is_empty();
    let papers = if is_whole {
        Paper::value_variants()
    } else {
        &args.papers
    };
    let (mut faults, mut pages, mut tallies) = (Vec::new(), Vec::new(), Vec::new());
    for paper in papers {
        let (stem, authors) = paper.names();
        let (sheet, page) = paper.reproduce(root).context(authors)?;
        faults.extend(sheet.faults().map(|fault| format!("{authors}, {fault}")));
        pages.push((stem, page.render(&sheet)?));
        tallies.push((*paper, sheet.tally()));
    }
    print!(
        "{}",
        tally(&tallies, |paper| paper.names().1.to_owned()).aligned()
    );
    let summary = summary(total(&tallies));
    println!("\n{summary}");
    if is_whole {
        let link = |paper: Paper| format!("[{1}]({0}.md)", paper.names().0, paper.names().1);
        let index = Page::new(include_str!("pages/README.md"))
            .with("tally", tally(&tallies, link))
            .with("summary", summary);
        pages.push(("README", index.render(&Sheet::default())?));
    }

    let write = args.write && faults.is_empty();
    for (stem, text) in pages {
        let name = format!("docs/papers/{stem}.md");
        let path = root.join(&name);
        if write {
            fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))?;
        } else if let Some(line) =
            first_difference(&fs::read_to_string(&path).unwrap_or_default(), &text)
        {
            faults.push(format!(
                "{name} is stale from line {line}; --write renews it once every cell agrees"
            ));
        }
    }
    if !faults.is_empty() {
        bail!("the tables disagree\n{}", faults.join("\n"));
    }
    println!("\nEvery cell has its recorded status, and every page is current.");
    Ok(())
}

fn total(tallies: &[(Paper, Tally)]) -> Tally {
    std::array::from_fn(|at| tallies.iter().map(|(_, counts)| counts[at]).sum())
}

fn summary(total: Tally) -> String {
    let [reproduced, rounding, by_construction, errata, unpublished] = total;
    format!(
        "Of {} cells, {} are independent checks that agree, and {by_construction} more agree by construction.\n\
         {errata} are errata, and {unpublished} need data that was never published.",
        total.iter().sum::<usize>(),
        reproduced + rounding,
    )
}

fn tally(tallies: &[(Paper, Tally)], name: impl Fn(Paper) -> String) -> Table {
    let mut table = Table::new(["paper"].into_iter().chain(TALLY).chain(["cells"]));
    let rows = tallies.iter().map(|&(paper, counts)| (name(paper), counts));
    for (name, counts) in rows.chain([("all".to_owned(), total(tallies))]) {
        let numbers = counts.into_iter().chain([counts.iter().sum()]);
        table.push(name, numbers.map(|count| count.to_string()));
    }
    table
}

/// The first line, from 1, in which two texts differ.
fn first_difference(left: &str, right: &str) -> Option<usize> {
    let same = left
        .lines()
        .zip(right.lines())
        .take_while(|(a, b)| a == b)
        .count();
    (same < left.lines().count().max(right.lines().count())).then_some(same + 1)
}
