//! Every format of matrices: files from SciPy, files typed after the specifications, and round trips.

use std::io::Write;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use uq_io::*;

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/../../fixtures/formats/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn read(bytes: &[u8], name: Option<&str>) -> Result<Mat<f64>, Error> {
    Ok(MatrixFile::read(bytes)?.into_matrix(name)?.to_symmetric()?.to_dense())
}

fn stiffness() -> Mat<f64> {
    let rows = [[4.0, -2.0, 0.0, 0.0], [-2.0, 5.0, -1.5, 0.0], [0.0, -1.5, 6.0, -3.0], [0.0, 0.0, -3.0, 7.0]];
    Mat::from_fn(4, 4, |i, j| rows[i][j])
}

const BOEING: &str = "Title\n  4 1 1 2 1\nRSA   4 4 7 0\n(1X,5I1)  (8I1)  (1P,4(1X,F5.1))\nF 1 0\n \
                      13578\n1223344\n  40.0 -20.0  50.0 -15.0\n 6.0D0 -30.0  70.0\n 9. 9. 9. 9.\n";
const DMIG: &str = "$ notes\nGRID,1\n+,2\ndmig,K,5,1,,5,1,4.,,+A\n+A,5,3,-2.\n\
    DMIG    K       5       3               5       3       .5+1\n\t7\t\t-15.-1\n\
    DMIG*   K                              7               0\n\
    *                      7               0 6.000000000D+00\n\
    *                      9               2-3.000000000D+00\nDMIG,K,9,2,,9,2,7. $ last\nDMIG,K,0,6,2\n";
const ABAQUS: &str = "** notes\n-1,1, -1,1, 4.\n2,7, 2,7, 6.\n2,1, -1,1, -2.\n2,1, 2,1, 5.\n2,1, 2,7, \
                      -1.5\n10,1, 2,7, -3.\n10,1, 10,1, 7.";
const CALCULIX: &str = "1 1 4\n1 2 -2.0\n2 2 5.0\n1 3 0.0\n2 3 -1.5\n3 3 6.0\n3 4 -3.0\n4 4 7.0\n";

#[test]
fn every_format_gives_the_same_matrix() {
    let files = [
        "v4.mat:K",
        "v4.mat:DENSE",
        "v5.mat:K",
        "v7.mat:K",
        "v7.mat:model.inner.K",
        "v5.mat:parts{1}",
        "arrays.npz",
    ];
    for file in files.into_iter().chain(["csr.npz", "csc.npz", "coo.npz", "dia.npz", "bsr.npz"]) {
        let (path, name) = file.split_once(':').map_or((file, None), |(path, name)| (path, Some(name)));
        assert_eq!(read(&fixture(path), name), Ok(stiffness()), "{file}");
    }
    assert_eq!(read(&fixture("v7.mat"), Some("k")).unwrap()[(3, 3)], 2.0);
    for text in [
        BOEING,
        DMIG,
        &format!("{DMIG}ENDDATA\nDMIG,K,1,1,,1,1,9."),
        ABAQUS,
        CALCULIX,
        &format!("{CALCULIX}2 1 -2\n3 2 -1.5\n4 3 -3\n"),
    ] {
        let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
        packed.write_all(text.as_bytes()).unwrap();
        let wide = text.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [text.as_bytes().to_vec(), packed.finish().unwrap(), wide] {
            assert_eq!(read(&bytes, None), Ok(stiffness()), "{text}");
        }
    }
}

