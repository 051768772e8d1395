//! Whether cost grows no faster than the work: each figure at two sizes, with their ratio.

use std::cell::Cell;
use std::time::Instant;

use bytes::Bytes;

use crate::client::{Endpoint, Request, block_on, elements};
use crate::servers::Server;
use crate::{key, median};

const SIZES: [usize; 2] = [100_000, 1_000_000];

fn fill(endpoint: &Endpoint, bucket: &str, count: usize) {
    let put = |n| endpoint.request_with(&format!("PUT /{bucket}/{}", key(n)), &[], Bytes::from_static(b"data"));
    endpoint.run(16, (0..count).map(put), |_| true);
}

fn row(name: &str, [small, large]: [f64; 2]) {
    println!("| {name} | {small:.3} | {large:.3} | {:.1}x |", large / small);
}

/// The milliseconds that each request takes, one after the other.
fn timings(endpoint: &Endpoint, requests: impl IntoIterator<Item = Request>) -> Vec<f64> {
    block_on(async {
        let (mut connection, mut timings) = (endpoint.connect().await.unwrap(), Vec::new());
        for request in requests {
            let started = Instant::now();
            connection.ok(request).await;
            timings.push(started.elapsed().as_secs_f64() * 1000.0);
        }
        timings
    })
}

/// The first listing of `bucket` and the median of the next ones, each beside that of a bucket that was always empty.
fn listing_rows(endpoint: &Endpoint, bucket: &str, when: &str) {
    let times = timings(endpoint, ["fresh", "fresh", bucket].repeat(21).iter().map(|name| endpoint.list(name, "")));
    let fresh = median(times.iter().skip(1).step_by(3).copied());
    row(&format!("First listing, ms: fresh bucket; {when}"), [fresh, times[2]]);
    row(
        &format!("Later listings, ms: fresh bucket; {when}"),
        [fresh, median(times.iter().skip(2).step_by(3).copied())],
    );
}

fn empty_by_listing(endpoint: &Endpoint, count: usize, from_start: bool) -> f64 {
    block_on(async {
        let mut connection = endpoint.connect().await.unwrap();
        let (started, mut after, mut deleted) = (Instant::now(), String::new(), 0);
        while let keys = elements(connection.ok(endpoint.list("bench", &after)).await, "Key")
            && let Some(last) = keys.last()
        {
            (after, deleted) = (if from_start { String::new() } else { last.to_string() }, deleted + keys.len());
            let request = endpoint.batch_delete("bench", keys);
            connection.ok(request).await;
        }
        assert_eq!(deleted, count);
        started.elapsed().as_secs_f64()
    })
}

fn delete_directory(endpoint: &Endpoint, count: usize) -> f64 {
    block_on(async {
        let mut connection = endpoint.connect().await.unwrap();
        let (started, mut token, mut deleted) = (Instant::now(), Some(String::new()), 0);
        while let Some(text) = token {
            let headers = [("x-oss-delete-recursive", "true"), ("x-oss-delete-token", &text)];
            let reply =
                connection.ok(endpoint.request_with("POST /tree/dir?x-oss-delete", &headers, Bytes::new())).await;
            deleted += elements(reply, "DeleteNumber")[0].parse::<usize>().unwrap();
            token = elements(reply, "NextDeleteToken").pop().map(Into::into);
        }
        assert_eq!(deleted, count + 1);
        started.elapsed().as_secs_f64()
    })
}

/// A server with `count` objects in `bucket`.
fn filled(bucket: &str, count: usize) -> Server {
    let server = Server::localoss("--bucket fresh,tree:hns,kept:versioned");
    fill(&server.endpoint, bucket, count);
    server
}

fn trees() {
    let rename = |count| {
        let server = filled("tree", count);
        let request = |[from, to]: [&str; 2]| {
            server.endpoint.request_with(
                &format!("POST /tree/{to}?x-oss-rename"),
                &[("x-oss-rename-source", from)],
                Bytes::new(),
            )
        };
        (
            median(timings(
                &server.endpoint,
                [["dir", "moved"], ["moved", "dir"]].repeat(500).into_iter().map(request),
            )),
            server,
        )
    };
    let ((few, _), (many, large)) = (rename(10), rename(SIZES[1]));
    row("Rename, ms: 10 entries; a million", [few, many]);
    let seconds =
        [delete_directory(&large.endpoint, SIZES[1]), delete_directory(&filled("tree", SIZES[0]).endpoint, SIZES[0])];
    row("DeleteDirectory, s: 100,000 entries; a million", [seconds[1], seconds[0]]);
    println!(
        "| DeleteDirectory, entries/s | {:.0} | {:.0} | |",
        SIZES[0] as f64 / seconds[1],
        SIZES[1] as f64 / seconds[0]
    );

    fill(&large.endpoint, "tree", SIZES[1]);
    let p99 = |go_on: &dyn Fn() -> bool| {
        let put = large.endpoint.request_with("PUT /bench/other", &[], Bytes::from_static(b"data"));
        let mut times = timings(&large.endpoint, std::iter::repeat(put).take_while(|_| go_on()));
        times.sort_by(f64::total_cmp);
        times[times.len() * 99 / 100]
    };
    let busy = std::thread::scope(|scope| {
        let deleting = scope.spawn(|| delete_directory(&large.endpoint, SIZES[1]));
        p99(&|| !deleting.is_finished())
    });
    let left = Cell::new(20_000);
    row(
        "Another client's PutObject, p99 ms: alone; during that delete",
        [p99(&|| left.replace(left.get() - 1) > 0), busy],
    );
}

fn flat_buckets() {
    for (name, from_start) in [("paged listing", false), ("listing from the start", true)] {
        let empty = |count| {
            let server = filled("bench", count);
            (empty_by_listing(&server.endpoint, count, from_start), server.peak_memory())
        };
        let [small, large] = SIZES.map(empty);
        row(&format!("Emptying by {name}, s: 100,000 keys; a million"), [small.0, large.0]);
        if from_start {
            row("Peak memory, MiB: 100,000 objects; a million", [small.1, large.1]);
        }
    }
    // A stride that shares no factor with the count visits every key once.
    for (bucket, stride, when) in [
        ("bench", 1, "after a million deletes in key order"),
        ("bench", 618_033, "after a million in scattered order"),
        ("kept", 1, "over a million markers"),
    ] {
        let Server { endpoint, .. } = &filled(bucket, SIZES[1]);
        let batch = |start| endpoint.batch_delete(bucket, (start..start + 1000).map(|n| key(n * stride % SIZES[1])));
        endpoint.run(4, (0..SIZES[1]).step_by(1000).map(batch), |_| true);
        listing_rows(endpoint, bucket, when);
    }
}

fn versions() {
    let Server { endpoint, .. } = &filled("kept", 1);
    let request = |method: &str, key: &str| endpoint.request(&format!("{method} /kept/{key}"));
    endpoint.run(16, std::iter::repeat_n(request("PUT", "deep"), SIZES[0]), |_| true);
    for method in ["PUT", "GET", "DELETE"] {
        let shallow = timings(endpoint, (0..2000).map(|n| request(method, &key(n))));
        let deep = timings(endpoint, std::iter::repeat_n(request(method, "deep"), 2000));
        row(&format!("{method}, ms: a key with one version; with 100,000"), [median(shallow), median(deep)]);
    }
}

pub fn measure() {
    println!("| Workload | Small | Large | Ratio |\n|---|---|---|---|");
    trees();
    flat_buckets();
    versions();
}
