//! Flat buckets, against a map from each key to its versions.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::sample::Index;

use super::{Listing, Subject, body, listing, run};
use crate::store::{Deleted, Kind, Layout, Object, ObjectKey, StoreError, VersionId, Versioning};

#[derive(Clone, Debug)]
enum Step {
    Put(String, Vec<u8>),
    Copy(Index, String),
    Append(String, Vec<u8>),
    Upload(String, Vec<Vec<u8>>),
    /// Keys, each perhaps with one of its versions.
    Delete(Vec<(String, Option<Index>)>),
    Version(Versioning),
    List(Listing),
    Collect,
    Reopen,
}

fn step() -> impl Strategy<Value = Step> {
    const KEY: &str = "[a-][a/\u{1}]?[a/]?";
    prop_oneof![
        8 => (KEY, body()).prop_map(|(key, body)| Step::Put(key, body)),
        3 => (any::<Index>(), KEY).prop_map(|(from, to)| Step::Copy(from, to)),
        3 => (KEY, body()).prop_map(|(key, body)| Step::Append(key, body)),
        2 => (KEY, prop::collection::vec(body(), 1..3)).prop_map(|(key, parts)| Step::Upload(key, parts)),
        10 => prop::collection::vec((KEY, any::<Option<Index>>()), 1..5).prop_map(Step::Delete),
        2 => prop::sample::select(vec![Versioning::Enabled, Versioning::Suspended]).prop_map(Step::Version),
        4 => listing().prop_map(Step::List),
        1 => Just(Step::Collect),
        1 => Just(Step::Reopen),
    ]
}

#[derive(Clone)]
struct Entry {
    id: VersionId,
    kind: Kind,
    data: Vec<u8>,
}

struct Model {
    /// Newest first.
    keys: BTreeMap<String, Vec<Entry>>,
    versioning: Versioning,
}

impl Model {
    fn add(&mut self, key: &str, id: VersionId, kind: Kind, data: Vec<u8>) {
        assert_eq!(id == VersionId::Null, self.versioning != Versioning::Enabled);
        let entries = self.keys.entry(key.into()).or_default();
        entries.retain(|entry| entry.id != id);
        entries.insert(0, Entry { id, kind, data });
    }

    fn live(&self) -> Vec<(String, Entry)> {
        let current = self.keys.iter().filter_map(|(key, entries)| Some((key.clone(), entries.first()?.clone())));
        current.filter(|(_, entry)| entry.kind != Kind::Marker).collect()
    }

    fn delete(&mut self, subject: &Subject, batch: &[(ObjectKey, Option<VersionId>)]) {
        let results = subject.store().delete_all(&subject.bucket(), batch).unwrap();
        for ((key, version), result) in batch.iter().zip(results) {
            if version.is_none() && self.versioning != Versioning::Unversioned {
                self.add(key, result.marker().unwrap(), Kind::Marker, Vec::new());
                continue;
            }
            let entries = self.keys.entry(key.to_string()).or_default();
            let removed = entries.extract_if(.., |entry| entry.id == version.unwrap_or(VersionId::Null)).next();
            let was_marker = removed.is_some_and(|entry| entry.kind == Kind::Marker);
            assert_eq!(
                result,
                version.map_or(Deleted::Object, if was_marker { Deleted::MarkerRemoved } else { Deleted::Version })
            );
        }
    }

    fn append(&mut self, subject: &Subject, key: &str, data: Vec<u8>) {
        let current = self.keys.get_mut(key).and_then(|entries| entries.first_mut());
        let (end, create) =
            (current.as_ref().map_or(0, |entry| entry.data.len() as u64), || Ok(Object::bare(Kind::Appendable)));
        let result = subject.store().append(
            &subject.bucket(),
            &ObjectKey::parse(key).unwrap(),
            end,
            subject.stage(&data),
            create,
        );
        match (current, result) {
            (None, Ok(object)) => self.add(key, object.summary.version, Kind::Appendable, data),
            (Some(entry), Ok(_)) if entry.kind == Kind::Appendable => entry.data.extend(data),
            (current, result) => {
                assert!(current.unwrap().kind != Kind::Appendable && matches!(result, Err(StoreError::NotAppendable)));
            }
        }
    }

