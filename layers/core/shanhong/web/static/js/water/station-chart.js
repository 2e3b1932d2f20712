// A station's hyetograph, level and flow, with the limits that apply.
import { get } from "../api.js";
import { timeChart } from "../charts.js";
import { h, time } from "../dom.js";

const MINUTE = 60_000;
const FLOWS = { flow: "流量", inflow: "入库流量", outflow: "出库流量" };

const minutesOf = (step) => (new Date(step.end) - new Date(step.start)) / MINUTE;
const middle = (values) => [...values].sort((a, b) => a - b)[values.length >> 1];

// The line breaks where readings are missing for three times their usual spacing.
function line(name, readings) {
  const spacings = readings.slice(1).map((reading, i) => new Date(reading.at) - new Date(readings[i].at));
  const longest = Math.max(3 * middle(spacings), 60 * MINUTE);
  const points = readings.flatMap(({ at, value }, i) => [...(spacings[i - 1] > longest ? [{ time: at, value: null }] : []), { time: at, value }]);
  return { name, points };
}

/** One line for each value: several villages often share a threshold. */
function distinct(limits) {
  const values = new Set(limits.map((limit) => limit.value).filter((value) => value != null));
  const groups = [...values].map((value) => limits.filter((limit) => limit.value === value));
  return groups.map((same) => ({ ...same[0], name: [...new Set(same.map((limit) => limit.name))].join("、") }));
}

const thresholds = (story, quantity, minutes = 0) =>
  story.thresholds.filter((rule) => rule.quantity === quantity && rule.minutes === minutes)
    .map((rule) => ({ name: rule.grade, value: rule.value, level: rule.level }));

function rainCharts(story) {
  const counted = story.rain.series.filter((step) => step.mm != null);
  if (!counted.length) return [];
  const steps = counted.flatMap((step) => (step.parts.length ? step.parts : [step]));
  const minutes = middle(steps.map(minutesOf));
  const gaps = story.rain.series.slice(1, -1).filter((step) => step.mm == null);
  const listed = gaps.slice(0, 4).map((gap) => `${time(gap.start)} 至 ${time(gap.end)}`).join("；");
  const bars = steps.map(({ start, end, mm }) => ({ start, end, value: mm }));
  const remark = gaps.length ? `缺测：${listed}${gaps.length > 4 ? ` 等 ${gaps.length} 段` : ""}` : "";
  const charts = [{ title: "降雨过程", remark, unit: "mm", bars, limits: distinct(thresholds(story, "rain", minutes)) }];
  // A threshold for a longer time than one bar is held against the sum that slides with it.
  for (const [window, sums] of Object.entries(story.sliding_mm).filter(([window]) => Number(window) !== minutes).slice(0, 2)) {
    const { measure } = story.thresholds.find((rule) => rule.quantity === "rain" && rule.minutes === Number(window));
    charts.push({ title: `滑动${measure}`, unit: "mm", height: 11, lines: [line(measure, sums)], limits: distinct(thresholds(story, "rain", Number(window))) });
  }
  return charts;
}

function waterCharts(story) {
  const { points, station: { limits } } = story;
  const levelLimits = distinct([
    { name: "警戒水位", value: limits?.warning_level, level: "orange" },
    { name: "保证水位", value: limits?.guaranteed_level, level: "red" },
    { name: "汛限水位", value: story.reservoir?.flood_limit, level: "orange" },
    ...thresholds(story, "level"),
  ]);
  const flowLimits = distinct([
    { name: "警戒流量", value: limits?.warning_flow, level: "orange" },
    { name: "保证流量", value: limits?.guaranteed_flow, level: "red" },
    ...thresholds(story, "flow"),
  ]);
  const lines = (names) => Object.entries(names).filter(([key]) => points[key].length).map(([key, name]) => line(name, points[key]));
  return [
    { title: "水位过程", unit: "m", lines: lines({ level: "水位" }), limits: levelLimits },
    { title: "流量过程", unit: "m³/s", height: 11, lines: lines(FLOWS), limits: flowLimits },
    { title: "蓄水量", unit: "10⁶m³", height: 11, lines: lines({ storage: "蓄水量" }) },
  ].filter((chart) => chart.lines.length);
}

/** The element names its station and period in `data-station`, `data-region`, `data-from` and `data-to`. */
export async function drawStation(element) {
  const { station: code, region, from, to } = element.dataset;
  try {
    const story = await get(`/v1/stations/${encodeURIComponent(code)}/story`, { region, from, to });
    const charts = [...rainCharts(story), ...waterCharts(story)];
    element.replaceChildren(...(charts.length ? [] : [h("p", { class: "empty" }, "这段时间没有数据")]));
    for (const { title, remark, ...options } of charts) {
      const chart = h("div", {});
      element.append(h("figure", {}, h("h3", {}, title, " ", h("small", { class: "muted" }, remark)), chart));
      timeChart(chart, { ...options, from, to });
    }
  } catch (error) {
    element.replaceChildren(h("p", { class: "notice" }, `无法读取过程数据：${error.message}`));
  }
}
