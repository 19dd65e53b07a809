import type { EntrySink } from "../domain/entries.ts";
import type { Rulebook } from "../rulebook/rulebook.ts";
import type { ReadOptions } from "./source.ts";

/** What every reader is given. */
export interface Reading {
  rulebook: Rulebook;
  sink: EntrySink;
  options: ReadOptions;
  pace(share: number): Promise<void>;
}
