//! An open `/dev/video` node: its modes and controls.

use std::io;
use std::path::PathBuf;

use v4l::format::{Colorspace, Quantization};
use v4l::frameinterval::FrameIntervalEnum;
use v4l::framesize::{FrameSize, FrameSizeEnum};
use v4l::v4l_sys::{
    V4L2_CAP_VIDEO_CAPTURE, V4L2_CAP_VIDEO_CAPTURE_MPLANE, V4L2_CAP_VIDEO_M2M, V4L2_CAP_VIDEO_M2M_MPLANE,
    v4l2_ycbcr_encoding_V4L2_YCBCR_ENC_709 as ENCODING_709,
};
use v4l::video::Capture;
use v4l::video::capture::Parameters;
use v4l::{Device, Format, FourCC, Fraction};

use super::ioctl;
use crate::control::{Command, Control, Setting};
use crate::error::Fault;
use crate::mode::{Mode, PixelFormat, Range};
use crate::offers::{CODES, Offers};
use crate::pixels::{Layout, Matrix};
use crate::stream::Controls;

/// Taken for a node that does not tell its rate, as CSI receivers do not.
const ASSUMED_FPS: f64 = 30.0;

fn fourcc(format: PixelFormat) -> FourCC {
    CODES.iter().find(|known| known.0 == format).map(|known| FourCC::new(known.1)).unwrap_or_default()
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

    /// Codecs and scalers capture too, but only what they are fed.
    pub(crate) fn captures_video(&self) -> bool {
        let can = ioctl::capabilities(&self.0);
        can & (V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_VIDEO_CAPTURE_MPLANE) != 0
            && can & (V4L2_CAP_VIDEO_M2M | V4L2_CAP_VIDEO_M2M_MPLANE) == 0
    }

    /// The driver answers from the descriptors, so this does not disturb a camera that is in use.
    pub(crate) fn offers(&self) -> Result<Offers, Fault> {
        if ioctl::capabilities(&self.0) & V4L2_CAP_VIDEO_CAPTURE == 0 {
            return Err(Fault::Other(
                "has only V4L2's multi-planar interface; reach it by the GStreamer profile".into(),
            ));
        }
        let mut offers = Offers::default();
        for code in ioctl::formats(&self.0).into_iter().map(FourCC::from) {
            for (width, height) in self.sizes(code) {
                self.rates(code, width, height).into_iter().for_each(|fps| offers.add(&code.repr, width, height, fps));
            }
        }
        Ok(offers)
    }

    fn sizes(&self, code: FourCC) -> Vec<(u32, u32)> {
        let present = ioctl::present_size(&self.0);
        let size = |offer: FrameSize| match offer.size {
            FrameSizeEnum::Discrete(size) => (size.width, size.height),
            // Such a range is often the receiver's, while the sensor behind it has one size: that which is set.
            FrameSizeEnum::Stepwise(range) => present.unwrap_or((range.max_width, range.max_height)),
        };
        let listed: Vec<_> = self.0.enum_framesizes(code).unwrap_or_default().into_iter().map(size).collect();
        if listed.is_empty() { present.into_iter().collect() } else { listed }
    }

    fn rates(&self, code: FourCC, width: u32, height: u32) -> Vec<f64> {
        let fps = |interval: Fraction| f64::from(interval.denominator) / f64::from(interval.numerator);
        let mut rates = Vec::new();
        for offer in self.0.enum_frameintervals(code, width, height).unwrap_or_default() {
            match offer.interval {
                FrameIntervalEnum::Discrete(interval) => rates.push(fps(interval)),
                FrameIntervalEnum::Stepwise(range) => {
                    let (slowest, fastest) = (fps(range.max), fps(range.min));
                    let usual = [30.0, 15.0].into_iter().filter(|&rate| slowest < rate && rate < fastest);
                    rates.extend([fastest].into_iter().chain(usual).chain([slowest]));
                }
            }
        }
        rates.retain(|rate| rate.is_normal());
        if rates.is_empty() { vec![ASSUMED_FPS] } else { rates }
    }

    pub(crate) fn set_mode(&self, mode: Mode) -> Result<Layout, Fault> {
        let (granted, encoding) =
            ioctl::set_format(&self.0, Format::new(mode.width, mode.height, fourcc(mode.format)))?;
        if (granted.width, granted.height, FourCC::from(granted.pixelformat))
            != (mode.width, mode.height, fourcc(mode.format))
        {
            return Err(Fault::Other(format!("refuses the mode {mode}; choose another in its profile")));
        }
        match self.0.set_params(&Parameters::new(Fraction::new(1000, (mode.fps * 1000.0).round() as u32))) {
            // The node has no say in its rate.
            Err(error) if matches!(error.raw_os_error(), Some(libc::ENOTTY | libc::EINVAL)) => {}
            outcome => drop(outcome?),
        }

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
