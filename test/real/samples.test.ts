import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { formatDay } from "../../src/domain/time.ts";
import { fileSource } from "../../src/formats/sources.ts";
import { Rulebook } from "../../src/rulebook/rulebook.ts";
import { parseRulebookText, rulebookToYaml } from "../../src/rulebook/yaml.ts";
import { imported } from "../formats/imports.ts";
import { read, rulebook } from "../formats/recorder.ts";

const SHARED = fileURLToPath(new URL("../../../shared/", import.meta.url));
const sample = (name) => fileSource(`${SHARED}samples/${name}`);

/** The bundled rules and a made-up product with these roots, on the euro's calendar: enough to read their symbols. */
function withRoots(future, ...options) {
  const euro = rulebook.document.products.find(({ code }) => code === "6E");
  const product = {
    ...euro,
    code: future,
    shortStrikes: undefined,
    futures: [{ ...euro.futures[0], root: future, aliases: [], clearing: undefined, globexScale: "1" }],
    options: options.map((root) => ({
      ...euro.options[0],
      root,
      future,
      aliases: [],
      clearing: undefined,
      weeklies: undefined,
    })),
  };
  return new Rulebook({ ...rulebook.document, products: [...rulebook.document.products, product] });
}

const booked = ({ account, symbol, lots, price, date }) =>
  `${formatDay(date)} ${account} ${symbol} ${lots} at ${price}`;

