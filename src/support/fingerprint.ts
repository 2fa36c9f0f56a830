/** 53 bits that tell texts apart, from two multiplicative hashes. It is quick, and no defence against a forger. */
export function fingerprintOf(text: string): number {
  let [first, second] = [0x811c9dc5, 0x9e3779b9];
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    first = Math.imul(first ^ code, 0x85ebca6b);
    second = Math.imul(second ^ code, 0xc2b2ae35);
    first ^= second >>> 15;
    second ^= first >>> 13;
  }
  return (Math.imul(first, 0xc2b2ae35) >>> 11) * 2 ** 32 + (Math.imul(second ^ (first >>> 16), 0x85ebca6b) >>> 0);
}
