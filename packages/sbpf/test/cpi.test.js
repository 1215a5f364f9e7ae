// The rules for what a program may call, and with which arguments. Every test runs for both ABIs.
import * as assert from "uvu/assert";
import { Address } from "#bindings";
import { key } from "../../../test/support/wire.js";
import { instruction, memo, range, transfer, unitPrice } from "../../worker/test/support/chain.js";
import { payer } from "./support/comparison.js";
import {
  ABIS,
  account,
  CELLS,
  Cells,
  FREE,
  HEAP_END,
  INFO_BYTES,
  INFOS,
  INPUT,
  RESULT,
  STACK,
} from "./support/script.js";
import {
  A,
  ABORTED,
  B,
  C,
  derived,
  failed,
  newAddress,
  printed,
  run,
  SYSTEM,
  scriptSuite,
  shown,
  signing,
  writable,
} from "./support/script-chain.js";

const { test, chain } = scriptSuite("CPI");

const ESCALATION = failed("PrivilegeEscalation");
const MISSING = failed("MissingAccount");
const look = (script) => script.digest();

/** Copies the first `size` bytes at an address until there are `count` of them. */
function repeat(script, address, size, count) {
  for (let done = 1; done < count; done *= 2)
    script.call("sol_memcpy_", address + done * size, address, Math.min(done, count - done) * size);
}

