// Unchanged client libraries against `pack serve`.
import { deepStrictEqual as equal, match, ok, rejects } from "node:assert/strict";
import * as kit from "@solana/kit";
import * as token from "@solana/spl-token";
import {
  AddressLookupTableProgram,
  Connection,
  Keypair,
  NONCE_ACCOUNT_LENGTH,
  PublicKey,
  SYSVAR_CLOCK_PUBKEY,
  SystemProgram,
  sendAndConfirmTransaction,
  Transaction,
  TransactionMessage,
  VersionedTransaction,
} from "@solana/web3.js";
import { test } from "uvu";
import { packJson, scratch } from "./support/cli.js";
import { startServer, until } from "./support/server.js";

const SOL = 1e9;
const MEMO = new PublicKey("MemoSq4gqABAXKb96qnH8TysNcWxMyWCqXgDLGmfcHr");
const ledger = scratch("chain.jsonl");
const server = await startServer(["--out", ledger, "--workers", 2, "--slot-ms", 100]);
const connection = new Connection(server.rpc, "confirmed");
const payer = Keypair.generate();

const someone = () => Keypair.generate().publicKey;
const pay = (toPubkey, lamports) =>
  SystemProgram.transfer({ fromPubkey: payer.publicKey, toPubkey, lamports });
const send = (instructions, signers = [], options = {}) =>
  sendAndConfirmTransaction(connection, new Transaction().add(...instructions), [payer, ...signers], options);

test.before(async () => {
  await server.confirm(await connection.requestAirdrop(payer.publicKey, 100 * SOL));
});

test("web3.js sends a transfer, confirms it and reads it back", async () => {
  const to = someone();
  const signature = await send([pay(to, SOL), { programId: MEMO, keys: [], data: Buffer.from("héllo") }]);
  equal(await connection.getBalance(to), SOL);
  equal(await connection.getBalance(payer.publicKey), 99 * SOL - 5000);

  const { meta, transaction, slot, blockTime } = await connection.getTransaction(signature);
  const keys = transaction.message.accountKeys;
  equal([meta.err, meta.fee, transaction.signatures], [null, 5000, [signature]]);
  equal(meta.preBalances.slice(0, 2), [100 * SOL, 0]);
  equal(meta.postBalances, await Promise.all(keys.map((key) => connection.getBalance(key))));
  ok(meta.logMessages.some((line) => line.includes("héllo")));
  ok(Math.abs(blockTime - Date.now() / 1000) < 600);
  ok(Transaction.populate(transaction.message, transaction.signatures).verifySignatures());
  equal((await connection.getFeeForMessage(transaction.message)).value, 5000);

  const parsed = (await connection.getParsedTransaction(signature)).transaction.message.instructions[0]
    .parsed;
  equal(parsed.info, { source: String(payer.publicKey), destination: String(to), lamports: SOL });
  const [listed, ...others] = await connection.getSignaturesForAddress(to);
  equal([listed.signature, listed.slot, listed.memo, others], [signature, slot, "[6] héllo", []]);
  const block = await connection.getBlock(slot);
  equal(
    block.transactions.map((entry) => entry.transaction.signatures[0]),
    [signature],
  );
  equal(block.previousBlockhash, (await connection.getBlock(slot - 1)).blockhash);
  equal((await connection.getBlockSignatures(slot)).signatures, [signature]);
});

test("equal airdrops are each paid", async () => {
  const to = someone();
  const signatures = await Promise.all([1, 2, 3].map(() => connection.requestAirdrop(to, SOL)));
  for (const signature of signatures) await connection.confirmTransaction(signature);
  equal(await connection.getBalance(to), 3 * SOL);
});

test("preflight refuses a failing transaction, which without it lands and pays its fee", async () => {
  const tooMuch = pay(someone(), 1000 * SOL);
  await rejects(
    send([tooMuch]),
    /Error processing Instruction 0: custom program error: 0x1.*insufficient lamports/s,
  );
  const before = await connection.getBalance(payer.publicKey);
  const signature = await connection.sendTransaction(new Transaction().add(tooMuch), [payer], {
    skipPreflight: true,
  });
  const { meta } = await connection.getTransaction(await server.confirm(signature));
  equal(meta.err, { InstructionError: [0, { Custom: 1 }] });
  equal([meta.preBalances[0], meta.postBalances[0]], [before, before - 5000]);
  equal(await connection.getBalance(payer.publicKey), before - 5000);
});

