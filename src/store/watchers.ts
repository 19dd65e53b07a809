import { setTimeout as sleep } from "node:timers/promises";

const FIRST_PAUSE_MS = 25;
const LONGEST_PAUSE_MS = 1000;

/** Those who want to hear of appends. `listen` runs only while there are any, and returns how to stop it. */
export class Watchers {
  private readonly entries = new Set<{ wake: () => void }>();
  private stopListening: (() => void) | undefined;
  private closed = false;

  constructor(private readonly listen: () => () => void = () => () => {}) {}

  add(wake: () => void): () => void {
    if (this.closed) return () => {};
    const entry = { wake };
    this.entries.add(entry);
    this.stopListening ??= this.listen();
    return () => {
      this.entries.delete(entry);
      if (this.entries.size === 0) this.rest();
    };
  }

  /** Each runs by itself, so that one that throws cannot make a durable append look failed. */
  wake(): void {
    for (const entry of this.entries) queueMicrotask(() => this.entries.has(entry) && entry.wake());
  }

  close(): void {
    this.closed = true;
    this.entries.clear();
    this.rest();
  }

  private rest(): void {
    this.stopListening?.();
    this.stopListening = undefined;
  }
}

/**
 * Runs `listen` again whenever it ends, with back-off, until stopped. Each break also wakes the watchers: an append may
 * have gone unheard, and their next read tells them whether the store is there.
 */
export function keepListening(listen: (stop: AbortSignal) => Promise<void>, wake: () => void): () => void {
  const stopping = new AbortController();
  const { signal } = stopping;
  void (async () => {
    for (let pause = FIRST_PAUSE_MS; !signal.aborted; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
      const began = performance.now();
      await listen(signal).catch(() => {});
      if (signal.aborted) return;
      wake();
      if (performance.now() - began > LONGEST_PAUSE_MS) pause = FIRST_PAUSE_MS;
      await sleep(pause, undefined, { signal }).catch(() => {});
    }
  })();
  return () => stopping.abort();
}
