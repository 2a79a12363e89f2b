//! An open file: all that touches the decoding crates, with their faults turned into diagnostics.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use hdf5_reader::Hdf5File;
use hdf5_reader::error::Error as Hdf5Error;
use netcdf_reader::{
    DynStorage, Error, NcFile, NcGroup, NcOpenOptions, NcSliceInfo, NcSliceInfoElem, RangeRequestStorage,
};

use super::variable::Variable;
use crate::diagnostic::{Diagnostic, Result};
use crate::limits::Limits;
use crate::source::Input;
use crate::source::damage::{self, damaged};
use crate::source::stream::unreadable;

const HDF4_MAGIC: &[u8] = b"\x0e\x03\x13\x01";

pub(super) struct File<'a> {
    pub name: &'a str,
    pub limits: &'a Limits,
    /// Those of all groups.
    pub variables: Vec<Variable>,
    netcdf: NcFile,
    /// The same bytes as HDF5 sees them, unless they are NetCDF 3.
    hdf5: Option<Hdf5File>,
    pub bytes: u64,
}

impl<'a> File<'a> {
    pub fn open(mut input: Box<dyn Input>, name: &'a str, limits: &'a Limits) -> Result<Self> {
        let (head, bytes) = peek(&mut input).map_err(|error| unreadable(name, &error))?;
        if head == HDF4_MAGIC {
            return Err(Diagnostic::error(format!("`{name}` is an HDF4 file, which is not supported"))
                .with_hint("convert it to NetCDF or GeoTIFF, for example with `gdal_translate`"));
        }
        let storage = storage(input, bytes);
        let hdf5 = if head.starts_with(b"CDF") { None } else { Some(open_hdf5(&storage, name)?) };
        // Reads follow the chunks, so none is wanted twice.
        let options = NcOpenOptions {
            chunk_cache_bytes: 0,
            max_chunk_bytes: usize::try_from(limits.data_bytes).unwrap_or(usize::MAX),
            ..NcOpenOptions::default()
        };
        let netcdf = guarded(name, || NcFile::from_storage_with_options(storage, options))?;
        let mut variables = Vec::new();
        gather(guarded(name, || netcdf.root_group())?, "", &mut variables);
        Ok(Self { name, limits, variables, netcdf, hdf5, bytes })
    }

    /// The variable that `user` means by `name`: a path, or else the nearest one in its group or those around it.
    pub fn resolve(&self, user: &Variable, name: &str) -> Option<&Variable> {
        let inner = name.trim_start_matches("../");
        let (levels_up, name) = ((name.len() - inner.len()) / "../".len(), inner);
        let groups = user.path.rmatch_indices('/').map(|(slash, _)| &user.path[..=slash]);
        let mut paths = groups.skip(levels_up).chain([""]).map(|group| match name.strip_prefix('/') {
            Some(absolute) => absolute.to_owned(),
            None => format!("{group}{name}"),
        });
        paths.find_map(|path| self.variables.iter().find(|variable| variable.path == path))
    }

    /// The variables that an attribute of `user` lists.
    pub fn listed(&self, user: &Variable, attribute: &str) -> Vec<&Variable> {
        let names = user.text(attribute).unwrap_or_default().split([' ', ',', ':']);
        names.filter(|name| !name.is_empty()).filter_map(|name| self.resolve(user, name)).collect()
    }

    /// NetCDF 3 stores every value, so a header that promises more than the file holds is not to be believed.
    pub fn check_size(&self, variable: &Variable) -> Result<()> {
        let values: f64 = variable.shape().map(|length| length as f64).product();
        if self.hdf5.is_none() && values * variable.value_bytes() as f64 > self.bytes as f64 {
            return Err(ends_early(self.name));
        }
        Ok(())
    }

    /// The lengths of the blocks in which a variable is compressed, if it has any.
    pub fn chunks(&self, variable: &Variable) -> Result<Option<Vec<u32>>> {
        let Some(hdf5) = &self.hdf5 else { return Ok(None) };
        guarded(self.name, || Ok(hdf5.dataset(&variable.path)?.chunks()))
    }

    /// A block of values as they are stored, the last dimension varying fastest.
    pub fn numbers(&self, variable: &Variable, ranges: &[Range<usize>]) -> Result<Vec<f64>> {
        self.check_size(variable)?;
        let count: f64 = ranges.iter().map(|range| range.len() as f64).product();
        self.limits.check_room(count * 8.0)?;
        let select =
            |range: &Range<usize>| NcSliceInfoElem::Slice { start: range.start as u64, end: range.end as u64, step: 1 };
        let slice = NcSliceInfo { selections: ranges.iter().map(select).collect() };
        let array = guarded(self.name, || self.netcdf.read_variable_slice_as_f64(&variable.path, &slice))?;
        self.counted(array.into_raw_vec_and_offset().0, count as usize)
    }

    /// One text for each step of a variable's first dimension.
    pub fn texts(&self, variable: &Variable) -> Result<Vec<String>> {
        self.check_size(variable)?;
        let count: f64 = variable.shape().map(|length| length as f64).product();
        self.limits.check_room(count * size_of::<String>() as f64)?;
        let texts = guarded(self.name, || self.netcdf.read_variable_as_strings(&variable.path))?;
        self.counted(texts, variable.shape().next().unwrap_or(1))
    }

