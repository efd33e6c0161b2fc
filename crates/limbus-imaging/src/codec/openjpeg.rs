//! The calls into OpenJPEG, on streams in memory.

use std::ffi::{CStr, c_char, c_void};
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::marker::PhantomData;
use std::ptr::{self, NonNull};
use std::{mem, slice, thread};

use openjpeg_sys::*;

const BUFFER_BYTES: usize = 1 << 16;
const OUT_OF_MEMORY: &str = "out of memory";

#[derive(Clone, Copy)]
pub(super) enum Rate {
    Lossless,
    Lossy {
        ratio: f32,
    },
    /// The last layer reaches the ratio `finest`, and each is `growth` times the size of the one before.
    Layered {
        finest: f32,
        growth: f32,
        layers: usize,
        block_side: i32,
    },
    /// What other writers make, and with a ratio above 0 pass off as lossless.
    #[cfg(test)]
    Reversible {
        ratio: f32,
        setup: fn(&mut opj_cparameters_t),
    },
}

impl Rate {
    fn set_in(self, parameters: &mut opj_cparameters_t) {
        match self {
            Self::Lossless => {}
            Self::Lossy { ratio } => {
                parameters.irreversible = 1;
                parameters.tcp_rates[0] = if ratio > 1.0 { ratio } else { 0.0 };
            }
            Self::Layered { finest, growth, layers, block_side } => {
                (parameters.irreversible, parameters.tcp_numlayers) = (1, layers as i32);
                (parameters.cblockw_init, parameters.cblockh_init) = (block_side, block_side);
                let rates = parameters.tcp_rates[..layers].iter_mut().rev().zip(0..);
                rates.for_each(|(rate, steps)| *rate = finest * growth.powi(steps));
            }
            #[cfg(test)]
            Self::Reversible { ratio, setup } => {
                parameters.tcp_rates[0] = ratio;
                setup(parameters);
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Space {
    GrayOrRgb,
    Ycc,
    Other,
}

pub(super) struct Plane<'a> {
    pub(super) samples: &'a [i32],
    pub(super) bits: u32,
    /// How many pixels one sample spans, across and down.
    pub(super) step: (usize, usize),
    width: usize,
    height: usize,
    offset: i32,
}

impl Plane<'_> {
    pub(super) fn unsigned_at(&self, x: usize, y: usize) -> i32 {
        let (x, y) = if self.step == (1, 1) { (x, y) } else { (x / self.step.0, y / self.step.1) };
        self.samples[y.min(self.height - 1) * self.width + x.min(self.width - 1)].saturating_add(self.offset)
    }
}

pub(super) struct Picture(NonNull<opj_image_t>);

impl Picture {
    fn fields(&self) -> &opj_image_t {
        // SAFETY: the picture is alive until `drop`, and the library is not running.
        unsafe { self.0.as_ref() }
    }

    fn components(&self) -> &[opj_image_comp_t] {
        // SAFETY: `comps` points to `numcomps` components that the picture owns.
        unsafe { borrow(self.fields().comps, self.fields().numcomps as usize) }
    }

    pub(super) fn planes(&self) -> Vec<Plane<'_>> {
        let plane = |component: &opj_image_comp_t| Plane {
            // SAFETY: a component's data is null or holds `w * h` samples that the picture owns.
            samples: unsafe { borrow(component.data, component.w as usize * component.h as usize) },
            bits: component.prec,
            step: (component.dx.max(1) as usize, component.dy.max(1) as usize),
            width: component.w as usize,
            height: component.h as usize,
            offset: if component.sgnd == 0 { 0 } else { 1 << component.prec.saturating_sub(1).min(30) },
        };
        self.components().iter().map(plane).collect()
    }

    pub(super) fn space(&self) -> Space {
        match self.fields().color_space {
            COLOR_SPACE::OPJ_CLRSPC_SYCC => Space::Ycc,
            COLOR_SPACE::OPJ_CLRSPC_EYCC | COLOR_SPACE::OPJ_CLRSPC_CMYK => Space::Other,
            _ => Space::GrayOrRgb,
        }
    }

    pub(super) fn icc_profile(&self) -> Option<Vec<u8>> {
        // SAFETY: the buffer is null or holds `icc_profile_len` bytes that the picture owns.
        let profile = unsafe { borrow(self.fields().icc_profile_buf, self.fields().icc_profile_len as usize) };
        (!profile.is_empty()).then(|| profile.to_vec())
    }
}

impl Drop for Picture {
    fn drop(&mut self) {
        // SAFETY: the library made the picture, and nothing else frees it.
        unsafe { opj_image_destroy(self.0.as_ptr()) }
    }
}

/// # Safety
/// `start` is null, or points to `length` values that outlive `'a`.
unsafe fn borrow<'a, T>(start: *const T, length: usize) -> &'a [T] {
    // SAFETY: the caller vouches for the length and the lifetime.
    if start.is_null() { &[] } else { unsafe { slice::from_raw_parts(start, length) } }
}

/// An encoder or decoder, and the place where it leaves its first error.
struct Coder {
    handle: NonNull<opj_codec_t>,
    error: NonNull<String>,
}

impl Coder {
    fn new(handle: *mut opj_codec_t) -> Result<Self, String> {
        unsafe extern "C" fn keep_first(message: *const c_char, error: *mut c_void) {
            // SAFETY: the library passes a C string and our own `String`, and reports under a lock of its own.
            let (message, error) = unsafe { (CStr::from_ptr(message), &mut *error.cast::<String>()) };
            if error.is_empty() {
                error.push_str(&message.to_string_lossy());
            }
        }
        let handle = NonNull::new(handle).ok_or(OUT_OF_MEMORY)?;
        let error = NonNull::from(Box::leak(Box::<String>::default()));
        // SAFETY: the handle is fresh, and `error` is freed only after it.
        unsafe { opj_set_error_handler(handle.as_ptr(), Some(keep_first), error.as_ptr().cast()) };
        Ok(Self { handle, error })
    }

