import { hash } from "node:crypto";
import type { ActivityEntry } from "../../domain/entries.ts";

const SLOT = 3;

/**
 * Ids for rows that have none: a digest of what the row means, so that every saved form of a file gives the same, and
 * its count among equal rows. Ledgers hold these ids, so the recipe can never change.
 */
export class DerivedIds {
  /** An open hash table of 64 bits of digest and a count. A Map of ten million texts would take a gigabyte. */
  private slots = new Uint32Array(SLOT * 16);
  private used = 0;

  next(entry: ActivityEntry): string {
    const movement = entry.type === "cancel" ? [] : [entry.symbol, entry.lots, entry.price, entry.venue];
    const meaning = [entry.account, entry.type, entry.instant, entry.date, entry.ref, ...movement];
    const digest = hash("sha256", meaning.join("\n"), "hex");
    const [high, low] = [Number.parseInt(digest.slice(0, 8), 16), Number.parseInt(digest.slice(8, 16), 16)];
    return `row-${digest.slice(0, 20)}-${this.add(high, low, 1)}`;
  }

  private add(high: number, low: number, count: number): number {
    if (this.used * SLOT > this.slots.length * 0.75) this.grow();
    const { slots } = this;
    let at = (low % (slots.length / SLOT)) * SLOT;
    while (slots[at + 2] !== 0 && (slots[at] !== high || slots[at + 1] !== low)) at = (at + SLOT) % slots.length;
    const total = (slots[at + 2] as number) + count;
    if (total === count) this.used++;
    slots[at] = high;
    slots[at + 1] = low;
    slots[at + 2] = total;
    return total;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Uint32Array(old.length * 2);
    this.used = 0;
    for (let at = 0; at < old.length; at += SLOT) {
      if (old[at + 2] !== 0) this.add(old[at] as number, old[at + 1] as number, old[at + 2] as number);
    }
  }
}
