import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Limit, ThrottledHttpHandler } from '../../src';
import { scratchPaths } from '../stores/support/scratch';
import { describeWith, freePorts, requireProgram } from '../support/programs';

const configuration = (port: number) => `
defaults
  mode http
  timeout client 30s
frontend limited
  bind 127.0.0.1:${port}
  stick-table type string size 100 expire 60s store http_req_rate(2s)
  http-request track-sc0 path
  http-request deny deny_status 429 if { sc_http_req_rate(0) gt 10 }
  http-request return status 204
`;

describeWith('haproxy', "HAProxy's http_req_rate, which weights the previous window", () => {
  const newPath = scratchPaths();
  let baseUrl: string;
  let haproxy: ChildProcess;

  beforeAll(async () => {
    const [port] = await freePorts(1);
    const file = newPath();
    writeFileSync(file, configuration(port));
    baseUrl = `http://127.0.0.1:${port}`;
    haproxy = spawn(requireProgram('haproxy'), ['-db', '-q', '-f', file], { stdio: ['ignore', 'ignore', 'inherit'] });
    while (!(await fetch(`${baseUrl}/ready`).catch(() => undefined))) {
      if (haproxy.exitCode !== null) throw new Error(`haproxy ended with ${haproxy.exitCode}`);
      await sleep(50);
    }
  });

  afterAll(async () => {
    if (haproxy?.kill()) await once(haproxy, 'exit');
  });

  test('slows a given window down after its first refusals, and refuses nothing of an even one', async () => {
    const totalsOf = async (path: string, limit: Limit) => {
      const api = new ThrottledHttpHandler({ baseUrl }, limit);
      await Promise.all(Array.from({ length: 100 }, () => api.get(path)));
      return api.stats().totals;
    };
    const limit = new Limit(10, 2000);
    const [bursts, even] = await Promise.all([totalsOf('/bursts', limit), totalsOf('/even', limit.evenly())]);
    expect(bursts.refused).toBeLessThanOrEqual(15);
    expect(even.refused).toBe(0);
  }, 120_000);
});
