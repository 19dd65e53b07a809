import type { BalanceEntry } from "../../domain/entries.ts";
import type { Day } from "../../domain/time.ts";
import { Fields } from "../fields.ts";
import type { Reading } from "../reading.ts";
import { append, asBooked, sameFill, standInId } from "../rebooking.ts";
import type { ReadSummary } from "../source.ts";
import type { Text } from "../text.ts";
import { DerivedIds } from "../values/derived-ids.ts";
import { detached, Words } from "../values/names.ts";
import { orderShownBy, Times } from "../values/times.ts";
import { type Attributes, walkXml } from "../xml.ts";
import { Amendments, lackOfCancelledTrades } from "./amendments.ts";
import { BookTrades, type Notice } from "./book-trades.ts";
import { ADD_FIELD, actionOf, type Execution, FlexRows, isOurKind, originalOf } from "./rows.ts";
import { readTransfer } from "./transfers.ts";

const EXECUTIONS = new Set(["Trade", "TradeConfirm", "TradeConfirmation"]);
const SUMMARIES = new Set(["Order", "SymbolSummary", "AssetSummary", "Lot", "WashSale"]);
const TRANSFERS = new Set(["Transfer", "TradeTransfer"]);
const NOTICES = new Words({
  exercise: "",
  assignment: "",
  abandonment: "expiration expire expired",
  cash: "cashsettlement",
});

/** What one `FlexStatement` has shown so far, of what can be settled only at its end. */
class Statement {
  readonly bookTrades = new Map<string, Execution[]>();
  readonly notices: Notice[] = [];
  readonly derivedIds = new Map<string, DerivedIds>();
  readonly transferIds = new DerivedIds();
  readonly accounts = new Set<string>();
  readonly lots: BalanceEntry[] = [];
  listsPositions = false;
  hasSummedPositions = false;
  hasExecutions = false;
  /** The line of an order or a summary in a future or its option. */
  summaryLine: number | null = null;
  from: Day | null = null;
  to: Day | null = null;
}

class FlexReader {
  private statement = new Statement();
  private statements = 0;
  private readonly rows: FlexRows;
  private readonly amended: Execution[] = [];

  constructor(
    private readonly reading: Reading,
    times: Times,
    /** The symbols, as written, and the ids that some cancel or correction of the file names. */
    private readonly contested: ReadonlySet<string>,
  ) {
    this.rows = new FlexRows(reading, times);
  }

  open(name: string, attributes: Attributes, line: number): void {
    const fields = new Fields(attributes, line);
    fields.attempt(this.reading.sink, () => this.read(name, fields));
  }

  close(name: string): void {
    if (name === "FlexStatement") this.closeStatement();
  }

  finish(): void {
    this.closeStatement();
    const { sink, options } = this.reading;
    const settle = (): void => new Amendments(sink, options.deriveOpening ?? false).settle(this.amended);
    const lacking = (): number => lackOfCancelledTrades(sink, this.amended);
    // An opening is derived as its file ends, and needs every row of it by then.
    if (sink.defer && !options.deriveOpening && lacking() > 0) sink.defer(settle, lacking);
    else settle();
  }

