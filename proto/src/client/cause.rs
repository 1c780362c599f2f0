//! Why a call failed, in the user's terms.

use std::error::Error;

use tonic::{Code, Status};

const WEB_SERVER: &str = "a web server answers there, not a coordinator; \
    give the coordinator's --listen address, not its --http address";
const NOT_TLS: &str = "it does not answer with TLS; \
    if the coordinator has no --tls-cert, use http:// without --tls-ca, and otherwise check the port";
const NOT_PLAIN: &str = "it broke off before any answer; \
    if the coordinator has --tls-cert, use https:// and --tls-ca, and otherwise check the port";
const OTHER_SERVICE: &str = "a gRPC server answers there, but not as a coordinator; check the port";

/// The libraries tell these failures apart only by their words.
const SYMPTOMS: [(&str, &str); 3] = [
    ("grpc-status header missing", WEB_SERVER),
    ("invalid compression flag", WEB_SERVER),
    ("received corrupt message", NOT_TLS),
];

/// The likely cause of a failed call, or else its root cause, as one line.
pub fn describe(status: &Status) -> String {
    match (status.source(), status.message()) {
        (Some(error), _) => of_error(error),
        (None, "") if status.code() == Code::Unimplemented => OTHER_SERVICE.to_owned(),
        (None, "") => status.code().to_string(),
        (None, message) => translate(message),
    }
}

pub(super) fn of_error(error: &dyn Error) -> String {
    let root = std::iter::successors(Some(error), |&error| error.source()).last();
    translate(&root.unwrap_or(error).to_string())
}

/// A server that wants TLS drops a plain connection, and which error that gives is a race.
pub(super) fn of_first_call(status: &Status, is_plain: bool) -> String {
    if is_plain && status.source().is_some() {
        NOT_PLAIN.to_owned()
    } else {
        describe(status)
    }
}

fn translate(text: &str) -> String {
    match SYMPTOMS.iter().find(|(symptom, _)| text.contains(symptom)) {
        Some((_, cause)) => (*cause).to_owned(),
        None => text.replace(char::is_control, " "),
    }
}
