import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { Ledger } from "../../src/index.ts";

const CASES = join(import.meta.dirname, "../cases");

function orders(items) {
  if (items.length < 2) return [items];
  return items.flatMap((item) => orders(items.filter((other) => other !== item)).map((rest) => [item, ...rest]));
}

/** Row order and extra fields are free, so each row is cut down to the fields of the expected row of its kind. */
function like(rows, expected) {
  const kindOf = (row) => row.check === "reportable";
  const fieldsOf = (row) => Object.keys(expected.find((one) => kindOf(one) === kindOf(row)) ?? row).sort();
  return rows.map((row) => JSON.stringify(fieldsOf(row).map((field) => [field, row[field]]))).sort();
}

async function expectAnswers(ledger, expected) {
  const { asOf } = expected;
  const { positions } = await ledger.positions({ asOf });
  const { exposures } = await ledger.exposure({ asOf });
  const { findings } = await ledger.findings({ asOf });
  for (const [name, rows] of Object.entries({ positions, exposures, findings })) {
    expect(like(rows, expected[name])).toEqual(like(expected[name], expected[name]));
  }
}

describe.each(readdirSync(CASES))("the worked case %s", (name) => {
  const folder = join(CASES, name);
  const files = readdirSync(folder)
    .filter((file) => file.endsWith(".csv"))
    .map((file) => join(folder, file));
  const expected = JSON.parse(readFileSync(join(folder, "expected.json"), "utf8"));

  test("gives its answer from one import, and a second changes nothing", async () => {
    const ledger = await Ledger.open(":memory:");
    const first = await ledger.import(files);
    await expectAnswers(ledger, expected);

    expect(await ledger.import(files)).toMatchObject({
      appended: 0,
      duplicates: first.appended,
      outcomes: 0,
      sequence: first.sequence,
    });
  });

  test("gives its answer from separate imports in any order, with questions in between", async () => {
    for (const order of orders(files)) {
      const ledger = await Ledger.open(":memory:");
      for (const file of order) {
        await ledger.import([file]);
        await ledger.exposure({ asOf: expected.asOf });
      }
      await expectAnswers(ledger, expected);
    }
  });
});
