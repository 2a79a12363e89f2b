//! `isopleth build`.

mod hashes;
mod job;
mod manifest;
mod report;
mod workers;

use std::collections::{HashMap, HashSet};
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use isopleth::{Diagnostic, FileLoader, Format, Result, spare_inputs};

use super::look::{self, Look};
use super::messages::Messages;
use super::options::Options;
use super::{folder, io_error, update_file};
use hashes::{InputHashes, hash, hash_of_file};
use job::{Builder, Outcome, Output, State};
use manifest::{Manifest, Record};
use report::Change;

#[derive(Args)]
#[command(after_help = "Examples:
  isopleth build figures -o public/figures --format svg,png
  isopleth build figures -o snapshots --check --report changes.html")]
pub struct Arguments {
    /// A folder of YAML and JSON specs. Other YAML and JSON files are passed over.
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The folder for the figures, which mirrors that of the specs.
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Any of `svg`, `png` and `pdf`, between commas.
    #[arg(long, value_parser = look::format, value_delimiter = ',', default_value = "svg")]
    format: Vec<Format>,
    /// Writes nothing to OUT, and fails where it is out of date.
    #[arg(long)]
    check: bool,
    /// Writes an HTML page of the old and new figures that a check finds to differ.
    #[arg(long, value_name = "FILE", requires = "check")]
    report: Option<PathBuf>,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    look: Look,
}

pub fn run(arguments: &Arguments, messages: &Messages) -> Result<()> {
    let Arguments { folder, output, format, check, options, look, .. } = arguments;
    messages.warn(&look.idle_options(format))?;
    [output].into_iter().chain(&arguments.report).try_for_each(|path| options.check_output(path))?;
    let candidates = folder::candidates(folder, Some(output))?;
    let (renderer, files) = (look.apply(options.renderer()?)?.share_data(), options.access.loader()?);
    let _lock = (!check).then(|| lock(output, messages)).transpose()?;
    let (mut manifest, damage) = Manifest::read(output)?;
    // Even under `--strict` the build goes on, since that mends the manifest.
    messages.report(messages.warn(&damage));

    let source = folder::portable(&folder::between(output, folder));
    let recipe = hash(
        [env!("CARGO_PKG_VERSION"), env!("ISOPLETH_SOURCES"), &options.fingerprint(), &look.fingerprint()?]
            .join("\n")
            .as_bytes(),
    );
    let hashes = Arc::new(InputHashes::new(files.clone()));
    let builder =
        Builder { arguments, messages, renderer, files, hashes, manifest: &manifest, source: source.clone(), recipe };
    let rivals = rivals(&candidates, &builder);
    let outcomes =
        workers::map(&candidates, messages.are_for_people(), |spec| builder.run(spec, rivals.get(spec).copied()));

    let inputs: HashSet<&PathBuf> = outcomes.iter().flat_map(|outcome| &outcome.inputs).chain(&look.fonts).collect();
    let inputs: HashSet<PathBuf> = inputs.into_iter().filter_map(|input| input.canonicalize().ok()).collect();
    let stems = candidates.iter().zip(&outcomes).filter(|(_, outcome)| outcome.is_spec);
    let stems: HashSet<PathBuf> = stems.map(|(spec, _)| spec.with_extension("")).collect();
    let (specs, outputs) = tell(candidates.iter().map(|spec| folder.join(spec)).zip(outcomes), &inputs, messages);
    if specs == 0 {
        messages.warn([&Diagnostic::warning(format!("there are no specs in `{}`", folder.display()))])?;
    }
    // A spec with another extension takes over a figure, but a data file of that name does not.
    let is_gone = |name: &str, record: &Record| {
        record.source == source
            && candidates.binary_search(&PathBuf::from(&record.spec)).is_err()
            && !stems.contains(&Path::new(name).with_extension(""))
    };
    let orphans = orphans(&mut manifest, is_gone, output, &inputs);
    match check {
        true => compare(arguments, outputs, &orphans, &inputs, messages),
        false => update(output, manifest, outputs, &orphans, &inputs, messages),
    }
}

/// For each spec, another whose name differs only in its extension.
fn rivals<'a>(candidates: &'a [PathBuf], builder: &Builder) -> HashMap<&'a PathBuf, &'a Path> {
    let mut by_stem: HashMap<PathBuf, Vec<&PathBuf>> = HashMap::new();
    candidates.iter().for_each(|spec| by_stem.entry(spec.with_extension("")).or_default().push(spec));
    let mut rivals = HashMap::new();
    for mut namesakes in by_stem.into_values().filter(|namesakes| namesakes.len() > 1) {
        namesakes.retain(|spec| builder.is_spec(spec));
        let next = namesakes.iter().cycle().skip(1).map(|rival| rival.as_path());
        rivals.extend(namesakes.iter().copied().zip(next).filter(|(spec, rival)| spec != rival));
    }
    rivals
}

