import type { Provider } from '../http/options.js';
import type { Quota } from '../signals/types.js';
import { at, listAt, numberAt, textAt } from './json.js';
import { ANSWER_TIMEOUT_MS, USUAL_OUTPUT_TOKENS, estimateTokens, modelOf } from './language-models.js';
import { NO_OUTPUT_YET, statusOfError } from './model-errors.js';
import { RETRY_UNANSWERED, retryLikeSdk } from './sdk-retries.js';

const CHARACTERS_PER_TOKEN = 3.3;
/** A shorter prefix is not cached. */
const LEAST_CACHED_TOKENS = 1024;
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
    const inputTokens = uncachedTokens(request.json);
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
  statusOfEvent(event) {
    const [type, block] = [textAt(event, 'type'), textAt(event, 'content_block', 'type')];
    if (type === 'error') return statusOfError(at(event, 'error') ?? event);
    const opens = type === 'message_start' || type === 'ping' || block === 'text' || block === 'thinking';
    return opens ? NO_OUTPUT_YET : undefined;
  },
  timeout: ANSWER_TIMEOUT_MS,
  retry: RETRY_UNANSWERED,
  signals: [retryLikeSdk, ({ quotas = [] }) => ({ quotas: quotas.map(asBucket) })],
};

/** Priority Tier's capacity is no limit, since the standard tier serves what is above it. */
function asBucket(quota: Quota): Quota {
  const { name, limit = 0 } = quota;
  return name?.includes('priority') ? { name, limit: 0 } : { ...quota, refillPerSecond: limit / 60 };
}

/**
 * The input after the prefix that is likely read from the cache. That ends at the last breakpoint which more follows. A breakpoint
 * at the very end is for the next turn, and finds the turns before this one cached.
 */
function uncachedTokens(json: unknown): number {
  const blocksOf = (content: unknown): unknown[] => [content ?? []].flat();
  const turns = listAt(json, 'messages').map((message) => blocksOf(at(message, 'content')));
  const blocks = [...listAt(json, 'tools'), ...blocksOf(at(json, 'system')), ...turns.flat()];
  const marks = blocks.map((block) => Boolean(at(block, 'cache_control')));
  const isForNextTurn = (marks.pop() || Boolean(at(json, 'cache_control'))) && turns.length > 1;
  const cached = Math.max(marks.lastIndexOf(true) + 1, isForNextTurn ? blocks.length - turns.at(-1)!.length : 0);
  const tokensOf = (some: unknown[]): number => estimateTokens({ some }, ['some'], CHARACTERS_PER_TOKEN);
  return tokensOf(blocks.slice(tokensOf(blocks.slice(0, cached)) < LEAST_CACHED_TOKENS ? 0 : cached));
}
