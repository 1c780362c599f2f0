//! The read-only view of a run over HTTP: a live page, its data, and metrics.

mod access;
mod levels;
mod metrics;

use std::sync::Arc;

use axum::extract::State;
use axum::http::StatusCode;
use axum::http::header::{
    CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, X_CONTENT_TYPE_OPTIONS,
};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router, middleware};
use minham_shared::{Kind, LevelResult, Overview, Token};

use crate::Watch;

type Plot = Arc<dyn Fn(&[LevelResult]) -> Result<String, String> + Send + Sync>;

/// The page may load nothing from elsewhere and run no script but its own.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; \
                      connect-src 'self'; frame-ancestors 'none'";

/// A response, or why there is none.
type Answer = Result<Response, (StatusCode, String)>;

/// Every route but `/healthz` needs the token, if there is one.
pub(crate) fn router(run: Watch, token: Option<Token>, plot: Plot) -> Router {
    let asset = |kind, text: &'static str| get(move || async move { typed(kind, text) });
    Router::new()
        .route(
            "/",
            asset("text/html; charset=utf-8", include_str!("page.html")),
        )
        .route(
            "/page.css",
            asset("text/css; charset=utf-8", include_str!("page.css")),
        )
        .route(
            "/page.js",
            asset("text/javascript; charset=utf-8", include_str!("page.js")),
        )
        .route(
            "/status.json",
            get(|run| async { status(run).await.map(Json) }),
        )
        .route("/levels.json", get(table))
        .route("/plot.svg", get(move |run| figure(run, plot)))
        .route("/metrics", get(measure))
        .layer(middleware::from_fn_with_state(token, access::require_token))
        .route("/healthz", get("ok\n"))
        .layer(middleware::map_response(harden))
        .with_state(run)
}

async fn status(State(run): State<Watch>) -> Result<Overview, StatusCode> {
    run.overview().await.ok_or(StatusCode::SERVICE_UNAVAILABLE)
}

async fn measure(run: State<Watch>) -> Result<Response, StatusCode> {
    let text = metrics::of(status(run).await?).or(Err(StatusCode::INTERNAL_SERVER_ERROR))?;
    Ok(typed(metrics::CONTENT_TYPE, text))
}

async fn table(State(run): State<Watch>) -> Answer {
    let results = run.results().await.map_err(failure)?;
    Ok(match results.kind {
        Kind::All => Json(levels::means(&results.levels)).into_response(),
        Kind::Primes => Json(levels::primes(&results.levels)).into_response(),
    })
}

async fn figure(State(run): State<Watch>, plot: Plot) -> Answer {
    let results = run.results().await.map_err(failure)?;
    if !results.kind.has_all_numbers() {
        let why = "A run over the primes has no averages; `minham plot --kind primes` draws its figure.\n";
        return Err((StatusCode::NOT_FOUND, why.into()));
    }
    let drawn = tokio::task::spawn_blocking(move || plot(&results.levels)).await;
    Ok(typed(
        "image/svg+xml",
        drawn.map_err(failure)?.map_err(failure)?,
    ))
}

fn failure(why: impl ToString) -> (StatusCode, String) {
    (StatusCode::INTERNAL_SERVER_ERROR, why.to_string())
}

fn typed(content_type: &'static str, body: impl IntoResponse) -> Response {
    ([(CONTENT_TYPE, content_type)], body).into_response()
}

async fn harden(response: Response) -> impl IntoResponse {
    let headers = [
        (CONTENT_SECURITY_POLICY, POLICY),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (CACHE_CONTROL, "no-store"),
    ];
    (headers, response)
}
