// Each file's card: its listing or bytes with the marks, and what was found.

const STATUS_MEANINGS = {
  verified: 'Its checksums and structure hold, and the signal agrees.',
  clean: 'It has no checksum, but its structure and the signal leave no real doubt.',
  repaired: 'Bytes were changed or merged, and no real doubt is left.',
  mended: 'Bytes were set by hand. Nothing is left open, and nothing speaks against them.',
  doubtful: 'It may be right, but that cannot be vouched for.',
  damaged: 'Part of it is wrong or missing. All that could be read was saved.',
};
const KIND_TITLES = {system: 'machine code', basic: 'BASIC', edtasm: 'EDTASM source', unknown: 'unknown contents'};
const ROW_BYTES = 16;
const GUESSES_SHOWN = 30;

// Few fonts have the block graphics, so each is painted over its character.
function graphic(character) {
  const code = character.codePointAt(0);
  const index = code - 0x1FB00 + 1;
  const cells = {0x258C: 21, 0x2590: 42, 0x2588: 63}[code] ?? index + (index >= 21) + (index >= 41);
  const lit = [0, 1, 2, 3, 4, 5].filter(cell => cells >> cell & 1);
  const images = lit.map(() => 'linear-gradient(currentColor,currentColor)');
  const places = lit.map(cell => `${cell % 2 * 100}% ${(cell >> 1) * 50}%`);
  return html('span', {class: 'graphic', style: `background-image:${images};background-position:${places}`}, character);
}

const withGraphics = text =>
  text.split(/([\u{1FB00}-\u{1FB3B}\u258C\u2590\u2588])/u).map((part, i) => i % 2 ? graphic(part) : part);

function mark(file, offset, text) {
  const state = file.stateAt(offset);
  return html('span', {class: `mark ${state}`, role: 'button', tabindex: -1, 'data-offset': offset,
                       'aria-label': `byte ${offset}, ${state}`}, withGraphics(text));
}

function listingView(file) {
  return file.listing.map(piece => Array.isArray(piece) ? mark(file, piece[1], piece[0]) : withGraphics(piece));
}

function bytesView(file) {
  const inFault = new Uint8Array(file.bytes.length);
  for (const fault of file.faults) inFault.fill(1, fault.offset, fault.offset + fault.size);
  const byteView = offset => {
    const state = file.stateAt(offset);
    const digits = state === 'missing' ? '??' : hex(file.bytes[offset]);
    if (state !== 'read' || file.clips.has(offset)) return mark(file, offset, digits);
    return inFault[offset] ? html('span', {class: 'in-fault'}, digits) : digits;
  };
  const rowsOf = (from, to) => Array.from({length: Math.ceil((to - from) / ROW_BYTES)}, (_, i) => {
    const start = from + i * ROW_BYTES;
    const bytes = [...file.bytes.subarray(start, Math.min(start + ROW_BYTES, to))];
    const letters = bytes.map(byte => byte >= 32 && byte < 127 ? String.fromCharCode(byte) : '·').join('');
    return html('div', {}, html('span', {class: 'quiet'}, String(start).padStart(5), '  '),
      bytes.map((_, k) => [byteView(start + k), ' ']),
      html('span', {class: 'quiet'}, '   '.repeat(ROW_BYTES - bytes.length), ' ', letters));
  });
  return [...rowsOf(0, file.size),
    file.bytes.length > file.size && html('div', {class: 'quiet'}, '\nAfter the end of the file:'),
    ...rowsOf(file.size, file.bytes.length)];
}

// Of all the marks in a view, only one is a stop for the Tab key; the arrow keys go on from there.
function makeTabStop(pane, node) {
  pane.querySelector('.mark[tabindex="0"]')?.setAttribute('tabindex', -1);
  node?.setAttribute('tabindex', 0);
}

function setView(file, view) {
  const {pane, switches} = file.parts;
  file.view = view;
  pane.replaceChildren();
  fill(pane, {}, view(file)).normalize();
  makeTabStop(pane, pane.querySelector('.mark'));
  for (const [control, its] of switches) control.setAttribute('aria-pressed', its === view);
}

function findingList(file, title, findings, count, describe) {
  if (!count) return [];
  const items = findings.map(finding => html('li', {},
    button('link', () => showByte(file, finding.offset),
      joined(finding.seconds >= 0 && clock(finding.seconds), `byte ${finding.offset}`)),
    ' ', describe(finding)));
  return [html('h3', {}, counted(count, title)), html('ul', {}, items,
    count > items.length && html('li', {class: 'quiet'}, `httape info lists the other ${count - items.length}.`))];
}

