/** A repeatable stream of numbers in [0, 1), for simulated noise. Never for keys or challenges. */
export function seededRandom(seed: number): () => number {
  let counter = seed >>> 0;
  return () => {
    // A Weyl sequence through the MurmurHash3 finaliser.
    counter = (counter + 0x9e3779b9) >>> 0;
    let mixed = Math.imul(counter ^ (counter >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32;
  };
}
