//! Bad input, the environment and the forms of output.

use std::net::TcpListener;

use crate::lab::Lab;

#[test]
fn bad_options_name_their_cause_and_create_nothing() {
    let lab = Lab::new();
    let cases = [
        ("run --up-to 0", "least bound"),
        ("run --up-to -4", "--up-to"),
        ("run --up-to many", "--up-to"),
        ("run --up-to 1000", "no power of two"),
        ("run --up-to 24", "2^4 and 2^5, and levels 1 to 24 are 2^24"),
        ("run --up-to 2^49", "limit of 2^48"),
        ("run --up-to 2^4 --double-check NaN", "from 0 to 1"),
        ("run --up-to 2^4 --threads 0", "--threads"),
        ("MINHAM_TOKEN= run --up-to 2^4", "MINHAM_TOKEN"),
        ("coordinator --up-to 2^4 --listen 127.0.0.1", "HOST:PORT"),
        (
            "MINHAM_LISTEN=0.0.0.0:70000 coordinator --up-to 2^4",
            "HOST:PORT",
        ),
        ("coordinator --up-to 2^4 --listen 0.0.0.0:0", "no token"),
        ("coordinator --up-to 2^4 --advertise head:7342", "no port"),
        (
            "coordinator --up-to 2^4 --listen 127.0.0.1:0 --tls-cert a --tls-key b",
            "cannot read a",
        ),
        ("coordinator --up-to 2^4 --lease 0", "--lease"),
        (
            "worker --coordinator ftp://127.0.0.1",
            "not a coordinator's address",
        ),
        (
            "worker --coordinator 127.0.0.1:99999",
            "not a coordinator's address",
        ),
        ("worker --token-file absent", "cannot read absent"),
    ];
    for (line, cause) in cases {
        // The recipes do not restart a process that exits 2.
        let mut process = lab.start(line);
        process.exits_with(2);
        assert!(process.log().contains(cause), "{line}: {}", process.log());
    }
    lab.fail("run --up-to 2^4 --db no/such/place.db", "no/such/place.db");
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    lab.fail(
        &format!(
            "coordinator --up-to 2^4 --listen {}",
            taken.local_addr().unwrap()
        ),
        "in use",
    );
    assert!(!lab.path("minham.db").exists());
}

#[test]
fn an_unreachable_coordinator_is_named() {
    let lab = Lab::new();
    // Bound but not listening, so that the port is ours and refuses.
    let socket = tokio::net::TcpSocket::new_v4().unwrap();
    socket.bind(([127, 0, 0, 1], 0).into()).unwrap();
    let address = socket.local_addr().unwrap().to_string();
    lab.fail(&format!("status --coordinator {address}"), &address);
    lab.fail(
        &format!("worker --coordinator {address} --connect-timeout 200ms"),
        "gave up",
    );
}

#[test]
fn settings_come_from_the_environment_and_logs_can_be_json() {
    let lab = Lab::new();
    let mut run = lab.start("MINHAM_UP_TO=2^5 MINHAM_DB=other.db MINHAM_LOG_FORMAT=json run");
    assert!(run.exits_with(0).contains("39/16"));
    let parse = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
    assert!(
        run.log()
            .lines()
            .map(parse)
            .filter(|line| line["message"] == "a worker joined")
            .count()
            > 0
    );
    assert_eq!(
        parse(&lab.succeed("MINHAM_DB=other.db status --format json"))["finished"],
        true
    );
    assert!(
        lab.succeed("--version")
            .contains("protocol 1, checkpoint format 3")
    );
}
