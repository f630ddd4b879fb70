//! The metadata that ImageJ and OME-TIFF keep in the description of a file's first page.

use crate::picture::pitch::{INCH, Pitch, Source};

pub struct Description(pub String);

/// How the pages of a file are divided among its channels.
#[derive(Clone, Copy)]
pub struct Channels {
    pub count: usize,
    /// The number of consecutive pages that belong to one channel.
    run: usize,
}

impl Channels {
    /// The page that holds a channel of a slice. All three count from 0.
    pub fn page(self, slice: usize, channel: usize) -> usize {
        (slice / self.run * self.count + channel) * self.run + slice % self.run
    }
}

impl Description {
    pub fn imagej(&self, key: &str) -> Option<&str> {
        let value = self.0.strip_prefix("ImageJ")?.lines().find_map(|line| line.strip_prefix(key)?.strip_prefix('='));
        Some(value?.trim_matches(['\0', ' ']))
    }

    /// The value of the first attribute with this name in OME-XML.
    fn ome(&self, name: &str) -> Option<&str> {
        let xml = &self.0[self.0.find("OME")?..];
        xml.match_indices(name).filter(|(at, _)| xml[..*at].ends_with(char::is_whitespace)).find_map(|(at, _)| {
            let quoted = xml[at + name.len()..].trim_start().strip_prefix('=')?.trim_start();
            quoted.strip_prefix(['"', '\''])?.split(['"', '\'']).next()
        })
    }

    /// The channels of a file with this many pages. Points in time count as further slices.
    pub fn channels(&self, pages: usize) -> Channels {
        let imagej = || Some(Channels { count: self.imagej("channels")?.parse().ok()?, run: 1 });
        let ome = || {
            let number = |name: &str| self.ome(name)?.parse::<usize>().ok();
            let faster = self.ome("DimensionOrder")?.strip_prefix("XY")?.split('C').next()?;
            let run = faster.chars().try_fold(1, |run, axis| number(&format!("Size{axis}"))?.checked_mul(run))?;
            // The colours of an RGB picture share a page.
            Some(Channels { count: number("SizeC")?.checked_div(number("SamplesPerPixel").unwrap_or(1))?, run })
        };
        let fits = |channels: &Channels| {
            channels.count.checked_mul(channels.run).is_some_and(|cycle| cycle > 0 && pages.is_multiple_of(cycle))
        };
        imagej().or_else(ome).filter(fits).unwrap_or(Channels { count: 1, run: 1 })
    }

    /// The calibrated size of a pixel. ImageJ gives only the unit of `densities`, the pixels per unit length.
    pub fn pitch(&self, densities: Option<[f64; 2]>) -> Option<Pitch> {
        let ome_side = |axis: &str| {
            let unit = self.ome(&format!("PhysicalSize{axis}Unit")).unwrap_or("um");
            Some(self.ome(&format!("PhysicalSize{axis}"))?.parse::<f64>().ok()? * metres(unit)?)
        };
        if let Some(width) = ome_side("X") {
            return Pitch::new([width, ome_side("Y").unwrap_or(width)], Source::Calibration("OME metadata"));
        }
        let (across, [columns, rows]) = (metres(self.imagej("unit")?)?, densities?);
        if across == INCH {
            // ImageJ turns the dpi of any picture that it opens into a calibration in inches.
            return Pitch::of_resolution([columns, rows], Some(INCH));
        }
        let down = self.imagej("yunit").and_then(metres).unwrap_or(across);
        Pitch::new([across / columns, down / rows], Source::Calibration("ImageJ calibration"))
    }
}

/// The length of a unit. The micro sign may be escaped, or be in another encoding than UTF-8.
fn metres(unit: &str) -> Option<f64> {
    let micro_signs = ["µ", "μ", "\\u00b5", "\\u03bc", "&#181;", "&#xb5;", "\u{fffd}"];
    let unit = micro_signs.iter().fold(unit.to_lowercase(), |unit, sign| unit.replace(sign, "u"));
    Some(match unit.replace("metre", "meter").trim_end_matches('s') {
        "pm" => 1e-12,
        "å" | "\\u00c5" | "&#197;" | "angstrom" => 1e-10,
        "nm" | "nanometer" => 1e-9,
        "um" | "micron" | "micrometer" => 1e-6,
        "mm" | "millimeter" => 1e-3,
        "cm" | "centimeter" => 1e-2,
        "m" | "meter" => 1.0,
        "in" | "inch" => INCH,
        _ => return None,
    })
}
