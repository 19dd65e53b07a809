import { BEGINNING, type Moment, type Month, NEVER } from "../src/domain/time.ts";
import { Group, Holding } from "./holding.ts";
import { countUpTo } from "./journal/columns.ts";
import { type Exemption, inForce, nextChange } from "./levels.ts";
import type { Market } from "./market.ts";
import { NARROW_MOST, type Scale, TooWide, type Units } from "./scale.ts";
import { Tally } from "./tally.ts";

/** The greatest gross position that a book has ever had, and the span of months that it has held. */
export interface Reach {
  gross: number;
  firstMonth: Month;
  lastMonth: Month;
}

/**
 * One holder's open position in one product, with its sums kept up to date. Most holders are far below every level, so a
 * book sleeps while its gross position, at a delta of 1, is within the least of them: no check can trip, and no delta is
 * looked up until it wakes or is asked.
 */
export class Book {
  readonly scale: Scale;
  readonly all: Tally;
  readonly months: Tally[] = [];
  readonly holdings = new Map<number, Holding>();
  readonly groups = new Map<number, Group>();
  /** The options among the holdings. */
  options: Holding[] = [];
  /** The months changed since they were last judged, while awake. */
  readonly touched: Tally[] = [];
  /** How many groups are at or over their reportable level. */
  tripped = 0;
  awake = false;
  /** The last moment at which anything happened. */
  moment: Moment;
  /** Levels and ratios are those in force at this moment, and deltas at that one. */
  levelsAt: Moment;
  deltasAt: Moment;
  nextLevel: Moment;
  nextExpiry: Moment = NEVER;
  nextDelta: Moment = NEVER;
  readonly reach: Reach = { gross: 0, firstMonth: NEVER, lastMonth: BEGINNING };
  private nextTerms: Moment = NEVER;
  private gross = 0;
  private floor: number;

  constructor(
    readonly market: Market,
    private readonly exemptions: readonly Exemption[],
    moment: Moment,
    sleeps: boolean,
  ) {
    this.scale = market.scale;
    this.moment = this.levelsAt = this.deltasAt = moment;
    const { regimes, floor } = market.schedule(null, exemptions);
    this.all = new Tally(null, regimes, moment, this.scale.zero);
    this.nextLevel = this.all.regime.until;
    // The gross is only exact on the narrow scale.
    this.floor = sleeps && !this.scale.wide ? floor : -NEVER;
  }

  get couldTrip(): boolean {
    return this.gross > this.floor;
  }

  /** Changes the gross long and short lots of a contract. */
  shift(symbol: number, long: number, short: number): Holding {
    const holding = this.holdings.get(symbol) ?? this.hold(symbol);
    const { group, tally } = holding;
    const wasTripped = group.isTripped;
    holding.long += long;
    holding.short += short;
    group.long += long;
    group.short += short;
    if (group.isTripped !== wasTripped) this.tripped += wasTripped ? -1 : 1;
    this.count(holding, long, short);
    if (this.awake) {
      if (holding.series.right) this.price(holding);
      this.touch(tally);
    }
    return holding;
  }

  /** Takes up the levels, exemptions and ratios in force at the moment. */
  changeLevels(moment: Moment): void {
    this.levelsAt = moment;
    if (this.nextTerms <= moment) {
      this.nextTerms = NEVER;
      for (const holding of this.holdings.values()) {
        const { long, short, series } = holding;
        this.shift(series.number, -long, -short);
        this.takeTerms(holding);
        this.shift(series.number, long, short);
      }
      this.tripped = [...this.groups.values()].filter((group) => group.isTripped).length;
    }
    this.nextLevel = Math.min(this.nextTerms, this.changeRegime(this.all));
    for (const tally of this.months) this.nextLevel = Math.min(this.nextLevel, this.changeRegime(tally));
  }

  /** Once a future has expired, it and every option on it count zero. */
  expire(moment: Moment): void {
    this.nextExpiry = NEVER;
    for (const holding of this.holdings.values()) {
      const { series, tally } = holding;
      if (series.goneAt > moment) {
        this.nextExpiry = Math.min(this.nextExpiry, series.goneAt);
        continue;
      }
      this.shift(series.number, -holding.long, -holding.short);
      if (series.right) this.price(holding);
      this.holdings.delete(series.number);
      this.groups.delete(series.group);
      if (--tally.holdings > 0) continue;
      this.months.splice(this.months.indexOf(tally), 1);
      this.all.assigned -= tally.assigned;
    }
    if (this.options.length > 0) this.options = this.options.filter(({ series }) => series.goneAt > moment);
  }

  /** Takes up the deltas in force at the moment. */
  changeDeltas(moment: Moment): void {
    this.deltasAt = moment;
    this.nextDelta = NEVER;
    for (const holding of this.options) this.price(holding);
  }

  wake(): void {
    this.awake = true;
    this.changeDeltas(this.deltasAt);
    for (const tally of this.months) this.touch(tally);
  }

  /** A scratch book with this one's sums and just these contracts, on which orders can be tried. */
  sketch(symbols: Iterable<number>): Book {
    const sketch = new Book(this.market, this.exemptions, this.levelsAt, false);
    sketch.awake = true;
    for (const symbol of symbols) {
      const holding = this.holdings.get(symbol);
      if (!sketch.holdings.has(symbol)) sketch.shift(symbol, holding?.long ?? 0, holding?.short ?? 0);
    }
    sketch.gross = this.gross;
    sketch.all.copySums(this.all);
    for (const tally of sketch.months) tally.copySums(this.tallyOf(tally.month));
    return sketch;
  }

