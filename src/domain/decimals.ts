import { Decimal } from "decimal.js";
import type { DecimalText } from "./entries.ts";

/** Decimals whose sums and products are never rounded, and which print with no exponent. */
export const Exact = Decimal.clone({ precision: 1000, toExpNeg: -9e15, toExpPos: 9e15 });
export type Exact = Decimal;

export function compareDecimals(a: DecimalText, b: DecimalText): number {
  return new Exact(a).cmp(b);
}

/** Canonical text, with no minus sign on a zero. */
export function decimalText(value: Exact | number | string): DecimalText {
  return new Exact(value).toFixed();
}

export function decimalPlaces(value: DecimalText): number {
  const point = value.indexOf(".");
  return point < 0 ? 0 : value.length - point - 1;
}
