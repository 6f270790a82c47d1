//! Times as the user's clock shows them.

use std::sync::LazyLock;

use tz::{DateTime, TimeZone};

fn local_zone() -> TimeZone {
    let zone = match std::env::var("TZ") {
        Ok(name) => TimeZone::from_posix_tz(&name),
        Err(_) => TimeZone::local(),
    };
    zone.unwrap_or_else(|_| TimeZone::utc())
}

/// So many seconds after 1970.
pub fn local_time(seconds: i64) -> Option<DateTime> {
    static ZONE: LazyLock<TimeZone> = LazyLock::new(local_zone);
    #[cfg(windows)]
    if let Some(offset) = super::platform::utc_offset(seconds) {
        return DateTime::from_timespec(seconds, 0, TimeZone::fixed(offset).ok()?.as_ref()).ok();
    }
    DateTime::from_timespec(seconds, 0, ZONE.as_ref()).ok()
}
