-- Quantities are SI, with the unit in the name. Instants are RFC 3339 text in UTC, to the millisecond.
-- Columns that end in _json hold JSON. Ids are never used twice.

CREATE TABLE materials (
    id             INTEGER PRIMARY KEY AUTOINCREMENT,
    name           TEXT NOT NULL,
    version        INTEGER NOT NULL,
    created_at     TEXT NOT NULL,
    material_json  TEXT NOT NULL,
    fitted_on_json TEXT NOT NULL,
    report_json    TEXT NOT NULL,
    notes          TEXT NOT NULL,
    simulated      BOOLEAN NOT NULL,
    UNIQUE (name, version)
);

CREATE TABLE specimens (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    name        TEXT NOT NULL,
    lot         TEXT NOT NULL,
    diameter_m  REAL NOT NULL,
    length_m    REAL NOT NULL,
    material_id INTEGER REFERENCES materials,
    notes       TEXT NOT NULL,
    simulated   BOOLEAN NOT NULL,
    created_at  TEXT NOT NULL,
    -- What the wire has been through. Deleting a run does not take it back.
    run_count   INTEGER NOT NULL DEFAULT 0,
    cycle_count INTEGER NOT NULL DEFAULT 0
);

CREATE TABLE specimen_history (
    id           INTEGER PRIMARY KEY AUTOINCREMENT,
    specimen_id  INTEGER NOT NULL REFERENCES specimens,
    at           TEXT NOT NULL,
    code         TEXT NOT NULL,
    message      TEXT NOT NULL,
    details_json TEXT NOT NULL,
    run_id       INTEGER
);
CREATE INDEX specimen_history_by_specimen ON specimen_history (specimen_id);
CREATE INDEX specimen_history_by_run ON specimen_history (run_id);

CREATE TABLE load_cell_calibrations (
    id          INTEGER PRIMARY KEY AUTOINCREMENT,
    created_at  TEXT NOT NULL,
    gain        REAL NOT NULL,
    offset_n    REAL NOT NULL,
    max_error_n REAL,
    points_json TEXT NOT NULL,
    notes       TEXT NOT NULL,
    simulated   BOOLEAN NOT NULL
);

-- Protocols and campaigns saved by name.
CREATE TABLE saved_plans (
    kind          TEXT NOT NULL,
    name          TEXT NOT NULL,
    document_json TEXT NOT NULL,
    saved_at      TEXT NOT NULL,
    PRIMARY KEY (kind, name)
);

CREATE TABLE campaigns (
    id              INTEGER PRIMARY KEY AUTOINCREMENT,
    name            TEXT NOT NULL,
    created_at      TEXT NOT NULL,
    definition_json TEXT NOT NULL
);

-- The queue, past and future. A campaign's points are its entries.
CREATE TABLE queue_entries (
    id                   INTEGER PRIMARY KEY AUTOINCREMENT,
    position             INTEGER NOT NULL,
    status               TEXT NOT NULL,
    name                 TEXT NOT NULL,
    protocol_json        TEXT NOT NULL,
    tags_json            TEXT NOT NULL,
    specimen_id          INTEGER REFERENCES specimens,
    campaign_id          INTEGER REFERENCES campaigns,
    point_index          INTEGER,
    peak_strain          REAL,
    strain_rate_per_s    REAL,
    power_w              REAL,
    estimated_duration_s REAL,
    attempts             INTEGER NOT NULL DEFAULT 0,
    cycles_done          INTEGER NOT NULL DEFAULT 0,
    -- The latest attempt, which is the only one that counts.
    run_id               INTEGER,
    created_at           TEXT NOT NULL,
    UNIQUE (campaign_id, point_index)
);
CREATE INDEX queue_entries_in_order ON queue_entries (status, position);

