// The page's side of a worker.

/** @param {string} text */
const fromBase64 = text => Uint8Array.from(atob(text), letter => letter.charCodeAt(0));

/**
 * What the build has packed into the page.
 * @param {string} id
 */
function unpack(id) {
  const bytes = new Blob([fromBase64(byId(id).textContent ?? '')]);
  return new Response(bytes.stream().pipeThrough(new DecompressionStream('gzip'))).blob();
}

class Cancelled extends Error {}

/** Does one task at a time, in the order asked. */
class Engine {
  constructor() {
    /** @type {Worker | null} */
    this.worker = null;
    /** @type {Promise<unknown>} */
    this.queue = Promise.resolve();
    /** @type {(reason: Error) => void} */
    this.abandon = () => {};
    /** @type {(fraction: number) => void} */
    this.onProgress = () => {};
    /** @type {(file: TapeFile) => void} */
    this.onFile = () => {};
    this.memory = 0; // bytes that its C has had at most
  }

  /**
   * @param {Task} task
   * @returns {Promise<any>}
   */
  send(task) {
    return new Promise((resolve, reject) => {
      if (!this.worker) return reject(new Cancelled());
      this.abandon = reject;
      this.worker.onerror = event => this.cancel(new Error(event.message));
      this.worker.onmessage = ({data}) => {
        if ('fraction' in data) return this.onProgress(data.fraction);
        if ('file' in data) return this.onFile(data.file);
        if ('error' in data) return this.cancel(new Error(data.error));
        this.memory = data.memory;
        resolve(data.result);
      };
      this.worker.postMessage(task);
    });
  }

  async start() {
    this.worker = new Worker(URL.createObjectURL(new Blob([await unpack('worker')], {type: 'text/javascript'})));
    await this.send({name: 'start', wasm: await (await unpack('wasm')).arrayBuffer()});
  }

  /**
   * @param {Task} task
   * @returns {Promise<any>}
   */
  ask(task) {
    const answer = this.queue.then(async () => {
      if (!this.worker) await this.start();
      return this.send(task);
    });
    this.queue = answer.catch(() => {});
    return answer;
  }

  /**
   * @param {string[]} words
   * @param {File[]} [inputs]
   * @param {Folder} [files]
   * @returns {Promise<Outcome>}
   */
  run(words, inputs, files) {
    return this.ask({name: 'run', words, inputs, files});
  }

  /** A worker holds nothing between tasks, so it can simply be replaced. */
  cancel(reason = new Cancelled()) {
    this.worker?.terminate();
    this.worker = null;
    this.abandon(reason);
  }
}
