import type { Call, Flags } from "../flags.ts";
import { queryOf, withLedger } from "../opening.ts";
import { exposureSheet, showExposures } from "../pages/exposures.ts";
import { findingSheet, showFindings } from "../pages/findings.ts";
import { FLAG_FIELDS, showFlags } from "../pages/flags.ts";
import { POSITION_COLUMNS, POSITION_FIELDS } from "../pages/positions.ts";
import { showVerdict } from "../pages/verdict.ts";
import { context, count, grouped } from "../pages/words.ts";
import { deliver } from "../report.ts";

export function failsOn({ failOn }: Flags, rows: readonly { status: string; near?: boolean }[]): boolean {
  return (
    failOn !== undefined &&
    rows.some(({ status, near }) => failOn.includes(status) || (near && failOn.includes("near")))
  );
}

/** A gate that can never close should say so. */
function warnOfNever({ flags, terminal }: Call, status: string, where: string): void {
  if (flags.failOn?.includes(status))
    terminal.say(`Warning: no row here is ever ${status}; \`${where}\` has those.`, "warn");
}

export async function positions(call: Call): Promise<number> {
  const query = await queryOf(call.flags);
  const answer = await withLedger(call, (ledger) => ledger.positions(query));
  const rows = answer.positions;
  return deliver(call, {
    json: answer,
    csv: { columns: POSITION_FIELDS, rows },
    table(page) {
      const accounts = count(new Set(rows.map(({ account }) => account)).size, "account");
      page.text(context(answer, call.flags)).blank().table(POSITION_COLUMNS, rows).warnings(answer.warnings);
      page.verdict(
        rows.length > 0 ? `${count(rows.length, "open position")} in ${accounts}.` : "No open positions.",
        "strong",
      );
    },
  });
}

export async function exposure(call: Call): Promise<number> {
  const { flags } = call;
  const query = await queryOf(flags);
  const answer = await withLedger(call, (ledger) => ledger.exposure(query));
  warnOfNever(call, "reportable", "findings");
  return deliver(call, {
    json: answer,
    csv: exposureSheet(answer.exposures),
    table(page) {
      page.text(`${context(answer, flags)} Sizes are futures equivalents.`).blank();
      showExposures(page, answer.exposures, {
        all: Boolean(flags.all || flags.holder || flags.account || flags.status),
      });
      showVerdict(page, answer, flags);
    },
    found: failsOn(flags, answer.exposures),
  });
}

export async function findings(call: Call): Promise<number> {
  const { flags } = call;
  const query = await queryOf(flags);
  // The verdict and the exit status are of every finding that passes the filters, however few are shown.
  const whole = await withLedger(call, (ledger) => ledger.findings(query));
  const answer = flags.limit === undefined ? whole : { ...whole, findings: whole.findings.slice(0, flags.limit) };
  warnOfNever(call, "near", "exposure");
  return deliver(call, {
    json: answer,
    csv: findingSheet(answer.findings),
    table(page) {
      page.text(context(answer, flags));
      showFindings(page, answer, flags);
      const left = answer.total - answer.findings.length;
      if (left > 0) page.blank().text(`--limit left out ${grouped(left)} more.`, "quiet");
      showVerdict(page, whole, flags);
    },
    found: failsOn(flags, whole.findings),
  });
}

export async function flags(call: Call<{ flag?: string[] }>): Promise<number> {
  const query = { ...(await queryOf(call.flags)), flag: call.flags.flag };
  const answer = await withLedger(call, (ledger) => ledger.flags(query));
  const rows = answer.flags;
  return deliver(call, {
    json: answer,
    csv: { columns: FLAG_FIELDS, rows },
    table(page) {
      showFlags(page.text(context(answer, call.flags)).blank(), rows, true);
      page.warnings(answer.warnings);
      page.verdict(rows.length > 0 ? `${count(rows.length, "flag")} to look at.` : "No flags.", "strong");
    },
  });
}
