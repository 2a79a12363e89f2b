//! `isopleth markdown`.

use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use isopleth::{Figure, Format, Renderer, Result, Spec, spare_inputs};
use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};

use super::look::{self, Look};
use super::messages::Messages;
use super::options::Options;
use super::tracking::{Stamper, Tracker};
use super::{folder, html, is_standard_stream, unreadable, update_file, write_to_stdout};

#[derive(Args)]
#[command(after_help = "Examples:
  isopleth markdown post.md -o public/post.md --theme auto
  isopleth markdown README.in.md -o README.md --images images --format png")]
pub struct Arguments {
    /// A Markdown file, which data paths are relative to, or `-` for standard input.
    #[arg(default_value = "-")]
    file: PathBuf,
    /// The file to write, or `-` for standard output.
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,
    /// Writes the figures to this folder and links to them, in place of inlining them.
    #[arg(long, value_name = "DIR")]
    images: Option<PathBuf>,
    /// That of the images: `svg` or `png`. Default `svg`.
    #[arg(long, value_parser = image_format, requires = "images")]
    format: Option<Format>,
    /// The address of the folder of images. By default the way to it from the output.
    #[arg(long, value_name = "URL", requires = "images")]
    link_prefix: Option<String>,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    look: Look,
}

fn image_format(name: &str) -> Result<Format, &'static str> {
    look::format(name).ok().filter(|&format| format != Format::Pdf).ok_or("expected `svg` or `png`")
}

pub fn run(arguments: &Arguments, messages: &Messages) -> Result<()> {
    let Arguments { file, output, images, format, link_prefix, options, look } = arguments;
    let format = format.unwrap_or(Format::Svg);
    messages.warn(&look.idle_options(&[format]))?;
    let (name, mut text) = (if is_standard_stream(file) { Path::new("<stdin>") } else { file }, String::new());
    options.open(file)?.read_to_string(&mut text).map_err(|error| unreadable(name, &error))?;

    let tracker = Tracker::new(options.access.loader()?, Arc::new(NoStamps));
    let renderer = look.apply(options.renderer()?)?.loader(tracker.clone()).share_data();
    let mut files = Vec::new();
    let page = Page { path: name, renderer: &renderer, options, messages };
    let text = page.with_figures(&text, |figure| {
        let Some(images) = images else { return Ok(inline(figure)) };
        messages.warn(&figure.format_warnings(format))?;
        let bytes = figure.encode(format)?;
        let name = format!("figure-{}.{}", &blake3::hash(&bytes).to_hex()[..12], format.extension());
        let way = || html::address(&folder::portable(&folder::between(output.parent().unwrap_or(output), images)));
        let prefix = link_prefix.clone().unwrap_or_else(way);
        let slash = if prefix.is_empty() || prefix.ends_with('/') { "" } else { "/" };
        options.check_output(&images.join(&name))?;
        files.push((images.join(&name), bytes));
        Ok(format!("![{}]({prefix}{slash}{name})", plain(figure.name())))
    });
    let Some(text) = text else { return Ok(()) };
    if !is_standard_stream(output) {
        options.check_output(output)?;
        spare_inputs(output, tracker.stamps().keys().chain([file]).chain(&look.fonts))?;
    }
    files.iter().try_for_each(|(path, bytes)| update_file(path, bytes).map(drop))?;
    if is_standard_stream(output) {
        write_to_stdout(text.as_bytes())
    } else {
        update_file(output, text.as_bytes()).map(drop)
    }
}

/// Only the paths matter here.
struct NoStamps;

impl Stamper for NoStamps {
    fn stamp(&self, _: &Path) -> Option<String> {
        None
    }
}

/// Markdown leaves a block of HTML alone up to the next blank line, and an SVG has none.
pub fn inline(figure: &Figure) -> String {
    format!("<figure class=\"isopleth\">\n{}</figure>", figure.svg())
}

/// Text that Markdown will not take for markup.
fn plain(text: &str) -> String {
    let escaped = |c: char| if "\\`*_[]<>&{}".contains(c) { format!("\\{c}") } else { c.into() };
    text.replace(char::is_control, " ").chars().map(escaped).collect()
}

pub struct Page<'a> {
    /// What messages call it, and what data paths are relative to.
    pub path: &'a Path,
    pub renderer: &'a Renderer,
    pub options: &'a Options,
    pub messages: &'a Messages,
}

impl Page<'_> {
    /// The text with each block's figure as `show` writes it. `None` once all errors are told, if there are any.
    pub fn with_figures(&self, text: &str, mut show: impl FnMut(&Figure) -> Result<String>) -> Option<String> {
        let (mut result, mut done, mut is_whole) = (String::new(), 0, true);
        for (range, spec) in blocks(text) {
            let mut draw = || -> Result<String> {
                let figure =
                    self.renderer.render(&Spec::read(spec.as_bytes(), self.path, &self.options.access.limits())?)?;
                self.messages.warn(figure.warnings())?;
                show(&figure)
            };
            let Ok(shown) = draw().inspect_err(|error| self.messages.tell(error, Some(self.path))) else {
                is_whole = false;
                continue;
            };
            // Within a list or a quotation, each line starts as the first does. A blank one sets the figure apart.
            let lead = &text[text[..range.start].rfind('\n').map_or(0, |at| at + 1)..range.start];
            let lead: String = lead.chars().map(|c| if matches!(c, '>' | '\t') { c } else { ' ' }).collect();
            let is_followed =
                text[range.end..].lines().nth(1).is_some_and(|next| !next.trim_matches([' ', '>']).is_empty());
            let gap = if is_followed { format!("\n{}", lead.trim_end()) } else { String::new() };
            result.extend([&text[done..range.start], &shown.replace('\n', &format!("\n{lead}")), &gap]);
            done = range.end;
        }
        is_whole.then(|| result + &text[done..])
    }
}

/// The place of each fenced `isopleth` block, and its spec with every character at its line and column in the page.
fn blocks(text: &str) -> Vec<(Range<usize>, String)> {
    let (mut found, mut open) = (Vec::new(), None::<(String, usize)>);
    for (event, range) in Parser::new_ext(text, pulldown_cmark::Options::ENABLE_FOOTNOTES).into_offset_iter() {
        match (event, &mut open) {
            (Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))), _) => {
                open = (info.split([' ', ',', '{']).next() == Some("isopleth")).then(Default::default);
            }
            (Event::Text(_), Some((spec, done))) => {
                let mut lines = text[*done..range.start].split('\n');
                let lead = lines.next_back().unwrap_or_default();
                spec.extend(lines.map(|_| '\n').chain(lead.chars().map(|c| if c == '\r' { c } else { ' ' })));
                spec.push_str(&text[range.clone()]);
                *done = range.end;
            }
            (Event::End(TagEnd::CodeBlock), _) => {
                let end = range.start + text[range.clone()].trim_end_matches(['\n', '\r']).len();
                found.extend(open.take().map(|(spec, _)| (range.start..end, spec)));
            }
            _ => {}
        }
    }
    found
}
