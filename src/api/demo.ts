import { readdirSync } from "node:fs";
import { DateTime } from "luxon";
import { Ledger } from "../ledger/ledger.ts";
import { packagePath } from "./package-root.ts";

/** The made-up examples in memory, as they stood just after the close of their last trade date. */
export async function openDemo(): Promise<Ledger> {
  let present = Date.now();
  const ledger = await Ledger.open(":memory:", { refreshOnQuery: false, present: () => present });
  const names = readdirSync(packagePath("examples")).filter((name) => name.endsWith(".csv"));
  const files = names.sort().map((name) => packagePath("examples", name));
  const { lastTradeDate } = await ledger.import(files, { by: "demo" });
  if (lastTradeDate) present = DateTime.fromISO(`${lastTradeDate}T16:30`, { zone: "America/Chicago" }).toMillis();
  return ledger;
}
