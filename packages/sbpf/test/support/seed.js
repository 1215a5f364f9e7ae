/** Random tests count their seeds from this. TEST_SEED, a whole number, gives them others. */
export const FIRST_SEED = 10_000 * Number(process.env.TEST_SEED ?? 0);
