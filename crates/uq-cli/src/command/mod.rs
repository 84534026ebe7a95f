//! One module per subcommand.

pub mod check;
pub mod init;
pub mod inspect;
pub mod modes;
pub mod run;
pub mod spectrum;