for (const abi of ABIS) {
  const it = (name, body) => test(`${name} (${abi})`, body);
  const calling = (accounts, callee, options) =>
    run(A, accounts, (script) => {
      const change = (layout) => options?.change?.(script, layout);
      script.invoke(abi, callee, { ...options, change }).print(RESULT);
    });
  /** Each program calls the next. */
  const through = ([program, ...rest], last = () => {}) =>
    run(program, [A, B, C], (script) => {
      script.call("sol_get_stack_height").print(RESULT);
      if (rest.length > 0) script.invoke(abi, through(rest, last));
      else last(script);
      script.call("sol_get_stack_height").print(RESULT);
    });

  it("a callee has at most its caller's privileges", async () => {
    const each = await chain.create();
    const roles = ["", "w", "s", "ws"];
    for (const held of roles)
      for (const passed of roles) {
        const call = calling([[each, held], B], run(B, [[each, passed]], look));
        if ([...passed].every((letter) => held.includes(letter))) await chain.compiled(call);
        else await chain.refused(call, ESCALATION);
      }
  });

  it("a privilege that a caller has dropped is lost to the programs below it", async () => {
    for (const role of ["w", "s"]) {
      const middle = run(B, [payer, C], (script) => script.invoke(abi, run(C, [[payer, role]])));
      await chain.refused(calling([payer, B, C], middle), ESCALATION);
    }
  });

  it("a repeated account has the privileges of all its places", async () => {
    const each = await chain.create();
    await chain.compiled(calling([signing(each), B], run(B, [each, B, writable(each), [each, "s"]], look)));
    for (const role of ["w", "s"])
      await chain.refused(calling([each, B], run(B, [each, [each, role]])), ESCALATION);
  });

  it("the callee and its accounts must be among the caller's accounts", async () => {
    await chain.refused([calling([], run(B)), run(B)], MISSING);
    await chain.refused(calling([], run(A)), MISSING);
    for (const each of [payer, newAddress()]) await chain.refused(calling([B], run(B, [each])), MISSING);
  });

  it("a program signs for its own derived addresses, and its callee can pass that on", async () => {
    const [own, foreign] = [derived(A, ["vault"]), derived(B, ["vault"])];
    const passing = run(B, [[own.address, "s"], C], (script) =>
      script.invoke(abi, run(C, [[own.address, "s"]], look)),
    );
    await chain.compiled(calling([own.address, B, C], passing, { signers: [own.seeds] }));
    const signed = ({ address }) => run(B, [[address, "s"]]);
    await chain.refused(calling([foreign.address, B], signed(foreign), { signers: [own.seeds] }), ESCALATION);
    const twice = run(A, [own.address, B], (script) =>
      script.invoke(abi, signed(own), { signers: [own.seeds] }).invoke(abi, signed(own)),
    );
    await chain.refused(twice, ESCALATION);
  });

  it("there are at most 16 signers, each with at most 16 seeds of 32 bytes that are off the curve", async () => {
    const many = range(17, (index) => derived(A, [[index]]));
    const addresses = many.slice(0, 16).map(({ address }) => address);
    const withSigners = (signers, signed = []) =>
      calling(
        [...signed, B],
        run(
          B,
          signed.map((each) => [each, "s"]),
        ),
        { signers },
      );
    await chain.compiled(
      withSigners(
        many.slice(0, 16).map(({ seeds }) => seeds),
        addresses,
      ),
    );
    await chain.refused(withSigners(many.map(({ seeds }) => seeds)), ABORTED);
    const longest = derived(A, range(15, key));
    await chain.compiled(withSigners([longest.seeds], [longest.address]));
    await chain.refused(withSigners([[...longest.seeds, ""]]), failed("MaxSeedLengthExceeded"));
    await chain.refused(withSigners([[Buffer.alloc(33)]]), ABORTED);
    const [seed] = many.find(({ seeds }) => seeds[1][0] < 255).seeds;
    await chain.refused(withSigners([[seed, [255]]]), ABORTED);
  });

  it("the stack holds five instructions", async () => {
    assert.equal(printed(await chain.compiled(through([A, A, B, B, C]))), [1, 2, 3, 4, 5, 5, 4, 3, 2, 1]);
    await chain.refused(through([A, A, B, B, C, C]), failed("CallDepth"));
  });

  it("a program may call itself, but not one of its callers", async () => {
    await chain.compiled(through([B, B, B, A, A]));
    for (const programs of [
      [A, B, A],
      [A, B, C, A],
      [A, B, B, A],
      [C, A, B, A],
    ])
      await chain.refused(through(programs), failed("ReentrancyNotAllowed"));
  });

  it("a failure is attributed to the innermost call, counted within its instruction", async () => {
    const failing = run(A, [A, B, C], (script) => {
      script.invoke(abi, through([B, C])).invoke(
        abi,
        through([B, C], (last) => last.exit(1)),
      );
    });
    const { failure } = await chain.compiled([through([A, B]), failing], failed("Custom(1)", 1));
    assert.equal([failure.programAddress, failure.innerInstructionIndex], [C, 3]);
    const afterCall = run(A, [A, B, C], (script) => script.invoke(abi, through([B])).exit(1));
    assert.is((await chain.compiled(afterCall, failed("Custom(1)"))).failure.innerInstructionIndex, null);
  });

  it("a transaction runs at most 64 instructions, with its calls", async () => {
    const calls = (count) =>
      run(A, [B], (script) => {
        const { address } = script.instruction(abi, run(B));
        for (const _ of range(count)) script.call(`sol_invoke_signed_${abi}`, address, 0, 0, 0, 0);
      });
    const tooLong = (index) => failed("MaxInstructionTraceLengthExceeded", index);
    await chain.compiled(calls(63));
    await chain.compiled([run(B), calls(61), run(B)]);
    await chain.refused(calls(64), tooLong(0));
    await chain.refused([calls(63), run(B)], tooLong(1));
    const failing = run(A, [], (script) => script.exit(1));
    await chain.compiled([calls(62), failing, run(B)], failed("Custom(1)", 1));
  });

  it("an instruction has at most 10 KiB of data, and pays for it", async () => {
    const withData = (length) =>
      calling([B], run(B, [], look), { change: (script, { fields }) => script.store(fields.length, length) });
    for (const length of [249, 250, 10_240]) await chain.compiled(withData(length));
    await chain.refused(withData(10_241), ABORTED);
  });

  it("an instruction has at most 255 accounts, and pays for them", async () => {
    const size = abi === "c" ? 16 : 34;
    const withMetas = (count) =>
      calling([payer, B], run(B, [payer], look), {
        change(script, { metas, fields }) {
          repeat(script.call("sol_memcpy_", FREE, metas, size), FREE, size, count);
          script.store(fields.metas, FREE).store(fields.count, count);
        },
      });
    for (const count of [7, 8, 255]) await chain.compiled(withMetas(count));
    await chain.refused(withMetas(256), ABORTED);
  });

  it("a call has at most 255 infos, and pays for them", async () => {
    const withInfos = (count) =>
      calling([payer, B], run(B, [payer]), {
        change(script, { operands }) {
          repeat(script.call("sol_memcpy_", FREE, INFOS[abi], INFO_BYTES[abi]), FREE, INFO_BYTES[abi], count);
          operands.splice(1, 2, FREE, count);
        },
      });
    const options = { heap: 64 * 1024 };
    for (const count of [1, 3, 4, 255]) await chain.compiled(withInfos(count), null, options);
    await chain.refused(withInfos(256), ABORTED, options);
  });

  it("each account needs an info, unless it is a program", async () => {
    const change = (_, { operands }) => operands.splice(2, 1, 0);
    await chain.compiled(
      calling([B, C, Address.TOKEN_PROGRAM], run(B, [C, Address.TOKEN_PROGRAM]), { change }),
    );
    await chain.refused(calling([B, payer], run(B, [payer]), { change }), MISSING);
  });

  it("a meta's flags are 0 or 1", async () => {
    for (const offset of abi === "c" ? [8, 9] : [32, 33]) {
      const change = (script, { metas }) => script.fill(metas + offset, 2, 1);
      await chain.refused(calling([payer, B], run(B, [payer]), { change }), failed("InvalidArgument"));
    }
  });

  it("an info must point to its account's own place in the input", async () => {
    const [one, two] = [await chain.create({ data: 64 }), await chain.create({ data: 64 })];
    const other = account(1);
    const [owner, lamports, data] =
      abi === "c"
        ? [32, 8, 24].map((at) => INFOS.c + at)
        : [INFOS.rust + 24, CELLS + Cells.LAMPORTS, CELLS + Cells.DATA];
    const changes = [
      (script) => script.store(INFOS[abi], script.put(key(one))),
      (script) => script.store(owner, other.owner),
      (script) => script.store(lamports, other.lamports),
      (script) => script.store(data, other.data()),
      (script) => script.add(data, 2 ** 32),
    ];
    for (const change of changes) {
      await chain.refused(calling([one, two, B], run(B, [one]), { change }), ABORTED);
      await chain.compiled(calling([one, two, B], run(B, [two]), { change }));
    }
  });

  it("infos may not be in the input, where a callee could change them", async () => {
    const each = await chain.create();
    const spare = account(0).data(800);
    const moved = [[INFOS[abi], (_, operands) => operands.splice(1, 2, spare, 1)]];
    if (abi === "rust")
      moved.push(
        [CELLS, (script) => script.store(INFOS.rust + 8, spare)],
        [CELLS + 32, (script) => script.store(INFOS.rust + 16, spare)],
      );
    for (const [source, point] of moved) {
      const change = (script, { operands }) => point(script.call("sol_memcpy_", spare, source, 56), operands);
      await chain.refused(calling([each, B], run(B, [each]), { change }), ABORTED);
    }
    const change = (_, { operands }) => operands.splice(1, 2, INPUT, 0);
    await chain.refused(calling([B], run(B), { change }), ABORTED);
  });

  it("every argument must be aligned and in the caller's memory", async () => {
    const { seeds } = derived(A, ["seed"]);
    const misalign =
      (position, size) =>
      (script, { operands }) => {
        script.call("sol_memcpy_", FREE + 4, operands[position], size);
        operands[position] = FREE + 4;
      };
    const changes = [
      misalign(0, 80),
      misalign(1, 2 * INFO_BYTES[abi]),
      misalign(3, 16),
      ...[0, 1, 3].map(
        (position) =>
          (_, { operands }) =>
            operands.splice(position, 1, HEAP_END - 8),
      ),
      (script, { fields }) => script.store(fields.metas, HEAP_END - 8),
      (script, { fields }) => script.store(fields.data, HEAP_END - 8),
      (script, { operands }) => script.store(operands[3], HEAP_END - 16),
      (script) => script.store(INFOS[abi] + INFO_BYTES[abi], HEAP_END - 31),
      ...(abi === "c"
        ? [(script, { address }) => script.store(address, 0), (script, { metas }) => script.store(metas, 0)]
        : [(script) => script.store(INFOS.rust + 8, 0), (script) => script.add(INFOS.rust + 16, 4)]),
    ];
    await chain.compiled(calling([payer, B], run(B, [payer]), { signers: [seeds] }));
    for (const change of changes)
      await chain.faults(calling([payer, B], run(B, [payer]), { signers: [seeds], change }));
  });

  it("a callee has its own stack and heap, and its caller's are intact afterwards", async () => {
    const mark = (script, byte) =>
      script.show(STACK, 8).show(FREE, 8).fill(STACK, byte, 8).fill(FREE, byte, 8);
    for (const callee of [A, B]) {
      const call = (script) =>
        script.invoke(
          abi,
          run(callee, [], (inner) => mark(inner, 2)),
        );
      const result = await chain.compiled(run(A, [callee], (script) => mark(call(call(mark(script, 1))), 1)));
      assert.equal(
        shown(result).map((bytes) => bytes[0]),
        [0, 0, 0, 0, 0, 0, 1, 1],
      );
    }
    // The caller's input is longer.
    await chain.faults(
      calling(
        [payer, B],
        run(B, [], (script) => script.load(INPUT + 4096)),
      ),
    );
    // The callee has used a second frame, at an address where its caller has a gap.
    const deeper = run(B, [], (script) => script.descend().store(STACK + 4096, 1));
    await chain.faults(run(A, [B], (script) => script.invoke(abi, deeper).load(STACK + 4096)));
  });

  it("each of five programs can use all 64 frames, and finds them again after its call", async () => {
    const deep = ([program, ...rest]) =>
      run(program, [A, B], (script) => {
        const last = STACK + 63 * (program === B ? 4096 : 8192);
        for (const _ of range(63)) script.descend();
        script.add(last, rest.length + 1);
        if (rest.length > 0) script.invoke(abi, deep(rest));
        script.load(last).print(RESULT);
      });
    assert.equal(printed(await chain.compiled(deep([A, A, B, B, B]))), [1, 2, 3, 4, 5]);
  });

  it("built-in sBPF programs and the Compute Budget program can be called", async () => {
    await chain.compiled(calling([Address.MEMO_PROGRAM], memo("called")));
    await chain.compiled(calling([`${unitPrice(1).programId}`], unitPrice(1)));
    await chain.compiled(calling([SYSTEM, signing(payer)], transfer(payer, payer, 1)));
  });

  it("a call to anything else is declined", async () => {
    const targets = [
      [await chain.create(), "PROGRAM_NOT_LOADED", failed("UnsupportedProgramId")],
      [newAddress(), "PROGRAM_NOT_LOADED", failed("UnsupportedProgramId")],
      [Address.LOADER_V2, "NATIVE_PROGRAM", ABORTED],
      ["Ed25519SigVerify111111111111111111111111111", "NATIVE_PROGRAM", ABORTED],
      ["Vote111111111111111111111111111111111111111", "NATIVE_PROGRAM", failed("MissingAccount")],
    ];
    for (const [target, reason, err] of targets)
      await chain.declined(calling([target], instruction(target)), reason, err);
  });
}

test.run();