    fn counted<T>(&self, items: Vec<T>, expected: usize) -> Result<Vec<T>> {
        if items.len() == expected { Ok(items) } else { Err(damaged(self.name, "a variable does not fit its shape")) }
    }
}

/// The first four bytes, and the length.
fn peek(input: &mut Box<dyn Input>) -> io::Result<(Vec<u8>, u64)> {
    let mut head = Vec::new();
    input.rewind()?;
    input.by_ref().take(4).read_to_end(&mut head)?;
    Ok((head, input.seek(SeekFrom::End(0))?))
}

fn storage(input: Box<dyn Input>, bytes: u64) -> DynStorage {
    let input = Mutex::new(input);
    // It is asked only for ranges that lie within `bytes`.
    Arc::new(RangeRequestStorage::new(bytes, move |offset, length| {
        let mut input = input.lock().unwrap_or_else(PoisonError::into_inner);
        let mut buffer = vec![0; length];
        input.seek(SeekFrom::Start(offset))?;
        input.read_exact(&mut buffer)?;
        Ok(buffer)
    }))
}

fn open_hdf5(storage: &DynStorage, name: &str) -> Result<Hdf5File> {
    let hdf5 = guarded(name, || Ok(Hdf5File::from_storage(Arc::clone(storage))?))?;
    if guarded(name, || has_dimensions(&hdf5))? {
        return Ok(hdf5);
    }
    Err(Diagnostic::error(format!("`{name}` is plain HDF5 without NetCDF's dimensions, which is not supported"))
        .with_hint("save the array as NetCDF with its coordinates, or as `.npy`"))
}

/// Visits every group, because the NetCDF decoder would follow a circle of links until the stack overflowed.
fn has_dimensions(hdf5: &Hdf5File) -> Result<bool, Error> {
    let (mut waiting, mut seen, mut found) = (vec![hdf5.root_group()?], std::collections::BTreeSet::new(), false);
    while let Some(group) = waiting.pop() {
        if !seen.insert(group.address()) {
            return Err(Error::UnsupportedFeature("several links to one group".to_owned()));
        }
        let (groups, datasets) = group.members()?;
        let mut classes = datasets.iter().filter_map(|dataset| dataset.attribute("CLASS").ok()?.read_string().ok());
        found = found || classes.any(|class| class == "DIMENSION_SCALE");
        waiting.extend(groups);
    }
    Ok(found)
}

fn gather(group: &NcGroup, prefix: &str, variables: &mut Vec<Variable>) {
    variables.extend(group.variables.iter().map(|header| Variable::new(prefix, header.clone())));
    for inner in &group.groups {
        gather(inner, &format!("{prefix}{}/", inner.name), variables);
    }
}

/// Runs the decoder, whose panic on a damaged file must not become ours. Nothing uses it after an error.
fn guarded<T>(name: &str, decode: impl FnOnce() -> Result<T, Error>) -> Result<T> {
    let result = damage::guarded(name, || Ok(decode()))?;
    result.map_err(|error| match error {
        Error::Hdf5(error) => explain_hdf5(name, error),
        Error::Io(error) => unreadable(name, &error),
        Error::InvalidMagic => not_netcdf(name),
        Error::UnexpectedEof { .. } => ends_early(name),
        Error::UnsupportedFeature(feature) => unsupported(name, &feature),
        error => damaged(name, &error.to_string()),
    })
}

fn explain_hdf5(name: &str, error: Hdf5Error) -> Diagnostic {
    match error {
        Hdf5Error::Context { source, .. } => explain_hdf5(name, *source),
        Hdf5Error::Io(error) => unreadable(name, &error),
        Hdf5Error::InvalidMagic => not_netcdf(name),
        Hdf5Error::UnexpectedEof { .. } => ends_early(name),
        Hdf5Error::UnsupportedFilter(filter) => unsupported(name, &filter_name(&filter)),
        Hdf5Error::UnsupportedEncoding(encoding) => unsupported(name, &encoding),
        Hdf5Error::ResourceLimit(reason) => Diagnostic::error(format!("`{name}` needs too much memory: {reason}"))
            .with_hint("write it in smaller chunks, or raise the limit with `--max-data-bytes`"),
        error => damaged(name, &error.to_string()),
    }
}

/// `filter` ends in the number that the HDF Group has registered for it.
fn filter_name(filter: &str) -> String {
    match filter.rsplit(' ').next().unwrap_or(filter) {
        "307" => "bzip2 compression".to_owned(),
        "32000" => "LZF compression".to_owned(),
        "32001" | "32026" => "Blosc compression".to_owned(),
        "32013" => "ZFP compression".to_owned(),
        "32015" => "Zstandard compression".to_owned(),
        number => format!("the HDF5 filter `{number}`"),
    }
}

fn unsupported(name: &str, feature: &str) -> Diagnostic {
    Diagnostic::error(format!("`{name}` uses {feature}, which is not supported"))
        .with_hint("write it again with deflate or no compression, for example with `nccopy -F none`")
}

fn not_netcdf(name: &str) -> Diagnostic {
    Diagnostic::error(format!("`{name}` is not a NetCDF file")).with_hint("check the step that wrote it, and `type`")
}

fn ends_early(name: &str) -> Diagnostic {
    unreadable(name, &io::ErrorKind::UnexpectedEof.into())
}
