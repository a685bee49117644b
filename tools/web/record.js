// Recording from the line input. The samples are kept untouched, and listened to as they come.

const PART_FRAMES = 8192;
const LISTEN_EVERY_MS = 2000, ENDED_AFTER_S = 2, LONGEST_FILE_S = 900;

// On the audio thread, so that a busy page loses no sample.
const COLLECTOR = `registerProcessor('collector', class extends AudioWorkletProcessor {
  constructor() { super(); this.filled = 0; this.parts = [0, 1].map(() => new Float32Array(${PART_FRAMES})); }
  process([input]) {
    if (!input.length) return true;
    this.parts.forEach((part, i) => part.set(input[i] ?? input[0], this.filled));
    this.filled = (this.filled + input[0].length) % ${PART_FRAMES};
    if (!this.filled) this.port.postMessage(this.parts);
    return true;
  }
});`;

const listener = new Engine();
const recording = {
  /** @type {Blob[]} */ parts: [],
  rate: 44100,
  name: '',
  unheard: 0, // the first part after the last file that has ended
  /** @type {(() => void) | null} */ stop: null,
};

const recordedWav = (from = 0) => wavOf(recording.name, recording.parts.slice(from), 2, recording.rate);
const partSeconds = () => PART_FRAMES / recording.rate;

/** @param {Float32Array[]} channels */
function takePart(channels) {
  const peak = Math.max(...channels.map(channel => channel.reduce((most, value) => Math.max(most, Math.abs(value)), 0)));
  recording.parts.push(new Blob([interleave(channels)]));
  unsaved.add('recording');
  byId('save-recording').hidden = false;
  /** @type {HTMLMeterElement} */ (byId('level')).value = peak;
  byId('recorded').textContent = clock(recording.parts.length * partSeconds());
  if (peak > 0.98) byId('clipping').hidden = false;
}

/** Decodes what has come since the last file ended. The rescue afterwards hears it all again. */
async function listenOnce() {
  const from = recording.unheard, parts = recording.parts, count = parts.length - from;
  const input = recordedWav(from);
  const {output} = await listener.run(['info', '--json', input.name], [input]);
  if (parts !== recording.parts) return;
  /** @type {TapeFile[]} */
  const files = output ? JSON.parse(output).files : [];
  for (const file of files.filter(({to = 0}) => to < count * partSeconds() - ENDED_AFTER_S)) {
    recording.unheard = from + Math.ceil((file.to ?? 0) / partSeconds());
    byId('heard').append(fileRow({...file, causes: [], from: from * partSeconds() + (file.from ?? 0)}));
  }
  recording.unheard = Math.max(recording.unheard, from + count - Math.ceil(LONGEST_FILE_S / partSeconds()));
}

async function keepListening() {
  for (const {parts} = recording; recording.stop && parts === recording.parts;) {
    await new Promise(resolve => setTimeout(resolve, LISTEN_EVERY_MS));
    if (recording.stop !== null && parts.length > recording.unheard) await listenOnce();
  }
}

async function listInputs() {
  const inputs = (await navigator.mediaDevices?.enumerateDevices() ?? []).filter(({kind, label}) => kind === 'audioinput' && label);
  const chosen = inputById('device').value;
  refill(byId('device'), inputs.map(({deviceId, label}) => new Option(label, deviceId, false, deviceId === chosen)));
  byId('device').hidden = inputs.length < 2;
}

function openInput() {
  if (!navigator.mediaDevices) throw new Error(say('noInput'));
  const deviceId = inputById('device').value;
  return navigator.mediaDevices.getUserMedia({audio: {deviceId: deviceId ? {exact: deviceId} : undefined,
    channelCount: 2, echoCancellation: false, noiseSuppression: false, autoGainControl: false}})
    .catch(error => { throw new Error(`${say('noInput')} (${error.name})`); });
}

/** @param {boolean} isOn */
function showRecording(isOn) {
  byId('start').hidden = inputById('device').disabled = isOn;
  byId('stop').hidden = !isOn;
  byId(isOn ? 'stop' : 'start').focus();
}

async function startRecording() {
  if (unsaved.has('recording') && !confirm(say('loseRecording'))) return;
  const stream = await openInput(), [track] = stream.getAudioTracks();
  const context = new AudioContext({sampleRate: track.getSettings().sampleRate});
  await context.audioWorklet.addModule(`data:text/javascript,${encodeURIComponent(COLLECTOR)}`);
  const collector = new AudioWorkletNode(context, 'collector', {numberOfOutputs: 0});
  collector.port.onmessage = ({data}) => takePart(data);
  context.createMediaStreamSource(stream).connect(collector);
  const awake = navigator.wakeLock?.request('screen').catch(() => null);
  const stop = () => {
    track.stop();
    context.close();
    awake?.then(lock => lock?.release());
  };
  track.onended = () => attempt(stopRecording); // the cable was pulled
  Object.assign(recording, {parts: [], rate: context.sampleRate, unheard: 0, stop,
    name: `tape-${new Date().toISOString().slice(0, 19).replace(/\D/g, '')}.wav`});
  refill(byId('heard'));
  byId('clipping').hidden = true;
  showRecording(true);
  await listInputs();
  await keepListening();
}

async function stopRecording() {
  recording.stop?.();
  recording.stop = null;
  showRecording(false);
  byId('save-rescued').hidden = !recording.parts.length;
  if (recording.parts.length) await rescue([recordedWav()], false);
}

function setUpRecording() {
  byId('start').onclick = () => attempt(startRecording);
  byId('stop').onclick = () => attempt(stopRecording);
  byId('clipping').onclick = () => { byId('clipping').hidden = true; };
  byId('save-recording').onclick = byId('save-rescued').onclick = () => {
    download(recording.name, recordedWav());
    unsaved.delete('recording');
  };
  attempt(listInputs);
}
