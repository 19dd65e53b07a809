import { type Day, dayOf, monthOf, storedDay } from "../domain/time.ts";
import { isWeekend, monthAt, nthWeekday, weekdayOf } from "./dates.ts";
import type { CalendarRules, HolidayRule } from "./schema.ts";

/** The anonymous Gregorian computus. */
function easterSunday(year: number): Day {
  const golden = year % 19;
  const century = Math.floor(year / 100);
  const lunar = Math.floor((century - Math.floor((century + 8) / 25) + 1) / 3);
  const moon = (19 * golden + century - Math.floor(century / 4) - lunar + 15) % 30;
  const sunday = (32 + 2 * (century % 4) + 2 * Math.floor((year % 100) / 4) - moon - (year % 4)) % 7;
  return dayOf(year, 3, 22) + moon + sunday - 7 * Math.floor((golden + 11 * moon + 22 * sunday) / 451);
}

function observedDay(rule: HolidayRule, year: number, taken: ReadonlyMap<Day, string>): Day {
  const { month = 1, day: dayOfMonth = 1, observed } = rule;
  if (rule.easter !== undefined) return easterSunday(year) + rule.easter;
  if (rule.weekday) return nthWeekday(monthOf(year, month), rule.nth ?? 1, rule.weekday);
  let day = dayOf(year, month, dayOfMonth);
  if (observed === "next-free-weekday") {
    while (isWeekend(day) || taken.has(day)) day++;
    return day;
  }
  if (observed && weekdayOf(day) === 0) return day + 1;
  return observed === "nearest-weekday" && weekdayOf(day) === 6 ? day - 1 : day;
}

/** The holidays of a calendar and of those that it extends, worked out a year at a time. */
export class Holidays {
  private readonly years = new Map<number, Map<Day, string>>();
  /** Null is a day that is open in spite of the rules. */
  private readonly singleDays = new Map<Day, string | null>();
  private readonly rules: HolidayRule[];

  /** Base first, so that a calendar has the last word over the one that it extends. */
  constructor(lineage: readonly CalendarRules[]) {
    this.rules = lineage.flatMap((calendar) => calendar.holidays ?? []);
    for (const { closed = [], open = [] } of lineage) {
      for (const { date, name } of closed) this.singleDays.set(storedDay(date), name ?? "a holiday");
      for (const { date } of open) this.singleDays.set(storedDay(date), null);
    }
  }

  nameOf(day: Day): string | null {
    const single = this.singleDays.get(day);
    if (single !== undefined) return single;
    return this.around(Math.floor(monthAt(day) / 12)).get(day) ?? null;
  }

  /** With the neighbouring years, since a holiday can be observed across New Year. */
  private around(year: number): Map<Day, string> {
    let days = this.years.get(year);
    if (!days) {
      days = new Map();
      for (const each of [year - 1, year, year + 1]) {
        for (const rule of this.rules) {
          if (each < (rule.firstYear ?? each) || each > (rule.lastYear ?? each)) continue;
          days.set(observedDay(rule, each, days), rule.name);
        }
      }
      this.years.set(year, days);
    }
    return days;
  }
}
