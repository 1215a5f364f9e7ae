import { throws } from "node:assert";
import { isIP, SocketAddress } from "node:net";
import { PublicKey } from "@solana/web3.js";
import fc from "fast-check";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { KeyedRateLimiter, TokenBucket } from "../dist/index.js";
import { parseAddress } from "../dist/ip-address.js";
import { KeyHasher, SECRET_BYTES } from "../dist/key-hasher.js";
import { ModelBucket } from "./support/model.js";

function limiterOnFakeClock(capacity, bucket = { initial: 1, max: 1, perSecond: 1 }) {
  const time = { now: 0 };
  const prototype = TokenBucket.create({ ...bucket, clock: () => time.now });
  return { time, prototype, limiter: KeyedRateLimiter.create({ capacity, prototype }) };
}

const address = (index) => `10.${index >> 16}.${(index >> 8) & 255}.${index & 255}`;

test("up to 32 keys, it behaves exactly as a least-recently-used map of buckets", () => {
  const call = fc.tuple(fc.nat(300), fc.nat(40), fc.nat(6));
  const calls = fc.array(call, { maxLength: 400, size: "max" });
  const property = fc.property(fc.integer({ min: 1, max: 32 }), calls, (capacity, script) => {
    const { time, limiter } = limiterOnFakeClock(capacity, { initial: 1, max: 5, perSecond: 0.5 });
    const prototype = new ModelBucket({ initial: 1, max: 5, tokens: 1, everyMs: 2000 });
    const model = new Map();
    for (const [pause, number, count] of script) {
      time.now += pause;
      const key = `key ${number}`;
      assert.is(limiter.level(key), model.get(key)?.at(time.now).level());
      const bucket = (model.get(key) ?? prototype.copy()).at(time.now);
      model.delete(key);
      model.set(key, bucket);
      if (model.size > capacity) model.delete(model.keys().next().value);
      assert.is(limiter.msUntil(key, count) === 0, bucket.level() >= count);
      assert.equal([limiter.consume(key, count), limiter.size], [bucket.consume(count), model.size]);
    }
  });
  fc.assert(property, { seed: 3, numRuns: 100 });
});

test("a slot's old bucket never passes to a later key, however many keys took nothing in between", () => {
  for (let between = 0; between < 40; between++) {
    const { limiter } = limiterOnFakeClock(1);
    limiter.consume("first");
    for (let index = 0; index < between; index++) limiter.consume(address(index), 2);
    assert.ok(limiter.consume("last"));
  }
});

test("it remembers its capacity in keys, with at most a few lost to a full shard", () => {
  for (const capacity of [1, 3, 7, 33, 47, 100, 2048, 50_000]) {
    const { limiter } = limiterOnFakeClock(capacity);
    const keys = Array.from({ length: capacity }, (_, index) => address(index));
    assert.ok(keys.every((key) => limiter.consume(key)));
    const forgotten = keys.filter((key) => limiter.level(key) !== 0).length;
    assert.ok(forgotten <= (capacity <= 32 ? 0 : 10 + capacity / 1000), `${forgotten} of ${capacity}`);
  }
});

test("a flood of new keys neither grows it nor resets a key that keeps asking", () => {
  for (const capacity of [2, 8, 256, 4096]) {
    const { limiter } = limiterOnFakeClock(capacity);
    limiter.consume("idle");
    assert.ok(limiter.consume("abuser"));
    for (let index = 0; index < 60_000; index++) {
      limiter.consume(address(index));
      if (index % Math.ceil(capacity / 4) === 0) assert.not(limiter.consume("abuser"));
    }
    assert.ok(limiter.size >= capacity && limiter.size <= 2 * capacity);
    assert.is(limiter.level("idle"), undefined);
  }
});

test("a new key gets what the prototype would hold by now, and later use of the prototype changes nothing", () => {
  const { time, prototype, limiter } = limiterOnFakeClock(4, { initial: 1, max: 9, perSecond: 2 });
  time.now = 2000;
  prototype.consume(5);
  assert.is(limiter.msUntil("new", 6), 500);
  assert.equal(
    [limiter.consume("new", 6), limiter.consume("new", 5), limiter.level("new")],
    [false, true, 0],
  );
});

