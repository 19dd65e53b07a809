import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { monthOf, storedDay } from "../../src/domain/time.ts";
import { draftFromCme } from "../../src/formats/cme-limits.ts";
import { bundledRulebook } from "../../src/rulebook/bundled.ts";
import { Rulebook } from "../../src/rulebook/rulebook.ts";

const path = fileURLToPath(new URL("../../../shared/data/position-limits-cme-2020-12.xlsx", import.meta.url));

describe.runIf(existsSync(path) || process.env.REQUIRE_REAL_FILES === "1")("CME's table of December 2020", () => {
  test("from its own date it changes nothing, and lists the volatility-quoted options that it cannot use", async () => {
    const result = await draftFromCme(bundledRulebook, path);
    expect(result).toMatchObject({ tableDate: "2020-12-09", from: "2020-12-09", changes: [] });
    expect(result.draft).toEqual(bundledRulebook);
    expect(result.unusable.map(({ name }) => name)).toEqual(Array(55).fill(expect.stringContaining("Volatility")));
    // Ours are 2 rows of bitcoin, 25 of SOFR, 12 currency futures, 80 of their options, and those 55.
    expect(result.otherRows).toBe(690 - 2 - 25 - 12 - 80 - 55);
  });

  test("from a later date bitcoin's spot limit falls to 2,000, with a warning", async () => {
    const { draft, changes, warnings } = await draftFromCme(bundledRulebook, path, { from: storedDay("2026-12-21") });
    expect(changes).toMatchObject([
      {
        product: "BTC",
        what: "spot-limit",
        before: expect.stringMatching(/^4000 /),
        after: expect.stringMatching(/^2000 /),
      },
    ]);
    expect(warnings).toContainEqual(expect.stringContaining("older than the rule that it would replace"));
    const levels = (year: number) =>
      new Rulebook(draft).products[0]?.levels("spot-limit", monthOf(year, 1)).map(({ value }) => value);
    expect([levels(2026), levels(2027)]).toEqual([
      [null, 4000, 2000],
      [null, 2000],
    ]);
  });
});