#[test]
fn matrices_are_aligned_by_label() {
    let [k, m] = [DMIG, "DMIG,M,0,6,1\nDMIG,M,9,2,,9,2,3.\nDMIG,M,6,1,,6,1,2.\n"]
        .map(|text| MatrixFile::read(text.as_bytes()).unwrap().matrices.remove(0));
    let mut rows = DofMap::of(&[&k, &m]);
    assert_eq!(rows.labels(), ["5.1", "5.3", "6.1", "7.0", "9.2"]);
    assert_eq!(rows.place(&m).unwrap().diagonal(), [0.0, 0.0, 2.0, 0.0, 3.0]);
    rows.fix(rows.row("5:T3").unwrap());
    assert_eq!(rows.place(&k).unwrap().diagonal(), [4.0, 0.0, 0.0, 6.0, 7.0]);
    assert!(DofMap::of(&[&k]).place(&m).unwrap_err().cause.contains("no DOF `6.1`"));
}

#[test]
fn the_one_column_of_a_diagonal_op4_is_its_diagonal() {
    let text = "       1       3       3       2M       1P,3E23.16\n       1       2       2\n 2.0E+00 \
                5.0E+00\n       2       1       1\n 1.0E+00\n";
    assert_eq!(
        read(text.as_bytes(), None),
        Ok(Mat::from_fn(3, 3, |i, j| [0.0, 2.0, 5.0][i] * f64::from(i == j)))
    );
}

/// A level 5 element.
fn element(kind: u32, data: &[u8]) -> Vec<u8> {
    [&kind.to_le_bytes(), &(data.len() as u32).to_le_bytes(), data, &vec![0; data.len().wrapping_neg() % 8]]
        .concat()
}

#[test]
fn faults_and_limits_are_named() {
    let mat = |body: &[u8]| [&fixture("v5.mat")[..128], body].concat();
    let cell = |inner: Vec<u8>| {
        element(
            14,
            &[element(6, &[1, 0, 0, 0]), element(5, &[1, 0, 0, 0, 1, 0, 0, 0]), element(1, b"c"), inner]
                .concat(),
        )
    };
    let bomb = {
        let mut packed = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
        packed.write_all(&[14, 0, 0, 0, 255, 255, 255, 255]).unwrap();
        let packed = packed.finish().unwrap();
        element(15, &packed)[..8 + packed.len()].repeat(2)
    };
    let huge = String::from_utf8_lossy(&write_npy(Mat::zeros(1, 1).as_ref())[10..])
        .replace("1, 1, )", "9999999, 9999999)")
        .replacen("          ", "", 1);
    let cases: [(Vec<u8>, &str); 15] = [
        (b"MATLAB 7.3 MAT-file, Platform".to_vec(), "'-v7'"),
        (fixture("v7.mat"), "write FILE:NAME, with one of `K`, `k`, `model.inner.K`, `parts{1}`"),
        (fixture("v5.mat")[..300].to_vec(), "cut short"),
        (mat(&(0..40).fold(Vec::new(), |inner, _| cell(inner))), "nested deeper than the limit of 32"),
        (mat(&bomb), "limit of 4 GiB"),
        (
            [&write_npy(Mat::zeros(1, 1).as_ref())[..10], huge.as_bytes()].concat(),
            "above the limit of 400000000",
        ),
        (vec![b'1'; 17 << 20], "line 1: the line is longer than the limit"),
        (BOEING.replace("13578", "15378").into(), "line 6: the column pointers"),
        (BOEING.replace("4 4 7", "4 4 999999999").into(), "above the limit"),
        (BOEING.replace("RSA", "PSA").into(), "without values"),
        (DMIG.replace("DMIG,K,0,6,2", "").into(), "no header"),
        (format!("{DMIG}DMIG,K,9,2,,9,2,1.").into(), "line 13: the entry is given twice"),
        (DMIG.replace("\n+A,", "\n+B,").into(), "line 5: the line does not continue"),
        (CALCULIX.replace("3 4 -3.0", "3 -3.0").into(), "line 7"),
        (b"%%MatrixMarket matrix array complex general\n1 1\n1 2\n".to_vec(), "is complex"),
    ];
    for (bytes, cause) in cases {
        let message = read(&bytes, None).unwrap_err().to_string();
        assert!(message.contains(cause), "{cause}: {message}");
    }
}

