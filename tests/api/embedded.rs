//! The Rust API.

use std::net::TcpStream;

use localoss::Server;

use crate::support::{Client, Request};

fn address(server: &Server) -> String {
    server.endpoint().strip_prefix("http://").unwrap().into()
}

#[test]
fn servers_are_apart_and_stop_when_dropped() {
    let first = Server::start_with(["--bucket", "demo", "--secret-key", "own"]).unwrap();
    let second = Server::start().unwrap();
    let delete = |server: &Server| {
        let request = Request::new("DELETE /demo/key").signed_by(server.access_key(), server.secret_key());
        Client::new(&address(server)).send(request).outcome()
    };
    assert_eq!([delete(&first), delete(&second)], ["204", "404 NoSuchBucket"]);
    let mut open = TcpStream::connect(address(&first)).unwrap();
    drop(first);
    assert_eq!(std::io::Read::read(&mut open, &mut [0]).unwrap_or(0), 0);
    assert_eq!(delete(&second), "404 NoSuchBucket");
}

#[tokio::test]
async fn it_starts_inside_a_runtime_and_frees_its_data_directory() {
    let home = tempfile::TempDir::new().unwrap();
    let start = || Server::start_with(["--data-dir", home.path().to_str().unwrap(), "--azure-listen", "127.0.0.1:0"]);
    let server = start().unwrap();
    assert!(server.azure_connection_string().unwrap().contains("FileEndpoint=http://127.0.0.1:"));
    Client::new(&address(&server)).ok("PUT /made/");
    assert!(start().unwrap_err().to_string().contains("in use"));
    drop(server);
    Client::new(&address(&start().unwrap())).ok("GET /made/");
}

#[test]
fn a_bad_flag_is_named() {
    assert!(Server::start_with(["--no-such-flag"]).unwrap_err().to_string().contains("--no-such-flag"));
}
