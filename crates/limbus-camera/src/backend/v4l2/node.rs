//! An open `/dev/video` node: its modes and controls.

use std::io;
use std::path::PathBuf;

use v4l::format::{Colorspace, Quantization};
use v4l::frameinterval::FrameIntervalEnum;
use v4l::framesize::FrameSizeEnum;
use v4l::v4l_sys::v4l2_ycbcr_encoding_V4L2_YCBCR_ENC_709 as ENCODING_709;
use v4l::video::Capture;
use v4l::video::capture::Parameters;
use v4l::{Device, Format, FourCC, Fraction};

use super::ioctl;
use crate::backend::Controls;
use crate::control::{Command, Control, Setting};
use crate::error::Fault;
use crate::pixels::{Layout, Matrix, Range};
use crate::{Mode, PixelFormat};

const FORMATS: [PixelFormat; 6] =
    [PixelFormat::Grey, PixelFormat::Y10, PixelFormat::Y16, PixelFormat::Yuyv, PixelFormat::Nv12, PixelFormat::Mjpeg];

fn fourcc(format: PixelFormat) -> FourCC {
    FourCC::new(match format {
        PixelFormat::Grey => b"GREY",
        PixelFormat::Y10 => b"Y10 ",
        PixelFormat::Y16 => b"Y16 ",
        PixelFormat::Yuyv => b"YUYV",
        PixelFormat::Nv12 => b"NV12",
        PixelFormat::Mjpeg => b"MJPG",
    })
}

pub(crate) struct Node(pub(super) Device);

impl Node {
    pub(crate) fn path(number: u32) -> PathBuf {
        format!("/dev/video{number}").into()
    }

    pub(crate) fn open(number: u32) -> Result<Self, Fault> {
        let path = Self::path(number);
        Device::with_path(&path).inspect(ioctl::close_on_exec).map(Self).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => {
                Fault::Other(format!("has no {}; in a container, pass that device in", path.display()))
            }
            _ => error.into(),
        })
    }

    pub(crate) fn captures_video(&self) -> bool {
        ioctl::captures_video(&self.0)
    }

    /// The driver answers from the descriptors, so this does not disturb a camera that is in use.
    pub(crate) fn modes(&self) -> Vec<Mode> {
        let fps = |interval: Fraction| f64::from(interval.denominator) / f64::from(interval.numerator);
        let mut modes = Vec::new();
        for format in FORMATS {
            for size in self.0.enum_framesizes(fourcc(format)).unwrap_or_default() {
                let (width, height) = match size.size {
                    FrameSizeEnum::Discrete(size) => (size.width, size.height),
                    FrameSizeEnum::Stepwise(sizes) => (sizes.max_width, sizes.max_height),
                };
                for offer in self.0.enum_frameintervals(fourcc(format), width, height).unwrap_or_default() {
                    let rates = match offer.interval {
                        FrameIntervalEnum::Discrete(interval) => vec![fps(interval)],
                        FrameIntervalEnum::Stepwise(range) => {
                            let (slowest, fastest) = (fps(range.max), fps(range.min));
                            let usual = [30.0, 15.0].into_iter().filter(|&rate| slowest < rate && rate < fastest);
                            [fastest].into_iter().chain(usual).chain([slowest]).collect()
                        }
                    };
                    modes.extend(rates.into_iter().map(|fps| Mode { format, width, height, fps }));
                }
            }
        }
        modes.retain(|mode| mode.is_usable());
        modes.dedup();
        modes
    }

    pub(crate) fn set_mode(&self, mode: Mode) -> Result<Layout, Fault> {
        let (granted, encoding) =
            ioctl::set_format(&self.0, Format::new(mode.width, mode.height, fourcc(mode.format)))?;
        if (granted.width, granted.height, FourCC::from(granted.pixelformat))
            != (mode.width, mode.height, fourcc(mode.format))
        {
            return Err(Fault::Other(format!("refuses the mode {mode}; choose another in its profile")));
        }
        self.0.set_params(&Parameters::new(Fraction::new(1000, (mode.fps * 1000.0).round() as u32)))?;

        let mut layout = Layout::packed(mode.format, mode.width, mode.height);
        layout.stride = layout.stride.max(granted.bytesperline as usize);
        match Quantization::try_from(granted.quantization) {
            Ok(Quantization::FullRange) => layout.range = Range::Full,
            Ok(Quantization::LimitedRange) => layout.range = Range::Limited,
            _ if granted.colorspace == Colorspace::JPEG as u32 => layout.range = Range::Full,
            _ => {}
        }
        if encoding == ENCODING_709 || (encoding == 0 && granted.colorspace == Colorspace::Rec709 as u32) {
            layout.matrix = Matrix::Bt709;
        }
        Ok(layout)
    }

    pub(crate) fn send(&self, command: &Command) -> Result<(), Fault> {
        ioctl::send(&self.0, command).map_err(control_fault)
    }
}

impl Controls for Node {
    fn get(&mut self, control: Control) -> Option<Setting> {
        ioctl::control(&self.0, control.v4l2_id())
    }

    fn set(&mut self, control: Control, value: i32) -> Result<(), Fault> {
        ioctl::set_control(&self.0, control.v4l2_id(), value).map_err(control_fault)
    }
}

/// From a control, "permission denied" and "busy" speak of the camera's state, not of the user or another program.
fn control_fault(error: io::Error) -> Fault {
    let text = error.to_string();
    Some(Fault::from(error)).filter(|fault| *fault == Fault::Unplugged).unwrap_or_else(|| Fault::failed(text))
}
