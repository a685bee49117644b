// The worker: runs httape on files in memory. Inputs stay where they are, and are read in pieces.

const READ_AHEAD_BYTES = 1 << 19;
const MOST_SAMPLES = 1 << 18;

/** @type {any} */
let httape = null;
const printed = {output: '', messages: ''};

/** Each read of a file costs as much as a large one, and libsndfile makes many small ones. */
function readAhead() {
  const reader = new FileReaderSync();
  let cache = {blob: new Blob(), at: 0, bytes: new Uint8Array(0)};
  /** @type {(stream: any, into: Uint8Array, offset: number, length: number, at: number) => number} */
  httape.FS.filesystems.WORKERFS.stream_ops.read = (stream, into, offset, length, at) => {
    const blob = stream.node.contents;
    const end = Math.min(at + length, blob.size);
    if (end <= at) return 0;
    if (cache.blob !== blob || at < cache.at || end > cache.at + cache.bytes.length) {
      // After a seek, little may be wanted.
      const ahead = cache.blob === blob && at <= cache.at + cache.bytes.length && at >= cache.at
        ? Math.min(4 * cache.bytes.length, READ_AHEAD_BYTES) : 1 << 16;
      cache = {blob, at, bytes: new Uint8Array(reader.readAsArrayBuffer(blob.slice(at, end + ahead)))};
    }
    into.set(cache.bytes.subarray(at - cache.at, end - cache.at), offset);
    return end - at;
  };
}

/** @param {ArrayBuffer} wasm */
async function startHttape(wasm) {
  let told = 0;
  httape = await createHttape({
    wasmBinary: wasm,
    print: (/** @type {string} */ line) => { printed.output += line + '\n'; },
    printErr: (/** @type {string} */ line) => { printed.messages += line + '\n'; },
    onFile: (/** @type {string} */ json) => postMessage({file: JSON.parse(json).files[0]}),
    onProgress(/** @type {number} */ fraction) {
      if (Date.now() - told < 100) return;
      told = Date.now();
      postMessage({fraction});
    },
  });
  httape.FS.mkdir('/in');
  readAhead();
}

/**
 * Takes all files out of a folder, and removes it.
 * @param {string} path
 * @param {Folder} files
 */
function takeFolder(path, files) {
  const {FS} = httape;
  for (const name of FS.readdir(path)) {
    const inner = `${path}/${name}`;
    if (name === '.' || name === '..') continue;
    if (FS.isDir(FS.stat(inner).mode)) {
      takeFolder(inner, files);
    } else {
      files[inner.slice('/out/'.length)] = FS.readFile(inner);
      FS.unlink(inner);
    }
  }
  FS.rmdir(path);
  return files;
}

/**
 * Runs `work` in the folder of the inputs, with `files` under /out.
 * @param {File[]} inputs
 * @param {Folder} files
 * @param {() => number} work
 * @returns {Outcome}
 */
function inFolders(inputs, files, work) {
  const {FS} = httape;
  printed.output = printed.messages = '';
  FS.mkdir('/out');
  for (const [name, bytes] of Object.entries(files)) {
    FS.mkdirTree(`/out/${name}`.replace(/\/[^/]*$/, ''));
    FS.writeFile(`/out/${name}`, bytes);
  }
  FS.mount(FS.filesystems.WORKERFS, {files: inputs}, '/in');
  FS.chdir('/in');
  const status = work();
  FS.chdir('/');
  FS.unmount('/in');
  return {status, ...printed, files: takeFolder('/out', Object.create(null))};
}

/**
 * Calls into C with a copy of some bytes.
 * @param {Uint8Array} bytes
 * @param {(pointer: number) => number} call
 */
function withCopy(bytes, call) {
  const pointer = httape._malloc(bytes.length + 1);
  httape.HEAPU8.set(bytes, pointer);
  const result = call(pointer);
  httape._free(pointer);
  return result;
}

/** @param {string[]} words */
const packed = words => new TextEncoder().encode(words.map(word => word + '\0').join(''));

/**
 * @param {Extract<Task, {name: 'listen'}>} task
 * @returns {Sound}
 */
function listen({input, from, seconds, channel}) {
  const rate = httape._malloc(8 + 4 * MOST_SAMPLES);
  const {status: count} = inFolders([input], {}, () => withCopy(packed([`./${input.name}`]),
    path => httape._web_listen(path, from, seconds, channel, rate + 8, MOST_SAMPLES, rate)));
  const sound = {samples: httape.HEAPF32.slice(rate / 4 + 2, rate / 4 + 2 + count), rate: httape.HEAPF64[rate / 8]};
  httape._free(rate);
  return sound;
}

/** @param {Task} task */
async function perform(task) {
  switch (task.name) {
    case 'start':
      return startHttape(task.wasm);
    case 'listen':
      return listen(task);
    case 'run':
      return inFolders(task.inputs ?? [], task.files ?? {},
        () => withCopy(packed(task.words), words => httape._web_run(words, task.words.length)));
    case 'fix':
      return inFolders([], task.files, () => withCopy(packed([`/out/${task.folder}`]), folder =>
        withCopy(new Uint8Array(Int32Array.from(task.pairs).buffer),
          pairs => httape._web_fix(folder, task.index, pairs, task.pairs.length / 2))));
  }
}

onmessage = ({data}) => perform(data).then(
  result => postMessage({result, memory: httape.HEAPU8.length}), error => postMessage({error: String(error)}));
