import type { BookedRow, EntrySink, MovementEntry } from "../../domain/entries.ts";
import { asBooked, BookedIndex, bust, bustOf, generationId, generationsOf, sameFill } from "../rebooking.ts";

/** An execution report that fills, busts or corrects. `original` is tag 19. */
export interface Report {
  action: "fill" | "bust" | "correct";
  entry: MovementEntry;
  original: string;
}

/** iLink 2 names an original by the last nine characters of its ExecID. */
const SHORT_ID = 9;

/** Books a log's reports in order. One that needs another that has not come yet waits for the end of the log. */
export class Addenda {
  private readonly waiting: Report[] = [];
  private readonly index: BookedIndex;
  /** Corrections that were booked as new, under their original's id. */
  private readonly aliases = new Map<string, string>();

  constructor(private readonly sink: EntrySink) {
    this.index = new BookedIndex(sink, ({ id }) => id.replace(/#\d+$/, "").slice(-SHORT_ID));
  }

  put(report: Report): void {
    if (!this.apply(report, false)) this.waiting.push(report);
  }

  finish(): void {
    const corrections = this.waiting.filter(({ action }) => action === "correct");
    const others = this.waiting.filter(({ action }) => action !== "correct");
    for (const report of corrections) this.apply(report, true);
    const busts = others.filter(({ action }) => action === "bust").filter((report) => !this.apply(report, false));
    for (const report of [...others.filter(({ action }) => action === "fill"), ...busts]) this.apply(report, true);
  }

  private apply(report: Report, atEnd: boolean): boolean {
    if (report.action === "fill") return this.fill(report.entry, atEnd);
    const originals = this.originalsOf(report);
    if (originals.length === 0 && !atEnd) return false;
    if (report.action === "bust") this.bust(report, originals);
    else this.correct(report, originals);
    return true;
  }

  private book(entry: MovementEntry): void {
    const isNew = this.sink.booked(entry.account, entry.id) === undefined;
    this.sink.activity(entry);
    if (isNew) this.index.add(entry);
  }

  private fill(entry: MovementEntry, atEnd: boolean): boolean {
    const generations = generationsOf(this.sink, entry.account, entry.id);
    const same = generations.find((row) => sameFill(row, entry));
    if (same !== undefined) this.sink.activity(asBooked(entry, same));
    else if (generations.every((row) => bustOf(this.sink, entry.account, row.id)))
      this.book({ ...entry, id: generationId(entry.id, generations.length) });
    else if (atEnd)
      this.sink.activity(entry); // The ledger refuses it, naming both.
    else return false;
    return true;
  }

  private originalsOf({ entry, original }: Report): BookedRow[] {
    const { account, symbol, date } = entry;
    const whole = generationsOf(this.sink, account, this.aliases.get(`${account}\n${original}`) ?? original);
    if (whole.length > 0 || original.length !== SHORT_ID) return whole;
    // The short form counts a day's trades, so it comes again on other days.
    const rows = this.index.find(account, symbol, original);
    const sameDay = rows.filter((row) => row.date === date);
    return sameDay.length > 0 || rows.length > 1 ? sameDay : rows;
  }

  private bust({ entry, original }: Report, originals: readonly BookedRow[]): void {
    const { account, line, instant } = entry;
    const busts = originals.map((row) => bustOf(this.sink, account, row.id));
    const repeated = busts.findIndex((known) => known?.instant === instant);
    const at = repeated >= 0 ? repeated : busts.includes(undefined) ? busts.indexOf(undefined) : 0;
    this.sink.activity(
      bust(line, account, originals[at]?.id ?? original, busts[at] ? busts[at].instant : instant, null),
    );
  }

  private correct({ entry, original }: Report, originals: readonly BookedRow[]): void {
    const { account } = entry;
    const target = originals.findLast((row) => row.type !== "correction") ?? originals[0];
    if (target === undefined) {
      // It takes the original's id, so that the original cannot be added on top of it by a later import.
      this.aliases.set(`${account}\n${entry.id}`, original);
      this.book({ ...entry, id: original });
      return;
    }
    if (target.type === "trade" && sameFill(target, entry)) {
      this.aliases.set(`${account}\n${entry.id}`, target.id);
      this.sink.activity(asBooked(entry, target));
      return;
    }
    // Tag 60 is when the correction was made. The trade stays where it was, unless its trade date has changed.
    const stays = entry.date === null || target.date === null || entry.date === target.date;
    const timed = stays ? { ...entry, instant: target.instant, date: target.date } : entry;
    const id = entry.id === original ? `${original}@${entry.instant}` : entry.id;
    this.book({ ...timed, id, type: "correction", ref: target.id });
  }
}
