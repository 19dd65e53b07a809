import { setImmediate as turn } from "node:timers/promises";
import { Refusal } from "../domain/refusal.ts";
import type { Head, StoredEvent } from "./port.ts";

export type Pages = AsyncIterable<StoredEvent[]>;
export type Outcome = "appended" | "conflict";

export const EMPTY: Head = Object.freeze({ sequence: 0, hash: "" });

/** The most events in a page that a store gives back. */
export const PAGE_EVENTS = 2000;

/** How long a writer waits for another. Ten million events import in minutes. */
export const LOCK_WAIT_MS = 30 * 60_000;

const SMALL_PAGE = 256;

/**
 * The pages of one append, with a turn of the event loop between them, and without the empty ones. A lone small page
 * costs no turn, since that is what every group commit is.
 */
export async function* paced(after: number, pages: Pages): AsyncGenerator<StoredEvent[]> {
  let last = after;
  let owesTurn = false;
  for await (const page of pages) {
    if (owesTurn) await turn();
    owesTurn = last === after && page.length <= SMALL_PAGE;
    for (const { sequence } of page) {
      if (sequence !== ++last) throw new Error(`Event ${sequence} was given to append where ${last} belongs.`);
    }
    if (page.length > 0) yield page;
    if (!owesTurn) await turn();
  }
}

/** Runs tasks one after another, in the order given. */
export class Queue {
  private last: Promise<unknown> = Promise.resolve();

  run<T>(task: () => Promise<T>): Promise<T> {
    const result = this.last.then(task);
    this.last = result.catch(() => {});
    return result;
  }

  async drained(): Promise<void> {
    await this.last;
  }
}

export function closedRefusal(location: string): Refusal {
  return new Refusal("unavailable", `The ledger at ${location} has been closed.`, "Open it again.");
}

export function lockedRefusal(location: string): Refusal {
  const remedy = "Let it finish, or stop it, and try again.";
  return new Refusal("unavailable", `The ledger at ${location} is locked by another writer.`, remedy);
}

export function noLedger(location: string): Refusal {
  return new Refusal(
    "not-found",
    `There is no ledger at ${location}.`,
    "Start one with `position-ledger import FILE`, or name another with --ledger.",
  );
}

export function newerFormat(location: string, found: number, known: number): Refusal {
  return new Refusal(
    "newer-format",
    `The ledger at ${location} is stored in format ${found}, and this version reads format ${known}.`,
    "Upgrade position-ledger.",
  );
}

export const RESTORE_REMEDY = "Restore it from a backup, or load an export into a new ledger with `restore`.";
