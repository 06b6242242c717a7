//! Code that compiles only while a released crate's public items keep their paths and types.
//!
//! An item is public if a path without `#[doc(hidden)]` leads to it. Of what macros define, the
//! builders' setters are checked in full and the rest by path alone.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use quote::{ToTokens, quote};
use syn::{Ident, Item, UseTree, Visibility};

use super::item;

/// The other crates whose types and traits appear in public signatures.
const FOREIGN: [&str; 6] = [
    "std",
    "claimfreq_",
    "serde",
    "rand",
    "statrs",
    "arrow_array",
];

/// A public module: its path, the file or folder of its source, and its public names.
struct Module {
    path: String,
    source: PathBuf,
    names: Vec<String>,
}

/// One piece of code for each path, function, field, variant and trait implementation of a crate.
pub(super) fn uses(name: &str, folder: &Path, sources: &[PathBuf]) -> Result<Vec<String>> {
    let mut modules = Vec::new();
    public_modules(name, &folder.join("lib.rs"), &mut modules)?;
    // The hidden modules are named so, and may have items with the names of public ones.
    let is_shown = |path: &&PathBuf| {
        path.strip_prefix(folder)
            .is_ok_and(|inner| !inner.to_string_lossy().contains("internal"))
    };
    let sources: Vec<_> = sources.iter().filter(is_shown).collect();
    let files: Vec<_> = sources
        .iter()
        .map(|path| parse(path))
        .collect::<Result<_>>()?;
    let public: HashSet<&String> = modules.iter().flat_map(|module| &module.names).collect();
    let types = files
        .iter()
        .flatten()
        .filter(|item| !matches!(item, Item::Fn(_) | Item::Const(_)));
    let mut private: HashSet<String> = types
        .filter_map(|item| Some(declaration(item)?.1.to_string()))
        .collect();
    private.retain(|name| !public.contains(name));

    let globs: String = modules
        .iter()
        .map(|module| format!("use {}::*; ", module.path))
        .collect();
    let paths = modules.iter().flat_map(|module| {
        module
            .names
            .iter()
            .map(|name| format!("use {}::{name};", module.path))
    });
    let mut uses: Vec<String> = paths.collect();
    for (source, file) in sources.iter().zip(&files) {
        // Several modules have a `Builder`. In each file, a name is that of its nearest module.
        let nearest = modules
            .iter()
            .filter(|module| source.starts_with(&module.source));
        let nearest = nearest
            .max_by_key(|module| module.path.len())
            .context("a file lies outside its crate")?;
        let scope = format!("use {}::{{{}}};", nearest.path, nearest.names.join(", "));
        let imports: String = file.iter().filter_map(foreign_import).collect();
        // A file may have a private type with the name of another file's public one.
        let shadowing: HashSet<_> = private_names(file).collect();
        let is_private = |word: &String| private.contains(word) || shadowing.contains(word);
        let is_api = |item: &&Item| match declaration(item) {
            Some((_, name)) => public.contains(&name.to_string()) && !is_hidden(item),
            None => !header(item).iter().any(is_private),
        };
        for code in file.iter().filter(is_api).flat_map(item::uses) {
            let code = code.to_string().replace("crate ::", &format!("{name} ::"));
            uses.push(format!(
                "{globs}{scope}\nconst _: () = {{ {imports}\n{code} }};"
            ));
        }
    }
    Ok(uses)
}

fn parse(path: &Path) -> Result<Vec<Item>> {
    let file = syn::parse_file(&fs::read_to_string(path)?);
    Ok(file
        .with_context(|| format!("cannot parse {path:?}"))?
        .items)
}

/// Collects a public module and those within it.
fn public_modules(path: &str, file: &Path, modules: &mut Vec<Module>) -> Result<()> {
    let mut names = Vec::new();
    for item in parse(file)?.iter().filter(|item| !is_hidden(item)) {
        match (item, declaration(item)) {
            (Item::Use(import), _) if item::is_public(&import.vis) => {
                names.extend(imported(&import.tree))
            }
            (Item::Mod(inner), _) if item::is_public(&inner.vis) => {
                let name = &inner.ident;
                let flat = file.with_file_name(format!("{name}.rs"));
                let nested = file.with_file_name(format!("{name}/mod.rs"));
                let file = if flat.exists() { flat } else { nested };
                public_modules(&format!("{path}::{name}"), &file, modules)?;
            }
            (_, Some((Visibility::Public(_), name))) => names.push(name.to_string()),
            _ => {}
        }
    }
    // A module and a function may share a name.
    names.sort();
    names.dedup();
    let has_folder = file.ends_with("lib.rs") || file.ends_with("mod.rs");
    modules.push(Module {
        path: path.to_owned(),
        source: if has_folder {
            file.with_file_name("")
        } else {
            file.to_owned()
        },
        names,
    });
    Ok(())
}

fn is_hidden(item: &Item) -> bool {
    item::is_hidden(match item {
        Item::Const(item) => &item.attrs,
        Item::Enum(item) => &item.attrs,
        Item::Fn(item) => &item.attrs,
        Item::Mod(item) => &item.attrs,
        Item::Struct(item) => &item.attrs,
        Item::Trait(item) => &item.attrs,
        Item::Type(item) => &item.attrs,
        Item::Use(item) => &item.attrs,
        _ => return false,
    })
}

fn imported(tree: &UseTree) -> Vec<String> {
    match tree {
        UseTree::Path(path) => imported(&path.tree),
        UseTree::Name(leaf) => vec![leaf.ident.to_string()],
        UseTree::Rename(leaf) => vec![leaf.rename.to_string()],
        UseTree::Glob(_) => vec!["*".to_owned()],
        UseTree::Group(group) => group.items.iter().flat_map(imported).collect(),
    }
}

fn declaration(item: &Item) -> Option<(&Visibility, &Ident)> {
    Some(match item {
        Item::Const(item) => (&item.vis, &item.ident),
        Item::Enum(item) => (&item.vis, &item.ident),
        Item::Fn(item) => (&item.vis, &item.sig.ident),
        Item::Static(item) => (&item.vis, &item.ident),
        Item::Struct(item) => (&item.vis, &item.ident),
        Item::Trait(item) => (&item.vis, &item.ident),
        Item::Type(item) => (&item.vis, &item.ident),
        _ => return None,
    })
}

fn private_names(file: &[Item]) -> impl Iterator<Item = String> {
    let types = file
        .iter()
        .filter(|item| !matches!(item, Item::Fn(_) | Item::Const(_)));
    let private = types
        .filter_map(declaration)
        .filter(|(vis, _)| !item::is_public(vis));
    private.map(|(_, name)| name.to_string())
}

/// The words that name an `impl`'s trait and type. One private word makes the `impl` private.
fn header(item: &Item) -> Vec<String> {
    let Item::Impl(block) = item else {
        return Vec::new();
    };
    let (name, of) = (block.trait_.as_ref().map(|path| &path.1), &block.self_ty);
    let text = quote!(#name #of).to_string();
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
    words.map(str::to_owned).collect()
}

fn foreign_import(item: &Item) -> Option<String> {
    let Item::Use(import) = item else {
        return None;
    };
    let tree = import.tree.to_token_stream().to_string();
    let is_foreign = FOREIGN.iter().any(|name| tree.starts_with(name));
    (is_foreign && !tree.contains("internal")).then(|| format!("use {tree}; "))
}
