import type { RulebookDocument } from "../schema.ts";

export const sources: RulebookDocument["sources"] = {
  "cme-19-366": { title: "CME Submission 19-366", date: "2019-12-18", kind: "filing" },
  "cme-22-072": { title: "CME Submission 22-072", date: "2022-03-08", kind: "filing" },
  "cme-22-440": { title: "CME Submission 22-440", date: "2022-11-17", kind: "filing" },
  "cme-349a": { title: "CME Rulebook Chapter 349A (an undated copy)", kind: "filing" },
  "cme-table-2020": { title: "CME's table of position limits and levels", date: "2020-12-09", kind: "table" },
  "cme-notices": { title: "CME's earlier notices on bitcoin limits (no dated copy)", kind: "notice" },
  listings: { title: "Inferred from CME's published listings and calendars", kind: "inference" },
  "bank-holidays": { title: "The bank holidays of England and Wales", kind: "regulation" },
  decision: { title: "A decision of this rulebook, where its sources are silent", kind: "decision" },
};
