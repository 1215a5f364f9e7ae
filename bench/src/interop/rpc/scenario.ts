// One scenario for any server whose chain starts from GENESIS. Change it, and the recorded replies must be made anew:
// see docs/internals/contributing.md.
import { Zstd } from "@hpcc-js/wasm-zstd";
import * as web3 from "@solana/web3.js";
import { Address, encodeBase58 } from "#bindings";
import { keyOf, TABLE } from "./genesis.js";
import { askSamples } from "./instruction-samples.js";
import { BASE64, CONFIRMED, keypairOf, PAYER, Session, type Signing, wireOf } from "./session.js";
import { askTokens, create } from "./token-scenario.js";
import { type Json, shapeOf, type Transcript } from "./transcript.js";

const { ComputeBudgetProgram, StakeProgram, SystemProgram, TransactionInstruction, VoteProgram } = web3;
const PARSED = { ...CONFIRMED, encoding: "jsonParsed" };
const FAR = 2n ** 63n - 1n;
const payer = PAYER.publicKey;
const shop = keyOf("shop");

const pay = (lamports: number, toPubkey = shop, fromPubkey = payer): web3.TransactionInstruction =>
  SystemProgram.transfer({ fromPubkey, toPubkey, lamports });
const call = (program: string | web3.PublicKey, text: string): web3.TransactionInstruction =>
  new TransactionInstruction({ programId: new web3.PublicKey(program), keys: [], data: Buffer.from(text) });

type Block = { transactions?: { transaction: Json }[]; signatures?: string[]; rewards?: Json };

/** A validator's block also holds its votes, and its reward. */
function ownPart(block: Block, signature: string, wire: string): Json {
  const isOurs = (part: unknown): boolean =>
    [signature, wire].some((text) => JSON.stringify(part).includes(text));
  const { transactions, signatures, rewards } = block;
  const own = { transactions: transactions?.filter(isOurs), signatures: signatures?.filter(isOurs) };
  return JSON.parse(JSON.stringify({ ...block, ...own, rewards: rewards && [] }));
}

async function askHistory(session: Session): Promise<void> {
  const priced = [ComputeBudgetProgram.setComputeUnitPrice({ microLamports: 1234 }), pay(1e7)];
  const first = await session.sign([...priced, call(Address.MEMO_PROGRAM, "a memo")]);
  const [signature, wire] = [encodeBase58(first.signatures[0]), wireOf(first)];
  await session.ask(
    "",
    "getFeeForMessage",
    Buffer.from(first.message.serialize()).toString("base64"),
    CONFIRMED,
  );
  await session.listen(
    {
      "of a payment": [1, "signatureSubscribe", signature, CONFIRMED],
      "by default": [1, "accountSubscribe", shop, CONFIRMED],
      "of an address": [1, "logsSubscribe", { mentions: [shop] }, CONFIRMED],
      "of an account": [1, "blockSubscribe", { mentionsAccountOrProgram: shop }, CONFIRMED],
      "when processed": [0, "blockSubscribe", "all", { commitment: "processed" }],
    },
    () => session.land("payment", first),
  );
  for (const encoding of ["json", "jsonParsed", "base64", "base58", "binary"])
    await session.ask(encoding, "getTransaction", signature, { ...CONFIRMED, encoding });
  await session.ask("", "getSignatureStatuses", [signature, "1".repeat(64)]);
  await session.ask("again", "sendTransaction", wire, { ...BASE64, preflightCommitment: "confirmed" });

  const { slot } = await session.call<{ slot: number }>("getTransaction", signature, CONFIRMED);
  for (const transactionDetails of ["full", "accounts", "signatures", "none"]) {
    for (const rewards of [true, false]) {
      const config = { ...CONFIRMED, transactionDetails, rewards, maxSupportedTransactionVersion: 0 };
      const block = await session.call<Block>("getBlock", slot, config);
      session.note(`getBlock ${transactionDetails}, rewards ${rewards}`, ownPart(block, signature, wire));
    }
  }

  const looksUp = pay(2e7);
  looksUp.keys.push({ pubkey: keyOf("onlooker"), isSigner: false, isWritable: false });
  const versioned = await session.land("lookup", await session.sign([looksUp], { tables: [TABLE] }));
  for (const encoding of ["json", "jsonParsed"]) {
    const config = { ...CONFIRMED, encoding, maxSupportedTransactionVersion: 0 };
    await session.ask(`of version 0, ${encoding}`, "getTransaction", versioned, config);
  }
  await session.ask("of too new a version", "getTransaction", versioned, CONFIRMED);
  const base58 = { ...CONFIRMED, encoding: "base58", maxSupportedTransactionVersion: 1 };
  await session.ask("of version 1 in base58", "getTransaction", versioned, base58);

  const failures = { "that fails": pay(1e15), "that does not load": call(keyOf("nothing"), "") };
  for (const [name, instruction] of Object.entries(failures))
    await session.ask(
      name,
      "getTransaction",
      await session.land(name, await session.sign([instruction])),
      CONFIRMED,
    );
  await session.ask("", "getSignaturesForAddress", shop, CONFIRMED);
  await session.ask("before one", "getSignaturesForAddress", shop, {
    ...CONFIRMED,
    before: versioned,
    limit: 1,
  });

  const airdrop = await session.call<string>("requestAirdrop", keyOf("guest"), 1e9, CONFIRMED);
  await session.confirm(airdrop);
  type Airdrop = { transaction: { message: { header: Json; instructions: Json } } };
  const { header, instructions } = (await session.call<Airdrop>("getTransaction", airdrop, CONFIRMED))
    .transaction.message;
  session.note("requestAirdrop", {
    header,
    instructions: shapeOf(instructions),
    count: (instructions as Json[]).length,
  });
}

