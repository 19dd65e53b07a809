import { bundledRulebook } from "../../src/rulebook/bundled.ts";
import { Rulebook } from "../../src/rulebook/rulebook.ts";
import type { RulebookDocument } from "../../src/rulebook/schema.ts";
import { keyOf } from "./findings.ts";
import { Fraction } from "./fraction.ts";
import { refuseCircles } from "./holders.ts";
import { asOfIn, dateOf, timeOf, type When } from "./moments.ts";
import { contractIn, type Movement, movementsOf, tradeMoment } from "./movements.ts";
import { ProductHistory } from "./product.ts";
import { latest, NO_RECORDS, type Records, Refused, type Row, type Write, withWrite } from "./records.ts";

const BUNDLED = new Rulebook(bundledRulebook);

const monthText = (month: number | null) =>
  month === null ? null : `${Math.floor(month / 12)}-${String((month % 12) + 1).padStart(2, "0")}`;

const span = ({ start, end }: { start: When; end: When | null }) => ({
  start: timeOf(start.instant),
  startDate: dateOf(start.day),
  end: end && timeOf(end.instant),
  endDate: end && dateOf(end.day),
});

function unlessRefused(make: () => Model): Model | Refused {
  try {
    return make();
  } catch (error) {
    if (error instanceof Refused) return error;
    throw error;
  }
}

/**
 * The rules, computed the slow and obvious way. It takes calendars, contracts and level schedules from the rulebook, and
 * nothing from the engine. A model never changes: a write gives a new one, or the reason that it must be refused.
 */
export class Model {
  readonly movements: Movement[];

  constructor(
    readonly records: Records = NO_RECORDS,
    readonly rulebook: Rulebook = BUNDLED,
  ) {
    refuseCircles(latest(records, "ownership"));
    this.movements = movementsOf(rulebook, records);
  }

  after(write: Write, { restate = false } = {}): Model | Refused {
    return unlessRefused(() => {
      const records = withWrite(this.records, write, restate);
      // A new row must make sense by itself, even if its own write goes on to correct it.
      for (const row of records.activity.slice(this.records.activity.length)) {
        const isTrade = ["trade", "transfer", "correction"].includes(row.type ?? "trade");
        if (isTrade) tradeMoment(row, contractIn(this.rulebook, row.symbol));
      }
      for (const { symbol } of write.prices ?? []) contractIn(this.rulebook, symbol);
      return new Model(records, this.rulebook);
    });
  }

  under(document: RulebookDocument): Model | Refused {
    return unlessRefused(() => new Model(this.records, new Rulebook(document)));
  }

  answers(asOf: string): { positions: Row[]; exposures: Row[]; findings: Row[] } {
    const [positions, exposures, findings]: Row[][] = [[], [], []];
    for (const rules of this.rulebook.products) {
      const movements = this.movements.filter(({ contract }) => contract.product === rules);
      if (movements.length === 0) continue;
      const product = rules.code;
      const history = new ProductHistory(rules, movements, this.records, asOfIn(rules.calendar, asOf));

      for (const { account, contract, lots } of history.positions) {
        positions.push({ account, symbol: contract.symbol, quantity: lots, product });
      }
      for (const standing of history.standings) {
        const { holder, check, month, level, measured } = standing;
        const { possible } = measured.sizesFor(check);
        exposures.push({
          ...{ holder, product, check, month: monthText(month), level: `${level}` },
          net: measured.missingDeltas.length > 0 ? null : `${measured.low}`,
          netLow: `${measured.low}`,
          netHigh: `${measured.high}`,
          futures: `${measured.futures}`,
          headroom: `${Fraction.of(level).minus(possible.size)}`,
          status: history.findings.open.get(keyOf(standing))?.status ?? "ok",
          missingDeltas: measured.missingDeltas,
        });
      }
      for (const finding of [...history.findings.ended, ...history.findings.open.values()]) {
        const { holder, check, month, status, level, peak, peakAt, cause, deadline } = finding;
        findings.push({
          ...{ holder, product, check, month: monthText(month), status, level: `${level}`, cause, ...span(finding) },
          peak: `${peak.size}`,
          basis: peak.basis,
          peakAt: timeOf(peakAt.instant),
          deadline: deadline && timeOf(deadline.instant),
        });
      }
      for (const { holder, tripped, ...stretch } of history.reportable()) {
        const fixed = { check: "reportable", status: "reportable", month: null, cause: null };
        findings.push({ holder, product, ...fixed, ...span(stretch), tripped });
      }
    }
    return { positions, exposures, findings };
  }
}
