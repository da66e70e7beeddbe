//! The rig as one state machine: reports, commands and the time go in; demands and records come out.

mod commands;
mod job;
mod links;
mod mode_watch;
mod recording;
mod reports;

use std::sync::Arc;
use std::time::Duration;

use job::{Ending, Job};
use links::Links;
use smarig_input::{InputError, Time};
use smarig_instruments::Role;
use smarig_model::{HybridState, Input};
use smarig_record::{Event, Fit, RunStatus, Sample, Severity};

use crate::align::{Aligned, Aligner};
use crate::control::{Demand, Heater, Motion};
use crate::safety::{Cause, Interlocks, SuddenDrop, Trigger, transition};
use crate::status::Notice;
use crate::twin::Twin;
use crate::wire::Scales;
use crate::{
    AlarmAction, Calibration, Finding, MountedWire, Record, Refusal, RigConfig, RigState, RigStatus,
    Situation,
};

/// Time for a command to take effect, on top of the device's reading period.
const REACTION: Duration = Duration::from_millis(400);
/// After a longer gap between ticks the guard may have acted, so the rig's picture of its devices is not to be trusted.
const LONGEST_STALL: Duration = Duration::from_millis(450);
const LONGEST_SETTLING: Duration = Duration::from_secs(2);
/// Readings further apart than this and than a few of their periods leave a gap.
const LONGEST_INTERPOLATION: Duration = Duration::from_millis(100);

pub(crate) enum Output {
    Sample { run_id: Option<i64>, sample: Sample },
    Record(Record),
    ChoreEnded(Result<Finding, Refusal>),
}

/// The part of the status whose every change is shown at once.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Outline {
    state: RigState,
    has_work: bool,
    confirmed_safe: bool,
    notices: usize,
}

pub(crate) struct Rig {
    config: Arc<RigConfig>,
    /// The factor on time limits that a scaled clock needs.
    patience: f64,
    state: RigState,
    now: Duration,
    ticked_at: Duration,
    links: Links,
    aligner: Aligner,
    scales: Scales,
    twin: Twin,
    interlocks: Interlocks,
    sudden_drop: SuddenDrop,
    motion: Motion,
    heater: Heater,
    job: Option<Job>,
    faults: Vec<Notice>,
    alarms: Vec<Notice>,
    hazards: Vec<Notice>,
    latest_sample: Option<Sample>,
    drive_is_faulted: bool,
    /// Counts whatever outdates a pre-flight.
    revision: u64,
    /// Counts trips and aborts: a command from before one must not act after it.
    pub interruptions: u64,
    pub demands: Vec<Demand>,
    pub outputs: Vec<Output>,
}

fn least_current_a(config: &RigConfig) -> f64 {
    (5.0 * config.power.current_step_a()).max(1e-3)
}

impl Rig {
    pub fn new(
        config: Arc<RigConfig>,
        (wire, calibration, twin_state): (MountedWire, Calibration, Option<HybridState>),
        patience: f64,
        now: Duration,
    ) -> Result<Self, InputError> {
        let scales = Scales::new(wire, calibration, &config)?;
        let least_current_a = least_current_a(&config);
        let at_rest = Input { strain: 0.0, power_w: 0.0, ambient_k: config.ambient_temperature.0 };
        let mut twin = Twin::new(&scales, at_rest, least_current_a);
        if let Some(state) = twin_state {
            twin.remember(&scales, &state)?;
        }
        let devices = config.devices();
        let period = |role| devices.reading_period(role);
        let longest_spans =
            Role::ALL.map(|role| (3 * period(role)).max(LONGEST_INTERPOLATION).mul_f64(patience));
        let reaction = |slowest: Duration| (REACTION + 3 * slowest).mul_f64(patience);
        Ok(Self {
            patience,
            state: RigState::Connecting,
            now,
            ticked_at: now,
            links: Links::new(&config, patience),
            aligner: Aligner::new(config.sample_period(), longest_spans, now),
            scales,
            twin,
            interlocks: Interlocks::new(
                config.limits,
                least_current_a,
                reaction(period(Role::Drive).max(period(Role::Power))),
            ),
            sudden_drop: SuddenDrop::new(period(Role::LoadCell).as_secs_f64()),
            motion: Motion::new(config.limits, reaction(period(Role::Drive))),
            heater: Heater::new(least_current_a, config.limits.max_current.0),
            job: None,
            faults: Vec::new(),
            alarms: Vec::new(),
            hazards: Vec::new(),
            latest_sample: None,
            drive_is_faulted: false,
            revision: 1,
            interruptions: 0,
            demands: Vec::new(),
            outputs: Vec::new(),
            config,
        })
    }

    pub fn outline(&self) -> Outline {
        let notices = self.faults.len() + self.alarms.len();
        Outline {
            state: self.state,
            has_work: self.has_work(),
            confirmed_safe: self.is_confirmed_safe(),
            notices,
        }
    }

    pub fn has_work(&self) -> bool {
        self.job.is_some()
    }

    pub fn is_confirmed_safe(&self) -> bool {
        !self.is_active() && self.links.unconfirmed().is_none()
    }

    /// Nothing has been moved or heated since the last read-back.
    pub fn is_at_rest(&self) -> bool {
        !self.is_active() && !self.links.owes_confirmation()
    }

    fn is_active(&self) -> bool {
        matches!(self.state, RigState::Running | RigState::Paused)
    }

    pub fn fit(&self) -> Fit {
        self.job.as_ref().map(Job::fit).unwrap_or_default()
    }