CREATE TABLE runs (
    id                     INTEGER PRIMARY KEY AUTOINCREMENT,
    name                   TEXT NOT NULL,
    kind                   TEXT NOT NULL,
    status                 TEXT NOT NULL,
    end_reason             TEXT,
    simulated              BOOLEAN NOT NULL,
    tags_json              TEXT NOT NULL,
    notes                  TEXT NOT NULL,
    specimen_id            INTEGER REFERENCES specimens,
    campaign_id            INTEGER REFERENCES campaigns,
    point_index            INTEGER,
    queue_entry_id         INTEGER REFERENCES queue_entries,
    -- The run that this one replays. It may have been deleted since.
    source_run_id          INTEGER,
    started_at             TEXT NOT NULL,
    ended_at               TEXT,
    duration_s             REAL NOT NULL DEFAULT 0,
    sample_count           INTEGER NOT NULL DEFAULT 0,
    thinned_sample_count   INTEGER NOT NULL DEFAULT 0,
    cycle_count            INTEGER NOT NULL DEFAULT 0,
    peak_strain            REAL,
    peak_stress_pa         REAL,
    stress_fit_percent     REAL,
    resistance_fit_percent REAL,
    -- Set while a run is being imported or deleted. Nothing shows such a run, and a restart removes it.
    hidden                 BOOLEAN NOT NULL
);
CREATE INDEX runs_by_specimen ON runs (specimen_id);
CREATE INDEX runs_by_campaign ON runs (campaign_id);

-- What reproduces a run: rig, protocol, specimen, material, calibration and the twin's starting state.
CREATE TABLE run_inputs (
    run_id      INTEGER PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    inputs_json TEXT NOT NULL
);

-- How to read a run's sample_rows. See the view `samples`.
CREATE TABLE sample_scales (
    run_id                  INTEGER PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    -- 1 on the rig; 1000 for imported data, whose steps are that much finer.
    refinement              REAL NOT NULL,
    period_ns               REAL NOT NULL,
    strain_per_displacement REAL NOT NULL,
    stress_per_force        REAL NOT NULL,
    next_index              INTEGER NOT NULL DEFAULT 0,
    first_time_s            REAL
);

-- Whole numbers of steps; NULL is a value that was not measured. An _extra column holds only the difference
-- from what the other columns imply, which is usually 0 and then takes no space. Read the view `samples`.
CREATE TABLE sample_rows (
    id                       INTEGER PRIMARY KEY, -- run_id * 2^36 + sample_index
    cycle                    INTEGER NOT NULL,
    -- Bits 0-2: the twin's mode; 3-11: its loop depth plus 1; 12-14: stale drive, load cell, power.
    flags                    INTEGER NOT NULL,
    time_extra               INTEGER NOT NULL, -- ns
    displacement             INTEGER, -- nm
    force                    INTEGER, -- uN
    current                  INTEGER, -- uA
    voltage                  INTEGER, -- uV
    temperature              INTEGER, -- 0.1 mK
    twin_force               INTEGER, -- uN
    twin_resistance          INTEGER, -- 10 uOhm
    twin_temperature         INTEGER, -- 0.1 mK
    twin_martensite_fraction INTEGER, -- 1e-6
    observer_strain          INTEGER, -- 1e-7
    strain_extra             INTEGER, -- 1e-9
    stress_extra             INTEGER, -- Pa
    power_extra              INTEGER, -- nW
    resistance_extra         INTEGER, -- uOhm
    twin_stress_extra        INTEGER  -- Pa
);

-- Where each channel is least and greatest in blocks of samples, for plots. Derived from sample_rows.
CREATE TABLE sample_summaries (
    id       INTEGER PRIMARY KEY,
    extremes BLOB NOT NULL
);

CREATE VIEW samples AS
SELECT
    *,
    stress_pa - twin_stress_pa AS stress_residual_pa,
    force_n - twin_force_n AS force_residual_n,
    resistance_ohm - twin_resistance_ohm AS resistance_residual_ohm,
    observer_strain - strain AS observer_error
