import { Decimal } from "decimal.js";
import type { DecimalText } from "../domain/entries.ts";
import { Refusal } from "../domain/refusal.ts";
import { type Day, type Instant, storedDay } from "../domain/time.ts";
import type { Venue } from "../domain/vocabulary.ts";
import type { Contract } from "./model.ts";
import type { Rulebook } from "./rulebook.ts";
import { entryOn } from "./schedules.ts";
import type { FeeSchedule } from "./schema.ts";
import { cite } from "./sources.ts";
import { isWithin } from "./terms.ts";

export type FeeKind = Venue | "exercise" | "assignment" | "future-from" | "transfer";

export interface FeeQuestion {
  /** For `future-from`, the option or the future that came from it. */
  contract: Contract;
  kind: FeeKind;
  membership: string;
  tradeDate: Day;
  instant: Instant | null;
}

export interface Fee {
  /** Dollars per contract and side. */
  rate: DecimalText;
  source: string;
}

/** The first is the default. */
export function memberships(rulebook: Rulebook): string[] {
  const names = Object.keys(rulebook.document.memberships ?? {});
  return names.length > 0 ? names : ["non-member"];
}

/** Null where the rulebook has no rate. */
export function feePerContract(rulebook: Rulebook, question: FeeQuestion): Fee | null {
  const { contract, kind, membership, tradeDate, instant } = question;
  const names = memberships(rulebook);
  if (!names.includes(membership)) {
    throw new Refusal("usage", `There is no membership ${membership}.`, `Use one of ${names.join(", ")}.`);
  }
  const schedule = entryOn(scheduleFor(rulebook, contract, kind), tradeDate);
  if (!schedule) return null;
  const source = cite(rulebook.document, schedule.source);
  if (kind === "transfer") return schedule.transfer === undefined ? null : { rate: schedule.transfer, source };

  const column = kind === "exercise" || kind === "assignment" || kind === "future-from" ? "outcome" : kind;
  const own = Object.hasOwn(schedule.rates, membership) ? schedule.rates[membership] : undefined;
  const { clock } = rulebook.ruled(contract.product).calendar;
  const isInHours = !own?.hours || (instant !== null && isWithin(clock.read(instant).time, own.hours));
  const ownRate = isInHours ? own?.[column] : undefined;
  const rate = ownRate === undefined ? schedule.rates[names[0] as string]?.[column] : ownRate;
  if (rate === undefined || rate === null) return null;

  const discount = schedule.discounts?.find(
    ({ from, to, kinds, memberships: favoured }) =>
      tradeDate <= storedDay(to) &&
      (!from || tradeDate >= storedDay(from)) &&
      (kinds?.includes(column) ?? true) &&
      (favoured?.includes(membership) ?? true),
  );
  if (!discount) return { rate, source };
  const share = new Decimal(100).minus(discount.percent ?? 0).div(100);
  return { rate: discount.rate ?? share.times(rate).toFixed(), source: `${source}, discounted through ${discount.to}` };
}

function scheduleFor(rulebook: Rulebook, contract: Contract, kind: FeeKind): FeeSchedule | undefined {
  const line = rulebook.lineOf(contract);
  // The filings put the fee for a future from an exercise in the option's schedule.
  const option =
    kind === "future-from" &&
    rulebook.ruled(contract.product).lines.find((each) => each.kind === "option" && each.future === line);
  const name = line.terms.fees ?? (option ? option.terms.fees : undefined);
  return name === undefined ? undefined : rulebook.document.fees?.[name];
}
