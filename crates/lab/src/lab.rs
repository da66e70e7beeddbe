//! The lab's life: opening, its status, and shutting down.

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use serde::Serialize;
use smarig_bench::Bench;
use smarig_clock::{Clock, Speed};
use smarig_engine::{Engine, Refusal, RigState, RigStatus, Setup};
use smarig_model::Material;
use smarig_record::Severity;
use smarig_store::Store;
use tokio::sync::{Semaphore, broadcast, watch};
use tokio::task::JoinHandle;
use tokio::time::timeout;
use utoipa::ToSchema;

use crate::calibrations::Jobs;
use crate::claim::Claims;
use crate::queue::Gate;
use crate::recorder::{self, FlushRequests};
use crate::runs::ActiveRun;
use crate::setup::{self, Clamps, Mount, World};
use crate::{LabError, News, Result, Rig, disk};

const LONGEST_LAST_COMMIT: Duration = Duration::from_secs(5);
const PARALLEL_CHECKS: usize = 2;
const NEWS_BACKLOG: usize = 256;

/// A rig with its records. Clones share it.
#[derive(Clone)]
pub struct Lab(pub(crate) Arc<Shared>);

pub(crate) struct Shared {
    store: Store,
    engine: Engine,
    clock: Clock,
    bench: Option<Bench>,
    pub world: World,
    pub rig_material: Material,
    pub notices: Vec<String>,
    pub claims: Claims,
    pub clamps: Mutex<Clamps>,
    pub active: watch::Sender<Option<ActiveRun>>,
    pub gate: watch::Sender<Gate>,
    pub calibrations: Jobs,
    pub checks: Arc<Semaphore>,
    pub news: broadcast::Sender<News>,
    pub flushes: FlushRequests,
    pub closing: watch::Sender<bool>,
    recorder: Mutex<Option<JoinHandle<Result<()>>>>,
}

/// The rig at this moment. Giving it waits for nothing.
#[derive(Debug, Clone, Serialize, ToSchema)]
pub struct LabStatus {
    #[serde(flatten)]
    pub rig: RigStatus,
    pub mount: Mount,
    /// Rig seconds in a real one: 1 on hardware, null while the bench runs as fast as it can.
    pub speed: Option<f64>,
}

impl Lab {
    /// Takes the data folder, restores the set-up and starts the rig loop. Nothing moves or heats.
    pub async fn open(rig: Rig, data_dir: &Path) -> Result<Self> {
        let store = Store::open(data_dir).await?;
        let opened = Self::start(rig, store.clone()).await;
        if opened.is_err() {
            store.close().await;
        }
        opened
    }

    async fn start(rig: Rig, store: Store) -> Result<Self> {
        rig.await_free_ports().await?;
        let restored = setup::restore(&store, &rig).await?;
        let world = World::of(&rig);
        let Rig { config, material, clock, connector, bench, guard_program } = rig;
        let (engine, records) = Engine::start(Setup {
            wire: restored.clamps.wire(&config),
            calibration: restored.clamps.kept.calibration(&config),
            twin_state: restored.twin_state,
            config,
            clock: clock.clone(),
            connector,
            guard_program,
        })?;
        let (flushes, flush_requests) = tokio::sync::mpsc::channel(64);
        let lab = Self(Arc::new(Shared {
            store,
            engine,
            clock,
            bench,
            world,
            rig_material: material,
            notices: restored.notices,
            claims: Claims::default(),
            clamps: Mutex::new(restored.clamps),
            active: watch::Sender::new(None),
            gate: watch::Sender::default(),
            calibrations: Jobs::default(),
            checks: Arc::new(Semaphore::new(PARALLEL_CHECKS)),
            news: broadcast::Sender::new(NEWS_BACKLOG),
            flushes,
            closing: watch::Sender::new(false),
            recorder: Mutex::default(),
        }));
        lab.halt_queue("smarig was started again");
        *lock(&lab.0.recorder) = Some(tokio::spawn(recorder::record(lab.clone(), records, flush_requests)));
        disk::watch(&lab).await;
        if let Err(error) = lab.settle_last_entry().await {
            lab.shutdown().await?;
            return Err(error);
        }
        for notice in lab.notices() {
            lab.log(Severity::Warning, "set_up", notice, serde_json::Value::Null).await;
        }
        tokio::spawn(lab.clone().work_through_queue());
        Ok(lab)
    }

