import { type DecimalText, MAX_LOTS } from "../../domain/entries.ts";
import { Ambiguity, Fault } from "./fault.ts";
import { detached } from "./names.ts";

export type DecimalMark = "." | ",";

/** What is known of a number before it is read: a count of lots, below a thousand, often above, or nothing. */
export type Size = "whole" | "small" | "large" | "unknown";

const LONGEST_NUMBER = 64;
/** `1,234` and `1.234`: a thousand and more, or one and a bit. */
const TWO_READINGS = /^[1-9]\d{0,2}[.,]\d{3}$/;
const WRITTEN_WITH = {
  ".": /^(?:\d*|[1-9]\d{0,2}(?:,\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3}|[1-9]\d{0,2}(?:[ '’]\d{3})+)(?:\.\d*)?(?:e[+-]?\d{1,2})?$/,
  ",": /^(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+|[1-9]\d{0,2}(?:[ '’]\d{3})+)(?:,\d*)?(?:e[+-]?\d{1,2})?$/,
};

function notANumber(): Fault {
  return new Fault("This is not a number.", "Write digits, such as 1250 or 95.0625.");
}

/** The digits of a number without its currency, and its sign: in front, behind, or as brackets. */
function unsign(text: string): { negative: boolean; digits: string } {
  if (text.length > LONGEST_NUMBER) throw notANumber();
  const tidy = text
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[−–]/, "-")
    .replace(/^'(?=[+-])|us\$|usd|\$/, "")
    .trim();
  const negated = /^(?:-(.*)|(.*)-|\((.*)\))$/.exec(tidy);
  const digits = negated ? (negated[1] ?? negated[2] ?? negated[3] ?? "") : tidy.replace(/^\+/, "");
  return { negative: negated !== null, digits: digits.trim() };
}

/** Moves the decimal point to the right by `places`, and gives the canonical form. */
function canonical(negative: boolean, whole: string, fraction: string, places: number): DecimalText {
  const point = whole.length + places;
  const digits = "0".repeat(Math.max(-point, 0)) + (whole + fraction).padEnd(point, "0");
  const before = digits.slice(0, Math.max(point, 0)).replace(/^0+/, "") || "0";
  const after = digits.slice(Math.max(point, 0)).replace(/0+$/, "");
  const size = after === "" ? before : `${before}.${after}`;
  return negative && size !== "0" ? `-${size}` : size;
}

function isCanonical(text: string): boolean {
  const start = text.charCodeAt(0) === 45 ? 1 : 0;
  const last = text.length - 1;
  let point = -1;
  for (let at = start; at <= last; at++) {
    const code = text.charCodeAt(at);
    if (code === 46 && point < 0) point = at;
    else if (code < 48 || code > 57) return false;
  }
  if (last < start || last >= LONGEST_NUMBER) return false;
  if (text.charCodeAt(start) === 48 && point !== start + 1) return last === 0;
  return point < 0 || (point > start && point < last && text.charCodeAt(last) !== 48);
}

/** Reads a number whose decimal mark is known. */
export function readDecimal(text: string, mark: DecimalMark = "."): DecimalText {
  if (mark === "." && isCanonical(text)) return detached(text);
  const { negative, digits } = unsign(text);
  if (!/^[.,]?\d/.test(digits) || !WRITTEN_WITH[mark].test(digits)) throw notANumber();
  const [mantissa = "", exponent = "0"] = digits.split("e");
  const [whole = "", fraction = ""] = mantissa.split(mark);
  return canonical(negative, whole.replace(/\D/g, ""), fraction, Number(exponent));
}

export function wholeLots(decimal: DecimalText): number {
  if (decimal.includes(".")) throw new Fault("This is not a whole number of lots.", "Contracts come in whole lots.");
  const lots = Number(decimal);
  if (Math.abs(lots) <= MAX_LOTS) return lots;
  throw new Fault(`A row may carry at most ${MAX_LOTS.toLocaleString("en-US")} lots.`, "Check the quantity.");
}

/** The decimal mark that a number must have been written with; null if it could be either, or neither. */
export function markShownBy(text: string): DecimalMark | null {
  if (text.length > LONGEST_NUMBER || !/[.,]/.test(text)) return null;
  const { digits } = unsign(text.slice(0, LONGEST_NUMBER));
  const point = WRITTEN_WITH["."].test(digits);
  return point === WRITTEN_WITH[","].test(digits) ? null : point ? "." : ",";
}

/** Reads the numbers of one file, which has one decimal mark throughout. */
export class Numbers {
  /** The whole file has been searched for a number that shows its mark. */
  surveyed = false;

  constructor(
    public mark: DecimalMark | null,
    /** Commas separate the cells, or the format has numbers of its own; either way the custom is a decimal point. */
    private readonly pointByCustom: boolean,
  ) {}

  read(text: string, size: Size): DecimalText {
    const plain = this.mark === "." || size === "small" || text.length < 5 || text.charCodeAt(text.length - 4) !== 46;
    if (plain && this.mark !== "," && isCanonical(text)) return detached(text);
    const shown = markShownBy(text);
    if (shown !== null && this.mark !== null && shown !== this.mark) {
      throw new Fault(
        `This number does not fit the decimal ${this.mark === "." ? "point" : "comma"} of the rest of the file.`,
        "Write every number the same way.",
      );
    }
    return readDecimal(text, this.mark ?? shown ?? this.markOf(unsign(text).digits, size));
  }

  private markOf(digits: string, size: Size): DecimalMark {
    if (!TWO_READINGS.test(digits)) return ".";
    const separator = digits.includes(",") ? "," : ".";
    if (size === "small") return separator;
    const customary = separator === "." ? size !== "whole" : size !== "unknown";
    if (this.surveyed && this.pointByCustom && customary) return ".";
    const readings = `the whole number ${readDecimal(digits, separator === "." ? "," : ".")} or ${readDecimal(digits, separator)}`;
    throw new Ambiguity(
      "numbers",
      `${digits} could be ${readings}, and no other number in the file shows which.`,
      "Give --decimal point or --decimal comma, or save the file without thousands separators.",
    );
  }
}
