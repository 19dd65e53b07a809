import type { Fault } from "../values/fault.ts";

export interface Row {
  line: number;
  cells: string[];
  /** Which cells the format itself marks as numbers, so that they have a decimal point whatever the rest have. */
  numeric: boolean[] | null;
  /** Set where the row could not be split into cells. */
  fault: Fault | null;
}

export interface Batch {
  rows: Row[];
  /** How much of the file has been read, from 0 to 1. */
  share: number;
  /** The rows are the end of a text that stops without a line end. */
  unfinished?: boolean;
}

/** Rows of cells, headings among them, from any of the forms in which people save a table. */
export interface Table {
  /** `CSV`, `XLSX` and so on. */
  form: string;
  /** A sheet's name or a JSON list's key, where the file has several tables. */
  name: string | null;
  /** Every row spells out all of its cells, so one with fewer or more is damaged. */
  delimited: boolean;
  /** Nothing about the form suggests a country that writes decimal commas. */
  pointByCustom: boolean;
  /** Starts from the top on each call. */
  batches(): AsyncIterable<Batch>;
}

export function isBlank(row: Row): boolean {
  return row.fault === null && row.cells.every((cell) => cell.trim() === "");
}
