import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Limit, Throttle } from 'throttled-api-handler';
import { fileStore } from 'throttled-api-handler/node';

const CALLS = 50;

/** Calls one after another, on a file that holds that many live scopes. */
export async function calls({ scopes }) {
  const folder = mkdtempSync(join(tmpdir(), 'file-store-'));
  const limits = [new Limit(1000, 3_600_000)];
  const throttle = new Throttle({ store: fileStore(join(folder, 'limits.json')), scopes: () => limits });
  await Promise.all(Array.from({ length: scopes }, (_, scope) => throttle.submit(() => 0, { scope })));
  const start = performance.now();
  for (let call = 0; call < CALLS; call++) await throttle.submit(() => 0, { scope: call % scopes });
  const ms = (performance.now() - start) / CALLS;
  await throttle[Symbol.asyncDispose]();
  rmSync(folder, { recursive: true });
  return { ms };
}
