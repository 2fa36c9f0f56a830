import type { LimitUse } from 'throttled-api-handler';
import { byId, html, setText } from './dom.js';
import type { Run } from './run.js';
import { thumbnail } from './timeline.js';

const KEPT_RUNS = 8;
const MODES = { given: 'Given', learned: 'Learned limits', none: 'No throttle' };

const spell = (ms: number): string => (ms < 120_000 ? `${(ms / 1000).toFixed(1)} s` : `${Math.round(ms / 60_000)} min`);
const duration = (run: Run): string => spell(run.lastStepAt - run.calls[0]![0]!.at);

export function showFigures(run: Run | undefined): void {
  const { queued = 0, running = 0, etaMs = 0, limits = [], totals } = run?.client.stats() ?? {};
  const { done = 0, failed = 0, cancelled = 0 } = totals ?? {};
  const refused = run?.server.refused ?? 0;
  for (const [id, count] of Object.entries({ queued, running, done, refused, cancelled })) setText(id, count);
  byId('refused').classList.toggle('bad', refused > 0);
  setText('eta', queued > 0 ? spell(etaMs) : '–');
  setText('urgent-wait', run?.urgentWaitMs === undefined ? '–' : spell(run.urgentWaitMs));
  byId('limits').replaceChildren(...limits.filter((use) => !repeats(use, limits)).map(meter));

  if (!run) setText('status', 'Ready.');
  else if (run.isBusy) setText('status', `${run.calls.length} fired, working…`);
  else setText('status', `${done} done, ${failed} failed, in ${duration(run)}.`);
}

/** A reported quota lags behind the given limit that it agrees with, since it knows nothing of calls in flight. */
function repeats({ learned, capacity }: LimitUse, all: readonly LimitUse[]): boolean {
  return learned && all.some((other) => !other.learned && other.capacity === capacity);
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
  const { mode, clientLimits, reserve, serverLimits } = run.settings;
  const { done, failed } = run.client.stats().totals;
  const cell = (...children: (Node | string)[]): HTMLElement => html('td', {}, ...children);
  const faults = (count: number): HTMLElement => html('td', { className: count > 0 ? 'bad' : '' }, `${count}`);
  const row = html(
    'tr',
    {},
    cell(
      `${MODES[mode]} ${clientLimits.join(', ')}${reserve > 0 ? `, ${Math.round(100 * reserve)}% reserved` : ''}`,
      html('small', {}, `Server: ${serverLimits.join(', ')}`),
    ),
    cell(thumbnail(run)),
    cell(`${done}/${run.calls.length}`),
    faults(failed),
    faults(run.server.refused),
    cell(duration(run)),
  );
  byId('history').prepend(row);
  byId('history').children[KEPT_RUNS]?.remove();
}
