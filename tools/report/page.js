'use strict';

const report = JSON.parse(document.getElementById('data').textContent);
const [SECONDS, TIME, COMMITTED, ROLLED_BACK, BYTES] = [0, 1, 2, 3, 4];
const colorOf = (index, alpha = 1) => `hsla(${40 + (175 + index * 173) % 280}, 65%, 42%, ${alpha})`;  // Red is for rollbacks.
let charts = [];

function add(parent, tag, text = '') {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

function addTable(parent, rows) {
  const table = add(parent, 'table');
  rows.forEach((cells, index) => {
    const row = add(table, 'tr');
    for (const cell of cells) add(row, index === 0 ? 'th' : 'td', /^-?\d+\.\d{7,}(e.\d+)?$/.test(cell) ? Number(Number(cell).toPrecision(6)) : cell);
    // A short row ends in a remark.
    if (cells.length < rows[0].length) row.lastChild.colSpan = rows[0].length - cells.length + 1;
  });
  return table;
}

function addPanel(parent, title) {
  const panel = add(parent, 'section');
  add(panel, 'h2', title);
  return panel;
}

function addChart(panel, type, data, options) {
  const frame = add(panel, 'div');
  frame.className = 'chart';
  if (options.indexAxis === 'y') frame.style.height = `${Math.max(150, 70 + 20 * data.labels.length)}px`;
  const common = {animation: false, maintainAspectRatio: false};
  return new Chart(add(frame, 'canvas'), {type, data, options: {...common, ...options}});
}

// As in 0.25, 12k or 3e-7.
function short(value) {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-3 || size >= 1e15)) return Number(value.toPrecision(3)).toExponential();
  return new Intl.NumberFormat('en', {notation: size >= 1e4 ? 'compact' : 'standard', maximumSignificantDigits: 4}).format(value);
}

const axis = (text, more) => ({type: 'linear', title: {display: true, text}, ...more, ticks: {callback: short, ...more?.ticks}});

// Of `units`, each a size and a name, the largest that `most` reaches.
const unitFor = (most, units) => units.findLast(([size], i) => i === 0 || size <= most);
const TIMES = [[1e-6, 'microseconds'], [1e-3, 'milliseconds'], [1, 'seconds']];
const SIZES = [[1, 'bytes'], [1e3, 'kB'], [1e6, 'MB'], [1e9, 'GB']];
const mostOf = (run, y) => Math.max(0, ...run.workers.flatMap(({samples}) => samples.map(y)));
const clockOf = (run) => unitFor(mostOf(run, (sample) => sample[SECONDS]), TIMES);

// Up to eight, at round numbers that are at least `least` apart.
function roundTicks({min, max}, least) {
  const power = 10 ** Math.floor(Math.log10((max - min) / 8));
  const step = Math.max(least, [1, 2, 5, 10].find((factor) => factor * power >= (max - min) / 8) * power);
  const first = Math.ceil(min / step);
  return Array.from({length: Math.floor(max / step) - first + 1}, (_, i) => ({value: (first + i) * step + 0}));
}

const timeAxis = () => axis('virtual time', {ticks: {maxRotation: 0}});

function showHistogram(parent, {name, isLevel}, {start, width, weights, isWhole}) {
  if (isWhole) start -= 0.5;  // So that each bar stands over its numbers.
  const total = weights.reduce((sum, weight) => sum + weight);
  const data = weights.map((weight, i) => ({x: start + (i + 0.5) * width, y: 100 * weight / total}));
  const datasets = [{data, backgroundColor: colorOf(0, 0.75), barPercentage: 1, categoryPercentage: 0.94}];
  const x = axis(name, {min: start, max: start + weights.length * width, offset: false, grid: {offset: false}});
  x.afterBuildTicks = (scale) => scale.ticks = roundTicks(scale, isWhole ? 1 : 0);
  const y = axis(isLevel ? '% of the time' : '% of the samples');
  const edge = (x) => short(isWhole ? x + 0.5 : x);
  const title = ([{parsed}]) => `${edge(parsed.x - width / 2)} to under ${edge(parsed.x + width / 2)}`;
  addChart(addPanel(parent, `Histogram of ${name}`), 'bar', {datasets}, {scales: {x, y}, plugins: {legend: {display: false}, tooltip: {callbacks: {title}}}});
}

