import { svg } from './dom.js';
import type { Run, Step } from './run.js';

/** A longer run scrolls. */
const LONGEST_VIEW_MS = 60_000;
const TICKS_MS = [100, 200, 500, 1000, 2000, 5000, 10_000, 20_000];
const MARGIN = { left: 52, right: 14, top: 34, bottom: 22 };

interface View {
  /** The time at the left edge, and how much time fits. */
  from: number;
  span: number;
  now: number;
  x(time: number): number;
}

const isLasting = ({ kind }: Step): boolean => kind === 'queued' || kind === 'sent';

const box = (x: number, y: number, width: number, height: number): string =>
  `M${x} ${y - height / 2}h${width}v${height}h${-width}z`;

/** The ends differ in shape as well as in colour. */
function mark(kind: Step['kind'], x: number, y: number, r: number): string {
  if (kind === 'done') return `M${x - r} ${y}a${r} ${r} 0 0 0 ${2 * r} 0a${r} ${r} 0 0 0 ${-2 * r} 0`;
  if (kind === 'cancelled') return box(x - r, y, 2 * r, 2 * r);
  const reach = 1.4 * r;
  return `M${x - reach} ${y}L${x} ${y - reach}L${x + reach} ${y}L${x} ${y + reach}z`;
}

function viewOf(run: Run, left: number, width: number, leastMs = 1000): View {
  const now = run.isBusy ? performance.now() : run.lastStepAt;
  const from = Math.max(run.calls[0]![0]!.at, now - LONGEST_VIEW_MS);
  // With room for what is still queued, so that the scale stays nearly still.
  const span = Math.min(LONGEST_VIEW_MS, Math.max(leastMs, now - from + run.client.stats().etaMs)) * 1.03;
  return { from, span, now, x: (time) => left + (Math.max(0, time - from) / span) * width };
}

/** One row a call, and one path a kind of step, so that thousands of calls stay cheap to draw. */
function drawCalls({ calls, urgentCalls }: Run, { from, now, x }: View, top: number, height: number): Element[] {
  const shown = calls.filter((steps) => isLasting(steps.at(-1)!) || steps.at(-1)!.at >= from);
  const pitch = Math.min(18, height / shown.length);
  const thickness = pitch < 3 ? pitch : pitch * 0.72;
  const radius = Math.max(1.2, pitch * 0.42);
  const paths = { queued: '', sent: '', cancelled: '', done: '', refused: '', urgent: '' };
  const urgent = new Set(urgentCalls);
  shown.forEach((steps, row) => {
    const y = top + (row + 0.5) * pitch;
    // An arrow of a fixed size, since a row may be thinner than a pixel.
    if (urgent.has(steps)) paths.urgent += `M${x(steps[0]!.at) - 2} ${y}l-9 -5v10z`;
    steps.forEach((step, index) => {
      const { kind, at } = step;
      if (isLasting(step)) paths[kind] += box(x(at), y, x(steps[index + 1]?.at ?? now) - x(at), thickness);
      else if (at >= from) paths[kind] += mark(kind, x(at), y, radius);
    });
  });
  return Object.entries(paths).map(([kind, d]) => svg('path', { class: kind, d }));
}

function drawArrivals(arrivals: Step[], { from, x }: View): Element[] {
  return ['done', 'refused'].map((kind) => {
    const shown = arrivals.filter((arrival) => arrival.kind === kind && arrival.at >= from);
    return svg('path', { class: kind, d: shown.map(({ at }) => box(x(at), 13, 1.5, 14)).join('') });
  });
}

function drawAxis({ from, span, x }: View, start: number, width: number, bottom: number): Element[] {
  const tick = TICKS_MS.find((ms) => (ms / span) * width >= 56) ?? LONGEST_VIEW_MS;
  const parts: Element[] = [];
  for (let ms = Math.ceil((from - start) / tick) * tick; start + ms <= from + span; ms += tick) {
    parts.push(
      svg('path', { class: 'grid', d: `M${x(start + ms)} 0V${bottom}` }),
      svg('text', { x: x(start + ms), y: bottom + 16, 'text-anchor': 'middle' }, `${ms / 1000} s`),
    );
  }
  return parts;
}

export function drawTimeline(chart: Element, run: Run | undefined): void {
  const { left, right, top } = MARGIN;
  const width = chart.clientWidth - left - right;
  const bottom = chart.clientHeight - MARGIN.bottom;
  if (!run) {
    const invitation = 'Press Fire. Each call gets a row here.';
    return chart.replaceChildren(svg('text', { x: '50%', y: '50%', 'text-anchor': 'middle' }, invitation));
  }
  const view = viewOf(run, left, width);
  chart.replaceChildren(
    ...drawAxis(view, run.calls[0]![0]!.at, width, bottom),
    svg('text', { x: 0, y: 17 }, 'Server'),
    svg('text', { x: 0, y: top + 10 }, 'Calls'),
    svg('path', { class: 'grid', d: `M0 ${top - 7}h${left + width}` }),
    svg('g', { class: 'arrivals' }, ...drawArrivals(run.arrivals, view)),
    svg('g', { class: 'calls' }, ...drawCalls(run, view, top, bottom - top)),
    svg('path', { class: 'now', d: run.isBusy ? `M${view.x(view.now)} 0V${bottom}` : '' }),
  );
}

export function thumbnail(run: Run, width = 340, height = 200): Element {
  const view = viewOf(run, 12, width - 24, 100);
  const bottom = height - MARGIN.bottom;
  const parts = [...drawAxis(view, view.from, width - 24, bottom), ...drawCalls(run, view, 2, bottom - 4)];
  return svg('svg', { class: 'thumbnail', viewBox: `0 0 ${width} ${height}`, 'aria-hidden': 'true' }, ...parts);
}
