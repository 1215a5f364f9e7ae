/** Round values from zero up to `most`, about `wanted` of them. */
export function ticks(most: number, wanted: number): number[] {
  const magnitude = 10 ** Math.floor(Math.log10(most / wanted));
  const step = magnitude * ([1, 2, 5].find((factor) => factor * magnitude * wanted >= most) ?? 10);
  return Array.from({ length: Math.floor(most / step) + 1 }, (_, index) =>
    Number((index * step).toPrecision(6)),
  );
}

/** A coordinate, with no more digits than can be seen. */
export const round = (value: number): number => Math.round(value * 10) / 10;
