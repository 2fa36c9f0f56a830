import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import ts from 'typescript';
import { seeded } from '../../stores/support/world';
import { PACKING_MS, packedProject } from '../../support/packed';
import { closeServers, serve } from '../../support/server';
import { fencesOf } from '../pages';

const [RECORDS, PAGE_SIZE] = [2000, 50];

afterEach(closeServers);

test(
  'killed at seeded moments, the sync misses no record, doubles none, and reads one page again for each kill at most',
  async () => {
    const compilerOptions = { module: ts.ModuleKind.ES2022, target: ts.ScriptTarget.ES2022 };
    const { outputText } = ts.transpileModule(fencesOf('docs/guide/sync.md')[0].code, { compilerOptions });
    const project = await packedProject({ 'sync.js': outputText });
    const random = seeded(7);
    const signals = ['SIGKILL', 'SIGTERM', 'SIGKILL', 'SIGKILL', 'SIGTERM', 'SIGKILL'] as const;
    let run: { child: ChildProcess; signal: NodeJS.Signals | undefined; requestsLeft: number };
    const count = () => --run.requestsLeft === 0 && run.signal && run.child.kill(run.signal);

    const source = await serve(({ url }) => {
      count();
      const after = Number(new URL(url, 'http://a').searchParams.get('after'));
      const items = Array.from({ length: PAGE_SIZE }, (_, index) => ({ id: after + index, updatedAt: '2026' }));
      return { items, next: after + PAGE_SIZE < RECORDS ? after + PAGE_SIZE : null };
    });
    const written = new Map<unknown, number>();
    const target = await serve(({ headers, body }) => {
      written.set(headers['idempotency-key'], JSON.parse(body).id);
      count();
      return {};
    });

    const ends = [];
    for (const signal of [...signals, undefined]) {
      const env = { ...process.env, SOURCE_URL: source.url, TARGET_URL: target.url };
      const child = spawn(process.execPath, ['sync.js'], { cwd: project, env, stdio: 'ignore' });
      run = { child, signal, requestsLeft: 1 + Math.floor(250 * random()) };
      const [code, killedBy] = await once(child, 'close');
      ends.push(killedBy ?? code);
    }

    expect(ends).toEqual([...signals.map((signal) => (signal === 'SIGKILL' ? signal : 0)), 0]);
    expect([...written.values()].sort((a, b) => a - b)).toEqual(Array.from({ length: RECORDS }, (_, id) => id));
    expect(source.received.length).toBeLessThanOrEqual(RECORDS / PAGE_SIZE + 4);
  },
  PACKING_MS,
);
