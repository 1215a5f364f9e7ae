import { createHash } from "node:crypto";
import { Point } from "@noble/ed25519";
import { PublicKey } from "@solana/web3.js";
import * as assert from "uvu/assert";
import { key, u32 } from "../../../test/support/wire.js";
import { range } from "../../worker/test/support/chain.js";
import { Areas } from "../dist/memory/layout.js";
import { VmMemory } from "../dist/memory/vm-memory.js";
import { createCurveTest } from "../dist/syscalls/curve.js";
import { AddressDeriver, DERIVED } from "../dist/syscalls/program-addresses.js";
import { FREE, HEAP_END, INPUT, RESULT } from "./support/script.js";
import { A, ABORTED, B, printed, run, scriptSuite, shown } from "./support/script-chain.js";

const { test, chain } = scriptSuite("program addresses");

const [CREATE, FIND] = ["sol_create_program_address", "sol_try_find_program_address"];
const BUMP = FREE + 32;
const seedsOf = (count, length) => range(count, (index) => Buffer.alloc(length, index + 1));

/** Logs the result, the address and the bump. */
function derive(script, name, seeds, program = A) {
  script.fill(FREE, 0xee, 33).call(name, ...script.slices(seeds), script.put(key(program)), FREE, BUMP);
  script.print(RESULT).show(FREE, 33);
}

function isPoint(bytes) {
  try {
    return Boolean(Point.fromBytes(bytes, true));
  } catch {
    return false;
  }
}

test("the test for a point agrees with another library's, also for unreduced and extreme values", () => {
  const memory = new VmMemory();
  const isOnCurve = createCurveTest(memory);
  const P = 2n ** 255n - 19n;
  const values = [
    ...range(40, (index) => [BigInt(index), P + 18n - BigInt(index)]).flat(),
    ...range(255, (bit) => [1n << BigInt(bit), (1n << BigInt(bit)) + 1n]).flat(),
  ];
  const keys = [
    ...values.map((value) => Buffer.from(value.toString(16).padStart(64, "0"), "hex").reverse()),
    ...range(300, key),
  ];
  for (const bytes of keys)
    for (const sign of [0, 0x80]) {
      bytes[31] = (bytes[31] & 0x7f) | sign;
      memory.bytes.set(bytes, DERIVED);
      assert.is(isOnCurve(DERIVED), isPoint(bytes), bytes.toString("hex"));
    }
});

test("the cache gives each input its own address, though there are more inputs than entries", () => {
  const memory = new VmMemory();
  const deriver = new AddressDeriver(memory);
  const program = Areas.RETURN_DATA.start;
  const validity = [];
  for (const isRepeat of [false, true])
    for (let index = 0; index < 20_000; index++) {
      // Neighbours differ only in length, or only in the program's last byte, which the cache does not hash.
      const seeds = Buffer.from([...u32(index >> 2), 0, 0]).subarray(0, 5 + (index & 1));
      memory.bytes.set(seeds, Areas.SEEDS.start);
      memory.bytes[program + 31] = index & 2;
      const isValid = deriver.derive(seeds.length, program);
      const hash = createHash("sha256").update(seeds).update(memory.range(program, 32));
      assert.ok(hash.update("ProgramDerivedAddress").digest().equals(memory.range(DERIVED, 32)));
      if (isRepeat) assert.is(isValid, validity[index]);
      else validity.push(isValid);
    }
});

test("creating an address on the curve returns 1 and writes nothing, also when it is remembered", async () => {
  const create = run(A, [], (script) => range(24, (index) => derive(script, CREATE, [[index]])));
  for (const _ of range(2)) {
    const result = await chain.compiled(create);
    assert.equal(new Set(printed(result)), new Set([0, 1]));
    for (const [index, bytes] of shown(result).entries())
      assert.is(bytes.equals(Buffer.alloc(33, 0xee)), printed(result)[index] === 1);
  }
});

test("finding an address charges for every bump that it tries, also when it is remembered", async () => {
  const find = run(B, [], (script) => range(24, (index) => derive(script, FIND, [[index]])));
  const [first, second] = [await chain.compiled(find), await chain.compiled(find)];
  assert.is(first.computeUnits, second.computeUnits);
  assert.ok(shown(first).some((bytes) => bytes[32] < 253));
  for (const [index, bytes] of shown(first).entries()) {
    const [expected, bump] = PublicKey.findProgramAddressSync([Buffer.of(index)], new PublicKey(A));
    assert.equal([...bytes], [...expected.toBytes(), bump]);
  }
});

test("an address depends on the program and the joined seeds, however long they are", async () => {
  const lists = [[], [""], ["ab", "c"], ["a", "bc"], ["abc", [0]], seedsOf(15, 32)];
  // On both sides of the longest input that is remembered.
  lists.push(...[22, 23, 24, 25].map((length) => [...seedsOf(5, 32), Buffer.alloc(length, 9)]));
  for (const seeds of lists)
    await chain.compiled(
      run(A, [], (script) => {
        for (const name of [CREATE, FIND]) for (const program of [A, B]) derive(script, name, seeds, program);
      }),
    );
});

test("there are at most 16 seeds with the bump, of at most 32 bytes", async () => {
  const deriving = (name, seeds) => run(A, [], (script) => derive(script, name, seeds));
  await chain.compiled(deriving(CREATE, seedsOf(16, 32)));
  assert.equal(printed(await chain.refused(deriving(FIND, seedsOf(16, 1)), null)), [1]);
  for (const name of [CREATE, FIND])
    for (const seeds of [seedsOf(17, 1), seedsOf(1, 33)]) await chain.refused(deriving(name, seeds), ABORTED);
});

test("the seeds, the program and the results must be in the program's memory", async () => {
  // With this seed and the program of all zeros, the address is off the curve.
  const seed = range(9).find((each) => {
    const hash = createHash("sha256").update(Buffer.of(each)).update(Buffer.alloc(32));
    return !isPoint(hash.update("ProgramDerivedAddress").digest());
  });
  const changes = [
    (_, over) => ({ seeds: HEAP_END - 16 + 8 * over }),
    (_, over) => ({ seeds: FREE + 104 + 4 * over }),
    (script, over) => ({ seeds: script.words(HEAP_END - 1, 1 + over) }),
    (_, over) => ({ program: HEAP_END - 32 + over }),
    (_, over) => ({ target: HEAP_END - 32 + over }),
  ];
  const deriving = (name, change, over) =>
    run(A, [], (script) => {
      const given = { seeds: script.slices([[seed]])[0], program: FREE + 200, target: FREE, bump: BUMP };
      const { seeds, program, target, bump } = { ...given, ...change(script, over) };
      script.call(name, seeds, 1, program, target, bump).print(RESULT);
    });
  for (const name of [CREATE, FIND])
    for (const change of changes) {
      await chain.compiled(deriving(name, change, 0));
      await chain.faults(deriving(name, change, 1));
    }
  await chain.compiled(deriving(FIND, () => ({ bump: INPUT + 4 })));
  await chain.faults(deriving(FIND, () => ({ bump: HEAP_END })));
  for (const bump of [FREE, FREE + 31])
    await chain.refused(
      deriving(FIND, () => ({ bump })),
      ABORTED,
    );
});

test("an address may be written over the seeds or the program that it comes from", async () => {
  await chain.compiled(
    run(A, [], (script) => {
      const bytes = script.put(key(1));
      const seeds = script.words(bytes, 32);
      for (const _ of range(4))
        script.call(FIND, seeds, 1, bytes, bytes, BUMP).call(CREATE, seeds, 1, bytes, bytes).show(bytes, 32);
    }),
  );
});

test.run();