test("every form of one address or public key shares a bucket, and no two others do", () => {
  const publicKey = new PublicKey(Buffer.alloc(32, 7));
  const long = "x".repeat(500);
  const families = [
    ["1.2.3.4", "::ffff:1.2.3.4", "0:0:0:0:0:FFFF:102:304", Uint8Array.of(1, 2, 3, 4)],
    ["2001:db8::1", "2001:0DB8:0:0:0:0:0:1", Buffer.from(`20010db8${"0".repeat(23)}1`, "hex")],
    [publicKey, publicKey.toBytes(), Buffer.alloc(32, 7)],
    ...["::1.2.3.4", "1.2.3.4:80", "01.2.3.4", "", "\0", "\0\0", "a", "\u0161", "\ud800"].map((key) => [key]),
    ...[new Uint8Array(0), Uint8Array.of(97), `${long}a`, `${long}b`, `a${long}`].map((key) => [key]),
  ];
  const { limiter } = limiterOnFakeClock(32);
  for (const forms of families) {
    const granted = [...forms, forms[0]].map((key) => limiter.consume(key));
    assert.equal(granted, [true, ...forms.map(() => false)], String(forms[0]));
  }
});

test("addresses are read as node:net reads them", () => {
  const piece = fc.constantFrom(
    ":",
    "::",
    ".",
    "0",
    "1",
    "01",
    "255",
    "256",
    "fF",
    "abcd",
    "g",
    "1.2.3.4",
    "7:8:9:",
  );
  const junk = fc.array(piece, { maxLength: 9 }).map((pieces) => pieces.join(""));
  const groups = new Uint16Array(8);
  const canonical = (text) => new SocketAddress({ address: text, family: "ipv6" }).address;
  const property = fc.property(fc.oneof(fc.ipV4(), fc.ipV6(), junk, junk), (text) => {
    const count = parseAddress(text, groups);
    assert.is(count > 0, isIP(text) !== 0);
    if (count === 0) return;
    const digits = Array.from(groups.subarray(0, count), (group) => group.toString(16)).join(":");
    const spelled = count === 2 ? `::ffff:${digits}` : digits;
    assert.is(canonical(spelled), canonical(isIP(text) === 4 ? `::ffff:${text}` : text));
  });
  fc.assert(property, { seed: 4, numRuns: 10_000 });
});

test("keys built to collide under common hashes do not, and each secret hashes differently", () => {
  const hashers = [0, 1].map(() => new KeyHasher(new SharedArrayBuffer(SECRET_BYTES), 0));
  const hashes = new Set();
  // "Aa" and "BB" collide under times-31 hashes, and Thue-Morse strings under any polynomial modulo 2^32.
  const bits = (value) => [...value.toString(2).padStart(10, "0")];
  const keys = Array.from({ length: 1024 }, (_, value) =>
    bits(value)
      .map((bit) => ["Aa", "BB"][bit])
      .join(""),
  );
  const parity = (value) => bits(value).filter((bit) => bit === "1").length % 2;
  for (const letters of ["ab", "ba"])
    keys.push(
      keys
        .slice(0, 1024)
        .map((_, at) => letters[parity(at)])
        .join(""),
    );
  for (const hasher of hashers) {
    hasher.chooseSecret();
    for (const key of keys) {
      hasher.hash(key);
      hashes.add(`${hasher.first} ${hasher.second}`);
    }
  }
  assert.is(hashes.size, 2 * keys.length);
});

test("invalid arguments are named in the error", () => {
  const { prototype, limiter } = limiterOnFakeClock(4);
  for (const capacity of [0, -1, 1.5, Number.NaN, 2 ** 40, undefined]) {
    throws(() => KeyedRateLimiter.create({ capacity, prototype }), /capacity must be a whole number from 1/);
  }
  throws(
    () => KeyedRateLimiter.create({ capacity: 4, prototype: {} }),
    /prototype must come from TokenBucket/,
  );
  for (const key of [undefined, null, 5, {}, [1, 2]]) throws(() => limiter.consume(key), /a key is a string/);
  throws(() => limiter.consume("a", -1), /count must be/);
  throws(() => limiter.msUntil("a", Number.NaN), /count must be/);
  throws(() => KeyedRateLimiter.attach(prototype.buffer), /`buffer` of a KeyedRateLimiter/);
  assert.is(limiter.size, 0);
});

test.run();
