//! The token and TLS.

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, IsCa, KeyPair};
use tonic::Code;
use tonic::transport::Endpoint;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::{HealthCheckRequest, health_client::HealthClient};
use tonic_reflection::pb::v1::server_reflection_client::ServerReflectionClient;
use tonic_reflection::pb::v1::{
    ServerReflectionRequest, server_reflection_request::MessageRequest,
};

use crate::lab::{Lab, WORKER};

#[test]
fn only_the_right_token_lets_a_worker_in_and_it_is_never_logged() {
    let lab = Lab::new();
    lab.write("token", "sesame\n");
    let mut coordinator = lab.coordinator("--up-to 2^10 --token-file token --log-level trace");
    lab.fail(WORKER, "a token is needed");
    lab.fail(
        &format!("MINHAM_TOKEN=sesamf {WORKER}"),
        "the token is wrong",
    );
    lab.fail(
        "MINHAM_TOKEN=ses status --coordinator-file url",
        "the token is wrong",
    );
    assert!(
        !lab.succeed("MINHAM_TOKEN=sesame worker --help")
            .contains("sesame")
    );
    let mut worker = lab.start(&format!("MINHAM_TOKEN=sesame {WORKER} --log-level trace"));
    worker.exits_with(0);
    coordinator.exits_with(0);
    assert!(!(coordinator.log() + &worker.log()).contains("sesame"));
}

#[test]
fn a_token_file_may_have_a_byte_order_mark_or_be_utf_16() {
    let lab = Lab::new();
    lab.write("token", b"\xef\xbb\xbfsesame\r\n");
    let wide = "\u{feff}sesame\r\n".encode_utf16();
    lab.write("wide", wide.flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    let _coordinator = lab.coordinator("--up-to 2^10 --token-file token");
    lab.succeed("MINHAM_TOKEN=sesame status --coordinator-file url");
    lab.succeed("status --coordinator-file url --token-file wide");
}

#[tokio::test]
async fn health_needs_no_token_but_reflection_does() {
    let lab = Lab::new();
    lab.write("token", "sesame");
    let _coordinator = lab.coordinator("--up-to 2^10 --token-file token");
    let channel = Endpoint::from_shared(lab.url())
        .unwrap()
        .connect()
        .await
        .unwrap();
    let health = HealthClient::new(channel.clone())
        .check(HealthCheckRequest::default())
        .await;
    assert_eq!(health.unwrap().get_ref().status(), ServingStatus::Serving);

    let list = async |header: &str| {
        let message_request = Some(MessageRequest::ListServices(String::new()));
        let question = ServerReflectionRequest {
            host: String::new(),
            message_request,
        };
        let mut request = tonic::Request::new(tonic::codegen::tokio_stream::once(question));
        request
            .metadata_mut()
            .insert("authorization", header.parse().unwrap());
        let answers = ServerReflectionClient::new(channel.clone())
            .server_reflection_info(request)
            .await?;
        answers.into_inner().message().await
    };
    assert_eq!(list("").await.unwrap_err().code(), Code::Unauthenticated);
    assert!(format!("{:?}", list("Bearer sesame").await).contains("minham.v1.Coordinator"));
}

#[test]
fn listening_beyond_loopback_needs_a_token() {
    let lab = Lab::new();
    lab.fail("coordinator --up-to 2^4 --listen 0.0.0.0:0", "--insecure");
    lab.fail("run --up-to 2^4 --http 0.0.0.0:0", "--insecure");
    assert!(!lab.path("minham.db").exists());
}

fn authority() -> CertifiedIssuer<'static, KeyPair> {
    let mut params = CertificateParams::default();
    params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap()
}

/// Writes `cert.pem`, `key.pem` and `ca.pem`.
fn certify(lab: &Lab, host: &str, last_year: i32) {
    let (ca, key) = (authority(), KeyPair::generate().unwrap());
    let mut params = CertificateParams::new([host.to_owned()]).unwrap();
    params.not_after = rcgen::date_time_ymd(last_year, 1, 1);
    let certificate = params.signed_by(&key, &ca);
    lab.write("cert.pem", certificate.unwrap().pem());
    lab.write("key.pem", key.serialize_pem());
    lab.write("ca.pem", ca.pem());
}

#[test]
fn tls_works_end_to_end_and_only_with_the_right_authority() {
    let lab = Lab::new();
    certify(&lab, "127.0.0.1", 4000);
    lab.write("other.pem", authority().pem());
    lab.fail(
        "coordinator --up-to 2^4 --listen 127.0.0.1:0 --tls-cert cert.pem --tls-key ca.pem",
        "no private key",
    );
    let mut coordinator = lab.coordinator("--up-to 2^10 --tls-cert cert.pem --tls-key key.pem");
    let impatient = format!("{WORKER} --connect-timeout 0");
    lab.fail(&format!("{impatient} --tls-ca other.pem"), "certificate");
    lab.fail(&impatient, "needs --tls-ca");
    lab.fail(
        &format!(
            "status --coordinator {}",
            lab.url().replace("https", "http")
        ),
        "use https:// and --tls-ca",
    );
    lab.succeed(&format!("{WORKER} --tls-ca ca.pem"));
    coordinator.exits_with(0);
    lab.assert_right_up_to(10);
}

#[test]
fn the_hint_for_starting_workers_works_when_pasted() {
    let lab = Lab::new();
    certify(&lab, "head", 4000);
    lab.write("it's$secret", "sesame");
    let options = "--token-file it's$secret --tls-cert cert.pem --tls-key key.pem";
    let mut coordinator = lab.coordinator(&format!("--up-to 2^10 {options}"));
    let log = coordinator.log();
    lab.paste(log.split('`').nth(1).unwrap()).exits_with(0);
    coordinator.exits_with(0);
    assert!(!log.contains("sesame"));
}

#[test]
fn only_the_coordinators_own_certificate_stands_in_for_its_ca_and_only_while_valid() {
    let lab = Lab::new();
    certify(&lab, "127.0.0.1", 4000);
    lab.write("another.pem", lab.read("cert.pem"));
    let status = "status --coordinator-file url --tls-ca";
    for (host, last_year, trusted, cause) in [
        ("127.0.0.1", 4000, "another.pem", "invalid peer certificate"),
        ("head", 4000, "ca.pem", "not valid for name"),
        ("127.0.0.1", 2001, "cert.pem", "expired"),
    ] {
        certify(&lab, host, last_year);
        let _coordinator = lab.coordinator("--up-to 2^10 --tls-cert cert.pem --tls-key key.pem");
        lab.fail(&format!("{status} {trusted}"), cause);
    }
}

#[test]
fn tls_towards_a_coordinator_without_it_is_named() {
    let lab = Lab::new();
    certify(&lab, "127.0.0.1", 4000);
    let _coordinator = lab.coordinator("--up-to 2^10");
    let url = lab.url().replace("http", "https");
    for command in ["status", "worker --connect-timeout 0"] {
        let line = format!("{command} --coordinator {url} --tls-ca ca.pem");
        lab.fail(&line, "use http:// without --tls-ca");
    }
}
