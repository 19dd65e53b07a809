import { toCsv } from "../formats/csv-out.ts";
import type { Call } from "./flags.ts";
import { Page } from "./page.ts";
import { EXIT } from "./refusals.ts";
import { safeJson, safeLines } from "./text.ts";

export interface Sheet {
  /** Fixed, so that an empty answer still has its headings. Joined by spaces. */
  columns: string;
  rows: readonly object[];
}

/** One answer in each of the three formats. */
export interface Report {
  json: object;
  csv: Sheet;
  table: (page: Page) => void;
  /** It has what the caller asked to fail on. */
  found?: boolean;
}

const ROWS_AT_ONCE = 500;

/** Writes the report in the format that was asked for, and answers with its exit status. */
export async function deliver({ flags, terminal }: Call, report: Report): Promise<number> {
  if (flags.format === "json") await terminal.print(jsonPieces(report.json));
  else if (flags.format === "csv") {
    await terminal.print(csvPieces(report.csv));
    const { warnings = [] } = report.json as { warnings?: string[] };
    for (const warning of warnings) terminal.say(`Warning: ${warning}`, "warn");
  } else {
    const page = new Page(terminal);
    report.table(page);
    await terminal.print(page.lines());
  }
  return report.found ? EXIT.found : EXIT.done;
}

function* batches<Row>(rows: readonly Row[]): Generator<readonly Row[]> {
  for (let at = 0; at < rows.length; at += ROWS_AT_ONCE) yield rows.slice(at, at + ROWS_AT_ONCE);
}

/** A field a line, and a row a line: quick to write, easy to read and to compare, and never one giant string. */
function* jsonPieces(answer: object): Generator<string> {
  let before = "{\n";
  for (const [name, value] of Object.entries(answer)) {
    if (value === undefined) continue;
    yield `${before}  "${name}": `;
    before = ",\n";
    if (!Array.isArray(value) || value.length === 0) {
      yield safeJson(value);
      continue;
    }
    let opening = "[\n    ";
    for (const rows of batches(value)) {
      yield opening + safeLines(rows.map((row) => JSON.stringify(row)).join(",\n    "));
      opening = ",\n    ";
    }
    yield "\n  ]";
  }
  yield "\n}\n";
}

export function* csvPieces({ columns, rows }: Sheet, withHeading = true): Generator<string> {
  const names = columns.split(" ");
  const heading = toCsv(names, []);
  if (withHeading) yield heading;
  for (const batch of batches(rows)) {
    yield safeLines(toCsv(names, batch as Record<string, unknown>[]).slice(heading.length));
  }
}
