//! Keeps the gallery's page in step with its specs.

use std::path::Path;

use crate::support::{files, root};

const HEAD: &str = "# Gallery

<!-- Written by `UPDATE_SNAPSHOTS=1 cargo test`, from specs/. -->

Every figure in [`specs/`](../specs), with its spec. The data has [its own credits](../specs/data/README.md).
";

fn section(path: &Path) -> String {
    let [name, file] = [path.file_stem(), path.file_name()].map(|part| part.unwrap().to_string_lossy());
    // Not `yaml`, or the manual's test would draw the whole gallery a second time.
    let language = if file.ends_with(".json") { "json" } else { "yml" };
    let spec = std::fs::read_to_string(path).unwrap();
    let picture = format!("[![The figure that {file} draws](../snapshots/{name}.png)](../specs/{file})");
    format!("\n## {name}\n\n{picture}\n\n```{language}\n{}\n```\n", spec.trim_end())
}

#[test]
fn the_page_shows_every_figure_with_its_spec() {
    let sections: String = files("specs", &["yaml", "json"]).iter().map(|path| section(path)).collect();
    let (path, expected) = (root().join("docs/gallery.md"), format!("{HEAD}{sections}"));
    let is_current = std::fs::read_to_string(&path).is_ok_and(|page| page.lines().eq(expected.lines()));
    if !is_current && std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
        std::fs::write(path, expected).unwrap();
    }
    assert!(is_current, "docs/gallery.md was out of date; `UPDATE_SNAPSHOTS=1 cargo test gallery` writes it");
}
