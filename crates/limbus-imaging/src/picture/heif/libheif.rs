//! The part of libheif's C interface that reads a file's main picture.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::marker::PhantomData;
use std::{ptr, slice};

use image::{DynamicImage, RgbImage, RgbaImage};
use libloading::Library;

const UNSUPPORTED_FILE: c_int = 3;
const UNSUPPORTED_FEATURE: c_int = 4;
const PLUGIN_NOT_LOADED: c_int = 11;
const END_OF_DATA: c_int = 100;
const UNSUPPORTED_CODEC: c_int = 3000;
const COLORSPACE_RGB: c_int = 1;
const INTERLEAVED_RGB: c_int = 10;
const INTERLEAVED_RGBA: c_int = 11;
const INTERLEAVED_CHANNEL: c_int = 10;

type Object = *mut c_void;

#[repr(C)]
struct Status {
    code: c_int,
    subcode: c_int,
    message: *const c_char,
}

/// The first fields of `heif_color_profile_nclx`.
#[repr(C)]
struct Nclx {
    version: u8,
    primaries: c_int,
    transfer: c_int,
}

pub(super) enum Failure {
    Truncated,
    NoCodec,
    Unsupported(String),
    Invalid(String),
}

impl Status {
    fn result(self) -> Result<(), Failure> {
        let message = || match self.message.is_null() {
            true => String::new(),
            // SAFETY: the message is a C string that lasts until the next call on its context.
            false => unsafe { CStr::from_ptr(self.message) }.to_string_lossy().trim().to_owned(),
        };
        match (self.code, self.subcode) {
            (0, _) => Ok(()),
            (_, END_OF_DATA) => Err(Failure::Truncated),
            (PLUGIN_NOT_LOADED, _) | (_, UNSUPPORTED_CODEC) => Err(Failure::NoCodec),
            (UNSUPPORTED_FILE | UNSUPPORTED_FEATURE, _) => Err(Failure::Unsupported(message())),
            _ => Err(Failure::Invalid(message())),
        }
    }
}

macro_rules! functions {
    ($($name:ident($($argument:ty),*) $(-> $result:ty)?;)*) => {
        pub(super) struct Libheif {
            $($name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)*
            _library: Library,
        }

        impl Libheif {
            fn bind(library: Library) -> Option<Self> {
                Some(Self {
                    // SAFETY: the types are those of heif.h, and the library is kept as long as its functions.
                    $($name: *unsafe { library.get(concat!("heif_", stringify!($name), "\0").as_bytes()) }.ok()?,)*
                    _library: library,
                })
            }
        }
    };
}

functions! {
    context_alloc() -> Object;
    context_free(Object);
    context_read_from_memory_without_copy(Object, *const u8, usize, *const c_void) -> Status;
    context_get_primary_image_handle(Object, *mut Object) -> Status;
    image_handle_release(Object);
    image_handle_get_width(Object) -> c_int;
    image_handle_get_height(Object) -> c_int;
    image_handle_has_alpha_channel(Object) -> c_int;
    image_handle_get_raw_color_profile_size(Object) -> usize;
    image_handle_get_raw_color_profile(Object, *mut u8) -> Status;
    image_handle_get_nclx_color_profile(Object, *mut *mut Nclx) -> Status;
    nclx_color_profile_free(*mut Nclx);
    decode_image(Object, *mut Object, c_int, c_int, *const c_void) -> Status;
    image_release(Object);
    image_get_width(Object, c_int) -> c_int;
    image_get_height(Object, c_int) -> c_int;
    image_get_plane_readonly(Object, c_int, *mut c_int) -> *const u8;
}

/// One of the library's objects, and the function that frees it.
struct Owned(Object, unsafe extern "C" fn(Object));

impl Drop for Owned {
    fn drop(&mut self) {
        if !self.0.is_null() {
            // SAFETY: the library made the object, and nothing else frees it.
            unsafe { self.1(self.0) }
        }
    }
}

pub(super) struct Picture<'a> {
    library: &'a Libheif,
    handle: Owned,
    /// Dropped after the handle. It reads from the file's bytes.
    _context: Owned,
    _bytes: PhantomData<&'a [u8]>,
}

#[cfg(not(windows))]
fn open_library(file: &str) -> Option<Library> {
    // SAFETY: loading libheif only registers its codecs.
    unsafe { Library::new(file) }.ok()
}

/// Only from beside the program or from the system's folder. The current folder may be an applicant's USB stick.
#[cfg(windows)]
fn open_library(file: &str) -> Option<Library> {
    use libloading::os::windows;
    // SAFETY: loading libheif only registers its codecs.
    unsafe { windows::Library::load_with_flags(file, windows::LOAD_LIBRARY_SEARCH_DEFAULT_DIRS) }
        .ok()
        .map(Library::from)
}

