import { parse } from "yaml";
import { isObject } from "../formats/tables/objects.ts";
import type { RulebookDocument } from "../rulebook/schema.ts";
import { parseRulebook } from "../rulebook/validate.ts";
import { parseRulebookText } from "../rulebook/yaml.ts";

/** A rulebook as an object or as text, bare or inside the answer that GET gave. */
export function rulebookFrom(given: string | Record<string, unknown>): RulebookDocument {
  const value = typeof given === "string" ? wrapperIn(given) : given;
  if (isObject(value) && isObject(value.rulebook)) return parseRulebook(value.rulebook);
  return typeof given === "string" ? parseRulebookText(given, "rulebook") : parseRulebook(given);
}

function wrapperIn(text: string): unknown {
  try {
    return /^rulebook:/m.test(text) ? parse(text, { logLevel: "silent" }) : JSON.parse(text);
  } catch {
    // Read as a bare rulebook, it is refused with the line of the fault.
    return undefined;
  }
}