    pub fn situation(&self) -> Situation {
        Situation {
            config: self.config.clone(),
            scales: self.scales.clone(),
            twin: self.twin.model.clone(),
            revision: self.revision,
        }
    }

    /// The links' own figures and the guard are for the runner to fill in.
    pub fn status(&self) -> RigStatus {
        RigStatus {
            name: self.config.name.clone(),
            simulated: self.config.simulated,
            state: self.state,
            devices: self.links.statuses(self.now),
            latest_sample: self.latest_sample,
            position_m: self.links.is_fresh(Role::Drive, self.now).then_some(self.motion.position_m),
            faults: self.faults.clone(),
            alarms: self.alarms.clone(),
            activity: self.job.as_ref().map(|job| job.activity(self.heater.power_w())),
            calibration: self.scales.calibration,
            confirmed_safe: self.is_confirmed_safe(),
            guarded: false,
        }
    }

    /// Every input starts here, so that nothing is demanded after a stall before the stall is noticed.
    fn set_time(&mut self, now: Duration) {
        self.now = now;
        let stall = now.saturating_sub(self.ticked_at);
        if stall > LONGEST_STALL.mul_f64(self.patience) {
            self.ticked_at = now;
            self.links.excuse_silence(now);
            if self.is_active() {
                let stall_s = stall.as_secs_f64();
                self.trip(Cause::LoopStalled.notice(
                    format!("the rig loop stood still for {}", Time(stall_s)),
                    [("stall_s", stall_s)],
                ));
            }
        }
    }

    /// To be called every few milliseconds.
    pub fn tick(&mut self, now: Duration) {
        self.set_time(now);
        self.ticked_at = now;
        if self.state == RigState::Connecting && self.links.trouble(now).is_none() {
            self.shift(Trigger::Connected);
        }
        if self.state != RigState::Connecting
            && let Some(notice) = self.links.silence(now, self.is_active())
        {
            self.trip(notice);
        }
        if let Some(role) = self.links.overdue_confirmation(now, LONGEST_SETTLING.mul_f64(self.patience)) {
            self.trip(
                Cause::NotConfirmedSafe
                    .notice(format!("the {} has not confirmed that it is safe", links::name(role)), []),
            );
        }
        while let Some(point) = self.aligner.poll(now) {
            self.take_sample(&point);
        }
        self.advance_job();
        self.regulate_power();
        self.close_job();
    }

    fn take_sample(&mut self, point: &Aligned) {
        let mut sample = self.twin.sample(point, &self.scales);
        if let Some(recording) = self.job.as_mut().and_then(Job::recording_mut) {
            recording.note_twin(point, &self.twin.model, &mut self.outputs);
        }
        let fall = self.sudden_drop.add(&sample, self.scales.elastic_modulus_pa());
        let mut trips = Vec::new();
        if self.is_active() {
            trips.extend(self.interlocks.temperature(self.twin.model.output().temperature_k));
            trips.extend(fall.and_then(|fall| fall.as_break()));
        }
        let mut run_id = None;
        if let Some(job) = &mut self.job
            && let Some(alarms) = job.record(
                point,
                &mut sample,
                fall.filter(|_| trips.is_empty()),
                &self.scales,
                &mut self.outputs,
            )
        {
            run_id = job.run_id();
            for (notice, action) in alarms {
                self.alarms.push(notice.clone());
                match action {
                    AlarmAction::Stop => trips.push(notice),
                    _ => self.announce(Severity::Warning, notice),
                }
            }
        }
        self.latest_sample = Some(sample);
        self.outputs.push(Output::Sample { run_id, sample });
        trips.into_iter().for_each(|notice| self.trip(notice));
    }

    fn regulate_power(&mut self) {
        if self.is_active()
            && let Some(current_a) = self.heater.demand_a(self.twin.model.output().resistance_ohm)
        {
            self.demands.push(Demand::Current { current_a });
        }
    }

    /// For triggers that the table takes in every state.
    fn shift(&mut self, trigger: Trigger) {
        self.state = transition(self.state, trigger).unwrap_or(self.state);
    }

    fn make_safe(&mut self) {
        self.demands.clear();
        self.demands.push(Demand::MakeSafe);
        self.motion.forget();
        self.heater.forget();
        self.links.await_confirmation(self.now);
    }

    /// Heating off, drive stopped, cause recorded and latched. A cause that is latched already changes nothing.
    fn trip(&mut self, notice: Notice) {
        let same = |fault: &Notice| {
            fault.code == notice.code && fault.details.get("device") == notice.details.get("device")
        };
        if self.faults.iter().any(same) {
            return;
        }
        self.make_safe();
        self.shift(Trigger::Trip);
        self.interruptions += 1;
        self.announce(Severity::Fault, notice.clone());
        self.end_job(Ending { status: RunStatus::Faulted, reason: notice.message.clone() });
        self.faults.push(notice);
    }

    fn announce(&mut self, severity: Severity, notice: Notice) {
        let (run_id, time_s) = self.job.as_ref().and_then(|job| job.run_time(self.now)).unzip();
        let Notice { code, message, details, .. } = notice;
        self.outputs.push(Output::Record(Record::Event(Event {
            run_id,
            time_s,
            severity,
            code,
            message,
            details,
        })));
    }

    fn note(&mut self, severity: Severity, code: &str, message: impl Into<String>) {
        let notice = Notice {
            code: code.into(),
            message: message.into(),
            advice: String::new(),
            details: Default::default(),
        };
        self.announce(severity, notice);
    }
}
