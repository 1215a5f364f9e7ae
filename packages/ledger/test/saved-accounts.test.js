// Accounts as JavaScript libraries give them, saved with JSON.stringify.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { contentOf, read, refuses } from "./reading.js";

const ADDRESS = "BKv3tNv7H6su9VhYDm4cg6jzpdXBy9vwAvp1SKvkoYQt";
const OWNER = "TokenkegQfeZyiNwAJbNbGKPFXCWuBvf9Ss623VQ5DA";
const BYTES = Uint8Array.from({ length: 12 }, (_, index) => 255 - index);
const EXPECTED = { lamports: 5n, data: BYTES, owner: OWNER, executable: false, rentEpoch: 0n };
const web3 = (data) => JSON.stringify({ pubkey: ADDRESS, account: { lamports: 5, data, owner: OWNER } });
const kit = (more) =>
  JSON.stringify({
    address: ADDRESS,
    exists: true,
    lamports: "5",
    data: BYTES,
    programAddress: OWNER,
    ...more,
  });

test("a Buffer, a Uint8Array and an array of bytes are read, and Kit's owner is kept", async () => {
  for (const text of [web3(Buffer.from(BYTES)), web3(BYTES), web3([...BYTES]), kit()])
    assert.equal((await contentOf(text))[1], { kind: "account", address: ADDRESS, account: EXPECTED });
});

test("a refusal names what is wrong", async () => {
  await refuses(read(web3({ type: "Buffer", data: [256] })), /every byte, as a number from 0 to 255/);
  await refuses(read(web3({ program: "spl-token", parsed: {} })), /is parsed, and its bytes are lost/);
  await refuses(read(kit({ owner: ADDRESS })), /differs from "programAddress"/);
  await refuses(read(JSON.stringify({ address: ADDRESS, exists: false })), /no such account/);
  await refuses(read(JSON.stringify({ transaction: Buffer.from(BYTES) })), /write a transaction in base64/);
});

test.run();
