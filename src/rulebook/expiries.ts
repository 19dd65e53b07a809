import { type Day, formatDay, formatMonth, type Moment, type Month, momentOf, storedDay } from "../domain/time.ts";
import type { TradingCalendar } from "./calendar.ts";
import { Clock, firstDayOf, isWeekend, nthWeekday, storedMonth, weekdayBefore } from "./dates.ts";
import { capitalised, type Line, type OptionLine, rootOf } from "./lines.ts";
import type { Citation, ExpiryRule, ProductRules } from "./schema.ts";
import { stemOf } from "./symbols.ts";

export interface Expiry {
  lastTradingDay: Day;
  moment: Moment;
  source: Citation;
}

/** Why a contract cannot exist. */
export interface Unlisted {
  reason: string;
}

/** When one product's contracts expire, and into which month its options are exercised. */
export class Expiries {
  private readonly known = new Map<Line, Map<number, Expiry | Unlisted>>();

  constructor(
    private readonly product: ProductRules,
    private readonly standard: Line,
    private readonly calendar: TradingCalendar,
    private readonly calendarNamed: (name: string) => TradingCalendar,
  ) {}

  of(line: Line, month: Month, week: number): Expiry | Unlisted {
    let known = this.known.get(line);
    if (!known) {
      known = new Map();
      this.known.set(line, known);
    }
    const key = month * 8 + week;
    let expiry = known.get(key);
    if (!expiry) {
      expiry = this.moved(line, month, week) ?? this.regular(line, month, week);
      known.set(key, expiry);
    }
    return expiry;
  }

  /** For futures and monthlies, which validation guarantees to exist in every month. */
  monthly(line: Line, month: Month): Expiry {
    return this.of(line, month, 0) as Expiry;
  }

  /** The day that the rule names, before holidays. */
  scheduledDay(rule: ExpiryRule, month: Month, week: number): Day {
    const named = month + (rule.monthsLater ?? 0);
    let day = rule.day === -1 ? firstDayOf(named + 1) - 1 : firstDayOf(named) + (rule.day ?? 1) - 1;
    if (rule.weekday) day = nthWeekday(named, rule.nth ?? week, rule.weekday);
    const { count = 0, unit = "business-day" } = rule.back ?? {};
    for (let n = 0; n < count; n++)
      day = unit === "business-day" ? this.calendar.previous(day) : weekdayBefore(day, unit);
    return day;
  }

  underlyingMonth(line: OptionLine, month: Month, expiry: Expiry): Month {
    const { cycle, monthsLater = 0, weekliesRoll, rollFromMonth } = line.underlying;
    const step = cycle === "quarterly" ? 3 : 1;
    let underlying = month + (step - 1 - (month % step));
    if (line.monthly && (!rollFromMonth || month >= storedMonth(rollFromMonth))) {
      if (weekliesRoll === "at-future-expiry") {
        underlying -= step;
        while (this.monthly(line.future, underlying).moment <= expiry.moment) underlying += step;
      } else {
        while (this.monthly(line.monthly, underlying).moment < expiry.moment) underlying += step;
      }
    }
    return underlying + monthsLater;
  }

  private moved(line: Line, month: Month, week: number): Expiry | undefined {
    const { movedExpiries } = this.product;
    if (!movedExpiries) return undefined;
    // A future and its option can share a root, so an option's entry ends in the word.
    const contract = stemOf(rootOf(line.root, week), month);
    const sharesRoot = line.kind === "option" && this.product.futures.some(({ root }) => root === line.root);
    const names = line.kind === "future" ? [contract] : [`${contract} options`, ...(sharesRoot ? [] : [contract])];
    const moved = movedExpiries.find((entry) => names.includes(entry.contract));
    return moved && this.at(line.expiry, storedDay(moved.date), moved.time ?? line.expiry.time, moved.source);
  }

  private regular(line: Line, month: Month, week: number): Expiry | Unlisted {
    if (line.kind === "future" && line !== this.standard) return this.of(this.standard, month, 0);
    if (line.kind === "option" && line.expiresWithFuture) return this.of(line.future, month, 0);
    const rule = line.expiry;
    let day = this.scheduledDay(rule, month, week);
    if (line.kind === "option" && line.monthly) {
      const weekday = capitalised(rule.weekday ?? "");
      if (day >= firstDayOf(month + 1)) return { reason: `${formatMonth(month)} has no fifth ${weekday}` };
      if (day === this.scheduledDay(line.monthly.expiry, month, 0)) {
        return { reason: `${formatDay(day)} is the ${weekday} of the monthly, ${stemOf(line.monthly.root, month)}` };
      }
    }
    if (rule.ifClosed === "unlisted" && this.isClosed(rule, day)) {
      return { reason: `${formatDay(day)} is ${this.calendar.holidays.nameOf(day) ?? "a holiday"}` };
    }
    const following = rule.unlistedBeforeHoliday && !isWeekend(day + 1) && this.calendar.holidays.nameOf(day + 1);
    if (following) return { reason: `${formatDay(day)} is the day before ${following}` };
    while (this.isClosed(rule, day)) day += rule.ifClosed === "next" ? 1 : -1;
    return this.at(rule, day, rule.time, rule.source);
  }

  private isClosed({ unlessOpenIn, alsoClosedIn }: ExpiryRule, day: Day): boolean {
    if (alsoClosedIn && !this.calendarNamed(alsoClosedIn).isBusinessDay(day)) return true;
    return !this.calendar.isBusinessDay(day) && !(unlessOpenIn && this.calendarNamed(unlessOpenIn).isBusinessDay(day));
  }

  private at(rule: ExpiryRule, lastTradingDay: Day, time: string, source: Citation): Expiry {
    const instant = Clock.of(rule.zone ?? this.calendar.zone).instant(lastTradingDay, time);
    return { lastTradingDay, moment: momentOf(this.calendar.tradeDateOf(instant), instant), source };
  }
}
