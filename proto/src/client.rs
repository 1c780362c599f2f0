//! A connection to a coordinator, with keepalive, deadlines, TLS and the token.

use std::error::Error;
use std::fmt;
use std::time::Duration;

use minham_shared::Token;
use tonic::metadata::{Ascii, MetadataValue};
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint, Uri};
use tonic::{Request, Status};

use crate::KEEPALIVE;
use crate::v1::coordinator_client::CoordinatorClient;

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
}

impl Target {
    /// `address` is a URL or `host:port`. `ca` is the PEM certificate that TLS should trust.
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
            let tls = ClientTlsConfig::new()
                .domain_name(host)
                .ca_certificate(Certificate::from_pem(ca));
            endpoint = endpoint.tls_config(tls)?;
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
        CoordinatorClient::with_interceptor(self.endpoint.connect_lazy(), self.bearer.clone())
            .max_decoding_message_size(MAX_RESPONSE_BYTES)
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.endpoint.uri().to_string().trim_end_matches('/'))
    }
}

/// The root cause of a failed call, as one line.
pub fn describe(status: &Status) -> String {
    let root = std::iter::successors(status.source(), |&error| error.source()).last();
    let text = root.map_or_else(|| status.message().to_owned(), ToString::to_string);
    if text.is_empty() {
        status.code().to_string()
    } else {
        text.replace(char::is_control, " ")
    }
}
