// The file that Piscina loads. It tries `require` first, and Node aborts the whole process if a thread is terminated
// while it requires an ES module, so this one is CommonJS and imports the rest.

/** The build bundles this from main.ts. */
const BUNDLE = "../bundle/main.js";

const main: Promise<{ default(task: unknown): Promise<unknown> }> = import(BUNDLE);
// The task reports a failure.
main.catch(() => {});

export = async (task: unknown): Promise<unknown> => (await main).default(task);