const overTime = ({period, series}, column) => series.map((point) => ({x: point[0] + period / 2, y: point[column]}));

function showSeries(parent, {name}, member) {
  const line = (label, column, more) => ({label, data: overTime(member, column), pointRadius: 0, showLine: true, borderWidth: 0, ...more});
  const datasets = [
    line('mean', 1, {borderColor: colorOf(0), backgroundColor: colorOf(0), borderWidth: 1.5}),
    line('range', 3, {backgroundColor: colorOf(0, 0.15), fill: '+1'}),
    line('least', 2)];
  const scales = {x: timeAxis(), y: axis(name, {beginAtZero: true})};
  const labels = {boxWidth: 10, filter: (item) => item.text !== 'least'};
  addChart(addPanel(parent, `${name} over time`), 'scatter', {datasets}, {scales, plugins: {legend: {labels}}});
}

function showCount(parent, {name}, member) {
  const datasets = [{data: overTime(member, 4), backgroundColor: colorOf(0, 0.75), barThickness: 3}];
  const scales = {x: {...timeAxis(), min: 0, offset: false, grid: {offset: false}}, y: axis(`in each ${short(member.period)}`)};
  addChart(addPanel(parent, `Count of ${name} over time`), 'bar', {datasets}, {scales, plugins: {legend: {display: false}}});
}

function showLevels(parent, {name, members}) {
  const datasets = members.map((member, i) =>
    ({label: member.label, data: overTime(member, 1), borderColor: colorOf(i), backgroundColor: colorOf(i), borderWidth: 1.5, pointRadius: 0, showLine: true}));
  const scales = {x: timeAxis(), y: axis(name, {beginAtZero: true})};
  addChart(addPanel(parent, `${name} over time`), 'scatter', {datasets}, {scales, plugins: {legend: {labels: {boxWidth: 10}}}});
}

function showPercentiles(parent, {name, members}) {
  const lines = ['median', '90%', '99%'].map((label, i) => ({label, points: members.map((member) => [member.label, member.quantiles[i], 0])}));
  showCurves(parent, {title: `Percentiles of ${name}`, xTitle: '', lines, isOrdered: true});
}

function showResult(parent, drawing) {
  const [only] = drawing.members;
  if (drawing.members.length > 1) return (drawing.isLevel ? showLevels : showPercentiles)(parent, drawing);
  (only.varies ? showHistogram : showCount)(parent, drawing, only);
  if (only.varies && only.series.length > 1) showSeries(parent, drawing, only);
}

const spreadsWidely = (numbers) => Math.min(...numbers) > 0 && Math.max(...numbers) >= 30 * Math.min(...numbers);

// Values that are all numbers have their own places, on a logarithmic axis if they spread widely. Others go in turn.
function showCurves(parent, {title, xTitle, lines, isOrdered = false}) {
  const names = [...new Set(lines.flatMap(({points}) => points.map(([x]) => x)))];
  const numbers = names.map((name) => name.trim() === '' ? NaN : Number(name));
  const areNumbers = numbers.every(Number.isFinite);
  const placeOf = (name) => areNumbers ? Number(name) : names.indexOf(name);
  const isWide = areNumbers && spreadsWidely(numbers);
  const datasets = lines.flatMap(({label, points}, i) => {
    const sorted = points.map(([x, y, margin]) => ({x: placeOf(x), y, margin})).sort((a, b) => a.x - b.x);
    const style = {borderColor: colorOf(i), backgroundColor: colorOf(i), borderWidth: 1.5, clip: 6};
    const whiskers = sorted.filter(({margin}) => margin > 0).flatMap(({x, y, margin}) => [{x, y: y - margin}, {x, y: y + margin}, {x, y: NaN}]);
    return [{...style, label, data: sorted, showLine: areNumbers || isOrdered, pointRadius: 3},
      {...style, label: '', data: whiskers, showLine: true, pointStyle: 'line', pointRadius: 4}];
  });
  const x = axis(xTitle, {type: isWide ? 'logarithmic' : 'linear', offset: !isWide});
  if (!areNumbers || names.length <= 12) {
    x.afterBuildTicks = (scale) => scale.ticks = names.map((name) => ({value: placeOf(name)})).sort((a, b) => a.value - b.value);
    x.bounds = 'data';
  }
  if (!areNumbers) x.ticks.callback = (place) => names[place];
  const heights = lines.flatMap(({points}) => points.flatMap(([, y, margin]) => [y - margin, y]));
  const y = axis('', spreadsWidely(heights) ? {type: 'logarithmic', ticks: {maxTicksLimit: 7}} : {beginAtZero: true});
  const legend = {display: lines.length > 1, labels: {boxWidth: 10, filter: (item) => item.text !== ''}};
  addChart(addPanel(parent, title), 'scatter', {datasets}, {scales: {x, y}, plugins: {legend}});
}