    fn require(&self, succeeded: OPJ_BOOL) -> Result<(), String> {
        // SAFETY: the library call has returned, so nothing writes the message.
        if succeeded != 0 { Ok(()) } else { Err(unsafe { self.error.as_ref() }.clone()) }
    }
}

impl Drop for Coder {
    fn drop(&mut self) {
        // SAFETY: both were made in `new`, and nothing else frees them.
        unsafe {
            opj_destroy_codec(self.handle.as_ptr());
            drop(Box::from_raw(self.error.as_ptr()));
        }
    }
}

struct Stream<'a>(NonNull<opj_stream_t>, PhantomData<&'a mut ()>);

impl<'a> Stream<'a> {
    fn new<T: Seek>(cursor: &'a mut T, input: bool) -> Result<Self, String> {
        unsafe extern "C" fn skip<T: Seek>(count: OPJ_OFF_T, cursor: *mut c_void) -> OPJ_OFF_T {
            // SAFETY: the user data is the cursor that the stream borrows.
            unsafe { &mut *cursor.cast::<T>() }.seek(SeekFrom::Current(count)).map_or(-1, |_| count)
        }
        unsafe extern "C" fn seek<T: Seek>(position: OPJ_OFF_T, cursor: *mut c_void) -> OPJ_BOOL {
            // SAFETY: the user data is the cursor that the stream borrows.
            unsafe { &mut *cursor.cast::<T>() }.seek(SeekFrom::Start(position as u64)).is_ok().into()
        }
        // SAFETY: the stream is checked for null, and its lifetime ties it to the cursor.
        unsafe {
            let stream = NonNull::new(opj_stream_create(BUFFER_BYTES, input.into())).ok_or(OUT_OF_MEMORY)?;
            opj_stream_set_user_data(stream.as_ptr(), ptr::from_mut(cursor).cast(), None);
            opj_stream_set_skip_function(stream.as_ptr(), Some(skip::<T>));
            opj_stream_set_seek_function(stream.as_ptr(), Some(seek::<T>));
            Ok(Self(stream, PhantomData))
        }
    }

    fn reading(cursor: &'a mut Cursor<&[u8]>) -> Result<Self, String> {
        unsafe extern "C" fn read(buffer: *mut c_void, length: usize, cursor: *mut c_void) -> usize {
            // SAFETY: the library offers `length` writable bytes, zeroed here; the user data is our cursor.
            let (buffer, cursor) = unsafe {
                buffer.cast::<u8>().write_bytes(0, length);
                (slice::from_raw_parts_mut(buffer.cast(), length), &mut *cursor.cast::<Cursor<&[u8]>>())
            };
            cursor.read(buffer).ok().filter(|&count| count > 0).unwrap_or(usize::MAX)
        }
        let length = cursor.get_ref().len() as u64;
        let stream = Self::new(cursor, true)?;
        // SAFETY: the stream is alive, and `read` matches its user data.
        unsafe {
            opj_stream_set_user_data_length(stream.0.as_ptr(), length);
            opj_stream_set_read_function(stream.0.as_ptr(), Some(read));
        }
        Ok(stream)
    }

    fn writing(cursor: &'a mut Cursor<Vec<u8>>) -> Result<Self, String> {
        unsafe extern "C" fn write(buffer: *mut c_void, length: usize, cursor: *mut c_void) -> usize {
            // SAFETY: the library offers `length` readable bytes; the user data is our cursor.
            let (buffer, cursor) = unsafe { (borrow(buffer.cast(), length), &mut *cursor.cast::<Cursor<Vec<u8>>>()) };
            cursor.write(buffer).unwrap_or(usize::MAX)
        }
        let stream = Self::new(cursor, false)?;
        // SAFETY: the stream is alive, and `write` matches its user data.
        unsafe { opj_stream_set_write_function(stream.0.as_ptr(), Some(write)) };
        Ok(stream)
    }
}

