// Mending: from one doubtful place to the next. httape judges each step, and rewrites the folder.

const TEXT_PATH = /\.(bas|txt|asm|dump)$/;
const NOTE_LINE = /^# httape (doubtful|damaged)/;
const [DOUBTFUL, MISSING] = [2, 3];
const MOST_UNDONE = 100;

const mending = {
  folder: '', number: 0, place: 0,
  /** @type {Uint8Array<ArrayBuffer>[]} */ history: [], // of tape.signal, which holds all edits
};

/** The file being mended, as its folder now has it. */
function mendedFile() {
  const {folder, number} = mending;
  const tape = tapeIn(folder);
  const page = textOf(rescued.files[`${folder}/report.html`]);
  /** @type {ReportData} */
  const report = JSON.parse(page.split('<script id="data" type="application/json">')[1].split('<' + '/script>')[0]);
  const own = report.files[number - 1], packedStates = fromBase64(own.states), bytes = fromBase64(own.bytes);
  const path = pathsOf(folder, number).find(name => TEXT_PATH.test(name)) ?? '';
  return {tape, file: tape.files[number - 1], bytes, path, text: textOf(rescued.files[path]), listing: own.listing ?? [],
    states: bytes.map((_, at) => packedStates[at >> 2] >> at % 4 * 2 & 3),
    clips: report.clips.filter(clip => clip.file === number - 1)};
}

/** @typedef {ReturnType<typeof mendedFile>} Mended */

/** The offsets to look at: holes first, then the least sure guesses, then the rest. @param {Mended} m */
function placesOf({file, states}) {
  const all = [...states.keys()];
  return [...new Set([...all.filter(at => states[at] === MISSING && states[at - 1] !== MISSING),
    ...file.guesses.map(guess => guess.offset).filter(at => states[at] >= DOUBTFUL),
    ...all.filter(at => states[at] === DOUBTFUL)])];
}

/** @param {Promise<Outcome>} step */
async function takeStep(step, undoable = true) {
  const before = rescued.files[`${mending.folder}/tape.signal`];
  const outcome = await step;
  if (outcome.status === 2) throw new Error(outcome.messages.split('\n')[0].replace(/^httape: [^:]*: /, ''));
  if (undoable) mending.history = [...mending.history.slice(1 - MOST_UNDONE), before];
  rescued.files = outcome.files;
  rescued.messages = '';
  unsaved.add('corrections');
  showRescued();
  await showMending();
}

/** @param {number[]} pairs each an offset and a value */
const fixBytes = (pairs, files = rescued.files) =>
  engine.ask({name: 'fix', folder: mending.folder, index: mending.number - 1, pairs, files});

/** @type {(m: Mended, text: string) => Promise<void>} */
const saveText = ({path}, text) => takeStep(engine.run(['mend', `/out/${mending.folder}`], [],
  {...rescued.files, [path]: new TextEncoder().encode(text)}));

function undo() {
  const signal = mending.history.pop();
  return signal && takeStep(fixBytes([], {...rescued.files, [`${mending.folder}/tape.signal`]: signal}), false);
}

/**
 * The line of the listing that shows a byte, in three parts.
 * @param {Mended} m
 * @param {number} offset
 */
function lineAt({listing}, offset) {
  const index = listing.findLastIndex(piece => Array.isArray(piece) && piece[1] <= offset && piece[1] > offset - 6);
  const texts = listing.map(piece => Array.isArray(piece) ? piece[0] : piece);
  if (index < 0 || texts[index] === '\n') return null;
  return [texts.slice(0, index).join('').replace(/^[^]*\n/, ''), texts[index], texts.slice(index + 1).join('').replace(/\n[^]*/, '')];
}

/** @type {(label: string, value: string, take: (typed: string) => unknown) => HTMLElement} */
function typingForm(label, value, take) {
  const field = make('input', {id: 'typed', value, spellcheck: false, autocomplete: 'off', className: 'grows'});
  field.oninput = () => field.setCustomValidity('');
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    attempt(() => take(field.value)).then(() => { // said where it was typed, too
      field.setCustomValidity(byId('failure').hidden ? '' : byId('failure').innerText);
      if (field.isConnected) field.reportValidity();
    });
  };
  return make('form', {className: 'row', onsubmit}, make('label', {htmlFor: 'typed'}, label), field, make('button', {}, say('set')));
}

/** @type {(m: Mended, line: string) => Child} */
function lineForm(m, line) {
  const rows = m.text.split('\n'), at = rows.indexOf(line);
  return at >= 0 && typingForm(say('typeLine'), line, typed => {
    const first = NOTE_LINE.test(rows[at - 1] ?? '') && rows[at - 1].includes(': check') ? at - 1 : at;
    return saveText(m, [...rows.slice(0, first), typed, ...rows.slice(at + 1)].join('\n'));
  });
}

