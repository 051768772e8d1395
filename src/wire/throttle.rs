//! Holding a transfer to a rate.

use std::time::Duration;

use tokio::time::{Instant, sleep_until};

pub struct Throttle {
    bits_per_second: u64,
    due: Instant,
}

impl Throttle {
    pub fn new(bits_per_second: u64) -> Self {
        Self { bits_per_second, due: Instant::now() }
    }

    /// Waits until `bytes` more may have passed.
    pub async fn admit(&mut self, bytes: usize) {
        self.due += Duration::from_secs_f64(bytes as f64 * 8.0 / self.bits_per_second as f64);
        sleep_until(self.due).await;
    }
}
