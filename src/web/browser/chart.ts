import uPlot from 'uplot';
import type { Axis } from './axes.js';
import { element } from './dom.js';

const FONT = '12px system-ui, sans-serif';

export interface Line {
  label: string;
  /** One for each of the chart's `xs`; null is a gap. */
  values: (number | null)[];
  /** A CSS colour, or the name of a variable of the style sheet. */
  colour: string;
  /** With 0 the values are drawn as dots. */
  width?: number;
  dash?: number[];
  fill?: string;
  /** Early in the legend, though drawn late and so on top. */
  leading?: boolean;
  /** For the legend, where the axis's format will not do. */
  describe?: (index: number) => string;
}

export interface Plot {
  xs: number[];
  x: Axis;
  y: Axis;
  lines: Line[];
  /** Stretches of x that are shaded. */
  bands?: { from: number; to: number; colour: string }[];
}

/** A chart's caption, and its plot unless there is nothing to draw: then the caption says why. */
export interface Picture {
  caption: string;
  plot?: Plot;
}

function resolved(colour: string): string {
  return colour.startsWith('--') ? getComputedStyle(document.documentElement).getPropertyValue(colour) : colour;
}

function axisOptions({ format, ticks }: Axis): uPlot.Axis {
  return {
    font: FONT,
    stroke: resolved('--muted'),
    grid: { stroke: resolved('--rule'), width: 1 },
    ticks: { show: false },
    filter: (_, splits) => splits,
    values: (_, splits) => splits.map(format),
    ...ticks,
  };
}

function drawMark(plot: uPlot, mark: Axis['mark']): void {
  if (!mark) return;
  const { ctx: context, bbox: box } = plot;
  context.save();
  context.fillStyle = resolved('--muted');
  context.fillRect(Math.round(plot.valToPos(mark, 'x', true)), box.top, devicePixelRatio, box.height);
  context.restore();
}

function drawBands(plot: uPlot, bands: Plot['bands'] = []): void {
  const { ctx: context, bbox: box } = plot;
  context.save();
  for (const { from, to, colour } of bands) {
    const [left, right] = [
      Math.max(plot.valToPos(from, 'x', true), box.left),
      Math.min(plot.valToPos(to, 'x', true), box.left + box.width),
    ];
    context.fillStyle = resolved(colour);
    // A wide band must not drown the lines under it.
    context.globalAlpha = right - left > box.width / 5 ? 0.08 : 0.25;
    if (left <= right)
      context.fillRect(left - devicePixelRatio, box.top, right - left + 2 * devicePixelRatio, box.height);
  }
  context.restore();
}

function seriesOptions(line: Line, y: Axis): uPlot.Series {
  const { label, values, colour, width = 1.5, dash, fill, leading, describe } = line;
  const stroke = resolved(colour);
  // A value with a gap on both sides has no line to show it.
  const alone = values.flatMap((value, at) =>
    value !== null && (values[at - 1] ?? values[at + 1] ?? null) === null ? at : [],
  );
  const dots = { show: true, size: values.length > 50 ? 4 : 9 };
  return {
    label,
    class: leading ? 'leading' : undefined,
    stroke,
    width,
    dash: dash?.map((length) => length * devicePixelRatio),
    fill: fill && resolved(fill),
    points: { stroke, fill: stroke, width: 1, ...(width === 0 ? dots : { show: false, size: 4, filter: alone }) },
    value: (_, value: number | null, _series, at) =>
      value === null || at === null ? '' : (describe?.(at) ?? y.format(value)),
  };
}

/** A titled figure. Drawing it again keeps the pointer's place, and the lines that the reader has turned off. */
export class Chart {
  readonly root: HTMLElement;
  private readonly caption = element('p', 'note');
  private readonly frame = element('div');
  private readonly turnedOff = new Set<unknown>();
  private drawn?: uPlot;
  private picture: Picture | null = null;

  constructor(
    title: string,
    className: string,
    private readonly height: number,
    /** With it, the reader may drag across a stretch of x. */
    private readonly onSelect?: (from: number, to: number) => void,
  ) {
    this.root = element(
      'figure',
      className,
      element('figcaption', '', element('h3', '', title), this.caption),
      this.frame,
    );
    new ResizeObserver(() =>
      requestAnimationFrame(() => this.drawn?.setSize({ width: this.frame.clientWidth, height })),
    ).observe(this.frame);
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => this.draw(this.picture));
  }

  draw(picture: Picture | null): void {
    this.picture = picture;
    // A new plot would end the reader's drag.
    if (this.drawn?.select.width) return;
    const { caption = '', plot } = picture ?? {};
    this.root.hidden = !picture;
    const width = this.frame.clientWidth;
    const { left = -1, top = -1 } = this.drawn?.cursor ?? {};
    this.caption.textContent = caption;
    this.drawn?.destroy();
    const made =
      plot && new uPlot(this.options(plot, width), [plot.xs, ...plot.lines.map(({ values }) => values)], this.frame);
    this.drawn = made;
    // uPlot lays itself out in a microtask; done at once, the page never shrinks under the reader's scrolling.
    made?.batch(() => undefined);
    if (left >= 0) made?.setCursor({ left, top });
  }

  private options({ x, y, lines, bands }: Plot, width: number): uPlot.Options {
    // eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment -- uPlot's enums exist only as types.
    const scale = ({ range, log }: Axis): uPlot.Scale => ({ time: false, range: () => range, distr: log ? 3 : 1 });
    const widest = (labels: string[] | null): number => Math.max(0, ...(labels ?? []).map(({ length }) => length));
    const lineAt = (index: number): Line => lines[index - 1];
    const remember = ({ series }: uPlot): void => {
      for (const { label, show } of series) this.turnedOff[show ? 'delete' : 'add'](label);
    };
    const selected = (plot: uPlot): void => {
      const { left, width: across } = plot.select;
      plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
      if (across > 0) this.onSelect?.(plot.posToVal(left, 'x'), plot.posToVal(left + across, 'x'));
    };
    return {
      width,
      height: this.height,
      padding: [10, 32, 0, 0],
      scales: { x: scale(x), y: scale(y) },
      axes: [
        { ...axisOptions(x), size: 28, space: 85 },
        // Charts that zoom together keep their times in line.
        {
          ...axisOptions(y),
          size: (_, labels) => Math.max(12 + 7.2 * widest(labels), this.onSelect ? 90 : 0),
          space: 36,
        },
      ],
      series: [
        { label: x.label, value: (_, value: number | null) => (value === null ? '' : x.format(value)) },
        ...lines.map((line) => ({ ...seriesOptions(line, y), show: !this.turnedOff.has(line.label) })),
      ],
      legend: {
        markers: {
          width: (_, index) => (lineAt(index).width === 0 ? 0 : 3),
          dash: (_, index) => (lineAt(index).dash ? 'dotted' : 'solid'),
          fill: (_, index) => (lineAt(index).width === 0 ? resolved(lineAt(index).colour) : 'none'),
        },
      },
      cursor: {
        y: false,
        drag: { x: Boolean(this.onSelect), y: false, setScale: false, dist: 4 },
        points: { show: false },
      },
      hooks: {
        setSeries: [remember],
        setSelect: [selected],
        draw: [(plot) => drawBands(plot, bands)],
        drawAxes: [(plot) => drawMark(plot, x.mark)],
      },
    };
  }
}
