import { join } from "node:path";
import { expect, test } from "vitest";
import { Ledger } from "../../src/index.ts";
import { adoptBoth, audit, importBoth } from "../model/audit.ts";
import { everything, forSeeds, scratchFolder, Trial } from "./trial.ts";

test("known-at the end of any write answers as the ledger did when it had stopped there", async () => {
  await forSeeds(5, async (dice) => {
    const trial = await Trial.begin(dice);
    const { ledger, history } = trial;
    const stops = new Map();
    await trial.deliver(history.entries(), async () => {
      if (dice.chance(15)) trial.model = (await adoptBoth(ledger, trial.model, history.otherRules())) ?? trial.model;
      const asOf = history.asOf();
      stops.set(ledger.head.sequence, { asOf, answers: await everything(ledger, { asOf }), model: trial.model });
    });

    const { events } = await ledger.events({ limit: 1000 });
    for (const [sequence, { asOf, answers, model }] of dice.some([...stops], 4, 4)) {
      const [last, next] = [events[sequence - 1], events[sequence]];
      const knownAt = dice.pick([sequence, last?.recordedAt ?? 0, next ? next.writeEnd - 1 : sequence]);
      expect(await everything(ledger, { asOf, knownAt })).toEqual(answers);
      await audit(ledger, model, { asOf, knownAt, holder: dice.pick([...history.accounts, "TOP"]) });
    }
  });
});

test("a refused write and a dry run change no answer, then or later", async () => {
  await forSeeds(3, async (dice) => {
    const trial = await Trial.begin(dice);
    const { ledger, history } = trial;
    const entries = dice.shuffled(history.entries());
    const rest = entries.splice(entries.length / 2);
    await trial.deliver(entries);
    const query = { asOf: history.season.to };
    const [head, before] = [ledger.head, await everything(ledger, query)];

    await importBoth(ledger, trial.model, rest, { dryRun: true });
    const stray = ["activity", { id: "stray", account: "A1", type: "cancel", ref: "nothing", time: query.asOf }];
    expect(await trial.write([...rest, stray])).toBe(false);
    await ledger.adopt(history.otherRules(), { dryRun: true }).catch(({ code }) => expect(code).toBe("bad-rulebook"));

    expect([ledger.head, await everything(ledger, query)]).toEqual([head, before]);
    await trial.deliver(rest);
    await audit(ledger, trial.model, query);
  });
});

test("an export, restored, has the same head and the same answers", async () => {
  const folder = scratchFolder();
  await forSeeds(6, async (dice) => {
    const { ledger, history } = await Trial.finished(dice);
    const exported = [];
    for await (const page of ledger.export()) exported.push(...page);
    const path = join(folder, ledger.head.hash);

    expect(await Ledger.restore(path, exported)).toMatchObject(ledger.head);
    const restored = await Ledger.open(path);
    for (const query of [{ asOf: history.season.to }, { asOf: history.asOf(), knownAt: exported.length >> 1 }]) {
      expect(await everything(restored, query)).toEqual(await everything(ledger, query));
    }
    await restored.close();
  });
});
