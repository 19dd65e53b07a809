import { IANAZone } from "luxon";
import { FIRST_DAY, LAST_DAY, storedDay } from "../domain/time.ts";
import { inherited, lineageOf } from "./calendar.ts";
import { timeOfDay } from "./dates.ts";
import { rootOf, weeksOf } from "./lines.ts";
import type { Dated } from "./schedules.ts";
import type {
  Citation,
  ExerciseRule,
  ExpiryRule,
  FixingRule,
  ProductRules,
  RulebookDocument,
  Terms,
} from "./schema.ts";
import { sourceOf } from "./sources.ts";

export type Path = readonly (string | number)[];
export type Report = (path: Path, message: string, remedy: string) => void;

/** What a schema cannot see: names that point nowhere, roots that clash, and fields that contradict each other. */
export class CrossChecks {
  private readonly claims = new Map<string, { product: ProductRules; root: string; kinds: Set<string> }>();

  constructor(
    private readonly document: RulebookDocument,
    private readonly report: Report,
  ) {}

  run(): void {
    const { calendars, expiries = {}, exercises = {}, fixings = {}, products } = this.document;
    this.everywhere(this.document, []);
    for (const name of Object.keys(calendars)) this.calendar(name);
    for (const [name, rule] of Object.entries(expiries)) this.expiry(rule, ["expiries", name]);
    for (const [name, rule] of Object.entries(exercises)) this.exercise(rule, ["exercises", name]);
    for (const [name, rule] of Object.entries(fixings)) this.fixing(rule, ["fixings", name]);
    this.fees();
    for (const [index, product] of products.entries()) {
      if (products.findIndex(({ code }) => code === product.code) < index) {
        this.report(["products", index, "code"], `There are two products ${product.code}`, "Keep one of them.");
      }
      this.product(product, ["products", index]);
    }
  }

  /** Sources, zones and lists of dated entries mean the same wherever they are. */
  private everywhere(value: unknown, path: Path): void {
    if (value === null || typeof value !== "object") return;
    if (Array.isArray(value) && DATED_LISTS.test(path.slice(-2).join(" "))) this.dated(value, path);
    for (const [key, child] of Object.entries(value)) {
      const at = [...path, Array.isArray(value) ? Number(key) : key];
      const isField = path.length > 1;
      if (isField && key === "source" && !sourceOf(this.document, child as Citation)) {
        const remedy = `Use one of ${Object.keys(this.document.sources).join(", ")}, or write { title: ..., date: ... }.`;
        this.report(at, "There is no such source", remedy);
      } else if (isField && key === "zone" && !IANAZone.isValidZone(child as string)) {
        this.report(at, "There is no such time zone", "Use a name such as America/Chicago.");
      } else this.everywhere(child, at);
    }
  }

  private dated(entries: Dated[], path: Path): void {
    const seen = new Set<string>();
    for (const [index, { from, fromMonth }] of entries.entries()) {
      if (seen.has(`${from} ${fromMonth}`)) {
        this.report([...path, index], "Two entries start together", "Give the newer one its own from date.");
      }
      seen.add(`${from} ${fromMonth}`);
      if (from && (storedDay(from) < FIRST_DAY || storedDay(from) > LAST_DAY)) {
        this.report([...path, index, "from"], "The date is outside 2010 to 2060", "Check the year, or leave it out.");
      }
    }
  }

  private lookUp<Rule>(
    table: Record<string, Rule> | undefined,
    name: string | undefined,
    path: Path,
  ): Rule | undefined {
    if (name === undefined) return undefined;
    if (table && Object.hasOwn(table, name)) return table[name];
    this.report(path, `Nothing is named ${name}`, `Use one of: ${Object.keys(table ?? {}).join(", ")}; or define it.`);
    return undefined;
  }

