//! Tests with the unusual files that scanners, scripts and plotting programs write.

use ::image::imageops::replace;

use super::*;
use crate::picture::{Crop, NumberType, Raw, Remedy};

fn is_the_corner(picture: &Picture) -> bool {
    picture.size() == [32, 16] && picture.solid_pixels().iter().copied().eq((0..512).map(is_dark))
}

fn remedies(scan: &Scan, options: &ImportOptions) -> Vec<Remedy> {
    scan.remarks(options, &scan.picture(options).unwrap()).iter().filter_map(|remark| remark.remedy).collect()
}

/// A little-endian TIFF or BigTIFF of 32 × 16 pixels, with these strips or tiles and further tags.
pub fn raw_tiff(is_big: bool, pieces: &[Vec<u8>], more: &[(u16, &[u64])]) -> Vec<u8> {
    let (wide, is_tiled) = (if is_big { 8 } else { 4 }, more.iter().any(|tag| tag.0 == 322));
    let whole = |number: u64, bytes: usize| number.to_le_bytes()[..bytes].to_vec();
    let mut file = if is_big { b"II+\0\x08\0\0\0\0\0\0\0\0\0\0\0".to_vec() } else { b"II*\0\0\0\0\0".to_vec() };
    let mut store = |bytes: &[u8]| (file.len() as u64, file.extend(bytes)).0;
    let offsets: Vec<u64> = pieces.iter().map(|piece| store(piece)).collect();
    let lengths: Vec<u64> = pieces.iter().map(|piece| piece.len() as u64).collect();
    let [at, long] = if is_tiled { [324, 325] } else { [273, 279] };
    let tags = [more, &[(256, &[32][..]), (257, &[16]), (258, &[8]), (at, &offsets), (long, &lengths)]].concat();
    let mut directory = whole(tags.len() as u64, if is_big { 8 } else { 2 });
    for (tag, values) in tags {
        let data: Vec<u8> = values.iter().flat_map(|&value| whole(value, wide)).collect();
        let place = if values.len() == 1 { values[0] } else { store(&data) };
        directory.extend(
            [
                whole(tag.into(), 2),
                whole(if is_big { 16 } else { 4 }, 2),
                whole(values.len() as u64, wide),
                whole(place, wide),
            ]
            .concat(),
        );
    }
    let start = store(&[directory, vec![0; wide]].concat());
    file[wide..2 * wide].copy_from_slice(&whole(start, wide));
    file
}

fn numpy(kind: &str, is_fortran: bool, shape: &str, data: Vec<u8>) -> Vec<u8> {
    let header = format!(
        "{{'descr': '{kind}', 'fortran_order': {}, 'shape': {shape}, }}\n",
        if is_fortran { "True" } else { "False" }
    );
    [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), &data].concat()
}

