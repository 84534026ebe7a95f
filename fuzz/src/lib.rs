//! What the fuzz targets do with their bytes. No input may panic, hang or exhaust the memory, and
//! what is read must be consistent.

use uq_io::{
    Deck, DofMap, FrfFile, History, MatrixFile, ModalTable, Quantity, Record, RecordOptions, Table,
    UniversalFile,
};

/// Every format of matrices. The corpus that a run starts from picks the parser.
pub fn matrices(bytes: &[u8]) {
    for matrix in MatrixFile::read(bytes).map_or(Vec::new(), |file| file.matrices).iter().take(8) {
        let (rows, cols) = matrix.shape();
        assert!(matrix.nonzeros().iter().all(|entry| entry.0 < rows && entry.1 < cols));
        if rows.max(cols) < 10_000 {
            let placed = DofMap::of(&[matrix]).place(matrix);
            assert!(placed.iter().flat_map(|placed| placed.entries()).all(|entry| entry.2.is_finite()));
            assert!(matrix.to_vector().iter().flatten().all(|value| value.is_finite()));
        }
    }
}

/// Universal files, and what is built from them.
pub fn datasets(bytes: &[u8]) {
    if let Ok(file) = UniversalFile::read(bytes) {
        assert!(file.functions.iter().all(|function| function.abscissa.len() == function.values.len()));
        tables(bytes);
    }
}

/// Tables of every kind, lists of labels, units and decks.
pub fn tables(bytes: &[u8]) {
    if let Ok(table) = Table::read(bytes, &[]) {
        let columns = (0..table.names().len().min(8)).filter_map(|column| table.numbers(column).ok());
        columns.for_each(|values| {
            assert!(values.len() == table.lines().len() && values.iter().all(|value| value.is_finite()))
        });
    }
    if let Ok(curve) =
        FrfFile::read(bytes, None).and_then(|file| file.curve("#1")?.converted(None, Quantity::Velocity))
    {
        assert_eq!(curve.frequency_hz.len(), curve.moduli.len());
    }
    assert!(ModalTable::read(bytes).iter().all(|table| table.frequency_hz().is_sorted()));
    assert!(History::read(bytes).ok().and_then(|history| history.step()).is_none_or(|step| step > 0.0));
    assert!(uq_io::read_labels(bytes).iter().all(|labels| !labels.is_empty()));
    let unit = String::from_utf8_lossy(bytes).parse::<uq_io::Unit>();
    assert!(unit.iter().all(|unit| unit.size_in(uq_io::UnitSystem::Si) > 0.0));
    if let Ok(deck) =
        Deck::read(bytes, &mut |name| Err(uq_io::Error::new(None, name, "there is no other file")))
    {
        let labels = (1..=4).flat_map(|node| (1..=3).map(move |axis| format!("{node}.{axis}")));
        let rows = DofMap::of_calculix(labels, Some(deck));
        assert!(rows.iter().all(|rows| rows.rows_near_supports().is_some_and(|near| near.len() == 12)));
    }
}

/// Earthquake records.
pub fn records(bytes: &[u8]) {
    let mut stated = RecordOptions::default();
    stated.unit = "g".parse().ok();
    for record in
        [RecordOptions::default(), stated].iter().filter_map(|options| Record::read(bytes, options).ok())
    {
        assert!(record.step > 0.0 && record.acceleration.iter().all(|value| value.is_finite()));
    }
}
