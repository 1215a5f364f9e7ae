import { generateLedger } from "#pack";

/** A generated ledger's starting state, and an iterator that signs its transactions as they are asked for. */
export async function openGenerated(options) {
  const records = await generateLedger(options);
  const state = { blockhashes: records.next().value.blockhashes, accounts: {}, programs: {} };
  let record = records.next().value;
  for (; record.kind !== "transaction"; record = records.next().value) {
    if (record.kind === "program") state.programs[record.address] = record.elf;
    else state.accounts[record.address] = record.account;
  }
  function* transactions() {
    yield record.bytes;
    for (const { kind, bytes } of records) if (kind === "transaction") yield bytes;
  }
  return { ...state, transactions: transactions() };
}
