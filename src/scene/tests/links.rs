use std::io::Write;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use flate2::write::ZlibEncoder;
use proptest::prelude::*;

use super::{SAMPLE, scene, seeded};
use crate::scene::{Address, BuiltIn, Scene, Target};

const LINK: &str = include_str!("../../../tests/samples/link-1.txt");

fn link_to(text: &[u8]) -> String {
    let mut encoder = ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text).unwrap();
    format!("index.html#data=1.{}", URL_SAFE_NO_PAD.encode(encoder.finish().unwrap()))
}

fn error_message(link: &str) -> String {
    Scene::open(link, &[]).unwrap_err().to_string()
}

#[test]
fn a_link_of_format_1_opens() {
    let opened = Scene::open(LINK, &[]).unwrap();
    assert_eq!((opened.title(), opened.shapes.len(), opened.events.len()), ("Größe & more", 1, 1));
    assert_eq!(opened.domain.height, 0.5);
}

#[test]
fn every_scene_round_trips_through_its_link() {
    let picture = include_str!("../../../tests/samples/picture-1.toml");
    for text in BuiltIn::all().iter().map(|built_in| built_in.text).chain([SAMPLE, picture]) {
        let mut original = scene(text);
        original.title.push_str(" #&=\n\"");
        let fragment = original.to_fragment();
        assert!(
            fragment.starts_with("data=1.") && (original.shapes.len() > 5 || text == picture || fragment.len() < 1500)
        );
        assert_eq!(Scene::open(format!("https://example.org/a b/#{fragment}"), &[]).unwrap(), original);
    }
}

#[test]
fn the_link_to_a_built_in_scene_is_its_name() {
    for built_in in BuiltIn::all() {
        assert_eq!(scene(built_in.text).to_fragment(), format!("scene={}", built_in.name));
    }
    let address = Address::of("#Embed&Scene=Wormhole").unwrap().unwrap();
    assert_eq!(address, Address { target: Target::BuiltIn(BuiltIn::find("wormhole").unwrap()), is_embedded: true });
    assert!(error_message("#scene=wormhol").contains("did you mean wormhole?"));
}

#[test]
fn a_link_tolerates_line_breaks_and_punctuation() {
    let (start, end) = LINK.trim().split_at(70);
    for text in [format!("{start}\r\n{end}"), format!(" <{start}{end}>."), format!("See ({start}{end})")] {
        assert_eq!(Scene::open(text, &[]).unwrap(), Scene::open(LINK, &[]).unwrap());
    }
}

#[test]
fn a_link_may_be_padded_or_escaped() {
    let (link, expected) = (LINK.trim(), Scene::open(LINK, &[]).unwrap());
    let (start, data) = link.split_once("#data=").unwrap();
    let escaped: String = data.bytes().map(|byte| format!("%{byte:02x}")).collect();
    for text in [
        format!("{link}=="),
        format!("{link}=&embed"),
        format!("{link}%3D%3D%26embed%29"),
        format!("{start}%23data%3D{escaped}"),
        format!("{start}#data={}", data.replace('-', "+").replace('_', "%2F")),
        format!("{start}#data={}%0D%0A{}", &data[..9], &data[9..]),
    ] {
        assert_eq!(Scene::open(text, &[]).unwrap(), expected);
    }
    assert_eq!(Scene::open("#scene=pore%2Dthroat", &[]).unwrap(), Scene::open("pore-throat", &[]).unwrap());
}

#[test]
fn a_link_that_is_cut_anywhere_is_refused() {
    let link = LINK.trim();
    for length in link.find("data=").unwrap() + 5..link.len() {
        assert!(error_message(&link[..length]).starts_with("the link: it is damaged or cut short"), "{length}");
    }
    assert!(error_message(&link.replace("data=1", "data=2")).contains("use a newer Dripstone"));
}

#[test]
fn a_link_can_name_no_file() {
    let shape = format!("{{ kind = \"image\", path = '{}/assets/icon.png' }}", env!("CARGO_MANIFEST_DIR"));
    for text in [format!("shape = [{shape}]"), format!("event = [{{ time = 0.1, shape = {shape} }}]")] {
        scene(&text);
        assert!(error_message(&link_to(text.as_bytes())).contains("a link may not name a file"));
    }
}

#[test]
fn the_limits_of_a_scene_apply_to_a_link() {
    assert!(error_message(&link_to(&vec![b' '; 100 << 20])).contains("larger than the limit of 16 MiB"));
    let discs = "[[shape]]\nkind = \"disc\"\ncenter = [0, 0]\nradius = 1\n".repeat(20_001);
    assert!(error_message(&link_to(discs.as_bytes())).contains("the limit is 20000"));
}

#[test]
fn files_and_scenes_with_a_hash_are_not_links() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run#scene=2.toml");
    std::fs::write(&path, SAMPLE).unwrap();
    assert_eq!(Scene::open(&path, &[]).unwrap(), scene(SAMPLE));
    let texts = ["# scene = mine\ntitle = \"a\"", "title = \"a\"\n#data=1", "#embed\ntitle = \"a\"", "scan#2.png"];
    for text in BuiltIn::all().iter().map(|built_in| built_in.text).chain(texts) {
        assert_eq!(Address::of(text), None, "{text}");
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn fuzz_any_escapes_in_a_link_are_read_or_refused(data in "[%0-9a-fé=+]{0,12}") {
        let opened = Scene::open(format!("#data=1.{data}"), &[]);
        prop_assert!(opened.is_err());
    }

    #[test]
    fn fuzz_a_changed_link_is_refused_or_means_the_same(place in 32..LINK.trim().len(), letter in any::<char>()) {
        let changed = format!("{}{letter}{}", &LINK[..place], &LINK[place + 1..]);
        if let Ok(opened) = Scene::open(&changed, &[]) {
            prop_assert_eq!(opened, Scene::open(LINK, &[]).unwrap());
        }
    }
}
