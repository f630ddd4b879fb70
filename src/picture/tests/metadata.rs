//! Labels, pixel sizes, channels and thumbnails: what a file says about its numbers.

use super::unusual_files::raw_tiff;
use super::*;
use crate::picture::{Raw, Remedy, array, mask_file};

fn text(description: &str) -> Vec<u64> {
    description.bytes().map(u64::from).collect()
}

fn note(scan: &Scan, remedy: Remedy) -> String {
    let remarks = scan.remarks(&ImportOptions::default(), &scan.picture(&ImportOptions::default()).unwrap());
    remarks.into_iter().find(|remark| remark.remedy == Some(remedy)).unwrap().text
}

fn porosity(file: &[u8], pore: Option<f64>) -> f64 {
    decode(file).unwrap().picture(&ImportOptions { pore, ..ImportOptions::default() }).unwrap().porosity()
}

/// A stack whose page k has k + 1 dark rows. `tag` is written on the first page.
fn stack(pages: usize, tag: Tag, value: impl TiffValue + Copy) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut bytes).unwrap();
    for page in 0..pages {
        let mut image = encoder.new_image::<colortype::Gray8>(2, 16).unwrap();
        if page == 0 {
            image.encoder().write_tag(tag, value).unwrap();
        }
        image.write_data(&(0..32).map(|k| if k / 2 <= page { 0 } else { 255 }).collect::<Vec<u8>>()).unwrap();
    }
    bytes.into_inner()
}

fn page_of(scan: &Scan) -> usize {
    scan.values.iter().filter(|&&value| value == 0.0).count() / 2 - 1
}

#[test]
fn labels_are_the_stored_numbers_whatever_their_colours() {
    let labels: Vec<u8> = (0..512).map(|k| u8::from(is_dark(k)) << (k / 128 % 2)).collect();
    let colours = [[255, 0, 0], [79, 255, 130], [198, 118, 255], [0, 0, 0]];
    let palette: Vec<u64> = (0..768).map(|k| 256 * u64::from(colours[(k % 256).min(3)][k / 256])).collect();
    let white_is_zero = raw_tiff(false, std::slice::from_ref(&labels), &[(262, &[0])]);
    let coloured = raw_tiff(false, std::slice::from_ref(&labels), &[(262, &[3]), (320, &palette)]);
    assert_eq!([porosity(&white_is_zero, None), porosity(&coloured, None)], [0.875; 2]);
    assert_eq!(porosity(&white_is_zero, Some(255.0)), 0.875, "a shade that is no label is still found");

    let mut gif = Vec::new();
    let frame = gif::Frame::from_indexed_pixels(32, 16, labels, None);
    gif::Encoder::new(&mut gif, 32, 16, colours.as_flattened()).unwrap().write_frame(&frame).unwrap();
    for file in [white_is_zero, coloured, gif] {
        assert_eq!([0.0, 2.0].map(|pore| porosity(&file, Some(pore))), [0.875, 0.0625]);
    }
    let bits = (0..64).map(|byte| 255 * u8::from(is_dark(8 * byte))).collect();
    assert_eq!(porosity(&raw_tiff(false, &[bits], &[(258, &[1]), (262, &[0])]), Some(0.0)), 0.875);
}

#[test]
fn the_type_of_a_raw_file_is_guessed_from_its_content_and_named() {
    let of =
        |dark: &[u8], light: &[u8]| (0..512).flat_map(|k| if is_dark(k) { dark } else { light }).copied().collect();
    let files: [(&str, Vec<u8>); 6] = [
        ("uint32", of(&1u32.to_le_bytes(), &[0; 4])),
        ("int32", of(&(-1000i32).to_le_bytes(), &300i32.to_le_bytes())),
        ("float32", of(&(-0.5f32).to_le_bytes(), &2e-5f32.to_le_bytes())),
        ("float32", of(&1f32.to_le_bytes(), &[0; 4])),
        ("uint64", of(&2u64.to_le_bytes(), &1u64.to_le_bytes())),
        ("float64", of(&1e3f64.to_le_bytes(), &1e4f64.to_le_bytes())),
    ];
    for (name, bytes) in files {
        let scan = array::raw(&mut Cursor::new(bytes), Raw { size: [32, 16], pages: None, number: None }, 0).unwrap();
        assert!(note(&scan, Remedy::NumberType).ends_with(&format!(" {name}")), "{name}");
        assert_eq!(scan.picture(&ImportOptions::default()).unwrap().porosity(), 0.875, "{name}");
    }
}

