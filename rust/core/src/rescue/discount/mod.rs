//! DiscountFrac: save the firm with the most reach for its cost.

mod foresight;
mod plans;
mod reach;
mod rough;

pub(crate) use plans::{Discounted, discount_roughly};
pub(super) use plans::{discount, discount_as_printed};
pub(crate) use rough::RoughPlans;
