// The panel that shows the signal at one byte.

const WAVE = {width: 1100, top: 18, height: 120, bottom: 186};
const CYCLE_MACHINES = /1500|primo/; // one cycle to a bit, with no data position in it

let inspected = null; // {file, offset}

function bitTone(confidence) {
  if (confidence >= 0.999) return 'clean';
  return confidence >= 0.75 ? 'doubtful' : 'damaged';
}

// The wave keeps the scale of the sound around it, so that a dropout looks like one.
function waveGain(clip) {
  const near = tape.takes[clip.take].readings.filter(r => Math.abs(r[SECONDS] - clip.seconds) < 1);
  const level = 10 ** (Math.max(...near.map(r => r[LEVEL])) / 20);
  return Math.min(1, clip.peak / (0.6 * level));
}

function bitFigure(file, clip, index, x) {
  const [ms, value, confidence] = clip.bits[index];
  const cellMs = (clip.bits[7][0] - clip.bits[0][0]) / 7 || 2;
  const from = x(clip.bits[7][0] > 0 ? ms : index * cellMs);
  const to = index < 7 && clip.bits[7][0] > 0 ? x(clip.bits[index + 1][0]) : from + x(cellMs) - x(0);
  const middle = (from + to) / 2;
  const line = (name, at) => svg('line', {class: name, x1: at, x2: at, y1: WAVE.top, y2: WAVE.top + WAVE.height});
  const final = file.bytes[clip.offset] >> 7 - index & 1;
  const heard = confidence < 0.55 ? '?' : value;
  const changed = file.stateAt(clip.offset) === 'repaired' && final !== heard;
  const pulsed = !CYCLE_MACHINES.test(file.machine);
  return svg('g', {class: `bit ${bitTone(confidence)}`},
    svg('rect', {class: 'cell', x: from, width: Math.max(to - from, 0), y: WAVE.top, height: WAVE.bottom - WAVE.top}),
    line('clock', from), pulsed && line('data', middle),
    index === 0 && svg('text', {class: 'read', x: from, y: 12}, pulsed ? 'clock' : 'start'),
    index === 0 && pulsed && svg('text', {class: 'read', x: middle, y: 12}, 'data'),
    svg('text', {class: 'value', x: middle, y: WAVE.bottom - 24}, changed ? `${heard} → ${final}` : heard),
    svg('text', {x: middle, y: WAVE.bottom - 7}, confidence > 0.999 ? '> 99.9 %' : `${(100 * confidence).toFixed(1)} %`));
}

function waveFigure(file, clip) {
  const points = [...fromBase64(clip.wave ?? '')];
  const cellMs = clip.bits[7][0] / 7 || 2;
  const [start, length] = clip.wave ? [clip.start, clip.step * (points.length - 1)] : [-1.5 * cellMs, 11 * cellMs];
  const x = ms => (ms - start) / length * WAVE.width;
  const gain = clip.wave ? waveGain(clip) : 0;
  const line = points.map((point, i) =>
    `${x(start + i * clip.step)},${WAVE.top + WAVE.height / 2 * (1 - gain * (point - 128) / 132)}`);
  const spoken = clip.bits.map(([, value, confidence]) => `${value} at ${Math.floor(100 * confidence)} %`);
  return svg('svg', {viewBox: `0 0 ${WAVE.width} ${WAVE.bottom}`, role: 'img', 'aria-label': `Bits: ${spoken.join(', ')}`},
    clip.bits.map((_, index) => bitFigure(file, clip, index, x)),
    clip.wave && svg('polyline', {class: 'wave', points: line.join(' ')}),
    svg('text', {x: WAVE.width - 40, y: 12}, `${length.toFixed(1)} ms`));
}

function inspectorBody(file, offset) {
  const clip = file.clips.get(offset);
  if (clip?.wave) return [waveFigure(file, clip)];
  if (clip) {
    const why = tape.takes[clip.take]?.rate ? 'this place could not be read again'
      : 'the recording came through a pipe and no copy was kept';
    return [waveFigure(file, clip), note('', `There is no waveform, as ${why}.`)];
  }
  if (file.from === undefined) return [note('', 'This file did not come from a recording.')];
  const [nearest] = [...file.clips.keys()].sort((a, b) => Math.abs(a - offset) - Math.abs(b - offset));
  return [note('', 'To keep the page small, it holds no waveform for this byte. ', nearest !== undefined &&
    button('link', () => showByte(file, nearest), `Byte ${nearest} is the nearest that has one.`))];
}

function inspectorTitle(file, offset) {
  const clip = file.clips.get(offset);
  const state = file.stateAt(offset);
  const change = file.changes.find(c => c.offset === offset);
  const fault = file.faults.findLast(f => offset >= f.offset && offset < f.offset + Math.max(f.size, 1));
  const take = clip && tape.takes[clip.take];
  return [html('b', {}, `File ${file.number}, byte ${offset}`, state !== 'missing' && ` = ${hex(file.bytes[offset])}`),
    ' ', chip(state), ' ',
    html('span', {class: 'quiet'}, joined(clip && clock(clip.seconds, 3),
      clip && tape.takes.length > 1 && `take ${clip.take + 1}`,
      take?.channels > 1 && `channel ${clip.channel + 1}`, (change ?? fault)?.text))];
}

// The marked byte before or after the inspected one, in any file.
function neighbour(step) {
  let {file, offset} = inspected;
  while (file) {
    for (offset += step; offset >= 0 && offset < file.bytes.length; offset += step)
      if (file.stateAt(offset) !== 'read') return {file, offset};
    file = tape.files[file.number - 1 + step];
    offset = step > 0 ? -1 : file?.bytes.length;
  }
  return null;
}

function inspect(file, offset) {
  inspected = {file, offset};
  byId('inspector-title').replaceChildren(...inspectorTitle(file, offset));
  byId('inspector-body').replaceChildren(...inspectorBody(file, offset));
  byId('previous').disabled = !neighbour(-1);
  byId('next').disabled = !neighbour(1);
  byId('inspector').hidden = false;
  document.body.classList.add('inspecting');
}

function closeInspector() {
  inspected = null;
  byId('inspector').hidden = true;
  document.body.classList.remove('inspecting');
  document.querySelector('[aria-current]')?.removeAttribute('aria-current');
}

function stepInspector(step) {
  const target = inspected && neighbour(step);
  if (target) showByte(target.file, target.offset);
}
