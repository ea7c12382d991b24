//! A module's text, indexed so that a function's body is parsed only when it is needed.

use std::ops::Range;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use crate::parse::{ParseError, Parser};
use crate::syntax::{Function, Header, Name, Signature};

#[derive(Clone, Debug)]
pub struct Module {
    contents: Arc<Contents>,
    /// In a copy from [`Module::noting_reads`]: whether each function has been read.
    reads: Option<Arc<[AtomicBool]>>,
}

#[derive(Clone, Debug)]
struct Contents {
    text: String,
    header: Header,
    signatures: Vec<Signature>,
    extents: Vec<Range<usize>>,
    by_name: FxHashMap<(Name, u32), usize>,
    /// Where lines start, for a text that is its own source; empty for a translation.
    lines: Vec<usize>,
    digests: Digests,
    kept: Vec<Kept>,
}

/// A function's syntax takes ten times the room of its text, so it is kept only once it has been parsed this often.
const PARSES_BEFORE_KEEPING: u32 = 3;

#[derive(Debug, Default)]
struct Kept {
    parses: AtomicU32,
    function: OnceLock<Arc<Function>>,
}

impl Clone for Kept {
    fn clone(&self) -> Self {
        Kept { parses: self.parses.load(Ordering::Relaxed).into(), function: self.function.clone() }
    }
}

/// The parts of a [`Module::fingerprint`], each made at its first use.
#[derive(Clone, Debug)]
pub(crate) struct Digests {
    pub interface: OnceLock<u64>,
    pub functions: Vec<OnceLock<u64>>,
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
        if !module.header().files.is_empty() {
            module = Module::index(Arc::unwrap_or_clone(module.contents).text)?;
        }
        let header = &mut Arc::make_mut(&mut module.contents).header;
        if header.files.is_empty() {
            header.files.push(path.into());
        }
        if header.name.is_empty() {
            header.name = Path::new(path).file_stem().unwrap_or_default().to_string_lossy().into();
        }
        for extent in &module.contents.extents {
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
        let digests = Digests { interface: OnceLock::new(), functions: vec![OnceLock::new(); extents.len()] };
        let kept = vec![Kept::default(); extents.len()];
        let contents = Contents { text, header, signatures, extents, by_name, lines, digests, kept };
        Ok(Module { contents: Arc::new(contents), reads: None })
    }

    fn parser(&self, extent: &Range<usize>) -> Parser<'_> {
        Parser::new(&self.contents.text, extent.clone(), &self.contents.lines)
    }

    pub fn header(&self) -> &Header {
        &self.contents.header
    }

    pub fn signatures(&self) -> &[Signature] {
        &self.contents.signatures
    }

    pub fn find(&self, name: &str, arity: u32) -> Option<usize> {
        self.contents.by_name.get(&(name.into(), arity)).copied()
    }

    pub fn function(&self, index: usize) -> Result<Function, ParseError> {
        self.note_read(index);
        self.parser(&self.contents.extents[index]).function()
    }

    /// The same, but a function that many ask for is not parsed for each of them.
    pub fn shared_function(&self, index: usize) -> Result<Arc<Function>, ParseError> {
        let kept = &self.contents.kept[index];
        if let Some(function) = kept.function.get() {
            self.note_read(index);
            return Ok(Arc::clone(function));
        }
        let function = Arc::new(self.function(index)?);
        if kept.parses.fetch_add(1, Ordering::Relaxed) >= PARSES_BEFORE_KEEPING {
            _ = kept.function.set(Arc::clone(&function));
        }
        Ok(function)
    }

    /// The lines of the function's text.
    pub fn line_count(&self, index: usize) -> usize {
        self.note_read(index);
        self.text_of(index).bytes().filter(|&byte| byte == b'\n').count()
    }

    fn note_read(&self, function: usize) {
        self.reads.iter().for_each(|reads| reads[function].store(true, Ordering::Relaxed));
    }

    pub fn text(&self) -> &str {
        self.reads.iter().flat_map(|reads| &**reads).for_each(|read| read.store(true, Ordering::Relaxed));
        &self.contents.text
    }

    /// A cheap copy that notes which functions are read through it.
    pub fn noting_reads(&self) -> Module {
        let reads = self.signatures().iter().map(|_| AtomicBool::new(false)).collect();
        Module { contents: Arc::clone(&self.contents), reads: Some(reads) }
    }

    /// Notes what another copy of the same module has noted.
    pub fn note_reads_of(&self, other: &Module) {
        let pairs = self.reads.iter().zip(&other.reads).flat_map(|(own, other)| own.iter().zip(&**other));
        pairs.for_each(|(own, other)| _ = own.fetch_or(other.load(Ordering::Relaxed), Ordering::Relaxed));
    }

    /// The names and arities of the functions that this copy has noted.
    pub fn functions_read(&self) -> Vec<(Name, u32)> {
        let reads = self.reads.iter().flat_map(|reads| &**reads).zip(self.signatures());
        reads.filter(|(read, _)| read.load(Ordering::Relaxed)).map(|(_, one)| (one.name.clone(), one.arity)).collect()
    }

    pub(crate) fn header_text(&self) -> &str {
        let Contents { text, extents, .. } = &*self.contents;
        &text[..extents.first().map_or(text.len(), |first| first.start)]
    }

    pub(crate) fn text_of(&self, function: usize) -> &str {
        &self.contents.text[self.contents.extents[function].clone()]
    }

    pub(crate) fn is_its_own_source(&self) -> bool {
        !self.contents.lines.is_empty()
    }

    pub(crate) fn digests(&self) -> &Digests {
        &self.contents.digests
    }
}
