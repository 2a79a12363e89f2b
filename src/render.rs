//! From a spec to a figure.

use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Location, Result, Span};
use crate::export::{Export, ExportOptions};
use crate::figure::Figure;
use crate::formula::{self, Functions};
use crate::grid::interpolate::Interpolator;
use crate::limits::{Limit, Limits};
use crate::mark::{Context, Interpolators};
use crate::plot::Sheet;
use crate::query::Engine;
use crate::source::{self, FileLoader, Loader};
use crate::{output, spec};

/// The YAML or JSON text that describes a figure. It is checked when it is rendered.
///
/// ```
/// let spec = isopleth::Spec::new("marks: [{mark: contour, value: {expr: x * y}, x2: 1, y2: 1}]");
/// assert!(spec.render()?.svg().contains("aria-label=\"contour\""));
/// # Ok::<(), isopleth::Diagnostic>(())
/// ```
#[derive(Clone, Debug)]
pub struct Spec {
    text: String,
    path: PathBuf,
}

impl Spec {
    /// A spec whose data paths are relative to the current folder.
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into().trim_start_matches('\u{feff}').to_owned(), path: "<spec>".into() }
    }

    /// Reads a spec from a file. Its data paths are relative to that file.
    ///
    /// # Errors
    /// If the file cannot be read, or is larger than the default [`Limits`] allow.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::read(std::fs::File::open(path).map_err(|error| unreadable(path, &error))?, path, &Limits::default())
    }

    /// Reads a spec from anywhere. Messages call it `path`, and its data paths are relative to that.
    ///
    /// # Errors
    /// If reading fails, or the spec is larger than `limits` allow.
    pub fn read(input: impl Read, path: impl Into<PathBuf>, limits: &Limits) -> Result<Self> {
        let (path, mut bytes) = (path.into(), Vec::new());
        input
            .take(limits.spec_bytes.saturating_add(1))
            .read_to_end(&mut bytes)
            .map_err(|error| unreadable(&path, &error))?;
        limits.check(Limit::SpecBytes, bytes.len() as f64)?;
        Ok(Self { text: source::decode_text(bytes), path })
    }

    /// Draws the spec with a default [`Renderer`].
    ///
    /// # Errors
    /// If the spec or its data is wrong.
    pub fn render(&self) -> Result<Figure> {
        Renderer::new().render(self)
    }

    fn place_of(&self, span: Span) -> String {
        let Location { file, line, column, .. } = Location::of(&self.path.to_string_lossy(), &self.text, span);
        format!("{file}:{line}:{column}")
    }
}

fn unreadable(path: &Path, error: &std::io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot read `{}`: {error}", path.display()))
}

/// Draws specs, with params, limits and a program's own functions.
///
/// ```
/// use isopleth::{Renderer, Spec};
///
/// let spec = Spec::new("
/// params: {levels: 5}
/// marks: [{mark: contour, fill: {expr: 'ripple(x, y)'}, x2: 9, y2: 6, thresholds: $levels}]
/// ");
/// let renderer = Renderer::new().function("ripple", |x, y| x.sin() * y.cos()).param("levels", 20);
/// assert!(renderer.render(&spec)?.warnings().is_empty());
/// # Ok::<(), isopleth::Diagnostic>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Renderer {
    params: Vec<(String, String)>,
    functions: Functions,
    interpolators: Interpolators,
    loader: Arc<dyn Loader>,
    limits: Limits,
    scale: f64,
    engine: Engine,
}

impl Default for Renderer {
    fn default() -> Self {
        Self {
            params: Vec::new(),
            functions: Functions::default(),
            interpolators: Vec::new(),
            loader: Arc::new(FileLoader::default()),
            limits: Limits::default(),
            scale: 1.0,
            engine: Engine::Auto,
        }
    }
}

impl Renderer {
    /// A renderer that reads files from the disk, within the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Overrides a param that the spec declares. The value is read as YAML if it is a number, `true`, `false`, `null`,
    /// or in quotes or brackets, and is otherwise text.
    pub fn param(mut self, name: impl Into<String>, value: impl fmt::Display) -> Self {
        self.params.push((name.into(), value.to_string()));
        self
    }

