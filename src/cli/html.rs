//! What the preview and the report have in common.

const STYLE: &str = "\
    body { font: 15px/1.4 system-ui, sans-serif; margin: 24px; color: #1b1e23; background: #fff }\
    h1 { font-size: 20px } h2 { font-size: 14px; margin: 0 0 8px } a { color: #2458b3 }";

/// Text that is safe both between tags and in double quotes.
pub fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A path as a part of an address.
pub fn address(path: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-._~/".contains(&byte);
    path.bytes().map(|byte| if is_plain(byte) { char::from(byte).into() } else { format!("%{byte:02X}") }).collect()
}

pub fn page(title: &str, style: &str, body: &str) -> String {
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width\">\n<link rel=\"icon\" href=\"data:,\">\n\
         <title>{}</title>\n<style>{STYLE}\n{style}</style>\n<body>\n{body}</body>\n</html>\n",
        escape(title)
    )
}

pub fn media_type(format: isopleth::Format) -> &'static str {
    match format {
        isopleth::Format::Png => "image/png",
        isopleth::Format::Pdf => "application/pdf",
        _ => "image/svg+xml",
    }
}