#[derive(Clone, Copy, Debug)]
struct Op4 {
    /// Text if 0.
    word: usize,
    big_endian: bool,
    /// Dense, strings, or BIGMAT strings.
    layout: usize,
    kind: i64,
}

impl Op4 {
    fn integers(self, values: &[i64]) -> Vec<u8> {
        let ordered = |value: &i64| {
            if self.big_endian {
                value.to_be_bytes()[8 - self.word..].to_vec()
            } else {
                value.to_le_bytes()[..self.word].to_vec()
            }
        };
        if self.word == 0 {
            (values.iter().map(|value| format!("{value:8}")).collect::<String>() + "\n").into()
        } else {
            values.iter().flat_map(ordered).collect()
        }
    }

    /// The bytes, and the number of words.
    fn values(self, values: &[c64]) -> (Vec<u8>, i64) {
        let parts: Vec<f64> = values
            .iter()
            .flat_map(|value| [value.re, value.im].into_iter().take(1 + usize::from(self.kind > 2)))
            .collect();
        let is_single = self.kind % 2 == 1 && self.word != 8;
        let bytes = match self.word {
            0 => parts
                .chunks(3)
                .flat_map(|line| {
                    (line.iter().map(|value| format!("{value:16.9E}")).collect::<String>() + "\n")
                        .into_bytes()
                })
                .collect(),
            _ if is_single => {
                self.integers(&Vec::from_iter(parts.iter().map(|&value| (value as f32).to_bits().into())))
            }
            _ => Self { word: 8, ..self }
                .integers(&Vec::from_iter(parts.iter().map(|value| value.to_bits() as i64))),
        };
        (bytes, parts.len() as i64 * if is_single || self.word == 8 { 1 } else { 2 })
    }

    fn record(self, body: Vec<u8>) -> Vec<u8> {
        let marker =
            if self.word == 0 { Vec::new() } else { Self { word: 4, ..self }.integers(&[body.len() as i64]) };
        [marker.clone(), body, marker].concat()
    }

    fn write(self, columns: &[Vec<c64>]) -> Vec<u8> {
        let cols = columns.len() as i64;
        let rows = columns[0].len() as i64;
        let mut header = self.integers(&[cols, if self.layout == 2 { -rows } else { rows }, 2, self.kind]);
        header.truncate(32);
        header.extend(
            if self.word == 0 {
                "KAA     1P,3E16.9\n".into()
            } else {
                format!("{:1$}", "KAA", 2 * self.word)
            }
            .bytes(),
        );
        let mut file = self.record(header);
        for (col, column) in
            (1..).zip(columns).filter(|(_, column)| column.iter().any(|value| *value != c64::ZERO))
        {
            let mut body = Vec::new();
            let mut words = 0;
            let mut row = 1;
            for run in column.chunk_by(|a, b| self.layout == 0 || (*a == c64::ZERO) == (*b == c64::ZERO)) {
                let (values, length) = self.values(run);
                let head =
                    [vec![], vec![row + 65536 * (length + 1)], vec![length + 1, row]][self.layout].clone();
                if self.layout == 0 || run[0] != c64::ZERO {
                    body.extend(if head.is_empty() {
                        values
                    } else {
                        [self.integers(&head), values].concat()
                    });
                    words += length + head.len() as i64;
                }
                row += run.len() as i64;
            }
            file.extend(
                self.record([self.integers(&[col, i64::from(self.layout == 0), words]), body].concat()),
            );
        }
        [
            file,
            self.record(
                [self.integers(&[cols + 1, 1, 1]), Self { kind: 2, ..self }.values(&[c64::ONE]).0].concat(),
            ),
        ]
        .concat()
    }
}

fn any_columns() -> impl Strategy<Value = Vec<Vec<c64>>> {
    let value = prop_oneof![
        Just(c64::ZERO),
        (1..999i32, -999..999i32).prop_map(|(re, im)| c64::new(f64::from(-re) / 8.0, im.into()))
    ];
    (1..7usize)
        .prop_flat_map(move |rows| prop::collection::vec(prop::collection::vec(value.clone(), rows), 1..6))
}

