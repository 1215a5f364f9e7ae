import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import * as noble from "@noble/ed25519";
import { Ed25519Program, Keypair, PublicKey, SystemProgram, Transaction } from "@solana/web3.js";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { TransactionView } from "#bindings";
import { corpusText, withCorpus } from "../../../test/support/corpus.js";
import { blockTransactions, v1Vectors } from "../../../test/support/transactions.js";
import { createLiteSvm } from "../dist/litesvm/binding.js";
import { loadCurveTest, loadEd25519 } from "../dist/signatures/ed25519.js";
import { checkInSvm } from "../dist/signatures/svm-check.js";
import { loadVerifier } from "../dist/signatures/verifier.js";

const hex = (text) => Buffer.from(text, "hex");
const seeded = (byte) => Keypair.fromSeed(new Uint8Array(32).fill(byte));

/** A view of `bytes` at an odd place in shared memory, as the workers have it. */
function sharedView(bytes) {
  const shared = new Uint8Array(new SharedArrayBuffer(bytes.length + 20));
  shared.set(bytes, 13);
  const view = new TransactionView();
  assert.is(view.parse(shared, 13, bytes.length), 0);
  return view;
}

function signedByThree() {
  const signers = [1, 2, 3].map(seeded);
  const transaction = new Transaction({
    feePayer: signers[0].publicKey,
    recentBlockhash: seeded(9).publicKey.toBase58(),
  });
  for (const { publicKey } of signers) {
    transaction.add(
      SystemProgram.transfer({ fromPubkey: publicKey, toPubkey: seeded(4).publicKey, lamports: 1 }),
    );
  }
  transaction.sign(...signers);
  return transaction.serialize();
}

for (const kind of ["sodium", "portable"]) {
  const ed25519 = await loadEd25519(kind);
  const verifier = await loadVerifier(kind);

  withCorpus(test)(`${kind}: of the speccheck edge cases, only case 3 verifies`, () => {
    const cases = JSON.parse(corpusText("ed25519/speccheck-cases.json"));
    const results = cases.map((entry) =>
      ed25519.verify(hex(entry.signature), hex(entry.message), hex(entry.pub_key)),
    );
    assert.equal(
      results,
      Array.from({ length: 12 }, (_, index) => index === 3),
    );
  });

  withCorpus(test)(`${kind}: of the CCTV vectors, exactly those with harmless torsion verify`, () => {
    let accepted = 0;
    for (const { number, key, sig, msg, flags } of JSON.parse(
      corpusText("ed25519/cctv-ed25519vectors.json"),
    )) {
      const expected = (flags ?? []).every((flag) => flag.startsWith("low_order_component"));
      assert.is(ed25519.verify(hex(sig), Buffer.from(msg), hex(key)), expected, `vector ${number}`);
      if (expected) accepted++;
    }
    assert.is(accepted, 43);
  });

  withCorpus(test)(`${kind}: keys and signatures equal the reference vectors, and verify`, () => {
    const lines = corpusText("ed25519/sign-input.txt").trim().split("\n");
    assert.is(lines.length, 128);
    for (const line of lines) {
      const [secretKey, publicKey, message, signed] = line.split(":").map(hex);
      const keypair = ed25519.keypair(secretKey.subarray(0, 32));
      const signature = Buffer.alloc(64);
      ed25519.sign(signature, message, keypair);
      assert.ok(secretKey.equals(keypair.secretKey) && publicKey.equals(keypair.publicKey));
      assert.equal(signature, signed.subarray(0, 64));
      assert.ok(ed25519.verify(signature, message, publicKey));
    }
  });

  withCorpus(test)(`${kind}: mainnet and v1 transactions verify in shared memory`, () => {
    const mainnet = blockTransactions("mainnet-254170887-base64.json.gz").slice(
      0,
      kind === "sodium" ? undefined : 30,
    );
    const signedVectors = v1Vectors().filter((row) => row.signer_seeds_hex);
    assert.ok(signedVectors.length >= 3);
    for (const { bytes } of [...mainnet, ...signedVectors])
      assert.is(verifier.verifyTransaction(sharedView(bytes)), true);
  });

  test(`${kind}: a changed bit in any signature, or in the message, fails the transaction`, () => {
    assert.is(verifier.kind, kind);
    const view = sharedView(signedByThree());
    const signatureBytes = [0, 63, 64, 127, 128, 191].map((at) => view.signaturesOffset + at);
    for (const at of [...signatureBytes, view.blockhashOffset, view.offset + view.length - 1]) {
      view.bytes[at] ^= 1;
      assert.is(verifier.verifyTransaction(view), false);
      view.bytes[at] ^= 1;
    }
    assert.is(verifier.verifyTransaction(view), true);
  });
}

