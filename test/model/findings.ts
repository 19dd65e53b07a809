import type { Calendar } from "../../src/rulebook/model.ts";
import { Fraction } from "./fraction.ts";
import type { measure, Size } from "./measures.ts";
import { close, same, type When } from "./moments.ts";

/** One holder, check and month with an open position and a level, after one step. */
export interface Standing {
  holder: string;
  check: string;
  month: number | null;
  level: number;
  measured: ReturnType<typeof measure>;
}

export interface Finding extends Omit<Standing, "measured"> {
  status: string;
  cause: string;
  peak: Size;
  peakAt: When;
  start: When;
  end: When | null;
  deadline: When | null;
  /** The certain size less the level, after the latest step. */
  excess: Fraction;
}

export const keyOf = ({ holder, check, month }: Omit<Standing, "measured">) => `${holder}|${check}|${month}`;

/** The findings of one product's levels, moved on one step at a time. */
export class Findings {
  readonly ended: Finding[] = [];
  open = new Map<string, Finding>();

  constructor(private readonly calendar: Calendar) {}

  step(when: When, standings: Standing[], causeFor: (holder: string) => string, unassigned: () => Standing[]): void {
    const open = new Map<string, Finding>();
    for (const standing of standings) {
      const { holder, check, month, level, measured } = standing;
      const { certain, possible } = measured.sizesFor(check);
      const bound = Fraction.of(level);
      if (!possible.size.isOver(bound)) continue;

      const [key, cause, excess] = [keyOf(standing), causeFor(holder), certain.size.minus(bound)];
      const before = this.open.get(key);
      let status = !certain.size.isOver(bound) ? "indeterminate" : check.endsWith("-limit") ? "violation" : "exceeded";
      let deadline: When | null = null;
      if (status === "violation" && before?.deadline) {
        const hasGrown = cause !== "assignment" && cause !== "delta" && excess.isOver(before.excess);
        const hasRunOut = cause === "deadline" && same(when, before.deadline);
        if (!hasGrown && !hasRunOut) deadline = before.deadline;
      } else if (status === "violation" && !before) {
        // With no finding open, the position was certainly within the limit.
        const isOverAnyway = () =>
          unassigned().some(
            (other) => keyOf(other) === key && other.measured.sizesFor(check).certain.size.isOver(bound),
          );
        if (cause === "delta" || (cause === "assignment" && !isOverAnyway())) {
          deadline = close(this.calendar, this.calendar.next(when.day));
        }
      }
      if (deadline) status = "grace";

      const peak = status === "indeterminate" ? possible : certain;
      if (before?.status === status && before.level === level) {
        open.set(key, Object.assign(before, { excess }, peak.size.isOver(before.peak.size) && { peak, peakAt: when }));
      } else {
        const start = { start: when, end: null, peak, peakAt: when };
        open.set(key, { holder, check, month, level, status, cause, deadline, excess, ...start });
      }
    }
    for (const [key, finding] of this.open) {
      if (open.get(key) === finding) continue;
      const countsAnyway = finding.cause === "trade" && ["violation", "exceeded"].includes(finding.status);
      if (!same(finding.start, when) || countsAnyway) this.ended.push({ ...finding, end: when });
    }
    this.open = open;
  }
}