  private calendar(name: string): void {
    const { calendars } = this.document;
    const { extends: base, holidays = [], closed = [], open = [] } = calendars[name] ?? {};
    const path = ["calendars", name];
    const lineage = this.lookUp(calendars, base, [...path, "extends"]) ? lineageOf(this.document, name) : [];
    if (lineage.length > 4 || Object.hasOwn(calendars, lineage[0]?.extends ?? "")) {
      this.report([...path, "extends"], "Calendars extend each other in a circle, or over four deep", "Remove a link.");
    }
    for (const [index, rule] of holidays.entries()) {
      const fields = (["month", "day", "nth", "weekday", "easter"] as const).filter(
        (field) => rule[field] !== undefined,
      );
      if (!["month day", "month nth weekday", "easter"].includes(fields.join(" "))) {
        const remedy = "Give month and day; or month, nth and weekday; or easter.";
        this.report([...path, "holidays", index], "The holiday's day cannot be told", remedy);
      }
    }
    for (const [index, { date }] of closed.entries()) {
      if (open.some((day) => day.date === date)) {
        this.report([...path, "closed", index], `${date} is both closed and open`, "Remove it from one list.");
      }
    }
  }

  private expiry(rule: ExpiryRule, path: Path): void {
    this.lookUp(this.document.calendars, rule.unlessOpenIn, [...path, "unlessOpenIn"]);
    this.lookUp(this.document.calendars, rule.alsoClosedIn, [...path, "alsoClosedIn"]);
    if ((rule.weekday === undefined) === (rule.day === undefined) || (rule.day && rule.nth)) {
      this.report(
        path,
        "The expiry's day cannot be told",
        "Give nth and weekday, or day; for a weekly, weekday alone.",
      );
    }
  }

  private expiryOf(given: string | ExpiryRule | undefined, path: Path, isWeekly: boolean): void {
    const rule = typeof given === "string" ? this.lookUp(this.document.expiries, given, path) : given;
    if (!rule) return;
    if (rule === given) this.expiry(rule, path);
    if (isWeekly && (!rule.weekday || rule.nth || rule.back || rule.monthsLater)) {
      this.report(path, "This rule is not a weekly's", "Use one with a weekday, and no nth, back or monthsLater.");
    }
    if (!isWeekly && (!(rule.nth || rule.day) || rule.ifClosed === "unlisted" || rule.unlistedBeforeHoliday)) {
      this.report(
        path,
        "This rule is only for weeklies",
        "Use one with nth or day, that never leaves a month unlisted.",
      );
    }
  }

  private exercise(rule: string | ExerciseRule | undefined, path: Path): void {
    if (typeof rule !== "object") this.lookUp(this.document.exercises, rule, path);
    else if ((rule.style === "american") !== (rule.noticeBy !== undefined)) {
      this.report(path, "An American option needs noticeBy, and a European one has none", "Add or remove noticeBy.");
    }
  }

  private fixing(rule: string | FixingRule | undefined, path: Path): void {
    if (typeof rule !== "object") this.lookUp(this.document.fixings, rule, path);
    else this.span(rule, path);
  }

  private span({ start, end }: { start: string; end: string }, path: Path): void {
    if (timeOfDay(end) < timeOfDay(start)) this.report(path, "The end is before the start", "Keep within one day.");
  }

  private fees(): void {
    const { fees = {}, memberships } = this.document;
    for (const [name, schedule] of Object.entries(fees)) {
      for (const [index, { rates, discounts = [] }] of schedule.entries()) {
        const path = ["fees", name, index];
        for (const [membership, { hours }] of Object.entries(rates)) {
          this.lookUp(memberships, membership, [...path, "rates", membership]);
          if (hours) this.span(hours, [...path, "rates", membership, "hours"]);
        }
        for (const [at, { percent, rate, memberships: names = [] }] of discounts.entries()) {
          for (const each of names) this.lookUp(memberships, each, [...path, "discounts", at, "memberships"]);
          if ((percent === undefined) === (rate === undefined) || Number(percent) > 100) {
            this.report(
              [...path, "discounts", at],
              "The discount cannot be told",
              "Give a rate, or a percent up to 100.",
            );
          }
        }
      }
    }
  }

