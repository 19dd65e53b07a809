import { Refusal } from "../domain/refusal.ts";
import { CHECKS, type Check } from "../domain/vocabulary.ts";
import { oldestFirst } from "./schedules.ts";
import type { Anchor, LevelEntry, ProductRules, RulebookDocument } from "./schema.ts";

const USUAL_STEP_DOWN: Anchor = { anchor: "expiry", businessDays: -3, at: "close" };
const FORM = "Write PRODUCT.CHECK=LEVEL[,STEP_DOWN], such as BTC.spot-limit=3000,1500.";

/** The rulebook with each `--set` applied in turn. A setting replaces the check's whole schedule, for all dates. */
export function withSettings(document: RulebookDocument, settings: readonly string[]): RulebookDocument {
  if (settings.length === 0) return document;
  // Through JSON, since the bundled products share parts that must not change together.
  const changed: RulebookDocument = { ...document, products: JSON.parse(JSON.stringify(document.products)) };
  for (const setting of settings) apply(changed, setting);
  return changed;
}

function apply(document: RulebookDocument, setting: string): void {
  const refusal = (reason: string, remedy: string): Refusal =>
    new Refusal("usage", `Cannot use the setting ${setting.slice(0, 80)}: ${reason}.`, remedy);
  const [, name, checkName, numbers] = /^([^.=]+)\.([^=]+)=(.*)$/.exec(setting)?.map((part) => part.trim()) ?? [];
  if (!name || !checkName || numbers === undefined) throw refusal("it has another form", FORM);

  const product = productNamed(document, name.toUpperCase());
  if (!product) {
    throw refusal(`there is no product ${name}`, `Use one of ${document.products.map(({ code }) => code).join(", ")}.`);
  }
  const check = CHECKS.find((each) => each === checkName.toLowerCase());
  if (!check) throw refusal(`there is no check ${checkName}`, `Use one of ${CHECKS.join(", ")}.`);

  const parts = numbers.split(",").map((part) => part.trim());
  // A leading zero is the mark of a thousands separator: 3,000 must not become 3 and then 0.
  if (!parts.every((part) => /^(0|[1-9]\d{0,11})$/.test(part))) {
    throw refusal("a level is a whole number, with no thousands separators", FORM);
  }
  const [level = 0, stepDown, ...more] = parts.map(Number);
  if (more.length > 0)
    throw refusal("it has more than one step-down", "For more steps, edit a rulebook: rules export.");
  if (stepDown !== undefined && check !== "spot-limit") throw refusal("only a spot limit steps down", FORM);
  if (stepDown !== undefined && stepDown > level) {
    throw refusal("the step-down is above the level", `${FORM} Use no thousands separators.`);
  }
  if (check === "reportable" && level === 0) throw refusal("a reportable level is at least 1", FORM);
  setLevel(product, check, level, stepDown);
}

function productNamed({ products }: RulebookDocument, name: string): ProductRules | undefined {
  return (
    products.find(({ code }) => code === name) ??
    products.find(({ futures: [first] }) => [first?.root, first?.clearing, ...(first?.aliases ?? [])].includes(name))
  );
}

function setLevel(product: ProductRules, check: Check, level: number, stepDown: number | undefined): void {
  const entry: LevelEntry = { level, source: { title: "Set for this query with --set", kind: "decision" } };
  if (check === "spot-limit") {
    const entries = oldestFirst(product.levels[check] ?? []);
    const starts = entries.findLast((each) => each.level !== null)?.starts;
    if (starts) entry.starts = starts;
    const step = entries.findLast((each) => each.steps?.length)?.steps?.[0] ?? USUAL_STEP_DOWN;
    if (stepDown !== undefined) entry.steps = [{ ...step, level: stepDown }];
  }
  if (check === "reportable") {
    const options = (product.options ?? []).flatMap((option) => [option, ...(option.weeklies ?? [])]);
    for (const line of [...product.futures, ...options]) delete line.reportable;
  }
  product.levels[check] = [entry];
}