function lineOf(label, color, samples, y) {
  const data = samples.map((sample) => ({x: sample[SECONDS], y: y(sample)}));
  return {label, data, borderColor: color, backgroundColor: color, borderWidth: 1.5, pointRadius: 0, showLine: true};
}

function addLines(panel, run, datasets, title) {
  const [size, unit] = clockOf(run);
  for (const point of datasets.flatMap(({data}) => data)) point.x /= size;
  const x = axis(run.simulated ? `simulated ${unit} (predicted)` : `wall ${unit}`, {bounds: 'data', ticks: {includeBounds: false}});
  const labels = {boxWidth: 10, filter: (item) => run.workers.length <= 6 || !item.text.startsWith('worker')};
  const options = {scales: {x, y: axis(title, {beginAtZero: true})}, plugins: {legend: {labels}}};
  charts.push(addChart(panel, 'scatter', {datasets}, options));
}

function showVirtualTime(parent, run) {
  const lines = (y) => run.workers.map((worker, i) => lineOf(worker.name, colorOf(i), worker.samples, y));
  const rollbacks = run.workers.flatMap(({samples}) =>
    samples.filter((sample, i) => i > 0 && sample[ROLLED_BACK] > samples[i - 1][ROLLED_BACK]));
  const marks = (y) => rollbacks.length === 0 ? [] : [{...lineOf('rollbacks', '#d0342c', rollbacks, y), showLine: false, pointStyle: 'crossRot', pointRadius: 3, borderWidth: 1, order: -1}];
  const {speculates} = run;
  const gvt = lineOf('GVT (committed)', '#1d2430', run.workers[0].samples, (sample) => sample[COMMITTED]);
  const time = (sample) => sample[TIME];
  const lead = (sample) => Math.max(0, sample[TIME] - sample[COMMITTED]);
  const last = Math.max(0, ...run.workers[0].samples.map((sample) => sample[COMMITTED]));
  const uprights = run.plans.slice(1).flatMap(({seconds}) => [[seconds, 0], [seconds, last], [seconds, NaN]]);
  const replans = uprights.length === 0 ? [] : [{...lineOf('replans', '#8a93a3', uprights, time), borderDash: [3, 3], borderWidth: 1}];
  addLines(addPanel(parent, 'Virtual time'), run, [...lines(time), ...(run.workerCount > 1 || speculates ? [gvt] : []), ...marks(time), ...replans], 'virtual time');
  if (speculates) addLines(addPanel(parent, 'Lead over GVT'), run, [...lines(lead), ...marks(lead)], 'virtual time');
  if (rollbacks.length > 0) addLines(addPanel(parent, 'Events rolled back'), run, lines((sample) => sample[ROLLED_BACK]), 'events, in all');
  const bytes = mostOf(run, (sample) => sample[BYTES]);
  const [size, unit] = unitFor(bytes, SIZES);
  if (bytes >= 1e3) addLines(addPanel(parent, 'Memory for messages and history'), run, lines((sample) => sample[BYTES] / size), unit);
}

