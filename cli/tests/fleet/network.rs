//! Slow names, wrong ports and advertised addresses.

use crate::lab::Lab;

#[test]
#[cfg(all(target_os = "linux", not(target_feature = "crt-static")))]
fn a_worker_connects_though_a_look_up_takes_longer_than_a_greeting_may() {
    let lab = Lab::new();
    lab.write("slow.c", include_str!("slow_look_up.c"));
    let compiled = std::process::Command::new("cc")
        .args(["-shared", "-fPIC", "-o", "slow.so", "slow.c", "-ldl"])
        .current_dir(lab.path(""))
        .status();
    assert!(compiled.unwrap().success());
    let _coordinator = lab.coordinator("--up-to 2^10 --advertise localhost");
    let worker = crate::lab::WORKER;
    let mut worker = lab.start(&format!(
        "LD_PRELOAD=./slow.so {worker} --connect-timeout 0"
    ));
    worker.exits_with(0);
    assert!(worker.log().contains("slowly looking up localhost"));
}

#[test]
fn an_advertised_ipv6_address_gets_brackets() {
    for host in ["::1", "[::1]"] {
        let lab = Lab::new();
        let _coordinator = lab.coordinator(&format!("--up-to 2^4 --advertise {host}"));
        assert!(lab.url().starts_with("http://[::1]:"), "{}", lab.url());
    }
}

#[test]
fn the_port_of_the_live_page_is_named_as_the_cause() {
    let lab = Lab::new();
    lab.write("token", "sesame");
    let coordinator = lab.coordinator("--up-to 2^4 --http 127.0.0.1:0 --token-file token");
    let log = coordinator.log();
    let (_, rest) = log.split_once("the live page is at ").unwrap();
    let page = rest.lines().next().unwrap();
    for token in ["", " --token-file token"] {
        for command in ["status", "worker --connect-timeout 0"] {
            lab.fail(
                &format!("{command} --coordinator {page}{token}"),
                "not its --http address",
            );
        }
    }
}
