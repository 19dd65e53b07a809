import { bundledRulebook } from "../../src/rulebook/bundled.ts";
import type { RulebookDocument } from "../../src/rulebook/schema.ts";
import type { Dice } from "./dice.ts";
import { dateOf, dayOf } from "./moments.ts";

/** A few weeks in which much happens to a few contracts. Each option is a stem, traded as a call and as a put. */
export interface Season {
  from: string;
  to: string;
  futures: string[];
  options: string[];
}

const SEASONS: Season[] = [
  // A step-down, a weekly that expires on Juneteenth, a monthly expiry and the next month's spot limit.
  {
    from: "2024-06-14",
    to: "2024-07-02",
    futures: ["BTCM24", "MBTM24", "BTCN24"],
    options: ["W3CM24", "P3EM24", "W4CM24", "WMM24", "BTCN24"],
  },
  // Thanksgiving moves the step-down.
  {
    from: "2024-11-20",
    to: "2024-12-04",
    futures: ["BTCX24", "MBTX24", "MBTZ24"],
    options: ["W4EX24", "P4BX24", "W4DX24", "BTCX24", "WMZ24"],
  },
  // Good Friday is a holiday for ether, and a business day for the euro and SOFR.
  {
    from: "2023-03-30",
    to: "2023-04-17",
    futures: ["ETHH23", "METJ23", "6EM23", "SR3M23"],
    options: ["V1EJ23", "ETHJ23", "EUUJ23", "SR3J23"],
  },
  // American options, whose outcomes come after the next trade date has opened, and a SOFR future's expiry.
  { from: "2024-12-04", to: "2024-12-18", futures: ["SR3U24", "SR3Z24"], options: ["SR3Z24", "S01Z24", "S0Z24"] },
  // Chicago's clocks change.
  {
    from: "2024-03-06",
    to: "2024-03-19",
    futures: ["6EH24", "M6EH24", "E7M24"],
    options: ["EUUH24", "TU2H24", "EUUJ24"],
  },
];

/** By product: a strike with a price either side of it, and a quarter of its usual level. */
export const MARKETS: Record<string, { prices: string[]; quarter: number }> = {
  BTC: { prices: ["59999.99", "60000", "60001"], quarter: 1000 },
  ETH: { prices: ["1799.5", "1800", "1800.01"], quarter: 2000 },
  SR3: { prices: ["95.4975", "95.5", "95.505"], quarter: 2500 },
  "6E": { prices: ["1.08495", "1.085", "1.0851"], quarter: 2500 },
};

export const anySeason = (dice: Dice) => dice.pick(SEASONS);

export const anyDate = (dice: Dice, { from, to }: Season) => dateOf(dice.between(dayOf(from), dayOf(to)));

/** The bundled rulebook with dated levels and ratios, more limits and steps, and sometimes other dates. */
export function otherRules(dice: Dice, season: Season, scale = 1): RulebookDocument {
  const document: RulebookDocument = JSON.parse(JSON.stringify(bundledRulebook));
  const source = "decision";
  const dated = (entry: () => object) => {
    const dates = new Set(dice.times(0, 2, () => anyDate(dice, season)));
    return [{ ...entry(), source }, ...[...dates].map((from) => ({ from, ...entry(), source }))];
  };
  document.products = document.products.filter(({ code }) => MARKETS[code]);
  for (const product of document.products) {
    const quarters = (least: number, most: number) => dice.between(least, most) * MARKETS[product.code].quarter * scale;
    const level = () => ({ level: dice.chance(10) ? null : quarters(1, 6) });
    const anchor = (anchor: string, businessDays: number) => ({
      anchor,
      businessDays,
      at: dice.pick(["opening", "close"]),
    });
    const spot = () => ({
      level: quarters(3, 5),
      starts: dice.chance(50) ? anchor("month-start", dice.between(-1, 1)) : anchor("expiry", -8),
      steps: dice
        .some([-5, -3, -1], 0, 3)
        .sort((a, b) => a - b)
        .map((days) => ({ level: quarters(1, 4), ...anchor("expiry", days) })),
    });
    const levels: Record<string, unknown> = product.levels;
    if (dice.chance(60)) levels["spot-limit"] = dated(spot);
    for (const check of ["single-month", "all-month"]) {
      if (dice.chance(65)) levels[`${check}-limit`] = dated(level);
      if (dice.chance(50)) levels[`${check}-accountability`] = dated(level);
    }
    for (const line of [...product.futures, ...(product.options ?? [])]) {
      if (dice.chance(50)) line.reportable = dated(level);
    }
    for (const future of product.futures.slice(1)) {
      const usual = Number(future.ratio?.[0].contracts);
      if (dice.chance(40)) future.ratio = dated(() => ({ contracts: `${usual * dice.pick([0.5, 1, 1.25, 2])}` }));
    }
  }
  if (dice.chance(30)) document.calendars.us.closed = [{ date: anyWeekday(dice, season), name: "A made-up holiday" }];
  const product = (code: string) => document.products.find((each) => each.code === code) ?? { movedExpiries: [] };
  const [code, contract, dates] = MOVES[season.from];
  if (dice.chance(30)) product(code).movedExpiries = [{ contract, date: dice.pick(dates), source }];
  return document;
}

function anyWeekday(dice: Dice, season: Season): string {
  const date = anyDate(dice, season);
  return new Date(date).getUTCDay() % 6 === 0 ? anyWeekday(dice, season) : date;
}

const MOVES: Record<string, [product: string, contract: string, dates: string[]]> = {
  "2024-06-14": ["BTC", "BTCM24", ["2024-06-27", "2024-07-01"]],
  "2024-11-20": ["BTC", "W4EX24", ["2024-11-21", "2024-11-25"]],
  "2023-03-30": ["6E", "EUUJ23", ["2023-04-06", "2023-04-10"]],
  "2024-12-04": ["SR3", "SR3Z24 options", ["2024-12-12", "2024-12-16"]],
  "2024-03-06": ["6E", "6EH24", ["2024-03-15", "2024-03-19"]],
};
