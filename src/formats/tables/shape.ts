import { Fault } from "../values/fault.ts";
import type { Row } from "./table.ts";

/** Holds the rows of a delimited file to the width of its headings. */
export class Shape {
  private readonly least: number;
  private width = -1;

  constructor(private readonly headings: readonly string[]) {
    this.least = headings.findLastIndex((heading) => heading !== "") + 1;
  }

  faultOf({ cells }: Row): Fault | null {
    const { length } = cells;
    if (length === this.width && length <= this.headings.length) return null;
    const counts = `${length} ${length === 1 ? "cell" : "cells"} under ${this.least} headings`;
    if (length < this.least)
      return new Fault(`The row is cut short: it has ${counts}.`, "Complete it, or export the file again.");
    // Some programs end every row with a delimiter. One row alone that is wider has had a cell split in two.
    const padded =
      (this.width < 0 || length === this.width) && cells.slice(this.headings.length).join("").trim() === "";
    if (length > this.headings.length && !padded) {
      return new Fault(
        `The row is too long: it has ${counts}.`,
        "Put quotes around any cell that holds the delimiter.",
      );
    }
    if (this.width < 0) this.width = length;
    return null;
  }
}
