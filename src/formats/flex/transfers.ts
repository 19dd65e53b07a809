import type { MovementEntry } from "../../domain/entries.ts";
import type { Fields } from "../fields.ts";
import type { Reading } from "../reading.ts";
import { detached } from "../values/names.ts";
import { ADD_FIELD, type FlexRows, notesOf } from "./rows.ts";

/**
 * A `Transfer` row: a position moved into or out of the account. Its quantity is signed as the change in the account,
 * so a short that comes in is negative. Null once the row has been accounted for as a product that the rulebook lacks.
 */
export function readTransfer(fields: Fields, rows: FlexRows, { sink }: Reading): MovementEntry | null {
  const { line } = fields;
  const account = rows.account(fields);
  const { instant, date, day } = rows.when(fields, "date");
  const contract = rows.contract(fields, day);
  if (contract === null) {
    sink.unknown({ line, account, symbol: detached(fields.text("symbol")) });
    return null;
  }
  const { symbol } = contract;
  const lots = fields.lots("quantity") ?? 0;
  if (lots === 0) throw fields.fault("quantity", "The quantity is missing or zero.", ADD_FIELD);
  // A cancelled transfer is listed again with the other sign, so the two rows net to nothing.
  const isCancelled = notesOf(fields).includes("Ca");
  if (lots > 0 && !isCancelled && /^out/i.test(fields.text("direction"))) {
    sink.warn(
      `Took the transfer on line ${line} as a short of ${lots} ${symbol} leaving ${account}. Check it with reconcile.`,
    );
  }
  const transaction = fields.name("id", "transactionID");
  const id = transaction === "" ? "" : `transfer ${transaction} ${symbol} ${lots > 0 ? "+" : "-"}`;
  return {
    line,
    account,
    id,
    derivedId: id === "",
    instant,
    date,
    type: "transfer",
    symbol,
    lots,
    price: null,
    venue: "globex",
    ref: null,
  };
}
