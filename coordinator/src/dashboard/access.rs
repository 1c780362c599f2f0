//! Who may look: programs send the token as a bearer, and browsers as a password.

use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::http::header::{AUTHORIZATION, WWW_AUTHENTICATE};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use base64::prelude::{BASE64_STANDARD, Engine};
use minham_shared::Token;

const REFUSAL: &str =
    "This run needs its token: send it as a bearer token, or as the password with any user name.\n";

pub(super) async fn require_token(
    State(token): State<Option<Token>>,
    request: Request,
    next: Next,
) -> Response {
    let header = request
        .headers()
        .get(AUTHORIZATION)
        .map_or(&[][..], |value| value.as_bytes());
    let admits = |token: Token| {
        token.authorizes(header) || password(header).is_some_and(|offered| token.matches(&offered))
    };
    if token.is_none_or(admits) {
        return next.run(request).await;
    }
    let challenge = [(WWW_AUTHENTICATE, r#"Basic realm="minham""#)];
    (StatusCode::UNAUTHORIZED, challenge, REFUSAL).into_response()
}

fn password(header: &[u8]) -> Option<Vec<u8>> {
    let mut pair = BASE64_STANDARD
        .decode(header.strip_prefix(b"Basic ")?)
        .ok()?;
    let colon = pair.iter().position(|&byte| byte == b':')?;
    Some(pair.split_off(colon + 1))
}
