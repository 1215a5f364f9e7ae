// The file that Piscina loads. It loads the rest only within a task, which can report a failure.

/** The build bundles this from main.ts. */
const BUNDLE = "../bundle/index.cjs";

export = async (task: unknown): Promise<unknown> => require(BUNDLE).default(task);
