//! Gathers what a damaged database still holds, and rebuilds its small tables in memory.

use std::collections::{BTreeMap, HashMap, HashSet};

use rusqlite::Connection;

use super::pages::{Cell, Column, LINK, PAGE, Pages, cells};
use crate::audit::{Event, Line};
use crate::database::{self, Label, PADDING, Row};
use crate::keys::sha256;
use crate::package::{is_plain_name, unpadded_length};
use crate::{Package, search};

const LABEL_START: &[u8] = br#"{"reference":"#;
/// The padding and the longest label end within this.
const LABEL_SPAN: usize = 4 * PAGE;
/// No entry of the log is longer.
const MAX_ENTRY_BYTES: usize = 1 << 20;

/// Where a row of `packages` lies. Its padding has pushed the label and the sealed bytes into a chain of their own.
struct Place {
    first_page: u32,
    /// What is left of the padding.
    skip: usize,
    label: usize,
    sealed: usize,
    /// Whether the log has a hash to check the bytes by.
    logged: bool,
}

pub(super) struct Wreck {
    pages: Pages,
    places: BTreeMap<i64, Place>,
}

/// What one pass over the pages found.
#[derive(Default)]
struct Finds {
    lines: BTreeMap<i64, Line>,
    rows: BTreeMap<i64, Row>,
    places: BTreeMap<i64, Place>,
    /// Chains that begin with a label, by its hash. They are found even where the leaf that named them is lost.
    chains: HashMap<String, Place>,
    deliveries: Vec<(i64, String)>,
}

impl Wreck {
    /// Fills the empty `memory` with the log, the index and the labels. `None` if nothing of a store was found.
    pub(super) fn gather(pages: Pages, memory: &Connection) -> rusqlite::Result<Option<Self>> {
        let mut finds = Finds::default();
        for (number, page) in (1..=pages.count).filter_map(|number| Some((number, pages.page(number)?))) {
            cells(&page).for_each(|cell| _ = finds.take_cell(&cell, &pages));
            finds.take_chain(number, &page, &pages);
        }
        finds.follow_log();
        finds.adopt_strays(&pages);
        if finds.lines.is_empty() && finds.places.is_empty() {
            return Ok(None);
        }
        database::create_tables(memory)?;
        for line in finds.lines.values() {
            let insert = "INSERT INTO audit VALUES (?, CAST(? AS TEXT), ?)";
            memory.prepare_cached(insert)?.execute((line.seq, &line.text, &line.signature))?;
        }
        finds.rows.values().try_for_each(|row| row.insert(memory))?;
        for (number, place) in &finds.places {
            let start = pages.chain(place.first_page, place.skip + place.label, place.logged);
            let label = String::from_utf8_lossy(start.get(place.skip..).unwrap_or_default());
            memory.prepare_cached("INSERT INTO packages VALUES (?, x'', ?, x'')")?.execute((number, label))?;
        }
        database::add_version_2(memory)?;
        search::fill(memory)?;
        for (number, destination) in finds.deliveries.iter().filter(|(number, _)| finds.rows.contains_key(number)) {
            database::add_delivery(memory, *number, destination)?;
        }
        Ok(Some(Self { pages, places: finds.places }))
    }

    /// The label and the sealed bytes, if their chain is long enough.
    pub(super) fn contents(&self, number: i64) -> Option<(Vec<u8>, Vec<u8>)> {
        let place = self.places.get(&number)?;
        let mut bytes = self.pages.chain(place.first_page, place.skip + place.label + place.sealed, place.logged);
        let label = bytes.get(place.skip..place.skip + place.label)?.to_vec();
        bytes.drain(..place.skip + place.label);
        (bytes.len() == place.sealed).then_some((label, bytes))
    }
}

