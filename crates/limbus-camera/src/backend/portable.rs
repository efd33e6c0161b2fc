//! The back end built on nokhwa. Only its raw bytes are used: its decoders assume a range, and panic on bad JPEG.

use nokhwa::utils::{
    CameraFormat, CameraIndex, ControlValueDescription, ControlValueSetter, FrameFormat, KnownCameraControl,
    RequestedFormat, RequestedFormatType,
};

use super::leftovers::Leftovers;
#[cfg(target_os = "linux")]
use super::v4l2::Node;
use crate::control::{Command, Control, Setting};
use crate::error::Fault;
use crate::jpeg;
use crate::mode::{Mode, PixelFormat};
use crate::pixels::Layout;
use crate::stream::{Controls, Read, Stream};

const LINUX: bool = cfg!(target_os = "linux");

pub(crate) const FORMATS: [(PixelFormat, FrameFormat); 4] = [
    (PixelFormat::Yuyv, FrameFormat::YUYV),
    (PixelFormat::Nv12, FrameFormat::NV12),
    (PixelFormat::Mjpeg, FrameFormat::MJPEG),
    (PixelFormat::Grey, FrameFormat::GRAY),
];

/// nokhwa knows only whole frame rates, and on Linux asks for gray by a name that no driver has.
pub(super) fn format_of(mode: Mode) -> Option<CameraFormat> {
    let (_, format) = FORMATS.into_iter().find(|&(ours, _)| ours == mode.format)?;
    let works = mode.fps.fract() == 0.0 && !(LINUX && mode.format.is_gray());
    works.then(|| CameraFormat::new_from(mode.width, mode.height, format, mode.fps as u32))
}

pub(crate) struct Portable {
    camera: nokhwa::Camera,
    layout: Layout,
    leftovers: Leftovers,
    #[cfg(target_os = "linux")]
    node: Node,
}

impl Portable {
    pub(crate) fn open(number: u32, mode: Mode) -> Result<Self, Fault> {
        let format = format_of(mode).ok_or_else(|| Fault::failed(format!("nokhwa cannot deliver {mode}")))?;
        #[cfg(target_os = "linux")]
        let (layout, node) = {
            // nokhwa will not open a camera that was left in a mode it does not know, and never tells the stride.
            // The driver lets only one handle own the camera, so the one that sets the mode is closed again.
            let layout = Node::open(number)?.set_mode(mode)?;
            (layout, Node::open(number)?)
        };
        #[cfg(not(target_os = "linux"))]
        let layout = Layout::packed(mode.format, mode.width, mode.height);
        let wanted = [format.format()];
        let request = RequestedFormat::with_formats(RequestedFormatType::Exact(format), &wanted);
        let mut camera = nokhwa::Camera::new(CameraIndex::Index(number), request)?;
        camera.open_stream()?;
        Ok(Self {
            camera,
            layout,
            leftovers: Leftovers::default(),
            #[cfg(target_os = "linux")]
            node,
        })
    }

    fn node(&mut self) -> Option<&mut dyn Controls> {
        #[cfg(target_os = "linux")]
        return Some(&mut self.node);
        #[cfg(not(target_os = "linux"))]
        None
    }
}

/// The exposure controls are missing: their units and meanings differ from system to system.
fn control_of(control: Control) -> Option<KnownCameraControl> {
    Some(match control {
        Control::Brightness => KnownCameraControl::Brightness,
        Control::Contrast => KnownCameraControl::Contrast,
        Control::Saturation => KnownCameraControl::Saturation,
        Control::Hue => KnownCameraControl::Hue,
        Control::Gamma => KnownCameraControl::Gamma,
        Control::Sharpness => KnownCameraControl::Sharpness,
        Control::WhiteBalanceTemperature => KnownCameraControl::WhiteBalance,
        Control::BacklightCompensation => KnownCameraControl::BacklightComp,
        Control::FocusAbsolute => KnownCameraControl::Focus,
        Control::ZoomAbsolute => KnownCameraControl::Zoom,
        _ => return None,
    })
}

/// On Linux, nokhwa's names lead to controls that UVC cameras lack, and setting one reads all the others. So there
/// the controls go through V4L2.
impl Controls for Portable {
    fn get(&mut self, control: Control) -> Option<Setting> {
        if let Some(node) = self.node() {
            return node.get(control);
        }
        match *self.camera.camera_control(control_of(control)?).ok()?.description() {
            ControlValueDescription::IntegerRange { min, max, value, step, default } => Some(Setting {
                value: value as i32,
                min: min as i32,
                max: max as i32,
                step: step as i32,
                default: default as i32,
            }),
            _ => None,
        }
    }

    fn set(&mut self, control: Control, value: i32) -> Result<(), Fault> {
        if let Some(node) = self.node() {
            return node.set(control, value);
        }
        let id = control_of(control).ok_or_else(|| Fault::failed("nokhwa has no such control"))?;
        Ok(self.camera.set_camera_control(id, ControlValueSetter::Integer(value.into()))?)
    }
}

impl Stream for Portable {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn read(&mut self) -> Result<Read, Fault> {
        let buffer = self.camera.frame_raw()?;
        let length = match self.layout.format {
            PixelFormat::Mjpeg => jpeg::complete_length(&buffer),
            _ => Some(self.layout.frame_bytes()),
        };
        let frame = length.and_then(|length| buffer.get(..length));
        // Only Linux hands out buffers that were used before.
        let frame = frame.filter(|frame| !(LINUX && self.leftovers.is_partial(frame))).map(<[u8]>::to_vec);
        Ok(Read { broken: frame.is_none().into(), frame })
    }

    #[cfg(target_os = "linux")]
    fn send(&mut self, command: &Command) -> Result<(), Fault> {
        self.node.send(command)
    }

    #[cfg(not(target_os = "linux"))]
    fn send(&mut self, _command: &Command) -> Result<(), Fault> {
        Err(Fault::failed("extension units can be reached only on Linux"))
    }
}