pub fn layouts() -> Vec<(&'static str, Vec<u8>)> {
    let of = |dark: u8, light: u8| (0..512).map(|k| if is_dark(k) { dark } else { light }).collect::<Vec<u8>>();
    let bits = |is_set: fn(usize) -> bool| {
        (0..64).map(|byte| (0..8).map(|bit| u8::from(is_set(8 * byte + bit)) << bit).sum()).collect()
    };
    let lzw =
        |bytes: Vec<u8>| weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8).encode(&bytes).unwrap();
    let tile =
        |left: usize| lzw((0..24 * 32).map(|k| if left + k % 24 < 8 && k / 24 < 8 { 20 } else { 220 }).collect());
    let zstd = ruzstd::encoding::compress_to_vec(&of(0, 255)[..], ruzstd::encoding::CompressionLevel::Fastest);
    let palette: Vec<u64> = (0..768).map(|k| if k % 256 == 7 { 0 } else { 65535 }).collect();
    let differences = of(0, 200)
        .chunks(32)
        .flat_map(|row| (0..32).map(|x| row[x].wrapping_sub(if x > 0 { row[x - 1] } else { 0 })))
        .collect();
    let packed = |bits: String| -> Vec<u8> {
        let byte = |byte: &[u8]| (0..8).map(|k| u8::from(byte.get(k) == Some(&b'1')) << (7 - k)).sum();
        bits.as_bytes().chunks(8).map(byte).collect()
    };
    // The codes of 8 white and 24 black pixels, or of none and 32.
    let runs = |y: usize| if y < 8 { "1001100000010111" } else { "00110101000001101010" };
    let end_of_line = "000000000001";
    let fax = packed((0..16).flat_map(|y| [end_of_line, runs(y)]).collect());
    let run_lengths = (0..16).flat_map(|y| packed(runs(y).into())).collect();
    // Rows are coded by runs (1), or from the row above (0): in horizontal mode (001), or as two equal changes (11).
    let row_in_2d = |y: usize| match y {
        0 => [end_of_line, "1", runs(y)],
        8 => [end_of_line, "0001", runs(y)],
        _ => [end_of_line, "0", "11"],
    };
    let fax_in_2d = packed((0..16).flat_map(row_in_2d).collect());
    let pack_bits = of(20, 220).chunks(32).flat_map(|row| [&[31], row].concat()).collect();
    let by_columns = (0..512).map(|k| u8::from(is_dark(k % 16 * 32 + k / 16))).collect();
    vec![
        ("float labels", tiff::<colortype::Gray32Float>(1.0, 0.0, &[])),
        ("labels 1 and 2", tiff::<colortype::Gray16>(2, 1, &[])),
        ("three labels", raw_tiff(false, &[(0..512).map(|k| u8::from(is_dark(k)) << (k / 128 % 2)).collect()], &[])),
        ("lowest bit first", raw_tiff(false, &[bits(|k| k % 32 > 7 || k / 32 > 7)], &[(258, &[1]), (266, &[2])])),
        (
            "second channel",
            raw_tiff(
                false,
                &[of(0, 255).into_iter().flat_map(|grey| [grey, 0]).collect()],
                &[(277, &[2]), (338, &[0])],
            ),
        ),
        ("tiles", raw_tiff(false, &[tile(0), tile(24)], &[(259, &[5]), (322, &[24]), (323, &[32])])),
        ("BigTIFF with a palette", raw_tiff(true, &[of(7, 2)], &[(262, &[3]), (320, &palette)])),
        ("zstd", raw_tiff(false, &[zstd], &[(259, &[50000])])),
        ("predictor", raw_tiff(false, &[lzw(differences)], &[(259, &[5]), (317, &[2])])),
        ("group 3", raw_tiff(false, &[fax], &[(258, &[1]), (259, &[3])])),
        ("group 3 in 2D", raw_tiff(false, &[fax_in_2d], &[(258, &[1]), (259, &[3]), (292, &[1])])),
        ("CCITT run lengths", raw_tiff(false, &[run_lengths], &[(258, &[1]), (259, &[2])])),
        ("stale predictor", raw_tiff(false, &[pack_bits], &[(259, &[32773]), (317, &[2])])),
        ("NumPy", numpy("|b1", false, "(16, 32)", of(1, 0))),
        ("NumPy, by columns", numpy("|b1", true, "(16, 32)", by_columns)),
        ("NumPy, big-endian", numpy(">i2", false, "(16, 32)", of(2, 1).into_iter().flat_map(|low| [0, low]).collect())),
    ]
}

#[test]
fn the_lowest_bit_comes_first_only_where_the_file_says_so() {
    let first = |order: u64| {
        picture(&raw_tiff(false, &[vec![0xfe; 64]], &[(258, &[1]), (266, &[order])]))
            .solid_pixels()
            .iter()
            .position(|&is| is)
    };
    assert_eq!([first(1), first(2)], [Some(7), Some(0)]);
}

#[test]
fn a_file_that_is_cut_off_is_refused() {
    for (name, bytes) in variants().into_iter().filter(|(name, _)| ["JPEG", "NumPy", "PNG", "BMP"].contains(name)) {
        assert!(decode(&bytes[..bytes.len() * 9 / 10 - 10]).is_err(), "{name}");
    }
    assert!(decode(&raw_tiff(false, &[vec![0; 100]], &[(259, &[32773])])).is_err());
}

#[test]
fn any_slice_of_a_stack_or_volume_can_be_read() {
    let folder = tempfile::tempdir().unwrap();
    let slices = [vec![0; 512], (0..512).map(|k| u8::from(is_dark(k))).collect(), vec![1; 512]];
    let mut stack = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut stack).unwrap();
    slices.iter().for_each(|slice| encoder.write_image::<colortype::Gray8>(32, 16, slice).unwrap());
    let note: Vec<u64> = "ImageJ=1.54\nimages=3\n".bytes().map(u64::from).collect();
    let raw = |pages, number| Some(Raw { size: [32, 16], pages, number });
    for (bytes, raw) in [
        (stack.into_inner(), None),
        (raw_tiff(false, &[slices.concat()], &[(270, &note)]), None),
        (numpy("|u1", false, "(3, 16, 32)", slices.concat()), None),
        (slices.concat(), raw(Some(3), None)),
        (slices.concat().into_iter().flat_map(|low| [0, low]).collect(), raw(None, NumberType::named(">u2"))),
    ] {
        let path = folder.path().join("stack");
        std::fs::write(&path, bytes).unwrap();
        let scan = Scan::load(&path, 1, raw).unwrap();
        assert!(scan.pages == 3 && is_the_corner(&scan.picture(&ImportOptions::default()).unwrap()));
        assert!(remedies(&scan, &ImportOptions::default()).contains(&Remedy::Page));
        assert!(Scan::load(&path, 3, raw).unwrap_err().to_string().contains("from 1 to 3"));
        assert!(Scan::load(&path, 0, Some(Raw { size: [31, 17], pages: None, number: None })).is_err());
    }
}

