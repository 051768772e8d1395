//! Loading the certificate and its key.

use std::path::Path;
use std::sync::Arc;

use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::ServerConfig;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};

use crate::config::{ConfigError, read_text};

pub fn acceptor(certificate: &Path, key: &Path) -> Result<TlsAcceptor, ConfigError> {
    let about =
        |name: &str, path: &Path, why: &dyn std::fmt::Display| ConfigError(format!("{name} {}: {why}", path.display()));
    let chain: Result<Vec<_>, _> =
        CertificateDer::pem_slice_iter(read_text(certificate).map_err(ConfigError)?.as_bytes()).collect();
    let chain = chain.ok().filter(|chain| !chain.is_empty());
    let chain = chain.ok_or_else(|| about("tls-cert", certificate, &"it holds no certificate in PEM form"))?;
    let private = PrivateKeyDer::from_pem_slice(read_text(key).map_err(ConfigError)?.as_bytes());
    let private = private.map_err(|_| about("tls-key", key, &"it holds no unencrypted private key in PEM form"))?;
    #[expect(deprecated, reason = "ring lacks post-quantum key exchange, but builds in a fraction of the time")]
    let builder = ServerConfig::builder_with_provider(Arc::new(tokio_rustls::rustls::crypto::ring::default_provider()));
    let config = builder
        .with_safe_default_protocol_versions()
        .and_then(|builder| builder.with_no_client_auth().with_single_cert(chain, private));
    Ok(Arc::new(config.map_err(|error| about("tls-key", key, &error))?).into())
}
