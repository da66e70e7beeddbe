import { useState } from "preact/hooks";
import { answer, api } from "../../api/client";
import { useAction } from "../../api/useAction";
import { remembered } from "../../app/remembered";
import { whyNoWork } from "../../live/permission";
import { onBench } from "../../live/rig";
import { GroupProblem } from "../../ui/form/Field";
import { Form } from "../../ui/form/Form";
import { QuantityField } from "../../ui/form/typed";
import { Hindrance } from "../../ui/Hindrance";
import { IconButton } from "../../ui/Icon";
import { Panel } from "../../ui/Panel";
import { numberColumn, Table, type Column } from "../../ui/Table";
import { units } from "../../units/units";
import { BenchHands } from "../bench/BenchHands";
import { inject } from "../bench/faults";

interface Point {
  mass: string;
  reading: number;
}

const points = remembered<Point[]>("setup.weights", []);

const COLUMNS: Column<Point>[] = [
  {
    head: "Weight",
    cell: (point) => (
      <>
        {point.mass}
        <GroupProblem name={`points[${points.value.indexOf(point)}]`} />
      </>
    ),
  },
  numberColumn("Raw reading", { ...units.force, decimals: 4 }, ({ reading }) => reading),
  {
    head: "Remove",
    unseen: true,
    class: "tight",
    cell: (point) => (
      <IconButton
        icon="cross"
        label={`Remove ${point.mass}`}
        onClick={() => (points.value = points.value.filter((other) => other !== point))}
      />
    ),
  },
];

async function weigh(mass: string): Promise<void> {
  const simulated = onBench.peek();
  if (simulated) await inject({ kind: "hang_weight", mass });
  try {
    const { reading_n } = await answer(api.POST("/api/v1/rig/weigh"));
    points.value = [...points.value, { mass, reading: reading_n }];
  } finally {
    if (simulated) await inject({ kind: "remove_weight" });
  }
}

async function calibrate(): Promise<void> {
  await answer(api.POST("/api/v1/load-cell-calibrations", { body: { points: points.value } }));
  points.value = [];
}

export function WeightsPanel() {
  const [mass, setMass] = useState<string | undefined>("0 g");
  const command = useAction();
  const hindrance = command.busy ? undefined : whyNoWork.value;
  const disabled = hindrance !== undefined || command.busy;
  return (
    <Panel title="Calibrate with known weights">
      <Form label="Known weights" problem={command.problem} onSubmit={() => mass && command.run(() => weigh(mass))}>
        <p>
          Take the wire out or leave it slack. Read the load cell with nothing on it, then with each weight hanging
          still. Two readings give a line; more show how straight it is.
        </p>
        {onBench.value && <BenchHands>Each weight is hung and taken off again for you.</BenchHands>}
        <div class="row fields-row">
          <QuantityField
            label="Weight on the load cell"
            name="mass"
            unit={units.mass}
            value={mass}
            onChange={setMass}
          />
          <button disabled={disabled || !mass}>Take reading</button>
          <button
            type="button"
            class="primary"
            disabled={disabled || points.value.length < 2}
            onClick={() => command.run(calibrate)}
          >
            Calibrate
          </button>
          <Hindrance reason={hindrance} />
        </div>
        {points.value.length > 0 && <Table label="Readings" columns={COLUMNS} rows={points.value} />}
      </Form>
    </Panel>
  );
}