fn nonzeros(columns: &[Vec<c64>], is_complex: bool) -> Vec<(usize, usize, c64)> {
    let all = columns.iter().enumerate().flat_map(|(j, column)| {
        column
            .iter()
            .enumerate()
            .map(move |(i, &value)| (i, j, if is_complex { value } else { value.re.into() }))
    });
    all.filter(|entry| entry.2 != c64::ZERO).collect()
}

#[test]
fn the_stump_of_a_header_is_no_entry() {
    assert!(MatrixFile::read(b"       1       1       2").is_err() && MatrixFile::read(b"1 1 2\n").is_ok());
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    #[test]
    fn op4_reads_back_in_every_layout(
        columns in any_columns(),
        word in 0..3usize,
        big_endian: bool,
        layout in 0..3usize,
        kind in 1..5i64,
    ) {
        let file =
            MatrixFile::read(&Op4 { word: 4 * word, big_endian, layout, kind }.write(&columns).repeat(2))
                .unwrap();
        let matrix = file.into_matrix(Some("kaa#2")).unwrap();
        prop_assert_eq!(
            (matrix.shape(), matrix.nonzeros()),
            ((columns[0].len(), columns.len()), nonzeros(&columns, kind > 2))
        );
    }

    #[test]
    fn harwell_boeing_reads_back_at_any_width(columns in any_columns(), per_line in 1..9usize) {
        let entries = nonzeros(&columns, true);
        let lines = |fields: Vec<String>| {
            fields.chunks(per_line).map(|line| line.concat() + "\n").collect::<String>()
        };
        let text = format!(
            "\n1 1 1 1\ncua {} {} {} 0\n({per_line}I2)({per_line}I1)({per_line}F8.3)\n{}{}{}",
            columns[0].len(),
            columns.len(),
            entries.len(),
            lines(
                (0..=columns.len())
                    .map(|col| format!("{:2}", 1 + entries.partition_point(|entry| entry.1 < col)))
                    .collect()
            ),
            lines(entries.iter().map(|entry| format!("{}", entry.0 + 1)).collect()),
            lines(
                entries
                    .iter()
                    .flat_map(|entry| [entry.2.re, entry.2.im])
                    .map(|part| format!("{part:8.3}"))
                    .collect()
            ),
        );
        prop_assert_eq!(MatrixFile::read(text.as_bytes()).unwrap().matrices[0].nonzeros(), entries);
    }

    #[test]
    fn dense_matrices_read_back(columns in any_columns(), scale in -1e100..1e100f64) {
        let matrix = Mat::from_fn(columns[0].len(), columns.len(), |i, j| scale * columns[j][i].re);
        let exact: Vec<_> = nonzeros(&columns, false)
            .into_iter()
            .map(|(i, j, _)| (i, j, c64::from(matrix[(i, j)])))
            .collect();
        for bytes in [write_npy(matrix.as_ref()), write_matrix_market_array(matrix.as_ref()).into()] {
            prop_assert_eq!(&MatrixFile::read(&bytes).unwrap().matrices[0].nonzeros(), &exact);
        }
    }

    #[test]
    fn a_cut_file_is_never_a_smaller_matrix(
        columns in any_columns(),
        word in 0..3usize,
        layout in 0..3usize,
        share in 0.0..1.0f64,
    ) {
        let whole = Op4 { word: 4 * word, big_endian: false, layout, kind: 2 }.write(&columns);
        for whole in [whole, fixture("csr.npz"), fixture("frf.npy")] {
            let entries = |bytes| MatrixFile::read(bytes).map(|file| file.matrices[0].nonzeros());
            let cut = entries(&whole[..(share * whole.len() as f64) as usize]);
            prop_assert!(cut.is_err() || cut == entries(&whole));
        }
    }
}