/// Tells what each spec has to say, in order. Returns how many specs there are, and their figures.
fn tell(
    outcomes: impl Iterator<Item = (PathBuf, Outcome)>,
    inputs: &HashSet<PathBuf>,
    messages: &Messages,
) -> (usize, Vec<Output>) {
    let (mut specs, mut outputs) = (0, Vec::new());
    for (path, outcome) in outcomes.filter(|(_, outcome)| outcome.is_spec) {
        // What looks like a broken spec may be another's data.
        if outcome.error.is_none() || !path.canonicalize().is_ok_and(|path| inputs.contains(&path)) {
            outcome.warnings.iter().chain(&outcome.error).for_each(|message| messages.tell(message, Some(&path)));
            outputs.extend(outcome.outputs);
            specs += 1;
        }
    }
    (specs, outputs)
}

/// The figures whose specs are gone, and that are still as a build wrote them. Any others are forgotten.
fn orphans(
    manifest: &mut Manifest,
    is_gone: impl Fn(&str, &Record) -> bool,
    output: &Path,
    inputs: &HashSet<PathBuf>,
) -> Vec<String> {
    let mut orphans = Vec::new();
    manifest.figures.retain(|name, record| {
        if !is_gone(name, record) {
            return true;
        }
        let path = output.join(name);
        let is_ours = Format::of_path(&path).is_ok()
            && check_inside(output, name).is_ok()
            && hash_of_file(&FileLoader::default(), &path).as_ref() == Some(&record.hash)
            && !inputs.contains(&folder::resolved(&path));
        orphans.extend(is_ours.then(|| name.clone()));
        is_ours
    });
    orphans
}

/// Writes the figures that had to wait until all inputs were known, deletes the orphans, and records both.
fn update(
    output: &Path,
    mut manifest: Manifest,
    outputs: Vec<Output>,
    orphans: &[String],
    inputs: &HashSet<PathBuf>,
    messages: &Messages,
) -> Result<()> {
    let (mut written, mut unchanged, mut deleted) = (0, 0, 0);
    for Output { name, record, state } in outputs {
        match state {
            State::Unchanged => unchanged += 1,
            State::Written => written += 1,
            State::Pending(bytes) => {
                let path = output.join(&name);
                match messages.report(spare_inputs(&path, inputs).and_then(|()| update_file(&path, &bytes))) {
                    Some(()) => written += 1,
                    None => continue,
                }
            }
        }
        manifest.figures.insert(name, record);
    }
    for name in orphans {
        let path = output.join(name);
        let removed = fs::remove_file(&path).map_err(|error| io_error(&format!("delete `{}`", path.display()), &error));
        if messages.report(removed).is_some() {
            manifest.figures.remove(name);
            deleted += 1;
        }
    }
    manifest.write(output)?;
    messages.note(&format!("{written} written, {unchanged} unchanged, {deleted} deleted"));
    Ok(())
}

/// Tells which figures a build would write or delete.
fn compare(
    Arguments { folder, output, report, .. }: &Arguments,
    outputs: Vec<Output>,
    orphans: &[String],
    inputs: &HashSet<PathBuf>,
    messages: &Messages,
) -> Result<()> {
    let (total, mut changes) = (outputs.len() + orphans.len(), Vec::new());
    let drawn = outputs.into_iter().filter_map(|Output { name, record, state }| match state {
        State::Pending(bytes) => Some((name, Some(folder.join(record.spec)), Some(bytes))),
        _ => None,
    });
    for (name, spec, new) in drawn.chain(orphans.iter().map(|name| (name.clone(), None, None))) {
        let path = output.join(&name);
        let change = Change { old: path.is_file().then(|| fs::read(&path).ok()).flatten(), new, name };
        let error = Diagnostic::error(format!("`{}` is {}", path.display(), change.state()));
        messages.tell(&error.with_hint("run the same command without `--check`"), spec.as_deref());
        changes.push(change);
    }
    if let Some(path) = report {
        spare_inputs(path, inputs)?;
        update_file(path, report::page(&changes, total).as_bytes())?;
    }
    messages.note(&format!("{} of {total} out of date", changes.len()));
    Ok(())
}

/// Keeps other builds out of the folder until the result is dropped. Some file systems have no locks.
fn lock(folder: &Path, messages: &Messages) -> Result<Option<File>> {
    fs::create_dir_all(folder).map_err(|error| io_error(&format!("make the folder `{}`", folder.display()), &error))?;
    // Windows cannot open a folder as a file.
    let Ok(file) = File::open(folder).or_else(|_| File::create(folder.join(".isopleth-lock"))) else { return Ok(None) };
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        messages.note(&format!("waiting for another build in `{}`", folder.display()));
        file.lock().map_err(|error| io_error(&format!("lock `{}`", folder.display()), &error))?;
    }
    Ok(Some(file))
}

/// Refuses a name that a symbolic link leads out of the output folder, as one in a pull request might.
fn check_inside(output: &Path, name: &str) -> Result<()> {
    let path = output.join(name);
    let is_link = |step: &Path| step != Path::new("") && output.join(step).is_symlink();
    let is_inside = || path.canonicalize().is_ok_and(|real| real.starts_with(folder::resolved(output)));
    if Path::new(name).ancestors().any(is_link) && !is_inside() {
        let error = Diagnostic::error(format!("a symbolic link leads `{}` out of the output folder", path.display()));
        return Err(error.with_hint("remove the link"));
    }
    Ok(())
}
