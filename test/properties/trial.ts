import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { onTestFinished } from "vitest";
import { Ledger, type Query } from "../../src/index.ts";
import { adoptBoth, importBoth } from "../model/audit.ts";
import { Dice } from "../model/dice.ts";
import { type Entry, History } from "../model/history.ts";
import { Model } from "../model/model.ts";

const SEED = Number(process.env.SEED ?? 562);
export const TIMES = Number(process.env.TIMES ?? 1);

/** A failure prints its seed. `SEED=7 TIMES=20` tries other histories, and twenty times as many. */
export function forSeeds(runs: number, property: (dice: Dice) => Promise<void>): Promise<void> {
  const seeds = fc.noShrink(fc.noBias(fc.integer()));
  return fc.assert(
    fc.asyncProperty(seeds, (seed) => property(new Dice(seed))),
    { seed: SEED, numRuns: runs * TIMES, includeErrorInReport: true },
  );
}

/** A ledger and the model, given the same made-up history. */
export class Trial {
  model = new Model();

  constructor(
    readonly dice: Dice,
    readonly history: History,
    public ledger: Ledger,
  ) {}

  static async begin(dice: Dice, history = new History(dice), location = ":memory:"): Promise<Trial> {
    let now = Date.parse("2025-06-02T12:00:00Z");
    const ledger = await Ledger.open(location, { clock: () => now++, user: "auditor" });
    const trial = new Trial(dice, history, ledger);
    if (history.rules) trial.model = (await adoptBoth(ledger, trial.model, history.rules)) as Model;
    return trial;
  }

  /** With a whole history already in. */
  static async finished(dice: Dice): Promise<Trial> {
    const trial = await Trial.begin(dice);
    await trial.deliver(trial.history.entries());
    return trial;
  }

  async write(entries: Entry[], options = {}): Promise<boolean> {
    const next = await importBoth(this.ledger, this.model, entries, options);
    this.model = next ?? this.model;
    return next !== undefined;
  }

  /** In order or shuffled, in batches, some rows twice. The rows of a refused batch come again at the end, one by one. */
  async deliver(entries: Entry[], between = async () => {}): Promise<void> {
    const { dice } = this;
    const queue = dice.chance(60) ? dice.shuffled(entries) : [...entries];
    const largest = dice.pick([3, 10, 100]);
    const refused: Entry[] = [];
    while (queue.length > 0) {
      const batch = [...queue.splice(0, dice.between(1, largest)), ...(dice.chance(20) ? [dice.pick(entries)] : [])];
      if (!(await this.write(batch, { restate: dice.chance(10) }))) refused.push(...batch);
      await between();
    }
    for (const entry of refused) await this.write([entry]);
  }
}

/** Whole answers, every field included, for comparing one ledger with another. */
export async function everything(ledger: Ledger, query: Query) {
  return {
    positions: await ledger.positions(query),
    exposure: await ledger.exposure(query),
    findings: await ledger.findings(query),
    flags: await ledger.flags(query),
    expiries: await ledger.expiries(query),
  };
}

/** A folder that goes when the test ends. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "position-ledger-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
