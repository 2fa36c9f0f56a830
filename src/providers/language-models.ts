import type { RequestSummary } from '../http/options.js';
import { at, textAt } from './json.js';

/** About what one image costs. Its size in base64 says nothing of that. */
const TOKENS_PER_ATTACHMENT = 1000;
/** Output is charged as it is written, and the most that a request allows is often many times that. */
export const USUAL_OUTPUT_TOKENS = 1000;
export const LONGEST_MODEL_NAME = 200;
/** A model may think for minutes before its first byte. The SDKs of OpenAI and Anthropic allow as much. */
export const ANSWER_TIMEOUT_MS = 600_000;
/** Keys whose values are files, whatever their form. */
const ATTACHMENT_KEYS = ['image_url', 'input_audio', 'inlineData', 'inline_data', 'fileData'];
/** Keys whose strings are files, or reasoning that has been sealed. */
const OPAQUE_KEYS = ['file_data', 'encrypted_content', 'signature', 'thoughtSignature'];
/** The kinds of object whose `data` or `result` is such a string. */
const OPAQUE_TYPES = ['base64', 'redacted_thinking', 'image_generation_call', 'image', 'audio', 'video', 'document'];
/** Keys whose strings the model does not read as text. */
const MARKUP_KEYS = ['role', 'type', 'id', 'call_id', 'tool_call_id', 'tool_use_id', 'media_type'];

export function modelOf({ json, form }: RequestSummary): string | undefined {
  const model = textAt(json, 'model') ?? form?.get('model');
  return typeof model === 'string' ? model.slice(0, LONGEST_MODEL_NAME) : undefined;
}

/** Estimates the tokens under those keys of a request's body. It does not recurse, since a body may have any depth. */
export function estimateTokens(json: unknown, keys: readonly string[], charactersPerToken: number): number {
  const parts: object[] = [keys.map((key) => at(json, key))];
  let tokens = 0;
  for (const part of parts) {
    for (const [key, value] of Object.entries(part) as [string, unknown][]) {
      if (isAttachment(part, key, value)) tokens += TOKENS_PER_ATTACHMENT;
      else if (typeof value === 'object' && value !== null) parts.push(value);
      // A prompt may be a list of token ids.
      else if (typeof value === 'number') tokens++;
      else if (typeof value === 'string' && !MARKUP_KEYS.includes(key)) tokens += value.length / charactersPerToken;
    }
  }
  return Math.ceil(tokens);
}

function isAttachment(part: object, key: string, value: unknown): boolean {
  if (ATTACHMENT_KEYS.includes(key)) return Boolean(value);
  if (typeof value !== 'string') return false;
  if (key === 'data' || key === 'result') return OPAQUE_TYPES.includes(textAt(part, 'type') ?? '');
  return OPAQUE_KEYS.includes(key) || /^data:[^,]{0,100};base64,/.test(value);
}
