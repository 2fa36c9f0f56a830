import { Limit, Throttle, ThrottledHttpHandler } from 'throttled-api-handler';
import { tabStore } from 'throttled-api-handler/browser';
import { openai } from 'throttled-api-handler/providers';
import { Queue } from 'throttled-api-handler/riot';
import { simulateApi } from 'throttled-api-handler/testing';

const api = new ThrottledHttpHandler({ provider: openai, fetch: simulateApi(), store: tabStore('a') }, new Limit(1, 1));
const sdk = new Throttle().proxy({ check: () => true, load: () => Queue.ARAM }, { only: ['load'] });
export const results: [boolean, Promise<number>, typeof fetch] = [sdk.check(), sdk.load(), api.fetch];
