import { describe, expect, test } from "vitest";
import { activity, given, held, prices, refusalOf, statement } from "./books.ts";

const WEEKLY = "W1EM24 C70000";
const SOFR = "SR3Z24 C95.25";
const flagsOf = async (ledger, asOf) => (await ledger.flags({ asOf })).flags.map(({ flag }) => flag);

describe("computed outcomes", () => {
  test("wait for their price, and are reversed and rebooked by a late trade and a corrected price", async () => {
    const ledger = await given(activity(`1,2024-06-03,A,${WEEKLY},10`));
    expect(await held(ledger, "2024-06-10")).toEqual([`A ${WEEKLY} 10`]);
    expect(await flagsOf(ledger, "2024-06-10")).toEqual(["awaiting-price"]);

    expect(await ledger.import([prices("2024-06-07,BTCM24,70100,,70000")])).toMatchObject({ outcomes: 1, reversed: 0 });
    expect(await ledger.import([activity(`2,2024-06-04,A,${WEEKLY},5`)])).toMatchObject({ outcomes: 1, reversed: 1 });
    expect((await ledger.expiries({ asOf: "2024-06-10" })).expiries).toMatchObject([
      { outcome: "exercise", origin: "computed", quantity: 15, futures: 15, markToMarket: "150" },
    ]);

    await ledger.import([prices("2024-06-07,MBTM24,,,69999.99")]);
    expect(await held(ledger, "2024-06-10")).toEqual([]);
    const { events } = await ledger.events({ type: "OptionExercised,OptionAbandoned,OutcomeReversed" });
    expect(events.map(({ type }) => type)).toEqual([
      "OptionExercised",
      "OutcomeReversed",
      "OptionExercised",
      "OutcomeReversed",
      "OptionAbandoned",
    ]);
  });

  test("a reported European outcome that contradicts the fixing is booked and flagged", async () => {
    const ledger = await given(
      activity(`1,2024-06-03,A,${WEEKLY},10`, `2,2024-06-07,A,${WEEKLY},4,abandonment`),
      prices("2024-06-07,MBTM24,,,70000"),
    );
    expect(await held(ledger, "2024-06-07")).toEqual(["A MBTM24 6"]);
    expect(await flagsOf(ledger, "2024-06-07")).toEqual(["contrary-outcome"]);
  });

  test.each([
    ["17:30:00", []],
    ["17:30:01", ["late-notice"]],
  ])("a SOFR instruction at %s on the last day", async (time, flags) => {
    const ledger = await given(activity(`1,2024-12-02,A,${SOFR},5`, `2,2024-12-13T${time},A,${SOFR},5,abandonment`));
    expect(await flagsOf(ledger, "2024-12-16")).toEqual(flags);
  });

  test.each([
    ["17:30:00", ["A SR3Z24 5"]],
    ["17:30:01", [`A ${SOFR} 5`]],
  ])("an early exercise at %s, as of that day", async (time, positions) => {
    const ledger = await given(activity(`1,2024-12-02,A,${SOFR},5`, `2,2024-12-03T${time},A,${SOFR},5,exercise`));
    expect(await held(ledger, "2024-12-03")).toEqual(positions);
  });
});

test("a preview shows what a fixing would cause, and records nothing", async () => {
  const ledger = await given(
    activity("1,2024-06-04,A,BTCM24,3900", "2,2024-06-04,A,W1EM24 P70000,-10000", "3,2024-06-07T09:30,A,BTCM24,-900"),
    prices("2024-06-03,W1EM24 P70000,,0.4"),
  );
  const preview = (price) => ledger.expiries({ asOf: "2024-06-07T08:00", price: [`BTCM24=${price}`] });
  const below = await preview(69_999);
  expect(below.expiries).toMatchObject([{ outcome: "assignment", futures: 10_000 }]);
  expect(below.positions.map(({ quantity }) => quantity)).toEqual([3900, 10_000]);
  expect(below.findings[0]).toMatchObject({ status: "grace", peak: "4100", cause: "assignment" });
  expect((await preview(70_000)).findings.map(({ status }) => status)).toEqual(["reportable"]);
  expect(await flagsOf(ledger, "2024-06-07")).toEqual(["awaiting-price"]);
});

describe("allocation", () => {
  const book = () =>
    given(activity(`1,2024-12-02,A,${SOFR},-60`, `2,2024-12-02,B,${SOFR},-40`), prices("2024-12-13,SR3Z24,95.6"));
  const notice = { symbol: SOFR, quantity: 30, date: "2024-12-13", seed: 7 };

  test("takes the place of provisional assignments, once", async () => {
    const ledger = await book();
    expect((await ledger.expiries()).expiries.map(({ provisional }) => provisional)).toEqual([true, true]);
    const { allocations, reversed, sequence } = await ledger.assign(notice);
    expect(reversed).toBe(2);
    expect(allocations[0].assigned + allocations[1].assigned).toBe(30);
    expect(await held(ledger, "2024-12-13")).toEqual(
      allocations.map((one) => `${one.account} SR3Z24 -${one.assigned}`),
    );
    expect(await ledger.assign(notice)).toMatchObject({ duplicate: true, allocations, sequence });
  });

  test("refuses more than the accounts are short", async () => {
    const ledger = await book();
    expect((await refusalOf(ledger, ledger.assign({ ...notice, quantity: 101 }))).message).toMatch(/short 100 in all/);
  });
});

test("fees are by venue and membership, and say what has no rate", async () => {
  const ledger = await given(
    activity(`1,2024-06-03,A,${WEEKLY},10`, `2,2024-06-03,A,${WEEKLY},20,,,,block`, "3,2024-06-03,A,BTCM24,3"),
    prices("2024-06-07,MBTM24,,,71000"),
  );
  // 10 at $2.50, 20 at $4.00, and 30 exercised at $1.30.
  expect(await ledger.fees()).toMatchObject({ total: "144", contractsWithoutRate: 3 });
});

test("a large trader reports all of the product, and once more when it has ceased to be one", async () => {
  const ledger = await given(
    activity(
      "1,2024-06-03,A,6EU24,200",
      "2,2024-06-03,A,M6EU24,-3",
      "3,2024-06-04,A,6EU24,-200",
      "4,2024-06-03,B,6EU24,199",
    ),
  );
  const report = async (date) =>
    (await ledger.largeTraders({ date })).positions.map(
      (one) => `${one.holder} ${one.symbol} ${one.long} ${one.short}`,
    );
  expect(await report("2024-06-03")).toEqual(["A 6EU24 200 0", "A M6EU24 0 3"]);
  expect(await report("2024-06-04")).toEqual(["A 6EU24 0 0", "A M6EU24 0 3"]);
  expect(await report("2024-06-05")).toEqual([]);
});

test("reconcile lists each break, and its transfers close them", async () => {
  const ledger = await given(activity("1,2024-06-03,A,BTCM24,5", "2,2024-06-03,A,ETHM24,2", "3,2024-06-03,A,6EU24,1"));
  const theirs = statement("A,BTCM24,5", "A,ETHM24,3", "A,SR3Z24,-4");
  const { matched, breaks, transfers } = await ledger.reconcile(theirs, { asOf: "2024-06-04" });
  expect([matched, ...breaks.map(({ symbol, difference }) => `${symbol} ${difference}`)]).toEqual([
    1,
    "6EU24 -1",
    "ETHM24 1",
    "SR3Z24 -4",
  ]);

  await ledger.import([activity(...transfers.map((row) => Object.values(row).join(",")))]);
  expect(await ledger.reconcile(theirs, { asOf: "2024-06-04" })).toMatchObject({ matched: 3, breaks: [] });
});
