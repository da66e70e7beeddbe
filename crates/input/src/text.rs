use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::InputError;

/// Decodes a settings file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, or
/// Windows-1252, where `µ` and `°` are single bytes. Line ends become `\n`.
pub fn decode_text(bytes: &[u8]) -> Result<String, InputError> {
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark_length..]);
    if damaged || text.contains('\0') {
        return Err(InputError::new("", "this is not a text file, or it is damaged; save it as UTF-8"));
    }
    if encoding == WINDOWS_1252
        && let Some(line) = bytes.split(|&byte| byte == b'\n').position(is_other_than_western)
    {
        let message = "this is neither UTF-8 nor Western text; save the file as UTF-8";
        return Err(InputError { line: Some(line + 1), ..InputError::new("", message) });
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=0x7f, 0, ..] => UTF_16LE,
        [0, 1..=0x7f, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// Western text has its letters outside ASCII one or two at a time. Longer runs are another code page's words, and a
/// whole UTF-8 character is a sign of a UTF-8 file with a stray byte. Windows-1252 would garble either in silence.
fn is_other_than_western(line: &[u8]) -> bool {
    line.split(u8::is_ascii).any(|run| run.len() > 3 || (!run.is_empty() && str::from_utf8(run).is_ok()))
}
