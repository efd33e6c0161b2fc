//! Who has been before the camera. Views that are alike belong to one person, and so do those that a chain of like
//! views joins, so a smile or a turn that comes gradually makes no stranger.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

/// The views that are kept of one person, and the people or stray views that are kept at all.
const MOST_VIEWS: usize = 16;
const MOST_GROUPS: usize = 8;
/// A view closer than this to a kept one adds nothing.
const REDUNDANT: f64 = 0.35;

/// One sight of a face or an iris.
pub(crate) trait View {
    /// More than 1 for two people.
    fn difference(&self, other: &Self) -> Option<f64>;
    /// Only a clear view can show a stranger. Any other may differ as much from the person's own.
    fn is_clear(&self) -> bool;
}

pub(crate) struct Sitting<V> {
    groups: Vec<Group<V>>,
    /// The largest step by which a clear view joined its group. `None` before there were two.
    widest_step: Option<f64>,
    /// How near the latest stranger came to anyone else.
    gap: Option<f64>,
}

/// The views of one person. Without a clear one, they may yet turn out to be anyone's.
struct Group<V> {
    views: VecDeque<V>,
    is_person: bool,
    file: Option<PathBuf>,
}

impl<V> Default for Sitting<V> {
    fn default() -> Self {
        Self { groups: Vec::new(), widest_step: None, gap: None }
    }
}

impl<V: View> Sitting<V> {
    /// `file` names the picture, if it came from one.
    pub(crate) fn see(&mut self, view: V, file: Option<&Path>) {
        let nearest = |group: &Group<V>| group.views.iter().filter_map(|seen| view.difference(seen)).reduce(f64::min);
        let steps: Vec<Option<f64>> = self.groups.iter().map(nearest).collect();
        let (step, clear) = (steps.iter().flatten().copied().reduce(f64::min), view.is_clear());
        if step.is_none() && !self.groups.is_empty() {
            return;
        }
        let mut joins = steps.iter().map(|step| step.is_some_and(|step| step <= 1.0));
        let mut own = Group { views: VecDeque::new(), is_person: false, file: None };
        for group in self.groups.extract_if(.., |_| joins.next() == Some(true)) {
            own.views.extend(group.views);
            (own.is_person, own.file) = (own.is_person || group.is_person, own.file.or(group.file));
        }
        let adds = step.is_none_or(|step| step > REDUNDANT) || clear && !own.is_person;
        if clear && !own.is_person {
            self.gap = steps.into_iter().flatten().filter(|&step| step > 1.0).reduce(f64::min).or(self.gap);
            (own.is_person, own.file) = (true, file.map(Path::to_owned));
        } else if clear {
            self.widest_step = step.into_iter().chain(self.widest_step).reduce(f64::max);
        }
        own.views.extend(adds.then_some(view));
        while own.views.len() > MOST_VIEWS {
            own.views.remove(own.least_needed());
        }
        self.groups.push(own);
        if self.groups.len() > MOST_GROUPS {
            self.groups.remove(self.groups.iter().position(|group| !group.is_person).unwrap_or(0));
        }
    }

    pub(crate) fn people(&self) -> usize {
        self.groups.iter().filter(|group| group.is_person).count()
    }

    /// Over 1 if two people were seen, and otherwise how much the one differed from view to view.
    pub(crate) fn difference(&self) -> Option<f64> {
        if self.people() > 1 { self.gap } else { self.widest_step }
    }

    /// One picture of each person.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let mut files: Vec<_> = self.groups.iter().filter_map(|group| group.file.clone()).collect();
        files.sort();
        files
    }

    /// Forgets all but whoever was seen last.
    pub(crate) fn keep_latest(&mut self) {
        *self = Self { groups: self.groups.pop().into_iter().collect(), ..Self::default() };
    }

    /// How far a clear view is from the nearest clear one here.
    pub(crate) fn compare(&self, view: &V) -> Option<f64> {
        let known = self.groups.iter().flat_map(|group| &group.views).filter(|seen| seen.is_clear() && view.is_clear());
        known.filter_map(|seen| view.difference(seen)).reduce(f64::min)
    }
}

impl<V: View> Group<V> {
    /// The oldest view that is not clear, or else the second: the first and the last hold the chain's two ends.
    fn least_needed(&self) -> usize {
        self.views.iter().take(self.views.len() - 1).position(|view| !view.is_clear()).unwrap_or(1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A place on a line, and whether it is clear.
    impl View for (f64, bool) {
        fn difference(&self, other: &Self) -> Option<f64> {
            Some((self.0 - other.0).abs())
        }

        fn is_clear(&self) -> bool {
            self.1
        }
    }

    fn after(views: impl IntoIterator<Item = (f64, bool)>) -> Sitting<(f64, bool)> {
        let mut sitting = Sitting::default();
        views.into_iter().for_each(|view| sitting.see(view, Some(Path::new(&view.0.to_string()))));
        sitting
    }

    #[test]
    fn a_gradual_change_is_one_person_in_any_order_and_a_jump_is_two() {
        let drifting = after((0..100).map(|step| (f64::from(step) * 0.6, step % 3 == 0)));
        assert!(drifting.people() == 1 && drifting.difference() < Some(1.0));
        assert_eq!(after([(0.0, true), (1.6, true), (0.8, false)]).people(), 1);

        let mut two = after([(0.0, true), (0.5, true), (2.0, true)]);
        assert_eq!((two.people(), two.difference(), two.files()), (2, Some(1.5), vec!["0".into(), "2".into()]));
        two.keep_latest();
        assert_eq!((two.people(), two.compare(&(0.0, true))), (1, Some(2.0)));
    }

    #[test]
    fn views_that_are_not_clear_make_no_stranger_and_push_no_person_out() {
        let sitting = after([(0.0, true)].into_iter().chain((1..40).map(|step| (f64::from(step) * 5.0, false))));
        assert_eq!((sitting.people(), sitting.difference()), (1, None));
        assert_eq!([sitting.compare(&(0.5, true)), sitting.compare(&(0.5, false))], [Some(0.5), None]);
    }
}
