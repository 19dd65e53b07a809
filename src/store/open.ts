import { Refusal } from "../domain/refusal.ts";
import { MemoryStore } from "./memory.ts";
import type { EventStore } from "./port.ts";

const LOCATIONS = "Give a file path, or a URL that starts with esdb://, kurrentdb:// or postgres://.";

/**
 * Opens the log at a file path or URL, loading only the driver that it needs. Without `create`, a ledger that does not
 * exist is refused; with it, the first append makes one.
 */
export async function openStore(location: string, options: { create: boolean }): Promise<EventStore> {
  const place = location.trim();
  if (place === "") throw new Refusal("usage", "The ledger's location is empty.", LOCATIONS);
  if (place === ":memory:") return new MemoryStore();

  // A URL with a slip in it must not become a file's name, password and all. One letter is a Windows drive.
  const scheme = /^["']?([a-z][a-z0-9+_-]+)(:\/|:.*:.*@|\/\/.*:.*@)/i.exec(place)?.[1]?.toLowerCase();
  if (scheme === undefined) return (await import("./sqlite.ts")).openSqlite(place, options.create);
  if (place.toLowerCase().startsWith(`${scheme}://`)) {
    if (/^postgres(ql)?$/.test(scheme)) return (await import("./postgres.ts")).openPostgres(place, options.create);
    if (/^(esdb|kurrentdb)(\+discover)?$/.test(scheme)) {
      return (await import("./eventstoredb.ts")).openEventStoreDb(place, options.create);
    }
  }
  throw new Refusal("usage", `The ledger's URL starts with "${scheme}", but not as one of ours does.`, LOCATIONS);
}
