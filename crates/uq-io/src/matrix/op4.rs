//! Nastran's OUTPUT4 files, as text or as Fortran records.
//!
//! A matrix is a header (columns, rows, form, type, name), then for each column that is not null:
//! its number, its first row and its length in words. A first row of 0 means that strings of
//! consecutive entries follow, each headed by its length and row. A column past the last ends it.

use uq_linalg::c64;

use super::stored::Mirror;
use super::{MatrixFile, StoredMatrix};
use crate::Error;
use crate::binary::{Cursor, Scalar};
use crate::error::quoted;
use crate::limits::check_shape;
use crate::number::{finite_number, fixed_fields, touching_numbers};

struct Filling {
    matrix: StoredMatrix,
    is_complex: bool,
    is_double: bool,
    /// BIGMAT: a string's length and row take a word each, instead of sharing one.
    is_big: bool,
    /// Form 3: the one stored column is the diagonal.
    is_diagonal: bool,
}

impl Filling {
    fn new([cols, rows, form, kind]: [i64; 4], name: &str, line: Option<usize>) -> Result<Self, Error> {
        if !(1..=4).contains(&kind) {
            return Err(Error::new(
                line,
                format!("{} has the unknown type {kind}", quoted(name)),
                "export it again",
            ));
        }
        let is_diagonal = form == 3 && cols == 1;
        let height = rows.saturating_abs();
        let shape = check_shape(line, height, if is_diagonal { height } else { cols })?;
        let matrix = StoredMatrix::new(name.trim_matches([' ', '\0']), shape, Mirror::Nothing);
        Ok(Self {
            matrix,
            is_complex: kind > 2,
            is_double: kind % 2 == 0,
            is_big: !(0..=65535).contains(&rows),
            is_diagonal,
        })
    }

    /// The words of values and the first row of a string, and the words of its own header.
    fn string(&self, mut word: impl FnMut() -> Result<i64, Error>) -> Result<[i64; 3], Error> {
        let first = word()?;
        let [length, row, header] =
            if self.is_big { [first, word()?, 2] } else { [first >> 16, first & 0xffff, 1] };
        if (2..1 << 40).contains(&length) {
            Ok([length - 1, row, header])
        } else {
            Err(Error::damaged("a string has no length"))
        }
    }

    fn fill(&mut self, [row, col]: [i64; 2], values: &[f64], line: Option<usize>) -> Result<(), Error> {
        let parts = 1 + usize::from(self.is_complex);
        if !values.len().is_multiple_of(parts) || row < 1 {
            return Err(Error::new(
                line,
                format!("column {col} of {} is unsound", quoted(&self.matrix.name)),
                "export it again",
            ));
        }
        let values =
            values.chunks(parts).map(|parts| c64::new(parts[0], parts.get(1).copied().unwrap_or(0.0)));
        let mut nonzeros = (row as usize - 1..).zip(values).filter(|entry| entry.1 != c64::ZERO);
        let col = (col as usize).wrapping_sub(1);
        nonzeros.try_for_each(|(row, value)| {
            self.matrix.push(row, if self.is_diagonal { row } else { col }, value, line)
        })
    }

    fn ends_at(&self, col: i64) -> bool {
        col > if self.is_diagonal { 1 } else { self.matrix.shape.1 as i64 }
    }
}

#[derive(Clone, Copy)]
struct Records<'a> {
    file: Cursor<'a>,
    /// The bytes of a record's marker, and of a word.
    marker: usize,
    word: usize,
}

impl<'a> Records<'a> {
    /// The first record has six words, which shows their size and the byte order.
    fn of(bytes: &'a [u8]) -> Option<Self> {
        let ways = [4, 8].into_iter().flat_map(|marker| [false, true].map(|big_endian| (marker, big_endian)));
        ways.map(|(marker, big_endian)| Self { file: Cursor { rest: bytes, big_endian }, marker, word: 0 })
            .find_map(|records| {
                let length = records.clone().next_record().ok()?.rest.len();
                [24, 48].contains(&length).then_some(Self { word: length / 6, ..records })
            })
    }

