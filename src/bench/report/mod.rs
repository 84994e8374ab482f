//! The results as JSON, as tables for the terminal or a forum, and as an HTML page.

pub mod compare;
pub mod engine_summary;
pub mod kernels;
pub mod markdown;
pub mod page;
pub mod pictures;
pub mod results;
pub mod summary;
pub mod table;