impl Drop for Stream<'_> {
    fn drop(&mut self) {
        // SAFETY: the library made the stream, and nothing else frees it.
        unsafe { opj_stream_destroy(self.0.as_ptr()) }
    }
}

/// Worker threads pay for themselves from about a quarter of a megabyte of samples.
fn threads(samples: usize) -> i32 {
    let cores = thread::available_parallelism().map_or(1, usize::from).min(4);
    if samples >= 1 << 18 && cores > 1 { cores as i32 } else { 0 }
}

pub(super) fn decode(bytes: &[u8], bare_codestream: bool) -> Result<Picture, String> {
    let format = if bare_codestream { CODEC_FORMAT::OPJ_CODEC_J2K } else { CODEC_FORMAT::OPJ_CODEC_JP2 };
    let mut cursor = Cursor::new(bytes);
    let stream = Stream::reading(&mut cursor)?;
    // SAFETY: the calls come in the documented order, each only after the one before succeeded, on live handles.
    // The parameters are plain data, valid when zeroed.
    unsafe {
        let decoder = Coder::new(opj_create_decompress(format))?;
        let (handle, stream) = (decoder.handle.as_ptr(), stream.0.as_ptr());
        let mut parameters: opj_dparameters_t = mem::zeroed();
        opj_set_default_decoder_parameters(&mut parameters);
        decoder.require(opj_setup_decoder(handle, &mut parameters))?;
        decoder.require(opj_decoder_set_strict_mode(handle, 1))?;
        opj_codec_set_threads(handle, threads(bytes.len() * 4));
        let mut picture = ptr::null_mut();
        let read = opj_read_header(stream, handle, &mut picture);
        let picture = NonNull::new(picture).map(Picture);
        decoder.require(read)?;
        let picture = picture.ok_or(OUT_OF_MEMORY)?;
        decoder.require(opj_decode(handle, stream, picture.0.as_ptr()))?;
        Ok(picture)
    }
}

/// Writes a JP2 file. `fill` gets each channel's number and its plane of samples.
pub(super) fn encode(
    (width, height): (u32, u32),
    channels: usize,
    bits: u32,
    rate: Rate,
    fill: impl Fn(usize, &mut [i32]),
) -> Result<Vec<u8>, String> {
    let pixels = width as usize * height as usize;
    let space = if channels == 1 { COLOR_SPACE::OPJ_CLRSPC_GRAY } else { COLOR_SPACE::OPJ_CLRSPC_SRGB };
    let component =
        opj_image_cmptparm_t { dx: 1, dy: 1, w: width, h: height, x0: 0, y0: 0, prec: bits, bpp: bits, sgnd: 0 };
    let mut cursor = Cursor::new(Vec::new());
    let stream = Stream::writing(&mut cursor)?;
    // SAFETY: as in `decode`. The library allocates and zeroes `width * height` samples for each component.
    unsafe {
        let picture = opj_image_create(channels as u32, vec![component; channels].as_mut_ptr(), space);
        let mut picture = Picture(NonNull::new(picture).ok_or(OUT_OF_MEMORY)?);
        (picture.0.as_mut().x1, picture.0.as_mut().y1) = (width, height);
        for (channel, component) in picture.components().iter().enumerate() {
            fill(channel, slice::from_raw_parts_mut(component.data, pixels));
        }

        let mut parameters: opj_cparameters_t = mem::zeroed();
        opj_set_default_encoder_parameters(&mut parameters);
        parameters.tcp_numlayers = 1;
        parameters.cp_disto_alloc = 1;
        parameters.tcp_mct = (channels == 3).into();
        parameters.numresolution = (width.min(height).ilog2() + 1).min(6) as i32;
        rate.set_in(&mut parameters);

        let encoder = Coder::new(opj_create_compress(CODEC_FORMAT::OPJ_CODEC_JP2))?;
        let (handle, stream) = (encoder.handle.as_ptr(), stream.0.as_ptr());
        encoder.require(opj_setup_encoder(handle, &mut parameters, picture.0.as_ptr()))?;
        opj_codec_set_threads(handle, threads(pixels * channels));
        encoder.require(opj_start_compress(handle, picture.0.as_ptr(), stream))?;
        encoder.require(opj_encode(handle, stream))?;
        encoder.require(opj_end_compress(handle, stream))?;
    }
    drop(stream);
    Ok(cursor.into_inner())
}