  private product(product: ProductRules, path: Path): void {
    if (this.lookUp(this.document.calendars, product.calendar, [...path, "calendar"])) {
      const lineage = lineageOf(this.document, product.calendar);
      const [opens, closes] = [inherited(lineage, "opens"), inherited(lineage, "closes")];
      if (!inherited(lineage, "zone") || !opens || !closes || timeOfDay(opens) < timeOfDay(closes)) {
        const remedy = "Give it a zone, closes, and opens: a time on the day before that is no earlier than closes.";
        this.report([...path, "calendar"], "This calendar has no trading hours", remedy);
      }
    }
    this.expiryOf(product.expiry, [...path, "expiry"], false);
    this.fixing(product.fixing, [...path, "fixing"]);
    this.spotLimit(product, [...path, "levels", "spot-limit"]);
    for (const [index, future] of product.futures.entries()) {
      const at = [...path, "futures", index];
      this.line(product, "future", future, at);
      if (index > 0 && !future.ratio) {
        this.report(at, `${future.root} has no ratio`, "Say how many of its contracts make one futures equivalent.");
      }
    }
    for (const [index, option] of (product.options ?? []).entries()) {
      const at = [...path, "options", index];
      const { future, cycle, monthsLater } = option.underlying;
      this.line(product, "option", option, at);
      this.expiryOf(option.expiry, [...at, "expiry"], false);
      this.exercise(option.exercise, [...at, "exercise"]);
      if (future && !product.futures.some(({ root }) => root === future)) {
        this.report([...at, "underlying", "future"], `${product.code} has no such future`, "Use one of its futures.");
      }
      if (!option.expiry && (cycle !== "monthly" || monthsLater)) {
        this.report(at, "Only an option on its own month can expire with its future", "Give it an expiry.");
      }
      for (const [week, weekly] of (option.weeklies ?? []).entries()) {
        this.line(product, "option", weekly, [...at, "weeklies", week]);
        this.expiryOf(weekly.expiry, [...at, "weeklies", week, "expiry"], true);
        this.exercise(weekly.exercise, [...at, "weeklies", week, "exercise"]);
      }
    }
  }

  private spotLimit(product: ProductRules, path: Path): void {
    for (const [index, { level, starts, steps = [] }] of (product.levels["spot-limit"] ?? []).entries()) {
      if (level === null && steps.length > 0)
        this.report([...path, index], "Steps need a level", "Give the first level.");
      for (const [at, anchor] of [starts, ...steps].entries()) {
        if (anchor?.anchor !== "expiry" || anchor.businessDays <= 0) continue;
        const where = [...path, index, ...(at === 0 ? ["starts"] : ["steps", at - 1]), "businessDays"];
        this.report(where, "This is after expiry, so it would never apply", "Days before the anchor are negative.");
      }
    }
  }

  private line(product: ProductRules, kind: string, line: Terms & Names, path: Path): void {
    this.lookUp(this.document.fees, line.fees, [...path, "fees"]);
    for (const [index, { hours = [] }] of (line.blocks ?? []).entries()) {
      for (const [at, span] of hours.entries()) this.span(span, [...path, "blocks", index, "hours", at]);
    }
    for (const [index, { ranges }] of (line.strikes ?? []).entries()) {
      for (const [at, { percentBelow, percentAbove, points, count }] of ranges.entries()) {
        if ([percentBelow ?? percentAbove, points, count].filter((each) => each !== undefined).length === 1) continue;
        const remedy = "Give percentBelow and percentAbove, or points, or count.";
        this.report([...path, "strikes", index, "ranges", at], "The range cannot be told", remedy);
      }
    }
    for (const name of new Set([line.root, line.clearing ?? line.root, ...(line.aliases ?? [])])) {
      const clash = weeksOf(line).find(
        (week) => !this.claim(product, kind, rootOf(name, week), rootOf(line.root, week)),
      );
      if (clash !== undefined) {
        this.report([...path, "root"], `${rootOf(name, clash)} already names another contract`, "Use another code.");
      }
    }
  }

  /** A code may serve a future and an option only where they have one product and one root. */
  private claim(product: ProductRules, kind: string, name: string, root: string): boolean {
    const claim = this.claims.get(name) ?? { product, root, kinds: new Set() };
    this.claims.set(name, claim);
    const isFree = claim.product === product && claim.root === root && !claim.kinds.has(kind);
    claim.kinds.add(kind);
    return isFree;
  }
}

interface Names {
  root: string;
  clearing?: string | undefined;
  aliases?: string[] | undefined;
}

const DATED_LISTS = /^(levels|fees) |\d (ratio|reportable|ticks|blocks|listing|grid|strikes)$/;
