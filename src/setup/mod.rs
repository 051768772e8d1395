//! The state of a first start: the declared buckets, and the seed. What is there already is left as it is.

mod seed;

use std::sync::Arc;

use crate::app::App;
use crate::config::{BucketSpec, ConfigError};
use crate::oss;
use crate::store::{Bucket, Retention, StoreError, Versioning};

pub async fn apply(app: &Arc<App>) -> Result<(), ConfigError> {
    // A bad name stops the start before anything is stored.
    let items = app.settings.seed.as_deref().map(seed::survey).transpose()?.unwrap_or_default();
    for spec in app.settings.buckets.iter().filter(|spec| app.store.bucket(&spec.name).is_err()) {
        create(app, spec).map_err(|why| ConfigError(format!("bucket {:?}: {why}", &*spec.name)))?;
    }
    seed::load(app, &items).await?;
    app.store.durable().await.map_err(|error| ConfigError(error.to_string()))
}

fn create(app: &Arc<App>, spec: &BucketSpec) -> Result<(), axum::BoxError> {
    let bucket = app.store.create_bucket(&spec.name, spec.setup.clone(), app.settings.max_buckets)?;
    let outcome = configure(app, &bucket, spec);
    if outcome.is_err() {
        // Otherwise the next start would take it for finished.
        app.store.delete_bucket(&bucket)?;
    }
    outcome
}

fn configure(app: &Arc<App>, bucket: &Bucket, spec: &BucketSpec) -> Result<(), axum::BoxError> {
    if spec.versioned || spec.retention_days.is_some() {
        app.store.update_bucket(bucket, |bucket, now| {
            bucket.worm = spec.retention_days.map(|days| Retention::new(days, now, true));
            if spec.versioned { bucket.set_versioning(Versioning::Enabled, now) } else { Ok::<_, StoreError>(()) }
        })?;
    }
    for (selector, document) in &spec.documents {
        oss::configure(app, &bucket.name, selector, document).map_err(|why| format!("{selector}: {why}"))?;
    }
    Ok(())
}
