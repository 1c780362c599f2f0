//! Whose certificate a client believes.

use std::sync::Arc;

use rustls::client::WebPkiServerVerifier;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{CertificateError, DigitallySignedStruct, Error, RootCertStore, SignatureScheme};

/// Believes a certificate that a listed one has signed for the host, or that is itself listed.
///
/// A coordinator knows its own certificate and not its CA's, so that is what its hint can name.
#[derive(Debug)]
pub(super) struct Trusted {
    listed: Vec<CertificateDer<'static>>,
    authorities: Arc<WebPkiServerVerifier>,
}

impl Trusted {
    /// Gives `None` if the text holds no usable certificate.
    pub fn from_pem(pem: &[u8]) -> Option<Self> {
        let listed: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(pem).collect();
        let (listed, mut roots) = (listed.ok()?, RootCertStore::empty());
        roots.add_parsable_certificates(listed.iter().cloned());
        #[allow(deprecated, reason = "it is the provider that tonic uses for the rest")]
        let provider = rustls::crypto::ring::default_provider();
        let authorities =
            WebPkiServerVerifier::builder_with_provider(roots.into(), provider.into());
        Some(Self {
            listed,
            authorities: authorities.build().ok()?,
        })
    }
}

impl ServerCertVerifier for Trusted {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        host: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        use CertificateError::{Expired, ExpiredContext, NotValidYet, NotValidYetContext};
        let verdict =
            self.authorities
                .verify_server_cert(certificate, intermediates, host, ocsp, now);
        let is_out_of_date = matches!(
            verdict,
            Err(Error::InvalidCertificate(
                Expired | ExpiredContext { .. } | NotValidYet | NotValidYetContext { .. }
            ))
        );
        // The handshake's signature still has to prove that the peer holds the certificate's key.
        if self.listed.contains(certificate) && !is_out_of_date {
            return Ok(ServerCertVerified::assertion());
        }
        verdict
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.authorities
            .verify_tls12_signature(message, certificate, signature)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.authorities
            .verify_tls13_signature(message, certificate, signature)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.authorities.supported_verify_schemes()
    }
}
