//! Checks that a map was signed by the device's maker.

use super::error::Result;
use super::image::Image;

/// The public half of the Ed25519 key with which a maker signs maps.
#[derive(Clone, Copy, Debug)]
pub struct Key {
    bytes: [u8; 32],
    /// This is a function pointer, so that firmware which never makes a key links no cryptography.
    verify: fn(&[u8; 32], &mut Image<'_>) -> Result<()>,
}

impl Key {
    /// The key with the bytes that `cairnway keygen` prints. Needs the feature `signature`.
    #[cfg(feature = "signature")]
    pub const fn new(bytes: [u8; 32]) -> Self {
        Self { bytes, verify }
    }

    /// Checks every page of `image`, and its signature.
    pub(super) fn check(&self, image: &mut Image<'_>) -> Result<()> {
        (self.verify)(&self.bytes, image)
    }
}

#[cfg(feature = "signature")]
fn verify(key: &[u8; 32], image: &mut Image<'_>) -> Result<()> {
    use cairnway_formats::header::SignatureRow;
    use ed25519_compact::{PublicKey, Signature};
    use zerocopy::FromBytes;

    use super::error::UpdateError;

    const REFUSED: UpdateError = UpdateError::Signature;
    let last = image.header.signature_page().ok_or(REFUSED)?;
    let (row, _) = SignatureRow::ref_from_prefix(image.page(last)?).map_err(|_| REFUSED)?;
    let signature = Signature::new(row.signature);
    let mut state = PublicKey::new(*key).verify_incremental(&signature).map_err(|_| REFUSED)?;
    for number in 0..last {
        state.absorb(image.page(number)?);
    }
    state.verify().map_err(|_| REFUSED)
}
