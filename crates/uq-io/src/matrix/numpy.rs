//! NumPy's `.npy` and `.npz`, and the `.npz` of SciPy's sparse matrices.

use std::collections::BTreeMap;

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar, WriterBuilder};
use uq_linalg::{MatRef, c64};

use super::stored::Mirror;
use super::{MatrixFile, StoredMatrix};
use crate::Error;
use crate::binary::{Cursor, Scalar, index};
use crate::limits::{NESTING, Unpacking, check_shape, unpack};

/// Writes a matrix as a two-dimensional array of doubles.
pub fn write_npy(matrix: MatRef<'_, f64>) -> Vec<u8> {
    let mut bytes = Vec::new();
    let shape = [matrix.nrows() as u64, matrix.ncols() as u64];
    let written =
        npyz::WriteOptions::new().default_dtype().shape(&shape).writer(&mut bytes).begin_nd().and_then(
            |mut writer| {
                writer.extend(matrix.row_iter().flat_map(|row| row.iter().copied()))?;
                writer.finish()
            },
        );
    written.expect("memory takes every write");
    bytes
}

pub(super) fn is_npy(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\x93NUMPY")
}

pub(super) fn is_npz(bytes: &[u8]) -> bool {
    let name = || bytes.get(30..)?.get(..usize::from(u16::from_le_bytes([bytes[26], bytes[27]])));
    bytes.starts_with(b"PK\x03\x04") && name().is_some_and(|name| name.ends_with(b".npy"))
}

struct Array<'a> {
    shape: Vec<usize>,
    first_fastest: bool,
    /// `None` for text, objects and records.
    scalar: Option<Scalar>,
    is_complex: bool,
    data: Cursor<'a>,
}

impl<'a> Array<'a> {
    fn read(bytes: &'a [u8]) -> Result<Self, Error> {
        let mut data = Cursor { rest: bytes, big_endian: false };
        let width = if data.take(8)?.rest[6] == 1 { 2 } else { 4 };
        let length = data.number(Scalar::Unsigned(width))? as usize;
        let text = data.take(length)?.rest;
        // npyz would recurse into any brackets and multiply any sizes.
        let sizes =
            text.split(|&byte| byte == b'(').nth(1).unwrap_or(&[]).split(|byte| !byte.is_ascii_digit());
        let digits: usize = sizes.map(|size| size.len() - usize::from(size == b"1")).sum();
        if length > 4096 || text.iter().filter(|byte| b"([{".contains(byte)).count() > 2 || digits > 18 {
            return Ok(Self {
                shape: Vec::new(),
                first_fastest: true,
                scalar: None,
                is_complex: false,
                data,
            });
        }
        // Python 2 wrote its long integers as `6L`.
        let mut head = bytes[..bytes.len() - data.rest.len()].to_vec();
        for at in (head.len() - length + 1..head.len())
            .filter(|&at| bytes[at] == b'L' && bytes[at - 1].is_ascii_digit())
        {
            head[at] = b' ';
        }
        let header =
            NpyHeader::from_reader(&head[..]).map_err(|_| Error::damaged("its header is unsound"))?;
        let DType::Plain(kind) = header.dtype() else { return Err(Error::damaged("its header is unsound")) };
        let scalar = match (kind.type_char(), kind.size_field() as usize) {
            (TypeChar::Int, size @ (1 | 2 | 4 | 8)) => Some(Scalar::Signed(size)),
            (TypeChar::Uint, size @ (1 | 2 | 4 | 8)) => Some(Scalar::Unsigned(size)),
            (TypeChar::Float, size @ (4 | 8)) => Some(Scalar::Float(size)),
            (TypeChar::Complex, size @ (8 | 16)) => Some(Scalar::Float(size / 2)),
            _ => None,
        };
        Ok(Self {
            shape: header.shape().iter().map(|&size| size as usize).collect(),
            first_fastest: header.order() == Order::Fortran,
            scalar: scalar.filter(|_| header.shape().len() <= NESTING),
            is_complex: kind.type_char() == TypeChar::Complex,
            data: Cursor { big_endian: kind.endianness() == Endianness::Big, ..data },
        })
    }

    fn values(&self) -> impl ExactSizeIterator<Item = c64> + use<'a> {
        let data = if self.scalar.is_some() { self.data } else { Cursor { rest: &[], ..self.data } };
        let mut numbers = data.numbers(self.scalar.unwrap_or(Scalar::Float(8)));
        let is_complex = self.is_complex;
        (0..numbers.len() >> usize::from(is_complex)).map(move |_| {
            let real = numbers.next().unwrap_or(0.0);
            c64::new(real, if is_complex { numbers.next().unwrap_or(0.0) } else { 0.0 })
        })
    }

    fn reals(&self) -> impl ExactSizeIterator<Item = f64> + use<'a> {
        self.values().map(|value| value.re)
    }

    fn to_matrix(&self, name: &str) -> Result<Option<StoredMatrix>, Error> {
        self.scalar
            .map_or(Ok(None), |_| StoredMatrix::dense(name, &self.shape, self.first_fastest, self.values()))
    }
}

