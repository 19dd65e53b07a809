import { MAX_LOTS } from "../domain/entries.ts";
import type { Refusal } from "../domain/refusal.ts";
import type { Source } from "../formats/source.ts";
import { bundledRulebook } from "../rulebook/bundled.ts";
import type { RulebookDocument } from "../rulebook/schema.ts";
import { openStore } from "../store/open.ts";
import type { EventStore, Head } from "../store/port.ts";
import { answerEvents, type EventsAnswer, type EventsQuery, storedEvents } from "./answer/events.ts";
import { type ExplainQuery, type Explanation, explain } from "./answer/explain.ts";
import { answerExposure, type ExposureAnswer, type ExposureQuery } from "./answer/exposure.ts";
import { nearFrom } from "./answer/exposure-rows.ts";
import { answerFees, type FeesAnswer, type FeesQuery } from "./answer/fees.ts";
import type { FindingRow, Review } from "./answer/finding-rows.ts";
import { answerFindings, type FindingsAnswer, type FindingsQuery } from "./answer/findings.ts";
import { answerFlags, type FlagsAnswer, type FlagsQuery } from "./answer/flags.ts";
import { answerHistory, type HistoryAnswer, type HistoryQuery } from "./answer/history.ts";
import { answerLargeTraders, type LargeTradersAnswer, type LargeTradersQuery } from "./answer/large-traders.ts";
import { answerOverview, type OverviewAnswer, type OverviewQuery } from "./answer/overview.ts";
import { answerPositions, type PositionsAnswer, type PositionsQuery } from "./answer/positions.ts";
import { answerPreview, type PreviewAnswer, type PreviewQuery } from "./answer/preview.ts";
import { type Answer, dateFrom, type Query, wholeNumber } from "./answer/query.ts";
import { answerReconcile, type ReconcileAnswer, type ReconcileQuery } from "./answer/reconcile.ts";
import { answerReplay, type ReplayAnswer, type ReplayQuery } from "./answer/replay.ts";
import { View } from "./answer/view.ts";
import { openedBy, Watch, type WatchCursor } from "./answer/watch.ts";
import { answerWhatIf, type WhatIfAnswer, type WhatIfQuery } from "./answer/what-if.ts";
import { restore, type Verified, type VerifyOptions, verify } from "./audit.ts";
import { type Adopted, adopt, canonical } from "./decide/adopt.ts";
import { type Allocated, allocate } from "./decide/allocate.ts";
import { type Imported, importInto, type ReadingOptions } from "./decide/import.ts";
import { review, type Verdict } from "./decide/review.ts";
import { defaultCachePath } from "./log/cache.ts";
import { exportLine } from "./log/chain.ts";
import type { Draft } from "./log/draft.ts";
import { Log } from "./log/log.ts";
import { type Write, Writer } from "./log/writer.ts";
import { type OpenOptions, systemUser, type WriteOptions, type Written } from "./options.ts";
import { createToken, digestOf, revokeToken, type Token, tokensAt } from "./tokens.ts";

export interface ImportOptions extends ReadingOptions, WriteOptions {
  /** Also answer with the findings that the write opened. */
  findings?: boolean;
}

export type ImportResult = Imported & Written & { findings?: FindingRow[] };

export interface RulebookAnswer extends Answer {
  rulebook: RulebookDocument;
  /** Every version adopted by then, oldest first. */
  versions: { sequence: number; recordedAt: string; recordedBy: string; bundled: boolean }[];
}

/** A position ledger: the one class that the command line, the server and programs all call. */
export class Ledger {
  private readonly writer: Writer;
  private readonly clock: () => number;
  private readonly user: string;
  private knownTokens: { count: number; byDigest: Map<string, Token> } | undefined;

  private constructor(
    private readonly log: Log,
    private readonly options: OpenOptions,
  ) {
    this.clock = options.clock ?? Date.now;
    this.user = options.user ?? systemUser();
    this.writer = new Writer(log, this.clock);
  }

