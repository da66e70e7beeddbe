//! The guard's side.

use std::io::{self, BufRead, Read, Write};
use std::sync::Arc;
use std::time::Duration;

use smarig_clock::Clock;
use smarig_instruments::{DeviceConfigs, Role, SerialConnector, make_safe_now};
use tokio::sync::mpsc;

use super::{ACTED, DISMISSAL, HEARTBEAT, HEARTBEAT_AT_REST, LONGEST_SERVER_SILENCE};
use crate::RigConfig;

const RETRY_SPACING: Duration = Duration::from_millis(100);
/// A cable that is put back within this time still gets its device switched off.
const LONGEST_TRYING: Duration = Duration::from_secs(30);

#[derive(Clone, Copy, PartialEq)]
enum Server {
    Gone,
    Frozen,
}

/// Runs the guard on this process's standard input and output, until the server dismisses it or is gone.
pub fn watch() -> io::Result<()> {
    let mut settings = String::new();
    io::stdin().lock().read_line(&mut settings)?;
    let config: RigConfig = smarig_input::from_json(settings.as_bytes()).map_err(io::Error::other)?;
    let (sender, bytes) = mpsc::channel(64);
    std::thread::spawn(move || {
        io::stdin().lock().bytes().map_while(Result::ok).try_for_each(|byte| sender.blocking_send(byte))
    });
    Clock::real().block_on(keep_watch(Arc::new(config.devices()), bytes))?
}

async fn keep_watch(devices: Arc<DeviceConfigs>, mut bytes: mpsc::Receiver<u8>) -> io::Result<()> {
    smarig_unix::process::detach()?;
    let mut last_heard = None;
    loop {
        match tokio::time::timeout(LONGEST_SERVER_SILENCE, bytes.recv()).await {
            Ok(Some(DISMISSAL)) => return Ok(()),
            Ok(Some(byte)) => {
                last_heard = Some(byte);
                answer(HEARTBEAT);
            }
            // A server that ends before its first heartbeat has started nothing.
            Ok(None) if last_heard.is_none() => return Ok(()),
            Ok(None) => return switch_off(&devices, Server::Gone).await,
            Err(_) if last_heard == Some(HEARTBEAT) => {
                last_heard = Some(HEARTBEAT_AT_REST);
                answer(ACTED);
                if let Err(error) = switch_off(&devices, Server::Frozen).await {
                    say(&error.to_string());
                }
            }
            Err(_) => {}
        }
    }
}

/// A failed write means that the server is gone, which the next read shows too.
fn answer(byte: u8) {
    let mut output = io::stdout().lock();
    output.write_all(&[byte]).and_then(|()| output.flush()).ok();
}

/// The terminal may be gone with the server, and `eprintln!` would panic then.
fn say(message: &str) {
    writeln!(io::stderr(), "smarig guard: {message}").ok();
}

/// Both at once, so that a dead one does not delay the other.
async fn switch_off(devices: &DeviceConfigs, server: Server) -> io::Result<()> {
    let (power, drive) =
        tokio::join!(secure(devices, Role::Power, server), secure(devices, Role::Drive, server));
    power.and(drive)?;
    let what = if server == Server::Gone { "gone" } else { "frozen" };
    say(&format!("the server is {what}; the heating is off and the drive stands"));
    Ok(())
}

async fn secure(devices: &DeviceConfigs, role: Role, server: Server) -> io::Result<()> {
    let clock = Clock::real();
    loop {
        // Once a dead server has had time to let go of its ports, a lock is a new server's, which makes them safe itself.
        let heeds_locks = server == Server::Gone && clock.now() > Duration::from_millis(200);
        let connector = if heeds_locks { SerialConnector::new() } else { SerialConnector::ignoring_locks() };
        match make_safe_now(devices, role, &connector, &clock).await {
            Ok(()) => return Ok(()),
            Err(error) if error.is_in_use() && heeds_locks => return Ok(()),
            Err(error) if clock.now() > LONGEST_TRYING => {
                return Err(io::Error::other(format!(
                    "could not make the {role} safe, check it by hand: {error}"
                )));
            }
            Err(_) => clock.sleep(RETRY_SPACING).await,
        }
    }
}
