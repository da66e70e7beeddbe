//! Checks ports and instruments. It only asks: nothing is moved, heated, stopped or switched off.

mod measure;
mod search;

use smarig_clock::Clock;
use tokio_serial::SerialPortType;

pub use search::identify_port;

use crate::{Connector, DeviceConfigs, DeviceError, Role};
use smarig_unix::ports;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Fact,
    /// The rig will work, but less well than it could.
    Advice,
    /// The rig will not work.
    Trouble,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Finding {
    pub severity: Severity,
    pub text: String,
}

impl Severity {
    fn says(self, text: impl Into<String>) -> Finding {
        Finding { severity: self, text: text.into() }
    }
}

/// The machine's serial ports, each with what is known about it. None is opened, as that restarts some boards.
pub fn describe_ports() -> std::io::Result<Vec<(String, Vec<Finding>)>> {
    let mut listed = tokio_serial::available_ports()?;
    listed.sort_by(|a, b| a.port_name.cmp(&b.port_name));
    let describe = |port: tokio_serial::SerialPortInfo| {
        let (name, mut findings) = (port.port_name, Vec::new());
        if let SerialPortType::UsbPort(usb) = port.port_type {
            let words: Vec<String> =
                [usb.manufacturer, usb.product, usb.serial_number].into_iter().flatten().collect();
            let label = words.join(" ");
            findings.push(Severity::Fact.says(format!(
                "USB {:04x}:{:04x} {}",
                usb.vid,
                usb.pid,
                label.escape_debug()
            )));
        }
        if ports::is_forbidden(&name) {
            findings.push(Severity::Advice.says(permission_advice(&name)));
        }
        findings.extend(port_advice(&name));
        (name, findings)
    };
    Ok(listed.into_iter().map(describe).collect())
}

/// Identifies one instrument of a rig and measures its link, or explains why it cannot be reached.
pub async fn diagnose(
    configs: &DeviceConfigs,
    role: Role,
    connector: &dyn Connector,
    clock: &Clock,
) -> Vec<Finding> {
    let mut findings = Vec::new();
    match search::greet(configs, role, &configs.link(role), connector, clock).await {
        Ok(mut greeted) => {
            findings.push(Severity::Fact.says(&greeted.identity));
            if let Err(error) = measure::examine(configs, role, &mut greeted, &mut findings).await {
                findings.push(Severity::Trouble.says(error.to_string()));
            }
            findings.extend(port_advice(configs.port(role)));
        }
        Err(error) => {
            findings.extend(explain(&error));
            if matches!(error, DeviceError::Silent | DeviceError::Unreadable(_)) {
                findings
                    .push(Severity::Advice.says(search::find_mistake(configs, role, connector, clock).await));
                findings.extend(port_advice(configs.port(role)));
            }
        }
    }
    findings
}

fn explain(error: &DeviceError) -> Vec<Finding> {
    let advice = match error {
        DeviceError::InUse { port } => holder_advice(port),
        DeviceError::NoPermission { port } => Some(permission_advice(port)),
        DeviceError::Missing { .. } => Some("use one of the ports that `smarig doctor` lists".into()),
        _ => None,
    };
    [Severity::Trouble.says(error.to_string())]
        .into_iter()
        .chain(advice.map(|text| Severity::Advice.says(text)))
        .collect()
}

fn permission_advice(port: &str) -> String {
    match ports::owning_group(port) {
        Some(group) => {
            format!("to be allowed to open it, run `sudo usermod -aG {group} $USER` and log in again")
        }
        None => "no group that you could join may open it; a udev rule can give it to one".into(),
    }
}

fn holder_advice(port: &str) -> Option<String> {
    let holders = ports::holders(port);
    (!holders.is_empty()).then(|| format!("it is open in {}", holders.join(", ")))
}

fn port_advice(port: &str) -> impl Iterator<Item = Finding> {
    let name =
        ports::stable_name(port).map(|name| format!("{} is a name that survives replugging", name.display()));
    let timer = ports::latency_timer(port).filter(|&(_, milliseconds)| milliseconds > 1).map(|(file, milliseconds)| {
        format!(
            "the adapter's latency timer holds replies for {milliseconds} ms, which allows {} queries a second; \
             run `echo 1 | sudo tee {}`",
            1000 / milliseconds,
            file.display()
        )
    });
    // A program that takes no lock would steal replies. Whoever made a pty has it open with good reason.
    let holders = if ports::is_pty(port) { None } else { holder_advice(port) };
    [name, timer, holders].into_iter().flatten().map(|text| Severity::Advice.says(text))
}
