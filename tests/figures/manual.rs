//! Runs the examples in the README and the manual. Those in Rust are doc tests.

use crate::cli::isopleth;
use crate::support::{draw, files, root};

/// The fenced blocks in a language, from all pages.
fn blocks(language: &str) -> Vec<String> {
    let pages = files("docs", &["md"]).into_iter().chain([root().join("README.md")]);
    let text: String = pages.map(|page| std::fs::read_to_string(page).unwrap().replace('\r', "")).collect();
    let found: Vec<String> =
        text.split(&format!("```{language}\n")).skip(1).map(|rest| rest.split("```").next().unwrap().into()).collect();
    assert!(!found.is_empty());
    found
}

#[test]
fn every_spec_draws_without_a_warning() {
    for spec in blocks("yaml").iter().filter(|spec| !spec.contains("SELECT ")) {
        assert!(draw(spec).svg().contains("class=\"plot\""));
    }
}

/// Checks the specs that have SQL, and either do or do not name a server.
fn check_specs_with_sql(server: Option<String>) {
    let (folder, mut specs) = (copy_of_the_gallery(), blocks("yaml"));
    specs.retain(|spec| spec.contains("SELECT ") && spec.contains("databases:") == server.is_some());
    assert!(!specs.is_empty());
    for spec in specs {
        std::fs::write(folder.path().join("specs/sql.yaml"), spec).unwrap();
        let mut command = isopleth(folder.path());
        command.args(["check", "--strict", "specs/sql.yaml"]).envs(server.iter().map(|uri| ("LAB_DATABASE", uri)));
        assert_eq!(String::from_utf8(command.output().unwrap().stderr).unwrap(), "");
    }
}

#[test]
#[ignore = "needs DuckDB"]
fn every_spec_for_duckdb_draws() {
    check_specs_with_sql(None);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn every_spec_for_postgres_draws() {
    check_specs_with_sql(Some(std::env::var("ISOPLETH_TEST_POSTGRES").unwrap()));
}

#[test]
fn the_readme_shows_the_spec_of_its_picture() {
    let spec = std::fs::read_to_string(root().join("specs/maungawhau.yaml")).unwrap();
    assert!(blocks("yaml").contains(&spec.replace('\r', "")));
}

fn copy_of_the_gallery() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir_all(folder.path().join("specs/data")).unwrap();
    for file in ["specs", "specs/data"].into_iter().flat_map(|from| files(from, &["yaml", "json", "csv", "nc"])) {
        std::fs::copy(&file, folder.path().join(file.strip_prefix(root()).unwrap())).unwrap();
    }
    folder
}

#[test]
fn every_command_succeeds() {
    let (folder, scripts) = (copy_of_the_gallery(), blocks("sh"));
    let lines = scripts.iter().flat_map(|script| script.lines()).filter_map(|line| line.split(" #").next());
    let commands: Vec<&str> = lines
        .filter_map(|line| line.strip_prefix("isopleth ").or(line.strip_prefix("cargo run --release -- ")))
        .collect();
    assert!(!commands.is_empty());
    for arguments in commands {
        let output = isopleth(folder.path()).args(arguments.split_whitespace()).output().unwrap();
        let printed = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && !printed.contains("warning"), "{arguments}: {printed}");
    }
}

#[test]
fn the_sample_error_is_what_the_command_prints() {
    let folder = copy_of_the_gallery();
    let spec = "marks:\n  - {mark: dot, data: data/penguins.csv, x: body_mas}\n";
    std::fs::write(folder.path().join("specs/mass.yaml"), spec).unwrap();
    let output = isopleth(&folder.path().join("specs")).args(["check", "mass.yaml"]).output().unwrap();
    let printed = String::from_utf8(output.stderr).unwrap();
    assert!(blocks("text").contains(&printed), "{printed}");
}
