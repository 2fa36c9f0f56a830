import { read } from '../pages';

/** The first cell of each row in the migration page's table for a package. */
export function rowsFor(name: string) {
  const section = read('docs/guide/migrating.md').split(`## From ${name}\n`)[1].split('\n## ')[0];
  return [...section.matchAll(/^\| (.*?) +\|/gm)].map(([, cell]) => cell).slice(2);
}

export const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));
export const times = <T>(count: number, make: (index: number) => T) =>
  Array.from({ length: count }, (_, at) => make(at));

/** Notes when things happen, to a tenth of a second: bottleneck yields to a few timers before each job. */
export class Log {
  readonly entries: string[] = [];
  private readonly start = Date.now();

  note = (what: unknown) => void this.entries.push(`${what}@${Math.round((Date.now() - this.start) / 100) * 100}`);

  /** A task that notes its start, and takes `ms`. */
  task =
    (name: unknown, ms = 0) =>
    async () => {
      this.note(name);
      if (ms > 0) await sleep(ms);
      return name;
    };
}

export interface Row {
  theirs(log: Log): unknown;
  ours(log: Log): unknown;
  /** What both note. */
  expected: string;
}

/** A test for each row, under fake timers. */
export function testRows(rows: Record<string, Row>) {
  describe.each(Object.entries(rows))('%s', (_, row) => {
    beforeEach(() => void jest.useFakeTimers({ doNotFake: ['queueMicrotask'] }));
    afterEach(() => void jest.useRealTimers());

    test.each(['theirs', 'ours'] as const)('%s', async (side) => {
      const log = new Log();
      await Promise.all([row[side](log), jest.advanceTimersByTimeAsync(10_000)]);
      expect(log.entries.join(' ')).toBe(row.expected);
    });
  });
}