function showTimeSplit(parent, run) {
  const [size, unit] = clockOf(run);
  const parts = [['committed', '#2f8f5b'], ['rolled back', '#d0342c'], ['blocked', '#b9c0cb'], ['overhead', '#e5a026']];
  const datasets = parts.map(([label, backgroundColor], i) =>
    ({label, backgroundColor, data: run.workers.map((worker) => worker.split[i] / size)}));
  const scales = {x: axis(unit, {stacked: true}), y: {stacked: true}};
  const data = {labels: run.workers.map((worker) => worker.name), datasets};
  const options = {indexAxis: 'y', scales, plugins: {legend: {labels: {boxWidth: 10}}}};
  charts.push(addChart(addPanel(parent, 'Where the time went'), 'bar', data, options));
}

function showTraffic(parent, run) {
  const {step, cells} = run.traffic;
  const names = cells.map((_, i) => step === 1 ? `${i}` : `${i * step}-${Math.min((i + 1) * step, run.workerCount) - 1}`);
  const compact = new Intl.NumberFormat('en', {notation: 'compact'});
  const rows = cells.map((row, i) => [names[i], ...row.map((count) => compact.format(count))]);
  const panel = addPanel(parent, 'Messages between workers');
  if (cells.length > 8) panel.className = 'wide';
  const table = addTable(panel, [['from \\ to', ...names], ...rows]);
  const most = Math.max(1, ...cells.flat());
  cells.forEach((row, i) => row.forEach((count, j) => {
    table.rows[i + 1].cells[j + 1].style.background = colorOf(0, 0.55 * count / most);
  }));
}

function showPlans(parent, run) {
  if (run.plans.length === 0) return;
  const panel = addPanel(parent, 'Plans');
  panel.className = 'wide plans';
  const heading = ['plan', 'from second', 'virtual time', 'pause, ms', 'workers', 'objects moved', 'placed', 'because'];
  addTable(panel, [heading, ...run.plans.map((plan) => plan.cells)]);
}

function showRun(run) {
  for (const chart of charts) chart.destroy();
  charts = [];
  const parent = document.getElementById('run');
  parent.replaceChildren();
  if (run.workers.length < run.workerCount) {
    add(parent, 'p', `The charts show ${run.workers.length} of the ${run.workerCount} workers.`).className = 'wide';
  }
  showPlans(parent, run);
  showVirtualTime(parent, run);
  if (run.workerCount > 1 || run.speculates) showTimeSplit(parent, run);
  if (run.traffic.cells.flat().some((count) => count > 0)) showTraffic(parent, run);
  if (run.objects.length > 2) addTable(addPanel(parent, 'The costliest objects'), run.objects);
}

document.title = document.getElementById('title').textContent = report.title;
for (const remark of report.remarks) add(document.getElementById('remarks'), 'p', remark);
if (report.results.length > 1) addTable(document.getElementById('results'), report.results);
const model = document.getElementById('charts');
if (report.charts.length > 0) document.getElementById('results').classList.add('short');
for (const chart of report.charts) showCurves(model, chart);
for (const drawing of report.details) showResult(model, drawing);
document.getElementById('table-title').textContent = report.tableTitle;
// A table with no heading is a list of names and values.
addTable(document.getElementById('table'), report.table).className = report.table[0].join('') === '' ? 'pairs' : '';
for (const {title, values} of report.bars) {
  const data = {labels: values.map(([label]) => innerWidth < 600 ? label.replace(/--\w+=/g, '') : label), datasets: [{data: values.map((value) => value[1]), backgroundColor: colorOf(0)}]};
  const options = {indexAxis: 'y', plugins: {legend: {display: false}}, scales: {y: {ticks: {autoSkip: false}}}};
  addChart(addPanel(document.getElementById('bars'), title), 'bar', data, options);
}
const chooser = document.querySelector('select');
for (const run of report.runs) add(chooser, 'option', run.label);
chooser.parentElement.hidden = report.runs.length < 2;
chooser.onchange = () => showRun(report.runs[chooser.selectedIndex]);
if (report.runs.length > 0) chooser.onchange();
