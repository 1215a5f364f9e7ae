export { filesOfPlugins } from "./options.js";
