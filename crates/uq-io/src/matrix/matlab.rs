//! MATLAB's MAT-files: level 4, and level 5 as written by versions 5 to 7.
//!
//! A level 5 file is a header and tagged elements. An array is an element that holds its flags,
//! dimensions, name and data as elements of their own.

use std::io::Read;

use flate2::read::ZlibDecoder;
use uq_linalg::c64;

use super::stored::Mirror;
use super::{MatrixFile, StoredMatrix};
use crate::Error;
use crate::binary::{Cursor, Scalar, index};
use crate::limits::{NESTING, Unpacking, check_shape, unpack};

const HEADER: usize = 128;
const ARRAY: i64 = 14;
const COMPRESSED: i64 = 15;

/// MATLAB's own limit on a name.
const MAX_NAME: usize = 63;

fn is_hdf5(bytes: &[u8]) -> bool {
    bytes.starts_with(b"MATLAB 7.3")
        || bytes.starts_with(b"\x89HDF")
        || bytes.get(HEADER - 4..HEADER) == Some(b"\0\x02IM")
}

fn is_level_5(bytes: &[u8]) -> bool {
    matches!(bytes.get(HEADER - 4..HEADER), Some(b"\0\x01IM" | b"\x01\0MI"))
}

pub(super) fn recognises(bytes: &[u8]) -> bool {
    is_hdf5(bytes) || is_level_5(bytes) || level_4_header(bytes).is_some()
}

pub(super) fn read(bytes: &[u8]) -> Result<MatrixFile, Error> {
    let mut found = Vec::new();
    if is_hdf5(bytes) {
        return Err(Error::new(
            None,
            "the file is HDF5, as MATLAB's v7.3 is",
            "in MATLAB, save it with `save('model.mat', 'K', 'M', '-v7')`",
        ));
    } else if !is_level_5(bytes) {
        let mut rest = bytes;
        while !rest.is_empty() {
            rest = level_4_variable(rest, &mut found)?;
        }
        return MatrixFile::new("matlab", found, Vec::new());
    }
    let mut file = Cursor { rest: &bytes[HEADER..], big_endian: bytes[HEADER - 1] == b'I' };
    let mut unpacking = Unpacking::new();
    let padding = file.rest.iter().rev().take_while(|&&byte| byte == 0).count();
    while file.rest.len() > padding {
        match element(&mut file)? {
            (COMPRESSED, packed) => {
                let mut stream = ZlibDecoder::new(packed.rest);
                let mut tag = [0; 8];
                stream.read_exact(&mut tag).map_err(|_| Error::damaged("its compressed data are unsound"))?;
                let mut tag = Cursor { rest: &tag, ..file };
                let kind = tag.integer(4)?;
                let length = tag.number(Scalar::Unsigned(4))? as u64;
                unpacking.reserve(length)?;
                let unpacked = unpack(stream, length + 8)?;
                if kind == ARRAY {
                    array(Cursor { rest: &unpacked, ..file }, None, 0, &mut found)?;
                }
            }
            (ARRAY, data) => array(data, None, 0, &mut found)?,
            _ => {}
        }
    }
    MatrixFile::new("matlab", found, Vec::new())
}

/// The type and the data of the next element. Up to four bytes may share a word with their tag.
fn element<'a>(from: &mut Cursor<'a>) -> Result<(i64, Cursor<'a>), Error> {
    let kind = from.integer(4)? & 0xffff_ffff;
    if kind >> 16 != 0 {
        return Ok((kind & 0xffff, from.take(4)?.take(kind as usize >> 16)?));
    }
    let length = from.number(Scalar::Unsigned(4))? as usize;
    let data = from.take(length)?;
    let padding = if kind == COMPRESSED { 0 } else { length.next_multiple_of(8) - length };
    from.take(padding.min(from.rest.len()))?;
    Ok((kind, data))
}

/// The next element as numbers. MATLAB stores whole doubles in the smallest type that holds them.
fn numbers<'a>(from: &mut Cursor<'a>) -> Result<impl ExactSizeIterator<Item = f64> + Clone + use<'a>, Error> {
    let (kind, data) = element(from)?;
    let scalar = match kind {
        1 | 3 | 5 => Scalar::Signed(1 << (kind / 2)),
        2 | 4 | 6 => Scalar::Unsigned(1 << (kind / 2 - 1)),
        7 => Scalar::Float(4),
        9 => Scalar::Float(8),
        12 => Scalar::Signed(8),
        13 => Scalar::Unsigned(8),
        _ => return Err(Error::damaged("numbers are stored in an unknown type")),
    };
    Ok(data.numbers(scalar))
}

/// The real parts, and the imaginary ones that follow them if there are any.
fn values<'a>(
    from: &mut Cursor<'a>,
    is_complex: bool,
) -> Result<impl ExactSizeIterator<Item = c64> + use<'a>, Error> {
    let real = numbers(from)?;
    let mut imaginary = is_complex.then(|| numbers(from)).transpose()?;
    if imaginary.as_ref().is_some_and(|parts| parts.len() != real.len()) {
        return Err(Error::damaged("real and imaginary parts differ in number"));
    }
    Ok(real.map(move |real| c64::new(real, imaginary.as_mut().and_then(Iterator::next).unwrap_or(0.0))))
}

fn name(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes[..bytes.len().min(MAX_NAME)].split(|&byte| byte == 0).next().unwrap_or(&[]))
        .into()
}

