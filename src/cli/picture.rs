//! The flags that say how a picture is read.

use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, value_parser};
use strum::VariantNames;

use crate::input::SceneError;
use crate::picture::{Crop, ImportOptions, NumberType, Raw, Remark, Remedy, Scan, Shade};
use crate::scene::{Scene, length};

#[derive(Debug, Args, Default, PartialEq)]
#[command(next_help_heading = "With a picture")]
pub(super) struct PictureFlags {
    /// The shade that is solid [default: dark; in a labelled picture, all labels except the lowest]
    #[arg(long, value_parser = one_of::<Shade>(), value_name = "SHADE", ignore_case = true)]
    solid: Option<Shade>,
    /// The threshold between dark and light, from 0 (the darkest shade) to 1 (the lightest) [default: automatic]
    #[arg(long, value_name = "FRACTION", value_parser = fraction)]
    threshold: Option<f64>,
    /// The label of the pore space in a labelled picture; all other labels are solid
    #[arg(long, value_name = "LABEL", conflicts_with_all = ["solid", "threshold"], allow_negative_numbers = true)]
    pore: Option<f64>,
    /// The label of inert solid, which never reacts, such as glass or quartz
    #[arg(long, value_name = "LABEL", allow_negative_numbers = true)]
    inert: Option<f64>,
    /// The width of a pixel, such as 2.5um [default: from the file, if it states a physical size]
    #[arg(long, value_name = "LENGTH", value_parser = length)]
    pixel: Option<f64>,
    /// The gap of a thin (Hele-Shaw) cell, such as 20um
    #[arg(long, value_name = "LENGTH")]
    pub depth: Option<String>,
    /// The slice of a stack, counted from 1; measure also accepts all [default: 1]
    #[arg(long, value_name = "N", value_parser = page)]
    pub page: Option<Page>,
    /// The channel of an ImageJ hyperstack or OME-TIFF, counted from 1 [default: 1]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    channel: Option<u32>,
    /// Use only this part, in pixels from the top left
    #[arg(long, value_name = "X,Y,W,H", value_parser = crop)]
    crop: Option<Crop>,
    /// Remove islands of solid or fluid of up to N pixels
    #[arg(long, value_name = "N", value_parser = value_parser!(u32))]
    despeckle: Option<u32>,
    /// The width, height and number of slices of a raw file without a header
    #[arg(long, value_name = "W,H[,N]", value_parser = shape)]
    shape: Option<Raw>,
    /// The raw file's data type, such as uint8, int16, float32, or >u2 for big-endian [default: guessed]
    #[arg(long = "type", value_name = "TYPE", value_parser = number_type, requires = "shape")]
    number: Option<NumberType>,
    /// Add clear fluid at the inlet and the outlet
    #[arg(long)]
    pub margins: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Page {
    /// Counted from 0.
    One(usize),
    All,
}

/// The scene of one slice of a picture, with its notes and warnings and the number of slices in the file.
pub(super) struct Slice {
    pub scene: Scene,
    pub remarks: Vec<String>,
    pub pages: usize,
}

impl PictureFlags {
    /// Whether any flag is given that applies only to a picture.
    pub fn need_a_picture(&self) -> bool {
        *self != Self { depth: self.depth.clone(), ..Self::default() }
    }

    pub fn is_raw(&self) -> bool {
        self.shape.is_some()
    }

    pub fn slice(&self, path: &Path, page: usize, has_margins: bool) -> Result<Slice, SceneError> {
        let channel = self.channel.map_or(0, |channel| channel as usize - 1);
        let scan = Scan::load_channel(path, page, channel, self.shape.map(|raw| Raw { number: self.number, ..raw }))?;
        let Self { crop, pore, inert, solid, threshold, pixel, .. } = *self;
        let import_options = ImportOptions {
            crop,
            pore,
            inert,
            solid,
            threshold,
            pixel,
            despeckle: self.despeckle.unwrap_or(0) as usize,
        };
        let picture = scan.picture(&import_options).map_err(|error| error.within(path.display()))?;
        if picture.shades.pixel.is_none()
            && self.depth.as_deref().is_some_and(|depth| depth.trim().parse::<f64>().is_err())
        {
            return Err(
                SceneError::new("a depth with a unit needs the size of a pixel", "give --pixel too").within("--depth")
            );
        }
        let remarks = scan.remarks(&import_options, &picture).into_iter().map(with_flag).collect();
        Ok(Slice { scene: Scene::from_picture(Arc::new(picture), has_margins), remarks, pages: scan.pages })
    }
}

fn with_flag(Remark { text, is_warning, remedy }: Remark) -> String {
    let advice = remedy.map(|remedy| match remedy {
        Remedy::Page => "; --page N chooses another".into(),
        Remedy::Channel => "; --channel N chooses another".into(),
        Remedy::Pore => "; --pore LABEL says which is pore".into(),
        Remedy::Pixel => "; --pixel LENGTH sets the size".into(),
        Remedy::NumberType => "; --type TYPE chooses another".into(),
        Remedy::Solid(shade) => format!("; --solid {} swaps them", <&str>::from(shade)),
        Remedy::Threshold(threshold) => format!("; --threshold {threshold} is the other choice"),
        Remedy::Crop(crop) => format!("; --crop {crop} leaves that out"),
        Remedy::Despeckle(most) => format!("; --despeckle {most} removes them"),
    });
    format!("{}: {text}{}", if is_warning { "warning" } else { "note" }, advice.unwrap_or_default())
}

/// A parser for the name of an enum variant.
pub(super) fn one_of<T>() -> impl TypedValueParser<Value = T>
where
    T: VariantNames + FromStr<Err = strum::ParseError> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(T::VARIANTS).try_map(|name| name.to_lowercase().parse::<T>())
}

fn fraction(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|fraction| (0.0..=1.0).contains(fraction)).ok_or("give a number from 0 to 1, as in 0.4")
}

fn page(text: &str) -> Result<Page, &'static str> {
    let one = text.trim().parse::<usize>().ok().and_then(|page| page.checked_sub(1)).map(Page::One);
    one.or(text.eq_ignore_ascii_case("all").then_some(Page::All)).ok_or("give a number of 1 or more, or all")
}

fn counts(text: &str) -> Vec<usize> {
    text.split([',', 'x', 'X', '×']).map(|count| count.trim().parse().ok()).collect::<Option<_>>().unwrap_or_default()
}

fn crop(text: &str) -> Result<Crop, &'static str> {
    let [x, y, width, height] = counts(text)[..] else { return Err("give four whole numbers, as in 10,10,400,300") };
    Ok(Crop { corner: [x, y], size: [width, height] })
}

fn shape(text: &str) -> Result<Raw, &'static str> {
    match counts(text)[..] {
        [width, height, ref pages @ ..] if pages.len() < 2 => {
            Ok(Raw { size: [width, height], pages: pages.first().copied(), number: None })
        }
        _ => Err("give the width, the height and optionally the number of slices, as in 400,400,200"),
    }
}

fn number_type(text: &str) -> Result<NumberType, &'static str> {
    NumberType::named(text).ok_or("give a type such as uint8, uint16, int16, float32 or >u2")
}
