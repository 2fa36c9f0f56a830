import type { Provider } from '../http/options.js';
import { at, numberAt } from './json.js';
import { ANSWER_TIMEOUT_MS, estimateTokens, modelOf } from './language-models.js';
import { RETRY_UNANSWERED, retryLikeSdk } from './sdk-retries.js';

const PROMPT_KEYS = ['system', 'messages', 'tools'];
/** Output is charged as it is written, and `max_tokens` is often many times that. */
const USUAL_OUTPUT_TOKENS = 1000;
const STATUS_OF_ERROR = /* @__PURE__ */ new Map<unknown, number>([
  ['rate_limit_error', 429],
  ['api_error', 500],
  ['overloaded_error', 529],
]);
/** A stream tells its input in the first event, and its output in the last. All its events come with the same headers. */
const inputOfStream = /* @__PURE__ */ new WeakMap<Headers, number>();

/**
 * The Claude API. Each model is a scope under its own name, and a message's cost has the parts `inputTokens`,
 * `outputTokens` and their sum, `tokens`.
 */
export const anthropic: Provider = {
  callOptions(request) {
    // Counting tokens and batches have limits of their own.
    if (!/\/messages\/?$/.test(request.url.pathname)) return undefined;
    const inputTokens = estimateTokens(request.json, PROMPT_KEYS, 3.3);
    const outputTokens = Math.min(numberAt(request.json, 'max_tokens') ?? Infinity, USUAL_OUTPUT_TOKENS);
    return { scope: modelOf(request), cost: { inputTokens, outputTokens, tokens: inputTokens + outputTokens } };
  },
  actualCost({ headers, body }): Record<string, number> | undefined {
    const usage = at(body, 'usage') ?? at(body, 'message', 'usage');
    const input = numberAt(usage, 'input_tokens');
    // Tokens that are read from the prompt cache do not count.
    const inputTokens =
      input === undefined ? inputOfStream.get(headers) : input + (numberAt(usage, 'cache_creation_input_tokens') ?? 0);
    const outputTokens = numberAt(usage, 'output_tokens');
    if (at(body, 'type') === 'message_start' && inputTokens !== undefined) {
      inputOfStream.set(headers, inputTokens);
      // The output has only begun, so its estimate stands.
      return { inputTokens };
    }
    if (outputTokens === undefined) return undefined;
    if (inputTokens === undefined) return at(body, 'type') === 'message_delta' ? { outputTokens } : undefined;
    return { inputTokens, outputTokens, tokens: inputTokens + outputTokens };
  },
  statusOfEvent: (event) =>
    at(event, 'type') === 'error' ? STATUS_OF_ERROR.get(at(event, 'error', 'type')) : undefined,
  timeout: ANSWER_TIMEOUT_MS,
  retry: RETRY_UNANSWERED,
  signals: [
    retryLikeSdk,
    ({ quotas = [] }) => ({ quotas: quotas.map((it) => ({ ...it, refillPerSecond: (it.limit ?? 0) / 60 })) }),
  ],
};
