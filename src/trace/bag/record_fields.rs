//! Reads the fields of an MCAP record, and checks the lengths that they claim.

use super::in_mib;
use crate::base::limits;

/// Takes the fields of a record from its front.
pub struct RecordFields<'a>(pub &'a [u8]);

impl<'a> RecordFields<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8], String> {
        let taken = self.0.split_off(..count);
        taken.ok_or_else(|| "a record is too short for its contents".to_owned())
    }

    pub fn array<const SIZE: usize>(&mut self) -> Result<[u8; SIZE], String> {
        let mut bytes = [0; SIZE];
        bytes.copy_from_slice(self.take(SIZE)?);
        Ok(bytes)
    }

    pub fn u16(&mut self) -> Result<u16, String> {
        self.array().map(u16::from_le_bytes)
    }

    pub fn u32(&mut self) -> Result<u32, String> {
        self.array().map(u32::from_le_bytes)
    }

    pub fn u64(&mut self) -> Result<u64, String> {
        self.array().map(u64::from_le_bytes)
    }

    /// Bytes that follow their length. The crate's parser allocates such a length unchecked.
    pub fn bytes(&mut self) -> Result<&'a [u8], String> {
        let length = self.u32()?;
        self.take(length as usize)
    }

    pub fn name(&mut self) -> Result<String, String> {
        let bytes = self.bytes()?;
        check_name_length(bytes.len())?;
        String::from_utf8(bytes.to_vec()).map_err(|_| "a name is not UTF-8".to_owned())
    }
}

pub fn check_name_length(length: usize) -> Result<(), String> {
    let limit = limits::BAG_NAME_BYTES;
    if length > limit {
        return Err(format!(
            "a name has {length} bytes, and the limit is {limit}"
        ));
    }
    Ok(())
}

pub fn check_size(what: &str, bytes: u64, limit: usize) -> Result<(), String> {
    if bytes > limit as u64 {
        return Err(too_large(what, bytes, limit));
    }
    Ok(())
}

pub fn too_large(what: &str, bytes: u64, limit: usize) -> String {
    let limit = in_mib(limit);
    format!("{what} claims {bytes} bytes, and the limit is {limit}")
}
