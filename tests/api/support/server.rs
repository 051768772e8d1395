use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

use super::Client;

/// The binary, running in a directory of its own. It is killed when dropped.
pub struct Server {
    pub process: Child,
    pub address: String,
    pub home: TempDir,
}

impl Server {
    /// Starts with the buckets `flat`, `tree` and `kept`, which is versioned.
    pub fn start(flags: &[&str]) -> Self {
        let home = TempDir::new().unwrap();
        let (process, address) = launch(&home, flags);
        Self { process, address, home }
    }

    pub fn client(&self) -> Client {
        Client::new(&self.address)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.home.path().join(name)
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.path("log")).unwrap()
    }
}

fn launch(home: &TempDir, flags: &[&str]) -> (Child, String) {
    let mut process = Command::new(env!("CARGO_BIN_EXE_localoss"))
        .env_clear()
        .current_dir(home)
        .args(["--listen", "127.0.0.1:0", "--data-dir", "data", "--bucket", "flat,tree:hns,kept:versioned"])
        .args(flags)
        .stdout(Stdio::piped())
        .stderr(File::create(home.path().join("log")).unwrap())
        .spawn()
        .unwrap();
    let mut line = String::new();
    BufReader::new(process.stdout.take().unwrap()).read_line(&mut line).unwrap();
    let address = line.trim().strip_prefix("localoss listening on http://");
    let address = address.unwrap_or_else(|| panic!("no start: {:?}", fs::read_to_string(home.path().join("log"))));
    (process, address.to_owned())
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
        if std::thread::panicking() {
            let log = self.log();
            eprintln!("the server's last lines:\n{}", log.lines().rev().take(10).collect::<Vec<_>>().join("\n"));
        }
    }
}
