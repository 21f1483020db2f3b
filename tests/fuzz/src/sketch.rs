//! Whatever reads as a sketch can be estimated, merged and written again. The golden files are
//! good seeds: the checksum in the last four bytes is put right first.
#![no_main]

use coinstream::sketch::AnySketch;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let contents = &data[..data.len().saturating_sub(4)];
    let file = [contents, &crc32fast::hash(contents).to_le_bytes()].concat();
    let Ok(sketch) = AnySketch::from_bytes(&file) else { return };
    assert_eq!(AnySketch::from_bytes(&sketch.to_bytes()).as_ref(), Ok(&sketch));
    let mut merged = sketch.clone();
    if merged.merge(&sketch).is_ok() {
        assert_eq!(AnySketch::from_bytes(&merged.to_bytes()).as_ref(), Ok(&merged));
    }
    if let Ok(estimate) = merged.estimate() {
        assert!(estimate.interval().contains(&estimate.value()));
    }
});
