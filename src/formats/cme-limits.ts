import { Refusal } from "../domain/refusal.ts";
import { type Day, FIRST_DAY, formatDay, LAST_DAY, storedDay } from "../domain/time.ts";
import { type Check, LEVEL_CHECKS, type LevelCheck } from "../domain/vocabulary.ts";
import { anchorText, labelOf } from "../rulebook/describe.ts";
import { type Line, rootOf, weeksOf } from "../rulebook/lines.ts";
import type { RuledProduct } from "../rulebook/product.ts";
import { Rulebook } from "../rulebook/rulebook.ts";
import { type Dated, entryOn, MONTH_OPENING, oldestFirst, startOf } from "../rulebook/schedules.ts";
import type { LevelEntry, ProductRules, RulebookDocument, Terms } from "../rulebook/schema.ts";
import { cite, sourceOf } from "../rulebook/sources.ts";
import { parseRulebook } from "../rulebook/validate.ts";
import { levelIn, ratioIn, type SpotLimit, spotLimitIn, UnusableCell } from "./cme-limits-cells.ts";
import { type LimitsRow, readLimitsSheet } from "./cme-limits-sheet.ts";

export interface CmeChange {
  product: string;
  /** The root, for a ratio or a reportable level; null for a level of the whole product. */
  contract: string | null;
  what: Check | "ratio";
  /** A number, `none`, or for a spot limit its whole schedule in words. */
  before: string;
  after: string;
  row: number;
}

export interface UnusableRow {
  row: number;
  code: string;
  name: string;
  reason: string;
}

export interface CmeDraft {
  draft: RulebookDocument;
  /** `YYYY-MM-DD`; null if the table does not say. */
  tableDate: string | null;
  from: string;
  changes: CmeChange[];
  /** Rows that bear on our products, and of which some or all was not used. */
  unusable: UnusableRow[];
  /** How many rows are for products that the rulebook lacks. */
  otherRows: number;
  warnings: string[];
}

/** A draft with the levels and ratios of CME's table, in force from a date: by default the table's own. */
export async function draftFromCme(
  document: RulebookDocument,
  workbookPath: string,
  options: { from?: Day | undefined } = {},
): Promise<CmeDraft> {
  const warnings: string[] = [];
  const { date: tableDate, rows } = await readLimitsSheet(workbookPath, (message) => warnings.push(message));
  const from = options.from ?? (tableDate === null ? null : storedDay(tableDate));
  if (from === null)
    throw new Refusal("usage", `${workbookPath} does not say when it was last updated.`, "Give --from.");
  if (from < FIRST_DAY || from > LAST_DAY) {
    throw new Refusal("usage", `${formatDay(from)} is outside 2010 to 2060.`, "Give --from a date within them.");
  }
  const result: CmeDraft = {
    draft: JSON.parse(JSON.stringify(document)),
    tableDate,
    from: formatDay(from),
    changes: [],
    unusable: [],
    otherRows: rows.length,
    warnings,
  };
  const rulebook = new Rulebook(document);
  for (const [index, product] of rulebook.products.entries()) {
    new ProductDraft(result, rulebook.ruled(product), result.draft.products[index] as ProductRules).read(rows);
  }
  result.unusable.sort((a, b) => a.row - b.row);
  return { ...result, draft: parseRulebook(result.draft) };
}

function levelText(check: Check, { level, starts = MONTH_OPENING, steps = [] }: SpotLimit): string {
  if (level === null || check !== "spot-limit") return String(level ?? "none");
  return [{ level, ...starts }, ...steps].map((each) => `${each.level} from ${anchorText(each)}`).join(", then ");
}

/** Lays the table's rows for one product over its rules. */
class ProductDraft {
  private readonly day: Day;

  constructor(
    private readonly result: CmeDraft,
    /** As it was; `rules` is the copy that changes. */
    private readonly product: RuledProduct,
    private readonly rules: ProductRules,
  ) {
    this.day = storedDay(result.from);
  }

