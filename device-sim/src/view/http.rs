//! As much of HTTP as one page on one computer needs: a request for each connection.

use std::borrow::Cow;
use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, Shutdown, SocketAddr, TcpListener, TcpStream};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread;
use std::time::{Duration, Instant};

use super::Site;
use super::courses::{MAX_UPLOAD, UPLOAD_PATH};
use super::live::Live;

const MAX_HEAD: usize = 16 << 10;
const MAX_BODY: usize = 64 << 10;
const MAX_HEADERS: usize = 64;
/// A browser opens six connections, some of them ahead of need.
const WORKERS: usize = 12;
/// The time allowed for the whole of a request, and for each write.
const PATIENCE: Duration = Duration::from_secs(5);

/// The page may load nothing from elsewhere, and no other site may frame it or embed its answers.
const GUARDS: &str = "\
    Content-Security-Policy: default-src 'self'; frame-ancestors 'none'; base-uri 'none'\r\n\
    Cross-Origin-Resource-Policy: same-origin\r\n\
    X-Content-Type-Options: nosniff\r\n\
    Cache-Control: no-store\r\n\
    Connection: close\r\n";

pub(super) struct Request {
    pub(super) method: String,
    pub(super) path: String,
    pub(super) body: Vec<u8>,
}

pub(super) struct Content {
    pub(super) kind: &'static str,
    pub(super) body: Cow<'static, [u8]>,
}

/// A status line, and the reason for the user.
pub(super) struct Refusal(pub(super) &'static str, pub(super) String);

impl Refusal {
    pub(super) fn bad(reason: impl ToString) -> Self {
        Self("400 Bad Request", reason.to_string())
    }

    pub(super) fn unusable(reason: impl ToString) -> Self {
        Self("422 Unprocessable Content", reason.to_string())
    }

    pub(super) fn missing(reason: impl ToString) -> Self {
        Self("404 Not Found", reason.to_string())
    }
}

/// Listens on 127.0.0.1, and nowhere else.
pub struct Server {
    listener: TcpListener,
    address: SocketAddr,
}

impl Server {
    /// Listens on `port`, or on any free one if that is zero.
    pub fn bind(port: u16) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        Ok(Self { address: listener.local_addr()?, listener })
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Serves `site` until the process ends.
    pub fn run(&self, site: &Site<'_>) -> ! {
        thread::scope(|journeys| {
            // On a large map this takes a moment, which the first route should not have to wait for.
            journeys.spawn(|| site.atlas(0));
            let live = Live::new(journeys);
            let work = || loop {
                // A browser drops connections freely, and none matters to the next.
                let _ = catch_unwind(AssertUnwindSafe(|| self.serve(site, &live)));
            };
            thread::scope(|workers| {
                (1..WORKERS).for_each(|_| drop(workers.spawn(work)));
                work()
            })
        })
    }

    /// Waits for one connection, and answers its request.
    pub fn serve_one(&self, site: &Site<'_>) -> io::Result<()> {
        thread::scope(|journeys| self.serve(site, &Live::new(journeys)))
    }

    fn serve<'env>(&self, site: &'env Site<'_>, live: &Live<'_, 'env>) -> io::Result<()> {
        let (stream, _) = self.listener.accept()?;
        let mut source = Timed { stream: &stream, deadline: Instant::now() + PATIENCE };
        let (status, content) =
            match read(&mut source)?.and_then(|request| site.answer(request, live)) {
                Ok(content) => ("200 OK", content),
                Err(Refusal(status, reason)) => (
                    status,
                    Content { kind: "text/plain; charset=utf-8", body: reason.into_bytes().into() },
                ),
            };
        let (kind, length) = (content.kind, content.body.len());
        let head = format!(
            "HTTP/1.1 {status}\r\nContent-Type: {kind}\r\nContent-Length: {length}\r\n{GUARDS}\r\n"
        );
        stream.set_write_timeout(Some(PATIENCE))?;
        (&stream).write_all(&[head.as_bytes(), &content.body].concat())?;
        // Closing with bytes unread would reset the connection, and lose a refusal on its way.
        stream.shutdown(Shutdown::Write)?;
        io::copy(&mut source.take(16 * MAX_BODY as u64), &mut io::sink()).map(drop)
    }
}