test("a simulation shows the accounts afterwards, and changes none", async () => {
  const to = someone();
  const message = new TransactionMessage({
    payerKey: payer.publicKey,
    recentBlockhash: String(someone()),
    instructions: [pay(to, SOL)],
  });
  const unsigned = new VersionedTransaction(message.compileToV0Message());
  equal((await connection.simulateTransaction(unsigned)).value.err, "BlockhashNotFound");
  const accounts = { encoding: "base64", addresses: [String(to)] };
  const { value } = await connection.simulateTransaction(unsigned, {
    replaceRecentBlockhash: true,
    accounts,
  });
  equal([value.err, value.unitsConsumed, value.accounts[0].lamports], [null, 150, SOL]);
  ok((await connection.isBlockhashValid(value.replacementBlockhash.blockhash)).value);
  equal(await connection.getAccountInfo(to, "processed"), null);
});

for (const [name, program] of Object.entries({
  "spl-token": token.TOKEN_PROGRAM_ID,
  "spl-token-2022": token.TOKEN_2022_PROGRAM_ID,
})) {
  test(`the mint and transfer helpers work with ${name}`, async () => {
    const [owner, friend] = [payer.publicKey, someone()];
    const mint = await token.createMint(connection, payer, owner, null, 2, undefined, undefined, program);
    const open = async (holder) =>
      (
        await token.getOrCreateAssociatedTokenAccount(
          connection,
          payer,
          mint,
          holder,
          false,
          undefined,
          undefined,
          program,
        )
      ).address;
    const [from, to] = [await open(owner), await open(friend)];
    await token.mintTo(connection, payer, mint, from, payer, 1000, [], undefined, program);
    const signature = await token.transfer(connection, payer, from, to, payer, 250, [], undefined, program);
    await token.approve(connection, payer, from, friend, payer, 5, [], undefined, program);

    equal((await token.getAccount(connection, to, undefined, program)).amount, 250n);
    equal((await connection.getTokenAccountBalance(to)).value, {
      amount: "250",
      decimals: 2,
      uiAmount: 2.5,
      uiAmountString: "2.5",
    });
    equal((await connection.getTokenSupply(mint)).value.uiAmountString, "10");
    equal(
      (await connection.getTokenLargestAccounts(mint)).value.map(({ address }) => address),
      [from, to],
    );
    const [{ pubkey, account }, ...others] = (
      await connection.getParsedTokenAccountsByOwner(owner, { programId: program })
    ).value;
    const { info } = account.data.parsed;
    equal([pubkey, others, account.data.program], [from, [], name]);
    equal(
      [info.mint, info.tokenAmount.amount, info.delegate, info.delegatedAmount.amount],
      [String(mint), "750", String(friend), "5"],
    );
    const delegated = await server.call(
      "getTokenAccountsByDelegate",
      friend,
      { mint },
      { encoding: "base64" },
    );
    equal(
      delegated.value.map((entry) => entry.pubkey),
      [String(from)],
    );
    const mintInfo = (await connection.getParsedAccountInfo(mint)).value.data.parsed.info;
    equal([mintInfo.mintAuthority, mintInfo.freezeAuthority, mintInfo.supply], [String(owner), null, "1000"]);
    const filters = [{ memcmp: { offset: 32, bytes: String(friend) } }];
    equal(
      (await connection.getProgramAccounts(program, { filters })).map((entry) => entry.pubkey),
      [to],
    );

    const { meta } = await connection.getTransaction(signature);
    const amounts = (balances) =>
      Object.fromEntries(balances.map((entry) => [entry.owner, entry.uiTokenAmount.amount]));
    equal(amounts(meta.preTokenBalances), { [owner]: "1000", [friend]: "0" });
    equal(amounts(meta.postTokenBalances), { [owner]: "750", [friend]: "250" });
    const creation = await connection.getTransaction(
      (await connection.getSignaturesForAddress(to)).at(-1).signature,
    );
    const called = creation.meta.innerInstructions[0].instructions.map((call) =>
      String(creation.transaction.message.accountKeys[call.programIdIndex]),
    );
    equal(new Set(called), new Set([program, SystemProgram.programId].map(String)));
  });
}

