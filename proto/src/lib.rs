//! The gRPC protocol between minham's coordinator and workers.
