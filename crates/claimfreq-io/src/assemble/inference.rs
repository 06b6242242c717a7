//! Whether a column holds numbers or labels.

use foldhash::HashSet;

use super::view::{Cell, Fault, View};
use crate::cell::{Reading, has_unit, open_class};
use crate::column::ReadAs;
use crate::error::{CellFault, shorten};
use crate::warning::Warning;

/// With this many different numbers, a column is a measurement rather than a list of classes.
const MANY_NUMBERS: usize = 20;

/// So few different words among many numbers are spellings of "unknown".
const FEW_WORDS: usize = 3;

pub(super) fn infer(
    column: &str,
    view: View<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<ReadAs, Fault> {
    let names = |cell: Cell<'_>| (column.to_owned(), shorten(&cell.text()));
    let words = || view.distinct().filter(|cell| cell.reading.is_word());
    let numbers = || view.distinct().filter(|cell| cell.reading.is_number());
    let padded = view
        .distinct()
        .find(|cell| matches!(cell.reading, Reading::Padded(_)));
    // Codes have no fractions.
    let padded = padded.filter(|_| view.distinct().all(|cell| cell.reading.decimal().is_none()));

    let Some(word) = words().next() else {
        let Some((column, example)) = padded.map(names) else {
            return Ok(ReadAs::Numbers);
        };
        warnings.push(Warning::PaddedCodes { column, example });
        return Ok(ReadAs::Labels);
    };

    let mut looks_numeric = count_up_to(
        MANY_NUMBERS,
        words().take_while(|cell| has_unit(&cell.text())),
    ) == MANY_NUMBERS
        || words()
            .all(|cell| has_unit(&cell.text()) && !cell.text().ends_with(char::is_alphabetic));
    if numbers().next().is_some() {
        let rows =
            |test: fn(Reading) -> bool| view.readings().filter(|&reading| test(reading)).count();
        let (word_rows, number_rows) = (rows(Reading::is_word), rows(Reading::is_number));
        let has_many_numbers = count_up_to(MANY_NUMBERS, numbers()) == MANY_NUMBERS;
        if !has_many_numbers && words().all(|cell| open_class(&cell.text()).is_some()) {
            return Ok(ReadAs::Labels);
        }
        let is_stray = number_rows >= 4 * word_rows
            || (word_rows == 1 && number_rows >= 3)
            || (has_many_numbers && count_up_to(FEW_WORDS + 1, words()) <= FEW_WORDS);
        if is_stray && padded.is_none() {
            return Err(word.fault(CellFault::StrayWord));
        }
        looks_numeric |= number_rows >= word_rows;
    }
    if looks_numeric {
        let (column, example) = names(word);
        warnings.push(Warning::NumbersAsLabels { column, example });
    }
    Ok(ReadAs::Labels)
}

/// The number of different texts, or `limit` if there are more.
fn count_up_to<'a>(limit: usize, mut cells: impl Iterator<Item = Cell<'a>>) -> usize {
    let mut texts = HashSet::default();
    while texts.len() < limit
        && let Some(cell) = cells.next()
    {
        texts.insert(cell.text());
    }
    texts.len()
}
