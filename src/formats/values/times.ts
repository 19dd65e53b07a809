import { Refusal } from "../../domain/refusal.ts";
import { DAY_MS, type Day, dayOf, FIRST_DAY, type Instant, LAST_DAY } from "../../domain/time.ts";
import type { ReadOptions } from "../source.ts";
import { Ambiguity, Fault } from "./fault.ts";
import { LocalClock } from "./zones.ts";

export type DateOrder = "dmy" | "mdy";

/** A date as it was written, and the instant if a time of day came with it. */
export interface When {
  day: Day;
  instant: Instant | null;
}

/** Day 0 of a spreadsheet's serial dates. */
export const SERIAL_EPOCH: Day = dayOf(1899, 12, 30);

const MONTHS = "january february march april may june july august september october november december".split(" ");

/** From 1; 0 if the word is not a month's name or its first three letters or more. */
export function monthNamed(word: string): number {
  return word.length < 3 ? 0 : MONTHS.findIndex((month) => month.startsWith(word.toLowerCase())) + 1;
}

/** Flex can leave out the separator between date and time, so a date ends only where a whole time can start. */
const THEN_TIME = String.raw`(?:(?:[T;,_-]| at|,? )? ?(?<time>(?:\d{1,2}:\d\d|\d{6}(?!\d)).*)|[ T](?<dotted>\d{1,2}\.\d\d\.\d\d))?$`;
const DATE_FORMS = [
  String.raw`(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)`,
  String.raw`(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)`,
  String.raw`(?<first>\d\d?)[-/.](?<second>\d\d?)[-/.](?<year>\d{4}|\d\d)`,
  String.raw`(?<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?<name>[a-z]{3,9})\.?,?[-/ ]?(?<year>\d{4}|\d\d)`,
  String.raw`(?<name>[a-z]{3,9})\.?[-/ ](?<day>\d\d?)(?:st|nd|rd|th)?,?[-/ ](?<year>\d{4}|\d\d)`,
].map((form) => new RegExp(`^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?${form}${THEN_TIME}`, "i"));
const TIME =
  /^(?:(\d\d?):(\d\d)(?::(\d\d))?|(\d\d)(\d\d)(\d\d))(?:[.,](\d{1,12}))? ?(?:([ap])\.?m\.?(?![a-z]))?[ ;]?(.*)$/i;

/** Hours from UTC. Names that several countries use, such as IST, are left out. */
const ZONE_NAMES = new Map(
  Object.entries({
    ...{ Z: 0, UTC: 0, GMT: 0, BST: 1, CET: 1, CEST: 2, HKT: 8, SGT: 8, JST: 9, AEST: 10, AEDT: 11 },
    ...{ EST: -5, EDT: -4, CST: -6, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7 },
  }),
);
const ZONE_ALIASES = new Map(Object.entries({ CT: "America/Chicago", ET: "America/New_York" }));

function notATime(): Fault {
  return new Fault("This is not a date or a time.", "Write it as 2024-06-03 or 2024-06-03T09:30:00-05:00.");
}

function inRange(day: Day): Day {
  if (day >= FIRST_DAY && day <= LAST_DAY) return day;
  throw new Fault("The date is outside the years 2010 to 2060.", "Check the year.");
}

function calendarDay(year: number, month: number, dayOfMonth: number): Day {
  const day = dayOf(year, month, dayOfMonth);
  if (month >= 1 && month <= 12 && dayOfMonth >= 1 && day < dayOf(year, month + 1, 1)) return inRange(day);
  throw new Fault("There is no such date.", "Check the day and the month.");
}

/** The two digits at a place as a number; far below zero if they are not digits. */
function pairAt(text: string, at: number): number {
  const tens = text.charCodeAt(at) - 48;
  const units = text.charCodeAt(at + 1) - 48;
  return tens >= 0 && tens <= 9 && units >= 0 && units <= 9 ? tens * 10 + units : -1e6;
}

/** The order that a date must have been written in; null if it could be either, or is of another form. */
export function orderShownBy(text: string): DateOrder | null {
  const [, first, second] = /^(?:[a-z]+,? )?(\d\d?)[-/.](\d\d?)[-/.]\d\d/i.exec(text) ?? [];
  if (Number(first) > 12 === Number(second) > 12) return null;
  return Number(first) > 12 ? "dmy" : "mdy";
}

