// Puts the page together.

const TABS = ['rescue', 'record', 'make'];

/** @param {string} shown */
function showTab(shown) {
  for (const tab of TABS) {
    byId(tab).hidden = tab !== shown;
    byId(`to-${tab}`).ariaPressed = String(tab === shown);
  }
}

/** @param {'en' | 'hu'} chosen */
function setLanguage(chosen) {
  document.documentElement.lang = chosen;
  for (const node of document.querySelectorAll('[data-say]')) node.textContent = say(node.getAttribute('data-say') ?? '');
  showRescued();
  showMaster();
  attempt(() => showMending('#none'));
}

function setUpDropping() {
  document.ondragover = event => {
    event.preventDefault();
    document.body.classList.add('dropping');
  };
  document.ondragleave = () => document.body.classList.remove('dropping');
  document.ondrop = event => {
    const files = [...event.dataTransfer?.files ?? []];
    document.body.classList.remove('dropping');
    if (!files.length) return;
    event.preventDefault();
    attempt(() => byId('make').hidden ? rescue(files) : chooseProgram(files[0]));
  };
}

for (const tab of TABS) byId(`to-${tab}`).onclick = () => showTab(tab);
byId('language').onclick = () => setLanguage(document.documentElement.lang === 'hu' ? 'en' : 'hu');
byId('licences').ontoggle = async () => { byId('licence-text').textContent = await (await unpack('licence')).text(); };
addEventListener('beforeunload', event => {
  if (unsaved.size > 0 || recording.stop) event.preventDefault();
});
setUpRescue();
setUpRecording();
setUpMastering();
setUpDropping();
showTab('rescue');
setLanguage(navigator.language.startsWith('hu') ? 'hu' : 'en');
if (!self.DecompressionStream || !self.WebAssembly) attempt(() => { throw new Error(say('oldBrowser')); });
