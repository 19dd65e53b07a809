import type { DecimalText, EntrySink } from "../domain/entries.ts";
import { Refusal } from "../domain/refusal.ts";
import { Ambiguity, Fault } from "./values/fault.ts";
import { readName } from "./values/names.ts";
import { readDecimal, wholeLots } from "./values/numbers.ts";

/** The attributes of an XML element or the tags of a FIX message. It remembers the last read, where a fault lies. */
export class Fields {
  private last: string | undefined;

  constructor(
    private readonly values: Record<string, string | undefined>,
    readonly line: number,
    private readonly prefix = "",
  ) {}

  has(name: string): boolean {
    return this.values[name] !== undefined;
  }

  /** The first of the fields that is not empty. */
  text(...names: string[]): string {
    for (const name of names) {
      const text = this.values[name]?.trim();
      this.last = name;
      if (text) return text;
    }
    this.last = names[0];
    return "";
  }

  /** Empty if none of the fields is filled in. */
  name(what: string, ...names: string[]): string {
    const text = this.text(...names);
    return text === "" ? "" : readName(text, what);
  }

  decimal(...names: string[]): DecimalText | null {
    const text = this.text(...names);
    return text === "" ? null : readDecimal(text);
  }

  lots(...names: string[]): number | null {
    const decimal = this.decimal(...names);
    return decimal === null ? null : wholeLots(decimal);
  }

  fault(name: string, message: string, remedy: string): Fault {
    this.last = name;
    return new Fault(message, remedy);
  }

  /** Makes a fault in the work a problem of this row. An ambiguity is the whole file's, so it ends the read. */
  attempt(sink: EntrySink, work: () => void): void {
    try {
      work();
    } catch (fault) {
      if (!(fault instanceof Fault)) throw fault;
      const problem =
        this.last === undefined
          ? fault.at(this.line)
          : fault.at(this.line, this.prefix + this.last, this.values[this.last]);
      if (fault instanceof Ambiguity) throw new Refusal("bad-input", fault.message, fault.remedy, [problem]);
      sink.problem(problem);
    }
  }
}
