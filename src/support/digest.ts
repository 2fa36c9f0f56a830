import { sha256 } from '@noble/hashes/sha2';
import { bytesToHex } from '@noble/hashes/utils';

/** The text's SHA-256, in hexadecimal. Web Crypto would make it asynchronous. */
export function digestOf(text: string): string {
  return bytesToHex(sha256(text));
}
