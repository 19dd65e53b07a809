import { Fault } from "../values/fault.ts";
import type { Row } from "./table.ts";

/** A JSON number that has more digits than a double holds, as it was written. */
export const LONG_NUMBER = "\0number";

const NOT_AN_OBJECT = new Fault("A row must be an object.", 'Write it as {"account": "A1", ...}.');
/** Stands for a list or an object where a value should be. No reader accepts it, and an ignored column may hold it. */
const NESTED = "\0(a list or an object)";

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Lays an object's values out as cells, in the order of the keys. */
export function rowOf(object: unknown, keys: readonly string[], line: number): Row {
  if (!isObject(object)) return { line, cells: [], numeric: null, fault: NOT_AN_OBJECT };
  const numeric: boolean[] = [];
  const cells = keys.map((key, at) => {
    const value = Object.hasOwn(object, key) ? object[key] : null;
    if (typeof value === "string") return value;
    if (value === null || value === undefined) return "";
    if (value instanceof Date) return Number.isNaN(value.getTime()) ? NESTED : value.toISOString();
    numeric[at] = true;
    // Past 2^53 a number has already lost digits; in this form an id is refused for it.
    if (typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER) return value.toExponential();
    if (typeof value !== "object") return String(value);
    const long = (value as Record<string, unknown>)[LONG_NUMBER];
    return typeof long === "string" ? long : NESTED;
  });
  return { line, cells, numeric, fault: null };
}
