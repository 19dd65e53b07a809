import type { ActivityEntry, CancelEntry, MovementEntry } from "../../domain/entries.ts";
import type { Day } from "../../domain/time.ts";
import type { ActivityType } from "../../domain/vocabulary.ts";
import { priceSize } from "../values/contracts.ts";
import { DerivedIds } from "../values/derived-ids.ts";
import { readName, Words } from "../values/names.ts";
import type { When } from "../values/times.ts";
import type { Cells } from "./cells.ts";
import { ContractCells, OTHER_ASSETS } from "./contract-cells.ts";
import { refuseIfTotal } from "./totals.ts";

const SIDE_WORDS = {
  buy: "b bot bought long l buytoopen buytoclose buytocover bto btc",
  sell: "s sld sold short sellshort selltoopen selltoclose sto stc",
};
export const SIDES = new Words(SIDE_WORDS);
/** Other systems use a column headed Type for the side, the kind of instrument or the kind of order. */
const TYPES = new Words({
  trade: "fill execution exchtrade fut future futures opt option options fop limit lmt market mkt stop",
  transfer: "opening openingposition",
  exercise: "exercised",
  assignment: "assigned assign",
  abandonment: "abandoned abandon",
  cancel: "cancelled canceled cancellation bust busted",
  correction: "corrected correct",
  buy: "bot bought",
  sell: "sld sold",
  call: "",
  put: "",
});
const TYPE_CHOICES =
  "trade, transfer, exercise, assignment, abandonment, cancel or correction; or give --map type= to ignore the column";
export const VENUES = new Words({
  globex: "cmeglobex electronic cme xcme",
  block: "blocktrade",
  floor: "pit openoutcry",
  efp: "",
  efr: "",
});
const YEAR_DAYS = 366;

export class ActivityRows {
  private readonly contracts: ContractCells;
  private derived: DerivedIds | null = null;

  constructor(
    private readonly cells: Cells,
    private readonly requireIds: boolean,
  ) {
    this.contracts = new ContractCells(cells);
  }

  read(): void {
    const { cells } = this;
    const { columns } = cells;
    const id = this.id();
    const account = cells.account();
    if (id === "" && cells.text(columns.side) === "") refuseIfTotal(account);
    const typeText = cells.text(columns.type);
    if (typeText !== "" && TYPES.find(typeText) === undefined && OTHER_ASSETS.find(typeText)) {
      cells.reading.sink.passOver("other-product");
      return;
    }
    const word = cells.word(columns.type, TYPES, TYPE_CHOICES) ?? "trade";
    const when = cells.when();
    const date = when === null ? null : this.tradeDate(when);
    const entry =
      word === "cancel" ? this.cancel(id, account, when, date) : this.movement(id, account, when, date, word);
    if (entry !== null) this.put(entry);
  }

  private put(entry: ActivityEntry): void {
    if (entry.derivedId) {
      this.derived ??= new DerivedIds();
      entry.id = this.derived.next(entry);
    }
    this.cells.reading.sink.activity(entry);
  }

  private id(): string {
    const { cells } = this;
    const text = cells.text(cells.columns.id);
    if (text === "" && this.requireIds) {
      throw cells.fault(cells.columns.id, "The id is missing.", "Give each row an id, so that a retry is safe.");
    }
    if (text.charCodeAt(0) > 57) refuseIfTotal(text);
    return text === "" ? "" : readName(text, "id");
  }

  private tradeDate(when: When): Day | null {
    const { cells } = this;
    const { trade_date, time, date } = cells.columns;
    // A trade date that is the row's only time has been read already.
    const alone = cells.text(trade_date) === "" || (cells.text(time) === "" && cells.text(date) === "");
    const stated = alone ? null : cells.day(trade_date);
    if (stated === null) return when.instant === null ? when.day : null;
    if (Math.abs(stated - when.day) <= YEAR_DAYS) return stated;
    throw cells.fault(trade_date, "The trade date is more than a year from the row's time.", "Check both.");
  }

  private ref(type: ActivityType): string {
    const text = this.cells.text(this.cells.columns.ref);
    if (text !== "") return readName(text, "ref");
    throw this.cells.fault(
      this.cells.columns.ref,
      `A ${type} needs a ref.`,
      "Put the id of the trade in the ref column.",
    );
  }

  private cancel(id: string, account: string, when: When | null, date: Day | null): CancelEntry {
    const { line } = this.cells.row;
    const instant = when?.instant ?? null;
    return { line, account, id, derivedId: id === "", instant, date, type: "cancel", ref: this.ref("cancel") };
  }

  private movement(
    id: string,
    account: string,
    when: When | null,
    date: Day | null,
    word: MovementEntry["type"] | "buy" | "sell" | "call" | "put",
  ): MovementEntry | null {
    const { cells } = this;
    const { columns } = cells;
    if (when === null) {
      const column = [columns.time, columns.date, columns.trade_date].find((at) => at >= 0) ?? -1;
      throw cells.fault(column, "The time is missing.", "Give a time, or a date alone.");
    }
    const contract = this.contracts.take(
      date ?? when.day,
      account,
      word === "call" ? "C" : word === "put" ? "P" : null,
    );
    if (contract === null) return null;
    const type = word === "buy" || word === "sell" || word === "call" || word === "put" ? "trade" : word;
    const lots = this.lots(type, word === "buy" || word === "sell" ? word : null);
    const price = cells.decimal(columns.price, priceSize(cells.reading.rulebook, contract));
    const venue = cells.word(columns.venue, VENUES, "globex, block, floor, efp or efr") ?? "globex";
    const ref = type === "correction" ? this.ref(type) : null;
    const { instant } = when;
    if (instant !== null && date === when.day && columns.date < 0 && cells.text(columns.time).length < 13) {
      if (contract.product.calendar.tradeDateOf(instant) > contract.product.calendar.rollForward(date)) {
        cells.reading.sink.warn(
          "Some times of day fall after the close of their trade date. If they are from the evening before, give each its calendar date.",
        );
      }
    }
    const { line } = cells.row;
    return {
      line,
      account,
      id,
      derivedId: id === "",
      instant,
      date,
      type,
      symbol: contract.symbol,
      lots,
      price,
      venue,
      ref,
    };
  }

  private lots(type: MovementEntry["type"], sideByType: "buy" | "sell" | null): number {
    const { cells } = this;
    const { quantity } = cells.columns;
    const side = cells.word(cells.columns.side, SIDES, "buy or sell") ?? sideByType;
    if (sideByType !== null && side !== sideByType) {
      throw cells.fault(cells.columns.side, "The side contradicts the type.", "Mend one of them.");
    }
    const lots = cells.lots(quantity);
    if (lots === null) throw cells.fault(quantity, "The quantity is missing.", "Give a whole number of lots.");
    if (lots === 0) throw cells.fault(quantity, "The quantity is zero.", "Give the lots, or remove the row.");
    if (type !== "trade" && type !== "transfer" && type !== "correction") return Math.abs(lots);
    if (side === "buy" && lots < 0) {
      throw cells.fault(quantity, "The side is buy, and the quantity is negative.", "Mend the side or the sign.");
    }
    if (side === "sell" && cells.text(quantity).charCodeAt(0) === 43) {
      throw cells.fault(quantity, "The side is sell, and the quantity has a plus sign.", "Mend the side or the sign.");
    }
    return side === "sell" ? -Math.abs(lots) : lots;
  }
}
