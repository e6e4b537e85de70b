//! What `-a` takes: the name of an analysis, or the path of a file that defines one.

use std::ffi::OsStr;
use std::path::Path;
use std::sync::Arc;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::error::{ContextKind, ContextValue};
use clap::{Arg, Command};

use super::Stop;
use crate::analysis::{Catalog, is_file_name};
use crate::files;
use crate::syntax::Source;

/// Accepts the paths of analysis files beside the names, which help and completions list.
#[derive(Clone)]
pub(super) struct NameOrPath(PossibleValuesParser);

impl NameOrPath {
    pub fn new(catalog: &Catalog) -> NameOrPath {
        let names = catalog.entries().iter().map(|entry| PossibleValue::new(&entry.name).help(&entry.summary));
        NameOrPath(PossibleValuesParser::new(names))
    }
}

impl TypedValueParser for NameOrPath {
    type Value = String;

    fn parse_ref(&self, command: &Command, argument: Option<&Arg>, value: &OsStr) -> Result<String, clap::Error> {
        let text = value.to_str().unwrap_or_default();
        if is_file_name(text) {
            return Ok(text.to_owned());
        }
        self.0.parse_ref(command, argument, value).map_err(|mut error| {
            if text.contains(['.', '/']) {
                error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![files::ANALYSIS_NAMING.into()]));
            }
            error
        })
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        self.0.possible_values()
    }
}

/// The catalog, with the analysis `name` in it if that is a path. `unreadable` says who asked for a file in vain.
pub(super) fn including(
    catalog: &Catalog,
    name: &str,
    unreadable: impl FnOnce(String) -> Stop,
) -> Result<Catalog, Stop> {
    if !is_file_name(name) || catalog.entry(name).is_ok() {
        return Ok(catalog.clone());
    }
    let path = Path::new(name);
    let (text, _) = files::load_analysis(path).map_err(unreadable)?;
    let source = Arc::new(Source::new(files::name(path), text));
    catalog.clone().with_file(name, Arc::clone(&source)).map_err(|mistake| Stop::Diagnosed(source, vec![mistake]))
}
