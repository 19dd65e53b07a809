import { describe, expect, test } from "vitest";
import { activity, exemptions, given, ownership, prices, rulebookWith, story } from "./books.ts";

const JUNE_3 = "2024-06-03T09:00:00-05:00";

describe("levels", () => {
  test.each([
    [199_999, []],
    [200_000, []],
    [200_001, ["A violation 4000 4000.02 trade 2024-06-03.."]],
    [-200_001, ["A violation 4000 4000.02 trade 2024-06-03.."]],
  ])("%i micros against a limit of 4,000", async (lots, findings) => {
    const ledger = await given(activity(`1,${JUNE_3},A,MBTM24,${lots}`));
    expect(await story(ledger, { asOf: "2024-06-04" })).toEqual(findings);
  });

  test.each([
    [849, 0],
    [850, 1],
  ])("%i SOFR futures against a reportable level of 850", async (lots, count) => {
    const ledger = await given(activity(`1,${JUNE_3},A,SR3Z24,${lots}`));
    expect((await ledger.findings({ asOf: "2024-06-03", check: "reportable" })).total).toBe(count);
  });

  test("a day's reportable finding shows from its close, and names the contract", async () => {
    const ledger = await given(activity(`1,${JUNE_3},A,SR3Z24 P95,-900`));
    expect((await ledger.findings({ asOf: "2024-06-03T15:59:59" })).findings).toEqual([]);
    expect((await ledger.findings({ asOf: "2024-06-03T16:00:00" })).findings).toMatchObject([
      { status: "reportable", contract: "SR3Z24 P", size: 900, level: "850", basis: "short-puts" },
    ]);
  });

  test("a delta's eighteenth decimal place can put a holder over", async () => {
    const ledger = await given(
      activity(`1,${JUNE_3},A,BTCM24,3999`, `2,${JUNE_3},A,BTCM24 C70000,2`),
      prices("2024-05-31,BTCM24 C70000,,0.500000000000000001"),
    );
    expect(await story(ledger, { asOf: "2024-06-03" })).toEqual([
      "A violation 4000 4000.000000000000000002 trade 2024-06-03..",
    ]);
  });

  test("a trillion lots and one micro are counted exactly", async () => {
    const ledger = await given(activity(`1,${JUNE_3},A,ETHM24,1000000000000`, `2,${JUNE_3},A,METM24,1`));
    const [row] = (await ledger.exposure({ asOf: "2024-06-03", check: "spot-limit" })).exposures;
    expect(row).toMatchObject({ net: "1000000000000.002", headroom: "-999999992000.002" });
  });

  test("a ratio that changes on a date moves the position at that opening", async () => {
    const rulebook = rulebookWith("BTC", ({ futures: [, micro] }) => {
      micro.ratio.push({ ...micro.ratio[0], from: "2024-06-10", contracts: "3" });
    });
    const ledger = await given(activity(`1,${JUNE_3},A,MBTM24,12001`));
    expect(await story(ledger, { asOf: "2024-06-11", rulebook })).toEqual([
      "A violation 4000 4000.333333333334 level 2024-06-10..",
    ]);
  });

  test("exposure shows the spot start and the step-down that are ahead", async () => {
    const ledger = await given(activity("1,2024-10-15,A,BTCX24,2500"));
    const [row] = (await ledger.exposure({ asOf: "2024-10-15", check: "single-month-accountability" })).exposures;
    expect(row.coming).toMatchObject([
      { kind: "start", level: "4000", at: "2024-10-31T22:00:00.000Z", headroom: "1500" },
      { kind: "step-down", level: "2000", at: "2024-11-25T22:00:00.000Z", headroom: "-500" },
    ]);
    expect((await ledger.overview({ asOf: "2024-11-20" })).upcoming).toMatchObject([
      { kind: "step-down", over: [{ holder: "A", headroom: "-500" }] },
      { kind: "future-expiry", subject: "BTCX24", holders: 1 },
    ]);
  });

  test.each([
    [3199, false],
    [3200, true],
    [4001, false],
  ])("%i of 4,000 is near: %s", async (lots, near) => {
    const ledger = await given(activity(`1,${JUNE_3},A,BTCM24,${lots}`));
    expect((await ledger.exposure({ asOf: "2024-06-03", check: "spot-limit" })).exposures[0].near).toBe(near);
  });
});

