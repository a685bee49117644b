// One take from end to end: its files, faults and other sound, over the level, speed and noise.

// The columns of a reading.
const [SECONDS, LEVEL, SPEED, SIGNAL, SWING, DIP, ECHO, SECOND, MENDS] = [0, 1, 2, 3, 4, 5, 6, 7, 8];

// `span` is the least range shown, so that a steady value looks steady. What the receiver fitted is
// charted only if it somewhere reaches the size `from`.
const CHARTS = [
  {title: 'Level', column: LEVEL, scale: 1, unit: 'dBFS', guide: 0, span: [-30, 0], always: true},
  {title: 'Speed', column: SPEED, scale: 100, unit: '%', guide: 100, span: [95, 105]},
  {title: 'Above noise', column: SIGNAL, scale: 1, unit: 'dB', guide: 16, span: [10, 40]},
  {title: 'Speed swing', column: SWING, scale: 100, unit: '%', guide: 0, span: [0, 20], from: 12},
  {title: 'Deepest dip', column: DIP, scale: 1, unit: 'dB', guide: 0, span: [-12, 0], from: 6},
  {title: 'Echo taken out', column: ECHO, scale: 100, unit: '%', guide: 0, span: [0, 30], from: 1},
  {title: 'Older recording', column: SECOND, scale: 100, unit: '%', guide: 0, span: [0, 20], from: 1},
  {title: 'Clicks and buffers', column: MENDS, scale: 1, unit: 'mended', guide: 0, span: [0, 4], from: 1},
];

const chartsOf = readings => CHARTS.filter(chart =>
  !chart.from || readings.some(r => r[SPEED] > 0 && Math.abs(r[chart.column] * chart.scale) >= chart.from));

const hasValue = (chart, reading) => chart.always || reading[SPEED] > 0;
const row = (label, track) => html('div', {class: 'row'}, html('div', {}, label), track);

function takeLength(take) {
  const lastEnd = take.stretches.length ? take.stretches.at(-1).to : 0;
  return Math.max(take.seconds ?? 0, take.readings.at(-1)?.[SECONDS] ?? 0, lastEnd, 0.1);
}

function chartRow(chart, take, length) {
  const values = take.readings.filter(r => hasValue(chart, r)).map(r => r[chart.column] * chart.scale);
  const low = Math.floor(Math.max(-60, values.reduce((a, b) => Math.min(a, b), chart.span[0])));
  const high = Math.ceil(values.reduce((a, b) => Math.max(a, b), chart.span[1]));
  const y = value => (92 - 84 * (Math.max(value, low) - low) / (high - low)).toFixed(1);
  const path = take.readings.map((reading, i) => {
    if (!hasValue(chart, reading)) return '';
    const point = `${(1000 * reading[SECONDS] / length).toFixed(2)} ${y(reading[chart.column] * chart.scale)}`;
    return i > 0 && hasValue(chart, take.readings[i - 1]) ? `L${point}` : `M${point}h0`;
  }).join('');
  const range = `${low} to ${high} ${chart.unit}`;
  return row([chart.title, html('small', {}, range)], html('div', {class: 'track'},
    svg('svg', {viewBox: '0 0 1000 100', preserveAspectRatio: 'none', role: 'img',
                'aria-label': `${chart.title} over time, ${range}`},
      svg('path', {class: 'guide', d: `M0 ${y(chart.guide)}H1000`}), svg('path', {d: path}))));
}

function fileRow(take, index, length) {
  const percent = seconds => `${(100 * Math.min(seconds / length, 1)).toFixed(3)}%`;
  const placed = ({from, to}, title) =>
    ({title: `${title}, ${clock(from)} to ${clock(to)}`,
      style: `left:${percent(from)};width:${percent(Math.min(to, length) - from)}`});
  const stretches = take.stretches.map(stretch => html('div', {
    class: `block ${stretch.pulses ? 'pulses' : 'other'}`,
    ...placed(stretch, stretch.computer || (stretch.pulses ? 'Pulses that gave no file' : 'Other sound'))}));
  const files = tape.files.filter(file => file.take === index).map(file =>
    fill(button(`block ${file.status}`, () => showFile(file), file.title),
      placed(file, `${file.title}: ${file.status}`), []));
  const pins = (key, tone) => tape.files.flatMap(file =>
    file[key].filter(finding => finding.take === index).map(finding =>
      fill(button(`pin ${tone}`, () => showByte(file, finding.offset)),
        {tabindex: -1, title: finding.text, style: `left:${percent(finding.seconds)}`}, [])));
  return row('Files',
    html('div', {class: 'track'}, stretches, files, pins('changes', 'repaired'), pins('faults', 'damaged')));
}

function axisRow(length) {
  const step = [1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1800, 3600].find(s => length / s <= 12) ?? 7200;
  const ticks = Array.from({length: Math.ceil(0.97 * length / step)}, (_, i) =>
    html('span', {style: `left:${100 * i * step / length}%`}, clock(i * step, 0)));
  return row('', html('div', {class: 'track axis', 'aria-hidden': true}, ticks));
}

function describeReading(reading) {
  return joined(clock(reading[SECONDS]), ...chartsOf([reading]).filter(chart => hasValue(chart, reading)).map(chart =>
    `${chart.title.toLowerCase()} ${(reading[chart.column] * chart.scale).toFixed(1)} ${chart.unit}`));
}

// A line that follows the pointer or the arrow keys, and reads out the values under it.
function addCursor(rows, readout, readings, length) {
  let index = -1;
  const moveTo = wanted => {
    index = Math.max(0, Math.min(wanted, readings.length - 1));
    rows.style.setProperty('--cursor', `${100 * readings[index][SECONDS] / length}%`);
    rows.style.setProperty('--cursor-shown', 0.5);
    readout.textContent = describeReading(readings[index]);
  };
  fill(rows, {
    tabindex: 0, role: 'group', 'aria-label': 'Level, speed and noise. The arrow keys move through time.',
    onpointermove: event => {
      const box = rows.querySelector('.track').getBoundingClientRect();
      const seconds = (event.clientX - box.left) / box.width * length;
      moveTo(readings.findLastIndex(reading => reading[SECONDS] <= seconds));
    },
    onkeydown: event => {
      const step = {ArrowLeft: -1, ArrowRight: 1}[event.key];
      if (!step) return;
      event.stopPropagation();
      moveTo(index + step * Math.ceil(readings.length / 300));
    },
  }, []);
}

function timeline(take, index) {
  const length = takeLength(take);
  const readout = html('span', {class: 'small grows readout', 'aria-live': 'polite'});
  const charts = html('div', {class: 'charts'}, chartsOf(take.readings).map(chart => chartRow(chart, take, length)));
  if (take.readings.length) addCursor(charts, readout, take.readings, length);
  const key = (tone, text) => html('span', {class: 'small quiet'}, html('span', {class: `swatch ${tone}`}), text);
  const title = tape.takes.length > 1 ? `Take ${index + 1}: ${take.name}` : 'The recording';
  return html('section', {class: 'card timeline'},
    html('div', {class: 'bar'}, html('h2', {style: 'margin:0'}, title), readout,
      key('other', 'other sound'), key('pulses', 'unread pulses'),
      html('span', {class: 'small quiet'}, '▲ fault or repair')),
    fileRow(take, index, length), charts, axisRow(length));
}
