//! Where a request comes from: which page, under which host name, and through which proxy.

use std::net::IpAddr;

use axum::extract::Request;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, Method, Uri, Version};

use crate::problem::{Answer, Problem, ProblemCode};

const PROXY_HEADERS: [&str; 6] =
    ["forwarded", "via", "x-forwarded-for", "x-forwarded-host", "x-forwarded-proto", "x-real-ip"];

/// A value that is not text counts as present and empty, which matches nothing.
fn header<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    headers.get(name).map(|value| value.to_str().unwrap_or_default())
}

/// Without tokens, only what starts on this computer and names it is served. A page whose own name was pointed at
/// 127.0.0.1 (DNS rebinding) still sends that name.
pub(super) fn check_local(request: &Request) -> Answer<()> {
    let headers = request.headers();
    // An nginx with no settings names itself in no header, but closes an HTTP/1.0 connection expressly.
    let is_bare_nginx =
        request.version() == Version::HTTP_10 && header(headers, "connection") == Some("close");
    if is_bare_nginx || PROXY_HEADERS.iter().any(|name| headers.contains_key(*name)) {
        let detail = "this request came through a proxy, so smarig must be started with --require-tokens";
        return Err(Problem::new(ProblemCode::ProxyNeedsTokens, detail));
    }
    let mut hosts = headers.get_all("host").iter().map(|host| host.to_str().unwrap_or_default());
    if hosts.all(is_loopback) && request.uri().host().is_none_or(is_loopback) {
        return Ok(());
    }
    let detail =
        "without tokens smarig answers only as localhost or a loopback address; see --require-tokens";
    Err(Problem::new(ProblemCode::ForeignHost, detail))
}

fn is_loopback(host: &str) -> bool {
    let Ok(authority) = host.parse::<Authority>() else { return false };
    let name = authority.host().trim_matches(['[', ']']);
    name.eq_ignore_ascii_case("localhost") || name.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
}

/// Refuses what a browser sends for another site's page, except for following a link. Scripts name no page.
pub(super) fn check_page(request: &Request) -> Answer<()> {
    let headers = request.headers();
    let is_reading = matches!(*request.method(), Method::GET | Method::HEAD);
    let page = header(headers, "origin").or_else(|| header(headers, "referer").filter(|_| !is_reading));
    let is_link = is_reading && header(headers, "sec-fetch-dest") == Some("document");
    let is_from_elsewhere = matches!(header(headers, "sec-fetch-site"), Some("cross-site" | "same-site"));
    if page.is_none_or(|page| is_own(page, headers)) && (is_link || !is_from_elsewhere) {
        return Ok(());
    }
    let detail =
        "a page from another origin cannot use this rig; a reverse proxy must pass on the Host header";
    Err(Problem::new(ProblemCode::ForeignOrigin, detail))
}

fn is_own(page: &str, headers: &HeaderMap) -> bool {
    let Ok(page) = page.parse::<Uri>() else { return false };
    let usual_port = match page.scheme_str() {
        Some("http") if !is_https(headers) => 80,
        Some("https") => 443,
        _ => return false,
    };
    let place = |host: &Authority| (host.host().to_ascii_lowercase(), host.port_u16().unwrap_or(usual_port));
    // A page cannot set X-Forwarded-Host without a preflight, which is never granted.
    let mut hosts =
        ["host", "x-forwarded-host"].into_iter().filter_map(|name| header(headers, name)?.parse().ok());
    hosts.any(|host: Authority| page.authority().map(place) == Some(place(&host)))
}

fn is_https(headers: &HeaderMap) -> bool {
    header(headers, "x-forwarded-proto") == Some("https")
}

/// Whether the browser speaks TLS to a proxy in front.
pub(super) fn is_secure(headers: &HeaderMap) -> bool {
    is_https(headers) || header(headers, "origin").is_some_and(|origin| origin.starts_with("https://"))
}

/// Only a proxy on this computer is believed, and only in the last address, which it added itself.
pub(super) fn client(peer: IpAddr, headers: &HeaderMap) -> IpAddr {
    let forwarded = headers.get_all("x-forwarded-for").iter().next_back().filter(|_| peer.is_loopback());
    forwarded.and_then(|list| list.to_str().ok()?.rsplit(',').next()?.trim().parse().ok()).unwrap_or(peer)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn post(headers: &[(&str, &str)]) -> Request {
        let request = headers.iter().fold(Request::post("/"), |request, pair| request.header(pair.0, pair.1));
        request.body(axum::body::Body::empty()).unwrap()
    }

    #[test]
    fn only_loopback_names_are_local() {
        for host in ["localhost", "LocalHost:8470", "127.0.0.1:1", "127.8.0.1", "[::1]:8470"] {
            assert!(check_local(&post(&[("host", host)])).is_ok(), "{host}");
        }
        for host in ["", "rig.example", "localhost.example", "127.0.0.1.example", "localhost@rig.example"] {
            assert!(check_local(&post(&[("host", host)])).is_err(), "{host}");
        }
        assert!(check_local(&post(&[])).is_ok());
    }

    #[test]
    fn a_bare_nginx_is_not_local() {
        let mut request = post(&[("host", "127.0.0.1:8470"), ("connection", "close")]);
        assert!(check_local(&request).is_ok());
        *request.version_mut() = Version::HTTP_10;
        assert!(check_local(&request).is_err());
    }

    #[test]
    fn an_origin_must_be_the_host() {
        for (origin, host, is_allowed) in [
            ("http://localhost:8470", "localhost:8470", true),
            ("https://Rig.example", "rig.example:443", true),
            ("http://[::1]:8470", "[::1]:8470", true),
            ("http://localhost:8888", "localhost:8470", false),
            ("http://localhost", "localhost:8470", false),
            ("http://localhost:8470.example", "localhost:8470", false),
            ("null", "null", false),
            ("", "localhost", false),
        ] {
            let checked = check_page(&post(&[("origin", origin), ("host", host)]));
            assert_eq!(checked.is_ok(), is_allowed, "{origin} at {host}");
        }
    }

    #[test]
    fn only_a_proxy_on_this_computer_names_the_client() {
        let request = post(&[("x-forwarded-for", "192.0.2.1, 192.0.2.2")]);
        let from = |peer: &str| client(peer.parse().unwrap(), request.headers()).to_string();
        assert_eq!(from("127.0.0.1"), "192.0.2.2");
        assert_eq!(from("192.0.2.9"), "192.0.2.9");
    }
}
