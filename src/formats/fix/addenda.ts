import type { BookedRow, EntrySink, MovementEntry } from "../../domain/entries.ts";
import { formatDay } from "../../domain/time.ts";
import { asBooked, BookedIndex, bust, bustOf, generationId, generationsOf, sameFill, standInId } from "../rebooking.ts";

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
  /** Which of the log's busts took each row, so that two busts of twin fills take one each. */
  private readonly busts = new Map<string, string>();
  /** The ids under which corrections that had no original were booked. */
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
    const busts = others
      .filter(({ action }) => action === "bust")
      .filter((report) => !this.refuseIfRebooked(report) && !this.apply(report, false));
    for (const report of [...others.filter(({ action }) => action === "fill"), ...busts]) this.apply(report, true);
  }

  /** A fill of another size that comes after the bust of its id is the rebooking, and the busted one is missing. */
  private refuseIfRebooked(report: Report): boolean {
    const { account, symbol, lots, line } = report.entry;
    const originals = this.originalsOf(report);
    const sized = (row: BookedRow): boolean => Math.abs(row.lots) === Math.abs(lots);
    if (lots === 0 || originals.length === 0 || originals.some((row) => sized(row) || row.id.endsWith(standInId(""))))
      return false;
    if (this.sink.bookedIn(account, symbol).some((row) => row.type === "correction" && sized(row))) return false;
    const message = `This busts ${Math.abs(lots)} lots of fill ${report.original}, which has only a later fill of another size.`;
    this.sink.problem({ line, message, remedy: "Import the log that holds the busted fill before this one." });
    return true;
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
    const isOutdated = (name: string): boolean =>
      this.sink.booked(entry.account, standInFor(entry, name)) !== undefined;
    if (same !== undefined && this.busts.has(`${entry.account}\n${same.id}`)) {
      this.sink.warn(
        `Fill ${entry.id} of ${entry.account} comes again after its bust, and is taken as a resend. If it is a rebooking, book it under a new id.`,
      );
    }
    if (same !== undefined) this.sink.activity(asBooked(entry, same));
    else if (isOutdated(entry.id) || isOutdated(entry.id.slice(-SHORT_ID))) this.sink.passOver("not-a-position");
    else if (generations.every((row) => bustOf(this.sink, entry.account, row.id)))
      this.book({ ...entry, id: generationId(entry.id, generations.length) });
    else if (atEnd)
      this.sink.activity(entry); // The ledger refuses it, naming both.
    else return false;
    return true;
  }

  private originalsOf(report: Report): BookedRow[] {
    const { entry, original } = report;
    const { account, symbol, date } = entry;
    const whole = generationsOf(this.sink, account, this.aliases.get(`${account}\n${original}`) ?? original);
    if (whole.length > 0) return whole;
    const standIn = this.sink.booked(account, standInFor(entry, original));
    if (standIn !== undefined) return [standIn];
    if (original.length !== SHORT_ID) return [];
    // The short form counts a session's matches in one contract, and all the fills of a match share it.
    const rows = this.index.find(account, symbol, original).filter((row) => row.lots * entry.lots >= 0);
    const sameDay = rows.filter((row) => row.date === date);
    const candidates = sameDay.length > 0 ? sameDay : rows.filter((row) => row.lots === entry.lots);
    const sized = candidates.filter((row) => row.lots === entry.lots);
    const chosen = sized.length > 0 ? sized : candidates;
    return chosen.length === 1 || (report.action === "bust" && sized.length > 0 && sameDay.length > 0) ? chosen : [];
  }

  private bust({ entry, original }: Report, originals: readonly BookedRow[]): void {
    const { account, line, instant } = entry;
    const own = `${entry.id}\n${instant}`;
    const free = originals.filter((row) => (this.busts.get(`${account}\n${row.id}`) ?? own) === own);
    const busts = free.map((row) => bustOf(this.sink, account, row.id));
    const repeated = busts.findIndex((known) => known?.instant === instant);
    const ref = (free[repeated] ?? free[busts.indexOf(undefined)] ?? originals[0])?.id ?? original;
    const known = bustOf(this.sink, account, ref);
    if (!this.busts.has(`${account}\n${ref}`)) this.busts.set(`${account}\n${ref}`, own);
    this.sink.activity(bust(line, account, ref, known === undefined ? instant : known.instant, null));
  }

  private correct({ entry, original }: Report, originals: readonly BookedRow[]): void {
    const { account } = entry;
    const standIn = standInFor(entry, original);
    const target = originals.findLast((row) => row.type !== "correction") ?? originals[0];
    if (target === undefined || (target.id === standIn && sameFill(target, entry))) {
      this.aliases.set(`${account}\n${entry.id}`, standIn);
      this.book({ ...entry, id: standIn });
      return;
    }
    // Tag 60 is when the correction was made. The trade stays where it was, unless its trade date has changed.
    const stays = entry.date === null || target.date === null || entry.date === target.date;
    const timed = stays ? { ...entry, instant: target.instant, date: target.date } : entry;
    const id = entry.id === original ? `${original}@${entry.instant}` : entry.id;
    this.book({ ...timed, id, type: "correction", ref: target.id });
  }
}

function standInFor({ symbol, date }: MovementEntry, original: string): string {
  return standInId(/^TN\d{7}$/.test(original) && date !== null ? `${formatDay(date)}/${symbol}/${original}` : original);
}