async function askRefusals(session: Session): Promise<void> {
  const stranger = keypairOf("stranger");
  const limit = ComputeBudgetProgram.setComputeUnitLimit({ units: 5000 });
  const tableAt = (key: web3.PublicKey, addresses = [shop]): Signing => ({
    tables: [new web3.AddressLookupTableAccount({ key, state: { ...TABLE.state, addresses } })],
  });
  const cases: Record<string, [web3.TransactionInstruction[], Signing?]> = {
    "with a bad signature": [[pay(1)]],
    "with an unknown blockhash": [[pay(1)], { blockhash: String(keyOf("nothing")) }],
    "without funds": [[pay(1, shop, stranger.publicKey)], { payer: stranger }],
    "that fails": [[pay(1e15)]],
    "below rent": [[pay(1, keyOf("nothing"))]],
    "of no program": [[call(keyOf("nothing"), "")]],
    "of a wallet as program": [[call(shop, "")]],
    "with two limits": [[limit, limit, pay(1)]],
    "with a bad budget": [[call(Address.COMPUTE_BUDGET_PROGRAM, "?"), pay(1)]],
    "out of compute units": [[ComputeBudgetProgram.setComputeUnitLimit({ units: 200 }), pay(1)]],
    "with no table": [[pay(1)], tableAt(keyOf("nothing"))],
    "with a wallet as table": [[pay(1)], tableAt(keyOf("sampler"))],
    "past a table's end": [[pay(1)], tableAt(TABLE.key, [keyOf("a"), keyOf("b"), shop])],
  };
  for (const [name, [instructions, signing]] of Object.entries(cases)) {
    const transaction = await session.sign(instructions, signing);
    if (name === "with a bad signature") transaction.signatures[0][0] ^= 1;
    const config = { ...BASE64, ...CONFIRMED, sigVerify: true, innerInstructions: true };
    await session.ask(name, "simulateTransaction", wireOf(transaction), config);
    await session.ask(name, "sendTransaction", wireOf(transaction), {
      ...BASE64,
      preflightCommitment: "confirmed",
    });
    const message = Buffer.from(transaction.message.serialize()).toString("base64");
    await session.ask(name, "getFeeForMessage", message, CONFIRMED);
    if (signing?.tables)
      await session.ask(`${name}, unchecked`, "sendTransaction", wireOf(transaction), {
        ...BASE64,
        skipPreflight: true,
      });
  }

  const wire = wireOf(await session.sign([pay(1)], { blockhash: String(keyOf("nothing")) }));
  const simulate = (name: string, config: object): Promise<void> =>
    session.ask(name, "simulateTransaction", wire, { ...BASE64, ...CONFIRMED, ...config });
  await simulate("with a new blockhash", { replaceRecentBlockhash: true, accounts: { addresses: [shop] } });
  await simulate("with both options", { replaceRecentBlockhash: true, sigVerify: true });
  await simulate("in base58", { accounts: { addresses: [shop], encoding: "base58" } });
  await simulate("of many accounts", { accounts: { addresses: [shop, shop, shop, shop] } });
  await session.askCode("of no transaction", "sendTransaction", "AAAA", BASE64);
  await session.askCode("of no base64", "simulateTransaction", "!", BASE64);
}

