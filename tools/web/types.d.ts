// What the scripts share, and what emscripten and httape's JSON give them.

interface Reading { value: number; chance: number; text: string }
interface Guess { offset: number; where: string; line?: number; column?: number; readings: Reading[] }
interface Fault { offset: number; size: number; cause: string }
interface TapeFile {
  number: number; name: string; kind: string; machine: string; status: string; size: number; crc32: string;
  from?: number; to?: number; faults: Fault[]; guesses: Guess[]; advice: string[];
  causes: {code: string, seconds: number[]}[];
}
interface TapeJson {
  sound: boolean; files: TapeFile[]; sources: {name: string}[];
  stretches: {from: number, to: number, pulses: boolean, computer?: string}[];
}
/** The report's data, as far as the page uses it. */
interface ReportData {
  files: {bytes: string, states: string, listing?: (string | [string, number])[]}[];
  clips: {file: number, offset: number, seconds: number, take: number, channel: number, bits: number[][]}[];
}
type Folder = Record<string, Uint8Array<ArrayBuffer>>;
/** What a command left: its exit status, its output and messages, and all files under /out. */
interface Outcome { status: number; output: string; messages: string; files: Folder }
interface Sound { samples: Float32Array<ArrayBuffer>; rate: number }
type Task =
  {name: 'start', wasm: ArrayBuffer} |
  {name: 'run', words: string[], inputs?: File[], files?: Folder} |
  {name: 'fix', folder: string, index: number, pairs: number[], files: Folder} |
  {name: 'listen', input: File, from: number, seconds: number, channel: number};

declare function createHttape(settings: object): Promise<any>;
declare function mergeInto(library: object, more: object): void;
declare function UTF8ToString(pointer: number): string;
declare const LibraryManager: {library: object};
declare const Module: any;
declare class FileReaderSync { readAsArrayBuffer(blob: Blob): ArrayBuffer }
