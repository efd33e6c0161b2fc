//! Takes a plan's steps.

use std::cell::RefCell;
use std::ops::Range;

use super::{Plan, Step};
use crate::buffer::Buffer;
use crate::memory::{Home, Place};
use crate::simd::{Simd, Task};

impl Plan {
    /// The memory of a new session.
    pub(crate) fn memory(&self) -> Buffer {
        let mut memory = Buffer::zeroed(self.layout.session_len);
        for (place, values) in &self.constants {
            memory[self.locate(place).1].copy_from_slice(values);
        }
        memory
    }

    pub(crate) fn input<'a>(&self, memory: &'a mut [f32]) -> &'a mut [f32] {
        &mut memory[self.locate(&self.input).1]
    }

    pub(crate) fn output<'a>(&self, memory: &'a [f32], index: usize) -> &'a [f32] {
        &memory[self.locate(&self.outputs[index]).1]
    }

    pub(crate) fn run(&self, memory: &mut [f32]) {
        self.with_scratch(|scratch| {
            self.steps.iter().for_each(|step| self.perform(step, &step.inputs, [memory, scratch]))
        });
    }

    /// Each band's samples become numbers just before they are read, and all in one place, which stays in the cache.
    /// With a `least_logit`, the steps that serve only anchors below it are left out.
    pub(crate) fn run_on(&self, memory: &mut [f32], picture: Samples, least_logit: Option<f32>) {
        assert_eq!(picture.samples.len(), self.input.values.len(), "the model takes a picture of one size");
        self.with_scratch(|scratch| {
            for step in &self.steps {
                if let Some((anchors, least)) = step.serves.clone().zip(least_logit)
                    && !self.output(memory, 1)[anchors].iter().any(|&logit| logit >= least)
                {
                    self.slide(step, [memory, scratch]);
                    continue;
                }
                let (mut inputs, mut filled) = (step.inputs.clone(), 0);
                for place in inputs.iter_mut().flatten().filter(|place| place.lease == self.input.lease) {
                    let band = Samples { samples: &picture.samples[place.values.clone()], ..picture };
                    place.values = filled..filled + band.samples.len();
                    filled = place.values.end;
                    self.level.perform((band, &mut memory[self.locate(place).1]));
                }
                self.perform(step, &inputs, [memory, scratch]);
            }
        });
    }

    fn with_scratch(&self, work: impl FnOnce(&mut [f32])) {
        thread_local! {
            /// Shared, so that one model finds it in the cache where the last one left it.
            static SCRATCH: RefCell<Buffer> = RefCell::default();
        }
        SCRATCH.with_borrow_mut(|scratch| {
            if scratch.len() < self.layout.scratch_len {
                *scratch = Buffer::zeroed(self.layout.scratch_len);
            }
            work(scratch);
        });
    }

    /// 0 for the session's memory and 1 for the scratch, with the values there.
    fn locate(&self, Place { lease, values }: &Place) -> (usize, Range<usize>) {
        let (memory, start) = match self.layout.homes[*lease] {
            Home::Session(start) => (0, start),
            Home::Scratch(start) => (1, start),
        };
        (memory, start + values.start..start + values.end)
    }

    fn slide(&self, step: &Step, memories: [&mut [f32]; 2]) {
        let (written, values) = self.locate(&step.output);
        memories[written][values.start - step.output.values.start..].copy_within(step.kept.clone(), 0);
    }

    fn perform(&self, step: &Step, inputs: &[Option<Place>; 2], mut memories: [&mut [f32]; 2]) {
        self.slide(step, memories.each_mut().map(|memory| &mut **memory));
        let (written, values) = self.locate(&step.output);
        memories.swap(0, written);
        let [memory, other] = memories;
        let (before, rest) = memory.split_at_mut(values.start);
        let (output, after) = rest.split_at_mut(values.len());
        let [first, second] = inputs.each_ref().map(|place| match place.as_ref().map(|place| self.locate(place)) {
            None => &[][..],
            Some((read, range)) if read != written => &other[range],
            Some((_, range)) if range.start < values.start => &before[range],
            Some((_, range)) => &after[range.start - values.end..range.end - values.end],
        });
        self.kernels[step.kernel].run(first, second, output);
    }
}

/// A picture's bytes, which stand for the numbers from `black` to 1.
#[derive(Clone, Copy)]
pub(crate) struct Samples<'a> {
    pub(crate) samples: &'a [u8],
    pub(crate) black: f32,
}

impl Task for (Samples<'_>, &mut [f32]) {
    fn perform<S: Simd>(self, simd: S) {
        let (Samples { samples, black }, numbers) = self;
        let gain = (1.0 - black) / 255.0;
        simd.enter(
            #[inline(always)]
            || {
                for (number, &sample) in numbers.iter_mut().zip(samples) {
                    *number = black + gain * f32::from(sample);
                }
            },
        );
    }
}