const { Point } = noble;
const ORDER = Point.CURVE().n;
const ORDER_EIGHT = Point.fromHex("26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc05");
const littleEndian = (bytes) => BigInt(`0x${Buffer.from(bytes).reverse().toString("hex")}`);

/** A transaction from the key `secret` x B + `keyTorsion`, signed by the usual equation with R = `nonce` x B + `nonceTorsion`. */
function crafted({ secret = 5n, nonce = 7n, keyTorsion = 0n, nonceTorsion = 0n, added = 0n }, salt) {
  const point = (scalar, torsion) =>
    Point.BASE.multiplyUnsafe(scalar).add(ORDER_EIGHT.multiplyUnsafe(torsion)).toBytes();
  const [key, r] = [point(secret, keyTorsion), point(nonce, nonceTorsion)];
  const message = Buffer.from([1, 0, 0, 1, ...key, ...new Uint8Array(32).fill(salt), 0]);
  const challenge = littleEndian(createHash("sha512").update(r).update(key).update(message).digest());
  const s = ((nonce + challenge * secret) % ORDER) + added;
  return sharedView(Buffer.from([1, ...r, ...hex(s.toString(16).padStart(64, "0")).reverse(), ...message]));
}

test("LiteSVM's check is as strict as libsodium's", async () => {
  const sodium = await loadVerifier("sodium");
  const accepted = (parts) => {
    const views = Array.from({ length: 32 }, (_, salt) => crafted(parts, salt + 1));
    const results = views.map(checkInSvm);
    assert.equal(
      results,
      views.map((view) => sodium.verifyTransaction(view)),
    );
    return results.filter(Boolean).length;
  };
  assert.is(accepted({}), 32);
  const refused = [{ added: ORDER }, { secret: 0n }, { secret: 0n, keyTorsion: 1n }, { nonce: 0n }];
  for (const parts of [...refused, { nonceTorsion: 1n }]) assert.is(accepted(parts), 0);
  // Without the cofactor, a key of mixed order verifies only where the challenge clears its torsion.
  const mixed = accepted({ keyTorsion: 1n });
  assert.ok(mixed > 0 && mixed < 16);
});

/** Every edge case of the two published sets, and whether strict verification accepts it. */
function edgeCases() {
  const speccheck = JSON.parse(corpusText("ed25519/speccheck-cases.json")).map((entry, index) => ({
    key: hex(entry.pub_key),
    signature: hex(entry.signature),
    message: hex(entry.message),
    isValid: index === 3,
  }));
  const cctv = JSON.parse(corpusText("ed25519/cctv-ed25519vectors.json")).map(({ key, sig, msg, flags }) => ({
    key: hex(key),
    signature: hex(sig),
    message: Buffer.from(msg),
    isValid: (flags ?? []).every((flag) => flag.startsWith("low_order_component")),
  }));
  return [...speccheck, ...cctv];
}

const emptyMessage = (key) => Buffer.from([1, 0, 0, 1, ...key, ...new Uint8Array(32).fill(1), 0]);

// The default verifier takes only transactions, and no vector's message is one. So each key and signature goes on a
// transaction. Where both points have small order, the cofactored equation holds for any message.
withCorpus(test)(
  "the default verifier refuses the edge cases' keys and signatures, where a lax one accepts",
  async () => {
    const verifier = await loadVerifier();
    let laxAccepted = 0;
    for (const { key, signature } of edgeCases()) {
      const view = sharedView(Buffer.from([1, ...signature, ...emptyMessage(key)]));
      assert.is(checkInSvm(view), false);
      assert.is(verifier.verifyTransaction(view), false);
      if (laxAccepted < 20 && noble.verify(signature, emptyMessage(key), key, { zip215: true }))
        laxAccepted++;
    }
    assert.is(laxAccepted, 20);
  },
);

