import { Limit } from 'throttled-api-handler';
import type { SimulatedApiOptions, SimulatedLimit } from 'throttled-api-handler/testing';
import { byId, setText } from './dom.js';

export interface Settings {
  mode: 'given' | 'learned' | 'none';
  /** Empty unless they are given. */
  clientLimits: Limit[];
  /** The share of each limit that is kept for urgent calls. */
  reserve: number;
  serverLimits: Limit[];
  kind: SimulatedLimit['kind'];
  headers: SimulatedApiOptions['headers'];
  latency: [number, number];
}

/** Reads the form and shows what is wrong with each field. Gives nothing if any is wrong. */
export function readForm(): { settings: Settings; count: number } | undefined {
  const mode = document.querySelector<HTMLInputElement>('[name=mode]:checked')!.value as Settings['mode'];
  byId<HTMLInputElement>('client-limits').disabled = mode !== 'given';
  byId<HTMLInputElement>('reserve').disabled = mode === 'none';

  const serverLimits = read('server-limits', ({ value }) => toServerLimits(value));
  const clientLimits = read('client-limits', ({ value, disabled }) => (disabled ? [] : toLimits(value)));
  const fastest = read('fastest', (input) => toWhole('The least latency', input));
  const slowest = read('slowest', (input) => toWhole('The most latency', input, fastest));
  const percent = read('reserve', (input) => (input.disabled ? 0 : toWhole('The reserve', input)));
  const count = read('count', (input) => toWhole('The number of calls', input));
  if (
    !serverLimits ||
    !clientLimits ||
    fastest === undefined ||
    slowest === undefined ||
    percent === undefined ||
    !count
  )
    return undefined;

  const kind = byId<HTMLSelectElement>('kind').value as Settings['kind'];
  const headers = byId<HTMLSelectElement>('headers').value as Settings['headers'];
  return {
    settings: { mode, clientLimits, reserve: percent / 100, serverLimits, kind, headers, latency: [fastest, slowest] },
    count,
  };
}

function read<Value>(id: string, convert: (input: HTMLInputElement) => Value): Value | undefined {
  const input = byId<HTMLInputElement>(id);
  let value: Value | undefined;
  let problem = '';
  try {
    value = convert(input);
  } catch (error) {
    problem = (error as Error).message;
  }
  input.setAttribute('aria-invalid', String(problem !== ''));
  setText(`${id}-error`, problem);
  return value;
}

function toLimits(text: string): Limit[] {
  const limits = Limit.parse(text);
  const weighed = limits.find(({ part }) => part !== undefined);
  if (weighed) throw new Error(`Calls here cost no ${weighed.part}, so "${weighed}" would limit nothing`);
  return limits;
}

function toServerLimits(text: string): Limit[] {
  const limits = toLimits(text);
  const concurrent = limits.find(({ kind }) => kind === 'concurrent');
  if (concurrent) throw new Error(`The server counts calls per window, so "${concurrent}" is for the client only`);
  return limits;
}

function toWhole(name: string, { valueAsNumber, min, max }: HTMLInputElement, least = Number(min)): number {
  if (Number.isInteger(valueAsNumber) && valueAsNumber >= least && valueAsNumber <= Number(max)) return valueAsNumber;
  throw new Error(`${name} must be a whole number from ${least} to ${max}`);
}
