//! Checks the core's imports against the table of layers in `src/lib.rs`.
//!
//! A file depends on another if it names something that the other defines. Declaring a module and
//! re-exporting from it are not dependencies, and a re-exported name counts for the file that
//! defines it. Calls of methods are not followed, because that would need type inference.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{Expr, ItemMod, ItemUse, Token, UseTree, Visibility};

/// A path from the crate's root, such as `["search", "leg"]`. The root itself is empty.
type Name = Vec<String>;

/// The paths that one file names, each made absolute.
#[derive(Default)]
struct Names {
    /// The module that is being read: the file, or a module inside it.
    module: Name,
    /// The modules that the file declares, whose names can start a path.
    children: BTreeSet<String>,
    used: BTreeSet<Name>,
    re_exported: BTreeMap<String, Name>,
}

impl Names {
    fn read(module: &Name, source: &str) -> Self {
        let file = syn::parse_file(source).unwrap();
        let children = file.items.iter().filter_map(|item| match item {
            syn::Item::Mod(child) => Some(child.ident.to_string()),
            _ => None,
        });
        let children = children.collect();
        let mut names = Self { module: module.clone(), children, ..Self::default() };
        names.visit_file(&file);
        names
    }

    /// The absolute form of `path`, unless it leads out of the crate or stays in this file.
    fn absolute(&self, path: &[String]) -> Option<Name> {
        let ups = path.iter().take_while(|&part| part == "super").count();
        match path.first()?.as_str() {
            "crate" => Some(path[1..].to_vec()),
            "self" => Some([&self.module, &path[1..]].concat()),
            "super" => Some([&self.module[..self.module.len() - ups], &path[ups..]].concat()),
            first if path.len() > 1 && self.children.contains(first) => {
                Some([&self.module, path].concat())
            }
            _ => None,
        }
    }
}

/// Each name that a `use` brings into scope, with its path.
fn leaves(tree: &UseTree, prefix: &[String]) -> Vec<(String, Name)> {
    let with = |ident: &syn::Ident| [prefix, &[ident.to_string()]].concat();
    match tree {
        UseTree::Path(path) => leaves(&path.tree, &with(&path.ident)),
        UseTree::Name(name) => vec![(name.ident.to_string(), with(&name.ident))],
        UseTree::Rename(name) => vec![(name.rename.to_string(), with(&name.ident))],
        UseTree::Glob(_) => vec![("*".into(), prefix.to_vec())],
        UseTree::Group(group) => group.items.iter().flat_map(|it| leaves(it, prefix)).collect(),
    }
}

impl Visit<'_> for Names {
    fn visit_item_use(&mut self, item: &ItemUse) {
        for (name, path) in leaves(&item.tree, &[]) {
            let Some(path) = self.absolute(&path) else { continue };
            if matches!(item.vis, Visibility::Inherited) {
                self.used.insert(path);
            } else {
                self.re_exported.insert(name, path);
            }
        }
    }

    fn visit_item_mod(&mut self, item: &ItemMod) {
        self.module.push(item.ident.to_string());
        visit::visit_item_mod(self, item);
        self.module.pop();
    }

    fn visit_path(&mut self, path: &syn::Path) {
        let mut parts: Name = path.segments.iter().map(|part| part.ident.to_string()).collect();
        if let Some(target) = self.re_exported.get(&parts[0]) {
            parts = [&["crate".into()], &target[..]].concat();
        }
        self.used.extend(self.absolute(&parts));
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        let arguments = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated);
        arguments.iter().flatten().for_each(|argument| self.visit_expr(argument));
    }

    /// `pub(crate)` and `pub(super)` have paths, but import nothing.
    fn visit_visibility(&mut self, _: &Visibility) {}
}

/// The modules in the first column of the table under "Layers", from the top.
fn layers(root: &str) -> Vec<&str> {
    let rows = root.lines().skip_while(|&line| line != "//! # Layers").skip(1);
    let rows = rows.take_while(|line| !line.starts_with("//! # "));
    rows.filter_map(|line| line.strip_prefix("//! |")?.split('|').next()?.split('`').nth(1))
        .collect()
}

/// The file that has `path`: the longest part of it that names one.
fn file_of(files: &BTreeMap<Name, Names>, path: &[String]) -> Name {
    let mut prefixes = (0..=path.len()).rev().map(|length| &path[..length]);
    prefixes.find(|&prefix| files.contains_key(prefix)).unwrap().to_vec()
}