withCorpus(test)(
  "the default verifier accepts transactions signed with the reference vectors' keys",
  async () => {
    const [verifier, sodium] = [await loadVerifier(), await loadEd25519("sodium")];
    for (const line of corpusText("ed25519/sign-input.txt").trim().split("\n")) {
      const [secretKey, publicKey] = line.split(":").map(hex);
      const [signature, message] = [Buffer.alloc(64), emptyMessage(publicKey)];
      sodium.sign(signature, message, { secretKey, publicKey });
      const view = sharedView(Buffer.from([1, ...signature, ...message]));
      assert.equal([checkInSvm(view), verifier.verifyTransaction(view)], [true, true]);
    }
  },
);

withCorpus(test)("LiteSVM's Ed25519 program, which takes any message, is strict on every edge case", () => {
  const [svm, { publicKey: feePayer }] = [createLiteSvm(), seeded(1)];
  svm.airdrop(feePayer.toBytes(), 10n ** 12n);
  for (const [index, { key, signature, message, isValid }] of edgeCases().entries()) {
    const transaction = new Transaction({ feePayer, recentBlockhash: feePayer.toBase58() });
    transaction.add(Ed25519Program.createInstructionWithPublicKey({ publicKey: key, signature, message }));
    const result = svm.sendLegacyTransaction(
      Buffer.from([1, ...new Uint8Array(64), ...transaction.serializeMessage()]),
    );
    assert.is(result.err === undefined, isValid, `case ${index}`);
  }
});

test("LiteSVM's check covers every signature and the message", () => {
  const view = sharedView(signedByThree());
  assert.is(checkInSvm(view), true);
  for (const at of [1, 65, 129, 192, view.length - 1]) {
    view.bytes[view.offset + at] ^= 1;
    assert.is(checkInSvm(view), false);
    view.bytes[view.offset + at] ^= 1;
  }
});

test("bytes that are overwritten after parsing never reach LiteSVM, which would abort", () => {
  const view = sharedView(signedByThree());
  view.bytes.fill(0xff);
  assert.throws(() => checkInSvm(view), /pack changed a transaction/);
});

withCorpus(test)(
  "the default verifier accepts mainnet and v1 transactions, and refuses them forged",
  async () => {
    const verifier = await loadVerifier();
    const signedVectors = v1Vectors().filter((row) => row.signer_seeds_hex);
    const judges = new Set();
    for (const { bytes } of [...blockTransactions("mainnet-254170887-base64.json.gz"), ...signedVectors]) {
      const view = sharedView(bytes);
      judges.add(checkInSvm(view) === undefined ? "library" : "LiteSVM");
      assert.is(verifier.verifyTransaction(view), true);
      view.bytes[view.signaturesOffset + 64 * view.signatureCount - 9] ^= 1;
      assert.is(verifier.verifyTransaction(view), false);
    }
    assert.is(judges.size, 2);
  },
);

test("libsodium is the default library, and the portable verifier stands in where no addon loads", async () => {
  assert.is((await loadVerifier()).kind, "sodium");
  const script = `
    import { loadVerifier } from "${new URL("../dist/signatures/verifier.js", import.meta.url)}";
    console.log((await loadVerifier()).kind, await loadVerifier("sodium").catch((error) => error.message));`;
  const output = execFileSync(process.execPath, ["--no-addons", "--input-type=module", "-e", script], {
    encoding: "utf8",
  });
  assert.match(output, /^portable sodium-native does not load here/);
});

test("the curve test agrees with web3.js", async () => {
  const isOnCurve = await loadCurveTest();
  const keys = Array.from({ length: 100 }, (_, byte) => new Uint8Array(32).fill(byte));
  assert.equal(
    keys.map(isOnCurve),
    keys.map((key) => PublicKey.isOnCurve(key)),
  );
});

test.run();