pub(super) fn read_npy(bytes: &[u8]) -> Result<MatrixFile, Error> {
    let remedy = "save an array of floats, or a sparse matrix with scipy.sparse.save_npz";
    let matrix = Array::read(bytes)?
        .to_matrix("array")?
        .ok_or_else(|| Error::new(None, "the array is empty, or not of plain numbers", remedy))?;
    MatrixFile::new("npy", vec![matrix], Vec::new())
}

pub(super) fn read_npz(bytes: &[u8]) -> Result<MatrixFile, Error> {
    let unsound = |_| Error::damaged("the archive is unsound, or packed in another way than NumPy's");
    let mut archive = zip::ZipArchive::new(std::io::Cursor::new(bytes)).map_err(unsound)?;
    let mut members = Vec::new();
    let mut unpacking = Unpacking::new();
    (0..archive.len()).try_for_each(|at| unpacking.reserve(archive.by_index(at).map_err(unsound)?.size()))?;
    for at in 0..archive.len() {
        let member = archive.by_index(at).map_err(unsound)?;
        let name = String::from_utf8_lossy(member.name_raw()).into_owned();
        let size = member.size();
        if let Some(name) = name.strip_suffix(".npy") {
            members.push((name.to_owned(), unpack(member, size)?));
        }
    }
    let arrays: Vec<(&str, Array<'_>)> = members
        .iter()
        .map(|(name, bytes)| Ok((name.as_str(), Array::read(bytes)?)))
        .collect::<Result<_, Error>>()?;
    let named: BTreeMap<&str, &Array<'_>> = arrays.iter().map(|(name, array)| (*name, array)).collect();
    let matrices = match ["format", "shape", "data"].iter().all(|name| named.contains_key(name)) {
        true => vec![sparse(&named)?],
        false => arrays
            .iter()
            .filter_map(|(name, array)| array.to_matrix(name).transpose())
            .collect::<Result<_, _>>()?,
    };
    MatrixFile::new("npz", matrices, Vec::new())
}

fn sparse(named: &BTreeMap<&str, &Array<'_>>) -> Result<StoredMatrix, Error> {
    let unsound = || Error::damaged("the sparse matrix lacks a part, or its parts do not fit");
    let part = |name: &str| named.get(name).copied().ok_or_else(unsound);
    let [rows, cols] = Vec::from_iter(part("shape")?.reals().take(3))[..] else { return Err(unsound()) };
    let mut matrix =
        StoredMatrix::new("matrix", check_shape(None, rows as i64, cols as i64)?, Mirror::Nothing);
    let data = part("data")?;
    let (rows, cols) = matrix.shape;
    if data.scalar.is_none() || (data.first_fastest && data.shape.len() > 2) {
        return Err(Error::new(
            None,
            "the sparse matrix is stored in an unusual way",
            "save it as `matrix.tocsr().astype(float)`",
        ));
    }
    match &Vec::from_iter(part("format")?.data.rest.iter().copied().filter(|&byte| byte != 0).take(4))[..] {
        format @ (b"csr" | b"csc") => matrix.push_compressed(
            part("indptr")?.reals(),
            part("indices")?.reals().zip(data.values()),
            format == b"csr",
        )?,
        b"coo" => {
            let indices: Vec<f64> = match part("coords") {
                Ok(both) if both.first_fastest => {
                    both.reals().step_by(2).chain(both.reals().skip(1).step_by(2)).collect()
                }
                Ok(both) => both.reals().collect(),
                Err(_) => part("row")?.reals().chain(part("col")?.reals()).collect(),
            };
            let count =
                Some(data.values().len()).filter(|count| 2 * count == indices.len()).ok_or_else(unsound)?;
            for (at, value) in data.values().enumerate() {
                matrix.push(index(indices[at], 0.0), index(indices[count + at], 0.0), value, None)?;
            }
        }
        b"dia" => {
            let offsets: Vec<f64> = part("offsets")?.reals().collect();
            let length = data
                .shape
                .get(1)
                .copied()
                .filter(|length| length.checked_mul(offsets.len()) == Some(data.values().len()));
            let length = length.ok_or_else(unsound)?;
            for (at, value) in data.values().enumerate() {
                let (diagonal, col) = match data.first_fastest {
                    true => (at % offsets.len(), at / offsets.len()),
                    false => (at / length, at % length),
                };
                let row = index(col as f64 - offsets[diagonal], 0.0);
                if row < rows && col < cols {
                    matrix.push(row, col, value, None)?;
                }
            }
        }
        b"bsr" => {
            let &[_, height @ (1..), width @ (1..)] = &data.shape[..] else { return Err(unsound()) };
            let mut blocks = StoredMatrix::new("", (rows / height, cols / width), Mirror::Nothing);
            let mut values = data.values();
            blocks.push_compressed(
                part("indptr")?.reals(),
                part("indices")?.reals().map(|col| (col, c64::ONE)),
                true,
            )?;
            for &(row, col, _) in &blocks.entries {
                for at in 0..height * width {
                    matrix.push(
                        row * height + at / width,
                        col * width + at % width,
                        values.next().ok_or_else(unsound)?,
                        None,
                    )?;
                }
            }
        }
        _ => return Err(unsound()),
    }
    Ok(matrix)
}
