use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Child;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::command;

const BEARER: &str = "Authorization: Bearer sesame\r\n";

/// A run too long to finish, with its page on a free port.
struct Watched {
    child: Child,
    address: String,
    _folder: TempDir,
}

impl Watched {
    fn start(flags: &str) -> Self {
        let folder = TempDir::new().unwrap();
        std::fs::write(folder.path().join("token"), "\u{feff}sesame\r\n").unwrap();
        let args = "run --up-to 2^40 --threads 1 --http 127.0.0.1:0 --token-file token";
        let mut child = command(&format!("{args} {flags}"))
            .current_dir(&folder)
            .spawn()
            .unwrap();
        let mut log = BufReader::new(child.stderr.take().unwrap())
            .lines()
            .map_while(Result::ok);
        let address =
            log.find_map(|line| Some(line.split_once("page is at http://")?.1.to_owned()));
        std::thread::spawn(|| log.count());
        Self {
            child,
            address: address.expect("the log names the address"),
            _folder: folder,
        }
    }

    /// The status code and the body.
    fn request(&self, method: &str, path: &str, headers: &str) -> (u16, String) {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        let request = format!("{method} {path} HTTP/1.0\r\n{headers}\r\n");
        stream.write_all(request.as_bytes()).unwrap();
        let mut response = String::new();
        stream.read_to_string(&mut response).unwrap();
        let (head, body) = response.split_once("\r\n\r\n").unwrap();
        (head[9..12].parse().unwrap(), body.to_owned())
    }

    fn get(&self, path: &str) -> String {
        let (code, body) = self.request("GET", path, BEARER);
        assert_eq!(code, 200, "{path}: {body}");
        body
    }

    fn wait_for_level(&self, text: &str) {
        let deadline = Instant::now() + Duration::from_secs(120);
        while !self.get("/levels.json").contains(text) {
            assert!(Instant::now() < deadline, "{text} never appeared");
            std::thread::sleep(Duration::from_millis(50));
        }
    }
}

impl Drop for Watched {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn shows_the_run_to_those_with_the_token() {
    let run = Watched::start("");
    assert_eq!(run.request("GET", "/healthz", ""), (200, "ok\n".into()));
    for path in [
        "/",
        "/page.js",
        "/page.css",
        "/status.json",
        "/levels.json",
        "/plot.svg",
        "/metrics",
    ] {
        // The last two are "sesame:x" and "x:sesame" in base 64.
        for (header, code) in [
            ("", 401),
            ("Authorization: Bearer sesam\r\n", 401),
            ("Authorization: Basic c2VzYW1lOng=\r\n", 401),
            ("Authorization: Basic eDpzZXNhbWU=\r\n", 200),
        ] {
            assert_eq!(run.request("GET", path, header).0, code, "{path} {header}");
        }
        assert_eq!(run.request("POST", path, BEARER).0, 405, "{path}");
    }

    run.wait_for_level(r#"{"k":19,"c_av":"411795/131072""#);
    let status: serde_json::Value = serde_json::from_str(&run.get("/status.json")).unwrap();
    assert_eq!(
        (&status["last_level"], &status["workers"][0]["threads"]),
        (&40.into(), &1.into())
    );
    assert!(
        run.get("/metrics")
            .contains("\nminham_level_done_numbers{level=\"19\"} 131072\n")
    );
    assert!(run.get("/plot.svg").contains("mean of M(n), detail"));
}

#[test]
fn a_run_of_primes_has_its_own_table_and_no_averages() {
    let run = Watched::start("--primes");
    run.wait_for_level(
        r#"{"k":2,"prime_count":2,"primes":{"1":1,"2":1},"least_primes":{"1":2,"2":3}}"#,
    );
    run.wait_for_level(r#"{"k":5,"prime_count":5,"primes":{"2":3,"3":1,"5":1},"#);
    let metrics = run.get("/metrics");
    assert!(metrics.contains("\nminham_primes_only 1\n"), "{metrics}");
    // One machine alone agrees with no other.
    assert!(metrics.contains("\nminham_level_independent_numbers{level=\"5\"} 0\n"));
    let (code, why) = run.request("GET", "/plot.svg", BEARER);
    assert!(code == 404 && why.contains("no averages"), "{why}");
}
