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

#[test]
fn tls_works_end_to_end_and_only_with_the_right_authority() {
    let (lab, ca, key) = (Lab::new(), authority(), KeyPair::generate().unwrap());
    let certificate = CertificateParams::new(["127.0.0.1".to_owned()])
        .unwrap()
        .signed_by(&key, &ca);
    lab.write("cert.pem", certificate.unwrap().pem());
    lab.write("key.pem", key.serialize_pem());
    lab.write("ca.pem", ca.pem());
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
        "cannot get the status",
    );
    lab.succeed(&format!("{WORKER} --tls-ca ca.pem"));
    coordinator.exits_with(0);
    lab.assert_right_up_to(10);
}