export function isTimeOfDay(text: string): boolean {
  return /^(?:\d\d?:\d\d|\d{6}$)/.test(text);
}

/** Reads the dates and times of one file, which has one order of day and month throughout. */
export class Times {
  order: DateOrder | null;
  /** The whole file has been searched for a date that shows its order. */
  surveyed = false;
  /** Set once a time without a zone has been read. */
  assumedZone: string | null = null;
  private readonly clock: LocalClock;
  private lastDigits = -1;
  private lastDay: Day = 0;

  constructor(options: ReadOptions, usualZone: string) {
    const clock = LocalClock.of(options.zone ?? usualZone);
    if (clock === undefined) {
      throw new Refusal("usage", `${options.zone} is not a time zone.`, "Give --zone a name such as America/Chicago.");
    }
    this.clock = clock;
    this.order = options.dateOrder ?? null;
  }

  read(text: string): When {
    return this.readIso(text) ?? this.readAnyForm(text);
  }

  /** A date alone. Spreadsheets and databases add a midnight, which means nothing in any zone. */
  readDay(text: string): Day {
    const dateOnly =
      text.length <= 10 ? text : text.replace(/[T ](?:0?0:00(?::00(?:\.0+)?)?(?:Z|[+-][\d:]+)?|12:00(?::00)? AM)$/, "");
    const { day, instant } = this.read(dateOnly);
    if (instant === null) return day;
    throw new Fault("A date is needed here, without a time of day.", "Write it as 2024-06-03.");
  }

  /** A time of day, with or without a zone, on a date given elsewhere. */
  readTimeOn(day: Day, text: string): Instant {
    const parts = TIME.exec(text);
    if (parts === null) throw notATime();
    const [fraction = "", half, zone = ""] = parts.slice(7);
    const [written = 0, minute = 0, second = 0] = [1, 2, 3].map((at) => Number(parts[at] ?? parts[at + 3] ?? 0));
    if (written > (half ? 12 : 23) || minute > 59 || second > 59) {
      throw new Fault("There is no such time of day.", "Check the hours, minutes and seconds.");
    }
    const hour = half ? (written % 12) + (half.toLowerCase() === "p" ? 12 : 0) : written;
    const time = ((hour * 60 + minute) * 60 + second) * 1000 + Number(fraction.slice(0, 3).padEnd(3, "0"));
    if (zone === "") return this.local(day, time);
    const [, sign, hours, minutes = "0"] =
      /^(?:UTC|GMT)?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?(?:\[.+\])?$/i.exec(zone) ?? [];
    const offset = sign
      ? Number(`${sign}1`) * (Number(hours) + Number(minutes) / 60)
      : ZONE_NAMES.get(zone.toUpperCase());
    if (offset !== undefined) return day * DAY_MS + time - Math.round(offset * 3_600_000);
    const clock = LocalClock.of(ZONE_ALIASES.get(zone.toUpperCase()) ?? (zone.includes("/") ? zone : "unknown"));
    if (clock !== undefined) return clock.instant(day, time);
    throw new Fault("The time zone is not known.", "Write an offset from UTC, such as -05:00.");
  }

  private local(day: Day, time: number): Instant {
    this.assumedZone = this.clock.name;
    return this.clock.instant(day, time);
  }

