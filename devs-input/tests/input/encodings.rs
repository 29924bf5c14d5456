use devs_input::{Decoder, Text};

fn decode(bytes: &[u8]) -> Text {
    Decoder::new().read_from("in.csv", bytes).unwrap()
}

#[test]
fn every_unicode_form_gives_the_same_text_without_a_warning() {
    let clean = "time,event\n1,café\n";
    let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("{mark}{clean}").encode_utf16().flat_map(bytes).collect()
    };
    for bytes in [
        format!("\u{feff}{clean}").into_bytes(),
        clean.replace('\n', "\r\n").into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        clean.replace('é', "e\u{301}").into_bytes(),
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        utf16("", u16::to_be_bytes),
    ] {
        let text = decode(&bytes);
        assert_eq!((text.as_str(), text.warning()), (clean, None));
    }
}

#[test]
fn a_guessed_code_page_comes_with_a_warning_and_its_line() {
    let text = decode(b"time,event\n1,T\xfcr-\xf6ffnen\n");
    assert_eq!(text.as_str(), "time,event\n1,Tür-öffnen\n");
    assert_eq!(text.warning().unwrap().line(), Some(2));
}

#[test]
fn expected_words_or_a_name_settle_the_code_page() {
    let cases: [(&[u8], &str, &str); 4] = [
        (b"\xef\xf3\xf1\xea", "пуск", "cp1251"),
        (b"\x8a\x4a\x8e\x6e", "開始", "cp932"),
        (b"\xbf\xaa\xca\xbc", "开始", "gbk"),
        (b"\xe0", "à", "windows-1252"),
    ];
    for (bytes, word, label) in cases {
        for decoder in [Decoder::new().expecting([word]), Decoder::new().encoding(label)] {
            let text = decoder.read_from("in.csv", bytes).unwrap();
            assert_eq!((text.as_str(), text.warning()), (word, None));
        }
    }
}

#[test]
fn a_stray_byte_does_not_spoil_the_utf8_around_it() {
    assert_eq!(decode(&["äöü ".as_bytes(), b"\xe9"].concat()).as_str(), "äöü é");
}

#[test]
fn what_is_not_text_is_refused_by_name() {
    let message = |bytes: &[u8]| Decoder::new().read_from("in", bytes).unwrap_err().to_string();
    assert!(message(b"PK\x03\x04....").contains("workbook"));
    assert!(message(b"\xff\xfea\0b").contains("not valid UTF-16LE"));
    assert!(Text::read("no/such.csv").unwrap_err().to_string().starts_with("no/such.csv: cannot"));
    let unknown = Decoder::new().encoding("klingon").read_from("in", &b""[..]).unwrap_err();
    assert!(unknown.message().contains("unknown encoding"));
}