  /** Moves one account's position by `lots`, to `after`. */
  move(symbol: number, lots: number, after: number): Holding {
    const long = Math.max(after, 0) - Math.max(after - lots, 0);
    return this.shift(symbol, long, long - lots);
  }

  /** An option's delta; undefined while it is missing. */
  deltaOf(holding: Holding): Units | undefined {
    if (this.deltasAt < holding.deltaFrom || this.deltasAt >= holding.deltaUntil) this.lookUpDelta(holding);
    return holding.delta;
  }

  /** The symbols that a tally holds with no delta. */
  missingDeltas(tally: Tally): string[] {
    return this.options
      .filter((one) => one.delta === undefined && one.net !== 0 && (tally === this.all || one.tally === tally))
      .map(({ series }) => series.contract.symbol);
  }

  /** The tally of a month (null for all months), or an empty one that is no part of the book. */
  tallyOf(month: Month | null): Tally {
    if (month === null) return this.all;
    for (const tally of this.months) if (tally.month === month) return tally;
    return new Tally(month, this.market.schedule(month, this.exemptions).regimes, this.levelsAt, this.scale.zero);
  }

  private touch(tally: Tally): void {
    if (!tally.touched) this.touched.push(tally);
    tally.touched = true;
  }

  /** Everything that needs no delta: the futures, the option quadrants and the gross. */
  private count({ series, tally, unit }: Holding, long: number, short: number): void {
    const { all, scale } = this;
    if (!scale.wide) {
      this.gross += (long + short) * unit;
      if (this.gross > this.reach.gross) this.reach.gross = this.gross;
      if (this.gross > NARROW_MOST) throw new TooWide();
    }
    const longs = scale.count(long) * unit;
    const shorts = scale.count(short) * unit;
    if (series.right === null) {
      tally.futures += longs - shorts;
      all.futures += longs - shorts;
    } else if (series.right === "call") {
      tally.longCalls += longs;
      tally.shortCalls += shorts;
      all.longCalls += longs;
      all.shortCalls += shorts;
    } else {
      tally.longPuts += longs;
      tally.shortPuts += shorts;
      all.longPuts += longs;
      all.shortPuts += shorts;
    }
  }

  /** What an option adds to the net. A missing delta is never zero: it is anything from 0 to 1, or -1 for a put. */
  private price(holding: Holding): void {
    const { tally, net } = holding;
    const { all, scale } = this;
    let low = scale.zero;
    let high = scale.zero;
    if (net !== 0) {
      const delta = this.deltaOf(holding);
      if (holding.deltaUntil < this.nextDelta) this.nextDelta = holding.deltaUntil;
      if (delta !== undefined) low = high = scale.count(net) * holding.weight * delta;
      else {
        const furthest = scale.count(holding.series.right === "call" ? net : -net) * holding.unit;
        if (furthest > 0) high = furthest;
        else low = furthest;
        if (holding.low === holding.high) tally.newlyMissing = all.newlyMissing = true;
      }
    }
    if (low === holding.low && high === holding.high) return;
    tally.optionsLow += low - holding.low;
    tally.optionsHigh += high - holding.high;
    all.optionsLow += low - holding.low;
    all.optionsHigh += high - holding.high;
    holding.low = low;
    holding.high = high;
    if (this.awake) this.touch(tally);
  }

  private lookUpDelta(holding: Holding): void {
    const { moments, values } = this.market.deltasOf(holding.series);
    const known = countUpTo(moments, moments.length, this.deltasAt);
    holding.delta = known > 0 ? values[known - 1] : undefined;
    holding.deltaFrom = known > 0 ? (moments[known - 1] as Moment) : BEGINNING;
    holding.deltaUntil = known < moments.length ? (moments[known] as Moment) : NEVER;
  }

  private hold(symbol: number): Holding {
    const series = this.market.series(symbol);
    const tally = this.tallyOf(series.month);
    if (tally.holdings++ === 0) {
      this.months.push(tally);
      this.reach.firstMonth = Math.min(this.reach.firstMonth, series.month);
      this.reach.lastMonth = Math.max(this.reach.lastMonth, series.month);
      this.floor = Math.min(this.floor, this.market.floorOf(series.month));
    }
    const group = this.groups.get(series.group) ?? new Group(series);
    this.groups.set(series.group, group);
    const holding = new Holding(series, tally, group, this.scale.zero);
    this.holdings.set(symbol, holding);
    if (series.right) this.options.push(holding);
    this.takeTerms(holding);
    this.nextLevel = Math.min(this.nextLevel, this.nextTerms, tally.regime.until);
    this.nextExpiry = Math.min(this.nextExpiry, series.goneAt);
    return holding;
  }

  private takeTerms(holding: Holding): void {
    const { weights, reportable } = holding.series;
    const { levelsAt } = this;
    holding.weight = inForce(weights, levelsAt).value;
    holding.unit = holding.weight * this.scale.one;
    holding.group.level = inForce(reportable, levelsAt).value ?? NEVER;
    this.nextTerms = Math.min(this.nextTerms, nextChange(weights, levelsAt), nextChange(reportable, levelsAt));
  }

  private changeRegime(tally: Tally): Moment {
    if (tally.regime.until <= this.levelsAt) {
      tally.regime = inForce(tally.regimes, this.levelsAt);
      if (this.awake && tally !== this.all) this.touch(tally);
    }
    return tally.regime.until;
  }
}
