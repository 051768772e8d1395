//! Carrying out lifecycle rules.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio_util::sync::CancellationToken;

use super::rules::Rules;
use crate::app::App;
use crate::store::{Bucket, ListQuery, StoreError, Sweep, UploadRef};

const PAUSE: Duration = Duration::from_secs(1);

/// Applies the rules again and again, taking at most a hundredth of one core.
pub async fn keep_applying(app: Arc<App>, stopping: CancellationToken) {
    let mut pause = PAUSE;
    while stopping.run_until_cancelled(tokio::time::sleep(pause)).await.is_some() {
        let started = Instant::now();
        if let Some(Err(error)) = stopping.run_until_cancelled(apply(&app)).await {
            tracing::warn!(%error, "lifecycle rules could not be applied; trying again");
        }
        pause = PAUSE.max(started.elapsed() * 100);
    }
}

/// Does all that is due by the clock, in batches between which other requests run.
pub async fn apply(app: &App) -> Result<(), StoreError> {
    for bucket in app.store.buckets().iter().filter(|bucket| !Rules::of(bucket).lifecycle.is_idle()) {
        match apply_to(app, bucket).await {
            Err(StoreError::NoSuchBucket) => {}
            outcome => outcome?,
        }
    }
    app.store.durable().await
}

async fn apply_to(app: &App, bucket: &Bucket) -> Result<(), StoreError> {
    // One pass can make more fall due: expiring an object starts its time as a noncurrent version.
    loop {
        let mut sweep = Sweep::default();
        while app.store.sweep(bucket, &mut sweep, |bucket, key, object, standing| {
            // Read under the write lock, since restoring a snapshot may turn the clock back between two batches.
            Rules::of(bucket).lifecycle.judge(key, object, standing, app.clock.now())
        })? {
            tokio::task::yield_now().await;
        }
        if sweep.changed == 0 {
            return abort_uploads(app, bucket).await;
        }
    }
}

async fn abort_uploads(app: &App, bucket: &Bucket) -> Result<(), StoreError> {
    let (rules, now) = (Rules::of(bucket), app.clock.now());
    let (mut marker, mut after) = (String::new(), None);
    loop {
        let query = ListQuery { marker: &marker, limit: 100, ..ListQuery::default() };
        let page = app.store.list_uploads(bucket, query, after.as_deref())?;
        for (key, upload) in
            page.entries.iter().filter(|(key, upload)| rules.lifecycle.aborts(key, upload.initiated, now))
        {
            match app.store.abort_upload(UploadRef { bucket, key, id: &upload.id }) {
                Err(StoreError::NoSuchUpload) => {}
                outcome => outcome?,
            }
        }
        let Some((key, upload)) = page.next_marker() else { return Ok(()) };
        (marker, after) = (key.to_owned(), upload.map(|upload| upload.id.clone()));
        tokio::task::yield_now().await;
    }
}
