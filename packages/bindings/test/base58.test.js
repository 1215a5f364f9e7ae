import { getBase58Decoder } from "@solana/kit";
import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { decodeBase58, encodeBase58, isAddress } from "../dist/addresses/base58.js";

function agrees(bytes) {
  const text = getBase58Decoder().decode(bytes);
  assert.is(encodeBase58(bytes), text);
  assert.equal(decodeBase58(text), bytes);
}

test("base58 agrees with Kit in both directions, leading zeros included", () => {
  const property = fc.property(fc.nat(4), fc.uint8Array({ maxLength: 130, size: "max" }), (zeros, bytes) =>
    agrees(Uint8Array.from([...new Array(zeros).fill(0), ...bytes])),
  );
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

test("the extremes of every length, and data longer than any transaction, convert exactly", () => {
  for (const length of [...Array(100).keys(), 2999, 4096, 4097, 10_240]) {
    for (const byte of [0, 1, 255]) agrees(new Uint8Array(length).fill(byte));
    const text = "z".repeat(length);
    assert.is(encodeBase58(decodeBase58(text)), text);
  }
});

test("a part of an array is encoded in place", () => {
  assert.is(encodeBase58(Uint8Array.of(9, 0, 0, 57, 9), 1, 3), "11z");
});

test("a character outside the alphabet is named", () => {
  assert.throws(() => decodeBase58("abc0"), /"0" at position 3 is not base58/);
  assert.throws(() => decodeBase58("aé"), /"é" at position 1/);
});

test("an address is exactly 32 bytes, at each end of each length of text", () => {
  const textOf = (value, zeros) =>
    "1".repeat(zeros) +
    encodeBase58(
      Buffer.from(
        value
          .toString(16)
          .padStart(68, "0")
          .replace(/^(00)+/, ""),
        "hex",
      ),
    );
  const edges = [2n ** 240n, 2n ** 248n, 2n ** 256n, ...[41n, 42n, 43n, 44n].map((digits) => 58n ** digits)];
  for (const value of edges.flatMap((edge) => [edge - 1n, edge, edge + 1n])) {
    for (const text of [textOf(value, 0), textOf(value, 1)])
      assert.is(isAddress(text), decodeBase58(text).length === 32, text);
  }
  assert.equal(
    [31, 32, 33].map((length) => isAddress("1".repeat(length))),
    [false, true, false],
  );
});

test("an address has only characters of the alphabet, in every place", () => {
  const address = encodeBase58(new Uint8Array(32).fill(100));
  assert.ok(isAddress(address));
  for (const character of "0OIl/:@[`{ \né") {
    for (const at of [0, 1, 43]) assert.not.ok(isAddress([...address].with(at, character).join("")));
  }
  for (const other of ["", `${address.slice(1)}\n`, `${address}1`, undefined, [address]])
    assert.not.ok(isAddress(other));
});

test.run();
