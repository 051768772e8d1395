//! The one source of time for stored data: retention, lifecycle, restores and modification times.
//!
//! Signature dates and URL expiry use [`Time::real`] instead, because clients sign with their own clocks.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use chrono::{DateTime, NaiveDateTime, SecondsFormat, Utc};
use serde::{Deserialize, Serialize};

/// Seconds in a day.
pub const DAY: u64 = 86_400;

/// Milliseconds since the Unix epoch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Time(pub u64);

impl Time {
    /// The last second that date formats with four-digit years can show.
    const LAST_SECOND: u64 = 253_402_300_799;

    pub fn real() -> Self {
        Self::from(SystemTime::now())
    }

    pub fn from_seconds(seconds: u64) -> Self {
        Self(seconds.saturating_mul(1000))
    }

    pub fn seconds(self) -> u64 {
        self.0 / 1000
    }

    pub fn plus(self, seconds: u64) -> Self {
        Self(self.0.saturating_add(seconds.saturating_mul(1000)))
    }

    /// `2024-03-05T07:08:09.000Z`: the service never shows a fraction of a second.
    pub fn iso(self) -> String {
        self.utc().to_rfc3339_opts(SecondsFormat::Millis, true)
    }

    /// `Tue, 05 Mar 2024 07:08:09 GMT`.
    pub fn http(self) -> String {
        httpdate::fmt_http_date(UNIX_EPOCH + Duration::from_secs(self.seconds().min(Self::LAST_SECOND)))
    }

    /// `20240305T070809Z`.
    pub fn compact(self) -> String {
        self.utc().format("%Y%m%dT%H%M%SZ").to_string()
    }

    pub fn utc(self) -> DateTime<Utc> {
        DateTime::from_timestamp(self.seconds().min(Self::LAST_SECOND) as i64, 0).unwrap_or_default()
    }

    pub fn parse_http(text: &str) -> Option<Self> {
        httpdate::parse_http_date(text).ok().map(Self::from)
    }

    pub fn parse_iso(text: &str) -> Option<Self> {
        u64::try_from(DateTime::parse_from_rfc3339(text).ok()?.timestamp_millis()).ok().map(Self)
    }

    /// `20240305T070809Z`, the form in V4 signatures.
    pub fn parse_compact(text: &str) -> Option<Self> {
        let time = NaiveDateTime::parse_from_str(text, "%Y%m%dT%H%M%SZ").ok().filter(|_| text.len() == 16)?;
        u64::try_from(time.and_utc().timestamp_millis()).ok().map(Self)
    }
}

impl From<SystemTime> for Time {
    fn from(time: SystemTime) -> Self {
        Self(time.duration_since(UNIX_EPOCH).map_or(0, |elapsed| elapsed.as_millis() as u64))
    }
}

/// Real time plus an offset that tests can advance.
#[derive(Debug, Default)]
pub struct Clock {
    offset_seconds: AtomicU64,
}

impl Clock {
    pub fn now(&self) -> Time {
        Time::real().plus(self.offset())
    }

    pub fn offset(&self) -> u64 {
        self.offset_seconds.load(Ordering::Relaxed)
    }

    pub fn advance(&self, seconds: u64) {
        self.offset_seconds.fetch_add(seconds, Ordering::Relaxed);
    }

    pub fn rewind(&self) {
        self.offset_seconds.store(0, Ordering::Relaxed);
    }
}
