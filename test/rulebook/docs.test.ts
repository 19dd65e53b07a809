import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { z } from "zod";
import { describeContract, describeRulebook } from "../../src/rulebook/describe.ts";
import { rulebookSchema } from "../../src/rulebook/schema.ts";
import { edited, product, rulebook } from "./support.ts";

const read = (path: string) => readFileSync(new URL(`../../${path}`, import.meta.url), "utf8");
const contracts = read("docs/contracts.md");
const manual = read("docs/rulebook.md");
const { products, sources } = describeRulebook(rulebook);

/** The rows of the table whose heading begins so. */
function table(heading: string) {
  const lines = contracts.slice(contracts.indexOf(`\n| ${heading} |`) + 1).split("\n");
  return lines.slice(2, lines.indexOf("")).map((line) => line.slice(2, -2).split(" | "));
}

const orNone = (parts: string[], separator = ", ") => parts.join(separator) || "none";

test("the table of contracts is the rulebook's", () => {
  expect(table("Product | Futures (ratio)")).toEqual(
    products.map(({ code, futures, options }) => [
      code,
      orNone(futures.map(({ root, ratios }) => `${root} (${ratios.at(-1)?.contracts})`)),
      orNone(
        options.map(({ root }) => root),
        " ",
      ),
      orNone(
        options.flatMap(({ weeklies }) => weeklies),
        " ",
      ),
      orNone(futures.flatMap(({ aliases }) => aliases)),
    ]),
  );
});

test("the table of levels is the rulebook's", () => {
  expect(table("Product | Spot-month limit")).toEqual(
    products.map(({ code, levels }) => {
      const column = (check: string) =>
        levels
          .filter((each) => each.check === check)
          .map(({ level, steps, fromMonth, contracts }) => {
            const amounts = [level, ...steps.map((step) => step.level)].join(" then ");
            return [amounts, fromMonth && `from ${fromMonth}`, contracts && `for ${contracts.join(" ")}`]
              .filter(Boolean)
              .join(" ");
          });
      const checks = ["spot-limit", "single-month-accountability", "all-month-accountability", "reportable"];
      return [code, ...checks.map((check) => orNone(column(check), "; "))];
    }),
  );
});

test("the table of terms is the rulebook's", () => {
  const rows = table("Option | Tick (dollars)");
  expect(rows).toEqual(
    products.flatMap(({ options }) =>
      options.map(({ root }) => {
        const { ticks, grid, blocks } = describeContract(rulebook, rulebook.contract(`${root}F24 C1`));
        return [
          root,
          orNone(ticks.slice(0, 1).map(({ tick, value }) => `${tick} (${value})`)),
          orNone(ticks.slice(1).map(({ tick, applies }) => `${tick} ${/up to [\d.]+/.exec(applies)?.[0]}`)),
          orNone(grid.map(({ step, upTo }) => (upTo ? `${step} up to ${upTo}` : step))),
          orNone([...new Set(blocks.map(({ minimum }) => String(minimum)))], " / "),
        ];
      }),
    ),
  );
});

test("the table of sources is the rulebook's", () => {
  expect(table("Key | Source")).toEqual(sources.map(({ key, title, date }) => [key, title, date ?? "none"]));
});

test("the manual's examples are valid changes, and its Swiss franc is the example file's", () => {
  const blocks = [...manual.matchAll(/```yaml\n([^`]*)```/g)].map(([, block]) => block ?? "");
  expect(read("examples/rulebooks/swiss-franc.yaml").endsWith(blocks.pop() ?? "?")).toBe(true);
  const keys = blocks.map(
    (block) =>
      product(
        "BTC",
        edited("BTC", (rules) => Object.assign(rules, parse(block))),
      ).levelsKey,
  );
  expect(new Set([...keys, product("BTC").levelsKey]).size).toBe(5);
});

test("the manual names every field of the format", () => {
  const fields = new Set<string>();
  JSON.stringify(z.toJSONSchema(rulebookSchema, { io: "input" }), (key, value) => {
    if (key === "properties") for (const field of Object.keys(value)) fields.add(field);
    return value;
  });
  expect(fields).toContain("unlessOpenIn");
  expect([...fields].filter((field) => !manual.includes(`\`${field}\``) && !manual.includes(`${field}:`))).toEqual([]);
});
