export { type StoreOptions, fileStore } from '../stores/file/index.js';
export { throttledAgent } from './agent.js';
export { throttledInterceptor } from './interceptor.js';