describe.skipIf(!existsSync(SHARED) && process.env.REQUIRE_REAL_FILES !== "1")("real files", () => {
  test.each([
    [
      "flex-trades-2018-11-09.xml",
      "2018-11-09",
      { appended: 2, skipped: 13 },
      [
        {
          account: "U1234567",
          symbol: "GBUZ18 P1.25",
          quantity: 1,
          expiry: "2018-12-07T15:00:00.000Z",
          underlying: "6BZ18",
        },
        {
          account: "U1234567",
          symbol: "GBUZ18 P1.31",
          quantity: -1,
          expiry: "2018-12-07T15:00:00.000Z",
          underlying: "6BZ18",
        },
      ],
    ],
    [
      "flex-confirms-2019.xml",
      "2019-03-04",
      { appended: 1, skipped: 10 },
      [
        {
          account: "U5555555",
          symbol: "GBUJ19 C1.335",
          quantity: 1,
          expiry: "2019-04-05T14:00:00.000Z",
          underlying: "6BM19",
        },
      ],
    ],
  ])("%s", async (name, asOf, counts, positions) => {
    const { ledger } = await imported();

    await expect(ledger.import([sample(`ib/${name}`)], {})).rejects.toMatchObject({ code: "bad-input" });
    expect(await ledger.import([sample(`ib/${name}`)], { skipUnknown: true })).toMatchObject(counts);
    expect(await ledger.import([sample(`ib/${name}`)], { skipUnknown: true })).toMatchObject({ appended: 0 });
    expect((await ledger.positions({ asOf })).positions).toMatchObject(positions);
    expect((await read(sample(`ib/${name}`))).warn).toEqual([]);
  });

  test("the other futures of the Flex statements, given a rulebook", async () => {
    const lots = async (name, root) =>
      (await read(sample(`ib/${name}`), {}, withRoots(root))).activity.filter(({ symbol }) => symbol.startsWith(root));
    const dax = await lots("flex-trades-2018-11-09.xml", "FDAX");

    expect(dax.map(({ account, symbol }) => `${account} ${symbol}`)).toEqual(Array(4).fill("U1234567F FDAXZ18"));
    expect([new Set(dax.map(({ id }) => id)).size, dax.reduce((net, row) => net + row.lots, 0)]).toEqual([4, 0]);
    expect((await lots("flex-confirms-2019.xml", "ES")).map(booked)).toEqual([
      "2019-02-26 U5555555 ESH19 1 at 2793.75",
    ]);
  });

  describe("flex-exercise-2025.xml", () => {
    const statement = sample("ib/flex-exercise-2025.xml");
    const francs = async () => {
      const book = await imported();
      const text = readFileSync(new URL("../../examples/rulebooks/swiss-franc.yaml", import.meta.url), "utf8");
      await book.ledger.adopt(parseRulebookText(rulebookToYaml(rulebook.document) + text, "swiss-franc.yaml"));
      return book;
    };

    test("needs the short that its first row closes, and counts the exercised future once", async () => {
      const book = await francs();
      await expect(book.ledger.import([statement], {})).rejects.toMatchObject({
        problems: [{ message: expect.stringContaining("CHUF25 C1.21") }],
      });
      await book.add("time,account,symbol,quantity,type\n2025-01-02,U0000000,CHUF5 C1210,-6,transfer\n");
      await book.ledger.import([statement], {});

      expect(await book.held("2025-10-24")).toEqual(["U0000000 6SZ25 1"]);
      expect(await book.held("2025-10-27")).toEqual([]);
      expect(await book.held("2025-12-31")).toEqual(["U0000000 CHUF26 C1.29 -1"]);
    });

    test("gives its own opening positions, and then reconciles", async () => {
      const book = await francs();
      await book.ledger.import([statement], { deriveOpening: true });

      expect(await book.held("2025-01-02")).toEqual(["U0000000 CHUF25 C1.21 -6"]);
      expect((await book.ledger.reconcile(statement, {})).breaks).toEqual([]);
    });
  });

  test.each([
    ["stp-future.xml", ["2014-11-13 COMPANY001 NGZ14 -4 at 4.195"]],
    [
      "stp-options-batch.xml",
      [
        "2015-02-19 COMPANY001 ONF15 P65 2 at 3.45",
        "2015-02-19 COMPANY002 ONF15 P65 3 at 1.2",
        "2015-02-19 COMPANY001 ONF15 P65 1 at 2.909",
      ],
    ],
    [
      "stp-spread-legs.xml",
      [
        "2015-06-10 COMPANY001 NGU15 70 at 4.3",
        "2015-06-10 COMPANY001 LON15 P40 800 at 5.2",
        "2015-06-10 COMPANY001 LOQ15 P40 800 at 5.2",
      ],
    ],
    ["stp-empty-batch.xml", []],
  ])("%s", async (name, rows) => {
    const { activity, problem } = await read(sample(`fixml/${name}`), {}, withRoots("NG", "ON", "LO"));

    expect([activity.map(booked), problem]).toEqual([rows, []]);
    expect((await read(sample(`fixml/${name}`))).unknown).toHaveLength(rows.length);
  });

  test.each(["ilink2-calendar-spread-pipes.txt", "ilink2-calendar-spread.fix", "dropcopy-calendar-spread-made.fix"])(
    "%s",
    async (name) => {
      const { activity, problem, warn } = await read(sample(`fix/${name}`), {}, withRoots("EBP"));

      expect(activity.map(booked)).toEqual(["2013-08-12 ACC1 EBPM15 5 at 9950", "2013-08-12 ACC1 EBPH15 -5 at 9937"]);
      expect(activity.map(({ id }) => id)).toEqual(["82213:266460TN0000013", "82213:266462TN0000006"]);
      expect([...problem, ...warn]).toEqual([]);
    },
  );

  test("the Eurodollar settlements", async () => {
    const file = fileSource(`${SHARED}data/settlements-2019-12-20-eurodollar.csv`);
    const { price, problem } = await read(file, {}, withRoots("GE", "GE"));

    expect((await read(file)).passOver).toEqual(Array(166).fill("other-product"));
    expect([price.length, problem]).toEqual([166, []]);
    expect(price[0]).toMatchObject({ symbol: "GEF20", settlement: "98.1375" });
    expect(price.find(({ symbol }) => symbol === "GEF20 P97.25")).toMatchObject({ settlement: null, delta: "0" });
  });
});
