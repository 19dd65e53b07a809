import { describe } from "vitest";
import { MemoryStore } from "../../src/store/memory.ts";
import { conformance } from "./conformance.ts";

describe("the store in memory", () => {
  conformance(() => {
    const store = new MemoryStore();
    return () => store;
  });
});
