import { Decimal } from "decimal.js";
import type { DecimalText, MovementEntry } from "../../domain/entries.ts";
import type { Contract } from "../../rulebook/model.ts";
import { Fields } from "../fields.ts";
import type { Reading } from "../reading.ts";
import type { ReadSummary } from "../source.ts";
import type { Text } from "../text.ts";
import { detached, readName } from "../values/names.ts";
import { Times } from "../values/times.ts";
import { Addenda, type Report } from "./addenda.ts";
import { type InstrumentFields, positiveLots, signOf, takeContract } from "./instrument.ts";
import { type Message, MessageCutter } from "./messages.ts";

/** At CME tag 55 is a group of products, and 107 the contract. Brokers put the root or the contract in 55. */
const INSTRUMENT: InstrumentFields = {
  type: "167",
  symbols: ["107", "55", "48"],
  roots: ["55", "107"],
  month: "200",
  right: "201",
  strike: ["202"],
};
const Exact = Decimal.clone({ precision: 100 });

function actionOf(fields: Fields): Report["action"] | null {
  const [transaction, status, type] = [fields.text("20"), fields.text("39"), fields.text("150")];
  if (transaction === "3" || type === "I") return null;
  if (status === "H" || type === "H" || transaction === "1") return "bust";
  if (status === "G" || type === "G" || transaction === "2") return "correct";
  return ["1", "2", "F"].includes(type || status) ? "fill" : null;
}

class LogReader {
  readonly times: Times;
  private readonly addenda: Addenda;
  /** The lines of spreads' fills for which no leg has come, by tag 527 or else the order's id. */
  private readonly spreads = new Map<string, number | null>();

  constructor(private readonly reading: Reading) {
    this.times = new Times(reading.options, "UTC");
    this.addenda = new Addenda(reading.sink);
  }

  read({ line, tags, fault, tag }: Message, wrapped = false): void {
    const { sink } = this.reading;
    if (fault !== null) sink.problem(fault.at(line, tag && `tag ${tag}`));
    else if (tags === null) sink.passOver("not-a-position");
    else if (tags[35] === "n" && !wrapped && tags[213]?.includes("8=FIX")) {
      for (const inner of new MessageCutter().cut(tags[213], true)) this.read({ ...inner, line }, true);
    } else {
      const fields = new Fields(tags, line, "tag ");
      fields.attempt(sink, () => this.message(fields));
    }
  }

  finish(): void {
    this.addenda.finish();
    const lines = [...this.spreads.values()].filter((line) => line !== null);
    if (lines.length === 0) return;
    this.reading.sink.warn(
      `The log has no legs for ${lines.length === 1 ? "the spread filled on" : `${lines.length} spread fills, the first on`} line ${lines[0]}. Only legs are positions, so import the log that has them.`,
    );
  }

  private message(fields: Fields): void {
    const { sink } = this.reading;
    const type = fields.text("35");
    if (type === "" || type === "AE" || (type === "n" && /8=FIX|TrdCaptRpt/.test(fields.text("213")))) {
      throw fields.fault(
        "35",
        "This message may hold a trade, but is not an execution report.",
        "Give execution reports (35=8), or trade capture reports as FIXML.",
      );
    }
    const action = type === "8" ? actionOf(fields) : null;
    const legs = fields.text("442");
    const isSpread =
      legs === "3" ||
      (legs !== "2" &&
        (fields.text("167") === "MLEG" || /\d-\w*[A-Z]|^\w+:/.test(fields.text("107", "55").slice(0, 80))));
    if (action === "fill" && (isSpread || legs === "2")) {
      const link = detached(fields.text("527", "37"));
      if (!isSpread || !this.spreads.has(link)) this.spreads.set(link, isSpread ? fields.line : null);
    }
    if (action === null || isSpread) sink.passOver("not-a-position");
    else this.report(fields, action);
  }

  private report(fields: Fields, action: Report["action"]): void {
    const { line } = fields;
    const account = readName(fields.text("1") || (this.reading.options.account ?? ""), "account");
    const id = readName(fields.text("17"), "ExecID");
    const { instant, day } = this.times.read(fields.text("60", "52"));
    const stated = fields.text("75") === "" ? null : this.times.readDay(fields.text("75"));
    if (stated !== null && Math.abs(stated - day) > 366) {
      throw fields.fault("75", "The trade date is more than a year from the message's time.", "Check both.");
    }
    const date = stated ?? (instant === null ? day : null);
    const original = fields.name("ExecRefID", "19") || id;
    // A bust needs only to name its trade.
    const bare = action === "bust" && fields.text("107", "55") === "";
    const contract = bare ? undefined : takeContract(fields, INSTRUMENT, account, stated ?? day, this.reading);
    if (contract === null) return;
    const unsized = action === "bust" && (fields.text("54") === "" || !fields.lots("32"));
    const lots = unsized ? 0 : signOf(fields, "54") * positiveLots(fields, "32");
    const price = contract === undefined || action === "bust" ? null : this.price(fields, contract);
    const entry: MovementEntry = {
      line,
      account,
      id,
      derivedId: false,
      instant,
      date,
      type: "trade",
      symbol: contract?.symbol ?? "",
      lots,
      price,
      venue: "globex",
      ref: null,
    };
    this.addenda.put({ action, entry, original });
  }

  /** Globex leaves out the decimal point, though a SOFR price can still have a fraction. Brokers write plain prices. */
  private price(fields: Fields, contract: Contract): DecimalText | null {
    const written = fields.decimal("31");
    const fromGlobex = fields.text("49") === "CME" || fields.text("56") === "CME";
    if (written === null || (!fromGlobex && written.includes("."))) return written;
    const scale = this.reading.rulebook.globexPriceScale(contract);
    return scale === undefined ? null : new Exact(written).times(scale).toFixed();
  }
}

export async function readFixLog(text: Text, reading: Reading): Promise<ReadSummary> {
  const reader = new LogReader(reading);
  const cutter = new MessageCutter();
  for await (const chunk of text.chunks()) {
    for (const message of cutter.cut(chunk.text, false)) reader.read(message);
    await reading.pace(chunk.share);
  }
  for (const message of cutter.cut("", true)) reader.read(message);
  reader.finish();
  return { kind: "FIX log", assumedZone: reader.times.assumedZone, ignoredColumns: [] };
}
