//! The read-only view of a run over HTTP: a live page, its data, and metrics.

mod access;
mod metrics;

use axum::extract::State;
use axum::http::StatusCode;
use axum::http::header::{
    CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, X_CONTENT_TYPE_OPTIONS,
};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router, middleware};
use minham_shared::{Status, Token, averages};
use num_traits::ToPrimitive;
use serde::Serialize;

use crate::{Plot, Watch};

/// The page may load nothing from elsewhere and run no script but its own.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; \
                      connect-src 'self'; frame-ancestors 'none'";

/// A response, or why there is none.
type Answer = Result<Response, (StatusCode, String)>;

/// A row of the page's table. The names are those of `report`.
#[derive(Serialize)]
struct Row {
    k: u32,
    c_av: String,
    c_av_decimal: Option<f64>,
    co_av: String,
    co_av_decimal: Option<f64>,
}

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

async fn status(State(run): State<Watch>) -> Result<Status, StatusCode> {
    run.status().await.ok_or(StatusCode::SERVICE_UNAVAILABLE)
}

async fn measure(run: State<Watch>) -> Result<Response, StatusCode> {
    Ok(typed(
        metrics::CONTENT_TYPE,
        metrics::of(&status(run).await?),
    ))
}

async fn table(State(run): State<Watch>) -> Answer {
    let levels = run.levels().await.map_err(failure)?;
    let rows = averages(&levels).map(|(finished, means)| Row {
        k: finished.level.k(),
        c_av: means.c_av.to_string(),
        c_av_decimal: means.c_av.to_f64(),
        co_av: means.co_av.to_string(),
        co_av_decimal: means.co_av.to_f64(),
    });
    Ok(Json(rows.collect::<Vec<_>>()).into_response())
}

async fn figure(State(run): State<Watch>, plot: Plot) -> Answer {
    let levels = run.levels().await.map_err(failure)?;
    let drawn = tokio::task::spawn_blocking(move || plot(&levels)).await;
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
