import { createHash, randomUUID } from "node:crypto";
import type { EventData, JSONType, RecordedEvent } from "@eventstore/db-client";
import { Refusal } from "../domain/refusal.ts";
import { newerFormat } from "./appending.ts";
import type { Head, StoredEvent } from "./port.ts";

const FORMAT = 1;
/** More than an event's id, type, metadata and framing come to, besides its own hash. */
const OVERHEAD_BYTES = 544;

/** A writer's request that others wait. It lapses when the stream has stood still for `ms`. */
export interface Hold {
  writer: string;
  ms: number;
}

/** The metadata of an event in the stream: one of the ledger's, or a marker that takes or gives up a hold. */
export interface Label {
  format: number;
  /** The log's last sequence when the batch or marker was written. It never falls from one revision to the next. */
  after: number;
  sequence?: number;
  hash?: string;
  /** On the last event of a batch, which makes the whole batch count. */
  commits?: true;
  /**
   * On every other event, so that the stream's last one always tells the head. Any could be the last: a client that
   * gives up in the middle of an append can end its request cleanly, and the server then keeps what it has had.
   */
  afterHash?: string;
  hold?: Hold;
}

export interface Entry extends Label {
  revision: number;
  recorded: RecordedEvent;
}

export function sizeOf(event: StoredEvent): number {
  return Buffer.byteLength(event.body) + event.hash.length + OVERHEAD_BYTES;
}

/** One append's share of a batch. `attempt` is in the ids so that two writers of equal events cannot both win. */
export function encodePart(
  events: StoredEvent[],
  batch: { head: Head; attempt: string; hold: Hold | undefined },
  commits: boolean,
): EventData[] {
  const unfinished = { afterHash: batch.head.hash, hold: batch.hold };
  return events.map(({ sequence, body, hash }, place) => {
    const label: Label = { format: FORMAT, after: batch.head.sequence, sequence, hash };
    const metadata = { ...label, ...(commits && place === events.length - 1 ? { commits } : unfinished) };
    const digest = createHash("sha256").update(`${hash} ${sequence} ${batch.attempt}`).digest("hex");
    const id = digest.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, "$1-$2-8$3-8$4-$5");
    const json = parse(body);
    const type = typeof json?.type === "string" && /^\w{1,64}$/.test(json.type) ? json.type : "LedgerEvent";
    // The client parses and prints JSON itself, so a body that would not survive that goes as bytes.
    return json && JSON.stringify(json) === body
      ? { id, type, metadata, contentType: "application/json", data: json as JSONType }
      : { id, type, metadata, contentType: "application/octet-stream", data: Buffer.from(body) };
  }) as EventData[];
}

export function encodeMarker(head: Head, hold: Hold | undefined): EventData {
  const metadata = { format: FORMAT, after: head.sequence, afterHash: head.hash, hold } satisfies Label;
  const type = hold ? "WritingHeld" : "WritingReleased";
  return { id: randomUUID(), type, metadata, contentType: "application/json", data: {} } as EventData;
}

export function decode(recorded: RecordedEvent, location: string): Entry {
  const label = (recorded.metadata ?? {}) as Partial<Label>;
  const { format, after } = label;
  if (typeof format === "number" && format > FORMAT) throw newerFormat(location, format, FORMAT);
  if (format !== FORMAT || typeof after !== "number") {
    throw new Refusal(
      "damaged",
      `Revision ${recorded.revision} of the stream at ${location} was not written by a ledger.`,
      "Give the ledger a stream of its own with ?stream=NAME. If this was one, restore it from a backup.",
    );
  }
  return { ...label, format, after, revision: Number(recorded.revision), recorded };
}

export function bodyOf({ recorded: { isJson, data } }: Entry): string {
  return isJson ? JSON.stringify(data) : Buffer.from(data as Uint8Array).toString();
}

function parse(body: string): { type?: unknown } | undefined {
  try {
    return JSON.parse(body);
  } catch {
    return undefined;
  }
}
