//! Keeps the manual true to the repository: its snippets compile, and its links and paths exist.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use cairnway_builder::profile::ProfileSpec;
use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

/// What the tests need of one Markdown file.
#[derive(Default)]
struct Page {
    /// Its path from the root of the repository.
    name: String,
    /// The language and the text of each block of code.
    snippets: Vec<(String, String)>,
    links: Vec<String>,
    /// The fragments by which a link can name its headings.
    anchors: Vec<String>,
    /// The text between each pair of backquotes.
    quoted: Vec<String>,
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn read(name: &str) -> Page {
    let markdown = fs::read_to_string(root().join(name)).unwrap();
    let mut page = Page { name: name.to_owned(), ..Page::default() };
    // The text since the last heading or block of code began.
    let mut text = String::new();
    for event in Parser::new_ext(&markdown, Options::ENABLE_TABLES) {
        match event {
            Event::Start(Tag::Heading { .. }) => text.clear(),
            Event::End(TagEnd::Heading(_)) => page.anchors.push(anchor(&text)),
            Event::Start(Tag::CodeBlock(kind)) => {
                let language = match kind {
                    CodeBlockKind::Fenced(language) => language.into_string(),
                    CodeBlockKind::Indented => String::new(),
                };
                page.snippets.push((language, String::new()));
                text.clear();
            }
            Event::End(TagEnd::CodeBlock) => page.snippets.last_mut().unwrap().1 = text.clone(),
            Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                page.links.push(dest_url.into_string());
            }
            Event::Text(more) => text += &more,
            Event::Code(code) => {
                text += &code;
                page.quoted.push(code.into_string());
            }
            _ => {}
        }
    }
    page
}

/// The fragment that GitHub gives to a heading.
fn anchor(heading: &str) -> String {
    let is_kept = |c: char| c.is_alphanumeric() || " -_".contains(c);
    heading.to_lowercase().replace(|c| !is_kept(c), "").replace(' ', "-")
}

fn pages() -> Vec<Page> {
    let files = fs::read_dir(root().join("docs")).unwrap();
    let docs = files.map(|file| format!("docs/{}", file.unwrap().file_name().display()));
    let names = docs.chain(["README.md", "CONTRIBUTING.md"].map(String::from));
    names.filter(|name| name.ends_with(".md")).map(|name| read(&name)).collect()
}

/// The page and the text of every snippet in `language`. There must be at least one.
fn snippets(language: &str) -> Vec<(String, String)> {
    let mut found = Vec::new();
    for page in pages() {
        let wanted = page.snippets.into_iter().filter(|snippet| snippet.0 == language);
        found.extend(wanted.map(|(_, text)| (page.name.clone(), text)));
    }
    assert!(!found.is_empty(), "the manual has no snippet in {language}");
    found
}

#[test]
fn every_rust_snippet_is_a_documentation_test() {
    // An unmarked block, or one marked `rust,ignore`, could hide Rust from the compiler.
    let others = ["c", "cmake", "csv", "json", "sh", "text", "toml"];
    let included = include_str!("../src/manual.rs");
    let mut checked = 0;
    for Page { name, snippets, .. } in pages() {
        for (language, _) in snippets.iter().filter(|snippet| !others.contains(&&*snippet.0)) {
            assert!(matches!(&**language, "rust" | "rust,no_run"), "{name}: a `{language}` block");
            assert!(included.contains(&format!("\"../../{name}\"")), "add {name} to manual.rs");
            checked += 1;
        }
    }
    assert!(checked > 0);
}

#[test]
fn every_c_snippet_compiles() {
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("snippet.c");
    for (page, text) in snippets("c") {
        fs::write(&source, text).unwrap();
        let output = Command::new(std::env::var_os("CC").unwrap_or("cc".into()))
            .args(["-std=c99", "-Wall", "-Wextra", "-Werror", "-fsyntax-only", "-I"])
            .args([&root().join("router-core/c-api/include"), &source])
            .output()
            .expect("this test needs a C compiler, as `cc` or in CC");
        assert!(output.status.success(), "{page}: {}", String::from_utf8_lossy(&output.stderr));
    }
}

#[test]
fn every_example_profile_is_valid() {
    let mut profiles = snippets("toml");
    profiles.retain(|(page, _)| page == "docs/profiles.md");
    assert!(!profiles.is_empty());
    for (_, text) in profiles {
        ProfileSpec::parse(Path::new("example"), &text).unwrap();
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut checked = 0;
    for Page { name, links, .. } in pages() {
        for link in links.iter().filter(|link| !link.contains("://")) {
            let (file, fragment) = link.split_once('#').unwrap_or((link, ""));
            let page = Path::new(&name);
            let target = if file.is_empty() { page.into() } else { page.with_file_name(file) };
            assert!(root().join(&target).exists(), "{name}: {link}");
            if !fragment.is_empty() {
                let anchors = read(target.to_str().unwrap()).anchors;
                assert!(anchors.iter().any(|anchor| anchor == fragment), "{name}: {link}");
            }
            checked += 1;
        }
    }
    assert!(checked > 0);
}

#[test]
fn every_quoted_path_to_a_source_exists() {
    // A path counts if it starts at a folder of the repository. The test data has a `formats`
    // folder too, and `target` has whatever was last built.
    let is_source = |path: &&String| {
        let Some((folder, rest)) = path.split_once('/') else { return false };
        let is_elsewhere = matches!(folder, "" | ".." | "target")
            || folder == "formats" && !rest.starts_with("src");
        !is_elsewhere && !path.contains(' ') && root().join(folder).is_dir()
    };
    let mut checked = 0;
    for Page { name, quoted, .. } in pages() {
        for path in quoted.iter().filter(is_source) {
            assert!(root().join(path).exists(), "{name}: {path}");
            checked += 1;
        }
    }
    assert!(checked > 0);
}
