//! Runs the Cairnway core on a desktop, as a device would.
