import { setImmediate as turn } from "node:timers/promises";
import { EMPTY, type Outcome, PAGE_EVENTS, type Pages, paced, Queue } from "./appending.ts";
import type { EventStore, Head, StoredEvent } from "./port.ts";
import { Watchers } from "./watchers.ts";

/** A log that lasts as long as the object does. Closing keeps the events, so that several ledgers can share one. */
export class MemoryStore implements EventStore {
  readonly location = ":memory:";
  private readonly events: StoredEvent[] = [];
  /** Events past this many belong to an append that has not finished. */
  private committed = 0;
  private readonly appends = new Queue();
  private readonly exclusives = new Queue();
  private readonly watchers = new Watchers();

  async head(): Promise<Head> {
    const last = this.events[this.committed - 1];
    return last ? { sequence: last.sequence, hash: last.hash } : EMPTY;
  }

  async *read(after: number, through: number): AsyncIterable<StoredEvent[]> {
    const end = Math.min(through, this.committed);
    for (let from = Math.max(after, 0); from < end; from += PAGE_EVENTS) {
      yield this.events.slice(from, Math.min(from + PAGE_EVENTS, end));
      if (from + PAGE_EVENTS < end) await turn();
    }
  }

  append(after: number, pages: Pages): Promise<Outcome> {
    return this.appends.run(async () => {
      if (after !== this.committed) return "conflict";
      try {
        for await (const page of paced(after, pages)) for (const event of page) this.events.push(event);
        this.committed = this.events.length;
      } finally {
        this.events.length = this.committed;
      }
      this.watchers.wake();
      return "appended";
    });
  }

  exclusively<T>(write: () => Promise<T>): Promise<T> {
    return this.exclusives.run(write);
  }

  watch(wake: () => void): () => void {
    return this.watchers.add(wake);
  }

  close(): Promise<void> {
    return this.appends.drained();
  }
}
