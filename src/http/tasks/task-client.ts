import type { TaskContext } from '../../engine/index.js';
import { asThrown, isFailedResponse } from '../../signals/failed-response.js';
import { isLasting, isTimeout } from '../../signals/network.js';
import { answerIn, readThrown } from '../../signals/thrown.js';
import { isNodeStream } from '../../support/bodies.js';
import { isObject } from '../../support/checks.js';
import type { Clock } from '../../support/clock.js';
import { isNetworkError } from '../auth/login-failure.js';
import type { Client, ClientAnswer } from '../messages.js';
import { isStream } from '../request/body.js';
import { jsonOrText } from '../response/body.js';
import { toHeaders } from '../request/headers.js';

type Fields = Record<string, unknown>;

/** Runs the task of `api.submit`, and finds the server's answer in its result or its error. */
export function taskClient(task: (context: TaskContext) => unknown, clock: Clock): Client {
  return {
    async send(run) {
      let value: unknown;
      try {
        value = await task(run);
      } catch (error) {
        return failureIn(error, clock);
      }
      return { ...(await resultIn(value, clock)), outcome: () => value };
    },
    // Even an error that says that no connection was made may come after a redirect.
    judge: (error) =>
      isObject(error) && (isNetworkError(error) || isTimeout(error) || isLasting(error)) ? 'unanswered' : 'invalid',
  };
}

/** A result that holds no response is the body of a success, as an SDK gives it. */
async function resultIn(value: unknown, clock: Clock): Promise<Omit<ClientAnswer, 'outcome'>> {
  const response = responseIn(value);
  if (!response) return { status: 200, headers: new Headers(), body: value, wasRedirected: false };
  const answer = await read(response, clock);
  return response === value ? answer : { ...answer, body: answer.body ?? (value as Fields).data ?? value };
}

/** @throws The error, if it holds no answer. */
async function failureIn(error: unknown, clock: Clock): Promise<ClientAnswer> {
  const outcome = (): never => {
    throw error;
  };
  const { status, headers, body, hasActed } = answerIn(error);
  // A code or a message alone can show a refusal.
  if (status === undefined) {
    const { refused, mayHaveActed } = readThrown(error, clock.epochNow()).verdict;
    if (!refused || mayHaveActed) outcome();
  }
  const response = responseIn(error);
  const own = response && (await read(response, clock));
  const wasRedirected = hasActed || own?.wasRedirected === true;
  return {
    ...own,
    status: status ?? 400,
    headers: toHeaders(headers),
    body: own?.body ?? body,
    wasRedirected,
    outcome,
  };
}

/** It has a status and headers, where a record may have a status alone. Stripe's SDK keeps it as `lastResponse`. */
function responseIn(value: unknown): Fields | undefined {
  const places = isObject(value) ? [value.response, value.lastResponse, value] : [];
  return places.filter(isObject).find((it) => typeof statusOf(it) === 'number' && isObject(it.headers));
}

function statusOf(response: Fields): unknown {
  return response.statusCode ?? response.status;
}

async function read(response: Fields, clock: Clock): Promise<Omit<ClientAnswer, 'outcome'>> {
  const given = response.data ?? response.body;
  const stream = [given, response].find(isStream);
  // It may be destroyed unread.
  if (isNodeStream(stream) && (statusOf(response) as number) >= 400) stream.on('error', () => undefined);
  const plain = stream ? undefined : typeof given === 'string' ? jsonOrText(given) : given;
  return {
    status: statusOf(response) as number,
    headers: toHeaders(response.headers as object),
    body: isFailedResponse(response) ? ((await asThrown(response, clock)) as Fields).body : plain,
    wasRedirected:
      response.redirected === true || (Array.isArray(response.redirectUrls) && response.redirectUrls.length > 0),
    stream,
  };
}
