// In slot 2, counts its arrival in `gate[1]` and waits until `gate[0]` is set.
export default ({ data: gate }) => ({
  execute({ slot }) {
    if (slot !== 2) return;
    Atomics.add(gate, 1, 1);
    Atomics.wait(gate, 0, 0);
  },
});
