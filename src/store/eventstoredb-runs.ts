import type { Entry } from "./eventstoredb-records.ts";

const REMEMBERED = 4096;

/** Committed events that lie side by side in the stream, each at revision `sequence + offset`. */
export interface Run {
  first: number;
  last: number;
  offset: number;
}

/**
 * Where committed events are known to lie. Markers and unfinished batches only ever push later events further along the
 * stream, so all the events between two of equal offset have that offset too.
 */
export class Runs {
  private readonly byOffset = new Map<number, Run>();

  learn({ commits, sequence, after, revision }: Entry): void {
    if (!commits || sequence === undefined) return;
    const offset = revision - sequence;
    const known = this.byOffset.get(offset);
    // Revisions count from 0, so an offset of -1 means that nothing has been skipped since the start.
    const first = offset === -1 ? 1 : Math.min(after + 1, known?.first ?? Infinity);
    this.byOffset.delete(offset);
    this.byOffset.set(offset, { first, last: Math.max(sequence, known?.last ?? 0), offset });
    for (const oldest of this.byOffset.keys()) {
      if (this.byOffset.size <= REMEMBERED) break;
      this.byOffset.delete(oldest);
    }
  }

  isCommitted({ sequence, revision }: Entry): boolean {
    if (sequence === undefined) return false;
    const run = this.byOffset.get(revision - sequence);
    return run !== undefined && run.first <= sequence && sequence <= run.last;
  }

  /** The event's run if it is known, and otherwise the revisions between which its batch must end. */
  find(sequence: number, lastRevision: number): Run | { low: number; high: number } {
    let low = sequence - 1;
    let high = lastRevision;
    for (const run of this.byOffset.values()) {
      if (run.last < sequence) low = Math.max(low, sequence + run.offset);
      else if (run.first > sequence) high = Math.min(high, run.first + run.offset - 1);
      else return run;
    }
    return { low, high };
  }

  forget(): void {
    this.byOffset.clear();
  }
}
