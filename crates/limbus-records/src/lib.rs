//! Read, write and test ISO/IEC 19794 and 39794 face and iris records.
