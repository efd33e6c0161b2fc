//! A compact copy of the references, so that a search need not visit every package.
//!
//! An ordinary index would scatter references over shared pages, where erasing cannot follow them. Each row of `search`
//! holds those of many enrollments, one to a line, in pages of its own.

use rusqlite::{Connection, OptionalExtension};

use crate::database::{self, Label};

/// How many audit entries one row spans.
const BLOCK: i64 = 256;

/// The text without letter case, on one line.
pub(crate) fn fold(text: &str) -> String {
    let letters = text.chars().map(|letter| if letter.is_control() { ' ' } else { letter });
    letters.flat_map(char::to_uppercase).flat_map(char::to_lowercase).collect()
}

fn line(number: i64, reference: &str) -> String {
    format!("{number} {}\n", fold(reference))
}

pub(crate) fn add(connection: &Connection, number: i64, reference: &str) -> rusqlite::Result<()> {
    let query = "INSERT INTO search (block, lines) VALUES (?1, ?2) ON CONFLICT DO UPDATE SET lines = lines || ?2";
    connection.prepare_cached(query)?.execute((number / BLOCK, line(number, reference))).map(drop)
}

fn block_of(connection: &Connection, number: i64) -> rusqlite::Result<String> {
    let mut read = connection.prepare_cached("SELECT lines FROM search WHERE block = ?")?;
    Ok(read.query_row([number / BLOCK], |row| row.get(0)).optional()?.unwrap_or_default())
}

/// Whether a search would find the enrollment by the reference in its label.
pub(crate) fn knows(connection: &Connection, number: i64, label: &[u8]) -> rusqlite::Result<bool> {
    let Some(reference) = Label::reference_in(label).filter(|reference| !reference.is_empty()) else { return Ok(true) };
    let line = line(number, &reference);
    Ok(!database::is_current(connection)? || block_of(connection, number)?.split_inclusive('\n').any(|it| it == line))
}

/// SQLite cannot tell when the last page of a row has gone blank.
pub(crate) fn has_blanks(connection: &Connection) -> rusqlite::Result<bool> {
    let query = "SELECT 1 FROM search WHERE instr(CAST(lines AS BLOB), x'00')";
    Ok(database::is_current(connection)? && connection.prepare(query)?.exists([])?)
}

pub(crate) fn remove(connection: &Connection, number: i64) -> rusqlite::Result<()> {
    let lines = block_of(connection, number)?;
    let start = format!("{number} ");
    let kept: String = lines.split_inclusive('\n').filter(|line| !line.starts_with(&start)).collect();
    if kept.is_empty() {
        connection.execute("DELETE FROM search WHERE block = ?", [number / BLOCK])?;
    } else {
        connection.execute("UPDATE search SET lines = ? WHERE block = ?", (kept, number / BLOCK))?;
    }
    Ok(())
}

pub(crate) fn fill(connection: &Connection) -> rusqlite::Result<()> {
    each_label(connection, |number, reference| add(connection, number, reference))
}

/// The enrollments whose reference holds the folded text.
pub(crate) fn holding(connection: &Connection, folded: &str) -> rusqlite::Result<Vec<i64>> {
    matching(connection, folded, |text| text.contains(folded))
}

/// Of those, the ones whose folded reference is `wanted`.
pub(crate) fn matching(
    connection: &Connection,
    folded: &str,
    wanted: impl Fn(&str) -> bool,
) -> rusqlite::Result<Vec<i64>> {
    let mut numbers = Vec::new();
    if !database::is_current(connection)? {
        each_label(connection, |number, reference| {
            numbers.extend(wanted(&fold(reference)).then_some(number));
            Ok(())
        })?;
        return Ok(numbers);
    }
    let mut statement = connection.prepare_cached("SELECT lines FROM search WHERE instr(lines, ?)")?;
    for lines in statement.query_map([folded], |row| row.get::<_, String>(0))? {
        let lines = lines?;
        let hits = lines.lines().filter_map(|line| line.split_once(' ')).filter(|(_, text)| wanted(text));
        numbers.extend(hits.filter_map(|(number, _)| number.parse::<i64>().ok()));
    }
    Ok(numbers)
}

fn each_label(
    connection: &Connection,
    mut visit: impl FnMut(i64, &str) -> rusqlite::Result<()>,
) -> rusqlite::Result<()> {
    let mut statement = connection.prepare("SELECT number, CAST(label AS BLOB) FROM packages")?;
    for row in statement.query_map([], |row| <(i64, Vec<u8>)>::try_from(row))? {
        let (number, label) = row?;
        if let Some(reference) = Label::reference_in(&label).filter(|reference| !reference.is_empty()) {
            visit(number, &reference)?;
        }
    }
    Ok(())
}
