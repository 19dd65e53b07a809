import { expect, test } from "vitest";
import { computeFixing, type FixingTick } from "../../src/rulebook/fixing.ts";
import type { Future } from "../../src/rulebook/model.ts";
import { day, refusalOf, rulebook } from "./support.ts";

const fixing = (symbol: string, ticks: FixingTick[]) =>
  computeFixing(rulebook, rulebook.contract(symbol) as Future, day("2024-06-07"), ticks);
const tick = (time: string, symbol: string, rest: Partial<FixingTick>) => ({
  instant: Date.parse(`2024-06-07T${time}Z`),
  symbol,
  ...rest,
});

test("a crypto fixing weighs both sizes by coins, over the whole of its last second", () => {
  const ticks = [
    tick("14:29:59.999", "BTCM24", { price: "1", quantity: 9 }),
    tick("14:30:00", "BTCM24", { price: "70000", quantity: 1 }),
    tick("14:59:59.999", "MBTM24", { price: "70300", quantity: 25 }),
    tick("15:00:00", "BTCM24", { price: "1", quantity: 9 }),
    tick("14:45:00", "BTCN24", { price: "1", quantity: 9 }),
  ];
  expect(fixing("MBTM24", ticks)).toMatchObject({
    price: "70100",
    tier: 1,
    window: { start: "2024-06-07T14:30:00.000Z", end: "2024-06-07T14:59:59.999Z" },
    counts: { trades: 2, outsideWindow: 2, otherContracts: 1 },
  });
  expect(fixing("BTCM24", [tick("14:45:00", "BTCM24", { bid: "1", ask: "2" })])).toMatchObject({
    price: null,
    method: "staff",
  });
});

test("an FX fixing needs twenty trades, else takes midpoints, else is left to staff", () => {
  const trades = (count: number) =>
    Array.from({ length: count }, (_, n) =>
      tick("13:59:30", "6EM24", { price: n ? "1.08" : "1.09", quantity: n ? 1 : 19 }),
    );
  const quotes = [
    tick("13:59:00", "6EM24", { bid: "1.07", ask: "1.0701" }),
    tick("13:59:59", "6EM24", { bid: "1.0702", ask: "1.0703" }),
    tick("13:59:59", "6EM24", { bid: "1" }),
    tick("13:59:59", "M6EM24", { price: "1", quantity: 1 }),
  ];
  expect(fixing("6EM24", [...trades(20), ...quotes])).toMatchObject({ price: "1.085", tier: 1 });
  expect(fixing("6EM24", [...trades(19), ...quotes])).toMatchObject({
    price: "1.07015",
    tier: 2,
    counts: { trades: 19, quotes: 2, incomplete: 1, otherContracts: 1 },
  });
  expect(fixing("6EM24", trades(19))).toMatchObject({ price: null, tier: 3 });
});

test("an average just under a strike is never rounded up to it", () => {
  const ticks = [
    tick("14:45:00", "BTCM24", { price: "70000", quantity: 1e12 }),
    tick("14:45:00", "MBTM24", { price: "69995", quantity: 1 }),
  ];
  expect(fixing("BTCM24", ticks).price).toBe("69999.999999999999");
});

test("SOFR has no fixing", () => {
  expect(refusalOf(() => fixing("SR3M24", [])).message).toContain("no fixing");
});