    pub fn store(&self) -> &Store {
        &self.0.store
    }

    /// For watching. Commands go through the lab, which keeps the records and the queue in step.
    pub fn engine(&self) -> &Engine {
        &self.0.engine
    }

    /// The built-in bench, if that is the rig.
    pub fn bench(&self) -> Option<&Bench> {
        self.0.bench.as_ref()
    }

    /// False unless the rig is the built-in bench.
    pub fn set_speed(&self, speed: Speed) -> bool {
        self.0.clock.set_speed(speed)
    }

    /// What the operator should know about the set-up that was restored at the start.
    pub fn notices(&self) -> &[String] {
        &self.0.notices
    }

    pub fn state(&self) -> RigState {
        self.as_recorded(self.engine().status().state)
    }

    /// Whoever sees `idle` may count on the last run being whole in the database.
    fn as_recorded(&self, state: RigState) -> RigState {
        let is_unrecorded = self.0.active.borrow().as_ref().is_some_and(|run| run.has_begun);
        if state == RigState::Idle && is_unrecorded { RigState::Stopping } else { state }
    }

    pub fn status(&self) -> LabStatus {
        let mut rig = RigStatus::clone(&self.engine().status());
        rig.state = self.as_recorded(rig.state);
        let speed = if let Speed::Times(factor) = self.0.clock.speed() { Some(factor) } else { None };
        LabStatus { rig, mount: lock(&self.0.clamps).mount(), speed }
    }

    /// Waits until every instrument has answered. The error says which have not.
    pub async fn connected(&self, patience: Duration) -> Result<()> {
        if let Ok(outcome) = timeout(patience, self.engine().connected()).await {
            return Ok(outcome?);
        }
        let status = self.engine().status();
        let missing = status.devices.iter().filter(|device| !device.connected || device.problem.is_some());
        let problems: Vec<String> = missing
            .map(|device| {
                format!("{}: {}", device.role, device.problem.as_deref().unwrap_or("no answer yet"))
            })
            .collect();
        Err(Refusal::NotReady(format!("the rig is not connected ({})", problems.join("; "))).into())
    }

    /// Returns if the rig loop ends, which it does only on [`Self::shutdown`] or through a defect.
    pub async fn rig_loop_ended(&self) {
        self.engine().watch().wait_for(|_| false).await.ok();
    }

    /// Makes the rig safe, then stores what is left. The store stays open, for the caller to close.
    pub async fn shutdown(&self) -> Result<()> {
        self.halt_queue("smarig is shutting down");
        self.0.closing.send_replace(true);
        let safe = self.engine().shutdown().await;
        let recorder = lock(&self.0.recorder).take();
        let stored = match recorder {
            Some(recorder) => match timeout(LONGEST_LAST_COMMIT, recorder).await {
                Ok(joined) => joined?,
                Err(_) => Err(LabError::Internal("the last samples could not be stored in time".into())),
            },
            None => Ok(()),
        };
        safe.map_err(LabError::from).and(stored)
    }

    /// Carries a command out whole, even if its caller stops waiting.
    pub(crate) async fn whole<T, F>(&self, command: impl FnOnce(Self) -> F) -> Result<T>
    where
        T: Send + 'static,
        F: Future<Output = Result<T>> + Send + 'static,
    {
        tokio::spawn(command(self.clone())).await?
    }
}

/// What these mutexes hold is replaced whole, so a panic cannot leave it half changed.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
