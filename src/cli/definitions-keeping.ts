import { SCOPES } from "../domain/vocabulary.ts";
import type { Definition } from "./definitions.ts";
import {
  AS_OF,
  DRY_RUN,
  filters,
  flag,
  KNOWN_AT,
  NEAR,
  QUERY,
  RULES,
  repeated,
  TIMES_AND_COLUMNS,
  whole,
} from "./flags.ts";

export const RECORDS: Definition[] = [
  {
    usage: "assign <symbol> <quantity>",
    does: "Allocate a clearing-house assignment over the short accounts",
    flags: [
      flag("--date <date>", "the trade date of the assignment").makeOptionMandatory(),
      flag("--seed <number>", "repeat a draw (default: a random one, which is recorded)", whole),
      DRY_RUN,
    ],
    examples: ['assign "SR3Z24 C95.5" 400 --date 2024-12-13 --seed 7'],
    load: async () => (await import("./commands/writes.ts")).assign,
  },
  {
    usage: "fixing <future> <file>",
    does: "Compute a fixing from a file of trades and quotes",
    flags: [
      flag("--date <date>", "the day of the fixing").makeOptionMandatory(),
      flag("--record", "store it in the ledger, with the outcomes that it makes due"),
      flag("--restate", "with --record: let a fixing that was superseded stand again"),
      DRY_RUN,
      ...TIMES_AND_COLUMNS,
      ...RULES,
    ],
    examples: ["fixing BTCX24 --date 2024-11-15 ticks.csv --zone Europe/London --record"],
    load: async () => (await import("./commands/fixing.ts")).fixing,
  },
  {
    usage: "review <finding-id>",
    does: "Record who reviewed a finding, their verdict and note",
    flags: [
      flag("--verdict <word>", "in your own words, such as confirmed or escalated").makeOptionMandatory(),
      flag("--note <text>", "what was found and done"),
      flag("--reviewer <name>", "who reviewed it (default: the operating-system user)"),
      DRY_RUN,
      AS_OF,
    ],
    examples: ['review 3c598417bf5f0783 --verdict escalated --note "Desk told to reduce" --reviewer compliance'],
    load: async () => (await import("./commands/writes.ts")).review,
  },
  {
    usage: "events",
    does: "The log; with --format jsonl, a full export",
    flags: [
      flag("--after <sequence>", "only the events after this one", whole),
      flag("--limit <count>", "only the first so many", whole),
      flag("--type <types>", "only these types, such as TradeBooked", repeated),
      KNOWN_AT,
      ...filters("account"),
    ],
    formats: ["jsonl"],
    examples: ["events --account FX --type TradeCorrected,TradeCancelled", "events --format jsonl > backup.jsonl"],
    load: async () => (await import("./commands/log.ts")).events,
  },
  {
    usage: "restore <file>",
    does: "Load a full export into an empty ledger of any kind; - is standard input",
    flags: [DRY_RUN],
    examples: ["restore backup.jsonl --ledger copy.db", "restore backup.jsonl --ledger postgres://ledger@db/ledger"],
    load: async () => (await import("./commands/restore.ts")).restore,
  },
  {
    usage: "verify",
    does: "Check the hash chain, and the cache against a replay from nothing",
    flags: [flag("--head <hash>", "a head hash kept elsewhere, which must still be in the chain")],
    examples: ["verify", 'verify --head "$(cat head-of-last-friday.txt)"'],
    load: async () => (await import("./commands/log.ts")).verify,
  },
];

