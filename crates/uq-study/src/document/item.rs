//! One value of a study.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use uq_io::StoredMatrix;
use uq_linalg::{Mat, SymmetricMatrix};

use crate::table::Table;

/// A value of a [`Document`](crate::Document), made by `into` from a flag, a number, a text, a list of
/// values, or data that stand in for a file. Copies share their content.
#[derive(Clone, Debug)]
pub struct Item {
    pub(crate) content: Content,
    /// Its bytes in the study's text, if it has any.
    pub(crate) span: Option<Range<usize>>,
}

#[derive(Clone, Debug)]
pub enum Content {
    Flag(bool),
    Integer(i128),
    /// With its digits as written, since `12.10` may be a label.
    Float(f64, Option<Arc<str>>),
    Text(Arc<str>),
    Date,
    List(Arc<[Item]>),
    Keys(Arc<Entries>),
    Array(Arc<Mat<f64>>),
    Matrix(Arc<SymmetricMatrix>),
    Stored(Arc<StoredMatrix>),
    Columns(Arc<Table>),
    Bytes(Arc<[u8]>),
}

/// The keys of a table.
pub type Entries = BTreeMap<String, Entry>;

#[derive(Clone, Debug)]
pub struct Entry {
    pub item: Item,
    pub key_span: Option<Range<usize>>,
    /// Rises in the order in which the keys were written.
    pub rank: usize,
}

impl Content {
    pub fn type_name(&self) -> &'static str {
        match self {
            Self::Flag(_) => "boolean",
            Self::Integer(_) => "integer",
            Self::Float(..) => "float",
            Self::Text(_) => "string",
            Self::Date => "datetime",
            Self::List(_) | Self::Array(_) => "array",
            Self::Keys(_) => "table",
            Self::Matrix(_) | Self::Stored(_) => "matrix",
            Self::Bytes(_) => "content of a file",
            Self::Columns(_) => "table of columns",
        }
    }
}

impl Item {
    /// A table of keys, in the order given.
    pub fn table<K: Into<String>, V: Into<Self>>(entries: impl IntoIterator<Item = (K, V)>) -> Self {
        let entry = |(rank, (key, value)): (usize, (K, V))| {
            (key.into(), Entry { item: value.into(), key_span: None, rank })
        };
        Self::of(Content::Keys(Arc::new(entries.into_iter().enumerate().map(entry).collect())))
    }

    /// The content of a file, in place of its name.
    pub fn file_content(bytes: &[u8]) -> Self {
        Self::of(Content::Bytes(bytes.into()))
    }

    fn of(content: Content) -> Self {
        Self { content, span: None }
    }

    pub(crate) fn entries(&self) -> Option<&Arc<Entries>> {
        if let Content::Keys(entries) = &self.content { Some(entries) } else { None }
    }

    /// The same value with every place in it at this span, for a file that a study includes.
    pub(crate) fn placed_at(&self, span: &Option<Range<usize>>) -> Self {
        let moved = |(key, entry): (&String, &Entry)| {
            (
                key.clone(),
                Entry { item: entry.item.placed_at(span), key_span: span.clone(), rank: entry.rank },
            )
        };
        let content = match &self.content {
            Content::List(items) => Content::List(items.iter().map(|item| item.placed_at(span)).collect()),
            Content::Keys(entries) => Content::Keys(Arc::new(entries.iter().map(moved).collect())),
            other => other.clone(),
        };
        Self { content, span: span.clone() }
    }

    /// Sets a dotted key. Anything on its way that is no table gives way to one.
    pub(crate) fn set(&mut self, path: &str, value: Self) {
        let Content::Keys(entries) = &mut self.content else {
            *self = Self::of(Content::Keys(Arc::default()));
            return self.set(path, value);
        };
        let entries = Arc::make_mut(entries);
        let (key, rest) = match path.split_once('.') {
            Some((key, rest)) => (key, Some(rest)),
            None => (path, None),
        };
        let rank = entries.values().map(|entry| entry.rank + 1).max().unwrap_or(0);
        let blank = || Entry { item: false.into(), key_span: None, rank };
        let entry = entries.entry(key.into()).or_insert_with(blank);
        match rest {
            Some(rest) => entry.item.set(rest, value),
            None => entry.item = value,
        }
    }
}

macro_rules! items_from {
    ($($kind:ty => |$value:ident| $content:expr;)*) => {$(
        impl From<$kind> for Item {
            fn from($value: $kind) -> Self {
                Self::of($content)
            }
        }
    )*};
}

items_from! {
    bool => |flag| Content::Flag(flag);
    i32 => |whole| Content::Integer(whole.into());
    i64 => |whole| Content::Integer(whole.into());
    u32 => |whole| Content::Integer(whole.into());
    u64 => |whole| Content::Integer(whole.into());
    usize => |whole| Content::Integer(whole as i128);
    f64 => |number| Content::Float(number, None);
    &str => |text| Content::Text(text.into());
    String => |text| Content::Text(text.into());
    Mat<f64> => |array| Content::Array(array.into());
    SymmetricMatrix => |matrix| Content::Matrix(matrix.into());
    StoredMatrix => |matrix| Content::Stored(matrix.into());
    Table => |table| Content::Columns(table.into());
}

impl<T: Into<Item>> From<Vec<T>> for Item {
    fn from(items: Vec<T>) -> Self {
        Self::of(Content::List(items.into_iter().map(Into::into).collect()))
    }
}

impl<T: Into<Item>, const N: usize> From<[T; N]> for Item {
    fn from(items: [T; N]) -> Self {
        Vec::from(items).into()
    }
}
