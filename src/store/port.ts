/** One event as a store keeps it. Stores never look inside `body`, and give it back character for character. */
export interface StoredEvent {
  /** From 1, with no gaps. */
  sequence: number;
  /** One line of JSON. */
  body: string;
  /** SHA-256 in hex, of the hash before it and the body. */
  hash: string;
}

/** The last event of a log. An empty log has sequence 0 and the hash "". */
export interface Head {
  sequence: number;
  hash: string;
}

/**
 * An append-only log. Failures are refusals: `unavailable` where a retry may help (no connection, a full disk),
 * `damaged` and `newer-format` where it will not. A store recovers by itself once the cause has gone.
 */
export interface EventStore {
  /** Where the log is, with no password in it. */
  readonly location: string;

  head(): Promise<Head>;

  /** The committed events with `after < sequence <= through`, in order and in pages of bounded size. */
  read(after: number, through: number): AsyncIterable<StoredEvent[]>;

  /**
   * Adds events after the one numbered `after`, all or nothing to every reader, and resolves once they are durable.
   * `conflict` means that the log had moved on and none were added. If `pages` throws, none are added either. After an
   * `unavailable` refusal they may be all there or all absent: read to find out. The pages are iterated once, and the
   * event loop gets a turn between them. One append runs at a time on a store object; reads may run beside it.
   */
  append(after: number, pages: AsyncIterable<StoredEvent[]>): Promise<"appended" | "conflict">;

  /**
   * Runs `write`, which makes at most one append, with other writers kept out where the store can do that. A write that
   * lost a race uses it, so that a long import is not starved by short ones.
   */
  exclusively<T>(write: () => Promise<T>): Promise<T>;

  /** Refuses as `damaged` if the store's own structure is, which can hide events and break no hash. It may be slow. */
  checkStructure?(): Promise<void>;

  /** Calls `wake` soon after anyone appends. A hint only: it may fire needlessly. Returns how to stop. */
  watch(wake: () => void): () => void;

  close(): Promise<void>;
}
