import { statSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { InputError } from "#ledger";
import { POLICIES, type PolicyFactory, type PolicyName } from "#scheduler";

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/**
 * A built-in policy by its name, or the default export of the module at a path.
 *
 * @throws InputError
 */
export async function loadPolicy(nameOrPath: string): Promise<PolicyFactory> {
  if (Object.hasOwn(POLICIES, nameOrPath)) return POLICIES[nameOrPath as PolicyName];
  if (!isFile(nameOrPath)) {
    const names = Object.keys(POLICIES).join(", ");
    throw new InputError(
      `--policy: "${nameOrPath}" is neither a policy nor a file; give ${names} or a module's path`,
    );
  }
  let exported: unknown;
  try {
    exported = (await import(pathToFileURL(nameOrPath).href)).default;
  } catch (error) {
    const cause = error instanceof Error ? error.message : String(error);
    throw new InputError(`--policy: ${nameOrPath} cannot be loaded as a JavaScript module: ${cause}`);
  }
  if (typeof exported !== "function") {
    throw new InputError(
      `--policy: ${nameOrPath} has no function as its default export; write: export default (context) => ({ add, remove, schedule })`,
    );
  }
  return exported as PolicyFactory;
}
