import { Decimal } from "decimal.js";
import type { DecimalText } from "../domain/entries.ts";
import type { Anchor, LevelEntry } from "../rulebook/schema.ts";
import type { LimitsRow } from "./cme-limits-sheet.ts";

/** A cell that cannot be read with certainty. The rule that it bears on stays as it is. */
export class UnusableCell extends Error {}

export type SpotLimit = Pick<LevelEntry, "level" | "starts" | "steps">;

/** An empty cell says that there is no such level. */
export function levelIn(cell: string): number | null {
  if (cell === "") return null;
  if (!/^(\d{1,12}|\d{1,3}(,\d{3}){1,3})$/.test(cell)) throw new UnusableCell(`"${cell}" is not one whole number`);
  return Number(cell.replaceAll(",", ""));
}

/** `10 M6E : 1 EC` is 10. Null where the row gives none. */
export function ratioIn(row: LimitsRow): DecimalText | null {
  const ratios = [row.spotRatio, row.singleRatio, row.allRatio].filter(Boolean).map((cell) => {
    const [, own, standard] = /^([\d,]*\.?\d+) \w+ ?: ?([\d,]*\.?\d+) \w+$/.exec(cell.slice(0, 60)) ?? [];
    const [contracts, equivalents] = [own, standard].map((each) => new Decimal(each?.replaceAll(",", "") ?? 0));
    const ratio = (contracts as Decimal).div(equivalents as Decimal);
    if (!ratio.isFinite() || ratio.isZero()) throw new UnusableCell(`"${cell}" is not a ratio such as 10 M6E : 1 EC`);
    if (ratio.decimalPlaces() > 6) throw new UnusableCell(`"${cell}" is not an exact decimal`);
    return ratio.toFixed();
  });
  if (new Set(ratios).size > 1) throw new UnusableCell(`its columns disagree: ${ratios.join(" and ")}`);
  return ratios[0] ?? null;
}

export function spotLimitIn(row: LimitsRow): SpotLimit {
  const level = levelIn(row["spot-limit"]);
  const levels = row.steps ? row.steps.split("/").map((each) => levelIn(each.trim())) : [];
  if (level === null && levels.length === 0) return { level };
  const dates = row.stepDates.split(";").filter((each) => each.trim());
  if (level === null || levels.includes(null) || dates.length !== levels.length) {
    throw new UnusableCell("its limits and their dates do not pair up");
  }
  const steps = dates.map((words, index) => {
    const [, named, when = words] = /^ ?([\d,]+) (?:contracts )?(?:at|on|from) (.*)$/.exec(words) ?? [];
    if (named && levelIn(named) !== levels[index]) throw new UnusableCell(`"${words.trim()}" names another limit`);
    return { level: levels[index] as number, ...anchorIn(when) };
  });
  return { level, starts: anchorIn(row.spotStart), ...(steps.length > 0 && { steps }) };
}

const NUMBERS = "one two three four five six seven eight nine ten".split(" ");
const ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth".split(" ");

/** The table's ways of saying when, as `plainWords` leaves them. `n` is the number in the words. */
const WORDINGS: [RegExp, Anchor["anchor"], (n: number) => number][] = [
  [/^(?:(?:opening|close) )?(?<n>\d+)th day of month$/, "month-start", (n) => n - 1],
  [/^close day before 1th day of month$/, "month-start", () => -1],
  [/^close day before last (?<n>\d+) days(?: of month)?$/, "expiry", (n) => -n],
  [/^during last (?<n>\d+) days(?: of month)?$/, "expiry", (n) => 1 - n],
  [/^(?:opening|close) (?<n>\d+) days? before (?:last day|expiration|expiry)(?: of month)?$/, "expiry", (n) => -n],
  [/^(?:opening|close) last day(?: of month)?$/, "expiry", () => 0],
];

function plainWords(prose: string): string {
  return prose
    .toLowerCase()
    .replace(/^ ?for \w+:|\([^)]*\)|\.$/g, "")
    .replace(/\b(expiring )?(contract month|spot month|contract)\b/g, "month")
    .replace(/\b(of trading|of business|trading|business|the|on|at)\b/g, "")
    .replace("prior to", "before")
    .replace(/(\d)(st|nd|rd)\b/g, "$1th")
    .split(" ")
    .filter(Boolean)
    .map((word) => (ORDINALS.includes(word) ? `${ORDINALS.indexOf(word) + 1}th` : NUMBERS.indexOf(word) + 1 || word))
    .join(" ");
}

export function anchorIn(prose: string): Anchor {
  const words = plainWords(prose);
  for (const [pattern, anchor, offset] of WORDINGS) {
    const match = pattern.exec(words);
    const n = Number(match?.groups?.n ?? 1);
    if (match && n >= 1 && n <= 250) {
      return { anchor, businessDays: offset(n), at: words.startsWith("close") ? "close" : "opening" };
    }
  }
  throw new UnusableCell(`the effective date "${prose.trim()}" is in words that cannot be told for certain`);
}
