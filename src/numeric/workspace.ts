/** Longer space, as for a whole file, is made anew each time and so freed after use. */
const LONGEST_KEPT = 1 << 16;

/**
 * Gives working space of any length, holding whatever its last user left. A new array for each window would cost as much
 * as a pass over it. Each call overwrites the last, so nothing that is kept may refer to it.
 */
export function workspace(longestKept = LONGEST_KEPT): (length: number) => Float64Array {
  let kept = new Float64Array(0);
  return (length) => {
    if (length > longestKept) return new Float64Array(length);
    if (length > kept.length) kept = new Float64Array(length);
    return kept.subarray(0, length);
  };
}

/** Gives a copy to work on, on the same terms. */
export function workingCopy(): (values: Float64Array) => Float64Array {
  const space = workspace();
  return (values) => {
    const copy = space(values.length);
    copy.set(values);
    return copy;
  };
}
