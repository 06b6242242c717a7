//! Code that compiles only while a released crate's public items keep their paths and types.
//!
//! The workspace lints against `unreachable_pub`, so every `pub` in the source is public. Items that a
//! macro defines are checked by path alone.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use quote::{ToTokens, quote};
use syn::{Ident, Item, UseTree, Visibility};

use super::item;

/// The other crates whose types and traits appear in public signatures.
const FOREIGN: [&str; 4] = ["std", "claimfreq_", "serde", "rand"];

/// One piece of code for each path, function, field, variant and trait implementation of a crate.
pub(super) fn uses(name: &str, folder: &Path, sources: &[PathBuf]) -> Result<Vec<String>> {
    let (mut paths, mut globs) = (Vec::new(), String::new());
    public_paths(name, &folder.join("lib.rs"), &mut paths, &mut globs)?;
    let files: Vec<_> = sources
        .iter()
        .map(|path| parse(path))
        .collect::<Result<_>>()?;
    let mut private: HashSet<_> = files.iter().flat_map(|file| private_names(file)).collect();
    for path in &paths {
        private.remove(path.rsplit("::").next().unwrap_or_default());
    }

    let mut uses: Vec<_> = paths.iter().map(|path| format!("use {path};")).collect();
    for file in &files {
        let imports: String = file.iter().filter_map(foreign_import).collect();
        // A file may have a private type with the name of another file's public one.
        let shadowing: HashSet<_> = private_names(file).collect();
        let is_private = |word: &str| private.contains(word) || shadowing.contains(word);
        for item in file {
            if !header(item).iter().any(|word| is_private(word)) {
                uses.extend(item::uses(item).into_iter().map(|code| {
                    let code = code.to_string().replace("crate ::", &format!("{name} ::"));
                    format!("{globs}{imports}\n{code}")
                }));
            }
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

/// Collects the paths under a public module, and a glob import of it and of its public modules.
fn public_paths(
    module: &str,
    file: &Path,
    paths: &mut Vec<String>,
    globs: &mut String,
) -> Result<()> {
    *globs += &format!("use {module}::*; ");
    for item in parse(file)? {
        match (&item, declaration(&item)) {
            (Item::Use(import), _) if item::is_public(&import.vis) => {
                let names = imported(&import.tree).into_iter();
                paths.extend(names.map(|name| format!("{module}::{name}")));
            }
            (Item::Mod(inner), _) if item::is_public(&inner.vis) => {
                let name = &inner.ident;
                let flat = file.with_file_name(format!("{name}.rs"));
                let nested = file.with_file_name(format!("{name}/mod.rs"));
                let file = if flat.exists() { flat } else { nested };
                public_paths(&format!("{module}::{name}"), &file, paths, globs)?;
            }
            (_, Some((Visibility::Public(_), name))) => paths.push(format!("{module}::{name}")),
            _ => {}
        }
    }
    Ok(())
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
    is_foreign.then(|| format!("use {tree}; "))
}
