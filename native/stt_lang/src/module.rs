//! A module's text, indexed so that a function's body is parsed only when it is needed.

use std::ops::Range;
use std::path::Path;

use rustc_hash::FxHashMap;

use crate::parse::{ParseError, Parser};
use crate::syntax::{Function, Header, Name, Signature};

#[derive(Clone, Debug)]
pub struct Module {
    text: String,
    header: Header,
    signatures: Vec<Signature>,
    extents: Vec<Range<usize>>,
    by_name: FxHashMap<(Name, u32), usize>,
    /// Where lines start, for a text that is its own source; empty for a translation.
    lines: Vec<usize>,
}

impl Module {
    /// Reads the header and the signatures of a translation.
    pub fn index(text: String) -> Result<Module, ParseError> {
        Module::read(text, Vec::new())
    }

    /// Reads and checks all of a text written by hand. Unless it names a source file, it is its own source.
    pub fn parse(text: String, path: &str) -> Result<Module, ParseError> {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        let lines = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        let mut module = Module::read(text, lines)?;
        if module.header.files.is_empty() {
            module.header.files.push(path.into());
        } else {
            module = Module::index(module.text)?;
        }
        if module.header.name.is_empty() {
            module.header.name = Path::new(path).file_stem().unwrap_or_default().to_string_lossy().into();
        }
        for extent in &module.extents {
            module.parser(extent).checking_names(&module).function()?;
        }
        Ok(module)
    }

    fn read(text: String, lines: Vec<usize>) -> Result<Module, ParseError> {
        let first = text.starts_with("fn ").then_some(0);
        let starts: Vec<_> = first.into_iter().chain(text.match_indices("\nfn ").map(|(at, _)| at + 1)).collect();
        let ends = starts.iter().copied().skip(1).chain([text.len()]);
        let extents: Vec<_> = starts.iter().zip(ends).map(|(&start, end)| start..end).collect();
        let header = Parser::new(&text, 0..starts.first().copied().unwrap_or(text.len()), &lines).header()?;
        let (mut signatures, mut by_name) = (Vec::new(), FxHashMap::default());
        for extent in &extents {
            let mut parser = Parser::new(&text, extent.clone(), &lines);
            let (signature, _) = parser.signature()?;
            if by_name.insert((signature.name.clone(), signature.arity), signatures.len()).is_some() {
                return Err(parser.error(format!("{}/{} is defined twice", signature.name, signature.arity)));
            }
            signatures.push(signature);
        }
        Ok(Module { text, header, signatures, extents, by_name, lines })
    }

    fn parser(&self, extent: &Range<usize>) -> Parser<'_> {
        Parser::new(&self.text, extent.clone(), &self.lines)
    }

    pub fn header(&self) -> &Header {
        &self.header
    }

    pub fn signatures(&self) -> &[Signature] {
        &self.signatures
    }

    pub fn find(&self, name: &str, arity: u32) -> Option<usize> {
        self.by_name.get(&(name.into(), arity)).copied()
    }

    pub fn function(&self, index: usize) -> Result<Function, ParseError> {
        self.parser(&self.extents[index]).function()
    }

    pub fn text(&self) -> &str {
        &self.text
    }
}
