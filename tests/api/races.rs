//! Requests that meet each other.

use std::thread;

use crate::support::{Client, Request, Server};

/// Deletes a directory page by page. Returns the outcome of the last call.
fn delete_recursively(client: &mut Client, path: &str) -> String {
    let mut token = String::new();
    loop {
        let request = Request::new(format!("POST {path}?x-oss-delete")).header("x-oss-delete-recursive", true);
        let reply = client.send(request.header("x-oss-delete-token", &token));
        match reply.all("NextDeleteToken").pop() {
            Some(next) => token = next,
            None => return reply.outcome(),
        }
    }
}

#[test]
fn a_put_that_races_a_recursive_delete_keeps_its_parents_or_goes_with_them() {
    let server = Server::start(&["--delete-page-size", "3"]);
    thread::scope(|scope| {
        let writer = scope.spawn(|| {
            let mut client = server.client();
            (0..600).for_each(|n| drop(client.put(&format!("/tree/d/{}/{n}", n % 7), "data")));
        });
        let mut client = server.client();
        while !writer.is_finished() {
            let outcome = delete_recursively(&mut client, "/tree/d");
            assert!(["200", "404 NoSuchKey", "409 FileAlreadyExists"].contains(&outcome.as_str()), "{outcome}");
        }
    });
    // An orphan would be out of a delete's reach, and would keep the bucket from going.
    let mut client = server.client();
    delete_recursively(&mut client, "/tree/d");
    assert_eq!(client.send("DELETE /tree/").outcome(), "204");
}