function describeDoubt(doubt) {
  if (doubt === undefined || doubt >= 1) return '';
  if (doubt < 1e-6) return ' The chance of a wrong byte is under one in a million.';
  return ` The chance of a wrong byte is about ${doubt > 0.1 ? `${Math.round(100 * doubt)} %`
    : `1\xA0in\xA0${Number((1 / doubt).toPrecision(1)).toLocaleString('en')}`}.`;
}

function findings(file) {
  return html('div', {class: 'findings'},
    html('p', {}, STATUS_MEANINGS[file.status], describeDoubt(file.doubt)),
    html('p', {class: 'quiet'}, `CRC-32 ${file.crc}`, file.weakest !== undefined &&
      [' · ', button('link weakest', () => showByte(file, file.weakest), 'the weakest byte')]),
    file.screen && html('img', {class: 'screen', alt: 'Its screen', src: `data:image/png;base64,${file.screen}`}),
    file.regions?.length > 1 && html('ul', {}, file.regions.map(({kind, size, address}) =>
      html('li', {}, `${counted(size, 'byte')} of ${KIND_TITLES[kind] ?? kind}`, kind === 'system' && ` at ${hex(address, 4)}h`))),
    findingList(file, 'likely reading', file.guesses.slice(0, GUESSES_SHOWN), file.guessCount, ({where, readings}) =>
      `${where}: ${readings.map(({text, chance}) => `${text} ${Math.min(Math.max(Math.round(100 * chance), 1), 99)}\xA0%`).join(', ')}`),
    file.advice.length > 0 && html('h3', {}, 'What would help'),
    file.advice.map(advice => note(file.status, withOptions(advice))),
    findingList(file, 'fault', file.faults, file.faultCount, fault => fault.text),
    findingList(file, 'changed byte', file.changes, file.changeCount, change =>
      `${change.before < 0 ? '??' : hex(change.before)} → ${hex(file.bytes[change.offset] ?? 0)}, ${change.text}`));
}

// A long side has many files, so each card is filled when it is first opened.
function openFile(file) {
  file.card.open = true;
  if (file.parts) return;
  const activate = event => {
    const node = event.target.closest('.mark');
    if (!node || (event.key && event.key !== 'Enter' && event.key !== ' ')) return;
    event.preventDefault();
    showByte(file, Number(node.dataset.offset));
  };
  const pane = html('pre', {tabindex: 0, onclick: activate, onkeydown: activate});
  const views = [...file.listing ? [['Listing', listingView]] : [], ['Bytes', bytesView]];
  const switches = views.map(([title, view]) => [button('control', () => setView(file, view), title), view]);
  const used = new Set(Array.from(file.bytes, (_, offset) => file.stateAt(offset)));
  const key = BYTE_STATES.slice(1).filter(state => used.has(state))
    .map(state => html('span', {class: `small mark ${state}`}, state));
  file.parts = {pane, switches};
  file.card.append(html('div', {class: 'body'},
    html('div', {}, html('div', {class: 'bar'}, html('div', {class: 'bar switches'}, switches.map(s => s[0])), key), pane,
      file.listingLeftOut && note('', 'To keep the page small, the listing is left to httape list.')),
    findings(file)));
  setView(file, views[0][1]);
}

function showFile(file) {
  openFile(file);
  file.card.scrollIntoView();
  file.card.firstChild.focus();
}

// A link, a checksum or a header has no place in the listing, so the bytes are shown for those.
function showByte(file, wanted) {
  const offset = Math.min(wanted, file.bytes.length - 1);
  if (offset < 0) return showFile(file);
  openFile(file);
  const {pane} = file.parts;
  const find = () => pane.querySelector(`[data-offset="${offset}"]`);
  if (!find() && file.view !== bytesView) setView(file, bytesView);
  document.querySelector('[aria-current]')?.removeAttribute('aria-current');
  inspect(file, offset);
  const node = find();
  if (!node) return;
  makeTabStop(pane, node);
  node.setAttribute('aria-current', true);
  if (!byId('inspector').contains(document.activeElement)) node.focus({preventScroll: true});
  node.scrollIntoView({block: 'nearest', inline: 'nearest'});
}

function fileCard(file) {
  const facts = joined(KIND_TITLES[file.kind] ?? file.kind, file.machine, counted(file.size, 'byte'),
    file.from !== undefined && `${clock(file.from)} to ${clock(file.to)}`);
  file.card = html('details', {class: 'card file', ontoggle: () => file.card.open && openFile(file)},
    html('summary', {class: 'bar'}, html('h2', {}, file.title), html('span', {class: 'quiet grows'}, facts), chip(file.status)));
  return file.card;
}
