//! A progress bar on standard error, for a terminal and for work that takes a while.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use claimfreq::page::for_terminal;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Work that ends sooner shows nothing.
const DELAY: Duration = Duration::from_millis(300);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Unit {
    Steps,
    Bytes,
}

/// An observer of the library's progress. Its bar is wiped from the screen when it is dropped.
pub(crate) fn bar(label: &str, unit: Unit) -> impl FnMut(u64, Option<u64>) + Send + use<> {
    let (label, is_shown) = (for_terminal(label).into_owned(), io::stderr().is_terminal());
    let (mut due, mut bar) = (None, None);
    move |done, total| {
        if is_shown && Instant::now() >= *due.get_or_insert_with(|| Instant::now() + DELAY) {
            let bar = bar.get_or_insert_with(|| start(&label, unit, total));
            if let Some(total) = total {
                bar.set_length(total);
            }
            bar.set_position(done);
        }
    }
}

fn start(label: &str, unit: Unit, total: Option<u64>) -> ProgressBar {
    let template = match (total, unit) {
        (Some(_), Unit::Bytes) => "{msg} [{bar:30}] {decimal_bytes} of {decimal_total_bytes}",
        (Some(_), Unit::Steps) => "{msg} [{bar:30}] {human_pos} of {human_len}",
        (None, Unit::Bytes) => "{msg} {decimal_bytes}",
        (None, Unit::Steps) => "{msg} {human_pos}",
    };
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::no_length()
        .with_style(style.progress_chars("=> "))
        .with_message(label.to_owned())
        .with_finish(ProgressFinish::AndClear)
}
