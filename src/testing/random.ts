/** A counter put through an integer hash: even on [0, 1), and unlike for neighbouring seeds. */
export function seededRandom(seed: number): () => number {
  const scramble = (value: number): number => {
    for (let round = 0; round < 2; round++) value = Math.imul(value ^ (value >>> 16), 0x45d9f3b);
    return (value ^ (value >>> 16)) >>> 0;
  };
  let counter = scramble(seed);
  return () => scramble(++counter) / 2 ** 32;
}
