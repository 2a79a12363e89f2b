//! As much of HTTP as a preview on this machine needs.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Duration;

use crate::cli::STACK_BYTES;

const MOST_HEAD_BYTES: usize = 1 << 16;
const PATIENCE: Duration = Duration::from_secs(10);
const POLICY: &str = "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'unsafe-inline'; \
    img-src data: http: https:; frame-ancestors 'self'";

pub struct Request {
    /// Decoded, and without any query.
    pub path: String,
    /// The version that the browser has.
    pub known_tag: Option<String>,
}

pub struct Response {
    pub status: u16,
    pub media_type: &'static str,
    pub tag: Option<String>,
    pub body: Vec<u8>,
}

impl Response {
    pub fn new(media_type: &'static str, body: impl Into<Vec<u8>>) -> Self {
        Self { status: 200, media_type, tag: None, body: body.into() }
    }

    pub fn refusal(status: u16) -> Self {
        Self { status, ..Self::new("text/plain", reason(status)) }
    }
}

fn reason(status: u16) -> &'static str {
    match status {
        200 => "OK",
        304 => "Not Modified",
        400 => "Bad Request",
        403 => "Forbidden",
        404 => "Not Found",
        405 => "Method Not Allowed",
        _ => "Internal Server Error",
    }
}

/// Answers one request on each connection, for ever.
pub fn serve(listener: &TcpListener, answer: impl Fn(&Request) -> Response + Sync) {
    std::thread::scope(|scope| {
        for stream in listener.incoming().flatten() {
            // A browser that has gone away needs no answer.
            let converse = || drop(converse(stream, &answer));
            drop(std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, converse));
        }
    });
}

fn converse(mut stream: TcpStream, answer: impl Fn(&Request) -> Response) -> io::Result<()> {
    stream.set_read_timeout(Some(PATIENCE))?;
    stream.set_write_timeout(Some(PATIENCE))?;
    let (mut head, mut buffer) = (Vec::new(), [0; 4096]);
    while head.len() < MOST_HEAD_BYTES && memchr::memmem::find(&head, b"\r\n\r\n").is_none() {
        match stream.read(&mut buffer)? {
            0 => return Ok(()),
            count => head.extend_from_slice(&buffer[..count]),
        }
    }
    let Response { status, media_type, tag, body } =
        parse(&head).map_or_else(Response::refusal, |request| answer(&request));
    let tag = tag.map(|tag| format!("ETag: {tag}\r\n")).unwrap_or_default();
    let reply = format!(
        "HTTP/1.1 {status} {}\r\nContent-Type: {media_type}\r\nContent-Length: {}\r\n{tag}Cache-Control: no-store\r\n\
         Content-Security-Policy: {POLICY}\r\nCross-Origin-Resource-Policy: same-origin\r\n\
         X-Content-Type-Options: nosniff\r\nConnection: close\r\n\r\n",
        reason(status),
        body.len(),
    );
    stream.write_all(reply.as_bytes())?;
    stream.write_all(if head.starts_with(b"HEAD") { &[] } else { &body })
}

/// The request, or the status that refuses it.
fn parse(head: &[u8]) -> Result<Request, u16> {
    let mut headers = [httparse::EMPTY_HEADER; 100];
    let mut request = httparse::Request::new(&mut headers);
    if !request.parse(head).is_ok_and(|status| status.is_complete()) {
        return Err(400);
    }
    let header = |name: &str| {
        let found = request.headers.iter().find(|header| header.name.eq_ignore_ascii_case(name));
        found.map(|header| String::from_utf8_lossy(header.value).into_owned())
    };
    match (request.method, request.path.and_then(|target| target.split('?').next())) {
        _ if !header("host").is_some_and(|host| is_local(&host)) => Err(403),
        (Some("GET" | "HEAD"), Some(path)) => {
            Ok(Request { path: decode(path).ok_or(400_u16)?, known_tag: header("if-none-match") })
        }
        _ => Err(405),
    }
}

/// Another site can point its own name at this machine, and would then be allowed to read the figures.
fn is_local(host: &str) -> bool {
    let name = host.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok()).map_or(host, |(name, _)| name);
    ["localhost", "127.0.0.1", "[::1]"].iter().any(|local| name.eq_ignore_ascii_case(local))
}

fn decode(path: &str) -> Option<String> {
    let mut parts = path.split('%');
    let mut bytes = parts.next()?.as_bytes().to_vec();
    for part in parts {
        let (digits, rest) = part.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(digits, 16).ok()?);
        bytes.extend(rest.bytes());
    }
    String::from_utf8(bytes).ok()
}
