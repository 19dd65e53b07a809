import { Refusal } from "../../domain/refusal.ts";
import type { Call } from "../flags.ts";
import { readingOf, withLedger } from "../opening.ts";
import { showWritten } from "../pages/events.ts";
import { showImported } from "../pages/imported.ts";
import { count } from "../pages/words.ts";
import { deliver } from "../report.ts";

export async function importFiles(call: Call): Promise<number> {
  const { rulebook, dryRun } = call.flags;
  if (rulebook !== undefined) {
    throw new Refusal(
      "usage",
      "An import is read under the ledger's own rulebook.",
      `Record the other one first, with \`position-ledger rules adopt ${rulebook}\`; or try it with \`check --rulebook\`.`,
    );
  }
  const options = { ...readingOf(call), dryRun };
  const imported = await withLedger(call, (ledger) => ledger.import(call.args, options), { create: true });
  return deliver(call, {
    json: imported,
    csv: { columns: "appended duplicates skipped outcomes sequence notPositions reversed dryRun", rows: [imported] },
    table(page) {
      showImported(page, imported);
      page.warnings(imported.warnings);
      showWritten(page, imported, `Appended ${count(imported.appended, "row")}.`);
    },
  });
}
