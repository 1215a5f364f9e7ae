import { test } from "uvu";
import * as assert from "uvu/assert";
import { WorkerPool } from "../dist/index.js";

test("a pool that cannot start rejects with a code, which is kept when the error comes from a worker thread", async () => {
  const withModule = (source) => ({ executor: { module: `data:text/javascript,${source}` } });
  for (const [options, type, code] of [
    [{ stallMs: 0 }, RangeError, "ERR_INVALID_ARGUMENT"],
    [{ leader: "nobody" }, TypeError, "ERR_INVALID_ARGUMENT"],
    [withModule("export default 1"), TypeError, "ERR_EXECUTOR_FAILED"],
    [withModule("throw new RangeError('no')"), RangeError, "ERR_WORKER_FAILED"],
    [withModule("throw null"), Error, "ERR_WORKER_FAILED"],
    [{ executor: { module: "no-such-executor.js" } }, Error, "ERR_MODULE_NOT_FOUND"],
  ]) {
    const error = await WorkerPool.start({ workers: 1, ...options }).catch((thrown) => thrown);
    assert.equal([error.constructor, error.code], [type, code], error.message);
  }
});

test.run();
