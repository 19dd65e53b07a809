import type { Day } from "../../domain/time.ts";
import { ActivityRows } from "./activity.ts";
import type { Cells } from "./cells.ts";
import { ContractCells } from "./contract-cells.ts";
import type { Kind } from "./headings.ts";
import { readBalance, readExemption, readOwnership, readPrice } from "./records.ts";
import { settlementRows } from "./settlements.ts";

/** Reads the current row into the sink, or throws a fault before it has put any entry there. */
export type RowReader = (() => void) & { finish?: () => void };

export function rowReader(cells: Cells, requireIds = false): RowReader {
  const kind = cells.layout.kind as Exclude<Kind, "ticks">;
  switch (kind) {
    case "activity": {
      const rows = new ActivityRows(cells, requireIds);
      return () => rows.read();
    }
    case "prices": {
      const contracts = new ContractCells(cells);
      return () => readPrice(cells, contracts);
    }
    case "statement": {
      const [contracts, dates] = [new ContractCells(cells), new Map<string, Day | null>()];
      const { sink, options } = cells.reading;
      // Only a caller that asked for a statement is told its span. To an import, bare balances are a mistake to refuse.
      const finish = (): void => {
        for (const [account, to] of options.statement ? dates : []) sink.statement({ account, from: null, to });
      };
      return Object.assign(() => readBalance(cells, contracts, dates), { finish });
    }
    case "ownership":
      return () => readOwnership(cells);
    case "exemptions":
      return () => readExemption(cells);
    case "settlements":
      return settlementRows(cells);
  }
}
