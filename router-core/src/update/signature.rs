//! Checks that a map was signed by the device's maker.

use cairnway_formats::header::Header;
use cairnway_formats::page::PageSize;

use super::image::Image;
use super::reader::Halt;

type Verify =
    fn(&[u8; 32], &mut Image<'_>, Layout<'_>, &mut u32, Option<&mut Digest>) -> Result<(), Halt>;
type Layout<'a> = (&'a Header, PageSize);

/// The public half of the Ed25519 key with which a maker signs maps.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Key {
    bytes: [u8; 32],
    /// This is a function pointer, so that firmware which never makes a key links no cryptography.
    verify: Verify,
}

/// The memory in which the check of a signature is kept while it pauses. See
/// [`Slots::lend_digest`](super::Slots::lend_digest).
#[derive(Default)]
pub struct Digest {
    #[cfg(feature = "signature")]
    state: Option<ed25519_compact::VerifyingState>,
    _private: (),
}

impl Digest {
    /// An empty digest.
    pub const fn new() -> Self {
        Self {
            #[cfg(feature = "signature")]
            state: None,
            _private: (),
        }
    }
}

impl Key {
    /// The key with the bytes that `cairnway keygen` prints. Needs the feature `signature`.
    #[cfg(feature = "signature")]
    pub const fn new(bytes: [u8; 32]) -> Self {
        Self { bytes, verify: ed25519::verify }
    }

    /// Checks every page of `image`, and its signature. `done` counts the pages that have been read,
    /// and `digest` holds their hash. Without one, the check waits for its reads.
    pub(super) fn check(
        &self,
        image: &mut Image<'_>,
        layout: Layout<'_>,
        done: &mut u32,
        digest: Option<&mut Digest>,
    ) -> Result<(), Halt> {
        let waited = image.reader.waits;
        image.reader.waits |= digest.is_none();
        let outcome = (self.verify)(&self.bytes, image, layout, done, digest);
        image.reader.waits = waited;
        outcome
    }
}

#[cfg(feature = "signature")]
mod ed25519 {
    use cairnway_formats::header::SignatureRow;
    use ed25519_compact::{PublicKey, Signature, VerifyingState};
    use zerocopy::FromBytes;

    use super::super::error::UpdateError;
    use super::{Digest, Halt, Image, Layout};

    const REFUSED: UpdateError = UpdateError::Signature;

    pub(super) fn verify(
        key: &[u8; 32],
        image: &mut Image<'_>,
        (header, size): Layout<'_>,
        done: &mut u32,
        digest: Option<&mut Digest>,
    ) -> Result<(), Halt> {
        let (identity, mut own) = ((size, header.build()), Digest::new());
        let digest = digest.unwrap_or(&mut own);
        let last = header.signature_page().ok_or(REFUSED)?;
        // The signature is hashed before the pages, so the last page is the first to be read.
        if *done == 0 || digest.state.is_none() {
            begin(key, image.page(identity, last)?, digest).ok_or(REFUSED)?;
            *done = 1;
        }
        let state = digest.state.as_mut().ok_or(REFUSED)?;
        while *done <= last {
            state.absorb(image.page(identity, *done - 1)?);
            *done += 1;
        }
        if is_genuine(state) { Ok(()) } else { Err(REFUSED.into()) }
    }

    // These two are never inlined, so that their large frames are not on the stack together.

    #[inline(never)]
    fn is_genuine(state: &VerifyingState) -> bool {
        state.verify().is_ok()
    }

    #[inline(never)]
    fn begin(key: &[u8; 32], page: &[u8], digest: &mut Digest) -> Option<()> {
        let signature = Signature::new(SignatureRow::ref_from_prefix(page).ok()?.0.signature);
        digest.state = Some(PublicKey::new(*key).verify_incremental(&signature).ok()?);
        Some(())
    }
}