describe("grace", () => {
  const overByDelta = (...rows) => [
    activity(`1,${JUNE_3},A,BTCM24,3900`, `2,${JUNE_3},A,BTCM24 C70000,400`, ...rows),
    prices("2024-05-31,BTCM24 C70000,,0.2", "2024-06-04,BTCM24 C70000,,0.5"),
  ];

  test("selling part of the excess keeps it, and buying any back ends it", async () => {
    const ledger = await given(...overByDelta("3,2024-06-05T09:00,A,BTCM24,-50", "4,2024-06-05T10:00,A,MBTM24,1"));
    expect(await story(ledger, { asOf: "2024-06-05" })).toEqual([
      "A grace 4000 4100 delta 2024-06-04..2024-06-05",
      "A violation 4000 4050.02 trade 2024-06-05..",
    ]);
  });

  test("an exemption that does not cover the excess keeps the first deadline", async () => {
    const ledger = await given(...overByDelta(), exemptions("A,BTC,spot-limit,4050,2024-06-05"));
    expect(await story(ledger, { asOf: "2024-06-06" })).toEqual([
      "A grace 4000 4100 delta 2024-06-04..2024-06-05",
      "A grace 4050 4100 level 2024-06-05..2024-06-05",
      "A violation 4050 4100 deadline 2024-06-05..",
    ]);
  });

  test("a position that was not certainly within the limit earns none", async () => {
    const ledger = await given(overByDelta()[0], prices("2024-06-04,BTCM24 C70000,,0.5"));
    expect(await story(ledger, { asOf: "2024-06-04" })).toEqual([
      "A indeterminate 4000 4300 trade 2024-06-03..2024-06-04",
      "A violation 4000 4100 delta 2024-06-04..",
    ]);
  });
});

describe("holders", () => {
  test("shares add across paths", async () => {
    const links = ["P,X,50,no", "P,Y,50,no", "X,A,9.99,no"];
    const book = activity(`1,${JUNE_3},A,BTCM24,1`);
    const holdersWith = async (link) => {
      const { exposures } = await (await given(book, ownership(...links, link))).exposure({ asOf: "2024-06-03" });
      return [...new Set(exposures.map(({ holder }) => holder))].sort();
    };
    expect(await holdersWith("Y,A,10,no")).toEqual(["Y"]);
    expect(await holdersWith("Y,A,10.01,no")).toEqual(["P", "Y"]);
  });

  test("an account's finding passes to its owner for as long as it is owned", async () => {
    const ledger = await given(activity(`1,${JUNE_3},A,BTCM24,4001`), ownership("P,A,10,no,2024-06-05,2024-06-07"));
    expect(await story(ledger, { asOf: "2024-06-10" })).toEqual([
      "A violation 4000 4001 trade 2024-06-03..2024-06-05",
      "P violation 4000 4001 ownership 2024-06-05..2024-06-10",
      "A violation 4000 4001 ownership 2024-06-10..",
    ]);
    const { exposures, warnings } = await ledger.exposure({ holder: "A", asOf: "2024-06-06" });
    expect(exposures).toEqual([]);
    expect(warnings).toContain("A is no holder on 2024-06-06: its positions count with P.");
  });

  test("a filter that names nothing never reads as an all-clear", async () => {
    const ledger = await given(activity(`1,${JUNE_3},A,BTCM24,4001`));
    expect((await ledger.findings({ holder: "a" })).warnings).toContain("The ledger has never seen the holder a.");
    expect((await ledger.findings({ asOf: "2023-06-03" })).warnings).toEqual([
      expect.stringMatching(/before 2024-06-03/),
    ]);
    await expect(ledger.findings({ status: "violaton" })).rejects.toMatchObject({ code: "usage" });
    await expect(ledger.exposure({ product: "XYZ" })).rejects.toMatchObject({ code: "usage" });
  });
});
