//! Inflates gzip as its bytes arrive, within the limits on a file's inflated size.

use std::io::{self, BufRead, ErrorKind, Read};
use std::panic::AssertUnwindSafe;

use flate2::bufread::GzDecoder;

use crate::{Error, Limits, Result};

pub const MAGIC: &[u8] = &[0x1f, 0x8b];
/// A small file can do no harm, however well it packs.
const BYTES_AT_ANY_RATIO: u64 = 16 << 20;
/// How much is inflated between two checks of the limits.
const OUTPUT_BYTES: usize = 1 << 18;

/// Inflates one file, which is one or more gzip members end to end.
///
/// It goes from member to member itself, since flate2's `MultiGzDecoder` refuses the zeros that
/// tape archivers pad a file with.
pub struct Inflater {
    /// The decoder can hold an `io::Error`, which would cost the public `Loader` its `UnwindSafe`.
    decoder: AssertUnwindSafe<GzDecoder<PendingInput>>,
    is_in_member: bool,
    output: Vec<u8>,
    inflated_bytes: u64,
    limits: Limits,
}

/// The compressed bytes that have arrived. At their end it reports `WouldBlock`, after which the
/// decoder can resume.
#[derive(Default)]
struct PendingInput {
    chunk: Vec<u8>,
    position: usize,
    /// Since the start of the file, without padding.
    consumed_bytes: u64,
}

impl Inflater {
    pub fn new(limits: Limits) -> Self {
        Self {
            decoder: AssertUnwindSafe(GzDecoder::new(PendingInput::default())),
            is_in_member: false,
            output: vec![0; OUTPUT_BYTES],
            inflated_bytes: 0,
            limits,
        }
    }

    /// Inflates the next chunk of the file, and gives the result to `sink` in pieces.
    #[inline(never)]
    pub fn feed(&mut self, chunk: &[u8], sink: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.decoder.get_mut().refill(chunk);
        while self.is_in_member || self.start_member()? {
            match self.decoder.read(&mut self.output) {
                // The member has ended, and its checksum and length were right.
                Ok(0) => self.is_in_member = false,
                Ok(length) => {
                    self.inflated_bytes += length as u64;
                    self.check_limits()?;
                    sink(&self.output[..length])?;
                }
                Err(error) if error.kind() == ErrorKind::WouldBlock => break,
                Err(_) => return Err(unreadable("The gzip file is damaged.")),
            }
        }
        Ok(())
    }

    pub fn finish(&self) -> Result<()> {
        if self.is_in_member {
            return Err(unreadable("The gzip file is cut short."));
        }
        Ok(())
    }

    /// Skips any padding and readies the decoder. False if no further member has arrived.
    fn start_member(&mut self) -> Result<bool> {
        let input = self.decoder.get_mut();
        input.position += input.unread().iter().take_while(|&&byte| byte == 0).count();
        if input.unread().is_empty() {
            return Ok(false);
        }
        // The decoder judges only a whole header, so a few stray bytes would pass for a cut one.
        if input.unread()[0] != MAGIC[0] {
            return Err(unreadable("The gzip file is damaged."));
        }
        let input = std::mem::take(input);
        self.decoder.reset(input);
        self.is_in_member = true;
        Ok(true)
    }

    fn check_limits(&self) -> Result<()> {
        let Limits { inflated_bytes, inflation_ratio, .. } = self.limits;
        if self.inflated_bytes > inflated_bytes {
            return Err(too_large(&format!("{inflated_bytes} bytes"), "inflatedBytes"));
        }
        let compressed_bytes = self.decoder.get_ref().consumed_bytes;
        let allowed_by_ratio = compressed_bytes.saturating_mul(inflation_ratio.into());
        if self.inflated_bytes > allowed_by_ratio.max(BYTES_AT_ANY_RATIO) {
            return Err(too_large(&format!("{inflation_ratio} times its size"), "inflationRatio"));
        }
        Ok(())
    }
}

impl PendingInput {
    fn refill(&mut self, chunk: &[u8]) {
        debug_assert!(self.unread().is_empty(), "a chunk is used up before the next is taken");
        self.chunk.clear();
        self.chunk.extend_from_slice(chunk);
        self.position = 0;
    }

    fn unread(&self) -> &[u8] {
        &self.chunk[self.position..]
    }
}

impl BufRead for PendingInput {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        match self.unread() {
            [] => Err(ErrorKind::WouldBlock.into()),
            unread => Ok(unread),
        }
    }

    fn consume(&mut self, length: usize) {
        self.position += length;
        self.consumed_bytes += length as u64;
    }
}

impl Read for PendingInput {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let length = self.fill_buf()?.read(into)?;
        self.consume(length);
        Ok(length)
    }
}

fn unreadable(message: &str) -> Error {
    Error::input(message).hint("Download or compress it again.")
}

fn too_large(bound: &str, limit_name: &str) -> Error {
    Error::limit(format!("The file inflates to more than {bound}."))
        .hint(format!("Raise limits.{limit_name} if that is expected."))
}
