import { futureOf } from "../../../projections/timing.ts";
import type { EntrySink } from "../../domain/entries.ts";
import { Problems, Refusal } from "../../domain/refusal.ts";
import { type Day, formatDay, tradeDateAt } from "../../domain/time.ts";
import type { ReadOptions, Source } from "../../formats/source.ts";
import type { Product } from "../../rulebook/model.ts";
import type { Rulebook } from "../../rulebook/rulebook.ts";
import { unknownProduct } from "../decide/import.ts";
import { type Statement, Statements } from "../decide/statements.ts";
import { Pace } from "../pace.ts";
import { openPositions } from "./positions.ts";
import { type Answer, compareText, type Query, Selection } from "./query.ts";
import { View } from "./view.ts";
import { some, Warnings } from "./warnings.ts";

/** With no as-of, each account is compared at the end of its statement, or now if that has no date. */
export interface ReconcileQuery extends Query, ReadOptions {
  skipUnknown?: boolean;
}

export interface Break {
  account: string;
  symbol: string;
  ledger: number;
  statement: number;
  /** The statement less the ledger: what a transfer would have to move. */
  difference: number;
}

/** A row of a native activity file. */
export interface ClosingTransfer {
  id: string;
  time: string;
  account: string;
  symbol: string;
  quantity: number;
  type: "transfer";
}

export interface ReconcileAnswer extends Answer {
  accounts: string[];
  /** Positions on which the two agree. */
  matched: number;
  breaks: Break[];
  /** Importing these would close the breaks. */
  transfers: ClosingTransfer[];
}

export async function answerReconcile(view: View, source: Source, query: ReconcileQuery): Promise<ReconcileAnswer> {
  const everything = new Selection({}, view.rulebook);
  const heldOn = tradeDateAt(view.momentIn(view.rulebook.products[0] as Product));
  const { statements, notes } = await readStatements(view.rulebook, source, { ...query, heldOn });
  const viewAt = (to: Day | null): View =>
    query.asOf === undefined && to !== null
      ? new View(view.replica, { ...view.query, knownAt: view.sequence, asOf: formatDay(to) }, view.now)
      : view;
  const views = new Map([...new Set(statements.map(({ to }) => to))].map((to) => [to, viewAt(to)]));
  const breaks: Break[] = [];
  const transfers: ClosingTransfer[] = [];
  let matched = 0;

  for (const { account: name, balances, to } of statements) {
    const then = views.get(to) as View;
    const { positions } = then.projection;
    const account = positions.account(name);
    const open = account ? openPositions(then, everything, account, positions) : [];
    const held = new Map(open.map(({ contract, lots }) => [contract.symbol, lots]));
    for (const symbol of [...new Set([...held.keys(), ...balances.keys()])].sort()) {
      const contract = then.rulebook.contract(symbol);
      const moment = then.momentIn(contract.product);
      const [ledger, statement] = [held.get(symbol) ?? 0, balances.get(symbol) ?? 0];
      if (ledger === statement) {
        if (ledger !== 0) matched++;
        continue;
      }
      const difference = statement - ledger;
      breaks.push({ account: name, symbol, ledger, statement, difference });
      if (contract.expiry <= moment) {
        const why =
          futureOf(contract).expiry <= moment ? "check the as-of" : "record its outcome or its reference price";
        notes.push(`${symbol} has expired, so no transfer can close its break in ${name}: ${why}.`);
        continue;
      }
      const time = formatDay(tradeDateAt(moment));
      const id = `reconcile ${time} ${symbol} after ${view.sequence}`;
      transfers.push({ id, time, account: name, symbol, quantity: difference, type: "transfer" });
    }
  }

  const accounts = statements.map(({ account }) => account);
  const last =
    views.get(statements.reduce<Day | null>((day, { to }) => (to !== null && to > (day ?? 0) ? to : day), null)) ??
    view;
  const warnings = new Warnings(last, new Selection({ account: accounts }, view.rulebook));
  const { positions } = last.projection;
  const named = new Set(accounts);
  const others = positions
    .accounts()
    .filter((one) => !named.has(one.name) && openPositions(last, everything, one, positions).length > 0);
  if (others.length > 0)
    notes.push(`Not in the statement, so not compared: ${some(others.map(({ name }) => name).sort())}.`);
  for (const note of notes) warnings.add(note);
  return { ...warnings.answer(), accounts, matched, breaks, transfers };
}

async function readStatements(
  rulebook: Rulebook,
  source: Source,
  options: ReconcileQuery,
): Promise<{ statements: Statement[]; notes: string[] }> {
  const gathered = new Statements();
  const problems = new Problems();
  const skipped = new Set<string>();
  const ignore = (): undefined => undefined;
  const sink: EntrySink = {
    activity: ignore,
    price: ignore,
    ownership: ignore,
    exemption: ignore,
    passOver: ignore,
    warn: ignore,
    booked: ignore,
    bookedIn: () => [],
    balance: (entry) => gathered.balance(entry),
    statement: (span) => gathered.span(span),
    problem: (problem) => problems.add({ file: source.name, ...problem }),
    unknown: (entry) => (options.skipUnknown ? skipped.add(entry.symbol) : sink.problem(unknownProduct(entry))),
  };
  const pace = new Pace();
  await source.read(rulebook, sink, { ...options, statement: true }, async () =>
    pace.isDue ? pace.pause() : undefined,
  );
  problems.refuseIfAny("bad-input", `${source.name} cannot be compared with the ledger.`);
  if (!gathered.hasBalances) {
    const remedy = "Give a Flex statement with Open Positions, or a table of account, symbol and quantity.";
    throw new Refusal("bad-input", `${source.name} has no positions to compare.`, remedy);
  }
  const notes = skipped.size > 0 ? [`Left out, as the rulebook lacks them: ${some([...skipped].sort())}.`] : [];
  return { statements: gathered.all().sort((a, b) => compareText(a.account, b.account)), notes };
}
