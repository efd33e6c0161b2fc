//! The spooler's printers, their papers and their settings.

use std::ptr::{null, null_mut};
use std::{io, slice};

use windows_sys::Win32::Graphics::Gdi::{
    DEVMODEW, DM_COPIES, DM_FORMNAME, DM_IN_BUFFER, DM_ORIENTATION, DM_OUT_BUFFER, DM_PAPERLENGTH, DM_PAPERSIZE,
    DM_PAPERWIDTH, DM_SCALE, DMORIENT_LANDSCAPE, DMORIENT_PORTRAIT,
};
use windows_sys::Win32::Graphics::Printing::{
    ClosePrinter, DocumentPropertiesW, EnumPrintersW, GetDefaultPrinterW, OpenPrinterW, PRINTER_ENUM_CONNECTIONS,
    PRINTER_ENUM_LOCAL, PRINTER_HANDLE, PRINTER_INFO_4W,
};
use windows_sys::Win32::Storage::Xps::{DC_PAPERS, DC_PAPERSIZE, DeviceCapabilitiesW};

/// The kind of listing that asks no server.
const NAMES_ONLY: u32 = 4;
const NAME_UNITS: u32 = 1024;
const TRUE_SIZE_PERCENT: i16 = 100;

pub(super) struct Printer {
    /// Ends in a zero.
    pub(super) name: Vec<u16>,
    handle: PRINTER_HANDLE,
}

/// A size of paper that a driver offers.
pub(super) struct Form {
    pub(super) number: u16,
    pub(super) millimeters: [f64; 2],
}

/// A `DEVMODEW`, and the driver's own data behind it.
pub(super) struct Settings(Vec<u64>);

impl Settings {
    pub(super) fn as_ptr(&self) -> *const DEVMODEW {
        self.0.as_ptr().cast()
    }
}

pub(crate) fn printers() -> Vec<String> {
    let (kinds, mut bytes, mut count) = (PRINTER_ENUM_LOCAL | PRINTER_ENUM_CONNECTIONS, 0, 0);
    // SAFETY: the first call only tells the size. The second fills an aligned buffer of that size with `count` entries
    // and their names, each ending in a zero.
    unsafe {
        EnumPrintersW(kinds, null(), NAMES_ONLY, null_mut(), 0, &mut bytes, &mut count);
        let mut buffer = aligned(bytes as usize);
        let start = buffer.as_mut_ptr();
        if EnumPrintersW(kinds, null(), NAMES_ONLY, start.cast(), bytes, &mut bytes, &mut count) == 0 {
            return Vec::new();
        }
        let name = |entry: &PRINTER_INFO_4W| {
            let length = (0..).take_while(|&at| *entry.pPrinterName.add(at) != 0).count();
            String::from_utf16_lossy(slice::from_raw_parts(entry.pPrinterName, length))
        };
        slice::from_raw_parts(start.cast(), count as usize).iter().map(name).collect()
    }
}

pub(super) fn default_name() -> Option<String> {
    let (mut name, mut units) = ([0; NAME_UNITS as usize], NAME_UNITS);
    // SAFETY: the buffer has the stated length.
    let found = unsafe { GetDefaultPrinterW(name.as_mut_ptr(), &mut units) } != 0;
    name.split(|&unit| unit == 0).next().filter(|_| found).map(String::from_utf16_lossy)
}

impl Printer {
    pub(super) fn open(name: &str) -> io::Result<Self> {
        let (name, mut handle) = (name.encode_utf16().chain([0]).collect::<Vec<_>>(), PRINTER_HANDLE::default());
        // SAFETY: the name ends in a zero.
        check(unsafe { OpenPrinterW(name.as_ptr(), &mut handle, null()) })?;
        Ok(Self { name, handle })
    }

    pub(super) fn forms(&self) -> Vec<Form> {
        let (numbers, tenths) = (self.capability::<u16>(DC_PAPERS), self.capability::<[i32; 2]>(DC_PAPERSIZE));
        let form =
            |(number, tenths): (u16, [i32; 2])| Form { number, millimeters: tenths.map(|side| f64::from(side) / 10.0) };
        numbers.into_iter().zip(tenths).map(form).collect()
    }

    /// `T` is what the driver lists for `kind`.
    fn capability<T: Copy + Default>(&self, kind: u16) -> Vec<T> {
        // SAFETY: the name ends in a zero, and the list is null or has as many entries as the driver has just counted.
        let ask = |list: *mut T| unsafe { DeviceCapabilitiesW(self.name.as_ptr(), null(), kind, list.cast(), null()) };
        let mut list = vec![T::default(); ask(null_mut()).try_into().unwrap_or(0)];
        if !list.is_empty() && ask(list.as_mut_ptr()) < 0 {
            list.clear();
        }
        list
    }

    /// The user's own, but for one unscaled copy on this paper.
    pub(super) fn settings_for(&self, form: u16, turned: bool) -> io::Result<Settings> {
        let (name, orientation) = (self.name.as_ptr(), if turned { DMORIENT_LANDSCAPE } else { DMORIENT_PORTRAIT });
        // SAFETY: the first call only tells the size. The others get an aligned buffer of at least that size, and a
        // printer's settings use the first variant of their union.
        unsafe {
            let ask =
                |output, input, mode| check(DocumentPropertiesW(null_mut(), self.handle, name, output, input, mode));
            let mut buffer = aligned(size_of::<DEVMODEW>().max(ask(null_mut(), null(), 0)? as usize));
            let settings = buffer.as_mut_ptr().cast::<DEVMODEW>();
            ask(settings, null(), DM_OUT_BUFFER)?;
            let page = &mut (*settings).Anonymous1.Anonymous1;
            (page.dmPaperSize, page.dmOrientation) = (form.cast_signed(), orientation as i16);
            (page.dmScale, page.dmCopies) = (TRUE_SIZE_PERCENT, 1);
            (*settings).dmFields &= !(DM_FORMNAME | DM_PAPERLENGTH | DM_PAPERWIDTH);
            (*settings).dmFields |= DM_PAPERSIZE | DM_ORIENTATION | DM_SCALE | DM_COPIES;
            ask(settings, settings, DM_IN_BUFFER | DM_OUT_BUFFER)?;
            Ok(Settings(buffer))
        }
    }
}

impl Drop for Printer {
    fn drop(&mut self) {
        // SAFETY: it is open, and nothing else closes it.
        unsafe { ClosePrinter(self.handle) };
    }
}

fn aligned(bytes: usize) -> Vec<u64> {
    vec![0; bytes.div_ceil(size_of::<u64>())]
}

/// The spooler's and the page's calls fail with zero or less.
pub(super) fn check(result: i32) -> io::Result<i32> {
    if result > 0 { Ok(result) } else { Err(io::Error::last_os_error()) }
}
