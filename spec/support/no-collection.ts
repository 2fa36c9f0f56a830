// A failure that a spec leaves unheard would be raised whenever its Future is collected, and so in some other test.
// What happens on collection is tested in programs of their own.
globalThis.FinalizationRegistry = class {
  register() {}
  unregister() {}
} as never;