async function askAccounts(session: Session): Promise<void> {
  const [nonce, vote, node, stake] = ["nonce", "vote", "node", "stake"].map(keypairOf);
  const authority = { authorizedPubkey: payer, stakePubkey: stake.publicKey };
  const voteInit = new web3.VoteInit(node.publicKey, payer, payer, 7);
  const instructions = [
    create(nonce, web3.NONCE_ACCOUNT_LENGTH, SystemProgram.programId),
    SystemProgram.nonceInitialize({ noncePubkey: nonce.publicKey, authorizedPubkey: payer }),
    create(vote, VoteProgram.space, VoteProgram.programId, 1e8),
    VoteProgram.initializeAccount({ votePubkey: vote.publicKey, nodePubkey: node.publicKey, voteInit }),
  ];
  const made = await session.land(
    "accounts",
    await session.sign(instructions, { signers: [nonce, vote, node] }),
  );
  await session.ask("of native programs", "getTransaction", made, PARSED);

  type VoteAccounts = { current: { votePubkey: string }[] };
  const [{ votePubkey }] = (await session.call<VoteAccounts>("getVoteAccounts", CONFIRMED)).current;
  session.alias(votePubkey, "the node's vote account");
  const staking = [
    create(stake, StakeProgram.space, StakeProgram.programId, 2e9),
    StakeProgram.initialize({ ...authority, authorized: new web3.Authorized(payer, payer) }),
    ...StakeProgram.delegate({ ...authority, votePubkey: new web3.PublicKey(votePubkey) }).instructions,
  ];
  await session.land("stake", await session.sign(staking, { signers: [stake] }));
  type Stake = { value: { data: { parsed: { info: { stake: { creditsObserved: Json } | null } } } } };
  const delegated = await session.call<Stake>("getAccountInfo", stake.publicKey, PARSED);
  // A validator has earned credits by voting.
  if (delegated.value.data.parsed.info.stake) delegated.value.data.parsed.info.stake.creditsObserved = 0;
  session.note("getAccountInfo of delegated stake", delegated);
  const unstaked = { ...CONFIRMED, votePubkey: vote.publicKey, keepUnstakedDelinquents: true };
  await session.ask("of one without stake", "getVoteAccounts", unstaked);

  for (const name of [
    "nonce",
    "vote",
    "table",
    "validator info",
    "buffer",
    "interest mint",
    "large",
    "nothing",
  ])
    await session.ask(`of ${name}`, "getAccountInfo", keyOf(name), PARSED);
  for (const sysvar of [web3.SYSVAR_RENT_PUBKEY, web3.SYSVAR_EPOCH_SCHEDULE_PUBKEY, web3.STAKE_CONFIG_ID])
    await session.ask(String(sysvar), "getAccountInfo", sysvar, PARSED);
  for (const sysvar of [
    web3.SYSVAR_CLOCK_PUBKEY,
    web3.SYSVAR_SLOT_HASHES_PUBKEY,
    web3.SYSVAR_RECENT_BLOCKHASHES_PUBKEY,
  ])
    session.note(`${sysvar} (shape)`, shapeOf(await session.call("getAccountInfo", sysvar, PARSED)));

  const large = keyOf("large");
  await session.ask("too long for base58", "getAccountInfo", large, CONFIRMED);
  for (const encoding of [undefined, "base58", "base64", "jsonParsed"]) {
    const dataSlice = { offset: 290, length: FAR };
    await session.ask(`sliced, ${encoding}`, "getAccountInfo", large, { ...CONFIRMED, encoding, dataSlice });
  }
  type Compressed = { value: { data: [string, string] } };
  const config = { ...CONFIRMED, encoding: "base64+zstd" };
  const [frame, label] = (await session.call<Compressed>("getAccountInfo", large, config)).value.data;
  const bytes = (await Zstd.load()).decompress(Buffer.from(frame, "base64"));
  session.note("getAccountInfo in zstd", [Buffer.from(bytes).toString("base64"), label, frame.length < 100]);
  await session.ask("", "getBalance", shop, CONFIRMED);
  await session.ask("", "getMinimumBalanceForRentExemption", 165);
}

