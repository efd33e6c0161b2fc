use std::str::FromStr;

use axum::http::uri::Authority;

use crate::error::ServeError;

/// Where a web page comes from, such as `http://localhost:3000`. There is no wildcard.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WebOrigin(pub(crate) String);

impl FromStr for WebOrigin {
    type Err = ServeError;

    fn from_str(text: &str) -> Result<Self, ServeError> {
        let text = text.trim().trim_end_matches('/').to_ascii_lowercase();
        let (scheme, host) = text.split_once("://").ok_or(ServeError::BadOrigin)?;
        if scheme.is_empty() || text.contains(['*', '@']) || host.parse::<Authority>().is_err() {
            return Err(ServeError::BadOrigin);
        }
        // Browsers leave the usual port out.
        let usual = [("http", ":80"), ("https", ":443")].into_iter().find(|(known, _)| *known == scheme);
        Ok(Self(usual.and_then(|(_, port)| text.strip_suffix(port)).unwrap_or(&text).to_owned()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn origins_are_read_as_browsers_send_them() {
        let read = |text: &str| text.parse::<WebOrigin>().ok().map(|origin| origin.0);
        assert_eq!(read("HTTPS://Booth.example:443/").unwrap(), "https://booth.example");
        assert_eq!(read("http://localhost:3080").unwrap(), "http://localhost:3080");
        assert_eq!(
            ["*", "null", "localhost:3000", "http://*.example", "http://a/page", "file://"].map(read),
            [const { None }; 6]
        );
    }
}