impl Finds {
    /// The columns tell which table a row is of.
    fn take_cell(&mut self, cell: &Cell<'_>, pages: &Pages) -> Option<()> {
        use Column::{Blob, Null, Text};
        let (number, (first_page, overflowing)) = (cell.rowid, cell.overflow);
        match cell.columns[..] {
            [Null, Text(length), Blob(64)] if length <= MAX_ENTRY_BYTES => {
                let mut text = [cell.local, &pages.chain(first_page, overflowing, false)].concat();
                let signature = text.get(length..)?.to_vec();
                text.truncate(length);
                let line = Line { seq: number, text, signature };
                line.record().filter(|record| record.seq == number)?;
                self.lines.insert(number, line);
            }
            [Null, id @ Text(_), saved_at, practice, bytes, exported] => {
                let values = &mut &cell.local[..];
                let id = str::from_utf8(id.take(values)?).ok().filter(|id| is_plain_name(id))?.to_owned();
                let (saved_at, practice) = (saved_at.take_integer(values)?, practice.take_integer(values)? != 0);
                let (bytes, exported) = (bytes.take_integer(values)?, exported.take_integer(values));
                self.rows.insert(number, Row { number, id, saved_at, practice, bytes, exported });
            }
            [Null, Blob(PADDING), Text(label @ ..LABEL_SPAN), Blob(sealed)] if fits(sealed) => {
                let skip = PADDING.checked_sub(cell.local.len())?;
                self.places.insert(number, Place { first_page, skip, label, sealed, logged: false });
            }
            _ => {}
        }
        Some(())
    }

    fn take_chain(&mut self, first_page: u32, page: &[u8], pages: &Pages) -> Option<()> {
        let skip = page[LINK..].iter().position(|&byte| byte != 0)?;
        page[LINK + skip..].starts_with(LABEL_START).then_some(())?;
        let start = pages.chain(first_page, LABEL_SPAN, true);
        let text = start.get(skip..)?;
        let mut labels = serde_json::Deserializer::from_slice(text).into_iter::<Label>();
        labels.next()?.ok()?;
        let label = labels.byte_offset();
        self.chains.insert(sha256(&text[..label]), Place { first_page, skip, label, sealed: 0, logged: false });
        Some(())
    }

    /// The log knows each package's label and length, and stands in for lost rows of the index.
    fn follow_log(&mut self) {
        for record in self.lines.values().filter_map(Line::record) {
            let (seq, exported) = (record.seq, record.event.copied());
            if let Some(row) = exported.and_then(|number| self.rows.get_mut(&number)) {
                row.exported.get_or_insert(seq);
            }
            match record.event {
                Event::Saved(saved) => {
                    self.rows.entry(seq).or_insert_with(|| saved.row(seq, None));
                    let sealed = usize::try_from(saved.bytes).ok().filter(|&bytes| fits(bytes)).unwrap_or_default();
                    if let Some(place) = self.chains.remove(&saved.label_sha256).or_else(|| self.places.remove(&seq)) {
                        self.places.insert(seq, Place { sealed, logged: true, ..place });
                    }
                }
                Event::Delivered { number, to, .. } => self.deliveries.push((number, to)),
                Event::Purged { number, .. } | Event::Voided { number, .. } => {
                    self.rows.remove(&number);
                    self.places.remove(&number);
                }
                _ => {}
            }
        }
    }

    /// A package that has lost its id gets a name from its page. Its manifest still holds the true one.
    fn adopt_strays(&mut self, pages: &Pages) {
        let claimed: HashSet<u32> = self.places.values().map(|place| place.first_page).collect();
        for mut place in self.chains.drain().map(|(_, place)| place).filter(|it| !claimed.contains(&it.first_page)) {
            let bytes = pages.chain(place.first_page, Package::MAX_SEALED_BYTES as usize, false);
            // The rest of a last page is zeros.
            place.sealed = bytes.get(place.skip + place.label..).map_or(0, unpadded_length);
            self.places.insert(-i64::from(place.first_page), place);
        }
        for (&number, place) in &self.places {
            let (id, bytes) = (format!("rescued-page-{}", place.first_page), place.sealed as i64);
            self.rows.entry(number).or_insert(Row { number, id, saved_at: 0, practice: false, bytes, exported: None });
        }
    }
}

fn fits(sealed: usize) -> bool {
    sealed as u64 <= Package::MAX_SEALED_BYTES
}
