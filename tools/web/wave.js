// The recording around one byte, to see and to hear.

const AROUND_S = 0.6;

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Sound} sound
 * @param {number} start the second of `sound` at which the byte begins
 * @param {number[][]} bits each one's milliseconds after that, value and confidence
 */
function drawWave(canvas, {samples, rate}, start, bits) {
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
  const {width, height} = canvas;
  const byteS = (bits[7][0] || 14) / 7 * 8 / 1000;
  const from = start - byteS, length = 3 * byteS;
  const x = (/** @type {number} */ seconds) => (seconds - from) / length * width;
  const peak = samples.reduce((most, value) => Math.max(most, Math.abs(value)), 1e-6);
  pen.fillStyle = '#f0b84d44';
  pen.fillRect(x(start), 0, width / 3, height);
  pen.fillStyle = pen.strokeStyle = getComputedStyle(canvas).color;
  pen.font = '20px monospace';
  bits.forEach(([ms, value, confidence], i) =>
    pen.fillText(confidence < 0.9 ? '?' : String(value), x(start + (bits[7][0] ? ms / 1000 : i * byteS / 8)) + 4, height - 6));
  pen.beginPath();
  for (let i = Math.max(Math.floor(from * rate), 0); i < Math.min((from + length) * rate, samples.length); i++)
    pen.lineTo(x(i / rate), (height - 26) / 2 * (1 - samples[i] / peak));
  pen.stroke();
}

/** @param {Sound} sound */
function play({samples, rate}) {
  const context = new AudioContext();
  const buffer = new AudioBuffer({length: samples.length, sampleRate: Math.max(rate, 8000)});
  buffer.copyToChannel(samples.map(value => value / 4), 0); // a tape is harsh
  const source = new AudioBufferSourceNode(context, {buffer});
  source.onended = () => context.close();
  source.connect(context.destination);
  source.start();
}

/**
 * @param {File} input
 * @param {ReportData['clips'][0]} clip
 */
async function waveFigure(input, clip) {
  const from = Math.max(clip.seconds - AROUND_S, 0);
  /** @type {Sound} */
  const sound = await engine.ask({name: 'listen', input, from, seconds: 2 * AROUND_S, channel: clip.channel});
  const canvas = make('canvas', {width: 1200, height: 170, role: 'img', ariaLabel: say('wave')});
  const figure = make('div', {className: 'wave'}, canvas, makeButton(`▶ ${say('hear')} ${clock(clip.seconds)}`, () => play(sound)));
  return sound.samples.length > 0 ? {figure, draw: () => drawWave(canvas, sound, clip.seconds - from, clip.bits)} : null;
}
