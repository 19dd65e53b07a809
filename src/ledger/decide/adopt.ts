import type { RulebookDocument } from "../../rulebook/schema.ts";
import type { Draft } from "../log/draft.ts";
import { checkMeaning, recontracted } from "./meaning.ts";
import { type Settled, settle } from "./settle.ts";

export interface Adopted extends Settled {
  /** False if the ledger had this very rulebook already. */
  adopted: boolean;
}

/** Records a new version of the rulebook, and rebooks the computed outcomes that it changes. */
export function adopt(draft: Draft, document: RulebookDocument): Adopted {
  const before = draft.rulebook;
  if (canonical(document) === canonical(before.document)) return { adopted: false, outcomes: 0, reversed: 0 };
  draft.record({ type: "RulebookAdopted", data: { bundled: false, rulebook: document } }, null);
  if (recontracted(before, draft.rulebook).size > 0) checkMeaning(draft.journal, draft.sequence, draft.rulebook);
  return { adopted: true, ...settle(draft) };
}

/** The same text for two documents that differ only in the order of their keys. */
export function canonical(document: RulebookDocument): string {
  return JSON.stringify(document, (_, value: unknown) =>
    value && typeof value === "object" && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value,
  );
}
