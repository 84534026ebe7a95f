//! The hash by which a checkpoint knows its study. Stored checkpoints hold these, so they must not change.

use sha2::{Digest, Sha256};

use super::item::{Content, Entries, Item};

const SAMPLES: &str = "samples";

/// Of the text without the line of `samples`.
pub fn of_text(text: &str, root: &Item) -> String {
    let span = root.entries().and_then(|keys| keys.get(SAMPLES)?.item.span.clone());
    let line = span.map_or(0..0, |span| {
        let start = text[..span.start].rfind('\n').map_or(0, |at| at + 1);
        let end = text[span.end..].find('\n').map_or(span.end, |at| span.end + at + 1);
        start..end
    });
    format!("{:x}", Sha256::digest([&text[..line.start], &text[line.end..]].concat()))
}

/// Of the keys, the values and the data in memory.
pub fn of_tree(root: &Item) -> String {
    let mut entries = root.entries().map_or_else(Entries::new, |keys| (**keys).clone());
    entries.remove(SAMPLES);
    let mut hash = Sha256::new();
    add_entries(&mut hash, &entries);
    format!("{:x}", hash.finalize())
}

fn add_count(hash: &mut Sha256, count: usize) {
    hash.update((count as u64).to_le_bytes());
}

fn add_text(hash: &mut Sha256, text: &str) {
    add_count(hash, text.len());
    hash.update(text);
}

/// In their written order, which numbers the nodes of a frame.
fn add_entries(hash: &mut Sha256, entries: &Entries) {
    let mut ordered: Vec<_> = entries.iter().collect();
    ordered.sort_by_key(|(_, entry)| entry.rank);
    add_count(hash, ordered.len());
    for (key, entry) in ordered {
        add_text(hash, key);
        add_item(hash, &entry.item);
    }
}

fn add_item(hash: &mut Sha256, item: &Item) {
    match &item.content {
        Content::Flag(flag) => hash.update([b'b', u8::from(*flag)]),
        Content::Integer(whole) => add_text(hash, &format!("i{whole}")),
        Content::Float(_, Some(digits)) => add_text(hash, &format!("f{digits}")),
        Content::Float(number, None) => add_text(hash, &format!("f{number}")),
        Content::Text(text) => add_text(hash, &format!("t{text}")),
        Content::Date => hash.update("d"),
        Content::List(items) => {
            hash.update("l");
            add_count(hash, items.len());
            items.iter().for_each(|item| add_item(hash, item));
        }
        Content::Keys(entries) => {
            hash.update("k");
            add_entries(hash, entries);
        }
        Content::Array(array) => {
            add_text(hash, &format!("a{} {}", array.nrows(), array.ncols()));
            for value in array.col_iter().flat_map(|column| column.iter()) {
                hash.update(value.to_le_bytes());
            }
        }
        Content::Matrix(matrix) => {
            add_text(hash, &format!("m{} {}", matrix.size(), matrix.entries().count()));
            for (row, col, value) in matrix.entries() {
                add_count(hash, row);
                add_count(hash, col);
                hash.update(value.to_le_bytes());
            }
        }
        Content::Columns(table) => add_text(hash, &format!("c{}", table.to_csv())),
        Content::Stored(matrix) => add_text(hash, &format!("s{:?} {:?}", matrix.shape(), matrix.nonzeros())),
        Content::Bytes(bytes) => {
            add_text(hash, &format!("y{}", bytes.len()));
            hash.update(bytes);
        }
    }
}
