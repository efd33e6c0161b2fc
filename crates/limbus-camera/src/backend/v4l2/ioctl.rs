//! The ioctls that the v4l crate lacks, or wraps with a panic on unexpected answers.

use std::{io, mem};

use v4l::Device;
use v4l::v4l_sys::{
    V4L2_CTRL_FLAG_DISABLED, v4l2_capability, v4l2_control, v4l2_fmtdesc, v4l2_format, v4l2_pix_format, v4l2_queryctrl,
};
use v4l::v4l2::vidioc::{
    _IOC_TYPE, VIDIOC_ENUM_FMT, VIDIOC_G_CTRL, VIDIOC_G_FMT, VIDIOC_QUERYCAP, VIDIOC_QUERYCTRL, VIDIOC_S_CTRL,
    VIDIOC_S_FMT,
};

use crate::control::{Command, Setting};

/// # Safety
/// `T` must be the structure that `request` takes, and any pointer in it must be valid for the call.
unsafe fn call<T>(device: &Device, request: _IOC_TYPE, mut argument: T) -> io::Result<T> {
    // SAFETY: the descriptor is open for as long as `device` lives, and the caller vouches for the argument.
    unsafe { v4l::v4l2::ioctl(device.handle().fd(), request, (&raw mut argument).cast()) }?;
    Ok(argument)
}

/// The v4l crate leaves its descriptor open in child processes, which have no business with the camera.
pub(super) fn close_on_exec(device: &Device) {
    // SAFETY: the descriptor is open for as long as `device` lives, and this request takes an integer.
    unsafe { libc::fcntl(device.handle().fd(), libc::F_SETFD, libc::FD_CLOEXEC) };
}

/// The `V4L2_CAP_` flags of this one node.
pub(super) fn capabilities(device: &Device) -> u32 {
    // SAFETY: the request takes this structure, which holds only integers.
    let answer = unsafe { call::<v4l2_capability>(device, VIDIOC_QUERYCAP, mem::zeroed()) };
    answer.map_or(0, |answer| answer.device_caps)
}

/// The four-letter codes of the formats that it captures in.
pub(super) fn formats(device: &Device) -> Vec<u32> {
    const MOST_FORMATS: u32 = 256;
    let type_ = v4l::buffer::Type::VideoCapture as u32;
    // SAFETY: the request takes this structure, which holds only integers.
    let describe =
        |index| unsafe { call(device, VIDIOC_ENUM_FMT, v4l2_fmtdesc { index, type_, ..mem::zeroed() }) }.ok();
    (0..MOST_FORMATS).map_while(describe).map(|format| format.pixelformat).collect()
}

/// The width and height that it is set to.
pub(super) fn present_size(device: &Device) -> Option<(u32, u32)> {
    // SAFETY: the request takes this structure, for which zeros are valid. For video capture the union holds `pix`,
    // which is all integers.
    unsafe {
        let format = v4l2_format { type_: v4l::buffer::Type::VideoCapture as u32, ..mem::zeroed() };
        let present = call(device, VIDIOC_G_FMT, format).ok()?.fmt.pix;
        Some((present.width, present.height))
    }
}

/// Returns what the driver made of the wish, and its Y'CbCr encoding.
pub(super) fn set_format(device: &Device, wish: v4l::Format) -> io::Result<(v4l2_pix_format, u32)> {
    // SAFETY: the request takes this structure, for which zeros are valid. For video capture the union holds `pix`,
    // which is all integers.
    unsafe {
        let mut format = v4l2_format { type_: v4l::buffer::Type::VideoCapture as u32, ..mem::zeroed() };
        format.fmt.pix = wish.into();
        let granted = call(device, VIDIOC_S_FMT, format)?.fmt.pix;
        Ok((granted, granted.__bindgen_anon_1.ycbcr_enc))
    }
}

/// Asks about this one control only.
pub(super) fn control(device: &Device, id: u32) -> Option<Setting> {
    // SAFETY: the request takes this structure, which holds only integers.
    let limits = unsafe { call(device, VIDIOC_QUERYCTRL, v4l2_queryctrl { id, ..mem::zeroed() }) }.ok()?;
    // SAFETY: as above.
    let value = unsafe { call(device, VIDIOC_G_CTRL, v4l2_control { id, value: 0 }) }.ok()?.value;
    let setting =
        Setting { value, min: limits.minimum, max: limits.maximum, step: limits.step, default: limits.default_value };
    (limits.flags & V4L2_CTRL_FLAG_DISABLED == 0).then_some(setting)
}

pub(super) fn set_control(device: &Device, id: u32, value: i32) -> io::Result<()> {
    // SAFETY: the request takes this structure, which holds only integers.
    unsafe { call(device, VIDIOC_S_CTRL, v4l2_control { id, value }) }.map(drop)
}

/// Writes to an extension unit through uvcvideo. A plain USB transfer fails while that driver is bound.
pub(super) fn send(device: &Device, command: &Command) -> io::Result<()> {
    /// `struct uvc_xu_control_query`.
    #[repr(C)]
    struct Query {
        unit: u8,
        selector: u8,
        request: u8,
        size: u16,
        data: *mut u8,
    }
    const UVCIOC_CTRL_QUERY: _IOC_TYPE = libc::_IOWR::<Query>(b'u' as u32, 0x21) as _IOC_TYPE;
    const SET_CUR: u8 = 0x01;
    let mut data = command.data.clone();
    let size = u16::try_from(data.len()).map_err(|_| io::ErrorKind::InvalidInput)?;
    let query =
        Query { unit: command.unit, selector: command.selector, request: SET_CUR, size, data: data.as_mut_ptr() };
    // SAFETY: the request takes this structure, and `data` holds `size` bytes until the call returns.
    unsafe { call(device, UVCIOC_CTRL_QUERY, query) }.map(drop)
}
