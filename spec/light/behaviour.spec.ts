// Runs the specs of the full Throttle against the light one. They leave out what it lacks by `isFull`.
jest.mock('../../src', () => {
  const light = jest.requireActual('../../src/light');
  const { combine } = jest.requireActual('../../src/engine/hooks');
  const { Monitor } = jest.requireActual('../../src/features/monitor');
  const { takeStats } = jest.requireActual('../../src/features/take-stats');
  const { engineField } = jest.requireActual('../../src/throttle/queue-controls');

  /** The specs look into a throttle through its stats and events, so this plugs in an observer. */
  class Throttle extends light.Throttle {
    constructor(...args) {
      super(...args);
      const { core } = engineField.of(this);
      const monitor = new Monitor(core.clock);
      core.hooks = combine([monitor, core.hooks]);
      Object.assign(this, {
        events$: monitor.events$,
        release$: monitor.release$,
        stats: () => takeStats(core, monitor),
      });
    }
  }
  return { ...light, Throttle };
});

describe.each([
  'control',
  'defer',
  'limits',
  'order',
  'properties',
  'rate-limit',
  'replace',
  'sequence',
  'throttle',
  'uncounted',
])('%s', (name) => {
  jest.requireActual(`../throttle/${name}.spec`);
});