/// The file that defines `path`, after following any re-exports.
fn definer(files: &BTreeMap<Name, Names>, path: &[String]) -> Name {
    let file = file_of(files, path);
    match path.get(file.len()).and_then(|item| files[&file].re_exported.get(item)) {
        Some(target) => definer(files, target),
        None => file,
    }
}

/// Every file that `start` depends on, directly or through others.
fn reachable<'a>(graph: &'a BTreeMap<&Name, BTreeSet<Name>>, start: &Name) -> BTreeSet<&'a Name> {
    let (mut found, mut waiting) = (BTreeSet::new(), Vec::from_iter(&graph[start]));
    while let Some(file) = waiting.pop() {
        if found.insert(file) {
            waiting.extend(&graph[file]);
        }
    }
    found
}

/// Every breach of the rules in `sources`, which has the text of each module's file.
fn breaches(sources: &BTreeMap<Name, String>) -> Vec<String> {
    let read = |(module, source): (&Name, &String)| (module.clone(), Names::read(module, source));
    let files: BTreeMap<Name, Names> = sources.iter().map(read).collect();
    let (layers, modules) = (layers(&sources[&Name::new()]), &files[&Name::new()].children);
    let rank = |file: &Name| layers.iter().position(|&layer| layer == file[0]);

    let mut found = Vec::new();
    for module in modules.iter().filter(|module| !layers.contains(&module.as_str())) {
        found.push(format!("{module} is not in the table"));
    }
    for layer in layers.iter().filter(|&&layer| !modules.contains(layer)) {
        found.push(format!("{layer} is in the table, but is not a module"));
    }
    let mut graph = BTreeMap::<_, BTreeSet<_>>::new();
    for (file, names) in files.iter().filter(|(file, _)| !file.is_empty()) {
        for path in names.used.iter().chain(names.re_exported.values()) {
            let (target, from, item) = (file_of(&files, path), file.join("::"), path.join("::"));
            if target.is_empty() {
                found.push(format!("{from} imports {item} through the crate's root"));
            } else if rank(&target) > rank(file) {
                found.push(format!("{from} imports {item} from a layer below it"));
            }
        }
        let needed = names.used.iter().map(|path| definer(&files, path));
        graph.insert(file, needed.filter(|other| other != file && !other.is_empty()).collect());
    }
    for (&file, needed) in &graph {
        for other in needed.iter().filter(|other| reachable(&graph, other).contains(file)) {
            found.push(format!("{} imports {} in a cycle", file.join("::"), other.join("::")));
        }
    }
    found
}

fn collect(folder: &Path, module: &[String], sources: &mut BTreeMap<Name, String>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let inner = [module, &[stem.into()]].concat();
        if path.is_dir() {
            collect(&path, &inner, sources);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let name = if matches!(stem, "lib" | "mod") { module.to_vec() } else { inner };
            sources.insert(name, fs::read_to_string(&path).unwrap());
        }
    }
}

fn sources_in(folder: &str) -> BTreeMap<Name, String> {
    let mut sources = BTreeMap::new();
    collect(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), &[], &mut sources);
    sources
}

/// The breaches that appear when `code` is added to the file of `module`.
fn breaches_with(module: &str, code: &str) -> Vec<String> {
    let mut sources = sources_in("src");
    let name: Name = module.split_terminator("::").map(String::from).collect();
    sources.get_mut(&name).unwrap().push_str(code);
    breaches(&sources)
}

#[test]
fn the_core_keeps_to_its_table_of_layers() {
    let found = breaches(&sources_in("src"));
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn no_files_of_the_c_api_depend_on_each_other() {
    // The C API has no table, so only the rule against cycles applies to it.
    let sources = sources_in("c-api/src");
    let mut found = breaches(&sources);
    found.retain(|breach| breach.ends_with("in a cycle"));
    assert!(sources.len() > 1 && found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn each_kind_of_breach_is_found() {
    for (module, code, expected) in [
        ("", "mod extra {}", "extra is not in the table"),
        ("geo", "use crate::{map::Map};", "geo imports map::Map from a layer below it"),
        ("map", "fn f() { g!(crate::snap::X) }", "map imports snap::X from a layer below it"),
        ("route", "use super::Router;", "route imports Router through the crate's root"),
        ("update::image", "use super::Key;", "update::image imports update::signature in a cycle"),
        ("map", "fn f(_: Line) {}", "map imports map::line in a cycle"),
    ] {
        let found = breaches_with(module, code);
        assert!(found.iter().any(|breach| breach == expected), "{code}: {found:?}");
    }
}