async function askCluster(session: Session): Promise<void> {
  const { identity } = await session.call<{ identity: string }>("getIdentity");
  session.alias(identity, "identity");
  for (const name of ["Health", "EpochSchedule", "AgGenesisCert"]) await session.ask("", `get${name}`);
  for (const name of ["SlotLeader", "StakeMinimumDelegation", "LatestBlockhash", "EpochInfo"])
    await session.ask("", `get${name}`, CONFIRMED);
  await session.ask("", "getSlotLeaders", 1, 2);
  for (const name of ["InflationGovernor", "InflationRate", "MaxShredInsertSlot", "MaxRetransmitSlot"])
    await session.askShape(`get${name}`);
  for (const name of ["Supply", "LargestAccounts"]) await session.askShape(`get${name}`, CONFIRMED);
  await session.askShape("getBlockCommitment", FAR);
  const { ringpack: _, ...version } = await session.call<Record<string, Json>>("getVersion");
  session.note("getVersion (shape)", shapeOf(version));
  const range = { firstSlot: 1, lastSlot: 2 };
  const production = JSON.stringify(await session.call("getBlockProduction", { ...CONFIRMED, range }));
  session.note("getBlockProduction", JSON.parse(production.replace(identity, "identity")));

  const unknown = "1".repeat(64);
  const calls: [name: string, method: string, ...params: unknown[]][] = [
    ["far ahead", "getBlock", FAR],
    ["far ahead", "getBlockTime", FAR],
    ["far ahead", "getBlocks", FAR],
    ["far ahead", "getBlocksWithLimit", FAR, 5],
    ["far ahead", "getSlotLeaders", FAR, 3],
    ["far ahead", "getLeaderSchedule", FAR],
    ["far ahead", "getInflationReward", [shop], { epoch: FAR }],
    ["far ahead", "getSlot", { minContextSlot: FAR }],
    ["far ahead", "getSignatureStatuses", [], { minContextSlot: FAR }],
    ["far ahead", "getTransaction", unknown, { minContextSlot: FAR }],
    ["in the first epoch", "getInflationReward", [shop]],
    ["of a stranger", "getLeaderSchedule", null, { identity: shop }],
    ["backwards", "getBlockProduction", { range: { firstSlot: 2, lastSlot: 1 } }],
    ["when processed", "getBlock", 1, { commitment: "processed" }],
    ["of too many", "getBlocksWithLimit", 0, 500_001],
    ["of too many", "getSlotLeaders", 0, 5001],
    ["of too many", "getRecentPerformanceSamples", 721],
    ["of too many", "getInflationReward", Array(33).fill(shop)],
    ["of too many", "getMultipleAccounts", Array(101).fill(shop)],
    ["of too many", "getProgramAccounts", shop, { filters: Array(5).fill({ dataSize: 1 }) }],
    ["of too many", "getMinimumBalanceForRentExemption", 10 * 2 ** 20 + 1],
    ["of none", "getSignaturesForAddress", shop, { limit: 0 }],
    ["before an unknown one", "getSignaturesForAddress", shop, { before: unknown }],
    ["of an unknown one", "getTransaction", unknown],
    ["of an unknown one", "isBlockhashValid", shop],
    ["of a short address", "getBalance", "abc"],
    ["of no base58", "getBalance", "0"],
    ["of a short signature", "getTransaction", "abc"],
    ["", "getRecentBlockhash"],
  ];
  for (const [name, method, ...params] of calls) await session.ask(name, method, ...params);
  await session.askCode("of a short hash", "isBlockhashValid", "abc");
  await session.askCode("of a number", "getBalance", 1);
  await session.askCode("without parameters", "getAccountInfo");
  await session.askCode("with a bad filter", "getProgramAccounts", shop, {
    filters: [{ memcmp: { offset: 0, bytes: "0" } }],
  });
}

export async function runScenario(urls: { rpc: string; webSocket: string }): Promise<Transcript> {
  const session = new Session(urls);
  for (const part of [askHistory, askRefusals, askAccounts, askTokens, askSamples, askCluster])
    await part(session);
  return session.transcript;
}
