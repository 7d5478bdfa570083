//! The host's files, console and exit status, by semihosting.

#![allow(unsafe_code)]

use core::ffi::CStr;

use cairnway_core::{ReadError, SECTOR, Storage};

use super::processor::semihosting::{nr, syscall, syscall1};

/// Ends the emulation.
pub fn exit(status: u8) -> ! {
    const EXIT_EXTENDED: usize = 0x20;
    const APPLICATION_EXIT: usize = 0x20026;
    loop {
        // SAFETY: the call takes these two words, and no pointer.
        unsafe { syscall(EXIT_EXTENDED, &[APPLICATION_EXIT, status.into()]) };
    }
}

/// Ends it with a message on standard error.
pub fn fail(message: &str) -> ! {
    let mut errors = Console::errors();
    for part in ["error: ", message, "\n"] {
        errors.print(part);
    }
    exit(1)
}

fn open(name: &CStr, mode: usize) -> usize {
    // SAFETY: the host reads the name, which has this length.
    unsafe { syscall(nr::OPEN, &[name.as_ptr() as usize, mode, name.count_bytes()]) }
}

/// One of the host's output streams.
pub struct Console(usize);

impl Console {
    /// Standard output.
    pub fn output() -> Self {
        Self(open(c":tt", nr::open::W_TRUNC))
    }

    /// Standard error.
    pub fn errors() -> Self {
        Self(open(c":tt", nr::open::W_APPEND))
    }

    /// Writes `text`.
    pub fn print(&mut self, text: &str) {
        self.print_bytes(text.as_bytes());
    }

    #[inline(never)]
    fn print_bytes(&mut self, text: &[u8]) {
        // SAFETY: the host reads the text, which has this length.
        unsafe { syscall(nr::WRITE, &[self.0, text.as_ptr() as usize, text.len()]) };
    }

    /// Writes `number` and then `text`, with no `core::fmt`.
    pub fn print_number(&mut self, number: i64, text: &str) {
        let (mut digits, mut rest, mut first) = ([b'-'; 20], number.unsigned_abs(), 20);
        for digit in digits.iter_mut().rev() {
            (*digit, rest, first) = (b'0' + (rest % 10) as u8, rest / 10, first - 1);
            if rest == 0 {
                break;
            }
        }
        self.print_bytes(digits.get(first - usize::from(number < 0)..).unwrap_or_default());
        self.print(text);
    }
}

impl core::fmt::Write for Console {
    fn write_str(&mut self, text: &str) -> core::fmt::Result {
        self.print(text);
        Ok(())
    }
}

/// A file of the host, of up to 2 GiB. As [`Storage`] it stands for a card with no file system.
pub struct File {
    handle: usize,
    size: u32,
}

impl File {
    /// Opens `name` for reading.
    pub fn open(name: &CStr) -> Option<Self> {
        let handle = open(name, nr::open::R_BINARY);
        // SAFETY: the call takes no pointer. It gives -1 for a file that did not open.
        let size = unsafe { syscall(nr::FLEN, &[handle]) };
        Some(Self { handle, size: u32::try_from(size as isize).ok()? })
    }

    /// Makes the empty file `name`, for writing.
    pub fn create(name: &CStr) -> Option<Self> {
        let handle = open(name, nr::open::W_TRUNC_BINARY);
        (handle != usize::MAX).then_some(Self { handle, size: 0 })
    }

    /// Writes `bytes` from byte `offset` on, and returns whether that worked.
    pub fn write_at(&self, offset: u32, bytes: &[u8]) -> bool {
        // SAFETY: the host reads the bytes, which have this length.
        unsafe {
            syscall(nr::SEEK, &[self.handle, offset as usize]) == 0
                && syscall(nr::WRITE, &[self.handle, bytes.as_ptr() as usize, bytes.len()]) == 0
        }
    }

    /// Fills `buffer` from byte `offset` on.
    pub fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<(), ReadError> {
        let offset = usize::try_from(offset).map_err(|_| ReadError)?;
        // SAFETY: the host writes at most the buffer's length to it.
        let is_read = unsafe {
            syscall(nr::SEEK, &[self.handle, offset]) == 0
                && syscall(nr::READ, &[self.handle, buffer.as_mut_ptr() as usize, buffer.len()])
                    == 0
        };
        if is_read { Ok(()) } else { Err(ReadError) }
    }

    /// Its bytes `N` at a time.
    pub fn records<const N: usize>(&self) -> impl Iterator<Item = [u8; N]> {
        (0..self.size() / N as u64).map(|index| {
            let mut record = [0; N];
            match self.read_at(index * N as u64, &mut record) {
                Ok(()) => record,
                Err(ReadError) => fail("the input could not be read"),
            }
        })
    }
}

impl Storage for File {
    fn size(&self) -> u64 {
        self.size.into()
    }

    fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), ReadError> {
        self.read_at(first.saturating_mul(SECTOR as u64), buffer)
    }
}

/// The program's command line.
pub struct Arguments([u8; 96]);

impl Arguments {
    /// Asks the host for it. One that is too long has no words.
    pub fn get() -> Self {
        let mut line = [0; 96];
        let mut block = [line.as_mut_ptr() as usize, line.len()];
        // SAFETY: the host writes at most that many bytes to the line, and their count to the block.
        unsafe { syscall1(nr::GET_CMDLINE, block.as_mut_ptr() as usize) };
        Self(line)
    }

    /// Word number `index`; empty if there is none.
    pub fn word(&self, index: usize) -> &[u8] {
        self.0.split(|&byte| byte == b' ' || byte == 0).nth(index).unwrap_or_default()
    }

    /// That word as a number. The program ends if it is not one.
    pub fn number(&self, index: usize) -> i32 {
        let (sign, digits) = match self.word(index) {
            [b'-', digits @ ..] => (-1, digits),
            digits => (1, digits),
        };
        let append = |number: i32, &digit: &u8| {
            number.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)? as i32)
        };
        let number = digits.iter().try_fold(0, append).filter(|_| !digits.is_empty());
        sign * number.unwrap_or_else(|| fail("an argument is not a number"))
    }
}
