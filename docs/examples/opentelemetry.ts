// Exports a handler's metrics and waits through OpenTelemetry: events feed the counters, histograms and spans, stats() the gauges.
import type { Meter, Tracer } from '@opentelemetry/api';
import {
  AggregationTemporality,
  InMemoryMetricExporter,
  MeterProvider,
  PeriodicExportingMetricReader,
} from '@opentelemetry/sdk-metrics';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { type Controls, Limit, ThrottledHttpHandler } from 'throttled-api-handler';
import { simulateApi } from 'throttled-api-handler/testing';

/** Works for a Throttle and for both throttled handlers. */
function instrument(handler: Controls, meter: Meter): void {
  const events = meter.createCounter('throttle.events');
  const waited = meter.createHistogram('throttle.wait.duration', { unit: 'ms' });
  const ran = meter.createHistogram('throttle.run.duration', { unit: 'ms' });
  // A request's label holds its path, which has too many values for an attribute.
  handler.events$.subscribe((event) => {
    events.add(1, { type: event.type });
    if (event.type === 'started') waited.record(event.waitedMs);
    if (event.type === 'done') ran.record(event.ranMs);
  });

  const queued = meter.createObservableGauge('throttle.queued');
  const eta = meter.createObservableGauge('throttle.eta', { unit: 'ms' });
  const use = meter.createObservableGauge('throttle.limit.utilization', { unit: '1' });
  meter.addBatchObservableCallback(
    (result) => {
      const stats = handler.stats();
      result.observe(queued, stats.queued);
      result.observe(eta, stats.etaMs);
      for (const { name, scope = 'all', used, capacity } of stats.limits) {
        result.observe(use, used / capacity, { limit: name, scope });
      }
    },
    [queued, eta, use],
  );
}

/** An observer runs in the async context of the event's call, so each span lies under the caller's. */
function traceWaits(handler: Controls, tracer: Tracer): void {
  handler.events$.subscribe((event) => {
    if (event.type !== 'started' || !event.heldBy) return;
    const attributes = { 'throttle.held_by': event.heldBy };
    tracer
      .startSpan('throttle.wait', { startTime: new Date(event.at - event.waitedMs), attributes })
      .end(new Date(event.at));
  });
}

// In production, an OTLP or Prometheus exporter goes here.
const exporter = new InMemoryMetricExporter(AggregationTemporality.CUMULATIVE);
const provider = new MeterProvider({ readers: [new PeriodicExportingMetricReader({ exporter })] });
const spans = new InMemorySpanExporter();
const tracing = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(spans)] });
tracing.register();
const tracer = tracing.getTracer('throttled-api-handler');

const server = simulateApi({ limits: [{ count: 20, windowMs: 400 }], latency: [2, 10], headers: 'retry-after' });
const api = new ThrottledHttpHandler({ baseUrl: 'https://api.example.com', fetch: server }, new Limit(20, 400));
instrument(api, provider.getMeter('throttled-api-handler'));
traceWaits(api, tracer);

async function main(): Promise<void> {
  const load = (id: number): Promise<unknown> =>
    tracer.startActiveSpan(`load ${id}`, (span) => api.get(`/items/${id}`).finally(() => span.end()));
  await Promise.all(Array.from({ length: 50 }, (_, id) => load(id)));
  await Promise.all([provider.forceFlush(), tracing.forceFlush()]);

  const finished = spans.getFinishedSpans();
  for (const { attributes, parentSpanContext } of finished.filter(({ name }) => name === 'throttle.wait')) {
    const parent = finished.find((span) => span.spanContext().spanId === parentSpanContext?.spanId);
    console.log(`${parent?.name} waited for: ${attributes['throttle.held_by']}`);
  }

  for (const { descriptor, dataPoints } of exporter.getMetrics().at(-1)!.scopeMetrics[0]!.metrics) {
    for (const { attributes, value } of dataPoints) {
      const shown = typeof value === 'number' ? value : `${value.count} samples, ${value.sum?.toFixed(0)} ms in all`;
      console.log(descriptor.name, JSON.stringify(attributes), shown);
    }
  }
  api.close();
  await provider.shutdown();
}

void main();
