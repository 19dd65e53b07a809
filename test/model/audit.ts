import assert from "node:assert/strict";
import { type Ledger, type Query, Refusal, type RulebookDocument, rowsSource } from "../../src/index.ts";
import type { Entry } from "./history.ts";
import type { Model } from "./model.ts";
import { Refused, type Row, type Write } from "./records.ts";

const FIELDS = {
  positions: "account symbol quantity product",
  exposures: "holder product check month level net netLow netHigh futures headroom status missingDeltas",
  findings: "holder product check month status level cause startDate start endDate end peak basis peakAt deadline",
  reportable: "holder product check month status cause startDate start endDate end",
};

/** One sorted line a row, so that a difference is easy to read. */
export function lines(kind: keyof typeof FIELDS, rows: Row[]): string[] {
  const cell = (value: unknown) => (Array.isArray(value) ? `[${value.toSorted()}]` : `${value}`);
  const line = (row: Row) =>
    FIELDS[row.check === "reportable" ? "reportable" : kind].split(" ").map((field) => cell(row[field]));
  return rows.map((row) => line(row).join(" ")).sort();
}

export function assertSame(engine: string[], model: string[], what: string): void {
  if (engine.join("\n") === model.join("\n")) return;
  const only = (these: string[], others: string[]) => these.filter((line) => !others.includes(line)).join("\n");
  assert.fail(
    `${what} differ.\nOnly the engine has:\n${only(engine, model)}\nOnly the model has:\n${only(model, engine)}`,
  );
}

/** Asks the ledger for positions, exposures and findings, and fails unless the model gives the same. */
export async function audit(ledger: Ledger, model: Model, query: Query & { asOf: string; holder?: string }) {
  const { holder, ...unfiltered } = query;
  const expected = model.answers(query.asOf);
  const { findings } = await ledger.findings(query);
  const { exposures } = await ledger.exposure(query);
  const { positions } = await ledger.positions(unfiltered);
  for (const [kind, rows] of Object.entries({ positions, exposures, findings })) {
    const wanted = expected[kind].filter((row) => !holder || kind === "positions" || row.holder === holder);
    assertSame(lines(kind, rows), lines(kind, wanted), `The ${kind} as of ${query.asOf}`);
  }
  assert.equal(new Set(findings.map(({ id }) => id)).size, findings.length, "Two findings share an id");
  for (const row of findings.filter(({ check }) => check === "reportable")) {
    const { tripped } = expected.findings.find(
      (other) =>
        other.tripped && other.holder === row.holder && other.product === row.product && other.start === row.start,
    ) as Row;
    const isNamed = ({ size, level, basis }) => size === row.size && `${level}` === row.level && basis === row.basis;
    assert.ok(tripped.some(isNamed), `${JSON.stringify(row)} names none of ${JSON.stringify(tripped)}`);
  }
  return { positions, exposures, findings };
}

export function writeOf(entries: Entry[]): Write {
  const kinds = [...new Set(entries.map(([kind]) => kind))];
  return Object.fromEntries(
    kinds.map((kind) => [kind, entries.filter((entry) => entry[0] === kind).map(([, row]) => row)]),
  );
}

export const sourcesOf = (write: Write) => Object.entries(write).map(([kind, rows]) => rowsSource(kind, rows));

/** The refusal of bad input or of a bad rulebook, if the work ends in one. */
export async function refusalOf(work: Promise<unknown>): Promise<Refusal | undefined> {
  try {
    await work;
    return undefined;
  } catch (error) {
    if (error instanceof Refusal && ["bad-input", "bad-rulebook"].includes(error.code)) return error;
    throw error;
  }
}

/** Fails unless both accepted or both refused. */
export function agreed(next: Model | Refused, refusal: Refusal | undefined): Model | undefined {
  if (next instanceof Refused) {
    assert.ok(refusal, `The ledger accepted what the model refuses: ${next.message}`);
    return undefined;
  }
  assert.ok(
    !refusal,
    `The ledger refused what the model accepts: ${refusal?.message} ${refusal?.problems[0]?.message}`,
  );
  return next;
}

/** The model after the write, or undefined if both refuse it. */
export async function importBoth(ledger: Ledger, model: Model, entries: Entry[], options = {}) {
  const write = writeOf(entries);
  return agreed(model.after(write, options), await refusalOf(ledger.import(sourcesOf(write), options)));
}

export async function adoptBoth(ledger: Ledger, model: Model, rules: RulebookDocument) {
  return agreed(model.under(rules), await refusalOf(ledger.adopt(rules)));
}
