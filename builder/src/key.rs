//! The Ed25519 keys by which a device tells its maker's maps from others, in OpenSSL's PEM files.

use std::fmt;
use std::path::Path;

use ed25519_compact::{KeyPair, PublicKey};

use crate::input::text::read_text;
use crate::{Error, Result};

const LARGEST_FILE: u64 = 64 << 10;

/// A secret key, with its public half.
#[derive(Clone)]
pub struct SigningKey(KeyPair);

impl SigningKey {
    /// A new key, from the system's randomness.
    pub fn generate() -> Self {
        Self(KeyPair::generate())
    }

    /// The secret key in the file at `path`.
    pub fn read(path: &Path) -> Result<Self> {
        let text = read_text(path, LARGEST_FILE)?;
        KeyPair::from_pem(&text).map(Self).map_err(|_| refusal(path, &text))
    }

    /// The public key in the file at `path`, or the public half of the secret one.
    pub fn read_public(path: &Path) -> Result<[u8; 32]> {
        let text = read_text(path, LARGEST_FILE)?;
        let key = PublicKey::from_pem(&text).or_else(|_| KeyPair::from_pem(&text).map(|it| it.pk));
        key.map(|key| *key).map_err(|_| refusal(path, &text))
    }

    /// The public key, which firmware needs to check a signature.
    pub fn public(&self) -> [u8; 32] {
        *self.0.pk
    }

    /// The text of its secret file, and of its public one.
    pub fn to_pem(&self) -> [String; 2] {
        [self.0.sk.to_pem(), self.0.pk.to_pem()]
    }

    /// Signs `message`. The signature is deterministic, so that builds stay reproducible.
    pub(crate) fn sign(&self, message: &[u8]) -> [u8; 64] {
        *self.0.sk.sign(message, None)
    }
}

/// Prints the public key only.
impl fmt::Debug for SigningKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SigningKey").field(&self.public()).finish()
    }
}

/// The error does not quote the file, since its text may be a secret.
fn refusal(path: &Path, text: &str) -> Error {
    let cause = if PublicKey::from_pem(text).is_ok() {
        "this is the public key; signing takes the secret one"
    } else if text.contains("ENCRYPTED") {
        "the key is encrypted; `openssl pkey` gives the plain one"
    } else {
        "not an Ed25519 key in PEM; `cairnway keygen` or `openssl genpkey -algorithm ed25519` makes one"
    };
    Error::input(path, cause)
}
