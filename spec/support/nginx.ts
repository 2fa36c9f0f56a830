import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePorts, requireProgram } from './programs';

/** Starts nginx with those directives for its `http` and its `server` block. It serves `/answer.json`. */
export async function startNginx(http: string, server: string) {
  const [port] = await freePorts(1);
  const [folder, baseUrl] = [mkdtempSync(join(tmpdir(), 'nginx-')), `http://127.0.0.1:${port}`];
  const paths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${name};`);
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; master_process off; pid nginx.pid; error_log stderr crit;
    events {}
    http {
      access_log off; ${paths.join(' ')} ${http}
      server { listen 127.0.0.1:${port}; root .; location /ready { return 204; } ${server} }
    }`,
  );
  writeFileSync(join(folder, 'answer.json'), '{}');
  const nginx = spawn(requireProgram('nginx'), ['-p', folder, '-c', 'nginx.conf'], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  while (!(await fetch(`${baseUrl}/ready`).catch(() => undefined))) {
    if (nginx.exitCode !== null) throw new Error(`nginx ended with ${nginx.exitCode}`);
    await sleep(50);
  }
  async function stop() {
    if (nginx.kill()) await once(nginx, 'exit');
    rmSync(folder, { recursive: true, force: true });
  }
  return { baseUrl, stop };
}
