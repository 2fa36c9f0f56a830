import { byId, setText } from './dom.js';
import { addToHistory, showFigures } from './figures.js';
import { Run } from './run.js';
import { type Settings, readForm } from './settings.js';
import { drawTimeline } from './timeline.js';

/** Keeps a frame quick to draw. */
const MOST_CALLS = 5000;
/** Once the calls have ended, only the meters still move. */
const IDLE_REFRESH_MS = 250;

let run: Run | undefined;
let frame = 0;
let timer = 0;

function render(): void {
  cancelAnimationFrame(frame);
  clearTimeout(timer);
  showFigures(run);
  drawTimeline(byId('timeline'), run);
  if (run?.isBusy) frame = requestAnimationFrame(render);
  else if (run?.client.stats().limits.some(({ used }) => used > 0)) timer = window.setTimeout(render, IDLE_REFRESH_MS);
}

function endRun(): void {
  if (!run) return;
  run.close();
  addToHistory(run);
  run = undefined;
}

function isOutdated(settings: Settings): boolean {
  return run !== undefined && JSON.stringify(settings) !== JSON.stringify(run.settings);
}

function warnOfNewRun(): void {
  const form = readForm();
  const endsCalls = form && isOutdated(form.settings) && run!.isBusy;
  setText('notice', endsCalls ? 'With these settings, the next call starts a new run and cancels this one.' : '');
}

function fire(isUrgent = false): void {
  const form = readForm();
  if (!form) return document.querySelector<HTMLElement>('[aria-invalid=true]')?.focus();
  if (isOutdated(form.settings)) {
    const { queued, running } = run!.client.stats();
    const loss = run!.isBusy ? ` The ${queued + running} unfinished calls of the last one were cancelled.` : '';
    endRun();
    setText('notice', `The settings have changed, so this is a new run.${loss}`);
  } else if (run && !run.isBusy) {
    addToHistory(run);
    run.startBurst();
  }
  run ??= new Run(form.settings);
  const count = isUrgent ? 1 : form.count;
  if (run.calls.length + count <= MOST_CALLS) run.fire(count, isUrgent);
  else setText('count-error', `A run holds at most ${MOST_CALLS} calls. Press New run to fire more.`);
}

function on(id: string, type: string, act: () => void): void {
  byId(id).addEventListener(type, (event) => {
    event.preventDefault();
    setText('notice', '');
    act();
    render();
  });
}

on('settings', 'submit', fire);
on('urgent', 'click', () => fire(true));
on('cancel-newest', 'click', () => run?.cancel(1));
on('cancel-all', 'click', () => run?.cancel());
on('new-run', 'click', endRun);
// An error waits until the field is left, but goes as soon as it is mended.
document.addEventListener('change', warnOfNewRun);
document.addEventListener('input', ({ target }) => (target as Element).ariaInvalid === 'true' && readForm());
new ResizeObserver(render).observe(byId('timeline'));
readForm();
