import { spawn } from "node:child_process";
import { once } from "node:events";
import {
  closeSync,
  existsSync,
  ftruncateSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buffer as readAll } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { createMemoryFile } from "../dist/handshake/mapping.js";
import { LogonRefusedError, listenForSchedulers, logOn } from "../dist/internal.js";

const onLinux = process.platform === "linux" ? test : test.skip;
const folder = mkdtempSync(join(tmpdir(), "ringpack-"));
const BINDINGS = new URL("../dist/internal.js", import.meta.url).href;
const SMALL = { workers: 2, arenaBytes: 2 ** 25 };
const failure = (promise) =>
  promise.then(
    () => assert.unreachable("it should have failed"),
    (error) => error,
  );
const startNode = (code) =>
  spawn(process.execPath, ["--input-type=module", "-e", `import * as bindings from "${BINDINGS}"; ${code}`]);

async function listen(name) {
  const path = join(folder, name);
  let accepted;
  const session = new Promise((resolve) => (accepted = resolve));
  const listener = await listenForSchedulers(path, { accepted, refused() {} });
  return { path, session, listener };
}

test.after(() => rmSync(folder, { recursive: true }));

onLinux("two processes share the arena, wake each other, and see each other end", async () => {
  const { path, session, listener } = await listen("pair");
  const child = startNode(`
    const { arena, allocator, bell, tpuToPack, workers } = await bindings.logOn("${path}", ${JSON.stringify(SMALL)});
    for (let round = 0; ; round++) {
      const seen = bell.read();
      if (round % 2 === 0) tpuToPack.wait();
      else if (tpuToPack.pending() === 0) bell.wait(seen);
      for (let message; (message = tpuToPack.next()); tpuToPack.release()) {
        workers[1].requests.claim().maxWorkingSlot = arena.bytes[message.transactionOffset];
        allocator.free(message.transactionOffset);
        workers[1].requests.publish();
      }
    }`);
  try {
    const { arena, allocator, bell, tpuToPack, workers, peer, close } = await session;
    const { requests } = workers[1];
    // A lost wake-up costs a second, so 500 of them would pass the test runner's limit.
    for (let round = 0; round < 1000; round++) {
      const offset = allocator.allocate(100);
      arena.bytes[offset] = round;
      tpuToPack.claim().transactionOffset = offset;
      tpuToPack.publish();
      for (let seen = bell.read(); requests.pending() === 0; seen = bell.read()) await bell.waitAsync(seen);
      assert.is(requests.next().maxWorkingSlot, round % 256);
      requests.release();
    }
    assert.is(arena.outstandingBytes(), 0);
    assert.equal([peer.pid, peer.hasEnded()], [child.pid, false]);
    child.kill("SIGKILL");
    while (!peer.hasEnded()) await sleep(5);
    close();
    assert.is(arena.bytes[1], 0, "a view that outlives its session reads blank memory");
  } finally {
    child.kill("SIGKILL");
    listener.close();
  }
});

onLinux("a logon out of bounds is refused with the reason and our versions, and leaks nothing", async () => {
  const { path, listener } = await listen("bounds");
  const openFiles = () => readdirSync("/proc/self/fd").length;
  await failure(logOn(path, { workers: 0 }));
  await sleep(20);
  const before = openFiles();
  for (const [options, reason] of [
    [{ workers: 65 }, "workers must be from 1 to 64, not 65"],
    [{ tpuToPackCapacity: 2 ** 40 }, "tpuToPackCapacity must be"],
    [{ arenaBytes: 4096 }, "too few for an arena"],
  ]) {
    const error = await failure(logOn(path, options));
    assert.instance(error, LogonRefusedError);
    assert.is(error.code, "ERR_LOGON_REFUSED");
    assert.match(error.message, reason);
    assert.match(error.message, "Ringpack speaks handshake=7, scheduler-bindings=6");
  }
  while (openFiles() > before) await sleep(5);
  listener.close();
});

onLinux("a client that says nothing holds up no other, and is refused in time", async () => {
  const { path, session, listener } = await listen("silent");
  const silent = readAll(connect(path));
  (await logOn(path, SMALL)).close();
  (await session).close();
  assert.match((await silent).toString(), "no logon of 1024 bytes");
  listener.close();
});

onLinux("a server that is absent, silent, gone or no validator gives a clear error", async () => {
  const path = join(folder, "odd");
  assert.is((await failure(logOn(path))).code, "ENOENT");
  for (const [serve, expected, timeoutMs] of [
    [() => {}, "did not answer", 30],
    [(socket) => socket.end(), "hung up"],
    [(socket) => socket.end("HTTP/1.1 400"), "not a validator's"],
    [(socket) => socket.end(Uint8Array.of(1)), "sent 0 files"],
  ]) {
    const server = createServer((socket) => serve(socket.on("error", () => {}).resume())).listen(path);
    await once(server, "listening");
    assert.match((await failure(logOn(path, { timeoutMs }))).message, expected);
    await new Promise((resolve) => server.close(resolve));
  }
  assert.match((await failure(logOn("x".repeat(200)))).message, "1 to 107 bytes");
});

onLinux("the socket is its owner's alone, replaces only a dead one, and is removed on close", async () => {
  const path = join(folder, "owned");
  const child = startNode(`await bindings.listenForSchedulers("${path}", { refused() {} }); console.log();`);
  await once(child.stdout, "data");
  const busy = await failure(listen("owned"));
  child.kill("SIGKILL");
  assert.match(busy.message, "another process listens");
  await once(child, "exit");
  const { listener } = await listen("owned");
  assert.is(statSync(path).mode & 0o777, 0o600);
  listener.close();
  assert.not(existsSync(path));
  writeFileSync(path, "precious");
  assert.match((await failure(listen("owned"))).message, "is not a socket");
  assert.is(statSync(path).size, 8);
});

onLinux("shared memory cannot be resized by whoever holds it", () => {
  const descriptor = createMemoryFile(8192);
  for (const size of [0, 16_384]) assert.throws(() => ftruncateSync(descriptor, size), /EPERM/);
  closeSync(descriptor);
});

test("other platforms get an error that names Linux", async () => {
  const child = startNode(`
    Object.defineProperty(process, "platform", { value: "darwin" });
    await bindings.logOn("socket").catch((error) => console.log(error.message));`);
  assert.match((await readAll(child.stdout)).toString(), "external schedulers need Linux");
});

test.run();
