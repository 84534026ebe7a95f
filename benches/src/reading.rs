//! Reading Matrix Market text on one thread, against SciPy's reader, which is written in C++.

use std::io::Write;

use anyhow::{Result, ensure};
use uq_io::MatrixFile;

use crate::measure::{number, peer, scratch, standing, timed};

const BAND: usize = 40;

pub fn run() -> Result<()> {
    for megabytes in [50, 500] {
        let path = scratch("reading")?.join("matrix.mtx");
        let rows = megabytes * 1_000_000 / (BAND * 34);
        let mut file = std::io::BufWriter::new(std::fs::File::create(&path)?);
        writeln!(
            file,
            "%%MatrixMarket matrix coordinate real symmetric\n{0} {0} {1}",
            rows + BAND,
            rows * BAND
        )?;
        for (col, below) in (1..=rows).flat_map(|col| (0..BAND).map(move |below| (col, below))) {
            writeln!(file, "{} {col} {:.15e}", col + below, 1e9 * ((col * BAND + below) as f64).sin())?;
        }
        let size = file.into_inner()?.metadata()?.len() as f64 / 1e6;
        let (matrix, read_s) = timed(|| Ok(MatrixFile::read(&std::fs::read(&path)?)?.into_matrix(None)?))?;
        let (symmetric, assembly_s) = timed(|| Ok(matrix.to_symmetric()?))?;
        let theirs = peer("read_matrix.py", &[&path])?;
        let rate = size / read_s;
        let peer_s = number(&theirs["cpu_s"])?;
        println!("reading {size:.0} MB: {rate:.0} MB/s (target 100: {})", standing(rate >= 100.0));
        println!(
            "  with assembly     {:.0} MB/s, {:.2}x the peer",
            size / (read_s + assembly_s),
            peer_s / (read_s + assembly_s)
        );
        let sum: f64 = symmetric.entries().map(|entry| entry.2.abs()).sum();
        ensure!((sum / number(&theirs["sum_abs"])? - 1.0).abs() < 1e-9, "the answers disagree");
        std::fs::remove_file(path)?;
    }
    Ok(())
}