/// Gives up at a deadline, however slowly the bytes trickle.
struct Timed<'a> {
    stream: &'a TcpStream,
    deadline: Instant,
}

impl Read for Timed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let left = self.deadline.checked_duration_since(Instant::now());
        self.stream.set_read_timeout(Some(left.ok_or(io::ErrorKind::TimedOut)?))?;
        self.stream.read(buffer)
    }
}

fn read(source: &mut impl Read) -> io::Result<Result<Request, Refusal>> {
    let (mut bytes, mut filled) = (vec![0; MAX_HEAD], 0);
    while filled < MAX_HEAD {
        match source.read(&mut bytes[filled..])? {
            0 => return Err(io::ErrorKind::UnexpectedEof.into()),
            more => filled += more,
        }
        let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
        let mut head = httparse::Request::new(&mut headers);
        let end = match head.parse(&bytes[..filled]) {
            Ok(httparse::Status::Complete(end)) => end,
            Ok(httparse::Status::Partial) => continue,
            Err(error) => return Ok(Err(Refusal::bad(error))),
        };
        let length = match admit(&head) {
            Ok(length) => length,
            Err(refusal) => return Ok(Err(refusal)),
        };
        let mut body = vec![0; length];
        (&bytes[end..filled]).chain(source).read_exact(&mut body)?;
        let path = head.path.and_then(|path| path.split('?').next()).unwrap_or_default();
        return Ok(Ok(Request {
            method: head.method.unwrap_or_default().into(),
            path: path.into(),
            body,
        }));
    }
    let reason = format!("a request's head has at most {MAX_HEAD} bytes");
    Ok(Err(Refusal("431 Request Header Fields Too Large", reason)))
}

/// The length of the body, if the request is one that the page could have made.
fn admit(head: &httparse::Request<'_, '_>) -> Result<usize, Refusal> {
    let all = |name: &str| -> Vec<&str> {
        let named = head.headers.iter().filter(|header| header.name.eq_ignore_ascii_case(name));
        named.map(|header| str::from_utf8(header.value).unwrap_or("?")).collect()
    };
    // Another site can make its own name resolve to this computer, but cannot hide that name.
    // Any port will do, since a tunnel may have changed it.
    let is_local = |host: &str| {
        let (name, port) = host.split_once(':').unwrap_or((host, "80"));
        (name == "127.0.0.1" || name.eq_ignore_ascii_case("localhost"))
            && port.parse::<u16>().is_ok()
    };
    let forbidden = |reason: &str| Refusal("403 Forbidden", reason.into());
    let host = match all("Host")[..] {
        [host] if is_local(host) => host,
        _ => return Err(forbidden("the Host must be 127.0.0.1 or localhost")),
    };
    let is_foreign =
        all("Origin").iter().any(|origin| origin.strip_prefix("http://") != Some(host))
            || all("Sec-Fetch-Site") == ["cross-site"] && head.path != Some("/");
    if is_foreign {
        return Err(forbidden("requests from other sites are refused"));
    }
    let length = match (&all("Content-Length")[..], &all("Transfer-Encoding")[..]) {
        ([], []) => Some(0),
        ([length], []) => length.parse::<u64>().ok(),
        _ => None,
    };
    let most = if head.path == Some(UPLOAD_PATH) { MAX_UPLOAD } else { MAX_BODY };
    match length.ok_or_else(|| Refusal::bad("a body needs one Content-Length"))? {
        length if length <= most as u64 => Ok(length as usize),
        _ => Err(Refusal("413 Content Too Large", format!("a body has at most {most} bytes"))),
    }
}
