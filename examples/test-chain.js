// examples/test-chain.js
import { Connection, Keypair } from "@solana/web3.js";
import { Runtime } from "ringpack";

const runtime = await Runtime.start();
const { publicKey } = Keypair.generate();
await runtime.airdrop(publicKey, 1e9);
const connection = new Connection((await runtime.listen()).rpc);

const snapshot = await runtime.snapshot();
await connection.confirmTransaction(await connection.requestAirdrop(publicKey, 2e9));
console.log(await runtime.getBalance(publicKey)); // 3000000000n

await runtime.restore(snapshot);
console.log(await connection.getBalance(publicKey)); // 1000000000
await runtime.close();
