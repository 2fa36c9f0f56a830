import type { Provider } from '../http/options.js';
import type { Quota } from '../signals/types.js';
import { at, numberAt } from './json.js';
import { ANSWER_TIMEOUT_MS, estimateTokens, modelOf } from './language-models.js';
import { RETRY_UNANSWERED, retryLikeSdk } from './sdk-retries.js';

const PROMPT_KEYS = ['messages', 'input', 'instructions', 'prompt', 'tools', 'functions', 'response_format', 'text'];
const OUTPUT_KEYS = ['max_tokens', 'max_completion_tokens', 'max_output_tokens'];
const SECONDS_PER_DAY = 86_400;
/** By an error's code or type. */
const STATUS_OF_ERROR = /* @__PURE__ */ new Map<unknown, number>([
  ['rate_limit_exceeded', 429],
  ['rate_limit_error', 429],
  ['too_many_requests', 429],
  ['insufficient_quota', 429],
  ['server_error', 500],
  ['server_is_overloaded', 503],
  ['service_unavailable_error', 503],
  ['overloaded_error', 503],
]);

/** The OpenAI API. Each model is a scope under its own name, and a request's cost has the part `tokens`. */
export const openai: Provider = {
  callOptions(request) {
    const { json } = request;
    if (json === undefined) return { scope: modelOf(request) };
    // What OpenAI charges to its rate limit on arrival.
    const output = Math.max(...OUTPUT_KEYS.map((key) => numberAt(json, key) ?? 0)) * (numberAt(json, 'n') ?? 1);
    return { scope: modelOf(request), cost: { tokens: Math.max(estimateTokens(json, PROMPT_KEYS, 4), output) } };
  },
  actualCost({ headers, body }) {
    // The charge to the rate limit stands, so a plain answer's `usage` does not correct it.
    if (!headers.get('content-type')?.includes('text/event-stream')) return undefined;
    const usage = at(body, 'usage') ?? at(body, 'response', 'usage');
    const inputTokens = numberAt(usage, 'prompt_tokens') ?? numberAt(usage, 'input_tokens');
    const outputTokens = numberAt(usage, 'completion_tokens') ?? numberAt(usage, 'output_tokens');
    const tokens = numberAt(usage, 'total_tokens') ?? (inputTokens ?? NaN) + (outputTokens ?? NaN);
    if (Number.isNaN(tokens)) return undefined;
    return {
      tokens,
      ...(inputTokens !== undefined && { inputTokens }),
      ...(outputTokens !== undefined && { outputTokens }),
    };
  },
  statusOfEvent(event) {
    const error =
      at(event, 'error') ?? at(event, 'response', 'error') ?? (at(event, 'type') === 'error' ? event : undefined);
    return STATUS_OF_ERROR.get(at(error, 'code')) ?? STATUS_OF_ERROR.get(at(error, 'type'));
  },
  timeout: ANSWER_TIMEOUT_MS,
  retry: RETRY_UNANSWERED,
  signals: [retryLikeSdk, ({ quotas = [] }) => ({ quotas: quotas.map(asBucket) })],
};

/** The same headers report a minute's limit or a day's. The reset is the time until the bucket is full, and tells which. */
function asBucket(quota: Quota): Quota {
  const { limit = 0, remaining = 0, resetMs = 0 } = quota;
  const secondsToFill = (resetMs / 1000) * (limit / Math.max(1, limit - remaining));
  return { ...quota, refillPerSecond: limit / (secondsToFill > 3600 ? SECONDS_PER_DAY : 60) };
}
