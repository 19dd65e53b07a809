import { setTimeout as sleep } from "node:timers/promises";
import {
  ErrorType,
  type EventData,
  EventStoreDBClient,
  isCommandError,
  type RecordedEvent,
  type ResolvedEvent,
} from "@eventstore/db-client";
import { Refusal } from "../domain/refusal.ts";
import { closedRefusal, RESTORE_REMEDY } from "./appending.ts";
import { badUrl, parseServerUrl, type ServerUrl, wholeSetting } from "./server-url.ts";

const DEFAULT_STREAM = "position-ledger";
const TRIES = 6;

/** The revision before a stream's first. */
export const NO_REVISION = -1;

/** What we replace in the client, whose version is pinned. */
interface Internals {
  supports: () => Promise<boolean>;
  handleError: () => Promise<void>;
  createChannel: () => Promise<{ close(): void }>;
}

/** One client and its channel, closed once it has been retired and its last call has ended. */
class Line {
  readonly client: EventStoreDBClient;
  private channel: Promise<{ close(): void }> | undefined;
  private calls = 0;
  private isRetired = false;

  constructor(connectionString: string) {
    this.client = EventStoreDBClient.connectionString(connectionString);
    const internals = this.client as unknown as Internals;
    // BatchAppend has no deadline, and its errors can end the process. Per-call credentials also select the plain
    // Append, but a login by certificate has none to give.
    internals.supports = async () => false;
    // The client's own reconnection closes the channel under other calls, and leaves their rejections unhandled.
    internals.handleError = async () => {};
    // `dispose` leaves the channel open.
    const { createChannel } = internals;
    internals.createChannel = () => {
      this.channel = createChannel();
      return this.channel;
    };
  }

  async use<T>(call: (client: EventStoreDBClient) => Promise<T>): Promise<T> {
    this.calls++;
    try {
      return await call(this.client);
    } finally {
      this.calls--;
      if (this.isRetired) this.retire();
    }
  }

  retire(): void {
    this.isRetired = true;
    if (this.calls > 0) return;
    this.channel?.then(
      (channel) =>
        // After any call that was waiting for the channel has started.
        setImmediate(() => {
          void this.client.dispose();
          channel.close();
        }),
      () => {},
    );
    this.channel = undefined;
  }
}

/** One stream on the cluster's leader, with every call timed and tried again. Revisions are numbers from here on. */
export class StreamLink {
  readonly location: string;
  readonly timeoutMs: number;
  private readonly url: ServerUrl;
  private readonly stream: string;
  private line: Line;
  /** Where a follower last sent us. */
  private leader: string | undefined;
  private closed = false;

  constructor(text: string) {
    this.url = parseServerUrl(text);
    const { settings, path, shown } = this.url;
    this.stream = settings.get("stream") ?? DEFAULT_STREAM;
    if (path.length > 1 || !/^[^$]/.test(this.stream)) {
      const remedy = "Name it as in esdb://HOST:2113?stream=NAME, with no $ at its start.";
      throw new Refusal("usage", "The stream in the ledger's URL cannot be used.", remedy);
    }
    this.location = this.stream === DEFAULT_STREAM ? shown : `${shown}?stream=${encodeURIComponent(this.stream)}`;
    this.timeoutMs = wholeSetting(this.url, "defaultDeadline", 5000);
    settings.delete("stream");
    this.line = this.dial();
  }

  /** Undefined if the stream does not exist, which is the empty ledger. */
  async last(): Promise<RecordedEvent | undefined> {
    return (await this.page("end", 1))[0];
  }

  /** At least one event and at most `count`, from a revision that is known to have been written. */
  async from(revision: number, count: number): Promise<RecordedEvent[]> {
    const events = await this.page(BigInt(revision), count);
    const missing = events.findIndex((event, place) => Number(event.revision) !== revision + place);
    if (events.length > 0 && missing < 0) return events;
    throw this.damaged(`revision ${revision + Math.max(missing, 0)} has been removed`);
  }

  /** False if the stream is no longer at `revision`. With no answer the very same events go again, until one comes. */
  append(revision: number, events: EventData[]): Promise<boolean> {
    const expectedRevision = revision === NO_REVISION ? "no_stream" : BigInt(revision);
    return this.persist(async (client) => {
      try {
        return (await client.appendToStream(this.stream, events, { expectedRevision, requiresLeader: true })).success;
      } catch (error) {
        if (typeOf(error) === ErrorType.WRONG_EXPECTED_VERSION) return false;
        throw error;
      }
    });
  }

