//! The command line.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use crate::support::{Picture, files};

const FRAME: &str = "params: {width: 200}\nwidth: $width\nheight: 100\nmarks: [{mark: frame}]";

pub fn isopleth(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_isopleth"));
    command.current_dir(folder);
    command
}

/// A folder of files to run commands in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// The paths of all files under a folder in it, sorted.
    pub fn list(&self, name: &str) -> Vec<String> {
        let mut found = Vec::new();
        for entry in std::fs::read_dir(self.path(name)).into_iter().flatten().map(Result::unwrap) {
            let own = entry.file_name().into_string().unwrap();
            match entry.path().is_dir() {
                true => found.extend(self.list(&format!("{name}/{own}")).iter().map(|inner| format!("{own}/{inner}"))),
                false => found.push(own),
            }
        }
        found.sort();
        found
    }

    /// Checks the exit status, and returns what went to standard error.
    #[track_caller]
    pub fn run(&self, arguments: &str, status: i32) -> String {
        let Output { status: found, stderr, .. } = isopleth(self.0.path()).args(arguments.split(' ')).output().unwrap();
        let stderr = String::from_utf8(stderr).unwrap();
        assert_eq!(found.code(), Some(status), "{stderr}");
        stderr
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.0.path().join(name)).unwrap()
    }

    fn len(&self) -> usize {
        std::fs::read_dir(self.0.path()).unwrap().count()
    }
}

#[test]
fn the_format_comes_from_the_extension_or_the_flag() {
    let folder = Folder::with(&[("a.yaml", FRAME)]);
    assert_eq!(folder.run("render a.yaml", 0), "");
    assert!(folder.read("a.svg").starts_with(b"<svg"));
    folder.run("render a.yaml -o out/b.PNG --scale 1.5 --param width=100", 0);
    assert_eq!(Picture::decode(&folder.read("out/b.PNG")).width, 150);
    folder.run("render a.yaml --format png", 0);
    assert_eq!(Picture::decode(&folder.read("a.png")).width, 200);
    assert!(folder.run("render a.yaml -o a.gif", 1).contains("--format"));
    assert!(folder.run("render a.yaml --scale 2", 0).contains("enlarges only a PNG"));
}

#[test]
fn a_dash_is_standard_input_and_output() {
    let mut child =
        isopleth(Path::new(".")).args(["render", "-"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(FRAME.as_bytes()).unwrap();
    assert!(child.wait_with_output().unwrap().stdout.starts_with(b"<svg"));
}

#[test]
fn a_wrong_command_line_exits_with_2() {
    for arguments in ["draw a.yaml", "render", "render a.yaml --scale 0", "render a.yaml --param width", "check"] {
        Folder::with(&[("a.yaml", FRAME)]).run(arguments, 2);
    }
}

#[test]
fn a_failure_leaves_the_old_output_whole() {
    let folder = Folder::with(&[("a.yaml", FRAME), ("a.png", "old"), ("bad.yaml", "marks: [{mark: fraem}]")]);
    assert!(folder.run("render bad.yaml -o a.png", 1).contains("bad.yaml:1:16"));
    assert!(folder.run("render a.yaml -o a.png --max-pixels 100", 1).contains("--max-pixels"));
    assert!(folder.run("render a.yaml -o a.png --param hue=1", 1).contains("no param"));
    assert_eq!((folder.read("a.png"), folder.len()), (b"old".to_vec(), 3));
}

#[test]
fn an_output_never_replaces_an_input() {
    let folder = Folder::with(&[("a.yaml", "marks: [{mark: dot, data: t.csv, x: a}]"), ("t.csv", "a\n1\n")]);
    for input in ["./t.csv", "a.yaml"] {
        assert!(folder.run(&format!("render a.yaml --format svg -o {input}"), 1).contains("is an input"));
    }
    assert_eq!(folder.read("t.csv"), b"a\n1\n");
}

#[test]
fn check_reports_every_spec_and_writes_nothing() {
    let bad_data = "marks: [{mark: dot, data: t.csv, x: a}]";
    let folder = Folder::with(&[
        ("a.yaml", FRAME),
        ("b.yaml", bad_data),
        ("t.csv", "a\n1\n2\n3\nfour\n5\n"),
        ("c.yaml", "zero: true\nmarks: []"),
    ]);
    let report = folder.run("check b.yaml none.yaml a.yaml", 1);
    assert!(report.contains("t.csv:5:1") && report.contains("none.yaml"), "{report}");
    assert!(folder.run("check a.yaml c.yaml", 0).starts_with("warning"));
    folder.run("check c.yaml --strict", 1);
    assert_eq!(folder.len(), 4);
}

#[test]
fn threads_locale_and_time_zone_do_not_change_the_bytes() {
    for (index, spec) in files("specs", &["yaml", "json"]).iter().enumerate() {
        let render = |(threads, locale, zone): (&str, &str, &str)| {
            let format = ["png", "svg", "pdf", "svg"][index % 4];
            let mut command = isopleth(Path::new("."));
            command.arg("render").arg(spec).args(["-o", "-", "--format", format]);
            command.envs([("RAYON_NUM_THREADS", threads), ("LC_ALL", locale), ("TZ", zone)]).output().unwrap().stdout
        };
        let [one, two, seven] =
            [("1", "C", "UTC"), ("2", "de_DE.UTF-8", "Pacific/Auckland"), ("7", "tr_TR.UTF-8", "America/Lima")]
                .map(render);
        assert!(!one.is_empty() && one == two && one == seven, "{}", spec.display());
    }
}
