import { useEvents } from "../log/useEvents";
import { Panel } from "../../ui/Panel";
import { capitalised, timeOfDay } from "../../units/format";

export function RecentEvents() {
  const events = useEvents({ min_severity: "info", limit: 12 });
  return (
    <Panel title="Events" class="live-events" aside={<a href="/log">Log</a>}>
      <ol class="event-list" tabIndex={0} aria-label="Latest events">
        {events.data?.items.map(({ id, at, severity, message }) => (
          <li key={id} class={severity}>
            <time dateTime={at}>{timeOfDay(at)}</time>
            <span>{capitalised(message)}</span>
          </li>
        ))}
      </ol>
    </Panel>
  );
}
