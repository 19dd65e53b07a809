import { existsSync } from "node:fs";
import type { Statement } from "better-sqlite3";
import { Refusal } from "../domain/refusal.ts";
import type { StoredEvent } from "./port.ts";
import { type Connection, connect, holdsLedger, inserter, isWritable, PAGE_SIZE, SCHEMA } from "./sqlite-file.ts";

/** What a WAL is cut back to, once a large import has passed through it. */
const WAL_BYTES = 32 << 20;

/** The connection that appends. Readers have their own, so they see only what has been committed. */
export class Writer {
  private readonly db: Connection;
  private table: { last: Statement<[], number>; insert: (page: StoredEvent[]) => void } | undefined;
  private isFounding = false;

  constructor(
    path: string,
    private readonly location: string,
  ) {
    if (existsSync(path) && !isWritable(path)) {
      throw new Refusal(
        "unavailable",
        `The ledger at ${location} is read-only to this user.`,
        "Check the permissions of the file and of its folder.",
      );
    }
    this.db = connect(path);
    try {
      if (!holdsLedger(this.db, location)) this.db.pragma(PAGE_SIZE);
      this.db.exec(`PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;
        PRAGMA journal_size_limit = ${WAL_BYTES}; PRAGMA cache_size = -2048`);
    } catch (error) {
      this.db.close();
      throw error;
    }
  }

  /** Takes the write lock, unless it is held already. */
  begin(): void {
    if (!this.db.inTransaction) this.db.exec("BEGIN IMMEDIATE");
  }

  lastSequence(): number {
    if (!this.table && !holdsLedger(this.db, this.location)) return 0;
    return this.statements().last.get() ?? 0;
  }

  insert(page: StoredEvent[]): void {
    // An empty file becomes a ledger in the same transaction as its first events.
    if (!this.table && !holdsLedger(this.db, this.location)) {
      this.db.exec(SCHEMA);
      this.isFounding = true;
    }
    this.statements().insert(page);
  }

  commit(): void {
    this.db.exec("COMMIT");
    this.isFounding = false;
  }

  /** Gives up the lock, and whatever was not committed. A connection that cannot is closed, which does the same. */
  release(): "released" | "broken" {
    if (this.isFounding) this.table = undefined;
    this.isFounding = false;
    try {
      if (this.db.inTransaction) this.db.exec("ROLLBACK");
      return "released";
    } catch {
      this.db.close();
      return "broken";
    }
  }

  close(): void {
    this.db.close();
  }

  private statements(): NonNullable<Writer["table"]> {
    this.table ??= {
      last: this.db.prepare<[], number>("SELECT max(sequence) FROM events").pluck(),
      insert: inserter(this.db),
    };
    return this.table;
  }
}
