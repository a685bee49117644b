// Rescuing: from the files that were dropped to what was found on them.

const engine = new Engine();
const SOUND_STATUSES = ['verified', 'clean', 'repaired', 'mended'];

/** The last rescue. Each tape has a folder in `files`. */
const rescued = {
  /** @type {File[]} */ inputs: [],
  /** @type {Folder} */ files: {},
  messages: '',
  busy: false,
};

const tapeFolders = () =>
  Object.keys(rescued.files).filter(path => path.endsWith('/tape.json')).map(path => path.slice(0, -'/tape.json'.length));

/** @type {(folder: string) => TapeJson} */
const tapeIn = folder => JSON.parse(textOf(rescued.files[`${folder}/tape.json`]));

/**
 * The paths of one file's image, text and picture.
 * @param {string} folder
 * @param {number} number
 */
const pathsOf = (folder, number) => Object.keys(rescued.files)
  .filter(path => path.startsWith(`${folder}/`) && parseInt(path.slice(folder.length + 1), 10) === number);

/** @param {TapeFile} file */
const fileTitle = file => `${file.name || say('noName')} · ${say(file.kind)}`;

/**
 * @param {TapeFile} file
 * @param {...(Child | Child[])} actions
 */
function fileRow(file, ...actions) {
  const advice = file.causes.map(({code, seconds}) =>
    make('p', {className: 'advice'}, say(code), seconds.length > 0 && ` (${seconds.slice(0, 4).map(clock).join(', ')})`));
  return make('li', {},
    make('div', {className: 'row'}, make('b', {}, fileTitle(file)), makeChip(file.status),
      make('span', {className: 'quiet grows'}, [file.from === undefined ? '' : clock(file.from), file.machine,
        `${file.size} ${say('bytes')}`, `CRC-32 ${file.crc32}`].filter(Boolean).join(' · ')), ...actions),
    make('p', {className: 'quiet'}, say(`${file.status}Means`)), advice);
}

/**
 * @param {string} folder
 * @param {TapeFile} file
 */
function fileActions(folder, file) {
  const paths = pathsOf(folder, file.number);
  const isOpen = !SOUND_STATUSES.includes(file.status) || file.status === 'mended';
  const canMend = isOpen && file.kind !== 'unknown' && paths.some(path => TEXT_PATH.test(path));
  return [canMend && makeButton(say('mend'), () => openMending(folder, file.number), 'mend main'),
    ...paths.map(path => makeButton(`↓ ${path.replace(/.*\./, '.')}`,
      () => download(path.slice(folder.length + 1), rescued.files[path])))];
}

/** @param {string} folder */
function tapeCard(folder) {
  const tape = tapeIn(folder);
  const losses = tape.stretches.filter(stretch => stretch.pulses).map(({from, to, computer}) =>
    make('p', {className: 'advice'}, `${clock(from)}–${clock(to)}: ${computer ? `${say('foreign')} ${computer}` : say('unreadable')}`));
  const report = make('details', {className: 'report'}, make('summary', {}, say('report')));
  const page = rescued.files[`${folder}/report.html`];
  report.ontoggle = () => {
    const frame = make('iframe', {title: say('report')});
    frame.sandbox.add('allow-scripts');
    frame.srcdoc = textOf(page);
    if (!report.querySelector('iframe')) report.append(frame);
  };
  const verdict = tape.sound ? 'allSound' : tape.files.length ? 'notAllSound' : 'nothingFound';
  return make('section', {className: 'card tape'}, make('h2', {}, tape.sources.map(source => source.name).join(' + ')),
    make('p', {className: tape.sound ? 'verdict verified' : 'verdict damaged'}, say(verdict)),
    make('ul', {className: 'files'}, tape.files.map(file => fileRow(file, fileActions(folder, file)))), losses, page && report);
}

function showRescued() {
  const folders = tapeFolders();
  refill(byId('tapes'), folders.map(tapeCard),
    rescued.inputs.length > 0 && !folders.length && make('p', {className: 'card verdict damaged'}, say('nothingFound')),
    rescued.messages && make('details', {open: /^httape: (?!.*warning)/m.test(rescued.messages)},
      make('summary', {}, say('messages')), make('pre', {}, rescued.messages)));
  byId('zip').hidden = !folders.length;
}

/**
 * @param {File[]} files
 * @param {boolean} asTakes
 */
async function decode(files, asTakes) {
  const inputs = await prepareInputs(files);
  const stem = inputs[0].name.replace(/\.[^.]*$/, '').replace(/^\.*$/, 'tape');
  const isOne = asTakes || inputs.length === 1;
  const kept = asTakes && `${stem}/tape.json` in rescued.files ? rescued.files : {}; // with its corrections
  const outcome = await engine.run(['decode', ...asTakes ? ['--takes'] : [], '-o', isOne ? `/out/${stem}/` : '/out',
    '--', ...inputs.map(input => input.name)], inputs, kept);
  if (kept !== rescued.files) unsaved.delete('corrections');
  Object.assign(rescued, {inputs, files: outcome.files, messages: outcome.messages.replaceAll('/out/', '')});
}

/** @param {File[]} files */
async function rescue(files, asTakes = inputById('takes').checked) {
  if (rescued.busy || !files.length) return;
  if (!asTakes && unsaved.has('corrections') && !confirm(say('loseCorrections'))) return;
  const bar = /** @type {HTMLProgressElement} */ (byId('progress'));
  showTab('rescue');
  closeMending();
  refill(byId('arrivals'));
  bar.removeAttribute('value');
  engine.onProgress = fraction => fraction >= 0 && (bar.value = fraction);
  engine.onFile = file => byId('arrivals').append(fileRow(file));
  byId('working').hidden = !(rescued.busy = true);
  try {
    await decode(files, asTakes && files.length > 1);
  } finally {
    byId('working').hidden = !(rescued.busy = false);
    showRescued();
    byId('tapes').focus();
  }
}

function setUpRescue() {
  const chooser = inputById('recordings');
  byId('choose').onclick = () => chooser.click();
  chooser.onchange = () => attempt(() => {
    const files = [...chooser.files ?? []];
    chooser.value = '';
    return rescue(files);
  });
  byId('sample').onclick = () => attempt(async () => rescue([new File([await unpack('sample-tape')], 'sample.flac')]));
  byId('cancel').onclick = () => engine.cancel();
  byId('zip').onclick = () => {
    const folders = tapeFolders();
    download(`${folders.length > 1 ? 'httape' : folders[0]}.zip`, zipOf(rescued.files));
    unsaved.delete('corrections');
  };
}
