import type { DecimalText } from "../src/domain/entries.ts";
import { type Day, type Moment, type Month, NEVER } from "../src/domain/time.ts";
import type { Contract, Product, Stair } from "../src/rulebook/model.ts";
import { type Exemption, type Regime, regimesOf } from "./levels.ts";
import type { Positions } from "./positions.ts";
import { Scale, type Units } from "./scale.ts";
import { futureOf } from "./timing.ts";

/** A series' deltas in the order that they take effect, each at its date's close. */
export interface Deltas {
  moments: Moment[];
  values: Units[];
  recorded: [Day, DecimalText][];
}

/** A contract as the fold needs it: numbers, worked out once for all holders. */
export class Series {
  readonly month: Month;
  /** When its future expires, and it stops counting. */
  readonly goneAt: Moment;
  readonly right: "call" | "put" | null;
  readonly weights: readonly { from: Moment; value: Units }[];
  readonly reportable: readonly Stair<number | null>[];
  deltas: Deltas | undefined;

  constructor(
    readonly number: number,
    readonly contract: Contract,
    /** Shared by the contracts whose lots are added up against one reportable level. */
    readonly group: number,
    scale: Scale,
  ) {
    const future = futureOf(contract);
    this.month = future.month;
    this.goneAt = future.expiry;
    this.right = contract.kind === "option" ? contract.right : null;
    const ratios = contract.product.ratios.get(future.root) as readonly Stair<DecimalText>[];
    this.weights = ratios.map(({ from, value }) => ({ from, value: scale.weight(value) }));
    this.reportable = contract.product.reportable(contract);
  }
}

/** The regimes of each month, and the least level in any of them. */
export interface Schedule {
  regimes: readonly Regime[];
  floor: number;
}

/** One product on one scale: what all of its holders share. */
export class Market {
  readonly scale: Scale;
  private readonly known: (Series | undefined)[] = [];
  private readonly groups = new Map<string, number>();
  private readonly schedules = new Map<Month | null, Schedule>();

  constructor(
    readonly product: Product,
    private readonly positions: Positions,
    wide: boolean,
  ) {
    const ratios = [...product.ratios.values()].flatMap((stairs) => stairs.map(({ value }) => value));
    this.scale = new Scale(ratios, wide);
  }

  series(symbol: number): Series {
    let series = this.known[symbol];
    if (!series) {
      series = this.seriesOf(this.positions.contract(symbol), symbol);
      while (this.known.length < symbol) this.known.push(undefined);
      this.known[symbol] = series;
    }
    return series;
  }

  /** A series that the ledger may never have seen, such as that of an order. */
  seriesOf(contract: Contract, number: number): Series {
    const name = groupName(contract);
    if (!this.groups.has(name)) this.groups.set(name, this.groups.size);
    return new Series(number, contract, this.groups.get(name) as number, this.scale);
  }

  deltasOf(series: Series): Deltas {
    if (series.deltas) return series.deltas;
    const { journal, sequence } = this.positions;
    const { calendar } = this.product;
    const recorded = journal.pricesOf(series.contract.symbol)?.dated("delta", sequence) ?? [];
    series.deltas = {
      moments: recorded.map(([day]) => calendar.close(calendar.rollForward(day))),
      values: recorded.map(([, delta]) => this.scale.delta(delta)),
      recorded,
    };
    return series.deltas;
  }

  forgetDeltas(symbol: number): void {
    const series = this.known[symbol];
    if (series) series.deltas = undefined;
  }

  schedule(month: Month | null, exemptions: readonly Exemption[]): Schedule {
    let schedule = exemptions.length === 0 ? this.schedules.get(month) : undefined;
    if (!schedule) {
      const regimes = regimesOf(this.product, this.scale, month, exemptions);
      const levels = regimes.flatMap((regime) => regime.levels.map(({ units }) => Number(units)));
      schedule = { regimes, floor: Math.min(NEVER, ...levels) };
      if (exemptions.length === 0) this.schedules.set(month, schedule);
    }
    return schedule;
  }
}

/** Reportable levels apply to each future, and to each option root, expiry and right: `WMM24 C`. */
export function groupName(contract: Contract): string {
  return contract.kind === "future" ? contract.symbol : contract.symbol.slice(0, contract.symbol.indexOf(" ") + 2);
}