  /** ISO 8601 read digit by digit, as nearly every row of a large file is. Null hands the text to the slower way. */
  private readIso(text: string): When | null {
    const { length } = text;
    if ((length !== 10 && length < 19) || text.charCodeAt(4) !== 45 || text.charCodeAt(7) !== 45) return null;
    const year = pairAt(text, 0) * 100 + pairAt(text, 2);
    const month = pairAt(text, 5);
    const dayOfMonth = pairAt(text, 8);
    if (year < 0 || month < 0 || dayOfMonth < 0) return null;
    const digits = year * 10_000 + month * 100 + dayOfMonth;
    if (digits !== this.lastDigits) {
      this.lastDay = calendarDay(year, month, dayOfMonth);
      this.lastDigits = digits;
    }
    const day = this.lastDay;
    if (length === 10) return { day, instant: null };

    const separator = text.charCodeAt(10);
    if ((separator !== 84 && separator !== 32) || text.charCodeAt(13) !== 58 || text.charCodeAt(16) !== 58) return null;
    const hour = pairAt(text, 11);
    const minute = pairAt(text, 14);
    const second = pairAt(text, 17);
    let time = ((hour * 60 + minute) * 60 + second) * 1000;
    if (time < 0 || hour > 23 || minute > 59 || second > 59) return null;
    let at = 19;
    if (length > 20 && text.charCodeAt(at) === 46) {
      for (let worth = 100; ++at < length; worth = (worth / 10) | 0) {
        const digit = text.charCodeAt(at) - 48;
        if (digit < 0 || digit > 9) break;
        time += digit * worth;
      }
    }
    if (at === length) return { day, instant: this.local(day, time) };
    const sign = text.charCodeAt(at);
    if (sign === 90 && at === length - 1) return { day, instant: day * DAY_MS + time };
    if (at !== length - 6 || (sign !== 43 && sign !== 45) || text.charCodeAt(at + 3) !== 58) return null;
    const hours = pairAt(text, at + 1);
    const minutes = pairAt(text, at + 4);
    if (hours < 0 || hours > 14 || minutes < 0 || minutes > 59) return null;
    return { day, instant: day * DAY_MS + time + (sign === 45 ? 60_000 : -60_000) * (hours * 60 + minutes) };
  }

  private readAnyForm(written: string): When {
    if (written === "") throw new Fault("The date is missing.", "Fill it in.");
    if (written.length > 80) throw notATime();
    const text = written.normalize("NFKC").replace(/\s+/g, " ").replace("−", "-");
    if (/^\d{5}(?:[.,]\d+)?$/.test(text)) return this.readSerial(text.replace(",", "."));
    if (/^(?:\d{10}(?:\.\d+)?|\d{13})$/.test(text)) {
      const instant = Math.round(Number(text) * (/^\d{13}/.test(text) ? 1 : 1000));
      return { day: inRange(Math.floor(instant / DAY_MS)), instant };
    }
    for (const form of DATE_FORMS) {
      const parts = form.exec(text)?.groups;
      if (parts === undefined) continue;
      const day = this.dayFrom(parts);
      const time = parts.time ?? parts.dotted?.replaceAll(".", ":");
      return { day, instant: time === undefined ? null : this.readTimeOn(day, time) };
    }
    throw notATime();
  }

  private readSerial(text: string): When {
    const [days = "", fraction] = text.split(".");
    const day = inRange(SERIAL_EPOCH + Number(days));
    if (Number(fraction ?? 0) === 0) return { day, instant: null };
    // Fewer than nine places cannot hold milliseconds, so what looks like them is rounding.
    const step = text.length < 15 ? 1000 : 1;
    return { day, instant: this.local(day, Math.round((Number(`0.${fraction}`) * DAY_MS) / step) * step) };
  }

  private dayFrom(parts: Record<string, string | undefined>): Day {
    const year = Number(parts.year) + (parts.year?.length === 2 ? 2000 : 0);
    if (parts.first === undefined) {
      return calendarDay(year, parts.name ? monthNamed(parts.name) : Number(parts.month), Number(parts.day));
    }
    const [first, second] = [Number(parts.first), Number(parts.second)];
    const shown = first > 12 ? "dmy" : second > 12 ? "mdy" : null;
    if (shown !== null && this.order !== null && shown !== this.order && Math.min(first, second) <= 12) {
      throw new Fault(
        `This date does not fit the file's order, which is ${this.order === "dmy" ? "day" : "month"} first.`,
        "Write every date the same way, or give the right --date-order.",
      );
    }
    const order = this.order ?? shown;
    if (order === null && first !== second) {
      throw new Ambiguity(
        "dates",
        "The day and the month could be either way round, and no other date in the file shows which.",
        "Give --date-order dmy or --date-order mdy.",
      );
    }
    return order === "dmy" ? calendarDay(year, second, first) : calendarDay(year, first, second);
  }
}
