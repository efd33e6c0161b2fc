//! A camera's newest frame outside an enrollment, for calibrating it.

use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::thread;
use std::time::Duration;

use egui::{Context, ViewportId};
use limbus_camera::{Camera, Purpose, Role};
use limbus_imaging::{Delivery, Frame, Source};

const WAIT: Duration = Duration::from_millis(100);
const PRACTICE_FRAMES: u64 = 4;

/// A frame, or why there is none.
type Newest = Option<Result<Arc<Frame>, String>>;

/// Dropping it frees the camera.
pub(super) struct Stream(Arc<Mutex<Newest>>);

impl Stream {
    /// With no camera, it shows a rendered chart.
    pub(super) fn start(ctx: &Context, camera: Option<Camera>) -> Self {
        let newest = Arc::default();
        let outlet = Outlet { newest: Arc::downgrade(&newest), ctx: ctx.clone() };
        thread::spawn(move || match camera {
            Some(camera) => outlet.pour_camera(&camera),
            None => outlet.pour_practice(),
        });
        Self(newest)
    }

    pub(super) fn newest(&self) -> Newest {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

struct Outlet {
    newest: Weak<Mutex<Newest>>,
    ctx: Context,
}

impl Outlet {
    fn is_open(&self) -> bool {
        self.newest.strong_count() > 0
    }

    fn pour(&self, delivery: Result<Frame, String>) {
        if let Some(newest) = self.newest.upgrade() {
            *newest.lock().unwrap_or_else(PoisonError::into_inner) = Some(delivery.map(Arc::new));
            self.ctx.request_repaint_of(ViewportId::ROOT);
        }
    }

    fn pour_camera(&self, camera: &Camera) {
        let mut source = match camera.open(camera.role.map_or(Purpose::Iris, Role::purpose)) {
            Ok(source) => source,
            Err(error) => return self.pour(Err(error.to_string())),
        };
        source.start();
        while self.is_open() {
            match source.next(WAIT) {
                Delivery::Frame(frame) => self.pour(Ok(frame)),
                Delivery::Trouble(trouble) => {
                    self.pour(Err(trouble.detail));
                    thread::sleep(WAIT);
                }
                Delivery::End => break,
                _ => {}
            }
        }
        source.stop();
    }

    fn pour_practice(&self) {
        let frames = limbus_practice::TargetScene::default().frames(PRACTICE_FRAMES);
        for frame in frames.iter().cycle().take_while(|_| self.is_open()) {
            self.pour(Ok(Frame::new(frame.image.clone()).with_origin(Arc::clone(&frame.origin))));
            thread::sleep(WAIT);
        }
    }
}
