//! The size of a pixel as a file states it, and whether that size belongs to the sample.

pub(super) const INCH: f64 = 0.0254;

/// Screens and plotting programs write a whole number of up to this many dots per inch, whatever the picture shows.
const SCREEN_DPI: f64 = 200.0;

/// The higher resolutions that cameras and graphics programs write for printing.
const PRINT_DPI: [f64; 12] = [220.0, 240.0, 250.0, 288.0, 300.0, 330.0, 350.0, 360.0, 400.0, 450.0, 500.0, 600.0];

/// A resolution that is stored in whole pixels per metre differs from the intended dpi by less than this.
const DPI_ROUNDING: f64 = 0.02;

/// The width and height of a pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pitch {
    /// In metres, unless the source has no unit.
    pub sides: [f64; 2],
    pub(super) source: Source,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Source {
    /// Metadata that exist to give the size of the sample, with their name.
    Calibration(&'static str),
    /// The resolution of a TIFF or PNG file. Instruments use it for the size of the sample, and others for printing.
    Resolution,
    /// A resolution that is a usual setting for a screen or a printer.
    PrintSetting,
    /// A resolution without a unit. It gives only the ratio of the sides.
    Ratio,
}

impl Pitch {
    /// Returns `None` if the sides cannot be those of a pixel.
    pub(super) fn new(sides: [f64; 2], source: Source) -> Option<Self> {
        let is_sane =
            sides.iter().all(|side| (1e-15..1e6).contains(side)) && (0.01..=100.0).contains(&(sides[0] / sides[1]));
        is_sane.then_some(Self { sides, source })
    }

    /// `densities` is the number of pixels per unit length along each axis, and `unit` is that length in metres, if
    /// known.
    pub(super) fn of_resolution(densities: [f64; 2], unit: Option<f64>) -> Option<Self> {
        let sides = densities.map(|density| unit.unwrap_or(1.0) / density);
        let (exact, dpi) = (INCH / sides[0], (INCH / sides[0]).round());
        let is_usual =
            (exact - dpi).abs() < DPI_ROUNDING && ((1.0..=SCREEN_DPI).contains(&dpi) || PRINT_DPI.contains(&dpi));
        // 5 pixels per millimetre happen to be exactly 127 dpi.
        let is_metric = unit != Some(INCH) && (1e-3 / sides[0] - 5.0).abs() < 1e-9;
        let source = match unit {
            None => Source::Ratio,
            Some(_) if is_usual && !is_metric => Source::PrintSetting,
            Some(_) => Source::Resolution,
        };
        Self::new(sides, source)
    }

    /// Whether the sides are those of a pixel on the sample, in metres.
    pub(super) fn is_physical(self) -> bool {
        matches!(self.source, Source::Calibration(_) | Source::Resolution)
    }
}