#[test]
fn a_pixel_size_is_given_with_its_source() {
    let ome = |sizes: &str| format!("<OME><Image><Pixels SizeX=\"32\" {sizes}></Pixels></Image></OME>");
    for (density, unit, description, pixel, source) in [
        (
            1,
            1,
            ome("PhysicalSizeX=\"2.5\" PhysicalSizeY=\"5.0\""),
            Some(2.5e-6),
            "2.5 × 5 µm, according to the file's OME",
        ),
        (72, 2, ome("PhysicalSizeXUnit='nm' PhysicalSizeX='40'"), Some(4e-8), "OME"),
        (5, 1, "ImageJ=1.54\nunit=mm\n".into(), Some(2e-4), "ImageJ"),
        (2, 1, "ImageJ=1.54\nunit=\\u00B5m\n".into(), Some(5e-7), "ImageJ"),
        (50, 3, "--".into(), Some(2e-4), "resolution of 127 dpi"),
        (2540, 2, "--".into(), Some(1e-5), "resolution of 2540 dpi"),
        (300, 2, "--".into(), None, "300 dpi is a usual print"),
        (600, 2, "ImageJ=1.54\nunit=inch\n".into(), None, "600 dpi is a usual print"),
    ] {
        let tags: [(u16, &[u64]); 3] = [(282, &[density]), (296, &[unit]), (270, &text(&description))];
        let scan = decode(&raw_tiff(false, &[corner().into_bytes()], &tags)).unwrap();
        assert_eq!(scan.pixel().map(crate::input::rounded), pixel, "{description}");
        assert!(note(&scan, Remedy::Pixel).contains(source), "{}", note(&scan, Remedy::Pixel));
    }
}

#[test]
fn an_exported_mask_keeps_any_pixel_size() {
    let mask: Vec<bool> = (0..512).map(is_dark).collect();
    for pixel in [Some(5.345e-6), Some(0.0254 / 300.0), Some(3e-10), Some(7.0), None] {
        let found = picture(&mask_file([32, 16], &mask, pixel.map(|side| [side; 2])));
        assert!(found.shades.pixel == pixel && found.solid_pixels() == mask, "{pixel:?}");
    }
}

#[test]
fn channels_are_not_counted_as_slices() {
    let ome =
        |order: &str| format!("<OME><Pixels DimensionOrder=\"{order}\" SizeC=\"2\" SizeZ=\"3\" SizeT=\"1\"/></OME>");
    for (description, pages) in [
        ("ImageJ=1.54\nimages=6\nchannels=2\nslices=3\n".to_owned(), [2, 3]),
        (ome("XYCZT"), [2, 3]),
        (ome("XYZCT"), [1, 4]),
    ] {
        let file = stack(6, Tag::ImageDescription, description.as_str());
        let read = |slice, channel| crate::picture::decode::decode(&mut Cursor::new(&file), slice, channel);
        let scans = [0, 1].map(|channel| read(1, channel).unwrap());
        assert_eq!((scans[0].pages, scans.each_ref().map(page_of)), (3, pages), "{description}");
        assert_eq!(note(&scans[1], Remedy::Channel), "this is channel 2 of 2");
        assert!(read(3, 0).is_err() && read(0, 2).is_err());
    }
}

#[test]
fn a_thumbnail_is_read_only_if_the_file_has_nothing_else() {
    for (pages, expected) in [(3, (1, 2)), (1, (0, 1))] {
        let scan = decode(&stack(pages, Tag::NewSubfileType, 1u32)).unwrap();
        assert_eq!((page_of(&scan), scan.pages), expected);
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_description_leaves_every_slice_readable(
        imagej in "ImageJ=1\n(channels=[0-7]\n|unit=[umn]{1,2}\n){0,3}",
        ome in "<OME DimensionOrder='XY[CZT]{0,3}' ((Size[CZT]|SamplesPerPixel|PhysicalSize[XY])='-?[0-4]'? ){0,8}",
        is_ome: bool,
    ) {
        let description = if is_ome { ome } else { imagej };
        let file = stack(6, Tag::ImageDescription, description.as_str());
        let first = decode(&file).unwrap();
        let last = crate::picture::decode::decode(&mut Cursor::new(&file), first.pages - 1, first.channels - 1).unwrap();
        prop_assert!(first.pages * first.channels == 6 && page_of(&last) == 5);
        prop_assert!(first.pixel().is_none_or(|pixel| pixel > 0.0));
    }
}

#[test]
fn a_slice_that_lacks_the_label_0_gets_a_warning() {
    let slice = |lowest: u8| (0..512).map(|k| if is_dark(k) { lowest } else { 2 }).collect::<Vec<u8>>();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("stack.tif");
    let mut encoder = ::tiff::encoder::TiffEncoder::new(std::fs::File::create(&path).unwrap()).unwrap();
    for lowest in [0, 1] {
        encoder.write_image::<::tiff::encoder::colortype::Gray8>(32, 16, &slice(lowest)).unwrap();
    }
    let warns = |page: usize| {
        let (scan, options) = (crate::picture::Scan::load(&path, page, None).unwrap(), Default::default());
        let remarks = scan.remarks(&options, &scan.picture(&options).unwrap());
        remarks.iter().any(|remark| remark.is_warning && remark.text.contains("lower label"))
    };
    assert_eq!([warns(0), warns(1)], [false, true]);
}
