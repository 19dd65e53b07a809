import { Refusal } from "../../domain/refusal.ts";
import { storedDay } from "../../domain/time.ts";
import { encodePart17, type Part17Filing } from "../../formats/part17.ts";
import { Rulebook } from "../../rulebook/rulebook.ts";
import type { Call } from "../flags.ts";
import { queryOf, readingOf, withLedger } from "../opening.ts";
import { writeOutput } from "../output-file.ts";
import { chicago, context, count, dollars, grouped, signed } from "../pages/words.ts";
import { EXIT } from "../refusals.ts";
import { csvPieces, deliver } from "../report.ts";

export async function fees(call: Call<{ membership?: string }>): Promise<number> {
  const query = { ...(await queryOf(call.flags)), membership: call.flags.membership };
  const answer = await withLedger(call, (ledger) => ledger.fees(query));
  const { membership, total, contractsWithoutRate } = answer;
  return deliver(call, {
    json: answer,
    csv: { columns: "account product root contract kind contracts rate fee source", rows: answer.fees },
    table(page) {
      page.text(context(answer, call.flags)).blank();
      page.table(
        [
          { heading: "Account", cell: (row) => row.account },
          { heading: "Contract", cell: (row) => `${row.root} ${row.contract}s` },
          { heading: "For", cell: (row) => row.kind },
          { heading: "Contracts", figure: true, cell: (row) => grouped(row.contracts) },
          { heading: "Rate", figure: true, cell: (row) => dollars(row.rate) || { text: "no rate", tone: "quiet" } },
          { heading: "Fee", figure: true, cell: (row) => dollars(row.fee) },
        ],
        answer.fees,
      );
      page.blank();
      for (const source of new Set(answer.fees.map((row) => row.source)))
        if (source) page.text(`Source: ${source}.`, "quiet");
      const without =
        contractsWithoutRate > 0 ? `, leaving out ${count(contractsWithoutRate, "contract")} with no rate` : "";
      page.warnings(answer.warnings).verdict(`${dollars(total)} at ${membership} rates${without}.`, "strong");
    },
  });
}

export async function reconcile(call: Call): Promise<number> {
  const { output } = call.flags;
  const reading = readingOf(call);
  const query = { ...(await queryOf(call.flags)), ...reading, account: reading.account };
  const answer = await withLedger(call, (ledger) => ledger.reconcile(call.args[0] as string, query));
  const { breaks, transfers, matched, accounts } = answer;
  if (output !== undefined) {
    await writeOutput(call, csvPieces({ columns: "id time account symbol quantity type", rows: transfers }));
    if (output === "-") return breaks.length > 0 ? EXIT.found : EXIT.done;
    call.terminal.say(`Wrote ${count(transfers.length, "transfer")} to ${output}. Importing it books them.`);
  }
  return deliver(call, {
    json: answer,
    csv: { columns: "account symbol ledger statement difference", rows: breaks },
    table(page) {
      page.text(context(answer, call.flags)).blank();
      page.table(
        [
          { heading: "Account", cell: (row) => row.account },
          { heading: "Symbol", cell: (row) => row.symbol },
          { heading: "Ledger", figure: true, cell: (row) => signed(row.ledger) },
          { heading: "Statement", figure: true, cell: (row) => signed(row.statement) },
          { heading: "Difference", figure: true, cell: (row) => ({ text: signed(row.difference), tone: "bad" }) },
        ],
        breaks,
      );
      if (transfers.length > 0 && output === undefined)
        page.text("--output FILE writes the transfers that would close them.", "quiet");
      const agreed = `${count(matched, "position agrees", "positions agree")}, in ${count(accounts.length, "account")}.`;
      page.warnings(answer.warnings);
      page.verdict(
        breaks.length > 0 ? `${count(breaks.length, "break")}; ${agreed}` : `No breaks: ${agreed}`,
        breaks.length > 0 ? "bad" : "good",
      );
    },
    found: breaks.length > 0,
  });
}

export async function largeTrader(call: Call<{ date: string } & Partial<Omit<Part17Filing, "date">>>): Promise<number> {
  const { date, firm = "", exchangeCode = "", recordType, format } = call.flags;
  if (format === "part17" && !(firm && exchangeCode)) {
    throw new Refusal(
      "usage",
      "The records need --firm and --exchange-code.",
      "Give the codes that the CFTC has assigned.",
    );
  }
  const query = { ...(await queryOf(call.flags)), date };
  return withLedger(call, async (ledger) => {
    const answer = await ledger.largeTraders(query);
    const rows = answer.positions;
    if (format === "part17") {
      const rulebook = new Rulebook((await ledger.rulebook({ ...query, knownAt: answer.sequence })).rulebook);
      await call.terminal.print([
        encodePart17(rulebook, rows, { date: storedDay(answer.date), firm, exchangeCode, recordType }),
      ]);
      for (const warning of answer.warnings) call.terminal.say(`Warning: ${warning}`, "warn");
      return EXIT.done;
    }
    return deliver(call, {
      json: answer,
      csv: {
        columns: "date holder product symbol long short expiry final",
        rows: rows.map((row) => ({ date: answer.date, ...row })),
      },
      table(page) {
        page.text(context(answer, call.flags)).blank();
        page.table(
          [
            { heading: "Holder", cell: (row) => row.holder },
            { heading: "Product", spare: 2, cell: (row) => row.product },
            { heading: "Symbol", cell: (row) => row.symbol },
            { heading: "Long", figure: true, cell: (row) => grouped(row.long) },
            { heading: "Short", figure: true, cell: (row) => grouped(row.short) },
            { heading: "Expires", spare: 1, cell: (row) => chicago(row.expiry) },
            { heading: "Note", cell: (row) => (row.final ? "last report" : "") },
          ],
          rows,
        );
        const holders = count(new Set(rows.map(({ holder }) => holder)).size, "holder");
        page
          .warnings(answer.warnings)
          .verdict(`${count(rows.length, "position")} of ${holders} to report for ${answer.date}.`, "strong");
      },
    });
  });
}