  read(table: readonly LimitsRow[]): void {
    const { lines, standard, code } = this.product;
    const rowsByLine = new Map(lines.map((line): [Line, LimitsRow[]] => [line, []]));
    for (const row of table) {
      const line = lines.find((each) => isRowOf(row, each));
      if (!line && row.into !== standard.clearing) continue;
      this.result.otherRows--;
      if (!line) this.unusable(row, `it aggregates into ${code}, and the rulebook lacks the contract`);
      else if (row.into && row.into !== standard.clearing)
        this.unusable(row, `it aggregates into ${row.into}, not ${code}`);
      else rowsByLine.get(line)?.push(row);
    }
    for (const check of LEVEL_CHECKS) this.level(check, rowsByLine);
    for (const [line, rows] of rowsByLine) {
      this.ratio(line, rows);
      this.reportable(line, rows);
    }
    const absent = lines
      .filter((line) => rowsByLine.get(line)?.length === 0)
      .map((line) => labelOf(this.product, line));
    if (absent.length === lines.length) this.warn(`The table has no rows for ${code}, so its rules are unchanged.`);
    else if (absent.length > 0)
      this.warn(`The table has no rows for these contracts of ${code}: ${absent.join(", ")}.`);
    for (const row of rowsByLine.get(standard) ?? []) {
      if (row.spotAccountability) this.unusable(row, "spot-month accountability is not a check of the ledger");
    }
  }

  /** The standard future's row speaks for the product. */
  private level(check: LevelCheck, rowsByLine: ReadonlyMap<Line, LimitsRow[]>): void {
    const read = (row: LimitsRow): SpotLimit =>
      check === "spot-limit" ? spotLimitIn(row) : { level: levelIn(row[check]) };
    const found = this.agreed(check, rowsByLine.get(this.product.standard) ?? [], read);
    if (!found) return;
    const { row, value } = found;
    const others = [...rowsByLine.values()]
      .flat()
      .filter((other) => other[check] !== "" && other[check] !== row[check]);
    if (others.length > 0) {
      const numbers = others.map((other) => other.row).join(", ");
      this.warn(
        `${this.product.code} ${check} is taken from the future's row, ${row.row}; other rows differ: ${numbers}.`,
      );
    }
    const entries = this.changed<LevelEntry>(
      check,
      null,
      row,
      this.rules.levels[check],
      value,
      { level: null },
      (entry) => levelText(check, entry),
    );
    if (entries) this.rules.levels[check] = entries;
  }

  private ratio(line: Line, rows: LimitsRow[]): void {
    const { row, value } = this.agreed("ratio", rows, ratioIn) ?? {};
    const future = this.rules.futures.find(({ root }) => root === (line.kind === "future" ? line : line.future).root);
    if (!row || !future) return;
    const current = entryOn(future.ratio, this.day)?.contracts ?? "1";
    if (line.kind === "option") {
      if (value && value !== current) this.unusable(row, `ratio: an option counts as its future does, at ${current}`);
    } else if (!value) {
      if (current !== "1") this.unusable(row, "ratio: the cells are empty");
    } else {
      const text = (entry: { contracts: string }): string => entry.contracts;
      const entries = this.changed(
        "ratio",
        line.root,
        row,
        future.ratio,
        { contracts: value },
        { contracts: "1" },
        text,
      );
      if (entries) future.ratio = entries;
    }
  }

  private reportable(line: Line, rows: LimitsRow[]): void {
    const found = this.agreed("reportable", rows, (row) => {
      const level = levelIn(row.reportable);
      if (!level) throw new UnusableCell("the cell has no level");
      return { level };
    });
    const entries =
      found &&
      this.changed<LevelEntry>(
        "reportable",
        labelOf(this.product, line),
        found.row,
        this.product.reportableEntries(line),
        found.value,
        { level: null },
        (entry) => levelText("reportable", entry),
      );
    if (!entries) return;
    const options = (this.rules.options ?? []).flatMap((option) => [option, ...(option.weeklies ?? [])]);
    const rules: Terms[] = [...this.rules.futures, ...options];
    for (const [index, each] of this.product.lines.entries()) {
      const terms = rules[index] as Terms;
      if (each === line) terms.reportable = entries;
      // A weekly has its own rows or none, so it must not inherit its monthly's change.
      else if (each.kind === "option" && each.monthly === line) {
        terms.reportable ??= this.product.reportableEntries(each) ?? [{ level: null, source: EARLIER }];
      }
    }
  }

