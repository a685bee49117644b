// WAV files made in the page: of what only the browser can open, and of what it records.

/**
 * @param {Float32Array[]} channels
 * @returns {Int16Array<ArrayBuffer>}
 */
function interleave(channels) {
  const samples = new Int16Array(channels.length * channels[0].length);
  channels.forEach((channel, at) => channel.forEach((value, i) => {
    samples[i * channels.length + at] = Math.max(-32768, Math.min(32767, Math.round(value * 32768)));
  }));
  return samples;
}

/**
 * @param {string} name
 * @param {BlobPart[]} parts of 16-bit samples
 * @param {number} channels
 * @param {number} rate
 */
function wavOf(name, parts, channels, rate) {
  const data = new Blob(parts), size = Math.min(data.size, 0xFFFFFFD0);
  return new File(['RIFF', littleEndian([4, size + 36]), 'WAVEfmt ',
    littleEndian([4, 16], [2, 1], [2, channels], [4, rate], [4, 2 * channels * rate], [2, 2 * channels], [2, 16]),
    'data', littleEndian([4, size]), data], name);
}

/** MP3, AAC, M4A, MP4 and WebM. @param {File} file */
async function needsBrowser(file) {
  const head = String.fromCharCode(...new Uint8Array(await file.slice(0, 8).arrayBuffer()));
  return head.startsWith('ID3') || head.startsWith('\x1AE\xDF\xA3') || head.endsWith('ftyp') ||
    /\.(mp3|aac|m4a|wma)$/i.test(file.name);
}

/** The file as httape can read it. @param {File} file */
async function readable(file) {
  if (!await needsBrowser(file)) return file;
  const sound = await new OfflineAudioContext(1, 1, 44100).decodeAudioData(await file.arrayBuffer()).catch(() => {
    throw new Error(`${file.name}: ${say('cannotOpen')}`);
  });
  const channels = Array.from({length: sound.numberOfChannels}, (_, i) => sound.getChannelData(i));
  return wavOf(file.name, [interleave(channels)], channels.length, sound.sampleRate);
}

/**
 * Inputs share a folder, so each needs a name of its own.
 * @param {File[]} files
 */
async function prepareInputs(files) {
  /** @type {File[]} */
  const inputs = [];
  for (const file of files) {
    const own = await readable(file);
    let name = own.name;
    for (let n = 2; inputs.some(other => other.name === name); n++) name = own.name.replace(/(\.[^.]*)?$/, `-${n}$1`);
    inputs.push(new File([own], name));
  }
  return inputs;
}
