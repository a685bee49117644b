'use strict';
// Small helpers. Whatever comes from the tape enters the page as a text node, never as markup.

const byId = id => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith('on')) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value);
  }
  for (const child of children.flat(2)) if (child || child === 0) node.append(child);
  return node;
}

const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
const button = (className, onclick, ...children) =>
  html('button', {type: 'button', class: className, onclick}, children);
const chip = (tone, text = tone) => html('span', {class: `chip ${tone}`}, text);
const note = (tone, ...children) => html('p', {class: `note ${tone}`}, children);
const withOptions = text => text.split(/(--[a-z]+)/).map((part, i) => i % 2 ? html('code', {class: 'option'}, part) : part);

const fromBase64 = text => Uint8Array.from(atob(text), letter => letter.charCodeAt(0));
const hex = (value, digits = 2) => value.toString(16).toUpperCase().padStart(digits, '0');
const counted = (count, noun) => `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
const joined = (...parts) => parts.filter(Boolean).join(' · ');

function clock(seconds, decimals = 1) {
  const rounded = Number(seconds.toFixed(decimals));
  const rest = (rounded % 60).toFixed(decimals).padStart(decimals ? decimals + 3 : 2, '0');
  return `${Math.floor(rounded / 60)}:${rest}`;
}

// What report.c wrote, with the bytes unpacked.
const tape = JSON.parse(byId('data').textContent);
const BYTE_STATES = ['read', 'repaired', 'doubtful', 'missing'];

tape.files.forEach((file, index) => {
  const states = fromBase64(file.states);
  file.number = index + 1;
  file.title = `${file.number}  ${file.name || (file.fragment ? 'fragment' : file.kind)}`;
  file.bytes = Uint8Array.from([...fromBase64(file.bytes), ...fromBase64(file.trailing)]);
  file.stateAt = offset => BYTE_STATES[states[offset >> 2] >> offset % 4 * 2 & 3];
  file.clips = new Map();
});
for (const clip of tape.clips) tape.files[clip.file].clips.set(clip.offset, clip);
