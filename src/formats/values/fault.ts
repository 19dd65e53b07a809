import type { Problem } from "../../domain/refusal.ts";

/** What is wrong with one value. Thrown to the loop over rows, which knows the place; no Error, so no stack is built. */
export class Fault {
  constructor(
    readonly message: string,
    readonly remedy: string,
  ) {}

  at(line: number, column?: string, value?: string): Problem {
    const shown = value !== undefined && value.length > 80 ? `${value.slice(0, 80)}…` : value;
    return { line, column, value: shown, message: this.message, remedy: this.remedy };
  }
}

/** A value with two readings, which the rest of the file may settle. */
export class Ambiguity extends Fault {
  constructor(
    readonly about: "dates" | "numbers",
    message: string,
    remedy: string,
  ) {
    super(message, remedy);
  }
}
