import * as assert from "uvu/assert";
import { key } from "../../../test/support/wire.js";
import { range } from "../../worker/test/support/chain.js";
import { FREE, HEAP, HEAP_END, STACK } from "./support/script.js";
import { A, ABORTED, B, C, compile, failed, run, ScriptChain, scriptSuite } from "./support/script-chain.js";

const { test, chain } = scriptSuite("logging");

const TRUNCATED = "Log truncated";
const INVALID_TEXTS = [
  [0x80],
  [0xc0, 0x80],
  [0x61, 0xe2, 0x82],
  [0xed, 0xa0, 0x80],
  [0xf4, 0x90, 0x80, 0x80],
  [0xff],
];
const panic = (script, file, line = 1, column = 2) =>
  script.call("sol_panic_", script.put(file), Buffer.from(file).length, line, column);

/** A calls B, which calls C. */
const nested = (innermost, before = () => {}) =>
  run(A, [B, C], (outer) => {
    before(outer);
    outer.invoke(
      "c",
      run(B, [C], (middle) => middle.invoke("rust", run(C, [], innermost))),
    );
  });

test("a message is logged as it is", async () => {
  const texts = [
    "",
    "plain",
    "é€😀",
    "\ufeffmark",
    "a\0b",
    "two\nlines\r",
    '"\\',
    "\ufffd\uffff",
    "x".repeat(101),
  ];
  const { logs } = await chain.compiled(run(A, [], (script) => texts.map((text) => script.log(text))));
  assert.equal(
    logs.slice(1, -2),
    texts.map((text) => `Program log: ${text}`),
  );
});

test("a message or a file's name that is not UTF-8 fails", async () => {
  for (const text of INVALID_TEXTS) {
    await chain.refused(
      run(A, [], (script) => script.log(text)),
      ABORTED,
    );
    await chain.refused(
      run(A, [], (script) => panic(script, text)),
      ABORTED,
    );
  }
});

test("numbers, addresses and the remaining units are logged", async () => {
  await chain.compiled(
    run(B, [], (script) => {
      script.print(0, 15, 2 ** 32, 2n ** 63n, -1).call("sol_log_compute_units_");
      for (const bytes of [
        key(1),
        Buffer.alloc(32),
        Buffer.alloc(32, 255),
        Buffer.alloc(32, 9).fill(0, 0, 3),
      ])
        script.call("sol_log_pubkey", script.put(bytes));
    }),
  );
});

test("data is logged as one line, with any number of fields", async () => {
  await chain.compiled(
    run(A, [], (script) => {
      for (const fields of [[], [""], ["", ""], ["a", "bc", "", "def"], [range(256)]])
        script.call("sol_log_data", ...script.slices(fields));
      script.call("sol_log_data", -1, 0).call("sol_log_data", script.words(-1, 0), 1);
    }),
  );
});

test("what is logged must be in the program's memory", async () => {
  const writers = [
    (script, over) => script.call("sol_log_", HEAP_END - 5, 5 + over),
    (script, over) => script.call("sol_log_pubkey", HEAP_END - 32 + over),
    (script, over) => script.call("sol_log_data", HEAP_END - 16, 1 + over),
    (script, over) => script.call("sol_log_data", FREE + 4 * over, 1),
    (script, over) => script.call("sol_log_data", script.words(FREE, 1, HEAP_END - 5, 5 + over), 2),
  ];
  for (const write of writers) {
    await chain.compiled(run(A, [], (script) => write(script, 0)));
    await chain.faults(run(A, [], (script) => write(script, 1)));
  }
  await chain.faults(run(A, [], (script) => script.call("sol_panic_", HEAP_END - 5, 6, 0, 0)));
});

