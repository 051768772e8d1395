//! The load generator behind `make bench`. Its arguments name the sections to run; all by default.
#![allow(clippy::unwrap_used, clippy::panic)]

mod client;
mod large;
mod peers;
mod scale;
mod servers;

fn main() {
    let sections: [(&str, fn()); 4] = [
        ("peers", peers::compare),
        ("scale", scale::measure),
        ("large", large::transfers),
        ("fsync", large::shared_syncs),
    ];
    let named: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if let Some(unknown) = named.iter().find(|name| sections.iter().all(|(section, _)| section != name)) {
        panic!("{unknown} is not one of peers, scale, large and fsync");
    }
    for (_, run) in sections.iter().filter(|(section, _)| named.is_empty() || named.iter().any(|name| name == section))
    {
        run();
        println!();
    }
}

fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Keys that sort in the order of their numbers.
fn key(number: usize) -> String {
    format!("dir/{number:08}")
}
