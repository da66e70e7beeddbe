import { inUnit, type Unit } from "./units";

export type Maybe<T> = T | null | undefined;

export const ABSENT = "–";
const NO_BREAK_SPACE = "\u00a0";

function typeset(digits: string): string {
  return Number(digits) === 0 ? digits.replace("-", "") : digits.replace(/^-/, "−");
}

/** The number alone, with the unit's usual decimals, for columns and readouts. */
export function digits(si: Maybe<number>, unit: Unit): string {
  return si == null || !Number.isFinite(si) ? ABSENT : typeset(inUnit(si, unit).toFixed(unit.decimals));
}

/** A measurement with its unit. */
export function measured(si: Maybe<number>, unit: Unit): string {
  const text = digits(si, unit);
  return text === ABSENT ? text : `${text}${NO_BREAK_SPACE}${unit.symbol}`;
}

/** The shortest text for a number, without binary rounding noise: 4.5, 310, 5e-3. */
export function shortest(value: number, significant = 10): string {
  const rounded = Number(value.toPrecision(significant));
  const size = Math.abs(rounded);
  return size !== 0 && (size < 0.01 || size >= 1e7) ? rounded.toExponential().replace("e+", "e") : String(rounded);
}

/** A set point with its unit, as one would write it. */
export function setPoint(si: Maybe<number>, unit: Unit): string {
  return si == null ? ABSENT : `${typeset(shortest(inUnit(si, unit), 5))}${NO_BREAK_SPACE}${unit.symbol}`;
}

export function duration(seconds: Maybe<number>): string {
  if (seconds == null) return ABSENT;
  const whole = Math.max(0, Math.round(seconds));
  const minutes = Math.round(whole / 60);
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${String(whole % 60).padStart(2, "0")} s`;
  return `${Math.floor(minutes / 60)} h ${String(minutes % 60).padStart(2, "0")} min`;
}

/** Thousands are set apart by a thin space, which no locale takes for a decimal mark. */
export function grouped(count: number): string {
  return count < 10_000 ? String(count) : String(count).replace(/\B(?=(\d{3})+$)/g, "\u2009");
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

// Swedish writes local time as ISO 8601 does.
const dateAndTime = new Intl.DateTimeFormat("sv", { dateStyle: "short", timeStyle: "short" });
const timeOnly = new Intl.DateTimeFormat("sv", { timeStyle: "medium" });

export function dateTime(at: string | number): string {
  return dateAndTime.format(new Date(at));
}

export function dateTimeToSecond(at: string): string {
  return new Date(at).toLocaleString("sv");
}

export function timeOfDay(at: string | number): string {
  return timeOnly.format(new Date(at));
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** The server's messages are clauses; on their own they read better as sentences. */
export function sentence(text: string): string {
  return capitalised(/[.!?]$/.test(text) ? text : `${text}.`);
}

/** A code such as `over_force` as words. */
export function words(code: string): string {
  return capitalised(code.replace(/[_-]/g, " "));
}
