import { el, svg } from '../editor/dom';
import { t } from '../editor/text';
import type { Second } from '../lib/snapshot';

const LATENCY_HEIGHT = 48;
const ERROR_HEIGHT = 14;

/** The next of 1, 2, 5, 10, 20 …, so that the scale holds still. */
function roundUp(value: number): number {
  const decade = 10 ** Math.floor(Math.log10(Math.max(1, value)));
  return decade * ([1, 2, 5].find((step) => step * decade >= value) ?? 10);
}

/** A bar a second. Whatever is not zero stays visible. */
function bars(values: readonly number[], top: number, height: number, style: string, label: string): SVGElement {
  const lengthOf = (value: number): string => Math.max(1.5, (height * value) / top).toFixed(1);
  const d = values.map((value, x) => (value > 0 ? `M${x} ${height}v-${lengthOf(value)}h1V${height}z` : '')).join('');
  const frame = { viewBox: `0 0 ${values.length} ${height}`, height, preserveAspectRatio: 'none' };
  return svg('svg', { ...frame, class: `rio-plot ${style}`, role: 'img', 'aria-label': label }, svg('path', { d }));
}

function caption(left: string, right: string): HTMLElement {
  return el('div', 'rio-caption', el('span', '', left), el('span', '', right));
}

export function plot(seconds: readonly Second[]): Element[] {
  const latencies = seconds.map(({ slowestMs }) => slowestMs);
  const errors = seconds.map((second) => second.errors);
  const topMs = roundUp(Math.max(...latencies));
  return [
    caption(t('plot.latency'), t('plot.scale', { ms: topMs })),
    bars(latencies, topMs, LATENCY_HEIGHT, 'rio-plot-latency', t('plot.latency')),
    caption(t('column.errors'), String(errors.reduce((sum, count) => sum + count, 0))),
    bars(errors, Math.max(1, ...errors), ERROR_HEIGHT, 'rio-plot-errors', t('column.errors')),
    caption(t('plot.ago', { seconds: seconds.length }), t('plot.now')),
  ];
}