    /// Lets formulas call `f` by name, as in `fill: {expr: "name(x, y)"}`. NaN means no value.
    pub fn function(mut self, name: &str, f: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> Self {
        self.functions.insert(name, 2, Arc::new(move |arguments| f(arguments[0], arguments[1])));
        self
    }

    /// Lets raster and contour marks say `interpolate: name`. It hides a built-in interpolator of that name.
    pub fn interpolator(mut self, name: impl Into<String>, interpolator: impl Interpolator + 'static) -> Self {
        self.interpolators.push((name.into(), Arc::new(interpolator)));
        self
    }

    /// Opens data files through `loader` and in no other way.
    pub fn loader(self, loader: impl Loader + 'static) -> Self {
        Self { loader: Arc::new(loader), ..self }
    }

    /// Sets how much work a spec may ask for.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Sets the pixels of a PNG for each pixel of the figure. The default is 1.
    pub fn scale(self, scale: f64) -> Self {
        Self { scale, ..self }
    }

    /// Sets where queries on files and inline data run.
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Reads a spec's data and draws it.
    ///
    /// # Errors
    /// If the spec or its data is wrong, or passes a limit.
    pub fn render(&self, spec: &Spec) -> Result<Figure> {
        let ((plotted, has_background, explanations), warnings) = self.run(spec, |sheet, base, ledger, cx| {
            let plotted = sheet.draw(base, &*self.loader, cx)?;
            cx.warnings.extend(if plotted.is_complete { ledger.unused() } else { Vec::new() });
            Ok((plotted, sheet.document.style().background.peek().is_some(), std::mem::take(&mut cx.explanations)))
        })?;
        Ok(Figure {
            svg: output::svg(&plotted.scene),
            missing_glyphs: output::missing_glyphs(&plotted.scene),
            remote_picture: plotted.scene.first_remote().map(str::to_owned),
            has_background,
            explanations: explanations.iter().map(|(span, plan)| format!("{}: {plan}", spec.place_of(*span))).collect(),
            warnings,
            inputs: plotted.inputs.into_iter().chain([spec.path.clone()]).collect(),
            limits: self.limits.clone(),
            scale: self.scale,
        })
    }

    /// Computes the contours or the grid of a raster, contour or density mark, in place of drawing it.
    ///
    /// # Errors
    /// As for [`Renderer::render`], or if the mark has no such numbers.
    pub fn export(&self, spec: &Spec, options: &ExportOptions) -> Result<Export> {
        let wanted = (options.format, options.part);
        let ((bytes, inputs), warnings) =
            self.run(spec, |sheet, base, _, cx| sheet.export(base, &*self.loader, options.mark, wanted, cx))?;
        Ok(Export { bytes, warnings, inputs: inputs.into_iter().chain([spec.path.clone()]).collect() })
    }

    /// Reads a spec and hands it to `work` with its folder. Gives all diagnostics their lines.
    fn run<T>(
        &self,
        spec: &Spec,
        work: impl for<'s> FnOnce(&'s Sheet<'s>, &Path, &spec::Ledger, &mut Context<'s>) -> Result<T>,
    ) -> Result<(T, Vec<Diagnostic>)> {
        let locate = |diagnostic: Diagnostic| diagnostic.resolve(&spec.path.to_string_lossy(), &spec.text);
        let formulas = formula::Context { functions: &self.functions, limits: &self.limits };
        let (document, ledger) = spec::parse(&spec.text, &self.params, &formulas).map_err(locate)?;
        let sheet = Sheet::new(&document).map_err(locate)?;
        let mut cx = Context {
            data: document.data(),
            databases: document.databases(),
            engine: self.engine,
            pixel_ratio: self.scale,
            explanations: Vec::new(),
            plot: &document.plots[0],
            formulas,
            interpolators: &self.interpolators,
            projection: None,
            fits_data: false,
            warnings: document.warnings.clone(),
        };
        let locate = |diagnostic: Diagnostic| locate(diagnostic.at(document.span));
        let result = work(&sheet, spec.path.parent().unwrap_or(Path::new("")), &ledger, &mut cx).map_err(locate)?;
        let mut warnings = Vec::new();
        for warning in cx.warnings.into_iter().map(locate) {
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
        Ok((result, warnings))
    }
}

impl fmt::Debug for Renderer {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Renderer").field("params", &self.params).field("limits", &self.limits).finish_non_exhaustive()
    }
}