export const REFERENCE: Definition[] = [
  {
    usage: "contract <symbol...>",
    does: "A contract's terms, expiry, underlying and level dates; needs no ledger",
    flags: [
      flag("--date <date>", "the day whose terms to show, which also settles a one-digit year"),
      flag("--underlying-price <price>", "for an option: list the strikes regularly listed at this price"),
      AS_OF,
      ...RULES,
    ],
    examples: [
      "contract MBTX24",
      'contract "SR3Z4 C9606" --date 2024-06-03',
      'contract "WMM24 C60000" --underlying-price 61000',
    ],
    load: async () => (await import("./commands/contracts.ts")).contract,
  },
  {
    usage: "calendar <product>",
    does: "Listed expiries, spot starts and step-downs; needs no ledger",
    flags: [
      flag("--from <date>", "the first date (default: --as-of, or today)"),
      flag("--to <date>", "the last date (default: five weeks on)"),
      AS_OF,
      ...RULES,
    ],
    examples: ["calendar BTC --from 2024-11-01 --to 2024-11-30"],
    load: async () => (await import("./commands/contracts.ts")).calendar,
  },
  {
    usage: "rules",
    does: "The rulebook: show, export, adopt or from-cme",
    examples: ["rules show", "rules export > rules.yaml", "rules adopt rules.yaml"],
    commands: [
      {
        usage: "show",
        does: "Levels and ratios, with their sources; with no ledger, the bundled ones",
        flags: [...QUERY, ...filters("product")],
        examples: ["rules show --product BTC"],
        load: async () => (await import("./commands/rules.ts")).show,
      },
      {
        usage: "export",
        does: "Write the rulebook out, as YAML or with --format json",
        flags: [
          flag("--bundled", "this release's own, whatever the ledger has adopted"),
          flag("--output <file>", "write it here, in place of standard output"),
          ...QUERY,
        ],
        examples: ["rules export > rules.yaml", "rules export --set BTC.spot-limit=3000,1500 --output rules.yaml"],
        load: async () => (await import("./commands/rules.ts")).exportRules,
      },
      {
        usage: "adopt <file>",
        does: "Record a new version of the rulebook",
        flags: [DRY_RUN],
        examples: ["rules adopt rules.yaml --dry-run"],
        load: async () => (await import("./commands/rules.ts")).adopt,
      },
      {
        usage: "from-cme <workbook>",
        does: "Draft a rulebook from CME's table of position limits",
        flags: [
          flag("--from <date>", "when its levels apply from: a date or today (default: the table's own date)"),
          flag("--output <file>", "write the draft here, in place of standard output"),
          ...RULES,
        ],
        examples: ["rules from-cme position-limits-cme.xlsx --from today --output draft.yaml"],
        load: async () => (await import("./commands/rules.ts")).fromCme,
      },
    ],
  },
];

export const SERVICE: Definition[] = [
  {
    usage: "serve",
    does: "Serve the HTTP API and the dashboard",
    flags: [
      flag("--port <number>", "the port; 0 picks a free one", whole).default(8080),
      flag("--host <address>", "any but loopback needs tokens").default("127.0.0.1"),
      flag("--demo", "serve the made-up example firm, from memory"),
      NEAR,
      flag("--rate-limit <number>", "requests a second for each token or address; 0 for no limit", whole),
      flag("--allow-host <name>", "a Host header to accept besides loopback's; repeats", repeated),
      flag("--log-level <level>", "what to log").choices([
        "silent",
        "fatal",
        "error",
        "warn",
        "info",
        "debug",
        "trace",
      ]),
    ],
    examples: ["serve --demo", "serve --host 0.0.0.0 --port 8080 --ledger postgres://ledger@db/ledger"],
    load: async () => (await import("./commands/serve.ts")).serve,
  },
  {
    usage: "token",
    does: "Bearer tokens for the API: create, list or revoke",
    examples: ["token create orders --scope read,write", "token list", "token revoke orders"],
    commands: [
      {
        usage: "create <name>",
        does: "Make a token, and the ledger if need be; the secret is shown once",
        flags: [flag("--scope <scopes>", SCOPES.join(", "), repeated).makeOptionMandatory(), DRY_RUN],
        examples: ["token create orders --scope read,write"],
        load: async () => (await import("./commands/tokens.ts")).create,
      },
      {
        usage: "list",
        does: "Every token, with its scopes",
        examples: ["token list"],
        load: async () => (await import("./commands/tokens.ts")).list,
      },
      {
        usage: "revoke <name>",
        does: "Stop a token from working, on every server",
        flags: [DRY_RUN],
        examples: ["token revoke orders"],
        load: async () => (await import("./commands/tokens.ts")).revoke,
      },
    ],
  },
];
