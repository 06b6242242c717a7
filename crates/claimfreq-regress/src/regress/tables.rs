//! The tables of `cred`, `s` and `auto` on the page.

use claimfreq_formula::Formula;
use claimfreq_formula::internal::Shrunk;
use claimfreq_glm::{ShrunkTerm, Summary};
use claimfreq_page::{Cell, Page, Table};
use claimfreq_source::internal::{largest, list};
use claimfreq_text::number;

/// The most levels of a `cred` term that the page lists.
const LISTED: usize = 12;
/// The most terms that the verdict names.
const NAMED: usize = 3;
/// It names up to this many tables without an effect, and counts more.
const MOST_DROPPED: usize = 10;

/// Whether the formula asked for a search, whose many tables are not listed by level.
fn has_auto(summary: &Summary) -> bool {
    let is_auto = |term: &Shrunk| matches!(term, Shrunk::Auto { .. });
    (summary.formula.parse::<Formula>()).is_ok_and(|formula| formula.shrunk().iter().any(is_auto))
}

pub(super) fn page(summary: &Summary) -> Page {
    let mut page = Page::new();
    if summary.shrunk.is_empty() {
        return page;
    }
    let mut table = Table::new([
        "Term",
        "Cells",
        "Importance",
        "Edf",
        "Spread",
        "Gain",
        "Lowest",
        "Highest",
    ]);
    for term in &summary.shrunk {
        let cells = || term.cells.iter().filter(|cell| cell.exposure > 0.0);
        let relativities = || cells().map(|cell| cell.relativity);
        table.push([
            Cell::text(&term.term),
            Cell::count(cells().count() as u64),
            Cell::percent(term.importance, 1),
            Cell::fixed(term.edf, 1),
            term.sd.map_or(Cell::Blank, |sd| Cell::fixed(sd, 3)),
            Cell::fixed(term.gain, 1),
            Cell::fixed(relativities().reduce(f64::min), 3),
            Cell::fixed(relativities().reduce(f64::max), 3),
        ]);
    }
    page.heading("Shrunk tables").table(table);
    if has_auto(summary) {
        page.heading("The formula that refits the model without the search");
        page.lines([&summary.final_formula]);
    } else {
        for term in summary.shrunk.iter().filter(|term| term.sd > Some(0.0)) {
            page.append(levels(term));
        }
    }
    page
}

fn levels(term: &ShrunkTerm) -> Page {
    let mut table = Table::new([
        "Level",
        "Exposure",
        "Credibility",
        "Relativity",
        "From",
        "To",
    ]);
    for cell in largest(&term.cells, LISTED, |cell| cell.exposure) {
        let start = [
            Cell::text(cell.levels.join(":")),
            Cell::fixed(cell.exposure, 1),
            Cell::percent(cell.credibility, 0),
        ];
        let figures = [cell.relativity, cell.lower, cell.upper].map(|x| Cell::fixed(x, 4));
        table.push(start.into_iter().chain(figures));
    }
    let heading = match term.cells.len() {
        ..=LISTED => term.term.clone(),
        all => format!(
            "{}: the {LISTED} largest of {} levels",
            term.term,
            number::count(all as u64)
        ),
    };
    let mut page = Page::new();
    page.heading(heading).table(table);
    page
}

pub(super) fn verdict(summary: &Summary) -> Option<String> {
    let (mut kept, dropped): (Vec<_>, Vec<_>) =
        summary.shrunk.iter().partition(|term| term.edf > 0.0);
    kept.sort_by(|a, b| b.importance.total_cmp(&a.importance));
    let names = |terms: &[&ShrunkTerm]| {
        let names: Vec<&str> = terms.iter().map(|term| term.term.as_str()).collect();
        list(&names, "and")
    };
    let edf = number::fixed(kept.iter().map(|term| term.edf).sum(), 1);
    let sentences = [
        match kept.len() {
            0 => None,
            1 => Some(format!("{} takes {edf} degrees of freedom.", names(&kept))),
            count => Some(format!(
                "The tables take {edf} degrees of freedom, and prices vary most by {}.",
                names(&kept[..NAMED.min(count - 1)])
            )),
        },
        (!dropped.is_empty()).then(|| {
            format!(
                "The data give {} no spread, and so no effect.",
                match dropped.len() {
                    ..=MOST_DROPPED => names(&dropped),
                    count => format!("{} of the tables", number::count(count as u64)),
                }
            )
        }),
    ];
    let sentences: Vec<String> = sentences.into_iter().flatten().collect();
    (!sentences.is_empty()).then(|| sentences.join(" "))
}
