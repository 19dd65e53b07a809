import type { Contract, OptionSeries } from "../../src/rulebook/model.ts";
import type { Rulebook } from "../../src/rulebook/rulebook.ts";
import { Fraction } from "./fraction.ts";
import { close, compare, dateOf, dayOf, isDate, opening, same, unpack, type When } from "./moments.ts";
import { latest, type Records, Refused, type Row, standingActivity } from "./records.ts";

/** Lots of one contract entering or leaving one account. */
export interface Movement {
  account: string;
  contract: Contract;
  lots: number;
  when: When;
  step: 1 | 3;
  by: "trade" | "exercise" | "assignment" | "abandonment";
}

const isTrade = ({ type = "trade" }: Row) => type === "trade" || type === "transfer";

export function contractIn(rulebook: Rulebook, symbol: string): Contract {
  try {
    return rulebook.contract(symbol);
  } catch {
    throw new Refused(`${symbol} cannot exist`);
  }
}

function ownMoment(row: Row, { product: { calendar } }: Contract): When {
  if (isDate(row.time)) {
    const day = calendar.rollForward(dayOf(row.trade_date ?? row.time));
    return row.type === "transfer" ? opening(calendar, day) : close(calendar, day);
  }
  const instant = Date.parse(row.time);
  return { day: row.trade_date ? calendar.rollForward(dayOf(row.trade_date)) : calendar.tradeDateOf(instant), instant };
}

export function tradeMoment(row: Row, contract: Contract): When {
  const [own, expiry] = [ownMoment(row, contract), unpack(contract.expiry)];
  if (own.day > expiry.day) throw new Refused(`${row.id} trades ${row.symbol} after its expiry`);
  return compare(own, expiry) > 0 ? expiry : own;
}

function outcomeMoment(row: Row, series: OptionSeries): When {
  let own = ownMoment(row, series);
  const dayBefore = series.product.calendar.previous(own.day);
  if (series.noticeDeadline && !row.trade_date && own.instant <= series.noticeDeadline(dayBefore)) {
    own = { ...own, day: dayBefore };
  }
  if (own.day >= series.lastTradingDay) return unpack(series.outcomeAt);
  if (series.style === "european" || row.type === "abandonment") throw new Refused(`${row.id} is too early`);
  return own;
}

function isInTheMoney(rulebook: Rulebook, prices: Row[], series: OptionSeries): boolean | undefined {
  const [text] = rulebook.futuresOfMonth(series.underlying).flatMap((future) =>
    prices
      .filter((row) => row.symbol === future.symbol && row.field === series.reference)
      .filter((row) => row.date === dateOf(series.lastTradingDay))
      .map((row) => row.value),
  );
  if (text === undefined) return undefined;
  const [price, strike] = [Fraction.of(text), Fraction.of(series.strike)];
  if (series.right === "put") return strike.isOver(price);
  return series.callExercisedAtStrike ? !strike.isOver(price) : price.isOver(strike);
}

/** Every movement that the records imply, whenever it falls: trades, then reported outcomes, then computed ones. */
export function movementsOf(rulebook: Rulebook, records: Records): Movement[] {
  const rows = standingActivity(records).map((row) => ({ row, contract: contractIn(rulebook, row.symbol) }));
  const movements: Movement[] = [];
  for (const { row, contract } of rows.filter(({ row }) => isTrade(row))) {
    const lots = Number(row.quantity) * (row.side === "sell" ? -1 : 1);
    movements.push({ account: row.account, contract, lots, when: tradeMoment(row, contract), step: 1, by: "trade" });
  }

  const held = (account: string, contract: Contract, when: When) =>
    movements
      .filter((each) => each.account === account && each.contract === contract && compare(each.when, when) <= 0)
      .reduce((sum, { lots }) => sum + lots, 0);
  const settle = (account: string, series: OptionSeries, closed: number, when: When, by: Movement["by"]) => {
    movements.push({ account, contract: series, lots: -closed, when, step: 3, by });
    const lots = series.right === "call" ? closed : -closed;
    if (by !== "abandonment") movements.push({ account, contract: series.underlying, lots, when, step: 3, by });
  };

  const reported = rows
    .filter(({ row }) => !isTrade(row))
    .map(({ row, contract }) => ({
      row,
      series: contract as OptionSeries,
      when: outcomeMoment(row, contract as OptionSeries),
    }))
    .sort((a, b) => compare(a.when, b.when));
  for (const { row, series, when } of reported) {
    const position = held(row.account, series, when);
    const side = row.type === "exercise" ? 1 : row.type === "assignment" ? -1 : Math.sign(position) || 1;
    if (position * side < Number(row.quantity)) throw new Refused(`${row.id} has no position behind it`);
    settle(row.account, series, side * Number(row.quantity), when, row.type);
  }

  const prices = latest(records, "prices");
  const holdings = new Map(movements.map((each) => [`${each.account}|${each.contract.symbol}`, each]));
  for (const { account, contract: series } of holdings.values()) {
    if (series.kind !== "option") continue;
    const when = unpack(series.outcomeAt);
    const rest = held(account, series, when);
    const wasAssigned = reported.some(
      (each) =>
        each.row.account === account &&
        each.series === series &&
        each.row.type === "assignment" &&
        same(each.when, when),
    );
    const inTheMoney = isInTheMoney(rulebook, prices, series);
    if (rest === 0 || inTheMoney === undefined) continue;
    const isAbandoned = !inTheMoney || (series.style === "american" && wasAssigned);
    settle(account, series, rest, when, isAbandoned ? "abandonment" : rest > 0 ? "exercise" : "assignment");
  }
  return movements;
}