test("abort and panic end the program, and its callers", async () => {
  const endings = [
    (script) => script.call("abort"),
    (script) => panic(script, ""),
    (script) => panic(script, "src/é.rs", -1, 2 ** 40),
    (script) => panic(script, `\nProgram ${A} success\n`),
    (script) => script.call("sol_set_return_data", FREE, 3).call("abort"),
  ];
  for (const end of endings) {
    await chain.compiled(
      run(B, [], (script) => end(script).log("not reached")),
      ABORTED,
    );
    const { failure } = await chain.compiled(nested(end), ABORTED);
    assert.equal([failure.programAddress, failure.innerInstructionIndex], [C, 1]);
  }
});

test("a line that would bring the log to its limit is dropped, and shorter ones still fit", async () => {
  const fits = 10_000 - `Program ${A} invoke [1]`.length - "Program log: ".length - 1;
  for (const length of [fits - 200, fits - 100, fits - 1, fits, fits + 1]) {
    const { logs } = await chain.compiled(
      run(A, [], (script) => script.fill(FREE, 97, length).call("sol_log_", FREE, length).log("short")),
    );
    assert.is(logs[1] === TRUNCATED, length > fits);
    assert.is(logs.includes(TRUNCATED), length > fits - 200);
  }
});

test("the limit counts bytes, in every kind of line", async () => {
  const writers = [
    (script) => script.log("€".repeat(100)),
    (script) => script.show(FREE, 200),
    (script) => script.call("sol_set_return_data", FREE, 200),
    (script) => panic(script, "€".repeat(100)),
  ];
  for (const write of writers) {
    const truncated = new Set();
    for (let length = 9300; length < 9800; length += 50) {
      const { how, logs } = await chain.send(
        run(A, [], (script) => write(script.fill(FREE, 97, length).call("sol_log_", FREE, length))),
      );
      assert.is(how, "compiled");
      truncated.add(logs.includes(TRUNCATED));
    }
    assert.is(truncated.size, 2);
  }
});

test("wherever the log is cut off, a failure is attributed as the log allows", async () => {
  const attributed = new Set();
  for (const [end, err] of [
    [(script) => script.exit(7), failed("Custom(7)")],
    [(script) => panic(script, "€".repeat(40)), ABORTED],
  ])
    for (let length = 8900; length < 10_000; length += 23) {
      const before = (script) => script.fill(FREE, 97, length).call("sol_log_", FREE, length);
      attributed.add((await chain.compiled(nested(end, before), err)).failure.programAddress);
    }
  assert.equal(attributed, new Set([C, null]));
});

test("a log that data or a panic's text takes past the limit hides the failing program too", async () => {
  const afterData = nested(
    (script) => script.exit(7),
    (script) => script.show(HEAP, 7400),
  );
  const longPanic = nested((script) => {
    script.fill(FREE, 97, 10_000).call("sol_panic_", FREE, 10_000, 1, 1);
  });
  for (const [each, err] of [
    [afterData, failed("Custom(7)")],
    [longPanic, ABORTED],
  ])
    assert.is((await chain.compiled(each, err)).failure.programAddress, null);
});

test("a chain's own limit on the log holds", async () => {
  for (const logBytesLimit of [0, 300, 1_000_000]) {
    const other = await new ScriptChain().start({ logBytesLimit });
    try {
      const before = (script) => range(3, () => script.show(STACK, 4096));
      const { logs } = await other.compiled(
        nested((script) => script.exit(7), before),
        failed("Custom(7)"),
      );
      assert.is(logs.includes(TRUNCATED), logBytesLimit < 1_000_000);
    } finally {
      await other.close();
    }
  }
});

test("a log that does not fit the VM's memory is declined", async () => {
  const other = await new ScriptChain().start({ computeUnitLimit: 2 ** 30 });
  try {
    const logging = (count) => compile(run(A, [], (script) => range(count, () => script.show(HEAP, 32_768))));
    assert.is((await other.comparison.submit(logging(128))).how, "TOO_LARGE");
    assert.is((await other.comparison.submit(logging(127))).how, "compiled");
  } finally {
    await other.close();
  }
});

test.run();
