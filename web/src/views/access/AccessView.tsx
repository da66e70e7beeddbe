import { answer, api } from "../../api/client";
import type { Api } from "../../api/types";
import { useAction } from "../../api/useAction";
import { useResource } from "../../api/useResource";
import { changeSession, session } from "../../app/session";
import { isOperator } from "../../live/permission";
import { Badge } from "../../ui/Badge";
import { ConfirmButton } from "../../ui/ConfirmButton";
import { Empty } from "../../ui/Empty";
import { Facts } from "../../ui/Facts";
import { ProblemNote } from "../../ui/Note";
import { PagedTable } from "../../ui/PagedTable";
import { paging } from "../../ui/Pager";
import { Panel } from "../../ui/Panel";
import type { Column } from "../../ui/Table";
import { View } from "../../ui/View";
import { dateTime, dateTimeToSecond, words } from "../../units/format";

function ControlPanel({ current: { user, control } }: { current: Api["Session"] }) {
  const command = useAction();
  const take = (take_over: boolean) => () =>
    command.run(() => changeSession(api.POST("/api/v1/control", { body: { take_over } })));
  const give = (what: "control" | "session") => () => command.run(() => changeSession(api.DELETE(`/api/v1/${what}`)));
  const button = !control ? (
    <button type="button" class="primary" onClick={take(false)}>
      Take control
    </button>
  ) : control.yours ? (
    <button type="button" onClick={give("control")}>
      Give up control
    </button>
  ) : (
    <ConfirmButton question={`Take control from ${control.name}?`} answer="Take control" onConfirm={take(true)}>
      Take over
    </ConfirmButton>
  );
  return (
    <Panel title="Control">
      <Facts
        facts={{
          "Signed in as": user && `${user.name}, ${user.role}`,
          "In control": control?.name ?? "Nobody",
          Since: control && dateTime(control.since),
        }}
      />
      <p class="soft">
        One operator commands the rig at a time; a first command takes control if it is free. A takeover leaves the work
        under way as it is. Anyone signed in can stop the rig.
      </p>
      <div class="row">
        {isOperator.value && button}
        <button type="button" onClick={give("session")}>
          Sign out
        </button>
      </div>
      <ProblemNote problem={command.problem} />
    </Panel>
  );
}

const AUDIT_COLUMNS: Column<Api["AuditEntry"]>[] = [
  { head: "When", class: "tight", cell: ({ at }) => dateTimeToSecond(at) },
  { head: "Who", class: "text", cell: ({ actor }) => actor },
  { head: "From", class: "wide-only", cell: ({ address }) => address },
  { head: "Command", class: "text", cell: ({ action }) => <code>{action}</code> },
  {
    head: "Outcome",
    class: "tight",
    cell: ({ outcome }) =>
      outcome === "ok" ? <Badge tone="good">Done</Badge> : <Badge tone="warn">{words(outcome)}</Badge>,
  },
];

function AuditPanel() {
  const trail = useResource(paging(), (query) => answer(api.GET("/api/v1/audit", { params: { query } })), {
    everyMs: 3000,
  });
  return (
    <Panel title="Audit trail" body="flush">
      <PagedTable label="Audit trail" from={trail} columns={AUDIT_COLUMNS} empty={<Empty title="No command yet" />} />
    </Panel>
  );
}

export function AccessView() {
  const current = session.value;
  return (
    <View title="Access">
      <div class="columns side-first">
        {current?.tokens_required ? (
          <ControlPanel current={current} />
        ) : (
          <Panel title="Control">
            <p>
              This server answers only on its own computer, so nobody signs in, and whoever sits at it is in control.
            </p>
          </Panel>
        )}
        {isOperator.value && <AuditPanel />}
      </div>
    </View>
  );
}
