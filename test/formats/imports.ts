import { bytesSource } from "../../src/formats/sources.ts";
import { Ledger } from "../../src/ledger/ledger.ts";

/** A ledger in memory that has imported the files one after another. */
export async function imported(...files) {
  const ledger = await Ledger.open(":memory:");
  const book = {
    ledger,
    add: (file, options = {}) => ledger.import([bytesSource("file", Buffer.from(file))], options),
    held: async (asOf = "2024-06-10") => {
      const { positions } = await ledger.positions({ asOf });
      return positions.map(({ account, symbol, quantity }) => `${account} ${symbol} ${quantity}`).sort();
    },
    /** The rows that importing all the files once more appends. */
    again: async () => {
      let appended = 0;
      for (const file of files) appended += (await book.add(file)).appended;
      return appended;
    },
  };
  for (const file of files) await book.add(file);
  return book;
}
