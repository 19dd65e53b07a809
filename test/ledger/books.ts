import { bytesSource, Ledger } from "../../src/index.ts";
import { bundledRulebook } from "../../src/rulebook/bundled.ts";

const HEADINGS = {
  activity: "id,time,account,symbol,quantity,type,ref,price,venue",
  prices: "date,symbol,settlement,delta,fixing",
  ownership: "owner,owned,percent,control,from,to",
  exemptions: "holder,product,check,level,from,to,reference",
  statement: "account,symbol,quantity",
};

/** A native file from rows whose trailing cells may be left out. */
function file(kind) {
  const width = HEADINGS[kind].split(",").length;
  return (...rows) => {
    const lines = rows.map((row) => row + ",".repeat(width - row.split(",").length));
    return bytesSource(`${kind}.csv`, Buffer.from(`${[HEADINGS[kind], ...lines].join("\n")}\n`));
  };
}

export const activity = file("activity");
export const prices = file("prices");
export const ownership = file("ownership");
export const exemptions = file("exemptions");
export const statement = file("statement");

export async function given(...sources) {
  const ledger = await Ledger.open(":memory:");
  await ledger.import(sources);
  return ledger;
}

/** The bundled rulebook with one product changed. */
export function rulebookWith(code, change) {
  const rulebook = JSON.parse(JSON.stringify(bundledRulebook));
  change(
    rulebook.products.find((product) => product.code === code),
    rulebook,
  );
  return rulebook;
}

/** Findings on levels, earliest first, each as `holder status level peak cause startDate..endDate`. */
export async function story(ledger, query) {
  const { findings } = await ledger.findings({ check: "spot-limit", ...query });
  return findings
    .sort((a, b) => a.start.localeCompare(b.start) || a.holder.localeCompare(b.holder))
    .map(
      (one) =>
        `${one.holder} ${one.status} ${one.level} ${one.peak} ${one.cause} ${one.startDate}..${one.endDate ?? ""}`,
    );
}

export async function held(ledger, asOf) {
  return (await ledger.positions({ asOf })).positions.map((one) => `${one.account} ${one.symbol} ${one.quantity}`);
}

/** The refusal that a write ends in, having checked that it wrote nothing. */
export async function refusalOf(ledger, write) {
  const before = ledger.head;
  const refusal = await write.then(
    () => undefined,
    (error) => error,
  );
  if (refusal?.name !== "Refusal") throw refusal ?? new Error("The write was not refused.");
  if (ledger.head.hash !== before.hash) throw new Error("A refused write changed the ledger.");
  return refusal;
}
