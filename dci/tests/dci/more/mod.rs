//! LTE, sidelink, UCI, and the NR formats 2_x and 3_x.

mod lte_reference;
