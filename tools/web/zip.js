// A zip archive whose files are stored as they are.

const CRC_TABLE = Uint32Array.from({length: 256}, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = crc >>> 1 ^ (crc & 1 ? 0xEDB88320 : 0);
  return crc;
});

/** @param {Uint8Array} bytes */
const crc32 = bytes => ~bytes.reduce((crc, byte) => crc >>> 8 ^ CRC_TABLE[(crc ^ byte) & 255], -1);

/** Numbers with their low byte first. @param {...[size: number, value: number]} fields */
const littleEndian = (...fields) =>
  Uint8Array.from(fields.flatMap(([size, value]) => Array.from({length: size}, (_, i) => value >>> 8 * i)));

/** @param {Folder} files */
function zipOf(files) {
  const now = new Date();
  const time = now.getHours() << 11 | now.getMinutes() << 5;
  const date = now.getFullYear() - 1980 << 9 | now.getMonth() + 1 << 5 | now.getDate();
  const UTF8_NAMES = 0x800;
  /** @type {BlobPart[]} */
  const body = [], directory = [];
  let offset = 0;
  for (const [path, bytes] of Object.entries(files)) {
    const name = new TextEncoder().encode(path);
    const facts = littleEndian([2, 10], [2, UTF8_NAMES], [2, 0], [2, time], [2, date], [4, crc32(bytes)],
      [4, bytes.length], [4, bytes.length], [2, name.length], [2, 0]);
    body.push('PK\x03\x04', facts, name, bytes);
    directory.push('PK\x01\x02', littleEndian([2, 0x31E]), facts, // made on Unix, for the rights
      littleEndian([2, 0], [2, 0], [2, 0], [4, 0o100644 << 16], [4, offset]), name);
    offset += 4 + facts.length + name.length + bytes.length;
  }
  const index = new Blob(directory), count = Object.keys(files).length;
  return new Blob([...body, index, 'PK\x05\x06',
    littleEndian([4, 0], [2, count], [2, count], [4, index.size], [4, offset], [2, 0])]);
}
