// A TypeDoc plugin that lays out the pages of docs/api: a list of contents, accessors as table rows, and a last
// section for the types that signatures use but no entry point exports.

/** Of the types that typedoc-plugin-missing-exports adds, those that users need. The rest are internal. */
const SUPPORTING_TYPES = new Set([
  "AddressedAccount",
  "ByAddress",
  "Doorbell",
  "ErrorCode",
  "Estimate",
  "EventKind",
  "InnerInstructionEvidence",
  "KitAccount",
  "KitTransaction",
  "MessageType",
  "PeerProcess",
  "PluginChoice",
  "PluginSource",
  "ReadonlyBytes",
  "ReplyBlocks",
  "RingKind",
]);

const ABOUT_EXAMPLES = "The examples leave out their imports. A `// =>` comment gives the value of its line.";

// Values of TypeDoc's ReflectionKind and ReflectionFlag. It runs from npx's cache, so this file cannot import it.
const VARIABLE = 32;
const PROPERTY = 1024;
const ACCESSOR = 262_144;
const READONLY = 512;

function accessorToProperty(project, accessor) {
  const { getSignature, setSignature } = accessor;
  Object.assign(accessor, { kind: PROPERTY, type: getSignature.type, comment: getSignature.comment });
  accessor.setFlag(READONLY, !setSignature);
  for (const signature of [getSignature, setSignature]) if (signature) project.removeReflection(signature);
}

/** The comments on the keys of a frozen object are shown only without the `Readonly` around its type. */
function showKeyComments(variable) {
  const inner = variable.type.typeArguments?.[0];
  if (inner?.declaration?.children?.some((key) => key.comment)) variable.type = inner;
}

function groupSupportingTypes(module, exported) {
  const supporting = module.children.filter((child) => !exported.has(child));
  if (supporting.length === 0) return;
  for (const group of module.groups) group.children = group.children.filter((child) => exported.has(child));
  const group = new module.groups[0].constructor("Supporting types", module);
  group.description = [{ kind: "text", text: "Signatures use these types, but they cannot be imported." }];
  group.children = supporting;
  module.groups = [...module.groups.filter(({ children }) => children.length > 0), group];
}

function addContents(module) {
  module.comment.summary.push({ kind: "text", text: `\n\n${ABOUT_EXAMPLES}` });
  for (const { title, children } of module.groups) {
    const sorted = children.toSorted((one, other) => one.name.localeCompare(other.name, "en"));
    const links = sorted.flatMap((target, index) => [
      { kind: "text", text: index === 0 ? `\n\n**${title}:** ` : ", " },
      { kind: "inline-tag", tag: "@link", text: target.name, target },
    ]);
    module.comment.summary.push(...links);
  }
}

export function load({ converter }) {
  let exported;
  // A higher priority runs earlier. The missing exports are added at 1e9.
  const noteExports = ({ project }) => {
    exported = new Set(project.children.flatMap((module) => module.children));
  };
  converter.on("resolveBegin", noteExports, 2e9);

  const simplify = ({ project }) => {
    for (const child of project.children.flatMap((module) => module.children)) {
      if (exported.has(child)) continue;
      const unwanted = SUPPORTING_TYPES.has(child.name) ? child.getChildByName("constructor") : child;
      if (unwanted) project.removeReflection(unwanted);
    }
    for (const accessor of project.getReflectionsByKind(ACCESSOR)) accessorToProperty(project, accessor);
    for (const variable of project.getReflectionsByKind(VARIABLE)) showKeyComments(variable);
  };
  converter.on("resolveBegin", simplify, 1e8);

  const finish = ({ project }) => {
    // Most base classes are internal, and each class lists its inherited members anyway.
    for (const reflection of Object.values(project.reflections)) {
      reflection.inheritedFrom = reflection.overwrites = reflection.implementationOf = undefined;
      if (reflection.extendedTypes?.[0].name !== "Error") reflection.typeHierarchy = undefined;
    }
    for (const module of project.children) {
      groupSupportingTypes(module, exported);
      addContents(module);
    }
  };
  converter.on("resolveEnd", finish, -1e9);
}
