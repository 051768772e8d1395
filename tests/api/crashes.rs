//! Killing the server, and taking its disk away.

use std::collections::BTreeMap;
use std::process::Command;
use std::thread;
use std::time::Duration;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::support::{Client, Request, Server, batch, eventually, variable};

type State = BTreeMap<String, Vec<u8>>;

/// A client that changes only its own keys, and so knows what each must hold.
struct Worker {
    /// `/BUCKET/DIRECTORY`.
    home: String,
    random: StdRng,
    acknowledged: State,
    /// The state if the request that got no reply took effect.
    in_doubt: State,
}

impl Worker {
    /// A request, and the state after it.
    fn next(&mut self) -> (Request, State) {
        let (home, mut state) = (&self.home, self.acknowledged.clone());
        let (bucket, directory) = home[1..].split_once('/').unwrap();
        let name = self.random.random_range(0..12).to_string();
        let request = match (self.random.random_range(0..12), state.keys().next().cloned()) {
            (0, Some(_)) if bucket == "tree" => {
                state.clear();
                Request::new(format!("POST {home}?x-oss-delete")).header("x-oss-delete-recursive", true)
            }
            (0, _) if bucket != "tree" => {
                state.clear();
                Request::new(format!("POST /{bucket}/?delete")).body(batch((0..12).map(|n| format!("{directory}/{n}"))))
            }
            (1 | 2, _) => {
                state.remove(&name);
                Request::new(format!("DELETE {home}/{name}"))
            }
            (3 | 4, Some(source)) => {
                state.insert(name.clone(), state[&source].clone());
                Request::new(format!("PUT {home}/{name}")).header("x-oss-copy-source", format!("{home}/{source}"))
            }
            (kind, _) => {
                let body = self.random.random::<u64>().to_le_bytes().repeat(if kind == 5 { 150_000 } else { 10 });
                state.insert(name.clone(), body.clone());
                Request::new(format!("PUT {home}/{name}")).body(body)
            }
        };
        (request, state)
    }

    fn work_until_cut_off(&mut self, mut client: Client) {
        loop {
            let request;
            (request, self.in_doubt) = self.next();
            let Ok(reply) = client.try_send(request) else { return };
            assert!(reply.status < 300, "{}", reply.text());
            self.acknowledged = self.in_doubt.clone();
        }
    }

    fn verify(&mut self, client: &mut Client) {
        let replies = (0..12).map(|name| (name.to_string(), client.send(format!("GET {}/{name}", self.home))));
        let found: State =
            replies.filter(|(_, reply)| reply.status != 404).map(|(name, reply)| (name, reply.body)).collect();
        assert!(found == self.acknowledged || found == self.in_doubt, "{} holds {:?}", self.home, found.keys());
        self.acknowledged = found;
    }
}

#[test]
fn a_kill_loses_no_acknowledged_change_and_leaves_none_half_done() {
    let mut random = StdRng::seed_from_u64(variable("LOCALOSS_TEST_SEED"));
    let mut workers = ["/flat/a", "/flat/b", "/tree/c", "/kept/d"].map(|home| Worker {
        home: home.into(),
        random: StdRng::seed_from_u64(random.random()),
        acknowledged: State::new(),
        in_doubt: State::new(),
    });
    let mut server = Server::start(&[]);
    for _ in 0..20 * variable("LOCALOSS_TEST_SCALE") {
        thread::scope(|scope| {
            for worker in &mut workers {
                let client = server.client();
                scope.spawn(move || worker.work_until_cut_off(client));
            }
            // Long enough, at times, for the collector to be at work.
            thread::sleep(Duration::from_millis(random.random_range(20..400)));
            server.kill();
        });
        server.restart();
        workers.iter_mut().for_each(|worker| worker.verify(&mut server.client()));
    }
    server.kill();
    server.assert_sound();
    server.restart();
    let mut client = server.client();
    for worker in &workers[..3] {
        worker.acknowledged.keys().for_each(|name| drop(client.ok(format!("DELETE {}/{name}", worker.home))));
    }
    while let page = client.ok("GET /kept/?versions")
        && !page.all("Key").is_empty()
    {
        for (key, id) in page.all("Key").iter().zip(page.all("VersionId")) {
            client.ok(format!("DELETE /kept/{key}?versionId={id}"));
        }
    }
    eventually("every file is reclaimed", || server.blob_files().is_empty());
}

#[cfg(target_os = "linux")]
#[test]
fn with_fsync_the_file_its_directory_and_the_log_are_synced_before_the_reply() {
    let calls = "trace=fsync,fdatasync,write,writev,sendto";
    let mut server = Server::start_under(&["strace", "-D", "-f", "-y", "-o", "trace", "-e", calls], &["--fsync"]);
    server.client().put("/flat/large", vec![7; 200_000]);
    server.stop();
    eventually("the trace is complete", || {
        std::fs::read_to_string(server.path("trace")).unwrap().contains("HTTP/1.1 200")
    });
    let trace = std::fs::read_to_string(server.path("trace")).unwrap();
    let mut before_reply = trace.lines().take_while(|line| !line.contains("HTTP/1.1 200"));
    for (call, file) in
        [("write(", "/blobs/0"), ("sync(", "/blobs/0"), ("sync(", "/blobs>"), ("write(", ".log>"), ("sync(", ".log>")]
    {
        assert!(
            before_reply.any(|line| line.contains(call) && line.contains(file)),
            "no {call} on {file} in its turn:\n{trace}"
        );
    }
}

/// A limit on the size of files makes writes fail as a full disk does, and needs no privileges.
#[cfg(target_os = "linux")]
#[test]
fn failing_writes_lose_nothing_and_resume_without_a_restart() {
    let mut server = Server::start(&[]);
    let pid = server.process.id().to_string();
    let limit = |bytes| {
        assert!(Command::new("prlimit").args(["--pid", &pid, &format!("--fsize={bytes}:")]).status().unwrap().success())
    };
    let mut client = server.client();
    client.put("/flat/large", vec![1; 200_000]);
    client.put("/flat/small", "kept");
    for bytes in ["100000", "0"] {
        limit(bytes);
        assert_eq!(client.send(Request::new("PUT /flat/large").body(vec![2; 200_000])).outcome(), "500 InternalError");
    }
    for _ in 0..3 {
        assert_eq!(client.send("DELETE /flat/small").outcome(), "500 InternalError");
        assert_eq!(client.ok("GET /flat/small").text(), "kept");
        assert!(client.ok("GET /flat/large").body == vec![1; 200_000]);
    }
    limit("unlimited");
    eventually("writes resume", || client.send("PUT /flat/later").status == 200);
    eventually("the failed upload is reclaimed", || server.blob_files().len() == 1);
    server.kill();
    server.assert_sound();
    server.restart();
    assert_eq!(server.client().keys("flat"), ["large", "later", "small"]);
}