/** @param {number} offset */
const bytesForm = offset => typingForm(say('typeBytes'), '', typed => {
  if (!/^\s*([0-9a-f]{2}\s*)+$/i.test(typed)) throw new Error(say('notHex'));
  return takeStep(fixBytes((typed.match(/\w\w/g) ?? []).flatMap((digits, i) => [offset + i, parseInt(digits, 16)])));
});

/** @type {(m: Mended, offset: number) => Child[]} */
function placeView(m, offset) {
  const guess = m.file.guesses.find(other => other.offset === offset), line = lineAt(m, offset);
  const isText = !m.path.endsWith('.dump');
  let missing = 0;
  while (m.states[offset + missing] === MISSING) missing++;
  const readings = guess?.readings.map(({value, text, chance}) =>
    makeButton(`${text} · ${Math.max(1, Math.min(99, Math.round(100 * chance)))} %`, () => takeStep(fixBytes([offset, value])), 'reading'));
  return [
    make('p', {}, make('b', {}, missing ? `${say('missingHere')} ${missing}` : say('doubtHere')), ` · ${say('byte')} ${offset}`),
    make('pre', {}, line ? [line[0], make('mark', {}, line[1]), line[2]] : make('mark', {}, missing ? '??' : hex(m.bytes[offset]))),
    make('div', {className: 'row'}, readings ?? (!missing && makeButton(say('isRight'), () => takeStep(fixBytes([offset, m.bytes[offset]])), 'reading'))),
    isText && line && lineForm(m, line.join('')) || bytesForm(offset),
  ];
}

/** What httape now holds against the file. @param {Mended} m */
function verdictView({file}) {
  const faults = file.faults.filter(fault => !fault.cause.includes(' uncertain ('));
  const failing = faults.some(fault => /checksum is wrong|missing/.test(fault.cause));
  return [make('p', {className: 'row'}, makeChip(file.status), say(`${file.status}Means`),
    file.kind === 'system' && make('b', {id: 'checksum'}, say(failing ? 'sumFails' : 'sumHolds'))),
  make('ul', {}, faults.slice(0, 6).map(fault => make('li', {}, sayFault(fault.cause))))];
}

/** @type {(m: Mended, places: number[]) => HTMLElement} */
function controlsView(m, places) {
  const step = (/** @type {number} */ by) => () => {
    mending.place = (mending.place + by + places.length) % places.length;
    return showMending(by < 0 ? '.previous' : '.next');
  };
  const doubtful = places.filter(at => m.states[at] === DOUBTFUL);
  return make('div', {className: 'row'},
    places.length > 0 && [makeButton(`← ${say('previous')}`, step(-1), 'previous'), `${mending.place + 1} / ${places.length}`,
      makeButton(`${say('next')} →`, step(1), 'next')],
    make('span', {className: 'grows'}),
    doubtful.length > 1 && makeButton(say('acceptAll'),
      () => confirm(say('acceptAllSure')) && takeStep(fixBytes(doubtful.flatMap(at => [at, m.bytes[at]]))), 'accept'),
    mending.history.length > 0 && makeButton(say('undo'), undo, 'undo'), makeButton(say('close'), closeMending, 'close'));
}

async function showMending(focus = '.reading, #typed, .close') {
  if (!mending.number) return;
  const m = mendedFile(), places = placesOf(m);
  mending.place = Math.min(mending.place, Math.max(places.length - 1, 0));
  const offset = places[mending.place];
  const [clip] = m.clips.filter(near => Math.abs(near.offset - offset) < 4).sort((a, b) => Math.abs(a.offset - offset) - Math.abs(b.offset - offset));
  const input = clip && rescued.inputs.find(file => file.name === m.tape.sources[clip.take]?.name);
  const wave = input && await waveFigure(input, clip);
  const whole = make('textarea', {value: m.text, rows: 16, spellcheck: false, wrap: 'off', ariaLabel: say('wholeText')});
  refill(byId('mending'), make('h2', {}, `${say('mend')}: ${fileTitle(m.file)}`), verdictView(m), controlsView(m, places),
    places.length > 0 && placeView(m, offset), wave?.figure,
    make('details', {open: !places.length && m.file.status !== 'mended'}, make('summary', {}, say('wholeText')), whole,
      makeButton(say('check'), () => saveText(m, whole.value))));
  byId('mending').hidden = false;
  wave?.draw();
  const wanted = focus.split(', ').map(selector => byId('mending').querySelector(selector)).find(Boolean);
  if (wanted instanceof HTMLElement) wanted.focus();
}

/** @type {(folder: string, number: number) => Promise<void>} */
function openMending(folder, number) {
  Object.assign(mending, {folder, number, place: 0, history: folder === mending.folder ? mending.history : []});
  return showMending();
}

function closeMending() {
  Object.assign(mending, {folder: '', number: 0});
  byId('mending').hidden = true;
  byId('tapes').focus();
}
