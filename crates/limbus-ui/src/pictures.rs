//! Textures of the pictures on screen. One that is no longer shown is freed at once, so none outlasts its person.

use std::any::Any;
use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::{Arc, Weak};

use egui::load::SizedTexture;
use egui::{ColorImage, Context, Id, Pos2, Rect, TextureFilter, TextureHandle, TextureOptions, Vec2};
use image::DynamicImage;
use limbus_imaging::Frame;
use limbus_station::{Judged, Snapshot, Step};

use crate::task::Task;

pub(crate) const WHOLE: Rect = Rect { min: Pos2::ZERO, max: Pos2::new(1.0, 1.0) };

/// Up to a 1080p frame, a plain copy is quicker than the trip to another thread.
const MOST_PIXELS_COPIED_HERE: u64 = 1920 * 1200;

#[derive(Default)]
pub(crate) struct Pictures {
    slots: HashMap<Id, Slot>,
}

#[derive(Default)]
struct Slot {
    /// What the texture was last made from. Being weak, this keeps no pixels.
    owner: Option<Weak<dyn Any + Send + Sync>>,
    /// With the picture's own size, which a shrunken texture does not have.
    texture: Option<(TextureHandle, Vec2)>,
    converting: Task<(ColorImage, Vec2)>,
    shown: bool,
}

impl Pictures {
    /// A whole frame. Each `place` on screen has a texture of its own, which the next frame there overwrites.
    pub(crate) fn frame(&mut self, ctx: &Context, place: Id, frame: &Arc<Frame>) -> Option<SizedTexture> {
        self.get(ctx, place, frame, |frame| Some(Cow::Borrowed(&frame.image)))
    }

    pub(crate) fn image(&mut self, ctx: &Context, place: Id, image: &Arc<DynamicImage>) -> Option<SizedTexture> {
        self.get(ctx, place, image, |image| Some(Cow::Borrowed(image)))
    }

    /// A step's picture as it will be stored.
    pub(crate) fn stored(&mut self, ctx: &Context, snapshot: &Snapshot, step: Step) -> Option<SizedTexture> {
        let place = Id::unique(("stored", snapshot.enrollment, step));
        self.get(ctx, place, snapshot.capture(step)?, |capture| Some(Cow::Borrowed(&capture.picture)))
    }

    pub(crate) fn polar(&mut self, ctx: &Context, judged: &Arc<Judged>) -> Option<SizedTexture> {
        self.get(ctx, Id::unique("polar"), judged, |judged| Some(Cow::Owned(judged.polar_strip()?.into())))
    }

    /// The texture of `owner`'s picture. While a large one is being converted, the place keeps its last picture.
    fn get<T: Any + Send + Sync>(
        &mut self,
        ctx: &Context,
        place: Id,
        owner: &Arc<T>,
        picture: fn(&T) -> Option<Cow<'_, DynamicImage>>,
    ) -> Option<SizedTexture> {
        let slot = self.slots.entry(place).or_default();
        slot.shown = true;
        if let Some(Ok(converted)) = slot.converting.finished() {
            slot.upload(ctx, converted);
        }
        let known = slot.owner.as_ref().is_some_and(|known| std::ptr::addr_eq(known.as_ptr(), Arc::as_ptr(owner)));
        if !known && !slot.converting.is_running() {
            slot.owner = Some(Arc::downgrade(owner) as _);
            let longest = ctx.input(|input| input.max_texture_side).min(4096) as u32;
            match picture(owner) {
                None => slot.texture = None,
                Some(image) if u64::from(image.width()) * u64::from(image.height()) <= MOST_PIXELS_COPIED_HERE => {
                    slot.upload(ctx, convert(&image, longest));
                }
                Some(_) => {
                    let owner = Arc::clone(owner);
                    slot.converting =
                        Task::start(ctx, move || Ok(convert(&picture(&owner).unwrap_or_default(), longest)));
                }
            }
        }
        slot.texture.as_ref().map(|(texture, size)| SizedTexture::new(texture.id(), *size))
    }

    /// Call at the end of every pass.
    pub(crate) fn forget_hidden(&mut self) {
        self.slots.retain(|_, slot| std::mem::take(&mut slot.shown));
    }
}

impl Slot {
    fn upload(&mut self, ctx: &Context, (image, size): (ColorImage, Vec2)) {
        let options = TextureOptions::LINEAR.with_mipmap_mode(Some(TextureFilter::Linear));
        match &mut self.texture {
            Some((texture, known)) => {
                texture.set(image, options);
                *known = size;
            }
            None => self.texture = Some((ctx.load_texture("picture", image, options), size)),
        }
    }
}

fn convert(image: &DynamicImage, longest: u32) -> (ColorImage, Vec2) {
    let shrunk = (image.width().max(image.height()) > longest).then(|| image.thumbnail(longest, longest));
    let shown = shrunk.as_ref().unwrap_or(image);
    let size = [shown.width() as usize, shown.height() as usize];
    let pixels = ColorImage::new(size, bytemuck::pod_collect_to_vec(shown.to_rgba8().as_raw()));
    (pixels, Vec2::new(image.width() as f32, image.height() as f32))
}

/// Names a picture for screen readers. egui asks for the name while it is locked, so it must be translated beforehand.
pub(crate) fn describe_picture(response: &egui::Response, name: &str) {
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Image, true, name));
}

/// The largest rectangle of this shape in the middle of `room`.
pub(crate) fn fit(shape: Vec2, room: Rect) -> Rect {
    Rect::from_center_size(room.center(), shape * (room.size() / shape).min_elem().max(0.0))
}
