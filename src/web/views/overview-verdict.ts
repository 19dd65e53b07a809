import type { ExposureRow, OverviewAnswer } from "../../index.ts";
import { counted } from "../text/figures.ts";

export interface Judgement {
  tone: "violation" | "grace" | "indeterminate" | "exceeded" | "caution" | "plain" | "ok";
  title: string;
  details: string[];
}

export interface Circumstances {
  /** The answer is known to be the server's latest. */
  isFresh: boolean;
  /** Violations, open or ended, that nobody has reviewed; undefined while that is not known. */
  unreviewed: number | undefined;
}

export function holdersWith(rows: readonly ExposureRow[], status: ExposureRow["status"]): number {
  return new Set(rows.filter((row) => row.status === status).map(({ holder }) => holder)).size;
}

/** The overview's first line. It is an all-clear only when nothing at all could be hiding an excess. */
export function judge(overview: OverviewAnswer, { isFresh, unreviewed }: Circumstances): Judgement {
  const { attention, holders, upcoming, warnings } = overview;
  const are = (count: number): string => counted(count, "holder is", "holders are");
  const says = (status: Judgement["tone"] & ExposureRow["status"], text: (count: number) => string): Said => {
    const count = holdersWith(attention, status);
    return count > 0 && [status, text(count)];
  };
  type Said = [Judgement["tone"], string] | false;
  const willBeOver = new Set(upcoming.flatMap(({ over }) => over.map(({ holder }) => holder))).size;
  const said: Said[] = [
    says("violation", (count) => `${are(count)} over a limit`),
    says("grace", (count) => `${are(count)} over a limit, in grace`),
    says("indeterminate", (count) => `${counted(count, "holder")} may be over a level, for want of a delta`),
    !isFresh && ["caution", "These figures may be out of date"],
    warnings.length > 0 && [
      "caution",
      `Not an all-clear: ${counted(warnings.length, "warning bears", "warnings bear")} on these figures`,
    ],
    willBeOver > 0 && ["caution", `${counted(willBeOver, "holder")} would be over a coming limit by doing nothing`],
    says("exceeded", (count) => `${are(count)} above an accountability level`),
    Boolean(unreviewed) && ["caution", `${counted(unreviewed ?? 0, "violation awaits", "violations await")} review`],
  ];
  const [first, ...rest] = said.filter((one) => one !== false);
  if (first) {
    const isOver = attention.some(({ status }) => status !== "exceeded");
    const others = rest.map(([, text]) => text).filter((text) => !(isOver && text.startsWith("Not an all-clear")));
    const none = isOver ? [] : ["On what is recorded, no holder is over a limit"];
    return { tone: first[0], title: first[1], details: [...none, ...others] };
  }
  if (holders.length === 0) return { tone: "plain", title: "No holder has an open position", details: [] };
  return {
    tone: unreviewed === undefined ? "plain" : "ok",
    title: "No holder is over a level",
    details: [`${counted(holders.length, "holder")} checked, with nothing missing or skipped`],
  };
}
