import type { Day } from "../../domain/time.ts";
import type { Contract } from "../../rulebook/model.ts";
import type { Fields } from "../fields.ts";
import type { Reading } from "../reading.ts";
import { type ContractParts, Contracts, namesMonth, readMonth, symbolOf } from "../values/contracts.ts";
import { detached, Words } from "../values/names.ts";

const RIGHTS = new Words({ C: "1 call", P: "0 put" });
const SIDES = new Map(Object.entries({ 1: 1, 3: 1, 2: -1, 4: -1, 5: -1, 6: -1 }));
const OPTIONS = ["OPT", "OOF", "FOP"];

/** Where FIX and FIXML keep the parts of an instrument. */
export interface InstrumentFields {
  type: string;
  /** Fields that may hold a whole symbol, and those that may hold a root, each best first. */
  symbols: string[];
  roots: string[];
  month: string;
  right: string;
  strike: string[];
}

/** 1 for a buy, -1 for a sale. */
export function signOf(fields: Fields, name: string): number {
  const sign = SIDES.get(fields.text(name));
  if (sign === undefined)
    throw fields.fault(name, "The side is neither 1, buy, nor 2, sell.", "Export the file again.");
  return sign;
}

export function positiveLots(fields: Fields, name: string): number {
  const lots = fields.lots(name);
  if (lots === null || lots <= 0)
    throw fields.fault(name, "The quantity is missing, zero or negative.", "Export the file again.");
  return lots;
}

/** Null once the row has been accounted for as another product, or as one that the rulebook lacks. */
export function takeContract(
  fields: Fields,
  names: InstrumentFields,
  account: string,
  day: Day,
  { rulebook, sink }: Reading,
): Contract | null {
  const type = fields.text(names.type).toUpperCase();
  if (/^(?:CS|PS|ETF|MF|WAR|CASH|FOR|FX\w+|T(?:BOND|NOTE|BILL)|CORP|CB|MUNI|BOND|REPO|IRS|CDS|FWD)$/.test(type)) {
    sink.passOver("other-product");
    return null;
  }
  const whole = names.symbols.map((name) => fields.text(name)).find(namesMonth);
  const strike = type === "FUT" ? null : fields.decimal(...names.strike);
  const parts: ContractParts = {
    symbol: whole ?? fields.text(...names.roots),
    month: readMonth(fields.text(names.month).slice(0, 6)) ?? "",
    right: type === "FUT" ? null : (RIGHTS.find(fields.text(names.right)) ?? null),
    strike: strike === "0" ? null : strike,
  };
  fields.text(...(whole === undefined ? names.roots : names.symbols));
  const contract = Contracts.of(rulebook).assemble(parts, day);
  if (contract === null) sink.unknown({ line: fields.line, account, symbol: detached(whole ?? symbolOf(parts)) });
  if (contract?.kind === "future" && OPTIONS.includes(type)) {
    throw fields.fault(names.type, "An option needs a put or call and a strike.", "Export the file again.");
  }
  return contract;
}
