// Making a tape: a program goes through `httape encode`, which loads it in the emulator.

const mastering = {
  /** @type {File | null} */ input: null, // that was dropped, in place of what is typed
  /** @type {Outcome | null} */ outcome: null,
  url: '',
};

/** A tape of what has since been changed must not be played or saved. */
function forgetMaster() {
  mastering.outcome = null;
  refill(byId('master'));
  byId('master').hidden = true;
}

/** @param {File | null} file */
async function chooseProgram(file) {
  forgetMaster();
  const text = file && /\.(bas|txt)$/i.test(file.name) && file.size < 1 << 20 ? await file.text() : '';
  const isText = text !== '' && !/[\0\uFFFD]/.test(text);
  mastering.input = isText ? null : file;
  if (isText) inputById('program').value = text;
  byId('chosen').textContent = mastering.input?.name ?? '';
  if (file) await makeTape();
}

function showMaster() {
  const {outcome} = mastering;
  if (!outcome) return;
  const audio = outcome.files['tape.wav'];
  const lines = outcome.messages.replaceAll('/out/', '').trim().split('\n');
  const steps = lines.filter(line => line.startsWith('    ')).map(line => make('p', {}, make('b', {}, say('onMachine')), ' ', sayStep(line.trim())));
  const loads = outcome.status === 0 && lines.some(line => line.includes('loads in the emulator'));
  const remarks = lines.filter(line => line.startsWith('httape: ')).map(line => line.replace(/^httape: [^:]*: /, ''));
  const verdict = !audio ? 'notMade' : loads ? remarks.length ? 'loadsBut' : 'loads' : outcome.status === 0 ? 'decodesOnly' : 'doesNotLoad';
  URL.revokeObjectURL(mastering.url);
  mastering.url = audio ? URL.createObjectURL(new Blob([audio], {type: 'audio/wav'})) : '';
  refill(byId('master'), make('p', {className: `verdict ${outcome.status ? 'damaged' : remarks.length ? 'doubtful' : 'verified'}`}, say(verdict)),
    remarks.length > 0 && inHungarian() && make('p', {className: 'quiet'}, `${say('messages')}:`),
    remarks.map(remark => make('p', {className: 'advice', lang: 'en'}, remark)),
    steps, audio && [make('p', {className: 'quiet'}, say('playHint')), make('div', {className: 'row'},
      make('audio', {controls: true, src: mastering.url}),
      makeButton(`↓ ${say('saveAudio')}`, () => download(`${mastering.input?.name.replace(/\.[^.]*$/, '') ?? 'program'}.wav`, audio), 'save'))]);
  byId('master').hidden = false;
}

async function makeTape() {
  if (!mastering.input && !inputById('program').value.trim()) throw new Error(say('noProgram'));
  const [input] = await prepareInputs([mastering.input ?? new File([inputById('program').value + '\n'], 'a.bas')]);
  engine.onProgress = engine.onFile = () => {};
  mastering.outcome = await engine.run(['encode', '--machine', inputById('machine').value, '-o', '/out/tape.wav', '--', input.name], [input]);
  showMaster();
  byId('master').focus();
}

function setUpMastering() {
  const chooser = inputById('program-file');
  byId('choose-program').onclick = () => chooser.click();
  chooser.onchange = () => attempt(() => chooseProgram(chooser.files?.[0] ?? null));
  byId('program').oninput = () => chooseProgram(null);
  byId('machine').onchange = forgetMaster;
  byId('make-tape').onclick = () => attempt(makeTape);
}