impl Libheif {
    /// The first of these libraries that the system has.
    pub(super) fn load(files: &[&str]) -> Option<Self> {
        let library = files.iter().find_map(|file| open_library(file))?;
        // SAFETY: the type is that of heif.h, and null asks for the defaults. Releases before 1.13 need no such call.
        unsafe {
            if let Ok(init) = library.get::<unsafe extern "C" fn(Object) -> Status>(b"heif_init\0") {
                init(ptr::null_mut());
            }
        }
        Self::bind(library)
    }

    pub(super) fn open<'a>(&'a self, bytes: &'a [u8]) -> Result<Picture<'a>, Failure> {
        let mut handle = Owned(ptr::null_mut(), self.image_handle_release);
        // SAFETY: the context is new, and the picture that owns it borrows the bytes that it reads.
        let context = unsafe {
            let context = Owned((self.context_alloc)(), self.context_free);
            (self.context_read_from_memory_without_copy)(context.0, bytes.as_ptr(), bytes.len(), ptr::null())
                .result()?;
            (self.context_get_primary_image_handle)(context.0, &raw mut handle.0).result()?;
            context
        };
        Ok(Picture { library: self, handle, _context: context, _bytes: PhantomData })
    }
}

impl Picture<'_> {
    pub(super) fn size(&self) -> (u32, u32) {
        // SAFETY: the handle is alive.
        let side = |get: unsafe extern "C" fn(Object) -> c_int| unsafe { get(self.handle.0) }.max(0).cast_unsigned();
        (side(self.library.image_handle_get_width), side(self.library.image_handle_get_height))
    }

    pub(super) fn icc_profile(&self) -> Option<Vec<u8>> {
        // SAFETY: the handle is alive, and the buffer has the size that the library asks for.
        unsafe {
            let size = (self.library.image_handle_get_raw_color_profile_size)(self.handle.0);
            let mut profile = (size > 0).then(|| vec![0; size])?;
            (self.library.image_handle_get_raw_color_profile)(self.handle.0, profile.as_mut_ptr()).result().ok()?;
            Some(profile)
        }
    }

    pub(super) fn primaries_and_transfer(&self) -> Option<(i32, i32)> {
        let mut nclx = ptr::null_mut();
        // SAFETY: the handle is alive. The profile is read only if the library made one, and is then freed once.
        unsafe {
            (self.library.image_handle_get_nclx_color_profile)(self.handle.0, &raw mut nclx).result().ok()?;
            let found = nclx.as_ref().map(|nclx| (nclx.primaries, nclx.transfer))?;
            (self.library.nclx_color_profile_free)(nclx);
            Some(found)
        }
    }

    /// As 8-bit RGB or RGBA.
    pub(super) fn decode(&self) -> Result<DynamicImage, Failure> {
        let (library, mut stride) = (self.library, 0);
        let mut image = Owned(ptr::null_mut(), library.image_release);
        // SAFETY: the handle is alive, and the image is asked about only once it has been made.
        let (has_alpha, plane, [width, height]) = unsafe {
            let has_alpha = (library.image_handle_has_alpha_channel)(self.handle.0) != 0;
            let layout = if has_alpha { INTERLEAVED_RGBA } else { INTERLEAVED_RGB };
            (library.decode_image)(self.handle.0, &raw mut image.0, COLORSPACE_RGB, layout, ptr::null()).result()?;
            let size = [library.image_get_width, library.image_get_height].map(|get| get(image.0, INTERLEAVED_CHANNEL));
            (has_alpha, (library.image_get_plane_readonly)(image.0, INTERLEAVED_CHANNEL, &raw mut stride), size)
        };
        let empty = || Failure::Invalid("the picture has no pixels".into());
        let [width, height, stride] = [width, height, stride].map(|count| count.max(0).cast_unsigned());
        let row_bytes = width as usize * if has_alpha { 4 } else { 3 };
        if plane.is_null() || width == 0 || height == 0 || row_bytes > stride as usize {
            return Err(empty());
        }
        let mut samples = Vec::with_capacity(row_bytes * height as usize);
        for row in 0..height as usize {
            // SAFETY: the plane has `height` rows of `stride` bytes, and lasts as long as the image.
            samples.extend_from_slice(unsafe { slice::from_raw_parts(plane.add(row * stride as usize), row_bytes) });
        }
        let image = match has_alpha {
            true => RgbaImage::from_raw(width, height, samples).map(DynamicImage::from),
            false => RgbImage::from_raw(width, height, samples).map(DynamicImage::from),
        };
        image.ok_or_else(empty)
    }
}