  private read(name: string, fields: Fields): void {
    const { statement } = this;
    const { sink } = this.reading;
    if (name === "FlexStatement") {
      this.rows.statementAccount = fields.name("account", "accountId");
      if (this.rows.statementAccount !== "") statement.accounts.add(this.rows.statementAccount);
      statement.from = this.rows.day(fields, "fromDate");
      statement.to = this.rows.day(fields, "toDate");
    }
    if (name === "OpenPositions") statement.listsPositions = true;
    // The element that holds the OptionEAE rows has the same name as they have.
    const isNotice = name === "OptionEAE" && fields.text("symbol", "transactionType", "quantity") !== "";
    if (!isNotice && name !== "OpenPosition" && !EXECUTIONS.has(name) && !SUMMARIES.has(name) && !TRANSFERS.has(name))
      return;

    const detail = fields.text("levelOfDetail").toUpperCase();
    const isExecution = EXECUTIONS.has(name) && ["", "EXECUTION", "EXECUTIONS"].includes(detail);
    statement.hasExecutions ||= isExecution;
    if (!isOurKind(fields)) sink.passOver("other-product");
    else if (isExecution) this.execution(name, fields);
    else if (name === "OpenPosition") this.position(fields, detail);
    else if (name === "Transfer" && fields.text("symbol") !== "") this.transfer(fields, detail);
    else {
      if (isNotice) this.notice(fields);
      else if (!TRANSFERS.has(name)) statement.summaryLine ??= fields.line;
      else if (fields.text("symbol") !== "") {
        sink.warn(
          `The transfer of ${fields.text("symbol").slice(0, 80)} on line ${fields.line} is not booked. Unless it is among the trades, record it as a transfer row.`,
        );
      }
      sink.passOver("not-a-position");
    }
  }

  private execution(name: string, fields: Fields): void {
    const row = this.rows.execution(fields, `${this.statements} ${name}`);
    if (row === null) return;
    this.statement.accounts.add(row.entry.account);
    // Only the balances are wanted, and with no ledger behind the sink a cancel could not find its trade.
    if (this.reading.options.statement) this.reading.sink.passOver("not-a-position");
    else if (row.booked && row.action !== "cancel") append(this.statement.bookTrades, name, row);
    else this.submit(row, this.contested.has(fields.text("symbol")));
  }

  private transfer(fields: Fields, detail: string): void {
    const { sink, options } = this.reading;
    if (detail === "LOT" || options.statement) {
      sink.passOver("not-a-position");
      return;
    }
    const entry = readTransfer(fields, this.rows, this.reading);
    if (entry === null) return;
    if (entry.derivedId) entry.id = this.statement.transferIds.next(entry);
    this.statement.accounts.add(entry.account);
    const known = sink.booked(entry.account, entry.id);
    sink.activity(known !== undefined && sameFill(known, entry) ? asBooked(entry, known) : entry);
  }

  private submit(row: Execution, contested: boolean): void {
    const { entry } = row;
    const { sink } = this.reading;
    if (entry.derivedId && row.action !== "cancel") {
      const ids = this.statement.derivedIds.get(row.section) ?? new DerivedIds();
      this.statement.derivedIds.set(row.section, ids);
      entry.id = ids.next(entry);
    }
    if (row.action === "fill" && sink.booked(entry.account, standInId(entry.id)) !== undefined) {
      sink.passOver("not-a-position");
      return;
    }
    const waits =
      contested || row.action !== "fill" || this.contested.has(entry.id) || this.contested.has(row.transaction);
    const known = waits ? undefined : sink.booked(entry.account, entry.id);
    const isRepeat =
      known?.cancelled === false &&
      known.instant === entry.instant &&
      known.date === entry.date &&
      known.lots === entry.lots &&
      known.symbol === entry.symbol &&
      known.price === Number(entry.price);
    if (waits || (known !== undefined && !isRepeat)) this.amended.push(row);
    else sink.activity(entry);
  }

  private notice(fields: Fields): void {
    const outcome = NOTICES.find(fields.text("transactionType"));
    if (outcome === undefined) return;
    const day = this.rows.day(fields, "date");
    const contract = this.rows.contract(fields, day ?? this.statement.to);
    if (contract?.kind !== "option") return;
    const lots = Math.abs(fields.lots("quantity") ?? 0);
    this.statement.notices.push({ account: this.rows.account(fields), symbol: contract.symbol, day, lots, outcome });
  }

