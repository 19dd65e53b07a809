import type { Day } from "../../domain/time.ts";
import { priceSize } from "../values/contracts.ts";
import { detached, Words } from "../values/names.ts";
import { readDecimal } from "../values/numbers.ts";
import { SIDES } from "./activity.ts";
import type { Cells } from "./cells.ts";
import type { ContractCells } from "./contract-cells.ts";
import { refuseIfTotal } from "./totals.ts";

const ANSWERS = new Words({ yes: "y true t 1", no: "n false f 0" });
const CHECKS = new Words({
  "spot-limit": "spot spotmonthlimit",
  "single-month-limit": "",
  "single-month-accountability": "",
  "all-month-limit": "allmonthslimit",
  "all-month-accountability": "allmonthsaccountability",
});
const LONGEST_REFERENCE = 1000;

export function readPrice(cells: Cells, contracts: ContractCells): void {
  const { columns } = cells;
  const dated = [columns.date, columns.trade_date, columns.time].find((column) => column >= 0) ?? -1;
  const date = cells.day(dated);
  if (date === null) throw cells.fault(dated, "The date is missing.", "Fill it in.");
  const contract = contracts.take(date, null);
  if (contract === null) return;
  const size = priceSize(cells.reading.rulebook, contract);
  cells.reading.sink.price({
    line: cells.row.line,
    date,
    symbol: contract.symbol,
    settlement: cells.decimal(columns.settlement, size),
    delta: cells.decimal(columns.delta, "small"),
    fixing: cells.decimal(columns.fixing, size),
  });
}

function readSpan(cells: Cells): { from: Day | null; to: Day | null } {
  const [from, to] = [cells.day(cells.columns.from), cells.day(cells.columns.to)];
  if (from === null || to === null || from <= to) return { from, to };
  throw cells.fault(cells.columns.to, "The last date is before the first.", "Check both dates.");
}

export function readOwnership(cells: Cells): void {
  const { columns, row } = cells;
  const [owner, owned] = [cells.name(columns.owner, "owner"), cells.name(columns.owned, "owned account")];
  const control = cells.word(columns.control, ANSWERS, "yes or no") === "yes";
  const written = cells.text(columns.percent);
  const digits = written.replace(/ ?%$/, "");
  if (digits === "" && !control) throw cells.fault(columns.percent, "The percentage is missing.", "Give 0 to 100.");
  const percent = row.numeric?.[columns.percent] ? readDecimal(digits) : cells.numbers.read(digits || "0", "small");
  if (percent.startsWith("-") || Number(percent) > 100 || percent.startsWith("100.")) {
    throw cells.fault(columns.percent, "The percentage is not from 0 to 100.", "Write 25 for a quarter.");
  }
  cells.reading.sink.ownership({ line: row.line, owner, owned, percent, control, ...readSpan(cells) });
}

export function readExemption(cells: Cells): void {
  const { columns, reading } = cells;
  const holder = cells.name(columns.holder, "holder");
  const code = cells.name(columns.product, "product");
  const product = reading.rulebook.product(code.replace(/^\//, "").toUpperCase())?.code;
  if (product === undefined) {
    throw cells.fault(
      columns.product,
      "The rulebook has no such product.",
      "Give a product's code, such as BTC or 6E.",
    );
  }
  const choices =
    "spot-limit, single-month-limit, all-month-limit, single-month-accountability or all-month-accountability";
  const check = cells.word(columns.check, CHECKS, choices) ?? "spot-limit";
  const level = cells.lots(columns.level);
  if (level === null || level < 0) {
    throw cells.fault(
      columns.level,
      "The level is missing or negative.",
      "Give a whole number of futures equivalents.",
    );
  }
  const reference = detached(cells.text(columns.reference).replace(/\s+/g, " "));
  if (reference.length > LONGEST_REFERENCE || /\p{Cc}/u.test(reference)) {
    const message = `The reference is longer than ${LONGEST_REFERENCE} characters, or holds a control character.`;
    throw cells.fault(columns.reference, message, "Shorten it, or type it again.");
  }
  reading.sink.exemption({ line: cells.row.line, holder, product, check, level, ...readSpan(cells), reference });
}

function heldLots(cells: Cells): number {
  const { quantity, position, long, short, side } = cells.columns;
  const net = quantity >= 0 ? quantity : position;
  if (net < 0) {
    const [longs, shorts] = [cells.lots(long), cells.lots(short)];
    if (longs !== null || shorts !== null) return (longs ?? 0) - Math.abs(shorts ?? 0);
  }
  const lots = cells.lots(net);
  if (lots === null) throw cells.fault(Math.max(net, long), "The quantity is missing.", "Give the lots held.");
  const held = cells.word(side, SIDES, "long or short");
  if (held === "buy" && lots < 0) throw cells.fault(net, "A long position is negative.", "Mend the side or the sign.");
  return held === "sell" ? 0 - Math.abs(lots) : lots;
}

export function readBalance(cells: Cells, contracts: ContractCells, dates: Map<string, Day | null>): void {
  const { columns } = cells;
  const { sink } = cells.reading;
  refuseIfTotal(cells.text(columns.account));
  refuseIfTotal(cells.text(columns.symbol).replace(/^.*\s(?=total)/i, ""));
  const account = cells.account();
  const to = cells.day(columns.date);
  if (dates.has(account) && dates.get(account) !== to) {
    throw cells.fault(
      columns.date,
      `The positions of ${account} are of more than one date.`,
      "Give one day's statement.",
    );
  }
  dates.set(account, to);
  const contract = contracts.take(to ?? cells.reading.options.heldOn ?? null, account);
  if (contract !== null)
    sink.balance({ line: cells.row.line, account, symbol: contract.symbol, lots: heldLots(cells) });
}
