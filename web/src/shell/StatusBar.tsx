import type { Api } from "../api/types";
import { rig, staleSince } from "../live/rig";
import { Badge, type Tone } from "../ui/Badge";
import { Icon, type IconName } from "../ui/Icon";
import { ROLE_NAMES } from "../ui/labels";
import { counted, duration } from "../units/format";
import { ControlHolder } from "./ControlHolder";
import { EmergencyStop } from "./EmergencyStop";

type Look = readonly [label: string, tone: Tone, icon: IconName];

const UNKNOWN: Look = ["Unknown", "warn", "warning"];
const STATES: Record<Api["RigState"], Look> = {
  connecting: ["Connecting", "warn", "info"],
  idle: ["Idle", "good", "check"],
  running: ["Running", "active", "play"],
  paused: ["Paused", "warn", "pause"],
  stopping: ["Stopping", "warn", "stop"],
  faulted: ["Faulted", "bad", "warning"],
};

function Devices({ devices, known }: { devices: Api["DeviceStatus"][]; known: boolean }) {
  return (
    <a class="devices" href="/setup/instruments">
      {devices.map(({ role, connected, problem, readings_per_s }) => {
        const healthy = connected && problem === null;
        const [tone, icon, health] = !known
          ? (["plain", "minus", "unknown"] as const)
          : healthy
            ? (["good", "check", "connected"] as const)
            : (["bad", "cross", connected ? "silent" : "lost"] as const);
        return (
          <span
            key={role}
            class={`device tone-${tone}`}
            title={problem ?? `${readings_per_s.toFixed(0)} readings a second`}
          >
            <Icon name={icon} />
            {ROLE_NAMES[role]}
            <span class={tone === "bad" ? undefined : "unseen"}> {health}</span>
          </span>
        );
      })}
    </a>
  );
}

function ActivityLine({ activity }: { activity: Api["Activity"] }) {
  const { name, cycle, last_cycle, remaining_s } = activity;
  const parts = [
    cycle > 0 && `cycle ${cycle} of ${last_cycle}`,
    remaining_s !== null && `${duration(remaining_s)} left`,
  ];
  return (
    <>
      <strong>{name}</strong>
      {parts.map((part) => part && ` · ${part}`)}
    </>
  );
}

/** What must be in sight from every view. */
export function StatusBar() {
  const status = rig.value;
  const known = status !== undefined && staleSince.value === undefined;
  const [label, tone, icon] = known ? STATES[status.state] : UNKNOWN;
  return (
    <div class="status-bar">
      <a class="brand" href="/" aria-label="smarig">
        <img src="/icon.svg" alt="" width={26} height={26} />
        <span class="wide-only">smarig</span>
      </a>
      <div class={`rig-state tone-${tone}`} role="status" aria-label="Rig state">
        <Icon name={icon} />
        {label}
      </div>
      {status?.simulated && (
        <Badge tone="simulated">
          Simulated
          {status.speed !== 1 && (
            <span class="wide-only">· {status.speed === null ? "fastest" : `${status.speed}×`}</span>
          )}
        </Badge>
      )}
      {known && status.activity?.kind === "run" && status.alarms.length > 0 && (
        <a class="badge tone-warn" href="/">
          <Icon name="warning" />
          {counted(status.alarms.length, "alarm")}
        </a>
      )}
      <div class="activity-line clip soft">
        <span class="wide-only">
          {known && status.activity ? <ActivityLine activity={status.activity} /> : status?.name}
        </span>
      </div>
      {status && <Devices devices={status.devices} known={known} />}
      <ControlHolder />
      <EmergencyStop />
    </div>
  );
}
