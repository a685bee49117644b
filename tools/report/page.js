// Puts the page together.

const OPEN_AT_FIRST = 3;
const unsound = tape.files.filter(file => !file.sound);
const heard = tape.takes.filter(take => take.readings);

function showHeader() {
  const [first] = tape.takes;
  const name = tape.takes.map(take => take.name).join(' + ') || 'Tape';
  document.title = `${name} · httape report`;
  byId('title').textContent = name;
  byId('about').textContent = joined(heard.length && clock(takeLength(first)), first?.rate && `${first.rate / 1000} kHz`,
    first?.channels && (['mono', 'stereo'][first.channels - 1] ?? `${first.channels} channels`),
    counted(tape.files.length, 'file'));
  byId('footer').textContent = `Made by httape ${tape.version}. Click a marked byte, or reach it with Tab and ` +
    'press Enter, to see its signal. The arrow keys then go from mark to mark, and Escape closes the panel.';
}

function headline(lostPulses) {
  const count = tape.files.length;
  if (!count) return 'No file was found';
  if (unsound.length) return count > 1 ? `${count - unsound.length} of ${count} files are sound` : 'The file is not sound';
  const sound = count > 1 ? `All ${count} files are sound` : 'The file is sound';
  return lostPulses ? `${sound}, but some pulses could not be read` : sound;
}

function showVerdict() {
  const lost = heard.flatMap((take, index) => take.stretches.filter(stretch => stretch.pulses)
    .map(({from, to, computer}) => `${clock(from)} to ${clock(to)}${heard.length > 1 ? ` in take ${index + 1}` : ''}` +
      (computer ? ` (${computer})` : '')));
  const chips = Object.keys(STATUS_MEANINGS).map(status => {
    const count = tape.files.filter(file => file.status === status).length;
    return count > 0 && chip(status, `${count} ${status}`);
  });
  const good = tape.files.length && !unsound.length && !lost.length;
  fill(byId('verdict'), {class: `card ${good ? 'verified' : 'damaged'}`}, [
    html('div', {class: 'bar'}, html('h2', {}, headline(lost.length)), chips),
    unsound.slice(0, 8).map(file => html('p', {}, button('link', () => showFile(file), file.title),
      ` is ${file.status}`, file.advice[0] ? html('span', {class: 'quiet'}, ' – ', withOptions(file.advice[0])) : '.')),
    unsound.length > 8 && html('p', {}, `The other ${unsound.length - 8} are marked below.`),
    lost.length > 0 && html('p', {}, `Pulses that gave no file: ${lost.slice(0, 8).join(', ')}`,
      lost.length > 8 && ` and ${lost.length - 8} more`, '.',
      heard.some(take => take.stretches.some(stretch => stretch.pulses && !stretch.computer)) &&
        ' Another transfer, decoded with --takes, may read them.'),
    !tape.files.length && html('p', {}, 'Play the recording: a computer tape is a loud, harsh buzz. ' +
      'If it is faint or dull, clean the head, set its azimuth and record again.'),
    heard.some(take => !take.rate) && html('p', {class: 'quiet'},
      'The recording came through a pipe and no copy was kept, so this page has no waveforms.'),
  ]);
}

function setUpControls() {
  const system = matchMedia('(prefers-color-scheme: dark)');
  const follow = () => document.documentElement.classList.toggle('dark', system.matches);
  system.addEventListener('change', follow);
  follow();
  byId('theme').onclick = () => document.documentElement.classList.toggle('dark');
  byId('previous').onclick = () => stepInspector(-1);
  byId('next').onclick = () => stepInspector(1);
  const close = () => {
    document.querySelector('[aria-current]')?.focus();
    closeInspector();
  };
  byId('close').onclick = close;
  document.addEventListener('keydown', event => {
    const action = {Escape: close, ArrowLeft: () => stepInspector(-1), ArrowRight: () => stepInspector(1)}[event.key];
    if (!inspected || !action || event.altKey || event.metaKey) return;
    event.preventDefault();
    action();
  });
}

setUpControls();
showHeader();
showVerdict();
fill(byId('timelines'), {}, heard.map(timeline));
fill(byId('files'), {}, tape.files.map(fileCard));
(unsound.length ? unsound : tape.files).slice(0, OPEN_AT_FIRST).forEach(openFile);
