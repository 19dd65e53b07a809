import type { DecimalText } from "../../domain/entries.ts";
import { monthOf } from "../../domain/time.ts";
import type { Contract } from "../../rulebook/model.ts";
import { type ContractParts, Contracts, disagreements, priceSize, readMonth, symbolOf } from "../values/contracts.ts";
import { Fault } from "../values/fault.ts";
import { keyword, Words } from "../values/names.ts";
import type { Size } from "../values/numbers.ts";
import type { Cells } from "./cells.ts";

const NO_PRICE = "9999999";
/** Punctuation is dropped from words, so `1.0` is `10`. */
const RIGHTS = new Words({ C: "1 10 call", P: "0 00 put" });

/** CME's daily settlement file. It lists the whole exchange, so other products are passed over without complaint. */
export function settlementRows(cells: Cells): () => void {
  const { sink, rulebook } = cells.reading;
  const { columns } = cells;
  const words = cells.layout.headings.map(keyword);
  const [lastTraded, underlyingMonth] = [words.indexOf("lasttrddt"), words.indexOf("undlymmy")];
  const contracts = Contracts.of(rulebook);

  function price(column: number, size: Size): DecimalText | null {
    const value = cells.decimal(column, size);
    return value === NO_PRICE ? null : value;
  }

  function contractOf(): Contract | null {
    const type = cells.text(columns.asset).toUpperCase();
    const symbol = cells.text(columns.symbol) || cells.text(columns.id);
    if (!rulebook.covers(`${symbol}H24`)) return null;
    if (!["FUT", "OOF", "OPT"].includes(type)) {
      sink.warn(`Prices of ${symbol} were left out, because their SecTyp is neither a future's nor an option's.`);
      return null;
    }
    const month = readMonth(cells.text(columns.month).replace(/\D/g, "").slice(0, 6));
    if (month === null) throw new Fault("This is not a contract month.", "Download the file again.");
    const parts: ContractParts = { symbol: symbol + month, month: "", right: null, strike: null };
    if (type !== "FUT") {
      parts.right = cells.word(columns.right, RIGHTS, "1 for a call or 0 for a put");
      parts.strike = cells.decimal(columns.strike, "small");
      if (parts.right === null || parts.strike === null) {
        throw new Fault("An option needs a put or call and a strike.", "Download the file again.");
      }
    }
    try {
      return contracts.assemble(parts, null);
    } catch (fault) {
      if (!(fault instanceof Fault)) throw fault;
      // The exchange lists it, so the rulebook is what is wrong, and the other prices are still wanted.
      sink.warn(`The prices of ${symbolOf({ ...parts, right: null })} were left out. ${fault.message}`);
      return null;
    }
  }

  return () => {
    const contract = contractOf();
    if (contract === null) return sink.passOver("other-product");
    const date = cells.day(columns.date);
    if (date === null) throw new Fault("The date is missing.", "Download the file again.");
    const size = priceSize(rulebook, contract);
    const settlement = price(columns.settlement, size);
    const delta = contract.kind === "option" ? price(columns.delta, "small") : null;
    const fixed = price(columns.fixing, size);
    const fixing = fixed === "0" ? null : fixed;
    const [, year, month] = /^(\d{4})(\d\d)/.exec(cells.text(underlyingMonth)) ?? [];
    const underlying = year === undefined ? null : monthOf(Number(year), Number(month));
    for (const warning of disagreements(contract, cells.day(lastTraded), underlying)) sink.warn(warning);
    if (settlement === null && delta === null && fixing === null) return sink.passOver("not-a-position");
    return sink.price({ line: cells.row.line, date, symbol: contract.symbol, settlement, delta, fixing });
  };
}
