// Throws once, in the tenth execution of all its threads.
export default ({ data: executions }) => ({
  execute() {
    if (Atomics.add(executions, 0, 1) === 9) throw new Error("out of luck");
  },
});