  private position(fields: Fields, detail: string): void {
    const { statement } = this;
    const { sink } = this.reading;
    const { line } = fields;
    const account = this.rows.account(fields);
    statement.accounts.add(account);
    statement.hasSummedPositions ||= detail !== "LOT";
    const contract = this.rows.contract(fields, this.rows.day(fields, "reportDate") ?? statement.to);
    if (contract === null) {
      sink.unknown({ line, account, symbol: detached(fields.text("symbol")) });
      return;
    }
    const held = fields.lots("position", "quantity");
    if (held === null) throw fields.fault("position", "The quantity is missing.", ADD_FIELD);
    const balance = {
      line,
      account,
      symbol: contract.symbol,
      lots: /^short/i.test(fields.text("side")) ? -Math.abs(held) : held,
    };
    if (detail === "LOT") statement.lots.push(balance);
    else sink.balance(balance);
  }

  private closeStatement(): void {
    const { statement } = this;
    const { sink } = this.reading;
    for (const rows of statement.bookTrades.values()) {
      for (const row of new BookTrades(this.reading, statement.notices).sort(rows))
        this.submit(row, this.contested.size > 0);
    }
    const booked = new Set(
      [...statement.bookTrades.values()].flat().map(({ entry }) => `${entry.account}\n${entry.symbol}`),
    );
    for (const { account, symbol, outcome } of statement.notices) {
      if (outcome === "cash" || booked.has(`${account}\n${symbol}`)) continue;
      sink.warn(
        `The ${outcome} of ${symbol} in ${account} has no Trade row, so it is not booked. Add Trades to the Flex query.`,
      );
    }
    for (const lot of statement.lots) {
      if (statement.hasSummedPositions) sink.passOver("not-a-position");
      else sink.balance(lot);
    }
    // Without the section, the lack of a balance would pass for a flat account.
    for (const account of statement.listsPositions ? statement.accounts : []) {
      sink.statement({ account, from: statement.from, to: statement.to });
    }
    if (statement.summaryLine !== null && !statement.hasExecutions) {
      sink.problem({
        line: statement.summaryLine,
        message: "The statement has orders or summaries, but no executions.",
        remedy: "Choose Execution among the options of the Flex query's Trades section.",
      });
    }
    this.statement = new Statement();
    this.statements++;
  }
}

/** Whether the text has any sign of a cancel, a correction or a date with slashes. Searching is far quicker than parsing. */
async function needsSurvey(text: Text, { pace }: Reading): Promise<boolean> {
  let tail = "";
  for await (const chunk of text.chunks()) {
    if (/\bC[ao]\b|[Cc]ancel|[Cc]orrect|\d\/\d\d?\/\d/.test(tail + chunk.text)) return true;
    tail = chunk.text.slice(-10);
    await pace(0);
  }
  return false;
}

/** A first pass finds the order of day and month, and which rows must wait for a cancel that comes after them. */
async function survey(text: Text, times: Times, { pace }: Reading): Promise<Set<string>> {
  const contested = new Set<string>();
  const open = (name: string, attributes: Attributes, line: number): void => {
    const fields = new Fields(attributes, line);
    for (const date of [
      "tradeDate",
      "dateTime",
      "reportDate",
      "expiry",
      "date",
      "fromDate",
      "toDate",
      "whenGenerated",
      "settleDateTarget",
      "settleDate",
    ]) {
      if (attributes[date]?.includes("/")) times.order ??= orderShownBy(fields.text(date));
    }
    if (!EXECUTIONS.has(name) || !isOurKind(fields) || actionOf(fields) === "fill") return;
    const named = [fields.text("symbol"), originalOf(fields, "origTradeID"), originalOf(fields, "origTransactionID")];
    for (const each of named) if (each !== "") contested.add(detached(each));
  };
  for await (const _ of walkXml(text.chunks(), { open })) await pace(0);
  return contested;
}

export async function readFlex(text: Text, reading: Reading): Promise<ReadSummary> {
  const times = new Times(reading.options, "America/New_York");
  const contested = (await needsSurvey(text, reading)) ? await survey(text, times, reading) : new Set<string>();
  const reader = new FlexReader(reading, times, contested);
  for await (const share of walkXml(text.chunks(), reader)) await reading.pace(share);
  reader.finish();
  return { kind: "Interactive Brokers Flex XML", assumedZone: times.assumedZone, ignoredColumns: [] };
}
