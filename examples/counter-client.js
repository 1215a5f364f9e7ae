// examples/counter-client.js
import {
  Connection,
  Keypair,
  PublicKey,
  SystemProgram,
  sendAndConfirmTransaction,
  Transaction,
} from "@solana/web3.js";

const programId = new PublicKey("Counter111111111111111111111111111111111111");
const connection = new Connection(process.argv[2], "confirmed");
const [payer, counter] = [Keypair.generate(), Keypair.generate()];
await connection.confirmTransaction(await connection.requestAirdrop(payer.publicKey, 1e9));

const create = SystemProgram.createAccount({
  fromPubkey: payer.publicKey,
  newAccountPubkey: counter.publicKey,
  lamports: await connection.getMinimumBalanceForRentExemption(8),
  space: 8,
  programId,
});
const increment = { programId, keys: [{ pubkey: counter.publicKey, isSigner: false, isWritable: true }] };
await sendAndConfirmTransaction(connection, new Transaction().add(create, increment), [payer, counter]);

const { data } = await connection.getAccountInfo(counter.publicKey);
console.log(`The counter is at ${data.readBigUInt64LE()}`);
