import { type EventStore, type Head, Refusal, type StoredEvent } from "../../src/index.ts";

export const FAILURES = [
  "refused append",
  "broken append",
  "lost reply",
  "conflict",
  "failed head",
  "failed read",
] as const;
export type Failure = (typeof FAILURES)[number];

const outage = () => new Refusal("unavailable", "The simulator cut the store off.", "Try again.");

/** A real store that fails once in the way that it is told to. */
export class FailingStore implements EventStore {
  /** Cleared when it has struck. */
  failure: Failure | undefined;

  constructor(private readonly store: EventStore) {}

  get location(): string {
    return this.store.location;
  }

  async head(): Promise<Head> {
    if (this.strikes("failed head")) throw outage();
    return this.store.head();
  }

  /** A failed read gets half-way, which is often into the middle of a write. */
  async *read(after: number, through: number): AsyncIterable<StoredEvent[]> {
    const fails = this.strikes("failed read");
    yield* this.store.read(after, fails ? Math.floor((after + through) / 2) : through);
    if (fails) throw outage();
  }

  async append(after: number, pages: AsyncIterable<StoredEvent[]>): Promise<"appended" | "conflict"> {
    if (this.strikes("refused append")) throw outage();
    if (this.strikes("conflict")) return "conflict";
    const outcome = await this.store.append(after, this.strikes("broken append") ? brokenOff(pages) : pages);
    if (outcome === "appended" && this.strikes("lost reply")) throw outage();
    return outcome;
  }

  exclusively<T>(write: () => Promise<T>): Promise<T> {
    return this.store.exclusively(write);
  }

  watch(wake: () => void): () => void {
    return this.store.watch(wake);
  }

  close(): Promise<void> {
    return this.store.close();
  }

  private strikes(failure: Failure): boolean {
    if (this.failure !== failure) return false;
    this.failure = undefined;
    return true;
  }
}

async function* brokenOff(pages: AsyncIterable<StoredEvent[]>): AsyncGenerator<StoredEvent[]> {
  for await (const page of pages) {
    yield page.slice(0, Math.ceil(page.length / 2));
    throw outage();
  }
}