  /** What several rows say as one, such as the five weeks of a weekly. */
  private agreed<Value>(
    what: string,
    rows: readonly LimitsRow[],
    read: (row: LimitsRow) => Value,
  ): { row: LimitsRow; value: Value } | undefined {
    const found = rows.flatMap((row) => {
      try {
        return [{ row, value: read(row) }];
      } catch (error) {
        if (!(error instanceof UnusableCell)) throw error;
        this.unusable(row, `${what}: ${error.message}`);
        return [];
      }
    });
    if (new Set(found.map(({ value }) => JSON.stringify(value))).size <= 1) return found[0];
    const numbers = rows.map(({ row }) => row).join(", ");
    for (const { row } of found) this.unusable(row, `${what}: rows ${numbers} share one rule, and disagree`);
    return undefined;
  }

  /** The entries with the table's value added; undefined if that is in force already. */
  private changed<Entry extends Dated>(
    what: CmeChange["what"],
    contract: string | null,
    { row }: LimitsRow,
    existing: Entry[] | undefined,
    value: Omit<Entry, keyof Dated>,
    absent: Omit<Entry, keyof Dated>,
    text: (value: Omit<Entry, keyof Dated>) => string,
  ): Entry[] | undefined {
    const { draft, tableDate, from, changes } = this.result;
    const current = entryOn(existing, this.day);
    const [before, after] = [text(current ?? absent), text(value)];
    if (before === after) return undefined;
    changes.push({ product: this.product.code, contract, what, before, after, row });

    const subject = `${contract ?? this.product.code} ${what}`;
    const replacedOn = current && sourceOf(draft, current.source)?.date;
    if (current && tableDate && replacedOn && tableDate < replacedOn) {
      const rule = cite(draft, current.source);
      this.warn(`${subject}: the table, of ${tableDate}, is older than the rule that it would replace, from ${rule}.`);
    }
    if (after === "none")
      this.warn(`${subject}: the table has none, so the draft would stop checking it from ${from}.`);

    // The oldest entry covers all earlier dates, and must go on doing so.
    const [oldest = { ...absent, source: EARLIER } as Entry, ...rest] = oldestFirst(existing ?? []);
    const { from: _from, fromMonth: _fromMonth, ...undated } = oldest;
    const later = rest.find((entry) => startOf(entry) > this.day);
    if (later)
      this.warn(`${subject}: a later rule still takes over from ${later.from ?? `the ${later.fromMonth} contract`}.`);
    const source = `cme-table-${tableDate ?? "undated"}`;
    const title = "CME's table of position limits and levels";
    draft.sources[source] = { title, ...(tableDate && { date: tableDate }), kind: "table" };
    const kept = rest.filter((entry) => entry.from !== from || entry.fromMonth);
    return oldestFirst([undated as Entry, ...kept, { from, ...value, source: `${source} row ${row}` } as Entry]);
  }

  private unusable({ row, code, name }: LimitsRow, reason: string): void {
    this.result.unusable.push({ row, code, name, reason });
  }

  private warn(message: string): void {
    this.result.warnings.push(message);
  }
}

const EARLIER = { title: "The rulebook before CME's table was read into it", kind: "decision" } as const;

function isRowOf({ code, type }: LimitsRow, line: Line): boolean {
  const isOfKind = line.kind === "future" ? /^futures?$/i.test(type) : /option/i.test(type);
  return isOfKind && weeksOf(line).some((week) => rootOf(line.clearing, week) === code.toUpperCase());
}
