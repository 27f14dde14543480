// What the languages share when they write out a path of a fixed length, with nodes n0, n1, ...

export function range(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, i) => first + i);
}

/**
 * The pairs of positions that must differ for a walk to be a simple path. The two ends come from
 * disjoint sets and no data set has self-loops, so the ends and all neighbours differ already.
 */
export function distinctPairs(length: number): [number, number][] {
  return range(0, length).flatMap((i) =>
    range(0, length)
      .filter((j) => j > i + 1 && j - i < length)
      .map((j): [number, number] => [i, j]),
  );
}