#[test]
fn a_screen_resolution_gives_no_pixel_size() {
    let scan = |densities: [u64; 2], unit: u64, note: &str| {
        let note: Vec<u64> = note.bytes().map(u64::from).collect();
        decode(&raw_tiff(
            false,
            &[corner().into_bytes()],
            &[(282, &densities[..1]), (283, &densities[1..]), (296, &[unit]), (270, &note)],
        ))
        .unwrap()
    };
    for (densities, unit, note, pixel) in [
        ([72; 2], 2, "--", None),
        ([96; 2], 2, "--", None),
        ([4000; 2], 1, "--", None),
        ([4000; 2], 3, "--", Some(2.5e-6)),
        ([10160; 2], 2, "--", Some(2.5e-6)),
        ([2; 2], 1, "ImageJ=1.54\nunit=micron\n", Some(5e-7)),
    ] {
        assert_eq!(scan(densities, unit, note).pixel().map(crate::input::rounded), pixel, "{densities:?}");
    }
    let oblong = scan([2000, 4000], 3, "--").picture(&ImportOptions::default()).unwrap();
    assert!(oblong.size() == [64, 16] && oblong.porosity() == 0.875 && crate::input::rounded(oblong.pitch()) == 2.5e-6);
}

#[test]
fn frames_margins_and_specks_are_named_with_a_remedy_that_works() {
    let scan = |image: &GrayImage| decode(&file(&image.clone().into(), ImageFormat::Png)).unwrap();
    let on = |ground: u8, size: [u32; 2], inner: &GrayImage, x: i64, y: i64| {
        let mut image = GrayImage::from_pixel(size[0], size[1], Luma([ground]));
        replace(&mut image, inner, x, y);
        image
    };
    let sample = corner().into_luma8();
    let mut with_axes = on(255, [60, 40], &on(0, [34, 18], &sample, 1, 1), 12, 8);
    (0..5).for_each(|tick| with_axes[(14 + 7 * tick, 27)] = Luma([0]));
    for image in [on(0, [38, 20], &sample, 3, 2), on(255, [50, 30], &sample, 9, 5), with_axes] {
        let (scan, mut options) = (scan(&image), ImportOptions::default());
        while let Some(crop) = remedies(&scan, &options)
            .into_iter()
            .find_map(|remedy| if let Remedy::Crop(crop) = remedy { Some(crop) } else { None })
        {
            options.crop = Some(crop);
        }
        assert!(is_the_corner(&scan.picture(&options).unwrap()), "{options:?}");
    }

    let disc = GrayImage::from_fn(60, 40, |x, y| {
        Luma([if (x as f64 - 30.0).hypot(y as f64 - 20.0) < 15.5 { 0 } else { 255 }])
    });
    let square = on(255, [60, 40], &GrayImage::new(30, 20), 10, 10);
    [&sample, &disc, &square]
        .iter()
        .for_each(|clean| assert_eq!(remedies(&scan(clean), &ImportOptions::default()), []));

    let mut noisy = sample.clone();
    (0..9).for_each(|k| noisy[(2 + 3 * k, 2 + k % 2 * 10)].0[0] ^= 30 ^ 220);
    noisy[(8, 2)] = sample[(8, 2)];
    assert_eq!(remedies(&scan(&noisy), &ImportOptions::default()), [Remedy::Despeckle(2)]);
    assert!(is_the_corner(&scan(&noisy).picture(&ImportOptions { despeckle: 2, ..ImportOptions::default() }).unwrap()));
    let beyond = ImportOptions { crop: Some(Crop { corner: [30, 0], size: [3, 3] }), ..ImportOptions::default() };
    assert!(scan(&sample).picture(&beyond).unwrap_err().to_string().contains("beyond the 32 × 16 pixels"));
}
