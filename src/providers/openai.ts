import type { Provider } from '../http/options.js';
import type { Quota } from '../signals/types.js';
import { numberAt } from './json.js';
import { estimateTokens, modelOf } from './language-models.js';
import { RETRY_UNANSWERED, retryLikeSdk } from './sdk-retries.js';

const PROMPT_KEYS = ['messages', 'input', 'instructions', 'prompt', 'tools', 'functions', 'response_format', 'text'];
const OUTPUT_KEYS = ['max_tokens', 'max_completion_tokens', 'max_output_tokens'];
const SECONDS_PER_DAY = 86_400;

/** The OpenAI API. Each model is a scope under its own name, and a request's cost has the part `tokens`. */
export const openai: Provider = {
  callOptions(request) {
    const { json } = request;
    if (json === undefined) return { scope: modelOf(request) };
    // The charge is made on arrival and stands, so the `usage` of the response does not correct it.
    const output = Math.max(...OUTPUT_KEYS.map((key) => numberAt(json, key) ?? 0)) * (numberAt(json, 'n') ?? 1);
    return { scope: modelOf(request), cost: { tokens: Math.max(estimateTokens(json, PROMPT_KEYS, 4), output) } };
  },
  retry: RETRY_UNANSWERED,
  signals: [retryLikeSdk, ({ quotas = [] }) => ({ quotas: quotas.map(asBucket) })],
};

/** The same headers report a minute's limit or a day's. The reset is the time until the bucket is full, and tells which. */
function asBucket(quota: Quota): Quota {
  const { limit = 0, remaining = 0, resetMs = 0 } = quota;
  const secondsToFill = (resetMs / 1000) * (limit / Math.max(1, limit - remaining));
  return { ...quota, refillPerSecond: limit / (secondsToFill > 3600 ? SECONDS_PER_DAY : 60) };
}
