import { readSignals } from '../../src/signals/read-signals';

/** Tue, 10 Mar 2026 08:20:00 GMT */
export const NOW = Date.UTC(2026, 2, 10, 8, 20);

export function read(status, headers = {}, body = undefined, custom = []) {
  return readSignals({ status, headers: new Headers(headers), body, now: NOW }, custom);
}

/** The quotas in a 200 whose headers are given as `Name: value` lines. */
export function quotasOf(...lines) {
  const headers = lines.map((line) => [line.slice(0, line.indexOf(':')), line.slice(line.indexOf(':') + 1)]);
  return read(200, headers).quotas.map(({ resetEpoch, resetFromNowMs, ...quota }) => quota);
}
