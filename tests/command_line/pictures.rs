use image::{AnimationDecoder, GrayImage, Luma};

use crate::Folder;
use crate::run::SMALL;

#[test]
fn a_picture_runs_and_its_results_carry_it() {
    let folder = Folder::new();
    let path = folder.0.path().join("step.png");
    GrayImage::from_fn(8, 16, |_, y| Luma([if y < 12 { 255 } else { 0 }])).save(&path).unwrap();
    folder.refuse("render step.png --out step.png", "is the picture that is being run");
    let told = folder.succeed("run step.png --out out --steps 1 --solid light").err;
    assert!(told.contains("porosity 0.2500, a path from left to right") && told.contains("permeability"), "{told}");
    std::fs::remove_file(path).unwrap();
    folder.succeed("run out/scene.toml --out out --steps 2 --resume");
    assert!((folder.series("out")[2]["porosity"].parse::<f64>().unwrap() - 0.25).abs() < 0.005);
    folder.refuse("check out/scene.toml --margins", "not a picture");
}

#[test]
fn render_draws_the_end_or_the_run() {
    let folder = Folder::with("small.toml", SMALL);
    folder.succeed("render small.toml --out new/end.PNG --steps 1 --field P --bare --width 400");
    let image = image::open(folder.0.path().join("new/end.PNG")).unwrap().to_rgb8();
    assert_eq!(image.dimensions(), (400, 200));
    assert!(image[(200, 100)].0.iter().all(|&channel| channel > 170), "the grain is pale");

    folder.succeed("render small.toml --out run.gif --steps 11 --frames 4 --width 320");
    let file = std::io::Cursor::new(std::fs::read(folder.0.path().join("run.gif")).unwrap());
    let frames = image::codecs::gif::GifDecoder::new(file).unwrap().into_frames().collect_frames().unwrap();
    assert!(frames.len() == 4 && frames.windows(2).all(|pair| pair[0].buffer() != pair[1].buffer()));

    folder.refuse("render small.toml --out run.mp4 --steps 1", ".png");
    folder.refuse("render small.toml --out c.png --steps 1 --field c", "the scene has no c; choose one of speed");
    folder.refuse("render small.toml --out small.toml/end.png --steps 1", "cannot be written");
    assert_eq!(folder.list("."), ["new", "run.gif", "small.toml"]);
}