  /** `location` is a file path, `:memory:`, an `esdb://`, `kurrentdb://` or `postgres://` URL, or a store of your own. */
  static async open(location: string | EventStore, options: OpenOptions = {}): Promise<Ledger> {
    const store =
      typeof location === "string" ? await openStore(location, { create: options.create ?? true }) : location;
    const log = new Log(store, cachePathOf(location, store, options), options.onProgress);
    try {
      await log.load();
    } catch (error) {
      await log.release();
      throw error;
    }
    return new Ledger(log, options);
  }

  /** Checks the whole hash chain, and the cache against a replay from nothing. Damage is a refusal that names the event. */
  static async verify(location: string, options: VerifyOptions & Pick<OpenOptions, "cache"> = {}): Promise<Verified> {
    const store = await openStore(location, { create: false });
    return verify(store, cachePathOf(location, store, options), options).finally(() => store.close());
  }

  /** Loads the lines of a full export into an empty ledger of any kind, and answers with its head. */
  static async restore(location: string, lines: AsyncIterable<string> | Iterable<string>): Promise<Head> {
    const store = await openStore(location, { create: true });
    return restore(store, lines).finally(() => store.close());
  }

  /** Where the log is, with no password in it. */
  get location(): string {
    return this.log.store.location;
  }

  /** The last event that this process has seen. */
  get head(): Head {
    return { ...this.log.replica.head };
  }

  /** Why the store could not be read at the last try. While there is such a reason, answers may be stale, and say so. */
  get trouble(): Refusal | undefined {
    return this.log.trouble;
  }

  /** Catches up with other writers. False if it could not, because a write here is waiting on a silent store. */
  refresh(): Promise<boolean> {
    return this.log.refresh();
  }

  /** Catches up whenever another process writes, and calls `listener` after every write from anywhere. Returns how to stop. */
  follow(listener: () => void): () => void {
    const stop = this.log.store.watch(() => this.refresh().catch(() => undefined));
    this.log.listeners.add(listener);
    return () => {
      stop();
      this.log.listeners.delete(listener);
    };
  }

  /** Waits for the writes under way. */
  async close(): Promise<void> {
    await this.writer.idle();
    await this.log.close();
  }

  /** Appends files (by path) or other sources, all or nothing, with the expiry outcomes that they make due. */
  async import(inputs: readonly (string | Source)[], options: ImportOptions = {}): Promise<ImportResult> {
    const sources = await Promise.all(inputs.map(sourceOf));
    const decide = async (draft: Draft): Promise<Imported & { findings?: FindingRow[] }> => {
      // Once the write is durable it is too late to find that the cache is damaged.
      if (options.findings) this.log.replica.preload();
      const imported = await importInto(draft, sources, options);
      return options.findings ? Object.assign(imported, { findings: [] }) : imported;
    };
    return this.write(options, decide, async (draft, result, commit) => {
      if (options.findings) result.findings = await openedBy(() => this.view({}), draft.changes, commit);
      else commit();
    });
  }

  /** Records a new version of the rulebook. One under which recorded activity would lose its meaning is refused. */
  async adopt(rulebook: RulebookDocument, options: WriteOptions = {}): Promise<Adopted & Written> {
    const document = await validated(rulebook);
    return this.write(options, (draft) => adopt(draft, document));
  }

  /** Allocates the clearing house's assignment over the short accounts. The same seed gives the same draw. */
  async assign(
    notice: { symbol: string; quantity: number; date: string; seed?: number },
    options: WriteOptions = {},
  ): Promise<Allocated & Written> {
    const quantity = wholeNumber(notice.quantity, "The quantity", 1, MAX_LOTS);
    const seed = notice.seed === undefined ? undefined : wholeNumber(notice.seed, "The seed", 0);
    const date = dateFrom(notice.date, "an assignment");
    return this.write(options, (draft) => allocate(draft, { symbol: notice.symbol, quantity, date, seed }));
  }

