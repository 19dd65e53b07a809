import fc from "fast-check";
import { DateTime } from "luxon";
import { expect, test } from "vitest";
import { DAY_MS, FIRST_DAY, formatDay, instantAt, LAST_DAY } from "../../src/domain/time.ts";
import { isWeekend } from "../../src/rulebook/dates.ts";
import { day, edited, product, timeOf } from "./support.ts";

const crypto = product("BTC").calendar;
const fx = product("6E").calendar;

function holidays(calendar: typeof crypto, year: number) {
  const days = Array.from({ length: 366 }, (_, n) => day(`${year}-01-01`) + n);
  const closed = days.filter((each) => !isWeekend(each) && !calendar.isBusinessDay(each)).map(formatDay);
  return closed.flatMap((date) => (date.startsWith(`${year}`) ? [date.slice(5)] : [])).join(" ");
}

test.each([
  [2021, "01-01 01-18 02-15 04-02 05-31 07-05 09-06 11-25 12-24"],
  [2022, "01-17 02-21 04-15 05-30 06-20 07-04 09-05 11-24 12-26"],
  [2023, "01-02 01-16 02-20 04-07 05-29 06-19 07-04 09-04 11-23 12-25"],
  [2025, "01-01 01-20 02-17 04-18 05-26 06-19 07-04 09-01 11-27 12-25"],
  [2038, "01-01 01-18 02-15 04-23 05-31 06-18 07-05 09-06 11-25 12-24"],
])("the US holidays of %i", (year, expected) => {
  expect(holidays(crypto, year)).toBe(expected);
});

test.each(["2021-04-02", "2023-04-07", "2026-04-03"])("Good Friday %s is open for FX and SOFR alone", (date) => {
  expect([fx, product("SR3").calendar, crypto].map((each) => each.isBusinessDay(day(date)))).toEqual([
    true,
    true,
    false,
  ]);
});

test.each([
  ["2024-06-10T16:59:59.999-05:00", "2024-06-10"],
  ["2024-06-10T17:00:00-05:00", "2024-06-11"],
  ["2024-06-07T17:00:00-05:00", "2024-06-10"],
  ["2024-06-09T18:00:00-05:00", "2024-06-10"],
  ["2024-06-19T09:00:00-05:00", "2024-06-20"],
  ["2024-11-04T16:30:00-06:00", "2024-11-04"],
])("%s is on trade date %s", (instant, expected) => {
  expect(formatDay(crypto.tradeDateOf(Date.parse(instant)))).toBe(expected);
});

test("a trade date opens on the business day before it, across a change of the clocks", () => {
  expect(timeOf(crypto.opening(day("2024-03-11")))).toBe("2024-03-08T23:00Z");
  expect(timeOf(crypto.close(day("2024-03-11")))).toBe("2024-03-11T21:00Z");
});

test("the tables agree with Luxon asked afresh, within the calendars' years and beyond them", () => {
  const instants = fc.integer({ min: (FIRST_DAY - 900) * DAY_MS, max: (LAST_DAY + 900) * DAY_MS });
  const chicago = (date: number, hour: number) =>
    DateTime.fromISO(formatDay(date), { zone: "America/Chicago" }).set({ hour }).toMillis();
  fc.assert(
    fc.property(instants, (instant) => {
      const date = fx.tradeDateOf(instant);
      expect(fx.tradeDateOf(instant)).toBe(date);
      expect(fx.isBusinessDay(date)).toBe(true);
      expect(instant).toBeGreaterThanOrEqual(chicago(fx.previous(date), 17));
      expect(instant).toBeLessThan(chicago(date, 17));
      expect(instantAt(fx.close(date))).toBe(chicago(date, 16));
    }),
    { seed: 559, numRuns: 1000 },
  );
});

test("a holiday added to a calendar reaches those that extend it", () => {
  const changed = edited("6E", (_, { calendars }) => calendars.us?.closed?.push({ date: "2024-06-11" }));
  expect(formatDay(product("6E", changed).calendar.next(day("2024-06-10")))).toBe("2024-06-12");
  expect(product("6E", changed).contractsKey).not.toBe(product("6E").contractsKey);
});
