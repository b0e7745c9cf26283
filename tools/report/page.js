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
    for (const cell of cells) add(row, index === 0 ? 'th' : 'td', cell);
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
  if (type === 'bar') frame.style.height = `${Math.max(150, 70 + 20 * data.labels.length)}px`;
  const common = {animation: false, maintainAspectRatio: false};
  return new Chart(add(frame, 'canvas'), {type, data, options: {...common, ...options}});
}

const axis = (text, more) => ({type: 'linear', title: {display: true, text}, ...more});

function lineOf(label, color, samples, y) {
  const data = samples.map((sample) => ({x: sample[SECONDS], y: y(sample)}));
  return {label, data, borderColor: color, backgroundColor: color, borderWidth: 1.5, pointRadius: 0, showLine: true};
}

function addLines(panel, run, datasets, title) {
  const x = axis(run.simulated ? 'simulated seconds (predicted)' : 'wall seconds', {bounds: 'data', ticks: {includeBounds: false}});
  const labels = {boxWidth: 10, filter: (item) => run.workers.length <= 6 || !item.text.startsWith('worker')};
  const options = {scales: {x, y: axis(title, {beginAtZero: true})}, plugins: {legend: {labels}}};
  charts.push(addChart(panel, 'scatter', {datasets}, options));
}

function showVirtualTime(parent, run) {
  const lines = (y) => run.workers.map((worker, i) => lineOf(worker.name, colorOf(i), worker.samples, y));
  const rollbacks = run.workers.flatMap(({samples}) =>
    samples.filter((sample, i) => i > 0 && sample[ROLLED_BACK] > samples[i - 1][ROLLED_BACK]));
  const marks = (y) => ({...lineOf('rollbacks', '#d0342c', rollbacks, y), showLine: false, pointStyle: 'crossRot', pointRadius: 3, borderWidth: 1, order: -1});
  const gvt = lineOf('GVT (committed)', '#1d2430', run.workers[0].samples, (sample) => sample[COMMITTED]);
  const time = (sample) => sample[TIME];
  const lead = (sample) => Math.max(0, sample[TIME] - sample[COMMITTED]);
  const last = Math.max(0, ...run.workers[0].samples.map((sample) => sample[COMMITTED]));
  const uprights = run.plans.slice(1).flatMap(({seconds}) => [[seconds, 0], [seconds, last], [seconds, NaN]]);
  const replans = uprights.length === 0 ? [] : [{...lineOf('replans', '#8a93a3', uprights, time), borderDash: [3, 3], borderWidth: 1}];
  addLines(addPanel(parent, 'Virtual time'), run, [...lines(time), gvt, marks(time), ...replans], 'virtual time');
  addLines(addPanel(parent, 'Lead over GVT'), run, [...lines(lead), marks(lead)], 'virtual time');
  addLines(addPanel(parent, 'Events rolled back'), run, lines((sample) => sample[ROLLED_BACK]), 'events, in all');
  addLines(addPanel(parent, 'Memory for messages and history'), run, lines((sample) => sample[BYTES] / 1e6), 'MB');
}

function showTimeSplit(parent, run) {
  const parts = [['committed', '#2f8f5b'], ['rolled back', '#d0342c'], ['blocked', '#b9c0cb'], ['overhead', '#e5a026']];
  const datasets = parts.map(([label, backgroundColor], i) =>
    ({label, backgroundColor, data: run.workers.map((worker) => worker.split[i])}));
  const scales = {x: axis('seconds', {stacked: true}), y: {stacked: true}};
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
  showTimeSplit(parent, run);
  showTraffic(parent, run);
  addTable(addPanel(parent, 'The costliest objects'), run.objects);
}

document.title = document.getElementById('title').textContent = report.title;
for (const remark of report.remarks) add(document.getElementById('remarks'), 'p', remark);
addTable(document.getElementById('table'), report.table);
for (const {title, values} of report.bars) {
  const data = {labels: values.map((value) => value[0]), datasets: [{data: values.map((value) => value[1]), backgroundColor: colorOf(0)}]};
  const options = {indexAxis: 'y', plugins: {legend: {display: false}}, scales: {y: {ticks: {autoSkip: false}}}};
  addChart(addPanel(document.getElementById('bars'), title), 'bar', data, options);
}
const chooser = document.querySelector('select');
for (const run of report.runs) add(chooser, 'option', run.label);
chooser.parentElement.hidden = report.runs.length < 2;
chooser.onchange = () => showRun(report.runs[chooser.selectedIndex]);
if (report.runs.length > 0) chooser.onchange();