FROM (
    SELECT
        k.run_id,
        s.id & 68719476735 AS sample_index,
        (s.time_extra + CAST((s.id & 68719476735) * k.period_ns AS INTEGER)) / 1e9 AS time_s,
        s.cycle,
        s.displacement / (1e9 * k.refinement) AS displacement_m,
        (s.strain_extra + ifnull(CAST(s.displacement * k.strain_per_displacement AS INTEGER), 0))
            / (1e9 * k.refinement) AS strain,
        s.force / (1e6 * k.refinement) AS force_n,
        (s.stress_extra + ifnull(CAST(s.force * k.stress_per_force AS INTEGER), 0)) / k.refinement AS stress_pa,
        s.current / (1e6 * k.refinement) AS current_a,
        s.voltage / (1e6 * k.refinement) AS voltage_v,
        (s.power_extra + ifnull(CAST(1.0 * s.voltage * s.current / (1e3 * k.refinement) AS INTEGER), 0))
            / (1e9 * k.refinement) AS power_w,
        (s.resistance_extra + ifnull(CAST(s.voltage * (1e6 * k.refinement) / s.current AS INTEGER), 0))
            / (1e6 * k.refinement) AS resistance_ohm,
        s.temperature / (1e4 * k.refinement) AS temperature_k,
        (s.twin_stress_extra + ifnull(CAST(s.twin_force * k.stress_per_force AS INTEGER), 0))
            / k.refinement AS twin_stress_pa,
        s.twin_force / (1e6 * k.refinement) AS twin_force_n,
        s.twin_resistance / (1e5 * k.refinement) AS twin_resistance_ohm,
        s.twin_temperature / (1e4 * k.refinement) AS twin_temperature_k,
        s.twin_martensite_fraction / (1e6 * k.refinement) AS twin_martensite_fraction,
        s.observer_strain / (1e7 * k.refinement) AS observer_strain,
        CASE s.flags & 7
            WHEN 1 THEN 'AM0' WHEN 2 THEN 'MA0' WHEN 3 THEN 'M0'
            WHEN 4 THEN 'MA1' WHEN 5 THEN 'AM1' WHEN 6 THEN 'M1'
        END AS twin_mode,
        nullif((s.flags >> 3) & 511, 0) - 1 AS twin_loop_depth,
        (s.flags >> 12) & 1 AS stale_drive,
        (s.flags >> 13) & 1 AS stale_load_cell,
        (s.flags >> 14) & 1 AS stale_power,
        r.simulated
    FROM sample_scales AS k
    CROSS JOIN runs AS r ON r.id = k.run_id AND NOT r.hidden
    CROSS JOIN sample_rows AS s ON s.id BETWEEN (k.run_id << 36) AND (k.run_id << 36) + 68719476735
);

CREATE TABLE cycles (
    run_id                     INTEGER NOT NULL REFERENCES runs,
    cycle                      INTEGER NOT NULL,
    start_time_s               REAL NOT NULL,
    end_time_s                 REAL NOT NULL,
    peak_strain                REAL,
    peak_stress_pa             REAL,
    residual_strain            REAL,
    loading_plateau_pa         REAL,
    unloading_plateau_pa       REAL,
    dissipated_energy_j        REAL,
    dissipated_energy_j_per_m3 REAL,
    resistance_min_ohm         REAL,
    resistance_max_ohm         REAL,
    stroke_strain              REAL,
    observer_rms_error         REAL,
    stress_fit_percent         REAL,
    resistance_fit_percent     REAL,
    -- The cycle's samples were dropped to save space.
    thinned                    BOOLEAN NOT NULL DEFAULT FALSE,
    PRIMARY KEY (run_id, cycle)
) WITHOUT ROWID;

CREATE TABLE events (
    id           INTEGER PRIMARY KEY AUTOINCREMENT,
    at           TEXT NOT NULL,
    run_id       INTEGER REFERENCES runs,
    time_s       REAL,
    severity     TEXT NOT NULL,
    code         TEXT NOT NULL,
    message      TEXT NOT NULL,
    details_json TEXT NOT NULL
);
CREATE INDEX events_by_run ON events (run_id);

-- Small things that outlast a restart, such as the mounted specimen, the tare and the twin's state.
CREATE TABLE rig_state (
    key        TEXT PRIMARY KEY,
    value_json TEXT NOT NULL
) WITHOUT ROWID;

CREATE TABLE access_tokens (
    id         INTEGER PRIMARY KEY AUTOINCREMENT,
    name       TEXT NOT NULL,
    role       TEXT NOT NULL,
    hash       TEXT NOT NULL UNIQUE,
    created_at TEXT NOT NULL,
    revoked_at TEXT
);
CREATE UNIQUE INDEX access_tokens_by_name ON access_tokens (name) WHERE revoked_at IS NULL;

CREATE TABLE audit_trail (
    id           INTEGER PRIMARY KEY AUTOINCREMENT,
    at           TEXT NOT NULL,
    actor        TEXT NOT NULL,
    address      TEXT,
    action       TEXT NOT NULL,
    outcome      TEXT NOT NULL,
    details_json TEXT NOT NULL
);