  /** With an `asOf`, it is the finding as it then stood that is recorded as seen. */
  review(
    id: string,
    verdict: Verdict & Pick<Query, "asOf">,
    options: WriteOptions = {},
  ): Promise<{ finding: FindingRow; review: Review } & Written> {
    return this.write(options, (draft) => review(draft, this.view({ asOf: verdict.asOf }), id, verdict));
  }

  /** The secret is shown only here. */
  createToken(
    name: string,
    scopes: readonly string[],
    options: WriteOptions = {},
  ): Promise<{ secret: string } & Written> {
    return this.write(options, (draft) => ({ secret: createToken(draft, name, scopes) }));
  }

  revokeToken(name: string, options: WriteOptions = {}): Promise<Written> {
    return this.write(options, (draft) => {
      revokeToken(draft, name);
      return {};
    });
  }

  /** Every token ever made, the revoked included, as of the last refresh. */
  tokens(): Token[] {
    return [...this.tokensByDigest().values()];
  }

  /** The token that has this secret, unless it has been revoked. */
  authenticate(secret: string): Token | undefined {
    const token = this.tokensByDigest().get(digestOf(secret));
    return token?.revokedAt === null ? token : undefined;
  }

  positions(query: PositionsQuery = {}): Promise<PositionsAnswer> {
    return this.ask(query, (view) => answerPositions(view, query));
  }

  exposure(query: ExposureQuery = {}): Promise<ExposureAnswer> {
    return this.ask(query, (view) => answerExposure(view, query));
  }

  findings(query: FindingsQuery = {}): Promise<FindingsAnswer> {
    return this.ask(query, (view) => answerFindings(view, query));
  }

  flags(query: FlagsQuery = {}): Promise<FlagsAnswer> {
    return this.ask(query, (view) => answerFlags(view, query));
  }

  explain(id: string, query: ExplainQuery = {}): Promise<Explanation> {
    return this.ask(query, (view) => explain(view, this.log.store, id, query));
  }

  whatIf(order: WhatIfQuery): Promise<WhatIfAnswer> {
    return this.ask(order, (view) => answerWhatIf(view, order));
  }

  expiries(query: PreviewQuery = {}): Promise<PreviewAnswer> {
    return this.ask(query, (view) => answerPreview(view, query));
  }

  fees(query: FeesQuery = {}): Promise<FeesAnswer> {
    return this.ask(query, (view) => answerFees(view, query));
  }

  /** Findings gained, lost and changed under other rules. It never writes. */
  replay(query: ReplayQuery): Promise<ReplayAnswer> {
    return this.ask(query, (view) => answerReplay(view, query));
  }

  largeTraders(query: LargeTradersQuery): Promise<LargeTradersAnswer> {
    return this.ask({ ...query, asOf: query.date }, (view) => answerLargeTraders(view, query));
  }

  async reconcile(statement: string | Source, query: ReconcileQuery = {}): Promise<ReconcileAnswer> {
    const source = await sourceOf(statement);
    return this.ask(query, (view) => answerReconcile(view, source, query));
  }

  /** One holder's net through time, for a chart. */
  history(query: HistoryQuery): Promise<HistoryAnswer> {
    return this.ask(query, (view) => answerHistory(view, query));
  }

  overview(query: OverviewQuery = {}): Promise<OverviewAnswer> {
    return this.ask(query, (view) => answerOverview(view, query));
  }

