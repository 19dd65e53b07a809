import type { ExerciseRule, ExpiryRule, OptionRules, ProductRules, RulebookDocument, Terms } from "./schema.ts";

interface LineBase {
  /** With `#` for a weekly's week. */
  root: string;
  name: string;
  aliases: readonly string[];
  clearing: string;
  expiry: ExpiryRule;
  terms: Terms;
}

export interface FutureLine extends LineBase {
  kind: "future";
  pointValue: string | null;
}

export interface OptionLine extends LineBase {
  kind: "option";
  future: FutureLine;
  underlying: OptionRules["underlying"];
  exercise: ExerciseRule;
  expiresWithFuture: boolean;
  /** For a weekly, the monthly that it belongs to. */
  monthly: OptionLine | null;
}

/** The contracts of one root in all months, with every name looked up and every inherited term filled in. */
export type Line = FutureLine | OptionLine;

export function ruleOf<Rule extends object>(table: Record<string, Rule> | undefined, rule: string | Rule): Rule {
  const found = typeof rule === "string" ? table?.[rule] : rule;
  if (!found) throw new Error(`The rulebook has no rule ${rule}`);
  return found;
}

/** Futures first, the standard size leading; then each monthly option followed by its weeklies. */
export function linesOf(document: RulebookDocument, product: ProductRules): Line[] {
  const expiry = ruleOf(document.expiries, product.expiry);
  const futures = product.futures.map(
    (future): FutureLine => ({
      kind: "future",
      root: future.root,
      name: future.name ?? `${product.name} futures`,
      aliases: future.aliases ?? [],
      clearing: future.clearing ?? future.root,
      expiry,
      terms: future,
      pointValue: future.pointValue ?? null,
    }),
  );
  const options = (product.options ?? []).flatMap((option) => {
    const monthly: OptionLine = {
      kind: "option",
      root: option.root,
      name: option.name ?? `${product.name} options`,
      aliases: option.aliases ?? [],
      clearing: option.clearing ?? option.root,
      expiry: option.expiry === undefined ? expiry : ruleOf(document.expiries, option.expiry),
      terms: option,
      future: (futures.find(({ root }) => root === option.underlying.future) ?? futures[0]) as FutureLine,
      underlying: option.underlying,
      exercise: ruleOf(document.exercises, option.exercise),
      expiresWithFuture: option.expiry === undefined,
      monthly: null,
    };
    const weeklies = (option.weeklies ?? []).map((weekly): OptionLine => {
      const expiry = ruleOf(document.expiries, weekly.expiry);
      return {
        ...monthly,
        root: weekly.root,
        name: `${monthly.name}, ${capitalised(expiry.weekday ?? "")} weekly`,
        aliases: [],
        clearing: weekly.clearing ?? weekly.root,
        expiry,
        terms: { ...option, listing: undefined, ...weekly },
        exercise: ruleOf(document.exercises, weekly.exercise ?? option.exercise),
        expiresWithFuture: false,
        monthly,
      };
    });
    return [monthly, ...weeklies];
  });
  return [...futures, ...options];
}

export function capitalised(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

/** The weeks that a line's symbols can name; 0 for a root without a week. */
export function weeksOf(line: { root: string }): readonly number[] {
  return line.root.includes("#") ? [1, 2, 3, 4, 5] : [0];
}

export function rootOf(pattern: string, week: number): string {
  return pattern.replace("#", String(week));
}
