import type { Basis, Cause, Check, FlagName, Status, Upcoming } from "../../index.ts";
import { grouped } from "./figures.ts";
import { monthText } from "./times.ts";

export type Standing = Status | "near" | "ok";

/** Worst first. */
export const STANDINGS: Record<Standing, string> = {
  violation: "Violation",
  grace: "In grace",
  indeterminate: "Undetermined",
  exceeded: "Above level",
  reportable: "Reportable",
  near: "Near",
  ok: "Within",
};

export const MEANINGS: Record<Standing, string> = {
  violation: "Certainly over a limit",
  grace: "Over a limit by assignment or a delta move, with one business day to get back under",
  indeterminate: "Could be over a level: a delta is missing",
  exceeded: "Above an accountability level. Not an offence, but the exchange may ask questions",
  reportable: "At or over a reportable level at the end of a trade date",
  near: "Within the level, and close to it",
  ok: "Within the level",
};

export const CHECKS: Record<Check, string> = {
  "spot-limit": "Spot-month limit",
  "single-month-limit": "Single-month limit",
  "single-month-accountability": "Single-month accountability",
  "all-month-limit": "All-month limit",
  "all-month-accountability": "All-month accountability",
  reportable: "Reportable level",
};

export const CAUSES: Record<Cause, string> = {
  trade: "Trade",
  ownership: "Change of ownership",
  level: "Change of level",
  assignment: "Assignment",
  exercise: "Exercise",
  expiry: "Expiry",
  delta: "Delta move",
  deadline: "Grace ran out",
};

export const MEASURES: Record<Basis, string> = {
  "net-long": "net long",
  "net-short": "net short",
  "futures-long": "long futures",
  "futures-short": "short futures",
  "long-calls": "long calls",
  "short-calls": "short calls",
  "long-puts": "long puts",
  "short-puts": "short puts",
};

export const FLAGS: Record<FlagName, string> = {
  "awaiting-price": "Awaiting a price",
  "skipped-product": "Skipped, not counted",
  "stale-delta": "Stale delta",
  "contrary-outcome": "Contrary outcome",
  "late-notice": "Late notice",
  "after-expiry-time": "Traded after expiry",
  "small-block": "Block too small",
  "off-tick": "Off the tick",
  "off-grid": "Off the strike grid",
};

export const COMING: Record<Upcoming["kind"], string> = {
  start: "starts",
  "step-down": "steps down",
  "step-up": "steps up",
  "option-expiry": "options expire",
  "future-expiry": "futures expire",
};

export function worstFirst(a: { status: Standing }, b: { status: Standing }): number {
  const order = Object.keys(STANDINGS);
  return order.indexOf(a.status) - order.indexOf(b.status);
}

export function isLimit(check: Check): boolean {
  return check.endsWith("-limit");
}

export function standingOf({ status, near }: { status: Status | "ok"; near: boolean }): Standing {
  return near ? "near" : status;
}

/** `BTC Jun 2024`; a reportable finding has no month. */
export function subjectOf({ product, month, check }: { product: string; month: string | null; check: Check }): string {
  return check === "reportable" ? product : `${product} ${monthText(month)}`;
}

/** The ledger's warnings use the names that scripts know flags and checks by. */
export function warningText(warning: string): string {
  const [, name = "", rest = ""] = /^([a-z]+-[a-z]+): (.*)$/s.exec(warning) ?? [];
  if (name === "missing-delta") return rest.charAt(0).toUpperCase() + rest.slice(1);
  if (name in FLAGS) return `${name === "skipped-product" ? "Skipped" : FLAGS[name as FlagName]} — ${rest}`;
  return warning.replace(
    /([\d.]+) over the ([a-z-]+-limit) of (\d+)(?= from [\d-]+\.$)/,
    (_all, excess: string, check: Check, level: string) =>
      `${grouped(excess)} over the ${CHECKS[check].toLowerCase()} of ${grouped(level)}`,
  );
}
