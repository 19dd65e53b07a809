import { z } from "zod";
import { CHECKS, LEVEL_CHECKS, SCOPES, STATUSES, VENUES } from "./vocabulary.ts";

const name = z.string().min(1);
const date = z.iso.date();
const instant = z.iso.datetime();
const decimal = z.string().regex(/^-?\d+(\.\d+)?$/);
const count = z.int().positive();

/** A row keeps its times as it gave them, so that another rulebook can work out another trade date. */
const row = { account: name, id: name, time: instant.nullable(), tradeDate: date.nullable() };
const trade = { ...row, symbol: name, quantity: z.int(), price: decimal.nullable(), venue: z.enum(VENUES) };

const outcome = z.discriminatedUnion("origin", [
  z.object({ origin: z.enum(["reported", "allocated"]), ...row, symbol: name, quantity: count }),
  z.object({
    origin: z.literal("computed"),
    account: name,
    symbol: name,
    quantity: count,
    referencePrice: decimal,
    provisional: z.boolean(),
  }),
]);

function fact<Type extends string, Data extends z.ZodType>(type: Type, data: Data) {
  return z.object({ type: z.literal(type), data });
}

const factSchema = z.discriminatedUnion("type", [
  fact("TradeBooked", z.object(trade)),
  fact("PositionTransferred", z.object(trade)),
  fact("TradeCorrected", z.object({ ...trade, ref: name })),
  fact("TradeCancelled", z.object({ ...row, ref: name })),
  fact("OptionExercised", outcome),
  fact("OptionAssigned", outcome),
  fact("OptionAbandoned", outcome),
  fact("OutcomeReversed", z.object({ account: name, symbol: name, reverses: count })),
  fact(
    "AssignmentAllocated",
    z.object({
      symbol: name,
      date,
      quantity: count,
      seed: z.int(),
      shares: z.array(z.object({ account: name, short: count, assigned: z.int() })),
    }),
  ),
  fact(
    "PricesRecorded",
    z.object({
      date,
      symbol: name,
      settlement: decimal.optional(),
      delta: decimal.optional(),
      fixing: decimal.optional(),
    }),
  ),
  fact(
    "OwnershipRecorded",
    z.object({
      owner: name,
      owned: name,
      percent: decimal,
      control: z.boolean(),
      from: date.nullable(),
      to: date.nullable(),
    }),
  ),
  fact(
    "ExemptionGranted",
    z.object({
      holder: name,
      product: name,
      check: z.enum(LEVEL_CHECKS),
      level: z.int(),
      from: date.nullable(),
      to: date.nullable(),
      reference: z.string(),
    }),
  ),
  fact("ProductSkipped", z.object({ account: name.nullable(), symbol: z.string(), rows: count })),
  /** The same file has been imported again, under a rulebook that covers what event `skipped` left out. */
  fact("SkipCleared", z.object({ skipped: count })),
  fact("RulebookAdopted", z.object({ bundled: z.boolean(), rulebook: z.looseObject({}) })),
  fact(
    "FindingReviewed",
    z.object({
      reviewer: name,
      verdict: name,
      note: z.string(),
      /** The finding as the reviewer saw it. */
      finding: z.object({
        id: name,
        holder: name,
        product: name,
        check: z.enum(CHECKS),
        month: z.string().nullable(),
        status: z.enum(STATUSES),
        level: decimal,
        peak: decimal,
        start: instant,
        startDate: date,
        end: instant.nullable(),
        endDate: date.nullable(),
      }),
    }),
  ),
  fact("TokenCreated", z.object({ name, scopes: z.array(z.enum(SCOPES)), digest: name })),
  fact("TokenRevoked", z.object({ name })),
]);

const envelopeSchema = z.object({
  sequence: count,
  /** The last event of the write that this one belongs to. A write counts only once that event is there. */
  writeEnd: count,
  version: z.literal(1),
  recordedAt: instant,
  recordedBy: z.string(),
  /** Under the rulebook of the time; null for what has no moment of its own. */
  effectiveAt: instant.nullable(),
  source: z.object({ file: z.string(), digest: z.string(), line: z.int() }).nullable(),
});

export const eventSchema = z.intersection(envelopeSchema, factSchema);
export const EVENT_TYPES = factSchema.options.map((option) => option.shape.type.value);

export type Fact = z.infer<typeof factSchema>;
export type FactData<Type extends Fact["type"]> = Extract<Fact, { type: Type }>["data"];
export type Envelope = z.infer<typeof envelopeSchema>;
export type LedgerEvent = Envelope & Fact;
export type EventSource = NonNullable<Envelope["source"]>;
