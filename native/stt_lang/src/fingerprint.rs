//! Whether an edit to a module can matter to a reader of some of its functions.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::Module;
use crate::syntax::{Name, Signature};

impl Module {
    /// A hash of the header, of what each written function's signature says, and of these functions. It stays the same
    /// when a function moves up or down as a whole. None if one of them is missing, or the text is its own source.
    pub fn fingerprint(&self, functions: &[(Name, u32)]) -> Option<u64> {
        let mut hasher = DefaultHasher::new();
        self.digests().interface.get_or_init(|| self.interface()).hash(&mut hasher);
        for (name, arity) in functions {
            let index = self.find(name, *arity)?;
            let digest = || with_relative_lines(self.text_of(index), &self.signatures()[index]);
            self.digests().functions[index].get_or_init(digest).hash(&mut hasher);
        }
        (!self.is_its_own_source()).then(|| hasher.finish())
    }

    /// A lifted function is reached only through the one that holds it.
    fn interface(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        self.header_text().hash(&mut hasher);
        for signature in self.signatures().iter().filter(|signature| signature.lifted_from.is_none()) {
            (&signature.name, signature.arity, signature.exported, signature.native).hash(&mut hasher);
        }
        hasher.finish()
    }
}

/// A hash of a function's text, in which the lines of its own file count from its head.
fn with_relative_lines(text: &str, signature: &Signature) -> u64 {
    let (mut hasher, mut rest) = (DefaultHasher::new(), text);
    while let Some(at) = rest.bytes().position(|byte| matches!(byte, b'@' | b'\'' | b'"')) {
        let (mark, after) = (rest.as_bytes()[at], &rest[at + 1..]);
        if mark != b'@' {
            // A quote is never escaped by a quote.
            let end = after.find(char::from(mark)).map_or(rest.len(), |length| at + length + 2);
            hasher.write(&rest.as_bytes()[..end]);
            rest = &rest[end..];
            continue;
        }
        let (place, next) =
            after.split_at(after.find(|c: char| !c.is_ascii_digit() && c != ':').unwrap_or(after.len()));
        let mut numbers = place.split(':').map(|number| number.parse().unwrap_or(0_u32));
        let [line, column, file] = [(); 3].map(|()| numbers.next().unwrap_or(0));
        let head = if line > 0 && file == signature.loc.file { signature.loc.line } else { 0 };
        hasher.write(&rest.as_bytes()[..=at]);
        [u32::from(line > 0), line.wrapping_sub(head), column, file].hash(&mut hasher);
        rest = next;
    }
    hasher.write(rest.as_bytes());
    hasher.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "module m\nfile \"m.erl\"\nfn @3:1 f(x) = @4:2 \"a@1:1\"\nfn @6:1 g() local = @7:2 1\n";

    fn of_f(from: &str, to: &str) -> Option<u64> {
        Module::index(TEXT.replace(from, to)).ok()?.fingerprint(&[("f".into(), 1)])
    }

    #[test]
    fn it_changes_with_what_a_reader_of_the_function_can_see() {
        let before = of_f("", "");
        assert!(before.is_some());
        assert_eq!(of_f("@7:2 1", "@7:2 2"), before);
        assert_eq!(of_f("@3:1 f(x) = @4:2", "@13:1 f(x) = @14:2"), before);
        for (from, to) in [("@4:2", "@5:2"), ("@4:2", "@4:3"), ("a@1:1", "a@01:1"), (" local", ""), ("m.erl", "n.erl")]
        {
            assert_ne!(of_f(from, to), before, "{from} to {to}");
        }
        assert_eq!(of_f("f(x)", "h(x)"), None);
    }
}