test("a transaction can look its accounts up in a table made here", async () => {
  const [authority, to] = [payer.publicKey, someone()];
  const [create, lookupTable] = AddressLookupTableProgram.createLookupTable({
    authority,
    payer: authority,
    recentSlot: await connection.getSlot(),
  });
  await send([
    create,
    AddressLookupTableProgram.extendLookupTable({
      authority,
      payer: authority,
      lookupTable,
      addresses: [to],
    }),
  ]);
  const table = (await connection.getAddressLookupTable(lookupTable)).value;
  const recentBlockhash = (await connection.getLatestBlockhash()).blockhash;
  const message = new TransactionMessage({
    payerKey: authority,
    recentBlockhash,
    instructions: [pay(to, SOL)],
  });
  const transaction = new VersionedTransaction(message.compileToV0Message([table]));
  transaction.sign([payer]);
  const signature = await server.confirm(await connection.sendTransaction(transaction));

  await rejects(connection.getTransaction(signature), { code: -32015 });
  const read = await connection.getTransaction(signature, { maxSupportedTransactionVersion: 0 });
  equal([read.version, read.meta.loadedAddresses], [0, { writable: [to], readonly: [] }]);
  equal(read.transaction.message.serialize(), transaction.message.serialize());
  equal((await connection.getSignaturesForAddress(to))[0].signature, signature);
  const tables = await kit.fetchAddressesForLookupTables(
    [String(lookupTable)],
    kit.createSolanaRpc(server.rpc),
  );
  equal(tables, { [lookupTable]: [String(to)] });
});

test("a durable nonce works once", async () => {
  const [nonce, authorizedPubkey, to] = [Keypair.generate(), payer.publicKey, someone()];
  const noncePubkey = nonce.publicKey;
  const lamports = await connection.getMinimumBalanceForRentExemption(NONCE_ACCOUNT_LENGTH);
  await send(
    [
      SystemProgram.createNonceAccount({
        fromPubkey: authorizedPubkey,
        noncePubkey,
        authorizedPubkey,
        lamports,
      }),
    ],
    [nonce],
  );
  const nonceInstruction = SystemProgram.nonceAdvance({ noncePubkey, authorizedPubkey });
  const nonceInfo = { nonce: (await connection.getNonce(noncePubkey)).nonce, nonceInstruction };
  const spend = (amount) =>
    connection.sendTransaction(new Transaction({ nonceInfo, minContextSlot: 0 }).add(pay(to, amount)), [
      payer,
    ]);
  await server.confirm(await spend(SOL));
  await rejects(spend(2 * SOL), /Blockhash not found/);
});

test("web3.js is notified of accounts, programs, logs and slots", async () => {
  const to = someone();
  const heard = { account: [], program: [], logs: [], slots: [] };
  const ids = [
    connection.onAccountChange(to, ({ lamports }) => heard.account.push(lamports)),
    connection.onProgramAccountChange(SystemProgram.programId, ({ accountId }) =>
      heard.program.push(String(accountId)),
    ),
    connection.onLogs(to, ({ signature }) => heard.logs.push(signature)),
    connection.onSlotChange(({ slot }) => heard.slots.push(slot)),
  ];
  await until(async () => (await server.metric("ringpack_rpc_subscriptions")) === ids.length);
  const signatures = [
    await send([pay(to, SOL)]),
    await send([pay(someone(), SOL)]),
    await send([pay(to, 1)]),
  ];
  await until(() => heard.logs.length === 2);
  equal(heard.account, [SOL, SOL + 1]);
  equal(heard.logs, [signatures[0], signatures[2]]);
  equal([heard.program.length, heard.program.filter((address) => address === String(to)).length], [6, 2]);
  equal(
    heard.slots,
    heard.slots.map((_, index) => heard.slots[0] + index),
  );
  await connection.removeAccountChangeListener(ids[0]);
  await connection.removeProgramAccountChangeListener(ids[1]);
  await connection.removeOnLogsListener(ids[2]);
  await connection.removeSlotChangeListener(ids[3]);
  equal(await server.metric("ringpack_rpc_subscriptions"), 0);
});

test("web3.js finds the leader, the epoch and the time", async () => {
  const { absoluteSlot, slotsInEpoch, epoch } = await connection.getEpochInfo();
  equal([epoch, slotsInEpoch], [0, (await connection.getEpochSchedule()).slotsPerEpoch]);
  equal(await connection.getSlotLeader(), server.identity);
  equal((await connection.getSlotLeaders(absoluteSlot, 2)).map(String), [server.identity, server.identity]);
  const [node] = await connection.getClusterNodes();
  equal([node.pubkey, node.tpuQuic, `http://${node.rpc}`], [server.identity, server.tpu, server.rpc]);
  match((await connection.getVersion())["solana-core"], /^\d+\.\d+\.\d+$/);
  const { context, value: clock } = await connection.getAccountInfoAndContext(SYSVAR_CLOCK_PUBKEY);
  equal(Number(clock.data.readBigUInt64LE(0)), context.slot);
  equal(Number(clock.data.readBigInt64LE(32)), await connection.getBlockTime(context.slot));
});

