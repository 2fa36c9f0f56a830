import type { Provider } from '../http/options.js';
import { numberAt } from './json.js';
import { estimateTokens, modelOf } from './language-models.js';
import { RETRY_UNANSWERED, retryLikeSdk } from './sdk-retries.js';

const PROMPT_KEYS = ['system', 'messages', 'tools'];
/** Output is charged as it is written, and `max_tokens` is often many times that. */
const USUAL_OUTPUT_TOKENS = 1000;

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
  actualCost({ body }) {
    const [input, outputTokens] = [numberAt(body, 'usage', 'input_tokens'), numberAt(body, 'usage', 'output_tokens')];
    if (input === undefined || outputTokens === undefined) return undefined;
    // Tokens that are read from the prompt cache do not count.
    const inputTokens = input + (numberAt(body, 'usage', 'cache_creation_input_tokens') ?? 0);
    return { inputTokens, outputTokens, tokens: inputTokens + outputTokens };
  },
  retry: RETRY_UNANSWERED,
  signals: [
    retryLikeSdk,
    ({ quotas = [] }) => ({ quotas: quotas.map((it) => ({ ...it, refillPerSecond: (it.limit ?? 0) / 60 })) }),
  ],
};