    fn next_record(&mut self) -> Result<Cursor<'a>, Error> {
        let length = self.file.integer(self.marker)?;
        let record = self.file.take(length as usize)?;
        if self.file.integer(self.marker)? == length {
            Ok(record)
        } else {
            Err(Error::damaged("a record's two lengths differ"))
        }
    }

    fn matrix(&mut self) -> Result<StoredMatrix, Error> {
        let mut header = self.next_record()?;
        let word = self.word;
        let sizes =
            [header.integer(word)?, header.integer(word)?, header.integer(word)?, header.integer(word)?];
        let name: String =
            String::from_utf8_lossy(header.rest).chars().take(16).filter(|c| c.is_ascii_graphic()).collect();
        let mut filling = Filling::new(sizes, &name, None)?;
        let scalar = Scalar::Float(if filling.is_double { 8 } else { word });
        loop {
            let mut record = self.next_record()?;
            let [col, row, _] = [record.integer(word)?, record.integer(word)?, record.integer(word)?];
            if filling.ends_at(col) {
                return Ok(filling.matrix);
            } else if row != 0 {
                filling.fill([row, col], &Vec::from_iter(record.numbers(scalar)), None)?;
            }
            while row == 0 && !record.rest.is_empty() {
                let [length, row, _] = filling.string(|| record.integer(word))?;
                filling.fill(
                    [row, col],
                    &Vec::from_iter(record.take(length as usize * word)?.numbers(scalar)),
                    None,
                )?;
            }
        }
    }
}

pub(super) fn is_binary(bytes: &[u8]) -> bool {
    Records::of(bytes).is_some()
}

pub(super) fn read_binary(bytes: &[u8]) -> Result<MatrixFile, Error> {
    let mut records = Records::of(bytes).ok_or_else(|| Error::damaged("it has no header"))?;
    let mut matrices = Vec::new();
    while records.file.rest.iter().any(|&byte| byte != 0) {
        matrices.push(records.matrix()?);
    }
    MatrixFile::new("op4", matrices, Vec::new())
}

/// Four integers of 8 characters, or two of 16 and two of 8, then the name.
fn text_header(line: &str) -> Option<([i64; 4], &str)> {
    let ends = if line.contains("|I16") { [0, 16, 32, 40, 48] } else { [0, 8, 16, 24, 32] };
    let field = |k: usize| line.get(ends[k]..ends[k + 1])?.trim_start().parse().ok();
    let name = line.get(ends[4]..line.len().min(ends[4] + 8))?.trim();
    let sizes = [field(0)?, field(1)?, field(2)?, field(3)?];
    (1..=4).contains(&sizes[3]).then_some((sizes, name))
}

pub(super) fn is_text(text: &str) -> bool {
    text.lines().find(|line| !line.trim().is_empty()).and_then(text_header).is_some()
}

/// `count` integers, set apart or in fields of 8 characters.
fn integers((number, line): (usize, &str), count: usize) -> Result<Vec<i64>, Error> {
    let parsed = |words: &mut dyn Iterator<Item = &str>| {
        words
            .take(4)
            .map(|word| word.parse().ok())
            .collect::<Option<Vec<i64>>>()
            .filter(|found| found.len() == count)
    };
    parsed(&mut line.split_ascii_whitespace()).or_else(|| parsed(&mut fixed_fields(line, 8))).ok_or_else(
        || {
            Error::new(
                number,
                format!("{} does not start a column or a string", quoted(line)),
                "export or copy the file again",
            )
        },
    )
}

pub(super) fn read_text(text: &str) -> Result<MatrixFile, Error> {
    let mut lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()).peekable();
    let mut matrices = Vec::new();
    let cut = || Error::damaged("it ends within a matrix");
    while let Some((number, line)) = lines.next() {
        let no_header = || {
            Error::new(
                number,
                format!("{} does not start a matrix", quoted(line)),
                "export or copy the file again",
            )
        };
        let (sizes, name) = text_header(line).ok_or_else(no_header)?;
        let mut filling = Filling::new(sizes, name, Some(number))?;
        loop {
            let mut start = lines.next().ok_or_else(cut)?;
            let [col, first_row, mut words] = integers(start, 3)?[..] else { return Err(cut()) };
            if filling.ends_at(col) {
                lines.next_if(|line| text_header(line.1).is_none());
                break;
            }
            while words > 0 {
                let [mut length, mut row, mut header] = [words, first_row, 0];
                if first_row == 0 {
                    start = lines.next().ok_or_else(cut)?;
                    let mut found = integers(start, 1 + usize::from(filling.is_big))?.into_iter();
                    [length, row, header] = filling.string(|| found.next().ok_or_else(cut))?;
                }
                let mut values = Vec::new();
                while let Some((number, line)) = lines.next_if(|line| line.1.contains('.')) {
                    for word in touching_numbers(line) {
                        values.push(finite_number(word, number)?);
                    }
                }
                // Writers differ on whether a double counts as one word or two.
                let found = values.len() as i64;
                if found != length && !(filling.is_double && 2 * found == length) {
                    let cause = format!("{length} words are declared, but {found} values follow");
                    return Err(Error::new(start.0, cause, "export or copy the file again"));
                }
                filling.fill([row, col], &values, Some(start.0))?;
                words -= length + header;
            }
        }
        matrices.push(filling.matrix);
    }
    MatrixFile::new("op4", matrices, Vec::new())
}
