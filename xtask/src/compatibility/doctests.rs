//! The examples in doc comments and READMEs, as functions.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

/// The README examples of this release that use variables they do not define, and so never compiled.
const WITH_FRAGMENTS: &str = "d921364";
const FRAGMENTS: [&str; 3] = [
    "claimfreq-glm/README.md",
    "claimfreq-report/README.md",
    "claimfreq-validate/README.md",
];

/// The Rust examples of a source file or a Markdown page.
pub(super) fn in_file(path: &Path, commit: &str) -> Result<Vec<String>> {
    if commit.starts_with(WITH_FRAGMENTS)
        && FRAGMENTS.iter().any(|fragment| path.ends_with(fragment))
    {
        return Ok(Vec::new());
    }
    let text = fs::read_to_string(path).with_context(|| format!("cannot read {path:?}"))?;
    let is_page = path.extension().is_some_and(|extension| extension == "md");
    let lines = text.lines().map(str::trim);
    let mut lines = lines.filter_map(|line| match line.split_at_checked(3) {
        _ if is_page => Some(line),
        Some(("///" | "//!", rest)) => Some(rest.trim()),
        _ => None,
    });

    let mut examples = Vec::new();
    while let Some(language) = lines.find_map(|line| line.strip_prefix("```")) {
        let block = lines.by_ref().take_while(|line| *line != "```");
        let code: Vec<_> = block.map(unhidden).collect();
        if matches!(language, "rust" | "no_run" | "rust,no_run") || language.is_empty() && !is_page
        {
            examples.push(format!(
                "// {}\n{}",
                path.display(),
                function(&code.join("\n"))
            ));
        }
    }
    Ok(examples)
}

/// A line without the `#` that hides it from the reader.
fn unhidden(line: &str) -> &str {
    match line {
        "#" => "",
        _ => line.strip_prefix("# ").unwrap_or(line),
    }
}

/// Wraps an example as rustdoc does, except that `?` is always allowed.
fn function(code: &str) -> String {
    if code.ends_with("(())") {
        format!("fn example() -> Result<(), impl std::fmt::Debug> {{\n{code}\n}}")
    } else {
        format!("fn example() -> Result<(), Box<dyn std::error::Error>> {{\n{code}\nOk(())\n}}")
    }
}
