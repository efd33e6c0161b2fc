//! Draws one page through GDI.

use std::io;
use std::ptr::{null, null_mut};

use image::RgbImage;
use windows_sys::Win32::Graphics::Gdi::{
    BI_RGB, BITMAPINFO, BITMAPINFOHEADER, BLACKNESS, CreateDCW, DIB_RGB_COLORS, DeleteDC, GetDeviceCaps, HALFTONE, HDC,
    HORZRES, LOGPIXELSX, LOGPIXELSY, PHYSICALHEIGHT, PHYSICALOFFSETX, PHYSICALOFFSETY, PHYSICALWIDTH, PatBlt, SRCCOPY,
    SetBrushOrgEx, SetStretchBltMode, StretchDIBits, VERTRES,
};
use windows_sys::Win32::Storage::Xps::{AbortDoc, DOCINFOW, EndDoc, EndPage, StartDocW, StartPage};
use windows_sys::w;

use super::printer::{Printer, Settings, check};

/// A printer's dots, across and down.
pub(super) struct Grid {
    pub(super) dpi: [i32; 2],
    pub(super) paper: [i32; 2],
    /// From the paper's corner to that of the printable area.
    pub(super) margin: [i32; 2],
    pub(super) printable: [i32; 2],
}

/// From the corner of the printable area.
pub(super) struct Dots {
    pub(super) corner: [i32; 2],
    pub(super) size: [i32; 2],
}

pub(super) struct Page(HDC);

impl Page {
    pub(super) fn on(printer: &Printer, settings: &Settings) -> io::Result<Self> {
        // SAFETY: the name ends in a zero, and the settings are this printer's.
        let context = unsafe { CreateDCW(null(), printer.name.as_ptr(), null(), settings.as_ptr()) };
        if context.is_null() { Err(io::Error::last_os_error()) } else { Ok(Self(context)) }
    }

    pub(super) fn grid(&self) -> Grid {
        // SAFETY: the context is open.
        let ask = |kinds: [u32; 2]| kinds.map(|kind| unsafe { GetDeviceCaps(self.0, kind.cast_signed()) });
        Grid {
            dpi: ask([LOGPIXELSX, LOGPIXELSY]),
            paper: ask([PHYSICALWIDTH, PHYSICALHEIGHT]),
            margin: ask([PHYSICALOFFSETX, PHYSICALOFFSETY]),
            printable: ask([HORZRES, VERTRES]),
        }
    }

    /// A page that fails halfway is not printed.
    pub(super) fn print(self, portrait: &RgbImage, prints: &[Dots], marks: &[Dots]) -> io::Result<()> {
        let job = DOCINFOW { cbSize: size_of::<DOCINFOW>() as i32, lpszDocName: w!("Limbus"), ..Default::default() };
        // SAFETY: the context is open, and the job's name ends in a zero.
        unsafe {
            check(StartDocW(self.0, &job))?;
            self.draw(portrait, prints, marks).inspect_err(|_| _ = AbortDoc(self.0))?;
            check(EndDoc(self.0)).map(drop)
        }
    }

    fn draw(&self, portrait: &RgbImage, prints: &[Dots], marks: &[Dots]) -> io::Result<()> {
        // A bitmap runs from the bottom up, and at 32 bits its rows need no padding.
        let pixels: Vec<u32> = portrait
            .rows()
            .rev()
            .flatten()
            .map(|&image::Rgb([red, green, blue])| u32::from_le_bytes([blue, green, red, 0]))
            .collect();
        let (columns, rows) = (portrait.width().cast_signed(), portrait.height().cast_signed());
        let header = BITMAPINFOHEADER {
            biSize: size_of::<BITMAPINFOHEADER>() as u32,
            biWidth: columns,
            biHeight: rows,
            biPlanes: 1,
            biBitCount: u32::BITS as u16,
            biCompression: BI_RGB,
            ..Default::default()
        };
        let (format, bits) = (BITMAPINFO { bmiHeader: header, ..Default::default() }, pixels.as_ptr().cast());
        // SAFETY: the context is open, and there are as many pixels as the header says.
        unsafe {
            check(StartPage(self.0))?;
            SetStretchBltMode(self.0, HALFTONE);
            SetBrushOrgEx(self.0, 0, 0, null_mut());
            for &Dots { corner: [x, y], size: [width, height] } in prints {
                check(StretchDIBits(
                    self.0,
                    x,
                    y,
                    width,
                    height,
                    0,
                    0,
                    columns,
                    rows,
                    bits,
                    &format,
                    DIB_RGB_COLORS,
                    SRCCOPY,
                ))?;
            }
            for &Dots { corner: [x, y], size: [width, height] } in marks {
                check(PatBlt(self.0, x, y, width, height, BLACKNESS))?;
            }
            check(EndPage(self.0)).map(drop)
        }
    }
}

impl Drop for Page {
    fn drop(&mut self) {
        // SAFETY: it is open, and nothing else closes it.
        unsafe { DeleteDC(self.0) };
    }
}
