//! Iris segmentation, measurements and the polar transform.
