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
