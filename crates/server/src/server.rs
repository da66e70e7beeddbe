//! The server's life: listening, serving, and ending with the rig safe first.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::extract::FromRef;
use axum::routing::any;
use axum::serve::ListenerExt;
use smarig_lab::{Lab, LabError};
use tokio::net::TcpListener;
use tokio::sync::{Mutex, oneshot};

use crate::live::Hub;
use crate::{console, problem, routes};

/// For answers and streams under way when the server ends.
const LONGEST_FAREWELL: Duration = Duration::from_secs(2);

#[derive(Debug, thiserror::Error)]
pub enum ServeError {
    #[error("cannot listen on {address}: {cause}; choose another address with --listen")]
    Listen { address: SocketAddr, cause: std::io::Error },
    #[error("{0} is not a loopback address, and anyone who reached it could move the rig")]
    NotLoopback(SocketAddr),
    #[error("the rig loop ended unexpectedly; check that the heating is off and the drive stands")]
    RigLoopEnded,
    #[error(transparent)]
    Lab(#[from] LabError),
}

#[derive(Clone)]
pub(crate) struct App {
    pub lab: Lab,
    pub hub: Hub,
    /// An upload is held in memory and a backup takes the database's size in disk, so they take turns.
    pub bulk_turn: Arc<Mutex<()>>,
}

impl FromRef<App> for Lab {
    fn from_ref(app: &App) -> Self {
        app.lab.clone()
    }
}

/// A bound address. Binding comes first, so that a taken port is found before the rig is touched.
pub struct Server {
    listener: TcpListener,
    address: SocketAddr,
}

impl Server {
    pub async fn bind(address: SocketAddr) -> Result<Self, ServeError> {
        if !address.ip().is_loopback() {
            return Err(ServeError::NotLoopback(address));
        }
        let failed = |cause| ServeError::Listen { address, cause };
        let listener = TcpListener::bind(address).await.map_err(failed)?;
        Ok(Self { address: listener.local_addr().map_err(failed)?, listener })
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Serves until `stop` resolves or the rig loop ends. Then it makes the rig safe, stores what is left, ends the
    /// streams and closes the database.
    pub async fn serve(self, lab: Lab, stop: impl Future<Output = ()>) -> Result<(), ServeError> {
        let hub = Hub::start(&lab)?;
        let router = router(App { lab: lab.clone(), hub: hub.clone(), bulk_turn: Arc::default() });
        let listener = self.listener.tap_io(|stream| {
            if let Err(error) = stream.set_nodelay(true) {
                tracing::debug!("a connection keeps Nagle's delay: {error}");
            }
        });
        let (close, closing) = oneshot::channel::<()>();
        let service = router.into_make_service_with_connect_info::<SocketAddr>();
        let http = axum::serve(listener, service).with_graceful_shutdown(async { _ = closing.await });
        let http = tokio::spawn(http.into_future());

        let is_asked_for = tokio::select! {
            () = stop => true,
            () = lab.rig_loop_ended() => false,
        };
        let shut_down = lab.shutdown().await;
        drop(close);
        let farewell = async {
            hub.close().await;
            http.await.ok();
        };
        if tokio::time::timeout(LONGEST_FAREWELL, farewell).await.is_err() {
            tracing::warn!("some clients did not finish in time, and were cut off");
        }
        if tokio::time::timeout(LONGEST_FAREWELL, lab.store().close()).await.is_err() {
            tracing::warn!("the database was still being read; its log is folded in at the next start");
        }
        if is_asked_for { Ok(shut_down?) } else { Err(ServeError::RigLoopEnded) }
    }
}

fn router(app: App) -> Router {
    let (api, _) = routes::all().split_for_parts();
    api.method_not_allowed_fallback(problem::wrong_method)
        .route("/api", any(problem::no_route))
        .route("/api/", any(problem::no_route))
        .route("/api/{*rest}", any(problem::no_route))
        .fallback(console::serve)
        .with_state(app)
}
