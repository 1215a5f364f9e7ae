import { Piscina } from "piscina";

type Options = NonNullable<ConstructorParameters<typeof Piscina>[0]>;

/** Threads that run `thread/main.ts`. */
export function createPiscina<Task, Result>(options: Options): Piscina<Task, Result> {
  const piscina = new Piscina<Task, Result>({
    filename: new URL("../thread/entry.cjs", import.meta.url).href,
    atomics: "disabled",
    recordTiming: false,
    // A thread that inherits --input-type refuses to load a file.
    execArgv: process.execArgv.some((flag) => flag.startsWith("--input-type")) ? [] : undefined,
    ...options,
  });
  // A thread that dies between tasks loses no work, and Piscina replaces it.
  piscina.on("error", () => {});
  return piscina;
}
