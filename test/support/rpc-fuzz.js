// Requests that are nearly right, for `pack serve`. Each must get a JSON-RPC reply, and none an internal error.
import fc from "fast-check";

const ODD_VALUES = [
  ...[
    null,
    true,
    false,
    0,
    1,
    -1,
    0.5,
    255,
    2 ** 32,
    2 ** 53,
    1e308,
    "",
    "1",
    "\0",
    "\ud800",
    "é",
    [],
    {},
    [[]],
    [null],
  ],
  ...[
    "processed",
    "jsonParsed",
    "base58",
    "base64",
    "base64+zstd",
    "binary",
    "all",
    "accounts",
    "__proto__",
    "1".repeat(32),
    "1".repeat(64),
  ],
  // These become bare text, which `JSON.stringify` cannot write.
  ...["@18446744073709551615@", "@18446744073709551616@", "@-9007199254740993@", "@1e999@", "@-0@"],
];
const KEYS = [
  "__proto__",
  "constructor",
  "toString",
  "isLosslessNumber",
  "commitment",
  "encoding",
  "minContextSlot",
  "dataSlice",
  "length",
];

/** A right call of every method, given things that exist on the chain. */
export function rightCalls({ address, mint, holding, signature, slot, wire, message, blockhash, identity }) {
  const config = { commitment: "confirmed", minContextSlot: 0 };
  const account = { ...config, encoding: "base64", dataSlice: { offset: 0, length: 8 } };
  const filters = [{ dataSize: 165 }, { memcmp: { offset: 0, bytes: mint, encoding: "base58" } }];
  const program = "TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA";
  const reading = { ...config, encoding: "json", maxSupportedTransactionVersion: 1 };
  const accounts = { addresses: [address], encoding: "base64" };
  const http = {
    getBalance: [address, config],
    getAccountInfo: [holding, account],
    getMultipleAccounts: [[mint, holding], account],
    getProgramAccounts: [program, { ...account, filters, withContext: true }],
    getMinimumBalanceForRentExemption: [165, config],
    getTokenAccountBalance: [holding, config],
    getTokenSupply: [mint, config],
    getTokenLargestAccounts: [mint, config],
    getTokenAccountsByOwner: [address, { mint }, account],
    getTokenAccountsByDelegate: [address, { programId: program }, account],
    getLatestBlockhash: [config],
    isBlockhashValid: [blockhash, config],
    getFeeForMessage: [message, config],
    getRecentPrioritizationFees: [[address]],
    sendTransaction: [wire, { encoding: "base64", skipPreflight: true, preflightCommitment: "processed" }],
    simulateTransaction: [
      wire,
      { encoding: "base64", replaceRecentBlockhash: true, innerInstructions: true, accounts },
    ],
    requestAirdrop: [address, 1, config],
    getSignatureStatuses: [[signature], { searchTransactionHistory: true }],
    getTransaction: [signature, reading],
    getSignaturesForAddress: [address, { limit: 3, before: signature, until: signature }],
    getBlock: [slot, { ...reading, transactionDetails: "full", rewards: false }],
    getBlocks: [0, 9, config],
    getBlocksWithLimit: [0, 9, config],
    getBlockTime: [slot],
    getSlotLeaders: [slot, 8],
    getLeaderSchedule: [slot, { identity }],
    getBlockProduction: [{ ...config, identity, range: { firstSlot: 0, lastSlot: slot } }],
    getSupply: [{ ...config, excludeNonCirculatingAccountsList: true }],
    getLargestAccounts: [{ ...config, filter: "circulating" }],
    getBlockCommitment: [slot],
    getRecentPerformanceSamples: [5],
    getStakeMinimumDelegation: [config],
    getInflationGovernor: [config],
  };
  for (const name of ["Slot", "BlockHeight", "SlotLeader", "EpochInfo", "TransactionCount", "VoteAccounts"])
    http[`get${name}`] = [config];
  for (const name of [
    "Health",
    "Version",
    "Identity",
    "GenesisHash",
    "ClusterNodes",
    "EpochSchedule",
    "FirstAvailableBlock",
    "InflationRate",
    "MaxRetransmitSlot",
    "MaxShredInsertSlot",
    "AgGenesisCert",
  ])
    http[`get${name}`] = [];
  http.minimumLedgerSlot = [];
  const webSocket = {
    accountSubscribe: [address, account],
    programSubscribe: [program, { ...account, filters }],
    logsSubscribe: [{ mentions: [address] }, config],
    signatureSubscribe: [signature, config],
    blockSubscribe: [{ mentionsAccountOrProgram: address }, reading],
    voteSubscribe: [],
    slotSubscribe: [],
    slotsUpdatesSubscribe: [],
    rootSubscribe: [],
  };
  const requests = (calls) =>
    Object.entries(calls).map(([method, params]) => ({ jsonrpc: "2.0", id: 1, method, params }));
  return { http: requests(http), webSocket: requests(webSocket) };
}

function placesIn(value) {
  if (typeof value !== "object" || value === null) return [];
  return Object.keys(value).flatMap((key) => [[value, key], ...placesIn(value[key])]);
}

function applyEdit(request, [kind, where, odd, number]) {
  const places = placesIn(request);
  const [parent, key] = places[where % places.length];
  const old = parent[key];
  const set = (name, value) =>
    Object.defineProperty(parent, name, { value, enumerable: true, writable: true, configurable: true });
  if (kind === "replace") set(key, structuredClone(odd));
  else if (kind === "remove") delete parent[key];
  else if (kind === "add")
    set(Array.isArray(parent) ? parent.length : KEYS[number % KEYS.length], structuredClone(odd));
  else if (typeof old === "string" && old.length > 0) {
    const at = number % old.length;
    set(key, old.slice(0, at) + (kind === "cut" ? "" : "1AQg/z"[where % 6] + old.slice(at + 1)));
  }
}

/** The texts of damaged requests: first in their values, and some then in their characters. */
export function damaged(requests) {
  const kinds = fc.constantFrom("replace", "replace", "remove", "add", "cut", "misspell", "misspell");
  const edit = fc.tuple(kinds, fc.nat(), fc.constantFrom(...ODD_VALUES), fc.nat());
  const splice = fc.option(fc.tuple(fc.nat(), fc.nat(3), fc.string({ maxLength: 3 })), { freq: 4 });
  const edits = fc.array(edit, { minLength: 1, maxLength: 3 });
  return fc
    .tuple(fc.constantFrom(...requests), edits, splice, fc.nat(4))
    .map(([right, edits, splice, dice]) => {
      const request = JSON.parse(JSON.stringify(right));
      for (const edit of edits) applyEdit(request, edit);
      const text = JSON.stringify(request).replace(/"@([-\de]+)@"/g, "$1");
      if (splice === null || dice > 0) return text;
      const at = splice[0] % text.length;
      return text.slice(0, at) + splice[2] + text.slice(at + splice[1]);
    });
}
