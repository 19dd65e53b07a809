import { expect, test } from "vitest";
import { MAX_LOTS } from "../../src/domain/entries.ts";
import { audit, lines } from "../model/audit.ts";
import { Fraction } from "../model/fraction.ts";
import { unpack } from "../model/moments.ts";
import { anyDate } from "../model/seasons.ts";
import { forSeeds, Trial } from "./trial.ts";

const fill = ({ quantity, ...order }, time, n) => ({
  ...order,
  id: `fill${n}`,
  type: "trade",
  quantity: `${quantity}`,
  time,
});

const subsets = (items) => items.reduce((all, item) => all.flatMap((some) => [some, [...some, item]]), [[]]);

function limitsAfter(model, orders, asOf) {
  const { exposures } = model.after({ activity: orders.map((order, n) => fill(order, asOf, n)) }).answers(asOf);
  return exposures.filter(({ check }) => check.endsWith("-limit"));
}

/** Whether, with some of the working orders filled and at some value of each missing delta, it goes over or further over. */
function couldHarm(model, order, working, asOf) {
  return subsets(working).some((filled) => {
    const before = limitsAfter(model, filled, asOf);
    return limitsAfter(model, [...filled, order], asOf).some((row) => {
      const was = before.find((other) =>
        ["holder", "product", "check", "month"].every((field) => other[field] === row[field]),
      );
      const [low, high, level] = [row.netLow, row.netHigh, row.level].map(Fraction.of);
      const [wasLow, wasHigh] = [was?.netLow ?? "0", was?.netHigh ?? "0"].map(Fraction.of);
      const isLonger = low.isOver(wasLow) || high.isOver(wasHigh);
      const isShorter = wasLow.isOver(low) || wasHigh.isOver(high);
      return (isLonger && high.isOver(level)) || (isShorter && level.negated().isOver(low));
    });
  });
}

test("the most that can be bought or sold is allowed, one lot more is not, and booking it agrees", async () => {
  const seen = new Set();
  await forSeeds(24, async (dice) => {
    const trial = await Trial.begin(dice);
    const { ledger, history } = trial;
    // With no reported outcomes, since a fill could take away the position behind one.
    await trial.deliver(
      history.entries().filter(([, { type }]) => !["exercise", "assignment", "abandonment"].includes(type)),
    );
    const asOf = `${anyDate(dice, history.season)}T17:07:13.000Z`;
    const listed = history.contracts.filter(({ expiry }) => unpack(expiry).instant > Date.parse(asOf));
    if (listed.length === 0) return;
    const anyOrder = () => {
      const contract = dice.pick(listed);
      const side = dice.pick(["buy", "sell"]);
      return { account: dice.pick(history.accounts), symbol: contract.symbol, side, quantity: history.lots(contract) };
    };
    const [order, working] = [anyOrder(), dice.times(0, 2, anyOrder)];

    const { maxBuy, maxSell } = await ledger.whatIf({ ...order, working, asOf });
    for (const [side, most] of Object.entries({ buy: maxBuy, sell: maxSell })) {
      seen.add(most === null ? "unbounded" : most === 0 ? "full" : "room");
      for (const quantity of most === null ? [MAX_LOTS] : [most, most + 1].filter((n) => n > 0 && n <= MAX_LOTS)) {
        const { allowed } = await ledger.whatIf({ ...order, side, quantity, working, asOf });
        expect(allowed).toBe(most === null || quantity === most);
        expect(couldHarm(trial.model, { ...order, side, quantity }, working, asOf)).toBe(!allowed);
      }
    }

    const { exposures, holders } = await ledger.whatIf({ ...order, asOf });
    expect(await trial.write([["activity", fill(order, asOf, 0)]])).toBe(true);
    const { product } = trial.model.rulebook.contract(order.symbol);
    const booked = (await audit(ledger, trial.model, { asOf })).exposures.filter(
      (row) => holders.includes(row.holder) && row.product === product.code,
    );
    expect(lines("exposures", exposures)).toEqual(expect.arrayContaining(lines("exposures", booked)));
    if (exposures.some(({ net }) => net === null)) seen.add("missing delta");
  });
  expect(seen).toEqual(new Set(["unbounded", "full", "room", "missing delta"]));
});