/// Gathers the numeric arrays in one, named as MATLAB would: `Problem.A`, `parts{2}`, `runs(3).H`.
fn array(
    mut data: Cursor<'_>,
    path: Option<String>,
    depth: usize,
    found: &mut Vec<StoredMatrix>,
) -> Result<(), Error> {
    if depth > NESTING {
        return Err(Error::new(
            None,
            format!("structures are nested deeper than the limit of {NESTING}"),
            "save the matrices alone",
        ));
    } else if data.rest.is_empty() {
        return Ok(());
    }
    let flags = element(&mut data)?.1.integer(4)?;
    let class = flags & 0xff;
    let is_complex = flags & 0x800 != 0;
    let is_logical = flags & 0x200 != 0;
    if is_logical || !matches!(class, 1 | 2 | 5..=15) {
        return Ok(());
    }
    let dimensions: Vec<usize> = numbers(&mut data)?.take(NESTING).map(|size| size as usize).collect();
    let own = name(element(&mut data)?.1.rest);
    let path = path.unwrap_or(own);
    match class {
        // MATLAB keeps the insides of objects in a variable without a name.
        _ if path.is_empty() => {}
        1 | 2 => {
            let fields: Vec<String> = if class == 1 {
                Vec::new()
            } else {
                let width = numbers(&mut data)?.next().unwrap_or(1.0).max(1.0) as usize;
                element(&mut data)?.1.rest.chunks(width).take(data.rest.len() / 8).map(name).collect()
            };
            for at in (0..).take_while(|_| class == 1 || !fields.is_empty()) {
                if data.rest.len() < 8 {
                    break;
                }
                let inner = match class {
                    1 => format!("{path}{{{}}}", at + 1),
                    _ if dimensions.iter().all(|&size| size == 1) => {
                        format!("{path}.{}", fields[at % fields.len()])
                    }
                    _ => format!("{path}({}).{}", at / fields.len() + 1, fields[at % fields.len()]),
                };
                array(element(&mut data)?.1, Some(inner), depth + 1, found)?;
            }
        }
        5 => found.extend(sparse(&path, &dimensions, data, is_complex)?),
        _ => found.extend(StoredMatrix::dense(&path, &dimensions, true, values(&mut data, is_complex)?)?),
    }
    Ok(())
}

fn sparse(
    name: &str,
    dimensions: &[usize],
    mut data: Cursor<'_>,
    is_complex: bool,
) -> Result<Option<StoredMatrix>, Error> {
    let &[rows @ (1..), cols @ (1..)] = dimensions else { return Ok(None) };
    let mut matrix = StoredMatrix::new(name, check_shape(None, rows as i64, cols as i64)?, Mirror::Nothing);
    let rows = numbers(&mut data)?;
    let starts = numbers(&mut data)?;
    matrix.push_compressed(starts, rows.zip(values(&mut data, is_complex)?), false)?;
    Ok(Some(matrix))
}

/// The digits of the type (byte order, 0, precision, kind), the sizes and the name.
fn level_4_header(bytes: &[u8]) -> Option<([i64; 4], String, Cursor<'_>)> {
    [false, true].into_iter().find_map(|big_endian| {
        let mut data = Cursor { rest: bytes, big_endian };
        let [kind, rows, cols, imaginary, length] = [(); 5].map(|()| data.integer(4).unwrap_or(-1));
        let kind = kind - 1000 * i64::from(big_endian);
        let is_sound =
            (0..=52).contains(&kind) && kind % 10 < 3 && rows.min(cols) >= 0 && (0..=1).contains(&imaginary);
        let text = data
            .take(length as usize)
            .ok()
            .filter(|_| is_sound && (2..=MAX_NAME as i64 + 1).contains(&length))?
            .rest;
        text[0].is_ascii_alphabetic().then(|| ([kind, rows, cols, imaginary], name(text), data))
    })
}

/// Reads one variable, and returns what follows it.
fn level_4_variable<'a>(bytes: &'a [u8], found: &mut Vec<StoredMatrix>) -> Result<&'a [u8], Error> {
    use Scalar::{Float, Signed, Unsigned};
    let ([kind, rows, cols, imaginary], name, mut data) =
        level_4_header(bytes).ok_or_else(|| Error::damaged("a variable has no header"))?;
    let scalar = [Float(8), Float(4), Signed(4), Signed(2), Unsigned(2), Unsigned(1)][kind as usize / 10];
    let [rows, cols] = [rows, cols].map(|n| n as usize);
    let mut part = |count: usize| {
        data.take(count.saturating_mul(scalar.bytes())).map(|part| Vec::from_iter(part.numbers(scalar)))
    };
    let real = part(rows * cols)?;
    let imaginary = part(rows * cols * imaginary as usize)?;
    if kind % 10 == 0 {
        let values = (0..real.len()).map(|at| c64::new(real[at], imaginary.get(at).copied().unwrap_or(0.0)));
        found.extend(StoredMatrix::dense(&name, &[rows, cols], true, values)?);
    } else if kind % 10 == 2 && rows > 0 && cols >= 3 {
        // A row per entry, and a last one with the size.
        let cell = |row: usize, col: usize| real.get(row + rows * col).copied().unwrap_or(0.0);
        let mut matrix = StoredMatrix::new(
            &name,
            check_shape(None, cell(rows - 1, 0) as i64, cell(rows - 1, 1) as i64)?,
            Mirror::Nothing,
        );
        for at in 0..rows - 1 {
            matrix.push(
                index(cell(at, 0), 1.0),
                index(cell(at, 1), 1.0),
                c64::new(cell(at, 2), cell(at, 3)),
                None,
            )?;
        }
        found.push(matrix);
    }
    Ok(data.rest)
}
