//! The command line: parses it, runs the server until a signal comes, and reports failures.

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use tokio::signal::unix::{SignalKind, signal};

use crate::config::{Options, Settings};
use crate::logging;
use crate::server::{Running, StartError};

#[derive(Parser)]
#[command(name = "localoss", version, about)]
struct CommandLine {
    #[command(flatten)]
    options: Options,
}

/// The whole of the binary's `main`. Not part of the stable API.
pub fn run_command_line() -> ExitCode {
    match serve(CommandLine::parse().options) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("localoss: {error}");
            ExitCode::FAILURE
        }
    }
}

fn serve(options: Options) -> Result<(), StartError> {
    let settings = Settings::resolve(options)?;
    let _log = logging::start(settings.log)?;
    tokio::runtime::Builder::new_multi_thread().enable_all().build()?.block_on(async {
        let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
        let server = Running::start(settings).await?;
        let mut stdout = std::io::stdout();
        writeln!(stdout, "localoss listening on {}", server.endpoint()).and_then(|()| stdout.flush())?;
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
        server.stop().await;
        Ok(())
    })
}
