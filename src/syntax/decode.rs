//! Bytes to text and back, so that a file is read as it was saved and saved as it was read.

/// The most bytes that a program may have.
pub(crate) const LARGEST_FILE: usize = 64 << 20;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Charset {
    #[default]
    Utf8,
    Utf16 {
        big_endian: bool,
    },
    Windows1252,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum LineEnd {
    #[default]
    Lf,
    CrLf,
    Cr,
}

/// How a text was stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Encoding {
    charset: Charset,
    byte_order_mark: bool,
    line_end: LineEnd,
}

/// The text, with `\n` ending its lines. An error completes the sentence "FILE …".
pub(crate) fn decode(bytes: &[u8]) -> Result<(String, Encoding), String> {
    if bytes.len() > LARGEST_FILE {
        return Err(format!("is larger than the limit of {} MB", LARGEST_FILE >> 20));
    }
    let (charset, mark) = match bytes {
        [0xef, 0xbb, 0xbf, ..] => (Charset::Utf8, 3),
        [0xff, 0xfe, ..] => (Charset::Utf16 { big_endian: false }, 2),
        [0xfe, 0xff, ..] => (Charset::Utf16 { big_endian: true }, 2),
        _ => (unmarked_charset(bytes), 0),
    };
    let codec = match charset {
        Charset::Utf8 => encoding_rs::UTF_8,
        Charset::Utf16 { big_endian: true } => encoding_rs::UTF_16BE,
        Charset::Utf16 { big_endian: false } => encoding_rs::UTF_16LE,
        Charset::Windows1252 => encoding_rs::WINDOWS_1252,
    };
    let text = codec.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
    let Some(text) = text.filter(|text| !is_binary(text)) else {
        return Err("is not a text file".to_owned());
    };
    let line_end = match text.find(['\r', '\n']).map(|at| &text.as_bytes()[at..]) {
        Some([b'\r', b'\n', ..]) => LineEnd::CrLf,
        Some([b'\r', ..]) => LineEnd::Cr,
        _ => LineEnd::Lf,
    };
    let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into_owned() };
    Ok((text, Encoding { charset, byte_order_mark: mark > 0, line_end }))
}

/// Programs are mostly ASCII, so in UTF-16 every other byte is zero.
fn unmarked_charset(bytes: &[u8]) -> Charset {
    let start = &bytes[..bytes.len().min(512)];
    let mostly_zero =
        |first: usize| start.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() * 4 > start.len();
    match [mostly_zero(0), mostly_zero(1)] {
        [big_endian, little_endian] if big_endian != little_endian => Charset::Utf16 { big_endian },
        _ if std::str::from_utf8(bytes).is_ok() => Charset::Utf8,
        _ => Charset::Windows1252,
    }
}

fn is_binary(text: &str) -> bool {
    let start = &text.as_bytes()[..text.len().min(4096)];
    let controls = start.iter().filter(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()).count();
    text.contains('\0') || (controls > 8 && controls * 12 > start.len())
}

impl Encoding {
    /// The bytes to store. Fails, rather than lose it, on a character that the encoding lacks.
    pub fn encode(self, text: &str) -> Result<Vec<u8>, String> {
        let line_end = match self.line_end {
            LineEnd::Lf => "\n",
            LineEnd::CrLf => "\r\n",
            LineEnd::Cr => "\r",
        };
        let text = format!("{}{}", if self.byte_order_mark { "\u{feff}" } else { "" }, text.replace('\n', line_end));
        match self.charset {
            Charset::Utf8 => Ok(text.into_bytes()),
            Charset::Utf16 { big_endian } => {
                Ok(text.encode_utf16().flat_map(if big_endian { u16::to_be_bytes } else { u16::to_le_bytes }).collect())
            }
            Charset::Windows1252 => {
                let lacks = |character: &char| encoding_rs::WINDOWS_1252.encode(character.encode_utf8(&mut [0; 4])).2;
                match text.chars().filter(|character| !character.is_ascii()).find(lacks) {
                    Some(character) => Err(format!("its encoding, Windows-1252, has no `{character}`")),
                    None => Ok(encoding_rs::WINDOWS_1252.encode(&text).0.into_owned()),
                }
            }
        }
    }
}