  /** The rulebook that a query with these options would go by. */
  rulebook(query: Query = {}): Promise<RulebookAnswer> {
    return this.ask(query, ({ asOf, sequence, journal, rulebook }) => {
      const adopted = journal.recorded("RulebookAdopted", sequence);
      const bundled = canonical(bundledRulebook);
      const isKnown = adopted.some(({ data }) => canonical(data.rulebook as RulebookDocument) === bundled);
      const newer =
        "This release bundles a newer rulebook: write it out with `rules export --bundled`, replay it, and adopt it.";
      return {
        asOf,
        sequence,
        warnings: isKnown || adopted.length === 0 ? [] : [newer],
        rulebook: structuredClone(rulebook.document),
        versions: adopted.map(({ sequence, recordedAt, recordedBy, data }) => ({
          sequence,
          recordedAt,
          recordedBy,
          bundled: data.bundled,
        })),
      };
    });
  }

  events(query: EventsQuery & { limit?: number } = {}): Promise<EventsAnswer> {
    return this.ask({ knownAt: query.knownAt }, (view) => answerEvents(view, this.log.store, query));
  }

  /** The log as JSON Lines, a page of lines at a time. With no filter but `knownAt`, `restore` can load it. */
  async *export(query: EventsQuery = {}): AsyncGenerator<string[]> {
    const { sequence } = await this.ask({ knownAt: query.knownAt }, ({ sequence }) => ({
      asOf: "",
      sequence,
      warnings: [],
    }));
    for await (const page of storedEvents(this.log.store, sequence, query)) yield page.map(exportLine);
  }

  /** Follows findings as they open, close or are withdrawn, and rows as they come near a level. */
  watch({ near, from }: { near?: number; from?: WatchCursor } = {}): Watch {
    const within = (at: WatchCursor | undefined, work: (view: View) => Promise<void>): Promise<void> =>
      this.log.reading(() => work(this.view(at ? { knownAt: at.sequence, asOf: at.asOf } : {})));
    return new Watch(within, nearFrom(near), from);
  }

  private view(query: Query): View {
    return new View(this.log.replica, query, (this.options.present ?? this.clock)());
  }

  private async ask<A extends Answer>(query: Query, answer: (view: View) => A | Promise<A>): Promise<A> {
    if (this.options.refreshOnQuery ?? true) await this.refresh();
    const checked = query.rulebook ? { ...query, rulebook: await validated(query.rulebook) } : query;
    const result = await this.log.reading(() => answer(this.view(checked)));
    if (this.trouble) result.warnings.unshift(`This answer may be stale. ${this.trouble.message}`);
    return result;
  }

  private write<Result extends object>(
    { by = this.user, dryRun = false }: WriteOptions,
    decide: (draft: Draft) => Result | Promise<Result>,
    around?: Write<Result>["around"],
  ): Promise<Result & Written> {
    const decideWhole = async (draft: Draft): Promise<Result & Written> => {
      const result = await decide(draft);
      const written: Written = { sequence: dryRun ? this.log.replica.head.sequence : draft.sequence, dryRun };
      if (dryRun) written.wouldAppend = { count: draft.sequence - draft.after, events: draft.firstEvents(100) };
      return Object.assign(result, written);
    };
    return this.writer.submit<Result & Written>({ by, dryRun, decide: decideWhole, around });
  }

  private tokensByDigest(): Map<string, Token> {
    const { journal, head } = this.log.replica;
    const count =
      journal.recorded("TokenCreated", head.sequence).length + journal.recorded("TokenRevoked", head.sequence).length;
    if (this.knownTokens?.count !== count) this.knownTokens = { count, byDigest: tokensAt(journal, head.sequence) };
    return this.knownTokens.byDigest;
  }
}

function cachePathOf(
  given: string | EventStore,
  store: EventStore,
  { cache }: Pick<OpenOptions, "cache">,
): string | undefined {
  if (cache !== undefined) return cache || undefined;
  return typeof given === "string" ? defaultCachePath(store.location) : undefined;
}

async function sourceOf(input: string | Source): Promise<Source> {
  return typeof input === "string" ? (await import("../formats/sources.ts")).fileSource(input) : input;
}

async function validated(rulebook: RulebookDocument): Promise<RulebookDocument> {
  return (await import("../rulebook/validate.ts")).parseRulebook(rulebook);
}
