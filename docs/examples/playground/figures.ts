import type { LimitUse } from 'throttled-api-handler';
import { byId, html, setText } from './dom.js';
import type { Run, Step } from './run.js';
import { thumbnail } from './timeline.js';

const KEPT_RUNS = 8;
const MODES = { given: 'Given', learned: 'Learned limits', none: 'No throttle' };

const spell = (ms: number): string => (ms < 120_000 ? `${(ms / 1000).toFixed(1)} s` : `${Math.round(ms / 60_000)} min`);
const duration = (run: Run): string => spell(run.lastStepAt - run.calls[0]![0]!.at);

const optionText = (id: string, value: unknown): string => byId(`${id} [value="${value}"]`).textContent!;

export function showFigures(run: Run | undefined): void {
  const { queued = 0, running = 0, etaMs = 0, limits = [] } = run?.client.stats() ?? {};
  const { done = 0, failed = 0, cancelled = 0, refused = 0 } = run?.counts ?? {};
  for (const [id, count] of Object.entries({ queued, running, done, refused, cancelled })) setText(id, count);
  byId('refused').classList.toggle('bad', refused > 0);
  setText('eta', queued > 0 ? spell(etaMs) : '–');
  setText('urgent-wait', waitOf(run?.urgentCalls.at(-1)));
  byId('limits').replaceChildren(...limits.filter((use) => !repeats(use, limits)).map(meter));

  if (!run) setText('status', 'Ready.');
  else if (run.isBusy) setText('status', `${run.calls.length} fired, working…`);
  else
    setText(
      'status',
      `${done} done, ${failed} failed, ${cancelled > 0 ? `${cancelled} cancelled, ` : ''}in ${duration(run)}.`,
    );
}

function waitOf([queued, next]: readonly Step[] = []): string {
  if (queued && !next) return 'waiting';
  return next?.kind === 'sent' ? spell(next.at - queued!.at) : '–';
}

/** A reported quota lags behind the given limit that it agrees with, since it knows nothing of calls in flight. */
function repeats({ learned, capacity, limit }: LimitUse, all: readonly LimitUse[]): boolean {
  const isSame = (other: LimitUse): boolean => other.capacity === capacity && other.limit?.windowMs === limit?.windowMs;
  return learned && all.some((other) => !other.learned && isSame(other));
}

function meter({ limit, learned, used, capacity }: LimitUse): HTMLElement {
  const label = `${learned ? 'Learned' : 'Given'}: ${limit ?? `${capacity} in a window`}`;
  return html(
    'li',
    {},
    html('span', {}, label),
    html('span', {}, `${Math.ceil(used)} of ${capacity} used`),
    html('progress', { max: capacity, value: used, ariaLabel: label }),
  );
}

export function addToHistory(run: Run): void {
  const { mode, clientLimits, reserve, serverLimits, kind, headers, latency } = run.settings;
  const { done, failed, cancelled, refused } = run.counts;
  const cell = (...children: (Node | string)[]): HTMLElement => html('td', {}, ...children);
  const faults = (count: number): HTMLElement => html('td', { className: count > 0 ? 'bad' : '' }, `${count}`);
  const row = html(
    'tr',
    {},
    cell(
      `${MODES[mode]} ${clientLimits.join(', ')}${reserve > 0 ? `, ${Math.round(100 * reserve)}% reserved` : ''}`,
      html('small', {}, `Server: ${serverLimits.join(', ')}`),
      html(
        'small',
        {},
        `${optionText('kind', kind)}, ${latency.join('–')} ms, headers: ${optionText('headers', headers)}`,
      ),
    ),
    cell(thumbnail(run)),
    cell(`${done}/${run.calls.length}`, html('small', {}, cancelled > 0 ? `${cancelled} cancelled` : '')),
    faults(failed),
    faults(refused),
    cell(duration(run)),
  );
  byId('history').prepend(row);
  byId('history').children[KEPT_RUNS]?.remove();
}
