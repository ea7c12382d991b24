//! ETS tables of type `set` that the run itself makes.

use std::collections::BTreeMap;

use super::lacking;
use crate::interpret::builtins::Kind;
use crate::interpret::{Interpreter, Outcome, Resource, Stop, Value};

pub(super) struct Table {
    /// Its name if it is a named table, or else a reference.
    id: Value,
    pub owner: usize,
    is_public: bool,
    /// Counted from 0.
    key_position: usize,
    rows: BTreeMap<Value, Value>,
}

fn badarg() -> Stop {
    Stop::error("badarg")
}

impl Table {
    fn keyed(&self, rows: &Value) -> Result<Vec<(Value, Value)>, Stop> {
        let rows = match rows {
            Value::Nil | Value::Cons(_) if Kind::List.check(rows)? => rows.cells().0,
            _ => vec![rows.clone()],
        };
        let keyed = |row: Value| match (Kind::Tuple.check(&row)?, &row) {
            (_, Value::Tuple(fields)) => {
                let key = fields.get(self.key_position).ok_or_else(badarg)?;
                Kind::Key.check(key).map(|_| (key.clone(), row.clone()))
            }
            _ => Err(badarg()),
        };
        rows.into_iter().map(keyed).collect()
    }

    fn read(&self, name: &str, args: &[Value]) -> Option<Outcome> {
        Some(match (name, args) {
            ("lookup", [key]) => Ok(Value::list(self.rows.get(key).cloned().into_iter().collect(), Value::Nil)),
            ("member", [key]) => Ok(self.rows.contains_key(key).into()),
            ("lookup_element", [key, Value::Int(index @ 1..)]) => match self.rows.get(key) {
                Some(Value::Tuple(fields)) => fields.get(*index as usize - 1).cloned().ok_or_else(badarg),
                _ => Err(badarg()),
            },
            // The order of several rows is not defined.
            ("tab2list", []) if self.rows.len() < 2 => {
                Ok(Value::list(self.rows.values().cloned().collect(), Value::Nil))
            }
            _ => return None,
        })
    }

    fn write(&mut self, name: &str, args: &[Value]) -> Outcome {
        match (name, args) {
            ("insert" | "insert_new", [rows]) => {
                let rows = self.keyed(rows)?;
                if name == "insert_new" && rows.iter().any(|(key, _)| self.rows.contains_key(key)) {
                    return Ok(false.into());
                }
                self.rows.extend(rows);
            }
            ("delete", [key]) => _ = self.rows.remove(key),
            ("delete_all_objects", []) => self.rows.clear(),
            _ => return Err(Stop::Unmodelled),
        }
        Ok(true.into())
    }
}

impl Interpreter<'_> {
    pub(super) fn table(&mut self, name: &str, args: &[Value]) -> Outcome {
        args.iter().try_for_each(|arg| self.inspect(arg))?;
        // A server that runs meanwhile might use the table before this does, or after.
        if self.world.is_racing() {
            return Err(Stop::Unmodelled);
        }
        let (id, args) = match (name, args) {
            ("new", [name @ Value::Atom(_), options]) => return self.new_table(name, options),
            (_, [id, args @ ..]) if name != "new" => (id, args),
            _ => return Err(Stop::Unmodelled),
        };
        let table = self.world.tables.iter_mut().find(|table| table.id == *id);
        let table = table.ok_or_else(|| lacking(Resource::Table, id))?;
        if let Some(key) = args.first().filter(|_| !name.starts_with("insert")) {
            Kind::Key.check(key)?;
        }
        match table.read(name, args) {
            Some(outcome) => outcome,
            None if table.is_public || table.owner == self.world.current => table.write(name, args),
            None => Err(Stop::Unmodelled),
        }
    }

    fn new_table(&mut self, name: &Value, options: &Value) -> Outcome {
        let (options, Value::Nil) = options.cells() else { return Err(Stop::Unmodelled) };
        let (id, owner) = (self.world.new_reference(), self.world.current);
        let mut table = Table { id, owner, is_public: false, key_position: 0, rows: BTreeMap::new() };
        for option in &options {
            match option.tagged() {
                Some(("set", [])) => {}
                Some(("read_concurrency" | "write_concurrency", [flag])) if Kind::Boolean.check(flag)? => {}
                Some((access @ ("public" | "protected"), [])) => table.is_public = access == "public",
                Some(("named_table", [])) => table.id = name.clone(),
                Some(("keypos", [Value::Int(index @ 1..=255)])) => table.key_position = *index as usize - 1,
                _ => return Err(Stop::Unmodelled),
            }
        }
        if self.world.tables.iter().any(|other| other.id == table.id) {
            return Err(badarg());
        }
        let id = table.id.clone();
        self.world.tables.push(table);
        Ok(id)
    }
}
