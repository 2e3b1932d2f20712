// SVG charts, coloured by the stylesheet so that they follow the theme and print well.
import { h, number, svg, time } from "./dom.js";

const HOUR = 3600_000;
const TIME_STEPS = [1 / 6, 0.5, 1, 2, 3, 6, 12, 24, 48, 168, 720, 2160, 8760].map((hours) => hours * HOUR);

const instant = (moment) => new Date(moment).getTime();
const extent = (values) => values.reduce(([low, high], v) => [Math.min(low, v), Math.max(high, v)], [Infinity, -Infinity]);
const scale = ([low, high], from, to) => (value) => from + ((value - low) / (high - low)) * (to - from);
const steps = (first, last, step) => Array.from({ length: Math.floor((last - first) / step + 1.001) }, (_, i) => first + i * step);

function valueTicks(values) {
  const [low, high] = extent(values);
  const rough = (high - low || 1) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].find((factor) => factor * power >= rough) * power;
  return steps(Math.floor(low / step) * step, (Math.floor(high / step) + 1) * step, step);
}

function timeTicks([first, last], most) {
  const step = TIME_STEPS.find((candidate) => (last - first) / candidate <= most) ?? TIME_STEPS.at(-1);
  return steps(Math.ceil((first + 8 * HOUR) / step) * step - 8 * HOUR, last, step);
}

// A null value breaks the line: a gap in the record is shown as a gap.
function linePath(points, x, y) {
  const segment = (point, i) => `${points[i - 1]?.value == null ? "M" : "L"}${x(instant(point.time))} ${y(point.value)}`;
  return points.map((point, i) => (point.value == null ? "" : segment(point, i))).join("");
}

function drawBar(bar, { x, y, unit }) {
  const width = x(instant(bar.end)) - x(instant(bar.start));
  return svg("rect", {
    class: "bar", "data-level": bar.level, x: x(instant(bar.start)), y: y(bar.value),
    width: Math.max(width - 1, 1), height: Math.max(y(0) - y(bar.value), 1),
  }, svg("title", {}, `${time(bar.start)} 至 ${time(bar.end)}：${number(bar.value)} ${unit}`));
}

function drawLine({ name = "", points }, index, { x, y, unit }) {
  const dot = (point) => svg("circle", { class: "point", cx: x(instant(point.time)), cy: y(point.value), r: points.length > 60 ? 0.6 : 2.2 },
    svg("title", {}, `${name} ${time(point.time)}：${number(point.value)} ${unit}`));
  return [svg("path", { class: `line series-${index}`, d: linePath(points, x, y) }), points.filter((p) => p.value != null).map(dot)];
}

function drawLimit(limit, { y, left, right }) {
  return [
    svg("line", { class: "limit", "data-level": limit.level, x1: left, x2: right, y1: y(limit.value), y2: y(limit.value) }),
    svg("text", { class: "limit-name", x: left + 6, y: y(limit.value) - 4 }, `${limit.name} ${number(limit.value)}`),
  ];
}

function drawTimeChart(width, { bars = [], lines = [], limits = [], unit = "", height = 15, from, to }) {
  bars = bars.filter((bar) => bar.value != null);
  const points = lines.flatMap((line) => line.points).filter((point) => point.value != null);
  if (!bars.length && !points.length) return h("p", { class: "empty" }, "这段时间没有数据");

  const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
  const [left, right, top, bottom] = [3.4 * rem, width - rem, 1.8 * rem, (height - 1.6) * rem];
  const span = extent([from, to, ...bars.flatMap((bar) => [bar.start, bar.end]), ...points.map((p) => p.time)].filter(Boolean).map(instant));
  if (span[0] === span[1]) span.splice(0, 2, span[0] - HOUR, span[1] + HOUR);
  const ticks = valueTicks([...bars, ...points, ...limits].map((item) => item.value).concat(bars.length ? [0] : []));
  const frame = { x: scale(span, left, right), y: scale([ticks[0], ticks.at(-1)], bottom, top), left, right, unit };
  const key = lines.length > 1 ? lines.map((line, i) => `${["——", "– –", "····"][i] ?? ""} ${line.name}`).join("　") : "";

  return svg("svg", { width: "100%", viewBox: `0 0 ${width} ${height * rem}`, role: "img", "aria-label": `过程图（${unit}）` },
    svg("text", { x: left - 8, y: 0.8 * rem, "text-anchor": "end" }, unit),
    svg("text", { x: right, y: 0.8 * rem, "text-anchor": "end" }, key),
    ticks.map((value) => [
      svg("line", { class: "rule", x1: left, x2: right, y1: frame.y(value), y2: frame.y(value) }),
      svg("text", { x: left - 8, y: frame.y(value) + 4, "text-anchor": "end" }, number(value)),
    ]),
    timeTicks(span, (right - left) / (6.5 * rem)).map((tick) =>
      svg("text", { x: Math.min(frame.x(tick), width - 2.3 * rem), y: bottom + 1.3 * rem, "text-anchor": "middle" }, time(tick))),
    bars.map((bar) => drawBar(bar, frame)),
    limits.map((limit) => drawLimit(limit, frame)),
    lines.map((line, index) => drawLine(line, index, frame)));
}

const observers = new WeakMap();

/** Bars `{start, end, value, level?}`, lines `{name, points: [{time, value}]}` and limits `{name, value, level?}` over time. */
export function timeChart(element, options) {
  let drawnAt;
  const draw = () => {
    const width = element.clientWidth || 600;
    if (width !== drawnAt) element.replaceChildren(drawTimeChart((drawnAt = width), options));
  };
  element.classList.add("chart");
  observers.get(element)?.disconnect();
  observers.set(element, new ResizeObserver(() => requestAnimationFrame(draw)));
  observers.get(element).observe(element);
  draw();
}

/** A ranking: rows of `{label, value, level?}`. */
export function barChart(element, rows, { unit = "" } = {}) {
  const most = extent(rows.map((row) => row.value ?? 0))[1] || 1;
  const cells = rows.map((row) => {
    const bar = h("i", { "data-level": row.level });
    bar.style.width = `${(100 * (row.value ?? 0)) / most}%`;
    return [h("span", {}, row.label), h("span", {}, bar), h("b", {}, `${number(row.value)} ${unit}`)];
  });
  element.replaceChildren(rows.length ? h("div", { class: "bars" }, cells) : h("p", { class: "empty" }, "没有数据"));
}
