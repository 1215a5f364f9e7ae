import { checkOutputs } from "#ledger";

type Options = NonNullable<Parameters<typeof checkOutputs>[2]>;

/** `checkOutputs`, with the files that the plugins read and write. */
export async function checkFiles(
  outputs: Record<string, string | undefined>,
  inputs: readonly string[],
  options: Options,
): Promise<void> {
  checkOutputs(outputs, inputs, options);
  if (!options.plugin?.length) return;
  const { filesOfPlugins } = await import("#runtime/plugins");
  const { modules, logs } = await filesOfPlugins(options.plugin);
  checkOutputs(outputs, inputs, { ...options, plugin: [...options.plugin, ...modules], logs });
}
