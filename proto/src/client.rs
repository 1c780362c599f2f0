//! A connection to a coordinator, with keepalive, deadlines, TLS and the token.

mod cause;
mod tls;

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use minham_shared::Token;
use tonic::metadata::{Ascii, MetadataValue};
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Channel, ClientTlsConfig, Endpoint, Uri};
use tonic::{Request, Status};

use crate::KEEPALIVE;
use crate::v1::coordinator_client::CoordinatorClient;

pub use cause::describe;

/// For TCP and for TLS. The look-up of the name before them has the limits of the system's resolver.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);

/// Far above a wait for work or a slow disk's sync.
const CALL_TIMEOUT: Duration = Duration::from_secs(30);

/// Holds the status of the largest fleet.
const MAX_RESPONSE_BYTES: usize = 64 << 20;

/// A client that sends the token with every call.
pub type Client = CoordinatorClient<InterceptedService<Channel, Bearer>>;

/// Adds the token to a call.
#[derive(Clone, Debug)]
pub struct Bearer(Option<MetadataValue<Ascii>>);

impl Interceptor for Bearer {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        if let Some(header) = &self.0 {
            request
                .metadata_mut()
                .insert("authorization", header.clone());
        }
        Ok(request)
    }
}

/// Where a coordinator is, and how to be let in.
#[derive(Clone, Debug)]
pub struct Target {
    endpoint: Endpoint,
    bearer: Bearer,
}

/// Settings with which no coordinator can be reached.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BadTarget {
    /// The address is malformed.
    #[error("{0:?} is not a coordinator's address, such as http://host:7342 or host:7342")]
    Address(String),
    /// The scheme and the certificate contradict each other.
    #[error("an https:// address needs --tls-ca, and an http:// address cannot have it")]
    Scheme,
    /// The certificate is unusable.
    #[error("the CA's certificate cannot be used")]
    Tls(#[from] tonic::transport::Error),
    /// The certificate is malformed.
    #[error("--tls-ca holds no certificate that can be used")]
    Certificate,
}

impl Target {
    /// `address` is a URL or `host:port`. `ca` is what TLS should trust, in PEM: a CA's certificate,
    /// or the coordinator's own.
    pub fn new(address: &str, token: Option<&Token>, ca: Option<&[u8]>) -> Result<Self, BadTarget> {
        let scheme = if ca.is_some() { "https" } else { "http" };
        let (given, rest) = address.split_once("://").unwrap_or((scheme, address));
        let is_plain = |uri: &Uri| {
            let authority = uri.authority().map_or("", |authority| authority.as_str());
            let host = uri.host().unwrap_or_default();
            matches!(given, "http" | "https")
                && uri.path() == "/"
                && !host.is_empty()
                && authority.starts_with(host)
                && (authority == host || uri.port().is_some())
        };
        let uri = format!("{given}://{rest}").parse().ok().filter(is_plain);
        let uri: Uri = uri.ok_or_else(|| BadTarget::Address(address.to_owned()))?;
        if given != scheme {
            return Err(BadTarget::Scheme);
        }
        let host = uri
            .host()
            .unwrap_or_default()
            .trim_matches(['[', ']'])
            .to_owned();
        let mut endpoint = Endpoint::from(uri)
            .connect_timeout(CONNECT_TIMEOUT)
            .timeout(CALL_TIMEOUT)
            .http2_keep_alive_interval(KEEPALIVE)
            .keep_alive_timeout(KEEPALIVE);
        if let Some(ca) = ca {
            let trusted = tls::Trusted::from_pem(ca).ok_or(BadTarget::Certificate)?;
            let tls = ClientTlsConfig::new()
                .domain_name(host)
                .timeout(CONNECT_TIMEOUT);
            endpoint = endpoint.tls_config_with_verifier(tls, Arc::new(trusted))?;
        }
        let header = |token: &Token| {
            let mut value: MetadataValue<Ascii> =
                token.header().parse().expect("a token is visible ASCII");
            value.set_sensitive(true);
            value
        };
        Ok(Self {
            endpoint,
            bearer: Bearer(token.map(header)),
        })
    }

    /// A client that connects on its first call, and looks the host up again whenever it reconnects.
    pub fn client(&self) -> Client {
        self.client_on(self.endpoint.connect_lazy())
    }

    /// Connects and makes a first call. Only the call is held to `patience`, so that a slow name
    /// look-up is not taken for a silent peer. A failure's message is its likely cause.
    pub async fn first_call<T, Answer: Future<Output = Result<T, Status>>>(
        &self,
        patience: Duration,
        call: impl FnOnce(Client) -> Answer,
    ) -> Result<(Client, T), Status> {
        let channel = self.endpoint.connect().await;
        let channel = channel.map_err(|error| Status::unavailable(cause::of_error(&error)))?;
        let client = self.client_on(channel);
        match tokio::time::timeout(patience, call(client.clone())).await {
            Ok(Ok(answer)) => Ok((client, answer)),
            Ok(Err(status)) => {
                let is_plain = self.endpoint.uri().scheme_str() == Some("http");
                Err(Status::new(
                    status.code(),
                    cause::of_first_call(&status, is_plain),
                ))
            }
            Err(_) => Err(Status::unavailable("no answer")),
        }
    }

    fn client_on(&self, channel: Channel) -> Client {
        CoordinatorClient::with_interceptor(channel, self.bearer.clone())
            .max_decoding_message_size(MAX_RESPONSE_BYTES)
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.endpoint.uri().to_string().trim_end_matches('/'))
    }
}