  /**
   * Calls `heard` once the subscription stands, and with each later event, until it drops or is stopped. It starts from
   * the end, since watchers read for themselves what they have missed.
   */
  async subscribe(stop: AbortSignal, heard: (event?: RecordedEvent) => void): Promise<void> {
    // A line of its own, which must not keep a failed one open.
    const line = this.dial(this.leader);
    let end = (): void => {};
    await new Promise<void>((resolve) => {
      const unconfirmed = setTimeout(resolve, this.timeoutMs).unref();
      end = resolve;
      stop.addEventListener("abort", end);
      line.client
        .subscribeToStream(this.stream, { fromRevision: "end" })
        .on("confirmation", () => {
          clearTimeout(unconfirmed);
          heard();
        })
        .on("data", ({ event }: ResolvedEvent) => heard(event))
        .on("error", end)
        .on("end", end);
    });
    stop.removeEventListener("abort", end);
    line.retire();
  }

  close(): void {
    this.closed = true;
    this.line.retire();
  }

  damaged(what: string): Refusal {
    return new Refusal("damaged", `The ledger at ${this.location} is damaged: ${what}.`, RESTORE_REMEDY);
  }

  private page(fromRevision: bigint | "end", maxCount: number): Promise<RecordedEvent[]> {
    const direction = fromRevision === "end" ? "backwards" : "forwards";
    return this.persist(async (client) => {
      const events: RecordedEvent[] = [];
      try {
        const reading = client.readStream(this.stream, { fromRevision, maxCount, direction, requiresLeader: true });
        for await (const { event } of reading) if (event) events.push(event);
      } catch (error) {
        if (typeOf(error) === ErrorType.STREAM_NOT_FOUND) return [];
        throw error;
      }
      // A read that is cut short ends like any other. Only the server's own word may mean an empty ledger.
      if (events.length === 0 && fromRevision === "end") throw new Error("a read ended with no answer");
      return events;
    });
  }

  private async persist<T>(call: (client: EventStoreDBClient) => Promise<T>): Promise<T> {
    const giveUp = performance.now() + 2.5 * this.timeoutMs;
    for (let failures = 0; ; ) {
      if (this.closed) throw closedRefusal(this.location);
      const { line } = this;
      try {
        return await line.use((client) => this.timed(call(client)));
      } catch (error) {
        this.refuseIfLasting(error);
        if (line === this.line && !this.closed) this.redial(error);
        // A node that names the leader has answered, so only the clock limits how often that is followed.
        if (typeOf(error) !== ErrorType.NOT_LEADER) failures++;
        if (failures === TRIES || performance.now() > giveUp) {
          throw new Refusal(
            "unavailable",
            `EventStoreDB cannot be reached at ${this.location}: ${String((error as Error).message).trim()}`,
            "Check the URL and that the server is running, and try again. An insecure server needs ?tls=false.",
          );
        }
        await sleep(10 * 2 ** failures);
      }
    }
  }

  /** Reads and discovery ignore the client's deadline. */
  private timed<T>(call: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => reject(new Error(`no answer in ${this.timeoutMs} ms`)), this.timeoutMs);
      call.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  }

  private refuseIfLasting(error: unknown): void {
    const type = typeOf(error);
    if (type === ErrorType.STREAM_DELETED) throw this.damaged("its stream has been deleted");
    if (type === ErrorType.ACCESS_DENIED) {
      const remedy = "Check the user and password in the URL, and that user's access to the stream.";
      throw new Refusal("unavailable", `EventStoreDB denied access to ${this.location}.`, remedy);
    }
    if (type === ErrorType.MAXIMUM_APPEND_SIZE_EXCEEDED) {
      const remedy = "Raise the server's MaxAppendSize, or split the file.";
      throw new Refusal("too-large", `An event is larger than ${this.location} accepts.`, remedy);
    }
  }

  private redial(error: unknown): void {
    const isRedirect = error instanceof Error && isCommandError(error) && error.type === ErrorType.NOT_LEADER;
    this.leader = isRedirect ? `${error.leader.address}:${error.leader.port}` : undefined;
    this.line.retire();
    this.line = this.dial(this.leader);
  }

  private dial(leader?: string): Line {
    const { scheme, login, hosts, settings } = this.url;
    const discovers = scheme.endsWith("+discover") && !leader;
    // The client would end the password at its first colon or at sign.
    const escaped = login.replace(/(?<=:.*):|@(?!$)/g, encodeURIComponent);
    const query = [...settings].map(([name, value]) => `${name}=${encodeURIComponent(value)}`).join("&");
    try {
      return new Line(`esdb${discovers ? "+discover" : ""}://${escaped}${leader ?? hosts}${query && `?${query}`}`);
    } catch {
      throw badUrl();
    }
  }
}

function typeOf(error: unknown): ErrorType | undefined {
  return error instanceof Error && isCommandError(error) ? error.type : undefined;
}