    fn compare_listings(&self, subject: &Subject, listing: &Listing) {
        let sizes = self.live().into_iter().map(|(key, entry)| (key, entry.data.len() as u64));
        assert_eq!(subject.list(listing), listing.expect(sizes));
        let (mut entries, mut groups, mut resume) = (Vec::new(), Vec::new(), Some((String::new(), None)));
        while let Some((marker, after)) = resume {
            let page = subject.store().list_versions(&subject.bucket(), listing.query(&marker), after).unwrap();
            resume = page.next_marker().map(|(key, entry)| (key.to_owned(), entry.map(|entry| entry.summary.version)));
            entries
                .extend(page.entries.into_iter().map(|(key, entry)| (key, (entry.summary.version, entry.is_latest))));
            groups.extend(page.prefixes);
        }
        let all = self.keys.iter().flat_map(|(key, entries)| {
            entries.iter().enumerate().map(|(at, entry)| (key.clone(), (entry.id, at == 0)))
        });
        assert_eq!((entries, groups), listing.expect(all));
    }

    fn apply(&mut self, subject: &mut Subject, step: Step) {
        match step {
            Step::Put(key, data) => {
                self.add(&key, subject.put(&key, &data).unwrap().summary.version, Kind::Normal, data)
            }
            Step::Copy(_, _) if self.live().is_empty() => {}
            Step::Copy(from, to) => {
                let (from, entry) = from.get(&self.live()).clone();
                self.add(&to, subject.copy(&from, &to).unwrap().summary.version, entry.kind, entry.data);
            }
            Step::Append(key, data) => self.append(subject, &key, data),
            Step::Upload(key, parts) if parts.len() == 2 && parts[0].len() < 100 << 10 => {
                assert!(matches!(subject.upload(&key, &parts), Err(StoreError::PartTooSmall)));
            }
            Step::Upload(key, parts) => {
                self.add(&key, subject.upload(&key, &parts).unwrap().summary.version, Kind::Multipart, parts.concat());
            }
            Step::Delete(picks) => {
                let resolve = |(key, pick): (String, Option<Index>)| {
                    let entries = self.keys.get(&key).filter(|entries| !entries.is_empty());
                    (
                        ObjectKey::parse(key).unwrap(),
                        pick.map(|pick| entries.map_or(VersionId::Null, |entries| pick.get(entries).id)),
                    )
                };
                let batch: Vec<_> = picks.into_iter().map(resolve).collect();
                self.delete(subject, &batch);
            }
            Step::Version(state) => {
                subject
                    .store()
                    .update_bucket(&subject.bucket(), |bucket, now| bucket.set_versioning(state, now))
                    .unwrap();
                self.versioning = state;
            }
            Step::List(listing) => self.compare_listings(subject, &listing),
            Step::Collect => subject.collect(),
            Step::Reopen => subject.reopen(),
        }
    }
}

#[test]
fn a_flat_bucket_agrees_with_its_model() {
    run(step(), |steps| {
        let mut subject = Subject::new(Layout::Flat);
        let mut model = Model { keys: BTreeMap::new(), versioning: Versioning::Unversioned };
        for step in steps {
            model.apply(&mut subject, step);
            model.compare_listings(&subject, &Listing { prefix: String::new(), delimiter: "", limit: 1000 });
        }
        subject.assert_sound();
        let mut everything = Vec::new();
        for (key, entry) in model.keys.iter().flat_map(|(key, entries)| entries.iter().map(move |entry| (key, entry))) {
            assert!(subject.read(key, Some(entry.id)).ok() == (entry.kind != Kind::Marker).then(|| entry.data.clone()));
            everything.push((ObjectKey::parse(key).unwrap(), Some(entry.id)));
        }
        model.delete(&subject, &everything);
        subject.assert_nothing_left();
    });
}
