//! Items that minham itself no longer uses. Programs written against an earlier release may.

use tokio_util::sync::CancellationToken;

use crate::session::take_part;
use crate::{Ending, Locate, Settings, WorkError};

/// Deprecated: [`work_on`](crate::work_on) on no known machine, so that its results never count as independent.
pub async fn work(
    settings: Settings,
    locate: Locate,
    stop: CancellationToken,
) -> Result<Ending, WorkError> {
    take_part(None, settings, locate, stop).await
}
