import type { FeeSchedule, RulebookDocument } from "../schema.ts";

type Rates = FeeSchedule[number]["rates"][string];

export const memberships: RulebookDocument["memberships"] = {
  "non-member": "Non-members",
  member: "Individual and clearing members, and firms and funds under Rules 106.J, 106.I and 106.S",
  lessee: "Lessees under Rule 106.D and employees under Rule 106.F",
  "rule-106r": "Electronic corporate members under Rule 106.R",
  "rule-106h": "Firms under Rules 106.H and 106.N",
  iip: "The International Incentive and International Volume Incentive programs",
  cbip: "The Central Bank and Latin American Fund Manager incentive programs",
  embip: "The Emerging Markets Bank Incentive Program",
  cta: "The CTA and Hedge Fund Incentive Program",
  "outside-division": "Members trading outside their division",
};

/** The schedules say "during ETH"; Submission 19-366 defines that as midnight to 07:00 Chicago. */
const EUROPEAN_HOURS = { start: "00:00", end: "07:00" };

function negotiated(rate: string): Rates {
  return { block: rate, efp: rate, efr: rate };
}

function micro(globex: string, block: string, delivery: string, outcome: string): Rates {
  return { globex, ...negotiated(block), outcome, delivery };
}

function sofr(floor: string, globex: string, block: string, outcome: string): Rates {
  return { globex, floor, ...negotiated(block), outcome, delivery: floor };
}

function fx(globex: string, efp: string, block: string, delivery: string, outcome: string): Rates {
  return { globex, block, efp, efr: efp, outcome, delivery };
}

const processing = { transfer: "0.1", surcharges: { "give-up": "0.05", facilitation: "0.4" } };
const microTerms = { ...processing, discounts: [{ to: "2022-07-31", percent: "50" }], source: "cme-22-072 Appendix E" };

export const fees: RulebookDocument["fees"] = {
  "micro-bitcoin-options": [
    {
      rates: {
        "non-member": micro("2.5", "4", "1.25", "1.3"),
        member: micro("1.25", "2", "0.65", "0.7"),
        lessee: micro("2", "3.2", "1", "1.05"),
        "rule-106r": { globex: "2.05" },
        "rule-106h": micro("2.2", "3.55", "1.1", "1.15"),
        iip: { globex: "2.5" },
        cbip: { globex: "2.5" },
        "outside-division": { globex: "2.4", hours: EUROPEAN_HOURS },
      },
      ...microTerms,
    },
  ],
  "micro-ether-options": [
    {
      rates: {
        "non-member": micro("0.2", "0.32", "0.1", "0.1"),
        member: micro("0.1", "0.16", "0.05", "0.05"),
        lessee: micro("0.16", "0.26", "0.08", "0.08"),
        "rule-106r": { globex: "0.17" },
        "rule-106h": micro("0.18", "0.29", "0.09", "0.09"),
        iip: { globex: "0.2" },
        cbip: { globex: "0.2" },
        "outside-division": { globex: "0.18", hours: EUROPEAN_HOURS },
      },
      ...microTerms,
    },
  ],
  "sofr-options": [
    {
      rates: {
        "non-member": sofr("0.7", "0.89", "0.99", "0.69"),
        member: sofr("0.15", "0.22", "0.34", "0.14"),
        lessee: sofr("0.3", "0.42", "0.55", "0.35"),
        "rule-106r": { globex: "0.49", ...negotiated("0.84") },
        "rule-106h": sofr("0.49", "0.49", "0.69", "0.54"),
        iip: sofr("0.5", "0.5", "0.99", "0.55"),
        cbip: { globex: "0.6", ...negotiated("0.84") },
        embip: { globex: "0.6", ...negotiated("0.84") },
        "outside-division": { globex: "0.79", hours: EUROPEAN_HOURS },
      },
      transfer: "0.1",
      surcharges: { "give-up": "0.05", facilitation: "0", "lessee-brokerage": "0.13", "floor-brokerage": "0.04" },
      source: "cme-19-366 Appendix E",
    },
  ],
  "fx-options": [
    {
      rates: {
        "non-member": fx("1.6", "1.6", "1.6", "0.6", "0.65"),
        member: fx("0.34", "0.65", "1.07", "0.07", "0.12"),
        lessee: fx("0.52", "0.68", "1.27", "0.27", "0.32"),
        "rule-106r": { globex: "0.44" },
        "rule-106h": fx("0.44", "0.7", "1.45", "0.45", "0.5"),
        iip: { globex: "0.54" },
        cbip: { globex: "1" },
        cta: { globex: null },
        "outside-division": { globex: "0.85", hours: EUROPEAN_HOURS },
      },
      ...processing,
      discounts: [
        { to: "2023-01-31", rate: "0.52", kinds: ["efp", "efr"], memberships: ["member", "lessee", "rule-106h"] },
      ],
      source: "cme-22-440 Appendix E",
    },
  ],
};
