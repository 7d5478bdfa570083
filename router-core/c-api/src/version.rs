//! The release that the header and the library belong to.

/// The first number of the release.
pub const CW_VERSION_MAJOR: u32 = 0;
/// The second number of the release.
pub const CW_VERSION_MINOR: u32 = 1;
/// The third number of the release.
pub const CW_VERSION_PATCH: u32 = 0;
/// The release as one number that grows, for use in `#if`. Release 1.2.3 would be 10203.
pub const CW_VERSION: u32 = CW_VERSION_MAJOR * 10_000 + CW_VERSION_MINOR * 100 + CW_VERSION_PATCH;

const _: () = {
    const fn is(digits: &str, number: u32) -> bool {
        matches!(u32::from_str_radix(digits, 10), Ok(parsed) if parsed == number)
    }
    assert!(is(env!("CARGO_PKG_VERSION_MAJOR"), CW_VERSION_MAJOR));
    assert!(is(env!("CARGO_PKG_VERSION_MINOR"), CW_VERSION_MINOR));
    assert!(is(env!("CARGO_PKG_VERSION_PATCH"), CW_VERSION_PATCH));
};

/// Returns the CW_VERSION that the library was built with. Firmware that links a prebuilt library
/// can compare the two at start-up.
#[unsafe(no_mangle)]
pub extern "C" fn cw_version() -> u32 {
    CW_VERSION
}