test("Kit takes an airdrop, and sends, confirms and reads transactions of each version", async () => {
  const rpc = kit.createSolanaRpc(server.rpc);
  const rpcSubscriptions = kit.createSolanaRpcSubscriptions(server.webSocket);
  const signer = await kit.generateKeyPairSigner();
  const lamports = 2n ** 53n - 1n;
  await kit.airdropFactory({ rpc, rpcSubscriptions })({
    recipientAddress: signer.address,
    lamports,
    commitment: "finalized",
  });
  equal((await rpc.getBalance(signer.address).send()).value, lamports);

  async function transfer(version, to, amount, commitment) {
    const { value: lifetime } = await rpc.getLatestBlockhash().send();
    const accounts = [
      { address: signer.address, role: kit.AccountRole.WRITABLE_SIGNER },
      { address: to, role: kit.AccountRole.WRITABLE },
    ];
    const instruction = {
      programAddress: String(SystemProgram.programId),
      accounts,
      data: pay(someone(), amount).data,
    };
    const message = kit.pipe(
      kit.createTransactionMessage({ version }),
      (draft) => kit.setTransactionMessageFeePayerSigner(signer, draft),
      (draft) => kit.setTransactionMessageLifetimeUsingBlockhash(lifetime, draft),
      (draft) => kit.appendTransactionMessageInstruction(instruction, draft),
    );
    const limited = await kit.estimateAndSetResourceLimitsFactory(kit.estimateResourceLimitsFactory({ rpc }))(
      message,
    );
    const signed = await kit.signTransactionMessageWithSigners(limited);
    await kit.sendAndConfirmTransactionFactory({ rpc, rpcSubscriptions })(signed, { commitment });
    return signed;
  }
  for (const [version, commitment] of [
    ["legacy", "processed"],
    [0, "confirmed"],
    [1, "finalized"],
  ]) {
    const to = String(someone());
    const signed = await transfer(version, to, SOL, commitment);
    equal((await rpc.getBalance(to, { commitment }).send()).value, BigInt(SOL));
    const signature = await server.confirm(kit.getSignatureFromTransaction(signed));
    const read = await rpc
      .getTransaction(signature, { encoding: "base64", maxSupportedTransactionVersion: 1 })
      .send();
    equal(
      [String(read.version), read.transaction[0]],
      [String(version), kit.getBase64EncodedWireTransaction(signed)],
    );
    equal(read.meta.preBalances[0] - read.meta.postBalances[0], BigInt(SOL) + 5000n);
    await rejects(rpc.sendTransaction(read.transaction[0], { encoding: "base64" }).send(), (error) =>
      kit.isSolanaError(error.cause, kit.SOLANA_ERROR__TRANSACTION_ERROR__ALREADY_PROCESSED),
    );
  }
});

for (const commitment of [undefined, "processed"]) {
  test(`what web3.js has confirmed with commitment ${commitment} shows in every read and notification`, async () => {
    const client = new Connection(server.rpc, commitment);
    const to = someone();
    const notified = [];
    const subscription = client.onAccountChange(to, ({ lamports }) => notified.push(lamports));
    await client.confirmTransaction(await client.requestAirdrop(someone(), SOL));
    for (const balance of [SOL, 2 * SOL, 3 * SOL]) {
      // As Anchor sends: equal calls differ only if each gets a new blockhash.
      const transaction = new Transaction(await client.getLatestBlockhash("processed")).add(pay(to, SOL));
      transaction.sign(payer);
      await client.confirmTransaction(await client.sendRawTransaction(transaction.serialize()));
      equal(await client.getBalance(to, "finalized"), balance);
    }
    await until(() => notified.at(-1) === 3 * SOL);
    equal(notified, [SOL, 2 * SOL, 3 * SOL]);
    await client.removeAccountChangeListener(subscription);
    client._rpcWebSocket.setAutoReconnect(false);
  });
}

test("Ctrl-C ends it with no output, and `pack replay` verifies all of the above", async () => {
  // web3.js would reconnect for ever to a server that has gone.
  connection._rpcWebSocket.setAutoReconnect(false);
  const count = await connection.getTransactionCount();
  const { status, stderr } = await server.stop();
  equal([status, stderr], [0, ""]);
  equal((await packJson("replay", ledger)).transactions, count);
});

test.run();
